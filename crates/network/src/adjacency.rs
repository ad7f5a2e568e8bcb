//! A matrix in compressed sparse rows.

use std::ops::Range;

use super::Weights;

/// Each node's neighbours, in rising order: other nodes, or in a two-sided matrix its attributes.
#[derive(Clone, Debug, PartialEq)]
pub struct Adjacency {
    /// One more than there are nodes.
    pub offsets: Vec<u64>,
    pub neighbors: Vec<u32>,
    /// Beside `neighbors`; `None` when every weight is 1.
    pub weights: Option<Weights>,
}

impl Adjacency {
    /// Rows come out sorted if, for each row, `entries` yields its neighbours in rising order.
    pub fn collect(
        nodes: usize,
        weighted: bool,
        entries: impl Iterator<Item = (u32, u32, f64)> + Clone,
    ) -> Self {
        Self::collect_groups(nodes, weighted, entries.map(|entry| [entry]))
    }

    /// The same for entries that come `N` at a time. Flattening those would put a call in the loop, and
    /// the writes' waits for memory would no longer overlap.
    pub fn collect_groups<const N: usize>(
        nodes: usize,
        weighted: bool,
        groups: impl Iterator<Item = [(u32, u32, f64); N]> + Clone,
    ) -> Self {
        let (mut offsets, mut uneven) = (vec![0_u64; nodes + 1], 0);
        groups.clone().for_each(|group| {
            for (row, _, weight) in group {
                offsets[row as usize + 1] += 1;
                uneven += usize::from(weight != 1.0);
            }
        });
        for node in 0..nodes {
            offsets[node + 1] += offsets[node];
        }
        let total = offsets[nodes] as usize;
        let (mut next, mut neighbors) = (offsets.clone(), vec![0; total]);
        let mut all = (weighted && !Weights::are_few(uneven, total)).then(|| vec![1.0; total]);
        let mut few = Vec::new();
        for group in groups {
            for (row, neighbor, weight) in group {
                let slot = next[row as usize] as usize;
                next[row as usize] += 1;
                neighbors[slot] = neighbor;
                match &mut all {
                    _ if weight == 1.0 || !weighted => {}
                    Some(all) => all[slot] = weight,
                    None => few.push((slot, weight)),
                }
            }
        }
        let weights = weighted.then(|| all.map_or_else(|| Weights::few(total, few), Weights::from));
        Self { offsets, neighbors, weights }
    }

    /// No rows yet. Push a row's neighbours and then call [`Self::end_row`].
    pub fn empty() -> Self {
        Self { offsets: vec![0], neighbors: Vec::new(), weights: None }
    }

    #[inline]
    pub fn end_row(&mut self) {
        self.offsets.push(self.neighbors.len() as u64);
    }

    /// The rows of some unweighted `parts`, one after another.
    pub fn stacked(parts: &[Self]) -> Self {
        let mut offsets = Vec::with_capacity(1 + parts.iter().map(Self::len).sum::<usize>());
        let mut neighbors = Vec::with_capacity(parts.iter().map(|part| part.neighbors.len()).sum());
        offsets.push(0);
        for part in parts {
            offsets.extend(part.offsets[1..].iter().map(|offset| neighbors.len() as u64 + offset));
            neighbors.extend_from_slice(&part.neighbors);
        }
        Self { offsets, neighbors, weights: None }
    }

    /// Some rows, in which each entry has a new number or is left out. They may no longer be sorted.
    pub fn renumbered(
        &self,
        rows: impl Iterator<Item = usize>,
        number: impl Fn(u32) -> Option<u32>,
    ) -> Self {
        let mut kept =
            Self { weights: self.weights.as_ref().map(|_| Vec::new().into()), ..Self::empty() };
        for row in rows {
            let (entries, mut end) = (self.row(row), kept.neighbors.len());
            kept.neighbors.resize(end + entries.len(), 0);
            // Writing in any case leaves no branch to mispredict.
            let slots = kept.neighbors.as_mut_slice();
            for number in entries.iter().map(|&entry| number(entry)) {
                slots[end] = number.unwrap_or(0);
                end += usize::from(number.is_some());
            }
            kept.neighbors.truncate(end);
            if let Some(weights) = &mut kept.weights {
                let slots = self.span(row).filter(|&slot| number(self.neighbors[slot]).is_some());
                weights.all_mut().extend(slots.map(|slot| self.weight(slot)));
            }
            kept.end_row();
        }
        kept
    }

    /// With the entries of `more`, which has at least as many rows. Weights add up.
    pub fn joined(&self, more: &Self) -> Self {
        let mut all = Self::empty();
        all.neighbors.reserve_exact(self.neighbors.len() + more.neighbors.len());
        all.weights = (self.weights.is_some() || more.weights.is_some()).then(|| Vec::new().into());
        let copy = |all: &mut Self, slots: Range<usize>| {
            all.neighbors.extend_from_slice(&self.neighbors[slots.clone()]);
            if let Some(weights) = &mut all.weights {
                weights.all_mut().extend(slots.map(|slot| self.weight(slot)));
            }
        };
        for row in 0..more.len() {
            let mut rest = if row < self.len() { self.span(row) } else { 0..0 };
            for slot in more.span(row) {
                let (neighbor, mut weight) = (more.neighbors[slot], more.weight(slot));
                let found = self.neighbors[rest.clone()].binary_search(&neighbor);
                let place = rest.start + found.unwrap_or_else(|place| place);
                copy(&mut all, rest.start..place);
                rest.start = place + usize::from(found.is_ok());
                if found.is_ok() {
                    weight += self.weight(place);
                    all.weights.get_or_insert_with(|| vec![1.0; all.neighbors.len()].into());
                }
                all.neighbors.push(neighbor);
                all.weights.iter_mut().for_each(|weights| weights.all_mut().push(weight));
            }
            copy(&mut all, rest);
            all.end_row();
        }
        all
    }

    /// A row for each of the `columns`, which lists the rows that hold it.
    pub fn transposed(&self, columns: usize) -> Self {
        let entries = (0..self.len()).flat_map(|row| {
            self.span(row).map(move |slot| (self.neighbors[slot], row as u32, self.weight(slot)))
        });
        Self::collect(columns, self.weights.is_some(), entries)
    }

    /// For each row of a square matrix, how many of its entries lie before the diagonal.
    pub fn lower_counts(&self) -> Vec<u32> {
        let count = |row| self.row(row).partition_point(|&entry| (entry as usize) < row) as u32;
        (0..self.len()).map(count).collect()
    }

    /// The number of rows.
    #[inline]
    pub fn len(&self) -> usize {
        self.offsets.len() - 1
    }

    #[inline(always)]
    pub fn span(&self, node: usize) -> Range<usize> {
        self.offsets[node] as usize..self.offsets[node + 1] as usize
    }

    #[inline(always)]
    pub fn row(&self, node: usize) -> &[u32] {
        &self.neighbors[self.span(node)]
    }

    /// The weight at a position of `neighbors`.
    #[inline(always)]
    pub fn weight(&self, slot: usize) -> f64 {
        self.weights.as_ref().map_or(1.0, |weights| weights.at(slot))
    }

    /// The entries whose weight is not 1, each as its row, its neighbour and that weight.
    pub fn uneven(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        self.weights.iter().flat_map(Weights::uneven).scan(0, |row, (slot, weight)| {
            *row += self.offsets[*row + 1..].iter().take_while(|&&end| end <= slot as u64).count();
            Some((*row, self.neighbors[slot] as usize, weight))
        })
    }

    /// Counts every weight, spread out or not.
    pub fn heap_bytes(&self) -> usize {
        let weights = self.weights.as_ref().map_or(0, |weights| size_of::<f64>() * weights.len());
        size_of_val(self.offsets.as_slice()) + size_of_val(self.neighbors.as_slice()) + weights
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_transpose_swaps_rows_and_columns_and_keeps_weights() {
        let matrix =
            Adjacency::collect(3, true, [(0, 1, 2.0), (0, 3, 5.0), (2, 1, 7.0)].into_iter());
        let swapped = [(1, 0, 2.0), (1, 2, 7.0), (3, 0, 5.0)];
        assert_eq!(matrix.transposed(4), Adjacency::collect(4, true, swapped.into_iter()));
    }

    #[test]
    fn renumbering_picks_rows_and_keeps_the_weights_of_what_is_left() {
        let entries = [(0, 1, 2.0), (0, 2, 3.0), (0, 3, 5.0), (1, 2, 4.0), (2, 1, 7.0)];
        let odd = |entry: u32| (entry % 2 == 1).then_some(10 * entry);
        let kept =
            Adjacency::collect(3, true, entries.into_iter()).renumbered([1, 0].into_iter(), odd);
        assert_eq!(kept, Adjacency::collect(2, true, [(1, 10, 2.0), (1, 30, 5.0)].into_iter()));
    }

    #[test]
    fn weights_come_back_whether_few_or_many_are_not_1() {
        for gap in [2, 100] {
            let weight = |at: u32| if at % gap == 1 { f64::from(at) + 0.5 } else { 1.0 };
            // Rows fill in turn, and every other one stays empty.
            let entries = (0..900).map(|at| (at % 7 * 2, at, weight(at)));
            let matrix = Adjacency::collect(14, true, entries.clone());
            assert!((0..900).all(|slot| matrix.weight(slot) == weight(matrix.neighbors[slot])));
            let mut uneven: Vec<_> = entries.filter(|entry| entry.2 != 1.0).collect();
            uneven.sort_by_key(|entry| entry.0);
            let found = matrix.uneven().map(|(row, at, weight)| (row as u32, at as u32, weight));
            assert_eq!(found.collect::<Vec<_>>(), uneven);
        }
    }

    #[test]
    fn stacking_keeps_each_row_and_the_empty_ones() {
        let top = Adjacency::collect(2, false, [(0, 4, 1.0)].into_iter());
        let bottom = Adjacency::collect(1, false, [(0, 1, 1.0), (0, 2, 1.0)].into_iter());
        let whole = Adjacency::stacked(&[top, Adjacency::empty(), bottom]);
        assert_eq!(
            (whole.len(), [0, 1, 2].map(|row| whole.row(row))),
            (3, [&[4][..], &[], &[1, 2]])
        );
    }
}
