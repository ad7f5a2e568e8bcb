//! Stores for tests: SQLite and a folder, or PostgreSQL and S3 when `TEST_DATABASE_URL` and
//! `TEST_S3_ENDPOINT` name servers on loopback, as `.ci/cluster.sh` has them do.

use std::io;
use std::ops::Deref;
use std::sync::Arc;

use chrono::{DateTime, Utc};
use netland_engine::map::fixtures::Planted;
use netland_import::Report;
use tempfile::TempDir;
use uuid::Uuid;

use super::cleanup::SELECT_LEDGERS;
use super::database::Database;
use super::row::ids;
use super::{NetworkRecord, Page, S3Config, Store, StoreConfig};

pub const ALL: Page = Page { limit: 10_000, offset: 0 };

pub struct TestStore {
    store: Store,
    pub config: StoreConfig,
    _folder: TempDir,
}

impl Deref for TestStore {
    type Target = Store;

    fn deref(&self) -> &Store {
        &self.store
    }
}

/// Each call has a schema of its own.
pub async fn fresh_config(folder: &TempDir) -> StoreConfig {
    let mut config = local_config(folder);
    if let Ok(url) = std::env::var("TEST_DATABASE_URL") {
        let schema = format!("test_{}", Uuid::new_v4().simple());
        let database = Database::postgres(&url).await.unwrap();
        database.write(format!("CREATE SCHEMA {schema}").leak(), Vec::new()).await.unwrap();
        database.close().await;
        config.database_url = Some(format!("{url}?options[search_path]={schema}"));
    }
    if let Ok(endpoint) = std::env::var("TEST_S3_ENDPOINT") {
        config.blob_url = Some("s3://netland/tests".into());
        config.s3 = S3Config {
            endpoint: Some(endpoint),
            access_key_id: Some("dummy".into()),
            secret_access_key: Some("dummy-secret".into()),
            ..S3Config::default()
        };
    }
    config
}

/// The name holds characters that mean something in a URL.
fn local_config(folder: &TempDir) -> StoreConfig {
    StoreConfig { data_dir: folder.path().join("data é?#%20"), ..StoreConfig::default() }
}

impl TestStore {
    pub async fn new() -> Self {
        let folder = TempDir::new().unwrap();
        let config = fresh_config(&folder).await;
        Self { store: Store::open(&config).await.unwrap(), config, _folder: folder }
    }

    /// SQLite and a folder, whatever the environment says.
    pub async fn local() -> Self {
        let folder = TempDir::new().unwrap();
        let config = local_config(&folder);
        Self { store: Store::open(&config).await.unwrap(), config, _folder: folder }
    }

    /// Starts again with empty caches.
    pub async fn reopen(&mut self) {
        self.store.close().await;
        self.store = Store::open(&self.config).await.unwrap();
    }

    /// Another replica where there can be one, and otherwise this one.
    pub async fn replica(&self) -> Store {
        if self.is_shared() { Store::open(&self.config).await.unwrap() } else { self.store.clone() }
    }

    pub async fn add_ward(&self) -> Arc<NetworkRecord> {
        self.add_network("ward".into(), Planted::ward().network, Report::default()).await.unwrap()
    }

    /// The networks' present ledgers are not counted.
    pub async fn blob_count(&self) -> usize {
        let ledgers = self.0.database.read(SELECT_LEDGERS, Vec::new()).await.unwrap();
        let ledgers = ids(&ledgers, "ledger_blob").unwrap();
        let blobs = self.0.blobs.written_before(DateTime::<Utc>::MAX_UTC).await.unwrap();
        blobs.iter().filter(|blob| !ledgers.contains(blob)).count()
    }

    /// Makes every write of a blob fail. `TimedOut` stands for a store that is away.
    pub fn fail_blob_writes(&self, fault: Option<io::ErrorKind>) {
        *self.0.blobs.fault.lock().unwrap() = fault;
    }

    /// Flips one bit in a network's blob. It shows once the cache has lost the network.
    pub async fn damage(&self, network: &NetworkRecord) {
        let mut bytes = self.0.blobs.get(network.blob).await.unwrap().unwrap().to_vec();
        let middle = bytes.len() / 2;
        bytes[middle] ^= 1;
        self.0.blobs.put(network.blob, bytes.into()).await.unwrap();
    }
}
