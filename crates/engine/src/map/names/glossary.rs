//! How values are worded, and how common they are in the whole network.

use foldhash::{HashMap, HashSet};
use netland_network::{Cells, Column, Network, Texts, fold_case};

use super::sample::lot;
use super::sources::{Sources, Value, each_code};
use crate::wording::shorten;

const LONGEST_VALUE: usize = 60;
const LONGEST_HEADING: usize = 28;
/// Values that mean nothing without their column.
const VAGUE: &str = "all any average bad both default false full good high large long low medium \
    middle mixed new none normal null old optional other others partial short small standard true \
    unknown yes";
/// About this many holders of a category show what else they all have.
const WITNESSES: usize = 32;

pub fn heading(column: &Column) -> String {
    shorten(&column.name, LONGEST_HEADING)
}

/// A term as it stands in a name.
#[derive(Default)]
pub struct Wording {
    pub text: String,
    /// Its column's name, if it needs that.
    pub heading: Option<String>,
    /// Whether it means nothing by itself.
    pub is_code: bool,
}

#[derive(Clone, Default)]
struct Holders {
    count: usize,
    witnesses: Vec<u32>,
}

impl Holders {
    /// A flag's state has no text to be looked up by, and so needs no witnesses.
    fn of_flag(flags: &[Option<bool>], state: bool) -> Self {
        let count: u32 = flags.iter().map(|&flag| u32::from(flag == Some(state))).sum();
        Self { count: count as usize, witnesses: Vec::new() }
    }

    /// For each of a column's `count` codes. The witnesses are drawn by lot, since a file's rows may
    /// follow another column.
    fn of_codes(cells: &Cells, nodes: usize, count: usize) -> Vec<Self> {
        let mut all = vec![Self::default(); count];
        (0..nodes).for_each(|node| each_code(cells, node, |code| all[code as usize].count += 1));
        let fewest = all.iter().map(|own| own.count).filter(|&own| own > 0).min().unwrap_or(0);
        let is_drawn = |node: u32, among: usize| lot(node) * among as f64 <= WITNESSES as f64;
        for node in (0..nodes as u32).filter(|&node| is_drawn(node, fewest)) {
            each_code(cells, node as usize, |code| {
                let own = &mut all[code as usize];
                own.witnesses.extend(is_drawn(node, own.count).then_some(node));
            });
        }
        all
    }
}

/// What is known of the values across the whole network.
pub struct Glossary<'a> {
    network: &'a Network,
    /// By their text in lower case.
    values: HashMap<String, Vec<Value>>,
    /// By column and code, for the columns of categories and flags.
    holders: Vec<Vec<Holders>>,
}

impl<'a> Glossary<'a> {
    pub fn new(sources: &Sources<'a>) -> Self {
        let mut values: HashMap<String, Vec<Value>> = HashMap::default();
        let mut holders = vec![Vec::new(); sources.network.columns.len()];
        for (column, cells) in sources.cells() {
            for (text, code) in vocabulary(cells).into_iter().flat_map(Texts::iter).zip(0..) {
                values.entry(fold_case(text)).or_default().push(Value { column, code });
            }
            holders[column] = match cells {
                Cells::Categorical { vocabulary, .. } => {
                    Holders::of_codes(cells, sources.network.node_count(), vocabulary.len())
                }
                Cells::Binary(flags) => [false, true].map(|it| Holders::of_flag(flags, it)).into(),
                _ => continue,
            };
        }
        Self { network: sources.network, values, holders }
    }

    pub fn wording(&self, Value { column, code }: Value) -> Wording {
        let column = &self.network.columns[column];
        let Some(vocabulary) = vocabulary(&column.cells) else {
            return match code {
                0 => Wording { text: "no".into(), heading: Some(heading(column)), is_code: true },
                _ => Wording { text: heading(column), ..Wording::default() },
            };
        };
        let text = vocabulary.get(code as usize);
        let (folded, is_code) = (fold_case(text), is_cryptic(text));
        let needs_column = (is_code || self.called(&folded).len() > 1)
            && !folded.starts_with(&fold_case(&column.name));
        let heading = needs_column.then(|| heading(column));
        Wording { text: shorten(text, LONGEST_VALUE), heading, is_code }
    }

    /// `text` is in lower case.
    pub fn called(&self, text: &str) -> &[Value] {
        self.values.get(text).map_or(&[], Vec::as_slice)
    }

    /// The nodes that have a category or a flag's state. Tags have no count.
    pub fn count(&self, value: Value) -> Option<usize> {
        self.holders[value.column].get(value.code as usize).map(|holders| holders.count)
    }

    /// The categories that are wider than the one called `text`, as a continent is than a country.
    pub fn wider_than(&self, text: &str) -> HashSet<Value> {
        let holders = |value: Value| self.holders[value.column].get(value.code as usize);
        let mut wider = HashSet::default();
        for own in self.called(text).iter().filter_map(|&value| holders(value)) {
            let mut counts: HashMap<Value, usize> = HashMap::default();
            for column in (0..self.holders.len()).filter(|&at| !self.holders[at].is_empty()) {
                for &node in &own.witnesses {
                    let count = |code| *counts.entry(Value { column, code }).or_default() += 1;
                    each_code(&self.network.columns[column].cells, node as usize, count);
                }
            }
            counts.retain(|&value, count| {
                5 * *count >= 4 * own.witnesses.len()
                    && holders(value).is_some_and(|other| other.count > own.count)
            });
            wider.extend(counts.into_keys());
        }
        wider
    }
}

fn vocabulary(cells: &Cells) -> Option<&Texts> {
    match cells {
        Cells::Categorical { vocabulary, .. } | Cells::MultiValued { vocabulary, .. } => {
            Some(vocabulary)
        }
        _ => None,
    }
}

/// Whether a text has a word of letters alone, as a name has and a code such as "amd64" lacks.
pub fn is_wordy(text: &str) -> bool {
    let is_word =
        |word: &str| word.contains(char::is_alphabetic) && !word.contains(char::is_numeric);
    text.split_whitespace().any(is_word)
}

fn is_cryptic(text: &str) -> bool {
    text.len() < 3
        || !is_wordy(text)
        || VAGUE.split(' ').any(|word| word.eq_ignore_ascii_case(text))
}
