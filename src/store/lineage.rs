//! How the maps of one tree come from one another: by zooms, pins and merges.

use std::collections::HashSet;

use netland_engine::model::MergeParams;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

use super::MapRecord;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum StepKind {
    Pin,
    Merge,
}

/// The correction that made a map.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Step {
    /// The map that was corrected.
    pub map: Uuid,
    pub kind: StepKind,
    /// The indices, on that map, of the landmarks that a merge joined.
    pub merged: Vec<usize>,
    /// What it did, such as `Moved Mexico to “CONCACAF”`; null in storage format 2.
    #[serde(default)]
    #[schema(required)]
    pub summary: Option<String>,
}

impl MapRecord {
    /// The map above this one in its tree.
    pub fn source(&self) -> Option<Uuid> {
        self.parent.as_ref().map(|zoom| zoom.map).or(self.step.as_ref().map(|step| step.map))
    }

    /// The index here of a landmark of [`Self::source`], unless it was split or merged.
    pub(super) fn index_of(&self, landmark: usize) -> Option<usize> {
        match (&self.parent, &self.step) {
            (Some(zoom), _) if zoom.landmark == landmark => None,
            (_, Some(Step { kind: StepKind::Merge, merged, .. })) => {
                let merge = MergeParams { landmarks: merged.clone() };
                (!merge.joins(landmark)).then(|| merge.index_after(landmark))
            }
            _ => Some(landmark),
        }
    }
}

/// Puts every map after its source, and otherwise keeps their order.
pub(super) fn sources_first(mut waiting: Vec<MapRecord>) -> Vec<MapRecord> {
    let mut unplaced: HashSet<Uuid> = waiting.iter().map(|record| record.id).collect();
    let mut placed = Vec::with_capacity(waiting.len());
    loop {
        let before = placed.len();
        placed.extend(waiting.extract_if(.., |record| {
            !record.source().is_some_and(|source| unplaced.contains(&source))
                && unplaced.remove(&record.id)
        }));
        if placed.len() == before {
            return placed;
        }
    }
}
