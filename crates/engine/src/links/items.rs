//! The words, tags and categories that nodes hold, weighed by their rarity (TF-IDF).

use std::borrow::Cow;
use std::ops::Range;

use foldhash::HashMap;
use netland_network::{Cells, Column, MISSING, each_word};

use super::best::Best;
use super::neighbors::Neighbors;
use super::vectors::VectorSpace;
use crate::fit::{CHUNK, run_each};

/// A node keeps its rarest items, which bounds what a pair costs.
const MOST_ITEMS: usize = 64;
/// The neighbours whose items stand for those of all.
const MOST_NEIGHBORS: usize = 32;

/// A list of numbered things with their weights, for each row.
#[derive(Default)]
pub struct Bags {
    ends: Vec<usize>,
    entries: Vec<(f32, u32)>,
}

impl Bags {
    fn push(&mut self, row: &[(f32, u32)]) {
        self.entries.extend_from_slice(row);
        self.ends.push(self.entries.len());
    }

    fn span(&self, row: usize) -> Range<usize> {
        row.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[row]
    }

    #[inline]
    pub fn row(&self, row: u32) -> &[(f32, u32)] {
        &self.entries[self.span(row as usize)]
    }

    fn transposed(&self, columns: usize) -> Self {
        let mut ends = vec![0; columns];
        self.entries.iter().for_each(|entry| ends[entry.1 as usize] += 1);
        let mut start = 0;
        ends.iter_mut().for_each(|slot| (*slot, start) = (start, start + *slot));
        let mut entries = vec![(0.0, 0); self.entries.len()];
        for row in 0..self.ends.len() as u32 {
            for &(weight, column) in self.row(row) {
                entries[ends[column as usize]] = (weight, row);
                ends[column as usize] += 1;
            }
        }
        Self { ends, entries }
    }

    pub fn heap_bytes(&self) -> usize {
        8 * (self.ends.len() + self.entries.len())
    }
}

/// Scales the heaviest of some weighted items to a length of 1.
fn unit(weighted: impl IntoIterator<Item = (f32, u32)>) -> Vec<(f32, u32)> {
    let mut row = Best::of(MOST_ITEMS, weighted);
    let length = row.iter().map(|entry| entry.0 * entry.0).sum::<f32>().sqrt();
    row.iter_mut().for_each(|entry| entry.0 /= length);
    row
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Item<'a> {
    Word(Cow<'a, str>),
    /// A code in the column with this index.
    Value(usize, u32),
    /// One of the cells into which the space of vectors is cut.
    Cell(u64),
}

/// `columns` are indices into `all`.
fn each_item<'a>(
    all: &'a [Column],
    columns: &[usize],
    node: usize,
    mut visit: impl FnMut(Item<'a>),
) {
    for &index in columns {
        match &all[index].cells {
            Cells::Text(texts) => each_word(texts.get(node), |word| visit(Item::Word(word))),
            Cells::MultiValued { offsets, codes, .. } => {
                let codes = &codes[offsets[node] as usize..offsets[node + 1] as usize];
                codes.iter().for_each(|&code| visit(Item::Value(index, code)));
            }
            Cells::Categorical { codes, .. } if codes[node] != MISSING => {
                visit(Item::Value(index, codes[node]));
            }
            Cells::Binary(flags) if flags[node] == Some(true) => visit(Item::Value(index, 1)),
            _ => {}
        }
    }
}

pub struct Items {
    pub held: Bags,
    holders: Bags,
    /// What each item is.
    pub names: Vec<Item<'static>>,
}

impl Items {
    /// `None` if no two nodes share an item.
    pub fn new(
        nodes: usize,
        all: &[Column],
        columns: &[usize],
        vectors: &[VectorSpace],
    ) -> Option<Self> {
        let mut numbers: HashMap<Item<'_>, u32> = HashMap::default();
        let (mut counts, mut lists, mut ends, mut row) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for node in 0..nodes {
            let mut add = |item| {
                let next = numbers.len() as u32;
                row.push(*numbers.entry(item).or_insert(next));
            };
            each_item(all, columns, node, &mut add);
            for vectors in vectors {
                vectors.cells(all, node).into_iter().for_each(|cell| add(Item::Cell(cell)));
            }
            row.sort_unstable();
            row.dedup();
            counts.resize(numbers.len(), 0_u32);
            row.iter().for_each(|&item| counts[item as usize] += 1);
            lists.append(&mut row);
            ends.push(lists.len());
        }
        // An item that one node holds joins no pair.
        let mut shared: Vec<(u32, Item<'_>)> = (numbers.into_iter())
            .filter_map(|(item, number)| (counts[number as usize] > 1).then_some((number, item)))
            .collect();
        shared.sort_unstable_by_key(|entry| entry.0);
        let mut weighted = vec![(0.0, 0); counts.len()];
        for (&(number, _), kept) in shared.iter().zip(0..) {
            weighted[number as usize] =
                ((nodes as f32 / counts[number as usize] as f32).ln(), kept);
        }
        let (mut held, mut start) = (Bags::default(), 0);
        for end in ends {
            held.push(&unit(lists[start..end].iter().map(|&item| weighted[item as usize])));
            start = end;
        }
        let owned = |(_, item): (u32, Item<'_>)| match item {
            Item::Word(word) => Item::Word(word.into_owned().into()),
            Item::Value(column, code) => Item::Value(column, code),
            Item::Cell(cell) => Item::Cell(cell),
        };
        let names: Vec<_> = shared.into_iter().map(owned).collect();
        (!held.entries.is_empty()).then(|| Self {
            holders: held.transposed(names.len()),
            held,
            names,
        })
    }

    pub fn holder_count(&self, item: u32) -> usize {
        self.holders.row(item).len()
    }

    /// What some nodes hold together. `sums` has a zero for each item, and is left so.
    pub fn pooled(&self, nodes: &[u32], except: Option<u32>, sums: &mut [f32]) -> Vec<(f32, u32)> {
        let mut touched = Vec::new();
        let sample = nodes.iter().step_by(nodes.len() / (MOST_NEIGHBORS + 1) + 1);
        for &node in sample.filter(|&&node| Some(node) != except) {
            for &(weight, item) in self.held.row(node) {
                if sums[item as usize] == 0.0 {
                    touched.push(item);
                }
                sums[item as usize] += weight;
            }
        }
        unit(touched.into_iter().map(|item| (std::mem::take(&mut sums[item as usize]), item)))
    }

    /// What each node's neighbours hold.
    pub fn around(&self, neighbors: &Neighbors) -> Bags {
        let nodes = neighbors.node_count();
        let size = CHUNK.max(nodes / 64);
        let part = |first: usize| {
            let (mut bags, mut sums) = (Bags::default(), vec![0.0; self.names.len()]);
            for node in first..nodes.min(first + size) {
                bags.push(&self.pooled(neighbors.row(node as u32), None, &mut sums));
            }
            bags
        };
        let mut all = Bags::default();
        for part in run_each((0..nodes).step_by(size).collect(), part) {
            all.ends.extend(part.ends.iter().map(|end| all.entries.len() + end));
            all.entries.extend(part.entries);
        }
        all
    }

    /// The nodes that hold most of `bag`, by its rarest items, of whose holders `budget` are read.
    /// `sums` has a zero for each node, and is left so.
    pub fn alike(
        &self,
        bag: &[(f32, u32)],
        count: usize,
        mut budget: usize,
        sums: &mut [f32],
    ) -> Vec<(f32, u32)> {
        let worth = bag
            .iter()
            .zip(0..)
            .map(|(&(weight, item), place)| (weight / self.holders.row(item).len() as f32, place));
        let mut touched = Vec::new();
        for (_, place) in Best::<usize>::of(bag.len(), worth) {
            let (weight, holders) = (bag[place].0, self.holders.row(bag[place].1));
            let holders = &holders[..holders.len().min(budget)];
            budget -= holders.len();
            for &(theirs, node) in holders {
                if sums[node as usize] == 0.0 {
                    touched.push(node);
                }
                sums[node as usize] += weight * theirs;
            }
        }
        Best::of(
            count,
            touched.into_iter().map(|node| (std::mem::take(&mut sums[node as usize]), node)),
        )
    }

    pub fn heap_bytes(&self) -> usize {
        self.held.heap_bytes() + self.holders.heap_bytes() + 40 * self.names.len()
    }
}
