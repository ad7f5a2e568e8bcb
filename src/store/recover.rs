//! Making rows again for the blobs that were set aside: from a ledger, or else from the blob itself.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use chrono::{DateTime, Utc};
use netland_engine::model::Fitted;
use uuid::Uuid;

use super::blobs::SetAside;
use super::cache::Content;
use super::database::Database;
use super::folder::{Folder, has_database, stores_with_blobs};
use super::format::{
    Damage, Ownership, decode_ledger, decode_map, decode_network, decode_ownership, verify,
};
use super::row::{now, params};
use super::{
    FailureCode, OpenError, Page, Result, Store, StoreConfig, StoredMap, Task, blocking, schema,
};

#[derive(Debug, Default, PartialEq)]
pub struct Recovered {
    pub networks: usize,
    pub maps: usize,
    /// Blobs that stay aside: damaged, a second copy, or with no network, parent or map to belong to.
    pub left: usize,
}

impl Store {
    /// Opens a store whose `netland.db` may be lost altogether.
    pub async fn open_for_recovery(config: &StoreConfig) -> Result<Self, OpenError> {
        if config.database_url.is_none() {
            replace_lost_database(&config.data_dir).await?;
            Folder::require_rows(&config.data_dir)?;
        }
        Self::open(config).await
    }

    /// It can be repeated, and in a cluster it may run beside the replicas.
    pub async fn recover_blobs(&self) -> Result<Recovered> {
        self.set_aside_settled().await?;
        let (mut recovered, ledgers) = self.restore_ledgers().await?;
        let (blobs, mut maps) = (self.take_back_owned().await?, Vec::new());
        for &aside in &blobs {
            match self.read_aside(aside).await? {
                Some((Content::Network(network), _)) => {
                    self.adopt_network(aside.blob, network).await?;
                    recovered.networks += 1;
                }
                Some((Content::Map(_), ownership)) => maps.push((aside, ownership)),
                _ => {}
            }
        }
        // A zoom was stored after its parent. Each is read again, since all may not fit in memory.
        maps.sort_by_key(|(_, ownership)| ownership.as_ref().map(|ownership| ownership.stored_at));
        for (aside, ownership) in maps {
            let Some((Content::Map(map), _)) = self.read_aside(aside).await? else { continue };
            match self.adopt_map(aside.blob, &map, ownership).await {
                Err(failure) if failure.code == FailureCode::NotFound => {}
                adopted => recovered.maps += usize::from(adopted?),
            }
        }
        let mut left = self.take_back_owned().await?;
        left.retain(|aside| !ledgers.contains(&aside.blob));
        Ok(Recovered { left: left.len(), ..recovered })
    }

    /// Also tells which blobs are ledgers.
    async fn restore_ledgers(&self) -> Result<(Recovered, HashSet<Uuid>)> {
        let (mut ledgers, mut sound) = (Vec::new(), HashSet::new());
        for aside in self.take_back_owned().await? {
            let Some(bytes) = self.0.blobs.get_aside(aside).await? else { continue };
            match blocking(move || verify(&bytes).map(|()| decode_ledger(&bytes))).await? {
                Ok(Ok(ledger)) => ledgers.push((ledger, Some(aside))),
                Ok(Err(_)) => drop(sound.insert(aside.blob)),
                Err(_) => {}
            }
        }
        // In a cluster, a ledger may be too young to have been set aside with its network.
        let owned = self.owned_blobs().await?;
        for blob in self.0.blobs.written_before(DateTime::<Utc>::MAX_UTC).await? {
            if !owned.contains(&blob)
                && let Some(bytes) = self.0.blobs.get(blob).await?
                && let Ok(ledger) = blocking(move || decode_ledger(&bytes)).await?
            {
                ledgers.push((ledger, None));
            }
        }
        ledgers.sort_by_key(|(ledger, _)| Reverse((ledger.changed_at, ledger.written_at)));
        let mut recovered = Recovered::default();
        for (ledger, aside) in &ledgers {
            let restored = self.restore(ledger, &sound).await?;
            recovered.networks += restored.networks;
            recovered.maps += restored.maps;
            // One that skipped a row is of use again if that row's blob comes out of a backup.
            if restored.skipped == 0 {
                self.0.blobs.delete_aside(aside.as_slice()).await;
            }
        }
        Ok((recovered, ledgers.iter().filter_map(|(_, aside)| Some((*aside)?.blob)).collect()))
    }

    async fn read_aside(&self, aside: SetAside) -> Result<Option<(Content, Option<Ownership>)>> {
        let Some(bytes) = self.0.blobs.get_aside(aside).await? else { return Ok(None) };
        // A blob that is in place was adopted already, or was set aside on two days.
        if self.is_owned(aside.blob).await? {
            return Ok(None);
        }
        let decode = move || -> Result<_, Damage> {
            Ok(match decode_network(&bytes) {
                Ok(network) => (Content::Network(Arc::new(network)), None),
                Err(_) => (Content::Map(Arc::new(decode_map(&bytes)?)), decode_ownership(&bytes)?),
            })
        };
        Ok(blocking(decode).await?.ok())
    }

    /// Answers whether the map was added.
    async fn adopt_map(
        &self,
        blob: Uuid,
        map: &StoredMap,
        known: Option<Ownership>,
    ) -> Result<bool> {
        let mut ownership = match known {
            Some(ownership) => ownership,
            None => match self.infer_ownership(blob, &map.fitted).await? {
                Some(ownership) => ownership,
                None => return Ok(false),
            },
        };
        let mut transaction = self.lock_network(ownership.network).await?;
        if transaction.map(ownership.id).await.is_ok() {
            return Ok(false);
        }
        // A warm start outlives the map that it began from.
        if let Task::Fit { from, .. } | Task::Pin { from, is_step: false, .. } = &mut ownership.task
            && let Some(earlier) = *from
            && transaction.map(earlier).await.is_err()
        {
            *from = None;
        }
        transaction.add_map(&ownership, &map.fitted, blob).await?;
        transaction.end_jobs_that_make(ownership.id).await?;
        transaction.commit().await.map(|()| true)
    }

    /// A map of format 1 does not name its network. It is given to the only one that it fits.
    async fn infer_ownership(&self, blob: Uuid, fitted: &Fitted) -> Result<Option<Ownership>> {
        let mut networks = self.networks(Page { limit: usize::MAX, offset: 0 }).await?.items;
        networks.retain(|network| {
            let has = |name: &str| network.columns.iter().any(|column| column.name == name);
            network.nodes == fitted.theta.x.nrows()
                && fitted.encoding.columns.iter().all(|column| has(&column.name))
        });
        let [network] = networks.as_slice() else { return Ok(None) };
        let task = Task::Fit { params: fitted.params.clone(), from: None };
        Ok(Some(Ownership {
            id: blob,
            network: network.id,
            task,
            stored_at: now().timestamp_micros(),
            author: None,
            share: None,
        }))
    }
}

/// Makes an empty database under the id of the one store that has blobs in the folder.
async fn replace_lost_database(data_dir: &Path) -> Result<(), OpenError> {
    let mut stores = stores_with_blobs(data_dir);
    let Some(store) = stores.pop_first().filter(|_| !has_database(data_dir)) else { return Ok(()) };
    if !stores.is_empty() {
        return Err(OpenError(format!(
            "{} holds the blobs of several stores. Move all but one of the folders in `blobs` and `set-aside` away.",
            data_dir.display()
        )));
    }
    let folder = Folder::lock(data_dir)?;
    let database = Database::sqlite(&folder.database()).await?;
    let mut transaction = database.begin().await?;
    schema::migrate_within(&mut transaction).await?;
    transaction.run("UPDATE store SET id = $1", params![store]).await?;
    transaction.commit().await?;
    database.close().await;
    folder.unlock();
    Ok(())
}
