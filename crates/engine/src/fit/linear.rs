//! Products of tall matrices with sparse and with small ones.

use std::ops::Range;

use fearless_simd::prelude::*;
use ndarray::{Array1, Array2};
use netland_network::{Adjacency, Graph};

use super::FitError;
use super::parallel::{CHUNK, fill_rows, run_each, sum_chunks};
use super::progress::Watch;
use super::rounded::Rounded;
use crate::model::rows::{pack, pack_mut};
use crate::model::simd::{
    CACHED, Packed, Row, add_four_mixes, add_products, in_fours, prefetch, read_ahead, vectorized,
};
use crate::model::{LinkModel, Rows};

/// A sparse matrix whose entries are `weights`, or 1.
#[derive(Clone, Copy)]
pub struct Sparse<'a> {
    pub rows: &'a Adjacency,
    pub weights: Option<&'a [f64]>,
}

/// Rows that stay in the nearest cache while they are read several times.
const RUN: usize = 64;
/// How many entries ahead a gather asks for rows.
const LOOKAHEAD: usize = 32;

impl<'a> Sparse<'a> {
    pub fn new(rows: &'a Adjacency) -> Self {
        Self { rows, weights: rows.weights.as_deref() }
    }

    /// A graph's outgoing links and, if it is directed, its incoming ones.
    pub fn sides(graph: &'a Graph, model: LinkModel) -> Vec<Self> {
        let side = |rows: &'a Adjacency| Self {
            rows,
            weights: rows.weights.as_ref().filter(|_| model == LinkModel::Counts).map(|it| &**it),
        };
        graph.sides().map(side).collect()
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn row_sum(&self, row: usize) -> f64 {
        let span = self.rows.span(row);
        self.weights.map_or(span.len() as f64, |weights| weights[span].iter().sum())
    }

    /// Some entries, and beside each a later one whose row is worth asking for now.
    #[inline(always)]
    pub fn with_lookahead(&self, span: Range<usize>) -> (&'a [u32], &'a [u32]) {
        let all = self.rows.neighbors.as_slice();
        let entries = &all[span.clone()];
        read_ahead(entries);
        (entries, all.get(span.start + LOOKAHEAD..span.end + LOOKAHEAD).unwrap_or(entries))
    }

    /// Row `row` of this matrix times `dense`.
    #[inline(always)]
    pub fn gather<S: Simd, const B: usize>(
        &self,
        simd: S,
        row: usize,
        dense: &[Packed<B>],
    ) -> Row<S, B> {
        self.gather_span(simd, self.rows.span(row), dense)
    }

    /// The same for some of a row's entries.
    #[inline(always)]
    fn gather_span<S: Simd, const B: usize>(
        &self,
        simd: S,
        span: Range<usize>,
        dense: &[Packed<B>],
    ) -> Row<S, B> {
        let (all, mut sum) = (self.rows.neighbors.as_slice(), Row::splat(simd, 0.0));
        if self.weights.is_none() && size_of_val(dense) <= CACHED {
            // Two sums halve the chain of additions, each of which waits for the last.
            let ((pairs, odd), mut other) = (all[span].as_chunks::<2>(), sum);
            for &[first, second] in pairs {
                sum = sum + Row::load(simd, &dense[first as usize]);
                other = other + Row::load(simd, &dense[second as usize]);
            }
            if let [last] = odd {
                sum = sum + Row::load(simd, &dense[*last as usize]);
            }
            return sum + other;
        }
        let (entries, ahead) = self.with_lookahead(span.clone());
        match self.weights {
            None => {
                for (&index, &later) in entries.iter().zip(ahead) {
                    prefetch(dense, later as usize);
                    sum = sum + Row::load(simd, &dense[index as usize]);
                }
            }
            Some(weights) => {
                for ((&index, &later), &weight) in entries.iter().zip(ahead).zip(&weights[span]) {
                    prefetch(dense, later as usize);
                    sum = sum.add_scaled(weight as f32, Row::load(simd, &dense[index as usize]));
                }
            }
        }
        sum
    }
}

/// The rows that a sum over links reads.
#[derive(Clone, Copy)]
pub struct Summands<'a> {
    pub exact: &'a Rows,
    /// The same rows, which are read in their place.
    pub rounded: Option<&'a Rounded>,
}

impl<'a> From<&'a Rows> for Summands<'a> {
    fn from(exact: &'a Rows) -> Self {
        Self { exact, rounded: None }
    }
}

impl Summands<'_> {
    /// Readies this thread for many sums.
    #[inline]
    pub fn fetch(&self) {
        self.rounded.into_iter().for_each(Rounded::fetch);
    }

    /// Some entries of a row of `matrix`, times these rows.
    #[inline(always)]
    pub fn gather<S: Simd, const B: usize>(
        &self,
        simd: S,
        matrix: Sparse<'_>,
        span: Range<usize>,
    ) -> Row<S, B> {
        match self.rounded {
            Some(rounded) if matrix.weights.is_none() => {
                let all = matrix.rows.neighbors.as_slice();
                let later = all.get(span.start + 2 * LOOKAHEAD..span.end + 2 * LOOKAHEAD);
                rounded.prefetch::<B>(later.unwrap_or_default());
                rounded.sum(simd, &all[span])
            }
            _ => matrix.gather_span(simd, span, self.exact.packed()),
        }
    }
}

/// Each row's sum, over all the matrices of `sides`.
pub fn row_sums(sides: &[Sparse<'_>]) -> Vec<f32> {
    (0..sides[0].len())
        .map(|row| sides.iter().map(|side| side.row_sum(row)).sum::<f64>() as f32)
        .collect()
}

/// Writes `diag(divisors)⁻¹ · (Σ sides) · dense`; without divisors, the plain product.
pub fn gather_into(
    sides: &[Sparse<'_>],
    divisors: Option<&[f32]>,
    dense: Summands<'_>,
    product: &mut Rows,
) {
    #[inline(always)]
    fn kernel<S: Simd, const B: usize>(
        simd: S,
        sides: &[Sparse<'_>],
        divisors: Option<&[f32]>,
        dense: Summands<'_>,
        rows: Range<usize>,
        numbers: &mut [f32],
    ) {
        for (row, packed) in rows.zip(pack_mut::<B>(numbers)) {
            let mut sum = Row::splat(simd, 0.0);
            for &side in sides {
                sum = sum + dense.gather::<S, B>(simd, side, side.rows.span(row));
            }
            *packed = sum.scaled(divisors.map_or(1.0, |divisors| 1.0 / divisors[row])).packed();
        }
    }
    fill_by_entries(sides, product, |rows, numbers| {
        dense.fetch();
        vectorized!(dense.exact.blocks(), kernel(sides, divisors, dense, rows, numbers));
    });
}

/// [`fill_rows`] for work that follows the entries of `sides`: a matrix of attributes by nodes has
/// few rows, and long ones.
pub fn fill_by_entries(
    sides: &[Sparse<'_>],
    product: &mut Rows,
    fill: impl Fn(Range<usize>, &mut [f32]) + Sync,
) {
    let entries: usize = sides.iter().map(|side| side.rows.neighbors.len()).sum();
    let (len, stride) = (product.len(), product.stride());
    let size = (32 * CHUNK * len / entries.max(1)).clamp(1, 4 * CHUNK);
    let tasks = product.flat_mut().chunks_mut(size * stride).zip((0..len).step_by(size)).collect();
    run_each(tasks, |(numbers, first)| fill(first..len.min(first + size), numbers));
}

pub fn gather<'a>(
    sides: &[Sparse<'_>],
    divisors: Option<&[f32]>,
    dense: impl Into<Summands<'a>>,
) -> Rows {
    let dense = dense.into();
    let mut product = Rows::zeros(sides[0].len(), dense.exact.width());
    gather_into(sides, divisors, dense, &mut product);
    product
}

fn packed_terms<'a>(terms: &[(&'a Rows, &Array2<f64>)]) -> Vec<(&'a Rows, Rows)> {
    terms.iter().map(|&(tall, small)| (tall, Rows::from_array(small))).collect()
}

/// Adds some `rows` of `Σ tall · small` to `numbers`, which are not read if they `are_zeros`.
#[inline(always)]
fn add_terms<S: Simd, const B: usize>(
    simd: S,
    terms: &[(&Rows, Rows)],
    rows: Range<usize>,
    numbers: &mut [f32],
    are_zeros: bool,
) {
    for (term, (tall, small)) in terms.iter().enumerate() {
        let (small, is_first) = (small.packed::<B>(), are_zeros && term == 0);
        for (row, packed) in rows.clone().zip(pack_mut::<B>(numbers)) {
            let start = if is_first { Row::splat(simd, 0.0) } else { Row::load(simd, packed) };
            *packed = start.add_mix(simd, tall.row(row), small).packed();
        }
    }
}

/// `Σ tall · small` over `terms`.
pub fn multiply(terms: &[(&Rows, &Array2<f64>)]) -> Rows {
    let mut product = Rows::zeros(terms[0].0.len(), terms[0].1.ncols());
    let (terms, blocks) = (packed_terms(terms), product.blocks());
    fill_rows(&mut product, |rows, numbers| {
        vectorized!(blocks, add_terms(&terms, rows, numbers, true))
    });
    product
}

/// For each row of `Σ tall · small − offsets`, the first column with its largest number. The product
/// itself is never held.
pub fn largest_columns(terms: &[(&Rows, &Array2<f64>)], offsets: &[f32]) -> Vec<u32> {
    #[inline(always)]
    fn kernel<S: Simd, const B: usize>(
        simd: S,
        terms: &[(&Rows, Rows)],
        offsets: &Rows,
        first: usize,
        columns: &mut [u32],
    ) {
        let (width, offsets) = (offsets.width(), Row::load(simd, &offsets.packed::<B>()[0]));
        for (row, column) in (first..).zip(columns) {
            let mut sum = Row::<S, B>::splat(simd, 0.0);
            for (tall, small) in terms {
                sum = sum.add_mix(simd, tall.row(row), small.packed());
            }
            let largest = (sum - offsets).largest_of(simd, u64::MAX >> (64 - width));
            *column = largest.min(width - 1) as u32;
        }
    }
    let mut columns = vec![0; terms[0].0.len()];
    let terms = packed_terms(terms);
    let offsets = Rows::from_fn(1, offsets.len(), |_, column| offsets[column].into());
    run_each(columns.chunks_mut(4 * CHUNK).enumerate().collect(), |(chunk, own)| {
        vectorized!(offsets.blocks(), kernel(&terms, &offsets, chunk * 4 * CHUNK, own));
    });
    columns
}

/// For each row of numbers that are not negative, the first column with its largest; `None` for zeros.
pub fn leading_columns(rows: &Rows) -> Vec<Option<u8>> {
    #[inline(always)]
    fn kernel<S: Simd, const B: usize>(simd: S, numbers: &[f32], columns: &mut [Option<u8>]) {
        for (row, column) in pack::<B>(numbers).iter().zip(columns) {
            *column = Row::load(simd, row).leading_lane().map(|lane| lane as u8);
        }
    }
    let (mut columns, size) = (vec![None; rows.len()], 4 * CHUNK);
    let chunks = rows.flat().chunks(size * rows.stride()).zip(columns.chunks_mut(size)).collect();
    run_each(chunks, |(numbers, columns)| vectorized!(rows.blocks(), kernel(numbers, columns)));
    columns
}

/// Replaces `tall` by `tall · small`, plus the [`multiply`] of some `others`. Its memory serves again if
/// the rows stay as long.
pub fn multiply_in_place(tall: &mut Rows, small: &Array2<f64>, others: &[(&Rows, &Array2<f64>)]) {
    #[inline(always)]
    fn kernel<S: Simd, const B: usize>(simd: S, small: &Rows, numbers: &mut [f32]) {
        let (small, zero) = (small.packed::<B>(), Row::splat(simd, 0.0));
        let rows = pack_mut::<B>(numbers);
        let (fours, rest) = rows.split_at_mut(in_fours::<B>(rows.len()));
        for four in fours.as_chunks_mut().0 {
            let products = add_four_mixes(simd, [zero; 4], four, small);
            for (packed, product) in four.iter_mut().zip(products) {
                *packed = product.packed();
            }
        }
        for packed in rest {
            *packed = zero.add_mix(simd, packed.as_flattened(), small).packed();
        }
    }
    if !tall.set_width(small.ncols()) {
        *tall = multiply(&[&[(&*tall, small)], others].concat());
        return;
    }
    let (small, others) = (Rows::from_array(small), packed_terms(others));
    fill_rows(tall, |rows, numbers| {
        vectorized!(small.blocks(), kernel(&small, numbers));
        vectorized!(small.blocks(), add_terms(&others, rows, numbers, false));
    });
}

/// `leftᵀ · diag(weights) · right`.
pub fn cross(
    watch: Watch<'_>,
    left: &Rows,
    weights: Option<&[f32]>,
    right: &Rows,
) -> Result<Array2<f64>, FitError> {
    #[inline(always)]
    fn kernel<S: Simd, const B: usize>(
        simd: S,
        left: &Rows,
        weights: Option<&[f32]>,
        right: &Rows,
        rows: Range<usize>,
    ) -> Array2<f64> {
        let mut sum = Rows::zeros(left.width(), right.width());
        let mut scaled = [Row::<S, B>::splat(simd, 0.0).packed(); RUN];
        for first in rows.clone().step_by(RUN) {
            let run = first..rows.end.min(first + RUN);
            let mut right = &right.packed::<B>()[run.clone()];
            if let Some(weights) = weights {
                for (index, weight) in weights[run.clone()].iter().enumerate() {
                    scaled[index] = Row::load(simd, &right[index]).scaled(*weight).packed();
                }
                right = &scaled[..run.len()];
            }
            add_products(simd, left.span(run), right, sum.packed_mut());
        }
        sum.to_array()
    }
    let part = |rows| vectorized!(right.blocks(), kernel(left, weights, right, rows));
    sum_chunks(watch, left.len(), CHUNK, part, |total, next| *total += &next)
}

pub fn column_sums(watch: Watch<'_>, tall: &Rows) -> Result<Vec<f64>, FitError> {
    #[inline(always)]
    fn kernel<S: Simd, const B: usize>(simd: S, tall: &Rows, rows: Range<usize>) -> Array1<f64> {
        let mut sums = Array1::zeros(tall.width());
        // Short runs keep the rounding of `f32` small.
        for run in tall.packed::<B>()[rows].chunks(32) {
            let mut sum = Row::<S, B>::splat(simd, 0.0);
            for row in run {
                sum = sum + Row::load(simd, row);
            }
            sums.iter_mut()
                .zip(sum.packed().as_flattened())
                .for_each(|(sum, &own)| *sum += f64::from(own));
        }
        sums
    }
    let part = |rows| vectorized!(tall.blocks(), kernel(tall, rows));
    Ok(sum_chunks(watch, tall.len(), 4 * CHUNK, part, |total, next| *total += &next)?.to_vec())
}

/// The eigenvalues of a symmetric matrix, largest first, and its eigenvectors as columns.
pub fn eigen(matrix: &Array2<f64>) -> (Vec<f64>, Array2<f64>) {
    let size = matrix.nrows();
    let symmetric = nalgebra::DMatrix::from_fn(size, size, |row, column| {
        (matrix[[row, column]] + matrix[[column, row]]) / 2.0
    });
    let Some(found) = symmetric.try_symmetric_eigen(1e-10, 200 * size) else {
        return (vec![0.0; size], Array2::eye(size));
    };
    let mut order: Vec<usize> = (0..size).collect();
    order.sort_by(|&a, &b| found.eigenvalues[b].total_cmp(&found.eigenvalues[a]));
    let values = order.iter().map(|&index| found.eigenvalues[index]).collect();
    (
        values,
        Array2::from_shape_fn((size, size), |(row, column)| {
            found.eigenvectors[(row, order[column])]
        }),
    )
}

/// The triangular `T` that makes columns with this Gram matrix orthonormal. A column that depends
/// on earlier ones becomes zero.
pub fn whitener(gram: &Array2<f64>) -> Array2<f64> {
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

/// The first position of the largest number.
#[inline]
pub fn argmax(numbers: &[f32]) -> usize {
    let mut best = (0, f32::NEG_INFINITY);
    for (position, &number) in numbers.iter().enumerate() {
        best = std::hint::select_unpredictable(number > best.1, (position, number), best);
    }
    best.0
}
