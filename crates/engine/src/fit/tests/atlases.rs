//! Atlases of planted hierarchies.

use std::sync::Mutex;

use netland_network::Network;
use rand::Rng;

use super::fit_roles;
use super::oracle::nmi;
use crate::fit::{Progress, Stage, atlas, random};
use crate::model::Hierarchy;

#[derive(Default)]
struct Levels(Mutex<Vec<Hierarchy>>);

impl Progress for Levels {
    fn report(&self, _: Stage, _: f64) {}

    fn is_canceled(&self) -> bool {
        false
    }

    fn found_level(&self, so_far: &Hierarchy) {
        self.0.lock().unwrap().push(so_far.clone());
    }
}

#[test]
fn an_atlas_finds_each_level_and_stops_at_noise() {
    // 2 landmarks, of 3 regions, of 4 leaves, of 50 nodes. In the first, a leaf links to its partner.
    let (random, mut pairs) = (&mut random(1, 0), Vec::new());
    for node in 0..1200_u32 {
        let partner = if node < 600 { (node / 50) ^ 1 } else { node / 50 };
        for (first, size, links) in
            [(partner * 50, 50, 5), (node / 200 * 200, 200, 4), (node / 600 * 600, 600, 2)]
        {
            pairs.extend((0..links).map(|_| (node, first + random.random_range(0..size))));
        }
    }
    let network = Network::from_pairs(1200, false, &pairs, vec![]);
    let levels = Levels::default();
    let found = atlas(&network, &fit_roles(&network, 2), &levels).unwrap();
    let at_depth = |depth: usize| {
        let region = |leaf: &Option<u32>| {
            let mut path: Vec<u32> =
                std::iter::successors(*leaf, |&region| found.parents[region as usize]).collect();
            path.reverse();
            Some(path[depth.min(path.len() - 1)] as u8)
        };
        found.leaves.iter().map(region).collect::<Vec<_>>()
    };
    let planted = |size: usize| (0..1200).map(|node| node / size).collect::<Vec<_>>();
    let scores = [nmi(&planted(200), &at_depth(1)), nmi(&planted(50), &at_depth(usize::MAX))];
    assert!(scores.iter().all(|&score| score > 0.97), "{scores:?}, {:?}", found.parents);

    let first = levels.0.into_inner().unwrap().remove(0);
    assert_eq!(first.parents, found.parents[..8]);
    assert!(first.leaves.iter().map(|leaf| leaf.map(|leaf| leaf as u8)).eq(at_depth(1)));
}
