//! The measure of a name: how many members would a reader put in the right place by it?
//!
//! The reader takes the most telling of the name's terms that a member has, and is right as often
//! as the siblings' nodes with that term belong to the group. The score is the mean over the
//! members, by prominence, from 0 for a guess to 1. So a term that few members have scores little
//! however rare it is elsewhere, and a second term earns only for members that the first misses.

use super::survey::{Held, Survey, Term};

/// The nats by which any difference must beat chance.
const LEAST_EVIDENCE: f64 = 2.0;
/// A term of fewer members than this must also beat the luckiest of all the terms that were tried.
const COMMON: f64 = 0.1;
/// A further term must raise the score by this part.
const LEAST_GAIN: f64 = 0.12;
/// What a lone word counts for beside a phrase, which says more than the members that it fits.
const LONE_WORD: f64 = 0.8;

/// Tells some of a survey's groups apart.
pub struct Reader<'a> {
    pub survey: &'a Survey<'a>,
    /// The groups compared, but for the empty ones.
    pub among: Vec<usize>,
    /// For each term, its sampled holders and the sum of its weights, by [`Self::mass`].
    totals: Vec<(usize, f64)>,
    nodes: usize,
    total_mass: f64,
    /// The log of the number of terms that could be chosen.
    luck: f64,
}

/// A term that may stand in a group's name.
#[derive(Clone, Copy)]
pub struct Candidate {
    pub held: Held,
    /// What it earns for a member that plainly has it.
    pub worth: f64,
}

impl<'a> Reader<'a> {
    pub fn new(survey: &'a Survey<'a>, among: impl Iterator<Item = usize>) -> Self {
        let among: Vec<usize> = among.filter(|&k| !survey.groups[k].members.is_empty()).collect();
        let totals = vec![(0, 0.0); survey.term_count()];
        let mut reader = Self { survey, among, totals, nodes: 0, total_mass: 0.0, luck: 0.0 };
        for &k in &reader.among {
            let mass = reader.mass(k);
            for held in &survey.groups[k].held {
                let total = &mut reader.totals[held.term as usize];
                *total = (total.0 + held.holders, total.1 + mass * held.weight);
            }
            reader.nodes += survey.groups[k].members.len();
            reader.total_mass += mass;
        }
        reader.luck = (reader.totals.iter().filter(|total| total.0 > 1).count() as f64).ln_1p();
        reader
    }

    /// What a group counts for. By its full size, a large sibling would own every common term.
    pub fn mass(&self, k: usize) -> f64 {
        (self.survey.groups[k].size as f64).sqrt()
    }

    /// How much better than by a guess the reader places a node by something that has `weight` in
    /// group `k`, and `total` in all the groups by their masses.
    pub fn sureness(&self, k: usize, weight: f64, total: f64) -> f64 {
        let (right, guess) = (self.mass(k) * weight / total, self.mass(k) / self.total_mass);
        if self.among.len() > 1 { ((right - guess) / (1.0 - guess)).max(0.0) } else { 0.0 }
    }

    pub fn beats_chance(&self, k: usize, holders: usize, all_holders: usize) -> bool {
        let size = self.survey.groups[k].members.len();
        let log_likelihood = |ones: usize, all: usize| {
            let term = |part: usize| part as f64 * (part.max(1) as f64 / all.max(1) as f64).ln();
            term(ones) + term(all - ones)
        };
        let evidence = log_likelihood(holders, size)
            + log_likelihood(all_holders - holders, self.nodes - size)
            - log_likelihood(all_holders, self.nodes);
        let luck = if holders as f64 >= COMMON * size as f64 { 0.0 } else { self.luck };
        holders > 1
            && holders * self.nodes > all_holders * size
            && evidence >= LEAST_EVIDENCE.max(luck)
    }

    pub fn is_telling(&self, k: usize, held: &Held) -> bool {
        held.holders > 1 && self.beats_chance(k, held.holders, self.totals[held.term as usize].0)
    }

    pub fn candidate(&self, k: usize, held: Held) -> Candidate {
        let form = match self.survey.term(held.term) {
            Term::Phrase(_) if held.is_fragment => 0.0,
            Term::Phrase(phrase) => {
                let phrase = &self.survey.book.phrases[phrase as usize];
                phrase.wholeness().sqrt() * if phrase.words == 1 { LONE_WORD } else { 1.0 }
            }
            Term::Value(_) => 1.0,
        };
        let sureness = self.sureness(k, held.weight, self.totals[held.term as usize].1);
        Candidate { held, worth: form * sureness }
    }
}

/// A list of terms that grows by the one that raises its score most.
pub struct Draft<'a> {
    rows: Vec<(f64, &'a [(u32, f32)])>,
    /// What each member earns so far.
    earned: Vec<f64>,
    pub terms: Vec<u32>,
    pub score: f64,
}

impl<'a> Draft<'a> {
    pub fn new(survey: &'a Survey<'a>, k: usize) -> Self {
        let group = &survey.groups[k];
        let rows = group.members.iter().zip(&group.rows);
        let rows: Vec<_> = rows.map(|(member, row)| (member.weight, row.as_slice())).collect();
        Self { earned: vec![0.0; rows.len()], rows, terms: Vec::new(), score: 0.0 }
    }

    /// Each member that has the term, with its weight and what the term earns for it.
    fn earnings(&self, candidate: Candidate) -> impl Iterator<Item = (usize, f64, f64)> {
        self.rows.iter().enumerate().filter_map(move |(member, &(weight, row))| {
            let at = row.binary_search_by_key(&candidate.held.term, |entry| entry.0).ok()?;
            Some((member, weight, candidate.worth * f64::from(row[at].1)))
        })
    }

    fn gain(&self, candidate: Candidate) -> f64 {
        let gain = |(member, weight, earns): (usize, f64, f64)| {
            weight * (earns - self.earned[member]).max(0.0)
        };
        self.earnings(candidate).map(gain).sum()
    }

    /// The best addition and its gain. `candidates` are in the order of [`by_promise`].
    pub fn best(&self, candidates: &[Candidate]) -> Option<(Candidate, f64)> {
        let mut best: Option<(Candidate, f64)> = None;
        for &candidate in candidates {
            let to_beat = best.map_or(0.0, |best| best.1);
            if promise(&candidate) <= to_beat {
                break;
            }
            let gain = self.gain(candidate);
            if gain > to_beat {
                best = Some((candidate, gain));
            }
        }
        best
    }

    pub fn is_worth_a_term(&self, gain: f64) -> bool {
        gain >= LEAST_GAIN * self.score
    }

    pub fn add(&mut self, candidate: Candidate) {
        self.score += self.gain(candidate);
        for (member, _, earns) in self.earnings(candidate).collect::<Vec<_>>() {
            self.earned[member] = self.earned[member].max(earns);
        }
        self.terms.push(candidate.held.term);
    }
}

/// The most that a term can add to a score.
pub fn promise(candidate: &Candidate) -> f64 {
    candidate.worth * candidate.held.weight
}

pub fn by_promise(candidates: &mut Vec<Candidate>) {
    /// The rest hardly ever win, and each costs a pass over the members.
    const MOST_TRIED: usize = 200;
    candidates.sort_by(|a, b| promise(b).total_cmp(&promise(a)));
    candidates.truncate(MOST_TRIED);
}
