//! The names and notes that users give to landmarks.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use netland_engine::model::MergeParams;
use uuid::Uuid;

use super::database::Transaction;
use super::row::{json, params};
use super::{Caller, Failure, FailureCode, Label, MapRecord, Parent, Result, Store, uninterrupted};

/// In characters.
pub const LONGEST_NOTE: usize = 10_000;
const CUT_MARK: &str = "… (Cut short. The map before the merge has these notes in full.)";

/// `None` leaves a field as it is, and `Some(None)` clears it.
#[derive(Clone, Debug, Default)]
pub struct LabelChange {
    pub name: Option<Option<String>>,
    pub note: Option<Option<String>>,
}

impl LabelChange {
    /// Replaces only a blank, or what the caller `saw`. In format 1 a zoom could be given a name or
    /// note that its parent lacks, and a change made elsewhere must not destroy that.
    pub(super) fn apply<K: Ord>(
        &self,
        labels: &mut BTreeMap<K, Label>,
        index: K,
        saw: &Label,
        caller: &Caller,
    ) {
        let changed =
            |change: &Option<Option<String>>, old: Option<String>, saw: &Option<String>| {
                change.clone().filter(|_| old.is_none() || old == *saw).unwrap_or(old)
            };
        let old = labels.remove(&index).unwrap_or_default();
        let name = changed(&self.name, old.name, &saw.name);
        let note = changed(&self.note, old.note.clone(), &saw.note);
        let authors = match note == old.note {
            true => old.authors,
            false => Vec::from_iter(note.as_ref().and(caller.name()).map(str::to_owned)),
        };
        if name.is_some() || note.is_some() {
            labels.insert(index, Label { name, note, authors });
        }
    }
}

/// Every map of the tree in which `landmark` is the same one as in `map`, with its index there. The
/// map before a correction is left as it was.
async fn sharing(
    transaction: &mut Transaction,
    mut map: MapRecord,
    landmark: usize,
) -> Result<Vec<(MapRecord, usize)>> {
    let keeps = |zoom: &Parent| zoom.landmark != landmark && !zoom.children.contains(&landmark);
    while let Some(zoom) = map.parent.as_ref().filter(|zoom| keeps(zoom)) {
        map = transaction.map(zoom.map).await?;
    }
    let mut indices = HashMap::new();
    let with_index = |record: MapRecord| {
        let index = match record.id == map.id {
            true => landmark,
            false => record.index_of(*indices.get(&record.source()?)?)?,
        };
        indices.insert(record.id, index);
        Some((record, index))
    };
    Ok(transaction.subtree(map.id).await?.into_iter().filter_map(with_index).collect())
}

/// The labels after a merge. The joined landmark's name is its map's own, and it has every part's note.
pub(super) fn merged_labels(
    labels: BTreeMap<usize, Label>,
    merge: &MergeParams,
) -> BTreeMap<usize, Label> {
    let (parts, others): (Vec<_>, Vec<_>) = labels.into_iter().partition(|(k, _)| merge.joins(*k));
    let authors: BTreeSet<_> = parts.iter().flat_map(|(_, label)| label.authors.clone()).collect();
    let note = parts
        .into_iter()
        .filter_map(|(_, label)| label.note)
        .reduce(|all, next| all + "\n\n" + &next)
        .map(|note| match note.chars().count() > LONGEST_NOTE {
            true => note.chars().take(LONGEST_NOTE - CUT_MARK.len()).collect::<String>() + CUT_MARK,
            false => note,
        });
    let label = |note| Label { name: None, note: Some(note), authors: Vec::from_iter(authors) };
    let joined = note.map(|note| (merge.landmarks[0], label(note)));
    others.into_iter().map(|(k, label)| (merge.index_after(k), label)).chain(joined).collect()
}

impl Store {
    /// The change reaches every map, above or below, that has this landmark undivided. With a
    /// `version`, the map must still be at it.
    pub async fn relabel(
        &self,
        map: Uuid,
        landmark: usize,
        change: LabelChange,
        version: Option<String>,
    ) -> Result<Arc<MapRecord>> {
        let record = self.map(map).await?;
        if landmark >= record.landmarks {
            let last = record.landmarks - 1;
            return Err(Failure::new(
                FailureCode::NotFound,
                format!("Map {map} has no landmark {landmark}; choose one from 0 to {last}."),
            ));
        }
        let store = self.clone();
        uninterrupted(async move {
            let changing = store.0.map_rows.change().await;
            let mut transaction = store.lock_network(record.network).await?;
            let current = transaction.map(map).await?;
            current.check_version(version.as_deref())?;
            let saw = current.labels.get(&landmark).cloned().unwrap_or_default();
            for (mut record, landmark) in sharing(&mut transaction, current, landmark).await? {
                change.apply(&mut record.labels, landmark, &saw, store.caller());
                let update = "UPDATE maps SET labels = $2 WHERE id = $1";
                transaction.run(update, params![record.id, json(&record.labels)?]).await?;
            }
            let changed = transaction.map(map).await?;
            store.commit_edit(transaction, record.network, changing).await?;
            Ok(Arc::new(changed))
        })
        .await
    }
}
