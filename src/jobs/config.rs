//! The limits under which jobs run.

use std::num::NonZero;
use std::time::Duration;

use crate::store::{Failure, FailureCode, Result, memory_limit};

#[derive(Clone, Debug)]
pub struct JobsConfig {
    /// How many fits run at once, and how many zooms beside them. With 0, other processes run them.
    pub workers: usize,
    /// The CPU budget, which the workers divide; `None` takes every core.
    pub threads: Option<usize>,
    /// The budget of all running jobs together; `None` takes 60% of [`memory_limit`].
    pub memory_bytes: Option<u64>,
    /// Of one user, for fits and for zooms each.
    pub max_queued: usize,
    /// Under each fitted map.
    pub max_zooms: usize,
    /// That one share may ask for.
    pub max_share_zooms: usize,
    /// How often the process may die during a job before the job is given up.
    pub max_tries: u32,
    /// How long a worker may stay silent before its job moves on.
    pub lease: Duration,
    /// How many finished jobs are remembered.
    pub kept_jobs: usize,
}

impl Default for JobsConfig {
    fn default() -> Self {
        Self {
            workers: 1,
            threads: None,
            memory_bytes: None,
            max_queued: 1000,
            max_zooms: 500,
            max_share_zooms: 50,
            max_tries: 3,
            lease: Duration::from_secs(30),
            kept_jobs: 100_000,
        }
    }
}

impl JobsConfig {
    pub(super) fn threads_per_worker(&self) -> usize {
        let cores = || std::thread::available_parallelism().map_or(1, NonZero::get);
        (self.threads.unwrap_or_else(cores) / self.workers.max(1)).max(1)
    }

    pub(super) fn memory_budget(&self) -> MemoryBudget {
        MemoryBudget(match self.memory_bytes {
            Some(bytes) => bytes,
            // This machine's size says nothing about the machines that will run the job.
            None if self.workers == 0 => u64::MAX,
            None => memory_limit() / 5 * 3,
        })
    }
}

#[derive(Clone, Copy)]
pub(super) struct MemoryBudget(pub u64);

impl MemoryBudget {
    pub fn admit(self, needed: u64) -> Result<()> {
        if needed <= self.0 {
            return Ok(());
        }
        let [needed, budget] = [needed, self.0].map(|bytes| bytes as f64 / f64::from(1 << 20));
        Err(Failure::new(
            FailureCode::OutOfMemory,
            format!(
                "This job needs about {needed:.1} MiB of memory, and the budget for all jobs is {budget:.1} MiB. Ask for fewer landmarks, use a smaller network, or raise the `job_memory` setting."
            ),
        ))
    }
}
