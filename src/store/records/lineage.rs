//! How the maps of one tree come from one another: by zooms, pins and merges.

use std::collections::HashSet;

use netland_engine::model::MergeParams;
use uuid::Uuid;

use super::map::{MapRecord, Step, StepKind};

impl MapRecord {
    /// The map above this one in its tree.
    pub fn source(&self) -> Option<Uuid> {
        self.parent.as_ref().map(|zoom| zoom.map).or(self.step.as_ref().map(|step| step.map))
    }

    /// The index here of a landmark of [`Self::source`], unless it was split or merged.
    pub(in crate::store) fn index_of(&self, landmark: usize) -> Option<usize> {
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
pub(in crate::store) fn sources_first(mut waiting: Vec<MapRecord>) -> Vec<MapRecord> {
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
