//! What was learned of a map's links. The map's row owns the blob.

use std::sync::Arc;

use netland_engine::links::Predictor;
use object_store::PutPayload;
use uuid::Uuid;

use super::cache::Content;
use super::format::{decode_links, encode_links};
use super::row::params;
use super::{Claim, Failure, FailureCode, MapRecord, Result, Store, blocking, uninterrupted};

/// A predictor that is ready to be written.
pub struct NewLinks {
    predictor: Arc<Predictor>,
    blob: Uuid,
    content: PutPayload,
}

impl NewLinks {
    pub fn encode(predictor: Predictor) -> Result<Self> {
        let content = encode_links(&predictor.learned)?.content;
        Ok(Self { predictor: Arc::new(predictor), blob: Uuid::new_v4(), content })
    }
}

impl Store {
    /// `None` if the map's links have not been learned.
    pub async fn load_links(&self, map: &MapRecord) -> Result<Option<Arc<Predictor>>> {
        let Some(blob) = map.links else { return Ok(None) };
        let load = async {
            let learned = self.read_blob("link model", map.id, blob, decode_links).await?;
            let open = self.open_map(map.id).await?;
            let predictor =
                blocking(move || Predictor::new(&open.network, &open.stored.fitted, learned));
            let predictor = predictor
                .await?
                .map_err(|error| Failure::new(FailureCode::Damaged, error.to_string()))?;
            Ok(Content::Links(Arc::new(predictor)))
        };
        match self.0.cache.get_or_load(blob, load).await? {
            Content::Links(predictor) => Ok(Some(predictor)),
            _ => Err(Failure::internal("a map's row names another kind of blob as its link model")),
        }
    }

    /// It replaces any that the map has. Answers whether this call ended the job.
    pub async fn finish_with_links(&self, claim: &Claim, new: &NewLinks) -> Result<bool> {
        self.0.blobs.put(new.blob, new.content.clone()).await?;
        self.0.cache.insert(new.blob, Content::Links(Arc::clone(&new.predictor))).await;
        let (store, claim, blob) = (self.clone(), claim.clone(), new.blob);
        let outcome = uninterrupted(async move {
            let changing = store.0.map_rows.change().await;
            let Some(mut transaction) = store.succeed(&claim).await? else { return Ok(false) };
            let earlier = transaction.map(claim.target).await?.links;
            let update = "UPDATE maps SET links_blob = $2 WHERE id = $1";
            transaction.run(update, params![claim.target, blob]).await?;
            if let Some(earlier) = earlier {
                transaction.run("INSERT INTO deleted_blobs VALUES ($1)", params![earlier]).await?;
            }
            store.commit_rows(transaction, claim.network, changing).await?;
            store.erase_blobs(earlier.as_slice()).await;
            Ok(true)
        })
        .await;
        self.discard(blob, outcome.as_ref().err()).await;
        outcome
    }
}
