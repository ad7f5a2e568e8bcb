//! Roles that differ in their numbers of links, and in nothing else.

use netland_network::Network;
use rand::Rng;
use rand::distr::weighted::WeightedIndex;

use super::oracle::nmi;
use super::{auto, fit_roles, params, sizes};
use crate::fit::{Unwatched, assess, fit, random, refit, zoom};
use crate::map::answers::locate;
use crate::map::{MapView, MappedNetwork, Origin, Strength, Summary};
use crate::model::{
    EvidenceKind, FitParams, Fitted, LandmarkCount, NewLink, TrustParams, Verdict, ZoomParams,
};

/// Links whose ends are drawn apart, each node in proportion to its expected degree (Chung and Lu).
pub fn with_degrees(degrees: &[f64]) -> Network {
    let (random, ends) = (&mut random(7, 0), WeightedIndex::new(degrees).unwrap());
    let links = degrees.iter().sum::<f64>() as usize / 2;
    let pair = |_| (random.sample(&ends) as u32, random.sample(&ends) as u32);
    Network::from_pairs(degrees.len(), false, &(0..links).map(pair).collect::<Vec<_>>(), vec![])
}

fn verdict(network: &Network, fitted: &Fitted) -> Verdict {
    assess(network, fitted, &TrustParams { runs: 2 }, &Unwatched).unwrap().verdict
}

#[test]
fn tiers_of_degree_are_found_and_counted() {
    // Each role's size and degree. The last has a few hubs.
    let plans: [&[(usize, f64)]; 3] = [
        &[(300, 6.0), (300, 30.0)],
        &[(400, 5.0), (400, 22.0), (400, 70.0)],
        &[(950, 6.0), (50, 60.0)],
    ];
    for plan in plans {
        let roles: Vec<usize> = (0..plan.len()).flat_map(|role| vec![role; plan[role].0]).collect();
        let network = with_degrees(&roles.iter().map(|&role| plan[role].1).collect::<Vec<_>>());
        for fitted in [fit_roles(&network, plan.len()), auto(&network)] {
            let score = nmi(&roles, &fitted.theta.landmarks());
            assert!(fitted.theta.roles() == plan.len() && score > 0.9, "{plan:?}: {score}");
            assert_eq!(fitted.report.evidence[0].kind, EvidenceKind::Degrees);
        }
        // The tiers come back, though they say nothing of who links to whom.
        assert_eq!(verdict(&network, &fit_roles(&network, plan.len())), Verdict::Mixed);
    }
}

#[test]
fn a_long_tail_of_degrees_makes_no_roles() {
    let degrees: Vec<f64> =
        (20..1500).map(|rank| 4.0 * (1500.0 / f64::from(rank)).sqrt()).collect();
    let network = with_degrees(&degrees);
    assert_eq!(auto(&network).theta.roles(), 1);
    assert_eq!(verdict(&network, &fit_roles(&network, 3)), Verdict::Untrustworthy);
}

#[test]
fn hubs_and_leaves_do_not_hide_the_communities_that_they_are_in() {
    let degree = |node: usize| if node < 300 { 40.0 } else { 8.0 };
    let random = &mut random(9, 0);
    let ends = WeightedIndex::new((0..1000).map(degree)).unwrap();
    let pair = |_| {
        let [source, target] = [(); 2].map(|()| random.sample(&ends) as u32);
        (source, if random.random_bool(0.5) { target & !1 | source & 1 } else { target })
    };
    let network =
        Network::from_pairs(1000, false, &(0..8800).map(pair).collect::<Vec<_>>(), vec![]);
    let communities: Vec<usize> = (0..1000).map(|node| node % 2).collect();
    for fitted in [fit_roles(&network, 2), auto(&network)] {
        assert!(nmi(&communities, &fitted.theta.landmarks()) > 0.6);
    }
}

#[test]
fn a_map_of_tiers_names_them_and_places_a_newcomer_by_its_number_of_links() {
    let network = with_degrees(&[vec![5.0; 300], vec![30.0; 700]].concat());
    let fitted = fit_roles(&network, 2);
    let [few, many] = [0, 999].map(|node| usize::from(fitted.theta.landmarks()[node].unwrap()));
    let summary = Summary::new(&network, &fitted, Origin::Fit);
    let names = [few, many].map(|landmark| summary.landmarks[landmark].name.as_str());
    assert!(names[0].starts_with("Periphery") && names[1].starts_with("Hubs"), "{names:?}");
    let link = |node| NewLink { node, is_incoming: false, link_type: None, weight: None };
    let links = [3, 30].map(|count| (500..500 + count).map(link).collect::<Vec<_>>());
    let view = MapView::new(&fitted, &summary, Strength::default());
    let located = locate(&MappedNetwork::new(&network, &fitted, &summary, view), &[], &links, 0);
    assert!(located.iter().map(|own| own.location.landmark).eq([Some(few), Some(many)]));
    assert!(located[0].notes[0].contains("all that it has"), "{:?}", located[0].notes);
}

#[test]
fn a_zoom_finds_the_tiers_within_a_community() {
    // The second is divided in a sample.
    for nodes in [600, 16_000] {
        let degree = |node: u32| if node % 4 < 2 { 5.0 } else { 30.0 };
        let (random, ends) =
            (&mut random(3, 0), WeightedIndex::new((0..nodes).map(degree)).unwrap());
        let pair = |_| {
            let [source, target] = [(); 2].map(|()| random.sample(&ends) as u32);
            (source, target & !1 | source & 1)
        };
        let pairs: Vec<(u32, u32)> = (0..nodes * 9).map(pair).collect();
        let network = Network::from_pairs(nodes as usize, false, &pairs, vec![]);
        let parent = fit_roles(&network, 2);
        let landmark = usize::from(parent.theta.landmarks()[2].unwrap());
        let params = ZoomParams { landmark, into: 2, beta: None };
        let child = zoom(&network, &parent, &params, &Unwatched).unwrap();
        let roles: Vec<usize> = (0..nodes as usize).map(|node| [0, 1, 2, 1][node % 4]).collect();
        assert!(nmi(&roles, &child.theta.landmarks()) > 0.9, "among {nodes}");
        assert!(child.confidence_of(2).unwrap() > 0.9, "among {nodes}");
    }
}

#[test]
fn landmarks_beyond_the_tiers_cut_none_of_them() {
    let network = with_degrees(&[vec![5.0; 600], vec![30.0; 400]].concat());
    let mut sizes = sizes(&fit_roles(&network, 4));
    sizes.sort_unstable();
    assert!(sizes[1] < 10 && sizes[2] > 380, "{sizes:?}");
    let free = FitParams { landmarks: LandmarkCount::Auto, purity: 0.0, ..params(&network, 1) };
    assert_eq!(fit(&network, &free, &Unwatched).unwrap().theta.roles(), 1);
}

#[test]
fn a_fit_from_a_map_of_tiers_moves_the_nodes_that_have_changed_tier() {
    let [then, now] = [600, 500].map(|few| {
        with_degrees(&(0..1000).map(|node| if node < few { 5.0 } else { 30.0 }).collect::<Vec<_>>())
    });
    let later = refit(&now, &params(&now, 2), &then, &fit_roles(&then, 2), &Unwatched).unwrap();
    let tiers: Vec<usize> = (0..1000).map(|node| usize::from(node >= 500)).collect();
    assert!(nmi(&tiers, &later.theta.landmarks()) > 0.9);
    assert!(later.model.weights.contains(&(EvidenceKind::Degrees, 2.0)));
}
