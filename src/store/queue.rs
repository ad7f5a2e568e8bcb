//! The queue as clients see it: adding, reading and canceling jobs.

use std::sync::Arc;

use uuid::Uuid;

use super::database::Transaction;
use super::row::{Row, json, now, params, total};
use super::scope::where_readable;
use super::{
    Caller, Failure, FailureCode, Job, JobStatus, Lane, Listing, MapRecord, Page, Result, Right,
    Store, Task, if_found,
};

pub struct NewJob {
    pub network: Uuid,
    pub task: Task,
    /// The bytes that it is expected to need.
    pub memory: u64,
}

#[derive(Clone, Copy)]
pub struct QueueLimits {
    /// Of each user, in each lane.
    pub queued: usize,
    /// Under each fitted map, stored or on their way.
    pub zooms: usize,
    /// That one share has asked for.
    pub share_zooms: usize,
}

#[derive(Debug)]
pub enum Submitted {
    /// The zoom or merge was made before.
    Ready(Arc<MapRecord>),
    Pending(Job),
}

fn first(rows: &[Row], id: Uuid) -> Result<Job> {
    Job::from_row(rows.first().ok_or_else(|| Failure::not_found("job", id))?)
}

impl Store {
    /// Any job but a fit that is already under way is shared, not repeated.
    pub async fn enqueue(&self, job: &NewJob, limits: QueueLimits) -> Result<Submitted> {
        let NewJob { network, task, memory } = job;
        let target = task.target();
        let (author, share) = match self.caller() {
            Caller::Share(share) => (share.owner.clone(), Some(share.id)),
            caller => (caller.name().map(str::to_owned), None),
        };
        // A zoom is a way of reading, and brings its atlas.
        let needed = match *task {
            Task::Zoom { .. } => Right::Read,
            Task::Atlas { map } if self.map(map).await?.parent.is_some() => Right::Read,
            _ => Right::Edit,
        };
        if let Some(source) = task.source().filter(|_| task.line().is_none()) {
            self.map(source).await?;
        }
        let owner = self.network(*network).await?.owner.clone();
        let room = self.check_room(owner.as_deref(), 0).await;
        let mut transaction = self.lock_network_with(needed, *network).await?;
        if let Some(earlier) = find_earlier(&mut transaction, task, target).await? {
            return Ok(earlier);
        }
        let source = match task.line() {
            Some(line) => Some(transaction.newest_edition(line).await?.id),
            None => task.source(),
        };
        if let Some(source) = source {
            let source = transaction.map(source).await?;
            if task.lane() == Lane::Zoom {
                check_zoom_cap(&mut transaction, source.root, limits.zooms).await?;
            }
        }
        if let Some(share) = share {
            transaction.check_share_cap(share, limits.share_zooms).await?;
        }
        // Only now, since what was made before needs no room.
        room?;
        check_queue_bound(&mut transaction, task.lane(), author.clone(), limits.queued).await?;
        let insert =
            "INSERT INTO jobs (id, network, source, target, lane, task, memory, created_at,
                owner, author, share, line, blob_id, status, stage, fraction, attempt, tries)
            VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, 'queued', 'queued', 0, 0, 0)
            RETURNING *";
        let (id, lane) = (Uuid::new_v4(), task.lane().name());
        let values = params![
            id,
            *network,
            source,
            target,
            lane,
            json(task)?,
            *memory,
            now(),
            owner,
            author,
            share,
            task.line(),
            task.sent_blob()
        ];
        let job = first(&transaction.run(insert, values).await?, id)?;
        transaction.commit().await?;
        Ok(Submitted::Pending(job))
    }

    /// The key is checked each time, so that a withdrawal ends a wait or an event stream.
    pub async fn job(&self, id: Uuid) -> Result<Job> {
        let rows = self.0.database.read("SELECT * FROM jobs WHERE id = $1", params![id]).await?;
        self.check_key().await?;
        let job = first(&rows, id)?;
        let is_seen = self.sees_job(&job, rows[0].get("owner")?).await?;
        is_seen.then_some(job).ok_or_else(|| Failure::not_found("job", id))
    }

    pub async fn jobs(&self, page: Page) -> Result<Listing<Job>> {
        let (statements, filter) = match self.caller() {
            Caller::Administrator => (
                [
                    "SELECT * FROM jobs ORDER BY created_at DESC, id LIMIT $1 OFFSET $2",
                    "SELECT COUNT(*) AS total FROM jobs",
                ],
                params![],
            ),
            Caller::Share(share) => (
                [
                    "SELECT * FROM jobs WHERE share = $1
                        ORDER BY created_at DESC, id LIMIT $2 OFFSET $3",
                    "SELECT COUNT(*) AS total FROM jobs WHERE share = $1",
                ],
                params![share.id],
            ),
            Caller::Reader | Caller::User { .. } => (
                [
                    where_readable!(
                        "SELECT * FROM jobs WHERE COALESCE(owner, '') = $1
                            OR network IN (SELECT id FROM networks WHERE",
                        ") ORDER BY created_at DESC, id LIMIT $2 OFFSET $3"
                    ),
                    where_readable!(
                        "SELECT COUNT(*) AS total FROM jobs WHERE COALESCE(owner, '') = $1
                            OR network IN (SELECT id FROM networks WHERE",
                        ")"
                    ),
                ],
                params![self.reader_name()],
            ),
        };
        self.listing(statements, filter, page, Job::from_row).await
    }

    /// A job that has ended stays as it is.
    pub async fn cancel_job(&self, id: Uuid) -> Result<Job> {
        let job = self.job(id).await?;
        // Its network may be deleted, which ended it.
        if if_found(self.require(Right::Edit, job.network).await)?.is_none() {
            return self.job(id).await;
        }
        let cancel = "UPDATE jobs SET status = 'canceled', finished_at = $2
            WHERE id = $1 AND status IN ('queued', 'running')";
        self.despite_full_disk(|| self.0.database.write(cancel, params![id, now()])).await?;
        self.erase_sent().await;
        self.job(id).await
    }

    pub async fn count_jobs(&self, status: JobStatus) -> Result<usize> {
        let count = "SELECT COUNT(*) AS total FROM jobs WHERE status = $1";
        total(&self.0.database.read(count, params![status.name()]).await?)
    }

    /// Forgets the jobs that ended before the last `kept` did. Their maps stay.
    pub async fn forget_old_jobs(&self, kept: usize) -> Result<()> {
        self.erase_sent().await;
        let delete = "DELETE FROM jobs WHERE blob_id IS NULL AND finished_at <= (
            SELECT finished_at FROM jobs WHERE finished_at IS NOT NULL
            ORDER BY finished_at DESC LIMIT 1 OFFSET $1)";
        self.0.database.write(delete, params![kept]).await.map(drop)
    }
}

async fn find_earlier(
    transaction: &mut Transaction,
    task: &Task,
    target: Uuid,
) -> Result<Option<Submitted>> {
    let twins = match task {
        Task::Fit { .. } | Task::Pin { .. } | Task::Update { .. } => return Ok(None),
        Task::Zoom { .. } | Task::Merge { .. } => {
            match transaction.map(target).await {
                Err(failure) if failure.code == FailureCode::NotFound => {}
                found => return Ok(Some(Submitted::Ready(Arc::new(found?)))),
            }
            let select = "SELECT * FROM jobs
                WHERE status IN ('queued', 'running') AND lane = 'zoom' AND target = $1";
            transaction.run(select, params![target]).await?
        }
        Task::Trust { .. }
        | Task::Atlas { .. }
        | Task::Links { .. }
        | Task::Alternatives { .. } => {
            let select = "SELECT * FROM jobs WHERE status IN ('queued', 'running') AND task = $1";
            transaction.run(select, params![json(task)?]).await?
        }
    };
    twins.first().map(|row| Job::from_row(row).map(Submitted::Pending)).transpose()
}

async fn check_zoom_cap(transaction: &mut Transaction, root: Uuid, most: usize) -> Result<()> {
    let count = "SELECT (SELECT COUNT(*) FROM maps WHERE root = $1 AND id <> $1)
        + (SELECT COUNT(*) FROM jobs WHERE status IN ('queued', 'running') AND lane = 'zoom'
            AND source IN (SELECT id FROM maps WHERE root = $1)) AS total";
    let zooms = total(&transaction.run(count, params![root]).await?)?;
    if zooms < most {
        return Ok(());
    }
    Err(Failure::new(
        FailureCode::TooManyZooms,
        format!(
            "Map {root} already has {zooms} zoom(s) and correction(s) below it, and the most is {most}. Delete some (`GET /maps/{root}/lineage` lists them), or raise the `max_zooms` setting."
        ),
    ))
}

async fn check_queue_bound(
    transaction: &mut Transaction,
    lane: Lane,
    author: Option<String>,
    most: usize,
) -> Result<()> {
    let count = "SELECT COUNT(*) AS total FROM jobs
        WHERE status = 'queued' AND lane = $1 AND COALESCE(author, '') = $2";
    let waiting =
        total(&transaction.run(count, params![lane.name(), author.unwrap_or_default()]).await?)?;
    if waiting < most {
        return Ok(());
    }
    Err(Failure::new(
        FailureCode::QueueFull,
        format!("The queue is full, with {waiting} job(s) waiting. Try again when some have run."),
    ))
}
