//! The sparse yes/no matrix of nodes by attributes.

use std::collections::HashMap;
use std::ops::Range;

use rayon::prelude::*;

use super::{Adjacency, Cells, Column, EncodedColumn, Encoding, Scheme, Texts, fold_case};

/// Nodes a task.
const CHUNK: usize = 4096;

/// A cell is 1 if listed in [`Self::ones`], unknown if its column is in [`Self::blanks`], else 0.
#[derive(Clone, Debug)]
pub struct Attributes {
    ones: Adjacency,
    blanks: Adjacency,
    spans: Vec<Range<usize>>,
}

impl Attributes {
    /// Matches columns by name and values by spelling, so `encoding` may come from another network.
    /// A column that is absent, or of a kind that does not suit, is blank throughout.
    pub fn new(nodes: usize, columns: &[Column], encoding: &Encoding) -> Self {
        let spans = encoding.spans();
        let by_name: HashMap<&str, &Column> =
            columns.iter().map(|column| (column.name.as_str(), column)).collect();
        let readers: Vec<Option<Reader<'_>>> = encoding
            .columns
            .iter()
            .map(|encoded| Reader::new(by_name.get(encoded.name.as_str())?, encoded))
            .collect();
        let encode = |first: usize| {
            let (mut ones, mut blanks) = (Adjacency::empty(), Adjacency::empty());
            for node in first..nodes.min(first + CHUNK) {
                for (index, (reader, span)) in readers.iter().zip(&spans).enumerate() {
                    match reader {
                        Some(reader) if !reader.column.is_blank(node) => {
                            reader.push_ones(node, span.start as u32, &mut ones.neighbors)
                        }
                        _ => blanks.neighbors.push(index as u32),
                    }
                }
                ones.end_row();
                blanks.end_row();
            }
            (ones, blanks)
        };
        let (ones, blanks): (Vec<_>, Vec<_>) =
            (0..nodes).into_par_iter().step_by(CHUNK).map(encode).unzip();
        Self { ones: Adjacency::stacked(&ones), blanks: Adjacency::stacked(&blanks), spans }
    }

    /// The rows of some nodes, renumbered in the order given.
    #[cfg(any(test, feature = "fixtures"))]
    pub fn select(&self, nodes: &[u32]) -> Self {
        let pick = |lists: &Adjacency| {
            let mut picked = Adjacency::empty();
            for &node in nodes {
                picked.neighbors.extend_from_slice(lists.row(node as usize));
                picked.end_row();
            }
            picked
        };
        Self { ones: pick(&self.ones), blanks: pick(&self.blanks), spans: self.spans.clone() }
    }

    /// Some attributes alone, renumbered. `kept` is in rising order.
    pub fn keep(&self, kept: &[usize]) -> Self {
        let mut renumbered = vec![None; self.width()];
        kept.iter().zip(0..).for_each(|(&attribute, number)| renumbered[attribute] = Some(number));
        let mut ones = Adjacency::empty();
        for node in 0..self.node_count() {
            ones.neighbors
                .extend(self.ones(node).iter().filter_map(|&one| renumbered[one as usize]));
            ones.end_row();
        }
        let rank = |attribute: usize| kept.partition_point(|&other| other < attribute);
        let spans = self.spans.iter().map(|span| rank(span.start)..rank(span.end)).collect();
        Self { ones, blanks: self.blanks.clone(), spans }
    }

    #[inline]
    pub fn node_count(&self) -> usize {
        self.ones.len()
    }

    /// The number of attributes.
    #[inline]
    pub fn width(&self) -> usize {
        self.spans.last().map_or(0, |span| span.end)
    }

    /// The attributes of each encoded column.
    #[inline]
    pub fn spans(&self) -> &[Range<usize>] {
        &self.spans
    }

    /// The attributes that a node has, in rising order.
    #[inline(always)]
    pub fn ones(&self, node: usize) -> &[u32] {
        self.ones.row(node)
    }

    /// The encoded columns in which a node is blank, in rising order.
    #[inline(always)]
    pub fn blanks(&self, node: usize) -> &[u32] {
        self.blanks.row(node)
    }

    /// Whether any of a node's cells is known.
    #[inline]
    pub fn is_observed(&self, node: usize) -> bool {
        self.blanks(node).len() < self.spans.len()
    }
}

/// One column as seen through an encoding.
struct Reader<'a> {
    column: &'a Column,
    /// The attribute, within the column, of each vocabulary code.
    recode: Vec<Option<u32>>,
    edges: &'a [f64],
}

impl<'a> Reader<'a> {
    fn new(column: &'a Column, encoded: &'a EncodedColumn) -> Option<Self> {
        let (recode, edges) = match (&column.cells, &encoded.scheme) {
            (Cells::Binary(_), Scheme::Binary) => (Vec::new(), &[][..]),
            (Cells::Numeric { .. }, Scheme::Numeric { edges, .. }) => {
                (Vec::new(), edges.as_slice())
            }
            (
                Cells::Categorical { vocabulary, .. } | Cells::MultiValued { vocabulary, .. },
                Scheme::Categorical { values } | Scheme::MultiValued { values },
            ) => (match_values(vocabulary, values), &[][..]),
            _ => return None,
        };
        Some(Self { column, recode, edges })
    }

    #[inline]
    fn push_ones(&self, node: usize, first: u32, ones: &mut Vec<u32>) {
        let attribute = |code: &u32| self.recode[*code as usize].map(|within| first + within);
        match &self.column.cells {
            Cells::Binary(flags) => {
                // Pushing and taking back has no branch to mispredict.
                ones.push(first);
                ones.truncate(ones.len() - usize::from(flags[node] != Some(true)));
            }
            Cells::Categorical { codes, .. } => ones.extend(attribute(&codes[node])),
            Cells::MultiValued { offsets, codes, .. } => {
                let start = ones.len();
                ones.extend(
                    codes[offsets[node] as usize..offsets[node + 1] as usize]
                        .iter()
                        .filter_map(attribute),
                );
                ones[start..].sort_unstable();
            }
            Cells::Numeric { numbers, .. } => {
                ones.push(first + self.edges.partition_point(|&edge| edge <= numbers[node]) as u32)
            }
            Cells::Text(_) | Cells::Vector(_) => {}
        }
    }
}

fn match_values(vocabulary: &Texts, values: &[String]) -> Vec<Option<u32>> {
    let known: HashMap<String, u32> =
        values.iter().map(|value| fold_case(value)).zip(0..).collect();
    vocabulary.iter().map(|value| known.get(&fold_case(value)).copied()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{MISSING, Network, NumberUnit};

    fn team(values: [&str; 2], codes: Vec<u32>) -> Column {
        Column {
            name: "team".into(),
            cells: Cells::Categorical { vocabulary: values.into_iter().collect(), codes },
        }
    }

    fn network() -> Network {
        let columns = vec![
            team(["Red", "Blue"], vec![0, MISSING, 1]),
            Column {
                name: "chief".into(),
                cells: Cells::Binary(vec![Some(true), Some(false), None]),
            },
            Column {
                name: "age".into(),
                cells: Cells::Numeric {
                    numbers: vec![40.0, 20.0, f64::NAN],
                    unit: NumberUnit::Plain,
                },
            },
        ];
        Network::from_pairs(3, false, &[], columns)
    }

    #[test]
    fn blanks_are_unknown_and_not_zero() {
        let network = network();
        let encoding = Encoding::new(&network, &[]);
        assert_eq!(
            encoding.attribute_names(),
            ["team=Red", "team=Blue", "chief", "age=20", "age=40"]
        );
        let attributes = Attributes::new(3, &network.columns, &encoding);
        assert_eq!([0, 1, 2].map(|node| attributes.ones(node)), [&[0, 2, 4][..], &[3], &[1]]);
        assert_eq!([0, 1, 2].map(|node| attributes.blanks(node)), [&[][..], &[0], &[1, 2]]);
    }

    #[test]
    fn another_network_is_matched_by_name_and_spelling() {
        let encoding = Encoding::new(&network(), &[]);
        let attributes = Attributes::new(2, &[team(["BLUE", "Green"], vec![0, 1])], &encoding);
        assert_eq!([attributes.ones(0), attributes.ones(1)], [&[1][..], &[]]);
        assert_eq!(attributes.blanks(0), [1, 2]);
    }
}
