//! How columns become yes/no attributes. It is stored with θ, so that other nodes and other
//! networks can be encoded alike.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::bins::quantile_bins;
use super::{Cells, Column, Network, NumberUnit};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Scheme {
    /// One attribute, named as the column.
    Binary,
    /// One attribute a value, of which a node has one.
    Categorical { values: Vec<String> },
    /// One attribute a value, of which a node has any number.
    MultiValued { values: Vec<String> },
    /// One attribute a bin. `edges[i]` is the least number of bin `i + 1`.
    Numeric { values: Vec<String>, edges: Vec<f64>, unit: NumberUnit },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct EncodedColumn {
    pub name: String,
    #[serde(flatten)]
    pub scheme: Scheme,
}

impl EncodedColumn {
    /// `None` for text and vectors, and for a column with no value at all.
    pub fn of(column: &Column) -> Option<Self> {
        let owned = |vocabulary: &super::Texts| vocabulary.iter().map(str::to_owned).collect();
        let scheme = match &column.cells {
            Cells::Binary(flags) => flags.iter().flatten().next().map(|_| Scheme::Binary)?,
            Cells::Categorical { vocabulary, .. } => {
                Scheme::Categorical { values: owned(vocabulary) }
            }
            Cells::MultiValued { vocabulary, .. } => {
                Scheme::MultiValued { values: owned(vocabulary) }
            }
            Cells::Numeric { numbers, unit } => {
                let bins = quantile_bins(numbers, *unit);
                Scheme::Numeric { values: bins.names, edges: bins.edges, unit: *unit }
            }
            Cells::Text(_) | Cells::Vector(_) => return None,
        };
        Some(Self { name: column.name.clone(), scheme }).filter(|encoded| encoded.width() > 0)
    }

    /// The value that each attribute stands for; `None` for a binary column.
    pub fn values(&self) -> Option<&[String]> {
        match &self.scheme {
            Scheme::Binary => None,
            Scheme::Categorical { values }
            | Scheme::MultiValued { values }
            | Scheme::Numeric { values, .. } => Some(values),
        }
    }

    /// The number of attributes.
    pub fn width(&self) -> usize {
        self.values().map_or(1, <[String]>::len)
    }
}

/// Attributes are numbered column by column.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Encoding {
    pub columns: Vec<EncodedColumn>,
}

impl Encoding {
    /// Encodes every column but text, vectors and those in `ignore`.
    pub fn new(network: &Network, ignore: &[String]) -> Self {
        let fitted = network.columns.iter().filter(|column| !ignore.contains(&column.name));
        Self { columns: fitted.filter_map(EncodedColumn::of).collect() }
    }

    /// The numbers of each column's attributes.
    pub fn spans(&self) -> Vec<Range<usize>> {
        let mut end = 0;
        let next_span = |column: &EncodedColumn| {
            end += column.width();
            end - column.width()..end
        };
        self.columns.iter().map(next_span).collect()
    }

    /// `column=value` for each attribute, or `column` for a binary one.
    pub fn attribute_names(&self) -> Vec<String> {
        let names = |column: &EncodedColumn| match column.values() {
            None => vec![column.name.clone()],
            Some(values) => values.iter().map(|value| format!("{}={value}", column.name)).collect(),
        };
        self.columns.iter().flat_map(names).collect()
    }
}
