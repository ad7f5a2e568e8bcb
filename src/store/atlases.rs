//! Atlases. A map's row owns the blob of its atlas, and holds the names that users give to its regions.

use std::sync::Arc;

use netland_engine::map::atlas::Atlas;
use object_store::PutPayload;
use uuid::Uuid;

use super::cache::Content;
use super::format::{decode_atlas, encode_atlas};
use super::row::{json, params};
use super::{Claim, Failure, LabelChange, MapRecord, Result, Store, uninterrupted};

/// An atlas that is ready to be written.
pub struct NewAtlas {
    atlas: Arc<Atlas>,
    blob: Uuid,
    content: PutPayload,
}

impl NewAtlas {
    pub fn encode(atlas: Atlas) -> Result<Self> {
        let content = encode_atlas(&atlas)?.content;
        Ok(Self { atlas: Arc::new(atlas), blob: Uuid::new_v4(), content })
    }
}

impl Store {
    /// `None` if the map has none.
    pub async fn load_atlas(&self, map: &MapRecord) -> Result<Option<Arc<Atlas>>> {
        let Some(blob) = map.atlas else { return Ok(None) };
        let decode = |bytes: &[u8]| Ok(Content::Atlas(Arc::new(decode_atlas(bytes)?)));
        match self.0.cache.get_or_load(blob, self.read_blob("atlas", map.id, blob, decode)).await? {
            Content::Atlas(atlas) => Ok(Some(atlas)),
            _ => Err(Failure::internal("a map's row names another kind of blob as its atlas")),
        }
    }

    /// With `None`, the job found an atlas and made none. Answers whether this call ended the job.
    pub async fn finish_with_atlas(&self, claim: &Claim, new: Option<&NewAtlas>) -> Result<bool> {
        if let Some(NewAtlas { atlas, blob, content }) = new {
            self.0.blobs.put(*blob, content).await?;
            self.0.cache.insert(*blob, Content::Atlas(Arc::clone(atlas))).await;
        }
        let (store, claim, blob) = (self.clone(), claim.clone(), new.map(|new| new.blob));
        let outcome = uninterrupted(async move {
            let _changing = store.0.map_rows.change().await;
            let Some(mut transaction) = store.succeed(&claim).await? else { return Ok(false) };
            // Regions' names belong to the atlas that is there, so it is never replaced.
            let update = "UPDATE maps SET atlas_blob = $2 WHERE id = $1 AND atlas_blob IS NULL";
            transaction.run(update, params![claim.target, blob]).await?;
            transaction.commit().await.map(|()| true)
        })
        .await;
        if let Some(blob) = blob {
            self.discard(blob, outcome.as_ref().err()).await;
        }
        outcome
    }

    /// `region` is of the atlas that `map` has. With a `version`, the map must still be at it.
    pub async fn relabel_region(
        &self,
        map: &MapRecord,
        region: usize,
        change: LabelChange,
        version: Option<String>,
    ) -> Result<Arc<MapRecord>> {
        let (store, id, network, atlas) = (self.clone(), map.id, map.network, map.atlas);
        uninterrupted(async move {
            let _changing = store.0.map_rows.change().await;
            let mut transaction = store.lock_network(network).await?;
            let current = transaction.map(id).await?;
            current.check_version(version.as_deref())?;
            if current.atlas != atlas {
                return Err(Failure::not_found("atlas", id));
            }
            let mut labels = current.region_labels;
            let saw = labels.get(&region).cloned().unwrap_or_default();
            change.apply(&mut labels, region, &saw);
            let update = "UPDATE maps SET region_labels = $2 WHERE id = $1";
            transaction.run(update, params![id, json(&labels)?]).await?;
            let changed = transaction.map(id).await?;
            transaction.commit().await?;
            Ok(Arc::new(changed))
        })
        .await
    }
}
