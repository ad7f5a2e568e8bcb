//! Adding, reading and locking networks.

use std::sync::Arc;

use netland_import::Report;
use netland_network::Network;
use uuid::Uuid;

use super::cache::Content;
use super::chains::listed;
use super::database::Transaction;
use super::format::{encode_network, encode_with_files};
use super::originals::Originals;
use super::records::{Caller, NetworkRecord, Right, UNKNOWN_OWNER};
use super::row::{ids, json, params};
use super::scope::where_readable;
use super::{Failure, Listing, Page, Result, Store, blocking, uninterrupted};

/// The [`NetworkRecord::content_hash`] that a network would have if it were stored.
pub fn content_hash(network: &Network) -> Result<String> {
    Ok(encode_network(network)?.checksum.to_hex().to_string())
}

impl Store {
    #[cfg(test)]
    pub async fn add_network(
        &self,
        name: String,
        network: Network,
        report: Report,
    ) -> Result<Arc<NetworkRecord>> {
        self.add_upload(name, network, report, Originals::default()).await
    }

    pub async fn add_upload(
        &self,
        name: String,
        network: Network,
        report: Report,
        originals: Originals,
    ) -> Result<Arc<NetworkRecord>> {
        self.require_writer().await?;
        let owner = self.caller().name().map(str::to_owned);
        self.add_owned(owner, name, network, report, originals).await
    }

    /// It has the owner of `earlier`, and none of its grants, since it may hold more.
    pub async fn add_revision(
        &self,
        earlier: &NetworkRecord,
        name: String,
        network: Network,
        report: Report,
        originals: Originals,
    ) -> Result<Arc<NetworkRecord>> {
        self.require(Right::Edit, earlier.id).await?;
        self.add_owned(earlier.owner.clone(), name, network, report, originals).await
    }

    async fn add_owned(
        &self,
        owner: Option<String>,
        name: String,
        network: Network,
        report: Report,
        originals: Originals,
    ) -> Result<Arc<NetworkRecord>> {
        let (record, encoded, network) = blocking(move || {
            let encoded = encode_with_files(&network, &originals.contents)?;
            let record = NetworkRecord::describe(name, &network, report, encoded.checksum);
            let record = NetworkRecord { upload: originals.record, owner, ..record };
            Ok::<_, Failure>((record, encoded, network))
        })
        .await??;
        self.check_room(record.owner.as_deref(), encoded.content.content_length() as u64).await?;
        let store = self.clone();
        uninterrupted(async move {
            store.0.blobs.put(record.blob, encoded.content).await?;
            let changed_at = record.created_at.timestamp_micros();
            if let Err(failure) = store.insert_network(&record, changed_at).await {
                store.discard(record.blob, Some(&failure)).await;
                return Err(failure);
            }
            store.0.cache.insert(record.blob, Content::Network(Arc::new(network))).await;
            Ok(Arc::new(record))
        })
        .await
    }

    /// Makes a row for a blob that has lost its own.
    pub(super) async fn adopt_network(&self, blob: Uuid, network: Arc<Network>) -> Result<()> {
        let name = format!("Recovered {}", &blob.to_string()[..8]);
        let note = "The network was recovered, without its name and the notes on how it was read.";
        let report = Report { notes: vec![note.into()], ..Report::default() };
        let describe = move || {
            let encoded = encode_network(&network);
            encoded.map(|encoded| NetworkRecord::describe(name, &network, report, encoded.checksum))
        };
        // As the administrator's, it would be open to the read key.
        let owner = Some(UNKNOWN_OWNER.into());
        let record =
            NetworkRecord { id: blob, blob, family: blob, owner, ..blocking(describe).await?? };
        // Any ledger that turns up later knows better.
        self.insert_network(&record, 0).await
    }

    async fn insert_network(&self, record: &NetworkRecord, changed_at: i64) -> Result<()> {
        let NetworkRecord { id, family, ref owner, .. } = *record;
        let mut transaction = self.0.database.begin().await?;
        transaction.add_network(record, changed_at).await?;
        // Whoever revises another's network goes on editing the copy.
        if let Some(user) = self.caller().name()
            && owner.as_deref() != Some(user)
            && family == id
        {
            transaction.add_grant(family, user, Right::Edit).await?;
        }
        self.commit_rows(transaction, record.id, ()).await
    }

    pub async fn network(&self, id: Uuid) -> Result<Arc<NetworkRecord>> {
        self.right_to(id).await?.ok_or_else(|| Failure::not_found("network", id))?;
        let read = async {
            let select = "SELECT * FROM networks WHERE id = $1";
            let rows = self.0.database.read(select, params![id]).await?;
            NetworkRecord::from_row(rows.first().ok_or_else(|| Failure::not_found("network", id))?)
        };
        self.0.network_rows.get_or_read(id, read).await
    }

    /// Those that updates made are reached through their maps, and only a share lists them.
    pub async fn networks(&self, page: Page) -> Result<Listing<NetworkRecord>> {
        let (statements, filter) = match self.caller() {
            Caller::Administrator => (
                [
                    "SELECT * FROM networks WHERE COALESCE(family, id) = id
                        ORDER BY created_at DESC, id LIMIT $1 OFFSET $2",
                    "SELECT COUNT(*) AS total FROM networks WHERE COALESCE(family, id) = id",
                ],
                params![],
            ),
            Caller::Share(share) => (
                [
                    "SELECT * FROM networks WHERE id IN (SELECT network FROM maps
                            WHERE (id = $1 OR line = $1) AND COALESCE(edition, 0) >= $2)
                        ORDER BY created_at DESC, id LIMIT $3 OFFSET $4",
                    "SELECT COUNT(DISTINCT network) AS total FROM maps
                        WHERE (id = $1 OR line = $1) AND COALESCE(edition, 0) >= $2",
                ],
                params![share.line, share.edition],
            ),
            Caller::Reader | Caller::User { .. } => (
                [
                    where_readable!(
                        "SELECT * FROM networks WHERE COALESCE(family, id) = id AND",
                        "ORDER BY created_at DESC, id LIMIT $2 OFFSET $3"
                    ),
                    where_readable!(
                        "SELECT COUNT(*) AS total FROM networks WHERE COALESCE(family, id) = id AND",
                        ""
                    ),
                ],
                params![self.reader_name()],
            ),
        };
        self.listing(statements, filter, page, NetworkRecord::from_row).await
    }

    /// With a `version`, the network must still be at it.
    pub async fn rename_network(
        &self,
        id: Uuid,
        name: String,
        version: Option<String>,
    ) -> Result<Arc<NetworkRecord>> {
        let store = self.clone();
        uninterrupted(async move {
            // Nothing else in the row ever changes, so there is no other change to lose.
            let record = NetworkRecord { name, ..(*store.network(id).await?).clone() };
            let changing = store.0.network_rows.change().await;
            let mut transaction = store.lock_network_at(id, version.as_deref()).await?;
            let update = "UPDATE networks SET details = $2 WHERE id = $1";
            transaction.run(update, params![id, json(&record)?]).await?;
            store.commit_edit(transaction, id, changing).await?;
            Ok(Arc::new(record))
        })
        .await
    }

    /// The caller's own oldest network with this [`NetworkRecord::content_hash`].
    pub async fn network_with_content(&self, hash: &str) -> Result<Option<Arc<NetworkRecord>>> {
        let select = "SELECT id FROM networks WHERE details LIKE $1 AND COALESCE(owner, '') = $2
            AND COALESCE(family, id) = id ORDER BY created_at, id LIMIT 1";
        let pattern = format!("%\"content_hash\":\"{hash}\"%");
        match self.0.database.read(select, params![pattern, self.reader_name()]).await?.first() {
            Some(row) => self.network(row.id("id")?).await.map(Some),
            None => Ok(None),
        }
    }

    /// As [`Self::lock_network`], if the network is still at `version`.
    pub(super) async fn lock_network_at(
        &self,
        id: Uuid,
        version: Option<&str>,
    ) -> Result<Transaction> {
        let mut transaction = self.lock_network(id).await?;
        if let Some(version) = version {
            for row in transaction.run("SELECT * FROM networks WHERE id = $1", params![id]).await? {
                if NetworkRecord::from_row(&row)?.version() != version {
                    return Err(Failure::changed("network"));
                }
            }
        }
        Ok(transaction)
    }

    /// Begins a transaction that excludes every other one about this network, if the caller may edit it.
    pub(super) async fn lock_network(&self, id: Uuid) -> Result<Transaction> {
        self.lock_network_with(Right::Edit, id).await
    }

    pub(super) async fn lock_network_with(&self, needed: Right, id: Uuid) -> Result<Transaction> {
        self.require(needed, id).await?;
        let mut transaction = self.0.database.begin().await?;
        // A family's networks share blobs, so its first is locked too, and before the other.
        let lock = "SELECT id FROM networks
            WHERE id = $1 OR id = (SELECT family FROM networks WHERE id = $1)
            ORDER BY CASE WHEN id = $1 THEN 1 ELSE 0 END {lock}";
        if !ids(&transaction.run(lock, params![id]).await?, "id")?.contains(&id) {
            return Err(Failure::not_found("network", id));
        }
        Ok(transaction)
    }
}

impl Transaction {
    pub(super) async fn add_network(
        &mut self,
        record: &NetworkRecord,
        changed_at: i64,
    ) -> Result<()> {
        let insert = "INSERT INTO networks (id, created_at, blob_id, details, changed_at, owner, family, bases)
            VALUES ($1, $2, $3, $4, $5, $6, $7, $8)";
        let NetworkRecord { id, created_at, blob, family, ref owner, ref bases, .. } = *record;
        let values = params![
            id,
            created_at,
            blob,
            json(record)?,
            changed_at,
            owner.clone(),
            family,
            listed(bases)
        ];
        self.run(insert, values).await.map(drop)
    }

    pub(super) async fn network(&mut self, id: Uuid) -> Result<NetworkRecord> {
        let rows = self.run("SELECT * FROM networks WHERE id = $1", params![id]).await?;
        NetworkRecord::from_row(rows.first().ok_or_else(|| Failure::not_found("network", id))?)
    }
}
