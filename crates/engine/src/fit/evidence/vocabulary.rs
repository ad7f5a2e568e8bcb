//! The values of a column, or the words of its texts, by which a newcomer's are looked up.

use std::sync::OnceLock;

use foldhash::HashMap;
use netland_network::{Texts, fold_case};

use crate::wording::{listed, quoted};

/// A reason names so many words or tags.
const MOST_NAMED: usize = 4;

pub struct Vocabulary {
    texts: Texts,
    /// Built at the first look-up, since a fit needs none.
    index: OnceLock<HashMap<String, u32>>,
}

impl Vocabulary {
    pub fn new(texts: Texts) -> Self {
        Self { texts, index: OnceLock::new() }
    }

    /// In any case.
    pub fn find(&self, text: &str) -> Option<u32> {
        let index = self.index.get_or_init(|| self.texts.iter().map(fold_case).zip(0..).collect());
        index.get(&fold_case(text)).copied()
    }

    /// The first few, each in quotes.
    pub fn named(&self, items: &[u32]) -> String {
        listed(items.iter().take(MOST_NAMED).map(|&item| quoted(self.texts.get(item as usize))))
    }

    /// Counts the index too, built or not.
    pub fn heap_bytes(&self) -> usize {
        2 * self.texts.heap_bytes() + 56 * self.texts.len()
    }
}
