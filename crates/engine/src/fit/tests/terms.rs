//! Each term against the probability of its evidence, taken one observation at a time.

use std::collections::HashMap;

use netland_network::synthetic::{Recipe, Shape};
use netland_network::{Adjacency, Graph, Link};
use rand::Rng;

use crate::fit::evidence::{Evidence, Regions};
use crate::fit::progress::Watch;
use crate::fit::search::{Partition, Spectrum};
use crate::fit::terms::{Draws, Grouping, Links, Marks, Profile, Symmetry, Term};
use crate::fit::{Unwatched, random};
use crate::model::{EvidenceKind, Rows, Structure};

const NODES: usize = 90;
const ROLES: usize = 4;

fn role(node: usize) -> usize {
    node * node / 7 % ROLES
}

/// A value below `values` that leans on `key`.
fn leaning(key: usize, values: usize, random: &mut impl Rng) -> usize {
    if random.random_bool(0.6) { key % values } else { random.random_range(0..values) }
}

/// Links as (source, target, value), each pair at most once.
fn links() -> Vec<(usize, usize, usize)> {
    let (random, mut links) = (&mut random(1, 0), Vec::new());
    for (u, v) in (0..NODES).flat_map(|u| (0..u).map(move |v| (u, v))) {
        if random.random_bool(if role(u) == role(v) { 0.4 } else { 0.1 }) {
            let (u, v) = if random.random_bool(0.5) { (u, v) } else { (v, u) };
            links.push((u, v, leaning(role(u) + role(v), 3, random)));
        }
    }
    links
}

fn link_term(structure: Structure) -> Box<dyn Term> {
    let link = |&(u, v, _): &(usize, usize, usize)| Link {
        source: u as u32,
        target: v as u32,
        weight: 1.0,
    };
    let graph = Graph::from_links(NODES, false, links().iter().map(link).collect());
    Box::new(Links::new(graph.outgoing().clone(), structure))
}

fn mark_term(symmetry: Symmetry) -> Box<dyn Term> {
    let links = links();
    let ends = |node: usize, ends: &mut Vec<(u8, u32)>| {
        for &(u, v, value) in &links {
            let opposite = match symmetry {
                Symmetry::Plain => value,
                Symmetry::Directed => value + 3,
                Symmetry::Direction => [1, 0, 2][value],
            };
            ends.extend((u == node).then_some((value as u8, v as u32)));
            ends.extend((v == node).then_some((opposite as u8, u as u32)));
        }
    };
    Box::new(Marks::new((EvidenceKind::LinkTypes, "types"), symmetry, 3, NODES, ends).unwrap())
}

/// Each node's items: one of 0 to 2, and one of 3 to 6.
fn items() -> Vec<[usize; 2]> {
    let random = &mut random(2, 0);
    (0..NODES)
        .map(|node| [leaning(role(node), 3, random), 3 + leaning(role(node), 4, random)])
        .collect()
}

fn draws(grouping: Grouping) -> Draws {
    let items = items();
    let entries =
        items.iter().zip(0..).flat_map(|(own, node)| own.map(|item| (node, item as u32, 1.0)));
    let group_of = if grouping == Grouping::Bag { [0; 7] } else { [0, 0, 0, 1, 1, 1, 1] };
    let held = Adjacency::collect(NODES, false, entries);
    let subject = (EvidenceKind::Categories, ["items".to_owned()].into());
    Draws::new(subject, grouping, &held, &group_of, |_| 0).unwrap()
}

fn draw_term(grouping: Grouping) -> Box<dyn Term> {
    Box::new(draws(grouping))
}

fn every_term() -> Vec<Box<dyn Term>> {
    let links = [Structure::Roles, Structure::Communities].map(link_term);
    let marks = [Symmetry::Plain, Symmetry::Directed, Symmetry::Direction].map(mark_term);
    links
        .into_iter()
        .chain(marks)
        .chain([Grouping::Bag, Grouping::Separate].map(draw_term))
        .collect()
}

fn counted(term: Box<dyn Term>, posteriors: Rows) -> (Evidence, Partition) {
    let evidence = Evidence::of_terms((0..NODES as u32).collect(), vec![term], None);
    let partition = Partition::new(Watch::new(&Unwatched), &evidence, posteriors).unwrap();
    (evidence, partition)
}

fn certain(role: impl Fn(usize) -> usize) -> Rows {
    Rows::from_fn(NODES, ROLES, |node, own| f64::from(role(node) == own))
}

fn unsure() -> Rows {
    Rows::from_fn(NODES, ROLES, |node, own| match (own + ROLES - role(node)) % ROLES {
        0 => 0.8,
        other => 0.2 * f64::from(other == 1 + node % 3),
    })
}

/// The log-probability of (urn, value) draws from Pólya urns that start with `prior` balls in the
/// overall shares, less that of independent draws in those shares.
fn urns(draws: &[((usize, usize), usize)], prior: f64) -> f64 {
    let (mut balls, mut totals, mut log) = (HashMap::new(), HashMap::new(), 0.0);
    for &(urn, value) in draws {
        let share = draws.iter().filter(|draw| draw.1 == value).count() as f64 / draws.len() as f64;
        let (own, all) = (
            balls.entry((urn, value)).or_insert(prior * share),
            totals.entry(urn).or_insert(prior),
        );
        log += (*own / *all / share).ln();
        (*own, *all) = (*own + 1.0, *all + 1.0);
    }
    log
}

fn assert_close(found: f64, wanted: f64, what: &str) {
    assert!((found - wanted).abs() < 5e-3 + 1e-4 * wanted.abs(), "{what}: {found}, not {wanted}");
}

#[test]
fn draws_and_marks_score_as_urns_do() {
    let (_, partition) = counted(draw_term(Grouping::Separate), certain(role));
    let column = |which: usize| {
        let draws: Vec<_> =
            items().iter().enumerate().map(|(node, own)| ((role(node), 0), own[which])).collect();
        urns(&draws, partition.counts.tallies[0].priors[which])
    };
    assert!(partition.parts[0] > 10.0);
    assert_close(partition.parts[0], column(0) + column(1), "categories");

    for symmetry in [Symmetry::Plain, Symmetry::Directed] {
        let (_, partition) = counted(mark_term(symmetry), certain(role));
        let urn = |k: usize, l: usize| {
            if symmetry == Symmetry::Plain { (k.min(l), k.max(l)) } else { (k, l) }
        };
        let draws: Vec<_> =
            links().iter().map(|&(u, v, value)| (urn(role(u), role(v)), value)).collect();
        assert_close(
            partition.parts[0],
            urns(&draws, partition.counts.tallies[0].priors[0]),
            "marks",
        );
    }
}

#[test]
fn a_groups_least_concentration_holds_in_the_whole_and_in_a_part() {
    let term = || {
        Box::new(
            draws(Grouping::Separate).at_least_as_alike(|item| [0.0, 50.0][usize::from(item >= 3)]),
        )
    };
    let (_, free) = counted(draw_term(Grouping::Separate), certain(role));
    let (whole, bound) = counted(term(), certain(role));
    let free = &free.counts.tallies[0].priors;
    assert!(free[1] < 50.0 && bound.counts.tallies[0].priors == [free[0], 50.0]);
    let part = Regions::new(1, std::iter::repeat_n(0, NODES)).evidence(&whole, 0);
    let within = Partition::new(Watch::new(&Unwatched), &part, certain(role)).unwrap();
    assert_eq!(within.counts.tallies[0].priors, [free[0], 50.0]);
}

#[test]
fn a_bag_scores_as_if_its_overall_shares_were_integrated_numerically() {
    // Role k holds the first of two items so often among its 500 members.
    let firsts = [200, 220, 235, 245, 255, 265, 280, 300];
    let item = |node: u32| u32::from(node % 500 >= firsts[node as usize / 500]);
    let held = Adjacency::collect(4000, false, (0..4000).map(|node| (node, item(node), 1.0)));
    let subject = (EvidenceKind::Words, ["words".to_owned()].into());
    let term = Draws::new(subject, Grouping::Bag, &held, &[0, 0], |_| 0).unwrap();
    let evidence = Evidence::of_terms((0..4000).collect(), vec![Box::new(term)], None);
    let roles = Rows::from_fn(4000, 8, |node, role| f64::from(node / 500 == role));
    let partition = Partition::new(Watch::new(&Unwatched), &evidence, roles).unwrap();

    let mass = |prior: f64, share: f64| {
        let rising =
            |from: f64, count: u32| libm::lgamma(from + f64::from(count)) - libm::lgamma(from);
        let urn = |&first: &u32| {
            rising(prior * share, first) + rising(prior * (1.0 - share), 500 - first)
                - rising(prior, 500)
        };
        (firsts.iter().map(urn).sum::<f64>() + 4000.0 * std::f64::consts::LN_2).exp()
    };
    let integral =
        |prior| (1..1000).map(|step| mass(prior, f64::from(step) / 1e3)).sum::<f64>().ln();
    let wanted = integral(partition.counts.tallies[0].priors[0]) - integral(1e8);
    assert!((partition.parts[0] - wanted).abs() < 0.05, "{:?}, not {wanted}", partition.parts);
}

#[test]
fn sparse_links_score_as_poisson_counts_with_their_lifts_integrated_numerically() {
    // So sparse that a pair's chance of a link is next to nothing, and it is a Poisson count.
    let (nodes, random) = (20_000, &mut random(3, 0));
    let mut link = |_| {
        let source = random.random_range(0..nodes);
        let target = random.random_range(0..nodes / 2) * 2
            + (source + u32::from(random.random_bool(0.3))) % 2;
        Link { source, target, weight: 1.0 }
    };
    let graph = Graph::from_links(nodes as usize, false, (0..3000).map(&mut link).collect());
    let term = Box::new(Links::new(graph.outgoing().clone(), Structure::Roles));
    let evidence = Evidence::of_terms((0..nodes).collect(), vec![term], None);
    let halves = Rows::from_fn(nodes as usize, 2, |node, role| f64::from(node % 2 == role));
    let partition = Partition::new(Watch::new(&Unwatched), &evidence, halves).unwrap();

    let (mut seen, all) = ([0.0; 3], graph.link_count() as f64);
    graph.links().for_each(|link| seen[(link.source % 2 + link.target % 2) as usize] += 1.0);
    let even = (2.0 * seen[0] + seen[1]) / (2.0 * all);
    let integral = |seen: f64, expected: f64, usual: f64| {
        let (rate, step) = (0.5 / usual, 1e-4);
        let prior = |lift: f64| 0.5 * (rate / lift / std::f64::consts::PI).ln() - rate * lift;
        let mass =
            |lift: f64| (prior(lift) + seen * lift.ln() - expected * (lift - 1.0)).exp() * step;
        (1..40_000).map(|index| mass(f64::from(index) * step)).sum::<f64>().ln()
    };
    let usual = &partition.counts.tallies[0].priors;
    let wanted = integral(seen[0], all * even * even, usual[0])
        + integral(seen[1], 2.0 * all * even * (1.0 - even), usual[1])
        + integral(seen[2], all * (1.0 - even).powi(2), usual[0])
        - integral(all, all, 1.0);
    assert!(
        wanted > 100.0 && (partition.parts[0] - wanted).abs() < 0.2,
        "{:?}, not {wanted}",
        partition.parts
    );
}

#[test]
fn the_change_from_a_merge_is_that_of_counting_again() {
    for index in 0..every_term().len() {
        let (evidence, before) = counted(every_term().remove(index), unsure());
        let (term, tally) = (&evidence.terms[0], &before.counts.tallies[0]);
        for (kept, gone) in [(0, 1), (3, 1), (2, 3)] {
            let mut changes = [0.0; ROLES];
            term.merge_changes(tally, kept, 1 << gone, &mut changes);
            let mut joined = unsure();
            for node in 0..NODES {
                joined.row_mut(node)[kept] += std::mem::take(&mut joined.row_mut(node)[gone]);
            }
            let (_, mut after) = counted(every_term().remove(index), joined);
            after.counts.tallies[0].priors.clone_from(&tally.priors);
            let wanted = term.score(&after.counts.tallies[0]) - before.parts[0];
            assert!(wanted.abs() > 0.05, "term {index} has nothing to lose");
            assert_close(changes[gone], wanted, &format!("term {index}, reckoned"));
            let mut added = tally.clone();
            added.merge(kept, gone);
            assert_close(
                term.score(&added) - before.parts[0],
                wanted,
                &format!("term {index}, added"),
            );
        }
    }
}

#[test]
fn a_nodes_log_probabilities_are_what_moving_it_does_to_the_score() {
    for index in 0..every_term().len() {
        let (evidence, before) = counted(every_term().remove(index), certain(role));
        let (term, tally) = (&evidence.terms[0], &before.counts.tallies[0]);
        let (mut errors, mut sizes) = (0.0, 0.0);
        for node in (0..NODES).step_by(9) {
            let other = (role(node) + 1) % ROLES;
            let moved = certain(|own| if own == node { other } else { role(own) });
            let (_, mut after) = counted(every_term().remove(index), moved);
            after.counts.tallies[0].priors.clone_from(&tally.priors);
            let slope = |at: &Partition| {
                let (mut gathered, mut logs) = (Vec::new(), Rows::zeros(1, ROLES));
                term.gather(node..node + 1, (&at.posteriors).into(), &mut gathered);
                let predictor = term.predictor(&at.counts.tallies[0], 1.0);
                predictor.add(node..node + 1, &at.posteriors, &gathered, logs.flat_mut());
                f64::from(logs.row(0)[other] - logs.row(0)[role(node)])
            };
            let wanted = term.score(&after.counts.tallies[0]) - before.parts[0];
            // A node's own links sway the rates that judge it, one way before the move and the other after.
            errors += (slope(&before).midpoint(slope(&after)) - wanted).abs();
            sizes += wanted.abs();
        }
        assert!(errors < 0.08 * sizes, "term {index}: off by {errors} in {sizes}");
    }
}

#[test]
fn the_cost_of_certain_roles_is_that_of_drawing_them_from_an_urn() {
    let (_, partition) = counted(draw_term(Grouping::Bag), certain(role));
    let (mut balls, mut log) = ([1.0; ROLES], 0.0);
    for node in 0..NODES {
        log += f64::ln(balls[role(node)] / (ROLES + node) as f64);
        balls[role(node)] += 1.0;
    }
    assert_close(partition.cost, -log, "the cost");
}

/// Few nodes sway their own counts, and many do not.
#[test]
fn nodes_that_share_rows_give_what_separate_rows_do() {
    for nodes in [NODES, 20 * NODES] {
        let (items, watch) = (items(), Watch::new(&Unwatched));
        let entries = (0..nodes)
            .flat_map(|node| items[node % NODES].map(|item| (node as u32, item as u32, 1.0)));
        let posteriors = Rows::from_fn(nodes, ROLES, |node, own| {
            0.05 + 0.8 * f64::from(role(node % NODES) == own)
        });
        // Rows with weights are never shared.
        let [shared, separate] = [false, true].map(|weighted| {
            let held = Adjacency::collect(nodes, weighted, entries.clone());
            let subject = (EvidenceKind::Categories, ["items".to_owned()].into());
            let term =
                Draws::new(subject, Grouping::Separate, &held, &[0, 0, 0, 1, 1, 1, 1], |_| 0);
            let term = term.unwrap();
            let Some(Profile::Items(held)) = term.profile() else { unreachable!() };
            assert_eq!(held.is_shared(), !weighted);
            let (matrix, copies) = ((&held.by_item, &held.rows), held.copies());
            let spectrum = Spectrum::new(watch, matrix, copies.as_deref(), 8, 4, 0).unwrap();
            let vectors = held.spread(spectrum.right_vectors(watch, 3).unwrap());
            let tally = term.tally(ndarray::Array2::zeros((0, ROLES)), &posteriors);
            let mut logs = Rows::zeros(nodes, ROLES);
            term.predictor(&tally, 1.0).add(0..nodes, &posteriors, &[], logs.flat_mut());
            let sizes = vectors.to_array::<f64>().mapv(|number| 100.0 * number.abs());
            (term.score(&tally), logs.to_array::<f64>(), sizes)
        });
        assert_close(shared.0, separate.0, "the score");
        shared.1.iter().zip(&separate.1).for_each(|(&a, &b)| assert_close(a, b, "a log"));
        shared.2.iter().zip(&separate.2).for_each(|(&a, &b)| assert_close(a, b, "a vector"));
    }
}

#[test]
fn many_nodes_are_counted_from_rounded_posteriors_nearly_as_from_exact_ones() {
    let planted =
        Recipe { roles: ROLES, attributes: 0, ..Recipe::new(Shape::Community, 20_000) }.generate();
    let (links, random) = (planted.network.graph.outgoing(), &mut random(3, 0));
    let doubts: Vec<f64> = (0..links.len()).map(|_| random.random::<f64>().powi(4) / 4.0).collect();
    let posteriors = Rows::from_fn(links.len(), ROLES, |node, role| {
        if role == planted.roles[node] { 1.0 - 3.0 * doubts[node] } else { doubts[node] }
    });
    let mut exact = ndarray::Array2::<f64>::zeros((ROLES, ROLES));
    for node in 0..links.len() {
        for (&other, (k, l)) in links.row(node).iter().flat_map(|other| {
            ndarray::indices((ROLES, ROLES)).into_iter().map(move |pair| (other, pair))
        }) {
            exact[[k, l]] += f64::from(posteriors.row(node)[k] * posteriors.row(other as usize)[l]);
        }
    }
    let term = Box::new(Links::new(links.clone(), Structure::Roles));
    let evidence = Evidence::of_terms((0..links.len() as u32).collect(), vec![term], None);
    let partition = Partition::new(Watch::new(&Unwatched), &evidence, posteriors).unwrap();
    for (found, exact) in partition.counts.tallies[0].pairs[0].iter().zip(exact) {
        assert!((found / exact - 1.0).abs() < 2e-3, "{found}, not {exact}");
    }
}
