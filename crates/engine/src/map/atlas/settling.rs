//! Where a leaf's nodes stand. Each is drawn towards what it links to, and then takes one of a set of
//! evenly spread spots, so that no two overlap.

use netland_network::Graph;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::gaps::Gaps;
use super::{Disc, Tree, heading};
use crate::map::layout::GOLDEN_ANGLE;

/// The outermost spot, in radii of the leaf.
const REACH: f64 = 0.92;
const ROUNDS: usize = 8;
/// The gaps between spots take about a quarter as many nodes again.
const MOST_GROWTH: f64 = 1.25;

type Offset = [f32; 2];

/// One leaf, among all the regions.
pub struct Ground<'a> {
    pub graph: &'a Graph,
    pub tree: &'a Tree,
    pub discs: &'a [Disc],
    /// Each node's place among the members of its leaf.
    pub ranks: &'a [u32],
    pub leaf: usize,
}

/// Whether a leaf that had `before` members can hold `now` with none of them moving. Sizes are
/// compared on a fixed scale, so that many small updates cannot add up unnoticed.
pub fn has_gaps_for(before: usize, now: usize) -> bool {
    let step = |count: usize| (count as f64).log(MOST_GROWTH).floor();
    step(now) <= step(before)
}

impl Ground<'_> {
    /// The sum of the ways to the other leaves that a node links to. `mates` gains the ranks of its
    /// neighbours in this one.
    fn pull(&self, node: u32, mates: &mut Vec<u32>) -> Offset {
        let mut pull = [0.0; 2];
        for &far in self.graph.sides().flat_map(|rows| rows.row(node as usize)) {
            match self.tree.leaf_of(far as usize) {
                Some(other) if other == self.leaf => mates.push(self.ranks[far as usize]),
                Some(other) => {
                    let way = heading(self.discs[self.leaf].center, self.discs[other].center);
                    pull = [0, 1].map(|axis| pull[axis] + way[axis] as f32);
                }
                None => {}
            }
        }
        pull
    }

    fn mean(&self, node: u32, draws: impl Iterator<Item = Offset>) -> Offset {
        let sum = draws.fold([0.0; 2], |sum, at| [sum[0] + at[0], sum[1] + at[1]]);
        sum.map(|along| along / (self.graph.degree(node as usize) + 1) as f32)
    }

    /// The offsets of the leaf's members.
    pub fn settle(&self) -> Vec<Offset> {
        let members = self.tree.members(self.leaf);
        let (mut pulls, mut mates, mut ends) = (Vec::new(), Vec::new(), vec![0]);
        for &node in members {
            pulls.push(self.pull(node, &mut mates));
            ends.push(mates.len());
        }

        let mut random = Pcg64Mcg::seed_from_u64(self.leaf as u64);
        let mut wishes: Vec<Offset> = members.iter().map(|_| random.random()).collect();
        for _ in 0..ROUNDS {
            standardize(&mut wishes);
            let wish = |(rank, &node): (usize, &u32)| {
                let mates = mates[ends[rank]..ends[rank + 1]].iter();
                let mates = mates.map(|&mate| wishes[mate as usize]);
                self.mean(node, mates.chain([wishes[rank], pulls[rank]]))
            };
            wishes = members.iter().enumerate().map(wish).collect();
        }

        let mut wishes: Vec<(Offset, u32)> = wishes.into_iter().zip(0..).collect();
        let mut spots = sunflower(members.len());
        pair_up(&mut wishes, &mut spots);
        let mut offsets = vec![[0.0; 2]; members.len()];
        wishes.iter().zip(spots).for_each(|(&(_, rank), spot)| offsets[rank as usize] = spot);
        offsets
    }

    /// The same, where the members that have `kept` their offsets stay, and each of the others takes
    /// a gap near what it links to.
    pub fn admit(&self, mut kept: Vec<Option<Offset>>) -> Vec<Offset> {
        if kept.contains(&None) {
            let mut gaps = Gaps::new(spacing(kept.len()), REACH, kept.iter().flatten().copied());
            for (rank, &node) in self.tree.members(self.leaf).iter().enumerate() {
                if kept[rank].is_none() {
                    let mut mates = Vec::new();
                    let pull = self.pull(node, &mut mates);
                    let placed = mates.iter().filter_map(|&mate| kept[mate as usize]);
                    kept[rank] = gaps.take_near(self.mean(node, placed.chain([pull])));
                    if kept[rank].is_none() {
                        return self.settle();
                    }
                }
            }
        }
        kept.into_iter().flatten().collect()
    }
}

/// Centres the points and spreads them as widely as the spots are, since averaging draws them together.
fn standardize(points: &mut [Offset]) {
    let count = points.len() as f64;
    for axis in [0, 1] {
        let along = points.iter().map(|point| f64::from(point[axis]));
        let mean = along.clone().sum::<f64>() / count;
        let spread = (along.map(|at| (at - mean).powi(2)).sum::<f64>() / count).sqrt().max(1e-9);
        for point in points.iter_mut() {
            point[axis] = (0.5 * (f64::from(point[axis]) - mean) / spread) as f32;
        }
    }
}

/// The distance between neighbouring spots, when there are `count`.
pub fn spacing(count: usize) -> f64 {
    REACH * (std::f64::consts::PI / count as f64).sqrt()
}

fn sunflower(count: usize) -> Vec<Offset> {
    let spot = |index: usize| {
        let (sin, cos) = (GOLDEN_ANGLE * index as f64).sin_cos();
        let away = REACH * ((index as f64 + 0.5) / count as f64).sqrt();
        [(away * cos) as f32, (away * sin) as f32]
    };
    (0..count).map(spot).collect()
}

/// Orders both lists so that each wish is beside its spot, by halving both again and again.
fn pair_up(wishes: &mut [(Offset, u32)], spots: &mut [Offset]) {
    let half = wishes.len() / 2;
    if half == 0 {
        return;
    }
    // A cut along a fixed axis would part two clusters by whatever little they differ along it.
    let [across, down] = longest_axis(wishes);
    let along = |[x, y]: Offset| across * x + down * y;
    wishes.select_nth_unstable_by(half, |a, b| along(a.0).total_cmp(&along(b.0)));
    spots.select_nth_unstable_by(half, |&a, &b| along(a).total_cmp(&along(b)));
    let (wishes, spots) = (wishes.split_at_mut(half), spots.split_at_mut(half));
    pair_up(wishes.0, spots.0);
    pair_up(wishes.1, spots.1);
}

/// The direction in which the wishes spread most.
fn longest_axis(wishes: &[(Offset, u32)]) -> Offset {
    let sum = |axis: usize| wishes.iter().map(|wish| f64::from(wish.0[axis])).sum::<f64>();
    let mean = [0, 1].map(|axis| sum(axis) / wishes.len() as f64);
    let (mut spread, mut shear) = (0.0, 0.0);
    for (wish, _) in wishes {
        let [x, y] = [0, 1].map(|axis| f64::from(wish[axis]) - mean[axis]);
        spread += x * x - y * y;
        shear += 2.0 * x * y;
    }
    let (sin, cos) = (0.5 * f64::atan2(shear, spread)).sin_cos();
    [cos as f32, sin as f32]
}
