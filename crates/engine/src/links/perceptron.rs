//! The learner: a logistic regression, and beside it one hidden layer for what that misses.
//!
//! The hidden layer is penalised more, so with few examples the plain regression is what remains.

use rand::Rng;
use rand::seq::SliceRandom;
use serde::{Deserialize, Serialize};

use crate::fit::{FitError, Watch, random};

/// The first unit is the regression, and the others are rectified.
const UNITS: usize = 32;
const BATCH: usize = 64;
/// Each example is shown so often, within these bounds on the batches.
const EPOCHS: usize = 10;
const BATCHES: std::ops::RangeInclusive<usize> = 1500..=6000;
/// Adam's step, which falls to 0 over the training, and its two rates of decay.
const STEP: f32 = 0.01;
const DECAYS: [f32; 2] = [0.9, 0.99];
/// The precisions of the normal priors on the regression's weights and on the others.
const PENALTIES: [f32; 2] = [3.0, 12.0];

type Units = [f32; UNITS];

#[derive(Clone, Copy)]
pub struct Example<'a> {
    pub signs: &'a [f32],
    pub is_link: bool,
    /// What the sampling of examples added to the log-odds of a link.
    pub offset: f32,
    pub weight: f32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Perceptron {
    /// A row for each sign, then the units' intercepts, then their weights in the result.
    rows: Vec<Units>,
}

pub fn logistic(odds: f32) -> f32 {
    1.0 / (1.0 + (-odds).exp())
}

#[inline(always)]
fn add_scaled(sum: &mut Units, factor: f32, row: &Units) {
    sum.iter_mut().zip(row).for_each(|(sum, number)| *sum += factor * number);
}

impl Perceptron {
    /// The number of signs.
    pub fn width(&self) -> usize {
        self.rows.len().saturating_sub(2)
    }

    #[inline(always)]
    fn forward(&self, signs: &[f32]) -> (Units, f32) {
        let mut units = self.rows[signs.len()];
        signs.iter().zip(&self.rows).for_each(|(&sign, row)| add_scaled(&mut units, sign, row));
        units[1..].iter_mut().for_each(|unit| *unit = unit.max(0.0));
        let mut lanes = [0.0; 4];
        for (units, weights) in
            units.as_chunks::<4>().0.iter().zip(self.rows[signs.len() + 1].as_chunks::<4>().0)
        {
            (0..4).for_each(|lane| lanes[lane] += units[lane] * weights[lane]);
        }
        (units, lanes.iter().sum())
    }

    pub fn log_odds(&self, signs: &[f32]) -> f32 {
        self.forward(signs).1
    }

    /// Adds the gradient of an example's weighted log-loss to `gradient`.
    #[inline(always)]
    fn add_gradient(&self, example: Example<'_>, gradient: &mut [Units]) {
        let (width, (units, odds)) = (example.signs.len(), self.forward(example.signs));
        let error = example.weight * (logistic(odds + example.offset) - f32::from(example.is_link));
        let outputs = &self.rows[width + 1];
        let mut back: Units =
            std::array::from_fn(|unit| if units[unit] > 0.0 { error * outputs[unit] } else { 0.0 });
        back[0] = error * outputs[0];
        example
            .signs
            .iter()
            .zip(&mut *gradient)
            .for_each(|(&sign, row)| add_scaled(row, sign, &back));
        add_scaled(&mut gradient[width], 1.0, &back);
        add_scaled(&mut gradient[width + 1], error, &units);
    }

    pub fn train(
        watch: Watch<'_>,
        width: usize,
        mut examples: Vec<Example<'_>>,
        seed: u64,
    ) -> Result<Self, FitError> {
        let (mut random, count) = (random(seed, 0), examples.len().max(1) as f32);
        let scales = standard_scales(width, &examples);
        let spread = (3.0 / width as f32).sqrt() / 2.0;
        let row = |_| {
            std::array::from_fn(|unit| f32::from(unit > 0) * random.random_range(-spread..spread))
        };
        let mut own = Self { rows: (0..width + 2).map(row).collect() };
        let links = examples.iter().filter(|example| example.is_link).count() as f32;
        let offset = examples.iter().map(|example| example.offset).sum::<f32>() / count;
        (own.rows[width][0], own.rows[width + 1][0]) = (((links + 1.0) / count).ln() - offset, 1.0);

        let batches = (EPOCHS * examples.len() / BATCH).clamp(*BATCHES.start(), *BATCHES.end());
        let zeros = vec![[0.0; UNITS]; width + 2];
        let (mut gradient, mut means, mut squares) = (zeros.clone(), zeros.clone(), zeros);
        let (mut next, mut signs) = (examples.len(), vec![0.0; width]);
        let penalties: Units =
            std::array::from_fn(|unit| PENALTIES[unit.min(1)] * BATCH as f32 / count);
        for batch in 0..if examples.is_empty() { 0 } else { batches } {
            watch.check()?;
            for _ in 0..BATCH {
                if next == examples.len() {
                    examples.shuffle(&mut random);
                    next = 0;
                }
                let raw = examples[next].signs.iter().zip(&scales);
                signs
                    .iter_mut()
                    .zip(raw)
                    .for_each(|(sign, (raw, [mean, scale]))| *sign = (raw - mean) * scale);
                own.add_gradient(Example { signs: &signs, ..examples[next] }, &mut gradient);
                next += 1;
            }
            let step = STEP * (1.0 - batch as f32 / batches as f32);
            for (index, row) in own.rows.iter_mut().enumerate() {
                let (gradient, means, squares) =
                    (&mut gradient[index], &mut means[index], &mut squares[index]);
                let has_prior = f32::from(index != width);
                for unit in 0..UNITS {
                    let slope = std::mem::take(&mut gradient[unit])
                        + has_prior * penalties[unit] * row[unit];
                    // The small terms keep an unused unit's numbers from becoming subnormal, which is slow.
                    means[unit] = DECAYS[0] * means[unit] + (1.0 - DECAYS[0]) * slope + 1e-12;
                    squares[unit] =
                        DECAYS[1] * squares[unit] + (1.0 - DECAYS[1]) * (slope * slope + 1e-6);
                    row[unit] -= step * means[unit] / squares[unit].sqrt();
                }
            }
            own.rows[width + 1][0] = 1.0;
        }
        for (sign, [mean, scale]) in scales.into_iter().enumerate() {
            let row = own.rows[sign].map(|weight| weight * scale);
            add_scaled(&mut own.rows[width], -mean, &row);
            own.rows[sign] = row;
        }
        Ok(own)
    }
}

/// Each sign's mean, and one over its spread. A sign that hardly varies is not blown up.
fn standard_scales(width: usize, examples: &[Example<'_>]) -> Vec<[f32; 2]> {
    let mut sums = vec![[0.0_f64; 2]; width];
    for example in examples {
        for (sums, &sign) in sums.iter_mut().zip(example.signs) {
            *sums = [sums[0] + f64::from(sign), sums[1] + f64::from(sign * sign)];
        }
    }
    let scale = |sums: [f64; 2]| {
        let [mean, square] = sums.map(|sum| sum / examples.len().max(1) as f64);
        [mean as f32, (square - mean * mean + 0.01).sqrt().recip() as f32]
    };
    sums.into_iter().map(scale).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fit::Unwatched;

    #[test]
    fn the_gradient_matches_finite_differences() {
        let mut random = random(1, 0);
        let rows =
            (0..5).map(|_| std::array::from_fn(|_| random.random_range(-0.5..0.5))).collect();
        let (own, signs) = (Perceptron { rows }, [0.3, -1.2, 0.8]);
        let mut gradient = vec![[0.0; UNITS]; 5];
        own.add_gradient(
            Example { signs: &signs, is_link: true, offset: -0.7, weight: 2.0 },
            &mut gradient,
        );
        for (row, unit) in (0..5).flat_map(|row| (0..UNITS).map(move |unit| (row, unit))) {
            let loss = |change: f32| {
                let mut moved = own.clone();
                moved.rows[row][unit] += change;
                -2.0 * logistic(moved.log_odds(&signs) - 0.7).ln()
            };
            let slope = (loss(1e-3) - loss(-1e-3)) / 2e-3;
            assert!((gradient[row][unit] - slope).abs() < 5e-3, "{row} {unit}");
        }
    }

    #[test]
    fn it_learns_odds_that_no_line_gives_and_undoes_the_sampling() {
        let (mut random, truth) =
            (random(2, 0), |signs: &[f32]| (signs[0] - signs[1] + 5.0).abs() - 3.0);
        let rows: Vec<[f32; 2]> = (0..20_000)
            .map(|_| [random.random_range(-2.0..2.0), random.random_range(3.0..7.0)])
            .collect();
        let examples = rows.iter().map(|signs| {
            let is_link = random.random::<f32>() < logistic(truth(signs) + 1.5);
            Example { signs, is_link, offset: 1.5, weight: 1.0 }
        });
        let learned = Perceptron::train(Watch::new(&Unwatched), 2, examples.collect(), 0).unwrap();
        let error: f32 =
            rows.iter().map(|signs| (learned.log_odds(signs) - truth(signs)).abs()).sum();
        assert!(error / 20_000.0 < 0.15, "{error}");
    }
}
