//! Reading the blobs behind rows.

use std::sync::Arc;

use netland_network::Network;
use uuid::Uuid;

use super::cache::Content;
use super::format::{Damage, earlier};
use super::row::params;
use super::{Failure, FailureCode, MapRecord, NetworkRecord, Result, Store, StoredMap, blocking};

impl Store {
    pub async fn load_network(&self, record: &NetworkRecord) -> Result<Arc<Network>> {
        let read = async { Ok(Content::Network(Arc::new(self.read_network(record).await?))) };
        match self.0.cache.get_or_load(record.blob, read).await? {
            Content::Network(network) => Ok(network),
            _ => Err(Failure::internal("a network's row names another kind of blob")),
        }
    }

    pub async fn load_map(&self, record: &MapRecord) -> Result<Arc<StoredMap>> {
        let read = async {
            match self.read_map(record).await? {
                map if earlier::is_incomplete(&map) => self.complete(record, map).await,
                map => Ok(Content::Map(Arc::new(map))),
            }
        };
        match self.0.cache.get_or_load(record.blob, read).await? {
            Content::Map(map) => Ok(map),
            _ => Err(Failure::internal("a map's row names another kind of blob")),
        }
    }

    async fn complete(&self, record: &MapRecord, mut map: StoredMap) -> Result<Content> {
        let network_record = self.network(record.network).await?;
        let network = self.load_network(&network_record).await?;
        blocking(move || {
            earlier::complete(&mut map, &network);
            Content::Map(Arc::new(map))
        })
        .await
    }

    pub(super) async fn read_blob<T: Send + 'static>(
        &self,
        noun: &str,
        id: Uuid,
        blob: Uuid,
        decode: impl FnOnce(&[u8]) -> Result<T, Damage> + Send + 'static,
    ) -> Result<T> {
        let Damage(reason) = match self.0.blobs.get(blob).await? {
            Some(bytes) => match blocking(move || decode(&bytes)).await? {
                Ok(content) => return Ok(content),
                Err(damage) => damage,
            },
            None if self.is_owned(blob).await? => Damage("it is missing".into()),
            // It was deleted after its row was read.
            None => return Err(Failure::not_found(noun, id)),
        };
        tracing::error!(%id, %blob, reason, "a {noun} is damaged");
        Err(Failure::new(
            FailureCode::Damaged,
            format!(
                "The file of {noun} {id} is damaged: {reason}. Restore {blob}.safetensors from a backup, or delete the {noun} and make it again."
            ),
        ))
    }

    pub(super) async fn is_owned(&self, blob: Uuid) -> Result<bool> {
        let owners = "SELECT id FROM networks WHERE blob_id = $1 OR bases LIKE $2
            UNION ALL SELECT id FROM jobs WHERE blob_id = $1
            UNION ALL SELECT id FROM maps WHERE blob_id = $1 OR atlas_blob = $1 OR links_blob = $1
                OR bases LIKE $2 OR atlas_bases LIKE $2";
        Ok(!self.0.database.read(owners, params![blob, format!("%{blob}%")]).await?.is_empty())
    }

    /// Removes a blob whose row could not be written.
    pub(super) async fn discard(&self, blob: Uuid, cause: Option<&Failure>) {
        // With the database away, a commit may yet go through; the cleanup will know.
        let in_doubt = cause.is_some_and(|failure| failure.code == FailureCode::Unavailable);
        if !in_doubt && self.is_owned(blob).await == Ok(false) {
            self.remove_blobs(&[blob]).await;
        }
    }

    pub(super) async fn remove_blobs(&self, blobs: &[Uuid]) {
        self.0.cache.remove(blobs).await;
        self.0.blobs.delete(blobs).await;
    }
}
