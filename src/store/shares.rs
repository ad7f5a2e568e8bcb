//! What a share reaches: one map, its later editions, the zooms of these, and their networks.

use uuid::Uuid;

use super::database::Transaction;
use super::failure::if_found;
use super::records::{MapRecord, Share};
use super::row::{params, total};
use super::{Failure, FailureCode, Result, Store};

impl Store {
    pub(super) async fn reaches_map(&self, share: &Share, map: &MapRecord) -> Result<bool> {
        if share.has_edition(map) {
            return Ok(true);
        }
        let climb = || async {
            let mut above = map.parent.as_ref().map(|zoom| zoom.map);
            while let Some(id) = above {
                let parent = self.any_map(id).await?;
                if share.has_edition(&parent) {
                    return Ok(());
                }
                above = parent.parent.as_ref().map(|zoom| zoom.map);
            }
            Err(Failure::not_found("map", map.id))
        };
        Ok(if_found(self.0.reached.get_or_read((share.id, map.id), climb).await)?.is_some())
    }

    pub(super) async fn reaches_network(&self, share: &Share, network: Uuid) -> Result<bool> {
        let find = || async {
            let select = "SELECT id FROM maps
                WHERE (id = $1 OR line = $1) AND COALESCE(edition, 0) >= $2 AND network = $3 LIMIT 1";
            let values = params![share.line, share.edition, network];
            let rows = self.0.database.read(select, values).await?;
            rows.first().map(drop).ok_or_else(|| Failure::not_found("network", network))
        };
        Ok(if_found(self.0.reached.get_or_read((share.id, network), find).await)?.is_some())
    }

    /// The newest first.
    pub(super) async fn reached_maps(&self, share: &Share) -> Result<Vec<MapRecord>> {
        let select = "SELECT * FROM maps WHERE root IN (SELECT root FROM maps
                WHERE (id = $1 OR line = $1) AND COALESCE(edition, 0) >= $2)
            ORDER BY created_at, id";
        let rows = self.0.database.read(select, params![share.line, share.edition]).await?;
        let mut maps = share.reached_among(MapRecord::from_rows(&rows)?);
        maps.sort_by_key(|map| (std::cmp::Reverse(map.created_at), map.id));
        Ok(maps)
    }
}

impl Transaction {
    /// Zooms that failed count too, or one could be asked for without end.
    pub(super) async fn check_share_cap(&mut self, share: Uuid, most: usize) -> Result<()> {
        let count = "SELECT (SELECT COUNT(*) FROM maps WHERE share = $1)
            + (SELECT COUNT(*) FROM jobs WHERE share = $1 AND status <> 'succeeded') AS total";
        if total(&self.run(count, params![share]).await?)? < most {
            return Ok(());
        }
        Err(Failure::new(
            FailureCode::TooManyZooms,
            format!(
                "This share has used its {most} new zoom(s); those that were made can still be read. The map's owner can make more, or raise the `max_share_zooms` setting."
            ),
        ))
    }
}
