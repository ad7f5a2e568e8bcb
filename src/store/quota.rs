//! How much each user stores. It is the size of the blobs that their networks' rows name, so there is
//! no tally to keep right.

use std::collections::HashSet;

use futures_util::{StreamExt, TryStreamExt, future, stream};
use uuid::Uuid;

use super::row::{ids, params};
use super::{Failure, FailureCode, Result, Store};

/// A blob never changes, so its size is asked for once.
pub const REMEMBERED_SIZES: u64 = 100_000;
const ASKED_AT_ONCE: usize = 16;

impl Store {
    /// `None` unless the caller is a user.
    pub async fn own_bytes(&self) -> Result<Option<u64>> {
        match self.caller().name() {
            Some(user) => self.bytes_of(user).await.map(Some),
            None => Ok(None),
        }
    }

    /// Refuses if `more` bytes would bring an owner to the cap. The administrator has none.
    pub async fn check_room(&self, owner: Option<&str>, more: u64) -> Result<()> {
        let Some((owner, cap)) = owner.zip(self.0.user_bytes) else { return Ok(()) };
        let stored = self.bytes_of(owner).await?;
        if stored + more < cap {
            return Ok(());
        }
        let mib = |bytes: u64| format!("{:.2} MiB", bytes as f64 / f64::from(1 << 20));
        let wanted =
            if more > 0 { format!(", and this takes {}", mib(more)) } else { String::new() };
        Err(Failure::new(
            FailureCode::OverQuota,
            format!(
                "The network's owner stores {} of the {} that each user may{wanted}. Delete networks or maps, or have the operator raise `max_user_storage`.",
                mib(stored),
                mib(cap)
            ),
        ))
    }

    async fn bytes_of(&self, user: &str) -> Result<u64> {
        let select =
            "WITH own AS (SELECT maps.blob_id, maps.bases, atlas_blob, atlas_bases, links_blob
                FROM maps JOIN networks ON networks.id = maps.network WHERE owner = $1)
            SELECT blob_id FROM networks WHERE owner = $1 UNION SELECT blob_id FROM own
            UNION SELECT atlas_blob FROM own WHERE atlas_blob IS NOT NULL
            UNION SELECT links_blob FROM own WHERE links_blob IS NOT NULL
            UNION SELECT atlas_bases FROM own
            UNION SELECT bases FROM own UNION SELECT bases FROM networks WHERE owner = $1
            UNION SELECT blob_id FROM jobs WHERE blob_id IS NOT NULL AND owner = $1";
        let blobs = ids(&self.0.database.read(select, params![user.to_owned()]).await?, "blob_id")?;
        let blobs: HashSet<Uuid> = blobs.into_iter().collect();
        let sizes = stream::iter(blobs).map(|blob| self.blob_size(blob));
        sizes.buffer_unordered(ASKED_AT_ONCE).try_fold(0, |sum, size| future::ok(sum + size)).await
    }

    async fn blob_size(&self, blob: Uuid) -> Result<u64> {
        let size = self.0.blob_sizes.try_get_with(blob, self.0.blobs.size(blob));
        size.await.map_err(std::sync::Arc::unwrap_or_clone)
    }
}
