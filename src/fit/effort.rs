//! How hard to search. It depends on the size of the problem and never on the clock, so that the
//! same input gives the same θ on any machine.

use super::blocks::Evidence;
use crate::model::simd::blocks_for;

/// The work to spend on restarts, in the units of [`Effort::new`].
const BUDGET: f64 = 4e6;
const MOST_STARTS: f64 = 48.0;

#[derive(Clone, Copy, Debug)]
pub struct Effort {
    /// Starts beyond those that it takes to try each embedding.
    pub extra_starts: usize,
    /// Whether there is time for wider and more varied embeddings, and for long runs.
    pub thorough: bool,
    pub spectral_rounds: usize,
    most_final_sweeps: usize,
}

impl Effort {
    /// A sweep costs a unit for each link end, a few for each attribute and more for each node.
    pub fn new(evidence: &Evidence<'_>, roles: usize) -> Self {
        let nodes = evidence.node_count();
        let ends: usize = evidence.sides.iter().map(|side| side.rows.neighbors.len()).sum();
        let ones = evidence
            .traits
            .as_ref()
            .map_or(0, |traits| traits.attributes.one_count() + 2 * traits.attributes.width());
        let work = ((ends + 2 * ones + (20 + roles) * nodes) * blocks_for(roles)) as f64;
        let extra_starts = (BUDGET / work).min(MOST_STARTS) as usize;
        let thorough = extra_starts >= 2;
        // A random start overlaps a leading vector by N^-½, which takes about ln N rounds to grow.
        let spectral_rounds = if thorough { 12 } else { 1 + (0.5 * (nodes as f64).ln()) as usize };
        Self { extra_starts, thorough, spectral_rounds, most_final_sweeps: 25 }
    }

    /// A zoom is awaited, and a split of few groups has few optima, so it gets fewer starts.
    pub fn for_split(evidence: &Evidence<'_>, roles: usize) -> Self {
        let full = Self::new(evidence, roles);
        let extra_starts = full.extra_starts / 4;
        if extra_starts >= 2 { Self { extra_starts, ..full } } else { full.hurried() }
    }

    /// The least that still tries each embedding.
    pub fn hurried(self) -> Self {
        Self {
            extra_starts: 0,
            thorough: false,
            spectral_rounds: self.spectral_rounds.min(5),
            most_final_sweeps: 10,
        }
    }

    /// The sweeps that every start gets.
    pub fn trial_sweeps(self) -> usize {
        if self.thorough { 15 } else { 3 }
    }

    /// The further sweeps that the best start may get.
    pub fn final_sweeps(self) -> usize {
        if self.thorough { 60 } else { self.most_final_sweeps }
    }

    /// Further starts for an ascent of the likelihood alone, which costs several starts of the block model.
    pub fn extra_ascents(self) -> usize {
        self.extra_starts / 4
    }

    pub fn kmeans_tries(self) -> usize {
        if self.thorough { 1 } else { 3 }
    }
}
