//! What is kept in memory: decoded blobs under a byte limit and, on a single server, rows.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use dashmap::DashMap;
use moka::future::Cache;
use moka::policy::EvictionPolicy;
use netland_engine::links::Predictor;
use netland_engine::map::atlas::Atlas;
use netland_engine::model::BlockModel;
use netland_network::Network;
use tokio::sync::{RwLock, RwLockWriteGuard};
use uuid::Uuid;

use super::{Result, StoredMap};

/// Of networks and of maps each. Past this, the row cache starts afresh.
const MOST_ROWS: usize = 4096;

#[derive(Clone)]
pub enum Content {
    Links(Arc<Predictor>),
    Network(Arc<Network>),
    Map(Arc<StoredMap>),
    Model(Arc<BlockModel>),
    Atlas(Arc<Atlas>),
}

impl Content {
    fn kibibytes(&self) -> u32 {
        let bytes = match self {
            Self::Links(predictor) => predictor.heap_bytes(),
            Self::Network(network) => network.heap_bytes(),
            Self::Map(map) => map.heap_bytes(),
            Self::Model(model) => model.heap_bytes(),
            Self::Atlas(atlas) => atlas.heap_bytes(),
        };
        (bytes / 1024 + 1).try_into().unwrap_or(u32::MAX)
    }
}

/// A map's block model has no blob of its own, and is kept under a key that follows from the map's.
pub fn model_key(blob: Uuid) -> Uuid {
    Uuid::from_u128(!blob.as_u128())
}

pub struct CacheUsage {
    pub bytes: u64,
    pub hits: u64,
    pub misses: u64,
}

/// Keyed by blob. A blob never changes, so no entry can be stale, whatever other replicas do.
pub struct BlobCache {
    entries: Cache<Uuid, Content>,
    hits: AtomicU64,
    misses: AtomicU64,
}

impl BlobCache {
    pub fn new(bytes: u64) -> Self {
        let entries = Cache::builder()
            .max_capacity(bytes / 1024)
            .weigher(|_, content: &Content| content.kibibytes())
            // The default policy turns newcomers away, and the newest map is the next to be read.
            .eviction_policy(EvictionPolicy::lru())
            .build();
        Self { entries, hits: AtomicU64::new(0), misses: AtomicU64::new(0) }
    }

    /// Concurrent callers share one `load`.
    pub async fn get_or_load(
        &self,
        blob: Uuid,
        load: impl Future<Output = Result<Content>>,
    ) -> Result<Content> {
        if let Some(content) = self.entries.get(&blob).await {
            self.hits.fetch_add(1, Ordering::Relaxed);
            return Ok(content);
        }
        self.misses.fetch_add(1, Ordering::Relaxed);
        let content = self.entries.try_get_with(blob, Box::pin(load)).await;
        self.entries.run_pending_tasks().await;
        content.map_err(Arc::unwrap_or_clone)
    }

    pub async fn insert(&self, blob: Uuid, content: Content) {
        self.entries.insert(blob, content).await;
        self.entries.run_pending_tasks().await;
    }

    pub async fn remove(&self, blobs: &[Uuid]) {
        for blob in blobs {
            self.entries.invalidate(blob).await;
            self.entries.invalidate(&model_key(*blob)).await;
        }
        self.entries.run_pending_tasks().await;
    }

    pub fn usage(&self) -> CacheUsage {
        CacheUsage {
            bytes: self.entries.weighted_size() * 1024,
            hits: self.hits.load(Ordering::Relaxed),
            misses: self.misses.load(Ordering::Relaxed),
        }
    }
}

/// Rows of one table. It is off where other replicas can change them.
pub struct RowCache<T> {
    enabled: bool,
    rows: DashMap<Uuid, Arc<T>>,
    /// Keeps a row that was read before a change from being remembered after it.
    changes: RwLock<()>,
}

impl<T> RowCache<T> {
    pub fn new(enabled: bool) -> Self {
        Self { enabled, rows: DashMap::new(), changes: RwLock::new(()) }
    }

    pub async fn get_or_read(
        &self,
        id: Uuid,
        read: impl Future<Output = Result<T>>,
    ) -> Result<Arc<T>> {
        if let Some(row) = self.rows.get(&id) {
            return Ok(Arc::clone(&row));
        }
        let _unchanging = self.changes.read().await;
        let row = Arc::new(Box::pin(read).await?);
        if self.enabled {
            if self.rows.len() >= MOST_ROWS {
                self.rows.clear();
            }
            self.rows.insert(id, Arc::clone(&row));
        }
        Ok(row)
    }

    /// Hold the guard until the change is committed, and take it before the transaction begins.
    pub async fn change(&self) -> Option<RwLockWriteGuard<'_, ()>> {
        if !self.enabled {
            return None;
        }
        let guard = self.changes.write().await;
        self.rows.clear();
        Some(guard)
    }
}
