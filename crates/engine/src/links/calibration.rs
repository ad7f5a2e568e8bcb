//! Making log-odds true of pairs that were not learned from.
//!
//! It is Platt's scaling with a bend. Unlikely pairs are so many that they would set a single slope, and
//! leave the few likely ones, which are those that users see, too sure.

use nalgebra::{Matrix3, Vector3};
use serde::{Deserialize, Serialize};

use super::perceptron::{Example, logistic};

/// The log-odds of a probability of 5%.
const BEND: f32 = -3.0;
/// The precision of a prior on no change, which keeps a handful of pairs from sending the line far.
const PRIOR: f64 = 4.0;
/// The order of the pairs must never be turned round.
const LEAST_SLOPE: f64 = 0.1;

/// Odds above those of all but so many examples are untested, and rise only enough to keep their order.
const FEWEST_TESTED: usize = 20;
const UNTESTED_SLOPE: f32 = 0.05;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Calibration {
    /// The log-odds at the bend, and the slopes below and above it.
    line: [f32; 3],
    highest_tested: f32,
}

fn basis(odds: f32, highest_tested: f32) -> Vector3<f32> {
    let odds = odds.min(highest_tested) + UNTESTED_SLOPE * (odds - highest_tested).max(0.0);
    Vector3::new(1.0, (odds - BEND).min(0.0), (odds - BEND).max(0.0))
}

impl Calibration {
    pub const NONE: Self = Self { line: [BEND, 1.0, 1.0], highest_tested: f32::MAX };

    /// By Newton's method, from examples with the log-odds that they were given.
    pub fn fit(points: &[(f32, Example<'_>)]) -> Self {
        let mut sorted: Vec<f32> = points.iter().map(|point| point.0).collect();
        sorted.sort_unstable_by(|a, b| b.total_cmp(a));
        let highest_tested = sorted.get(FEWEST_TESTED).copied().unwrap_or(f32::MAX);
        let start = Vector3::from(Self::NONE.line).cast::<f64>();
        let mut line = start;
        for _ in 0..12 {
            let mut gradient = (line - start) * PRIOR;
            let mut curvature = Matrix3::from_diagonal_element(PRIOR);
            for &(odds, example) in points {
                let (basis, weight) =
                    (basis(odds, highest_tested).cast::<f64>(), f64::from(example.weight));
                let chance = f64::from(logistic(line.dot(&basis) as f32 + example.offset));
                gradient += basis * (weight * (chance - f64::from(example.is_link)));
                curvature += basis * basis.transpose() * (weight * chance * (1.0 - chance));
            }
            let step = curvature.try_inverse().unwrap_or_default() * gradient;
            line -= step / (2.0 * step.amax()).max(1.0);
            line = line.sup(&Vector3::new(f64::MIN, LEAST_SLOPE, LEAST_SLOPE));
        }
        Self { line: line.cast::<f32>().into(), highest_tested }
    }

    pub fn apply(self, odds: f32) -> f32 {
        Vector3::from(self.line).dot(&basis(odds, self.highest_tested))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn odds_that_are_too_sure_only_at_the_top_are_put_right() {
        let truth = |odds: f32| if odds < -3.0 { odds - 0.5 } else { 0.5 * odds.min(2.0) - 2.0 };
        let mut points = Vec::new();
        for odds in (-90..30).map(|tenths| tenths as f32 / 10.0) {
            let (chance, pairs) = (logistic(truth(odds) + 1.0), 200.0 * (-odds / 2.0).exp());
            for (is_link, part) in [(true, chance), (false, 1.0 - chance)] {
                let weight = pairs * part;
                points.push((odds, Example { signs: &[], is_link, offset: 1.0, weight }));
            }
        }
        let fitted = Calibration::fit(&points);
        for odds in [-8.0, -3.0, 0.0, 1.5] {
            assert!((fitted.apply(odds) - truth(odds)).abs() < 0.02, "{fitted:?}");
        }
        assert!((fitted.apply(3.0)..0.0).contains(&fitted.apply(20.0)), "beyond the examples");
        assert_eq!(Calibration::fit(&[]), Calibration::NONE);
    }
}
