//! Roles that run across the kinds of node, for a map with too few to divide any kind.
//!
//! The score would spend them on the kinds, which a column has told already. So each kind is divided
//! first, and the roles that link to each other most are then joined: a field's papers with its authors.

use ndarray::{Array2, Axis};

use super::merge::{Merge, merged};
use super::{Partition, Search};
use crate::fit::FitError;
use crate::model::MAX_LANDMARKS;

/// The merges that leave `roles` and gain most modularity, from the `links` between finer roles.
fn by_modularity(mut links: Array2<f64>, roles: usize) -> Vec<Merge> {
    let (mut left, total): (Vec<usize>, _) = ((0..links.nrows()).collect(), links.sum());
    let mut merges = Vec::new();
    while left.len() > roles {
        let volumes = links.sum_axis(Axis(1));
        let merge = |kept: usize, gone: usize| Merge {
            kept,
            gone,
            overlap: 1.0,
            loss: volumes[kept] * volumes[gone] / total - links[[kept, gone]],
        };
        let pairs = (1..left.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
        let best = (pairs.map(|(a, b)| merge(left[a], left[b])))
            .min_by(|a, b| a.loss.total_cmp(&b.loss))
            .expect("two roles or more");
        for axis in [Axis(0), Axis(1)] {
            for mut lane in links.lanes_mut(axis) {
                lane[best.kept] += std::mem::take(&mut lane[best.gone]);
            }
        }
        left.retain(|&role| role != best.gone);
        merges.push(best);
    }
    merges
}

impl Search<'_> {
    fn within_kinds(&mut self, kinds: usize, roles: usize) -> Result<Partition, FitError> {
        let divided = (roles * kinds).min(MAX_LANDMARKS);
        self.best_within(divided..=divided)
    }

    fn joined(&self, fine: &Partition, roles: usize) -> Result<Partition, FitError> {
        let links = fine.counts.links(self.evidence).expect("kinds are guessed from the links");
        self.polished(merged(&fine.posteriors, &by_modularity(links.clone(), roles)), None, 0)
    }

    pub(super) fn across_kinds(
        &mut self,
        kinds: usize,
        roles: usize,
    ) -> Result<Partition, FitError> {
        let fine = self.within_kinds(kinds, roles)?;
        self.joined(&fine, roles)
    }

    /// As many roles as there are `kinds`, across them. `None` unless dividing the kinds gains a nat
    /// for each node of an average one: the kinds themselves are then the roles.
    pub fn across_divisible_kinds(&mut self, kinds: usize) -> Result<Option<Partition>, FitError> {
        let fine = self.within_kinds(kinds, kinds)?;
        let gain: f64 = self.merges(&fine, kinds)?.iter().map(|merge| merge.loss).sum();
        let is_divisible = gain > self.evidence.node_count() as f64 / kinds as f64;
        is_divisible.then(|| self.joined(&fine, kinds)).transpose()
    }
}
