//! Reading maps, and the trees that zooms and corrections make of them.

use std::collections::HashSet;
use std::sync::Arc;

use netland_network::Network;
use uuid::Uuid;

use super::database::Transaction;
use super::records::{Caller, MapRecord, NetworkRecord, StoredMap, sources_first};
use super::row::{Row, params};
use super::scope::where_readable;
use super::{Failure, Listing, Page, Result, Store};

const SELECT_ONE: &str = "SELECT * FROM maps WHERE id = $1";
const SELECT_TREE: &str = "SELECT * FROM maps WHERE root = (SELECT root FROM maps WHERE id = $1)
    ORDER BY landmarks, created_at, id";

/// Everything that a question about a map needs.
#[derive(Clone)]
pub struct OpenMap {
    pub record: Arc<MapRecord>,
    pub stored: Arc<StoredMap>,
    pub network_record: Arc<NetworkRecord>,
    pub network: Arc<Network>,
}

fn first(rows: &[Row], id: Uuid) -> Result<MapRecord> {
    MapRecord::from_row(rows.first().ok_or_else(|| Failure::not_found("map", id))?)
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
        let mut tree =
            MapRecord::from_rows(&self.0.database.read(SELECT_TREE, params![map]).await?)?;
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
        let mut tree =
            sources_first(MapRecord::from_rows(&self.run(SELECT_TREE, params![map]).await?)?);
        let mut reached = HashSet::new();
        tree.retain(|record| {
            let within =
                record.id == map || record.source().is_some_and(|id| reached.contains(&id));
            within && reached.insert(record.id)
        });
        if tree.is_empty() { Err(Failure::not_found("map", map)) } else { Ok(tree) }
    }
}
