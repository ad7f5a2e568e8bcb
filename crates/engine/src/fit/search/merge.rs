//! Joining roles, the cheapest pair first, by what the score would lose.

use std::f64::consts::LN_2;

use ndarray::Array2;

use super::Partition;
use super::sweep::Counts;
use crate::fit::FitError;
use crate::fit::evidence::Evidence;
use crate::fit::gamma::ln_gamma;
use crate::fit::linear::{cross, multiply};
use crate::fit::progress::Watch;
use crate::model::Rows;
use crate::model::simd::Bits;

/// The nodes that tell how far roles overlap.
const SAMPLE: usize = 2048;

/// One merge.
#[derive(Clone, Copy, Debug)]
pub struct Merge {
    pub kept: usize,
    pub gone: usize,
    /// What the score loses.
    pub loss: f64,
}

impl Counts {
    fn join(&mut self, kept: usize, gone: usize) {
        self.tallies.iter_mut().for_each(|tally| tally.merge(kept, gone));
        self.sizes[kept] += std::mem::take(&mut self.sizes[gone]);
    }

    fn of_roles(&self, roles: u64) -> Self {
        let roles: Vec<usize> = Bits(roles).take_while(|&role| role < self.sizes.len()).collect();
        Self {
            tallies: self.tallies.iter().map(|tally| tally.of_roles(&roles)).collect(),
            sizes: roles.iter().map(|&role| self.sizes[role]).collect(),
            ..*self
        }
    }

    pub fn merged(&self, merges: &[Merge]) -> Self {
        let mut counts = self.clone();
        merges.iter().for_each(|merge| counts.join(merge.kept, merge.gone));
        counts.of_roles(merges.iter().fold(u64::MAX, |left, merge| left & !(1 << merge.gone)))
    }
}

pub struct Merger<'a> {
    watch: Watch<'a>,
    evidence: &'a Evidence,
    weights: &'a [f64],
    counts: Counts,
    /// `Σ √(p_k p_l)` over nodes. A node that is torn between two roles gives up about `2 ln 2` times that in entropy when they merge.
    overlaps: Array2<f64>,
    /// A bit for each role that is left.
    left: u64,
    /// Above the diagonal, the change in the score from each merge, as last reckoned.
    changes: Array2<f64>,
}

impl<'a> Merger<'a> {
    pub fn new(
        watch: Watch<'a>,
        evidence: &'a Evidence,
        weights: &'a [f64],
        partition: &Partition,
    ) -> Result<Self, FitError> {
        Self::of_counts(watch, evidence, weights, &partition.posteriors, partition.counts.clone())
    }

    pub fn of_counts(
        watch: Watch<'a>,
        evidence: &'a Evidence,
        weights: &'a [f64],
        posteriors: &Rows,
        counts: Counts,
    ) -> Result<Self, FitError> {
        let roles = posteriors.width();
        let step = posteriors.len() / SAMPLE + 1;
        let roots = Rows::from_fn(posteriors.len() / step, roles, |node, role| {
            f64::from(posteriors.row(node * step)[role].sqrt())
        });
        let mut merger = Self {
            watch,
            evidence,
            weights,
            counts,
            overlaps: cross(watch, &roots, None, &roots)? * step as f64,
            left: u64::MAX >> (64 - roles),
            changes: Array2::zeros((roles, roles)),
        };
        for role in 1..roles {
            watch.check()?;
            merger.reckon(role, (1 << role) - 1);
        }
        Ok(merger)
    }

    fn reckon(&mut self, role: usize, others: u64) {
        let sizes = &self.counts.sizes;
        let (mut changes, mut own) = (vec![0.0; sizes.len()], vec![0.0; sizes.len()]);
        for ((term, tally), weight) in
            self.evidence.terms.iter().zip(&self.counts.tallies).zip(self.weights)
        {
            own.fill(0.0);
            term.merge_changes(tally, role, others, &mut own);
            changes.iter_mut().zip(&own).for_each(|(change, own)| *change += weight * own);
        }
        for other in Bits(others) {
            let (a, b) = (sizes[role], sizes[other]);
            let saved = ln_gamma(a + b + 1.0) - ln_gamma(a + 1.0) - ln_gamma(b + 1.0);
            let entropy = saved.min(2.0 * LN_2 * self.overlaps[[role, other]]);
            self.changes[[role.min(other), role.max(other)]] = changes[other] + saved - entropy;
        }
    }

    fn cheapest_pair(&self) -> (usize, usize) {
        let pairs =
            Bits(self.left).flat_map(|b| Bits(self.left & ((1 << b) - 1)).map(move |a| (a, b)));
        pairs
            .max_by(|&x, &y| self.changes[x].total_cmp(&self.changes[y]))
            .expect("two roles or more")
    }

    pub fn roles(&self) -> usize {
        self.left.count_ones() as usize
    }

    /// The merge that loses least.
    pub fn cheapest(&mut self) -> Result<Merge, FitError> {
        self.watch.check()?;
        let (kept, gone) = self.cheapest_pair();
        // Earlier merges have changed it a little.
        self.reckon(kept, 1 << gone);
        let (roles, nodes) = (self.roles() as f64, self.evidence.node_count() as f64);
        let one_role_fewer = ((nodes + roles - 1.0) / (roles - 1.0)).ln();
        Ok(Merge { kept, gone, loss: -self.changes[[kept, gone]] - one_role_fewer })
    }

    pub fn apply(&mut self, Merge { kept, gone, .. }: Merge) {
        self.counts.join(kept, gone);
        self.left &= !(1 << gone);
        for other in Bits(self.left) {
            let overlap = self.overlaps[[kept, other]].hypot(self.overlaps[[gone, other]]);
            (self.overlaps[[kept, other]], self.overlaps[[other, kept]]) = (overlap, overlap);
        }
        self.reckon(kept, self.left & !(1 << kept));
    }

    /// The counts of the roles that are left.
    pub fn into_counts(self) -> Counts {
        self.counts.of_roles(self.left)
    }

    /// The merges that leave `roles`.
    pub fn down_to(mut self, roles: usize) -> Result<Vec<Merge>, FitError> {
        (roles..self.roles()).map(|_| self.cheapest().inspect(|&merge| self.apply(merge))).collect()
    }
}

/// The posteriors after some merges. The roles that are left keep their order.
pub fn merged(posteriors: &Rows, merges: &[Merge]) -> Rows {
    let mut into: Vec<usize> = (0..posteriors.width()).collect();
    for merge in merges {
        into.iter_mut().filter(|role| **role == merge.gone).for_each(|role| *role = merge.kept);
    }
    let left: Vec<usize> = (0..into.len()).filter(|&role| into[role] == role).collect();
    let joins = |(role, place): (usize, usize)| f64::from(into[role] == left[place]);
    multiply(&[(posteriors, &Array2::from_shape_fn((into.len(), left.len()), joins))])
}
