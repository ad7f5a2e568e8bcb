//! Cutting a scale in two, and each side again, where its numbers fall apart best.

use std::ops::Range;

/// The levels of cuts, which make up to 16 ranges.
pub const DEPTH: usize = 4;

/// A cut of the numbers in a range, with those from `at` up on its upper side.
pub struct Cut {
    pub within: Range<f64>,
    pub at: f64,
    /// 1 for the cut of the whole scale, 2 for those of its sides, and so on.
    pub level: usize,
}

/// The position in `sorted` that leaves the least variance on its two sides; `None` if all are equal.
fn best_cut(sorted: &[f64]) -> Option<usize> {
    let count = sorted.len() as f64;
    let (mean, mut lower, mut best) = (sorted.iter().sum::<f64>() / count, 0.0, (0.0, None));
    for position in 1..sorted.len() {
        lower += sorted[position - 1] - mean;
        let explained = lower * lower / (position as f64 * (count - position as f64));
        if sorted[position] > sorted[position - 1] && explained > best.0 {
            best = (explained, Some(position));
        }
    }
    best.1
}

/// The cuts, `depth` levels of them, with each before those inside it.
pub fn cuts(mut numbers: Vec<f64>, depth: usize) -> Vec<Cut> {
    fn descend(sorted: &[f64], within: Range<f64>, levels: Range<usize>, found: &mut Vec<Cut>) {
        let Some(position) = best_cut(sorted).filter(|_| !levels.is_empty()) else { return };
        let (below, above) = (sorted[position - 1], sorted[position]);
        let at = below.midpoint(above).max(below.next_up());
        found.push(Cut { within: within.clone(), at, level: levels.start });
        let finer = levels.start + 1..levels.end;
        descend(&sorted[..position], within.start..at, finer.clone(), found);
        descend(&sorted[position..], at..within.end, finer, found);
    }
    numbers.sort_unstable_by(f64::total_cmp);
    let mut found = Vec::new();
    descend(&numbers, f64::NEG_INFINITY..f64::INFINITY, 1..depth + 1, &mut found);
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    fn places(numbers: &[f64], depth: usize) -> Vec<f64> {
        cuts(numbers.to_vec(), depth).iter().map(|cut| cut.at).collect()
    }

    #[test]
    fn cuts_fall_in_the_gaps_and_never_among_equals() {
        assert_eq!(places(&[0.0, 0.0, 0.0, 2.0, 2.0, 20.0, 20.0, 24.0], 2), [11.0, 1.0, 22.0]);
        let levels = cuts(vec![0.0, 2.0, 20.0, 24.0], 2).into_iter().map(|cut| cut.level);
        assert!(levels.eq([1, 2, 2]));
        assert_eq!(places(&[0.0, 0.0, 1.0], 4), [0.5]);
        assert!(places(&[3.0; 5], 4).is_empty() && places(&[], 4).is_empty());
    }
}
