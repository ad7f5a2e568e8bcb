//! Networks, maps and atlases that are stored as differences.
//!
//! An update's row names its own blob and, in `bases`, those that come before it: a whole one, and
//! then each difference in turn. Rows share those blobs, and one goes with the last row that names it.

use std::collections::HashSet;

use futures_util::{StreamExt, TryStreamExt, stream};
use netland_engine::map::atlas::Atlas;
use netland_network::Network;
use uuid::Uuid;

use super::database::Transaction;
use super::format::{AtlasPatching, decode_atlas, decode_atlas_patch};
use super::format::{Patching, decode_addition, decode_map, decode_network, decode_patch};
use super::row::{ids, params};
use super::{MapRecord, NetworkRecord, Result, Store, StoredMap, blocking};

/// After so many differences a whole blob is written, so that loading stays quick.
const MOST_BASES: usize = 256;
const READ_AT_ONCE: usize = 8;

/// The `bases` of a difference from a row with these blobs; `None` if a whole one is due.
pub(super) fn bases_after(bases: &[Uuid], blob: Uuid) -> Option<Vec<Uuid>> {
    (bases.len() < MOST_BASES).then(|| [bases, &[blob]].concat())
}

/// As the column has them.
pub(super) fn listed(bases: &[Uuid]) -> Option<String> {
    (!bases.is_empty()).then(|| bases.iter().map(Uuid::to_string).collect::<Vec<_>>().join(","))
}

impl Store {
    pub(super) async fn read_network(&self, record: &NetworkRecord) -> Result<Network> {
        let mut blobs = [&record.bases[..], &[record.blob]].concat();
        let whole = self.read_blob("network", record.id, blobs.remove(0), decode_network).await?;
        if blobs.is_empty() {
            return Ok(whole);
        }
        let read = |blob| self.read_blob("network", record.id, blob, decode_addition);
        let additions: Vec<_> =
            stream::iter(blobs).map(read).buffered(READ_AT_ONCE).try_collect().await?;
        blocking(move || whole.extended(&additions)).await
    }

    pub(super) async fn read_map(&self, record: &MapRecord) -> Result<StoredMap> {
        let mut blobs = [&record.bases[..], &[record.blob]].concat();
        let whole = self.read_blob("map", record.id, blobs.remove(0), decode_map).await?;
        if blobs.is_empty() {
            return Ok(whole);
        }
        let read = |blob| self.read_blob("map", record.id, blob, decode_patch);
        let apply = |mut patching: Patching, patch| {
            blocking(move || {
                patching.apply(patch);
                patching
            })
        };
        let start = blocking(move || Patching::new(whole)).await?;
        let patching =
            stream::iter(blobs).map(read).buffered(READ_AT_ONCE).try_fold(start, apply).await?;
        blocking(move || patching.finish()).await
    }

    /// `blob` is that of the map's atlas.
    pub(super) async fn read_atlas(&self, record: &MapRecord, blob: Uuid) -> Result<Atlas> {
        let mut blobs = [&record.atlas_bases[..], &[blob]].concat();
        let whole = self.read_blob("atlas", record.id, blobs.remove(0), decode_atlas).await?;
        if blobs.is_empty() {
            return Ok(whole);
        }
        let read = |blob| self.read_blob("atlas", record.id, blob, decode_atlas_patch);
        let apply = |patching: AtlasPatching, patch| blocking(move || patching.applied(patch));
        let start = AtlasPatching::new(whole);
        let patching =
            stream::iter(blobs).map(read).buffered(READ_AT_ONCE).try_fold(start, apply).await?;
        let network = self.load_network(&*self.network(record.network).await?).await?;
        blocking(move || patching.finish(&network.graph)).await
    }
}

impl Transaction {
    /// Leaves, once each, those of `blobs` that no row of the family names any more.
    pub(super) async fn retain_unnamed(
        &mut self,
        family: Uuid,
        blobs: &mut Vec<Uuid>,
    ) -> Result<()> {
        let select = "SELECT bases FROM networks WHERE family = $1 AND bases IS NOT NULL
            UNION ALL SELECT blob_id FROM networks WHERE id = $1 OR family = $1
            UNION ALL SELECT blob_id || COALESCE(',' || bases, '') || COALESCE(',' || atlas_blob, '')
                    || COALESCE(',' || atlas_bases, '') FROM maps
                WHERE network IN (SELECT id FROM networks WHERE id = $1 OR family = $1)";
        let named = ids(&self.run(select, params![family]).await?, "bases")?;
        let mut seen: HashSet<Uuid> = named.into_iter().collect();
        blobs.retain(|&blob| seen.insert(blob));
        Ok(())
    }
}
