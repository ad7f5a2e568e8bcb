//! Learning what each term counts for.
//!
//! A term takes its observations to be independent. Friends of friends are not, nor are the words of
//! a sentence, and then it overstates its case. That shows: a true log-likelihood ratio between two
//! roles has a variance of twice its mean, and an overstated one varies more among a role's members.
//! The weight is the factor that restores the balance. It asks how far a term can be believed, and
//! not how well it predicts the partition, by which a partition that copies one column would win.

use ndarray::Array2;

use super::Partition;
use crate::fit::evidence::Evidence;
use crate::fit::linear::argmax;
use crate::fit::sample::sample_step;
use crate::fit::terms::{Tally, Term};
use crate::model::{EvidenceKind, Rows};

/// The nodes are sampled in runs of so many.
const RUN: usize = 16;

/// What the weights are for.
#[derive(Clone, Copy)]
pub enum Aim {
    /// Choosing the number of roles. Every link repeats its ends' habits of sending and of linking
    /// heavily. Scaled up, those would pay for halving each role, so they count only as calibrated.
    Count,
    /// Finding so many roles. No weight passes 1, or roles that copied a column would earn more than
    /// they cost, however little it had to do with the rest.
    Find,
    /// Placing the nodes once the roles are found. A column can then only sway them between roles,
    /// and gets all the weight that it is due.
    Place,
}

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
/// the roles would blur them, so they are scaled until the evidence as a whole counts in full. The
/// `aim` then holds some of them down.
pub fn learned_weights(evidence: &Evidence, partition: &Partition, aim: Aim) -> Vec<f64> {
    if evidence.column_weight.is_some() {
        return evidence.first_weights();
    }
    let (weights, mean) = calibrated(evidence, partition);
    let scaled = |(weight, term): (f64, &dyn Term)| match (aim, term.kind()) {
        (Aim::Count, EvidenceKind::Direction | EvidenceKind::Weights) => weight,
        (Aim::Place, kind) if kind.is_column() => weight / mean,
        _ => f64::min(weight / mean, 1.0),
    };
    weights.into_iter().zip(evidence.terms.iter().map(Box::as_ref)).map(scaled).collect()
}

#[cfg(test)]
mod tests {
    use netland_network::{Graph, Link, Network};
    use rand::Rng;
    use rand_distr::StandardNormal;

    use super::*;
    use crate::fit::progress::Watch;
    use crate::fit::{Unwatched, random};
    use crate::model::FitParams;

    #[test]
    fn direction_and_weights_alone_count_for_less_while_the_roles_are_counted() {
        const NODES: usize = 300;
        let (random, mut links) = (&mut random(14, 0), Vec::new());
        // Nodes differ in how far they link outside their role, so the links overstate their case.
        let outward: Vec<f64> = (0..NODES).map(|_| 0.7 * random.random::<f64>()).collect();
        for (u, v) in (0..NODES).flat_map(|u| (0..u).map(move |v| (u, v))) {
            let is_within = u % 3 == v % 3;
            if random.random_bool(if is_within { 0.3 } else { 0.3 * outward[u] * outward[v] }) {
                let is_sent = random.random_bool(if u % 3 > v % 3 { 0.7 } else { 0.3 });
                let [source, target] = if is_sent { [u, v] } else { [v, u] }.map(|end| end as u32);
                let weight = (f64::from(is_within) + random.sample::<f64, _>(StandardNormal)).exp();
                links.push(Link { source, target, weight });
            }
        }
        let graph = Graph::from_links(NODES, true, links);
        let network = Network { graph, ..Network::from_pairs(NODES, true, &[], vec![]) };
        let watch = Watch::new(&Unwatched);
        let evidence = Evidence::new(watch, &network, &FitParams::default()).unwrap();
        let planted = Rows::from_fn(NODES, 3, |node, role| f64::from(node % 3 == role));
        let partition = Partition::new(watch, &evidence, evidence.reordered(&planted)).unwrap();
        let [counting, finding] =
            [Aim::Count, Aim::Find].map(|aim| learned_weights(&evidence, &partition, aim));
        let lowered = (0..finding.len()).filter(|&term| counting[term] != finding[term]);
        let lowered = lowered.inspect(|&term| assert!(counting[term] < 0.8 * finding[term]));
        let kinds: Vec<_> = lowered.map(|term| evidence.terms[term].kind()).collect();
        assert_eq!(kinds, [EvidenceKind::Direction, EvidenceKind::Weights]);
    }
}
