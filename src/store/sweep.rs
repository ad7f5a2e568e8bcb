//! Removing the blobs that no row came to own, and abandoned uploads.

use std::collections::HashSet;

use chrono::{DateTime, TimeDelta, Utc};

use super::row::{ids, params};
use super::{Result, Store, blocking};

pub const SELECT_OWNED: &str = "SELECT blob_id FROM networks UNION ALL SELECT blob_id FROM maps";
/// A younger blob may belong to a row that is about to be written.
const GRACE: TimeDelta = TimeDelta::hours(6);

impl Store {
    /// Safe beside any number of writers.
    pub async fn sweep(&self) -> Result<()> {
        let (store, moment) = (self.clone(), Utc::now() - GRACE);
        blocking(move || store.0.folder.sweep_scratch(moment.into())).await?;
        self.sweep_before(moment).await
    }

    /// For a server that is alone and has not begun to write.
    pub(super) async fn sweep_after_crash(&self) -> Result<()> {
        self.0.blobs.remove_drafts()?;
        self.sweep_before(DateTime::<Utc>::MAX_UTC).await
    }

    /// Holds back some disk again, after a full one made the store spend it.
    pub async fn restore_reserve(&self) -> Result<()> {
        let store = self.clone();
        blocking(move || store.0.folder.restore_reserve()).await
    }

    pub(super) async fn sweep_before(&self, moment: DateTime<Utc>) -> Result<()> {
        let mut blobs = self.0.blobs.written_before(moment).await?;
        let rows = self.0.database.read(SELECT_OWNED, params![]).await?;
        let owned: HashSet<_> = ids(&rows, "blob_id")?.into_iter().collect();
        blobs.retain(|blob| !owned.contains(blob));
        if !blobs.is_empty() {
            tracing::info!(count = blobs.len(), "removing blobs that nothing owns");
            self.remove_blobs(&blobs).await;
        }
        Ok(())
    }
}
