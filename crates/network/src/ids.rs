//! Node ids, and the look-up from an id to its node number.

use std::hash::BuildHasher;
use std::sync::OnceLock;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::Texts;

#[derive(Clone, Debug, Default)]
pub struct NodeIds {
    texts: Texts,
    hasher: RandomState,
    /// Built at the first look-up, since a fit needs none.
    index: OnceLock<HashTable<u32>>,
}

impl NodeIds {
    /// The ids must be distinct.
    pub fn from_texts(texts: Texts) -> Self {
        Self { texts, ..Self::default() }
    }

    pub fn texts(&self) -> &Texts {
        &self.texts
    }

    pub fn get(&self, node: usize) -> &str {
        self.texts.get(node)
    }

    pub fn find(&self, id: &str) -> Option<usize> {
        let index = self.index.get_or_init(|| {
            let hash = |node: &u32| self.hasher.hash_one(self.get(*node as usize));
            let mut index = HashTable::with_capacity(self.texts.len());
            for node in 0..self.texts.len() as u32 {
                index.insert_unique(hash(&node), node, hash);
            }
            index
        });
        let found = index.find(self.hasher.hash_one(id), |&node| self.get(node as usize) == id);
        found.map(|&node| node as usize)
    }

    /// Whether [`Self::find`] is quick from the start.
    pub fn is_indexed(&self) -> bool {
        self.index.get().is_some()
    }

    /// Counts the index too, built or not.
    pub fn heap_bytes(&self) -> usize {
        self.texts.heap_bytes() + 8 * self.texts.len()
    }
}
