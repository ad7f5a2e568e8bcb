//! Keeping each node in the landmark that it was given, while its shares move.

use std::sync::atomic::{AtomicBool, Ordering};

use fearless_simd::Simd;

use super::state::FAINT;
use super::{Hold, Refinement, Scope, State};
use crate::fit::FitError;
use crate::fit::linear::column_sums;
use crate::fit::parallel::fill_rows;
use crate::model::rows::pack_mut;
use crate::model::simd::{Row, vectorized};
use crate::model::{LINKLESS_WEIGHT, Rows, role_weights};

/// A rival share is cut back once it comes this near to the landmark's, and then to twice as far.
/// The gap outlasts the small shifts in the roles' weights that follow.
const MARGIN: f32 = 0.02;
const MOST_PASSES: usize = 8;
/// Under extreme penalties a role can weigh next to nothing. This keeps its members' strengths finite.
const STRONGEST: f32 = 1e9;

/// Makes `own` the largest share of `x`, by moving `free` roles alone. Returns whether any moved.
pub fn lead(x: &mut [f32], own: usize, weights: &[f32], free: u64) -> bool {
    let (ratio, mut moved) = (1.0 - 2.0 * MARGIN, false);
    let was_faint = x.iter().all(|&x| x < FAINT);
    for rival in (0..x.len()).filter(|&rival| rival != own) {
        let (mass, rival_mass) = (x[own] * weights[own], x[rival] * weights[rival]);
        if rival_mass <= mass * (1.0 - MARGIN) {
            continue;
        }
        let (own_moves, rival_moves) = (free >> own & 1 == 1, free >> rival & 1 == 1);
        // A role that explains no link has the least weight whatever its scale, so only its rivals can give way.
        let is_linkless = weights[own] < 2.0 * LINKLESS_WEIGHT as f32 && x[own] > 0.0;
        if own_moves && !(is_linkless && rival_moves) {
            // Where both move, the node expects as many links as before.
            let mass =
                if rival_moves { (mass + rival_mass) / (1.0 + ratio) } else { rival_mass / ratio };
            x[own] = f32::min(mass / weights[own], STRONGEST);
        }
        if rival_moves {
            x[rival] = ratio * x[own] * weights[own] / weights[rival];
        }
        moved |= own_moves || rival_moves;
    }
    // No step would weaken an isolate again, so scaling could then raise it without end.
    if was_faint && x[own] >= FAINT {
        let scale = FAINT / 2.0 / x[own];
        x.iter_mut().for_each(|x| *x *= scale);
    }
    moved
}

/// [`lead`] for those of some rows that need it. Returns whether any but a faint one moved.
#[inline(always)]
fn lead_each<S: Simd, const B: usize>(
    simd: S,
    x: &mut [f32],
    landmarks: &[Option<u8>],
    weights: &Rows,
    free: u64,
) -> bool {
    let (scales, mut moved) = (Row::load(simd, &weights.packed::<B>()[0]), false);
    for (row, own) in pack_mut::<B>(x).iter_mut().zip(landmarks) {
        let Some(own) = own.map(usize::from) else { continue };
        let limit = row.as_flattened()[own] * weights.row(0)[own] * (1.0 - MARGIN);
        if (Row::load(simd, row) * scales).above(limit) & !(1 << own) != 0 {
            let is_felt = Row::load(simd, row).largest() >= FAINT;
            let row = &mut row.as_flattened_mut()[..weights.width()];
            moved |= lead(row, own, weights.row(0), free) && is_felt;
        }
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

/// Returns whether θ changed, but for faint rows, which matter to no likelihood.
pub fn hold(
    refinement: &Refinement<'_>,
    state: &mut State,
    scope: &Scope<'_>,
) -> Result<bool, FitError> {
    let Some(Hold { landmarks, weights: wanted }) = scope.hold else { return Ok(false) };
    for pass in 0..MOST_PASSES {
        let totals = column_sums(refinement.watch, &state.x)?;
        if let Some(wanted) = wanted {
            restore_weights(state, scope, &totals, wanted);
        }
        let weights = role_weights(&state.r, &totals);
        let largest = weights.iter().copied().fold(0.0, f64::max);
        let weights = Rows::from_fn(1, weights.len(), |_, role| weights[role] / largest);
        let moved = AtomicBool::new(false);
        fill_rows(&mut state.x, |nodes, x| {
            let own = vectorized!(
                weights.blocks(),
                lead_each(x, &landmarks[nodes], &weights, scope.free)
            );
            moved.fetch_or(own, Ordering::Relaxed);
        });
        if !moved.into_inner() {
            return Ok(pass > 0 || wanted.is_some());
        }
    }
    Ok(true)
}
