//! Entry points for benchmarks and fuzzing. They may change in any release.

pub mod import {
    pub use crate::import::{Files, ImportOptions, InputFile, Limits, read};
}

pub use crate::fit::sweep_cost::{SweepCost, sweep_cost};
