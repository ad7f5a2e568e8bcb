//! Deleting networks and maps, with all that depends on them.

use uuid::Uuid;

use super::database::Transaction;
use super::row::{ids, now, params};
use super::{Result, Store, uninterrupted};

/// What went with a delete.
#[derive(Debug, Default)]
pub struct Deleted {
    pub maps: Vec<Uuid>,
    /// The jobs that were canceled.
    pub jobs: Vec<Uuid>,
    blobs: Vec<Uuid>,
}

impl Store {
    /// Its maps go too, and every job that reads it or one of them is canceled.
    pub async fn delete_network(&self, id: Uuid) -> Result<Deleted> {
        let store = self.clone();
        uninterrupted(async move {
            let deleted = store.despite_full_disk(|| store.delete_network_rows(id)).await?;
            store.remove_blobs(&deleted.blobs).await;
            store.0.database.shrink().await;
            Ok(deleted)
        })
        .await
    }

    /// Its zooms go too, and every job that reads one of these maps is canceled.
    pub async fn delete_map(&self, id: Uuid) -> Result<Deleted> {
        let (store, network) = (self.clone(), self.map(id).await?.network);
        uninterrupted(async move {
            let deleted = store.despite_full_disk(|| store.delete_map_rows(network, id)).await?;
            store.remove_blobs(&deleted.blobs).await;
            Ok(deleted)
        })
        .await
    }

    async fn delete_network_rows(&self, id: Uuid) -> Result<Deleted> {
        let _changing = (self.0.network_rows.change().await, self.0.map_rows.change().await);
        let mut transaction = self.lock_network(id).await?;
        let cancel = "UPDATE jobs SET status = 'canceled', finished_at = $2
            WHERE status IN ('queued', 'running')
                AND (network = $1 OR source IN (SELECT id FROM maps WHERE network = $1))
            RETURNING id";
        let jobs = ids(&transaction.run(cancel, params![id, now()]).await?, "id")?;
        let delete = "DELETE FROM maps WHERE network = $1 RETURNING id, blob_id";
        let mut rows = transaction.run(delete, params![id]).await?;
        let maps = ids(&rows, "id")?;
        let delete = "DELETE FROM networks WHERE id = $1 RETURNING blob_id";
        rows.extend(transaction.run(delete, params![id]).await?);
        transaction.commit().await?;
        Ok(Deleted { maps, jobs, blobs: ids(&rows, "blob_id")? })
    }

    async fn delete_map_rows(&self, network: Uuid, id: Uuid) -> Result<Deleted> {
        let _changing = self.0.map_rows.change().await;
        let mut transaction = self.lock_network(network).await?;
        let mut deleted = Deleted::default();
        for record in transaction.subtree(id, |_| true).await? {
            deleted.jobs.extend(cancel_readers(&mut transaction, record.id).await?);
            transaction.run("DELETE FROM maps WHERE id = $1", params![record.id]).await?;
            deleted.maps.push(record.id);
            deleted.blobs.push(record.blob);
        }
        transaction.commit().await?;
        Ok(deleted)
    }
}

async fn cancel_readers(transaction: &mut Transaction, map: Uuid) -> Result<Vec<Uuid>> {
    let cancel = "UPDATE jobs SET status = 'canceled', finished_at = $2
        WHERE status IN ('queued', 'running') AND source = $1 RETURNING id";
    ids(&transaction.run(cancel, params![map, now()]).await?, "id")
}
