//! The learner: a logistic regression, and beside it one hidden layer for what that misses.
//!
//! The hidden layer is penalised more, so with few examples the plain regression is what remains.

use fearless_simd::Simd;
use rand::Rng;
use rand::seq::SliceRandom;
use serde::{Deserialize, Serialize};

use crate::fit::{FitError, Watch, random};
use crate::model::rows::{pack, pack_mut};
use crate::model::simd::{LANES, Row, at_best_level};

/// The first unit is the regression, and the others are rectified.
const UNITS: usize = 32;
const BLOCKS: usize = UNITS / LANES;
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

impl Perceptron {
    /// The number of signs.
    pub fn width(&self) -> usize {
        self.rows.len().saturating_sub(2)
    }

    #[inline(always)]
    fn forward<S: Simd>(&self, simd: S, signs: &[f32]) -> (Units, f32) {
        let (rows, width) = (pack::<BLOCKS>(self.rows.as_flattened()), signs.len());
        let sums = Row::load(simd, &rows[width]).add_mix(simd, signs, rows);
        let mut units = sums.at_least(0.0).packed();
        units[0][0] = sums.packed()[0][0];
        let odds = (Row::load(simd, &units) * Row::load(simd, &rows[width + 1])).sum();
        (units.as_flattened().as_chunks().0[0], odds)
    }

    pub fn log_odds(&self, signs: &[f32]) -> f32 {
        at_best_level!(simd => self.forward(simd, signs).1)
    }

    /// Adds the gradient of an example's weighted log-loss to `gradient`.
    #[inline(always)]
    fn add_gradient<S: Simd>(&self, simd: S, example: Example<'_>, gradient: &mut [Units]) {
        let (width, (units, odds)) = (example.signs.len(), self.forward(simd, example.signs));
        let error = example.weight * (logistic(odds + example.offset) - f32::from(example.is_link));
        let mut back = self.rows[width + 1];
        for unit in 1..UNITS {
            back[unit] *= f32::from(units[unit] > 0.0);
        }
        let back = Row::load(simd, &pack::<BLOCKS>(&back)[0]).scaled(error);
        let rows = pack_mut::<BLOCKS>(gradient.as_flattened_mut());
        for (index, &sign) in example.signs.iter().enumerate() {
            back.scaled(sign).add_to(simd, &mut rows[index]);
        }
        back.add_to(simd, &mut rows[width]);
        Row::load(simd, &pack(&units)[0]).scaled(error).add_to(simd, &mut rows[width + 1]);
    }

    /// One step of Adam on a batch, whose signs are yet to be standardised.
    #[inline(always)]
    fn descend<S: Simd>(
        &mut self,
        simd: S,
        batch: &[Example<'_>],
        step: f32,
        state: &mut Training,
    ) {
        let width = self.width();
        let (centres, scales) = (&state.centres[..width], &state.scales[..width]);
        // All are read before any is used, so that the waits for memory overlap.
        for (place, example) in batch.iter().enumerate() {
            let (raw, signs) =
                (&example.signs[..width], &mut state.signs[place * width..][..width]);
            for sign in 0..width {
                signs[sign] = (raw[sign] - centres[sign]) * scales[sign];
            }
        }
        for (place, &example) in batch.iter().enumerate() {
            let signs = &state.signs[place * width..][..width];
            self.add_gradient(simd, Example { signs, ..example }, &mut state.gradient);
        }
        for (index, row) in self.rows.iter_mut().enumerate() {
            let gradient = std::mem::replace(&mut state.gradient[index], [0.0; UNITS]);
            let (means, squares) = (&mut state.means[index], &mut state.squares[index]);
            let (has_prior, penalties) = (f32::from(index != width), state.penalties);
            for unit in 0..UNITS {
                let slope = gradient[unit] + has_prior * penalties[unit] * row[unit];
                // The small terms keep an unused unit's numbers from becoming subnormal, which is slow.
                means[unit] = DECAYS[0] * means[unit] + (1.0 - DECAYS[0]) * slope + 1e-12;
                squares[unit] =
                    DECAYS[1] * squares[unit] + (1.0 - DECAYS[1]) * (slope * slope + 1e-6);
                row[unit] -= step * means[unit] / squares[unit].sqrt();
            }
        }
        self.rows[width + 1][0] = 1.0;
    }

    pub fn train(
        watch: Watch<'_>,
        width: usize,
        mut examples: Vec<Example<'_>>,
        seed: u64,
    ) -> Result<Self, FitError> {
        let (mut random, count) = (random(seed, 0), examples.len().max(1) as f32);
        let spread = (3.0 / width as f32).sqrt() / 2.0;
        let row = |_| {
            std::array::from_fn(|unit| f32::from(unit > 0) * random.random_range(-spread..spread))
        };
        let mut own = Self { rows: (0..width + 2).map(row).collect() };
        let links = examples.iter().filter(|example| example.is_link).count() as f32;
        let offset = examples.iter().map(|example| example.offset).sum::<f32>() / count;
        (own.rows[width][0], own.rows[width + 1][0]) = (((links + 1.0) / count).ln() - offset, 1.0);

        let batches = (EPOCHS * examples.len() / BATCH).clamp(*BATCHES.start(), *BATCHES.end());
        let (mut state, mut next) = (Training::new(width, &examples), examples.len());
        let mut batch = Vec::with_capacity(BATCH);
        for done in 0..if examples.is_empty() { 0 } else { batches } {
            watch.check()?;
            batch.clear();
            while batch.len() < BATCH {
                if next == examples.len() {
                    examples.shuffle(&mut random);
                    next = 0;
                }
                batch.push(examples[next]);
                next += 1;
            }
            let step = STEP * (1.0 - done as f32 / batches as f32);
            at_best_level!(simd => own.descend(simd, &batch, step, &mut state));
        }
        for (sign, (centre, scale)) in state.centres.into_iter().zip(state.scales).enumerate() {
            let row = own.rows[sign].map(|weight| weight * scale);
            own.rows[width].iter_mut().zip(row).for_each(|(sum, weight)| *sum -= centre * weight);
            own.rows[sign] = row;
        }
        Ok(own)
    }
}

/// What lasts from one batch to the next.
struct Training {
    /// Each sign's mean, and one over its spread. A sign that hardly varies is not blown up.
    centres: Vec<f32>,
    scales: Vec<f32>,
    penalties: Units,
    /// Room for a batch's standardised signs, and for its gradient.
    signs: Vec<f32>,
    gradient: Vec<Units>,
    /// Adam's running means of the gradient and of its square.
    means: Vec<Units>,
    squares: Vec<Units>,
}

impl Training {
    fn new(width: usize, examples: &[Example<'_>]) -> Self {
        let (count, mut sums) = (examples.len().max(1), vec![[0.0_f64; 2]; width]);
        for example in examples {
            for (sums, &sign) in sums.iter_mut().zip(example.signs) {
                *sums = [sums[0] + f64::from(sign), sums[1] + f64::from(sign * sign)];
            }
        }
        let standard = |sums: [f64; 2]| {
            let [mean, square] = sums.map(|sum| sum / count as f64);
            (mean as f32, (square - mean * mean + 0.01).sqrt().recip() as f32)
        };
        let (centres, scales) = sums.into_iter().map(standard).unzip();
        let zeros = vec![[0.0; UNITS]; width + 2];
        Self {
            centres,
            scales,
            penalties: std::array::from_fn(|unit| {
                PENALTIES[unit.min(1)] * BATCH as f32 / count as f32
            }),
            signs: vec![0.0; BATCH * width],
            gradient: zeros.clone(),
            means: zeros.clone(),
            squares: zeros,
        }
    }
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
        let example = Example { signs: &signs, is_link: true, offset: -0.7, weight: 2.0 };
        at_best_level!(simd => own.add_gradient(simd, example, &mut gradient));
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
