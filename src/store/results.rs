//! Ending a job. Its result and its new status are one transaction, guarded by the attempt number.
//!
//! Each method can be repeated after a failure, and answers whether this call ended the job.

use std::collections::BTreeMap;
use std::sync::Arc;

use netland_engine::model::{Fitted, Trust};
use uuid::Uuid;

use super::cache::Content;
use super::database::Transaction;
use super::format::{MapDraft, Ownership, encode_map};
use super::labels::merged_labels;
use super::records::{Details, Step, StepKind};
use super::row::{json, now, params};
use super::{
    Claim, Failure, FailureCode, NewAtlas, Parent, Result, Store, StoredMap, Task, blocking,
    uninterrupted,
};

/// A map that is ready to be written.
pub struct NewMap {
    pub(super) map: Arc<StoredMap>,
    pub(super) blob: Uuid,
    draft: MapDraft,
    /// Stored in one transaction with the map.
    pub atlas: Option<NewAtlas>,
}

impl NewMap {
    pub fn encode(map: StoredMap) -> Result<Self> {
        let draft = encode_map(&map)?;
        Ok(Self { map: Arc::new(map), blob: Uuid::new_v4(), draft, atlas: None })
    }

    pub fn stored(&self) -> &StoredMap {
        &self.map
    }
}

impl Store {
    /// Writes the blob, which no row owns yet.
    pub(super) async fn put_map(&self, new: &NewMap, ownership: Ownership) -> Result<()> {
        let draft = new.draft.clone();
        let encoded = blocking(move || draft.seal(&ownership)).await??;
        self.0.blobs.put(new.blob, encoded.content).await?;
        // Cached first, since a client may ask for the map the moment that its row is there.
        self.0.cache.insert(new.blob, Content::Map(Arc::clone(&new.map))).await;
        Ok(())
    }

    pub async fn finish_with_map(&self, claim: &Claim, new: &NewMap) -> Result<bool> {
        self.put_map(new, claim.ownership()).await?;
        let outcome = self.insert_map(claim, new).await;
        if outcome != Ok(true) {
            for blob in new.atlas.iter().map(|atlas| atlas.blob).chain([new.blob]) {
                self.discard(blob, outcome.as_ref().err()).await;
            }
        }
        outcome
    }

    pub async fn finish_with_trust(&self, claim: &Claim, trust: &Trust) -> Result<bool> {
        let (store, claim, trust) = (self.clone(), claim.clone(), json(trust)?);
        uninterrupted(async move {
            let changing = store.0.map_rows.change().await;
            let Some(mut transaction) = store.succeed(&claim).await? else { return Ok(false) };
            let update = "UPDATE maps SET trust = $2 WHERE id = $1";
            transaction.run(update, params![claim.target, trust]).await?;
            store.commit_rows(transaction, claim.network, changing).await.map(|()| true)
        })
        .await
    }

    pub async fn finish_with_failure(&self, claim: &Claim, failure: &Failure) -> Result<bool> {
        let fail = "UPDATE jobs SET status = 'failed', error = $3, finished_at = $4
            WHERE id = $1 AND attempt = $2 AND status = 'running' RETURNING id";
        let values = params![claim.job, claim.attempt, json(failure)?, now()];
        let rows = self.despite_full_disk(|| self.0.database.write(fail, values.clone())).await?;
        Ok(!rows.is_empty())
    }

    /// Marks the job as succeeded, in a transaction that the caller completes; `None` if the claim
    /// no longer holds.
    pub(super) async fn succeed(&self, claim: &Claim) -> Result<Option<Transaction>> {
        let mut transaction = match self.lock_network(claim.network).await {
            Err(failure) if failure.code == FailureCode::NotFound => return Ok(None),
            locked => locked?,
        };
        let succeed = "UPDATE jobs
            SET status = 'succeeded', stage = 'done', fraction = 1, finished_at = $3
            WHERE id = $1 AND attempt = $2 AND status = 'running' RETURNING id";
        let rows = transaction.run(succeed, params![claim.job, claim.attempt, now()]).await?;
        Ok((!rows.is_empty()).then_some(transaction))
    }

    async fn insert_map(&self, claim: &Claim, new: &NewMap) -> Result<bool> {
        if let Some(atlas) = &new.atlas {
            self.put_atlas(atlas).await?;
        }
        let Some(mut transaction) = self.succeed(claim).await? else { return Ok(false) };
        transaction.add_map(&claim.ownership(), &new.map.fitted, new.blob).await?;
        if let Some(atlas) = &new.atlas {
            transaction.add_atlas(claim.target, atlas).await?;
        } else if transaction.map(claim.target).await?.labels.is_empty() {
            // The blob has all that the row does, so the ledger can wait.
            return transaction.commit().await.map(|()| true);
        }
        self.commit_rows(transaction, claim.network, ()).await.map(|()| true)
    }
}

impl Claim {
    pub(super) fn ownership(&self) -> Ownership {
        self.ownership_in(self.network)
    }

    pub(super) fn ownership_in(&self, network: Uuid) -> Ownership {
        let (task, stored_at) = (self.task.clone(), now().timestamp_micros());
        let (author, share) = (self.author.clone(), self.share);
        Ownership { id: self.target, network, task, stored_at, author, share }
    }
}

impl Transaction {
    pub(super) async fn add_map(
        &mut self,
        owner: &Ownership,
        fitted: &Fitted,
        blob: Uuid,
    ) -> Result<()> {
        let mut details = Details {
            params: fitted.params.clone(),
            parent: None,
            from: None,
            step: None,
            has_pins: fitted.steering.is_some(),
            alternatives: None,
            author: owner.author.clone(),
        };
        let (mut root, mut labels) = (owner.id, BTreeMap::new());
        // Labels are copied only now, so that a rename during the job is not lost.
        if let Some(source) = owner.task.source() {
            let source = self.map(source).await?;
            labels = source.labels;
            let summary = fitted.report.step.clone();
            if let Task::Zoom { params, .. } = owner.task {
                labels.remove(&params.landmark);
                root = source.root;
                details.parent = Some(Parent {
                    map: source.id,
                    landmark: params.landmark,
                    children: params.children(source.landmarks),
                    beta: params.beta,
                });
            } else if let Task::Merge { params, .. } = &owner.task {
                (root, labels) = (source.root, merged_labels(labels, params));
                let merged = params.landmarks.clone();
                details.step =
                    Some(Step { map: source.id, kind: StepKind::Merge, merged, summary });
            } else {
                details.from = Some(source.id);
                if let Task::Pin { is_step: true, .. } = owner.task {
                    root = source.root;
                    details.step = Some(Step {
                        map: source.id,
                        kind: StepKind::Pin,
                        merged: Vec::new(),
                        summary,
                    });
                }
            }
        }
        let insert =
            "INSERT INTO maps (id, network, root, landmarks, created_at, blob_id, details, labels,
                share)
            VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)";
        let (roles, details, labels) = (fitted.theta.roles(), json(&details)?, json(&labels)?);
        let values = params![
            owner.id,
            owner.network,
            root,
            roles,
            owner.stored_at,
            blob,
            details,
            labels,
            owner.share
        ];
        self.run(insert, values).await.map(drop)
    }
}
