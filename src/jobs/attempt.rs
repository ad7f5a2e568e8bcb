//! One try at a job, from its claim to its stored end.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Duration;

use futures_util::FutureExt;
use netland_engine::fit::Progress;
use rayon::ThreadPool;
use tokio::sync::oneshot;
use tokio::time::{Instant, sleep};

use super::Jobs;
use super::atlas::AtlasInputs;
use super::live::Live;
use super::work::{Inputs, Product};
use crate::store::{Claim, Failure, FailureCode, JobKind, JobStatus, Result};

/// Also how soon a cancel on another replica is noticed.
const HEARTBEAT: Duration = Duration::from_millis(200);
const FIRST_RETRY: Duration = Duration::from_millis(50);
const SLOWEST_RETRY: Duration = Duration::from_secs(2);

impl Jobs {
    #[tracing::instrument(name = "job", skip_all, fields(id = %claim.job, kind = claim.task.kind().name()))]
    pub(super) async fn attempt(&self, claim: &Claim, pool: &ThreadPool) {
        let (started, live) = (Instant::now(), Arc::new(Live::new()));
        self.0.live.insert(claim.job, Arc::clone(&live));
        self.announce(claim.job);
        tokio::select! {
            biased;
            () = self.0.stopping.cancelled() => live.halt(),
            status = self.run_to_end(claim, pool, &live) => {
                tracing::info!(status = status.name(), elapsed = ?started.elapsed(), "job ended");
                self.0.metrics.observe(claim.task.kind(), status, started.elapsed());
            }
            () = self.heartbeat(claim, &live) => {}
        }
        // Should this fail, the lease runs out.
        if self.0.stopping.is_cancelled() && self.0.store.release(claim).await.is_ok() {
            tracing::info!("job put back in the queue");
        }
        if claim.task.kind() == JobKind::Update {
            self.0.store.erase_sent().await;
        }
        self.0.live.remove_if(&claim.job, |_, entry| Arc::ptr_eq(entry, &live));
        self.announce(claim.job);
    }

    /// `Canceled` stands for every way in which the job was taken from this worker.
    async fn run_to_end(&self, claim: &Claim, pool: &ThreadPool, live: &Arc<Live>) -> JobStatus {
        let outcome = AssertUnwindSafe(self.perform(claim, pool, live)).catch_unwind().await;
        let failure = match outcome.unwrap_or_else(|_| Err(Failure::internal("a job panicked"))) {
            Ok(true) => return JobStatus::Succeeded,
            Ok(false) => return JobStatus::Canceled,
            Err(_) if live.is_canceled() => return JobStatus::Canceled,
            Err(failure) => failure,
        };
        match retry_while_away(live, || self.0.store.finish_with_failure(claim, &failure)).await {
            Ok(true) => {
                tracing::warn!(code = ?failure.code, detail = ?failure.detail, "job failed");
                JobStatus::Failed
            }
            _ => JobStatus::Canceled,
        }
    }

    /// Answers whether the result was stored.
    async fn perform(&self, claim: &Claim, pool: &ThreadPool, live: &Arc<Live>) -> Result<bool> {
        let store = &self.0.store;
        self.0.budget.admit(claim.memory)?;
        // The jobs before this one may have filled the room that there was when it was queued.
        retry_while_away(live, || store.check_room(claim.owner.as_deref(), 0)).await?;
        let inputs = retry_while_away(live, || Inputs::load(store, claim)).await?;
        let atlas = retry_while_away(live, || AtlasInputs::load(store, claim)).await?;
        let (progress, features) = (Arc::clone(live), Arc::clone(&self.0.features));
        #[cfg(test)]
        let (breakpoint, job) = (self.0.breakpoint.get().cloned(), claim.job);
        let product = on_pool(pool, move || {
            #[cfg(test)]
            breakpoint.inspect(|breakpoint| breakpoint.reach(job, &*progress));
            inputs.compute(atlas, &features, &*progress)
        });
        let Some(product) = product.await? else { return Ok(false) };
        live.begin_storing();
        match product {
            Product::Map(map) => {
                retry_while_away(live, || store.finish_with_map(claim, &map)).await
            }
            Product::Alternatives(found) => {
                retry_while_away(live, || store.finish_with_alternatives(claim, &found)).await
            }
            Product::Atlas(new) => {
                retry_while_away(live, || store.finish_with_atlas(claim, new.as_ref())).await
            }
            Product::Edition(new) => {
                retry_while_away(live, || self.store_update(claim, new.as_deref())).await
            }
            Product::Links(new) => {
                retry_while_away(live, || store.finish_with_links(claim, &new)).await
            }
            Product::Trust(trust) => {
                retry_while_away(live, || store.finish_with_trust(claim, &trust)).await
            }
        }
    }

    /// Keeps the lease, publishes progress, and halts the work once the job is no longer ours.
    /// It never returns, since a worker is free only when its threads are.
    async fn heartbeat(&self, claim: &Claim, live: &Live) {
        let (store, lease) = (&self.0.store, self.0.config.lease);
        let (mut renewed, mut published) = (Instant::now(), live.progress());
        while !live.is_canceled() {
            sleep(HEARTBEAT).await;
            let progress = live.progress();
            let news = store.is_shared() && progress != published;
            let held = if news || renewed.elapsed() >= lease / 4 {
                let held = store.renew(claim, lease, progress.clone()).await;
                held.inspect(|_| (renewed, published) = (Instant::now(), progress))
            } else {
                store.holds(claim).await
            };
            if held == Ok(false) {
                live.halt();
            }
        }
        std::future::pending().await
    }
}

/// Repeats `step` for as long as the database or the blob store is away and the job is wanted.
async fn retry_while_away<T, F>(live: &Live, step: impl Fn() -> F) -> Result<T>
where
    F: Future<Output = Result<T>>,
{
    let mut pause = FIRST_RETRY;
    loop {
        match step().await {
            Err(failure) if failure.code == FailureCode::Unavailable && !live.is_canceled() => {
                sleep(pause).await;
                pause = SLOWEST_RETRY.min(2 * pause);
            }
            outcome => return outcome,
        }
    }
}

async fn on_pool<T: Send + 'static>(
    pool: &ThreadPool,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    let (sender, receiver) = oneshot::channel();
    let span = tracing::Span::current();
    pool.spawn(move || {
        // A panic has printed its own message. Nobody listens once the server is stopping.
        if let Ok(outcome) = catch_unwind(AssertUnwindSafe(|| span.in_scope(work))) {
            let _ = sender.send(outcome);
        }
    });
    receiver.await.unwrap_or_else(|_| Err(Failure::internal("a job panicked")))
}
