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
    let terms = search.evidence.terms.iter().zip(&partition.counts.tallies).zip(&search.weights);
    let predictors: Vec<_> = terms
        .filter(|((term, _), _)| wanted(term.kind()))
        .map(|((term, tally), &weight)| (term, term.predictor(tally, weight)))
        .collect();
    let posteriors = &partition.posteriors;
    let mut logs = Rows::zeros(posteriors.len(), posteriors.width());
    fill_rows(&mut logs, |nodes, logs| {
        let mut gathered = Vec::new();
        for (first, logs) in
            nodes.clone().step_by(BATCH).zip(logs.chunks_mut(BATCH * posteriors.stride()))
        {
            let batch = first..nodes.end.min(first + BATCH);
            for (term, predictor) in &predictors {
                term.gather(batch.clone(), posteriors, &mut gathered);
                predictor.add(batch.clone(), posteriors, &gathered, logs);
            }
        }
    });
    logs
}
