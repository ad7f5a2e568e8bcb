//! Draws from a distribution that differs from role to role.
//!
//! Each role's distribution has a Dirichlet prior, centred on the overall shares. Its concentration
//! is estimated from the counts. Where the roles differ by no more than chance it is infinite, and
//! the evidence then costs nothing and says nothing.

use crate::fit::gamma::ln_gamma;

/// A smaller count is taken as none. Most counts of a wide column are, and `ln_gamma` is slow.
pub const NEGLIGIBLE: f64 = 1e-3;

/// Even roles that share nothing so far keep this much of a draw of each item.
const LEAST_PRIOR: f64 = 0.5;

/// The log-probability, up to the total's part, of drawing an item `count` times.
#[inline]
pub fn rising(prior: f64, count: f64) -> f64 {
    if count < NEGLIGIBLE { 0.0 } else { ln_gamma(prior + count) - ln_gamma(prior) }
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
    estimate.max(LEAST_PRIOR * items as f64)
}
