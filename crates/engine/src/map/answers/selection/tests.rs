use std::collections::BTreeSet;

use netland_network::Search;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::*;
use crate::map::answers::{Marking, column_values, mark_viewport};
use crate::map::atlas::{Atlas, NamedAtlas, Tree, Viewport};
use crate::map::fixtures::Planted;

/// The ward, whose patients are divided into two regions.
fn in_ward<T>(question: impl FnOnce(&MappedNetwork<'_>, &NamedAtlas<'_>) -> T) -> T {
    let planted = Planted::ward();
    let (network, fitted, summary) = (&planted.network, &planted.fitted, planted.summary());
    let leaf =
        |node: usize| Some(if node < 60 { planted.roles[node] } else { 3 + node % 2 } as u32);
    let leaves: Vec<_> = (0..120).map(leaf).collect();
    let tree = Tree::new(&[None, None, None, Some(2), Some(2)], &leaves, &network.graph);
    let view = planted.ask(|mapped| mapped.view.clone());
    let atlas =
        Atlas::new(network, &fitted.params, &view.landmarks, tree, None, &|| false).unwrap();
    let named = || NamedAtlas::new(&atlas, network, &view.landmarks);
    let mut mapped = MappedNetwork::new(network, fitted, &summary, view.clone());
    mapped.atlas = Some(named());
    question(&mapped, &named())
}

fn texts(all: &[&str]) -> Vec<String> {
    all.iter().map(|&text| text.to_owned()).collect()
}

fn keeping(column: &str, value: &str) -> Filter {
    [(column.to_owned(), vec![Some(value.to_owned())])].into()
}

fn resolved(mapped: &MappedNetwork<'_>, selection: &Selection) -> BTreeSet<usize> {
    members(&selection.resolve(mapped).unwrap()).collect()
}

#[test]
fn a_lasso_holds_the_nodes_inside_its_triangle() {
    in_ward(|mapped, named| {
        let (mut random, mut sizes) = (Pcg64Mcg::seed_from_u64(5), BTreeSet::new());
        let disc = named.atlas.discs[2];
        for _ in 0..200 {
            let reach = disc.radius * random.random_range(0.5..6.0);
            let mut corner = || disc.center.map(|at| at + reach * random.random_range(-1.0..1.0));
            let polygon = vec![corner(), corner(), corner()];
            // A point is in a triangle if it is on the same hand of all three sides.
            let is_inside = |node: &usize| {
                let [x, y] = named.atlas.position(*node).unwrap();
                let hands = [0, 1, 2].map(|side| {
                    let (a, b) = (polygon[side], polygon[(side + 1) % 3]);
                    (b[0] - a[0]) * (y - a[1]) > (b[1] - a[1]) * (x - a[0])
                });
                hands == [hands[0]; 3]
            };
            let expected: BTreeSet<usize> = (60..120).filter(is_inside).collect();
            let lassos = Some(vec![Lasso { region: "2".into(), polygon }]);
            assert_eq!(resolved(mapped, &Selection { lassos, ..Selection::default() }), expected);
            sizes.insert(expected.len());
        }
        assert!(sizes.len() > 20 && sizes.contains(&60));
    });
}

#[test]
fn steps_add_neighbours_and_then_exceptions_and_the_filter_take_away() {
    in_ward(|mapped, _| {
        let graph = &mapped.network.graph;
        let mut expected = BTreeSet::from([70]);
        let mut selection = Selection { nodes: Some(texts(&["70"])), ..Selection::default() };
        for steps in 0..3 {
            selection.steps = steps;
            assert_eq!(resolved(mapped, &selection), expected);
            let is_near = |far: &usize| expected.iter().any(|&node| graph.has_link(node, *far));
            expected = (0..120).filter(is_near).chain(expected.clone()).collect();
        }
        let mut patients = resolved(mapped, &selection).split_off(&60);
        patients.remove(&70);
        (selection.except, selection.filter) = (texts(&["70"]), keeping("status", "Patient"));
        assert_eq!(resolved(mapped, &selection), patients);

        assert_eq!(resolved(mapped, &Selection::default()).len(), 120);
        selection.filter = keeping("status", "visitor");
        assert!(selection.resolve(mapped).unwrap_err().0.contains("\"nurse\""));
    });
}

#[test]
fn a_profile_says_what_the_selected_share() {
    let planted = Planted::ward();
    let (nodes, regions) = (Some(texts(&["0"])), Some(texts(&["1"])));
    let selection = Selection { nodes, regions, ..Selection::default() };
    let profile =
        planted.ask(|mapped| profile_selection(mapped, &selection.resolve(mapped).unwrap(), 3));
    assert_eq!((profile.size, &profile.landmarks[..]), (21, &[1, 20, 0][..]));
    assert!(profile.sentence.starts_with("21 nodes, mostly "), "{}", profile.sentence);
    assert!(profile.sentence.contains("status: doctor (20 of 21)"), "{}", profile.sentence);
    assert!(profile.sentence.ends_with("holds the most of them, 20 of 21."));
    assert!(profile.hubs.len() == 3 && profile.hubs.is_sorted_by(|a, b| a.degree >= b.degree));
}

#[test]
fn from_afar_regions_count_every_member_and_a_few_selected_nodes_are_listed() {
    in_ward(|mapped, named| {
        let far = Viewport { min_radius: 1.0, outline_radius: 1.0, ..Viewport::EVERYTHING };
        let nodes = Some(texts(&["0", "45", "61", "63"]));
        let marking = Marking {
            color: Some("status".into()),
            filter: keeping("on_call", "false"),
            selection: Some(Selection { nodes, ..Selection::default() }),
        };
        let marked = mark_viewport(mapped, named, &far, &marking).unwrap();
        assert_eq!(marked.values, ["patient", "nurse", "doctor"]);
        let rows = marked.contents.regions.iter().zip(&marked.tallies);
        let rows: Vec<_> =
            rows.map(|(at, it)| (&*at.path, it.groups.clone(), it.hidden, it.selected)).collect();
        assert_eq!(
            rows,
            [
                ("0", vec![0, 40, 0, 0, 0], 0, 1),
                ("1", vec![0; 5], 20, 0),
                ("2", vec![60, 0, 0, 0, 0], 0, 2),
                // The far end of a road from an undivided landmark.
                ("2.0", vec![30, 0, 0, 0, 0], 0, 0),
                ("2.1", vec![30, 0, 0, 0, 0], 0, 2),
            ]
        );
        let ids: BTreeSet<_> = marked.contents.nodes.iter().map(|it| &*it.node.id).collect();
        assert_eq!(ids, BTreeSet::from(["0", "61", "63"]));
        assert!(marked.marks.iter().all(|mark| mark.selected && mark.group.is_some()));

        let found = column_values(mapped, &mapped.network.columns[0], &Search::new("NUR"));
        assert_eq!((found.len(), found[0].nodes), (1, 40));
    });
}

#[test]
fn what_one_member_of_many_holds_is_no_trait_of_the_group() {
    let Planted { network, fitted, .. } = Planted::ward();
    // Ten patients and a nurse, against the other patients.
    let side = |node: usize| (node == 30 || node >= 60).then_some(node < 70);
    let traits = traits_between(&network, &fitted.encoding, side, usize::MAX);
    assert!(!traits.is_empty() && traits.iter().all(|it| it.score < 0.0 || it.members > 1));
}
