//! Updates. Each makes a network of its upload's *family*, and the next *edition* of a map's *line*.
//!
//! What was sent waits in a blob that its job owns. The jobs of one line run in turn, and the `source`
//! of each is kept at the line's newest map.

use std::num::NonZeroUsize;
use std::sync::Arc;

use netland_import::Report;
use netland_network::{Addition, Network, Update};
use object_store::PutPayload;
use uuid::Uuid;

use super::cache::Content;
use super::chains::{bases_after, listed};
use super::database::Transaction;
use super::failure::if_found;
use super::format::{
    decode_update, encode_addition, encode_map, encode_network, encode_patch, encode_update,
};
use super::row::{ids, now, params};
use super::{
    Claim, Deleted, Failure, Listing, MapRecord, NetworkRecord, NewAtlas, NewJob, OpenMap, Page,
    QueueLimits, Result, Store, StoredMap, Submitted, UploadRecord, blocking, uninterrupted,
};

/// An update that is older than so many is no longer known as a repeat by its weights alone.
const REMEMBERED_UPDATES: usize = 1000;
const SELECT_NEWEST: &str =
    "SELECT * FROM maps WHERE id = $1 OR line = $1 ORDER BY COALESCE(edition, 0) DESC LIMIT 1";

/// The network that an update made, ready to be written.
#[derive(Clone)]
pub struct GrownNetwork {
    record: NetworkRecord,
    network: Arc<Network>,
    content: PutPayload,
}

impl GrownNetwork {
    /// `notes` say how the update was read, and `fingerprint` is that of its links.
    pub fn encode(
        earlier: &NetworkRecord,
        (network, addition): (Arc<Network>, &Addition),
        notes: Vec<String>,
        fingerprint: Option<u64>,
    ) -> Result<Self> {
        let (whole, report) =
            (encode_network(&network)?, Report { notes, ..earlier.report.clone() });
        let mut fingerprints = [&earlier.fingerprints[..], fingerprint.as_slice()].concat();
        fingerprints.drain(..fingerprints.len().saturating_sub(REMEMBERED_UPDATES));
        let bases = bases_after(&earlier.bases, earlier.blob);
        let record = NetworkRecord {
            owner: earlier.owner.clone(),
            family: earlier.family,
            bases: bases.clone().unwrap_or_default(),
            fingerprints,
            upload: UploadRecord {
                options: earlier.upload.options.clone(),
                ..UploadRecord::default()
            },
            ..NetworkRecord::describe(earlier.name.clone(), &network, report, whole.checksum)
        };
        let content = if bases.is_some() { encode_addition(addition)? } else { whole }.content;
        Ok(Self { record, network, content })
    }
}

/// All that an update made, ready to be written.
#[derive(Clone)]
pub struct NewEdition {
    network: GrownNetwork,
    map: Arc<StoredMap>,
    blob: Uuid,
    bases: Vec<Uuid>,
    content: PutPayload,
    atlas: Option<NewAtlas>,
}

impl NewEdition {
    pub fn encode(
        claim: &Claim,
        earlier: &OpenMap,
        network: GrownNetwork,
        map: StoredMap,
        atlas: Option<NewAtlas>,
    ) -> Result<Self> {
        let patch = match bases_after(&earlier.record.bases, earlier.record.blob) {
            Some(bases) => encode_patch(&earlier.stored.fitted, &map)?.map(|patch| (bases, patch)),
            None => None,
        };
        let (bases, encoded) = match patch {
            Some(patch) => patch,
            None => (Vec::new(), encode_map(&map)?.seal(&claim.ownership_in(network.record.id))?),
        };
        Ok(Self {
            network,
            map: Arc::new(map),
            blob: Uuid::new_v4(),
            bases,
            content: encoded.content,
            atlas,
        })
    }

    fn blobs(&self) -> Vec<Uuid> {
        [self.network.record.blob, self.blob]
            .into_iter()
            .chain(self.atlas.iter().map(|atlas| atlas.blob))
            .collect()
    }
}

impl Store {
    /// The newest edition of the line that `id` is in, or was.
    pub async fn latest(&self, id: Uuid) -> Result<Arc<MapRecord>> {
        let select = "SELECT * FROM maps WHERE substr(line, 20) = $1 ORDER BY edition DESC LIMIT 1";
        let rows = self.0.database.read(select, params![id.to_string()[19..].to_owned()]).await?;
        match MapRecord::from_rows(&rows)?.pop() {
            Some(newest) if self.sees_map(&newest).await? => Ok(Arc::new(newest)),
            _ => self.map(id).await,
        }
    }

    /// Those of the line of `id` that the caller sees, the newest first.
    pub async fn editions(&self, id: Uuid, page: Page) -> Result<Listing<MapRecord>> {
        let select =
            "SELECT * FROM maps WHERE id = $1 OR line = $1 ORDER BY COALESCE(edition, 0) DESC";
        let line = self.latest(id).await?.line;
        let mut seen = Vec::new();
        for edition in MapRecord::from_rows(&self.0.database.read(select, params![line]).await?)? {
            seen.extend(self.sees_map(&edition).await?.then_some(edition));
        }
        Ok(Listing::cut(seen, page))
    }

    /// Deletes all but the newest editions, as [`Self::delete_map`] does.
    pub async fn keep_editions(&self, id: Uuid, kept: NonZeroUsize) -> Result<Deleted> {
        let (older, mut all) = (Page { limit: usize::MAX, offset: kept.get() }, Deleted::default());
        for edition in self.editions(id, older).await?.items.into_iter().rev() {
            let deleted = if_found(self.delete_map(edition.id, None).await)?.unwrap_or_default();
            all.maps.extend(deleted.maps);
            all.jobs.extend(deleted.jobs);
        }
        Ok(all)
    }

    /// `job` has the task of an update, which names the blob for what was `sent`.
    pub async fn enqueue_update(
        &self,
        job: NewJob,
        sent: (Update, Vec<String>),
        limits: QueueLimits,
    ) -> Result<Submitted> {
        let blob =
            job.task.sent_blob().ok_or_else(|| Failure::internal("the task is no update"))?;
        let content = blocking(move || encode_update(&sent.0, &sent.1)).await??.content;
        let owner = self.network(job.network).await?.owner.clone();
        self.check_room(owner.as_deref(), content.content_length() as u64).await?;
        let store = self.clone();
        uninterrupted(async move {
            store.0.blobs.put(blob, content).await?;
            let submitted = store.enqueue(&job, limits).await;
            if let Err(failure) = &submitted {
                store.discard(blob, Some(failure)).await;
            }
            submitted
        })
        .await
    }

    /// The update, and the notes on how it was read.
    pub async fn load_update(&self, job: Uuid, blob: Uuid) -> Result<(Update, Vec<String>)> {
        self.read_blob("job", job, blob, decode_update).await
    }

    /// Erases what was sent to jobs that have ended. Should it fail, the next call makes up for it.
    pub async fn erase_sent(&self) {
        let disown = async {
            let select =
                "SELECT blob_id FROM jobs WHERE blob_id IS NOT NULL AND finished_at IS NOT NULL";
            let blobs = ids(&self.0.database.read(select, params![]).await?, "blob_id")?;
            for &blob in &blobs {
                let mut transaction = self.0.database.begin().await?;
                transaction
                    .run("UPDATE jobs SET blob_id = NULL WHERE blob_id = $1", params![blob])
                    .await?;
                transaction.run("INSERT INTO deleted_blobs VALUES ($1)", params![blob]).await?;
                transaction.commit().await?;
            }
            Ok::<_, Failure>(blobs)
        };
        self.erase_blobs(&disown.await.unwrap_or_default()).await;
    }

    /// Answers whether the edition is stored. Unless it `ends` the job, [`Self::finish_update`] must
    /// follow. Were the job to run again instead, it would find nothing new.
    pub async fn add_edition(&self, claim: &Claim, new: &NewEdition, ends: bool) -> Result<bool> {
        let GrownNetwork { record, network, content } = &new.network;
        self.0.blobs.put(record.blob, content.clone()).await?;
        self.0.blobs.put(new.blob, new.content.clone()).await?;
        self.0.cache.insert(record.blob, Content::Network(Arc::clone(network))).await;
        self.0.cache.insert(new.blob, Content::Map(Arc::clone(&new.map))).await;
        if let Some(atlas) = &new.atlas {
            self.put_atlas(atlas).await?;
        }
        let outcome = self.insert_edition(claim, new, ends).await;
        // Even a stored edition may have gone without its atlas.
        for blob in new.blobs() {
            self.discard(blob, outcome.as_ref().err()).await;
        }
        outcome
    }

    async fn insert_edition(&self, claim: &Claim, new: &NewEdition, ends: bool) -> Result<bool> {
        let (Some(source), Some(line)) = (claim.task.source(), claim.task.line()) else {
            return Err(Failure::internal("the task is no update"));
        };
        let Some(mut transaction) = if_found(self.lock_network(claim.network).await)? else {
            return Ok(false);
        };
        let hold = "UPDATE jobs SET stage = 'store' WHERE id = $1 AND attempt = $2 AND status = 'running' RETURNING id";
        if transaction.run(hold, params![claim.job, claim.attempt]).await?.is_empty() {
            return Ok(false);
        }
        let earlier = transaction.newest_edition(line).await?;
        if earlier.id != source {
            // Two replicas can each take a job for the first of its line.
            transaction.commit().await?;
            return self.release(claim).await.map(|()| false);
        }
        let name = transaction.network(claim.network).await?.name_for(&new.network.record);
        let record = NetworkRecord { name, ..new.network.record.clone() };
        transaction.add_network(&record, now().timestamp_micros()).await?;
        transaction.add_map(&claim.ownership_in(record.id), &new.map.fitted, new.blob).await?;
        let place = "UPDATE maps SET line = $2, edition = $3, bases = $4 WHERE id = $1";
        transaction
            .run(place, params![claim.target, line, earlier.edition + 1, listed(&new.bases)])
            .await?;
        if let Some(atlas) = &new.atlas {
            transaction.add_atlas(claim.target, atlas).await?;
        }
        if ends {
            transaction.end_update(claim, source, claim.target).await?;
        }
        let follow =
            "UPDATE jobs SET source = $2 WHERE line = $1 AND status IN ('queued', 'running')";
        transaction.run(follow, params![line, claim.target]).await?;
        self.commit_rows(transaction, record.id, ()).await.map(|()| true)
    }

    /// Ends the job with the edition that it added, or else with the one that it found.
    pub async fn finish_update(&self, claim: &Claim, has_added: bool) -> Result<bool> {
        let source =
            claim.task.source().ok_or_else(|| Failure::internal("the task is no update"))?;
        let mut transaction = self.0.database.begin().await?;
        let ended = transaction
            .end_update(claim, source, if has_added { claim.target } else { source })
            .await?;
        transaction.commit().await.map(|()| ended)
    }
}

impl Transaction {
    pub(super) async fn newest_edition(&mut self, line: Uuid) -> Result<MapRecord> {
        MapRecord::from_rows(&self.run(SELECT_NEWEST, params![line]).await?)?
            .pop()
            .ok_or_else(|| Failure::not_found("map", line))
    }

    async fn end_update(&mut self, claim: &Claim, source: Uuid, map: Uuid) -> Result<bool> {
        let succeed = "UPDATE jobs
            SET status = 'succeeded', stage = 'done', fraction = 1, finished_at = $3, source = $4, target = $5,
                network = COALESCE((SELECT network FROM maps WHERE id = $5), network)
            WHERE id = $1 AND attempt = $2 AND status = 'running' RETURNING id";
        Ok(!self
            .run(succeed, params![claim.job, claim.attempt, now(), source, map])
            .await?
            .is_empty())
    }
}
