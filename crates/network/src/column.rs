//! A column of node values, typed but otherwise as read.

use std::fmt;

use chrono::{DateTime, NaiveTime};
use serde::{Deserialize, Serialize, Serializer};
use unicode_normalization::UnicodeNormalization;
use utoipa::ToSchema;

use super::{MISSING, Texts, Vectors};

/// How a column's values are understood. `text` is shown and searched, and prose is fitted as words.
/// `vector` is lists of numbers, all of one length, such as embeddings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum ColumnKind {
    Binary,
    Categorical,
    MultiValued,
    Numeric,
    Text,
    Vector,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum NumberUnit {
    Plain,
    /// Seconds since 1970 in UTC.
    Date,
}

impl NumberUnit {
    pub fn format(self, number: f64) -> String {
        match DateTime::from_timestamp(number as i64, 0).filter(|_| self == Self::Date) {
            Some(moment) if moment.time() == NaiveTime::MIN => moment.date_naive().to_string(),
            Some(moment) => moment.naive_utc().to_string(),
            None => number.to_string(),
        }
    }
}

/// One cell a node. A `vocabulary` holds the first spelling of each value; no two are equal under
/// [`fold_case`].
#[derive(Clone, Debug)]
pub enum Cells {
    Binary(Vec<Option<bool>>),
    /// A blank is [`MISSING`].
    Categorical {
        vocabulary: Texts,
        codes: Vec<u32>,
    },
    /// A node's distinct codes are `codes[offsets[node]..offsets[node + 1]]`; none is a blank.
    MultiValued {
        vocabulary: Texts,
        offsets: Vec<u64>,
        codes: Vec<u32>,
    },
    /// A blank is NaN, and every other number is finite.
    Numeric {
        numbers: Vec<f64>,
        unit: NumberUnit,
    },
    /// A blank is the empty string.
    Text(Texts),
    Vector(Vectors),
}

/// A cell that is not blank.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Value {
    Flag(bool),
    Number(f64),
    Text(String),
    List(Vec<String>),
    #[serde(serialize_with = "serialize_shortest")]
    Vector(Vec<f32>),
}

/// JSON's numbers are doubles, in which 0.1 would otherwise become 0.10000000149.
fn serialize_shortest<S: Serializer>(vector: &[f32], out: S) -> Result<S::Ok, S::Error> {
    out.collect_seq(vector.iter().map(|number| number.to_string().parse::<f64>().ok()))
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Flag(flag) => flag.fmt(formatter),
            Self::Number(number) => number.fmt(formatter),
            Self::Text(text) => text.fmt(formatter),
            Self::List(items) => items.join("|").fmt(formatter),
            Self::Vector(numbers) => write!(formatter, "{numbers:?}"),
        }
    }
}

/// The form in which two spellings of one category are equal.
pub fn fold_case(value: &str) -> String {
    let folded = value.trim().to_lowercase();
    if folded.is_ascii() { folded } else { folded.nfc().collect() }
}

#[derive(Clone, Debug)]
pub struct Column {
    pub name: String,
    pub cells: Cells,
}

impl Column {
    pub fn kind(&self) -> ColumnKind {
        match self.cells {
            Cells::Binary(_) => ColumnKind::Binary,
            Cells::Categorical { .. } => ColumnKind::Categorical,
            Cells::MultiValued { .. } => ColumnKind::MultiValued,
            Cells::Numeric { .. } => ColumnKind::Numeric,
            Cells::Text(_) => ColumnKind::Text,
            Cells::Vector(_) => ColumnKind::Vector,
        }
    }

    /// `None` for a blank. A date is given as text.
    pub fn value(&self, node: usize) -> Option<Value> {
        if self.is_blank(node) {
            return None;
        }
        Some(match &self.cells {
            Cells::Binary(flags) => Value::Flag(flags[node]?),
            Cells::Categorical { vocabulary, codes } => {
                Value::Text(vocabulary.get(codes[node] as usize).to_owned())
            }
            Cells::MultiValued { vocabulary, offsets, codes } => {
                let codes = &codes[offsets[node] as usize..offsets[node + 1] as usize];
                Value::List(
                    codes.iter().map(|&code| vocabulary.get(code as usize).to_owned()).collect(),
                )
            }
            Cells::Numeric { numbers, unit: NumberUnit::Plain } => Value::Number(numbers[node]),
            Cells::Numeric { numbers, unit } => Value::Text(unit.format(numbers[node])),
            Cells::Text(texts) => Value::Text(texts.get(node).to_owned()),
            Cells::Vector(vectors) => Value::Vector(vectors.get(node)?.to_vec()),
        })
    }

    #[inline]
    pub fn is_blank(&self, node: usize) -> bool {
        match &self.cells {
            Cells::Binary(flags) => flags[node].is_none(),
            Cells::Categorical { codes, .. } => codes[node] == MISSING,
            Cells::MultiValued { offsets, .. } => offsets[node] == offsets[node + 1],
            Cells::Numeric { numbers, .. } => numbers[node].is_nan(),
            Cells::Text(texts) => texts.get(node).is_empty(),
            Cells::Vector(vectors) => vectors.get(node).is_none(),
        }
    }

    /// The number of blank cells.
    pub fn missing(&self) -> usize {
        let nodes = match &self.cells {
            Cells::Binary(flags) => flags.len(),
            Cells::Categorical { codes, .. } => codes.len(),
            Cells::MultiValued { offsets, .. } => offsets.len() - 1,
            Cells::Numeric { numbers, .. } => numbers.len(),
            Cells::Text(texts) => texts.len(),
            Cells::Vector(vectors) => vectors.node_count(),
        };
        (0..nodes).filter(|&node| self.is_blank(node)).count()
    }

    pub fn heap_bytes(&self) -> usize {
        match &self.cells {
            Cells::Binary(flags) => flags.len(),
            Cells::Categorical { vocabulary, codes } => vocabulary.heap_bytes() + 4 * codes.len(),
            Cells::MultiValued { vocabulary, offsets, codes } => {
                vocabulary.heap_bytes() + 8 * offsets.len() + 4 * codes.len()
            }
            Cells::Numeric { numbers, .. } => 8 * numbers.len(),
            Cells::Text(texts) => texts.heap_bytes(),
            Cells::Vector(vectors) => vectors.heap_bytes(),
        }
    }
}
