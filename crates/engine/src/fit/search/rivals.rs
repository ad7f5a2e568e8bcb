//! How sure the roles are, allowing for the other partitions that the search might have ended with.
//!
//! A posterior holds only if its partition is the right one. A rival that scores nearly as well is
//! about as likely to win under another seed, so a node that it puts elsewhere is in doubt. So is
//! every node, if the roles do no better than none.

use super::Partition;
use crate::fit::evidence::Evidence;
use crate::fit::parallel::fill_rows;
use crate::model::{MAX_LANDMARKS, Rows};

/// However great the doubt, this much of a posterior is left, so that its roles keep their order.
const LEAST_KEPT: f32 = 0.01;

/// What is remembered of a partition that lost.
struct Rival {
    labels: Vec<u8>,
    roles: usize,
    parts: Vec<f64>,
    cost: f64,
}

#[derive(Default)]
pub struct Rivals(Vec<Rival>);

/// For each of a rival's roles, the one of `own` that stands for it. The pairs that share most nodes go first.
fn counterparts(own: &[u8], rival: &Rival) -> [Option<u8>; MAX_LANDMARKS] {
    let mut shared = vec![0_u32; rival.roles * rival.roles];
    for (&own, &other) in own.iter().zip(&rival.labels) {
        shared[usize::from(other) * rival.roles + usize::from(own)] += 1;
    }
    let mut pairs: Vec<usize> = (0..shared.len()).filter(|&pair| shared[pair] > 0).collect();
    pairs.sort_by_key(|&pair| std::cmp::Reverse(shared[pair]));
    let mut counterparts = [None; MAX_LANDMARKS];
    for pair in pairs {
        let (other, own) = (pair / rival.roles, Some((pair % rival.roles) as u8));
        if counterparts[other].is_none() && !counterparts.contains(&own) {
            counterparts[other] = own;
        }
    }
    counterparts
}

impl Rivals {
    pub fn note(&mut self, partition: &Partition) {
        let (labels, roles) = (partition.labels(), partition.roles());
        self.0.push(Rival { labels, roles, parts: partition.parts.clone(), cost: partition.cost });
    }

    /// For each node, the probability that `best` says nothing of it.
    pub fn doubts(&self, best: &Partition, weights: &[f64]) -> Vec<f32> {
        let (own, score) = (best.labels(), best.score(weights));
        let node_gain = (score + best.cost).max(1.0) / own.len() as f64;
        let (mut against, mut total) = (vec![0.0_f32; own.len()], 1.0);
        for rival in self.0.iter().filter(|rival| rival.roles == best.roles()) {
            let counterparts = counterparts(&own, rival);
            let differs =
                |&node: &usize| counterparts[usize::from(rival.labels[node])] != Some(own[node]);
            let moved: Vec<usize> = (0..own.len()).filter(differs).collect();
            let gains = rival.parts.iter().zip(weights).map(|(part, weight)| part * weight);
            let lead = (score - (gains.sum::<f64>() - rival.cost)).max(0.0);
            // The lead is a sum over the nodes that differ, so chance alone gives about this much of it.
            let error = node_gain * (moved.len().max(1) as f64).sqrt();
            let weight = (-lead / error).exp() as f32;
            moved.into_iter().for_each(|node| against[node] += weight);
            total += weight;
        }
        let is_real = (1.0 + (-score).exp()).recip() as f32;
        against.into_iter().map(|against| 1.0 - is_real * (1.0 - against / total)).collect()
    }
}

/// Spreads the doubted part of each posterior evenly over the roles that are open to the node's kind.
pub fn soften(evidence: &Evidence, posteriors: &mut Rows, doubts: &[f32]) {
    let (roles, stride) = (posteriors.width(), posteriors.stride());
    let kinds = evidence.kinds.as_ref();
    let kind = |node: usize| kinds.map_or(0, |kinds| usize::from(kinds.of[node]));
    let mut open = vec![vec![kinds.is_none(); roles]; kinds.map_or(1, |kinds| kinds.count)];
    for node in 0..kinds.map_or(0, |kinds| kinds.of.len()) {
        let chances = open[kind(node)].iter_mut().zip(posteriors.row(node));
        chances.for_each(|(is_open, &chance)| *is_open |= chance > 0.0);
    }
    let even = |open: Vec<bool>| {
        let count = open.iter().filter(|&&is_open| is_open).count().max(1) as f32;
        open.into_iter().map(|is_open| f32::from(is_open) / count).collect::<Vec<_>>()
    };
    let even: Vec<Vec<f32>> = open.into_iter().map(even).collect();
    fill_rows(posteriors, |nodes, numbers| {
        for (node, row) in nodes.zip(numbers.chunks_mut(stride)) {
            let doubt = doubts[node].min(1.0 - LEAST_KEPT);
            for (chance, even) in row.iter_mut().zip(&even[kind(node)]) {
                *chance += doubt * (even - *chance);
            }
        }
    });
}
