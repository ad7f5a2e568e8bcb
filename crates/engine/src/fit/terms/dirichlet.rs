//! Draws from a distribution that differs from role to role.
//!
//! Each role's distribution has a Dirichlet prior, centred on the overall shares. Its concentration
//! is estimated from the counts. Where the roles differ by no more than chance it is infinite, and
//! the evidence then costs nothing and says nothing.

use std::ops::Range;

use fearless_simd::Simd;

use crate::fit::gamma::ln_gamma;
use crate::model::Rows;
use crate::model::simd::Row;

/// A smaller count is taken as none. Most counts of a wide column are, and `ln_gamma` is slow.
pub const NEGLIGIBLE: f64 = 1e-3;

/// Jeffreys' pseudo-count. Even roles that share nothing so far keep this much of a draw of each item.
pub const PRIOR: f64 = 0.5;

/// The log-probability, up to the total's part, of drawing an item `count` times.
#[inline]
pub fn rising(prior: f64, count: f64) -> f64 {
    if count < NEGLIGIBLE { 0.0 } else { ln_gamma(prior + count) - ln_gamma(prior) }
}

/// [`rising`] from a row of priors, but for a term in `count` alone. It is Stirling's series, two steps up.
#[inline(always)]
fn rising_row<S: Simd, const B: usize>(simd: S, priors: Row<S, B>, count: f32) -> Row<S, B> {
    let (one, count) = (Row::splat(simd, 1.0), Row::splat(simd, count));
    let (from, to) = (priors + one + one, priors + count + one + one);
    let steps = (priors + count) * (to - one) / (priors * (from - one));
    let (before, after) = (one / from, one / to);
    let cubes = after * after * after - before * before * before;
    ((from - one.scaled(0.5)) * (to * before).ln() + count * to.ln() - steps.ln())
        .add_scaled(1.0 / 12.0, after - before)
        .add_scaled(-1.0 / 360.0, cubes)
}

/// Adds what some items' scores gain if `role` merges with each other role. An item's prior is the
/// `concentration` times its share. Returns the items whose counts are too large for `f32` to tell.
#[inline(always)]
pub fn add_rare_changes<S: Simd, const B: usize>(
    simd: S,
    counts: &Rows,
    items: Range<usize>,
    (concentration, shares): (f32, &[f32]),
    role: usize,
    changes: &mut Rows,
) -> Vec<usize> {
    const RARE: f32 = 300.0;
    let (mut sum, mut common) = (Row::<S, B>::splat(simd, 0.0), Vec::new());
    for item in items {
        let mut others = counts.packed::<B>()[item];
        // The role's own place, with a count of 0, then gives its score before the merge.
        let own = std::mem::take(&mut others.as_flattened_mut()[role]);
        if own < NEGLIGIBLE as f32 {
            continue;
        }
        let priors = Row::load(simd, &others) + Row::splat(simd, concentration * shares[item]);
        if priors.largest() + own > RARE {
            common.push(item);
            continue;
        }
        let scores = rising_row(simd, priors, own);
        sum = sum + (scores - Row::splat(simd, scores.packed().as_flattened()[role]));
    }
    sum.add_to(simd, &mut changes.packed_mut()[0]);
    common
}

/// The concentration by the method of moments. `squares` is `Σ count² / (role's total · item's share)`.
pub fn concentration(squares: f64, totals: impl Iterator<Item = f64>, items: usize) -> f64 {
    let (mut total, mut total_squares, mut roles) = (0.0, 0.0, 0.0);
    for own in totals {
        (total, total_squares, roles) =
            (total + own, total_squares + own * own, roles + own.min(1.0));
    }
    let freedom = (items - 1) as f64 * f64::max(roles - 1.0, 0.0);
    // Pearson's chi-square, less what chance gives.
    let excess = squares - total - freedom;
    if freedom == 0.0 || excess <= 0.0 {
        return f64::INFINITY;
    }
    let estimate = (items - 1) as f64 * (total - total_squares / total) / excess - 1.0;
    estimate.max(PRIOR * items as f64)
}
