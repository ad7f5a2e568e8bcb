//! How a long computation reports on itself and learns that it should stop.

use crate::model::InvalidParam;

/// The named steps of a fit, a zoom or a trust check.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Embed,
    Cluster,
    Refine,
    Measure,
    Refit,
}

impl Stage {
    pub fn name(self) -> &'static str {
        match self {
            Self::Embed => "embed",
            Self::Cluster => "cluster",
            Self::Refine => "refine",
            Self::Measure => "measure",
            Self::Refit => "refit",
        }
    }
}

/// Both methods are called often and from any thread, so they must be cheap.
pub trait Progress: Sync {
    /// `fraction` is of the whole computation, from 0 to 1.
    fn report(&self, stage: Stage, fraction: f64);
    fn is_canceled(&self) -> bool;
}

/// Reports to nobody and never cancels.
pub struct Unwatched;

impl Progress for Unwatched {
    fn report(&self, _: Stage, _: f64) {}

    fn is_canceled(&self) -> bool {
        false
    }
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum FitError {
    #[error("The work was canceled.")]
    Canceled,
    #[error(transparent)]
    Invalid(#[from] InvalidParam),
    #[error("{0}")]
    CannotSplit(String),
}
