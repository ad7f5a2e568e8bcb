//! The columns that names may come from, and how their values are worded.

use foldhash::{HashMap, HashSet};
use netland_network::{Cells, Column, MISSING, Network, Texts, fold_case};

use crate::wording::shorten;

const LONGEST_VALUE: usize = 60;
const LONGEST_HEADING: usize = 28;
/// Values that mean nothing without their column.
const VAGUE: &str = "all any average bad both default false full good high large long low medium \
    middle mixed new none normal null old optional other others partial short small standard true \
    unknown yes";
/// The holders of a category from which it is judged what else they all have.
const WITNESSES: usize = 32;

/// Some columns, as indices into the network's.
pub struct Sources<'a> {
    pub network: &'a Network,
    pub columns: Vec<usize>,
    /// The shortest first, which serves as the title.
    pub texts: Vec<&'a Texts>,
}

impl<'a> Sources<'a> {
    pub fn new(network: &'a Network, is_wanted: impl Fn(&Column) -> bool) -> Self {
        let all = 0..network.columns.len();
        let columns: Vec<usize> = all.filter(|&at| is_wanted(&network.columns[at])).collect();
        let text = |&at: &usize| match &network.columns[at].cells {
            Cells::Text(texts) => Some(texts),
            _ => None,
        };
        let mut texts: Vec<&Texts> = columns.iter().filter_map(text).collect();
        texts.sort_by_cached_key(|texts| {
            texts.parts().0.len() / texts.iter().filter(|text| !text.is_empty()).count().max(1)
        });
        Self { network, columns, texts }
    }

    pub fn cells(&self) -> impl Iterator<Item = (usize, &'a Cells)> {
        self.columns.iter().map(|&at| (at, &self.network.columns[at].cells))
    }
}

/// A category, a tag, or the state of a flag as 0 or 1.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Value {
    pub column: usize,
    pub code: u32,
}

pub fn each_code(cells: &Cells, node: usize, mut visit: impl FnMut(u32)) {
    match cells {
        Cells::Binary(flags) => flags[node].into_iter().for_each(|state| visit(state.into())),
        Cells::Categorical { codes, .. } if codes[node] != MISSING => visit(codes[node]),
        Cells::MultiValued { offsets, codes, .. } => {
            let codes = &codes[offsets[node] as usize..offsets[node + 1] as usize];
            codes.iter().copied().for_each(visit);
        }
        _ => {}
    }
}

pub fn heading(column: &Column) -> String {
    shorten(&column.name, LONGEST_HEADING)
}

#[derive(Clone, Default)]
struct Holders {
    count: usize,
    witnesses: Vec<u32>,
}

/// What is known of the values across the whole network.
pub struct Glossary<'a> {
    network: &'a Network,
    /// By their text in lower case.
    values: HashMap<String, Vec<Value>>,
    /// By column and code, for the columns of categories.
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
            let Cells::Categorical { vocabulary, codes } = cells else { continue };
            holders[column] = vec![Holders::default(); vocabulary.len()];
            for (&code, node) in codes.iter().zip(0..).filter(|(code, _)| **code != MISSING) {
                let Holders { count, witnesses } = &mut holders[column][code as usize];
                *count += 1;
                witnesses.extend((*count <= WITNESSES).then_some(node));
            }
        }
        Self { network: sources.network, values, holders }
    }

    /// A value as a term of a name, and the column's name if the term needs it.
    pub fn wording(&self, Value { column, code }: Value) -> (String, Option<String>) {
        let column = &self.network.columns[column];
        let Some(vocabulary) = vocabulary(&column.cells) else {
            return match code {
                0 => ("no".into(), Some(heading(column))),
                _ => (heading(column), None),
            };
        };
        let text = vocabulary.get(code as usize);
        let is_shared = self.values.get(&fold_case(text)).is_some_and(|values| values.len() > 1);
        let needs_column = is_shared || is_cryptic(text);
        (shorten(text, LONGEST_VALUE), needs_column.then(|| heading(column)))
    }

    /// The categories that are wider than the one called `text`, as a continent is than a country.
    pub fn wider_than(&self, text: &str) -> HashSet<Value> {
        let holders = |value: Value| self.holders[value.column].get(value.code as usize);
        let mut wider = HashSet::default();
        for own in self.values.get(text).into_iter().flatten().filter_map(|&value| holders(value)) {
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
