//! The model's clues, in words.

use serde::Serialize;
use utoipa::ToSchema;

use crate::answer_guard;
use crate::map::MappedNetwork;
use crate::model::{Clue, Subject};
use crate::wording::isolated;

/// A table may have thousands of columns.
const MOST_REASONS: usize = 20;
/// Evidence that shifts the odds by less than about 5% is not worth a line.
const LEAST_NATS: f32 = 0.05;

#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct Reason {
    /// A name from `fit.evidence`, such as a column's.
    pub evidence: String,
    pub text: String,
    /// The log-odds that it gives the node's landmark over the runner-up; negative for a reason against.
    pub nats: f32,
}

/// The evidence between a node's landmark and the runner-up.
pub struct Case<'a> {
    pub runner_up: Option<usize>,
    /// The two landmarks' names, in quotes.
    sides: [String; 2],
    /// Each one's name, its nats, and what it is as a clause.
    facts: Vec<(&'a str, f32, String)>,
}

fn quoted_names(mapped: &MappedNetwork<'_>) -> Vec<String> {
    mapped.view.landmarks.iter().map(|mark| format!("“{}”", isolated(&mark.name))).collect()
}

/// A clause starts with a word of ours, and never with a user's.
fn capitalised(mut text: String) -> String {
    text[..1].make_ascii_uppercase();
    answer_guard::count_bytes(text.len());
    text
}

impl<'a> Case<'a> {
    pub fn new(
        mapped: &'a MappedNetwork<'_>,
        subject: Subject<'_>,
        landmark: Option<usize>,
    ) -> Self {
        let (model, network) = (mapped.model(), mapped.network);
        let runner_up = landmark.and_then(|own| model.runner_up(network, subject, own));
        let Some(roles) = landmark.zip(runner_up).map(<[usize; 2]>::from) else {
            return Self { runner_up, sides: Default::default(), facts: Vec::new() };
        };
        let (clues, names) = (model.clues(network, subject, roles), quoted_names(mapped));
        let fact = |clue: &Clue| {
            (model.name(clue), clue.nats, model.describe(network, subject, clue, &names))
        };
        let told = clues.iter().take(MOST_REASONS).filter(|clue| clue.nats.abs() >= LEAST_NATS);
        Self {
            runner_up,
            sides: roles.map(|role| names[role].clone()),
            facts: told.map(fact).collect(),
        }
    }

    /// For a sentence: at most two facts for the landmark and two against, each a fair part of the strongest.
    pub fn main_facts(&self) -> [Vec<&str>; 2] {
        let least = self.facts.first().map_or(0.0, |strongest| strongest.1.abs() / 4.0);
        [1.0, -1.0].map(|sign: f32| {
            let facts = self.facts.iter().filter(|fact| sign * fact.1 >= least);
            facts.take(2).map(|fact| fact.2.as_str()).collect()
        })
    }

    pub fn reasons(&self) -> Vec<Reason> {
        let reason = |(name, nats, fact): &(&str, f32, String)| {
            let [favoured, other] =
                [*nats < 0.0, *nats > 0.0].map(|side| &self.sides[usize::from(side)]);
            let text =
                capitalised(format!("{fact}, which is more usual in {favoured} than in {other}."));
            answer_guard::count_bytes(name.len());
            Reason { evidence: (*name).into(), text, nats: *nats }
        };
        self.facts.iter().map(reason).collect()
    }
}

/// What speaks most against a node's place: in its columns, in its links, or with `None` in either.
pub fn objection(
    mapped: &MappedNetwork<'_>,
    node: usize,
    of_columns: Option<bool>,
) -> Option<String> {
    let (model, network, names) = (mapped.model(), mapped.network, quoted_names(mapped));
    let clues = model.objections(network, node, &mapped.place(node));
    let is_wanted =
        |clue: &&Clue| of_columns.is_none_or(|wanted| wanted == model.is_of_column(clue));
    let clue = clues.iter().find(is_wanted).filter(|clue| clue.nats <= -LEAST_NATS)?;
    let fact = model.describe(network, Subject::Known(node), clue, &names);
    Some(capitalised(format!("{fact}, which is unusual in {}.", names[mapped.landmark_of(node)?])))
}
