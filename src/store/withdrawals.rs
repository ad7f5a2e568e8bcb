//! Keeping withdrawn keys and grants withdrawn, even if an older database is put back.
//!
//! Each leaves an empty file among the blobs, named by its id. The table `withdrawn` lists those whose
//! file is still to be written.

use std::collections::HashSet;

use uuid::Uuid;

use super::database::Transaction;
use super::recent::until_forgotten;
use super::row::{ids, params};
use super::{Result, Store, in_time};

impl Transaction {
    pub(super) async fn list_withdrawn(&mut self, withdrawn: &[Uuid]) -> Result<()> {
        for &id in withdrawn {
            self.run("INSERT INTO withdrawn VALUES ($1)", params![id]).await?;
        }
        Ok(())
    }
}

impl Store {
    /// Follows the commit of any change to who may do what.
    pub(super) async fn settle_withdrawals(&self) {
        // The change stands. The log has the cause of a failure, and the upkeep tries again.
        let _ = tokio::join!(in_time("blob store", self.mark_withdrawals()), until_forgotten());
    }

    pub async fn mark_withdrawals(&self) -> Result<()> {
        for id in ids(&self.0.database.read("SELECT id FROM withdrawn", params![]).await?, "id")? {
            self.0.blobs.mark_withdrawn(id).await?;
            self.0.database.write("DELETE FROM withdrawn WHERE id = $1", params![id]).await?;
        }
        Ok(())
    }

    /// Withdraws the shares whose maps are all deleted, and the grants whose networks are.
    pub(super) async fn withdraw_orphans(&self) -> Result<()> {
        let mut transaction = self.0.database.begin().await?;
        for delete in [
            "DELETE FROM keys WHERE line IS NOT NULL AND NOT EXISTS (SELECT 1 FROM maps
                WHERE (maps.id = keys.line OR maps.line = keys.line)
                    AND COALESCE(maps.edition, 0) >= keys.edition) RETURNING id",
            "DELETE FROM grants WHERE family NOT IN (SELECT COALESCE(family, id) FROM networks)
                RETURNING id",
        ] {
            let orphans = ids(&transaction.run(delete, params![]).await?, "id")?;
            transaction.list_withdrawn(&orphans).await?;
        }
        transaction.commit().await?;
        in_time("blob store", self.mark_withdrawals()).await
    }

    pub(super) async fn withdrawn(&self) -> Result<HashSet<Uuid>> {
        let unmarked = self.0.database.read("SELECT id FROM withdrawn", params![]).await?;
        let marked = self.0.blobs.list_withdrawn().await?;
        Ok(ids(&unmarked, "id")?.into_iter().chain(marked).collect())
    }

    /// Deletes the keys and grants that were withdrawn after this database was copied.
    pub(super) async fn repeat_withdrawals(&self) -> Result<()> {
        let select = "SELECT id FROM keys UNION ALL SELECT id FROM grants";
        let held = ids(&self.0.database.read(select, params![]).await?, "id")?;
        let withdrawn = if held.is_empty() { HashSet::new() } else { self.withdrawn().await? };
        for id in held.into_iter().filter(|id| withdrawn.contains(id)) {
            for delete in ["DELETE FROM keys WHERE id = $1", "DELETE FROM grants WHERE id = $1"] {
                self.despite_full_disk(|| self.0.database.write(delete, params![id])).await?;
            }
            tracing::warn!(%id, "withdrew again a key or a grant that this older database held");
        }
        Ok(())
    }
}
