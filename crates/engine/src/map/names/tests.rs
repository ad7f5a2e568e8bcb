use netland_network::{Cells, MISSING, NumberUnit};

use super::*;
use crate::map::fixtures::{Planted, assert_close, categorical};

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
    Namer::new(&planted.network, &planted.fitted.params).names(&groups, above)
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
    let topics = ["tool for the GNU Emacs", "a real-time tool", "tool: 喜欢音乐"];
    let about = prose(120, |node| format!("{}, w{node}", topics[node / 40]));
    let named = names(&planted(3, vec![about]));
    assert_eq!(named, ["GNU Emacs", "real-time tool", "喜欢音乐"]);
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
        prose(120, |node| format!("a note on w{}", node * 7 % 13)),
        numbers("age", (0..120).map(|node| node * 7 % 40 + node / 20)),
    ];
    assert!(names(&planted(3, columns)).iter().all(|name| name.starts_with("Community of node ")));
}

#[test]
fn a_group_too_mixed_to_describe_gets_some_of_its_words() {
    let topic = |node: usize| match node {
        0..16 => "it is vitamin D".to_owned(),
        16..30 => "it is zinc".to_owned(),
        200.. => "it is iron".to_owned(),
        _ => format!("it is w{node}"),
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
fn a_child_that_would_have_its_parents_name_takes_another_example() {
    let planted = planted(2, vec![categorical("job", &["nurse"], [0; 80].into_iter())]);
    let namer = Namer::new(&planted.network, &planted.fitted.params);
    let groups = [(0..40).collect(), (40..80).collect()];
    let plain = namer.names(&groups, &[]);
    let children = namer.complete(&groups, &[], vec![None; 2], Some(&plain[0]));
    assert!(children[0] != plain[0] && !children[0].ends_with("(2)"), "{children:?}");
    assert_eq!(children[1], plain[1]);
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
    let site = categorical("site", &["Lyon", "Oslo"], (0..80).map(|node| usize::from(node > 77)));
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
    for name in [
        "Peers of node 12",
        "Hubs like node 12 (2)",
        "bill (like node 12)",
        "node 12, node 2 and others",
    ] {
        assert!(namer.still_suits(name, &[1, 12]) && !namer.still_suits(name, &[1, 2]), "{name}");
    }
    assert!(namer.still_suits("nurse", &[]));
}

fn text(name: &str, texts: impl Iterator<Item = String>) -> Column {
    Column { name: name.into(), cells: Cells::Text(texts.collect()) }
}

#[test]
fn a_list_of_categories_starts_with_the_commonest_though_a_sibling_has_more_of_it() {
    let land = (0..120).map(|node| match node {
        0..8 => 1,
        8..15 => 2,
        80.. => 3,
        _ => 0,
    });
    let land = categorical("land", &["China", "Mongolia", "Taiwan", "Peru"], land);
    assert_eq!(names(&planted(3, vec![land])), ["China, Mongolia, Taiwan", "China", "Peru"]);
}

#[test]
fn the_well_linked_members_count_more() {
    let topic = |node: usize| ["it is copper", "it is silver", "it is wood"][(node / 20).min(2)];
    let mut planted = planted(2, vec![prose(80, |node| topic(node).into())]);
    for (hubs, name) in [(0..3, "copper, silver"), (20..30, "silver, copper")] {
        hubs.for_each(|hub| planted.rewire(hub, 0..80));
        assert_eq!(names(&planted)[0], name);
    }
}

#[test]
fn a_child_is_never_wider_than_its_parent() {
    let land = categorical("land", &["Chile", "Peru"], (0..120).map(|node| node / 50 % 2));
    let zone = (0..120).map(|node| usize::from((40..48).contains(&node)));
    let planted = planted(3, vec![land, categorical("zone", &["America", "Pacific"], zone)]);
    let namer = Namer::new(&planted.network, &planted.fitted.params);
    let parts = [(0..40).collect(), (40..50).collect()];
    assert_eq!(namer.names(&parts, &[]), ["America", "Pacific"]);
    let below = namer.names(&parts, &["Chile"]);
    assert!(!below[0].contains("America") && below[1] == "Chile (Pacific)", "{below:?}");
}

#[test]
fn titles_beat_body_text_and_nouns_beat_verbs() {
    let titles = ["Nurses, of the grade ", "Roofers, of the grade "];
    let title = text("title", (0..80).map(|node| format!("{}{node}", titles[node / 40])));
    let work = ["treat", "mend"];
    let body = |node: usize| format!("They {} thing{node} for a living, all day", work[node / 40]);
    let tools = |node: usize| format!("{}, with {}", body(node), ["gauze", "tar"][node / 40]);
    assert_eq!(names(&planted(2, vec![prose(80, tools), title])), ["Nurses", "Roofers"]);
    assert_eq!(names(&planted(2, vec![prose(80, tools)])), ["gauze", "tar"]);
}

#[test]
fn text_that_is_not_fitted_gives_whole_examples_and_no_words() {
    let isles = (0..80).map(|node| format!("{} Isle{node}", ["New", "Saint"][node / 40]));
    let doi = (0..80).map(|node| format!("10.1109/{}.{node}", ["tvcg", "vast"][node / 40]));
    let mut planted = planted(2, vec![text("name", isles), text("doi", doi)]);
    planted.network.label_column = Some(0);
    planted.rewire(7, 0..80);
    let named = names(&planted);
    assert!(named[0].starts_with("New Isle7, New Isle") && named[0].ends_with(" and others"));
    assert!(named[1].starts_with("Saint Isle"), "{named:?}");

    planted.network.columns[1] = prose(80, |node| ["it is tin", "it is oak"][node / 40].into());
    assert_eq!(names(&planted), ["tin", "oak"]);
    planted.fitted.params.text = Some(Vec::new());
    assert_eq!(names(&planted), named);
}

#[test]
fn coordinates_name_only_when_they_are_asked_for() {
    let mut planted = planted(2, vec![numbers("longitude", 0..80)]);
    assert!(names(&planted)[0].starts_with("Community of node "));
    planted.fitted.params.name_by = Some("longitude".into());
    assert_eq!(names(&planted)[0], "longitude: 4 to 35");
}

#[test]
fn a_chosen_value_of_a_bare_majority_says_so() {
    let party = (0..80).map(|node| match node {
        0..22 => 0,
        22..24 => MISSING as usize,
        _ => 1,
    });
    let mut planted = planted(2, vec![categorical("party", &["Whig", "Tory"], party)]);
    planted.fitted.params.name_by = Some("party".into());
    assert_eq!(names(&planted), ["55% Whig, 40% Tory", "Tory"]);
    let namer = Namer::new(&planted.network, &planted.fitted.params);
    assert!(!namer.still_suits("55% Whig, 40% Tory", &[0]) && namer.still_suits("Tory", &[0]));
}

#[test]
fn a_chosen_value_does_not_hide_a_large_minority() {
    let party = (0..80).map(|node| usize::from(node >= 32));
    let mut planted = planted(2, vec![categorical("party", &["Whig", "Tory"], party)]);
    planted.fitted.params.name_by = Some("party".into());
    assert_eq!(names(&planted), ["80% Whig, 20% Tory", "Tory"]);
}

#[test]
fn a_stored_name_whose_example_was_cut_is_still_read() {
    let titles = (0..80).map(|node| format!("{node} ways to draw a very large network"));
    let mut planted = planted(2, vec![text("title", titles)]);
    planted.network.label_column = Some(0);
    let namer = Namer::new(&planted.network, &planted.fitted.params);
    let name = "Senders like 12 ways to draw a very…";
    assert!(namer.still_suits(name, &[12]) && !namer.still_suits(name, &[13]));
}

#[test]
fn keywords_count_what_the_texts_hold() {
    let about = |node: usize| match node {
        0..30 | 40..45 => format!("On Wild Birds, part {node}"),
        30..40 => format!("On the owl, part {node}"),
        _ => format!("On ships, part {node}"),
    };
    let planted = planted(2, vec![prose(80, about)]);
    let sides = || (0..80).partition(|&node| node < 40);
    let found = keywords(&planted.network, &planted.fitted.params, sides, 5);
    assert_eq!(found.iter().map(|it| &it.text).collect::<Vec<_>>(), ["Wild Birds", "owl"]);
    for (keyword, (inside, all)) in found.iter().zip([(30.0, 35.0), (10.0, 10.0)]) {
        assert_close(keyword.share, inside / 40.0);
        assert_close(keyword.lift, (inside / 40.0) / (all / 80.0));
    }
}

#[test]
fn a_sample_keeps_the_hubs_and_stands_for_all_members() {
    let spokes: Vec<(u32, u32)> = (1..20_000).map(|node| (0, node)).collect();
    let network = Network::from_pairs(20_000, false, &spokes, Vec::new());
    let (drawn, _) = sample::sample(&network.graph, &vec![Vec::from_iter(0..20_000); 8], 0);
    assert!(drawn[0].node == 0 && drawn.len() < 2_100);
    let thirds: f64 = drawn.iter().filter(|at| at.node % 3 == 0).map(|at| at.part).sum();
    assert!((thirds - 1.0 / 3.0).abs() < 0.02 && drawn[0].part < 1e-4, "{thirds}");
}

#[test]
fn a_terms_gain_is_the_rise_in_the_readers_log_chance() {
    let topic = |node: usize| node / 40 + usize::from(node.is_multiple_of(3));
    let planted = planted(3, vec![categorical("land", &["A", "B", "C", "D"], (0..120).map(topic))]);
    let groups: [Vec<u32>; 3] = [0..30, 30..100, 100..120].map(Vec::from_iter);
    let sources = Sources::new(&planted.network, |_| true);
    let survey = Survey::new(&sources, &groups);
    let term = |land: usize| {
        let is_it = |&term: &u32| topic(survey.holders(term)[0].member as usize) == land;
        (0..4).find(is_it).unwrap()
    };
    let log_chance = |names: [&[usize]; 3]| -> f64 {
        let of_node = |k: usize, node: usize| {
            let pull =
                |name: &[usize]| f64::from(reader::DOUBT) + f64::from(name.contains(&topic(node)));
            let chance = pull(names[k]) / names.map(pull).iter().sum::<f64>();
            (1.0 + planted.network.graph.degree(node) as f64).sqrt() * chance.ln()
        };
        (0..3).flat_map(|k| groups[k].iter().map(move |&at| of_node(k, at as usize))).sum()
    };
    let mut reader = reader::Reader::new(&survey, 0..3);
    reader.show(&[term(0), term(3)]);
    let mut draft = reader.draft(1);
    reader.add(&mut draft, term(1), 1.0);
    let [blank, first] = [&[][..], &[1]].map(|own| log_chance([&[0], own, &[3]]));
    for land in [0, 2, 3] {
        let expected = (log_chance([&[0], &[1, land], &[3]]) - first) / (first - blank);
        let found = reader.gain(&draft, survey.holders(term(land))) / draft.score;
        assert!((found - expected).abs() < 1e-4, "{land}: {found} against {expected}");
    }
}

#[test]
fn a_category_that_cuts_across_the_parent_follows_it_in_brackets() {
    let team = categorical("team", &["Sales", "Labs", "Legal"], (0..120).map(|node| node / 40));
    let site = categorical("site", &["Lyon", "Oslo"], (0..120).map(|node| node % 2));
    let planted = planted(3, vec![team, site]);
    let namer = Namer::new(&planted.network, &planted.fitted.params);
    let (even, odd) = (0..40).partition(|node| node % 2 == 0);
    assert_eq!(namer.names(&[even, odd], &["Sales"]), ["Sales (Lyon)", "Sales (Oslo)"]);
}

#[test]
fn places_go_by_the_compass_even_across_the_date_line() {
    let degrees = |name: &str, of_group: [f64; 3]| {
        let numbers = (0..120).map(|node| of_group[node / 40] + (node % 5) as f64 / 10.0).collect();
        Column { name: name.into(), cells: Cells::Numeric { numbers, unit: NumberUnit::Plain } }
    };
    let columns =
        vec![degrees("lat", [-20.0, -20.0, -14.0]), degrees("lon", [168.0, -170.0, 179.0])];
    let planted = planted(3, columns);
    let named = names(&planted);
    for (name, point) in named.iter().zip(["West", "East", "North"]) {
        assert!(name.starts_with(&format!("{point}, including node ")), "{named:?}");
    }
    let namer = Namer::new(&planted.network, &planted.fitted.params);
    assert!(!namer.still_suits(&named[0], &Vec::from_iter(40..120)));
}

#[test]
fn a_phrase_is_whole_and_ends_in_a_noun() {
    let title = |node: usize| match node / 40 {
        0 => format!("Subject{node} Teachers, Postsecondary"),
        _ => format!("Part {node}: this file defines the rings that are ordered by w{node}"),
    };
    let named = names(&planted(2, vec![prose(80, title)]));
    assert_eq!(named[0], "Teachers, Postsecondary");
    assert!(!named[1].contains("defines") && !named[1].contains("ordered"), "{named:?}");
}

#[test]
fn a_code_that_holds_its_columns_name_does_not_repeat_it() {
    let dorm = categorical("Dorm", &["dorm_1", "dorm_2"], (0..80).map(|node| node / 40));
    assert_eq!(names(&planted(2, vec![dorm])), ["dorm_1", "dorm_2"]);
}

#[test]
fn brackets_do_not_say_what_a_namesake_has_too() {
    let party = categorical("party", &["Whig", "Tory"], (0..240).map(|node| node / 120));
    let house = (0..240).map(|node| usize::from(node / 40 == 2));
    let named = names(&planted(6, vec![party, categorical("house", &["Commons", "Lords"], house)]));
    assert!(named[..2].iter().all(|name| name.starts_with("Whig (like node ")), "{named:?}");
}
