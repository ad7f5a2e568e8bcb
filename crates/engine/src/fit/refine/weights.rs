//! The step in W and b.

use super::{RIDGE, Refinement, Scope, State};
use crate::fit::FitError;
use crate::model::attribute_terms::{AttributeSums, Wanted};
use crate::model::simd::Bits;

/// The curvature is only good nearby, so no weight moves further in a step.
const LARGEST_MOVE: f64 = 1.0;

/// One Newton step for each attribute, from sums over every `sampled`th node. With the curvature
/// among roles bounded by a diagonal, only the intercept couples them, and the solve costs K.
pub fn step(
    refinement: &Refinement<'_>,
    state: &mut State,
    scope: &Scope<'_>,
    sums: &AttributeSums,
    sampled: usize,
) {
    let (roles, weight) = (state.roles(), refinement.params.alpha * sampled as f64);
    let (mut gradient, mut curvature) = (vec![0.0; roles], vec![0.0; roles]);
    for attribute in 0..state.b.len() {
        let coupling = |role: usize| weight * sums.coupling[[role, attribute]];
        let mut intercept_gradient = weight * sums.gradient[[roles, attribute]];
        // The floor stops a constant column's intercept from running off.
        let mut intercept_curvature = coupling(roles) + 1e-2;
        if let Some(anchor) = &scope.anchor {
            intercept_gradient -=
                2.0 * anchor.beta * (state.b[attribute] - anchor.parent.b[attribute]);
            intercept_curvature += 2.0 * anchor.beta;
        }
        for role in Bits(scope.free) {
            let at = [attribute, role];
            let (beta, anchored) = scope
                .anchor
                .as_ref()
                .map_or((0.0, 0.0), |anchor| (anchor.strength(role), anchor.parent.w[at]));
            gradient[role] = weight * sums.gradient[[role, attribute]]
                - RIDGE * state.w[at]
                - 2.0 * beta * (state.w[at] - anchored);
            curvature[role] = weight * sums.curvature[[role, attribute]] + RIDGE + 2.0 * beta;
            intercept_gradient -= coupling(role) * gradient[role] / curvature[role];
            intercept_curvature -= coupling(role).powi(2) / curvature[role];
        }
        let intercept_move =
            if scope.intercepts { intercept_gradient / intercept_curvature.max(1e-2) } else { 0.0 };
        let role_move =
            |role: usize| (gradient[role] - coupling(role) * intercept_move) / curvature[role];
        let largest =
            Bits(scope.free).map(|role| role_move(role).abs()).fold(intercept_move.abs(), f64::max);
        if largest.is_finite() {
            let length = LARGEST_MOVE / largest.max(LARGEST_MOVE);
            Bits(scope.free)
                .for_each(|role| state.w[[attribute, role]] += length * role_move(role));
            state.b[attribute] += length * intercept_move;
        }
    }
}

/// Takes some steps with X held, each from every `sampled`th node.
pub fn fit(
    refinement: &Refinement<'_>,
    state: &mut State,
    scope: &Scope<'_>,
    steps: usize,
    sampled: usize,
) -> Result<(), FitError> {
    for _ in 0..steps {
        step(
            refinement,
            state,
            scope,
            &refinement.measure_attributes(state, sampled, Wanted::Derivatives)?,
            sampled,
        );
    }
    Ok(())
}
