//! The columns that names may come from.

use netland_network::{Cells, Column, MISSING, Network};

use super::grammar::Grammar;
use super::phrases::Prose;

/// Some columns, as indices into the network's.
pub struct Sources<'a> {
    pub network: &'a Network,
    pub columns: Vec<usize>,
    /// The shortest first, which serves as the title.
    pub prose: Vec<Prose<'a>>,
}

impl<'a> Sources<'a> {
    pub fn new(network: &'a Network, is_wanted: impl Fn(&Column) -> bool) -> Self {
        let all = 0..network.columns.len();
        let columns: Vec<usize> = all.filter(|&at| is_wanted(&network.columns[at])).collect();
        let text = |&column: &usize| match &network.columns[column].cells {
            Cells::Text(texts) => Some(Prose { column, texts, grammar: Grammar::new(texts) }),
            _ => None,
        };
        let mut prose: Vec<Prose<'_>> = columns.iter().filter_map(text).collect();
        prose.sort_by_cached_key(|Prose { texts, .. }| {
            texts.parts().0.len() / texts.iter().filter(|text| !text.is_empty()).count().max(1)
        });
        Self { network, columns, prose }
    }

    /// The same, with a phrase being one term in whichever text it stands.
    pub fn pooled(mut self) -> Self {
        let title = self.title().unwrap_or_default();
        self.prose.iter_mut().for_each(|prose| prose.column = title);
        self
    }

    pub fn title(&self) -> Option<usize> {
        self.prose.first().map(|prose| prose.column)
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

#[inline(always)]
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
