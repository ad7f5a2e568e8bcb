//! How a long computation reports on itself and learns that it should stop.

use crate::model::{Hierarchy, InvalidParam};

/// The named steps of a fit, a zoom or a trust check.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Choose,
    Embed,
    Cluster,
    Follow,
    Refine,
    Measure,
    Refit,
    Divide,
    Learn,
}

impl Stage {
    pub fn name(self) -> &'static str {
        match self {
            Self::Choose => "choose",
            Self::Embed => "embed",
            Self::Cluster => "cluster",
            Self::Follow => "follow",
            Self::Refine => "refine",
            Self::Measure => "measure",
            Self::Refit => "refit",
            Self::Divide => "divide",
            Self::Learn => "learn",
        }
    }
}

/// The first two methods are called often and from any thread, so they must be cheap.
pub trait Progress: Sync {
    /// `fraction` is of the whole computation, from 0 to 1.
    fn report(&self, stage: Stage, fraction: f64);
    fn is_canceled(&self) -> bool;
    /// An atlas has found another level, and goes on to the next. What it has found will stay.
    fn found_level(&self, _: &Hierarchy) {}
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

/// One part of a computation's progress.
#[derive(Clone, Copy)]
pub struct Watch<'a> {
    progress: &'a dyn Progress,
    /// Set when inner steps are not to be named.
    stage: Option<Stage>,
    from: f64,
    to: f64,
}

impl<'a> Watch<'a> {
    pub fn new(progress: &'a dyn Progress) -> Self {
        Self { progress, stage: None, from: 0.0, to: 1.0 }
    }

    pub fn silent() -> Self {
        Self::new(&Unwatched)
    }

    fn at(self, fraction: f64) -> f64 {
        self.from + (self.to - self.from) * fraction.min(1.0)
    }

    /// The stretch between two fractions of this one.
    pub fn part(self, from: f64, to: f64) -> Self {
        Self { from: self.at(from), to: self.at(to), ..self }
    }

    /// Reports every inner step as `stage`.
    pub fn named(self, stage: Stage) -> Self {
        Self { stage: self.stage.or(Some(stage)), ..self }
    }

    pub fn check(self) -> Result<(), FitError> {
        if self.progress.is_canceled() { Err(FitError::Canceled) } else { Ok(()) }
    }

    /// A stretch of no length stays silent, so that it can run beside another.
    pub fn report(self, stage: Stage, fraction: f64) -> Result<(), FitError> {
        if self.from < self.to {
            self.progress.report(self.stage.unwrap_or(stage), self.at(fraction));
        }
        self.check()
    }
}
