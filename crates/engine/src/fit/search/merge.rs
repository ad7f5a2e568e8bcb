//! Joining roles, the cheapest pair first.
//!
//! What the score loses grows with the two roles' links, so by that alone small, separate groups
//! would be joined long before the halves of a large one. In the order of merges, the links' loss
//! therefore counts for more, the further two roles keep apart.

use ndarray::Array2;

use super::Partition;
use super::counts::Counts;
use crate::fit::FitError;
use crate::fit::evidence::Evidence;
use crate::fit::gamma::ln_gamma;
use crate::fit::linear::multiply;
use crate::fit::progress::Watch;
use crate::model::simd::Bits;
use crate::model::{MAX_LANDMARKS, Rows};

/// One merge.
#[derive(Clone, Copy, Debug)]
pub struct Merge {
    pub kept: usize,
    pub gone: usize,
    /// What the score loses.
    pub loss: f64,
    /// The [`overlap`] of the two roles.
    pub overlap: f64,
}

/// How far two roles link to the same roles, from 0 to 1: the Bhattacharyya coefficient of their
/// rows of link `ends`. It is 1 if either has no link, since the links then tell nothing apart.
pub fn overlap(ends: &Array2<f64>, one: usize, other: usize) -> f64 {
    // Posteriors leave a trace of a link where there is none, which its root would magnify.
    let [one, other] = [one, other].map(|role| ends.row(role).mapv(f64::round));
    let most = (one.sum() * other.sum()).sqrt();
    if most > 0.0 { f64::min((&one * &other).mapv(f64::sqrt).sum() / most, 1.0) } else { 1.0 }
}

/// How many times as often two roles link within themselves as to each other, and at least 1.
fn separation(ends: &Array2<f64>, one: usize, other: usize) -> f64 {
    let [first, second, between] =
        [[one, one], [other, other], [one, other]].map(|pair| ends[pair] + 1.0);
    f64::max((first * second).sqrt() / between, 1.0)
}

impl Counts {
    /// The link ends between each two roles; `None` if there are no links.
    pub fn links(&self, evidence: &Evidence) -> Option<&Array2<f64>> {
        // Their term comes first.
        evidence.neighbors().map(|_| &self.tallies[0].pairs[0])
    }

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
    /// A bit for each role that is left.
    left: u64,
    /// Above the diagonal, the change in the score from each merge, as last reckoned.
    changes: Array2<f64>,
    /// The part of it from the terms on single nodes, which other merges all but leave alone.
    of_nodes: Array2<f64>,
    /// The change again, allowing for the roles' [`separation`].
    ranks: Array2<f64>,
}

impl<'a> Merger<'a> {
    pub fn new(
        watch: Watch<'a>,
        evidence: &'a Evidence,
        weights: &'a [f64],
        partition: &Partition,
    ) -> Result<Self, FitError> {
        Self::of_counts(watch, evidence, weights, partition.counts.clone())
    }

    pub fn of_counts(
        watch: Watch<'a>,
        evidence: &'a Evidence,
        weights: &'a [f64],
        counts: Counts,
    ) -> Result<Self, FitError> {
        let roles = counts.sizes.len();
        let mut merger = Self {
            watch,
            evidence,
            weights,
            counts,
            left: u64::MAX >> (64 - roles),
            changes: Array2::zeros((roles, roles)),
            of_nodes: Array2::zeros((roles, roles)),
            ranks: Array2::zeros((roles, roles)),
        };
        for role in 1..roles {
            watch.check()?;
            merger.reckon(role, (1 << role) - 1);
        }
        Ok(merger)
    }

    /// The weighted changes from the terms on pairs of roles, or from the others, and the first term's alone.
    fn summed(&self, role: usize, others: u64, on_pairs: bool) -> [[f64; MAX_LANDMARKS]; 2] {
        let [mut changes, mut own, mut first] = [[0.0; MAX_LANDMARKS]; 3];
        let terms = self.evidence.terms.iter().zip(&self.counts.tallies).zip(self.weights);
        for (index, ((term, tally), weight)) in terms.enumerate() {
            if tally.pairs.is_empty() == on_pairs {
                continue;
            }
            own.fill(0.0);
            term.merge_changes(tally, role, others, &mut own);
            changes.iter_mut().zip(&own).for_each(|(change, own)| *change += weight * own);
            if index == 0 {
                first = changes;
            }
        }
        [changes, first]
    }

    fn reckon(&mut self, role: usize, others: u64) {
        let [changes, _] = self.summed(role, others, false);
        for other in Bits(others) {
            self.of_nodes[[role.min(other), role.max(other)]] = changes[other];
        }
        self.reckon_links(role, others);
    }

    fn reckon_links(&mut self, role: usize, others: u64) {
        let (sizes, links) = (&self.counts.sizes, self.counts.links(self.evidence));
        let [changes, of_links] = self.summed(role, others, true);
        for other in Bits(others) {
            let (a, b, pair) = (sizes[role], sizes[other], [role.min(other), role.max(other)]);
            let saved = ln_gamma(a + b + 1.0) - ln_gamma(a + 1.0) - ln_gamma(b + 1.0);
            let change = changes[other] + self.of_nodes[pair] + saved;
            let apart = links.filter(|_| change < 0.0).map(|ends| separation(ends, role, other));
            let further =
                apart.map_or(0.0, |apart| of_links[other].min(0.0) * (apart.sqrt() - 1.0));
            (self.changes[pair], self.ranks[pair]) = (change, change + further);
        }
    }

    fn cheapest_pair(&self) -> (usize, usize) {
        let pairs =
            Bits(self.left).flat_map(|b| Bits(self.left & ((1 << b) - 1)).map(move |a| (a, b)));
        pairs.max_by(|&x, &y| self.ranks[x].total_cmp(&self.ranks[y])).expect("two roles or more")
    }

    pub fn roles(&self) -> usize {
        self.left.count_ones() as usize
    }

    /// The merge that loses least.
    pub fn cheapest(&mut self) -> Result<Merge, FitError> {
        self.watch.check()?;
        let (kept, gone) = self.cheapest_pair();
        // Earlier merges have changed it a little.
        self.reckon_links(kept, 1 << gone);
        let (roles, nodes) = (self.roles() as f64, self.evidence.node_count() as f64);
        let one_role_fewer = ((nodes + roles - 1.0) / (roles - 1.0)).ln();
        let overlap =
            self.counts.links(self.evidence).map_or(1.0, |ends| overlap(ends, kept, gone));
        Ok(Merge { kept, gone, loss: -self.changes[[kept, gone]] - one_role_fewer, overlap })
    }

    pub fn apply(&mut self, Merge { kept, gone, .. }: Merge) {
        self.counts.join(kept, gone);
        self.left &= !(1 << gone);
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

/// The matrix that makes some merges among so many `roles`. Those that are left keep their order.
pub fn merging(roles: usize, merges: &[Merge]) -> Array2<f64> {
    let mut into: Vec<usize> = (0..roles).collect();
    for merge in merges {
        into.iter_mut().filter(|role| **role == merge.gone).for_each(|role| *role = merge.kept);
    }
    let left: Vec<usize> = (0..into.len()).filter(|&role| into[role] == role).collect();
    let joins = |(role, place): (usize, usize)| f64::from(into[role] == left[place]);
    Array2::from_shape_fn((roles, left.len()), joins)
}

pub fn merged(posteriors: &Rows, merges: &[Merge]) -> Rows {
    multiply(&[(posteriors, &merging(posteriors.width(), merges))])
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;

    #[test]
    fn islands_lie_apart_and_a_core_lies_on_its_fringe() {
        // A core, its fringe, an island, and nodes without links.
        let ends = array![
            [90.0, 30.0, 0.01, 0.0],
            [30.0, 10.0, 0.0, 0.0],
            [0.01, 0.0, 43.0, 0.0],
            [0.0, 0.0, 0.0, 0.0]
        ];
        assert!((overlap(&ends, 0, 1) - 1.0).abs() < 1e-12 && separation(&ends, 0, 1) < 1.05);
        assert_eq!((overlap(&ends, 0, 2), separation(&ends, 1, 2)), (0.0, 22.0));
        assert_eq!(overlap(&ends, 0, 3), 1.0);
    }
}
