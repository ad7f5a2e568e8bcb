//! The leading singular vectors of a degree-normalised sparse matrix, by subspace iteration with
//! Chebyshev momentum. Rough vectors are enough, so the number of rounds is fixed.

use ndarray::{Array2, Axis};
use rand::Rng;

use crate::fit::linear::{Sparse, cross, eigen, gather_into, multiply, multiply_into, row_sums};
use crate::fit::parallel::fill_rows;
use crate::fit::progress::Watch;
use crate::fit::{FitError, random};
use crate::model::Rows;

/// The vectors are kept divided by the root of the degrees, which saves a scaling in each product.
pub struct Spectrum {
    /// The matrix times `right`.
    left: Rows,
    right: Rows,
    left_degrees: Vec<f32>,
    right_degrees: Vec<f32>,
}

/// Adding the mean keeps a few loosely tied nodes from capturing the leading vectors.
fn padded_degrees(sides: &[Sparse<'_>]) -> Vec<f32> {
    let degrees = row_sums(sides);
    let mean = degrees.iter().map(|&degree| f64::from(degree)).sum::<f64>() / degrees.len() as f64;
    degrees.into_iter().map(|degree| degree + (mean as f32).max(1e-6)).collect()
}

/// The triangular `T` that makes columns with this Gram matrix orthonormal. A column that depends
/// on earlier ones becomes zero.
fn whitener(gram: &Array2<f64>) -> Array2<f64> {
    let size = gram.nrows();
    let (mut basis, mut images) = (Array2::<f64>::eye(size), gram.clone());
    for current in 0..size {
        let square = basis.row(current).dot(&images.row(current));
        let independent = square > 1e-5 * gram[[current, current]] && square > 1e-24;
        let scale = if independent { square.sqrt().recip() } else { 0.0 };
        let (vector, image) = (&basis.row(current) * scale, &images.row(current) * scale);
        for later in current + 1..size {
            let overlap = basis.row(later).dot(&image);
            basis.row_mut(later).scaled_add(-overlap, &vector);
            images.row_mut(later).scaled_add(-overlap, &image);
        }
        basis.row_mut(current).assign(&vector);
    }
    basis.reversed_axes()
}

/// The columns of `vectors` listed in `picked`, each times its scale.
pub fn scaled_columns(
    vectors: &Array2<f64>,
    picked: &[usize],
    scale: impl Fn(usize) -> f64,
) -> Array2<f64> {
    let mut columns = vectors.select(Axis(1), picked);
    for (mut column, &index) in columns.columns_mut().into_iter().zip(picked) {
        column *= scale(index);
    }
    columns
}

impl Spectrum {
    /// `backward` is the transpose of `forward`.
    pub fn new(
        watch: Watch<'_>,
        forward: &[Sparse<'_>],
        backward: &[Sparse<'_>],
        width: usize,
        rounds: usize,
        seed: u64,
    ) -> Result<Self, FitError> {
        let (left_degrees, right_degrees) = (padded_degrees(forward), padded_degrees(backward));
        let blank = || Rows::zeros(right_degrees.len(), width);
        let (mut right, mut earlier, mut next) = (blank(), blank(), blank());
        let mut left = Rows::zeros(left_degrees.len(), width);
        let stride = next.stride();
        fill_rows(&mut next, |rows, numbers| {
            let mut random = random(seed, rows.start as u64);
            for row in numbers.chunks_mut(stride) {
                row[..width].fill_with(|| random.random::<f32>() - 0.5);
            }
        });
        for round in 0..=rounds {
            let whiten = whitener(&cross(watch, &next, Some(&right_degrees), &next)?);
            multiply_into(&[(&right, &whiten)], &mut earlier);
            multiply_into(&[(&next, &whiten)], &mut right);
            gather_into(forward, Some(&left_degrees), &right, &mut left);
            if round == rounds {
                break;
            }
            watch.check()?;
            gather_into(backward, Some(&right_degrees), &left, &mut next);
            // Everything below the last column's Rayleigh quotient is noise, to be damped.
            let quotient = |row: usize| {
                f64::from(right_degrees[row] * right.row(row)[width - 1] * next.row(row)[width - 1])
            };
            let step = right.len().div_ceil(4096);
            let noise = 0.9
                * step as f32
                * (0..right.len()).step_by(step).map(quotient).sum::<f64>().max(0.0) as f32;
            fill_rows(&mut next, |rows, numbers| {
                let [now, before] =
                    [&right, &earlier].map(|vectors| &vectors.flat()[rows.start * stride..]);
                for ((number, now), before) in numbers.iter_mut().zip(now).zip(before) {
                    *number -= noise / 2.0 * now + noise * noise / 16.0 * before;
                }
            });
        }
        Ok(Self { left, right, left_degrees, right_degrees })
    }

    /// The leading `count` right singular vectors, each times its singular value.
    pub fn right_vectors(&self, watch: Watch<'_>, count: usize) -> Result<Rows, FitError> {
        let (squares, vectors) =
            eigen(&cross(watch, &self.left, Some(&self.left_degrees), &self.left)?);
        let picked: Vec<usize> = (0..count.min(squares.len())).collect();
        let axes = scaled_columns(&vectors, &picked, |index| squares[index].max(0.0).sqrt());
        Ok(multiply(&[(&self.right, &axes)]))
    }

    /// For a symmetric matrix, the `count` eigenvectors of the largest magnitude, each times its eigenvalue.
    pub fn eigenvectors(&self, watch: Watch<'_>, count: usize) -> Result<Rows, FitError> {
        let (values, vectors) =
            eigen(&cross(watch, &self.right, Some(&self.right_degrees), &self.left)?);
        let mut picked: Vec<usize> = (0..values.len()).collect();
        picked.sort_by(|&a, &b| values[b].abs().total_cmp(&values[a].abs()));
        picked.truncate(count);
        Ok(multiply(&[(&self.left, &scaled_columns(&vectors, &picked, |_| 1.0))]))
    }
}
