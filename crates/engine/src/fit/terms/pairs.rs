//! What the terms over pairs of roles share.

use std::ops::Range;

use fearless_simd::Simd;
use ndarray::Array2;
use netland_network::Adjacency;

use crate::fit::linear::{Sparse, Summands};
use crate::model::rows::pack_mut;
use crate::model::simd::{Bits, vectorized};

/// Writes the sum of the posteriors that each of some `rows` lists.
pub fn gather(
    matrix: &Adjacency,
    rows: Range<usize>,
    posteriors: Summands<'_>,
    sums: &mut Vec<f32>,
) {
    Entries { matrix, lengths: None, times: 1.0 }.gather(rows, posteriors, sums);
}

/// Those of a matrix's entries that are to be summed.
#[derive(Clone, Copy)]
pub struct Entries<'a> {
    pub matrix: &'a Adjacency,
    /// How many to take from the start of each row; `None` for all.
    pub lengths: Option<&'a [u32]>,
    /// What each counts for.
    pub times: f32,
}

impl Entries<'_> {
    pub fn gather(self, rows: Range<usize>, posteriors: Summands<'_>, sums: &mut Vec<f32>) {
        #[inline(always)]
        fn kernel<S: Simd, const B: usize>(
            simd: S,
            Entries { matrix, lengths, times }: Entries<'_>,
            rows: Range<usize>,
            posteriors: Summands<'_>,
            sums: &mut [f32],
        ) {
            let unweighted = Sparse { rows: matrix, weights: None };
            for (row, sum) in rows.zip(pack_mut::<B>(sums)) {
                let Range { start, end } = matrix.span(row);
                let end = lengths.map_or(end, |lengths| start + lengths[row] as usize);
                *sum =
                    posteriors.gather::<S, B>(simd, unweighted, start..end).scaled(times).packed();
            }
        }
        posteriors.fetch();
        sums.resize(rows.len() * posteriors.exact.stride(), 0.0);
        vectorized!(posteriors.exact.blocks(), kernel(self, rows, posteriors, sums));
    }
}

/// The links from some roles to some roles.
#[inline]
pub fn between(links: &Array2<f64>, from: &[usize], to: &[usize]) -> f64 {
    from.iter().map(|&k| to.iter().map(|&l| links[[k, l]]).sum::<f64>()).sum()
}

/// A score that is a sum over pairs of roles.
pub struct Cells<F> {
    pub roles: usize,
    /// Whether a pair counts both ways round.
    pub ordered: bool,
    /// The score of the links from some roles, taken as one, to some roles.
    pub cell: F,
}

impl<F: Fn(&[usize], &[usize]) -> f64> Cells<F> {
    fn both_ways(&self, one: &[usize], other: &[usize]) -> f64 {
        (self.cell)(one, other) + if self.ordered { (self.cell)(other, one) } else { 0.0 }
    }

    pub fn score(&self) -> f64 {
        let row = |k: usize| {
            (self.cell)(&[k], &[k]) + (0..k).map(|l| self.both_ways(&[k], &[l])).sum::<f64>()
        };
        (0..self.roles).map(row).sum()
    }

    pub fn merge_changes(&self, role: usize, others: u64, changes: &mut [f64]) {
        let own: Vec<f64> = (0..self.roles).map(|l| self.both_ways(&[role], &[l])).collect();
        let own_loop = (self.cell)(&[role], &[role]);
        // A pair of two `others` comes up from either side.
        let mut known = vec![None; self.roles * self.roles];
        let mut apart = |k: usize, l: usize| {
            let known = &mut known[k.min(l) * self.roles + k.max(l)];
            *known.get_or_insert_with(|| self.both_ways(&[k], &[l]))
        };
        for other in Bits(others) {
            let both = [role, other];
            let mut change =
                (self.cell)(&both, &both) - own_loop - (self.cell)(&[other], &[other]) - own[other];
            for third in (0..self.roles).filter(|third| !both.contains(third)) {
                change += self.both_ways(&both, &[third]) - own[third] - apart(other, third);
            }
            changes[other] += change;
        }
    }
}
