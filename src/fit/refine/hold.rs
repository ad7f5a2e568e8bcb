//! Keeping each node in the landmark that it was given, while its shares move.

use std::sync::atomic::{AtomicBool, Ordering};

use super::{Problem, Scope, State};
use crate::fit::FitError;
use crate::fit::linear::column_sums;
use crate::fit::parallel::fill_rows;
use crate::model::role_weights;

/// A rival share is cut back once it comes this near to the landmark's, and then to twice as far.
/// The gap outlasts the small shifts in the roles' weights that follow.
const MARGIN: f32 = 0.02;
const MOST_PASSES: usize = 8;

#[derive(Clone, Copy)]
pub struct Hold<'a> {
    /// `None` for a node that may go where it likes.
    pub landmarks: &'a [Option<u8>],
    /// In a zoom, each held role's weight before it. Were those to change, so could an outsider's landmark.
    pub weights: Option<&'a [f64]>,
}

/// Makes `own` the largest share of `x`, by moving `free` roles alone. Returns whether any moved.
#[inline]
fn lead(x: &mut [f32], own: usize, weights: &[f32], free: u64) -> bool {
    let limit = x[own] * weights[own] * (1.0 - MARGIN);
    if x.iter().zip(weights).filter(|(x, weight)| *x * *weight > limit).count()
        <= usize::from(x[own] > 0.0)
    {
        return false;
    }
    let (ratio, mut moved) = (1.0 - 2.0 * MARGIN, false);
    for rival in (0..x.len()).filter(|&rival| rival != own) {
        let (mass, rival_mass) = (x[own] * weights[own], x[rival] * weights[rival]);
        if rival_mass <= mass * (1.0 - MARGIN) {
            continue;
        }
        let (own_moves, rival_moves) = (free >> own & 1 == 1, free >> rival & 1 == 1);
        if own_moves {
            // Where both move, the node expects as many links as before.
            let mass =
                if rival_moves { (mass + rival_mass) / (1.0 + ratio) } else { rival_mass / ratio };
            x[own] = mass / weights[own];
        }
        if rival_moves {
            x[rival] = ratio * x[own] * weights[own] / weights[rival];
        }
        moved |= own_moves || rival_moves;
    }
    moved
}

/// Scales the roads between each held role and the free ones, until that role weighs what it did.
fn restore_weights(state: &mut State, scope: &Scope<'_>, totals: &[f64], wanted: &[f64]) {
    for held in (0..wanted.len()).filter(|&role| !scope.is_free(role)) {
        let through = |free: bool| {
            let others = (0..totals.len()).filter(|&other| scope.is_free(other) == free);
            others
                .map(|other| (state.r[[held, other]] + state.r[[other, held]]) * totals[other])
                .sum::<f64>()
        };
        let factor = (wanted[held] - through(false)).max(0.0) / through(true);
        // Beyond this range the roads carry next to nothing, and the factor is rounding.
        for other in
            (0..totals.len()).filter(|&other| scope.is_free(other) && (0.1..10.0).contains(&factor))
        {
            state.r[[held, other]] *= factor;
            state.r[[other, held]] *= factor;
        }
    }
}

/// Returns whether θ changed.
pub fn hold(problem: &Problem<'_>, state: &mut State, scope: &Scope<'_>) -> Result<bool, FitError> {
    let Some(Hold { landmarks, weights: wanted }) = scope.hold else { return Ok(false) };
    let (roles, stride) = (state.roles(), state.x.stride());
    for pass in 0..MOST_PASSES {
        let totals = column_sums(problem.watch, &state.x)?;
        if let Some(wanted) = wanted {
            restore_weights(state, scope, &totals, wanted);
        }
        let weights = role_weights(&state.r, &totals);
        let largest = weights.iter().copied().fold(0.0, f64::max);
        let weights: Vec<f32> = weights.iter().map(|weight| (weight / largest) as f32).collect();
        let moved = AtomicBool::new(false);
        fill_rows(&mut state.x, |nodes, numbers| {
            for (own, row) in landmarks[nodes].iter().zip(numbers.chunks_mut(stride)) {
                if own.is_some_and(|own| lead(&mut row[..roles], own.into(), &weights, scope.free))
                {
                    moved.store(true, Ordering::Relaxed);
                }
            }
        });
        if !moved.into_inner() {
            return Ok(pass > 0 || wanted.is_some());
        }
    }
    Ok(true)
}
