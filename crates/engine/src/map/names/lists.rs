//! The best short list of a group's phrases or values in each column.

use std::collections::BTreeMap;

use foldhash::HashSet;
use netland_network::ColumnKind;

use super::candidates::{Candidate, Picker, by_promise, is_worth_a_term, legibility};
use super::description::{Description, Said, stems};
use super::glossary::{Glossary, Wording};
use super::reader::{Draft, Reader};
use super::sample::Sampled;
use super::survey::{Held, Term};

const MOST_TERMS: usize = 4;
const LONGEST_LIST: usize = 46;
/// The columns whose best terms are worked out into lists.
const COLUMNS_TRIED: usize = 5;
/// A list that covers this part of the members says what they are.
const ENOUGH: f64 = 0.7;
/// Values that score less say no more than a few members' names do.
const LEAST_SCORE: f64 = 0.03;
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
const TITLES: Standard = Standard { clarity: 6.0, least: 0.0, whole: 0.2 };
const BODY: Standard = Standard { clarity: 1.0, ..TITLES };
const VALUES: Standard = Standard { clarity: 1.0, least: 0.2, whole: 0.5 };
/// Codes, and the lack of a flag.
const CODES: Standard = Standard { clarity: 0.4, ..VALUES };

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
    /// The terms that set a group apart, in each of the most promising columns.
    pub fn candidates(&self, k: usize, said: &Said) -> Vec<Vec<Candidate>> {
        /// Wording a term takes time, so only these are checked against what was said.
        const MOST_WORDED: usize = 100;
        /// In a small group no phrase of the titles need come twice, so one with this part of its prominence will do.
        const LEAST_WEIGHT: f64 = 0.04;
        let survey = self.reader.survey;
        let is_wanted = |held: &&Held| {
            self.reader.is_telling(k, held)
                || (held.weight >= LEAST_WEIGHT
                    && Some(survey.column(held.term)) == survey.sources.title()
                    && self.reader.ownership(held) > 0.5)
        };
        let mut columns: BTreeMap<usize, Vec<Candidate>> = BTreeMap::new();
        for &held in survey.groups[k].held.iter().filter(is_wanted) {
            let candidate = Candidate::new(&self.reader, held);
            columns.entry(survey.column(held.term)).or_default().push(candidate);
        }
        let mut columns: Vec<Vec<Candidate>> = columns.into_values().collect();
        for candidates in &mut columns {
            by_promise(candidates, MOST_WORDED);
            candidates.retain(|candidate| !self.is_said(candidate.held.term, said));
        }
        columns.retain(|candidates| !candidates.is_empty());
        let outlook = |best: &Candidate| self.standard(best.held.term).clarity * best.promise;
        columns.sort_by(|a, b| outlook(&b[0]).total_cmp(&outlook(&a[0])));
        columns.truncate(COLUMNS_TRIED);
        columns
    }

    /// One for each column of `candidates` that makes a name.
    pub fn lists(&self, k: usize, candidates: &[Vec<Candidate>], said: &Said) -> Vec<Description> {
        candidates.iter().filter_map(|candidates| self.list(k, candidates, said)).collect()
    }

    /// What the members are by a column of categories or text, whatever the siblings are.
    pub fn commonest(&self, k: usize, column: usize) -> Option<Description> {
        let mut draft = self.reader.draft(k);
        if self.kind(column) == ColumnKind::Text {
            let worth = |held: &Held| legibility(self.reader.survey, held) * held.weight;
            let best = self.held_in(k, column).max_by(|a, b| worth(a).total_cmp(&worth(b)))?;
            self.reader.add(&mut draft, best.term, 1.0);
        } else {
            self.add_categories(column, &mut draft);
        }
        self.describe(draft)
    }

    fn held_in(&self, k: usize, column: usize) -> impl Iterator<Item = Held> {
        let survey = self.reader.survey;
        survey.groups[k].held.iter().copied().filter(move |it| survey.column(it.term) == column)
    }

    fn kind(&self, column: usize) -> ColumnKind {
        self.reader.survey.sources.network.columns[column].kind()
    }

    fn is_phrase(&self, term: u32) -> bool {
        matches!(self.reader.survey.term(term), Term::Phrase(_))
    }

    fn wording(&self, term: u32) -> Wording {
        match self.reader.survey.term(term) {
            Term::Phrase(phrase) => Wording { text: phrase.spelling.into(), ..Wording::default() },
            Term::Value(value) => self.glossary.wording(value),
        }
    }

    fn standard(&self, term: u32) -> Standard {
        let survey = self.reader.survey;
        match survey.term(term) {
            Term::Phrase(phrase) if Some(phrase.column) == survey.sources.title() => TITLES,
            Term::Phrase(_) => BODY,
            Term::Value(value) if self.glossary.wording(value).is_code => CODES,
            Term::Value(_) => VALUES,
        }
    }

    fn is_said(&self, term: u32, said: &Said) -> bool {
        match self.reader.survey.term(term) {
            Term::Phrase(phrase) => said.has_phrase(phrase.spelling),
            Term::Value(value) => said.has_value(value, self.glossary),
        }
    }

    /// The members of group `k` that have any of the terms.
    fn fitting(&self, k: usize, draft: &Draft) -> impl Iterator<Item = &Sampled> {
        let survey = self.reader.survey;
        let fitting = survey.groups[k].members.clone().filter(|&at| draft.fits[at] > 0.0);
        fitting.map(|at| &survey.members[at])
    }

    fn covered(&self, k: usize, draft: &Draft) -> f64 {
        self.fitting(k, draft).map(|member| member.part).sum()
    }

    /// Whether two members stand far above the rest, and the terms fit neither.
    fn misses_hubs(&self, draft: &Draft) -> bool {
        /// Times the mean prominence.
        const HUB: f64 = 3.0;
        let own = |member: &Sampled| member.weight / member.part;
        let best_fitted = self.fitting(draft.group, draft).map(own).fold(HUB, f64::max);
        let members = self.reader.survey.members_of(draft.group).iter();
        members.filter(|member| own(member) > best_fitted).count() >= 2
    }

    fn has_room(&self, draft: &Draft, term: u32) -> bool {
        let lengths =
            draft.terms.iter().chain([&term]).map(|&it| self.wording(it).text.chars().count());
        draft.terms.is_empty()
            || (draft.terms.len() < MOST_TERMS && lengths.sum::<usize>() <= LONGEST_LIST)
    }

    /// A list of categories reads as what the members are. So it starts with the commonest, and
    /// skips none of more prominence than the next, whatever the siblings have.
    fn add_categories(&self, column: usize, draft: &mut Draft) {
        let mut held: Vec<Held> = self.held_in(draft.group, column).collect();
        held.sort_by(|a, b| a.weight.total_cmp(&b.weight));
        let mut next = held.iter().copied().max_by(|a, b| a.part.total_cmp(&b.part));
        while let Some(chosen) = next {
            self.reader.add(draft, chosen.term, 1.0);
            held.retain(|other| other.term != chosen.term);
            next = held.last().copied().filter(|next| {
                let gain = || self.reader.gain(draft, self.reader.survey.holders(next.term));
                self.has_room(draft, next.term)
                    && (self.covered(draft.group, draft) < ENOUGH
                        || (self.reader.is_telling(draft.group, next)
                            && is_worth_a_term(draft, gain())))
            });
        }
    }

    fn add(&self, draft: &mut Draft, Candidate { held, form, .. }: Candidate) {
        /// What is left of the score of a term that may be there by chance.
        const BY_CHANCE: f64 = 0.25;
        let trust = if self.reader.is_telling(draft.group, &held) { 1.0 } else { BY_CHANCE };
        self.reader.add(draft, held.term, form * trust);
    }

    fn add_best(&self, candidates: &[Candidate], draft: &mut Draft) {
        let mut picker = Picker::new(&self.reader, candidates);
        while draft.terms.len() < MOST_TERMS
            && let Some(best) = picker.next(draft)
        {
            let term = best.held.term;
            let words = stems(&self.wording(term).text);
            let echoes = |&other: &u32| share_a_word(&stems(&self.wording(other).text), &words);
            if self.has_room(draft, term)
                && !(self.is_phrase(term) && draft.terms.iter().any(echoes))
            {
                self.add(draft, best);
            }
        }
    }

    /// `candidates` are of one column.
    fn list(&self, k: usize, candidates: &[Candidate], said: &Said) -> Option<Description> {
        let first = candidates.first()?;
        let (column, mut draft) =
            (self.reader.survey.column(first.held.term), self.reader.draft(k));
        match self.kind(column) {
            ColumnKind::Categorical => self.add_categories(column, &mut draft),
            _ => self.add_best(candidates, &mut draft),
        }
        if draft.terms.is_empty() {
            self.add(&mut draft, *first);
        }
        let (term, own) = (draft.terms[0], self.covered(k, &draft));
        // One value that most members have is worth saying, even if it takes brackets to tell.
        let is_one_value = draft.terms.len() == 1 && own >= ENOUGH;
        let serves = own >= self.standard(term).least
            && !self.is_said(term, said)
            && (self.is_phrase(term) || is_one_value || draft.score >= LEAST_SCORE);
        self.describe(draft).filter(|_| serves)
    }

    fn describe(&self, draft: Draft) -> Option<Description> {
        let (&first, k) = (draft.terms.first()?, draft.group);
        let standard = self.standard(first);
        let is_partial = self.covered(k, &draft) < standard.whole;
        let is_rival = |&l: &usize| l != k && self.covered(l, &draft) > 0.5;
        Some(Description {
            column: self.reader.survey.column(first),
            within: None,
            is_wide: false,
            heading: draft.terms.iter().find_map(|&term| self.wording(term).heading),
            texts: draft.terms.iter().map(|&term| self.wording(term).text).collect(),
            is_partial,
            misses_hubs: self.misses_hubs(&draft),
            rivals: self.reader.among.iter().copied().filter(is_rival).collect(),
            score: standard.clarity * draft.score.max(0.0) * if is_partial { PARTIAL } else { 1.0 },
            terms: draft.terms,
        })
    }
}
