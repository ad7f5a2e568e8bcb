//! From scores to probabilities, by a softmax whose sharpness the held-out examples choose.

use super::features::Example;
use crate::model::Rows;

/// With no example to hold out, the sharpness is this times ln(K + 2).
const SHARPNESS: f64 = 0.7;
/// The standard deviation of its logarithm from network to network.
const SPREAD: f64 = 0.5;
/// A wrong pin may cost no more than this probability would.
const LEAST_PROBABILITY: f64 = 1e-3;
/// More examples than these add little to one number.
const MOST_TESTS: usize = 1000;

pub fn soften(scores: &mut [f32], sharpness: f32) {
    let top = scores.iter().copied().fold(f32::MIN, f32::max);
    scores.iter_mut().for_each(|score| *score = (sharpness * (*score - top)).exp());
    let total: f32 = scores.iter().sum();
    scores.iter_mut().for_each(|score| *score /= total);
}

/// Scales some scores to a root mean square of 1.
pub fn standardise(mut scores: Rows) -> Rows {
    let squares: f64 = scores.flat().iter().map(|&score| f64::from(score * score)).sum();
    let spread = (squares / (scores.len() * scores.width()).max(1) as f64).sqrt().max(1e-9);
    scores.flat_mut().iter_mut().for_each(|score| *score /= spread as f32);
    scores
}

/// The `scores` are standardised, and those of the `tests` must have been found without them.
pub fn sharpness(scores: &Rows, tests: &[Example]) -> f32 {
    let expected = SHARPNESS * (scores.width() as f64 + 2.0).ln();
    let posterior = |step: i32| {
        let log_ratio = 0.15 * f64::from(step);
        let sharpness = expected * log_ratio.exp();
        let likelihood = |test: &Example| {
            let row = scores.row(test.node as usize);
            let lead = |score: &f32| f64::from(score - row[usize::from(test.role)]);
            let odds: f64 = row.iter().map(|score| (sharpness * lead(score)).exp()).sum();
            (odds.recip() + LEAST_PROBABILITY).ln()
        };
        let tests = tests.iter().step_by(tests.len().div_ceil(MOST_TESTS).max(1));
        (sharpness, tests.map(likelihood).sum::<f64>() - 0.5 * (log_ratio / SPREAD).powi(2))
    };
    let best = (-20..=20).map(posterior).max_by(|a, b| a.1.total_cmp(&b.1));
    best.map_or(expected, |best| best.0) as f32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_confidence_is_the_share_of_held_out_examples_that_are_right() {
        let scores = standardise(Rows::from_fn(1000, 2, |_, role| [0.2, -0.2][role]));
        for right in [600, 750, 950] {
            let tests: Vec<_> =
                (0..1000).map(|node| Example { node, role: u8::from(node >= right) }).collect();
            let share = f64::from(right) / 1000.0;
            let mut softened = [1.0, -1.0];
            soften(&mut softened, sharpness(&scores, &tests));
            assert!((f64::from(softened[0]) - share).abs() < 0.03, "{right}: {softened:?}");
        }
    }
}
