//! Who may do what, remembered for a moment so that a request need not ask the database.
//!
//! Time is cut into short spells, and a row serves only the requests of the spell in which it was
//! asked for. A change waits out one spell before it answers. By then every process has forgotten the
//! old row, with no message between them.

use std::hash::Hash;
use std::sync::Arc;
use std::time::{Duration, Instant};

use dashmap::DashMap;
use tokio::sync::OnceCell;

use super::Result;

const SPELL: Duration = Duration::from_millis(250);
/// Past this it starts afresh.
const MOST_ENTRIES: usize = 4096;

pub struct Recent<K, V> {
    began: Instant,
    /// Each with its spell.
    entries: DashMap<K, (u128, Arc<OnceCell<V>>)>,
}

impl<K: Hash + Eq, V: Clone> Recent<K, V> {
    pub fn new() -> Self {
        Self { began: Instant::now(), entries: DashMap::new() }
    }

    /// Concurrent callers share one read. A failure is not remembered.
    pub async fn get_or_read<F>(&self, key: K, read: impl FnOnce() -> F) -> Result<V>
    where
        F: Future<Output = Result<V>>,
    {
        let spell = self.began.elapsed().as_nanos() / SPELL.as_nanos();
        let current = self.entries.get(&key).filter(|entry| entry.0 == spell);
        if let Some(value) = current.and_then(|entry| entry.1.get().cloned()) {
            return Ok(value);
        }
        let cell = self.cell(key, spell);
        Box::pin(cell.get_or_try_init(read)).await.cloned()
    }

    fn cell(&self, key: K, spell: u128) -> Arc<OnceCell<V>> {
        if self.entries.len() >= MOST_ENTRIES {
            self.entries.clear();
        }
        let mut entry = self.entries.entry(key).or_default();
        if entry.0 < spell {
            *entry = (spell, Arc::default());
        }
        Arc::clone(&entry.1)
    }
}

/// Returns once no process can hold what was true before this call.
pub async fn until_forgotten() {
    tokio::time::sleep(SPELL).await;
}
