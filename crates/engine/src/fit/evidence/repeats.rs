//! Columns that say the same thing twice, such as a file's size packed and unpacked, or a country's
//! name and its code.
//!
//! One column alone never earns what its roles cost. Two that follow each other do, however finely
//! their common scale is sliced, so they would divide a network into bands that mean nothing.

use netland_network::{Cells, Column};

use super::categories::{code, value_count};
use super::cuts::{DEPTH, cuts};
use crate::fit::sample::sample_step;

/// Each column is compared with this many before it, which bounds the time for a wide table.
const MOST_COMPARED: usize = 32;
/// The correlation of ranks from which one column may repeat another.
const CLOSE: f64 = 0.9;
/// Groups that differ in both columns also make them correlate, but not within a group. So the
/// correlation must outlast cutting the scale into ranges, by this many standard errors.
const SURE: f64 = 4.0;
/// One column of categories repeats another if this many nodes bear it out for each that does not.
const AGREEING: usize = 50;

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

fn same_scale(later: &[f64], earlier: &[f64]) -> bool {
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

/// Whether each value of one column goes with one value of the other, and with no other.
fn same_categories(later: &Column, earlier: &Column) -> bool {
    let Some((values, others)) = value_count(later).zip(value_count(earlier)) else { return false };
    let nodes = match &later.cells {
        Cells::Binary(flags) => flags.len(),
        Cells::Categorical { codes, .. } => codes.len(),
        _ => 0,
    };
    // Each value's partner is the one beside which it first stands.
    let (mut partners, mut is_taken) = (vec![None; values], vec![false; others]);
    let (mut agreeing, mut misses) = (vec![0; values], 0);
    for node in 0..nodes {
        let Some(own) = code(later, node).map(|code| code as usize) else { continue };
        match (partners[own], code(earlier, node)) {
            (Some(partner), Some(other)) if partner == other => agreeing[own] += 1,
            (None, Some(other)) if !is_taken[other as usize] => {
                (partners[own], is_taken[other as usize]) = (Some(other), true);
            }
            _ if misses * AGREEING > nodes => return false,
            _ => misses += 1,
        }
    }
    // Any two columns agree on a value that nearly all nodes have, so the commonest is no evidence.
    let evidence = agreeing.iter().sum::<usize>() - agreeing.iter().max().unwrap_or(&0);
    evidence >= AGREEING * misses.max(1)
}

/// Takes out each column that repeats an earlier one.
pub fn leave_out(columns: &mut Vec<&Column>, notes: &mut Vec<String>) {
    let sample = |numbers: &[f64]| {
        Vec::from_iter(numbers.iter().copied().step_by(sample_step(numbers.len())))
    };
    let mut kept: Vec<&Column> = Vec::new();
    columns.retain(|&column| {
        let is_repeated = |earlier: &&&Column| match (&column.cells, &earlier.cells) {
            (Cells::Numeric { numbers, .. }, Cells::Numeric { numbers: others, .. }) => {
                same_scale(&sample(numbers), &sample(others))
            }
            _ => same_categories(column, earlier),
        };
        let alike =
            |earlier: &&&Column| value_count(earlier).is_some() == value_count(column).is_some();
        let mut earlier = kept.iter().rev().filter(alike).take(MOST_COMPARED);
        let Some(Column { name, .. }) = earlier.find(is_repeated) else {
            kept.push(column);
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
    use crate::map::fixtures::categorical;

    #[test]
    fn one_scale_twice_repeats_and_groups_that_differ_in_both_do_not() {
        let mut random = Pcg64Mcg::seed_from_u64(0);
        let mut column = |number: &dyn Fn(usize, f64) -> f64| -> Vec<f64> {
            (0..1200).map(|node| number(node, random.random())).collect()
        };
        let size = |node: usize, noise: f64| (node as f64 / 100.0 + noise).exp();
        let (unpacked, packed) = (column(&size), column(&size));
        assert!(same_scale(&packed, &unpacked));
        assert!(same_scale(&column(&|node, noise| -size(node, noise)), &unpacked));
        assert!(!same_scale(&column(&|_, noise| noise), &unpacked));
        let half_known =
            column(&|node, noise| if node % 2 == 0 { size(node, noise) } else { f64::NAN });
        assert!(same_scale(&half_known, &unpacked) && !same_scale(&unpacked, &half_known));
        for groups in [4, 8] {
            let by_group = |node: usize, noise: f64| (2.0 * (node % groups) as f64 + noise).exp();
            assert!(!same_scale(&column(&by_group), &column(&by_group)), "{groups} groups");
        }
    }

    #[test]
    fn categories_under_other_names_repeat_and_related_ones_do_not() {
        let values = ["a", "b", "c", "d", "e", "f"];
        let column =
            |name, value: &dyn Fn(usize) -> usize| categorical(name, &values, (0..1200).map(value));
        let all = [
            column("country", &|node| node % 6),
            column("code", &|node| (node + 1 + usize::from(node == 700)) % 6),
            column("continent", &|node| node % 2),
            column("birthplace", &|node| (node + usize::from(node % 13 == 12)) % 6),
            column("knighted", &|node| usize::from(node == 5 || node == 6)),
            column("exiled", &|node| usize::from(node == 5 || node == 9)),
        ];
        let (mut columns, mut notes) = (all.iter().collect(), Vec::new());
        leave_out(&mut columns, &mut notes);
        assert_eq!((columns.len(), notes.len()), (5, 1));
        assert!(notes[0].starts_with(r#"Left out "code", which says the same as "country""#));
    }
}
