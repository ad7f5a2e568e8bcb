//! What the evidence says of each node's role, before any prior.

use super::parallel::fill_rows;
use super::search::{Partition, Search};
use crate::model::{EvidenceKind, Rows};

const BATCH: usize = 64;

/// Each node's weighted log-likelihood of each role, from the terms that are `wanted`, given the
/// other nodes' posteriors. Rows are in the order of the evidence.
pub fn log_likelihoods(
    search: &Search<'_>,
    partition: &Partition,
    wanted: fn(EvidenceKind) -> bool,
) -> Rows {
    let all: Vec<usize> = (0..partition.posteriors.len()).collect();
    log_likelihoods_of(search, partition, &all, wanted)
}

/// The same with a row for each of some `nodes`.
pub fn log_likelihoods_of(
    search: &Search<'_>,
    partition: &Partition,
    nodes: &[usize],
    wanted: fn(EvidenceKind) -> bool,
) -> Rows {
    let terms = search.evidence.terms.iter().zip(&partition.counts.tallies).zip(&search.weights);
    let predictors: Vec<_> = terms
        .filter(|((term, _), _)| wanted(term.kind()))
        .map(|((term, tally), &weight)| (term, term.predictor(tally, weight)))
        .collect();
    let posteriors = &partition.posteriors;
    let mut logs = Rows::zeros(nodes.len(), posteriors.width());
    fill_rows(&mut logs, |rows, mut rest| {
        let mut gathered = Vec::new();
        for run in nodes[rows].chunk_by(|a, b| a + 1 == *b).flat_map(|run| run.chunks(BATCH)) {
            let batch = run[0]..run[0] + run.len();
            let logs = rest.split_off_mut(..run.len() * posteriors.stride()).unwrap_or_default();
            for (term, predictor) in &predictors {
                term.gather(batch.clone(), posteriors.into(), &mut gathered);
                predictor.add(batch.clone(), posteriors, &gathered, logs);
            }
        }
    });
    logs
}
