//! Other divisions of planted networks.

use netland_network::{Cells, Column, Network, Vectors};
use rand::Rng;

use super::*;
use crate::fit::{Unwatched, fit, random};

const NODES: usize = 900;

/// Links, nine in ten of which stay within a `group`.
fn links(stream: u64, degree: usize, group: impl Fn(usize) -> usize) -> Vec<(u32, u32)> {
    let random = &mut random(7, stream);
    let mut link = |_| {
        let (source, stays) = (random.random_range(0..NODES), random.random_bool(0.9));
        loop {
            let target = random.random_range(0..NODES);
            if target != source && (!stays || group(target) == group(source)) {
                return (source as u32, target as u32);
            }
        }
    };
    (0..NODES * degree / 2).map(&mut link).collect()
}

fn offered(links: &[(u32, u32)], columns: Vec<Column>) -> Vec<Fitted> {
    let network = Network::from_pairs(NODES, false, links, columns);
    let params = FitParams { landmarks: LandmarkCount::Fixed(3), ..FitParams::default() };
    let map = fit(&network, &params, &Unwatched).unwrap();
    assert!(purity(&map, first) > 0.9);
    alternatives(&network, &map, &Unwatched).unwrap()
}

/// The part of the nodes that are of their landmark's commonest `group`.
fn purity(map: &Fitted, group: impl Fn(usize) -> usize) -> f64 {
    let mut counts = vec![[0; 16]; map.theta.roles()];
    for (node, landmark) in map.theta.landmarks().into_iter().enumerate() {
        landmark.into_iter().for_each(|own| counts[usize::from(own)][group(node)] += 1);
    }
    counts.iter().filter_map(|row| row.iter().max()).sum::<usize>() as f64 / NODES as f64
}

fn first(node: usize) -> usize {
    node % 3
}

fn second(node: usize) -> usize {
    node / 3 % 4
}

#[test]
fn a_division_that_crosses_the_map_is_offered_alike_on_any_number_of_threads() {
    let both = [links(0, 24, first), links(1, 12, second)].concat();
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| offered(&both, Vec::new()))
    });
    assert!(one == three && one.len() == 1, "{}", one.len());
    assert!(one[0].theta.roles() == 4 && purity(&one[0], second) > 0.95);
}

#[test]
fn neither_noise_nor_the_parts_of_landmarks_are_offered() {
    assert!(offered(&links(0, 24, first), Vec::new()).is_empty());
    let nested = [links(0, 24, first), links(1, 12, |node| node % 12)].concat();
    assert!(offered(&nested, Vec::new()).is_empty());
}

#[test]
fn a_division_in_two_is_not_cut_by_the_landmarks_although_it_shows_only_between_them() {
    let half = |node: usize| node / 3 % 2;
    let mut across = links(1, 18, half);
    across.retain(|&(a, b)| first(a as usize) != first(b as usize));
    let maps = offered(&[links(0, 60, first), across].concat(), Vec::new());
    assert!(maps[0].theta.roles() == 2 && purity(&maps[0], half) > 0.95);
}

#[test]
fn columns_that_agree_are_a_division_and_one_column_is_none() {
    let half = |node: usize| node / 3 % 2;
    let column = |(stream, noise): (u64, f64)| {
        let random = &mut random(8, stream);
        let cell = |node| Some((half(node) == 1) != random.random_bool(noise));
        Column { name: format!("c{stream}"), cells: Cells::Binary((0..NODES).map(cell).collect()) }
    };
    let links = links(0, 30, first);
    assert!(offered(&links, [(0, 0.0), (1, 0.5), (2, 0.5)].map(column).into()).is_empty());
    let maps = offered(&links, (0..5).map(|stream| column((stream, 0.1))).collect());
    assert!(maps.len() == 1 && maps[0].theta.roles() == 2 && purity(&maps[0], half) > 0.95);
    assert!(maps[0].report.evidence[0].kind.is_column());
}

#[test]
fn vectors_give_a_division_that_crosses_the_map_but_not_its_parts_or_noise() {
    // Each node lies near the sum of one point for its landmark, and one for its `group`.
    let column = |group: fn(usize) -> usize| {
        let point = |stream: usize, reach: f32| -> [f32; 24] {
            let random = &mut random(9, stream as u64);
            std::array::from_fn(|_| reach * (random.random::<f32>() + random.random::<f32>() - 1.0))
        };
        let vector = |node: usize| -> [f32; 24] {
            let parts =
                [point(first(node), 2.0), point(20 + group(node), 1.0), point(100 + node, 1.0)];
            std::array::from_fn(|axis| parts.iter().map(|part| part[axis]).sum())
        };
        let vectors: Vec<_> = (0..NODES).map(vector).collect();
        let cells = vectors.iter().zip(0..).map(|(own, node)| (node % 50 > 0).then_some(&own[..]));
        vec![Column { name: "about".into(), cells: Cells::Vector(Vectors::from_cells(24, cells)) }]
    };
    let links = links(0, 24, first);
    let maps = offered(&links, column(second));
    assert_eq!(maps.iter().map(|map| map.theta.roles()).collect::<Vec<_>>(), [4]);
    assert!(purity(&maps[0], second) > 0.95 && maps[0].report.evidence[0].name == "about");
    assert!(offered(&links, column(|node| node % 12)).is_empty());
    assert!(offered(&links, column(|_| 0)).is_empty());
}

#[test]
fn degenerate_networks_have_none() {
    for (nodes, pairs) in [(1, &[][..]), (4, &[]), (4, &[(0, 1)]), (6, &[(0, 1), (2, 3), (4, 5)])] {
        let network = Network::from_pairs(nodes, true, pairs, Vec::new());
        let map = fit(&network, &FitParams::default(), &Unwatched).unwrap();
        assert!(alternatives(&network, &map, &Unwatched).unwrap().is_empty());
    }
}
