//! Tables whose headings and order mislead, and whose results tell how to read them.

use std::collections::BTreeSet;

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use super::*;

type Pairs = BTreeSet<[String; 2]>;

/// What went wrong, or nothing if the file gives these links.
fn misreading(file: &str, pairs: &Pairs) -> String {
    let Upload { files, options, limits } = upload(file);
    let outcome = read(&files, &options, &limits).map(|read| {
        let (ids, links) = (&read.network.ids, read.network.graph.links());
        let found = links.map(|it| pair(ids.get(it.source as usize), ids.get(it.target as usize)));
        (found.collect::<Pairs>() != *pairs).then_some((read.report.source, read.report.target))
    });
    let start: Vec<_> = file.lines().take(3).collect();
    match outcome {
        Ok(None) => String::new(),
        wrong => format!("{start:?} of {} links gave {wrong:?}\n", pairs.len()),
    }
}

fn pair(one: impl ToString, other: impl ToString) -> [String; 2] {
    let mut pair = [one.to_string(), other.to_string()];
    pair.sort();
    pair
}

/// Fills in `{a}` and `{b}` with each pair's ends, `{n}` with its number, and `{7}` with a random
/// whole number from 1 to 7.
fn table(header: &str, row: &str, pairs: &[[String; 2]], random: &mut Pcg64) -> String {
    let mut file = format!("{header}\n");
    for (number, [a, b]) in pairs.iter().enumerate() {
        for (index, piece) in row.split(['{', '}']).enumerate() {
            file += &match piece {
                _ if index % 2 == 0 => piece.to_owned(),
                "a" => a.clone(),
                "b" => b.clone(),
                "n" => (number + 1).to_string(),
                bound => random.random_range(1..=bound.parse::<u32>().unwrap()).to_string(),
            };
        }
        file.push('\n');
    }
    file
}

fn linked(pairs: &[[String; 2]]) -> Pairs {
    pairs.iter().filter(|it| !it[1].is_empty()).map(|[a, b]| pair(a, b)).collect()
}

const IDS: [fn(usize) -> String; 3] =
    [|node| node.to_string(), |node| (7000 + 13 * node).to_string(), |node| format!("E{node}")];

#[test]
fn a_staff_list_links_each_id_to_the_one_that_it_refers_to() {
    let mut wrong = String::new();
    let layouts = [
        ["EmployeeId,FirstName,LastName,ReportsTo", "{a},f{40},l{900},{b}"],
        ["Nr,Vorname,Nachname,Abteilung,Chef", "{a},f{40},l{900},{4},{b}"],
        ["name,title,emp_no,hired,salary,mgr", "p{n},t{5},{a},20{2}1-03-04,{90000},{b}"],
        ["id,name,dept_id,manager_id,age", "{a},p{n},{5},{b},3{9}"],
        ["Badge,Forename,Office,Approver", "{a},p{n},t{3},{b}"],
        ["lead,person,town", "{b},{a},t{9}"],
        ["child,parent", "{a},{b}"],
        ["parent,child", "{b},{a}"],
    ];
    let random = &mut Pcg64::seed_from_u64(1);
    for ([header, row], id) in layouts.iter().flat_map(|layout| IDS.map(|id| (layout, id))) {
        for size in [15, 90, 1050] {
            let mut boss = |node: usize| id(random.random_range(1..=node / 2));
            let mut staff: Vec<_> = (2..=size).map(|node| [id(node), boss(node)]).collect();
            staff.insert(0, [id(1), String::new()]);
            wrong += &misreading(&table(header, row, &staff, random), &linked(&staff));
        }
    }
    for top in ["0", "1", "-1", "NULL"] {
        let mut staff: Vec<_> = (1..30).map(|node| [node, node / 2].map(IDS[0])).collect();
        staff[0][1] = top.into();
        let pairs = linked(&staff[1..]);
        wrong +=
            &misreading(&table("pk,fn,ln,chief", "{a},f{40},l{900},{b}", &staff, random), &pairs);
    }
    let read = upload("child,parent\na,NULL\nb,a\n").read().noting("blank \"parent\"");
    assert_eq!(read.ids(), "a b");
    assert!(wrong.is_empty(), "{wrong}");
}

#[test]
fn a_survey_links_each_respondent_to_every_choice() {
    let mut wrong = String::new();
    let headers = [
        "student,choice1,choice2,choice3",
        "ID,Q4_1,Q4_2,Q4_3",
        "Nr,Wahl 1,Wahl 2,Wahl 3",
        "pupil,first pick,second pick,third pick",
        "id,friend_a,friend_b",
        "id,f1,f2,f3",
        "child,first,second,third",
        "respondent,name1,name2",
    ];
    let random = &mut Pcg64::seed_from_u64(2);
    for (header, id) in headers.iter().flat_map(|header| IDS.map(|id| (header, id))) {
        for size in [14, 60, 1050] {
            let (mut file, mut pairs) = (format!("{header}\n"), Pairs::new());
            for node in 0..size {
                file += &id(node + 1);
                for choice in 0..header.matches(',').count() {
                    let friend = id((node + random.random_range(1..size)) % size + 1);
                    let is_made = choice == 0 || random.random_bool(0.8);
                    file += &format!(",{}", if is_made { &friend } else { "" });
                    pairs.extend(is_made.then(|| pair(id(node + 1), friend)));
                }
                file.push('\n');
            }
            wrong += &misreading(&file, &pairs);
        }
    }
    assert!(wrong.is_empty(), "{wrong}");
}

#[test]
fn the_ends_are_found_among_times_keys_measures_and_attributes() {
    let mut wrong = String::new();
    let layouts = [
        ["start_time,end_time,send_col,receive_col", "{n}.1,{n}.7,{a},{b}"],
        ["start,end,speaker,addressee", "{n}0,{n}5,{a},{b}"],
        ["start_frame,end_frame,actor,recipient", "{n}0,{n}5,{a},{b}"],
        ["t_start,t_end,duration,ind1,ind2", "{n}0,{n}5,5,{a},{b}"],
        ["onset,terminus,tail,head", "{n}0,{n}5,{a},{b}"],
        ["start,end,minutes,line", "{a},{b},{30},l{4}"],
        ["id,person1,person2", "{n},{a},{b}"],
        [
            "secs,start station id,start station name,end station id,end station name",
            "{900},{a},A {a},{b},A {b}",
        ],
        ["id,a,b", "{n},{a},{b}"],
        ["no,x,y,rating", "{n},{a},{b},{5}"],
        [",p,q", "{n},{a},{b}"],
        ["p,q,p_town,q_town", "{a},{b},t{6},t{6}"],
        ["p,p_name,q,q_name", "{a},n{a},{b},n{b}"],
        ["team1,team2,home,away", "{a},{b},{4},{4}"],
        ["", "{a} {b} {40}"],
        ["", "{a} {b} {5} {5}"],
        ["", "13000{n}000{9} {a} {b}"],
        ["", "{n}.25 {n}.75 {a} {b}"],
    ];
    let random = &mut Pcg64::seed_from_u64(3);
    for ([header, row], id) in layouts.iter().flat_map(|layout| IDS.map(|id| (layout, id))) {
        for (nodes, links) in [(9, 30), (60, 400), (600, 1050)] {
            let link = |_| {
                let source = random.random_range(0..nodes);
                [source, (source + random.random_range(1..nodes)) % nodes].map(id)
            };
            let pairs: Vec<_> = (0..links).map(link).collect();
            wrong += &misreading(&table(header, row, &pairs, random), &linked(&pairs));
        }
    }
    assert!(wrong.is_empty(), "{wrong}");
}

#[test]
fn times_by_their_headings_are_not_the_ends_of_a_short_log() {
    let file = "start_time,end_time,p,q\n9,13,E1,E2\n20,40,E3,E2\n41,86,E4,E5\n";
    assert_eq!(upload(file).read().links(), "E1-E2 E2-E3 E4-E5");
}

#[test]
fn a_table_of_every_pair_has_a_column_that_tells_the_links() {
    let mut wrong = String::new();
    let rows = |nodes: usize, has_pair: fn(usize, usize) -> bool, row: &str| -> String {
        let pairs = (0..nodes).flat_map(|a| (0..nodes).map(move |b| (a, b)));
        let line = |(a, b): (usize, usize)| {
            let row = row.replace("{1}", if a + 1 == b { "1" } else { "0" });
            format!("n{a},n{b},{}\n", row.replace("{T}", if a + 1 == b { "TRUE" } else { "FALSE" }))
        };
        pairs.filter(|&(a, b)| has_pair(a, b)).map(line).collect()
    };
    for nodes in [5, 70] {
        let path = (1..nodes).map(|b| pair(format!("n{}", b - 1), format!("n{b}"))).collect();
        for has_pair in [|_, _| true, |a, b| a != b, |a, b| a < b] {
            for [header, row] in [
                ["y", "{1}"],
                ["met", "{T}"],
                ["same_sex,tie,km", "0,{1},4"],
                ["km,ally", "40,{1}"],
            ] {
                wrong += &misreading(
                    &format!("ego,alter,{header}\n{}", rows(nodes, has_pair, row)),
                    &path,
                );
            }
        }
    }
    let two = format!("i,j,work,kin\n{}", rows(5, |_, _| true, "{1},0"));
    upload(two).refused("any of \"work\", \"kin\"");
    let league = format!("home,away,extra_time,crowd\n{}", rows(5, |a, b| a != b, "{1},70"));
    assert_eq!(upload(league).read().noting("Every pair is linked").network.graph.link_count(), 10);
    assert!(wrong.is_empty(), "{wrong}");
}

#[test]
fn a_matrix_of_two_modes_may_number_its_rows() {
    assert_links(&[
        ("id,x,y,z\n1,1,0,0\n2,0,1,1\n", "1-x 2-y 2-z"),
        ("id,p,q,r\n1,Y,N,N\n2,N,Y,Y\n", "1-p 2-q 2-r"),
        ("id,V1,V2,V3,V4\n1,3,0,0,2\n2,0,4,5,0\n", "1-V1:3 1-V4:2 2-V2:4 2-V3:5"),
        ("no,x,y,z\n11,3,,\n12,,2,\n13,,,5\n", "11-x:3 12-y:2 13-z:5"),
        ("id,x,y\n1,1,0\n2,0,1\n3,1,0\n4,0,0\n5,0,1\n", "1-x 2-y 3-x 5-y"),
    ]);
}

#[test]
fn cells_that_hold_nodes_are_never_left_unused() {
    for file in [
        "1 2 3 4 5\n2 1 3\n3 1 2 4\n4 1 3 5\n5 1 4\n",
        "1 2 3 4\n2 1\n3 1 2 4 5\n4 1 3\n5 3\n",
        "1 2 3\n2 4\n3 1 5\n4 2\n5 3 4\n",
        "a,b,c,d\nb,a,c,\nc,a,b,d\nd,a,c,\n",
        "10\t71\t72\t73\n11\t72\n12\t74\t75\t76\t77\n13\t71\t78\n",
    ] {
        upload(file).refused("`format=adjlist`");
    }
}

#[test]
fn close_readings_are_refused_and_named() {
    let rows = (0..30).map(|n| {
        let other = |step| if n == 0 { String::new() } else { format!("e{}", n / step) };
        format!("e{n},p{},q{},r{},{},{}\n", n % 7, n % 5, n % 4, other(2), other(3))
    });
    let file = format!("staff,site,floor,shift,coach,buddy\n{}", rows.collect::<String>());
    upload(&file).refused("to column \"coach\", or from column \"staff\" to column \"buddy\"");
    assert_eq!(upload(&file).with("target=buddy").read().network.graph.link_count(), 29);
    upload("employee_id,first_name,last_name\n1,a,b\n2,c,d\n").refused("table of nodes");
}

#[test]
fn a_first_row_is_judged_by_how_it_stands_out() {
    let rows = |id: fn(usize) -> String| {
        (0..12).map(|at| format!("{},{}\n", id(at), id(at + 1))).collect::<String>()
    };
    for (header, id) in
        [("Absender,Empfaenger", IDS[2]), ("GIVER,TAKER", |at| format!("Ann Lee{at}"))]
    {
        assert_eq!(upload(format!("{header}\n{}", rows(id))).read().report.header, Some(true));
        assert_eq!(upload(rows(id)).read().report.header, Some(false));
    }
    assert_links(&[
        ("user,item\nuser1,item1\n", "item1-user1"),
        ("cat,dog\nfish,bird\nbird,cow\n", "bird-cow bird-fish cat-dog"),
        ("g1,g2\nTP53,MDM2\nBRCA1,ATM\n", "ATM-BRCA1 MDM2-TP53"),
        ("giver,taker\nAnn,Bob\nAnn,Bob\nCy,Dee\n", "Ann>Bob:2 Cy>Dee"),
        ("Nr,Surname,Forename,Boss\nab,Poe,Fay,\ncd,Roy,Kim,ab\nef,Lee,Jo,ab\n", "cd>ab ef>ab"),
        ("E90,E91\nE1,E2\n", "E1-E2 E90-E91"),
    ]);
}

#[test]
fn a_matrix_s_labels_are_where_most_rows_find_their_column() {
    assert_links(&[
        ("a,b,c,d\na,,2,,\nb,,,1,\nc,,,,\nd,1,,,\n", "a>b:2 b>c d>a"),
        ("7,0,2,0\n8,2,0,1\n9,0,1,0\n", "7-8:2 8-9"),
        (",V1,V2,V3\na,0,2,0\nb,2,0,1\nc,0,1,0\n", "a-b:2 b-c"),
    ]);
    upload("ann,bob,cy,dee\nbob,cy\ncy,eli,dee\neli,dee,bob\n").refused("`format=adjlist`");
    upload("1: 2 3\n2: 1 4 5\n3: 1\n4: 2\n").refused("`format=adjlist`");
    upload("a pp b c\nd\n").refused("`format=adjlist`");
}

#[test]
fn a_survey_s_row_is_not_taken_for_a_matrix_s_labels() {
    let file = "no,Friend #1,Friend #2\n1,3,NA\n2,3,1\n3,1,NA\n4,5,3\n5,1,NA\n6,4,1\n";
    assert_eq!(upload(file).read().links(), "1>3 2>1 2>3 3>1 4>3 4>5 5>1 6>1 6>4");
}

#[test]
fn a_survey_that_many_left_blank_is_no_matrix() {
    let file = "id,pick1,pick2,pick3\n1,2,3,4\n2,,,\n3,5,,\n4,,,\n5,6,1,\n6,,,\n";
    assert_eq!(upload(file).read().links(), "1>2 1>3 1>4 3>5 5>1 5>6");
}

#[test]
fn what_is_not_heeded_is_noted() {
    upload(",a,b\na,0,1\nb,1,0\n").with("header=false").read().noting("Ignored `header`");
    upload("digraph\ng\n{ a -> b [dir=back] }").read().noting("dir=back");
    assert_eq!(upload("a b {'calls': 2}\n").read().noting("under \"calls\"").links(), "a-b");
}

#[test]
fn a_parent_is_read_as_a_manager_is() {
    let read = upload("parent,child\n,1\n1.0,2\n2.0,3\n").with("directed=true").read();
    assert_eq!(read.links(), "1>2 2>3");
    upload("parent,child\na,b\nb,\n").refused("line 3: this row has no target");
}
