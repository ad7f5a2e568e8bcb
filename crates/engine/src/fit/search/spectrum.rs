//! The leading singular vectors of a degree-normalised sparse matrix, by subspace iteration with
//! Chebyshev momentum. Rough vectors are enough, so the number of rounds is fixed.

use std::ops::Range;

use fearless_simd::Simd;
use ndarray::{Array2, Axis};
use netland_network::Adjacency;
use rand::Rng;

use crate::fit::linear::{
    Sparse, Summands, cross, eigen, fill_by_entries, gather_into, multiply, multiply_in_place,
    row_sums, whitener,
};
use crate::fit::parallel::fill_rows;
use crate::fit::progress::Watch;
use crate::fit::rounded::Rounded;
use crate::fit::{FitError, random};
use crate::model::Rows;
use crate::model::rows::pack_mut;
use crate::model::simd::{Row, vectorized};

/// The vectors are kept divided by the root of the degrees, which saves a scaling in each product.
pub struct Spectrum {
    /// The matrix times `right`.
    left: Rows,
    right: Rows,
    left_degrees: Vec<f32>,
    right_degrees: Vec<f32>,
}

struct Iteration {
    width: usize,
    rounds: usize,
    seed: u64,
    /// The squared singular value below which all is noise; by default, just under that of the last vector.
    noise: Option<f32>,
}

/// Adding the mean keeps a few loosely tied nodes from capturing the leading vectors.
fn padded_degrees(matrix: Sparse<'_>, copies: Option<&[f32]>) -> Vec<f32> {
    let degrees = row_sums(&[matrix]);
    let copies = |row: usize| copies.map_or(1.0, |copies| f64::from(copies[row]));
    let total: f64 = degrees.iter().zip(0..).map(|(&own, row)| f64::from(own) * copies(row)).sum();
    let mean = total / (0..degrees.len()).map(copies).sum::<f64>();
    degrees.into_iter().map(|degree| degree + (mean as f32).max(1e-6)).collect()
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

/// Turns the vectors of the round before into those of the next, in which all below `noise` is damped.
#[inline(always)]
fn advance<S: Simd, const B: usize>(
    simd: S,
    (backward, left, spectrum): (Sparse<'_>, Summands<'_>, &Spectrum),
    noise: f32,
    rows: Range<usize>,
    numbers: &mut [f32],
) {
    let right = spectrum.right.packed::<B>();
    for (row, packed) in rows.zip(pack_mut::<B>(numbers)) {
        let sum = left.gather(simd, backward, backward.rows.span(row));
        *packed = (sum.scaled(1.0 / spectrum.right_degrees[row]))
            .add_scaled(-noise / 2.0, Row::load(simd, &right[row]))
            .add_scaled(-noise * noise / 16.0, Row::load(simd, packed))
            .packed();
    }
}

impl Spectrum {
    /// `backward` is the transpose of `forward`. Each of its rows may stand for several `copies`,
    /// which the weights of `forward` then allow for.
    pub fn new(
        watch: Watch<'_>,
        (forward, backward): (&Adjacency, &Adjacency),
        copies: Option<&[f32]>,
        width: usize,
        rounds: usize,
        seed: u64,
    ) -> Result<Self, FitError> {
        let (forward, backward) = (Sparse::new(forward), Sparse::new(backward));
        let degrees = (padded_degrees(forward, None), padded_degrees(backward, copies));
        let iteration = Iteration { width, rounds, seed, noise: None };
        Self::iterated(watch, (forward, backward), degrees, copies, iteration)
    }

    /// The spectrum of the Bethe Hessian, `(r² − 1) I + D ∓ r A`, and the number of roles that it shows.
    ///
    /// `r²` is the number of links that lead on from the end of a link. The Hessian has a negative
    /// eigenvalue for each role that can be detected at all (Saade, Krzakala and Zdeborová, 2014). By
    /// Sylvester's law those are the singular values above `1 / r`, once degrees are padded by `r² − 1`.
    pub fn of_bethe_hessian(
        watch: Watch<'_>,
        links: &Adjacency,
        width: usize,
        rounds: usize,
        seed: u64,
    ) -> Result<(Self, usize), FitError> {
        let links = Sparse::new(links);
        let mut degrees = row_sums(&[links]);
        let squares: f64 = degrees.iter().map(|&degree| f64::from(degree).powi(2)).sum();
        // Below 1 the network falls into small trees.
        let onward = (squares / links.rows.neighbors.len() as f64 - 1.0).max(1.001) as f32;
        degrees.iter_mut().for_each(|degree| *degree += onward - 1.0);
        let iteration = Iteration { width, rounds, seed, noise: Some(onward.recip()) };
        let own =
            Self::iterated(watch, (links, links), (degrees.clone(), degrees), None, iteration)?;
        let squares = eigen(&cross(watch, &own.left, Some(&own.left_degrees), &own.left)?).0;
        Ok((own, squares.iter().filter(|&&square| square * f64::from(onward) > 1.0).count()))
    }

    fn iterated(
        watch: Watch<'_>,
        (forward, backward): (Sparse<'_>, Sparse<'_>),
        (left_degrees, right_degrees): (Vec<f32>, Vec<f32>),
        copies: Option<&[f32]>,
        Iteration { width, rounds, seed, noise }: Iteration,
    ) -> Result<Self, FitError> {
        let mut own = Self {
            left: Rows::zeros(forward.len(), width),
            right: Rows::zeros(backward.len(), width),
            left_degrees,
            right_degrees,
        };
        let masses: Option<Vec<f32>> = copies
            .map(|copies| copies.iter().zip(&own.right_degrees).map(|(a, b)| a * b).collect());
        let mut next = Rows::zeros(backward.len(), width);
        let (stride, blocks) = (next.stride(), next.blocks());
        fill_rows(&mut next, |rows, numbers| {
            let mut random = random(seed, rows.start as u64);
            for row in numbers.chunks_mut(stride) {
                row[..width].fill_with(|| random.random::<f32>() - 0.5);
            }
        });
        // Counting the values above a known noise takes all their precision.
        let rounded = |matrix: Sparse<'_>, rows: &Rows| {
            (noise.is_none() && matrix.weights.is_none()).then(|| Rounded::of_vectors(rows))?
        };
        for round in 0..=rounds {
            let masses = masses.as_deref().unwrap_or(&own.right_degrees);
            let whiten = whitener(&cross(watch, &next, Some(masses), &next)?);
            std::mem::swap(&mut own.right, &mut next);
            multiply_in_place(&mut own.right, &whiten, &[]);
            let right = rounded(forward, &own.right);
            let right = Summands { exact: &own.right, rounded: right.as_ref() };
            gather_into(&[forward], Some(&own.left_degrees), right, &mut own.left);
            if round == rounds {
                break;
            }
            watch.check()?;
            if round > 0 {
                multiply_in_place(&mut next, &whiten, &[]);
            } else {
                // Fresh pages that are read before they are written fault twice.
                fill_rows(&mut next, |_, numbers| numbers.fill(0.0));
            }
            let squares = (own.left.flat().iter().skip(width - 1).step_by(stride))
                .zip(&own.left_degrees)
                .map(|(number, degree)| f64::from(number * number * degree));
            let noise = noise.unwrap_or_else(|| 0.9 * squares.sum::<f64>() as f32);
            let left = rounded(backward, &own.left);
            let left = Summands { exact: &own.left, rounded: left.as_ref() };
            fill_by_entries(&[backward], &mut next, |rows, numbers| {
                left.fetch();
                vectorized!(blocks, advance((backward, left, &own), noise, rows, numbers));
            });
        }
        Ok(own)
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
    pub fn eigenvectors(mut self, watch: Watch<'_>, count: usize) -> Result<Rows, FitError> {
        let (values, vectors) =
            eigen(&cross(watch, &self.right, Some(&self.right_degrees), &self.left)?);
        let mut picked: Vec<usize> = (0..values.len()).collect();
        picked.sort_by(|&a, &b| values[b].abs().total_cmp(&values[a].abs()));
        picked.truncate(count);
        multiply_in_place(&mut self.left, &scaled_columns(&vectors, &picked, |_| 1.0), &[]);
        Ok(self.left)
    }
}
