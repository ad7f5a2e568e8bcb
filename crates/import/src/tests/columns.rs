use netland_network::ColumnKind::{Binary, Categorical, MultiValued, Numeric, Text};

use super::*;

/// Nodes 0, 1, … with one column.
fn column(name: &str, cells: impl IntoIterator<Item = impl ToString>) -> Upload {
    let row =
        |(node, cell): (usize, String)| format!("{node}\t\"{}\"\n", cell.replace('"', "\"\""));
    let rows: String =
        cells.into_iter().map(|cell| cell.to_string()).enumerate().map(row).collect();
    upload("source,target\n0,1\n").nodes(format!("id\t{name}\n{rows}"))
}

#[test]
fn spelling_makes_no_difference() {
    let cases: [(&[&str], ColumnKind, &str); 14] = [
        (&["Yes", " no ", "N/A", "TRUE", "0"], Binary, "true false _ true false"),
        (&["0", "0", "0"], Binary, "false false false"),
        (&["WAHR", "FALSCH"], Binary, "true false"),
        (&["F", "F"], Categorical, "F F"),
        (&["Red", "RED ", "red.", "NULL", "blue"], Categorical, "Red Red Red _ blue"),
        (&["e\u{301}", "é", "None"], Categorical, "é é _"),
        (&["none", "high", "None"], Categorical, "none high none"),
        (&["1,5", "2", "#DIV/0!", "1.234", "none"], Numeric, "1.5 2 _ 1234 _"),
        (&["1.5", "2", "3", "4", "about 5"], Numeric, "1.5 2 3 4 _"),
        (&["13/01/2024", "02/03/2024"], Numeric, "2024-01-13 2024-03-02"),
        (&["a|B", "b | c|b", "NA"], MultiValued, "a|B B|c _"),
        (&["['a', 'b']", "[]", "['b']"], MultiValued, "a|b _ b"),
        (&["jazz, rock", "rock", "pop, jazz"], MultiValued, "jazz|rock rock pop|jazz"),
        (&["GKA", "NAN", "MAG", "HGU", "LAE", "POM"], Text, "GKA NAN MAG HGU LAE POM"),
    ];
    for (cells, kind, values) in cases {
        let read = column("x", cells).read();
        assert_eq!((read.kind("x"), read.values("x")), (kind, values.into()), "{cells:?}");
    }
}

#[test]
fn years_and_codes_are_categories() {
    let kind = |name, cell: fn(usize) -> String| column(name, (0..300).map(cell)).read().kind(name);
    assert_eq!(kind("joined", |n| (1990 + n % 30).to_string()), Categorical);
    assert_eq!(kind("dorm", |n| (n % 90).to_string()), Categorical);
    assert_eq!(kind("area", |n| format!("{:03}", n % 90)), Categorical);
    assert_eq!(kind("value", |n| (n % 12).to_string()), Categorical);
    assert_eq!(kind("age", |n| (20 + n % 12).to_string()), Numeric);
    assert_eq!(kind("years_in_class", |n| (n % 12).to_string()), Numeric);
    assert_eq!(kind("visitors", |n| (n * n % 1009).to_string()), Numeric);
    assert_eq!(column("year", ["2008.0", "", "2009.0"]).read().values("year"), "2008 _ 2009");
}

#[test]
fn names_and_ids_never_become_attributes() {
    let kind =
        |name, cell: fn(usize) -> String| column(name, (0..6000).map(cell)).read().kind(name);
    assert_eq!(kind("who", |n| format!("Lee{}, Al{}", n % 100, n / 100)), Text);
    assert_eq!(kind("who", |n| format!("Lee{}", n % 2500)), Text);
    assert_eq!(kind("first_name", |n| format!("Al{}", n % 50)), Text);
    assert_eq!(kind("badge_id", |n| (7 * n).to_string()), Text);
    assert_eq!(kind("serial", |n| n.to_string()), Text);
    assert_eq!(kind("aliases", |n| format!("a{n}|b{n}")), Text);
    assert_eq!(kind("pos", |n| format!("array([{n}.5, 1.25])")), Text);
    assert_eq!(kind("home", |n| format!("Town {}, State {}", n % 40, n % 4)), Categorical);
    assert_eq!(kind("words", |n| format!("w{}|w{}", n % 3000, n * 7 % 3000)), MultiValued);
}

#[test]
fn a_label_is_a_class_or_a_caption() {
    let classes = column("label", ["web", "ml", "web", "ml"]).read();
    assert_eq!((classes.kind("label"), classes.report.label), (Categorical, None));
    let table = "id,code,Name\n0,GKA,Goroka\n1,MAG,Madang\n";
    let labelled = |options| upload("0 1").nodes(table).with(options).read().network.label(1);
    assert_eq!(["", "label=code", "label=none"].map(labelled), ["Madang", "MAG", "1"]);
}

#[test]
fn every_guess_can_be_overridden() {
    let read = |cells: &[&str], options| column("x", cells).with(options).read().values("x");
    assert_eq!(read(&["02134", "1.50"], "kinds=x:text"), "02134 1.50");
    assert_eq!(read(&["2001", "soon"], "kinds=X:numeric"), "2001 _");
    assert_eq!(read(&["a;b", "c"], "kinds=x:multi_valued"), "a|b c");
    assert_eq!(read(&["NA", "EU", "-99"], "missing=-99"), "NA EU _");
    assert_eq!(read(&["01/02/2024", ""], "date_order=day_first"), "2024-02-01 _");
    column("x", ["01/02/2024", ""]).read().noting("`date_order=day_first`");
    column("x", ["m", "f"]).with("kinds=x:binary").refused("holds \"m\"");
    column("x", ["m", "f"]).with("kinds=y:text").refused("Use one of \"x\"");
}

#[test]
fn unknown_is_missing_among_numbers_and_an_answer_among_words() {
    let read = column("age", ["Unknown", "21", "unknown", "35"]).read();
    assert_eq!((read.kind("age"), read.values("age")), (Numeric, "_ 21 _ 35".into()));
    assert_eq!(column("team", ["unknown", "red", "red"]).read().values("team"), "unknown red red");
}

fn with_nodes(header: &str, row: impl Fn(usize) -> String) -> Imported {
    let rows: String = (0..24).map(|node| format!("{node},{}\n", row(node))).collect();
    upload("from,to\n0,1\n").nodes(format!("id,{header}\n{rows}")).read()
}

#[test]
fn percentages_are_numbers_and_long_numbers_are_not() {
    let read =
        with_nodes("growth,key2", |node| format!("{}%,{}", node % 3, (1_u64 << 53) + node as u64));
    assert_eq!([read.kind("growth"), read.kind("key2")], [ColumnKind::Numeric, ColumnKind::Text]);
}

#[test]
fn na_among_country_codes_is_a_country() {
    let read = with_nodes("land,state", |node| ["NA,NA", "ZA,NY", "BW,CA"][node % 3].into());
    assert!(read.values("land").starts_with("NA ZA") && read.values("state").starts_with("_ NY"));
}

#[test]
fn a_paragraph_is_no_label() {
    let row = |node| format!("{} {node},Ann {node}", "a long story ".repeat(12));
    for header in ["bio,who", "label,who"] {
        assert_eq!(with_nodes(header, row).report.label.as_deref(), Some("who"));
    }
}

#[test]
fn rare_events_are_counts_and_a_bar_in_prose_makes_no_list() {
    let counts = (0..80).map(|n| [340, 17, 2, 2, 1, 1, 1, 1].get(n).unwrap_or(&0));
    assert_eq!(column("reposts", counts).read().kind("reposts"), Numeric);
    let post = |n: usize| {
        format!("Post {n} says that gardens teach care to all{}", [" | A headline", ""][n % 2])
    };
    assert_eq!(column("post", (0..40).map(post)).read().kind("post"), Text);
    let placed = with_nodes("x,y,weight<Links>", |node| format!("0.{node},1.{node},{node}.5"));
    assert_eq!(["x", "y", "weight<Links>"].map(|it| placed.kind(it)), [Text, Text, Numeric]);
}
