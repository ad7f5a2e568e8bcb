//! A history made readable: each period's sizes and roads, the flows between periods, and why each
//! change was found.

mod changes;
mod events;
mod periods;
mod turnover;
mod update;

pub use changes::{ChangeView, explain_change};
pub use events::{EventKind, EventView, Events};
pub use periods::{Period, periods, show_period};
pub use turnover::{NodeFlow, Turnover};
pub use update::{complete_report, describe_update, update_moves};

use serde::Serialize;
use utoipa::ToSchema;

use crate::model::Fitted;

/// What a map with periods says of them.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct HistorySummary {
    pub periods: usize,
    /// The changes that are part of no event.
    pub changes: usize,
    /// The merges, splits, births and deaths of landmarks.
    pub events: usize,
    /// The learned chance that a node changes landmark from one period to the next.
    pub change_rate: f64,
    /// The landmarks from the top of the alluvial figure to its foot.
    pub lanes: Vec<usize>,
}

impl HistorySummary {
    pub fn new(fitted: &Fitted) -> Option<Self> {
        let history = fitted.history.as_ref()?;
        let events = Events::new(history, fitted.theta.roles());
        Some(Self {
            periods: history.calendar.len(),
            changes: events.lone(history).count(),
            events: events.all.len(),
            change_rate: history.change_rate,
            lanes: Turnover::new(history, fitted.theta.roles()).lanes(),
        })
    }
}

#[cfg(test)]
mod tests;
