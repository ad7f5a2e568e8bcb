//! Where the store keeps things.

use std::fmt;
use std::path::PathBuf;

#[derive(Clone, Default)]
pub struct StoreConfig {
    pub data_dir: PathBuf,
    /// `postgres://…`; `None` keeps rows in SQLite, in `data_dir`.
    pub database_url: Option<String>,
    /// `s3://bucket[/prefix]`; `None` keeps blobs in `data_dir`.
    pub blob_url: Option<String>,
    #[cfg_attr(
        not(any(feature = "cluster", test)),
        expect(dead_code, reason = "only S3 reads it")
    )]
    pub s3: S3Config,
    /// `None` takes a quarter of [`super::memory_limit`].
    pub cache_bytes: Option<u64>,
    /// The most that each user may store.
    pub user_bytes: Option<u64>,
}

/// What is unset falls back to the usual `AWS_*` variables.
#[derive(Clone, Default)]
#[cfg_attr(not(feature = "cluster"), expect(dead_code, reason = "only S3 reads it"))]
pub struct S3Config {
    pub endpoint: Option<String>,
    pub region: Option<String>,
    pub access_key_id: Option<String>,
    pub secret_access_key: Option<String>,
    /// With no keys, ask the cloud's identity or metadata service for some.
    pub ambient_credentials: bool,
}

/// Leaves out whatever can hold a secret.
impl fmt::Debug for StoreConfig {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("StoreConfig")
            .field("data_dir", &self.data_dir)
            .field("blob_url", &self.blob_url)
            .field("cache_bytes", &self.cache_bytes)
            .finish_non_exhaustive()
    }
}
