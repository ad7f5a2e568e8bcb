//! Copying a data folder into another store, with every id unchanged.

use uuid::Uuid;

use super::folder::Folder;
use super::format::verify;
use super::row::{Param, Row, params};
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

/// A table's columns are selected in the order in which `insert` takes them: texts, integers, reals.
struct Table {
    select: &'static str,
    find: &'static str,
    insert: &'static str,
    texts: &'static [&'static str],
    integers: &'static [&'static str],
    reals: &'static [&'static str],
}

const NETWORKS: Table = Table {
    select: "SELECT * FROM networks",
    find: "SELECT id FROM networks WHERE id = $1",
    insert: "INSERT INTO networks (id, blob_id, details, created_at) VALUES ($1, $2, $3, $4)",
    texts: &["id", "blob_id", "details"],
    integers: &["created_at"],
    reals: &[],
};

const MAPS: Table = Table {
    // Parents come first, so that the target is whole at every moment.
    select: "SELECT * FROM maps ORDER BY created_at",
    find: "SELECT id FROM maps WHERE id = $1",
    insert: "INSERT INTO maps (id, network, root, blob_id, details, labels, trust, atlas_blob,
            region_labels, landmarks, created_at)
        VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11)",
    texts: &[
        "id",
        "network",
        "root",
        "blob_id",
        "details",
        "labels",
        "trust",
        "atlas_blob",
        "region_labels",
    ],
    integers: &["landmarks", "created_at"],
    reals: &[],
};

const JOBS: Table = Table {
    select: "SELECT * FROM jobs ORDER BY created_at",
    find: "SELECT id FROM jobs WHERE id = $1",
    // A job that was running arrives with its lease over, and is requeued like any other.
    insert:
        "INSERT INTO jobs (id, network, source, target, lane, task, status, stage, error, memory,
            attempt, tries, created_at, started_at, finished_at, fraction, lease_until)
        VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16, 0)",
    texts: &["id", "network", "source", "target", "lane", "task", "status", "stage", "error"],
    integers: &["memory", "attempt", "tries", "created_at", "started_at", "finished_at"],
    reals: &["fraction"],
};

impl Table {
    fn values(&self, row: &Row) -> Result<Vec<Param>> {
        let texts = self.texts.iter().map(|column| row.get(column).map(Param::Text));
        let integers = self.integers.iter().map(|column| row.get(column).map(Param::Integer));
        let reals = self.reals.iter().map(|column| row.get(column).map(Param::Real));
        texts.chain(integers).chain(reals).collect()
    }
}

impl Store {
    /// Opens a data folder that must already hold a store.
    pub async fn open_existing(data_dir: &std::path::Path) -> Result<Self, OpenError> {
        Folder::require_rows(data_dir)?;
        Self::open(&StoreConfig { data_dir: data_dir.to_owned(), ..StoreConfig::default() }).await
    }

    /// Skips what `target` already has, so a copy that was cut off can simply be run again.
    pub async fn copy_to(&self, target: &Self) -> Result<Copied> {
        let mut damaged = Vec::new();
        Ok(Copied {
            networks: self.copy_table(&NETWORKS, target, &mut damaged).await?,
            maps: self.copy_table(&MAPS, target, &mut damaged).await?,
            jobs: self.copy_table(&JOBS, target, &mut damaged).await?,
            damaged,
        })
    }

    async fn copy_table(
        &self,
        table: &Table,
        target: &Self,
        damaged: &mut Vec<Uuid>,
    ) -> Result<usize> {
        let mut copied = 0;
        for row in self.0.database.read(table.select, params![]).await? {
            let id = row.id("id")?;
            if !target.0.database.read(table.find, params![id]).await?.is_empty() {
                continue;
            }
            let mut is_sound = true;
            for column in table.texts.iter().filter(|name| ["blob_id", "atlas_blob"].contains(name))
            {
                if let Some(blob) = row.optional_id(column)? {
                    is_sound &= self.copy_blob(blob, target).await?;
                }
            }
            damaged.extend((!is_sound).then_some(id));
            target.0.database.write(table.insert, table.values(&row)?).await?;
            copied += 1;
        }
        Ok(copied)
    }

    /// Answers whether the blob is sound.
    async fn copy_blob(&self, blob: Uuid, target: &Self) -> Result<bool> {
        let Some(bytes) = self.0.blobs.get(blob).await? else { return Ok(false) };
        target.0.blobs.put(blob, &bytes.clone().into()).await?;
        blocking(move || verify(&bytes).is_ok()).await
    }
}
