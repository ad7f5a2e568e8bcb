use std::collections::BTreeSet;
use std::sync::OnceLock;

use netland_network::{LinkRecord, Network, NumberUnit};
use rand::Rng;

use crate::fit::{Earlier, Pins, Unwatched, fit, random, steer, zoom};
use crate::map::time::{EventKind, Events};
use crate::model::{
    FitParams, Fitted, History, LandmarkCount, LinkModel, Pin, PinParams, ZoomParams,
};

const NODES: usize = 360;
const PERIODS: usize = 8;

/// A log in which each node that has a role draws `links` partners a period. `link` says, of their
/// roles and a number from 0 to 1, whether they link, and with what type and weight.
fn log(
    directed: bool,
    links: usize,
    role: impl Fn(usize, usize) -> Option<usize>,
    link: impl Fn(usize, usize, f64) -> Option<(u8, f64)>,
) -> Network {
    let (mut random, mut records) = (random(3, 0), Vec::new());
    for (period, source) in
        (0..PERIODS).flat_map(|period| (0..NODES).map(move |node| (period, node)))
    {
        let Some(from) = role(source, period) else { continue };
        let drawn = std::iter::repeat_with(|| {
            let target = random.random_range(0..NODES);
            let to = role(target, period).filter(|_| target != source)?;
            let ((link_type, weight), time) = (link(from, to, random.random())?, period as f64);
            let (source, target) = (source as u32, target as u32);
            Some(LinkRecord { source, target, link_type, weight, start: time, end: time })
        });
        records.extend(drawn.flatten().take(links));
    }
    Network::from_records(NODES, directed, NumberUnit::Plain, records)
}

fn within(from: usize, to: usize, luck: f64) -> Option<(u8, f64)> {
    (from == to || luck < 0.08).then_some((0, 1.0))
}

/// Three roles. Every twentieth node moves on in period 4, and each node misses a period in five.
fn drifting(node: usize, period: usize) -> Option<usize> {
    let role = node % 3 + usize::from(node.is_multiple_of(20) && period >= 4);
    (!(node / 3 + period).is_multiple_of(5)).then_some(role % 3)
}

fn params(landmarks: LandmarkCount) -> FitParams {
    FitParams { landmarks, period: "1".parse().ok(), ..FitParams::default() }
}

fn fitted(network: &Network, roles: usize) -> Fitted {
    fit(network, &params(LandmarkCount::Fixed(roles)), &Unwatched).unwrap()
}

fn history(fitted: &Fitted) -> &History {
    fitted.history.as_ref().unwrap()
}

/// The share of the appearances that are in the commonest landmark of their role, which is no other role's.
fn accuracy(history: &History, role: impl Fn(usize, usize) -> Option<usize>) -> f64 {
    let mut counts = [[0; 12]; 4];
    for node in 0..NODES {
        history
            .path(node)
            .for_each(|(period, landmark)| counts[role(node, period).unwrap()][landmark] += 1);
    }
    let commonest = |row: &[usize; 12]| (0..12).max_by_key(|&landmark| row[landmark]).unwrap();
    let right = |landmark| {
        counts.iter().filter(|row| commonest(row) == landmark).map(|row| row[landmark]).max()
    };
    (0..12).filter_map(right).sum::<usize>() as f64 / history.landmarks.len() as f64
}

fn assert_follows_the_drift(fitted: &Fitted) {
    let history = history(fitted);
    assert!(accuracy(history, drifting) > 0.98, "{}", accuracy(history, drifting));
    let said: BTreeSet<u32> = history.changes.iter().map(|change| change.node).collect();
    let moved: BTreeSet<u32> = (0..NODES as u32).step_by(20).collect();
    assert!(said.symmetric_difference(&moved).count() <= 3, "{said:?}");
    assert!(history.changes.is_sorted_by_key(|change| change.log_doubt));
    assert!(history.changes.iter().all(|change| change.confidence() >= 0.5));
}

#[test]
fn moves_are_found_and_absences_are_none() {
    for directed in [false, true] {
        let fitted = fitted(&log(directed, 3, drifting, within), 3);
        assert_follows_the_drift(&fitted);
        let history = history(&fitted);
        for (node, home) in fitted.theta.landmarks().into_iter().enumerate() {
            let periods: Vec<usize> = history.path(node).map(|(period, _)| period).collect();
            assert_eq!(
                periods,
                (0..PERIODS).filter(|&t| drifting(node, t).is_some()).collect::<Vec<_>>()
            );
            assert!(history.landmarks[history.appearances(node)].contains(&home.unwrap()));
        }
    }
}

#[test]
fn moves_that_only_types_or_weights_show_are_found() {
    let typed = log(false, 5, drifting, |from, to, luck| {
        Some((u8::from((from == to) == (luck < 0.95)), 1.0))
    });
    assert_follows_the_drift(&fitted(&typed, 3));
    let weighed = log(false, 5, drifting, |from, to, luck| {
        Some((0, 1e-3 * (luck + f64::from(from == to) + 0.1)))
    });
    assert_follows_the_drift(&fitted(&weighed, 3));
}

#[test]
fn how_readily_nodes_change_is_learned() {
    let restless =
        |node: usize, period: usize| Some((node + usize::from(period == node / 3 % 8)) % 3);
    let rate = |role: &dyn Fn(usize, usize) -> Option<usize>| {
        history(&fitted(&log(false, 5, role, within), 3)).change_rate
    };
    let still = fitted(&log(false, 2, |node, _| Some(node % 3), within), 3);
    assert!(history(&still).changes.is_empty() && history(&still).change_rate < 0.005);
    let (seldom, often) = (rate(&drifting), rate(&restless));
    assert!(
        (0.004..0.014).contains(&seldom) && (0.18..0.32).contains(&often),
        "{seldom} and {often}"
    );
}

#[test]
fn a_landmark_is_born_and_another_dies() {
    let split = |node: usize, period: usize| {
        Some(if node.is_multiple_of(6) && period >= 4 { 3 } else { node % 3 })
    };
    for role in
        [&split as &dyn Fn(usize, usize) -> _, &|node, period| split(node, PERIODS - 1 - period)]
    {
        let fitted = fitted(&log(false, 4, role, within), 4);
        assert!(accuracy(history(&fitted), role) > 0.99, "{}", accuracy(history(&fitted), role));
        let homes: BTreeSet<_> = fitted.theta.landmarks().into_iter().collect();
        assert_eq!(homes.len(), 4);
        let events = Events::new(history(&fitted), 4);
        let told: Vec<_> = events.all.iter().map(|event| (event.kind, event.periods)).collect();
        let kind = if role(0, 0) == Some(3) { EventKind::Merge } else { EventKind::Split };
        assert_eq!(told, [(kind, [4, 4])]);
        assert!(events.all[0].nodes >= 58 && events.lone(history(&fitted)).count() <= 2);
    }
}

#[test]
fn a_landmark_of_nodes_that_come_or_go_is_born_or_dies() {
    let role = |node: usize, period: usize| {
        Some(node % 4).filter(|&role| (role != 2 || period >= 3) && (role != 3 || period < 6))
    };
    let fitted = fitted(&log(false, 4, role, within), 4);
    let events = Events::new(history(&fitted), 4).all;
    let told: Vec<_> = events.iter().map(|event| (event.kind, event.periods[0])).collect();
    assert_eq!(told, [(EventKind::Birth, 3), (EventKind::Death, 6)]);
}

#[test]
fn a_change_that_rests_on_two_links_is_not_sure() {
    let role = |node: usize, period: usize| (node > 0 || period > 0).then_some(node % 3);
    let mut links: Vec<_> = log(false, 6, role, |from, to, _| (from == to).then_some((0, 1.0)))
        .records
        .unwrap()
        .iter()
        .collect();
    links.extend([1, 4].map(|target| LinkRecord {
        source: 0,
        target,
        link_type: 0,
        weight: 1.0,
        start: 0.0,
        end: 0.0,
    }));
    let fitted = fitted(&Network::from_records(NODES, false, NumberUnit::Plain, links), 3);
    let [change] = history(&fitted).changes[..] else { panic!("node 0 alone changes") };
    assert!(change.node == 0 && change.confidence() < 0.7, "{change:?}");
}

#[test]
fn links_that_suit_another_landmark_better_do_not_make_a_change_sure() {
    // Roles 0 and 1 also link to each other. Node 0 first meets four of one and three of the other.
    let role = |node: usize, period: usize| (node > 0 || period > 0).then_some((node + 2) % 4);
    let link = |from: usize, to: usize, luck: f64| {
        (from == to || (from + to == 1 && luck < 0.5)).then_some((0, 1.0))
    };
    let mut links: Vec<_> = log(false, 6, role, link).records.unwrap().iter().collect();
    let first =
        LinkRecord { source: 0, target: 0, link_type: 0, weight: 1.0, start: 0.0, end: 0.0 };
    links.extend([2, 6, 10, 14, 3, 7, 11].map(|target| LinkRecord { target, ..first }));
    let fitted = fitted(&Network::from_records(NODES, false, NumberUnit::Plain, links), 4);
    let change = history(&fitted).changes.iter().find(|change| change.node == 0).unwrap();
    assert!((0.75..0.9).contains(&change.confidence()), "{change:?}");
}

#[test]
fn a_lone_move_is_listed_before_those_of_a_crowd() {
    let role = |node: usize, period: usize| {
        let has_moved = (node.is_multiple_of(6) && period >= 4) || (node == 1 && period >= 6);
        Some((node + usize::from(has_moved)) % 3)
    };
    let fitted = fitted(&log(false, 8, role, within), 3);
    let changes = &history(&fitted).changes;
    assert!(changes.len() > 60 && changes[0].node == 1, "{changes:?}");
}

#[test]
fn nodes_that_move_together_are_no_landmark_of_their_own() {
    let role = |node: usize, period: usize| {
        Some(if node.is_multiple_of(6) && period >= 4 { 1 } else { node % 3 })
    };
    let fitted =
        fit(&log(false, 5, role, within), &params(LandmarkCount::Auto), &Unwatched).unwrap();
    assert_eq!(fitted.theta.roles(), 3);
    assert_eq!(fitted.report.selection.as_ref().unwrap().chosen, 3);
    assert!(accuracy(history(&fitted), role) > 0.99);
}

#[test]
fn a_zoom_divides_one_landmarks_history_and_keeps_the_rest() {
    let network = log(false, 4, drifting, within);
    let parent = fitted(&network, 2);
    let size = |k| history(&parent).landmarks.iter().filter(|&&landmark| landmark == k).count();
    let larger = u8::from(size(1) > size(0));
    let zoom_params = ZoomParams { landmark: larger.into(), into: 2, beta: None };
    let child = zoom(&network, &parent, &zoom_params, &Unwatched).unwrap();
    let undone = history(&child)
        .landmarks
        .iter()
        .map(|&landmark| if landmark == 2 { larger } else { landmark });
    assert_eq!(undone.collect::<Vec<_>>(), history(&parent).landmarks);
    assert!(accuracy(history(&child), drifting) > 0.97);
}

#[test]
fn a_pin_changes_no_other_nodes_past_and_its_own_returns_once_it_is_released() {
    let (network, names) = (log(false, 6, drifting, within), ["a", "b", "c"].map(String::from));
    let step = |fitted: &Fitted, pin: Option<Pin>| {
        let earlier = Earlier { network: &network, fitted, names: &names, same_network: true };
        let request = PinParams { pins: [("20".to_owned(), pin)].into(), landmarks: None };
        let pins = Pins::new(&network, &fitted.params, &request, Some(&earlier)).unwrap();
        steer(&network, &pins, Some(&earlier), &OnceLock::new(), &Unwatched).unwrap()
    };
    let mut first = fitted(&network, 3);
    // As updates may leave it: a past that a new fit would not find.
    let past = first.history.as_mut().unwrap();
    let (odd, own) = (past.appearances(1).start, past.appearances(20));
    past.landmarks[odd] = (past.landmarks[odd] + 1) % 3;

    let home = first.theta.landmarks()[20].unwrap();
    let pinned = step(&first, Some(Pin::Index(home.into())));
    let mut expected = history(&first).landmarks.clone();
    expected[own.clone()].fill(home);
    assert_eq!(history(&pinned).landmarks, expected);
    assert!(history(&step(&pinned, None)).landmarks[own].iter().any(|&other| other != home));
}

#[test]
fn any_number_of_threads_gives_the_same_history() {
    let network =
        log(true, 3, drifting, |from, to, luck| within(from, to, luck).map(|_| (0, luck)));
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| fitted(&network, 3))
    };
    assert_eq!(on(1), on(3));
}

#[test]
fn tiny_and_odd_logs_get_a_sound_history() {
    let mut random = random(5, 0);
    for case in 0..18 {
        let nodes = random.random_range(2..9);
        let mut link = |index: usize| {
            let (source, step) = (random.random_range(0..nodes), random.random_range(1..nodes));
            let start = if index % 5 == 4 { f64::NAN } else { random.random_range(0..12).into() };
            let (end, weight) =
                (start + f64::from(random.random_range(0..3)), [1.0, 1e-300, 1e9][index % 3]);
            LinkRecord {
                source,
                target: (source + step) % nodes,
                link_type: (index % 2) as u8,
                weight,
                start,
                end,
            }
        };
        let records = (0..1 + case).map(&mut link).collect();
        let network =
            Network::from_records(nodes as usize, case % 2 == 0, NumberUnit::Plain, records);
        let landmarks =
            [LandmarkCount::Auto, LandmarkCount::Fixed(1), LandmarkCount::Fixed(9)][case % 3];
        let links = [LinkModel::Weights, LinkModel::Counts][case / 3 % 2];
        let fitted = fit(&network, &FitParams { links, ..params(landmarks) }, &Unwatched).unwrap();
        let history = history(&fitted);
        assert!(
            history.landmarks.iter().all(|&landmark| usize::from(landmark) < fitted.theta.roles())
        );
        assert!((0.0..1.0).contains(&history.change_rate), "case {case}: {}", history.change_rate);
        assert!(history.changes.iter().all(|change| (0.5..=1.0).contains(&change.confidence())));
    }
}
