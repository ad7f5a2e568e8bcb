//! Learning what each term counts for.
//!
//! A term takes its observations to be independent. Friends of friends are not, nor are the words of
//! a sentence, and then it overstates its case. That shows: a true log-likelihood ratio between two
//! roles has a variance of twice its mean, and an overstated one varies more among a role's members.
//! The weight is the factor that restores the balance. It asks how far a term can be believed, and
//! not how well it predicts the partition, by which a partition that copies one column would win.

use ndarray::Array2;

use super::Partition;
use crate::fit::evidence::{Evidence, Weighting};
use crate::fit::linear::argmax;
use crate::fit::sample::sample_step;
use crate::fit::terms::{Tally, Term};
use crate::model::{EvidenceKind, Rows};

/// The nodes are sampled in runs of so many.
const RUN: usize = 16;

/// A role's sums over its members, of the log-likelihood ratio Λ against each role and the number of observations n.
#[derive(Clone, Copy, Default)]
struct Moments {
    members: f64,
    /// Σ n.
    observations: f64,
    /// Σ Λ.
    ratios: f64,
    /// Σ Λ² / n.
    squares: f64,
}

fn weight(term: &dyn Term, tally: &Tally, posteriors: &Rows) -> f64 {
    let (nodes, roles, stride) = (posteriors.len(), posteriors.width(), posteriors.stride());
    let (predictor, mut gathered) = (term.predictor(tally, 1.0), Vec::new());
    let mut moments = Array2::<Moments>::default((roles, roles));
    for first in (0..nodes).step_by(RUN * sample_step(nodes)) {
        let run = first..nodes.min(first + RUN);
        let mut logs = vec![0.0; run.len() * stride];
        term.gather(run.clone(), posteriors.into(), &mut gathered);
        predictor.add(run.clone(), posteriors, &gathered, &mut logs);
        for (node, logs) in
            run.zip(logs.chunks(stride)).filter(|(node, _)| term.observations(*node) > 0.0)
        {
            let (own, count) = (argmax(posteriors.row(node)), f64::from(term.observations(node)));
            for (sums, log) in moments.row_mut(own).iter_mut().zip(logs) {
                let ratio = f64::from(logs[own] - log);
                sums.members += 1.0;
                sums.observations += count;
                sums.ratios += ratio;
                sums.squares += ratio * ratio / count;
            }
        }
    }
    let (mut means, mut variances) = (0.0, 0.0);
    for ((_, other), sums) in
        moments.indexed_iter().filter(|((own, other), sums)| own != other && sums.members > 1.0)
    {
        let mean = sums.ratios / sums.observations;
        let variance = (sums.squares - mean * sums.ratios) / (sums.members - 1.0);
        let pairs = sums.members * moments[[other, other]].members;
        means += pairs * mean;
        variances += pairs * variance;
    }
    if means > 0.0 && variances > 0.0 { f64::min(2.0 * means / variances, 1.0) } else { 1.0 }
}

/// Each term's weight, and their mean by how much each term has to say.
fn calibrated(evidence: &Evidence, partition: &Partition) -> (Vec<f64>, f64) {
    let terms = evidence.terms.iter().zip(&partition.counts.tallies);
    let mut weights: Vec<f64> =
        terms.map(|(term, tally)| weight(term.as_ref(), tally, &partition.posteriors)).collect();
    // What is read from a link is no more independent than the link itself, whose term comes first.
    let of_links = evidence.neighbors().map_or(1.0, |_| weights[0]);
    for (weight, term) in weights.iter_mut().zip(&evidence.terms) {
        use EvidenceKind::{Direction, LinkTypes, Weights};
        if matches!(term.kind(), Direction | LinkTypes | Weights) {
            *weight = weight.min(of_links);
        }
    }
    let parts = || partition.parts.iter().map(|part| part.max(f64::EPSILON));
    let mean = parts().zip(&weights).map(|(part, weight)| part * weight).sum::<f64>()
        / parts().sum::<f64>();
    (weights, mean)
}

/// Only the terms' weights beside each other are learned. Were all to shrink together, the prior on
/// the roles would blur them, so they are scaled until the evidence as a whole counts in full.
///
/// No weight passes 1, or `column_ceiling` for a column. Above 1, roles that copied a column would
/// earn more than they cost, however little it had to do with the rest.
pub fn learned_weights(
    evidence: &Evidence,
    partition: &Partition,
    column_ceiling: f64,
) -> Vec<f64> {
    if let Weighting::Given(_) = evidence.weighting {
        return evidence.first_weights();
    }
    let (weights, mean) = calibrated(evidence, partition);
    let discounts_habits = evidence.weighting == Weighting::HabitsDiscounted;
    let scaled = |(weight, term): (f64, &dyn Term)| match term.kind() {
        EvidenceKind::Direction | EvidenceKind::Weights if discounts_habits => weight,
        kind if kind.is_column() => column_ceiling.min(weight / mean),
        _ => f64::min(weight / mean, 1.0),
    };
    weights.into_iter().zip(evidence.terms.iter().map(Box::as_ref)).map(scaled).collect()
}
