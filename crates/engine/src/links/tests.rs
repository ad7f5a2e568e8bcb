//! Against brute force, and against links whose cause is planted.

use netland_network::{Cells, Column, Graph, Link, LinkRecord, Network, NumberUnit};
use rand::Rng;

use super::neighbors::{Neighbors, marks};
use super::report::Holdout;
use super::walk::Walk;
use super::*;
use crate::fit::{Unwatched, fit, random};
use crate::map::fixtures::categorical;
use crate::map::{MapView, MappedNetwork, Origin, Strength, Summary};
use crate::model::{FitParams, LandmarkCount};

/// Each ordered pair is linked with its own chance.
fn draw(nodes: u32, seed: u64, chance: impl Fn(u32, u32) -> f64) -> Vec<(u32, u32)> {
    let mut random = random(seed, 0);
    let pairs = (0..nodes).flat_map(|source| (0..nodes).map(move |target| (source, target)));
    pairs.filter(|&(a, b)| a != b && random.random_bool(chance(a, b))).collect()
}

struct Case {
    network: Network,
    fitted: Fitted,
    summary: Summary,
    predictor: Predictor,
}

impl Case {
    fn new(network: Network, roles: usize) -> Self {
        let params = FitParams { landmarks: LandmarkCount::Fixed(roles), ..FitParams::default() };
        let fitted = fit(&network, &params, &Unwatched).unwrap();
        let summary = Summary::new(&network, &fitted, Origin::Fit);
        Self { predictor: learn(&network, &fitted, &Unwatched).unwrap(), network, fitted, summary }
    }

    fn map(&self) -> MappedNetwork<'_> {
        let view = MapView::new(&self.fitted, &self.summary, Strength::default());
        MappedNetwork::new(&self.network, &self.fitted, &self.summary, view)
    }

    fn report(&self) -> &LinkReport {
        &self.predictor.learned.report
    }

    fn suggested(&self, source: usize, count: usize) -> Vec<PredictedLink> {
        self.predictor
            .explain(&self.map(), &self.predictor.suggestions(&self.network, source)[..count])
    }
}

fn number(id: &str) -> u32 {
    id.parse().unwrap()
}

#[test]
fn a_walk_matches_powers_of_the_matrix_without_the_link_that_is_left_out() {
    for (directed, seed) in [(false, 1), (true, 2)] {
        let graph =
            Network::from_pairs(24, directed, &draw(24, seed, |_, _| 0.12), Vec::new()).graph;
        let neighbors = Neighbors::new(&graph, &marks(&graph, None, f64::INFINITY, (true, true)));
        let mut walk = Walk::new(24);
        for link in graph.links() {
            let rest: Vec<Link> = graph.links().filter(|other| *other != link).collect();
            let (rest, source) = (Graph::from_links(24, directed, rest), link.source as usize);
            let sends = |a: usize, b: usize| f32::from(rest.has_link(a, b));
            let joins = |a: usize, b: usize| sends(a, b).max(sends(b, a));
            let step = |from: &[f32], along: &dyn Fn(usize, usize) -> f32| -> Vec<f32> {
                let share = |a: usize| from[a] / (0..24).map(|b| joins(a, b)).sum::<f32>().max(1.0);
                (0..24).map(|b| (0..24).map(|a| share(a) * along(a, b)).sum()).collect()
            };
            walk.run(&neighbors, link.source, Some(link.target), [usize::MAX / 64; 4]);
            let check = |want: &[f32], got: &dyn Fn(walk::Reach) -> f32| {
                assert!((0..24).all(|node| (got(walk.to(node as u32)) - want[node]).abs() < 1e-5));
            };
            let mut paths: Vec<f32> = (0..24).map(|node| joins(source, node)).collect();
            for length in 0..4 {
                paths = step(&paths, &joins);
                check(&paths, &|reach| reach.paths[length]);
            }
            if directed {
                let sent: Vec<f32> = (0..24).map(|node| sends(source, node)).collect();
                check(&step(&step(&sent, &sends), &sends), &|reach| reach.chains[1]);
                let receives = |a: usize, b: usize| sends(b, a);
                check(&step(&step(&sent, &receives), &sends), &|reach| reach.peers[1]);
                let received: Vec<f32> = (0..24).map(|node| sends(node, source)).collect();
                check(&step(&step(&received, &receives), &receives), &|reach| reach.returns[1]);
            }
        }
    }
}

#[test]
fn the_best_match_a_full_sort() {
    let mut random = random(3, 0);
    let mut scored: Vec<(f32, u32)> =
        (0..500).map(|node| (random.random_range(-5..40) as f32, node)).collect();
    let best = best::Best::of(30, scored.clone());
    scored.sort_by(|a, b| b.0.total_cmp(&a.0));
    assert_eq!(best, scored[..30]);
}

#[test]
fn noise_is_called_unpredictable_though_the_map_was_fitted_to_it() {
    let case =
        Case::new(Network::from_pairs(500, false, &draw(500, 4, |_, _| 0.005), Vec::new()), 12);
    assert_eq!(case.report().verdict, Predictability::Unpredictable, "{:?}", case.report());
    assert!(case.report().summary.starts_with("Single links cannot be predicted"));
}

#[test]
fn probabilities_come_true_on_links_that_the_job_never_saw() {
    let all = draw(600, 5, |a, b| {
        if a > b {
            0.0
        } else if a / 20 == b / 20 {
            0.6
        } else {
            0.002
        }
    });
    let mut random = random(6, 0);
    let (lost, kept): (Vec<_>, Vec<_>) = all.into_iter().partition(|_| random.random_bool(0.1));
    let case = Case::new(Network::from_pairs(600, false, &kept, Vec::new()), 6);
    let (mut expected, mut found) = (0.0, 0.0);
    for node in 0..600 {
        for scored in case.predictor.suggestions(&case.network, node).iter().take(10) {
            let [a, b] = scored.pair;
            assert!(a != b && !case.network.graph.has_link(a as usize, b as usize));
            expected += scored.probability;
            found += f32::from(lost.contains(&(a.min(b), a.max(b))));
        }
    }
    assert_eq!(case.report().verdict, Predictability::Predictable);
    assert!(
        found > 1.4 * lost.len() as f32 && (expected / found).ln().abs() < 0.35,
        "{expected} {found}"
    );

    let first = &case.suggested(0, 1)[0];
    let row = |id: &str| case.network.graph.outgoing().row(number(id) as usize);
    let shared = row(&first.source).iter().filter(|node| row(&first.target).contains(node)).count();
    let stated = format!("{shared} shared neighbours, among them ");
    assert!(first.reasons.iter().any(|reason| reason.text.starts_with(&stated)), "{first:?}");
}

#[test]
fn strays_are_surprising_and_go_betweens_are_bridges() {
    let mut links = draw(300, 7, |a, b| if a < b && a % 3 == b % 3 { 0.14 } else { 0.0 });
    let strays = [(30, 61), (31, 62), (32, 63), (40, 80), (50, 90)];
    links.extend(strays);
    links.extend(
        [0, 3]
            .into_iter()
            .flat_map(|node| (0..14).map(move |other| (node, 100 + 6 * other + node))),
    );
    // Leaves and a hub, which break no pattern.
    links.extend(
        (300..330).map(|leaf| (leaf - 200, leaf)).chain((3..100).map(|other| (6, 3 * other))),
    );
    let case = Case::new(Network::from_pairs(330, false, &links, Vec::new()), 3);
    let mut first: Vec<(u32, u32)> =
        case.predictor.learned.surprising[..5].iter().map(|scored| scored.pair.into()).collect();
    first.sort_unstable();
    assert_eq!(first, strays);
    let of_one = case.predictor.surprising_among(&case.network, |pair| pair.contains(&40));
    let told = &case.predictor.explain(&case.map(), &of_one)[0];
    assert_eq!((told.target.as_str(), told.linked), ("80", true));
    assert!(told.reasons[0].text.contains("none is with"), "{told:?}");

    let mut bridges: Vec<_> =
        bridges(&case.map(), 0..2).items.iter().map(|bridge| number(&bridge.id)).collect();
    bridges.sort_unstable();
    assert_eq!(bridges, [0, 3]);
}

#[test]
fn a_hub_that_anyone_may_link_to_does_not_head_the_surprising() {
    let mut links = draw(900, 15, |a, b| if a < b && a % 3 == b % 3 { 0.04 } else { 0.0 });
    let strays = [(30, 61), (31, 62), (32, 63)];
    // Each hub has its whole group, and two nodes of another.
    links.extend((3..900).map(|node| (node % 3, node)).chain(strays));
    links.extend((0..3).flat_map(|hub| [(hub, 100 + hub), (hub, 200 + hub)]));
    let case = Case::new(Network::from_pairs(900, false, &links, Vec::new()), 3);
    let mut first: Vec<(u32, u32)> =
        case.predictor.learned.surprising[..3].iter().map(|scored| scored.pair.into()).collect();
    first.sort_unstable();
    assert_eq!(first, strays);
}

#[test]
fn where_no_link_has_a_shared_neighbour_lacking_one_is_no_reason() {
    let mut links =
        draw(200, 16, |a, b| if a < 100 && b >= 100 && a % 2 == b % 2 { 0.3 } else { 0.0 });
    links.push((0, 101));
    let case = Case::new(Network::from_pairs(200, false, &links, Vec::new()), 4);
    let told = &case.predictor.explain(&case.map(), &case.predictor.learned.surprising[..1])[0];
    assert_eq!((told.source.as_str(), told.target.as_str()), ("0", "101"));
    assert!(told.reasons.iter().all(|reason| reason.evidence == "roles"), "{told:?}");
}

#[test]
fn a_small_network_lists_no_hopeless_pairs_and_links_back_are_a_baseline() {
    let mut random = random(17, 0);
    let mut links = Vec::new();
    for (a, b) in draw(40, 18, |a, b| if a < b && a / 20 == b / 20 { 0.4 } else { 0.0 }) {
        links.extend([(a, b), (b, a)].into_iter().filter(|_| random.random_bool(0.95)));
    }
    let case = Case::new(Network::from_pairs(40, true, &links, Vec::new()), 2);
    let missing = &case.predictor.learned.missing;
    assert!(missing.len() > 5 && missing.iter().all(|own| own.pair[0] / 20 == own.pair[1] / 20));
    let back = case.report().baselines.iter().find(|own| own.name == Baseline::LinkBack).unwrap();
    assert!((0.75..0.95).contains(&back.recall), "{back:?}");
}

#[test]
fn twins_head_the_missing_links_among_more_nodes_than_get_a_brief_look() {
    // Triples share eight neighbours, and link to each other but for ten pairs.
    let (mut random, mut links) = (random(19, 0), Vec::new());
    for first in (0..900).step_by(3) {
        for _ in 0..8 {
            let shared = random.random_range(900..12_000);
            links.extend((0..3).map(|member| (first + member, shared)));
        }
        links.extend([(first, first + 1), (first, first + 2)]);
        links.extend((first >= 30).then_some((first + 1, first + 2)));
    }
    links.extend((900..12_000).map(|node| (node, random.random_range(900..12_000))));
    let case = Case::new(Network::from_pairs(12_000, false, &links, Vec::new()), 2);
    let first = &case.predictor.learned.missing[..20];
    let twins = first.iter().filter(|own| own.pair.iter().all(|&node| node < 30));
    assert_eq!(twins.count(), 10, "{first:?}");
}

#[test]
fn suggestions_heed_direction_kinds_and_types() {
    // Each of 200 people links to some of the 100 films in their own genre, by one type for each genre.
    let pairs =
        draw(300, 8, |a, b| if a < 200 && b >= 200 && a % 10 == b % 10 { 0.4 } else { 0.0 });
    let record = |(source, target): (u32, u32)| LinkRecord {
        source,
        target,
        link_type: (source % 2) as u8,
        weight: 1.0,
        start: 0.0,
        end: 0.0,
    };
    let mut network = Network::from_records(
        300,
        true,
        NumberUnit::Plain,
        pairs.into_iter().map(record).collect(),
    );
    network.columns.push(categorical("kind", &["person", "film"], (0..300).map(|node| node / 200)));
    let case = Case::new(network, 4);
    assert_eq!(case.report().holdout, Holdout::Random, "all times are equal");
    for link in case.predictor.explain(&case.map(), &case.predictor.learned.missing[..200]) {
        let [source, target] = [&link.source, &link.target].map(|id| number(id));
        assert!(source < 200 && target >= 200 && source % 10 == target % 10, "{link:?}");
        assert_eq!(link.types, [(source % 2).to_string()]);
    }
    assert!(case.report().chance >= 0.1, "a guess is ten of the 100 films");
    assert_eq!(case.predictor.suggestions(&case.network, 250), []);
    assert_eq!(case.predictor.scores(&case.network, &[[0, 10]])[0].probability, 0.0);
}

#[test]
fn words_and_vectors_find_links_that_no_path_shows() {
    let links = draw(800, 9, |a, b| if a < b && a / 4 == b / 4 { 0.3 } else { 0.0 });
    let texts =
        (0..800).map(|node| format!("a note on topic{} by author{}", node / 4, node % 7)).collect();
    let centre = |node: usize| -> Vec<f32> {
        let mut random = random(10, node as u64 / 4);
        (0..12).map(|_| random.random_range(-1.0..1.0)).collect()
    };
    let centres: Vec<Vec<f32>> = (0..800).map(centre).collect();
    let vectors =
        netland_network::Vectors::from_cells(12, centres.iter().map(|own| Some(&own[..])));
    for (cells, reason) in
        [(Cells::Text(texts), "“topic"), (Cells::Vector(vectors), "Alike in about")]
    {
        let case = Case::new(
            Network::from_pairs(800, false, &links, vec![Column { name: "about".into(), cells }]),
            2,
        );
        assert!(
            case.report().recall > 0.95 && case.report().baselines[0].name == Baseline::Columns
        );
        let alone = (0..800).find(|&node| case.network.graph.degree(node) == 0).unwrap();
        for link in case.suggested(alone, 3) {
            assert_eq!(number(&link.target) as usize / 4, alone / 4);
            assert!(link.reasons.iter().any(|own| own.text.contains(reason)), "{link:?}");
        }
    }
}

#[test]
fn with_times_it_learns_what_comes_next_and_not_what_used_to() {
    // Nodes first link within their team of 20, and then within their floor of 40.
    let early = draw(400, 11, |a, b| if a < b && a / 20 == b / 20 { 0.4 } else { 0.0 });
    let late =
        draw(400, 12, |a, b| if a < b && a / 40 == b / 40 && a / 20 != b / 20 { 0.3 } else { 0.0 });
    let mut random = random(13, 0);
    let mut spells = Vec::new();
    for (links, start) in [(early, 0.0), (late, 1.0)] {
        let timed = |(a, b)| (a, b, start + random.random::<f64>());
        spells.extend(links.into_iter().map(timed).map(|(a, b, time)| (a, b, time, time)));
    }
    let mut network = Network::from_spells(400, false, NumberUnit::Plain, &spells);
    let teams: Vec<String> = (0..20).map(|team| format!("t{team}")).collect();
    network.columns.push(categorical(
        "team",
        &teams.iter().map(String::as_str).collect::<Vec<_>>(),
        (0..400).map(|node| node / 20),
    ));
    let case = Case::new(network, 10);
    assert_eq!(case.report().holdout, Holdout::Latest);
    let crosses = |scored: &&Scored| {
        scored.pair[0] / 40 == scored.pair[1] / 40 && scored.pair[0] / 20 != scored.pair[1] / 20
    };
    assert!(case.predictor.learned.missing[..200].iter().filter(crosses).count() >= 195);
}

#[test]
fn any_number_of_threads_learns_the_same_and_a_stored_copy_answers_alike() {
    let links = draw(1100, 14, |a, b| if a / 10 == b / 10 { 0.3 } else { 0.0005 });
    let case = Case::new(Network::from_pairs(1100, true, &links, Vec::new()), 3);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(5).build().unwrap();
    let again = pool.install(|| learn(&case.network, &case.fitted, &Unwatched)).unwrap();
    assert!(again.learned == case.predictor.learned);
    let stored = serde_json::from_str(&serde_json::to_string(&again.learned).unwrap()).unwrap();
    let read = Predictor::new(&case.network, &case.fitted, stored).unwrap();
    assert_eq!(read.suggestions(&case.network, 7), case.predictor.suggestions(&case.network, 7));
}

#[test]
fn a_star_a_clique_and_a_matching_give_finite_answers() {
    let star: Vec<_> = (1..30).map(|leaf| (0, leaf)).collect();
    let matching: Vec<_> = (0..20).map(|pair| (2 * pair, 2 * pair + 1)).collect();
    for (nodes, links) in [(30, star), (8, draw(8, 0, |_, _| 1.0)), (40, matching)] {
        for directed in [false, true] {
            let case = Case::new(Network::from_pairs(nodes, directed, &links, Vec::new()), 2);
            let Learned { missing, surprising, .. } = &case.predictor.learned;
            let text = serde_json::to_string(&case.predictor.learned).unwrap();
            assert!(!text.contains("null"), "{:?}", case.report());
            let told = case.predictor.explain(&case.map(), &[&missing[..], surprising].concat());
            assert!(told.iter().all(|link| !link.reasons.is_empty()));
        }
    }
    assert!(check_size(19).is_err());
}
