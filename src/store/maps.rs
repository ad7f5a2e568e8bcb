//! Maps' rows, and the trees that zooms and corrections make of them.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use chrono::{DateTime, Utc};
use netland_engine::map::{Move, MoveKind, Summary};
use netland_engine::model::{FitParams, Fitted, History, Steering, Trust};
use netland_network::Network;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

use super::atlases::unique_key;
use super::caller::where_readable;
use super::database::Transaction;
use super::lineage::{Step, sources_first};
use super::row::{Row, ids, json, params};
use super::{Alternative, Caller, Failure, Label, Listing, NetworkRecord, Page, Result, Store};

const SELECT_ONE: &str = "SELECT * FROM maps WHERE id = $1";
const SELECT_TREE: &str = "SELECT * FROM maps WHERE root = (SELECT root FROM maps WHERE id = $1)
    ORDER BY landmarks, created_at, id";

#[derive(Clone, Debug, PartialEq)]
pub struct MapRecord {
    pub id: Uuid,
    pub network: Uuid,
    pub created_at: DateTime<Utc>,
    /// The user who asked for it, if one did.
    pub author: Option<String>,
    /// The map that this one's updates began with, or its own id.
    pub line: Uuid,
    /// The number of updates since that map.
    pub edition: u64,
    pub landmarks: usize,
    pub params: FitParams,
    /// Set for a zoom.
    pub parent: Option<Parent>,
    /// The map that a warm start began from. It may since have been deleted.
    pub from: Option<Uuid>,
    /// Set for a correction.
    pub step: Option<Step>,
    pub has_pins: bool,
    /// Set once other divisions have been looked for. Their maps may since have been deleted.
    pub alternatives: Option<Vec<Alternative>>,
    /// Users' names and notes by landmark, inherited ones included.
    pub labels: BTreeMap<usize, Label>,
    pub trust: Option<Trust>,
    /// The blob of its atlas.
    pub atlas: Option<Uuid>,
    /// The blob of what was learned of its links.
    pub links: Option<Uuid>,
    /// Users' names and notes below the landmarks, by the key of the region.
    pub region_labels: BTreeMap<u64, Label>,
    /// Those of the earlier atlas for which this map's has no region.
    pub lost_labels: Vec<Label>,
    /// Changes whenever anything about the map does.
    pub version: String,
    pub(super) root: Uuid,
    pub(super) blob: Uuid,
    /// Where `blob` is a difference, those before it.
    pub(super) bases: Vec<Uuid>,
}

/// The zoom that made a map.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Parent {
    /// The map that was zoomed.
    pub map: Uuid,
    /// The landmark that was split.
    pub landmark: usize,
    /// The indices of its children.
    pub children: Vec<usize>,
    /// Null when the other landmarks were held still.
    pub beta: Option<f64>,
}

/// The `details` column.
#[derive(Serialize, Deserialize)]
pub(super) struct Details {
    pub params: FitParams,
    pub parent: Option<Parent>,
    pub from: Option<Uuid>,
    #[serde(default)]
    pub step: Option<Step>,
    #[serde(default)]
    pub has_pins: bool,
    #[serde(default)]
    pub alternatives: Option<Vec<Alternative>>,
    #[serde(default)]
    pub author: Option<String>,
}

/// The part of a map that never changes.
#[derive(Clone, Debug)]
pub struct StoredMap {
    pub fitted: Fitted,
    pub summary: Summary,
    /// Set for a warm start or a correction.
    pub moves: Option<Moves>,
}

#[derive(Clone, Debug)]
pub struct Moves {
    /// The number of nodes that are in both networks.
    pub matched: usize,
    /// Absences and arrivals too.
    pub moved: Vec<Move>,
    /// What users called the earlier map's landmarks. Empty before storage format 3.
    pub earlier_names: Vec<String>,
}

impl Moves {
    pub fn earlier_name(&self, landmark: usize) -> String {
        self.earlier_names.get(landmark).cloned().unwrap_or_else(|| format!("landmark {landmark}"))
    }

    pub fn of_kind(&self, kind: MoveKind) -> impl Iterator<Item = &Move> {
        self.moved.iter().filter(move |step| step.kind() == kind)
    }
}

/// Everything that a question about a map needs.
#[derive(Clone)]
pub struct OpenMap {
    pub record: Arc<MapRecord>,
    pub stored: Arc<StoredMap>,
    pub network_record: Arc<NetworkRecord>,
    pub network: Arc<Network>,
}

impl StoredMap {
    pub fn heap_bytes(&self) -> usize {
        let values = self.fitted.encoding.columns.iter().filter_map(|column| column.values());
        let names: usize = values.flatten().map(|value| size_of::<String>() + value.len()).sum();
        let moves = self.moves.as_ref().map_or(0, |moves| size_of_val(moves.moved.as_slice()));
        let steering = self.fitted.steering.as_ref().map_or(0, Steering::heap_bytes);
        let history = self.fitted.history.as_ref().map_or(0, History::heap_bytes);
        let nodes = size_of_val(self.fitted.confidence.as_slice()) + steering + history + moves;
        let model = size_of_val(self.fitted.model.runners_up.as_slice());
        self.fitted.theta.heap_bytes() + model + self.summary.heap_bytes() + names + nodes
    }
}

impl MapRecord {
    pub(super) fn check_version(&self, expected: Option<&str>) -> Result<()> {
        if expected.is_none_or(|version| version == self.version) {
            return Ok(());
        }
        Err(Failure::changed("map"))
    }

    fn from_row(row: &Row) -> Result<Self> {
        let Details { params, parent, from, step, has_pins, alternatives, author } =
            row.json("details")?;
        let mut version = blake3::Hasher::new();
        for column in ["blob_id", "labels", "trust", "atlas_blob", "links_blob", "region_labels"] {
            version.update(row.get::<Option<String>>(column)?.unwrap_or_default().as_bytes());
        }
        let atlas = row.optional_id("atlas_blob")?;
        let region_labels: Option<BTreeMap<u64, Label>> = row.json("region_labels")?;
        let by_key = |(key, label)| Some((unique_key(atlas?, key), label));
        if let Some(alternatives) = &alternatives {
            version.update(json(alternatives)?.as_bytes());
        }
        Ok(Self {
            id: row.id("id")?,
            network: row.id("network")?,
            created_at: row.time("created_at")?,
            author,
            line: row.optional_id("line")?.unwrap_or(row.id("id")?),
            edition: row.get::<Option<i64>>("edition")?.unwrap_or(0) as u64,
            landmarks: row.count("landmarks")?,
            params,
            parent,
            from,
            step,
            has_pins,
            alternatives,
            labels: row.json("labels")?,
            trust: row.json("trust")?,
            atlas,
            links: row.optional_id("links_blob")?,
            region_labels: region_labels.into_iter().flatten().filter_map(by_key).collect(),
            lost_labels: row.json::<Option<_>>("lost_labels")?.unwrap_or_default(),
            version: version.finalize().to_hex()[..32].to_owned(),
            root: row.id("root")?,
            blob: row.id("blob_id")?,
            bases: ids(std::slice::from_ref(row), "bases")?,
        })
    }
}

fn first(rows: &[Row], id: Uuid) -> Result<MapRecord> {
    MapRecord::from_row(rows.first().ok_or_else(|| Failure::not_found("map", id))?)
}

pub(super) fn records(rows: &[Row]) -> Result<Vec<MapRecord>> {
    rows.iter().map(MapRecord::from_row).collect()
}

impl Store {
    pub async fn map(&self, id: Uuid) -> Result<Arc<MapRecord>> {
        let record = self.any_map(id).await?;
        self.sees_map(&record).await?.then_some(record).ok_or_else(|| Failure::not_found("map", id))
    }

    /// Whoever the caller is, so only for deciding what they may see.
    pub(super) async fn any_map(&self, id: Uuid) -> Result<Arc<MapRecord>> {
        let read = async { first(&self.0.database.read(SELECT_ONE, params![id]).await?, id) };
        self.0.map_rows.get_or_read(id, read).await
    }

    pub async fn maps(&self, network: Option<Uuid>, page: Page) -> Result<Listing<MapRecord>> {
        let (statements, filter) = match (self.caller(), network) {
            (Caller::Share(share), _) => {
                let mut maps = self.reached_maps(share).await?;
                maps.retain(|map| network.is_none_or(|only| map.network == only));
                return Ok(Listing::cut(maps, page));
            }
            (_, Some(network)) if self.right_to(network).await?.is_none() => {
                return Ok(Listing::cut(Vec::new(), page));
            }
            (_, Some(network)) => (
                [
                    "SELECT * FROM maps WHERE network IN (SELECT id FROM networks WHERE id = $1 OR family = $1)
                        ORDER BY created_at DESC, id LIMIT $2 OFFSET $3",
                    "SELECT COUNT(*) AS total FROM maps
                        WHERE network IN (SELECT id FROM networks WHERE id = $1 OR family = $1)",
                ],
                params![network],
            ),
            (Caller::Administrator, None) => (
                [
                    "SELECT * FROM maps ORDER BY created_at DESC, id LIMIT $1 OFFSET $2",
                    "SELECT COUNT(*) AS total FROM maps",
                ],
                params![],
            ),
            (Caller::Reader | Caller::User { .. }, None) => (
                [
                    where_readable!(
                        "SELECT * FROM maps WHERE network IN (SELECT id FROM networks WHERE",
                        ") ORDER BY created_at DESC, id LIMIT $2 OFFSET $3"
                    ),
                    where_readable!(
                        "SELECT COUNT(*) AS total FROM maps
                            WHERE network IN (SELECT id FROM networks WHERE",
                        ")"
                    ),
                ],
                params![self.reader_name()],
            ),
        };
        self.listing(statements, filter, page, MapRecord::from_row).await
    }

    pub async fn open_map(&self, id: Uuid) -> Result<OpenMap> {
        let record = self.map(id).await?;
        let network_record = self.network(record.network).await?;
        let stored = self.load_map(&record).await?;
        let network = self.load_network(&network_record).await?;
        Ok(OpenMap { record, stored, network_record, network })
    }

    /// What the caller sees of the tree that `map` is in: the root first, and every parent before its children.
    pub async fn lineage(&self, map: Uuid) -> Result<Vec<MapRecord>> {
        self.map(map).await?;
        let mut tree = records(&self.0.database.read(SELECT_TREE, params![map]).await?)?;
        if let Caller::Share(share) = self.caller() {
            tree = share.reached_among(tree);
        }
        if tree.is_empty() { Err(Failure::not_found("map", map)) } else { Ok(sources_first(tree)) }
    }
}

impl Transaction {
    pub(super) async fn map(&mut self, id: Uuid) -> Result<MapRecord> {
        first(&self.run(SELECT_ONE, params![id]).await?, id)
    }

    /// `map` first, and then its descendants, each after its source.
    pub(super) async fn subtree(&mut self, map: Uuid) -> Result<Vec<MapRecord>> {
        let mut tree = sources_first(records(&self.run(SELECT_TREE, params![map]).await?)?);
        let mut reached = HashSet::new();
        tree.retain(|record| {
            let within =
                record.id == map || record.source().is_some_and(|id| reached.contains(&id));
            within && reached.insert(record.id)
        });
        if tree.is_empty() { Err(Failure::not_found("map", map)) } else { Ok(tree) }
    }
}
