//! The paper's step in one row of X: projected gradient ascent.

use fearless_simd::Simd;

use super::NodeProblem;
use crate::model::simd::{Bits, Packed, Row};

/// The steps that a block takes, and how often each may be halved.
pub const REPEATS: usize = 3;
pub const HALVINGS: usize = 12;

#[inline(always)]
pub fn gradient_steps<S: Simd, const B: usize>(
    problem: &mut NodeProblem<'_, S, B>,
    x: &mut Packed<B>,
) {
    let simd = problem.simd;
    let mut real = Row::<S, B>::splat(simd, 0.0).packed();
    Bits(problem.objective.free).for_each(|role| real.as_flattened_mut()[role] = 1.0);
    let (mut value, mut length) = (problem.value(x), 0.5 * Row::load(simd, x).largest());
    for _ in 0..REPEATS {
        let gradient = problem.gradient(x) * Row::load(simd, &real);
        let direction = gradient.scaled((gradient * gradient).sum().sqrt().max(1e-12).recip());
        for _ in 0..HALVINGS {
            let trial = Row::load(simd, x).add_scaled(length, direction).at_least(0.0);
            let tried =
                if trial.sum() > 1e-6 { problem.value(&trial.packed()) } else { f32::NEG_INFINITY };
            if tried > value {
                (*x, value) = (trial.packed(), tried);
                break;
            }
            length /= 2.0;
        }
    }
}
