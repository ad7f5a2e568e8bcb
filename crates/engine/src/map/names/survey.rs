//! The phrases and values that the sampled members of each group have.

use std::ops::Range;

use foldhash::HashMap;
use netland_network::Cells;

use super::phrases::{Phrase, Phrasebook};
use super::sample::{Sampled, sample};
use super::sources::{Sources, Value, each_code};

/// The words that are read of one node's texts.
const MOST_WORDS: usize = 250;
/// The shortest text is a node's title, as far as this word.
const TITLE_WORDS: usize = 8;
/// What a phrase counts for outside the title.
const BODY: f32 = 0.3;
/// A phrase is half of a longer one if this part of its holders have that.
const FRAGMENT: f64 = 0.7;

/// Something that a name can say of a node.
#[derive(Clone, Copy)]
pub enum Term<'a> {
    Phrase(&'a Phrase<'a>),
    Value(Value),
}

/// A member that has a term.
#[derive(Clone, Copy, Default)]
pub struct Holder {
    /// Its place among the survey's members.
    pub member: u32,
    /// From 0 to 1: how plainly the term stands there.
    pub plainness: f32,
}

/// A term within one group.
#[derive(Clone, Copy, Default)]
pub struct Held {
    pub term: u32,
    /// In the sample.
    pub holders: usize,
    /// The holders' part of the members.
    pub part: f64,
    /// Their part of the members' prominence.
    pub weight: f64,
    pub is_fragment: bool,
}

pub struct Group {
    pub size: usize,
    /// Of all its members together.
    pub prominence: f64,
    /// Among the survey's.
    pub members: Range<usize>,
    /// In the order of the terms.
    pub held: Vec<Held>,
}

impl Group {
    pub fn find(&self, term: u32) -> Option<&Held> {
        self.held.binary_search_by_key(&term, |held| held.term).ok().map(|at| &self.held[at])
    }
}

/// Terms are numbered with the phrases first, and then the values.
pub struct Survey<'a> {
    pub sources: &'a Sources<'a>,
    book: Phrasebook<'a>,
    values: Vec<Value>,
    pub members: Vec<Sampled>,
    pub groups: Vec<Group>,
    /// By term, and then by member.
    holders: Vec<Holder>,
    /// Where each term's holders start, and where the last one's end.
    starts: Vec<usize>,
}

impl<'a> Survey<'a> {
    pub fn new(sources: &'a Sources<'a>, groups: &[Vec<u32>]) -> Self {
        let mut survey = Self {
            sources,
            book: Phrasebook::default(),
            values: Vec::new(),
            members: Vec::new(),
            groups: Vec::new(),
            holders: Vec::new(),
            starts: Vec::new(),
        };
        for (k, nodes) in groups.iter().enumerate() {
            let first = survey.members.len();
            let (drawn, prominence) = sample(&sources.network.graph, groups, k);
            survey.members.extend(drawn);
            let members = first..survey.members.len();
            survey.groups.push(Group { size: nodes.len(), prominence, members, held: Vec::new() });
        }
        let mut found = Vec::new();
        survey.read_phrases(&mut found);
        sources.cells().for_each(|(column, cells)| survey.read_values(column, cells, &mut found));
        survey.index(found);
        survey.tally();
        survey
    }

    pub fn term_count(&self) -> usize {
        self.book.phrases.len() + self.values.len()
    }

    pub fn term(&self, term: u32) -> Term<'_> {
        match (term as usize).checked_sub(self.book.phrases.len()) {
            Some(at) => Term::Value(self.values[at]),
            None => Term::Phrase(&self.book.phrases[term as usize]),
        }
    }

    pub fn column(&self, term: u32) -> usize {
        match self.term(term) {
            Term::Phrase(phrase) => phrase.column,
            Term::Value(value) => value.column,
        }
    }

    pub fn holders(&self, term: u32) -> &[Holder] {
        &self.holders[self.starts[term as usize]..self.starts[term as usize + 1]]
    }

    pub fn members_of(&self, k: usize) -> &[Sampled] {
        &self.members[self.groups[k].members.clone()]
    }

    fn read_phrases(&mut self, found: &mut Vec<(u32, Holder)>) {
        // By phrase: the last member that had it. A title is read first, so a first use is the plainest.
        let mut last = Vec::new();
        for (sampled, member) in self.members.iter().zip(0..) {
            let mut left = MOST_WORDS;
            for (rank, prose) in self.sources.prose.iter().enumerate() {
                left -= self.book.read(prose, sampled.node as usize, left, |phrase, place| {
                    last.resize(last.len().max(phrase as usize + 1), u32::MAX);
                    if std::mem::replace(&mut last[phrase as usize], member) != member {
                        let plainness = if rank == 0 && place < TITLE_WORDS { 1.0 } else { BODY };
                        found.push((phrase, Holder { member, plainness }));
                    }
                });
            }
        }
    }

    fn read_values(&mut self, column: usize, cells: &Cells, found: &mut Vec<(u32, Holder)>) {
        // Lacking a rare flag says nothing, and would cost a term for nearly every cell.
        let members = &self.members;
        let is_rare_flag = matches!(cells, Cells::Binary(flags)
            if 5 * members.iter().filter(|at| flags[at.node as usize] == Some(true)).count() < members.len());
        let mut numbers: HashMap<u32, u32> = HashMap::default();
        for (sampled, member) in members.iter().zip(0..) {
            each_code(cells, sampled.node as usize, |code| {
                if code > 0 || !is_rare_flag {
                    let term = *numbers.entry(code).or_insert_with(|| {
                        self.values.push(Value { column, code });
                        (self.book.phrases.len() + self.values.len() - 1) as u32
                    });
                    found.push((term, Holder { member, plainness: 1.0 }));
                }
            });
        }
    }

    fn index(&mut self, found: Vec<(u32, Holder)>) {
        self.starts = vec![0; self.term_count() + 1];
        found.iter().for_each(|&(term, _)| self.starts[term as usize] += 1);
        (1..self.starts.len()).for_each(|term| self.starts[term] += self.starts[term - 1]);
        self.holders = vec![Holder::default(); found.len()];
        for (term, holder) in found.into_iter().rev() {
            self.starts[term as usize] -= 1;
            self.holders[self.starts[term as usize]] = holder;
        }
    }

    fn tally(&mut self) {
        for (span, term) in self.starts.windows(2).zip(0..) {
            for holder in &self.holders[span[0]..span[1]] {
                let member = &self.members[holder.member as usize];
                let all = &mut self.groups[member.group].held;
                if all.last().is_none_or(|held| held.term != term) {
                    all.push(Held { term, ..Held::default() });
                }
                if let Some(held) = all.last_mut() {
                    held.holders += 1;
                    held.part += member.part;
                    held.weight += member.weight;
                }
            }
        }
        let mut places = vec![0; self.book.phrases.len()];
        for group in &mut self.groups {
            mark_fragments(&mut group.held, &self.book, &mut places);
        }
    }
}

/// `places` is room for where each phrase stands in `held`.
fn mark_fragments(held: &mut [Held], book: &Phrasebook<'_>, places: &mut [u32]) {
    for at in 0..held.len() {
        let Held { term, holders, .. } = held[at];
        let Some(phrase) = book.phrases.get(term as usize) else { break };
        // A phrase's parts were numbered before it.
        places[term as usize] = at as u32;
        for part in phrase.parts.into_iter().flatten() {
            let place = places[part as usize] as usize;
            if let Some(part) = held.get_mut(place).filter(|other| other.term == part) {
                part.is_fragment |= holders as f64 >= FRAGMENT * part.holders as f64;
            }
        }
    }
}
