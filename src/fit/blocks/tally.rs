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
