use ndarray::Array2;
use netland_network::{Link, MISSING};

use super::*;
use crate::map::fixtures::{Planted, assert_close, categorical};
use crate::map::layout::{distance, natural_radii, pairs};

fn names(summary: &Summary) -> Vec<&str> {
    summary.landmarks.iter().map(|landmark| landmark.name.as_str()).collect()
}

fn assert_readable(summary: &Summary) {
    let marks = &summary.landmarks;
    let radii = natural_radii(&marks.iter().map(|mark| mark.size).collect::<Vec<_>>());
    for (mark, radius) in marks.iter().zip(&radii) {
        assert!(mark.position.iter().all(|along| (*radius..1.0 - radius).contains(along)));
    }
    for (k, l) in pairs(marks.len()) {
        assert_ne!(marks[k].name, marks[l].name);
        assert!(distance(marks[k].position, marks[l].position) > radii[k] + radii[l], "{k}, {l}");
    }
    let stored = serde_json::to_string(summary).unwrap();
    assert_eq!(&serde_json::from_str::<Summary>(&stored).unwrap(), summary);
}

#[test]
fn roads_match_brute_force() {
    // Eleven roles take two vectors, and a node has more links to the first than a byte can count.
    let wide = |directed| {
        let roles = (0..400_usize).map(|node| node.saturating_sub(300) % 11).collect();
        Planted::new(roles, directed, |k, l| if k + l == 0 { 3.0 } else { 0.3 })
    };
    let both = |directed| [Planted::lopsided(directed), wide(directed)];
    let cases =
        [false, true].map(|counts| [false, true].map(both).map(|it| it.map(|it| (it, counts))));
    for (mut planted, counts) in cases.into_iter().flatten().flatten() {
        let (directed, roles) = (planted.network.graph.directed(), planted.fitted.theta.roles());
        planted.fitted.params.links = if counts { LinkModel::Counts } else { LinkModel::Binary };
        let theta = &planted.fitted.theta;
        // An undirected link is counted from both ends.
        let [mut links, mut volume] = [(); 2].map(|()| Array2::<f64>::zeros((roles, roles)));
        for link in planted.network.graph.links() {
            let (u, v) = (link.source as usize, link.target as usize);
            for (u, v) in [(u, v), (v, u)].into_iter().take(if directed { 1 } else { 2 }) {
                let parts = Array2::from_shape_fn((roles, roles), |(k, l)| {
                    f64::from(theta.x[[u, k]]) * theta.r[[k, l]] * f64::from(theta.x[[v, l]])
                });
                links += &(&parts / parts.sum());
                volume += &(&parts / parts.sum() * if counts { link.weight } else { 1.0 });
            }
        }
        let (roads, landmarks) = (planted.summary().roads, theta.landmarks());
        assert_eq!(roads.len(), if directed { roles * roles } else { roles * (roles + 1) / 2 });
        for road in roads {
            let (k, l) = (road.source, road.target);
            let ends = if !directed && k == l { 2.0 } else { 1.0 };
            assert_close(road.links, links[[k, l]] / ends);
            let joins = |link: &Link| {
                let ends =
                    [link.source, link.target].map(|end| landmarks[end as usize].unwrap() as usize);
                ends == [k, l] || (!directed && ends == [l, k])
            };
            assert_eq!(road.member_links, planted.network.graph.links().filter(joins).count());
            assert_eq!(road.weight.is_some(), counts);
            assert_close(road.weight.unwrap_or(road.links), volume[[k, l]] / ends);
            let by_chance = volume.row(k).sum() * volume.column(l).sum() / volume.sum();
            assert_close(road.lift.unwrap(), volume[[k, l]] / by_chance);
        }
    }
}

#[test]
fn roads_carry_even_the_links_that_no_role_explains() {
    for directed in [false, true] {
        let mut planted = Planted::lopsided(directed);
        planted.fitted.theta.r = Array2::eye(4);
        planted.fitted.theta.x.row_mut(7).fill(0.0);
        let summary = planted.summary();
        let carried: f64 = summary.roads.iter().map(|road| road.links).sum();
        assert_close(carried, planted.network.graph.link_count() as f64);
        assert_eq!(summary.landmarks.iter().map(|mark| mark.size).sum::<usize>(), 149);
    }
}

#[test]
fn link_divergence_matches_the_papers_formula() {
    for directed in [false, true] {
        let planted = Planted::lopsided(directed);
        let graph = &planted.network.graph;
        let landmarks = planted.fitted.theta.landmarks();
        let members = |k: u8| (0..150).filter(|&v| landmarks[v] == Some(k)).collect::<Vec<_>>();
        let profile = |v: usize| {
            let sent = (0..4).map(|l| members(l).iter().filter(|&&u| graph.has_link(v, u)).count());
            let got = (0..4).map(|l| members(l).iter().filter(|&&u| graph.has_link(u, v)).count());
            let counts = sent.chain(got.filter(|_| directed)).map(|count| count as f64 + 0.5);
            let counts = ndarray::Array1::from_iter(counts);
            &counts / counts.sum()
        };
        let mut total = 0.0;
        for k in 0..4 {
            let profiles: Vec<_> = members(k).into_iter().map(profile).collect();
            let sum = profiles[1..].iter().fold(profiles[0].clone(), |sum, q| sum + q);
            let mean = sum / profiles.len() as f64;
            total += profiles.iter().map(|q| (&mean * (&mean / q).ln()).sum()).sum::<f64>();
        }
        assert_close(planted.summary().link_divergence.unwrap(), total / 4.0);
    }
}

#[test]
fn attribute_entropy_leaves_out_blanks() {
    let mut planted = Planted::new(vec![0, 0, 0, 1, 1], false, |_, _| 0.5);
    assert_eq!(planted.summary().attribute_entropy, None);
    let codes = [0, 1, MISSING as usize, 0, 0].into_iter();
    planted.set_columns(vec![categorical("team", &["red", "blue"], codes)], &[]);
    // Two attributes at even odds in one of two landmarks.
    assert_close(planted.summary().attribute_entropy.unwrap(), 2_f64.ln());
}

#[test]
fn any_thread_count_gives_the_same_bits() {
    let planted = Planted::new((0..900).map(|node| node % 3).collect(), true, |_, _| 0.2);
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| planted.summary())
    };
    assert_eq!(on(1), on(5));
}

#[test]
fn roads_count_their_members_weights_and_types() {
    for directed in [false, true] {
        let mut planted = Planted::lopsided(directed);
        planted.set_types();
        let summary = planted.summary();
        for road in &summary.roads {
            let joins = |link: &Link| {
                let ends = [link.source, link.target].map(|end| planted.roles[end as usize]);
                ends == [road.source, road.target]
                    || (!directed && ends == [road.target, road.source])
            };
            let links: Vec<Link> = planted.network.graph.links().filter(joins).collect();
            assert_eq!(road.member_weight, Some(links.iter().map(|link| link.weight).sum()));
            let heavy = links.iter().filter(|link| link.weight > 2.0).count();
            assert_eq!(road.types, BTreeMap::from([(0, links.len()), (1, heavy)]));
        }
    }
}

#[test]
fn a_map_of_counts_from_format_1_gets_its_members_weights() {
    let mut planted = Planted::lopsided(true);
    planted.fitted.params.links = LinkModel::Counts;
    let mut old = planted.summary();
    old.roads.iter_mut().for_each(|road| road.member_weight = None);
    old.weigh_members(&planted.network, &planted.fitted.theta);
    assert_eq!(old, planted.summary());
}

#[test]
fn tied_landmarks_stand_closer() {
    let tied = |k: usize, l: usize| if k % 3 == l % 3 { 0.5 } else { 0.005 };
    let summary = Planted::new((0..180).map(|node| node % 9).collect(), false, tied).summary();
    let mean_distance = |same: bool| {
        let position = |k: usize| summary.landmarks[k].position;
        let chosen = pairs(9).filter(|(k, l)| (k % 3 == l % 3) == same);
        let all: Vec<f64> = chosen.map(|(k, l)| distance(position(k), position(l))).collect();
        all.iter().sum::<f64>() / all.len() as f64
    };
    assert!(mean_distance(true) < 0.7 * mean_distance(false));
}

#[test]
fn degenerate_maps_are_readable() {
    for count in [1, 2, 3, 7, 30, 64] {
        for rate in [0.0, 50.0] {
            let roles = (0..count).chain([0; 100]).collect();
            assert_readable(&Planted::new(roles, false, |_, _| rate).summary());
        }
    }
    let sparse = Planted::new(vec![0, 4], false, |_, _| 50.0).summary();
    assert_readable(&sparse);
    assert_eq!(names(&sparse)[1..4], ["Empty", "Empty (2)", "Empty (3)"]);
    assert!(sparse.roads.iter().all(|road| road.lift.is_none() || road.target % 4 == 0));
}

#[test]
fn zooms_keep_the_other_landmarks_and_never_overlap() {
    for into in [2, 8] {
        let mut roles: Vec<usize> = (0..200).map(|node| usize::from(node < 60)).collect();
        let mut parent = Planted::new(roles.clone(), false, |_, _| 0.05).summary();
        while parent.landmarks.len() + into - 1 <= 64 {
            let count = parent.landmarks.len();
            let landmark = (0..count).max_by_key(|&k| parent.landmarks[k].size).unwrap();
            let params = ZoomParams { landmark, into, beta: None };
            let children = params.children(count);
            let members = roles.iter_mut().filter(|role| **role == landmark);
            members.zip(children.iter().cycle()).for_each(|(role, &child)| *role = child);
            let Planted { network, fitted, .. } = Planted::new(roles.clone(), false, |_, _| 0.05);
            let origin = Origin::Zoom { parent: &parent, params: &params };
            let child = Summary::new(&network, &fitted, origin);

            assert_readable(&child);
            for (k, (old, new)) in parent.landmarks.iter().zip(&child.landmarks).enumerate() {
                assert_eq!(old.color, new.color);
                assert!(k == landmark || (&old.name, old.position) == (&new.name, new.position));
                assert!(
                    k != landmark || children.iter().all(|&l| child.landmarks[l].name != old.name)
                );
            }
            let home = parent.landmarks[landmark].position;
            let away = |&k: &usize| distance(home, child.landmarks[k].position);
            assert!(children.iter().map(away).sum::<f64>() < 0.035 * (into * (into + 4)) as f64);
            parent = child;
        }
    }
}

#[test]
fn a_warm_start_keeps_names_positions_and_colours() {
    let earlier = Planted::ward().summary();
    let later = Planted::new((0..90).map(|node| node % 3).collect(), false, |_, _| 0.1);
    let origin = Origin::WarmStart { earlier: &earlier };
    let summary = Summary::new(&later.network, &later.fitted, origin);
    for (old, new) in earlier.landmarks.iter().zip(&summary.landmarks) {
        assert_eq!((&old.name, old.position, old.color), (&new.name, new.position, new.color));
        assert_eq!(new.size, 30);
    }
}

#[test]
fn a_name_is_not_kept_when_the_node_that_it_cites_has_left() {
    let apart = |k: usize, l: usize| if k == l { 0.5 } else { 0.01 };
    let earlier = Planted::new((0..60).map(|node| node / 30).collect(), false, apart).summary();
    let later = Planted::new((0..60).map(|node| 1 - node / 30).collect(), false, apart);
    let origin = Origin::WarmStart { earlier: &earlier };
    let summary = Summary::new(&later.network, &later.fitted, origin);
    assert_eq!(names(&summary), names(&later.summary()));
}
