//! Time: how it is cut into periods, and each node's landmarks through them.

mod calendar;
mod history;
mod labels;
mod length;
mod span;

pub use calendar::{Calendar, Cut};
pub use history::{Change, History};
pub use length::PeriodLength;
pub use span::MAX_PERIODS;
