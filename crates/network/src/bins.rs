//! Quantile bins for a numeric column.

use super::NumberUnit;

const BINS: usize = 5;

/// The bins of a column: `edges[i]` is the least number of bin `i + 1`.
pub struct Bins {
    pub edges: Vec<f64>,
    pub names: Vec<String>,
}

/// Cuts the numbers that are not NaN into bins of about equal size. Equal numbers stay together,
/// and a number that fills a bin by itself gets one of its own.
pub fn quantile_bins(numbers: &[f64], unit: NumberUnit) -> Bins {
    let mut sorted: Vec<f64> = numbers.iter().copied().filter(|number| !number.is_nan()).collect();
    sorted.sort_unstable_by(f64::total_cmp);
    let ties: Vec<&[f64]> = sorted.chunk_by(|a, b| a == b).collect();
    let stands_alone = |tie: &[f64]| ties.len() <= BINS || tie.len() * BINS >= sorted.len();
    let spread: usize = ties.iter().filter(|tie| !stands_alone(tie)).map(|tie| tie.len()).sum();
    let spread_bins =
        BINS.saturating_sub(ties.iter().filter(|tie| stands_alone(tie)).count()).max(1);
    let size = spread.div_ceil(spread_bins).max(sorted.len() / (2 * BINS));

    let mut ranges: Vec<(f64, f64)> = Vec::new();
    let mut room = 0;
    for tie in &ties {
        match ranges.last_mut() {
            Some(range) if !stands_alone(tie) && 2 * room > tie.len() => range.1 = tie[0],
            _ => {
                ranges.push((tie[0], tie[0]));
                room = if stands_alone(tie) { 0 } else { size };
            }
        }
        room = room.saturating_sub(tie.len());
    }
    Bins {
        edges: ranges.iter().skip(1).map(|range| range.0).collect(),
        names: range_names(&ranges, unit),
    }
}

/// Names with the fewest digits that keep the ranges apart.
fn range_names(ranges: &[(f64, f64)], unit: NumberUnit) -> Vec<String> {
    let mut ends: Vec<f64> = ranges.iter().flat_map(|&(low, high)| [low, high]).collect();
    ends.dedup();
    let shown = |number: f64, digits: usize| match unit {
        NumberUnit::Plain if number.fract() != 0.0 => {
            format!("{number:.*e}", digits - 1).parse().unwrap_or(number)
        }
        _ => number,
    };
    let apart = |&digits: &usize| {
        ends.windows(2).all(|pair| shown(pair[0], digits) < shown(pair[1], digits))
    };
    let digits = (3..17).find(apart).unwrap_or(17);
    let text = |number: f64| unit.format(shown(number, digits));
    let name = |&(low, high): &(f64, f64)| {
        if low == high { text(low) } else { format!("{} to {}", text(low), text(high)) }
    };
    ranges.iter().map(name).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(numbers: impl Iterator<Item = f64>) -> Vec<String> {
        quantile_bins(&numbers.collect::<Vec<_>>(), NumberUnit::Plain).names
    }

    #[test]
    fn even_numbers_fill_even_bins() {
        assert_eq!(
            names((1..=100).map(f64::from)),
            ["1 to 20", "21 to 40", "41 to 60", "61 to 80", "81 to 100"]
        );
    }

    #[test]
    fn a_heavily_tied_number_stands_alone() {
        let numbers = (1..=40).map(f64::from).chain([0.0; 60]).chain([f64::NAN]);
        assert_eq!(names(numbers), ["0", "1 to 10", "11 to 20", "21 to 30", "31 to 40"]);
    }

    #[test]
    fn names_keep_close_numbers_apart() {
        assert_eq!(names([1.000_012_34, 1.000_023_45].into_iter()), ["1.00001", "1.00002"]);
        assert!(names([f64::NAN].into_iter()).is_empty());
    }
}
