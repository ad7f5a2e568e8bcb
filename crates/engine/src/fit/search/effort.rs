//! How hard to search. It follows from the size of the problem and never from the clock, so that the
//! same input gives the same map on any machine.

use crate::fit::evidence::Evidence;
use crate::model::MAX_LANDMARKS;
use crate::model::simd::{LANES, blocks_for};

/// The work to spend on each try of further starts, as the work of one sweep in the units of a schedule.
const BUDGET: usize = 1_000_000;
const MOST_ROUNDS: usize = 3;
/// The sweeps that a start gets, with time to spare and without.
const THOROUGH_SWEEPS: usize = 10;
const HURRIED_SWEEPS: usize = 4;

#[derive(Clone, Copy)]
pub struct Effort {
    /// Of further starts, after one of each kind.
    pub rounds: usize,
    pub sweeps: usize,
    /// The groups that a start is cut into, before they are merged.
    pub groups: usize,
    /// Of subspace iteration.
    pub spectral_rounds: usize,
}

/// The most groups that cost no more than `roles` do, as rows are padded.
pub fn room_for(roles: usize) -> usize {
    LANES * blocks_for(roles.min(MAX_LANDMARKS))
}

/// The rounds of further starts that there is time for.
pub fn spare_rounds(evidence: &Evidence, roles: usize) -> usize {
    Effort::new(evidence.size(), evidence.node_count(), roles).rounds
}

impl Effort {
    pub fn new(work: usize, nodes: usize, roles: usize) -> Self {
        let (spare, hurried) =
            (BUDGET / (work.max(1) * blocks_for(roles) / 8 + 1), Self::hurried(nodes, roles));
        let (rounds, sweeps) = (
            (spare.saturating_sub(HURRIED_SWEEPS + 2) / 2).min(MOST_ROUNDS),
            spare.clamp(HURRIED_SWEEPS, THOROUGH_SWEEPS),
        );
        let groups = if rounds > 0 { room_for(2 * roles) } else { hurried.groups };
        Self { rounds, sweeps, groups, spectral_rounds: hurried.spectral_rounds.max(sweeps) }
    }

    pub fn hurried(nodes: usize, roles: usize) -> Self {
        // A random vector overlaps a leading one by N^-½, which takes about ln N rounds to grow.
        // The larger the network, the less a few sweeps make up for a rough start.
        let log = (nodes as f64).ln();
        let spectral_rounds = f64::max(0.4 * log + 1.0, 0.6 * log - 1.0) as usize;
        Self { rounds: 0, sweeps: HURRIED_SWEEPS, groups: room_for(roles), spectral_rounds }
    }
}
