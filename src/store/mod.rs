//! What lasts: rows in SQLite or PostgreSQL, blobs in a folder or on S3, and a cache of both.
//!
//! A blob is written before the row that owns it, and deleted after it, so a crash can leave only
//! an unowned blob, which the cleanup sets aside. Every transaction about a network, its maps or their
//! jobs first locks the network's row, which puts renames, deletes and results in one order.

mod alternatives;
mod atlases;
#[cfg(feature = "cluster")]
mod aws_profile;
mod backup;
mod blobs;
mod cache;
mod chains;
mod cleanup;
mod config;
mod content;
mod copy;
mod database;
mod delete;
mod dialect;
mod disk;
mod failure;
mod folder;
mod format;
mod grants;
mod keys;
mod labels;
mod leases;
mod ledger;
mod links;
mod maps;
mod memory;
mod models;
mod networks;
mod originals;
mod queue;
mod quota;
mod recent;
mod records;
mod recover;
mod results;
mod row;
#[cfg(feature = "cluster")]
mod s3;
mod schema;
mod scope;
mod shares;
mod tables;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod transfer;
mod updates;
mod withdrawals;

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use uuid::Uuid;

pub use atlases::{EarlierAtlas, NewAtlas};
pub use backup::{BackedUp, back_up};
use blobs::Blobs;
pub use cache::CacheUsage;
use cache::{BlobCache, RowCache};
pub use config::{S3Config, StoreConfig};
pub use copy::Copied;
use database::Database;
pub use delete::Deleted;
use dialect::Dialect;
pub use failure::{Failure, FailureCode, OpenError, Result, if_found};
use folder::Folder;
pub use grants::Grant;
pub use keys::{KeyRecord, NewKey, SHARE_PREFIX, USER_PREFIX};
pub use labels::{LONGEST_NOTE, LabelChange};
pub use leases::{Capacity, Claim};
pub use links::NewLinks;
pub use maps::OpenMap;
pub use memory::memory_limit;
pub use networks::content_hash;
pub use originals::Originals;
pub use queue::{NewJob, QueueLimits, Submitted};
use recent::Recent;
pub use records::{
    Alternative, Caller, ColumnRecord, FileRecord, Job, JobKind, JobProgress, JobStatus, Label,
    Lane, MapRecord, Moves, NetworkRecord, Parent, Right, Share, Step, StoredMap, Task,
    UploadRecord, check_user_name,
};
pub use recover::Recovered;
pub use results::NewMap;
use row::{Param, Row, params};
pub use updates::{GrownNetwork, NewEdition};

/// The version of the tables and of the data folder's layout.
const FORMAT: u32 = 3;
const CHECK_TIMEOUT: Duration = Duration::from_secs(4);

#[derive(Clone, Copy, Debug)]
pub struct Page {
    pub limit: usize,
    pub offset: usize,
}

#[derive(Debug)]
pub struct Listing<T> {
    pub total: usize,
    pub items: Vec<T>,
}

impl<T> Listing<T> {
    fn cut(all: Vec<T>, page: Page) -> Self {
        Self {
            total: all.len(),
            items: all.into_iter().skip(page.offset).take(page.limit).collect(),
        }
    }
}

/// A handle that is cheap to clone. It is opened as the administrator's, and [`Store::scoped`] gives
/// another caller's.
#[derive(Clone)]
pub struct Store(Arc<Parts>, Arc<Caller>);

struct Parts {
    folder: Folder,
    database: Database,
    blobs: Blobs,
    cache: BlobCache,
    network_rows: RowCache<NetworkRecord>,
    map_rows: RowCache<MapRecord>,
    keys: Recent<records::KeyHash, KeyRecord>,
    /// By network.
    audiences: Recent<Uuid, Arc<grants::Audience>>,
    /// A share, and a map or network that it reaches.
    reached: Recent<(Uuid, Uuid), ()>,
    blob_sizes: moka::future::Cache<Uuid, u64>,
    user_bytes: Option<u64>,
}

impl Store {
    pub async fn open(config: &StoreConfig) -> Result<Self, OpenError> {
        let (folder, database) = match &config.database_url {
            Some(url) => {
                let database = Database::postgres(url).await?;
                (Folder::open_shared(&config.data_dir)?, database)
            }
            None => {
                let folder = Folder::open_alone(&config.data_dir)?;
                let database = match Database::sqlite(&folder.database()).await {
                    // The disk may be full, and a server that cannot start cannot delete.
                    Err(_) if folder.spend_reserve() => {
                        Database::sqlite(&folder.database()).await?
                    }
                    opened => opened?,
                };
                (folder, database)
            }
        };
        let schema::Migrated { store: id, was_older } = schema::migrate(&database).await?;
        let store = Self::assemble(config, folder, database, id).await?;
        store.repeat_withdrawals().await?;
        let alone = !store.is_shared();
        // The log has the cause of a failure, and the cleanup tries again.
        let _ = store.take_back_owned().await;
        if was_older {
            store.erase_text().await;
        }
        // Before the cleanup, which erases the ledgers that a crash left to be replaced.
        if alone || was_older {
            let _ = store.write_missing_ledgers().await;
        }
        if alone {
            store.clean_up_after_crash().await?;
        } else if config.blob_url.is_none() {
            tracing::warn!("`blob_url` is not set, so every replica must mount this data folder");
        }
        Ok(store)
    }

    /// As [`Self::open`], even while a server has the data folder. That server caches the rows of
    /// networks and maps, so only keys may be changed.
    pub async fn open_beside_server(config: &StoreConfig) -> Result<Self, OpenError> {
        if config.database_url.is_some() {
            return Self::open(config).await;
        }
        Folder::require_rows(&config.data_dir)?;
        if !folder::check_format(&config.data_dir)? {
            return Self::open(config).await;
        }
        let folder = Folder::open_shared(&config.data_dir)?;
        let database = Database::sqlite(&folder.database()).await?;
        let id = schema::migrate(&database).await?.store;
        Self::assemble(config, folder, database, id).await
    }

    async fn assemble(
        config: &StoreConfig,
        folder: Folder,
        database: Database,
        id: Uuid,
    ) -> Result<Self, OpenError> {
        let blobs = match &config.blob_url {
            None => {
                folder.seclude_blobs()?;
                Blobs::in_folder(folder.root(), id)?
            }
            #[cfg(feature = "cluster")]
            Some(url) => s3::open(url, &config.s3, id)?,
            #[cfg(not(feature = "cluster"))]
            Some(_) => return Err(OpenError::needs_cluster_feature("blob_url")),
        };
        let alone = database.dialect == Dialect::Sqlite;
        let parts = Parts {
            folder,
            database,
            blobs,
            cache: BlobCache::new(config.cache_bytes.unwrap_or_else(|| memory_limit() / 4)),
            network_rows: RowCache::new(alone),
            map_rows: RowCache::new(alone),
            keys: Recent::new(),
            audiences: Recent::new(),
            reached: Recent::new(),
            blob_sizes: moka::future::Cache::new(quota::REMEMBERED_SIZES),
            user_bytes: config.user_bytes,
        };
        let store = Self(Arc::new(parts), Arc::new(Caller::Administrator));
        store.find_blobs(id).await.map(|()| store)
    }

    /// Refuses to serve rows whose blobs are somewhere else, or to start anew beside lost ones.
    async fn find_blobs(&self, id: Uuid) -> Result<(), OpenError> {
        let unreachable = |failure: Failure| {
            match failure.code {
            FailureCode::Unavailable => OpenError(
                "Cannot use the blob store; the log above has the cause. Check `blob_url`, the `s3_*` settings, and that the bucket exists.".into(),
            ),
            _ => failure.into(),
        }
        };
        let networks = self.0.database.read("SELECT id FROM networks LIMIT 1", params![]).await?;
        if self.0.blobs.is_marked().await.map_err(unreachable)? {
            Ok(())
        } else if networks.is_empty() {
            let root = self.0.folder.root();
            if !self.is_shared() && folder::stores_with_blobs(root).iter().any(|&other| other != id)
            {
                return Err(folder::lost_database(root));
            }
            self.0.blobs.mark().await.map_err(unreachable)
        } else {
            Err(OpenError(format!(
                "The database has networks, but their blobs are not here: `{id}/marker` is missing. Point `blob_url` or `--data-dir` to where they are, or restore them from a backup."
            )))
        }
    }

    /// Whether other processes may be using the same rows.
    pub fn is_shared(&self) -> bool {
        self.0.database.dialect == Dialect::Postgres
    }

    /// Whether rows can be written and blobs reached.
    pub async fn check(&self) -> Result<()> {
        let blobs = in_time("blob store", self.0.blobs.check());
        futures_util::future::try_join(self.check_database(), blobs).await.map(drop)
    }

    /// The write changes nothing, but a read-only database refuses it.
    pub async fn check_database(&self) -> Result<()> {
        let write = self.0.database.write("UPDATE jobs SET tries = tries WHERE id = ''", params![]);
        in_time("database", write).await.map(drop)
    }

    /// A place for uploads on their way in. A single server empties it when it starts.
    pub fn scratch_dir(&self) -> &Path {
        self.0.folder.scratch()
    }

    pub fn cache_usage(&self) -> CacheUsage {
        self.0.cache.usage()
    }

    pub async fn close(&self) {
        self.0.database.close().await;
        self.0.folder.unlock();
    }

    /// `select` takes the `filter`, and then a limit and an offset. `count` takes the `filter` alone.
    async fn listing<T>(
        &self,
        [select, count]: [&'static str; 2],
        filter: Vec<Param>,
        page: Page,
        item: fn(&Row) -> Result<T>,
    ) -> Result<Listing<T>> {
        let values = [filter.clone(), params![page.limit, page.offset]].concat();
        let rows = self.0.database.read(select, values).await?;
        let total = row::total(&self.0.database.read(count, filter).await?)?;
        Ok(Listing { total, items: rows.iter().map(item).collect::<Result<_>>()? })
    }

    /// Runs a change that must happen even on a full disk, such as the delete that frees it.
    async fn despite_full_disk<T, F>(&self, change: impl Fn() -> F) -> Result<T>
    where
        F: Future<Output = Result<T>>,
    {
        match change().await {
            Err(failure)
                if failure.code == FailureCode::DiskFull && self.0.folder.spend_reserve() =>
            {
                change().await
            }
            outcome => outcome,
        }
    }
}

async fn in_time<T>(service: &str, check: impl Future<Output = Result<T>>) -> Result<T> {
    let outcome = tokio::time::timeout(CHECK_TIMEOUT, check).await;
    outcome.map_err(|elapsed| Failure::unavailable(service, elapsed))?
}

/// Runs `change` to its end even if the caller is dropped, as a request is when its client leaves.
async fn uninterrupted<T: Send + 'static>(
    change: impl Future<Output = Result<T>> + Send + 'static,
) -> Result<T> {
    tokio::spawn(tracing::Instrument::in_current_span(change)).await.map_err(Failure::internal)?
}

/// Runs `work` off the threads that serve requests.
pub async fn blocking<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T> {
    tokio::task::spawn_blocking(work).await.map_err(Failure::internal)
}
