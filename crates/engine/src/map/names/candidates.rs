//! The terms that may stand in a group's name, and the choice of the next.

use super::reader::{Draft, Reader};
use super::survey::{Held, Survey, Term};

/// The rest hardly ever win, and each costs a pass over its holders.
const MOST_TRIED: usize = 40;
/// A further term must raise the score by this part.
const LEAST_GAIN: f64 = 0.06;
/// What a lone word counts for beside a phrase, which says more than the members that it fits.
const LONE_WORD: f64 = 0.65;

#[derive(Clone, Copy)]
pub struct Candidate {
    pub held: Held,
    /// From 0 to 1: how well it reads.
    pub form: f64,
    /// A quick guess at its gain.
    pub promise: f64,
}

impl Candidate {
    pub fn new(reader: &Reader<'_>, held: Held) -> Self {
        let ownership = reader.ownership(&held);
        // A word that many siblings use, such as "system", could mean anything. A value means one thing.
        let precision = match reader.survey.term(held.term) {
            Term::Phrase(_) => ownership.sqrt(),
            Term::Value(_) => 1.0,
        };
        let form = legibility(reader.survey, &held) * precision;
        Self { held, form, promise: form * held.weight * ownership }
    }
}

/// From 0 to 1: whether a term is a value or a whole noun phrase.
pub fn legibility(survey: &Survey<'_>, held: &Held) -> f64 {
    match survey.term(held.term) {
        Term::Phrase(_) if held.is_fragment => 0.0,
        Term::Phrase(phrase) => {
            phrase.wholeness() * if phrase.words == 1 { LONE_WORD } else { 1.0 }
        }
        Term::Value(_) => 1.0,
    }
}

/// Keeps the `most` that promise most, in that order.
pub fn by_promise(candidates: &mut Vec<Candidate>, most: usize) {
    candidates.retain(|candidate| candidate.promise > 0.0);
    candidates.sort_by(|a, b| b.promise.total_cmp(&a.promise));
    candidates.truncate(most);
}

/// Hands out the candidates that add most to a draft as it grows.
pub struct Picker<'a> {
    reader: &'a Reader<'a>,
    /// With the gain that each had when last tried, the greatest last.
    left: Vec<(Candidate, f64)>,
}

impl<'a> Picker<'a> {
    /// `candidates` are in the order of [`by_promise`].
    pub fn new(reader: &'a Reader<'a>, candidates: &[Candidate]) -> Self {
        let tried = candidates.iter().take(MOST_TRIED).rev();
        Self { reader, left: tried.map(|&candidate| (candidate, f64::INFINITY)).collect() }
    }

    /// `None` once nothing is worth a further term.
    pub fn next(&mut self, draft: &Draft) -> Option<Candidate> {
        // Gains mostly fall as a draft grows, so one that still leads when tried again is the best.
        loop {
            let (candidate, _) = self.left.pop()?;
            let holders = self.reader.survey.holders(candidate.held.term);
            let gain = candidate.form * self.reader.gain(draft, holders);
            let place = self.left.partition_point(|other| other.1 <= gain);
            if place == self.left.len() {
                return is_worth_a_term(draft, gain).then_some(candidate);
            }
            self.left.insert(place, (candidate, gain));
        }
    }
}

pub fn is_worth_a_term(draft: &Draft, gain: f64) -> bool {
    gain > LEAST_GAIN * draft.score.max(0.0)
}
