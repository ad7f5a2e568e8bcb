//! The first few of very many, without holding or sorting them all.

use std::cmp::Ordering;
use std::ops::Range;

use rayon::prelude::*;

use crate::answer_guard;

pub struct Shortlist<T> {
    /// How many there were to choose from.
    pub total: usize,
    pub items: Vec<T>,
}

impl<T> Shortlist<T> {
    pub fn map<U>(self, convert: impl FnMut(T) -> U) -> Shortlist<U> {
        Shortlist { total: self.total, items: self.items.into_iter().map(convert).collect() }
    }
}

/// The items that would stand at `places` if all were sorted. `order` must leave no ties.
pub fn shortlist<T: Send>(
    items: impl ParallelIterator<Item = T>,
    places: Range<usize>,
    order: impl Fn(&T, &T) -> Ordering + Sync,
) -> Shortlist<T> {
    let keep = places.end;
    let empty = || Shortlist { total: 0, items: Vec::new() };
    let prune = |mut list: Shortlist<T>| {
        if list.items.len() > keep.saturating_mul(2).max(1024) {
            list.items.select_nth_unstable_by(keep, &order);
            list.items.truncate(keep);
        }
        list
    };
    let add = |mut list: Shortlist<T>, item| {
        answer_guard::check();
        list.total += 1;
        list.items.push(item);
        prune(list)
    };
    let mut list = items.panic_fuse().fold(empty, add).reduce(empty, |mut list, other| {
        list.total += other.total;
        list.items.extend(other.items);
        prune(list)
    });
    list.items.sort_unstable_by(&order);
    list.items.truncate(keep);
    list.items.drain(..places.start.min(list.items.len()));
    list
}

/// A fixed shuffle (SplitMix64's mixer), so that a sample is the same on every request.
pub fn scramble(number: u64) -> u64 {
    let mixed = number.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let mixed = (mixed ^ mixed >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    mixed ^ mixed >> 31
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_page_matches_a_full_sort() {
        let all: Vec<u64> = (0..20_000).map(scramble).collect();
        let mut sorted = all.clone();
        sorted.sort_unstable();
        for places in [0..0, 0..7, 3000..3100, 19_990..20_100, usize::MAX - 1..usize::MAX] {
            let list = shortlist(all.par_iter().copied(), places.clone(), u64::cmp);
            assert_eq!(list.total, 20_000);
            assert_eq!(list.items, sorted[places.start.min(20_000)..places.end.min(20_000)]);
        }
    }
}
