//! The inverse of a symmetric positive definite matrix.

use ndarray::{Array2, ArrayView2, s};

/// Halves down to this size, so that nearly all the work is in matrix products, which are several
/// times faster than nalgebra's factorisation.
const SMALL: usize = 24;

pub fn with_ridge(mut matrix: Array2<f64>, ridge: f64) -> Array2<f64> {
    matrix.diag_mut().map_inplace(|entry| *entry += ridge);
    matrix
}

pub fn inverse(matrix: ArrayView2<'_, f64>) -> Array2<f64> {
    let size = matrix.nrows();
    if size <= SMALL {
        let small = nalgebra::DMatrix::from_fn(size, size, |row, column| matrix[[row, column]]);
        return small.cholesky().map_or_else(
            || Array2::zeros((size, size)),
            |factor| {
                let inverse = factor.inverse();
                Array2::from_shape_fn((size, size), |at| inverse[at])
            },
        );
    }
    let half = size / 2;
    let (first, across) =
        (inverse(matrix.slice(s![..half, ..half])), matrix.slice(s![..half, half..]));
    let solved = first.dot(&across);
    let second = inverse((&matrix.slice(s![half.., half..]) - &across.t().dot(&solved)).view());
    let corner = -solved.dot(&second);
    let mut whole = Array2::zeros((size, size));
    whole.slice_mut(s![..half, ..half]).assign(&(first - corner.dot(&solved.t())));
    whole.slice_mut(s![..half, half..]).assign(&corner);
    whole.slice_mut(s![half.., ..half]).assign(&corner.t());
    whole.slice_mut(s![half.., half..]).assign(&second);
    whole
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use super::*;

    #[test]
    fn a_matrix_times_its_inverse_is_the_identity() {
        let random = &mut crate::fit::random(0, 0);
        for size in [1, 24, 25, 101] {
            // Of low rank but for a small ridge, as the kernels are.
            let tall = Array2::from_shape_simple_fn((size, 9), || random.random::<f64>());
            let matrix = tall.dot(&tall.t()) + 0.01 * Array2::<f64>::eye(size);
            let error = matrix.dot(&inverse(matrix.view())) - Array2::<f64>::eye(size);
            assert!(error.iter().all(|entry| entry.abs() < 1e-6), "{size}");
        }
    }
}
