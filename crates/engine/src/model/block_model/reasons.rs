//! What a node's evidence says for and against its landmark.

use std::collections::BTreeMap;

use netland_network::Network;

use super::calibration::discount;
use super::{BlockModel, Subject};

/// A role that is ruled out, or as good as, counts as this likely. That keeps the figures finite.
const LEAST_LIKELIHOOD: f32 = 1e-30;

/// The evidence under one name.
pub struct Clue {
    /// The log-odds that it gives the one side over the other.
    pub nats: f32,
    name: usize,
    /// Those that argue the same way as the whole, the most telling first.
    items: Vec<u32>,
}

/// How well a node's evidence suits a place on the map, in nats over how well it suits any node.
#[derive(Clone, Copy, Default)]
pub struct Support {
    pub total: f32,
    /// What speaks against the place, from the links and from the columns. Evidence that suits it
    /// counts as 0 here, so that it cannot hide other evidence that does not.
    pub surprises: [f32; 2],
}

/// The log of how much likelier an observation is under one mix of the roles than under another.
fn log_odds(likelihoods: &[f32], [one, other]: [&[f32]; 2]) -> f32 {
    let under =
        |mix: &[f32]| mix.iter().zip(likelihoods).map(|(part, own)| part * own).sum::<f32>();
    (under(one).max(LEAST_LIKELIHOOD) / under(other).max(LEAST_LIKELIHOOD)).ln()
}

impl BlockModel {
    /// The role beside `landmark` that the subject's evidence favours most.
    pub fn runner_up(
        &self,
        network: &Network,
        subject: Subject<'_>,
        landmark: usize,
    ) -> Option<usize> {
        let readings = self.read(network, subject, |_| 1.0);
        let logs = readings.sum(&readings.known()).0;
        let log = |role: usize| logs[role] + self.sizes[role].ln();
        let others = (0..logs.len()).filter(|&role| role != landmark && self.sizes[role] > 0.0);
        others.max_by(|&a, &b| log(a).total_cmp(&log(b)))
    }

    /// `factor` is given a name and the number of its observations.
    fn clues_between(
        &self,
        network: &Network,
        subject: Subject<'_>,
        mixes: [&[f32]; 2],
        factor: impl Fn(usize, f32) -> f32,
    ) -> Vec<Clue> {
        let mut names = BTreeMap::<usize, (f32, BTreeMap<u32, f32>)>::new();
        self.observe(network, subject, |name, term, seen| {
            let (count, items) = names.entry(name).or_default();
            *count += 1.0;
            *items.entry(seen.item).or_default() +=
                self.terms[term].weight * log_odds(seen.likelihoods, mixes);
        });
        let clue = |(name, (count, items)): (usize, (f32, BTreeMap<u32, f32>))| {
            let nats: f32 = items.values().sum();
            let mut items: Vec<_> = items.into_iter().filter(|item| item.1 * nats > 0.0).collect();
            items.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
            // Beside the most telling, one that says under a quarter as much is not worth naming.
            let telling = items.iter().take_while(|item| item.1 / items[0].1 >= 0.25);
            let items: Vec<u32> = telling.map(|item| item.0).collect();
            (!items.is_empty()).then(|| Clue { nats: nats * factor(name, count), name, items })
        };
        let mut clues: Vec<Clue> = names.into_iter().filter_map(clue).collect();
        clues.sort_by(|a, b| b.nats.abs().total_cmp(&a.nats.abs()));
        clues
    }

    /// What speaks for one role and what for the other, as the search weighed it; the strongest first.
    pub fn clues(&self, network: &Network, subject: Subject<'_>, roles: [usize; 2]) -> Vec<Clue> {
        let pure = |role| (0..self.sizes.len()).map(|k| f32::from(k == role)).collect::<Vec<_>>();
        self.clues_between(network, subject, [&pure(roles[0]), &pure(roles[1])], |_, _| 1.0)
    }

    /// `place` is a mix of the roles. Observations are discounted as they repeat each other, or else
    /// the nodes that have most of them would always stand out.
    pub fn support(&self, network: &Network, node: usize, place: &[f32]) -> Support {
        let mut sums = vec![(0.0, 0.0); self.names.len()];
        self.observe(network, Subject::Known(node), |name, _, seen| {
            let (count, sum) = &mut sums[name];
            *count += 1.0;
            *sum += log_odds(seen.likelihoods, [place, &self.sizes]);
        });
        let mut support = Support::default();
        for (name, (count, sum)) in sums.into_iter().enumerate() {
            let term = &self.terms[self.names[name].0];
            let nats = term.weight * sum * discount(count, self.correlations[name]);
            support.total += nats;
            support.surprises[usize::from(term.kind.is_column())] -= nats.min(0.0);
        }
        support
    }

    /// The clues behind [`Support::surprises`], the strongest first.
    pub fn objections(&self, network: &Network, node: usize, place: &[f32]) -> Vec<Clue> {
        let factor = |name: usize, count| discount(count, self.correlations[name]);
        let mut clues =
            self.clues_between(network, Subject::Known(node), [place, &self.sizes], factor);
        clues.retain(|clue| clue.nats < 0.0);
        clues
    }

    /// As `fit.evidence` has it.
    pub fn name(&self, clue: &Clue) -> &str {
        let (term, name) = self.names[clue.name];
        &self.terms[term].model.names()[name]
    }

    pub fn is_of_column(&self, clue: &Clue) -> bool {
        self.terms[self.names[clue.name].0].kind.is_column()
    }

    /// A clause such as "its age is 40". `landmarks` are their names, in quotes.
    pub fn describe(
        &self,
        network: &Network,
        subject: Subject<'_>,
        clue: &Clue,
        landmarks: &[String],
    ) -> String {
        let (term, name) = self.names[clue.name];
        let context = self.context(network);
        self.terms[term].model.describe(context, subject, name, &clue.items, landmarks)
    }
}
