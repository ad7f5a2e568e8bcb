//! The model that found the roles, kept to answer: where a newcomer belongs, why a node is where it
//! is, how well it fits there, and who is like it. It knows the terms only as [`TermModel`]s.

mod calibration;
mod reasons;
mod saved;
mod subject;
mod term;

use foldhash::HashMap;
use ndarray::Array2;
use netland_network::Network;
use rayon::prelude::*;
pub use reasons::{Clue, Support};
pub use saved::{Posterior, SavedModel};
pub use subject::{Context, NewLink, Newcomer, Subject, Table};
pub use term::{Observation, TermModel};

use super::EvidenceKind;
use crate::answer_guard;
use calibration::{Readings, correlation, discount, posterior};

/// The known nodes by which confidence is calibrated: at most so many, with so many numbers in all.
const SAMPLE: usize = 1000;
const SAMPLE_NUMBERS: usize = 1 << 22;

pub struct WeightedTerm {
    pub model: Box<dyn TermModel>,
    pub kind: EvidenceKind,
    pub weight: f32,
    /// Its weighted part of the score, in nats.
    pub score: f32,
}

pub struct BlockModel {
    terms: Vec<WeightedTerm>,
    /// All the terms' names in a row, as a term and its own index.
    names: Vec<(usize, usize)>,
    /// As in [`Context`].
    posteriors: Vec<Option<Posterior>>,
    nodes: Vec<u32>,
    positions: Vec<u32>,
    /// Each role's part of the nodes.
    sizes: Vec<f32>,
    sample: Vec<(Posterior, Readings)>,
    /// For each name alone, how far its observations repeat each other.
    correlations: Vec<f32>,
}

/// Where the evidence puts a newcomer.
pub struct Placement {
    /// Of each role. They are all 0 if nothing could be read.
    pub chances: Vec<f32>,
    /// The probability that it is of a sort with the network's nodes, and so has one of the roles at all.
    pub familiarity: f32,
    pub notes: Vec<String>,
}

impl BlockModel {
    pub fn new(context: Context<'_>, roles: usize, terms: Vec<WeightedTerm>) -> Self {
        let own_names = |(index, term): (usize, &WeightedTerm)| {
            (0..term.model.names().len()).map(move |name| (index, name))
        };
        let mut members = vec![0_usize; roles];
        context.posteriors.iter().flatten().for_each(|own| members[own.landmark()] += 1);
        let placed = members.iter().sum::<usize>().max(1) as f32;
        let mut model = Self {
            names: terms.iter().enumerate().flat_map(own_names).collect(),
            terms,
            posteriors: context.posteriors.to_vec(),
            nodes: context.nodes.to_vec(),
            positions: context.positions.to_vec(),
            sizes: members.iter().map(|&members| members as f32 / placed).collect(),
            sample: Vec::new(),
            correlations: Vec::new(),
        };
        let size = (SAMPLE_NUMBERS / (model.names.len() * roles).max(1)).clamp(1, SAMPLE);
        let read = |&node: &u32| {
            let (node, network) = (node as usize, context.network);
            Some((context.posteriors[node]?, model.read(network, Subject::Known(node), |_| 1.0)))
        };
        // The nodes are in order of degree, and the few hubs at the head would not be a fair sample.
        let step = context.nodes.len().div_ceil(size).max(1);
        let sampled = context.nodes.par_iter().skip(step / 2).step_by(step);
        model.sample = sampled.filter_map(read).collect();
        let names = (0..model.names.len()).into_par_iter();
        model.correlations = names.map(|name| model.correlation(&[name])).collect();
        model
    }

    fn context<'a>(&'a self, network: &'a Network) -> Context<'a> {
        let Self { posteriors, nodes, positions, .. } = self;
        Context { network, posteriors, nodes, positions }
    }

    fn has_evidence_on(&self, subject: Subject<'_>) -> bool {
        !matches!(subject, Subject::Known(node) if self.positions[node] == u32::MAX || self.posteriors[node].is_none())
    }

    /// Hands `visit` each observation, with its index into `names` and its term's index.
    fn observe(
        &self,
        network: &Network,
        subject: Subject<'_>,
        mut visit: impl FnMut(usize, usize, Observation<'_>),
    ) {
        let (context, mut first) = (self.context(network), 0);
        for (index, term) in self.terms.iter().enumerate().filter(|_| self.has_evidence_on(subject))
        {
            term.model.observe(context, subject, &mut |seen| visit(first + seen.name, index, seen));
            first += term.model.names().len();
        }
    }

    /// `belief` gives a further weight for each term.
    fn read(
        &self,
        network: &Network,
        subject: Subject<'_>,
        belief: impl Fn(usize) -> f32,
    ) -> Readings {
        let mut readings = Readings::new(self.names.len(), self.sizes.len());
        self.observe(network, subject, |name, term, seen| {
            readings.add(name, belief(term) * self.terms[term].weight, seen.likelihoods);
        });
        readings
    }

    fn correlation(&self, names: &[usize]) -> f32 {
        correlation(&self.sample, &self.sizes, names)
    }

    pub fn reads(&self, column: &str) -> bool {
        let of_columns = |kind: EvidenceKind| kind.is_column() || kind == EvidenceKind::Mode;
        self.terms.iter().any(|term| of_columns(term.kind) && term.model.reads(column))
    }

    pub fn has(&self, kind: EvidenceKind) -> bool {
        self.terms.iter().any(|term| term.kind == kind)
    }

    /// Whether the roles are tiers of degree.
    pub fn is_tiered(&self) -> bool {
        self.terms.iter().any(|term| term.kind.makes_tiers(term.weight.into()))
    }

    pub fn place(&self, network: &Network, newcomers: &[Newcomer<'_>]) -> Vec<Placement> {
        let read = |&newcomer: &Newcomer<'_>| {
            answer_guard::check();
            let (context, mut notes) = (self.context(network), Vec::new());
            let judge = |term: &WeightedTerm| term.model.strangeness(context, newcomer, &mut notes);
            let strange: Vec<f32> = self.terms.iter().map(judge).collect();
            let readings = self.read(network, Subject::New(newcomer), |term| 1.0 - strange[term]);
            let names = readings.known();
            // Any one kind of evidence can vouch for it.
            let stranger: f32 = names.iter().map(|&name| strange[self.names[name].0]).product();
            (readings.sum(&names), names, 1.0 - stranger, notes)
        };
        let all: Vec<_> = newcomers.par_iter().panic_fuse().map(read).collect();
        let mut correlations: HashMap<Vec<usize>, f32> = HashMap::default();
        let place = |((logs, count), names, familiarity, notes): ((Vec<f32>, f32), _, _, _)| {
            answer_guard::check();
            let own =
                *correlations.entry(names).or_insert_with_key(|names| self.correlation(names));
            let mut chances = posterior(&self.sizes, &logs, discount(count, own));
            if count == 0.0 {
                chances.fill(0.0);
            }
            Placement { chances, familiarity, notes }
        };
        all.into_iter().map(place).collect()
    }

    /// For each node, the probability of its landmark by its own evidence; 0 if it has none.
    pub fn confidences(&self, network: &Network) -> Vec<f32> {
        let names: Vec<usize> = (0..self.names.len()).collect();
        let correlation = self.correlation(&names);
        let confidence = |(node, own): (usize, &Option<Posterior>)| {
            let (logs, count) = self.read(network, Subject::Known(node), |_| 1.0).sum(&names);
            let chances = posterior(&self.sizes, &logs, discount(count, correlation));
            own.map_or(0.0, |own| chances[own.landmark()])
        };
        self.posteriors.par_iter().enumerate().map(confidence).collect()
    }

    /// The `limit` nodes most like the subject, with their likeness from 0 to 1. Each term counts by
    /// its part of the score, and a node with none of the subject's `chances` of the roles counts half.
    pub fn similar(
        &self,
        network: &Network,
        subject: Subject<'_>,
        chances: &[f32],
        limit: usize,
    ) -> Vec<(usize, f32)> {
        if limit == 0 || !self.has_evidence_on(subject) {
            return Vec::new();
        }
        let (mut sums, mut total) = (vec![0.0; self.posteriors.len()], 0.0);
        for term in &self.terms {
            // Evidence that tells no roles apart still compares nodes where there is no other.
            let weight = term.score.max(1.0);
            if term.model.add_similarities(self.context(network), subject, weight, &mut sums) {
                total += weight;
            }
        }
        if let Subject::Known(node) = subject {
            sums[node] = 0.0;
        }
        let (mut best, mut least) = (Vec::<(usize, f32)>::new(), 0.0);
        for (node, sum) in sums.into_iter().enumerate() {
            if sum <= least * total {
                continue;
            }
            let parts = self.posteriors[node].into_iter().flat_map(Posterior::parts);
            let shared: f32 = parts.map(|(role, chance)| chance.min(chances[role])).sum();
            let likeness = (sum / total * (1.0 + shared) / 2.0).min(1.0);
            best.insert(best.partition_point(|other| other.1 >= likeness), (node, likeness));
            best.truncate(limit);
            least = best.get(limit - 1).map_or(0.0, |last| last.1);
        }
        best
    }

    /// A known node's probability of each role.
    pub fn chances(&self, node: usize) -> Vec<f32> {
        let mut chances = vec![0.0; self.sizes.len()];
        let parts = self.posteriors[node].into_iter().flat_map(Posterior::parts);
        parts.for_each(|(role, chance)| chances[role] += chance);
        chances
    }

    pub fn heap_bytes(&self) -> usize {
        let terms: usize = self.terms.iter().map(|term| term.model.heap_bytes()).sum();
        let sample: usize = self.sample.iter().map(|(_, readings)| readings.heap_bytes()).sum();
        terms + sample + 12 * self.posteriors.len()
    }

    /// How many times as likely a link is, from a source to a target, as their degrees alone would
    /// make it. It is 1 where either has no landmark.
    pub fn link_lift(&self) -> impl Fn(usize, usize) -> f64 + '_ {
        let factors = self.terms.iter().filter_map(|term| term.model.link_lifts());
        let roles = self.sizes.len();
        let lifts =
            factors.fold(Array2::<f64>::ones((roles, roles)), |lifts, factor| lifts * factor);
        move |source, target| {
            let Some((from, to)) = self.posteriors[source].zip(self.posteriors[target]) else {
                return 1.0;
            };
            let pairs = from.parts().into_iter().flat_map(|from| to.parts().map(|to| (from, to)));
            pairs.map(|((k, one), (l, other))| f64::from(one * other) * lifts[[k, l]]).sum()
        }
    }
}
