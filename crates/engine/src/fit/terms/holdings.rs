//! Which node holds which items.
//!
//! A few categories, or the ranges of a scale, make far fewer combinations than there are nodes. The
//! nodes that hold the same then share a row, and cost a sweep one step however many items that has.

use std::borrow::Cow;
use std::hash::BuildHasher;

use fearless_simd::Simd;
use foldhash::fast::FixedState;
use hashbrown::HashTable;
use netland_network::Adjacency;

use crate::fit::linear::{Sparse, gather, row_sums};
use crate::fit::parallel::{CHUNK, fill_rows, run_each};
use crate::model::Rows;
use crate::model::rows::{pack, pack_mut};
use crate::model::simd::{Row, vectorized};

/// Rows are shared where each then stands for so many nodes on average.
const LEAST_SHARING: usize = 4;

/// Which nodes share a row.
pub struct Sharing {
    row_of: Vec<u32>,
    /// One node for each row, and how many it stands for.
    delegates: Vec<(usize, usize)>,
}

pub struct Holdings {
    /// The items of each node, or of each set of nodes that share a row.
    pub rows: Adjacency,
    /// The transpose. A shared row weighs as much as all its nodes.
    pub by_item: Adjacency,
    sharing: Option<Sharing>,
}

impl Sharing {
    /// `None` if too few of the nodes hold the same.
    pub fn find(held: &Adjacency) -> Option<Self> {
        if held.weights.is_some() {
            return None;
        }
        let (mut firsts, mut known) = (Vec::<usize>::new(), HashTable::<u32>::new());
        let (mut row_of, hasher) = (Vec::with_capacity(held.len()), FixedState::default());
        for node in 0..held.len() {
            let (items, next) = (held.row(node), firsts.len() as u32);
            // Nodes come in the order of their degrees, so those that share a range follow each other.
            if node > 0 && held.row(node - 1).iter().eq(items) {
                row_of.push(row_of[node - 1]);
                continue;
            }
            let items_of = |row: &u32| held.row(firsts[*row as usize]);
            let entry = known.entry(
                hasher.hash_one(items),
                // `==` calls `memcmp`, which is slow on such short rows.
                |row| items_of(row).iter().eq(items),
                |row| hasher.hash_one(items_of(row)),
            );
            row_of.push(*entry.or_insert(next).get());
            if row_of[node] == next {
                firsts.push(node);
            }
            if firsts.len() * LEAST_SHARING > held.len() {
                return None;
            }
        }
        let mut delegates: Vec<_> = firsts.into_iter().map(|first| (first, 0)).collect();
        row_of.iter().for_each(|&row| delegates[row as usize].1 += 1);
        Some(Self { row_of, delegates })
    }

    pub fn delegates(&self) -> impl Iterator<Item = (usize, usize)> {
        self.delegates.iter().copied()
    }
}

impl Holdings {
    /// `rows` are those of the `sharing`, or else of the nodes.
    pub fn new(rows: Adjacency, items: usize, sharing: Option<Sharing>) -> Self {
        let mut by_item = rows.transposed(items);
        if let Some(Sharing { delegates, .. }) = &sharing {
            let size = |&row: &u32| delegates[row as usize].1 as f64;
            by_item.weights = Some(Vec::from_iter(by_item.neighbors.iter().map(size)).into());
        }
        Self { rows, by_item, sharing }
    }

    pub fn is_shared(&self) -> bool {
        self.sharing.is_some()
    }

    #[inline(always)]
    pub fn row_of(&self, node: usize) -> usize {
        self.sharing.as_ref().map_or(node, |sharing| sharing.row_of[node] as usize)
    }

    /// How many nodes each row stands for; `None` where that is 1.
    pub fn copies(&self) -> Option<Vec<f32>> {
        Some(self.sharing.as_ref()?.delegates().map(|(_, copies)| copies as f32).collect())
    }

    /// How many nodes hold each item.
    pub fn holders(&self) -> Vec<f32> {
        row_sums(&[Sparse::new(&self.by_item)])
    }

    pub fn heap_bytes(&self) -> usize {
        let sharing =
            self.sharing.as_ref().map_or(0, |own| 4 * own.row_of.len() + 16 * own.delegates.len());
        self.rows.heap_bytes() + self.by_item.heap_bytes() + sharing
    }

    /// A row for each node.
    pub fn by_node(&self) -> Cow<'_, Adjacency> {
        let Some(Sharing { row_of, .. }) = &self.sharing else { return Cow::Borrowed(&self.rows) };
        Cow::Owned(self.rows.renumbered(row_of.iter().map(|&row| row as usize), Some))
    }

    /// For each item, the sum of its holders' `numbers`.
    pub fn sums(&self, numbers: &Rows) -> Rows {
        #[inline(always)]
        fn kernel<S: Simd, const B: usize>(
            simd: S,
            rows: &[u32],
            numbers: &[f32],
            sums: &mut Rows,
        ) {
            let (sums, zero) = (sums.packed_mut::<B>(), Row::<S, B>::splat(simd, 0.0));
            // A run of nodes that share a row adds up in registers.
            let (mut last, mut sum) = (0, zero);
            for (&row, own) in rows.iter().zip(pack::<B>(numbers)) {
                if row != last {
                    std::mem::replace(&mut sum, zero).add_to(simd, &mut sums[last as usize]);
                }
                (last, sum) = (row, sum + Row::load(simd, own));
            }
            sum.add_to(simd, &mut sums[last as usize]);
        }
        let Some(Sharing { row_of, .. }) = &self.sharing else {
            return gather(&[Sparse::new(&self.by_item)], None, numbers);
        };
        // The nodes are read in order, in chunks that far outnumber the rows.
        let size = (16 * self.rows.len()).max(4 * CHUNK);
        let chunks = row_of.chunks(size).zip(numbers.flat().chunks(size * numbers.stride()));
        let mut parts = run_each(chunks.collect(), |(rows, own)| {
            let mut sums = Rows::zeros(self.rows.len(), numbers.width());
            vectorized!(sums.blocks(), kernel(rows, own, &mut sums));
            sums
        });
        let mut by_row = parts.pop().expect("a shared row has nodes");
        for part in parts {
            by_row.flat_mut().iter_mut().zip(part.flat()).for_each(|(sum, own)| *sum += own);
        }
        gather(&[Sparse { rows: &self.by_item, weights: None }], None, &by_row)
    }

    /// Gives each node the numbers of its row.
    pub fn spread(&self, by_row: Rows) -> Rows {
        #[inline(always)]
        fn kernel<S: Simd, const B: usize>(_: S, by_row: &Rows, rows: &[u32], numbers: &mut [f32]) {
            let by_row = by_row.packed::<B>();
            for (own, &row) in pack_mut::<B>(numbers).iter_mut().zip(rows) {
                *own = by_row[row as usize];
            }
        }
        let Some(Sharing { row_of, .. }) = &self.sharing else { return by_row };
        let mut by_node = Rows::zeros(row_of.len(), by_row.width());
        fill_rows(&mut by_node, |nodes, numbers| {
            vectorized!(by_row.blocks(), kernel(&by_row, &row_of[nodes], numbers));
        });
        by_node
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shared_rows_are_summed_over_runs_and_chunks() {
        let nodes = 9 * CHUNK;
        // Long runs first, and then a new row at every node.
        let item = |node: usize| if node < nodes / 2 { node / 1000 % 5 } else { node % 5 };
        let entries = (0..nodes).map(|node| (node as u32, item(node) as u32, 1.0));
        let held = Adjacency::collect(nodes, false, entries);
        let sharing = Sharing::find(&held).unwrap();
        let rows = held.renumbered(sharing.delegates().map(|(node, _)| node), Some);
        let numbers = Rows::from_fn(nodes, 3, |node, column| ((node + column) % 7) as f64);
        let sums = Holdings::new(rows, 5, Some(sharing)).sums(&numbers);
        for ((wanted, column), &sum) in sums.to_array::<f32>().indexed_iter() {
            let holders = (0..nodes).filter(|&node| item(node) == wanted);
            assert_eq!(sum, holders.map(|node| numbers.row(node)[column]).sum::<f32>());
        }
    }
}
