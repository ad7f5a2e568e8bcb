use super::*;
use crate::map::fixtures::{Planted, assert_close};

fn profile_of(planted: &Planted, landmark: usize) -> Profile {
    planted.ask(|mapped| Profiler::new(mapped).profile(landmark, 5))
}

#[test]
fn planted_traits_rank_first_even_when_ignored() {
    let profile = profile_of(&Planted::ward(), 1);
    let top: Vec<_> = profile.traits.iter().map(|t| (t.attribute.as_str(), t.fitted)).collect();
    assert_eq!(top[..3], [("status=doctor", true), ("on_call", false), ("status=patient", true)]);
    assert_close(profile.traits[0].score, 1.0);
    let patients = &profile.traits[2];
    assert_eq!((patients.inside, patients.outside), (Some(0.0), Some(0.6)));
    // The phi coefficient of the table [[0, 20], [60, 40]].
    assert_close(patients.score, -1200.0 / f64::sqrt(20.0 * 100.0 * 60.0 * 60.0));
}

#[test]
fn the_sentence_says_who_they_are_and_whom_they_link_to() {
    let sentence = profile_of(&Planted::ward(), 2).sentence;
    assert!(
        sentence.starts_with("60 nodes, mostly status: patient (60 of 60), with "),
        "{sentence}"
    );
    assert!(sentence.contains("whose links go mainly to “nurse” (8"), "{sentence}");
}

#[test]
fn planted_mixed_members_are_mixed_and_a_misfit_is_not_typical() {
    let mut planted = Planted::ward();
    planted.rewire(40, 60..77);
    let profile = planted.ask(|mapped| Profiler::new(mapped).profile(1, 20));
    let ids = |members: &[Member]| members.iter().map(|m| m.node.id.clone()).collect::<Vec<_>>();
    let mut mixed = ids(&profile.mixed);
    mixed.sort();
    assert_eq!(mixed, ["49", "59"]);
    assert_eq!(profile.mixed[0].second.unwrap().landmark, 2);
    // Last among the 18 pure members.
    assert_eq!(ids(&profile.typical)[17], "40");
}

#[test]
fn the_exact_median_lies_between_two_middle_values() {
    let mut planted = Planted::new(vec![0, 0, 1, 1], false, |_, _| 0.0);
    planted.rewire(0, 1..4);
    let degrees = profile_of(&planted, 0).degrees.unwrap();
    assert_eq!((degrees.median, degrees.exact_median), (1, 2.0));
}

#[test]
fn degrees_match_a_count_of_the_links() {
    let planted = Planted::lopsided(true);
    let graph = &planted.network.graph;
    let members = || (0..150).filter(|&node| planted.roles[node as usize] == 3);
    let sent = graph.links().filter(|link| members().any(|node| node == link.source)).count();
    let at = |node| graph.links().filter(|link| link.source == node || link.target == node).count();
    let mut counted: Vec<usize> = members().map(at).collect();
    counted.sort_unstable();

    let degrees = profile_of(&planted, 3).degrees.unwrap();
    assert_eq!([degrees.min, degrees.median, degrees.max], [0, 18, 36].map(|rank| counted[rank]));
    assert_close(degrees.mean_out.unwrap(), sent as f64 / 37.0);
    assert_eq!(degrees.histogram.iter().map(|bin| bin.nodes).sum::<usize>(), 37);
    for DegreeBin { from, to, nodes } in degrees.histogram {
        assert_eq!(nodes, counted.iter().filter(|degree| (from..=to).contains(degree)).count());
    }
}

#[test]
fn empty_and_unlinked_landmarks_have_a_profile() {
    let planted = Planted::new(vec![0, 0, 2], false, |_, _| 0.0);
    assert_eq!(profile_of(&planted, 0).sentence, "2 nodes with no links.");
    let empty = profile_of(&planted, 1);
    assert!(empty.degrees.is_none() && empty.typical.is_empty());
}
