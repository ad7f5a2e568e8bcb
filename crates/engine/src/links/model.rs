//! From the signs of a pair to the probability of a link.

use serde::{Deserialize, Serialize};

use super::examples::Query;
use super::perceptron::{Perceptron, logistic};
use crate::fit::{FitError, Watch, try_each};

/// The sources are dealt into so many groups. Each perceptron learns from all groups but one, and is
/// tested on that one.
const GROUPS: usize = 3;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LinkOdds {
    perceptrons: Vec<Perceptron>,
    /// The slope and the intercept that make the log-odds true of pairs that were not learned from.
    calibration: [f32; 2],
}

fn group(query: &Query) -> usize {
    (query.source.wrapping_mul(0x9E37_79B9) >> 16) as usize % GROUPS
}

/// Platt's scaling, by Newton's method. A point is some log-odds, an offset, a weight and a label.
fn calibration(points: &[(f32, f32, f32, bool)]) -> [f32; 2] {
    // A weak prior on no change keeps a handful of points from sending it far.
    const PRIOR: f64 = 4.0;
    let (mut slope, mut intercept) = (1.0, 0.0);
    for _ in 0..12 {
        let (mut gradient, mut curvature) =
            ([PRIOR * (slope - 1.0), PRIOR * intercept], [PRIOR, 0.0, PRIOR]);
        for &(odds, offset, weight, is_link) in points {
            let (odds, weight) = (f64::from(odds), f64::from(weight));
            let chance = f64::from(logistic((slope * odds + intercept) as f32 + offset));
            let (error, spread) =
                (weight * (chance - f64::from(is_link)), weight * chance * (1.0 - chance));
            gradient = [gradient[0] + error * odds, gradient[1] + error];
            curvature = [
                curvature[0] + spread * odds * odds,
                curvature[1] + spread * odds,
                curvature[2] + spread,
            ];
        }
        let [a, b, c] = curvature;
        let steps = [c * gradient[0] - b * gradient[1], a * gradient[1] - b * gradient[0]]
            .map(|step| step / (a * c - b * b));
        let damping = (4.0 * steps[0].abs()).max(steps[1].abs()).max(1.0);
        // The order of the pairs must never be turned round.
        (slope, intercept) =
            ((slope - steps[0] / damping).max(0.1), intercept - steps[1] / damping);
    }
    [slope as f32, intercept as f32]
}

impl LinkOdds {
    pub fn train(
        watch: Watch<'_>,
        width: usize,
        queries: &[Query],
        seed: u64,
    ) -> Result<Self, FitError> {
        let train = |left_out: usize| {
            let learned = queries.iter().filter(|query| group(query) != left_out);
            let seed = seed.wrapping_add(left_out as u64);
            Perceptron::train(watch, width, learned.flat_map(Query::examples).collect(), seed)
        };
        let mut own =
            Self { perceptrons: try_each((0..GROUPS).collect(), train)?, calibration: [1.0, 0.0] };
        let mut points = Vec::new();
        for query in queries {
            points.extend(query.examples().map(|example| {
                (
                    own.unseen_log_odds(query, example.signs),
                    example.offset,
                    example.weight,
                    example.is_link,
                )
            }));
        }
        own.calibration = calibration(&points);
        Ok(own)
    }

    /// The number of signs; `None` if the perceptrons disagree on it.
    pub fn width(&self) -> Option<usize> {
        let width = self.perceptrons.first()?.width();
        self.perceptrons.iter().all(|other| other.width() == width).then_some(width)
    }

    fn calibrated(&self, odds: f32) -> f32 {
        self.calibration[0] * odds + self.calibration[1]
    }

    pub fn log_odds(&self, signs: &[f32]) -> f32 {
        let sum: f32 = self.perceptrons.iter().map(|perceptron| perceptron.log_odds(signs)).sum();
        self.calibrated(sum / self.perceptrons.len() as f32)
    }

    /// By one perceptron, which is quicker.
    pub fn rough_log_odds(&self, signs: &[f32]) -> f32 {
        self.calibrated(self.perceptrons[0].log_odds(signs))
    }

    /// By the perceptron that did not learn from this query.
    pub fn unseen_log_odds(&self, query: &Query, signs: &[f32]) -> f32 {
        self.calibrated(self.perceptrons[group(query)].log_odds(signs))
    }
}
