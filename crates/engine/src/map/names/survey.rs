//! The words, values and flags that the sampled members of each group have.

use std::borrow::Cow;

use foldhash::{HashMap, HashSet};
use netland_network::{Cells, Column, MISSING, NodeIds, Texts, each_word, fold_case};

use super::LONGEST_VALUE;
use super::contrast::Contrast;
use super::ranges::Numbers;
use crate::map::wording::shorten;

/// Stands after each text in a member's marks, so that no phrase spans two.
pub const BREAK: u32 = u32::MAX;
/// Values that mean nothing without their column.
const VAGUE: &str = "all any average bad both default false full good high large long low medium \
    middle mixed new none normal null old optional other others partial short small standard true \
    unknown yes";

/// Where names may come from.
pub struct Sources<'a> {
    pub columns: Vec<&'a Column>,
    /// Set where ids stand in for labels.
    pub ids: Option<&'a NodeIds>,
    /// The user asked for these, so a common value serves even if it sets nothing apart.
    pub chosen: bool,
}

impl<'a> Sources<'a> {
    pub fn texts(&self, node: usize) -> impl Iterator<Item = &'a str> {
        let cells = self.columns.iter().filter_map(move |column| match &column.cells {
            Cells::Text(texts) => Some(texts.get(node)),
            _ => None,
        });
        cells.chain(self.ids.map(|ids| ids.get(node)))
    }

    fn vocabulary(&self, column: usize) -> Option<&'a Texts> {
        match &self.columns[column].cells {
            Cells::Categorical { vocabulary, .. } | Cells::MultiValued { vocabulary, .. } => {
                Some(vocabulary)
            }
            _ => None,
        }
    }
}

/// Something that a node may have. A column is an index into [`Sources::columns`].
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Mark<'a> {
    Word(Cow<'a, str>),
    Category { column: usize, code: u32 },
    Tag { column: usize, code: u32 },
    Flag { column: usize, state: bool },
}

impl Mark<'_> {
    /// `None` for a word, whichever text it is from.
    pub fn column(&self) -> Option<usize> {
        match *self {
            Self::Word(_) => None,
            Self::Category { column, .. }
            | Self::Tag { column, .. }
            | Self::Flag { column, .. } => Some(column),
        }
    }
}

/// One group's sample. Marks are numbered as in [`Survey::marks`].
pub struct Members {
    pub nodes: Vec<u32>,
    /// Each member's marks, with its words in their order.
    pub rows: Vec<Vec<u32>>,
    /// Each mark that occurs, and the number of members that have it.
    pub holders: Vec<(u32, usize)>,
}

/// How many of the rows hold each mark, in the order of the marks.
pub fn count_holders<'r>(rows: impl Iterator<Item = &'r Vec<u32>>) -> Vec<(u32, usize)> {
    let mut counts: HashMap<u32, (usize, usize)> = HashMap::default();
    for (place, row) in rows.enumerate() {
        for &mark in row.iter().filter(|&&mark| mark != BREAK) {
            let (count, last_place) = counts.entry(mark).or_insert((1, place));
            *count += usize::from(std::mem::replace(last_place, place) != place);
        }
    }
    let mut holders: Vec<_> = counts.into_iter().map(|(mark, (count, _))| (mark, count)).collect();
    holders.sort_unstable();
    holders
}

pub struct Survey<'a> {
    pub sources: &'a Sources<'a>,
    ambiguous: &'a HashSet<String>,
    pub marks: Vec<Mark<'a>>,
    pub groups: Vec<Members>,
    pub numbers: Vec<Numbers<'a>>,
}

impl<'a> Survey<'a> {
    pub fn new(
        sources: &'a Sources<'a>,
        ambiguous: &'a HashSet<String>,
        samples: &[Vec<u32>],
    ) -> Self {
        let (mut marks, mut known) = (Vec::new(), HashMap::default());
        let mut number = |mark: Mark<'a>| {
            *known.entry(mark).or_insert_with_key(|mark| {
                marks.push(mark.clone());
                marks.len() as u32 - 1
            })
        };
        // Lacking a rare flag says nothing, and would cost a mark for nearly every cell.
        let lack_tells: Vec<bool> = sources
            .columns
            .iter()
            .map(|column| sources.chosen || is_common_flag(column, samples))
            .collect();
        let mut read = |nodes: &Vec<u32>| {
            let mut rows = vec![Vec::new(); nodes.len()];
            for (row, &node) in rows.iter_mut().zip(nodes) {
                for text in sources.texts(node as usize) {
                    each_word(text, |word| row.push(number(Mark::Word(word))));
                    row.push(BREAK);
                }
            }
            for (index, column) in sources.columns.iter().enumerate() {
                for (row, &node) in rows.iter_mut().zip(nodes) {
                    let visit = |mark| row.push(number(mark));
                    visit_cell(&column.cells, index, node as usize, lack_tells[index], visit);
                }
            }
            Members { nodes: nodes.clone(), holders: count_holders(rows.iter()), rows }
        };
        let groups = samples.iter().map(&mut read).collect();
        let numbers = sources.columns.iter().filter_map(|column| Numbers::of(column)).collect();
        Self { sources, ambiguous, marks, groups, numbers }
    }

    /// The groups `among` against one another.
    pub fn contrast(&self, among: &[usize]) -> Contrast<'_> {
        Contrast::new(self, among)
    }

    /// A mark as a term of a name, and the column's name if the term needs it.
    pub fn wording(&self, mark: u32) -> (String, Option<String>) {
        let name = |column: usize| shorten(&self.sources.columns[column].name, LONGEST_VALUE);
        match self.marks[mark as usize] {
            Mark::Word(ref word) => (word.to_string(), None),
            Mark::Flag { column, state: true } => (name(column), None),
            Mark::Flag { column, state: false } => ("no".into(), Some(name(column))),
            Mark::Category { column, code } | Mark::Tag { column, code } => {
                let value =
                    self.sources.vocabulary(column).map_or("", |all| all.get(code as usize));
                let folded = fold_case(value);
                let letters = value.chars().filter(|c| c.is_alphabetic());
                let is_enough = letters.map(char::len_utf8).sum::<usize>() >= 3
                    && !VAGUE.split(' ').any(|vague| vague == folded)
                    && !self.ambiguous.contains(&folded);
                (shorten(value, LONGEST_VALUE), (!is_enough).then(|| name(column)))
            }
        }
    }
}

/// Whether a fifth of the sampled nodes have the flag.
fn is_common_flag(column: &Column, samples: &[Vec<u32>]) -> bool {
    let Cells::Binary(flags) = &column.cells else { return false };
    let nodes = samples.iter().flatten();
    5 * nodes.clone().filter(|&&node| flags[node as usize] == Some(true)).count() >= nodes.count()
}

fn visit_cell<'a>(
    cells: &Cells,
    column: usize,
    node: usize,
    lack_tells: bool,
    mut visit: impl FnMut(Mark<'a>),
) {
    match cells {
        Cells::Binary(flags) => {
            if let Some(state) = flags[node].filter(|&state| state || lack_tells) {
                visit(Mark::Flag { column, state });
            }
        }
        Cells::Categorical { codes, .. } if codes[node] != MISSING => {
            visit(Mark::Category { column, code: codes[node] });
        }
        Cells::MultiValued { offsets, codes, .. } => {
            let codes = &codes[offsets[node] as usize..offsets[node + 1] as usize];
            codes.iter().for_each(|&code| visit(Mark::Tag { column, code }));
        }
        _ => {}
    }
}
