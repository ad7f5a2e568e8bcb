//! Handing queued jobs to idle workers, within the memory budget.

use std::time::Duration;

use rayon::{ThreadPool, ThreadPoolBuilder};
use tokio::task::JoinSet;
use tokio::time::sleep;

use super::Jobs;
use crate::store::{Capacity, Claim, Lane, OpenError};

/// How often the queue is read for the jobs of other replicas.
const POLL_WHEN_SHARED: Duration = Duration::from_millis(50);
/// Otherwise a poll only makes up for a failed claim, or a request that was dropped half-way.
const SLOW_POLL: Duration = Duration::from_secs(1);

/// Each worker has a pool to itself. In a shared one, a thread that waits within one job could
/// pick up the whole of another, and a cancel would have to wait for that.
struct Worker {
    lane: Lane,
    pool: ThreadPool,
}

/// What a running job has taken.
struct Loan {
    worker: Worker,
    memory: u64,
    alone: bool,
}

pub struct Dispatcher {
    jobs: Jobs,
    idle: Vec<Worker>,
    running: JoinSet<Loan>,
    free_memory: u64,
    /// A job is on its last try, and nothing may start beside it.
    reserved: bool,
}

impl Worker {
    fn new(lane: Lane, threads: usize) -> Result<Self, OpenError> {
        let pool = ThreadPoolBuilder::new()
            .num_threads(threads)
            .thread_name(move |_| format!("netland-{}", lane.name()))
            .start_handler(move |_| yield_to_requests(lane))
            .build();
        let pool = pool.map_err(|error| {
            OpenError(format!("Cannot start the workers: {error}. Lower `workers` or `threads`."))
        })?;
        Ok(Self { lane, pool })
    }
}

/// Requests go before zooms, and zooms before fits. Only on Linux is a priority a thread's own.
fn yield_to_requests(lane: Lane) {
    let niceness = if lane == Lane::Zoom { 3 } else { 10 };
    #[cfg(target_os = "linux")]
    if let Err(error) = rustix::process::nice(niceness) {
        tracing::debug!(%error, "could not lower a worker's priority");
    }
    #[cfg(not(target_os = "linux"))]
    let _ = niceness;
}

impl Dispatcher {
    pub fn new(jobs: Jobs) -> Result<Self, OpenError> {
        let config = &jobs.0.config;
        let lanes = [Lane::Zoom, Lane::Fit].repeat(config.workers);
        let workers = lanes.into_iter().map(|lane| Worker::new(lane, config.threads_per_worker()));
        Ok(Self {
            idle: workers.collect::<Result<_, _>>()?,
            running: JoinSet::new(),
            free_memory: jobs.0.budget.0,
            reserved: false,
            jobs,
        })
    }

    pub async fn run(mut self) {
        let jobs = self.jobs.clone();
        while !jobs.0.stopping.is_cancelled() {
            let reachable = self.fill(Lane::Zoom).await && self.fill(Lane::Fit).await;
            let shared = jobs.0.store.is_shared();
            tokio::select! {
                Some(Ok(loan)) = self.running.join_next() => self.take_back(loan),
                () = jobs.0.wake.notified() => {}
                () = sleep(if shared && reachable { POLL_WHEN_SHARED } else { SLOW_POLL }) => {}
                () = jobs.0.stopping.cancelled() => {}
            }
        }
        while self.running.join_next().await.is_some() {}
    }

    /// Starts as many of a lane's jobs as can run. False if the queue could not be read.
    async fn fill(&mut self, lane: Lane) -> bool {
        while !self.reserved
            && let Some(index) = self.idle.iter().position(|worker| worker.lane == lane)
        {
            match self.jobs.0.store.claim(lane, self.capacity(), self.jobs.0.config.lease).await {
                Ok(Some(claim)) => self.start(index, claim),
                Ok(None) => break,
                Err(_) => return false,
            }
        }
        true
    }

    /// The last try of a job runs alone, so that a job is not given up for a neighbour's crashes.
    fn last_try(&self) -> u32 {
        self.jobs.0.config.max_tries.max(2)
    }

    fn capacity(&self) -> Capacity {
        Capacity {
            free_memory: self.free_memory,
            total_memory: self.jobs.0.budget.0,
            most_tries: if self.running.is_empty() { u32::MAX } else { self.last_try() - 2 },
        }
    }

    fn start(&mut self, idle_index: usize, claim: Claim) {
        let loan = Loan {
            worker: self.idle.swap_remove(idle_index),
            memory: claim.memory.min(self.free_memory),
            alone: claim.tries >= self.last_try(),
        };
        self.free_memory -= loan.memory;
        self.reserved = loan.alone;
        let jobs = self.jobs.clone();
        self.running.spawn(async move {
            jobs.attempt(&claim, &loan.worker.pool).await;
            loan
        });
    }

    fn take_back(&mut self, loan: Loan) {
        self.free_memory += loan.memory;
        self.reserved &= !loan.alone;
        self.idle.push(loan.worker);
    }
}
