//! The search for the partition with the highest score. It knows the terms only through their interface.
//!
//! Every step is one climb: cut the nodes into more groups than there are to be roles, sweep, merge
//! the groups down by the score, and sweep again. The first cuts come from communities and from
//! clusters of each term's embedding (`starts`). Later ones cross the best partition with another,
//! which splits each role where the other disagrees (`moves`). Where the best of those is `faint`, the
//! sweeps pass messages from then on. `choose` finds the number of roles, and `rivals` says how sure they are.
//! Where all that finds nothing, `tiers` of degree may be left.

mod across_kinds;
mod calibration;
mod choose;
mod climb;
mod counts;
mod effort;
mod faint;
mod kmeans;
mod louvain;
mod merge;
mod moves;
mod partition;
mod propagation;
mod quick;
mod rivals;
mod spectrum;
mod starts;
mod sweep;
mod tiers;
mod views;

use std::ops::RangeInclusive;

use calibration::Aim;
pub use choose::{LANDMARK_PRICE, landmark_price};
use counts::Counts;
use effort::Effort;
pub use effort::spare_rounds;
pub use kmeans::cluster;
use merge::{Merge, Merger, merged};
use netland_network::Adjacency;
pub use partition::Partition;
pub use propagation::message_budget;
use rivals::Rivals;
pub use spectrum::Spectrum;
pub use sweep::SETTLED;
use views::View;
pub use views::{MOST_EMBEDDED, centred, unit_rows};

use super::evidence::Evidence;
use super::progress::Watch;
use super::{FitError, Stage};
use crate::model::{EvidenceKind, MAX_LANDMARKS, Rows};

/// So many nats must be gained in any case, which chance alone seldom does.
pub const CHANCE: f64 = 2.0;

/// How many roles a partition may have.
type RoleCount = RangeInclusive<usize>;

pub struct Search<'a> {
    pub watch: Watch<'a>,
    pub evidence: &'a Evidence,
    /// What each term counts for. The search learns them as it goes.
    pub weights: Vec<f64>,
    aim: Aim,
    seed: u64,
    is_hurried: bool,
    is_quick: bool,
    /// The links that carry messages, once the roles have proved faint.
    carriers: Option<&'a Adjacency>,
    rivals: Rivals,
    /// The embeddings that the last starts were made from, if there may be time for more.
    views: Vec<View>,
}

impl<'a> Search<'a> {
    pub fn new(watch: Watch<'a>, evidence: &'a Evidence, seed: u64) -> Self {
        Self {
            watch,
            evidence,
            weights: evidence.first_weights(),
            aim: Aim::Find,
            seed,
            is_hurried: false,
            is_quick: false,
            carriers: None,
            rivals: Rivals::default(),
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

    /// Sweeps on from some posteriors and their counts, with messages if the roles have proved faint.
    fn swept(&self, start: (Rows, Option<Counts>), sweeps: usize) -> Result<Partition, FitError> {
        let (watch, evidence, weights) = (self.watch, self.evidence, self.weights.as_slice());
        let Some(links) = self.carriers else {
            return Partition::settled(watch, evidence, weights, start, None, sweeps);
        };
        let (posteriors, counts) = propagation::settle(watch, (evidence, links), weights, start)?;
        Ok(Partition::scored(evidence, posteriors, counts))
    }

    pub fn repolished(&self, partition: Partition, sweeps: usize) -> Result<Partition, FitError> {
        self.swept((partition.posteriors, Some(partition.counts)), sweeps)
    }

    /// The cheapest merges that leave `roles`, in order.
    fn merges(&self, partition: &Partition, roles: usize) -> Result<Vec<Merge>, FitError> {
        Merger::new(self.watch, self.evidence, &self.weights, partition)?.down_to(roles)
    }

    fn learn_weights(&mut self, partition: &Partition) {
        self.weights = calibration::learned_weights(self.evidence, partition, self.aim);
    }

    /// Takes a map's `saved` weights or, if those are of other terms, learns them from its `roles`.
    pub fn resume(&mut self, saved: &[(EvidenceKind, f64)], roles: &Partition) {
        let (kinds, weights): (Vec<_>, Vec<_>) = saved.iter().copied().unzip();
        if self.evidence.terms.iter().map(|term| term.kind()).eq(kinds) {
            self.weights = weights;
        } else {
            self.adopt(roles);
        }
    }

    /// The last step of a search, after which a posterior is the probability that a role is right.
    pub fn finalized(&mut self, mut partition: Partition) -> Result<Partition, FitError> {
        let weights = calibration::learned_weights(self.evidence, &partition, Aim::Place);
        // Sweeps would undo what `best` does for kinds of node.
        let has_kinds = self.evidence.has_kinds();
        let doubts = self.rivals.doubts(&partition, &self.weights);
        if !has_kinds && !self.is_tiered() && weights.iter().any(|&weight| weight > 1.0) {
            self.weights = weights;
            let sweeps = self.effort(partition.roles()).sweeps / 2;
            partition = self.repolished(partition, sweeps)?;
        }
        rivals::soften(self.evidence, &mut partition.posteriors, &doubts);
        Ok(partition)
    }

    /// The posteriors of a partition that was found, allowing for its rivals.
    pub fn doubted(&self, partition: &Partition) -> Rows {
        let mut posteriors = partition.posteriors.clone();
        let doubts = self.rivals.doubts(partition, &self.weights);
        rivals::soften(self.evidence, &mut posteriors, &doubts);
        posteriors
    }

    /// The best partition into so many roles. Those that the evidence has no use for may be empty.
    pub fn best(&mut self, roles: usize) -> Result<Partition, FitError> {
        if let Some(kinds) = self.evidence.mixed_kinds.as_ref().filter(|_| roles > 1) {
            return self.across_kinds(kinds.count, roles);
        }
        let kinds = self.evidence.kinds.as_ref().map_or(0, |kinds| kinds.count);
        let divided = (2 * kinds).min(MAX_LANDMARKS);
        if roles > kinds && roles < divided {
            // Links between two kinds show roles only while both are divided, so sweeps would undo this.
            let fine = self.best(divided)?;
            return self.polished(merged(&fine.posteriors, &self.merges(&fine, roles)?), None, 0);
        }
        let best = self.best_within(roles..=roles)?;
        self.sharpened(best, roles..=roles)
    }

    fn best_within(&mut self, roles: RoleCount) -> Result<Partition, FitError> {
        let (nodes, most) = (self.evidence.node_count(), *roles.end());
        if most <= self.kind_count() || self.evidence.terms.is_empty() {
            let by_kind = climb::grouped(self.evidence, &vec![0; nodes], *roles.start(), most);
            let only = self.polished(by_kind, None, 0)?;
            self.learn_weights(&only);
            return Ok(only);
        }
        self.watch.report(Stage::Embed, 0.0)?;
        let mut pool = match if self.is_quick { self.one_climb(&roles)? } else { None } {
            Some(climb) => vec![climb],
            None => self.first_starts(&roles)?,
        };
        let best = self.take_best(&mut pool);
        self.learn_weights(&best);
        pool.push(best);
        self.recombined(pool, &roles)
    }

    fn take_best(&self, pool: &mut Vec<Partition>) -> Partition {
        let score = |index: &usize| pool[*index].score(&self.weights);
        let best = (0..pool.len()).max_by(|a, b| score(a).total_cmp(&score(b)));
        pool.remove(best.expect("at least one partition"))
    }
}
