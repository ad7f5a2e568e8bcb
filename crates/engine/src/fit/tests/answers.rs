//! Locating new nodes, warm starts and the trust check, against planted truth.

use netland_network::synthetic::{Recipe, Shape};
use netland_network::{Attributes, Cells, Graph, Link, Network, NodeIds};

use super::oracle::{assert_sound, nmi};
use super::{fit_roles, params};
use crate::fit::{FitError, NewNode, Unwatched, assess, locate, refit};
use crate::model::{TrustParams, Verdict};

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

#[test]
fn held_out_nodes_are_located_as_well_as_fitted_ones() {
    for directed in [false, true] {
        let planted = Recipe { directed, ..Recipe::new(Shape::Star, 3000) }.generate();
        let (whole, known) = (&planted.network, head(&planted.network, 2700));
        let fitted = fit_roles(&known, 5);
        let new: Vec<u32> = (2700..3000).collect();
        let attributes = Attributes::new(3000, &whole.columns, &fitted.encoding).select(&new);
        let blank = Attributes::new(300, &[], &fitted.encoding);
        let links = |row: &[u32]| {
            row.iter().filter(|&&other| other < 2700).map(|&other| (other, 1.0)).collect()
        };
        let linked = |node: usize| NewNode {
            outgoing: links(whole.graph.outgoing().row(node)),
            incoming: whole.graph.incoming().map_or(vec![], |rows| links(rows.row(node))),
        };
        let (linked, unlinked) =
            ((2700..3000).map(linked).collect::<Vec<_>>(), vec![NewNode::default(); 300]);
        let score = |nodes: &[NewNode], attributes: &Attributes| {
            let found: Vec<Option<u8>> = locate(&known, &fitted, nodes, attributes)
                .iter()
                .map(|place| place.landmark.map(|role| role as u8))
                .collect();
            nmi(&planted.roles[2700..], &found)
        };
        let own = nmi(&planted.roles[..2700], &fitted.theta.landmarks());
        let scores =
            [score(&linked, &attributes), score(&linked, &blank), score(&unlinked, &attributes)];
        assert!(
            scores[0] > own - 0.05 && scores[1] > 0.55 && scores[2] > 0.3,
            "{scores:?} against {own}"
        );
        assert_eq!(locate(&known, &fitted, &unlinked[..1], &blank)[0].landmark, None);
    }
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
    let random = &mut crate::fit::random(3, 0);
    let mut end = || rand::Rng::random_range(random, 0..600);
    let links = (0..6000).map(|_| Link { source: end(), target: end(), weight: 1.0 }).collect();
    let network = Network {
        graph: Graph::from_links(600, false, links),
        ..Network::from_pairs(600, false, &[], vec![])
    };
    for noise in [2, 5].map(|roles| trust(&network, roles)) {
        assert_eq!(noise.verdict, Verdict::Untrustworthy, "{noise:?}");
    }
}
