//! The names and notes that users give to landmarks.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::row::{json, params};
use super::{Failure, FailureCode, MapRecord, Result, Store, uninterrupted};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Label {
    pub name: Option<String>,
    pub note: Option<String>,
}

/// `None` leaves a field as it is, and `Some(None)` clears it.
#[derive(Clone, Debug, Default)]
pub struct LabelChange {
    pub name: Option<Option<String>>,
    pub note: Option<Option<String>>,
}

impl LabelChange {
    fn apply(&self, record: &mut MapRecord, landmark: usize) {
        let old = record.labels.remove(&landmark).unwrap_or_default();
        let name = self.name.clone().unwrap_or(old.name);
        let note = self.note.clone().unwrap_or(old.note);
        if name.is_some() || note.is_some() {
            record.labels.insert(landmark, Label { name, note });
        }
    }
}

impl Store {
    /// The change also reaches the descendants in which the landmark was not split.
    pub async fn relabel(
        &self,
        map: Uuid,
        landmark: usize,
        change: LabelChange,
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
            let _changing = store.0.map_rows.change().await;
            let mut transaction = store.lock_network(record.network).await?;
            for mut record in transaction.subtree(map, |zoom| zoom.landmark != landmark).await? {
                change.apply(&mut record, landmark);
                let update = "UPDATE maps SET labels = $2 WHERE id = $1";
                transaction.run(update, params![record.id, json(&record.labels)?]).await?;
            }
            let changed = transaction.map(map).await?;
            transaction.commit().await?;
            Ok(Arc::new(changed))
        })
        .await
    }
}
