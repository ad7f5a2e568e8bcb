//! Who may do what, remembered for a moment so that a request need not ask the database.
//!
//! Time is cut into short spells, and a row serves only the requests of the spell in which it was
//! asked for. A change waits out one spell before it answers. By then every process has forgotten the
//! old row, with no message between them.

use std::hash::Hash;
use std::sync::Arc;
use std::time::{Duration, Instant};

use moka::future::Cache;
use moka::policy::EvictionPolicy;

use super::Result;

const SPELL: Duration = Duration::from_millis(250);
const MOST_ENTRIES: u64 = 4096;

pub struct Recent<K, V> {
    began: Instant,
    entries: Cache<(K, u128), V>,
}

impl<K: Hash + Eq + Send + Sync + 'static, V: Clone + Send + Sync + 'static> Recent<K, V> {
    pub fn new() -> Self {
        let entries = Cache::builder().max_capacity(MOST_ENTRIES);
        Self {
            began: Instant::now(),
            entries: entries.eviction_policy(EvictionPolicy::lru()).build(),
        }
    }

    /// Concurrent callers share one `read`. A failure is not remembered.
    pub async fn get_or_read(&self, key: K, read: impl Future<Output = Result<V>>) -> Result<V> {
        let key = (key, self.began.elapsed().as_nanos() / SPELL.as_nanos());
        match self.entries.get(&key).await {
            Some(value) => Ok(value),
            None => {
                Box::pin(self.entries.try_get_with(key, read)).await.map_err(Arc::unwrap_or_clone)
            }
        }
    }
}

/// Returns once no process can hold what was true before this call.
pub async fn until_forgotten() {
    tokio::time::sleep(SPELL).await;
}
