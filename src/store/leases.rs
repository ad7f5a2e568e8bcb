//! The queue as workers see it: claiming a job, keeping it, and giving it back.
//!
//! Each claim raises the job's `attempt`, and every later write names that number. A worker whose
//! job has moved on therefore changes nothing, however late it wakes.

use std::time::Duration;

use uuid::Uuid;

use super::records::author_in;
use super::row::{Row, ids, json, now, params};
use super::{Failure, FailureCode, JobProgress, Lane, Result, Store, Task};

/// The right to run one job.
#[derive(Clone, Debug)]
pub struct Claim {
    pub job: Uuid,
    pub network: Uuid,
    pub task: Task,
    pub memory: u64,
    /// This one included.
    pub tries: u32,
    /// Of the network.
    pub owner: Option<String>,
    /// The user who asked for it.
    pub author: Option<String>,
    /// The share that asked for it.
    pub share: Option<Uuid>,
    pub(super) target: Uuid,
    pub(super) attempt: i64,
}

/// What a worker can take on.
#[derive(Clone, Copy, Debug)]
pub struct Capacity {
    pub free_memory: u64,
    /// A job that needs more is claimed all the same, so that it fails and does not wait for ever.
    pub total_memory: u64,
    /// Jobs that have been tried more often are left in the queue.
    pub most_tries: u32,
}

impl Claim {
    fn from_row(row: &Row) -> Result<Self> {
        let mut task = row.json("task")?;
        if let Task::Update { map, .. } = &mut task {
            *map = row.id("source")?;
        }
        Ok(Self {
            job: row.id("id")?,
            network: row.id("network")?,
            task,
            memory: row.count("memory")? as u64,
            tries: row.count("tries")? as u32,
            owner: row.get("owner")?,
            author: author_in(row)?,
            share: row.optional_id("share")?,
            target: row.id("target")?,
            attempt: row.get("attempt")?,
        })
    }
}

fn micros(duration: Duration) -> u64 {
    // Far from overflow when the clock is added.
    duration.as_micros().min(1 << 60) as u64
}

impl Store {
    /// Takes the oldest job of the user whose last turn in this lane is longest ago. A fit that lacks
    /// memory keeps its place, so that small ones cannot starve it; a zoom that does is passed over,
    /// so that it holds up no other. So is an update, until those before it in its line have ended.
    pub async fn claim(
        &self,
        lane: Lane,
        capacity: Capacity,
        lease: Duration,
    ) -> Result<Option<Claim>> {
        let claim = "WITH turns AS MATERIALIZED (
                SELECT waiter, COALESCE((SELECT MAX(started_at) FROM jobs
                    WHERE COALESCE(author, '') = waiter AND lane = $1), 0) AS last_turn
                FROM (SELECT DISTINCT COALESCE(author, '') AS waiter FROM jobs
                    WHERE status = 'queued' AND lane = $1) AS waiters),
            next AS MATERIALIZED (
                SELECT id FROM jobs WHERE status = 'queued' AND lane = $1 AND tries <= $4
                    AND (lane = 'fit' OR memory <= $2 OR memory > $3)
                    AND (line IS NULL OR NOT EXISTS (SELECT 1 FROM jobs AS other
                        WHERE other.line = jobs.line AND (other.status = 'running'
                            OR other.status = 'queued' AND other.created_at < jobs.created_at)))
                ORDER BY (SELECT last_turn FROM turns WHERE waiter = COALESCE(author, '')), created_at
                LIMIT 1 {skip_locked})
            UPDATE jobs SET status = 'running', stage = 'load', attempt = attempt + 1,
                tries = tries + 1, lease_until = {now} + $5, started_at = $6
            WHERE id = (SELECT id FROM next) AND (memory <= $2 OR memory > $3)
            RETURNING *";
        let Capacity { free_memory, total_memory, most_tries } = capacity;
        let values =
            params![lane.name(), free_memory, total_memory, most_tries, micros(lease), now()];
        self.0.database.write(claim, values).await?.first().map(Claim::from_row).transpose()
    }

    /// False once the job has ended or moved to another worker.
    pub async fn holds(&self, claim: &Claim) -> Result<bool> {
        let select = "SELECT id FROM jobs WHERE id = $1 AND attempt = $2 AND status = 'running'";
        Ok(!self.0.database.read(select, params![claim.job, claim.attempt]).await?.is_empty())
    }

    /// Extends the lease and publishes the progress. Answers as [`Self::holds`] does.
    pub async fn renew(&self, claim: &Claim, lease: Duration, at: JobProgress) -> Result<bool> {
        let renew = "UPDATE jobs SET lease_until = {now} + $3, stage = $4, fraction = $5
            WHERE id = $1 AND attempt = $2 AND status = 'running' RETURNING id";
        let values = params![claim.job, claim.attempt, micros(lease), at.stage, at.fraction];
        Ok(!self.0.database.write(renew, values).await?.is_empty())
    }

    /// Puts the job back in the queue, and does not count the try.
    pub async fn release(&self, claim: &Claim) -> Result<()> {
        let release = "UPDATE jobs
            SET status = 'queued', stage = 'queued', fraction = 0, started_at = NULL, tries = tries - 1
            WHERE id = $1 AND attempt = $2 AND status = 'running'";
        let write = || self.0.database.write(release, params![claim.job, claim.attempt]);
        self.despite_full_disk(write).await.map(drop)
    }

    /// Requeues the jobs whose leases have run out, or fails those that have had `max_tries`.
    pub async fn recover_expired(&self, max_tries: u32) -> Result<Vec<Uuid>> {
        self.recover(max_tries, false).await
    }

    /// The same for every running job. Only a server that is alone, and starting, can know that
    /// they were all cut off.
    pub async fn recover_all(&self, max_tries: u32) -> Result<Vec<Uuid>> {
        self.despite_full_disk(|| self.recover(max_tries, true)).await
    }

    async fn recover(&self, max_tries: u32, all: bool) -> Result<Vec<Uuid>> {
        let gave_up = Failure::new(
            FailureCode::GaveUp,
            format!(
                "The process died or stalled during this job {max_tries} time(s), so the job was given up. It probably ran out of memory: ask for fewer landmarks, or give the server more."
            ),
        );
        let recover = "UPDATE jobs SET stage = 'queued', fraction = 0,
                status = CASE WHEN tries < $1 THEN 'queued' ELSE 'failed' END,
                error = CASE WHEN tries >= $1 THEN $2 END,
                started_at = CASE WHEN tries >= $1 THEN started_at END,
                finished_at = CASE WHEN tries >= $1 THEN $3 END
            WHERE id IN (SELECT id FROM jobs
                WHERE status = 'running' AND ($4 = 1 OR lease_until <= {now}) {skip_locked})
            RETURNING id";
        let values = params![max_tries, json(&gave_up)?, now(), u32::from(all)];
        ids(&self.0.database.write(recover, values).await?, "id")
    }
}
