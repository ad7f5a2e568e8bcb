//! How much each view says about the examples' roles.
//!
//! The weights of the views' kernels and of the noise maximise the examples' marginal likelihood,
//! under a log-normal prior. Their common scale is profiled out.

use ndarray::Array2;

use super::inverse::inverse;
use crate::fit::FitError;
use crate::fit::progress::Watch;

/// The noise that is expected, where the views' weights add up to 1.
const NOISE: f64 = 1.0;
/// The prior's standard deviations, in natural logarithms.
const VIEW_SPREAD: f64 = 1.5;
const NOISE_SPREAD: f64 = 1.0;
/// Steps follow the gradient's sign alone, so this many reach any plausible weight and settle.
const STEPS: usize = 15;
/// Keeps the systems well conditioned when the examples are fitted perfectly.
const LEAST_NOISE: f64 = 1e-3;

pub struct Relevance {
    pub views: Vec<f64>,
    /// Where `views` add up to 1.
    pub noise: f64,
}

/// The gradient of the log marginal likelihood of one column of `targets`, on average, by the
/// logarithm of each weight.
fn slopes(kernels: &[Array2<f64>], weights: &[f64], targets: &Array2<f64>) -> Vec<f64> {
    let mut sum = Array2::zeros(kernels[0].dim());
    kernels.iter().zip(weights).for_each(|(kernel, &weight)| sum.scaled_add(weight, kernel));
    let inverse = inverse(sum.view());
    let solved = inverse.dot(targets);
    let misfit = (&solved * targets).sum().max(f64::MIN_POSITIVE);
    let pull = solved.dot(&solved.t()) / misfit * targets.nrows() as f64 - inverse;
    let slope = |(kernel, weight): (&Array2<f64>, &f64)| {
        0.5 * weight * kernel.flatten().dot(&pull.flatten())
    };
    kernels.iter().zip(weights).map(slope).collect()
}

impl Relevance {
    /// `kernels` has the examples' products in each view, and `targets` a column for each role.
    /// The views' `priors` add up to 1.
    pub fn learn(
        watch: Watch<'_>,
        mut kernels: Vec<Array2<f64>>,
        priors: &[f64],
        targets: &Array2<f64>,
    ) -> Result<Self, FitError> {
        kernels.push(Array2::eye(targets.nrows()));
        let beliefs: Vec<(f64, f64)> = (priors.iter().map(|&prior| (prior, VIEW_SPREAD)))
            .chain([(NOISE, NOISE_SPREAD)])
            .collect();
        // An example has one role, so its columns are far from independent observations.
        let columns = (targets.ncols() as f64 - 1.0).sqrt();
        let mut weights: Vec<f64> = beliefs.iter().map(|belief| belief.0).collect();
        let mut strides = vec![(0.5_f64, 0.0); weights.len()];
        for _ in 0..STEPS {
            watch.check()?;
            for (index, slope) in slopes(&kernels, &weights, targets).into_iter().enumerate() {
                let ((expected, spread), (stride, last)) = (beliefs[index], &mut strides[index]);
                let slope = columns * slope - (weights[index] / expected).ln() / spread.powi(2);
                *stride = (*stride * if slope * *last < 0.0 { 0.5 } else { 1.2 }).min(1.0);
                *last = slope;
                weights[index] *= stride.copysign(slope).exp();
            }
        }
        let noise = weights.pop().unwrap_or(NOISE);
        let total: f64 = weights.iter().sum();
        let views = weights.iter().map(|weight| weight / total).collect();
        Ok(Self { views, noise: (noise / total).max(LEAST_NOISE) })
    }
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use super::*;
    use crate::fit::{Unwatched, random};

    /// Thirty examples, a view that holds their targets and one of noise.
    fn problem() -> (Vec<Array2<f64>>, Array2<f64>) {
        let random = &mut random(0, 0);
        let mut draw =
            |width| Array2::from_shape_simple_fn((30, width), || random.random_range(-1.0..1.0));
        let (telling, idle) = (draw(3), draw(3));
        let targets = &telling + &(0.3 * draw(3));
        ([telling, idle].map(|view| view.dot(&view.t())).into(), targets)
    }

    #[test]
    fn slopes_match_finite_differences() {
        let (mut kernels, targets) = problem();
        kernels.push(Array2::eye(30));
        let likelihood = |weights: [f64; 3]| {
            let sum = nalgebra::DMatrix::from_fn(30, 30, |a, b| {
                (0..3).map(|view| weights[view] * kernels[view][[a, b]]).sum::<f64>()
            });
            let y = nalgebra::DMatrix::from_fn(30, 3, |row, column| targets[[row, column]]);
            let misfit = y.dot(&sum.clone().lu().solve(&y).unwrap());
            -0.5 * sum.determinant().ln() - 15.0 * misfit.ln()
        };
        let weights = [0.6, 0.2, 0.4];
        for (view, slope) in slopes(&kernels, &weights, &targets).into_iter().enumerate() {
            let mut nudged = weights;
            nudged[view] *= 1e-6_f64.exp();
            assert!((slope - (likelihood(nudged) - likelihood(weights)) / 1e-6).abs() < 1e-3);
        }
    }

    #[test]
    fn the_telling_view_gets_the_weight() {
        let (kernels, targets) = problem();
        let found =
            Relevance::learn(Watch::new(&Unwatched), kernels, &[0.5, 0.5], &targets).unwrap();
        assert!(found.views[0] > 0.9 && found.noise < 0.3, "{:?}", found.views);
    }
}
