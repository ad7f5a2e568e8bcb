use std::ops::Range;

use netland_network::{LinkRecord, NumberUnit, Update};
use rand::Rng;

use super::*;
use crate::fit::tests::tiers::with_degrees;
use crate::fit::{Unwatched, fit, merge, random, refit};
use crate::model::{FitParams, LandmarkCount, MergeParams, PinSource, Steering};

/// Each of the `sources` starts `links` links, of which five in six stay within its role.
fn draw(
    seed: u64,
    sources: Range<usize>,
    nodes: usize,
    links: usize,
    role: impl Fn(usize) -> usize,
) -> Vec<(u32, u32)> {
    let (mut random, mut pairs) = (random(seed, 0), Vec::new());
    for source in sources.flat_map(|source| std::iter::repeat_n(source, links)) {
        let anybody = random.random_bool(1.0 / 6.0);
        let mut drawn = std::iter::repeat_with(|| random.random_range(0..nodes));
        let target =
            drawn.find(|&other| other != source && (anybody || role(other) == role(source)));
        pairs.push((source as u32, target.unwrap() as u32));
    }
    pairs
}

fn plain(nodes: usize, pairs: &[(u32, u32)]) -> Network {
    let mut pairs: Vec<_> = pairs.iter().map(|&(a, b)| (a.min(b), a.max(b))).collect();
    pairs.sort_unstable();
    pairs.dedup();
    Network::from_pairs(nodes, false, &pairs, Vec::new())
}

/// Every twentieth node moves on in period 4.
fn drifting(node: usize, period: usize) -> usize {
    (node + usize::from(node.is_multiple_of(20) && period >= 4)) % 3
}

fn log(periods: Range<usize>) -> Network {
    let links = periods.flat_map(|period| {
        let (pairs, time) =
            (draw(period as u64, 0..300, 300, 4, |node| drifting(node, period)), period as f64);
        pairs.into_iter().map(move |(source, target)| LinkRecord {
            source,
            target,
            link_type: 0,
            weight: 1.0,
            start: time,
            end: time,
        })
    });
    Network::from_records(300, false, NumberUnit::Plain, links.collect())
}

fn fitted(network: &Network, params: FitParams) -> Fitted {
    fit(network, &FitParams { landmarks: LandmarkCount::Fixed(3), ..params }, &Unwatched).unwrap()
}

fn updated(earlier_network: &Network, earlier: &Fitted, sent: Network) -> (Network, Fitted) {
    let (addition, _) =
        Addition::new(earlier_network, &Update { network: sent, described: Vec::new() }, &[]);
    let network = earlier_network.extended(std::slice::from_ref(&addition));
    let growth = Growth { earlier, earlier_network, addition: &addition, network: &network };
    let fitted = update(growth, &Unwatched).unwrap();
    (network, fitted)
}

fn first_map() -> (Network, Fitted) {
    let network = plain(300, &draw(1, 0..300, 300, 6, |node| node % 3));
    let fitted = fitted(&network, FitParams::default());
    (network, fitted)
}

fn report(fitted: &Fitted) -> &UpdateReport {
    fitted.report.update.as_ref().unwrap()
}

#[test]
fn newcomers_join_their_roles_and_the_others_keep_their_numbers() {
    let (network, first) = first_map();
    let (grown, second) =
        updated(&network, &first, plain(330, &draw(2, 300..330, 330, 6, |node| node % 3)));
    let (before, after) = (first.theta.landmarks(), second.theta.landmarks());
    assert_eq!(after[..300], before);
    assert!((300..330).filter(|&node| after[node] == before[node % 3]).count() >= 29);
    assert!((0..300).filter(|&node| first.theta.row(node) == second.theta.row(node)).count() > 270);
    assert!(report(&second).born.is_empty() && !report(&second).fresh_fit.unwrap().is_better);
    let fresh = fitted(&grown, FitParams::default()).report.link_log_likelihood;
    assert!(second.report.link_log_likelihood > 1.02 * fresh, "{fresh}");
}

#[test]
fn a_newcomer_with_one_link_joins_its_neighbour_and_not_those_who_have_few_links() {
    let role = |node: usize| node / 100;
    let pairs = [draw(1, 0..200, 300, 10, role), draw(2, 200..300, 300, 1, role)].concat();
    // The others' stray links would give the quiet role many.
    let is_kept = |&(a, b): &(u32, u32)| a >= 200 || b < 200;
    let network = plain(300, &Vec::from_iter(pairs.into_iter().filter(is_kept)));
    let first = fitted(&network, FitParams::default());
    let after = updated(&network, &first, plain(302, &[(300, 5), (301, 105)])).1.theta.landmarks();
    assert!(after[5] != after[105] && after[300..] == [after[5], after[105]], "{after:?}");
}

#[test]
fn a_newcomer_joins_its_neighbours_in_a_period_in_which_no_other_landmark_has_links() {
    let network = log(0..3);
    let first = fitted(&network, FitParams { period: "1".parse().ok(), ..FitParams::default() });
    for (role, links) in [0, 1, 2].into_iter().flat_map(|role| [(role, 1), (role, 3), (role, 8)]) {
        let spells: Vec<_> = (0..links).map(|at| (300, role + 3 * at, 3.0, 3.0)).collect();
        let sent = Network::from_spells(301, false, NumberUnit::Plain, &spells);
        let after = updated(&network, &first, sent).1.theta.landmarks();
        assert_eq!(after[300], after[role as usize], "{links} links to role {role}");
    }
}

#[test]
fn a_change_that_later_links_undo_is_reported() {
    let network = log(0..3);
    let first = fitted(&network, FitParams { period: "1".parse().ok(), ..FitParams::default() });
    let meetings = |others: Vec<u32>| {
        let record = |target| LinkRecord {
            source: 0,
            target,
            link_type: 0,
            weight: 1.0,
            start: 2.0,
            end: 2.0,
        };
        Network::from_records(
            300,
            false,
            NumberUnit::Plain,
            others.into_iter().map(record).collect(),
        )
    };
    let (network, second) = updated(&network, &first, meetings((1..90).step_by(3).collect()));
    let third = updated(&network, &second, meetings((3..300).step_by(3).collect())).1;
    let [made, undone] = [&second, &third].map(report);
    assert_eq!((made.changes, made.withdrawn_changes, made.periods), (1, 0, 0));
    assert_eq!((undone.changes, undone.withdrawn_changes), (0, 1));
    assert_eq!(undone.withdrawn_changers, ["0"]);
    assert_eq!(report(&updated(&network, &second, log(5..6)).1).periods, 3);
}

#[test]
fn a_node_moves_once_its_new_links_outweigh_the_old() {
    let (network, first) = first_map();
    let to_role_1 =
        |count: u32| plain(300, &Vec::from_iter((0..count).map(|other| (0, 3 * other + 1))));
    let before = first.theta.landmarks();
    assert_eq!(updated(&network, &first, to_role_1(3)).1.theta.landmarks(), before);
    let after = updated(&network, &first, to_role_1(30)).1.theta.landmarks();
    assert_eq!((after[0], &after[1..]), (before[1], &before[1..]));

    let mut pins = vec![None; 300];
    pins[0] = Some(PinSource::Node);
    let pinned = Fitted { steering: Some(Steering { pins, ..Steering::default() }), ..first };
    let held = updated(&network, &pinned, to_role_1(30)).1;
    assert!(held.is_pinned(0) && held.theta.landmarks() == before);
}

#[test]
fn newcomers_of_a_new_role_are_a_new_landmark() {
    let (network, first) = first_map();
    let role = |node: usize| if node >= 330 { 3 } else { node % 3 };
    for nodes in [350, 430] {
        let second =
            updated(&network, &first, plain(nodes, &draw(2, 300..nodes, nodes, 6, role))).1;
        let after = second.theta.landmarks();
        assert_eq!(
            (&report(&second).born[..], &after[..300]),
            (&[3][..], &first.theta.landmarks()[..])
        );
        assert!(
            (300..nodes).filter(|&node| (after[node] == Some(3)) != (role(node) == 3)).count() <= 2
        );
    }
}

#[test]
fn many_newcomers_of_the_old_roles_are_none() {
    let (network, first) = first_map();
    let second =
        updated(&network, &first, plain(450, &draw(2, 300..450, 450, 6, |node| node % 3))).1;
    assert_eq!(second.theta.roles(), 3);
}

#[test]
fn a_fresh_fit_is_advised_once_the_roles_are_others() {
    let (network, first) = first_map();
    let other_roles = plain(300, &draw(2, 0..300, 300, 5, |node| node / 100));
    let (network, second) = updated(&network, &first, other_roles);
    let third =
        updated(&network, &second, plain(300, &draw(3, 0..300, 300, 5, |node| node / 100))).1;
    assert!(report(&third).fresh_fit.unwrap().is_better, "{:?}", report(&third));
}

#[test]
fn periods_with_no_new_link_stay_as_they_were() {
    let by_length = FitParams { period: "1".parse().ok(), ..FitParams::default() };
    for params in [by_length, FitParams { periods: Some(3), ..FitParams::default() }] {
        let mut network = log(1..4);
        let mut map = fitted(&network, params);
        for period in [4, 5, 0] {
            let earlier = map.history.clone().unwrap();
            (network, map) = updated(&network, &map, log(period..period + 1));
            let (history, shift) = (map.history.as_ref().unwrap(), usize::from(period == 0));
            for node in 0..300 {
                assert!(
                    earlier
                        .path(node)
                        .all(|(at, own)| history.landmark_in(node, at + shift) == Some(own))
                );
            }
        }
        let history = map.history.as_ref().unwrap();
        assert_eq!(history.calendar.labels, ["0", "1", "2", "3", "4", "5"]);
        let is_right = |&node: &usize| {
            history.landmark_in(node, 5) == history.landmark_in(3 + drifting(node, 5), 1)
        };
        assert!((0..300).filter(is_right).count() >= 296);
        let joined =
            merge(&network, &map, &MergeParams { landmarks: vec![0, 1] }, &Unwatched).unwrap();
        assert_eq!(joined.history.unwrap().calendar, history.calendar);
    }
}

#[test]
fn a_warm_start_keeps_the_periods_whose_links_are_the_same() {
    let params = FitParams { period: "1".parse().ok(), ..FitParams::default() };
    let (network, longer) = (log(0..5), log(0..7));
    let first = fitted(&network, params.clone());
    let same = refit(&network, &params, &network, &first, &Unwatched).unwrap();
    assert_eq!(
        (&same.theta, &same.history, &same.confidence),
        (&first.theta, &first.history, &first.confidence)
    );
    let later = refit(&longer, &params, &network, &first, &Unwatched).unwrap().history.unwrap();
    let history = first.history.unwrap();
    assert!(
        (0..300).all(|node| history
            .path(node)
            .all(|(at, own)| later.landmark_in(node, at) == Some(own)))
    );
}

#[test]
fn any_number_of_threads_gives_the_same_update() {
    let network = log(0..3);
    let first = fitted(&network, FitParams { period: "1".parse().ok(), ..FitParams::default() });
    let [one, four] = [1, 4].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| updated(&network, &first, log(3..5)).1)
    });
    assert_eq!(one, four);
}

#[test]
fn on_a_map_of_tiers_many_links_make_a_hub_of_a_newcomer_or_of_an_old_node() {
    let network = with_degrees(&[vec![5.0; 600], vec![30.0; 400]].concat());
    let params = FitParams { landmarks: LandmarkCount::Fixed(2), ..FitParams::default() };
    let earlier = fit(&network, &params, &Unwatched).unwrap();
    let mut pairs: Vec<_> = (700..730).flat_map(|hub| [(0, hub), (1000, hub)]).collect();
    pairs.extend((700..703).map(|hub| (1001, hub)));
    let (_, later) = updated(&network, &earlier, plain(1002, &pairs));
    let (then, now) = (earlier.theta.landmarks(), later.theta.landmarks());
    assert_ne!(then[0], then[999]);
    assert_eq!([now[0], now[1000], now[1001]], [then[999], then[999], then[0]]);
}
