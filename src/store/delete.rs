//! Deleting networks and maps, with all that depends on them.

use uuid::Uuid;

use super::database::Transaction;
use super::row::{ids, now, params};
use super::tables::{MAPS, NETWORKS};
use super::{MapRecord, Result, Right, Store, uninterrupted};

/// What went with a delete.
#[derive(Debug, Default)]
pub struct Deleted {
    pub maps: Vec<Uuid>,
    /// The jobs that were canceled.
    pub jobs: Vec<Uuid>,
    blobs: Vec<Uuid>,
}

/// A job's task and error can quote column names and pins. Once its network or map is gone, each is
/// cut down to its first field: the kind of job, and the code of the error.
const FORGET_IN_JOBS: &str = r#"UPDATE jobs SET task = substr(task, 1, {find}(task, ',') - 1) || '}',
        error = substr(error, 1, {find}(error, ',')) ||
            '"detail":"The cause was erased with the network or map that the job read."}'
    WHERE finished_at IS NOT NULL AND task LIKE '%,%' AND (
        NOT EXISTS (SELECT 1 FROM networks WHERE id = jobs.network)
        OR source IS NOT NULL AND NOT EXISTS (SELECT 1 FROM maps WHERE id = jobs.source)
        OR status = 'succeeded' AND NOT EXISTS (SELECT 1 FROM maps WHERE id = jobs.target))"#;

impl Store {
    /// Its maps go too, as do the networks and maps that updates made of it, and every job that reads it or one of them is canceled. With a `version`,
    /// the network must still be at it.
    pub async fn delete_network(&self, id: Uuid, version: Option<String>) -> Result<Deleted> {
        self.require(Right::Own, id).await?;
        let store = self.clone();
        uninterrupted(async move {
            let delete = || store.delete_network_rows(id, version.as_deref());
            let deleted = store.despite_full_disk(delete).await?;
            store.erase_blobs(&deleted.blobs).await;
            store.erase_text().await;
            Ok(deleted)
        })
        .await
    }

    /// Its zooms and corrections go too, as does a network that an update made and no other map has, and every job that reads one of these maps is canceled. With a `version`,
    /// the map must still be at it.
    pub async fn delete_map(&self, id: Uuid, version: Option<String>) -> Result<Deleted> {
        let (store, network) = (self.clone(), self.map(id).await?.network);
        uninterrupted(async move {
            let delete = || store.delete_map_rows(network, id, version.as_deref());
            let deleted = store.despite_full_disk(delete).await?;
            store.erase_blobs(&deleted.blobs).await;
            store.erase_text().await;
            Ok(deleted)
        })
        .await
    }

    /// Answers whether the map had one. With a `version`, the map must still be at it.
    pub async fn delete_atlas(&self, map: &MapRecord, version: Option<String>) -> Result<bool> {
        let (store, network, id) = (self.clone(), map.network, map.id);
        uninterrupted(async move {
            let delete = || store.disown_atlas(network, id, version.as_deref());
            let Some(deleted) = store.despite_full_disk(delete).await? else { return Ok(false) };
            store.erase_blobs(&deleted.blobs).await;
            store.erase_text().await;
            Ok(true)
        })
        .await
    }

    async fn disown_atlas(
        &self,
        network: Uuid,
        id: Uuid,
        version: Option<&str>,
    ) -> Result<Option<Deleted>> {
        let changing = self.0.map_rows.change().await;
        let mut transaction = self.lock_network(network).await?;
        let map = transaction.map(id).await?;
        map.check_version(version)?;
        let update = "UPDATE maps
            SET atlas_blob = NULL, atlas_bases = NULL, region_labels = NULL, lost_labels = NULL
            WHERE id = $1";
        transaction.run(update, params![id]).await?;
        let blobs = map.atlas.into_iter().chain(map.atlas_bases).collect();
        let mut deleted = Deleted { blobs, ..Deleted::default() };
        let family = transaction.network(network).await?.family;
        transaction.retain_unnamed(family, &mut deleted.blobs).await?;
        list_blobs(&mut transaction, &deleted).await?;
        self.commit_edit(transaction, network, changing).await?;
        Ok(map.atlas.map(|_| deleted))
    }

    /// Removes blobs that are listed in `deleted_blobs`. Should that fail, the cleanup finds them there.
    pub(super) async fn erase_blobs(&self, blobs: &[Uuid]) {
        let unlist = async {
            let mut transaction = self.0.database.begin().await?;
            for &blob in blobs {
                transaction
                    .run("DELETE FROM deleted_blobs WHERE blob_id = $1", params![blob])
                    .await?;
            }
            transaction.commit().await
        };
        self.0.cache.remove(blobs).await;
        if !blobs.is_empty() && self.0.blobs.delete(blobs).await {
            let _ = unlist.await;
        }
    }

    /// Erases what deleted rows left in jobs, shares, grants and the database's file. It is apart from the delete,
    /// which must need next to no disk. Should it fail, the next delete or cleanup makes up for it.
    pub(super) async fn erase_text(&self) {
        self.erase_sent().await;
        self.forget_in_jobs().await;
        let _ = self.withdraw_orphans().await;
        self.0.database.erase_deleted().await;
    }

    pub(super) async fn forget_in_jobs(&self) {
        let _ = self.0.database.write(FORGET_IN_JOBS, params![]).await;
    }

    async fn delete_network_rows(&self, id: Uuid, version: Option<&str>) -> Result<Deleted> {
        let _changing = (self.0.network_rows.change().await, self.0.map_rows.change().await);
        let mut transaction = self.lock_network_at(id, version).await?;
        let (family, mut deleted) = (transaction.network(id).await?.family, Deleted::default());
        let select = "SELECT id FROM networks WHERE id = $1 OR family = $1 {lock}";
        for network in ids(&transaction.run(select, params![id]).await?, "id")? {
            remove_network(&mut transaction, network, &mut deleted).await?;
        }
        transaction.retain_unnamed(family, &mut deleted.blobs).await?;
        list_blobs(&mut transaction, &deleted).await?;
        transaction.commit().await.map(|()| deleted)
    }

    async fn delete_map_rows(
        &self,
        network: Uuid,
        id: Uuid,
        version: Option<&str>,
    ) -> Result<Deleted> {
        let changing = (self.0.network_rows.change().await, self.0.map_rows.change().await);
        let mut transaction = self.lock_network(network).await?;
        transaction.map(id).await?.check_version(version)?;
        let mut deleted = Deleted::default();
        for record in transaction.subtree(id).await? {
            deleted.jobs.extend(cancel_readers(&mut transaction, record.id).await?);
            transaction.run("DELETE FROM maps WHERE id = $1", params![record.id]).await?;
            deleted.maps.push(record.id);
            deleted
                .blobs
                .extend([record.atlas, record.links, Some(record.blob)].into_iter().flatten());
            deleted.blobs.extend(record.bases.into_iter().chain(record.atlas_bases));
        }
        let family = transaction.network(network).await?.family;
        let users = "SELECT id FROM maps WHERE network = $1
            UNION ALL SELECT id FROM jobs WHERE network = $1 AND status IN ('queued', 'running')";
        let is_spent =
            family != network && transaction.run(users, params![network]).await?.is_empty();
        if is_spent {
            remove_network(&mut transaction, network, &mut deleted).await?;
        }
        transaction.retain_unnamed(family, &mut deleted.blobs).await?;
        list_blobs(&mut transaction, &deleted).await?;
        if is_spent {
            return transaction.commit().await.map(|()| deleted);
        }
        self.commit_edit(transaction, network, changing).await.map(|()| deleted)
    }
}

/// With its maps. Other rows may still name some of the blobs that it adds to `deleted`.
async fn remove_network(
    transaction: &mut Transaction,
    id: Uuid,
    deleted: &mut Deleted,
) -> Result<()> {
    let cancel = "UPDATE jobs SET status = 'canceled', finished_at = $2
        WHERE status IN ('queued', 'running')
            AND (network = $1 OR source IN (SELECT id FROM maps WHERE network = $1))
        RETURNING id";
    deleted.jobs.extend(ids(&transaction.run(cancel, params![id, now()]).await?, "id")?);
    let maps =
        transaction.run("DELETE FROM maps WHERE network = $1 RETURNING *", params![id]).await?;
    let network =
        transaction.run("DELETE FROM networks WHERE id = $1 RETURNING *", params![id]).await?;
    deleted.maps.extend(ids(&maps, "id")?);
    deleted.blobs.extend(ids(&network, "ledger_blob")?);
    for (table, rows) in [(&MAPS, &maps), (&NETWORKS, &network)] {
        for column in table.blobs {
            deleted.blobs.extend(ids(rows, column)?);
        }
    }
    Ok(())
}

/// Lists the blobs as deleted, so that a crash cannot leave them to be set aside and recovered.
async fn list_blobs(transaction: &mut Transaction, deleted: &Deleted) -> Result<()> {
    for &blob in &deleted.blobs {
        transaction.run("INSERT INTO deleted_blobs VALUES ($1)", params![blob]).await?;
    }
    Ok(())
}

async fn cancel_readers(transaction: &mut Transaction, map: Uuid) -> Result<Vec<Uuid>> {
    let cancel = "UPDATE jobs SET status = 'canceled', finished_at = $2
        WHERE status IN ('queued', 'running') AND source = $1 RETURNING id";
    ids(&transaction.run(cancel, params![map, now()]).await?, "id")
}
