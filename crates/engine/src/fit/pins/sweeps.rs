//! What the terms say beyond the views.
//!
//! A view keeps a few leading directions. Once most nodes have a likely role, every link and value can
//! be counted by role and speak for itself. The process's scores stay in each sum, or the terms would
//! drift to their own favourite division.

use super::calibration::soften;
use crate::fit::FitError;
use crate::fit::evidence::Evidence;
use crate::fit::parallel::fill_rows;
use crate::fit::progress::Watch;
use crate::fit::search::Partition;
use crate::model::{EvidenceKind, Rows};

const SWEEPS: usize = 2;
/// Of the softmax that turns scores of unit spread into shares of a node.
const SHARPNESS: f32 = 2.5;
/// How much a term's log-likelihood counts beside those scores. It is also divided by the root of
/// the node's observations, since they are far from independent.
const WEIGHT: f64 = 0.7;
/// Enough of a leaning to keep its direction, beside scores of unit spread.
const LEAST_LEANING: f32 = 0.01;

/// Keeps the direction of a node's swept scores, but only as much of it as the process's `own` bear
/// out. The sweeps choose better, but neighbours that guess alike make each other sure. A whole
/// cluster with no pin would then seem as well known as one with many.
fn temper(swept: &mut [f32], own: &[f32]) {
    let mean = swept.iter().sum::<f32>() / swept.len() as f32;
    swept.iter_mut().for_each(|score| *score -= mean);
    let length = swept.iter().map(|score| score * score).sum::<f32>().sqrt().max(1e-9);
    let borne_out = swept.iter().zip(own).map(|(swept, own)| swept * own).sum::<f32>() / length;
    swept.iter_mut().for_each(|score| *score *= borne_out.max(LEAST_LEANING) / length);
}

/// Adds the say of the terms to `start`, the standardised scores of the evidence's nodes.
pub fn swept(
    watch: Watch<'_>,
    evidence: &Evidence,
    pinned: &[Option<u8>],
    start: &Rows,
) -> Result<Rows, FitError> {
    let (mut current, roles, stride) = (start.clone(), start.width(), start.stride());
    for _ in 0..SWEEPS {
        let mut shares = std::mem::replace(&mut current, start.clone());
        for (position, &node) in evidence.nodes.iter().enumerate() {
            let row = shares.row_mut(position);
            match pinned[node as usize] {
                Some(role) => {
                    row.fill(0.0);
                    row[usize::from(role)] = 1.0;
                }
                None => soften(row, SHARPNESS),
            }
        }
        let Partition { posteriors, counts, .. } = Partition::new(watch, evidence, shares)?;
        let terms = evidence.terms.iter().zip(&counts.tallies);
        // Pins may well put several kinds of node in one landmark.
        for (term, tally) in terms.filter(|(term, _)| term.kind() != EvidenceKind::Mode) {
            watch.check()?;
            let predictor = term.predictor(tally, WEIGHT);
            fill_rows(&mut current, |nodes, numbers| {
                let (mut gathered, mut logs) = (Vec::new(), vec![0.0; numbers.len()]);
                term.gather(nodes.clone(), (&posteriors).into(), &mut gathered);
                predictor.add(nodes.clone(), &posteriors, &gathered, &mut logs);
                for ((node, row), logs) in
                    nodes.zip(numbers.chunks_mut(stride)).zip(logs.chunks(stride))
                {
                    let weight = (term.observations(node) + 1.0).sqrt().recip();
                    row[..roles].iter_mut().zip(logs).for_each(|(own, log)| *own += weight * log);
                }
            });
        }
    }
    fill_rows(&mut current, |nodes, numbers| {
        for (node, row) in nodes.zip(numbers.chunks_mut(stride)) {
            temper(&mut row[..roles], start.row(node));
        }
    });
    Ok(current)
}
