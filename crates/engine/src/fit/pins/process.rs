//! A Gaussian process from the features to the roles of some example nodes.
//!
//! Every kernel is linear, so the process is a ridge regression on all views side by side, each
//! scaled by the root of its relevance. It is solved in that space, at a cost linear in the examples.

use ndarray::{Array1, Array2, Axis, concatenate, s};

use super::features::{Example, Features};
use super::inverse::{inverse, with_ridge};
use super::relevance::Relevance;
use super::unmatched::unmatched;
use crate::fit::FitError;
use crate::fit::parallel::fill_rows;
use crate::fit::progress::Watch;
use crate::model::Rows;

/// About how many examples teach the views' relevance, at a cubic cost, and how many the
/// coefficients. More than these add little to a few hundred features.
pub const KERNEL_EXAMPLES: usize = 200;
const REGRESSION_EXAMPLES: usize = 6000;
/// An example weighs less by this power of its role's count. At 0 rare roles vanish, and at 1 they
/// take many nodes from the common ones.
const BALANCE: f64 = 0.7;

/// The first examples of each role: about `most` in all, in proportion, but some of every role.
fn thinned(examples: &[Example], roles: usize, most: usize) -> Vec<Example> {
    let mut room = vec![0; roles];
    examples.iter().for_each(|example| room[usize::from(example.role)] += 1);
    for room in &mut room {
        *room = (*room * most).div_ceil(examples.len().max(1)).max(most / (2 * roles));
    }
    let has_room = |example: &Example| {
        let room = &mut room[usize::from(example.role)];
        std::mem::replace(room, room.saturating_sub(1)) > 0
    };
    examples.iter().copied().filter(has_room).collect()
}

pub struct Process<'a> {
    features: &'a Features,
    examples: Vec<Example>,
    /// Each role's share of the examples' weight, from which the targets are measured.
    shares: Array1<f64>,
    /// For each feature, the root of its view's relevance.
    scales: Array1<f64>,
    pub noise: f64,
    /// The examples' rows of [`inputs`], and their weights, whose mean is 1.
    design: Array2<f64>,
    weights: Array1<f64>,
    /// The inverse of `designᵀ weights design + noise`.
    inverse: Array2<f64>,
}

/// Some nodes' scaled features, and then a 1. Without that, every border would run through the mean
/// of all nodes, as if the roles were of one size.
fn inputs(
    features: &Features,
    scales: &Array1<f64>,
    nodes: impl ExactSizeIterator<Item = u32>,
) -> Array2<f64> {
    let ones = Array2::ones((nodes.len(), 1));
    concatenate![Axis(1), features.rows(nodes) * scales, ones]
}

fn targets(examples: &[Example], shares: &Array1<f64>) -> Array2<f64> {
    Array2::from_shape_fn((examples.len(), shares.len()), |(row, role)| {
        f64::from(usize::from(examples[row].role) == role) - shares[role]
    })
}

/// Each example's weight, and each role's share of all the weight.
fn balanced(examples: &[Example], roles: usize) -> (Array1<f64>, Array1<f64>) {
    let mut counts = Array1::<f64>::zeros(roles);
    examples.iter().for_each(|example| counts[usize::from(example.role)] += 1.0);
    let masses = counts.mapv(|count| count.powf(1.0 - BALANCE));
    let shares = &masses / masses.sum().max(1.0);
    let weight = |example: &Example| {
        let role = usize::from(example.role);
        examples.len() as f64 * shares[role] / counts[role]
    };
    (examples.iter().map(weight).collect(), shares)
}

impl<'a> Process<'a> {
    /// Where there are too many `examples`, each role's first ones are used.
    pub fn new(
        watch: Watch<'_>,
        features: &'a Features,
        examples: &[Example],
        roles: usize,
    ) -> Result<Self, FitError> {
        let examples = thinned(examples, roles, REGRESSION_EXAMPLES);
        let (weights, shares) = balanced(&examples, roles);

        let few = thinned(&examples, roles, KERNEL_EXAMPLES);
        let few_rows = features.rows(few.iter().map(|example| example.node));
        let kernel = |span: std::ops::Range<usize>| {
            let view = few_rows.slice(s![.., span]);
            view.dot(&view.t())
        };
        let kernels = features.spans().map(kernel).collect();
        let Relevance { views, noise } =
            Relevance::learn(watch, kernels, &features.priors(), &targets(&few, &shares))?;
        let scales = features.scales(&views);

        let design = inputs(features, &scales, examples.iter().map(|example| example.node));
        let weighted = &design * &weights.view().insert_axis(Axis(1));
        let precision = with_ridge(design.t().dot(&weighted), noise);
        watch.check()?;
        let inverse = inverse(precision.view());
        Ok(Self { features, examples, shares, scales, noise, design, weights, inverse })
    }

    /// A row for each of the [`inputs`].
    fn coefficients(&self) -> Array2<f64> {
        let targets = targets(&self.examples, &self.shares);
        self.inverse
            .dot(&self.design.t().dot(&(targets * self.weights.view().insert_axis(Axis(1)))))
    }

    /// Each node's score for each role, which add up to 0.
    pub fn scores(&self) -> Rows {
        let (coefficients, last) = (self.coefficients(), self.scales.len());
        let offsets = &self.shares - 1.0 / self.shares.len() as f64;
        let slopes = &coefficients.slice(s![..last, ..]) * &self.scales.view().insert_axis(Axis(1));
        let mut scores = self.features.times(&slopes);
        let (stride, intercepts) = (scores.stride(), &coefficients.row(last) + &offsets);
        fill_rows(&mut scores, |_, numbers| {
            for row in numbers.chunks_mut(stride) {
                row.iter_mut().zip(&intercepts).for_each(|(score, &more)| *score += more as f32);
            }
        });
        scores
    }

    /// Of some nodes' scores, given the examples.
    pub fn covariance(&self, nodes: &[u32]) -> Array2<f64> {
        let inputs = inputs(self.features, &self.scales, nodes.iter().copied());
        inputs.dot(&self.inverse).dot(&inputs.t()) * self.noise
    }

    /// Those of some nodes that are like no role's examples, in rising order.
    pub fn unmatched(&self, nodes: impl Iterator<Item = u32>) -> Vec<u32> {
        let rows = self.design.slice(s![.., ..self.scales.len()]);
        unmatched(self.features, &self.scales, (&self.examples, rows), self.shares.len(), nodes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fit::Unwatched;
    use crate::fit::pins::tests::{features, planted};

    #[test]
    fn scores_match_a_solve_in_the_space_of_the_examples() {
        let planted = planted(200, 3);
        let features = features(&planted.network);
        let example = |node: usize| Example { node: node as u32, role: planted.roles[node] as u8 };
        let examples: Vec<Example> = (0..13).map(example).collect();
        let process = Process::new(Watch::new(&Unwatched), &features, &examples, 3).unwrap();
        let noises = Array2::from_diag(&(process.noise / &process.weights));
        let kernel = process.design.dot(&process.design.t()) + noises;
        let near = inputs(&features, &process.scales, 0..200).dot(&process.design.t());
        let expected = near.dot(&inverse(kernel.view())).dot(&targets(&examples, &process.shares));
        let gaps = expected + (&process.shares - 1.0 / 3.0) - process.scores().to_array::<f64>();
        assert!(gaps.iter().all(|gap| gap.abs() < 1e-4));
    }

    #[test]
    fn thinning_keeps_proportions_and_every_role() {
        let role = |node: u32| if node < 9990 { u8::from(node.is_multiple_of(3)) } else { 2 };
        let all: Vec<Example> =
            (0..10_000).map(|node| Example { node, role: role(node) }).collect();
        let few = thinned(&all, 3, 300);
        let counts = [0, 1, 2].map(|role| few.iter().filter(|one| one.role == role).count());
        assert_eq!(counts, [200, 100, 10]);
        assert_eq!(thinned(&all[..50], 3, 300).len(), 50);
    }
}
