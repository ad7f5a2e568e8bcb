//! Kinds of node that never share a role, such as films and people.
//!
//! The term rules out every partition that mixes them. Those that are left need not pay for saying
//! which kind a node is.

use std::ops::Range;

use ndarray::{Array2, Axis};

use super::dirichlet::NEGLIGIBLE;
use super::{Part, Predictor, Profile, Tally, Term};
use crate::model::simd::Bits;
use crate::model::{EvidenceKind, Rows};

/// A log-probability that no evidence outweighs.
pub const RULED_OUT: f32 = -1e20;

#[derive(Clone)]
pub struct Kinds {
    pub column: String,
    /// Each node's kind.
    pub of: Vec<u8>,
    pub count: usize,
}

/// The kind that a role holds; `None` if it is empty.
fn kind_of(tally: &Tally, role: usize) -> Option<usize> {
    let members = tally.totals.column(role);
    let most = members.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1));
    most.filter(|most| *most.1 >= NEGLIGIBLE).map(|most| most.0)
}

impl Term for Kinds {
    fn kind(&self) -> EvidenceKind {
        EvidenceKind::Mode
    }

    fn observations(&self, _: usize) -> f32 {
        0.0
    }

    fn running_rows(&self, _: usize) -> usize {
        self.count
    }

    fn count(&self, nodes: Range<usize>, own: &[f32], _: &[f32], sums: &mut Rows) {
        for (node, own) in nodes.zip(own.chunks(sums.stride())) {
            let members = sums.row_mut(usize::from(self.of[node]));
            members.iter_mut().zip(own).for_each(|(sum, chance)| *sum += chance);
        }
    }

    fn tally(&self, totals: Array2<f64>, _: &Rows) -> Tally {
        let roles = totals.ncols();
        Tally { totals, ..Tally::empty(roles) }
    }

    fn score(&self, tally: &Tally) -> f64 {
        let sizes = tally.totals.sum_axis(Axis(1));
        let all = sizes.sum();
        sizes.iter().filter(|&&size| size > 0.0).map(|size| size * (all / size).ln()).sum()
    }

    fn itemized(&self, tally: &Tally) -> Vec<(&str, f64)> {
        vec![(&self.column, self.score(tally))]
    }

    fn merge_changes(&self, tally: &Tally, role: usize, others: u64, changes: &mut [f64]) {
        let own = kind_of(tally, role);
        for other in Bits(others) {
            if own.zip(kind_of(tally, other)).is_some_and(|(own, other)| own != other) {
                changes[other] += f64::from(RULED_OUT);
            }
        }
    }

    fn predictor(&self, tally: &Tally, _: f64) -> Box<dyn Predictor + '_> {
        let bars = Rows::from_fn(self.count, tally.roles(), |kind, role| {
            if kind_of(tally, role) == Some(kind) { 0.0 } else { f64::from(RULED_OUT) }
        });
        Box::new(Bars { kinds: self, bars })
    }

    /// A landmark holds one kind, unless it was fitted before its network had kinds.
    fn restricted(&self, _: &Part<'_>) -> Vec<Box<dyn Term>> {
        Vec::new()
    }

    fn profile(&self) -> Option<Profile<'_>> {
        None
    }
}

struct Bars<'a> {
    kinds: &'a Kinds,
    /// For each kind, which roles are closed to it.
    bars: Rows,
}

impl Predictor for Bars<'_> {
    fn add(&self, nodes: Range<usize>, _: &Rows, _: &[f32], logs: &mut [f32]) {
        for (node, logs) in nodes.zip(logs.chunks_mut(self.bars.stride())) {
            let bars = self.bars.row(usize::from(self.kinds.of[node]));
            logs.iter_mut().zip(bars).for_each(|(log, bar)| *log += bar);
        }
    }
}
