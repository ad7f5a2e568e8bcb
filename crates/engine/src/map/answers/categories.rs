//! Any column as named categories, for comparing and colouring.

use foldhash::HashMap;
use netland_network::{Cells, Column, ColumnKind, MISSING};

use crate::map::MappedNetwork;
use crate::map::census::Values;

pub enum Categories<'a> {
    Values(Values<'a>),
    /// A text column's distinct texts.
    Texts {
        texts: Vec<&'a str>,
        codes: Vec<u32>,
    },
}

impl<'a> Categories<'a> {
    pub fn new(mapped: &MappedNetwork<'a>, column: &'a Column) -> Self {
        if let Some(values) = Values::new(column, &mapped.fitted.encoding) {
            return Self::Values(values);
        }
        let (mut texts, mut codes, mut known) = (Vec::new(), Vec::new(), HashMap::default());
        if let Cells::Text(cells) = &column.cells {
            codes.extend(cells.iter().map(|text| match text {
                "" => MISSING,
                _ => *known.entry(text).or_insert_with(|| {
                    texts.push(text);
                    texts.len() as u32 - 1
                }),
            }));
        }
        Self::Texts { texts, codes }
    }

    fn is(&self, kind: ColumnKind) -> bool {
        matches!(self, Self::Values(values) if values.column.kind() == kind)
    }

    pub fn count(&self) -> usize {
        match self {
            Self::Values(values) => values.width() + usize::from(self.is(ColumnKind::Binary)),
            Self::Texts { texts, .. } => texts.len(),
        }
    }

    pub fn name(&self, category: usize) -> &str {
        match self {
            Self::Values(values) => {
                values.value(category).unwrap_or(if category == 0 { "true" } else { "false" })
            }
            Self::Texts { texts, .. } => texts[category],
        }
    }

    /// Replaces `held` with the node's categories: none if its cell is blank.
    pub fn read(&self, node: usize, held: &mut Vec<usize>) {
        held.clear();
        match self {
            Self::Values(values) => {
                if values.visit(node, |category| held.push(category)) && held.is_empty() {
                    held.push(1);
                }
            }
            Self::Texts { codes, .. } => {
                held.extend((codes[node] != MISSING).then_some(codes[node] as usize))
            }
        }
    }

    /// By category: how many of `nodes` have it.
    pub fn counts(&self, nodes: impl Iterator<Item = usize>) -> Vec<usize> {
        let (mut counts, mut held) = (vec![0; self.count()], Vec::new());
        for node in nodes {
            self.read(node, &mut held);
            held.iter().for_each(|&category| counts[category] += 1);
        }
        counts
    }

    /// The `limit` commonest categories that occur, the commonest first; bins stay in their order.
    pub fn commonest(&self, counts: &[usize], limit: usize) -> Vec<usize> {
        let mut order: Vec<usize> = (0..counts.len()).filter(|&i| counts[i] > 0).collect();
        order.sort_by_key(|&category| std::cmp::Reverse(counts[category]));
        order.truncate(limit);
        if self.is(ColumnKind::Numeric) {
            order.sort_unstable();
        }
        order
    }
}
