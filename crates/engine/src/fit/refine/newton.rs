//! One projected Newton step in a node's `x_v`.

use fearless_simd::Simd;

use super::NodeProblem;
use crate::model::simd::{Bits, Packed, Row};

/// The most roles that move in one step, and the most that enter.
const WORKING: usize = 12;
const ENTERING: usize = 2;
const COORDINATE_PASSES: usize = 4;
const HALVINGS: usize = 8;
/// A step smaller than this part of x is safe without a check, since the curvature hardly changes.
const SAFE_STEP: f32 = 0.2;
/// In one step a node keeps this much of its strength, so that it never loses its place on the map.
pub const KEPT: f32 = 0.1;
/// Where links are saturated the curvature vanishes. So much of a role's cost, over the node's
/// strength, is added to it to keep the step within reason.
pub const FLOOR: f32 = 0.01;

/// Of `roles`, the `count` with the largest `merit`.
#[inline(always)]
fn best_of(mut roles: u64, count: usize, merit: impl Fn(usize) -> f32) -> u64 {
    while roles.count_ones() as usize > count {
        let worst = Bits(roles).min_by(|&a, &b| merit(a).total_cmp(&merit(b))).unwrap_or(0);
        roles &= !(1 << worst);
    }
    roles
}

#[inline(never)]
pub fn newton_step<S: Simd, const B: usize>(
    problem: &mut NodeProblem<'_, S, B>,
    x: &mut Packed<B>,
) {
    problem.simd.vectorize(
        #[inline(always)]
        || step(problem, x),
    );
}

#[inline(always)]
fn step<S: Simd, const B: usize>(problem: &mut NodeProblem<'_, S, B>, x: &mut Packed<B>) {
    let (simd, free) = (problem.simd, problem.objective.free);
    let (row, gradient) = (Row::load(simd, x), problem.gradient(x));
    let (playing, strength) = (row.above(0.0) & free, row.sum());
    let (slopes, costs) = (gradient.packed(), problem.costs().packed());
    let (slopes, costs) = (slopes.as_flattened(), costs.as_flattened());
    let entering = best_of(problem.rising(gradient) & free & !playing, ENTERING, |role| {
        slopes[role] / costs[role]
    });
    let working = entering
        | best_of(playing, WORKING - ENTERING, |role| {
            (slopes[role] * x.as_flattened()[role]).abs()
        });
    problem.gather(working);
    let floor = FLOOR / strength;

    let mut target = *x;
    if working.is_power_of_two() {
        let role = working.trailing_zeros() as usize;
        let moved = &mut target.as_flattened_mut()[role];
        *moved = (*moved + slopes[role] / (problem.curvature(role, role) + floor * costs[role]))
            .max(0.0);
    } else {
        let (mut roles, mut residuals, mut hessian) =
            ([0; WORKING], [0.0; WORKING], [[0.0; WORKING]; WORKING]);
        let count = working.count_ones() as usize;
        for (slot, role) in Bits(working).enumerate() {
            (roles[slot], residuals[slot]) = (role, slopes[role]);
            for earlier in 0..=slot {
                hessian[slot][earlier] = problem.curvature(role, roles[earlier]);
                hessian[earlier][slot] = hessian[slot][earlier];
            }
            hessian[slot][slot] += floor * costs[role];
        }
        for _ in 0..COORDINATE_PASSES {
            for slot in 0..count {
                let moved = &mut target.as_flattened_mut()[roles[slot]];
                let change = (residuals[slot] / hessian[slot][slot]).max(-*moved);
                *moved += change;
                residuals[..count]
                    .iter_mut()
                    .zip(&hessian[slot])
                    .for_each(|(residual, bend)| *residual -= bend * change);
            }
        }
    }

    let step = Row::load(simd, &target) - row;
    let excess = (step.at_least(0.0).scaled(2.0) - step) - row.scaled(SAFE_STEP);
    if excess.above(0.0) == 0 && step.sum().is_finite() {
        *x = target;
        return;
    }
    search_line(problem, x, step);
}

/// Takes as much of a step as raises the objective.
#[inline(always)]
pub fn search_line<S: Simd, const B: usize>(
    problem: &mut NodeProblem<'_, S, B>,
    x: &mut Packed<B>,
    mut step: Row<S, B>,
) {
    let (row, before) = (Row::load(problem.simd, x), problem.value(x));
    let strength = row.sum();
    for _ in 0..HALVINGS {
        let trial = (row + step).at_least(0.0);
        if trial.sum() >= (KEPT * strength).max(1e-6)
            && trial.sum() < 1e9
            && problem.value(&trial.packed()) > before
        {
            *x = trial.packed();
            return;
        }
        step = step.scaled(0.5);
    }
}
