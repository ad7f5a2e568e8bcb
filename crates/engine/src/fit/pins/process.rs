//! A Gaussian process from the features to the roles of some example nodes.
//!
//! Every kernel is linear, so the process is a ridge regression on all views side by side, each
//! scaled by the root of its relevance. It is solved in that space, at a cost linear in the examples.

use ndarray::{Array1, Array2, Axis, s};

use super::calibration::{sharpness, soften};
use super::features::Features;
use super::inverse::inverse;
use super::relevance::{Relevance, contribution};
use crate::fit::FitError;
use crate::fit::linear::multiply;
use crate::fit::parallel::fill_rows;
use crate::fit::progress::Watch;
use crate::model::{Contribution, EvidenceKind, Rows, most_instructive};

/// About how many examples teach the views' relevance, at a cubic cost, and how many the
/// coefficients. More than these add little to a few hundred features.
const RELEVANCE_EXAMPLES: usize = 200;
const REGRESSION_EXAMPLES: usize = 6000;
const CALIBRATION_EXAMPLES: usize = 1000;
/// A role's share of the nodes is judged as if each role had this many more examples.
const EVEN_EXAMPLES: f64 = 10.0;
/// Self-training: the rounds, the temperature beside the scores' spread, and how many examples the
/// whole crowd counts as, for each example and at most for each role.
const ROUNDS: usize = 4;
const TEMPERATURE: f64 = 0.4;
const CROWD_AN_EXAMPLE: usize = 2;
const CROWD_A_ROLE: usize = 10;

#[derive(Clone, Copy)]
pub struct Example {
    pub node: u32,
    pub role: u8,
}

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

fn root_mean_square<'a>(numbers: impl Iterator<Item = &'a f64>) -> f64 {
    let (sum, count) = numbers.fold((0.0, 0.0_f64), |(sum, count), x| (sum + x * x, count + 1.0));
    (sum / count.max(1.0)).sqrt().max(1e-9)
}

fn with_ridge(mut matrix: Array2<f64>, ridge: f64) -> Array2<f64> {
    matrix.diag_mut().map_inplace(|entry| *entry += ridge);
    matrix
}

pub struct Process<'a> {
    features: &'a Features,
    examples: Vec<Example>,
    /// Each role's share of the nodes, from which the targets are measured.
    shares: Array1<f64>,
    /// For each feature, the root of its view's relevance.
    scales: Array1<f64>,
    noise: f64,
    /// The scaled features of the examples, and of a sample of the unpinned nodes.
    design: Array2<f64>,
    crowd: Array2<f64>,
    /// `designᵀ design + noise`, and its inverse.
    precision: Array2<f64>,
    covariance: Array2<f64>,
}

impl<'a> Process<'a> {
    /// Where there are too many `examples`, each role's first ones are used.
    pub fn new(
        watch: Watch<'_>,
        features: &'a Features,
        examples: &[Example],
        crowd: &[u32],
        roles: usize,
    ) -> Result<Self, FitError> {
        let mut shares = Array1::from_elem(roles, EVEN_EXAMPLES);
        examples.iter().for_each(|example| shares[usize::from(example.role)] += 1.0);
        shares /= shares.sum();
        let rows =
            |examples: &[Example]| features.rows(examples.iter().map(|example| example.node));

        let few = thinned(examples, roles, RELEVANCE_EXAMPLES);
        let few_rows = rows(&few);
        let kernel = |span: std::ops::Range<usize>| {
            let view = few_rows.slice(s![.., span]);
            view.dot(&view.t())
        };
        let kernels = features.spans().map(kernel).collect();
        let priors: Vec<f64> = features.views.iter().map(|view| view.prior).collect();
        let Relevance { views, noise } =
            Relevance::learn(watch, kernels, &priors, &targets(&few, &shares))?;
        let scale =
            |(span, weight): (std::ops::Range<usize>, f64)| span.map(move |_| weight.sqrt());
        let scales: Array1<f64> = features.spans().zip(views).flat_map(scale).collect();

        let examples = thinned(examples, roles, REGRESSION_EXAMPLES);
        let design = rows(&examples) * &scales;
        let crowd = features.rows(crowd.iter().copied()) * &scales;
        let precision = with_ridge(design.t().dot(&design), noise);
        watch.check()?;
        let covariance = inverse(precision.view());
        Ok(Self { features, examples, shares, scales, noise, design, crowd, precision, covariance })
    }

    /// How much each kind of evidence counts, the most first.
    pub fn contributions(&self) -> Vec<Contribution> {
        let mut kinds: Vec<(EvidenceKind, f64)> = Vec::new();
        for (view, span) in self.features.views.iter().zip(self.features.spans()) {
            let relevance = self.scales[span.start].powi(2);
            match kinds.last_mut() {
                Some((kind, sum)) if *kind == view.kind => *sum += relevance,
                _ => kinds.push((view.kind, relevance)),
            }
        }
        kinds.sort_by(|a, b| b.1.total_cmp(&a.1));
        kinds.into_iter().map(|(kind, share)| contribution(kind, share)).collect()
    }

    /// What every score starts from. A node's scores add up to 0.
    fn offsets(&self) -> Array1<f64> {
        &self.shares - 1.0 / self.shares.len() as f64
    }

    fn moments(&self) -> Array2<f64> {
        self.design.t().dot(&targets(&self.examples, &self.shares))
    }

    /// Every node's scores.
    fn predict(&self, coefficients: &Array2<f64>, offsets: &Array1<f64>) -> Rows {
        let unscaled = coefficients * &self.scales.view().insert_axis(Axis(1));
        let blocks: Vec<Array2<f64>> =
            self.features.spans().map(|span| unscaled.slice(s![span, ..]).to_owned()).collect();
        let views = self.features.views.iter().map(|view| &view.rows);
        let mut scores = multiply(&views.zip(&blocks).collect::<Vec<_>>());
        let (stride, offsets) = (scores.stride(), offsets.mapv(|offset| offset as f32).to_vec());
        fill_rows(&mut scores, |_, numbers| {
            for row in numbers.chunks_mut(stride) {
                row.iter_mut().zip(&offsets).for_each(|(score, offset)| *score += offset);
            }
        });
        scores
    }

    /// The scores that each example would have had, had it been left out.
    fn held_out(&self, coefficients: &Array2<f64>) -> Array2<f64> {
        let leverages = (self.design.dot(&self.covariance) * &self.design).sum_axis(Axis(1));
        let free = leverages.mapv(|leverage| (1.0 - leverage).max(1e-9)).insert_axis(Axis(1));
        let targets = targets(&self.examples, &self.shares);
        (self.design.dot(coefficients) - &targets) / free + targets + self.offsets()
    }

    /// Each node's probability of each role. An example's own role has no part in its row.
    pub fn probabilities(&self) -> Rows {
        let (roles, coefficients) = (self.shares.len(), self.covariance.dot(&self.moments()));
        let held_out = self.held_out(&coefficients);
        let crowd = self.crowd.dot(&coefficients) + self.offsets();
        let spread = root_mean_square(crowd.iter().chain(&held_out));
        let mut counts = vec![0; roles];
        self.examples.iter().for_each(|example| counts[usize::from(example.role)] += 1);
        // Without its only example a role cannot be found, which says nothing of the other nodes.
        let tests: Vec<_> = (held_out.rows().into_iter())
            .zip(self.examples.iter().map(|example| usize::from(example.role)))
            .filter(|&(_, role)| counts[role] > 1)
            .step_by(self.examples.len().div_ceil(CALIBRATION_EXAMPLES).max(1))
            .collect();
        let sharpness = sharpness(&tests, roles, spread) as f32;

        let mut rows = self.predict(&coefficients, &self.offsets());
        for (example, scores) in self.examples.iter().zip(held_out.rows()) {
            let row = rows.row_mut(example.node as usize);
            row.iter_mut().zip(scores).for_each(|(entry, &score)| *entry = score as f32);
        }
        let stride = rows.stride();
        fill_rows(&mut rows, |_, numbers| {
            numbers.chunks_mut(stride).for_each(|row| soften(&mut row[..roles], sharpness));
        });
        rows
    }

    /// Each node's scores once the crowd's own likeliest roles have taught the process too, which
    /// moves the borders to where nodes are few. They choose well, but are too sure of themselves.
    pub fn self_trained(&self) -> Rows {
        let (roles, moments) = (self.shares.len(), self.moments());
        let worth = (CROWD_AN_EXAMPLE * self.examples.len()).min(CROWD_A_ROLE * roles);
        let weight = worth as f64 / self.crowd.nrows().max(1) as f64;
        let covariance =
            inverse((self.crowd.t().dot(&self.crowd) * weight + &self.precision).view());
        let mut coefficients = self.covariance.dot(&moments);
        for _ in 0..ROUNDS {
            let scores = self.crowd.dot(&coefficients) + self.offsets();
            let sharpness = (TEMPERATURE * root_mean_square(scores.iter())).recip() as f32;
            let mut guesses: Vec<f32> = scores.iter().map(|&score| score as f32).collect();
            guesses.chunks_mut(roles).for_each(|row| soften(row, sharpness));
            let guesses = Array2::from_shape_fn(scores.dim(), |(node, role)| {
                weight * (f64::from(guesses[node * roles + role]) - self.shares[role])
            });
            coefficients = covariance.dot(&(self.crowd.t().dot(&guesses) + &moments));
        }
        self.predict(&coefficients, &self.offsets())
    }

    /// How much of each node's scores is owed to the examples' having left their `earlier` roles.
    pub fn shifts(&self, earlier: &[Option<u8>]) -> Rows {
        let mut changes = Array2::zeros((self.examples.len(), self.shares.len()));
        for (example, mut row) in self.examples.iter().zip(changes.rows_mut()) {
            if let Some(was) = earlier[example.node as usize] {
                row[usize::from(example.role)] += 1.0;
                row[usize::from(was)] -= 1.0;
            }
        }
        let coefficients = self.covariance.dot(&self.design.t().dot(&changes));
        self.predict(&coefficients, &Array1::zeros(self.shares.len()))
    }

    /// The positions in the crowd of the nodes to ask about, given how much each is doubted.
    pub fn questions(&self, doubts: &[f64]) -> Vec<usize> {
        let covariance = self.crowd.dot(&self.covariance).dot(&self.crowd.t()) * self.noise;
        most_instructive(covariance, self.noise, doubts)
    }
}

fn targets(examples: &[Example], shares: &Array1<f64>) -> Array2<f64> {
    Array2::from_shape_fn((examples.len(), shares.len()), |(row, role)| {
        f64::from(usize::from(examples[row].role) == role) - shares[role]
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fit::Unwatched;
    use crate::fit::pins::tests::{features, planted};

    #[test]
    fn held_out_scores_match_a_solve_without_the_example() {
        let planted = planted(200, 3);
        let features = features(&planted.network);
        let example = |node: usize| Example { node: node as u32, role: planted.roles[node] as u8 };
        let examples: Vec<Example> = (0..12).map(example).collect();
        let process = Process::new(Watch::new(&Unwatched), &features, &examples, &[], 3).unwrap();
        let held_out = process.held_out(&process.covariance.dot(&process.moments()));
        for left in [0, 7] {
            // In the examples' space, where the process itself works in the features'.
            let rest: Vec<usize> = (0..12).filter(|&row| row != left).collect();
            let design = process.design.select(Axis(0), &rest);
            let kernel = with_ridge(design.dot(&design.t()), process.noise);
            let targets = targets(&examples, &process.shares).select(Axis(0), &rest);
            let near = design.dot(&process.design.row(left));
            let expected = near.dot(&inverse(kernel.view())).dot(&targets) + process.offsets();
            assert!((expected - held_out.row(left)).iter().all(|gap| gap.abs() < 1e-5));
        }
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
