//! Fitting θ.

mod progress;

pub use progress::{FitError, Progress, Stage, Unwatched};
