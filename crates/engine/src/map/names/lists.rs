//! The best short list of a group's phrases, and of its values in each column.

use std::collections::BTreeMap;

use foldhash::HashSet;
use netland_network::ColumnKind;

use super::description::{Description, Said, stems};
use super::reader::{Candidate, Draft, Reader, by_promise, promise};
use super::sample::Sampled;
use super::sources::Glossary;
use super::survey::{Held, Term};

const MOST_TERMS: usize = 4;
const LONGEST_LIST: usize = 46;
/// The columns whose best terms are worked out into lists.
const COLUMNS_TRIED: usize = 5;
/// A list ends once it covers this part of the members.
const ENOUGH: f64 = 0.7;
/// Values that score less say no more than a few members' names do.
const LEAST_SCORE: f64 = 0.12;

/// What "etc." leaves of a score.
const PARTIAL: f64 = 0.6;

/// How a kind of term reads.
struct Standard {
    /// What its score is multiplied by, to compare it with other kinds.
    clarity: f64,
    /// A list must cover this part of the members…
    least: f64,
    /// …and ends in "etc." below this part.
    whole: f64,
}

/// A reader also places the members that have other words for the same topic.
const PHRASES: Standard = Standard { clarity: 4.0, least: 0.0, whole: 0.2 };
const VALUES: Standard = Standard { clarity: 1.0, least: 0.3, whole: 0.5 };
/// Codes, and the lack of a flag: whatever needs its column's name.
const CODES: Standard = Standard { clarity: 0.4, least: 0.3, whole: 0.5 };

/// Or a word and its short form, as "async" is of "asynchronous".
fn share_a_word(a: &HashSet<String>, b: &HashSet<String>) -> bool {
    let extends =
        |long: &str, short: &str| long == short || (short.len() > 4 && long.starts_with(short));
    a.iter().any(|a| b.iter().any(|b| extends(a, b) || extends(b, a)))
}

pub struct Lister<'a> {
    pub reader: Reader<'a>,
    pub glossary: &'a Glossary<'a>,
}

impl Lister<'_> {
    /// One for each of the most promising columns.
    pub fn lists(&self, k: usize, said: &Said) -> Vec<Description> {
        let mut columns: BTreeMap<Option<usize>, Vec<Candidate>> = BTreeMap::new();
        let held = self.reader.survey.groups[k].held.iter();
        for &held in held.filter(|held| self.reader.is_telling(k, held)) {
            let candidate = self.reader.candidate(k, held);
            columns.entry(self.column(held.term)).or_default().push(candidate);
        }
        let mut columns: Vec<Vec<Candidate>> = columns.into_values().collect();
        for candidates in &mut columns {
            by_promise(candidates);
            candidates.retain(|candidate| !self.is_said(candidate.held.term, said));
        }
        columns.retain(|candidates| !candidates.is_empty());
        let outlook = |best: &Candidate| self.standard(best.held.term).clarity * promise(best);
        columns.sort_by(|a, b| outlook(&b[0]).total_cmp(&outlook(&a[0])));
        let lists = columns.into_iter().filter_map(|candidates| self.list(k, candidates, said));
        lists.take(COLUMNS_TRIED).collect()
    }

    /// For a group so small that no phrase need come twice: those of its foremost members.
    pub fn phrases_of_few(&self, k: usize, said: &Said) -> Option<Description> {
        /// A phrase must stand for this part of the members' prominence.
        const LEAST_WEIGHT: f64 = 0.04;
        let is_fit = |held: &&Held| {
            held.weight >= LEAST_WEIGHT
                && self.column(held.term).is_none()
                && !self.is_said(held.term, said)
        };
        let held = self.reader.survey.groups[k].held.iter().filter(is_fit);
        let mut candidates: Vec<_> = held.map(|&held| self.reader.candidate(k, held)).collect();
        candidates.retain(|candidate| candidate.worth > 0.5);
        by_promise(&mut candidates);
        self.list(k, candidates, said)
    }

    fn column(&self, term: u32) -> Option<usize> {
        match self.reader.survey.term(term) {
            Term::Phrase(_) => None,
            Term::Value(value) => Some(value.column),
        }
    }

    fn wording(&self, term: u32) -> (String, Option<String>) {
        let survey = self.reader.survey;
        match survey.term(term) {
            Term::Phrase(phrase) => (survey.book.phrases[phrase as usize].spelling.into(), None),
            Term::Value(value) => self.glossary.wording(value),
        }
    }

    fn standard(&self, term: u32) -> &'static Standard {
        match (self.column(term), self.wording(term).1) {
            (None, _) => &PHRASES,
            (_, None) => &VALUES,
            _ => &CODES,
        }
    }

    fn is_said(&self, term: u32, said: &Said) -> bool {
        match self.reader.survey.term(term) {
            Term::Phrase(_) => said.has_phrase(&self.wording(term).0),
            Term::Value(value) => said.has_value(value, self.glossary),
        }
    }

    fn covered(&self, k: usize, terms: &[u32]) -> f64 {
        self.reader.survey.groups[k].fitting(terms).map(|member| member.part).sum()
    }

    /// Whether two members stand far above the rest, and the terms fit neither.
    fn misses_hubs(&self, k: usize, terms: &[u32]) -> bool {
        /// Times the mean prominence.
        const HUB: f64 = 3.0;
        let group = &self.reader.survey.groups[k];
        let own = |member: &Sampled| member.weight / member.part;
        let best_fitted = group.fitting(terms).map(own).fold(HUB, f64::max);
        group.members.iter().filter(|member| own(member) > best_fitted).count() >= 2
    }

    fn has_room(&self, k: usize, draft: &Draft<'_>) -> bool {
        draft.terms.len() < MOST_TERMS && self.covered(k, &draft.terms) < ENOUGH
    }

    fn is_short(&self, draft: &Draft<'_>, with: u32) -> bool {
        let lengths =
            draft.terms.iter().chain([&with]).map(|&it| self.wording(it).0.chars().count());
        lengths.sum::<usize>() <= LONGEST_LIST
    }

    /// A list of categories reads as what the members are. So it starts with the commonest, and
    /// goes on with those of most prominence, whatever the siblings have.
    fn add_categories(&self, k: usize, column: usize, draft: &mut Draft<'_>) {
        let all = self.reader.survey.groups[k].held.iter().copied();
        let mut held: Vec<Held> = all.filter(|it| self.column(it.term) == Some(column)).collect();
        held.sort_by(|a, b| a.weight.total_cmp(&b.weight));
        let mut next = held.iter().copied().max_by(|a, b| a.part.total_cmp(&b.part));
        while let Some(chosen) = next {
            draft.add(self.reader.candidate(k, chosen));
            held.retain(|other| other.term != chosen.term);
            next = held.last().copied().filter(|next| {
                self.has_room(k, draft) && self.is_short(draft, next.term) && next.holders > 1
            });
        }
    }

    fn add_best(&self, k: usize, mut candidates: Vec<Candidate>, draft: &mut Draft<'_>) {
        while let Some((best, gain)) = draft.best(&candidates) {
            if !draft.is_worth_a_term(gain) || !self.has_room(k, draft) {
                break;
            }
            let term = best.held.term;
            candidates.retain(|other| other.held.term != term);
            let words = stems(&self.wording(term).0);
            let echoes = |&other: &u32| {
                self.column(term).is_none() && share_a_word(&stems(&self.wording(other).0), &words)
            };
            if draft.terms.is_empty()
                || self.is_short(draft, term) && !draft.terms.iter().any(echoes)
            {
                draft.add(best);
            }
        }
    }

    /// `candidates` are of one column.
    fn list(&self, k: usize, candidates: Vec<Candidate>, said: &Said) -> Option<Description> {
        let (survey, column) = (self.reader.survey, self.column(candidates.first()?.held.term));
        let mut draft = Draft::new(survey, k);
        match column.map(|at| (at, survey.sources.network.columns[at].kind())) {
            Some((column, ColumnKind::Categorical)) => self.add_categories(k, column, &mut draft),
            _ => self.add_best(k, candidates, &mut draft),
        }
        draft.terms.first().filter(|&&first| !self.is_said(first, said))?;
        let (standard, own) = (self.standard(*draft.terms.first()?), self.covered(k, &draft.terms));
        let is_partial = own < standard.whole;
        let is_rival = |&l: &usize| l != k && self.covered(l, &draft.terms) > 0.5;
        // One value that most members have is worth saying, even if it takes brackets to tell.
        let is_one_value = draft.terms.len() == 1 && own >= ENOUGH;
        let serves = own >= standard.least
            && (column.is_none() || is_one_value || draft.score >= LEAST_SCORE);
        serves.then(|| Description {
            column,
            heading: draft.terms.iter().find_map(|&term| self.wording(term).1),
            terms: draft.terms.iter().map(|&term| self.wording(term).0).collect(),
            is_partial,
            misses_hubs: self.misses_hubs(k, &draft.terms),
            rivals: self.reader.among.iter().copied().filter(is_rival).collect(),
            score: standard.clarity * draft.score * if is_partial { PARTIAL } else { 1.0 },
        })
    }
}
