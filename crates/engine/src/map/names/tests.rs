use netland_network::{MISSING, NumberUnit};

use super::*;
use crate::map::fixtures::{Planted, categorical};

/// Groups of 40 nodes that link mostly among themselves.
fn planted(groups: usize, columns: Vec<Column>) -> Planted {
    let roles = (0..40 * groups).map(|node| node / 40).collect();
    let mut planted = Planted::new(roles, false, |k, l| if k == l { 0.3 } else { 0.01 });
    planted.network.columns = columns;
    planted
}

fn names_below(planted: &Planted, above: &[&str]) -> Vec<String> {
    let mut groups = vec![Vec::new(); planted.fitted.theta.roles()];
    planted.roles.iter().zip(0..).for_each(|(&role, node)| groups[role].push(node));
    Namer::new(&planted.network, &planted.fitted.params).names(&groups, above, &[])
}

fn names(planted: &Planted) -> Vec<String> {
    names_below(planted, &[])
}

fn prose(nodes: usize, text: impl Fn(usize) -> String) -> Column {
    Column { name: "about".into(), cells: Cells::Text((0..nodes).map(text).collect()) }
}

fn numbers(name: &str, numbers: impl Iterator<Item = usize>) -> Column {
    let numbers = numbers.map(|number| number as f64).collect();
    Column { name: name.into(), cells: Cells::Numeric { numbers, unit: NumberUnit::Plain } }
}

#[test]
fn words_come_as_phrases_in_their_own_spelling_and_script() {
    let topics = ["tool for the GNU Emacs", "real-time tool", "tool 我们喜欢"];
    let about = prose(120, |node| format!("{} w{node}", topics[node / 40]));
    let named = names(&planted(3, vec![about]));
    assert_eq!(named, ["GNU Emacs", "real-time tool", "tool 我们喜欢"]);
}

#[test]
fn a_mixed_group_gets_a_list_whose_items_may_name_its_parts() {
    let lands = ["Peru", "Chile", "Japan"];
    let land = (0..80).map(|node| if node < 40 { usize::from(node < 16) } else { 2 });
    let planted = planted(2, vec![categorical("land", &lands, land)]);
    assert_eq!(names(&planted), ["Peru, Chile", "Japan"]);
    assert_eq!(names_below(&planted, &["Japan, Peru"])[1], "Japan");
    assert!(names_below(&planted, &["japan"])[1].starts_with("Community of node "));
}

#[test]
fn a_value_keeps_its_column_only_where_it_needs_it() {
    let by_group = |name, values| categorical(name, values, (0..120).map(|node| node / 40));
    let party = by_group("party", &["D", "other", "Greens"]);
    assert_eq!(names(&planted(3, vec![party.clone()])), ["party: D", "party: other", "Greens"]);
    let spouse = categorical("spouse", &["greens"], [0; 120].into_iter());
    assert_eq!(names(&planted(3, vec![party, spouse]))[2], "party: Greens");
}

#[test]
fn what_few_members_have_or_all_groups_share_names_nothing() {
    let badge = (0..120).map(|node| if node < 8 { 0 } else { MISSING as usize });
    let columns = vec![
        categorical("badge", &["gold"], badge),
        categorical("site", &["Lyon"], [0; 120].into_iter()),
        prose(120, |node| format!("note w{}", node * 7 % 13)),
        numbers("age", (0..120).map(|node| node * 7 % 40 + node / 20)),
    ];
    assert!(names(&planted(3, columns)).iter().all(|name| name.starts_with("Community of node ")));
}

#[test]
fn a_group_too_mixed_to_describe_gets_some_of_its_words() {
    let topic = |node: usize| match node {
        0..12 => "vitamin D".to_owned(),
        12..22 => "zinc".to_owned(),
        200.. => "iron".to_owned(),
        _ => format!("w{node}"),
    };
    let roles = (0..400).map(|node| node / 200).collect();
    let mut shop = Planted::new(roles, false, |k, l| if k == l { 0.1 } else { 0.0 });
    shop.network.columns = vec![prose(400, topic)];
    assert_eq!(names(&shop), ["vitamin D, zinc, etc.", "iron"]);
}

#[test]
fn a_child_does_not_repeat_its_parents_example() {
    let planted = planted(2, Vec::new());
    let parent = &names(&planted)[0];
    let child = &names_below(&planted, &[parent])[0];
    assert!(child.starts_with("Community of node ") && child != parent && !child.contains('('));
}

#[test]
fn a_range_names_a_group_only_when_nothing_better_does() {
    let age = numbers("age", (0..80).map(|node| 20 + node % 10 + 40 * (node / 40)));
    assert_eq!(names(&planted(2, vec![age.clone()])), ["age: 21 to 28", "age: 61 to 68"]);
    let status = (0..80).map(|node| (node / 40) ^ usize::from(node % 8 == 0));
    let status = categorical("status", &["student", "retired"], status);
    assert_eq!(names(&planted(2, vec![age, status])), ["student", "retired"]);
}

#[test]
fn namesakes_add_what_tells_them_apart() {
    let rank = (0..400).map(|node| usize::from(node >= 80));
    let teaches = (0..400).map(|node| Some(node / 40 != 1 && node < 240)).collect();
    let columns = vec![
        categorical("rank", &["faculty", "student"], rank),
        Column { name: "teaches".into(), cells: Cells::Binary(teaches) },
    ];
    let named = names(&planted(10, columns));
    assert_eq!(named[..2], ["faculty (teaches)", "faculty (teaches: no)"]);
    assert_eq!(named.iter().collect::<HashSet<_>>().len(), 10);
}

#[test]
fn namesakes_are_told_apart_by_whom_they_link_to() {
    let roles: Vec<usize> = (0..160).map(|node| node / 40).collect();
    let mut senate = Planted::new(roles, false, |k, l| if k.abs_diff(l) == 2 { 0.3 } else { 0.0 });
    let kind = (0..160).map(|node| (node / 40).min(2));
    senate.network.columns = vec![categorical("kind", &["Whig", "Tory", "bill"], kind)];
    assert_eq!(names(&senate), ["Whig", "Tory", "bill (linked to Whig)", "bill (linked to Tory)"]);
}

#[test]
fn an_ignored_column_names_only_when_it_is_asked_for() {
    let team = categorical("team", &["Reds", "Blues"], (0..80).map(|node| node / 40));
    let site = categorical("site", &["Lyon", "Oslo"], (0..80).map(|node| usize::from(node > 70)));
    let mut planted = planted(2, vec![team, site, prose(80, |node| format!("secret{node}"))]);
    planted.network.label_column = Some(2);
    planted.fitted.params.ignore = ["team", "site", "about"].map(String::from).into();
    assert!(names(&planted).iter().all(|name| name.starts_with("Community of node ")));
    planted.fitted.params.name_by = Some("team".into());
    assert_eq!(names(&planted), ["Reds", "Blues"]);
    planted.fitted.params.name_by = Some("about".into());
    assert!(names(&planted).iter().all(|name| name.starts_with("Community of secret")));
    planted.fitted.params.name_by = Some("site".into());
    assert!(names(&planted).iter().all(|name| name.starts_with("Lyon (like node ")));
}

#[test]
fn without_attributes_names_say_how_members_link() {
    let roles = [vec![0; 5], vec![1; 100]].concat();
    let star = Planted::new(roles, false, |k, l| if k == l { 0.0 } else { 1.0 });
    assert!(names(&star)[0].starts_with("Hubs like"));
    let roles = (0..60).map(|node| node / 30).collect();
    let flow = names(&Planted::new(roles, true, |k, l| if k < l { 0.5 } else { 0.01 }));
    assert!(flow[0].starts_with("Senders") && flow[1].starts_with("Receivers"));
}

#[test]
fn a_name_no_longer_suits_once_its_example_has_left() {
    let planted = planted(2, Vec::new());
    let namer = Namer::new(&planted.network, &planted.fitted.params);
    for name in ["Peers of node 12", "Hubs like node 12 (2)", "bill (like node 12)"] {
        assert!(namer.still_suits(name, &[1, 12]) && !namer.still_suits(name, &[1, 2]), "{name}");
    }
    assert!(namer.still_suits("nurse", &[]));
}
