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

/// Empty while the database is being asked.
type Reading<V> = Arc<OnceCell<Result<V>>>;

pub struct Recent<K, V> {
    began: Instant,
    /// Each with its spell.
    entries: DashMap<K, (u128, Reading<V>)>,
}

impl<K: Hash + Eq, V: Clone> Recent<K, V> {
    pub fn new() -> Self {
        Self { began: Instant::now(), entries: DashMap::new() }
    }

    /// Concurrent callers share one read, and its failure too, which is then forgotten.
    pub async fn get_or_read<F>(&self, key: K, read: impl FnOnce() -> F) -> Result<V>
    where
        F: Future<Output = Result<V>>,
    {
        let spell = self.began.elapsed().as_nanos() / SPELL.as_nanos();
        let current = self.entries.get(&key).filter(|entry| entry.0 == spell);
        if let Some(Ok(value)) = current.and_then(|entry| entry.1.get().cloned()) {
            return Ok(value);
        }
        let reading = self.reading(key, spell);
        Box::pin(reading.get_or_init(read)).await.clone()
    }

    fn reading(&self, key: K, spell: u128) -> Reading<V> {
        if self.entries.len() >= MOST_ENTRIES {
            self.entries.clear();
        }
        let mut entry = self.entries.entry(key).or_default();
        if entry.0 < spell || entry.1.get().is_some_and(Result::is_err) {
            *entry = (spell, Arc::default());
        }
        Arc::clone(&entry.1)
    }
}

/// Returns once no process can hold what was true before this call.
pub async fn until_forgotten() {
    tokio::time::sleep(SPELL).await;
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;
    use crate::store::Failure;

    #[tokio::test]
    async fn those_who_wait_share_a_failure_and_the_next_reads_again() {
        let (recent, reads) = (Recent::<u8, u8>::new(), AtomicUsize::new(0));
        let fail = || async {
            reads.fetch_add(1, Ordering::Relaxed);
            tokio::task::yield_now().await;
            Err(Failure::not_found("key", uuid::Uuid::nil()))
        };
        let outcomes =
            futures_util::future::join_all([(); 5].map(|()| recent.get_or_read(1, fail)));
        assert!(outcomes.await.iter().all(Result::is_err));
        // A spell may end among them.
        assert!(reads.load(Ordering::Relaxed) <= 2);
        assert_eq!(recent.get_or_read(1, || async { Ok(7) }).await, Ok(7));
    }
}
