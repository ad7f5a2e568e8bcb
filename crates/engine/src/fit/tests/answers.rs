//! Locating new nodes, warm starts and the trust check, against planted truth.

use netland_network::synthetic::{Recipe, Shape};
use netland_network::{Cells, Column, Graph, Link, LinkRecord, Network, NodeIds, NumberUnit};
use rand::Rng;

use super::oracle::{assert_sound, nmi};
use super::{fit_roles, params};
use crate::fit::{FitError, Unwatched, assess, block_model, random, refit};
use crate::map::answers::{Located, explain, locate};
use crate::map::fixtures::Planted as Mapped;
use crate::model::{NewLink, SavedModel, TrustParams, Verdict};

/// The first `nodes` nodes of a planted network, and the links among them.
fn head(network: &Network, nodes: usize) -> Network {
    let mut columns = network.columns.clone();
    for column in &mut columns {
        match &mut column.cells {
            Cells::Binary(flags) => flags.truncate(nodes),
            Cells::Categorical { codes, .. } => codes.truncate(nodes),
            _ => unreachable!("a planted network has no other kind"),
        }
    }
    let links = network
        .graph
        .links()
        .filter(|link| (link.source.max(link.target) as usize) < nodes)
        .collect();
    Network {
        graph: Graph::from_links(nodes, network.graph.directed(), links),
        ..Network::from_pairs(nodes, false, &[], columns)
    }
}

fn mapped(network: Network, roles: usize) -> Mapped {
    Mapped { fitted: fit_roles(&network, roles), network, roles: Vec::new() }
}

fn link(node: u32) -> NewLink {
    NewLink { node, is_incoming: false, link_type: None, weight: None }
}

fn landmarks(located: &[Located]) -> Vec<Option<u8>> {
    located.iter().map(|node| node.location.landmark.map(|role| role as u8)).collect()
}

#[test]
fn held_out_nodes_are_located_as_well_as_fitted_ones_and_with_honest_confidence() {
    for directed in [false, true] {
        let planted = Recipe { directed, ..Recipe::new(Shape::Star, 3000) }.generate();
        let (whole, map) = (&planted.network, mapped(head(&planted.network, 2700), 5));
        let linked = |node: usize| {
            let sides = whole.graph.sides().zip([false, true]).filter(|_| node >= 2700);
            let links = sides.flat_map(|(rows, is_incoming)| {
                rows.row(node).iter().map(move |&other| NewLink { is_incoming, ..link(other) })
            });
            links.filter(|link| link.node < 2700).collect()
        };
        let (linked, unlinked) = ((0..3000).map(linked).collect::<Vec<_>>(), vec![vec![]; 3000]);
        let known = map.fitted.theta.landmarks();
        let usual = |role| {
            let members = |k: &u8| {
                (0..2700).filter(|&v| (planted.roles[v], known[v]) == (role, Some(*k))).count()
            };
            (0..5).max_by_key(members)
        };
        let right: Vec<Option<u8>> =
            planted.roles[2700..].iter().map(|&role| usual(role)).collect();
        let score = |links: &[Vec<NewLink>], columns: &[Column]| {
            let located = map.ask(|mapped| locate(mapped, columns, links, 0)).split_off(2700);
            let hits = landmarks(&located).iter().zip(&right).filter(|(a, b)| a == b).count();
            let sure: f32 = located.iter().filter_map(|node| node.confidence).sum();
            assert!(
                (sure - hits as f32).abs() < 30.0,
                "{hits} of 300 are right, and {sure} claimed"
            );
            nmi(&planted.roles[2700..], &landmarks(&located))
        };
        let own = nmi(&planted.roles[..2700], &known);
        let scores =
            [score(&linked, &whole.columns), score(&linked, &[]), score(&unlinked, &whole.columns)];
        assert!(
            scores[0] > own - 0.05 && scores[1] > 0.55 && scores[2] > 0.3,
            "{scores:?} against {own}"
        );
        let blank = map.ask(|mapped| locate(mapped, &[], &unlinked[..1], 5)).remove(0);
        assert_eq!((blank.location.landmark, blank.confidence, blank.notes.len()), (None, None, 1));
    }
}

fn prose(texts: impl Iterator<Item = String>) -> Vec<Column> {
    vec![Column { name: "about".into(), cells: Cells::Text(texts.collect()) }]
}

#[test]
fn prose_places_explains_and_compares() {
    let mut random = random(1, 0);
    let mut text = |topic: usize| {
        let mut word = |place| {
            format!(
                "{}{}",
                if place < 5 { ["ship", "farm", "code"][topic] } else { "any" },
                random.random_range(0..30)
            )
        };
        (0..11).map(&mut word).collect::<Vec<_>>().join(" ")
    };
    let texts: Vec<String> = (0..300).map(|node| text(node % 3)).collect();
    let mut map = mapped(Network::from_pairs(300, false, &[], prose(texts.iter().cloned())), 3);
    let foreign = "whisk any1 eggs with sugar and fold ship3 flour into the batter".to_owned();
    let new = prose([text(0), text(1), texts[5].clone(), foreign].into_iter());
    // As it was fitted, and as a map of an earlier format has it.
    for saved in [map.fitted.model.clone(), SavedModel::default()] {
        map.fitted.model = saved;
        let located = map.ask(|mapped| locate(mapped, &new, &vec![vec![]; 4], 3));
        assert_eq!(landmarks(&located[..3]), map.fitted.theta.landmarks()[..3]);
        assert!(
            located[..3].iter().all(|node| node.confidence > Some(0.9) && node.notes.is_empty())
        );
        assert!(located[2].similar[0].node.id == "5" && located[2].similar[0].similarity > 0.99);
        assert!(
            located[3].confidence < Some(0.1) && located[3].notes[0].contains("something else")
        );
        let reason = map.ask(|mapped| explain(mapped, 1, 0)).reasons.remove(0);
        assert!(
            reason.evidence == "about" && reason.text.starts_with("Its “about” says “farm"),
            "{reason:?}"
        );
    }
}

#[test]
fn the_type_or_the_weight_of_a_link_places_a_newcomer() {
    for is_typed in [true, false] {
        // Anyone links to anyone. Links within a half are of type 1, or else heavy.
        let mut random = random(2, 0);
        let pairs = (0..200).flat_map(|source| (0..source).map(move |target| (source, target)));
        let record = |(source, target): (u32, u32)| {
            let within = source % 2 == target % 2;
            let weight = if is_typed {
                1.0
            } else {
                random.random_range(1.0..2.0) + 9.0 * f64::from(within)
            };
            let link = LinkRecord {
                source,
                target,
                link_type: u8::from(within && is_typed),
                weight,
                start: 0.0,
                end: 0.0,
            };
            random.random_bool(0.1).then_some(link)
        };
        let map = mapped(
            Network::from_records(
                200,
                false,
                NumberUnit::Plain,
                pairs.filter_map(record).collect(),
            ),
            2,
        );
        let links = [true, false].map(|within| {
            let (link_type, weight) = (
                is_typed.then_some(u8::from(within)),
                (!is_typed).then_some(1.5 + 9.0 * f64::from(within)),
            );
            (0..20).step_by(2).map(|node| NewLink { link_type, weight, ..link(node) }).collect()
        });
        let located = map.ask(|mapped| locate(mapped, &[], &links, 0));
        assert_eq!(landmarks(&located), map.fitted.theta.landmarks()[..2]);
        assert_eq!(located[0].reasons[0].evidence, if is_typed { "link types" } else { "weights" });
    }
}

#[test]
fn a_map_that_stores_no_confidence_doubts_the_node_whose_links_disagree() {
    let roles: Vec<usize> = (0..200).map(|node| node / 100).collect();
    let mut planted = Mapped::new(roles, false, |k, l| if k == l { 0.2 } else { 0.01 });
    planted.rewire(5, 100..110);
    planted.rewire(6, [0, 100].into_iter());
    let sure = block_model(&planted.network, &planted.fitted).confidences(&planted.network);
    assert!(sure[7] > 0.99 && sure[5] < 0.01 && (0.3..0.7).contains(&sure[6]), "{:?}", &sure[5..8]);
}

#[test]
fn roles_are_trusted_where_hubs_decide_most_of_the_ranking() {
    // Two sides that mostly link across, with degrees that fall as 1 / rank.
    let mut random = random(4, 0);
    let mut pair = |_| {
        let [source, target] = [(); 2].map(|()| 2 * (200_f64.powf(random.random()) as u32 - 1));
        let side = random.random_range(0..2);
        (source + side, target + (side + u32::from(random.random_bool(0.95))) % 2)
    };
    let network =
        Network::from_pairs(400, false, &(0..6000).map(&mut pair).collect::<Vec<_>>(), vec![]);
    let trust =
        assess(&network, &fit_roles(&network, 2), &TrustParams { runs: 2 }, &Unwatched).unwrap();
    assert!(trust.verdict == Verdict::Trustworthy && trust.matched_auc > Some(0.65), "{trust:?}");
}

#[test]
fn a_warm_start_keeps_indices_places_newcomers_and_moves_who_changed() {
    let planted = Recipe { mixed: 0.0, ..Recipe::new(Shape::Community, 600) }.generate();
    let earlier_network = head(&planted.network, 500);
    let earlier = fit_roles(&earlier_network, 5);
    // Nodes 0 and `other` trade places, by trading ids.
    let other = (1..500).find(|&node| planted.roles[node] != planted.roles[0]).unwrap();
    let mut ids: Vec<String> = (0..600).map(|node| node.to_string()).collect();
    ids.swap(0, other);
    let network = Network { ids: NodeIds::from_texts(ids.iter().collect()), ..planted.network };
    let later =
        refit(&network, &params(&network, 1), &earlier_network, &earlier, &Unwatched).unwrap();
    assert_sound(&network, &later);
    let (before, after) = (earlier.theta.landmarks(), later.theta.landmarks());
    assert!(nmi(&planted.roles, &after) > 0.97);
    assert_eq!([after[0], after[other]], [before[0], before[other]]);
    assert!((0..500).filter(|&node| before[node] != after[node]).count() <= 5);
}

#[test]
fn a_warm_start_on_strangers_goes_by_attributes_or_is_refused() {
    let earlier_network = Recipe::new(Shape::Star, 500).generate();
    let earlier = fit_roles(&earlier_network.network, 5);
    let mut planted = Recipe { seed: 1, ..Recipe::new(Shape::Star, 500) }.generate();
    planted.network.ids = NodeIds::from_texts((0..500).map(|node| format!("new{node}")).collect());
    let warm = |network: &Network| {
        refit(network, &params(network, 1), &earlier_network.network, &earlier, &Unwatched)
    };
    let landmarks =
        [earlier.theta.landmarks(), warm(&planted.network).unwrap().theta.landmarks()].concat();
    assert!(nmi(&[earlier_network.roles.clone(), planted.roles].concat(), &landmarks) > 0.75);
    planted.network.columns.clear();
    assert!(matches!(warm(&planted.network), Err(FitError::Invalid(_))));
}

#[test]
fn planted_roles_are_trusted_and_a_random_graph_is_not() {
    let trust = |network: &Network, roles| {
        assess(network, &fit_roles(network, roles), &TrustParams { runs: 2 }, &Unwatched).unwrap()
    };
    let planted = trust(&Recipe::new(Shape::Bipartite, 600).generate().network, 5);
    assert_eq!(planted.verdict, Verdict::Trustworthy, "{planted:?}");
    assert!(planted.auc.unwrap() > planted.baseline_auc.unwrap() + 0.08, "{planted:?}");
    let random = &mut random(3, 0);
    let mut end = || random.random_range(0..600);
    let links = (0..6000).map(|_| Link { source: end(), target: end(), weight: 1.0 }).collect();
    let network = Network {
        graph: Graph::from_links(600, false, links),
        ..Network::from_pairs(600, false, &[], vec![])
    };
    for noise in [2, 5].map(|roles| trust(&network, roles)) {
        assert_eq!(noise.verdict, Verdict::Untrustworthy, "{noise:?}");
    }
}
