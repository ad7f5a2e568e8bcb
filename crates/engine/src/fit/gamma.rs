//! The logarithm of the gamma function, which is most of the time that a merge takes.

/// Stirling's series, good to 1e-7 for positive `x`, at a third of the cost of `libm::lgamma`.
#[inline]
pub fn ln_gamma(x: f64) -> f64 {
    const HALF_LN_TAU: f64 = 0.918_938_533_204_672_8;
    let series = |x: f64| {
        let (inverse, square) = (x.recip(), (x * x).recip());
        let tail = inverse * (1.0 / 12.0 - square * (1.0 / 360.0 - square / 1260.0));
        (x - 0.5) * x.ln() - x + HALF_LN_TAU + tail
    };
    if x >= 4.0 {
        series(x)
    } else {
        series(x + 4.0) - (x * (x + 1.0) * (x + 2.0) * (x + 3.0)).ln()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_the_library() {
        for x in (-60..60).map(|step| 1.4_f64.powi(step)) {
            let exact = libm::lgamma(x);
            assert!((ln_gamma(x) - exact).abs() < 1e-7 + 1e-14 * exact.abs(), "at {x}");
        }
    }
}
