//! Tidying up: blobs that no row owns, and abandoned uploads.
//!
//! A blob that the database does not know may be a crash's litter. It may as well be a user's only
//! copy, if the database is older than the blobs. So it is set aside, and erased only much later.

use std::collections::HashSet;

use chrono::{DateTime, Days, NaiveDate, TimeDelta, Utc};
use uuid::Uuid;

use super::blobs::SetAside;
use super::row::{ids, params};
use super::{Result, Store, blocking};

pub const SELECT_OWNED: &str = "SELECT blob_id FROM networks UNION ALL SELECT blob_id FROM maps
    UNION ALL SELECT atlas_blob FROM maps WHERE atlas_blob IS NOT NULL
    UNION ALL SELECT links_blob FROM maps WHERE links_blob IS NOT NULL
    UNION ALL SELECT bases FROM networks WHERE bases IS NOT NULL
    UNION ALL SELECT bases FROM maps WHERE bases IS NOT NULL
    UNION ALL SELECT atlas_bases FROM maps WHERE atlas_bases IS NOT NULL
    UNION ALL SELECT blob_id FROM jobs WHERE blob_id IS NOT NULL";
pub const SELECT_LEDGERS: &str = "SELECT ledger_blob FROM networks WHERE ledger_blob IS NOT NULL";
/// A younger blob may belong to a row that is about to be written.
const GRACE: TimeDelta = TimeDelta::hours(6);
const SET_ASIDE_DAYS: u64 = 30;

impl Store {
    /// Safe beside any number of writers.
    pub async fn clean_up(&self) -> Result<()> {
        let (store, now) = (self.clone(), Utc::now());
        blocking(move || store.0.folder.remove_old_uploads((now - GRACE).into())).await?;
        self.erase_sent().await;
        self.forget_in_jobs().await;
        let _ = self.withdraw_orphans().await;
        self.0.database.remove_traces().await;
        // A full disk must not keep the steps that free it from running.
        let _ = self.write_missing_ledgers().await;
        self.set_aside_settled().await?;
        self.erase_set_aside(now.date_naive()).await
    }

    pub(super) async fn set_aside_settled(&self) -> Result<()> {
        self.set_aside_unowned(Utc::now() - GRACE).await
    }

    /// For a server that is alone and has not begun to write.
    pub(super) async fn clean_up_after_crash(&self) -> Result<()> {
        self.0.blobs.remove_drafts()?;
        self.set_aside_unowned(DateTime::<Utc>::MAX_UTC).await
    }

    /// Holds back some disk again, after a full one made the store spend it.
    pub async fn restore_reserve(&self) -> Result<()> {
        let store = self.clone();
        blocking(move || store.0.folder.restore_reserve()).await
    }

    pub(super) async fn set_aside_unowned(&self, moment: DateTime<Utc>) -> Result<()> {
        let mut blobs = self.0.blobs.written_before(moment).await?;
        let owned = self.owned_blobs().await?;
        // Read second, so that a blob whose row is being deleted is in one list or the other.
        let deleted = self.0.database.read("SELECT blob_id FROM deleted_blobs", params![]).await?;
        let deleted = ids(&deleted, "blob_id")?;
        self.erase_blobs(&deleted).await;
        blobs.retain(|blob| !owned.contains(blob) && !deleted.contains(blob));
        let (day, mut count) = (Utc::now().date_naive(), 0);
        for blob in blobs {
            // One that cannot be moved now is as safe where it is.
            count += usize::from(self.0.blobs.set_aside(SetAside { blob, day }).await.is_ok());
        }
        if count > 0 {
            tracing::warn!(
                "moved {count} blob(s) that the database does not know to `set-aside`, where they are kept for {SET_ASIDE_DAYS} days. A crash during a write can leave one. If networks or maps are missing, the database is older than they are: put back a newer one, or run `netland recover`"
            );
        }
        Ok(())
    }

    /// Takes back the blobs that have owners again, as after a newer database was put back, and
    /// returns those that stay aside.
    pub(super) async fn take_back_owned(&self) -> Result<Vec<SetAside>> {
        let mut blobs = self.0.blobs.list_aside().await?;
        if !blobs.is_empty() {
            let owned = self.owned_blobs().await?;
            let wanted: Vec<_> =
                blobs.extract_if(.., |aside| owned.contains(&aside.blob)).collect();
            for aside in wanted {
                self.0.blobs.take_back(aside).await?;
                tracing::info!(blob = %aside.blob, "took back a blob that was set aside");
            }
        }
        Ok(blobs)
    }

    pub(super) async fn erase_set_aside(&self, today: NaiveDate) -> Result<()> {
        let mut blobs = self.take_back_owned().await?;
        blobs.retain(|aside| aside.day < today - Days::new(SET_ASIDE_DAYS));
        if !blobs.is_empty() && self.0.blobs.delete_aside(&blobs).await {
            tracing::info!(count = blobs.len(), "erased blobs that were set aside long ago");
        }
        Ok(())
    }

    pub(super) async fn owned_blobs(&self) -> Result<HashSet<Uuid>> {
        let rows = self.0.database.read(SELECT_OWNED, params![]).await?;
        let ledgers = self.0.database.read(SELECT_LEDGERS, params![]).await?;
        Ok(ids(&rows, "blob_id")?.into_iter().chain(ids(&ledgers, "ledger_blob")?).collect())
    }
}
