//! Draws from a distribution that differs from role to role.
//!
//! Each role's distribution has a Dirichlet prior, centred on the overall shares. Its concentration
//! is estimated from the counts. Where the roles differ by no more than chance it is infinite, and
//! the evidence then costs nothing and says nothing.

use std::ops::Range;

use fearless_simd::Simd;

use crate::fit::gamma::ln_gamma;
use crate::model::Rows;
use crate::model::simd::{Bits, LANES, Row};

/// A smaller count is taken as none. Most counts of a wide column are, and `ln_gamma` is slow.
pub const NEGLIGIBLE: f64 = 1e-3;

/// Beyond this count, its prior included, `f32` cannot tell how a score changes.
const RARE: f32 = 300.0;

/// Jeffreys' pseudo-count. Even roles that share nothing so far keep this much of a draw of each item.
pub const PRIOR: f64 = 0.5;

/// The log-probability, up to the total's part, of drawing an item `count` times.
#[inline]
pub fn rising(prior: f64, count: f64) -> f64 {
    if count < NEGLIGIBLE { 0.0 } else { ln_gamma(prior + count) - ln_gamma(prior) }
}

/// [`rising`] for each lane, plus its count. It is Stirling's series, two steps up.
#[inline(always)]
fn rising_row<S: Simd, const B: usize>(simd: S, priors: Row<S, B>, counts: Row<S, B>) -> Row<S, B> {
    let one = Row::splat(simd, 1.0);
    let (from, to) = (priors + one + one, priors + counts + one + one);
    let steps = (priors + counts) * (to - one) / (priors * (from - one));
    let mut sum = (from - one.scaled(0.5)) * (to / from).ln() + counts * to.ln() - steps.ln();
    for (sign, inverse) in [(1.0, one / to), (-1.0, one / from)] {
        let square = inverse * inverse;
        let later = one.scaled(-1.0 / 360.0).add_scaled(1.0 / 1260.0, square);
        sum = sum.add_scaled(sign, inverse * one.scaled(1.0 / 12.0).add_product(square, later));
    }
    sum
}

/// What some items' counts score over draws in the overall shares, up to the totals' part. An item's
/// prior is the `concentration` times its share.
#[inline(always)]
pub fn item_scores<S: Simd, const B: usize>(
    simd: S,
    counts: &Rows,
    items: Range<usize>,
    (concentration, shares): (f64, &[f32]),
) -> f64 {
    let mut score = 0.0;
    for item in items {
        let (row, share) = (Row::<S, B>::load(simd, &counts.packed()[item]), shares[item]);
        let prior = concentration * f64::from(share);
        if row.largest() + prior as f32 > RARE {
            let log_share = f64::from(share).ln();
            let own = counts.row(item).iter().map(|&count| f64::from(count));
            score += own.map(|count| rising(prior, count) - count * log_share).sum::<f64>();
        } else {
            let usual = row * (Row::splat(simd, share).ln() + Row::splat(simd, 1.0));
            let rises = rising_row(simd, Row::splat(simd, prior as f32), row);
            score += f64::from((rises - usual).sum());
        }
    }
    score
}

/// Adds what the [`item_scores`] gain if `role` merges with each of the `wanted` roles. Returns the items that are not [`RARE`].
#[inline(always)]
pub fn add_rare_changes<S: Simd, const B: usize>(
    simd: S,
    counts: &Rows,
    items: Range<usize>,
    (concentration, shares): (f32, &[f32]),
    (role, wanted): (usize, u64),
    changes: &mut Rows,
) -> Vec<usize> {
    let counts = counts.packed::<B>();
    // The role's own lane, with a count of 0, gives its score before the merge.
    let mut is_other = [[1.0; LANES]; B];
    is_other.as_flattened_mut()[role] = 0.0;
    let (is_other, mut sum) = (Row::load(simd, &is_other), Row::<S, B>::splat(simd, 0.0));
    let mut common = Vec::new();
    for first in items.clone().step_by(64) {
        // A bit for each item leaves no branch to mispredict.
        let mut shared = 0;
        for (bit, row) in counts[first..items.end.min(first + 64)].iter().enumerate() {
            let holders = Row::load(simd, row).above(NEGLIGIBLE as f32);
            shared |= (holders >> role & u64::from(holders & wanted != 0)) << bit;
        }
        for item in Bits(shared).map(|bit| first + bit) {
            let own = counts[item].as_flattened()[role];
            let priors = Row::splat(simd, concentration * shares[item])
                .add_product(is_other, Row::load(simd, &counts[item]));
            if priors.above(RARE - own) != 0 {
                common.push(item);
                continue;
            }
            let scores = rising_row(simd, priors, Row::splat(simd, own));
            sum = sum + (scores - Row::splat(simd, scores.packed().as_flattened()[role]));
        }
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
