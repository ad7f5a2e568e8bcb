//! What the roles say of a pair: how their landmarks link, and how each end links to the other's.

use ndarray::{Array2, Axis};
use netland_network::Graph;

use super::best::Best;
use crate::fit::linear::{Sparse, argmax, cross, gather, multiply};
use crate::fit::{FitError, Watch};
use crate::model::{LinkModel, Rows};

/// Links that are added to both the seen and the expected between two landmarks.
const PRIOR_ROAD: f64 = 0.5;
/// A node starts from so many links that are typical of its landmark.
const PRIOR_LINKS: f32 = 2.0;
/// The likeliest targets that are kept for each role.
const TARGETS: usize = 256;

pub struct Roles {
    /// Each node's probability of each role.
    chances: Rows,
    /// For each node, the lift of a link to it from each role.
    lifts: Rows,
    /// Each node's links by the role at the other end: those that it sends and, if directed, receives.
    tallies: Vec<Rows>,
    /// One over each role's part of the links that are received, and of those that are sent.
    rarities: [Vec<f32>; 2],
    /// The links that degrees alone would put between two roles.
    expected: Array2<f64>,
    /// For each role, the nodes that a member is likeliest to link to.
    targets: Vec<Vec<u32>>,
}

impl Roles {
    pub fn new(watch: Watch<'_>, graph: &Graph, chances: Rows) -> Result<Self, FitError> {
        let sides = Sparse::sides(graph, LinkModel::Binary);
        let tallies: Vec<Rows> =
            sides.iter().map(|&side| gather(&[side], None, &chances)).collect();
        let seen = cross(watch, &chances, None, &tallies[0])?;
        let ([received, sent], all) =
            ([0, 1].map(|axis| seen.sum_axis(Axis(axis))), seen.sum().max(1.0));
        let expected =
            Array2::from_shape_fn(seen.dim(), |(k, l)| sent[k] * received[l] / all + PRIOR_ROAD);
        let lifts = multiply(&[(&chances, &((seen + PRIOR_ROAD) / &expected).reversed_axes())]);
        let mut targets: Vec<Best<u32>> =
            (0..chances.width()).map(|_| Best::new(TARGETS)).collect();
        for node in 0..chances.len() {
            let links = sides[sides.len() - 1].rows.span(node).len() as f32;
            for (best, lift) in targets.iter_mut().zip(lifts.row(node)) {
                best.offer(links * lift, node as u32);
            }
        }
        let listed = |best: Best<u32>| best.sorted().into_iter().map(|(_, node)| node).collect();
        Ok(Self {
            rarities: [received, sent]
                .map(|ends| ends.iter().map(|own| (all / (own + 1.0)) as f32).collect()),
            targets: targets.into_iter().map(listed).collect(),
            chances,
            lifts,
            tallies,
            expected,
        })
    }

    /// How many times likelier a link is than degrees alone make it: by the two roles, by the source's
    /// other links, and by the target's. `others` are the numbers of those.
    #[inline]
    pub fn lifts(
        &self,
        [source, target]: [u32; 2],
        others: [u32; 2],
        is_left_out: bool,
    ) -> [f32; 3] {
        let (source, target) = (source as usize, target as usize);
        let (from, to) = (self.chances.row(source), self.chances.row(target));
        let mut between: f32 = from.iter().zip(self.lifts.row(target)).map(|(a, b)| a * b).sum();
        if between == 0.0 {
            // One end has no role.
            return [1.0; 3];
        }
        if is_left_out {
            let (k, l) = (argmax(from), argmax(to));
            let own = (from[k] * to[l]).powi(2) / self.expected[[k, l]] as f32;
            between = (between - own).max(between / 4.0);
        }
        let own_link = f32::from(is_left_out);
        let seen_from = |end: usize, tallies: &[f32], other: &[f32]| {
            let parts = tallies.iter().zip(other).zip(&self.rarities[end]);
            let alike: f32 = parts
                .map(|((tally, chance), rarity)| {
                    (tally - own_link * chance).max(0.0) * chance * rarity
                })
                .sum();
            (alike + PRIOR_LINKS * between) / (others[end] as f32 + PRIOR_LINKS)
        };
        let (sent, received) = (&self.tallies[0], &self.tallies[self.tallies.len() - 1]);
        [between, seen_from(0, sent.row(source), to), seen_from(1, received.row(target), from)]
    }

    /// The likeliest first.
    pub fn likely_targets(&self, source: u32) -> &[u32] {
        &self.targets[argmax(self.chances.row(source as usize))]
    }

    pub fn heap_bytes(&self) -> usize {
        size_of_val(self.chances.flat()) * (2 + self.tallies.len())
    }
}
