//! What a map's blob holds.

use netland_engine::map::{Move, MoveKind, Summary};
use netland_engine::model::{Fitted, History, Steering};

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
