//! Atlases. A map's row owns the blob of its atlas, and holds the names that users give to its regions.
//!
//! Names are kept by a region's key, which it hands on to the region that continues it in a later atlas.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use netland_engine::map::atlas::Atlas;
use netland_network::Network;
use object_store::PutPayload;
use uuid::Uuid;

use super::cache::Content;
use super::chains::{bases_after, listed};
use super::database::Transaction;
use super::format::{encode_atlas, encode_atlas_patch};
use super::records::unique_key;
use super::row::{json, params};
use super::{Claim, Failure, LabelChange, MapRecord, Result, Store, if_found, uninterrupted};

/// The atlas that a later map's is carried over from.
#[derive(Clone)]
pub struct EarlierAtlas {
    pub map: Arc<MapRecord>,
    pub atlas: Arc<Atlas>,
    pub network: Arc<Network>,
}

/// An atlas that is ready to be written.
#[derive(Clone)]
pub struct NewAtlas {
    atlas: Arc<Atlas>,
    pub(super) blob: Uuid,
    /// Where `content` is a difference, the blobs before it.
    bases: Vec<Uuid>,
    content: PutPayload,
    earlier: Option<EarlierAtlas>,
}

fn with_unique_keys(mut atlas: Atlas, blob: Uuid) -> Arc<Atlas> {
    atlas.keys.iter_mut().for_each(|key| *key = unique_key(blob, *key));
    Arc::new(atlas)
}

impl NewAtlas {
    pub fn encode(atlas: Atlas, earlier: Option<EarlierAtlas>) -> Result<Self> {
        let blob = Uuid::new_v4();
        let atlas = with_unique_keys(atlas, blob);
        Ok(Self { content: encode_atlas(&atlas)?.content, atlas, blob, bases: Vec::new(), earlier })
    }

    /// For the edition after `map`: a difference, if `earlier` is that map's own atlas and much is the same.
    pub fn encode_next(atlas: Atlas, earlier: EarlierAtlas, map: Uuid) -> Result<Self> {
        let base = earlier.map.atlas.filter(|_| earlier.map.id == map);
        let Some(bases) = base.and_then(|base| bases_after(&earlier.map.atlas_bases, base)) else {
            return Self::encode(atlas, Some(earlier));
        };
        let blob = Uuid::new_v4();
        let atlas = with_unique_keys(atlas, blob);
        let (bases, encoded) = match encode_atlas_patch(&earlier.atlas, &atlas)? {
            Some(patch) => (bases, patch),
            None => (Vec::new(), encode_atlas(&atlas)?),
        };
        Ok(Self { content: encoded.content, atlas, blob, bases, earlier: Some(earlier) })
    }
}

impl Store {
    /// `None` if the map has none.
    pub async fn load_atlas(&self, map: &MapRecord) -> Result<Option<Arc<Atlas>>> {
        let Some(blob) = map.atlas else { return Ok(None) };
        let read =
            async { Ok(Content::Atlas(with_unique_keys(self.read_atlas(map, blob).await?, blob))) };
        match self.0.cache.get_or_load(blob, read).await? {
            Content::Atlas(atlas) => Ok(Some(atlas)),
            _ => Err(Failure::internal("a map's row names another kind of blob as its atlas")),
        }
    }

    /// `map`, or else the nearest of those that it came from, that has an atlas and is `wanted`.
    pub async fn nearest_atlas(
        &self,
        mut map: Uuid,
        wanted: fn(&MapRecord) -> bool,
    ) -> Result<Option<EarlierAtlas>> {
        while let Some(record) = if_found(self.map(map).await)? {
            if record.atlas.is_some() {
                let open = async {
                    let network = self.load_network(&*self.network(record.network).await?).await?;
                    let atlas = self.load_atlas(&record).await?;
                    Ok(atlas.map(|atlas| EarlierAtlas { map: Arc::clone(&record), atlas, network }))
                };
                return if wanted(&record) {
                    Ok(if_found(open.await)?.flatten())
                } else {
                    Ok(None)
                };
            }
            let Some(earlier) = record.source().or(record.from) else { break };
            map = earlier;
        }
        Ok(None)
    }

    pub(super) async fn put_atlas(&self, new: &NewAtlas) -> Result<()> {
        self.0.blobs.put(new.blob, new.content.clone()).await?;
        self.0.cache.insert(new.blob, Content::Atlas(Arc::clone(&new.atlas))).await;
        Ok(())
    }

    /// With `None`, the job found an atlas and made none. Answers whether this call ended the job.
    pub async fn finish_with_atlas(&self, claim: &Claim, new: Option<&NewAtlas>) -> Result<bool> {
        if let Some(new) = new {
            self.put_atlas(new).await?;
        }
        let (store, claim, atlas) = (self.clone(), claim.clone(), new.cloned());
        let outcome = uninterrupted(async move {
            let changing = store.0.map_rows.change().await;
            let Some(mut transaction) = store.succeed(&claim).await? else { return Ok(false) };
            if let Some(atlas) = &atlas {
                transaction.add_atlas(claim.target, atlas).await?;
            }
            store.commit_rows(transaction, claim.network, changing).await.map(|()| true)
        })
        .await;
        if let Some(new) = new {
            self.discard(new.blob, outcome.as_ref().err()).await;
        }
        outcome
    }

    /// `key` is of the atlas that `map` has. As with a landmark, the change reaches the maps that were
    /// zoomed on the way to this one, and all below. With a `version`, the map must still be at it.
    pub async fn relabel_region(
        &self,
        map: &MapRecord,
        key: u64,
        change: LabelChange,
        version: Option<String>,
    ) -> Result<Arc<MapRecord>> {
        let top = self.first_with_region(map, key).await?;
        let (store, id, network, atlas) = (self.clone(), map.id, map.network, map.atlas);
        uninterrupted(async move {
            let changing = store.0.map_rows.change().await;
            let mut transaction = store.lock_network(network).await?;
            let current = transaction.map(id).await?;
            current.check_version(version.as_deref())?;
            if current.atlas != atlas {
                return Err(Failure::not_found("atlas", id));
            }
            let saw = current.region_labels.get(&key).cloned().unwrap_or_default();
            let sharing = transaction.subtree(top).await?.into_iter();
            for mut record in sharing.filter(|record| record.atlas.is_some()) {
                change.apply(&mut record.region_labels, key, &saw, store.caller());
                let update = "UPDATE maps SET region_labels = $2 WHERE id = $1";
                transaction.run(update, params![record.id, json(&record.region_labels)?]).await?;
            }
            let changed = transaction.map(id).await?;
            store.commit_edit(transaction, network, changing).await?;
            Ok(Arc::new(changed))
        })
        .await
    }

    /// The highest map that zooms alone lead from to `map`, and whose atlas has this region.
    async fn first_with_region(&self, map: &MapRecord, key: u64) -> Result<Uuid> {
        let (mut first, mut above) = (map.id, map.parent.as_ref().map(|zoom| zoom.map));
        while let Some(id) = above {
            let record = self.map(id).await?;
            match self.load_atlas(&record).await? {
                Some(atlas) if atlas.keys.contains(&key) => first = id,
                Some(_) => break,
                None => {}
            }
            above = record.parent.as_ref().map(|zoom| zoom.map);
        }
        Ok(first)
    }
}

impl Transaction {
    /// Gives a map its atlas, with the earlier one's names and notes. An atlas is never replaced.
    pub(super) async fn add_atlas(&mut self, map: Uuid, new: &NewAtlas) -> Result<()> {
        let mut record = self.map(map).await?;
        let (mut region_labels, mut lost) = (BTreeMap::new(), Vec::new());
        if let Some(EarlierAtlas { map: loaded, atlas: old_atlas, .. }) = &new.earlier {
            // Read again, so that a rename during the job is not lost.
            let current = if_found(self.map(loaded.id).await)?;
            let current = current.as_ref().filter(|now| now.atlas == loaded.atlas);
            // The atlas that a difference builds on was deleted meanwhile, and so this one is too.
            if current.is_none() && !new.bases.is_empty() {
                return Ok(());
            }
            let earlier = current.unwrap_or(loaded);
            let regions: HashMap<u64, usize> = new.atlas.keys.iter().copied().zip(0..).collect();
            for (old, key) in old_atlas.keys.iter().enumerate() {
                let was_landmark = old < earlier.landmarks;
                let label = match was_landmark {
                    true => earlier.labels.get(&old),
                    false => earlier.region_labels.get(key),
                };
                let Some(label) = label.cloned() else { continue };
                match regions.get(key) {
                    Some(&region) if region >= record.landmarks => {
                        region_labels.insert(*key, label);
                    }
                    // Landmarks' labels came with the map.
                    _ if was_landmark => {}
                    // A zoom made a landmark of the region. One that a pin made has the pin's name.
                    Some(landmark)
                        if record.parent.is_some() && !record.labels.contains_key(landmark) =>
                    {
                        record.labels.insert(*landmark, label);
                    }
                    _ => lost.push(label),
                }
            }
        }
        let update = "UPDATE maps
            SET atlas_blob = $2, labels = $3, region_labels = $4, lost_labels = $5, atlas_bases = $6
            WHERE id = $1 AND atlas_blob IS NULL";
        let values = params![
            map,
            new.blob,
            json(&record.labels)?,
            json(&region_labels)?,
            json(&lost)?,
            listed(&new.bases)
        ];
        self.run(update, values).await.map(drop)
    }
}
