//! The phrases and values that the sampled members of each group have.

use foldhash::HashMap;
use netland_network::Cells;

use super::phrases::Phrasebook;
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
pub enum Term {
    /// Its number in the phrasebook.
    Phrase(u32),
    Value(Value),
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
    pub members: Vec<Sampled>,
    /// Each member's terms in order, with how plainly each stands there, from 0 to 1.
    pub rows: Vec<Vec<(u32, f32)>>,
    /// In the order of the terms.
    pub held: Vec<Held>,
}

impl Group {
    pub fn find(&self, term: u32) -> Option<&Held> {
        self.held.binary_search_by_key(&term, |held| held.term).ok().map(|at| &self.held[at])
    }

    /// The members that have any of the terms.
    pub fn fitting(&self, terms: &[u32]) -> impl Iterator<Item = &Sampled> {
        let fits = |row: &[(u32, f32)]| {
            terms.iter().any(|term| row.binary_search_by_key(term, |entry| entry.0).is_ok())
        };
        self.members.iter().zip(&self.rows).filter(move |(_, row)| fits(row)).map(|pair| pair.0)
    }
}

/// Terms are numbered with the phrases first, and then the values.
pub struct Survey<'a> {
    pub sources: &'a Sources<'a>,
    pub book: Phrasebook<'a>,
    values: Vec<Value>,
    pub groups: Vec<Group>,
}

impl<'a> Survey<'a> {
    pub fn new(sources: &'a Sources<'a>, groups: &[Vec<u32>]) -> Self {
        let mut survey =
            Self { sources, book: Phrasebook::default(), values: Vec::new(), groups: Vec::new() };
        for nodes in groups {
            let members = sample(&sources.network.graph, nodes, groups.len());
            let rows = members.iter().map(|member| survey.phrases_of(member.node)).collect();
            survey.groups.push(Group { size: nodes.len(), members, rows, held: Vec::new() });
        }
        sources.cells().for_each(|(column, cells)| survey.read_values(column, cells));
        let mut places = vec![0; survey.term_count()];
        for group in &mut survey.groups {
            tally(group, &mut places);
            mark_fragments(&mut group.held, &survey.book, &places);
        }
        survey
    }

    pub fn term_count(&self) -> usize {
        self.book.phrases.len() + self.values.len()
    }

    pub fn term(&self, term: u32) -> Term {
        let value = (term as usize).checked_sub(self.book.phrases.len());
        value.map_or(Term::Phrase(term), |at| Term::Value(self.values[at]))
    }

    fn phrases_of(&mut self, node: u32) -> Vec<(u32, f32)> {
        let (mut row, mut left) = (Vec::new(), MOST_WORDS);
        for (rank, texts) in self.sources.texts.iter().enumerate() {
            left -= self.book.read(texts.get(node as usize), left, |phrase, place| {
                row.push((phrase, if rank == 0 && place < TITLE_WORDS { 1.0 } else { BODY }));
            });
        }
        row
    }

    fn read_values(&mut self, column: usize, cells: &Cells) {
        // Lacking a rare flag says nothing, and would cost a term for nearly every cell.
        let members = || self.groups.iter().flat_map(|group| &group.members);
        let is_rare_flag = matches!(cells, Cells::Binary(flags)
            if 5 * members().filter(|at| flags[at.node as usize] == Some(true)).count() < members().count());
        let mut numbers: HashMap<u32, u32> = HashMap::default();
        for group in &mut self.groups {
            for (member, row) in group.members.iter().zip(&mut group.rows) {
                each_code(cells, member.node as usize, |code| {
                    if code > 0 || !is_rare_flag {
                        let term = *numbers.entry(code).or_insert_with(|| {
                            self.values.push(Value { column, code });
                            (self.book.phrases.len() + self.values.len() - 1) as u32
                        });
                        row.push((term, 1.0));
                    }
                });
            }
        }
    }
}

/// Leaves in `places` where each of the group's terms stands in its `held`.
fn tally(group: &mut Group, places: &mut [u32]) {
    for row in &mut group.rows {
        row.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)));
        row.dedup_by_key(|entry| entry.0);
    }
    let mut terms: Vec<u32> = group.rows.iter().flatten().map(|entry| entry.0).collect();
    terms.sort_unstable();
    terms.dedup();
    terms.iter().zip(0..).for_each(|(&term, place)| places[term as usize] = place);
    group.held = terms.into_iter().map(|term| Held { term, ..Held::default() }).collect();
    for (member, row) in group.members.iter().zip(&group.rows) {
        for &(term, _) in row {
            let held = &mut group.held[places[term as usize] as usize];
            held.holders += 1;
            held.part += member.part;
            held.weight += member.weight;
        }
    }
}

fn mark_fragments(held: &mut [Held], book: &Phrasebook<'_>, places: &[u32]) {
    for at in 0..held.len() {
        let Held { term, holders, .. } = held[at];
        let Some(phrase) = book.phrases.get(term as usize) else { break };
        for part in phrase.parts.into_iter().flatten() {
            let place = places[part as usize] as usize;
            if let Some(part) = held.get_mut(place).filter(|other| other.term == part) {
                part.is_fragment |= holders as f64 >= FRAGMENT * part.holders as f64;
            }
        }
    }
}
