//! What a pinned fit works out about a network, kept for the corrections that follow it.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use netland_engine::fit::Features;
use netland_engine::model::FitParams;
use uuid::Uuid;

/// Filled by the first job that needs it.
pub type Slot<T = Features> = Arc<OnceLock<T>>;

type Entry<T> = (Uuid, FitParams, Slot<T>);

pub struct FeatureCache<T = Features> {
    most_bytes: u64,
    weigh: fn(&T) -> usize,
    /// The latest first.
    entries: Mutex<VecDeque<Entry<T>>>,
}

impl<T> FeatureCache<T> {
    pub fn new(most_bytes: u64, weigh: fn(&T) -> usize) -> Self {
        Self { most_bytes, weigh, entries: Mutex::default() }
    }

    fn entries(&self) -> MutexGuard<'_, VecDeque<Entry<T>>> {
        self.entries.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Lends `work` the slot for this network and these parameters, and then keeps it if there is room.
    pub fn with<R>(
        &self,
        network: Uuid,
        params: &FitParams,
        work: impl FnOnce(&OnceLock<T>) -> R,
    ) -> R {
        let is_same = |entry: &Entry<T>| entry.0 == network && entry.1.reads_as(params);
        let slot = self.entries().iter().find(|entry| is_same(entry)).map(|entry| entry.2.clone());
        let slot = slot.unwrap_or_default();
        let outcome = work(&slot);
        let bytes = |slot: &Slot<T>| slot.get().map(|content| (self.weigh)(content) as u64);
        if bytes(&slot).is_some_and(|bytes| bytes <= self.most_bytes) {
            let (mut entries, mut total) = (self.entries(), 0);
            entries.retain(|entry| !is_same(entry));
            entries.push_front((network, params.clone(), slot));
            entries.retain(|entry| {
                total += bytes(&entry.2).unwrap_or(0);
                total <= self.most_bytes
            });
        }
        outcome
    }

    pub fn forget(&self, network: Uuid) {
        self.entries().retain(|entry| entry.0 != network);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use netland_engine::model::LandmarkCount;

    #[test]
    fn the_latest_are_kept_within_the_limit() {
        let cache = FeatureCache::<usize>::new(100, |&bytes| bytes);
        let was_kept = |network: u128, params: &FitParams, bytes: usize| {
            cache.with(Uuid::from_u128(network), params, |slot| slot.set(bytes).is_err())
        };
        let plain = FitParams::default();
        let visits = [(1, 40), (2, 40), (1, 40), (3, 40), (4, 500), (4, 500), (1, 40), (2, 40)];
        let kept = visits.map(|(network, bytes)| was_kept(network, &plain, bytes));
        assert_eq!(kept, [false, false, true, false, false, false, true, false]);

        assert!(was_kept(
            1,
            &FitParams { landmarks: LandmarkCount::Fixed(3), ..plain.clone() },
            40
        ));
        assert!(!was_kept(1, &FitParams { ignore: vec!["age".into()], ..plain.clone() }, 10));
        cache.forget(Uuid::from_u128(1));
        assert!(!was_kept(1, &plain, 40));
    }
}
