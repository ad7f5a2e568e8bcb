//! The search for the partition with the highest score. It knows the terms only through their interface.
//!
//! Every step is one climb: cut the nodes into more groups than there are to be roles, sweep, merge
//! the groups down by the score, and sweep again. The first cuts come from communities and from
//! clusters of each term's embedding (`starts`). Later ones cross the best partition with another,
//! which splits each role where the other disagrees (`moves`). `choose` finds the number of roles.

mod calibration;
mod choose;
mod effort;
mod kmeans;
mod louvain;
mod merge;
mod moves;
mod partition;
mod spectrum;
mod starts;
mod sweep;
mod views;

use std::ops::RangeInclusive;

pub use choose::LANDMARK_PRICE;
use effort::Effort;
pub use effort::spare_rounds;
pub use kmeans::cluster;
use merge::{Merge, Merger, merged};
pub use partition::Partition;
pub use spectrum::Spectrum;
pub use sweep::SETTLED;
use views::View;
pub use views::{MOST_EMBEDDED, centred, unit_rows};

use super::evidence::Evidence;
use super::parallel::try_each;
use super::progress::Watch;
use super::{FitError, Stage};
use crate::model::{MAX_LANDMARKS, Rows};

/// How many roles a partition may have.
type RoleCount = RangeInclusive<usize>;

pub struct Search<'a> {
    pub watch: Watch<'a>,
    pub evidence: &'a Evidence,
    /// What each term counts for. The search learns them as it goes.
    pub weights: Vec<f64>,
    seed: u64,
    is_hurried: bool,
    /// The embeddings that the last starts were made from, if there may be time for more.
    views: Vec<View>,
}

impl<'a> Search<'a> {
    pub fn new(watch: Watch<'a>, evidence: &'a Evidence, seed: u64) -> Self {
        Self {
            watch,
            evidence,
            weights: evidence.first_weights(),
            seed,
            is_hurried: false,
            views: Vec::new(),
        }
    }

    /// A search that tries each kind of start once, however small the evidence.
    pub fn hurried(self) -> Self {
        Self { is_hurried: true, ..self }
    }

    fn effort(&self, roles: usize) -> Effort {
        let nodes = self.evidence.node_count();
        if self.is_hurried {
            Effort::hurried(nodes, roles)
        } else {
            Effort::new(self.evidence.size(), nodes, roles)
        }
    }

    /// Sweeps from `start`, at most so often, while the `held` nodes stay as they are.
    pub fn polished(
        &self,
        start: Rows,
        held: Option<&[bool]>,
        sweeps: usize,
    ) -> Result<Partition, FitError> {
        Partition::settled(self.watch, self.evidence, &self.weights, (start, None), held, sweeps)
    }

    fn repolished(&self, partition: Partition, sweeps: usize) -> Result<Partition, FitError> {
        let start = (partition.posteriors, Some(partition.counts));
        Partition::settled(self.watch, self.evidence, &self.weights, start, None, sweeps)
    }

    /// The cheapest merges that leave `roles`, in order.
    fn merges(&self, partition: &Partition, roles: usize) -> Result<Vec<Merge>, FitError> {
        Merger::new(self.watch, self.evidence, &self.weights, partition)?.down_to(roles)
    }

    pub fn learn_weights(&mut self, partition: &Partition) {
        self.weights = calibration::learned_weights(self.evidence, partition, 1.0);
    }

    /// Once the roles are found, a column can only sway the nodes between them, and gets all the weight that it is due.
    pub fn concluded(&mut self, partition: Partition) -> Result<Partition, FitError> {
        let weights = calibration::learned_weights(self.evidence, &partition, f64::INFINITY);
        // Sweeps would undo what `best` does for kinds of node.
        if self.evidence.kinds.is_some() || weights.iter().all(|&weight| weight <= 1.0) {
            return Ok(partition);
        }
        self.weights = weights;
        let sweeps = self.effort(partition.roles()).sweeps / 2;
        self.repolished(partition, sweeps)
    }

    /// The best partition into so many roles. Those that the evidence has no use for may be empty.
    pub fn best(&mut self, roles: usize) -> Result<Partition, FitError> {
        let kinds = self.evidence.kinds.as_ref().map_or(0, |kinds| kinds.count);
        let divided = (2 * kinds).min(MAX_LANDMARKS);
        if roles > kinds && roles < divided {
            // Links between two kinds show roles only while both are divided, so sweeps would undo this.
            let fine = self.best(divided)?;
            return self.polished(merged(&fine.posteriors, &self.merges(&fine, roles)?), None, 0);
        }
        self.best_within(roles..=roles)
    }

    fn best_within(&mut self, roles: RoleCount) -> Result<Partition, FitError> {
        let (nodes, most) = (self.evidence.node_count(), *roles.end());
        if most == 1 || self.evidence.terms.is_empty() {
            let one_role = Rows::from_fn(nodes, *roles.start(), |_, role| f64::from(role == 0));
            return self.polished(one_role, None, 0);
        }
        self.watch.report(Stage::Embed, 0.0)?;
        let mut pool = self.first_starts(&roles)?;
        let (best, before) = (self.take_best(&mut pool), self.weights.clone());
        self.learn_weights(&best);
        pool.push(best);
        // A start that was climbed under quite other weights is not yet at its best.
        if self.weights.iter().zip(before).any(|(now, before)| (now / before).ln().abs() > 0.2) {
            pool = try_each(pool, |own| self.repolished(own, self.effort(most).sweeps / 2))?;
        }
        self.bred(pool, &roles)
    }

    fn take_best(&self, pool: &mut Vec<Partition>) -> Partition {
        let score = |index: &usize| pool[*index].score(&self.weights);
        let best = (0..pool.len()).max_by(|a, b| score(a).total_cmp(&score(b)));
        pool.remove(best.expect("at least one partition"))
    }
}
