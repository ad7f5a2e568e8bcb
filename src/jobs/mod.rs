//! Background jobs: fits, zooms, merges and trust checks.
//!
//! The queue is the store's `jobs` table, so it outlives the process and can be shared. Within a
//! process, workers and waiters are woken directly; polling serves only to see other replicas.

mod alternatives;
mod atlas;
mod attempt;
mod config;
mod dispatcher;
mod feature_cache;
mod live;
mod metrics;
mod steering;
mod submit;
#[cfg(test)]
mod tests;
mod update;
mod upkeep;
mod watch;
mod work;

use std::ops::Deref;
use std::sync::Arc;

pub use alternatives::find_alternatives;
pub use atlas::make_atlas;
pub use config::JobsConfig;
use config::MemoryBudget;
use dashmap::DashMap;
use dispatcher::Dispatcher;
use feature_cache::FeatureCache;
use live::Live;
use metrics::Metrics;
use tokio::sync::{Notify, broadcast};
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;
use uuid::Uuid;

pub use crate::store::Submitted as Zoom;
use crate::store::{Deleted, Job, JobStatus, Listing, OpenError, Page, Result, Store};
use netland_engine::fit::Features;

/// A waiter that falls further behind than this simply reads its job again.
const CHANGE_BACKLOG: usize = 1024;

/// A handle that is cheap to clone.
#[derive(Clone)]
pub struct Jobs(Handle);

#[derive(Clone)]
struct Handle {
    /// Its caller decides which jobs can be seen and submitted.
    store: Store,
    shared: Arc<Shared>,
}

impl Deref for Handle {
    type Target = Shared;

    fn deref(&self) -> &Shared {
        &self.shared
    }
}

struct Shared {
    config: JobsConfig,
    budget: MemoryBudget,
    features: Arc<FeatureCache>,
    /// The jobs that run in this process.
    live: DashMap<Uuid, Arc<Live>>,
    /// The ids of jobs whose status this process has changed.
    changes: broadcast::Sender<Uuid>,
    /// Tells the dispatcher to look at the queue.
    wake: Notify,
    stopping: CancellationToken,
    tasks: TaskTracker,
    metrics: Metrics,
    #[cfg(test)]
    breakpoint: std::sync::OnceLock<tests::Breakpoint>,
}

impl Jobs {
    /// Requeues what a crash cut off, and starts the workers.
    pub async fn start(store: Store, config: JobsConfig) -> Result<Self, OpenError> {
        let jobs = Self::new(store, config);
        jobs.launch().await?;
        Ok(jobs)
    }

    fn new(store: Store, config: JobsConfig) -> Self {
        let shared = Arc::new(Shared {
            budget: config.memory_budget(),
            features: Arc::new(FeatureCache::new(
                config.memory_budget().0 / 8,
                Features::heap_bytes,
            )),
            config,
            live: DashMap::new(),
            changes: broadcast::Sender::new(CHANGE_BACKLOG),
            wake: Notify::new(),
            stopping: CancellationToken::new(),
            tasks: TaskTracker::new(),
            metrics: Metrics::default(),
            #[cfg(test)]
            breakpoint: std::sync::OnceLock::new(),
        });
        Self(Handle { store, shared })
    }

    /// The same jobs as the caller of `store` finds them.
    pub fn scoped(&self, store: Store) -> Self {
        Self(Handle { store, shared: Arc::clone(&self.0.shared) })
    }

    async fn launch(&self) -> Result<(), OpenError> {
        let (store, Shared { config, tasks, .. }) = (&self.0.store, &*self.0);
        // Should this fail, as on a full disk, the leases still run out.
        if !store.is_shared()
            && let Ok(cut_off) = store.recover_all(config.max_tries).await
        {
            self.recovered(&cut_off);
        }
        if config.workers > 0 {
            tasks.spawn(Dispatcher::new(self.clone())?.run());
        }
        tasks.spawn(self.clone().upkeep());
        Ok(())
    }

    /// Ends every wait and watch, and puts the running jobs back in the queue.
    pub async fn stop(&self) {
        self.0.stopping.cancel();
        self.0.tasks.close();
        self.0.tasks.wait().await;
    }

    pub async fn get(&self, id: Uuid) -> Result<Job> {
        Ok(self.with_live_progress(self.0.store.job(id).await?))
    }

    pub async fn list(&self, page: Page) -> Result<Listing<Job>> {
        let Listing { total, items } = self.0.store.jobs(page).await?;
        let items = items.into_iter().map(|job| self.with_live_progress(job)).collect();
        Ok(Listing { total, items })
    }

    pub async fn cancel(&self, id: Uuid) -> Result<Job> {
        let job = self.0.store.cancel_job(id).await?;
        self.halt(&[id]);
        Ok(job)
    }

    pub async fn delete_network(&self, id: Uuid, version: Option<String>) -> Result<Deleted> {
        let deleted = self.0.store.delete_network(id, version).await?;
        self.0.features.forget(id);
        self.halt(&deleted.jobs);
        Ok(deleted)
    }

    pub async fn delete_map(&self, id: Uuid, version: Option<String>) -> Result<Deleted> {
        self.0.store.delete_map(id, version).await.inspect(|deleted| self.halt(&deleted.jobs))
    }

    fn with_live_progress(&self, mut job: Job) -> Job {
        if job.status == JobStatus::Running
            && let Some(live) = self.0.live.get(&job.id)
        {
            job.progress = live.progress();
        }
        job
    }

    /// Stops any work on jobs that were canceled or taken back. In another process, the job's
    /// heartbeat does that.
    fn halt(&self, jobs: &[Uuid]) {
        for id in jobs {
            if let Some(live) = self.0.live.get(id) {
                live.halt();
            }
            self.announce(*id);
        }
        self.0.wake.notify_one();
    }

    fn recovered(&self, jobs: &[Uuid]) {
        for &job in jobs {
            tracing::warn!(%job, "a job's worker died or stalled");
            self.announce(job);
            self.0.wake.notify_one();
        }
    }

    fn announce(&self, job: Uuid) {
        // It fails only when nobody is waiting.
        let _ = self.0.changes.send(job);
    }
}
