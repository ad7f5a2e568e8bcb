//! Networks with nothing, or too much, to find.

use netland_network::{Cells, Column, Graph, Link, MISSING, Network};
use rand::Rng;
use rand::seq::IndexedRandom;

use super::oracle::{assert_sound, nmi};
use super::{fit_roles, params, sizes};
use crate::fit::{FitError, Unwatched, assess, fit, random, refit, zoom};
use crate::map::answers::{Explanation, OutlierOrder, explain, locate, outliers};
use crate::map::{MapView, MappedNetwork, Origin, Strength, Summary};
use crate::model::{
    FitParams, LandmarkCount, LinkModel, NewLink, Solver, Structure, TrustParams, ZoomParams,
};

fn clique(nodes: std::ops::Range<u32>) -> Vec<(u32, u32)> {
    nodes.clone().flat_map(|u| (u + 1..nodes.end).map(move |v| (u, v))).collect()
}

fn category(name: &str, codes: Vec<u32>) -> Column {
    Column {
        name: name.into(),
        cells: Cells::Categorical { vocabulary: ["a", "b", "c"].into_iter().collect(), codes },
    }
}

#[test]
fn no_links_and_no_attributes_place_nobody() {
    for nodes in [1, 6] {
        let network = Network::from_pairs(nodes, false, &[], vec![]);
        let fitted = fit_roles(&network, 3);
        assert_sound(&network, &fitted);
        assert_eq!(fitted.theta.landmarks(), vec![None; nodes]);
    }
}

#[test]
fn attributes_alone_find_roles() {
    let truth: Vec<usize> = (0..60).map(|node| node % 3).collect();
    let codes: Vec<u32> = truth.iter().map(|&role| role as u32).collect();
    let network = Network::from_pairs(
        60,
        false,
        &[],
        vec![category("one", codes.clone()), category("two", codes)],
    );
    let fitted = fit_roles(&network, 3);
    assert_sound(&network, &fitted);
    assert!(nmi(&truth, &fitted.theta.landmarks()) > 0.999);
    assert!(fitted.report.attribute_log_likelihood > -40.0, "{:?}", fitted.report);
}

#[test]
fn disconnected_cliques_are_roles_and_isolates_follow_their_attributes() {
    let mut codes: Vec<u32> = (0..20).map(|node| node / 10).collect();
    codes.extend([1, 0, MISSING]);
    let network = Network::from_pairs(
        23,
        false,
        &[clique(0..10), clique(10..20)].concat(),
        vec![category("team", codes)],
    );
    let fitted = fit_roles(&network, 2);
    assert_sound(&network, &fitted);
    let landmarks = fitted.theta.landmarks();
    assert_eq!(sizes(&fitted), [11, 11]);
    assert_eq!(landmarks[20..], [landmarks[10], landmarks[0], None]);
}

#[test]
fn a_complete_network_with_a_constant_column_is_explained_and_still_splits() {
    let constant = Column { name: "all".into(), cells: Cells::Binary(vec![Some(true); 12]) };
    let network = Network::from_pairs(12, false, &clique(0..12), vec![constant]);
    let fitted = fit_roles(&network, 1);
    assert_sound(&network, &fitted);
    assert!(fitted.report.link_log_likelihood > -0.3 * 66.0, "{:?}", fitted.report);
    let child =
        zoom(&network, &fitted, &ZoomParams { landmark: 0, into: 8, beta: None }, &Unwatched)
            .unwrap();
    assert!(sizes(&child).iter().all(|&size| size > 0), "{:?}", sizes(&child));
}

#[test]
fn more_roles_than_nodes_leaves_the_rest_empty() {
    let network = Network::from_pairs(4, true, &[(0, 1), (1, 2), (2, 3)], vec![]);
    let fitted = fit_roles(&network, 64);
    assert_sound(&network, &fitted);
    assert_eq!(sizes(&fitted).iter().sum::<usize>(), 4);
    assert!(fitted.report.notes.iter().any(|note| note.contains("no members")));
}

fn odd_network(random: &mut impl Rng) -> Network {
    let (nodes, directed) = (random.random_range(1..50), random.random_bool(0.5));
    let (linked, density) = (
        random.random_range(1..=nodes as u32),
        *[0.0, 0.05, 0.2, 0.6, 1.0].choose(random).unwrap(),
    );
    let heaviest = *[1.0, 30.0, 1e6].choose(random).unwrap();
    let mut links = Vec::new();
    for (source, target) in (0..linked).flat_map(|u| (0..linked).map(move |v| (u, v))) {
        if random.random_bool(density) {
            links.push(Link {
                source,
                target,
                weight: f64::powf(heaviest, random.random()).round(),
            });
        }
    }
    let mut column = |index: usize| {
        category(
            &format!("c{index}"),
            (0..nodes).map(|_| *[0, 0, 1, 2, MISSING].choose(random).unwrap()).collect(),
        )
    };
    let columns = (0..nodes % 3).map(&mut column).collect();
    Network {
        graph: Graph::from_links(nodes, directed, links),
        ..Network::from_pairs(nodes, directed, &[], columns)
    }
}

fn odd_params(network: &Network, random: &mut impl Rng) -> FitParams {
    let usual = params(network, *[1, 2, 3, 5, 9].choose(random).unwrap());
    let paper = random.random_bool(0.1);
    let mut weight =
        |usual: f64| *[usual, usual, usual, usual, 0.0, 5.0, 1e6].choose(random).unwrap();
    FitParams {
        alpha_x: weight(0.2),
        alpha_r: weight(0.0),
        purity: if paper { 0.0 } else { weight(2.0) },
        solver: if paper { Solver::Paper } else { Solver::Default },
        alpha: *[0.0, 0.5, 0.5, 0.999].choose(random).unwrap(),
        landmarks: if random.random_bool(0.1) { LandmarkCount::Auto } else { usual.landmarks },
        structure: if random.random_bool(0.2) { Structure::Communities } else { Structure::Roles },
        links: if random.random_bool(0.2) { LinkModel::Counts } else { LinkModel::Binary },
        ..usual
    }
}

#[test]
fn odd_networks_and_parameters_keep_every_promise() {
    for seed in 0..150 {
        let random = &mut random(seed, 0);
        let network = odd_network(random);
        let params = odd_params(&network, random);
        println!("seed {seed}: {params:?}");
        let fitted = fit(&network, &params, &Unwatched).unwrap();
        // Huge counts, and the huge X that escapes a huge penalty on R, are beyond the precision of `f32`.
        let is_exact = params.links == LinkModel::Binary && params.alpha_r < 1e6;
        if is_exact {
            assert_sound(&network, &fitted);
        }
        assert!(
            fitted.report.link_log_likelihood.is_finite()
                && fitted.theta.x.iter().all(|x| x.is_finite())
        );
        for (node, landmark) in fitted.theta.landmarks().iter().enumerate() {
            let tells = |column: &Column| {
                let differs = |other| {
                    column.value(other).is_some_and(|value| Some(value) != column.value(node))
                };
                !column.is_blank(node) && (0..network.node_count()).any(differs)
            };
            let has_attributes = params.alpha > 0.0 && network.columns.iter().any(tells);
            assert_eq!(
                landmark.is_some(),
                network.graph.degree(node) > 0 || has_attributes,
                "node {node}"
            );
        }

        let roles = fitted.theta.roles();
        let split = ZoomParams {
            landmark: random.random_range(0..roles),
            into: random.random_range(2..=8),
            beta: random.random_bool(0.3).then_some(0.01),
        };
        match zoom(&network, &fitted, &split, &Unwatched) {
            Ok(child) => {
                assert!(
                    split.children(roles).iter().all(|&role| sizes(&child)[role] > 0),
                    "{split:?} gave {:?}",
                    sizes(&child)
                );
                if is_exact {
                    let gain = child.report.zoom.unwrap().gain;
                    assert!(
                        params.solver == Solver::Paper
                            || params.structure == Structure::Communities
                            || gain > -1.0,
                        "{split:?} gained {gain}"
                    );
                    assert_sound(&network, &child);
                }
            }
            Err(error) => assert!(
                matches!(error, FitError::CannotSplit(_))
                    && sizes(&fitted)[split.landmark] < split.into,
                "{error}"
            ),
        }

        let summary = Summary::new(&network, &fitted, Origin::Fit);
        let view = MapView::new(&fitted, &summary, Strength::default());
        let mapped = MappedNetwork::new(&network, &fitted, &summary, view);
        let links = [false, network.graph.directed()].map(|is_incoming| NewLink {
            node: 0,
            is_incoming,
            link_type: None,
            weight: Some(2.0),
        });
        let placed = locate(&mapped, &network.columns, &[links.into()], 3).remove(0);
        let mut numbers = [placed.location.x, placed.location.shares].concat();
        numbers.extend(placed.confidence.iter().chain(&fitted.confidence));
        let Explanation { reasons, similar, .. } = explain(&mapped, 0, 3);
        numbers.extend(reasons.iter().chain(&placed.reasons).map(|reason| reason.nats));
        numbers.extend(similar.iter().chain(&placed.similar).map(|other| other.similarity as f32));
        let worst = outliers(&mapped, None, OutlierOrder::Total, 0..5).items;
        numbers.extend(worst.iter().map(|outlier| outlier.surprise as f32));
        assert!(numbers.iter().all(|number| number.is_finite()), "seed {seed}: {numbers:?}");
        if seed % 5 == 0 {
            assert_eq!(
                assess(&network, &fitted, &TrustParams { runs: 1 }, &Unwatched)
                    .unwrap()
                    .stability
                    .len(),
                roles
            );
            if let Ok(again) = refit(&network, &params, &network, &fitted, &Unwatched) {
                assert!(
                    again.theta.roles() == roles && again.report.link_log_likelihood.is_finite()
                );
            }
        }
    }
}

#[test]
fn a_strong_penalty_on_x_does_not_inflate_isolates() {
    let codes = (0..22).map(|node| node % 2).collect();
    let network = Network::from_pairs(
        22,
        false,
        &[clique(0..8), clique(8..20)].concat(),
        vec![category("team", codes)],
    );
    let fitted =
        fit(&network, &FitParams { alpha_x: 10.0, ..params(&network, 2) }, &Unwatched).unwrap();
    assert_sound(&network, &fitted);
    assert!(fitted.theta.row(21).iter().all(|&x| x < 1e-6), "{:?}", fitted.theta.row(21));
}
