//! A force layout for a few thousand nodes, in time linear in nodes and links.
//!
//! Each node is drawn to its home on the map and to its neighbours, and is pushed away by a few
//! others picked at random, which stand in for them all. A last step parts the nodes that overlap.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::map::layout::{Point, distance};

const STEPS: usize = 80;
const REPELLERS: usize = 12;
const HOME_PULL: f64 = 0.5;
const LINK_PULL: f64 = 0.5;
const REPULSION: f64 = 0.035;
/// Keeps the push between two close nodes finite.
const SOFTENING: f64 = 3e-4;
const PARTING_STEPS: usize = 15;
const MARGIN: f64 = 0.03;

/// A position in the unit square for each of `homes`.
pub fn draw(homes: &[Point], links: &[[usize; 2]]) -> Vec<Point> {
    let mut random = Pcg64Mcg::seed_from_u64(0);
    let mut jitter = |home: &Point| home.map(|along| along + random.random_range(-0.05..0.05));
    let mut points: Vec<Point> = homes.iter().map(&mut jitter).collect();
    let mut neighbors = vec![Vec::new(); homes.len()];
    for &[source, target] in links {
        neighbors[source].push(target);
        neighbors[target].push(source);
    }
    for step in 0..STEPS {
        let pace = 0.8 * (1.0 - step as f64 / STEPS as f64).powi(2);
        for (node, neighbors) in neighbors.iter().enumerate() {
            let here = points[node];
            let mut force = [0, 1].map(|axis| HOME_PULL * (homes[node][axis] - here[axis]));
            let mut add = |towards: Point, strength: f64| {
                force = [0, 1].map(|axis| force[axis] + strength * (towards[axis] - here[axis]));
            };
            for &neighbor in neighbors {
                add(points[neighbor], LINK_PULL / neighbors.len() as f64);
            }
            for _ in 0..REPELLERS {
                let other = points[random.random_range(0..points.len())];
                let squared = distance(here, other).powi(2) + SOFTENING;
                add(other, -REPULSION / (REPELLERS as f64 * squared));
            }
            points[node] = [0, 1].map(|axis| here[axis] + pace * force[axis]);
        }
    }
    fit_square(&mut points);
    (0..PARTING_STEPS).for_each(|_| part_overlaps(&mut points));
    points.iter().map(|point| point.map(|along| (along * 1e4).round() / 1e4)).collect()
}

fn fit_square(points: &mut [Point]) {
    let extreme = |pick: fn(f64, f64) -> f64| {
        [0, 1].map(|axis| points.iter().map(|point| point[axis]).reduce(pick).unwrap_or(0.0))
    };
    let (low, high) = (extreme(f64::min), extreme(f64::max));
    let scale = (1.0 - 2.0 * MARGIN) / (high[0] - low[0]).max(high[1] - low[1]).max(1e-9);
    for point in points {
        *point = [0, 1].map(|axis| 0.5 + scale * (point[axis] - 0.5 * (low[axis] + high[axis])));
    }
}

/// Sweeps from left to right, so that only nearby pairs are looked at.
fn part_overlaps(points: &mut [Point]) {
    let spacing = (0.4 / (points.len() as f64).sqrt()).min(0.04);
    let mut order: Vec<(f64, usize)> = points.iter().map(|point| point[0]).zip(0..).collect();
    order.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (rank, &(left, node)) in order.iter().enumerate() {
        for &(_, other) in order[rank + 1..].iter().take_while(|(x, _)| x - left < spacing) {
            let apart = distance(points[node], points[other]).max(1e-9);
            for axis in (0..2).filter(|_| apart < spacing) {
                let push =
                    0.5 * (spacing / apart - 1.0) * (points[node][axis] - points[other][axis]);
                points[node][axis] = (points[node][axis] + push).clamp(0.01, 0.99);
                points[other][axis] = (points[other][axis] - push).clamp(0.01, 0.99);
            }
        }
    }
}
