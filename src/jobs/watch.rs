//! Following a job until it ends.

use std::time::Duration;

use futures_util::{Stream, stream};
use tokio::sync::broadcast::Receiver;
use tokio::time::{Instant, sleep};
use uuid::Uuid;

use super::Jobs;
use crate::store::{FailureCode, Job, Result};

/// How often a job is read when another replica may end it: soon at first, then less often.
const FIRST_POLL: Duration = Duration::from_millis(10);
const SLOWEST_POLL: Duration = Duration::from_millis(250);
/// On a single server every change is announced, unless its request was dropped half-way.
const POLL_WHEN_ALONE: Duration = Duration::from_secs(1);
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

impl Jobs {
    /// The job as soon as it ends, or as it stands when `patience` runs out or the server stops.
    pub async fn wait(&self, id: Uuid, patience: Duration) -> Result<Job> {
        let (started, mut changes) = (Instant::now(), self.0.changes.subscribe());
        loop {
            let job = self.get(id).await?;
            let left = patience.saturating_sub(started.elapsed());
            if job.status.is_final() || left.is_zero() || self.0.stopping.is_cancelled() {
                return Ok(job);
            }
            let poll = if self.0.store.is_shared() {
                (started.elapsed() / 4).clamp(FIRST_POLL, SLOWEST_POLL)
            } else {
                POLL_WHEN_ALONE
            };
            self.next_change(&mut changes, id, poll.min(left)).await;
        }
    }

    /// The job as it stands, and then at each change. It ends after the final state, or when the
    /// server stops.
    pub fn watch(&self, id: Uuid) -> impl Stream<Item = Job> + Send + use<> {
        let start = (self.clone(), self.0.changes.subscribe(), None);
        stream::unfold(start, move |(jobs, mut changes, last): (Self, _, Option<Job>)| async move {
            let job = jobs.next_state(&mut changes, id, last).await?;
            Some((job.clone(), (jobs, changes, Some(job))))
        })
    }

    async fn next_state(
        &self,
        changes: &mut Receiver<Uuid>,
        id: Uuid,
        last: Option<Job>,
    ) -> Option<Job> {
        if last.as_ref().is_some_and(|job| job.status.is_final()) {
            return None;
        }
        let mut pause = if last.is_some() { PROGRESS_INTERVAL } else { Duration::ZERO };
        loop {
            self.next_change(changes, id, pause).await;
            if last.is_some() && self.0.stopping.is_cancelled() {
                return None;
            }
            pause = match self.get(id).await {
                Ok(job) if last.as_ref() != Some(&job) => return Some(job),
                Ok(_) => SLOWEST_POLL,
                Err(failure)
                    if failure.code == FailureCode::Unavailable
                        && !self.0.stopping.is_cancelled() =>
                {
                    POLL_WHEN_ALONE
                }
                Err(_) => return None,
            };
        }
    }

    /// Returns when the job may have changed, when the server stops, or after `pause`.
    async fn next_change(&self, changes: &mut Receiver<Uuid>, id: Uuid, pause: Duration) {
        let announced = async { while changes.recv().await.is_ok_and(|other| other != id) {} };
        tokio::select! {
            () = announced => {}
            () = sleep(pause) => {}
            () = self.0.stopping.cancelled() => {}
        }
    }
}
