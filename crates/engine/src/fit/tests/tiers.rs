//! Roles that differ in their numbers of links, and in nothing else.

use netland_network::Network;
use rand::Rng;
use rand::distr::weighted::WeightedIndex;

use super::oracle::nmi;
use super::{fit_roles, params};
use crate::fit::{Unwatched, assess, fit, random};
use crate::model::{EvidenceKind, FitParams, Fitted, LandmarkCount, TrustParams, Verdict};

/// Links whose ends are drawn apart, each node in proportion to its expected degree (Chung and Lu).
fn with_degrees(degrees: &[f64]) -> Network {
    let (random, ends) = (&mut random(7, 0), WeightedIndex::new(degrees).unwrap());
    let links = degrees.iter().sum::<f64>() as usize / 2;
    let pair = |_| (random.sample(&ends) as u32, random.sample(&ends) as u32);
    Network::from_pairs(degrees.len(), false, &(0..links).map(pair).collect::<Vec<_>>(), vec![])
}

fn auto(network: &Network) -> Fitted {
    let auto = FitParams { landmarks: LandmarkCount::Auto, ..params(network, 1) };
    fit(network, &auto, &Unwatched).unwrap()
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
