//! What a running job shares with the threads that compute it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use netland_engine::fit::{Progress, Stage};

use crate::store::JobProgress;

/// The rest of a job is summing up and storing.
const COMPUTED: f64 = 0.97;

pub struct Live {
    reached: Mutex<(&'static str, f64)>,
    halted: AtomicBool,
}

impl Live {
    pub fn new() -> Self {
        Self { reached: Mutex::new(("load", 0.0)), halted: AtomicBool::new(false) }
    }

    pub fn progress(&self) -> JobProgress {
        let (stage, fraction) = *self.reached.lock().unwrap_or_else(PoisonError::into_inner);
        JobProgress { stage: stage.to_owned(), fraction }
    }

    pub fn begin_storing(&self) {
        self.reach("store", COMPUTED);
    }

    pub fn halt(&self) {
        self.halted.store(true, Ordering::Relaxed);
    }

    /// Threads report out of order, and the fraction must not go back.
    fn reach(&self, stage: &'static str, fraction: f64) {
        let mut reached = self.reached.lock().unwrap_or_else(PoisonError::into_inner);
        *reached = (stage, reached.1.max(fraction).min(COMPUTED));
    }
}

impl Progress for Live {
    fn report(&self, stage: Stage, fraction: f64) {
        self.reach(stage.name(), fraction * COMPUTED);
    }

    fn is_canceled(&self) -> bool {
        self.halted.load(Ordering::Relaxed)
    }
}
