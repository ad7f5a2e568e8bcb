//! Copying a data folder into another store, with every id unchanged.

use std::collections::HashSet;

use std::collections::HashMap;

use uuid::Uuid;

use super::folder::Folder;
use super::format::verify;
use super::row::params;
use super::tables::{GRANTS, JOBS, KEYS, MAPS, NETWORKS, Table, ids_in};
use super::{OpenError, Result, Store, StoreConfig, blocking};

/// What a copy added to its target.
#[derive(Debug, Default, PartialEq)]
pub struct Copied {
    pub networks: usize,
    pub maps: usize,
    pub jobs: usize,
    /// The networks and maps whose blobs were damaged or missing. They are as damaged in the target.
    pub damaged: Vec<Uuid>,
}

impl Store {
    /// Opens a data folder that must already hold a store.
    pub async fn open_existing(data_dir: &std::path::Path) -> Result<Self, OpenError> {
        Folder::require_rows(data_dir)?;
        Self::open(&StoreConfig { data_dir: data_dir.to_owned(), ..StoreConfig::default() }).await
    }

    /// Skips what `target` already has or has withdrawn, so a copy that was cut off can simply be run again.
    pub async fn copy_to(&self, target: &Self) -> Result<Copied> {
        let (mut damaged, withdrawn) = (Vec::new(), target.withdrawn().await?);
        let mut copy = async |table| self.copy_table(table, target, &withdrawn, &mut damaged).await;
        let (networks, maps, jobs) =
            (copy(&NETWORKS).await?, copy(&MAPS).await?, copy(&JOBS).await?);
        copy(&GRANTS).await?;
        copy(&KEYS).await?;
        target.write_missing_ledgers().await?;
        Ok(Copied { networks, maps, jobs, damaged })
    }

    async fn copy_table(
        &self,
        table: &'static Table,
        target: &Self,
        withdrawn: &HashSet<Uuid>,
        damaged: &mut Vec<Uuid>,
    ) -> Result<usize> {
        // Rows share the blobs that their updates build on.
        let (mut copied, mut soundness) = (0, HashMap::new());
        for row in self.0.database.read(&table.sql().select_all, params![]).await? {
            let id = row.id("id")?;
            if withdrawn.contains(&id)
                || !target.0.database.read(&table.sql().find, params![id]).await?.is_empty()
            {
                continue;
            }
            let (mut cells, mut is_sound) = (table.cells(&row)?, true);
            for blob in table.blobs.iter().flat_map(|column| ids_in(&cells, column)) {
                is_sound &= match soundness.get(&blob) {
                    Some(&known) => known,
                    None => *soundness.entry(blob).or_insert(self.copy_blob(blob, target).await?),
                };
            }
            damaged.extend((!is_sound).then_some(id));
            // A job that was running arrives with its lease over, and is requeued like any other.
            cells.entry("lease_until".into()).and_modify(|until| *until = 0.into());
            target.0.database.write(&table.sql().upsert, table.params(&cells)).await?;
            copied += 1;
        }
        Ok(copied)
    }

    /// Answers whether the blob is sound.
    async fn copy_blob(&self, blob: Uuid, target: &Self) -> Result<bool> {
        let Some(bytes) = self.0.blobs.get(blob).await? else { return Ok(false) };
        target.0.blobs.put(blob, bytes.clone().into()).await?;
        blocking(move || verify(&bytes).is_ok()).await
    }
}
