//! A partition's expected counts, and the score and rates that follow from them.

use libm::lgamma;
use ndarray::{Array2, Axis};

use super::Evidence;
use super::traits::TraitCounts;
use crate::model::Structure;

/// The pseudo-count that draws the rate between two roles towards what degrees alone predict.
const LINK_PRIOR: f64 = 0.5;
/// The pseudo-count of each role's members.
const SIZE_PRIOR: f64 = 1.0;
/// The pseudo-count that keeps a few chance links from looking like a sharp contrast.
const CONTRAST_PRIOR: f64 = 5.0;
/// Contrast stops growing at this many times K, the lift within K equal and separate communities.
/// It would otherwise favour small cliques above all.
const SHARPEST: f64 = 2.0;

#[derive(Clone)]
pub struct Tally {
    pub sizes: Vec<f64>,
    /// Each role's summed degrees.
    pub volumes: Vec<f64>,
    /// Each role's sums of the features of `Degrees`.
    pub activity: [Vec<f64>; 2],
    /// Links from the row's role to the column's. An undirected link counts both ways.
    pub links: Array2<f64>,
    /// One row a landmark outside, one column a role.
    pub outside: Array2<f64>,
    pub traits: Option<TraitCounts>,
    /// Of the posteriors.
    pub entropy: f64,
}

/// Links seen, and links that degrees alone predict.
#[derive(Clone, Copy, Default)]
pub struct Cell {
    seen: f64,
    expected: f64,
}

impl Cell {
    /// The posterior mean of seen over expected.
    pub fn lift(self) -> f64 {
        (self.seen + LINK_PRIOR) / (self.expected + LINK_PRIOR)
    }

    /// The log-probability of the links with the lift integrated out, over that with a lift of 1.
    fn score(self) -> f64 {
        let posterior = self.seen + LINK_PRIOR;
        lgamma(posterior) - lgamma(LINK_PRIOR) + LINK_PRIOR * LINK_PRIOR.ln()
            - posterior * (self.expected + LINK_PRIOR).ln()
            + self.expected
    }

    /// What the Cressie–Read divergence of seen from expected, at a power of ½, adds to the
    /// log-likelihood ratio, which is that at a power of 0.
    fn contrast(self, largest_lift: f64) -> f64 {
        let seen = self.seen + CONTRAST_PRIOR;
        let expected = self.expected.max(self.seen / largest_lift) + CONTRAST_PRIOR;
        let (lift, excess) = (seen / expected, seen - expected);
        (2.0 * seen * (lift.sqrt() - 1.0) - excess) / 1.5 - (seen * lift.ln() - excess)
    }

    fn plus(self, other: Self) -> Self {
        Self { seen: self.seen + other.seen, expected: self.expected + other.expected }
    }
}

impl Tally {
    pub fn roles(&self) -> usize {
        self.sizes.len()
    }

    /// Each role's part of all the degrees.
    pub fn volume_shares(&self) -> Vec<f64> {
        let volume = self.volumes.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        self.volumes.iter().map(|own| own / volume).collect()
    }

    /// One cell for each ordered pair of roles.
    fn link_cells(&self) -> Array2<Cell> {
        let (shares, total) = (self.volume_shares(), self.links.sum());
        Array2::from_shape_fn(self.links.dim(), |(k, l)| Cell {
            seen: self.links[[k, l]],
            expected: total * shares[k] * shares[l],
        })
    }

    pub fn outside_cells(&self, evidence: &Evidence<'_>) -> Array2<Cell> {
        let (shares, totals) = (self.volume_shares(), self.outside.sum_axis(Axis(1)));
        Array2::from_shape_fn(self.outside.dim(), |(item, role)| Cell {
            seen: evidence.link_weight * self.outside[[item, role]],
            expected: evidence.link_weight * totals[item] * shares[role],
        })
    }

    /// The cells with a rate of their own, each with the pairs of roles that it covers. Among
    /// communities, one rate covers all links between different roles.
    fn rates(&self, evidence: &Evidence<'_>) -> Vec<(Cell, Vec<(usize, usize)>)> {
        let cells = self.link_cells();
        let pairs = || cells.indexed_iter().map(|(pair, _)| pair);
        let groups: Vec<Vec<(usize, usize)>> = match (evidence.structure, evidence.directed()) {
            (Structure::Communities, _) => (0..self.roles())
                .map(|k| vec![(k, k)])
                .chain([pairs().filter(|(k, l)| k != l).collect()])
                .collect(),
            (Structure::Roles, true) => pairs().map(|pair| vec![pair]).collect(),
            (Structure::Roles, false) => pairs()
                .filter(|(k, l)| k <= l)
                .map(|(k, l)| if k == l { vec![(k, k)] } else { vec![(k, l), (l, k)] })
                .collect(),
        };
        let once = evidence.link_weight * if evidence.directed() { 1.0 } else { 0.5 };
        let pooled = |group: Vec<(usize, usize)>| {
            let sum = group.iter().fold(Cell::default(), |sum, &pair| sum.plus(cells[pair]));
            (Cell { seen: once * sum.seen, expected: once * sum.expected }, group)
        };
        groups.into_iter().map(pooled).collect()
    }

    /// The lift from the row's role to the column's.
    pub fn lifts(&self, evidence: &Evidence<'_>) -> Array2<f64> {
        let mut lifts = Array2::ones(self.links.dim());
        for (cell, pairs) in self.rates(evidence) {
            pairs.into_iter().for_each(|pair| lifts[pair] = cell.lift());
        }
        lifts
    }

    pub fn log_sizes(&self) -> Vec<f64> {
        self.sizes.iter().map(|size| (size + SIZE_PRIOR).ln()).collect()
    }

    /// How much of the links' score lies in a few strong lifts, and not in many slight ones.
    pub fn contrast(&self, evidence: &Evidence<'_>) -> f64 {
        let largest_lift = SHARPEST * self.roles() as f64;
        self.rates(evidence).iter().map(|(cell, _)| cell.contrast(largest_lift)).sum()
    }

    /// The bound on the log-probability of the evidence, up to a constant that no partition changes.
    pub fn score(&self, evidence: &Evidence<'_>) -> f64 {
        let links: f64 = self.rates(evidence).iter().map(|(cell, _)| cell.score()).sum();
        let outside: f64 = self.outside_cells(evidence).iter().map(|cell| cell.score()).sum();
        let traits = evidence
            .traits
            .as_ref()
            .zip(self.traits.as_ref())
            .map_or(0.0, |(traits, counts)| traits.score(counts, &self.sizes));
        let priors = SIZE_PRIOR * self.roles() as f64;
        let members: f64 =
            self.sizes.iter().map(|size| lgamma(size + SIZE_PRIOR) - lgamma(SIZE_PRIOR)).sum();
        let sizes = members + lgamma(priors) - lgamma(self.sizes.iter().sum::<f64>() + priors);
        let activity =
            evidence.activity.as_ref().map_or(0.0, |degrees| degrees.score(&self.activity));
        links + outside + traits + activity + sizes + self.entropy
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Cressie and Read's statistic for one cell, halved, from its definition.
    fn divergence(seen: f64, expected: f64, power: f64) -> f64 {
        (seen * ((seen / expected).powf(power) - 1.0) + power * (expected - seen))
            / (power * (power + 1.0))
    }

    #[test]
    fn contrast_is_the_gap_between_two_power_divergences() {
        for (seen, expected) in [(0.0, 40.0), (30.0, 30.0), (200.0, 35.0), (3.0, 0.5)] {
            let at = |power| divergence(seen + CONTRAST_PRIOR, expected + CONTRAST_PRIOR, power);
            let found = Cell { seen, expected }.contrast(100.0);
            assert!((found - (at(0.5) - at(1e-7))).abs() < 1e-3, "{seen} of {expected}: {found}");
        }
    }

    #[test]
    fn a_tighter_clique_has_no_more_contrast() {
        let contrast = |expected| Cell { seen: 400.0, expected }.contrast(8.0);
        assert!(contrast(100.0) < contrast(50.0));
        assert_eq!(contrast(50.0), contrast(0.1));
    }
}
