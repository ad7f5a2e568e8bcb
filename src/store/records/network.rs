//! A network's row.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use netland_engine::model::FitParams;
use netland_import::Report;
use netland_network::{Bulk, ColumnKind, LinkType, Network, TimeSpan};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

use crate::store::Result;
use crate::store::row::{Row, ids, now};

/// The skipped fields have columns of their own, and the rest is the `details` column.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct NetworkRecord {
    #[serde(skip)]
    pub id: Uuid,
    #[serde(skip)]
    pub created_at: DateTime<Utc>,
    #[serde(skip)]
    pub(in crate::store) blob: Uuid,
    /// Where `blob` is a difference, those before it.
    #[serde(skip)]
    pub(in crate::store) bases: Vec<Uuid>,
    /// `None` is the administrator. It never changes.
    #[serde(skip)]
    pub owner: Option<String>,
    /// The network that this one's updates began with, or its own id. They share their grants.
    #[serde(skip)]
    pub family: Uuid,
    pub name: String,
    pub nodes: usize,
    pub edges: usize,
    pub directed: bool,
    pub columns: Vec<ColumnRecord>,
    #[serde(default)]
    pub link_types: Vec<LinkType>,
    #[serde(default)]
    pub time: Option<TimeSpan>,
    pub report: Report,
    #[serde(default)]
    pub upload: UploadRecord,
    /// BLAKE3 of the ids, links and columns as stored, in hex.
    pub content_hash: String,
    /// What the network takes when loaded.
    pub memory_bytes: u64,
    #[serde(default)]
    pub bulk: Bulk,
    /// Those of the updates that made it, by which one is known if it is sent again.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub fingerprints: Vec<u64>,
}

/// A column of node values.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct ColumnRecord {
    pub name: String,
    pub kind: ColumnKind,
    /// The number of nodes whose cell is blank.
    pub missing: usize,
    /// Of a text column, whether a fit reads its words by default. Absent if an earlier release read it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub prose: Option<bool>,
}

/// What a network was read from, and how.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
pub struct UploadRecord {
    /// The links' file first. Empty where the files were not kept.
    pub files: Vec<FileRecord>,
    /// The options that were given. `kinds` is the text of a JSON object.
    pub options: BTreeMap<String, String>,
    /// The networks that this one is a revision of, the latest last.
    pub revises: Vec<Uuid>,
}

#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct FileRecord {
    pub name: String,
    /// Null unless it is a node table that a revision added, which has options of its own.
    pub options: Option<BTreeMap<String, String>>,
}

impl NetworkRecord {
    pub(in crate::store) fn describe(
        name: String,
        network: &Network,
        report: Report,
        checksum: blake3::Hash,
    ) -> Self {
        let columns = network.columns.iter().map(|column| ColumnRecord {
            name: column.name.clone(),
            kind: column.kind(),
            missing: column.missing(),
            prose: (column.kind() == ColumnKind::Text)
                .then(|| FitParams::default().reads_words(column)),
        });
        // One id for both, so that a network which is recovered from its blob keeps its own.
        let id = Uuid::new_v4();
        Self {
            id,
            created_at: now(),
            blob: id,
            bases: Vec::new(),
            fingerprints: Vec::new(),
            owner: None,
            family: id,
            name,
            nodes: network.node_count(),
            edges: network.graph.link_count(),
            directed: network.graph.directed(),
            columns: columns.collect(),
            link_types: network.records.as_ref().map(LinkType::all).unwrap_or_default(),
            time: network.records.as_ref().and_then(TimeSpan::of),
            report,
            upload: UploadRecord::default(),
            content_hash: checksum.to_hex().to_string(),
            memory_bytes: network.heap_bytes() as u64,
            bulk: Bulk::of(network),
        }
    }

    /// Changes whenever the network's name does.
    pub fn version(&self) -> String {
        let mut version = blake3::Hasher::new();
        version.update(self.blob.as_bytes()).update(self.name.as_bytes());
        version.finalize().to_hex()[..32].to_owned()
    }

    /// How the name of an upload ends if its files' names tell nothing.
    pub fn counts_in_name(nodes: usize, links: usize) -> String {
        format!(", {nodes} nodes and {links} links")
    }

    /// Its name, with any such counts made those of the network that it has `grown` into.
    pub(in crate::store) fn name_for(&self, grown: &Self) -> String {
        let [then, now] = [self, grown].map(|it| Self::counts_in_name(it.nodes, it.edges));
        self.name
            .strip_suffix(&then)
            .map_or_else(|| self.name.clone(), |stem| format!("{stem}{now}"))
    }

    pub(in crate::store) fn from_row(row: &Row) -> Result<Self> {
        Ok(Self {
            id: row.id("id")?,
            created_at: row.time("created_at")?,
            blob: row.id("blob_id")?,
            bases: ids(std::slice::from_ref(row), "bases")?,
            owner: row.get("owner")?,
            family: row.optional_id("family")?.unwrap_or(row.id("id")?),
            ..row.json("details")?
        })
    }
}
