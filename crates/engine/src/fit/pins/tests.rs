//! Pins and merges on planted networks.

use std::sync::OnceLock;

use netland_network::synthetic::{Planted, ROLE_COLUMN, Recipe, Shape};
use netland_network::{Cells, Column, MISSING, NodeIds};
use rand::Rng;

use super::*;
use crate::fit::tests::tiers::with_degrees;
use crate::fit::{Unwatched, block_model, fit, merge, random, zoom};
use crate::model::{FitParams, MergeParams, Pin, PinParams, SURE, Subject, ZoomParams};

pub fn planted(nodes: usize, roles: usize) -> Planted {
    Recipe { roles, attributes: 0, mixed: 0.0, ..Recipe::new(Shape::Community, nodes) }.generate()
}

fn params() -> FitParams {
    FitParams { ignore: vec![ROLE_COLUMN.into()], ..FitParams::default() }
}

fn by_column() -> FitParams {
    FitParams { pin_column: Some(ROLE_COLUMN.into()), ..FitParams::default() }
}

pub fn features(network: &Network) -> Features {
    let watch = Watch::new(&Unwatched);
    Features::new(watch, network, &Evidence::new(watch, network, &params()).unwrap(), 0).unwrap()
}

fn request<N: Into<String>>(pins: impl IntoIterator<Item = (usize, N)>) -> PinParams {
    let pin = |(node, name): (usize, N)| (node.to_string(), Some(Pin::Name(name.into())));
    PinParams { pins: pins.into_iter().map(pin).collect(), landmarks: None }
}

fn members(planted: &Planted, role: usize) -> impl Iterator<Item = usize> {
    (0..planted.roles.len()).filter(move |&node| planted.roles[node] == role)
}

fn steered(
    network: &Network,
    params: &FitParams,
    request: &PinParams,
    earlier: Option<&Earlier<'_>>,
) -> Fitted {
    let pins = Pins::new(network, params, request, earlier).unwrap();
    steer(network, &pins, earlier, &OnceLock::new(), &Unwatched).unwrap()
}

/// Calls the landmarks "0", "1" and so on.
fn continued(old: &Network, fitted: &Fitted, new: &Network, request: &PinParams) -> Fitted {
    let names: Vec<String> = (0..fitted.theta.roles()).map(|k| k.to_string()).collect();
    let earlier =
        Earlier { network: old, fitted, names: &names, same_network: std::ptr::eq(old, new) };
    steered(new, &fitted.params, request, Some(&earlier))
}

fn landmarks(fitted: &Fitted) -> Vec<usize> {
    fitted.theta.landmarks().into_iter().map(|k| k.map_or(usize::MAX, usize::from)).collect()
}

fn agreement(found: &[usize], truth: &[usize]) -> f64 {
    found.iter().zip(truth).filter(|(a, b)| a == b).count() as f64 / truth.len() as f64
}

fn fit_at(network: &Network, roles: usize) -> Fitted {
    fit(network, &FitParams { landmarks: LandmarkCount::Fixed(roles), ..params() }, &Unwatched)
        .unwrap()
}

#[test]
fn pins_choose_among_true_divisions() {
    let planted = planted(400, 4);
    for side in [|role: usize| role / 2, |role: usize| role % 2] {
        let truth: Vec<usize> = planted.roles.iter().map(|&role| side(role)).collect();
        let pinned = (0..4).flat_map(|role| members(&planted, role).take(2));
        let pins = request(pinned.map(|node| (node, ["a", "b"][truth[node]])));
        let found = landmarks(&steered(&planted.network, &params(), &pins, None));
        assert!(agreement(&found, &truth) > 0.95, "{}", agreement(&found, &truth));
    }
}

#[test]
fn one_pin_a_role_is_enough_for_clear_roles_on_any_number_of_threads() {
    let planted = planted(400, 4);
    let pins =
        request((0..4).map(|role| (members(&planted, role).next().unwrap(), format!("r{role}"))));
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| steered(&planted.network, &params(), &pins, None))
    });
    assert!(one == three && agreement(&landmarks(&one), &planted.roles) > 0.9);
}

#[test]
fn landmarks_beyond_the_names_are_found() {
    let planted = planted(400, 4);
    for count in [None, Some(LandmarkCount::Fixed(4))] {
        let pins = PinParams {
            landmarks: count,
            ..request(members(&planted, 2).take(4).map(|node| (node, "mine")))
        };
        let fitted = steered(&planted.network, &params(), &pins, None);
        let mine = |groups: &[usize], k| {
            groups.iter().map(|&own| usize::from(own == k)).collect::<Vec<_>>()
        };
        assert_eq!(fitted.theta.roles(), 4);
        assert!(agreement(&mine(&landmarks(&fitted), 0), &mine(&planted.roles, 2)) > 0.97);
    }
}

#[test]
fn a_name_keeps_its_largest_group_though_that_is_the_most_thinly_pinned() {
    // Group 0 is large and has both pins of "a". The pins of "b" lie in the small groups 1 and 2.
    let groups: Vec<Option<u8>> =
        (0..100_u8).map(|node| Some(node.saturating_sub(70) / 10)).collect();
    let request = request([(0, "a"), (1, "a"), (80, "b"), (81, "b"), (90, "b")]);
    let request = PinParams { landmarks: Some(LandmarkCount::Fixed(3)), ..request };
    let pins = Pins::new(&planted(100, 2).network, &params(), &request, None).unwrap();
    let (members, _) = unnamed::unnamed(&pins, &groups);
    assert_eq!([5, 85, 95].map(|node| members[node]), [None, None, Some(2)]);
}

#[test]
fn a_role_that_is_scattered_over_the_others_does_not_swallow_one_with_no_pins() {
    // Three classes, of which the last has no pins but its teacher's.
    let groups: Vec<Option<u8>> = (0..90_u8).map(|node| Some(node / 30)).collect();
    let pupils = [1, 2, 3, 31, 32, 33].map(|node| (node, ["a", "b"][node / 30]));
    let request = request(pupils.into_iter().chain([0, 30, 60].map(|node| (node, "teachers"))));
    let request = PinParams { landmarks: Some(LandmarkCount::Auto), ..request };
    let pins = Pins::new(&planted(90, 3).network, &params(), &request, None).unwrap();
    let (members, roles) = unnamed::unnamed(&pins, &groups);
    assert_eq!((roles, [5, 35, 65].map(|node| members[node])), (4, [None, None, Some(3)]));
}

#[test]
fn a_few_true_pins_are_not_doubted_and_few_nodes_are_like_none_of_them() {
    // Each name covers two roles, so a pin that is left out may have no other of its role.
    let planted = planted(400, 4);
    let (mut suspects, mut unmatched) = (0, 0);
    for draw in 0..8 {
        let side = |side| {
            let nodes = (0..400).filter(|&node| planted.roles[node] / 2 == side);
            nodes.skip(3 * draw).take(3).map(|node| (node, ["a", "b"][side])).collect::<Vec<_>>()
        };
        let pins = request([side(0), side(1)].concat());
        let steering = steered(&planted.network, &params(), &pins, None).steering.unwrap();
        suspects += steering.suspects.len();
        let is_pinned_role =
            |role| members(&planted, role).any(|node| steering.pins[node].is_some());
        let strays = steering.unmatched.iter();
        unmatched += strays.filter(|&&node| is_pinned_role(planted.roles[node as usize])).count();
    }
    assert!(suspects == 0 && unmatched < 40, "{suspects} and {unmatched}");
}

#[test]
fn a_lone_wrong_pin_on_a_fitted_map_is_suspected_and_its_release_sends_it_back() {
    let planted = planted(300, 3);
    let (network, before) = (&planted.network, fit_at(&planted.network, 3));
    let home = landmarks(&before)[7];
    let pinned =
        continued(network, &before, network, &request([(7, ((home + 1) % 3).to_string())]));
    let suspects = &pinned.steering.as_ref().unwrap().suspects;
    assert_eq!((suspects.len(), usize::from(suspects[0].likelier)), (1, home));
    let release = PinParams { pins: [("7".into(), None)].into(), landmarks: None };
    let released = continued(network, &pinned, network, &release);
    assert_eq!(landmarks(&released), landmarks(&before));
    assert!(
        released.steering.is_none() && (released.confidence[7] - before.confidence[7]).abs() < 0.05
    );
}

#[test]
fn a_column_has_its_blanks_filled_and_its_wrong_values_suspected() {
    let mut planted = planted(600, 3);
    let Cells::Categorical { codes, .. } = &mut planted.network.columns[0].cells else { panic!() };
    codes[..300].fill(MISSING);
    codes[300..305].iter_mut().for_each(|code| *code = (*code + 1) % 3);
    let fitted = steered(&planted.network, &by_column(), &PinParams::default(), None);
    let found = landmarks(&fitted);
    assert!(agreement(&found[..300], &planted.roles[..300]) > 0.97);
    assert!((300..305).all(|node| found[node] == (planted.roles[node] + 1) % 3));
    let steering = fitted.steering.unwrap();
    let caught = |suspect: &&crate::model::Suspect| {
        (300..305).contains(&suspect.node)
            && usize::from(suspect.likelier) == planted.roles[suspect.node as usize]
    };
    assert_eq!(steering.suspects.iter().take(7).filter(caught).count(), 5);
    assert!(steering.questions.iter().all(|&node| fitted.confidence[node as usize] < SURE));
}

#[test]
fn a_correction_takes_along_only_those_like_it() {
    let planted = planted(400, 4);
    let (network, before) = (&planted.network, fit_at(&planted.network, 4));
    let was = landmarks(&before);
    let moved = |request: &PinParams| {
        let after = continued(network, &before, network, request);
        let now = landmarks(&after);
        (0..400).filter(|&node| now[node] != was[node]).collect::<Vec<_>>()
    };
    assert_eq!(moved(&request([(0, was[0].to_string())])), [0_usize; 0]);
    assert_eq!(moved(&request([(0, ((was[0] + 1) % 4).to_string())])), [0]);

    // Two roles are merged, and a few pins part them again.
    let joined = [0, 1].map(|role| was[members(&planted, role).next().unwrap()]);
    let params = MergeParams { landmarks: joined.into() }.checked(4).unwrap();
    let merged = merge(network, &before, &params, &Unwatched).unwrap();
    assert_eq!(landmarks(&merged), was.iter().map(|&k| params.index_after(k)).collect::<Vec<_>>());
    assert!(merged.confidence.iter().zip(&before.confidence).all(|(now, then)| now >= then));
    let pins = request(members(&planted, 1).take(8).map(|node| (node, "new")));
    let parted = landmarks(&continued(network, &merged, network, &pins));
    let [followed, strayed] = [true, false].map(|own| {
        (0..400).filter(|&node| parted[node] == 3 && (planted.roles[node] == 1) == own).count()
    });
    assert!(followed > 50 && strayed < 10, "{followed} and {strayed}");
}

#[test]
fn a_wrong_pin_holds_through_zooms_and_into_the_next_network() {
    let planted = planted(300, 3);
    let (network, before) = (&planted.network, fit_at(&planted.network, 3));
    let elsewhere = (landmarks(&before)[7] + 1) % 3;
    let pins = request([(7, elsewhere.to_string()), (8, landmarks(&before)[8].to_string())]);
    let pinned = continued(network, &before, network, &pins);
    for (landmark, beta) in
        [(elsewhere, None), (elsewhere, Some(0.0)), ((elsewhere + 1) % 3, Some(0.0))]
    {
        let child =
            zoom(network, &pinned, &ZoomParams { landmark, into: 2, beta }, &Unwatched).unwrap();
        let now = landmarks(&child)[7];
        assert!(child.is_pinned(7) && (now == elsewhere || now == 3 && landmark == elsewhere));
    }

    let mut next = network.clone();
    let id = |node: usize| if node == 8 { "newcomer".into() } else { node.to_string() };
    next.ids = NodeIds::from_texts((0..300).map(id).collect());
    let later = continued(network, &pinned, &next, &PinParams::default());
    assert!(landmarks(&later)[7] == elsewhere && later.is_pinned(7) && !later.is_pinned(8));
    assert!(later.report.notes.iter().any(|note| note.contains("1 pinned node(s)")));
}

#[test]
fn a_columns_values_keep_their_landmarks_when_those_are_renamed_and_a_released_pin_stays_so() {
    let planted = planted(150, 3);
    let mut first = planted.network.clone();
    let Cells::Categorical { codes, .. } = &mut first.columns[0].cells else { panic!() };
    codes[..50].fill(MISSING);
    let fitted = steered(&first, &by_column(), &PinParams::default(), None);
    let release = PinParams { pins: [("60".into(), None)].into(), landmarks: None };
    let released = continued(&first, &fitted, &first, &release);
    let later = continued(&first, &released, &planted.network, &PinParams::default());
    assert_eq!((later.theta.roles(), &landmarks(&later)[..50]), (3, &planted.roles[..50]));
    assert!((0..150).all(|node| later.is_pinned(node) == (node != 60)));
}

#[test]
fn degenerate_networks_hold_their_pins() {
    let constant = Column { name: "same".into(), cells: Cells::Binary(vec![Some(true); 4]) };
    for (pairs, columns) in [(&[][..], vec![]), (&[(0, 1)], vec![]), (&[(2, 3)], vec![constant])] {
        let network = Network::from_pairs(4, true, pairs, columns);
        for (names, count) in
            [(["a", "b"], None), (["a", "a"], None), (["a", "a"], Some(1)), (["a", "b"], Some(5))]
        {
            let pins = PinParams {
                landmarks: count.map(LandmarkCount::Fixed),
                ..request([0, 1].into_iter().zip(names))
            };
            let fitted = steered(&network, &FitParams::default(), &pins, None);
            assert_eq!(landmarks(&fitted)[..2], [0, usize::from(names[1] == "b")]);
            assert!(fitted.confidence.iter().all(|sure| (0.0..=1.0).contains(sure)));
        }
    }
}

fn moved(before: &Fitted, after: &Fitted) -> Vec<usize> {
    let (was, now) = (landmarks(before), landmarks(after));
    (0..was.len()).filter(|&node| now[node] != was[node]).collect()
}

/// The first few members of each role, pinned to its number.
fn first_members(planted: &Planted, counts: &[usize]) -> PinParams {
    let pins = |(role, &count): (usize, &usize)| {
        members(planted, role).take(count).map(move |node| (node, format!("r{role:02}")))
    };
    request(counts.iter().enumerate().flat_map(pins))
}

#[test]
fn who_follows_a_move_does_not_depend_on_unrelated_pins() {
    // Twelve roles in three landmarks, so that each has parts that could follow.
    let planted = planted(600, 12);
    let (network, before) = (&planted.network, fit_at(&planted.network, 3));
    let was = landmarks(&before);
    let move_of = |role: usize| {
        let hub = members(&planted, role).max_by_key(|&node| network.graph.degree(node)).unwrap();
        (hub, ((was[hub] + 1) % 3).to_string())
    };
    let alone = moved(&before, &continued(network, &before, network, &request([move_of(0)])));
    assert!(alone.len() > 3 && alone.iter().all(|&node| planted.roles[node] == 0), "{alone:?}");

    let others: Vec<_> =
        (1..12).map(move_of).filter(|other| was[other.0] != was[alone[0]]).take(2).collect();
    let earlier = continued(network, &before, network, &request(others));
    let later = moved(&earlier, &continued(network, &earlier, network, &request([move_of(0)])));
    assert!(later.iter().all(|&node| planted.roles[node] == 0), "{later:?}");
    assert!(later.len().abs_diff(alone.len()) <= alone.len() / 4, "{later:?} and {alone:?}");
}

#[test]
fn neither_agreeing_with_a_map_nor_answering_its_doubt_makes_a_suspect() {
    let recipe = Recipe { links: 1200, attributes: 0, ..Recipe::new(Shape::Community, 400) };
    let network = &recipe.generate().network;
    let before = fit_at(network, 5);
    let was = landmarks(&before);
    let placed = || (0..400).filter(|&node| was[node] < 5);
    let agreed = request(placed().step_by(3).map(|node| (node, was[node].to_string())));
    let unsure: Vec<usize> = placed().filter(|&node| before.confidence[node] < SURE).collect();
    assert!(unsure.len() > 10);
    let answered = request(unsure.iter().map(|&node| (node, ((was[node] + 1) % 5).to_string())));
    for pins in [agreed, answered] {
        assert_eq!(continued(network, &before, network, &pins).steering.unwrap().suspects, []);
    }
}

#[test]
fn a_few_pins_for_roles_of_unequal_size_are_about_as_sure_as_they_are_right() {
    // The division that is meant cuts one role of five from the rest.
    let planted = planted(400, 5);
    let truth: Vec<usize> = planted.roles.iter().map(|&role| usize::from(role == 0)).collect();
    let (mut right, mut sure) = (0.0, 0.0);
    for draw in 0..6 {
        let side = |side: usize| {
            (0..400).filter(|&node| truth[node] == side).skip(3 * draw).take(3).collect::<Vec<_>>()
        };
        let pinned = [side(0), side(1)].concat().into_iter();
        let pins = request(pinned.map(|node| (node, ["a", "b"][truth[node]])));
        let fitted = steered(&planted.network, &params(), &pins, None);
        right += agreement(&landmarks(&fitted), &truth) / 6.0;
        sure += f64::from(fitted.confidence.iter().sum::<f32>()) / 400.0 / 6.0;
    }
    assert!(right > 0.8 && sure < right + 0.05, "{sure} sure and {right} right");
}

#[test]
fn where_the_pins_fit_two_divisions_the_nodes_on_which_those_differ_are_less_sure() {
    // Two parties and two chambers. Every pin of one party is in one chamber, so either may be meant.
    let (party, chamber) = (|node: u32| node % 2, |node: u32| node / 2 % 2);
    let random = &mut random(1, 0);
    let mut is_linked = |&(a, b): &(u32, u32)| {
        let same = [party(a) == party(b), chamber(a) == chamber(b)].map(f64::from);
        random.random_bool(0.01 + 0.1 * same[0] + 0.08 * same[1])
    };
    let pairs = (0..400).flat_map(|a| (0..a).map(move |b| (a, b)));
    let links: Vec<_> = pairs.filter(&mut is_linked).collect();
    let network = Network::from_pairs(400, false, &links, Vec::new());
    let pins = request([0, 4, 8, 3, 7, 11].map(|node| (node, ["a", "b"][node % 2])));
    let fitted = steered(&network, &FitParams::default(), &pins, None);
    let [agreed, disputed] = [true, false].map(|agree| {
        let nodes = (12..400).filter(|&node| (party(node) == chamber(node)) == agree);
        nodes.map(|node| fitted.confidence[node as usize]).sum::<f32>() / 194.0
    });
    assert!(agreed > 0.8 && disputed < agreed - 0.1, "{agreed} and {disputed}");
}

#[test]
fn the_recall_of_pins_that_are_left_out_is_that_of_the_other_nodes() {
    // With so few links, a pin is much of what its neighbours know.
    let recipe = Recipe { links: 900, attributes: 0, ..Recipe::new(Shape::Community, 500) };
    let (mut told, mut found) = (0.0, 0.0);
    for seed in 0..6 {
        let planted = Recipe { seed, ..recipe }.generate();
        let pins = first_members(&planted, &[10; 5]);
        let fitted = steered(&planted.network, &params(), &pins, None);
        let now = landmarks(&fitted);
        let free = || (0..500).filter(|&node| !fitted.is_pinned(node) && now[node] < 5);
        let right = free().filter(|&node| now[node] == planted.roles[node]).count();
        found += right as f64 / free().count() as f64 / 6.0;
        let accuracy = fitted.steering.unwrap().accuracy();
        told += accuracy.iter().map(|own| own.recall).sum::<f64>() / 30.0;
    }
    assert!(found < 0.9 && (-0.08..0.03).contains(&(told - found)), "{told} for {found}");
}

#[test]
fn every_reason_on_a_pinned_map_is_named_as_in_its_evidence() {
    let planted = Recipe { roles: 3, ..Recipe::new(Shape::Community, 300) }.generate();
    let network = &planted.network;
    let fitted = steered(network, &params(), &first_members(&planted, &[4; 3]), None);
    let model = block_model(network, &fitted);
    let clues = model.clues(network, Subject::Known(100), [0, 1]);
    assert!(clues.iter().any(|clue| model.is_of_column(clue)));
    for name in clues.iter().map(|clue| model.name(clue)) {
        assert!(fitted.report.evidence.iter().any(|part| part.name == name), "{name}");
    }
}

#[test]
fn a_role_with_no_pins_stands_apart_despite_a_stray_pin_and_many_names() {
    let planted = planted(1300, 13);
    let mut pins = first_members(&planted, &[5; 12]);
    pins.pins.extend(request([(members(&planted, 12).next().unwrap(), "r00")]).pins);
    pins.landmarks = Some(LandmarkCount::Auto);
    let found = landmarks(&steered(&planted.network, &params(), &pins, None));
    assert!(members(&planted, 12).filter(|&node| found[node] == 12).count() > 85);
}

#[test]
fn nodes_that_are_like_none_of_the_pins_are_listed_and_unsure() {
    let planted = planted(400, 4);
    let fitted = steered(&planted.network, &params(), &first_members(&planted, &[8; 3]), None);
    let unmatched = &fitted.steering.as_ref().unwrap().unmatched;
    let strangers = unmatched.iter().filter(|&&node| planted.roles[node as usize] == 3).count();
    assert!(strangers > 85 && unmatched.len() < strangers + 10, "{strangers} of {unmatched:?}");
    assert!(unmatched.iter().all(|&node| fitted.confidence[node as usize] <= 0.5));
}

#[test]
fn rare_roles_are_found_from_pins_in_proportion_and_their_recall_is_told() {
    let recipe = Recipe {
        roles: 8,
        uneven: 15.0,
        attributes: 0,
        links: 15_000,
        ..Recipe::new(Shape::Random, 1500)
    };
    let planted = recipe.generate();
    let counts: Vec<usize> =
        (0..8).map(|role| members(&planted, role).count().div_ceil(10)).collect();
    let fitted = steered(&planted.network, &params(), &first_members(&planted, &counts), None);
    let (found, told) = (landmarks(&fitted), fitted.steering.unwrap().accuracy());
    for (role, told) in told.iter().enumerate() {
        let free: Vec<usize> = members(&planted, role).skip(counts[role]).collect();
        let recall =
            free.iter().filter(|&&node| found[node] == role).count() as f64 / free.len() as f64;
        assert!(recall > 0.4, "role {role}: {recall}");
        let pinned = members(&planted, role).take(counts[role]);
        let linked = pinned.filter(|&node| planted.network.graph.degree(node) > 0).count();
        assert_eq!((told.landmark, told.pins as usize), (role, linked));
        let standard_error = ((recall * (1.0 - recall)).max(0.05) / f64::from(told.pins)).sqrt();
        assert!((told.recall - recall).abs() < 3.0 * standard_error, "{told:?}, {recall}");
    }
    assert_eq!(told.len(), 8);
}

#[test]
fn a_true_column_that_the_links_follow_loosely_has_few_suspects() {
    let recipe =
        Recipe { links: 2500, mixed: 0.6, attributes: 0, ..Recipe::new(Shape::Community, 1000) };
    let fitted = steered(&recipe.generate().network, &by_column(), &PinParams::default(), None);
    let steering = fitted.steering.unwrap();
    let confusion = steering.confusion.unwrap();
    let missed = confusion.sum() - confusion.diag().sum();
    assert!(
        missed > 150 && steering.suspects.len() < 30,
        "{} of {missed}",
        steering.suspects.len()
    );
}

#[test]
fn a_name_is_one_in_any_unicode_form() {
    let request = request([(0, "caf\u{e9}"), (1, "CAFE\u{301}"), (2, "tea")]);
    let pins = Pins::new(&planted(20, 2).network, &params(), &request, None).unwrap();
    assert_eq!(pins.new_names(), ["caf\u{e9}", "tea"]);
}

#[test]
fn a_map_of_tiers_is_still_one_after_a_pin() {
    let network = with_degrees(&[vec![5.0; 600], vec![30.0; 400]].concat());
    let fitted = fit(&network, &FitParams::default(), &Unwatched).unwrap();
    let agreeing = request([(999, landmarks(&fitted)[999].to_string())]);
    assert!(block_model(&network, &continued(&network, &fitted, &network, &agreeing)).is_tiered());
}
