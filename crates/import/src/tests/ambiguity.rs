//! Tables that are asked about, and results that show a guess to be wrong.

use super::writers::workbook;
use super::*;

impl Upload {
    /// The options of each reading that is offered, as queries. Each must give a network.
    #[track_caller]
    fn readings(self) -> Vec<String> {
        let Upload { files, options, limits } = self;
        let outcome = read(&files, &options, &limits).map(|read| read.report);
        let Err(ImportError::Ambiguous(_, ambiguity)) = outcome else { panic!("{outcome:?}") };
        let query = |reading: &Reading| {
            let mut options = options.clone();
            reading.options.iter().for_each(|(name, value)| options.set(name, value).unwrap());
            read(&files, &options, &limits).unwrap();
            Vec::from_iter(reading.options.iter().map(|(name, value)| format!("{name}={value}")))
                .join("&")
        };
        ambiguity.readings.iter().map(query).collect()
    }
}

fn table(header: &str, rows: usize, row: impl Fn(usize) -> String) -> String {
    format!("{header}\n{}", String::from_iter((0..rows).map(|at| row(at) + "\n")))
}

#[test]
fn columns_with_nothing_to_choose_between_are_offered_likeliest_first() {
    let visits = table("site,observer,plant_id,bee_id", 40, |n| {
        format!("s{},o{},{},{}", n % 3, n % 4, 100 + n % 7, 500 + n % 11)
    });
    assert_eq!(upload(&visits).readings()[0], "source=plant_id&target=bee_id");
    let ImportError::Ambiguous(_, asked) = upload(visits).refused("not plain") else { panic!() };
    assert_eq!(asked.table.rows[1], ["s0", "o0", "100", "500"]);

    let sheets = workbook(&[("Advice", "from\tto\na\tb\n"), ("Trust", "from\tto\na\tc\n")]);
    assert_eq!(upload(sheets).readings(), ["sheet=Advice", "sheet=Trust"]);
    assert_eq!(upload("1 2 3 4 5\n2 1 3\n3 1 2 4\n4 1\n").readings(), ["format=adjlist"]);
}

#[test]
fn a_record_s_number_and_a_span_of_time_are_no_ends() {
    let pacts = table("deal_id,code1,land1,code2,land2", 30, |n| {
        let [one, other] = [n % 7, (n % 7 + 1 + n % 5) % 8].map(|it| 200 + 15 * it);
        format!("{n},{one},L{one},{other},L{other}")
    });
    assert_eq!(upload(pacts).read().network.node_count(), 8);
    let trips = table("trip_id,bike,start_dock,end_dock", 60, |n| {
        format!("{n},{},{},{}", 50 + n % 7, n % 4, n % 5)
    });
    assert_eq!(upload(trips).read().report.source.unwrap(), "start_dock");
    let log = table("", 30, |n| {
        format!("{} {} {} {}", 20 * n, 20 * n + 20, 701 + n % 5, 701 + (n + 2) % 5)
    });
    assert_eq!(upload(log).read().report.source.unwrap(), "3");
    upload(table("start,end", 9, |n| format!("2024-01-1{n},2024-02-1{}", n / 2)))
        .refused("`source`");
}

#[test]
fn a_table_of_nodes_is_no_network() {
    for file in [
        table("maker_id,maker,handle", 30, |n| format!("k{n},Maker {n},m{n}")),
        table("code,town,trade", 30, |n| format!("k{n},t{},j{}", n % 4, n % 3)),
        table("code,title", 30, |n| format!("k{n},Title {n}")),
        table("no,town", 30, |n| format!("{n},t{}", n % 4)),
    ] {
        let ImportError::Ambiguous(_, asked) = upload(&file).refused("table of nodes") else {
            panic!()
        };
        assert!(asked.table.describes_nodes, "{file}");
    }
    upload(table("source,target", 9, |n| format!("a{n},b{n}")))
        .read()
        .noting("No node has two links");
}

#[test]
fn two_kinds_that_are_each_numbered_from_1_stay_apart() {
    let loans = || upload(table("readerId,bookId", 12, |n| format!("{},{}", 1 + n % 3, 1 + n % 4)));
    assert_eq!(loans().readings(), ["two_mode=true", "two_mode=false"]);
    let read = loans().with("two_mode=true").read();
    assert_eq!((read.network.node_count(), read.network.graph.link_count()), (7, 12));
    assert!(
        read.ids().starts_with("reader 1 book 1") && read.values("mode").starts_with("reader book")
    );
    let books = "bookId,genre\n1,x\n2,x\n3,y\n4,y\n";
    assert_eq!(
        loans().nodes(books).with("two_mode=true").read().ids(),
        "1 2 3 4 reader 1 reader 2 reader 3"
    );

    // So many links with no loop among them are not numbered apart.
    let votes =
        table("voter_id,candidate_id", 60, |n| format!("{},{}", n % 6, (n + 1 + n / 6 % 5) % 6));
    assert_eq!(upload(votes).read().network.node_count(), 6);
    assert_links(&[
        (":START_ID(Actor),:END_ID(Film)\n1,1\n2,1\n", "actor 1>film 1 actor 2>film 1"),
        (":START_ID(Actor),:END_ID(Film)\n1,7\n2,7\n", "1>7 2>7"),
    ]);
}

#[test]
fn a_lone_score_is_the_weight_and_other_numbers_are_suggested() {
    assert_links(&[
        ("node1,node2,fusion,combined_score\na,b,0.1,0.5\n", "a-b:0.5"),
        ("source,target,rating\na,b,-2\nb,c,4\n", "a-b:-2 b-c:4"),
        ("home,away,home_score,away_score\na,b,2,3\n", "a-b"),
    ]);
    let read = upload("source,target,rating\na,b,0\nb,c,4\n").read();
    assert_eq!(read.noting("one of \"rating\" as such, set `weight`").links(), "a-b b-c");
}

#[test]
fn a_score_is_no_weight_if_a_late_row_has_a_zero_or_a_word() {
    for last in ["0", "unrated"] {
        let file = format!("source,target,rating\n{}b,c,{last}\n", "a,b,2\n".repeat(1500));
        assert_eq!(upload(file).read().links(), "a-b:1500 b-c");
    }
}

#[test]
fn usual_headings_of_numbered_nodes_need_no_question() {
    assert_links(&[
        ("user_id,follower_id\n1,2\n2,3\n", "2>1 3>2"),
        ("level_0 (Python),level_1\n1,1\n1,2\n2,2\n2,3\n", "1-2 2-3"),
        ("source,target,0\n1,2,3\n", "1-2:3"),
    ]);
}

#[test]
fn a_few_rows_with_one_end_are_skipped_and_more_are_asked_about() {
    let file = |rows| {
        table("source,target", rows, |n| if n == 3 { "a,".into() } else { format!("a,b{n}") })
    };
    let read = upload(file(200)).read().noting("1 row with only one end, the first in line 5");
    assert_eq!(read.network.graph.link_count(), 199);
    assert_eq!(upload(file(9)).readings(), ["skip_incomplete=true"]);
    upload(file(200)).with("skip_incomplete=false").refused("line 5");
}

#[test]
fn the_whole_file_corrects_what_its_head_suggested() {
    let steps = table("source,target", 1100, |n| match n {
        1099 => "1|2,3".into(),
        _ => format!("{},{}|{}", n % 5, n % 4, n % 3),
    });
    assert!(upload(steps).read().links().contains("0-0|0"));
    let counted = "Vertex 1\tVertex 2\tEdge Weight\na\tb\t2\na\tb\t2\nb\tc\t1";
    assert_eq!(upload(workbook(&[("Edges", counted)])).read().links(), "a-b:2 b-c");
    let weighed = counted.replace("c\t1", "c\t5");
    assert_eq!(upload(workbook(&[("Edges", &weighed)])).read().links(), "a-b:4 b-c:5");
}

#[test]
fn a_wrong_guess_at_the_node_table_refuses_no_good_file() {
    let links = || upload("source,target\nAZ,ID\nID,CO\n");
    assert_eq!(
        links().nodes("state,zone\nID,north\nAZ,south\nCO,south\n").read().ids(),
        "ID AZ CO"
    );
    assert_eq!(
        links().nodes("state,zone\nAZ,south\nID,north\nCO,south\n").read().ids(),
        "AZ ID CO"
    );
    assert_eq!(links().nodes("Name,Id\nAZ,9\nID,9\nCO,8\n").read().ids(), "AZ ID CO");
    links().nodes("id,age\nAZ,1\nID,2\nAZ,3\n").refused("line 4: node \"AZ\"");

    let by_row = || upload("from,to\n1,2\n2,3\n").nodes("name,shift\nann,x\nbob,y\ncy,x\n");
    assert_eq!(by_row().readings(), ["id=rows_from_1"]);
    assert_eq!(by_row().with("id=rows_from_1").read().values("name"), "ann bob cy");
}

#[test]
fn files_that_come_the_other_way_round_are_told_by_their_content() {
    let nodes = "name,team\na,x\nb,x\nc,y\n";
    for links in ["from,to\na,b\na,c\n", "p,q\na,b\na,c\nb,c\na,b\n", "graph { a -- b }"] {
        let read = upload(nodes).nodes(links).read();
        assert_eq!((read.report.were_swapped, read.values("team")), (true, "x x y".into()));
    }
}

#[test]
fn refusals_name_the_true_cause() {
    let rallies = table(",p,q,r,s", 10, |n| format!("n{},1,0,{},0", n.min(8), n % 2));
    upload(rallies).refused("line 11: an earlier row of this matrix is called \"n8\"");
    upload("#ACTORS\na\nb\n#EDGES\na,b,x\n").refused("multinet");
    named("crew.##h", [5, b'V', 0, 0]).refused("UCINET");
}

#[test]
fn two_numberings_with_no_header_are_asked_about() {
    let ratings = table("", 200, |n| format!("{} {} {}", 1 + n % 11, 1 + n % 37, 1 + n % 5));
    assert_eq!(upload(&ratings).readings(), ["two_mode=true", "two_mode=false"]);
    assert_eq!(upload(&ratings).with("two_mode=true").read().network.node_count(), 48);
    assert_eq!(upload(format!("# Directed graph\n{ratings}")).read().network.node_count(), 37);
    let close = table("", 200, |n| format!("{} {}", 1 + n % 11, 1 + n % 12));
    assert_eq!(upload(close).readings(), ["two_mode=true", "two_mode=false"]);
    // The same numbers at both ends are as likely to be one kind with self loops.
    let alike = table("", 200, |n| format!("{} {}", 1 + n % 12, 1 + n % 13 % 12));
    upload(alike).read().noting("`two_mode=true`");
    let tree = table("", 60, |n| format!("{} {}", 1 + n / 3, 2 + n));
    assert_eq!(upload(tree).read().network.node_count(), 61);
}

#[test]
fn a_cast_list_and_sparse_citations_need_no_question() {
    for header in ["actor,movie,role", "actor,movie,character"] {
        let cast = table(header, 40, |n| format!("a{},m{},r{}", n % 13, n % 7, n % 17));
        assert_eq!(upload(cast).read().report.target.unwrap(), "movie");
    }
    let visits = table("id,plant,pollinator", 40, |n| format!("{n},p{},b{}", n % 13, n % 7));
    assert_eq!(upload(visits).read().report.source.unwrap(), "plant");
    let sparse = |header, step: usize| {
        let pair = |n: usize| format!("{},{}", step * (2 + n * 2 / 3), step * (1 + n / 2));
        upload(table(header, 60, pair))
    };
    assert!(sparse("paper_id,reference_id", 1).read().network.graph.directed());
    assert_eq!(sparse("product_id,related_product_id", 1).read().network.node_count(), 41);
    // Scattered ids do not meet by chance.
    assert_eq!(sparse("post_id,answer_id", 97).read().network.node_count(), 41);
    assert_eq!(sparse("post_id,answer_id", 1).readings(), ["two_mode=true", "two_mode=false"]);
}

#[test]
fn one_sign_of_a_header_is_asked_about() {
    let rows = "aspirin,fever\ninsulin,diabetes\naspirin,pain\n";
    assert_eq!(upload(format!("item,use\n{rows}")).readings(), ["header=true", "header=false"]);
    assert_eq!(upload(format!("Item,Use\n{rows}")).read().report.header, Some(true));
    assert_eq!(upload(format!("codeine,cough\n{rows}")).read().report.header, Some(false));
}
