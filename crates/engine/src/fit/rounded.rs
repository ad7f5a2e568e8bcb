//! A tall matrix at one byte a number, for sums of its rows over links.
//!
//! Those sums read rows in no order, so their time is that of waiting for memory. Rows of a quarter
//! the size stay in a nearer cache, and whole numbers add up twice as many at a time.

use std::cell::Cell;
use std::hint::black_box;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use fearless_simd::{prelude::*, u16x16};

use super::parallel::{CHUNK, run_each};
use crate::model::Rows;
use crate::model::rows::{aligned_zeros, pack};
use crate::model::simd::{
    CACHE_LINE, CACHED, LANES, Packed, Row, at_best_level, prefetch, read_ahead, vectorized,
};

/// Up to so many bytes, exact rows stay in a core's own cache.
const NEAR: usize = 1 << 19;
/// Beyond so many bytes of exact rows, the rounded ones fit no cache either, and are no gain.
const FAR: usize = 128 << 20;
/// So many bytes add up within 16 bits.
const RUN: usize = 256;

/// Up to so many changed bytes stay in a core's own cache once they are fetched.
const MOST_FETCHED: usize = 1 << 20;

/// Numbers the writes to all tables.
static WRITES: AtomicU64 = AtomicU64::new(1);

thread_local! {
    /// The write that this thread has last fetched.
    static FETCHED: Cell<u64> = const { Cell::new(0) };
}

type Bytes<const B: usize> = [[u8; LANES]; B];

pub struct Rounded {
    bytes: Vec<u8>,
    start: usize,
    /// The byte that stands for 0.
    zero: f32,
    /// For each column, what one step of a byte stands for.
    steps: Rows,
    /// The inverse, for many rows.
    scales: Vec<f32>,
    /// The last write, and its bytes.
    written: (u64, Range<usize>),
}

/// `scales` covers whole rows, and is long enough for the compiler to make vectors of the loop.
#[inline(always)]
fn round<S: Simd>(_: S, (zero, scales): (f32, &[f32]), numbers: &[f32], bytes: &mut [u8]) {
    /// Adding it leaves the nearest whole number in the low bits.
    const ROUNDER: f32 = (1 << 23) as f32;
    for (bytes, numbers) in bytes.chunks_mut(scales.len()).zip(numbers.chunks(scales.len())) {
        for ((byte, number), scale) in bytes.iter_mut().zip(numbers).zip(scales) {
            *byte = (number * scale + (ROUNDER + zero)).to_bits() as u8;
        }
    }
}

/// Adds a row to sums of 16 lanes each, of which a row of 8 uses half.
#[inline(always)]
fn add<S: Simd, const B: usize>(simd: S, sums: &mut [u16x16<S>; 4], row: &Bytes<B>) {
    for (sum, bytes) in sums.iter_mut().zip(row.as_flattened().chunks(16)) {
        let mut wide = [0; 16];
        for (wide, &byte) in wide.iter_mut().zip(bytes) {
            *wide = byte.into();
        }
        *sum += u16x16::load_array(simd, wide);
    }
}

#[inline(always)]
fn largest_sizes<S: Simd, const B: usize>(simd: S, numbers: &[f32]) -> Vec<f32> {
    let mut largest = Row::<S, B>::splat(simd, 0.0);
    for row in pack::<B>(numbers) {
        let row = Row::load(simd, row);
        largest = largest.max(row.max(row.scaled(-1.0)));
    }
    largest.packed().as_flattened().to_vec()
}

impl Rounded {
    /// For numbers from 0 to 1, of which both ends stay exact. `None` if that gains nothing.
    pub fn of_probabilities(rows: &Rows) -> Option<Self> {
        (NEAR..FAR)
            .contains(&size_of_val(rows.flat()))
            .then(|| Self::new(rows, 0.0, |_| 1.0 / 255.0))
    }

    /// For numbers of either sign, each to a 254th of its column's largest. `None` if that gains nothing.
    pub fn of_vectors(rows: &Rows) -> Option<Self> {
        // Vectors are read once, so the passes that round them pay only for more rows.
        (CACHED..FAR).contains(&size_of_val(rows.flat())).then(|| {
            let chunks = rows.flat().chunks(4 * CHUNK * rows.stride()).collect();
            let parts = run_each(chunks, |own| vectorized!(rows.blocks(), largest_sizes(own)));
            let largest = |column: usize| parts.iter().map(|own| own[column]).fold(1e-30, f32::max);
            Self::new(rows, 128.0, |column| f64::from(largest(column)) / 127.0)
        })
    }

    fn new(rows: &Rows, zero: f32, step: impl Fn(usize) -> f64) -> Self {
        let steps = Rows::from_fn(1, rows.width(), |_, column| step(column));
        let scales = Rows::from_fn(1, rows.width(), |_, column| step(column).recip());
        let scales = scales.flat().repeat(64);
        let ((mut bytes, start), size) =
            (aligned_zeros(rows.flat().len()), 4 * CHUNK * rows.stride());
        let chunks = rows.flat().chunks(size).zip(bytes[start..].chunks_mut(size)).collect();
        run_each(chunks, |(numbers, bytes)| {
            at_best_level!(simd => round(simd, (zero, &scales), numbers, bytes));
        });
        let written = (WRITES.fetch_add(1, Ordering::Relaxed), start..start + rows.flat().len());
        Self { bytes, start, zero, steps, scales, written }
    }

    /// Catches up with the `changed` ones of the `rows`.
    pub fn refresh(&mut self, rows: &Rows, changed: Range<usize>) {
        let (first, numbers) = (self.start + changed.start * rows.stride(), rows.span(changed));
        let bytes = &mut self.bytes[first..];
        at_best_level!(simd => round(simd, (self.zero, &self.scales), numbers, bytes));
        self.written = (WRITES.fetch_add(1, Ordering::Relaxed), first..first + numbers.len());
    }

    /// Reads the last write through, once on each thread. What another core wrote comes over several
    /// times as fast in order as it would link by link.
    #[inline]
    pub fn fetch(&self) {
        let (write, bytes) = self.written.clone();
        if FETCHED.replace(write) != write && bytes.len() <= MOST_FETCHED {
            black_box(self.bytes[bytes].iter().step_by(CACHE_LINE).fold(0, |all, byte| all ^ byte));
        }
    }

    /// Asks for some rows that are soon to be summed, unless a core's own cache holds most of them all.
    #[inline(always)]
    pub fn prefetch<const B: usize>(&self, listed: &[u32]) {
        if self.bytes.len() > 2 * MOST_FETCHED {
            for &index in listed {
                prefetch(self.rows::<B>(), index as usize);
            }
        }
    }

    #[inline(always)]
    fn rows<const B: usize>(&self) -> &[Bytes<B>] {
        self.bytes[self.start..].as_chunks().0.as_chunks().0
    }

    /// The sum of the `listed` rows.
    #[inline(always)]
    pub fn sum<S: Simd, const B: usize>(&self, simd: S, listed: &[u32]) -> Row<S, B> {
        let (rows, mut total) = (self.rows::<B>(), Row::splat(simd, 0.0));
        for run in listed.chunks(RUN) {
            read_ahead(run);
            let (mut sums, (fours, rest)) = ([u16x16::splat(simd, 0); 4], run.as_chunks::<4>());
            for four in fours {
                for &index in four {
                    add(simd, &mut sums, &rows[index as usize]);
                }
            }
            for &index in rest {
                add(simd, &mut sums, &rows[index as usize]);
            }
            let mut numbers: Packed<B> = [[0.0; LANES]; B];
            for (index, number) in numbers.as_flattened_mut().iter_mut().enumerate() {
                *number = sums[index / 16][index % 16].into();
            }
            total = total
                + (Row::load(simd, &numbers) - Row::splat(simd, self.zero * run.len() as f32));
        }
        total * Row::load(simd, &self.steps.packed()[0])
    }
}

#[cfg(test)]
mod tests {
    use netland_network::Adjacency;
    use rand::Rng;

    use super::*;
    use crate::fit::linear::{Sparse, Summands, gather_into};
    use crate::fit::random;

    /// For rows of 1, 3, 9 and so on up to 2,187 entries: how far each sum is from the exact one, for each entry.
    fn errors(exact: &Rows, rounded: &Rounded) -> ndarray::Array2<f64> {
        let entries = |row: u32| (0..3_u32.pow(row)).map(move |at| (row, 7 * at + row, 1.0));
        let matrix = Adjacency::collect(8, false, (0..8).flat_map(entries));
        let mut sums = Rows::zeros(8, exact.width());
        let summands = Summands { exact, rounded: Some(rounded) };
        gather_into(&[Sparse::new(&matrix)], None, summands, &mut sums);
        ndarray::Array2::from_shape_fn((8, exact.width()), |(row, column)| {
            let listed = matrix.row(row).iter().map(|&at| exact.row(at as usize)[column]);
            let missed = f64::from(sums.row(row)[column]) - listed.map(f64::from).sum::<f64>();
            missed.abs() / matrix.row(row).len() as f64
        })
    }

    #[test]
    fn sums_of_probabilities_are_right_to_half_a_step_and_follow_a_change() {
        for width in [3, 13, 32, 64] {
            let mut random = random(1, 0);
            let mut rows = Rows::from_fn(20_000, width, |_, role| match role {
                0 | 1 => role as f64,
                _ => random.random(),
            });
            let mut rounded = Rounded::of_probabilities(&rows).unwrap();
            (5..900).for_each(|row| rows.row_mut(row)[2] = 1.0);
            rounded.refresh(&rows, 5..900);
            for ((_, role), &error) in errors(&rows, &rounded).indexed_iter() {
                assert!(error < if role < 2 { 1e-6 } else { 0.501 / 255.0 }, "{error} at {role}");
            }
        }
    }

    #[test]
    fn each_column_of_vectors_is_rounded_on_its_own_scale() {
        let (mut random, scales) = (random(2, 0), [0.0, 1e-6, 1.0, 1e4]);
        let rows = Rows::from_fn(200_000, 4, |_, at| scales[at] * random.random_range(-1.0..0.3));
        let errors = errors(&rows, &Rounded::of_vectors(&rows).unwrap());
        for ((_, column), &error) in errors.indexed_iter() {
            assert!(error <= scales[column] * 0.501 / 127.0, "{error} at {column}");
        }
    }
}
