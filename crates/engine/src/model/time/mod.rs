//! Time: how it is cut into periods, and each node's landmarks through them.

mod calendar;
mod history;
mod labels;
mod length;
mod span;

pub use calendar::{Calendar, Cut, MAX_PERIODS};
pub use history::{Change, History, landmarks_before};
pub use length::PeriodLength;
