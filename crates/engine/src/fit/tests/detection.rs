//! Faint roles, many roles, and how sure a fit is of them.

use netland_network::{Cells, Column, Network};
use rand::Rng;

use super::oracle::nmi;
use super::{auto, fit_roles, params};
use crate::fit::evidence::Evidence;
use crate::fit::progress::Watch;
use crate::fit::search::Search;
use crate::fit::{Unwatched, fit, random};
use crate::model::{EvidenceKind, FitParams, Fitted};

/// Node `v` has role `v % roles`, and the part `inside` of the links stay within a role.
fn planted(nodes: u32, roles: u32, degree: u32, inside: f64) -> Network {
    let random = &mut random(u64::from(roles), 0);
    let pair = |_| {
        let source = random.random_range(0..nodes);
        let step = if random.random_bool(inside) { 0 } else { random.random_range(1..roles) };
        (source, random.random_range(0..nodes / roles) * roles + (source + step) % roles)
    };
    let pairs: Vec<(u32, u32)> = (0..nodes * degree / 2).map(pair).collect();
    Network::from_pairs(nodes as usize, false, &pairs, vec![])
}

/// The part of the placed nodes that have their landmark's commonest role, and their mean confidence.
fn right_and_sure(fitted: &Fitted, roles: usize) -> (f32, f32) {
    let (mut counts, mut sure, mut placed) = (vec![vec![0; roles]; fitted.theta.roles()], 0.0, 0.0);
    for (node, landmark) in fitted.theta.landmarks().into_iter().enumerate() {
        if let Some(landmark) = landmark {
            counts[usize::from(landmark)][node % roles] += 1;
            (sure, placed) = (sure + fitted.confidence_of(node).unwrap(), placed + 1.0);
        }
    }
    let right: u32 = counts.iter().map(|counts| counts.iter().max().unwrap()).sum();
    (right as f32 / placed, sure / placed)
}

#[test]
fn faint_roles_are_found_and_counted_with_honest_confidence() {
    // The last roles avoid themselves.
    for (roles, degree, inside, floor) in
        [(2, 3, 0.87, 0.8), (4, 16, 0.49, 0.72), (3, 10, 0.07, 0.8)]
    {
        let network = planted(4800, roles, degree, inside);
        for fitted in [fit_roles(&network, roles as usize), auto(&network)] {
            let (right, sure) = right_and_sure(&fitted, roles as usize);
            assert_eq!(fitted.theta.roles(), roles as usize);
            assert!(right > floor && (sure - right).abs() < 0.05, "{roles}: {right}, {sure} sure");
        }
    }
}

#[test]
fn landmarks_forced_on_noise_are_no_surer_than_chance() {
    let (_, sure) = right_and_sure(&fit_roles(&planted(1000, 4, 8, 0.25), 4), 4);
    assert!((0.25..0.35).contains(&sure), "{sure}");
}

#[test]
fn auto_goes_past_a_dozen_while_the_roles_are_clear() {
    for roles in [13, 31, 32, 50] {
        let fitted = auto(&planted(40 * roles, roles, 16, 0.8));
        let (right, sure) = right_and_sure(&fitted, roles as usize);
        assert_eq!(fitted.theta.roles(), roles as usize);
        assert!(right > 0.99 && sure > 0.97, "{roles}: {right}, {sure} sure");
        assert!(!fitted.report.selection.unwrap().still_rising);
    }
}

#[test]
fn auto_keeps_small_groups_that_lie_apart_beside_large_ones() {
    let starts = [0, 500, 1000, 1030, 1060, 1090, 1120];
    let group = |node: u32| starts.partition_point(|&start| start <= node) - 1;
    let random = &mut random(5, 0);
    let pair = |node: u32| {
        let own = starts[group(node)]..starts[group(node) + 1];
        (node, {
            let range = if random.random_bool(0.97) { own } else { 0..1120 };
            random.random_range(range)
        })
    };
    let pairs: Vec<(u32, u32)> = (0..3).flat_map(|_| 0..1120).map(pair).collect();
    let fitted = auto(&Network::from_pairs(1120, false, &pairs, vec![]));
    let truth: Vec<usize> = (0..1120).map(group).collect();
    assert_eq!(fitted.theta.roles(), 6);
    assert!(nmi(&truth, &fitted.theta.landmarks()) > 0.95);
}

#[test]
fn no_clique_is_cut_among_thousands_alike() {
    for size in [3, 5] {
        let ends = |node: u32| (node / size * size..node).map(move |other| (other, node));
        let pairs: Vec<(u32, u32)> = (0..8000 * size).flat_map(ends).collect();
        let network = Network::from_pairs(8000 * size as usize, false, &pairs, vec![]);
        let landmarks = fit_roles(&network, 16).theta.landmarks();
        let is_cut = |clique: &&[Option<u8>]| clique.iter().any(|own| *own != clique[0]);
        assert_eq!(landmarks.chunks(size as usize).filter(is_cut).count(), 0, "cliques of {size}");
    }
}

fn category(name: &str, codes: Vec<u32>) -> Column {
    let vocabulary = ["a", "b"].map(String::from).into_iter().collect();
    Column { name: name.into(), cells: Cells::Categorical { vocabulary, codes } }
}

#[test]
fn as_few_landmarks_as_kinds_run_across_the_kinds() {
    // 40 people of two parties, and 260 bills that mostly one party signs.
    let random = &mut random(10, 0);
    let mut signer = |bill: u32| {
        2 * random.random_range(0..20) + (bill + u32::from(random.random_bool(0.05))) % 2
    };
    let pairs: Vec<(u32, u32)> =
        (0..6).flat_map(|_| 40..300).map(|bill| (signer(bill), bill)).collect();
    let kinds: Vec<usize> = (0..300).map(|node| usize::from(node < 40)).collect();
    let column = category("kind", kinds.iter().map(|&kind| kind as u32).collect());
    let network = Network::from_pairs(300, false, &pairs, vec![column]);
    let fitted = fit_roles(&network, 2);
    assert!(right_and_sure(&fitted, 2).0 > 0.97);
    assert!(fitted.report.notes[0].contains("joins the nodes of all kinds"));

    let named = FitParams { mode: Some("kind".into()), ..params(&network, 2) };
    assert!(nmi(&kinds, &fit(&network, &named, &Unwatched).unwrap().theta.landmarks()) > 0.99);
}

#[test]
fn kinds_with_no_roles_within_them_are_the_landmarks() {
    let random = &mut random(11, 0);
    let pairs: Vec<(u32, u32)> =
        (0..6).flat_map(|_| 40..300).map(|bill| (random.random_range(0..40), bill)).collect();
    let kinds: Vec<usize> = (0..300).map(|node| usize::from(node < 40)).collect();
    let column = category("kind", kinds.iter().map(|&kind| kind as u32).collect());
    let fitted = fit_roles(&Network::from_pairs(300, false, &pairs, vec![column]), 2);
    assert!(nmi(&kinds, &fitted.theta.landmarks()) > 0.99);
    assert_eq!(fitted.params.mode.as_deref(), Some("kind"));
    let notes = fitted.report.notes.iter().filter(|note| note.contains("kinds of node"));
    assert!(notes.map(|note| note.contains("no clear roles within them")).eq([true]));
}

/// Belief propagation is exact on trees, here on stars of three leaves and paths of four nodes.
#[test]
fn on_trees_posteriors_and_entropy_are_those_of_brute_force() {
    let (random, mut pairs, mut roles) = (&mut random(3, 0), Vec::new(), Vec::<bool>::new());
    for node in 0..2000_u32 {
        let parent = if node % 8 < 4 { node / 4 * 4 } else { node - 1 };
        pairs.extend((node % 4 > 0).then_some((parent, node)));
        let inherited = if node % 4 > 0 { roles[parent as usize] } else { random.random() };
        roles.push(inherited ^ random.random_bool(0.1));
    }
    let mut hint = |name: &str| {
        category(
            name,
            roles.iter().map(|&role| u32::from(role ^ random.random_bool(0.25))).collect(),
        )
    };
    let network = Network::from_pairs(2000, false, &pairs, vec![hint("a"), hint("b"), hint("c")]);
    let watch = Watch::new(&Unwatched);
    let evidence = Evidence::new(watch, &network, &params(&network, 2)).unwrap();
    let mut search = Search::new(watch, &evidence, 0);
    let found = search.best(2).unwrap();

    let (stride, mut odds) = (found.posteriors.stride(), None);
    let mut logs = found.counts.log_sizes(stride).repeat(2000);
    for ((term, tally), &weight) in
        evidence.terms.iter().zip(&found.counts.tallies).zip(&search.weights)
    {
        let predictor = term.predictor(tally, weight);
        predictor.add(0..2000, &found.posteriors, &vec![0.0; logs.len()], &mut logs);
        if term.kind() == EvidenceKind::Links {
            odds = predictor.pair_rates().map(|rates| rates.odds.clone());
        }
    }
    let (odds, mut positions) = (odds.unwrap(), vec![0; 2000]);
    evidence.nodes.iter().enumerate().for_each(|(at, &node)| positions[node as usize] = at);
    let (mut entropy, mut error) = (0.0, 0.0);
    for (tree, links) in positions.chunks(4).zip(pairs.chunks(3)) {
        let role = |roles: usize, node: u32| roles >> (node % 4) & 1;
        let mut chances: [f32; 16] = std::array::from_fn(|roles| {
            let alone =
                tree.iter().zip(0..).map(|(at, node)| logs[at * stride + role(roles, node)]);
            let linked = links.iter().map(|&(u, v)| odds.row(role(roles, u))[role(roles, v)]);
            alone.chain(linked).sum::<f32>().exp()
        });
        let total: f32 = chances.iter().sum();
        chances.iter_mut().for_each(|chance| *chance /= total);
        entropy -= chances.iter().map(|chance| f64::from(chance * chance.ln())).sum::<f64>();
        for (&at, node) in tree.iter().zip(0..) {
            let second =
                (0..16).filter(|&roles| role(roles, node) == 1).map(|roles| chances[roles]);
            error += (second.sum::<f32>() - found.posteriors.row(at)[1]).abs() / 2000.0;
        }
    }
    assert!(entropy > 200.0 && error < 0.01, "{entropy} nats, posteriors off by {error}");
    assert!((found.counts.entropy / entropy - 1.0).abs() < 0.03, "{}", found.counts.entropy);
}
