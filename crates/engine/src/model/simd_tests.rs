//! Each vector kernel against its scalar form, on the chosen instruction set and on the baseline.

use fearless_simd::{Level, dispatch, f32x8, prelude::*};

use super::LinkModel;
use super::attribute_terms::{sigmoid, sum_softplus};
use super::link_terms::{FAINT_RATE, derivatives, faint_slope, reward};
use super::simd::{Bits, Row, exp, exp_m1, ln, splat};

fn assert_close(name: &str, at: f32, got: f32, want: f64, tolerance: f64) {
    assert!(
        (f64::from(got) - want).abs() <= tolerance * want.abs() + 1e-30,
        "{name}({at}) is {got}, not {want}"
    );
}

/// Numbers from 1e-9 to about 30.
fn positives() -> impl Iterator<Item = f32> {
    (0..240).map(|step| 1e-9 * 1.106_f32.powi(step))
}

fn check_functions<S: Simd>(simd: S) {
    for number in positives().flat_map(|number| [number, -number]) {
        let (vector, exact): (f32x8<S>, f64) = (splat(simd, number), number.into());
        assert_close("exp", number, exp(vector)[3], exact.exp(), 1e-6);
        assert_close("exp_m1", number, exp_m1(vector)[3], exact.exp_m1(), 2e-6);
        let (chance, variance) = sigmoid(vector);
        assert_close("sigmoid", number, chance[3], 1.0 / (1.0 + (-exact).exp()), 2e-6);
        assert_close("sigmoid′", number, variance[3], 1.0 / (2.0 + 2.0 * exact.cosh()), 2e-6);
    }
    for number in positives().chain([1e-30, 1e30, 0.999, 1.001]) {
        assert_close("ln", number, ln(splat(simd, number))[3], f64::from(number).ln(), 1e-6);
    }
    let logits: Vec<f32> = (0..1600).map(|index| (index % 41 - 30) as f32 / 2.0).collect();
    let exact = logits.iter().map(|&logit| f64::from(logit).exp().ln_1p()).sum();
    assert_close("softplus", 0.0, sum_softplus(simd, &logits), exact, 1e-5);
}

fn check_link_terms<S: Simd>(simd: S) {
    for rate in positives().filter(|&rate| rate <= FAINT_RATE) {
        let got = faint_slope(splat(simd, rate), splat(simd, rate.recip()))[3];
        assert_close("faint slope", rate, got, -(-f64::from(rate)).exp_m1().recip(), 1e-4);
    }
    for model in [LinkModel::Binary, LinkModel::Counts] {
        let exact = |rate: f64| {
            3.0 * if model == LinkModel::Binary { rate.exp_m1().ln() } else { rate.ln() }
        };
        for rate in positives().filter(|&rate| rate < 3.0) {
            let (at, step) = (f64::from(rate), f64::from(rate) * 1e-3);
            let got = reward(model, splat(simd, rate), splat(simd, 3.0))[3];
            assert!((f64::from(got) - exact(at)).abs() < 2e-5, "reward({rate}) is {got}");
            let (slope, bend) = derivatives(model, splat(simd, rate), splat(simd, 3.0));
            assert_close(
                "slope",
                rate,
                slope[3],
                (exact(at + step) - exact(at - step)) / (2.0 * step),
                1e-4,
            );
            assert_close(
                "bend",
                rate,
                bend[3],
                (2.0 * exact(at) - exact(at + step) - exact(at - step)) / (step * step),
                1e-3,
            );
        }
    }
}

fn check_rows<S: Simd>(simd: S) {
    // Small whole numbers, so that every result is exact.
    let packed = |seed: usize| -> [[f32; 8]; 2] {
        std::array::from_fn(|block| {
            std::array::from_fn(|lane| ((block * 8 + lane) * seed % 11) as f32 - 4.0)
        })
    };
    let (a, b) = (packed(3), packed(5));
    let (left, right) = (Row::<S, 2>::load(simd, &a), Row::load(simd, &b));
    let lanes = |combine: fn(f32, f32) -> f32| -> Vec<f32> {
        a.as_flattened().iter().zip(b.as_flattened()).map(|(&a, &b)| combine(a, b)).collect()
    };
    let flat = |row: Row<S, 2>| row.packed().as_flattened().to_vec();
    assert_eq!(flat((left + right) * (left - right)), lanes(|a, b| a * a - b * b));
    assert_eq!(
        flat(left.add_scaled(3.0, right).scaled(2.0).at_least(1.0)),
        lanes(|a, b| (2.0 * a + 6.0 * b).max(1.0))
    );
    assert_eq!(flat(left.add_mix(simd, &[2.0, -1.0], &[a, b])), lanes(|a, b| 3.0 * a - b));
    let mut rows = [b, b];
    let mut factors = [[0.0; 8]; 2];
    factors[0][1] = 2.0;
    left.add_sparse_outer_to(simd, &factors, &mut rows);
    assert_eq!((rows[0], rows[1].as_flattened()), (b, &lanes(|a, b| b + 2.0 * a)[..]));
    assert_eq!((left.sum(), left.largest()), (a.as_flattened().iter().sum(), 6.0));
    assert_eq!(flat(left.add_product(left, right).max(right)), lanes(|a, b| (a + a * b).max(b)));
    for among in [0b110, 0x8101, 0xFF00, 0x0801] {
        let smaller = |&lane: &usize| (-a.as_flattened()[lane] as i32, lane);
        assert_eq!(Some(left.largest_of(simd, among)), Bits(among).min_by_key(smaller));
    }
    assert_eq!(left.largest_of(simd, 0), 64);
    for (lane, &number) in a.as_flattened().iter().enumerate() {
        assert_close("exp of a row", number, flat(left.exp())[lane], f64::from(number).exp(), 1e-6);
        let log = flat(left.at_least(0.5).ln())[lane];
        assert_close("ln of a row", number, log, f64::from(number.max(0.5)).ln(), 1e-6);
    }
    let positive: Vec<usize> = (0..16).filter(|&lane| a.as_flattened()[lane] > 0.0).collect();
    assert_eq!(Bits(left.above(0.0)).collect::<Vec<_>>(), positive);
}

#[test]
fn kernels_match_their_scalar_forms() {
    super::simd::at_best_level!(simd => (check_functions(simd), check_link_terms(simd), check_rows(simd)));
    super::simd::at_widest_level!(simd => (check_functions(simd), check_link_terms(simd), check_rows(simd)));
    dispatch!(Level::baseline(), simd => (check_functions(simd), check_link_terms(simd), check_rows(simd)));
}
