//! Who really has which attribute, counted from the columns as they were read.

use std::borrow::Cow;

use netland_network::{Cells, Column, ColumnKind, EncodedColumn, Encoding, Scheme};

/// A column read as yes/no attributes: one a value or bin, or a single one if it is binary.
pub struct Values<'a> {
    pub column: &'a Column,
    /// Whether the fit saw the column.
    pub fitted: bool,
    /// The names and edges of a numeric column's bins.
    bins: Cow<'a, [String]>,
    edges: Cow<'a, [f64]>,
}

impl<'a> Values<'a> {
    /// `None` for text and vectors. A fitted numeric column keeps the bins of the fit.
    pub fn new(column: &'a Column, encoding: &'a Encoding) -> Option<Self> {
        let encoded = encoding.columns.iter().find(|encoded| encoded.name == column.name);
        let (bins, edges) = match (column.kind(), encoded.map(|encoded| &encoded.scheme)) {
            (ColumnKind::Text | ColumnKind::Vector, _) => return None,
            (ColumnKind::Numeric, Some(Scheme::Numeric { values, edges, .. })) => {
                (values.into(), edges.into())
            }
            (ColumnKind::Numeric, _) => match EncodedColumn::of(column).map(|own| own.scheme) {
                Some(Scheme::Numeric { values, edges, .. }) => (values.into(), edges.into()),
                _ => Default::default(),
            },
            _ => Default::default(),
        };
        Some(Self { column, fitted: encoded.is_some(), bins, edges })
    }

    /// The number of attributes.
    pub fn width(&self) -> usize {
        match &self.column.cells {
            Cells::Binary(_) => 1,
            Cells::Categorical { vocabulary, .. } | Cells::MultiValued { vocabulary, .. } => {
                vocabulary.len()
            }
            Cells::Numeric { .. } | Cells::Text(_) | Cells::Vector(_) => self.bins.len(),
        }
    }

    /// The value that an attribute stands for; `None` in a binary column.
    pub fn value(&self, attribute: usize) -> Option<&str> {
        match &self.column.cells {
            Cells::Binary(_) => None,
            Cells::Categorical { vocabulary, .. } | Cells::MultiValued { vocabulary, .. } => {
                Some(vocabulary.get(attribute))
            }
            Cells::Numeric { .. } | Cells::Text(_) | Cells::Vector(_) => {
                Some(&self.bins[attribute])
            }
        }
    }

    /// Calls `visit` with each attribute that the node has. False if its cell is blank.
    #[inline(always)]
    pub fn visit(&self, node: usize, mut visit: impl FnMut(usize)) -> bool {
        if self.column.is_blank(node) {
            return false;
        }
        match &self.column.cells {
            Cells::Binary(flags) if flags[node] == Some(true) => visit(0),
            Cells::Categorical { codes, .. } => visit(codes[node] as usize),
            Cells::MultiValued { offsets, codes, .. } => {
                let codes = &codes[offsets[node] as usize..offsets[node + 1] as usize];
                codes.iter().for_each(|&code| visit(code as usize));
            }
            Cells::Numeric { numbers, .. } => {
                visit(self.edges.iter().filter(|&&edge| edge <= numbers[node]).count())
            }
            Cells::Binary(_) | Cells::Text(_) | Cells::Vector(_) => {}
        }
        true
    }
}

/// How many of some nodes have an attribute, among those whose cell is known.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tally {
    pub ones: usize,
    pub known: usize,
}

impl Tally {
    pub fn rate(self) -> Option<f64> {
        (self.known > 0).then(|| self.ones as f64 / self.known as f64)
    }

    /// The gap between two rates, in standard errors.
    pub fn z_score(self, other: Self) -> f64 {
        let (Some(rate), Some(other_rate)) = (self.rate(), other.rate()) else { return 0.0 };
        let pooled = (self.ones + other.ones) as f64 / (self.known + other.known) as f64;
        let variance =
            pooled * (1.0 - pooled) * (1.0 / self.known as f64 + 1.0 / other.known as f64);
        if variance > 0.0 { (rate - other_rate) / variance.sqrt() } else { 0.0 }
    }

    fn entropy(self) -> f64 {
        let rate = self.rate().unwrap_or(0.0);
        [rate, 1.0 - rate].into_iter().filter(|&p| p > 0.0 && p < 1.0).map(|p| -p * p.ln()).sum()
    }
}

/// One column counted within each of several groups of nodes.
pub struct Census<'a> {
    pub values: Values<'a>,
    /// Attribute by group.
    ones: Vec<u32>,
    known: Vec<usize>,
}

impl<'a> Census<'a> {
    pub fn new(
        values: Values<'a>,
        nodes: usize,
        groups: usize,
        group_of: impl Fn(usize) -> usize,
    ) -> Self {
        let (mut ones, mut known) = (vec![0; values.width() * groups], vec![0; groups]);
        if let Cells::Binary(flags) = &values.column.cells {
            // Flags are the commonest columns, and a branch on each would be mispredicted.
            let mut states = vec![[0_u32; 3]; groups];
            for (node, &flag) in flags.iter().enumerate() {
                states[group_of(node)][flag.map_or(2, usize::from)] += 1;
            }
            let counts = states.iter().map(|&[no, yes, _]| (yes, no as usize + yes as usize));
            (ones, known) = counts.unzip();
            return Self { values, ones, known };
        }
        for node in 0..nodes {
            let group = group_of(node);
            let is_known = values.visit(node, |attribute| ones[attribute * groups + group] += 1);
            known[group] += usize::from(is_known);
        }
        Self { values, ones, known }
    }

    /// The tally of several groups together.
    pub fn tally(&self, attribute: usize, groups: impl IntoIterator<Item = usize>) -> Tally {
        groups.into_iter().fold(Tally::default(), |sum, group| Tally {
            ones: sum.ones + self.ones[attribute * self.known.len() + group] as usize,
            known: sum.known + self.known[group],
        })
    }

    /// The binary entropies of the attributes within a group, summed, in nats.
    pub fn entropy(&self, group: usize) -> f64 {
        let attributes = 0..self.values.width();
        attributes.fold(0.0, |sum, attribute| sum + self.tally(attribute, [group]).entropy())
    }
}
