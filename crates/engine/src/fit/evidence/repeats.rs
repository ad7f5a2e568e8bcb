//! Columns of numbers that say the same thing twice, such as a file's size packed and unpacked.
//!
//! One column alone never earns what its roles cost. Two that follow each other do, however finely
//! their common scale is sliced, so they would divide a network into bands that mean nothing.

use netland_network::{Cells, Column};

use super::cuts::cuts;

/// The nodes that are compared.
const SAMPLE: usize = 2048;
/// Each column is compared with this many before it, which bounds the time for a wide table.
const MOST_COMPARED: usize = 32;
/// The correlation of ranks from which one column may repeat another.
const CLOSE: f64 = 0.9;
/// Groups that differ in both columns also make them correlate, but not within a group. So the
/// correlation must outlast cutting the scale this deep, by this many standard errors.
const DEPTH: usize = 4;
const SURE: f64 = 4.0;

fn ranks(numbers: &[f64]) -> Vec<f64> {
    let mut sorted = numbers.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    let rank =
        |&own: &f64| sorted.partition_point(|&x| x < own) + sorted.partition_point(|&x| x <= own);
    numbers.iter().map(|number| rank(number) as f64).collect()
}

/// Of the deviations from the mean of each pair's `band`.
fn correlation(a: &[f64], b: &[f64], band: impl Fn(usize) -> usize) -> f64 {
    let mut sums = [[0.0; 3]; 1 << DEPTH];
    for at in 0..a.len() {
        let [count, of_a, of_b] = sums[band(at)];
        sums[band(at)] = [count + 1.0, of_a + a[at], of_b + b[at]];
    }
    let [mut both, mut of_a, mut of_b] = [0.0; 3];
    for at in 0..a.len() {
        let sums = sums[band(at)];
        let (a, b) = (a[at] - sums[1] / sums[0], b[at] - sums[2] / sums[0]);
        [both, of_a, of_b] = [both + a * b, of_a + a * a, of_b + b * b];
    }
    both / (of_a * of_b).sqrt().max(f64::MIN_POSITIVE)
}

fn repeats(later: &[f64], earlier: &[f64]) -> bool {
    let pairs = earlier.iter().zip(later).filter(|(_, later)| !later.is_nan());
    let (a, b): (Vec<f64>, Vec<f64>) = pairs.clone().filter(|(a, _)| !a.is_nan()).unzip();
    if (a.len() as f64) < CLOSE * pairs.count() as f64 {
        return false;
    }
    let (of_a, of_b) = (ranks(&a), ranks(&b));
    let overall = correlation(&of_a, &of_b, |_| 0);
    if overall.abs() < CLOSE {
        return false;
    }
    let smallest = a.iter().map(|x| x.abs()).filter(|&x| x > 0.0).fold(f64::MAX, f64::min);
    let bent: Vec<f64> = a.iter().map(|x| (x / smallest).clamp(-1e100, 1e100).asinh()).collect();
    let cuts = cuts(bent.clone(), DEPTH);
    let band = |at: usize| cuts.iter().filter(|cut| cut.at <= bent[at]).count();
    correlation(&of_a, &of_b, band) * overall.signum() * (a.len() as f64).sqrt() > SURE
}

/// Takes out each column that repeats an earlier one.
pub fn leave_out(columns: &mut Vec<&Column>, notes: &mut Vec<String>) {
    let mut kept: Vec<(&str, Vec<f64>)> = Vec::new();
    columns.retain(|&column| {
        let Cells::Numeric { numbers, .. } = &column.cells else { return true };
        let sample: Vec<f64> =
            numbers.iter().copied().step_by(numbers.len() / SAMPLE + 1).collect();
        let mut earlier = kept.iter().rev().take(MOST_COMPARED);
        let Some((name, _)) = earlier.find(|(_, earlier)| repeats(&sample, earlier)) else {
            kept.push((&column.name, sample));
            return true;
        };
        notes.push(format!(
            "Left out {:?}, which says the same as {name:?}. To fit it instead, ignore the other.",
            column.name
        ));
        false
    });
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_pcg::Pcg64Mcg;

    use super::*;

    #[test]
    fn one_scale_twice_repeats_and_groups_that_differ_in_both_do_not() {
        let mut random = Pcg64Mcg::seed_from_u64(0);
        let mut column = |number: &dyn Fn(usize, f64) -> f64| -> Vec<f64> {
            (0..1200).map(|node| number(node, random.random())).collect()
        };
        let size = |node: usize, noise: f64| (node as f64 / 100.0 + noise).exp();
        let (unpacked, packed) = (column(&size), column(&size));
        assert!(repeats(&packed, &unpacked));
        assert!(repeats(&column(&|node, noise| -size(node, noise)), &unpacked));
        assert!(!repeats(&column(&|_, noise| noise), &unpacked));
        let half_known =
            column(&|node, noise| if node % 2 == 0 { size(node, noise) } else { f64::NAN });
        assert!(repeats(&half_known, &unpacked) && !repeats(&unpacked, &half_known));
        for groups in [4, 8] {
            let by_group = |node: usize, noise: f64| (2.0 * (node % groups) as f64 + noise).exp();
            assert!(!repeats(&column(&by_group), &column(&by_group)), "{groups} groups");
        }
    }
}
