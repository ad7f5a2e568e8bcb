//! Edge tables whose header, ends or cells take guessing.

use super::*;

const RING: &str = "ann-bob ann-dee bob-cy cy-dee";
const CHOICES: &str = "ann>bob ann>dee bob>cy cy>dee";

/// A header, and a row for each link of [`RING`] with `$1` and `$2` for its ends and `$n` for its number.
fn ring(header: &str, row: &str) -> String {
    let ends = [["ann", "bob"], ["bob", "cy"], ["cy", "dee"], ["dee", "ann"]];
    let rows = ends.iter().enumerate().map(|(number, [source, target])| {
        row.replace("$1", source).replace("$2", target).replace("$n", &number.to_string()) + "\n"
    });
    format!("{header}\n{}", rows.collect::<String>())
}

#[track_caller]
fn assert_rings(tables: &[[&str; 2]]) {
    let files: Vec<_> = tables.iter().map(|[header, row]| ring(header, row)).collect();
    assert_links(&files.iter().map(|file| (file.as_str(), RING)).collect::<Vec<_>>());
}

#[test]
fn times_are_neither_ends_nor_weights() {
    assert_rings(&[
        ["person1,person2,start,end", "$1,$2,2020-01-1$n,2021-01-1$n"],
        ["start,end,actor,partner", "2020-01-1$n,,$1,$2"],
        ["actor,partner,from,to", "$1,$2,200$n,201$n"],
        ["", "$1,$2,201$n"],
    ]);
    assert_links(&[("from,to,kind,place\n1901,1902,a,b\n", "1901-1902")]);
}

#[test]
fn columns_that_overlap_are_the_ends() {
    assert_rings(&[
        ["id,user,friend", "1$n,$1,$2"],
        ["student,class,friend,friend_class", "$1,$n,$2,1"],
        ["type,person,contact", "call,$1,$2"],
        ["ride,at,pickup,dropoff", "r$n,2020-01-01 10:00,$1,$2"],
        ["", "$1,1,$2"],
    ]);
    let log =
        (0..40).map(|row| format!("{} {} {}\n", 1000 + row * 37 % 41, row % 20, (row + 1) % 20));
    assert_eq!(upload(log.collect::<String>()).read().network.node_count(), 20);
}

#[test]
fn headings_that_pair_up_are_no_link() {
    assert_rings(&[
        ["SOURCE_FORUM,TARGET_FORUM,POST", "$1,$2,p$n"],
        ["season,home_team,away_team", "spring,$1,$2"],
    ]);
    for file in [ring("subject,predicate,object", "$1,knows,$2"), ring("mentor,mentee", "$1,$2")] {
        assert_eq!(upload(file).read().links(), "ann>bob bob>cy cy>dee dee>ann");
    }
}

#[test]
fn rules_and_footers_are_skipped() {
    assert_rings(&[["| source | target |\n|:--|---|", "| $1 | $2 |"]]);
    for file in [
        ring(" source | target\n--------+-------", " $1 | $2") + "(4 rows)\n",
        ring("source,target\n------,------", "$1,$2") + "\n(4 rows affected)\n",
        ring("source,target", "$1,$2") + "\nSource: a survey\n",
    ] {
        assert_eq!(upload(file).read().noting("Skipped the footer").links(), RING);
    }
}

#[test]
fn a_cell_may_list_several_targets() {
    let file = "name,friends\nann,\"bob, dee\"\ncy,\"bob, dee\"\nbob,bob\ndee,dee\n";
    assert_eq!(upload(file).read().noting("lists of targets").links(), RING);
    assert!(upload(file).with("target=friends").read().links().starts_with("ann-bob, dee"));
    assert_links(&[
        ("from,to\na,b; c\nb,d\n", "a-b a-c b-d"),
        ("source,target\nann,\"Lyon, France\"\n", "Lyon, France-ann"),
    ]);
}

#[test]
fn a_short_table_s_header_is_told_by_its_form() {
    let headers = ["P1,P2", "_c0,_c1", "A,B", "x,y", "Head,Tail", "Firm,Partner"];
    assert_rings(&headers.map(|header| [header, "$1,$2"]));
    assert_links(&[
        ("giver,taker\nAnn,Bob\nBob,Cy\n", "Ann>Bob Bob>Cy"),
        ("P1,P2\nP3,P5\nP5,P4\n", "P1-P2 P3-P5 P4-P5"),
        ("a1,a2\nb1,b2\n", "a1-a2 b1-b2"),
    ]);
    assert_rings(&[["hash,block,from_address,to_address", "h$n,$n,$1,$2"]]);
}

#[test]
fn cells_may_be_quoted_in_several_ways() {
    assert_rings(&[
        ["\"source,target\"", "\"$1,\"\"$2\"\"\""],
        ["\"from;to\"", "\"$1;$2\""],
        ["'source','target'", "'$1','$2'"],
        ["source,target", "=\"$1\",=\"$2\""],
        ["", "$1 -> $2"],
    ]);
    let names = "Al Wu-Bo Li Bo Li-Cy";
    assert_links(&[
        ("Al Wu,  Bo Li,  1\nBo Li,  Cy,  1\n", names),
        ("1::10::5\n2::10::4\n", "1-10:5 10-2:4"),
        ("std::io std::fs\n", "std::fs-std::io"),
        ("(a) x,(b)\n", "(a) x-(b)"),
        ("source,target\na,b\n\u{1A}", "a-b"),
    ]);
    let table = || upload("from,to\n\"Lee, Al\",b\n");
    assert_eq!(table().nodes("\"id,team\"\n\"b,red\"\n").read().values("team"), "red _");
    assert_eq!(table().nodes("\"name\"\n\"Wu, Li\"\n\"b\"\n").read().ids(), "Wu, Li b Lee, Al");
}

#[test]
fn only_a_target_such_as_a_manager_may_be_blank() {
    let read =
        upload("employee,manager\nann,\nbob,ann\ncy,\n").read().noting("2 rows with a blank");
    assert_eq!((read.ids(), read.links()), ("ann bob cy".into(), "bob>ann".into()));
    upload("employee,manager\nbob,ann\ncy\n").refused("line 3: this row has no target");
    upload("node1,node2\nbob,ann\ncy,\n").refused("line 3: this row has no target");
    upload("Source ID,Target ID\nbob,ann\ncy,\n").refused("line 3: this row has no target");
    assert_eq!(
        upload("from,to\nann,NA\n").read().noting("Read \"NA\" as the id").links(),
        "NA-ann"
    );
}

#[test]
fn numbered_columns_are_further_targets() {
    let file = "name,friend1,friend2\nann,bob,dee\nbob,cy,\ncy,,dee\n";
    assert_eq!(upload(file).read().noting("further targets").links(), CHOICES);
    assert_eq!(upload(file).with("target=friend1").read().links(), "ann-bob bob-cy");
    assert_links(&[("node1,node2,node3\nann,bob,cy\n", "ann-bob")]);
}

#[test]
fn a_line_of_counts_is_no_link() {
    let file = "3 4\n0 1\n1 2\n2 0\n0 1\n";
    assert_eq!(upload(file).read().noting("Skipped the counts").links(), "0-1:2 0-2 1-2");
    assert_eq!(upload(file).with("skip_rows=0").read().links(), "0-1:2 0-2 1-2 3-4");
    assert_links(&[("4 4 2\n1 2\n3 4\n", "1-2 3-4"), ("3 2\n1 2\n1 3\n", "1-2 1-3 2-3")]);
    let long = format!("90 2000\n{}", "1 2\n".repeat(2000));
    assert_eq!(upload(long).read().noting("`skip_rows=1`").links(), "1-2:2000 2000-90");
}

#[test]
fn what_only_resembles_an_edge_table_is_refused() {
    upload("name,team,age\nann,x,3\nbob,y,4\n").refused("table of nodes");
    upload("1,1,2,3,4\n2,3,3,4,5\n").refused("run across");
    upload(ring("", "('$1', '$2'),")).refused("tuples");
    upload("source   target\nAl Wu    Bo Li\nBo Li    Cy\n").refused("double quotes");
    upload("(0, 0) (0, 1)\n(0, 1) (1, 1)\n").refused("tuples");
    upload("a 1\nb {}\nb 0\n").refused("multiline");
    upload("a,b,c\nb,c,a\nc,a,b\n").refused("`format=adjlist`");
    upload("Al Wu Bo Li\nBo Li Cy Ng\n").refused("names seem to hold spaces");
    named("g.lgl", "# a\nb 1\n").refused("LGL");
    upload("from,to\na,x\n").nodes("source,target\na,b\n").refused("Swap the files");
}

#[test]
fn ids_that_differ_in_padding_or_unicode_form_are_noted() {
    for (one, other) in [("07", "7"), ("00", "0"), ("Zoe\u{308}", "Zo\u{EB}")] {
        let read = upload(format!("from,to\n{one},{other}\n")).read().noting("1 pair of ids");
        assert_eq!(read.ids(), format!("{one} {other}"));
    }
}

#[test]
fn a_placeholder_for_no_friend_or_manager_is_no_node() {
    let survey = "name,friend1,friend2\nann,bob,dee\nbob,cy,NA\ncy,-,dee\ndee,0,none\n";
    let read = upload(survey).read().noting("as no target").noting("the last for \"dee\"");
    assert_eq!((read.ids(), read.links()), ("ann bob dee cy".into(), CHOICES.into()));
    assert_links(&[
        ("employee,manager\nann,NULL\nbob,ann\n", "bob>ann"),
        ("country,partner1,partner2\nNA,ZA,\nZA,BW,NA\n", "NA>ZA ZA>BW ZA>NA"),
        ("airline,airport\nFJ,NAN\nQF,SYD\n", "FJ-NAN QF-SYD"),
        ("id,friend1,friend2\n0,1,2.0\n1,2,\n2,3,0.0\n", "0>1 0>2 1>2 2>0 2>3"),
        ("employee_id,manager_id\n1,\n2,1.0\n3,2.0\n", "2>1 3>2"),
        ("app,version\n1,2.0\n2,3.0\n", "1-2.0 2-3.0"),
    ]);
    assert_eq!(upload("employee,manager\nann,NA\n").with("target=2").read().links(), "ann>NA");
}

#[test]
fn the_ends_are_found_among_keys_scores_and_flags() {
    let flags = "user,friend,work,kin,sport,church,school";
    assert_links(&[
        (&ring("id,student_id,course_id", "$n,$1,$2"), RING),
        (&ring("team1,team2,home,away", "$1,$2,$n,1"), RING),
        (&ring("edge_id,kind,buyer_name,shop", "e$n,sale,$1,$2"), RING),
        ("call_id,type,from,to\n1,sms,2125550101,2125550199\n", "2125550101-2125550199"),
        ("id,parent\n1,0\n2,0\n", "1>0 2>0"),
        (&ring(flags, "$1,$2,0,0,1,0,0"), RING),
        ("id,manager_id,team_id\n1,3,7\n2,3,7\n3,4,8\n", "1>3 2>3 3>4"),
        ("student,name1,name2,name3\nann,bob,dee,\ncy,bob,,dee\n", "ann>bob ann>dee cy>bob cy>dee"),
        ("ego,alter1,alter2,alter3\nann,bob,dee,\ncy,,bob,dee\n", "ann>bob ann>dee cy>bob cy>dee"),
        ("person,item1,item2,item3\nann,1,0,0\nbob,0,1,1\n", "ann-item1 bob-item2 bob-item3"),
        ("from,to,count,type\n1:100,1:200,5,cis\n", "1:100-1:200:5"),
    ]);
    let people: String =
        (0..1200).map(|person| format!("p{},c{},chair\n", person % 1100, person % 7)).collect();
    // Its head has each name once, as a table of nodes has.
    let members = || upload(format!("name,club,role\n{people}"));
    members().refused("table of nodes");
    assert_eq!(members().with("source=name&target=club").read().network.node_count(), 1107);
}

#[test]
fn lines_that_no_delimiter_parts_are_refused_with_the_cure() {
    for file in ["Al Wu -> Bo Li\nBo Li -> Cy\n", "a->b 2\nb->c 1\n", "a -> b: 2\nb -> c: 3\n"] {
        upload(file).refused("Replace them by commas");
    }
    for file in ["a->b\nb->c\n", "source>target\nAnn>Bob\nBob>Cy\n"] {
        upload(file).refused("Part the ends by commas");
    }
    assert_links(&[("1 2  3 4\n3 4  1 2\n", "1-2:3 3-4")]);
}

#[test]
fn a_first_link_of_codes_or_surnames_is_no_header() {
    assert_links(&[
        ("SMAD2,SMAD3\nTP53,ATM\nTP53,MDM2\n", "ATM-TP53 MDM2-TP53 SMAD2-SMAD3"),
        ("10.0.0.1,10.0.0.2\n8.8.4.4,9.9.9.9\n", "10.0.0.1-10.0.0.2 8.8.4.4-9.9.9.9"),
        ("The Book Thief,Al Wu\nBig Sur,Bo Li\n", "Al Wu-The Book Thief Big Sur-Bo Li"),
        ("van Dijk,de Jong\nLee,Ng\nNg,Wu\n", "Lee-Ng Ng-Wu de Jong-van Dijk"),
    ]);
}
