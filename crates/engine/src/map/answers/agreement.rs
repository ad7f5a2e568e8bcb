//! How far two divisions of the same things agree, beyond what chance would give them.

use std::collections::BTreeMap;

use crate::answer_guard;

/// A count that lies this many standard deviations from its mean is too unlikely to matter.
const REACH: f64 = 12.0;

pub(super) fn entropy(masses: &[f64]) -> f64 {
    let total: f64 = masses.iter().sum();
    masses.iter().filter(|&&mass| mass > 0.0).map(|mass| mass / total * (total / mass).ln()).sum()
}

/// Adjusted mutual information (Vinh, Epps and Bailey, 2010), over the mean of the two entropies.
/// `cells` are the counts of a table that are not 0, and `rows` and `columns` its margins.
pub fn adjusted_mutual_information(
    cells: &[usize],
    rows: &[usize],
    columns: &[usize],
) -> Option<f64> {
    let entropy_of =
        |counts: &[usize]| entropy(&counts.iter().map(|&count| count as f64).collect::<Vec<_>>());
    let apart = entropy_of(rows) + entropy_of(columns);
    let (mutual, chance) = (apart - entropy_of(cells), expected_information(rows, columns));
    let most = 0.5 * apart - chance;
    (most > 1e-9).then(|| ((mutual - chance) / most).min(1.0))
}

/// Over all tables with these margins, in each of whose cells the count is hypergeometric.
fn expected_information(rows: &[usize], columns: &[usize]) -> f64 {
    let all = rows.iter().sum::<usize>() as f64;
    let ln_choose =
        |n: f64, k: f64| libm::lgamma(n + 1.0) - libm::lgamma(k + 1.0) - libm::lgamma(n - k + 1.0);
    let of_cell = |a: f64, b: f64| {
        answer_guard::check();
        let mean = a * b / all;
        let reach = REACH * (mean.sqrt() + 1.0);
        let low = (mean - reach).max(a + b - all).max(1.0) as usize;
        let high = (mean + reach).min(a).min(b) as usize;
        let ways = ln_choose(all, b);
        let term = |count: f64| {
            let chance = (ln_choose(a, count) + ln_choose(all - a, b - count) - ways).exp();
            chance * count / all * (count / mean).ln()
        };
        (low..=high).map(|count| term(count as f64)).sum::<f64>()
    };
    // A column may have a million values, but far fewer different counts.
    let [rows, columns] = [rows, columns].map(|sizes| {
        let mut times = BTreeMap::new();
        sizes.iter().for_each(|&size| *times.entry(size).or_insert(0.0) += 1.0);
        times
    });
    let pairs = rows.iter().flat_map(|row| columns.iter().map(move |column| (row, column)));
    pairs.map(|((&a, m), (&b, n))| m * n * of_cell(a as f64, b as f64)).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::map::fixtures::assert_close;

    #[test]
    fn its_mean_over_every_way_to_deal_the_values_is_zero() {
        // Seven nodes in landmarks of four and three get the values 0, 0, 0, 1, 1, 2 and 2.
        let (mut sum, mut deals) = (0.0, 0);
        for deal in 0..3_usize.pow(7) {
            let mut cells = [0; 6];
            (0..7)
                .for_each(|node| cells[deal / 3_usize.pow(node) % 3 * 2 + node as usize / 4] += 1);
            if cells.chunks(2).map(|pair| pair[0] + pair[1]).eq([3, 2, 2]) {
                sum += adjusted_mutual_information(&cells, &[3, 2, 2], &[4, 3]).unwrap();
                deals += 1;
            }
        }
        assert_eq!(deals, 210);
        assert_close(sum, 0.0);
    }

    #[test]
    fn the_same_division_has_one_and_a_single_group_has_none() {
        let sizes = [90_000, 9000, 1];
        assert_close(adjusted_mutual_information(&sizes, &sizes, &sizes).unwrap(), 1.0);
        assert_eq!(adjusted_mutual_information(&[5], &[5], &[5]), None);
        assert_eq!(adjusted_mutual_information(&[], &[], &[0, 0]), None);
    }
}
