//! From scores to probabilities, by a softmax whose sharpness the held-out examples choose.

use ndarray::ArrayView1;

/// With no example to hold out, the sharpness is this, times ln(K + 2), over the scores' spread.
const SHARPNESS: f64 = 0.7;
/// The standard deviation of its logarithm from network to network.
const SPREAD: f64 = 0.5;
/// A wrong pin may cost no more than this probability would.
const LEAST_PROBABILITY: f64 = 1e-3;

pub fn soften(scores: &mut [f32], sharpness: f32) {
    let top = scores.iter().copied().fold(f32::MIN, f32::max);
    scores.iter_mut().for_each(|score| *score = (sharpness * (*score - top)).exp());
    let total: f32 = scores.iter().sum();
    scores.iter_mut().for_each(|score| *score /= total);
}

/// `held_out` has some examples' scores, each found without it, and their roles. `spread` is the
/// root mean square of all nodes' scores.
pub fn sharpness(held_out: &[(ArrayView1<'_, f64>, usize)], roles: usize, spread: f64) -> f64 {
    let expected = SHARPNESS * (roles as f64 + 2.0).ln() / spread;
    let posterior = |step: i32| {
        let log_ratio = 0.15 * f64::from(step);
        let sharpness = expected * log_ratio.exp();
        let likelihood = |(scores, role): &(ArrayView1<'_, f64>, usize)| {
            let odds: f64 = scores.iter().map(|s| (sharpness * (s - scores[*role])).exp()).sum();
            (odds.recip() + LEAST_PROBABILITY).ln()
        };
        let prior = -0.5 * (log_ratio / SPREAD).powi(2);
        (sharpness, prior + held_out.iter().map(likelihood).sum::<f64>())
    };
    (-20..=20).map(posterior).max_by(|a, b| a.1.total_cmp(&b.1)).map_or(expected, |best| best.0)
}

#[cfg(test)]
mod tests {
    use ndarray::arr1;

    use super::*;

    #[test]
    fn the_confidence_is_the_share_of_held_out_examples_that_are_right() {
        let scores = arr1(&[0.2, -0.2]);
        for right in [600, 750, 950] {
            let held_out: Vec<_> =
                (0..1000).map(|n| (scores.view(), usize::from(n >= right))).collect();
            let mut softened = [0.2, -0.2];
            soften(&mut softened, sharpness(&held_out, 2, 0.2) as f32);
            assert!((softened[0] - right as f32 / 1000.0).abs() < 0.03, "{right}: {softened:?}");
        }
    }
}
