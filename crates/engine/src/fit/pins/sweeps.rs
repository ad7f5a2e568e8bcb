//! What wide columns, such as words, say beyond their views.
//!
//! A view keeps a column's few leading directions. Once most nodes have a likely role, each of
//! its thousands of values can be counted by role, and speak for itself as in naive Bayes.

use super::Pins;
use super::calibration::soften;
use crate::fit::FitError;
use crate::fit::evidence::Evidence;
use crate::fit::linear::{Sparse, column_sums, gather, row_sums};
use crate::fit::progress::Watch;
use crate::fit::terms::{Holdings, Profile};
use crate::model::{EvidenceKind, Rows};

/// With fewer values than this, the views lose little.
const WIDE: usize = 128;
const ROUNDS: usize = 2;
/// Of the softmax that turns scores of unit spread into shares of a node.
const SHARPNESS: f32 = 2.5;
/// How much the values' log-likelihood counts beside those scores. It is also divided by the root
/// of their number, since they are far from independent.
const WEIGHT: f32 = 0.7;
/// The pseudo-count of a value that is as common as the average.
const PSEUDO_COUNT: f64 = 2.0;

/// The logarithm of each value's part in each role's values.
fn log_rates(watch: Watch<'_>, held: &Holdings, shares: &Rows) -> Result<Rows, FitError> {
    let (counts, holders) = (held.sums(shares), row_sums(&[Sparse::new(&held.by_item)]));
    let totals = column_sums(watch, &counts)?;
    let cells = holders.iter().map(|&count| f64::from(count)).sum::<f64>().max(1.0);
    let values = holders.len() as f64;
    // Each role leans alike towards the whole network's rates, so a value that is rare says little.
    let leaning = PSEUDO_COUNT * values / shares.width() as f64;
    Ok(Rows::from_fn(counts.len(), counts.width(), |value, role| {
        let usual = f64::from(holders[value].max(1.0)) / cells;
        ((f64::from(counts.row(value)[role]) + leaning * usual) / (totals[role] + leaning)).ln()
    }))
}

/// Each node's `scores`, with the say of its values added.
pub fn with_values(
    watch: Watch<'_>,
    evidence: &Evidence,
    pins: &Pins,
    scores: Rows,
) -> Result<Rows, FitError> {
    let columns = (evidence.terms.iter())
        .filter(|term| matches!(term.kind(), EvidenceKind::Categories | EvidenceKind::Words));
    let wide: Vec<_> = (columns.filter_map(|term| match term.profile()? {
        Profile::Items(held) if held.by_item.len() > WIDE => Some(held),
        _ => None,
    }))
    .collect();
    if wide.is_empty() {
        return Ok(scores);
    }
    let mut start = evidence.reordered(&scores);
    let squares: f64 = start.flat().iter().map(|&score| f64::from(score * score)).sum();
    let spread = (squares / (start.len() * start.width()) as f64).sqrt().max(1e-9) as f32;
    start.flat_mut().iter_mut().for_each(|score| *score /= spread);

    let mut current = start.clone();
    for _ in 0..ROUNDS {
        let mut shares = std::mem::replace(&mut current, start.clone());
        for (position, &node) in evidence.nodes.iter().enumerate() {
            let row = shares.row_mut(position);
            match pins.of[node as usize] {
                Some((role, _)) => {
                    row.fill(0.0);
                    row[usize::from(role)] = 1.0;
                }
                None => soften(row, SHARPNESS),
            }
        }
        for held in &wide {
            let logs = gather(&[Sparse::new(&held.rows)], None, &log_rates(watch, held, &shares)?);
            for node in 0..current.len() {
                let row = held.row_of(node);
                let weight = WEIGHT / (held.rows.span(row).len() as f32 + 1.0).sqrt();
                let pairs = current.row_mut(node).iter_mut().zip(logs.row(row));
                pairs.for_each(|(score, log)| *score += weight * log);
            }
        }
    }
    Ok(evidence.restored(&current, scores.len()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fit::Unwatched;
    use netland_network::Adjacency;

    #[test]
    fn each_roles_rates_add_up_and_follow_its_members_values() {
        // Nodes 0 and 1 are of role 0, and node 2 of role 1. All have value 1.
        let mut by_value = Adjacency::empty();
        for holders in [&[0, 1][..], &[0, 1, 2], &[2]] {
            by_value.neighbors.extend(holders);
            by_value.end_row();
        }
        let shares = Rows::from_fn(3, 2, |node, role| f64::from(node / 2 == role));
        let held = Holdings::new(by_value.transposed(3), 3, None);
        let logs = log_rates(Watch::new(&Unwatched), &held, &shares).unwrap();
        let rates = logs.to_array::<f64>().mapv(f64::exp);
        let expected =
            ndarray::arr2(&[[3.0, 1.0], [3.5, 2.5], [0.5, 1.5]]) / ndarray::arr1(&[7.0, 5.0]);
        assert!((rates - expected).iter().all(|gap| gap.abs() < 1e-6));
    }
}
