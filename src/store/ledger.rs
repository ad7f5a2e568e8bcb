//! Ledgers: a copy of each network's rows among the blobs, so that what people typed outlasts the database.
//!
//! A transaction that changes such a row ends in [`Store::commit_edit`] or [`Store::commit_rows`].
//! Unlike other blobs, a ledger is written after the row that names it. One that is missing is
//! written again, since the database has all that it holds.

use std::collections::{BTreeMap, HashSet};

use chrono::{DateTime, Utc};
use uuid::Uuid;

use super::database::Transaction;
use super::format::{Ledger, encode_ledger};
use super::row::{now, params};
use super::tables::{Cells, MAPS, NETWORKS, Table, id_in};
use super::{FailureCode, Result, Store, blocking, in_time};

/// In the order in which their rows can be put back.
static TABLES: [&Table; 2] = [&NETWORKS, &MAPS];

/// A ledger that its network's row names, and that is not yet written.
struct Unwritten {
    ledger: Ledger,
    blob: Uuid,
    replaced: Option<Uuid>,
}

/// What a ledger gave back.
#[derive(Default)]
pub(super) struct Restored {
    pub networks: usize,
    pub maps: usize,
    /// The rows that stay away, for want of a blob or a parent.
    pub skipped: usize,
}

impl Store {
    /// Commits a change that a user made. `guard` is dropped once the rows are in.
    pub(super) async fn commit_edit(
        &self,
        mut transaction: Transaction,
        network: Uuid,
        guard: impl Send,
    ) -> Result<()> {
        // It rises even if a replica's clock is behind.
        let touch = "UPDATE networks
            SET changed_at = CASE WHEN changed_at < $2 THEN $2 ELSE changed_at + 1 END WHERE id = $1";
        transaction.run(touch, params![network, now()]).await?;
        self.commit_rows(transaction, network, guard).await
    }

    /// As [`Self::commit_edit`] for a job's result, which does not make an older database the newer one.
    pub(super) async fn commit_rows(
        &self,
        transaction: Transaction,
        network: Uuid,
        guard: impl Send,
    ) -> Result<()> {
        let unwritten = transaction.commit_naming_ledger(network).await?;
        drop(guard);
        // The change stands. The log has the cause of a failure, and the cleanup tries again.
        let _ = in_time("blob store", self.write_ledger(unwritten)).await;
        Ok(())
    }

    async fn write_ledger(&self, Unwritten { ledger, blob, replaced }: Unwritten) -> Result<()> {
        let network = ledger.network;
        let encoded = blocking(move || encode_ledger(&ledger)).await??;
        self.0.blobs.put(blob, encoded.content).await?;
        // A later change may have replaced this one before it was there to erase.
        let named = "SELECT id FROM networks WHERE id = $1 AND ledger_blob = $2";
        let is_stale = self.0.database.read(named, params![network, blob]).await?.is_empty();
        self.erase_blobs(&Vec::from_iter(replaced.into_iter().chain(is_stale.then_some(blob))))
            .await;
        Ok(())
    }

    /// After a failed write, an upgrade or a copy.
    pub(super) async fn write_missing_ledgers(&self) -> Result<()> {
        let rows = self.0.database.read("SELECT id, ledger_blob FROM networks", params![]).await?;
        let present = self.0.blobs.written_before(DateTime::<Utc>::MAX_UTC).await?;
        let present: HashSet<_> = present.into_iter().collect();
        for row in rows {
            if row.optional_id("ledger_blob")?.is_some_and(|blob| present.contains(&blob)) {
                continue;
            }
            let network = row.id("id")?;
            let transaction = match self.lock_network(network).await {
                Err(failure) if failure.code == FailureCode::NotFound => continue,
                locked => locked?,
            };
            self.write_ledger(transaction.commit_naming_ledger(network).await?).await?;
        }
        Ok(())
    }

    /// Adds the missing rows whose blobs are `at_hand`. The rows that are there are replaced only if
    /// users changed the ledger's later.
    pub(super) async fn restore(
        &self,
        ledger: &Ledger,
        at_hand: &HashSet<Uuid>,
    ) -> Result<Restored> {
        let guard = (self.0.network_rows.change().await, self.0.map_rows.change().await);
        let mut transaction = self.0.database.begin().await?;
        let lock = "SELECT changed_at FROM networks WHERE id = $1 {lock}";
        let is_newer = match transaction.run(lock, params![ledger.network]).await?.first() {
            Some(row) => row.get::<i64>("changed_at")? < ledger.changed_at,
            None => true,
        };
        let mut restored = Restored::default();
        for table in TABLES {
            let is_network = table.name == NETWORKS.name;
            for cells in ledger.rows.get(table.name).into_iter().flatten() {
                let id = id_in(cells, "id");
                if !transaction.run(&table.sql().find, params![id]).await?.is_empty() {
                    if is_newer {
                        transaction.run(&table.sql().upsert, table.params(cells)).await?;
                    }
                    continue;
                }
                let has_blob = id_in(cells, "blob_id").is_some_and(|blob| at_hand.contains(&blob));
                match (has_blob && transaction.put_back(table, cells).await?, is_network) {
                    (true, true) => restored.networks += 1,
                    (true, false) => restored.maps += 1,
                    (false, true) => return Ok(Restored { skipped: 1, ..restored }),
                    (false, false) => restored.skipped += 1,
                }
            }
        }
        self.commit_rows(transaction, ledger.network, guard).await.map(|()| restored)
    }
}

impl Transaction {
    async fn commit_naming_ledger(mut self, network: Uuid) -> Result<Unwritten> {
        let select = "SELECT changed_at, ledger_blob FROM networks WHERE id = $1";
        let (mut changed_at, mut replaced) = (0, None);
        for row in self.run(select, params![network]).await? {
            (changed_at, replaced) = (row.get("changed_at")?, row.optional_id("ledger_blob")?);
        }
        let mut rows = BTreeMap::new();
        for table in TABLES {
            let found = self.run(&table.sql().select_of_network, params![network]).await?;
            let cells = found.iter().map(|row| table.cells(row)).collect::<Result<_>>()?;
            rows.insert(table.name.to_owned(), cells);
        }
        let blob = Uuid::new_v4();
        self.run("UPDATE networks SET ledger_blob = $2 WHERE id = $1", params![network, blob])
            .await?;
        if let Some(replaced) = replaced {
            self.run("INSERT INTO deleted_blobs VALUES ($1)", params![replaced]).await?;
        }
        self.commit().await?;
        let ledger = Ledger { network, changed_at, written_at: now().timestamp_micros(), rows };
        Ok(Unwritten { ledger, blob, replaced })
    }

    /// Answers whether the row stays: a zoom or a correction needs the map above it.
    async fn put_back(&mut self, table: &'static Table, cells: &Cells) -> Result<bool> {
        self.run(&table.sql().upsert, table.params(cells)).await?;
        let Some(map) = id_in(cells, "id").filter(|_| table.name == MAPS.name) else {
            return Ok(true);
        };
        if let Some(source) = self.map(map).await?.source()
            && self.run(&MAPS.sql().find, params![source]).await?.is_empty()
        {
            return self.run("DELETE FROM maps WHERE id = $1", params![map]).await.map(|_| false);
        }
        self.end_jobs_that_make(map).await.map(|()| true)
    }

    /// For a map that was recovered.
    pub(super) async fn end_jobs_that_make(&mut self, map: Uuid) -> Result<()> {
        let finish = "UPDATE jobs
            SET status = 'succeeded', stage = 'done', fraction = 1, finished_at = $2
            WHERE target = $1 AND status IN ('queued', 'running')";
        self.run(finish, params![map, now()]).await.map(drop)
    }
}
