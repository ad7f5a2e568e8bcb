//! Reading, awaiting, watching and canceling jobs.

use std::time::Duration;

use axum::http::header::{LOCATION, RETRY_AFTER};
use axum::http::{HeaderMap, HeaderName, StatusCode};
use axum::response::sse::{Event, KeepAlive, Sse};
use axum::response::{IntoResponse, Response};
use futures_util::StreamExt;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;
use uuid::Uuid;

use crate::http::extract::{Json, Path, Query};
use crate::http::offload::compute;
use crate::http::paging::{Page, Paging};
use crate::http::problem::{Problem, Reply};
use crate::http::timestamp::Timestamp;
use crate::http::{App, Service};
use crate::store::{Job, JobKind, JobProgress, JobStatus};

pub const LAST_EVENT_ID: HeaderName = HeaderName::from_static("last-event-id");
/// Below the 60 s after which proxies commonly give up.
const MAX_WAIT_SECONDS: f64 = 50.0;
const HEARTBEAT: Duration = Duration::from_secs(15);
/// The id of every event but a job's last.
const UNFINISHED: &str = "unfinished";

pub fn routes() -> OpenApiRouter<Service> {
    OpenApiRouter::new()
        .routes(routes!(list_jobs))
        .routes(routes!(get_job))
        .routes(routes!(watch_job))
        .routes(routes!(cancel_job))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Path)]
struct JobId {
    /// The job's id.
    id: Uuid,
}

#[derive(Serialize, ToSchema)]
#[schema(as = Job)]
pub struct JobBody {
    id: Uuid,
    kind: JobKind,
    status: JobStatus,
    network: Uuid,
    /// The user who asked for it; null if no user did.
    #[schema(required)]
    author: Option<String>,
    /// The map that it zooms, corrects, checks or starts from.
    #[schema(required)]
    source: Option<Uuid>,
    /// Once it has succeeded: the map that it made or checked.
    #[schema(required)]
    map: Option<Uuid>,
    /// Once it has failed: why.
    #[schema(required)]
    error: Option<Problem>,
    progress: JobProgress,
    created_at: Timestamp,
    #[schema(required)]
    started_at: Option<Timestamp>,
    #[schema(required)]
    finished_at: Option<Timestamp>,
}

impl From<Job> for JobBody {
    fn from(job: Job) -> Self {
        Self {
            id: job.id,
            kind: job.kind,
            status: job.status,
            network: job.network,
            author: job.author,
            source: job.source,
            map: job.map,
            error: job.error.map(Problem::from),
            progress: job.progress,
            created_at: job.created_at.into(),
            started_at: job.started_at.map(Timestamp::from),
            finished_at: job.finished_at.map(Timestamp::from),
        }
    }
}

/// The 202 that hands a job to the client.
pub fn accepted(app: &App, job: Job) -> Response {
    let headers = [(LOCATION, app.url(&format!("/jobs/{}", job.id))), (RETRY_AFTER, "1".into())];
    (StatusCode::ACCEPTED, headers, Json(JobBody::from(job))).into_response()
}

pub fn patience(wait: f64) -> Reply<Duration> {
    if (0.0..=MAX_WAIT_SECONDS).contains(&wait) {
        return Ok(Duration::from_secs_f64(wait.abs()));
    }
    Err(Problem::invalid(format!(
        "`wait` is {wait}; give from 0 to {MAX_WAIT_SECONDS} seconds, and ask again to wait longer."
    )))
}

/// List the jobs, newest first
#[utoipa::path(get, path = "/jobs", tag = "jobs", params(Paging),
    responses((status = 200, description = "A page of them.", body = Page<JobBody>)))]
async fn list_jobs(app: App, paging: Paging) -> Reply {
    let listing = app.jobs.list(paging.into()).await?;
    compute(|| Ok(Json(Page::of(listing, JobBody::from)).into_response())).await
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct WaitQuery {
    /// The seconds to wait for the job to end.
    #[serde(default)]
    #[param(default = 0, minimum = 0, maximum = 50)]
    wait: f64,
}

/// Read a job, or wait for it
#[utoipa::path(get, path = "/jobs/{id}", tag = "jobs", params(JobId, WaitQuery),
    responses((status = 200, description = "The job, as soon as it ends or the wait is over.",
        body = JobBody)))]
async fn get_job(
    app: App,
    Path(at): Path<JobId>,
    Query(query): Query<WaitQuery>,
) -> Reply<Json<JobBody>> {
    Ok(Json(app.jobs.wait(at.id, patience(query.wait)?).await?.into()))
}

/// Follow a job's progress
///
/// Server-sent events: each holds the whole job, the current state first. A comment comes every
/// 15 s as a heartbeat, and the stream closes after the job's final state.
#[utoipa::path(get, path = "/jobs/{id}/events", tag = "jobs", params(JobId),
    responses(
        (status = 200, description = "The events.", content_type = "text/event-stream"),
        (status = 204, description = "`Last-Event-ID` is the final event's, so `EventSource` stops."),
    ))]
async fn watch_job(app: App, Path(at): Path<JobId>, headers: HeaderMap) -> Reply {
    let job = app.jobs.get(at.id).await?;
    if job.status.is_final() && headers.get(LAST_EVENT_ID).is_some_and(|id| id != UNFINISHED) {
        return Ok(StatusCode::NO_CONTENT.into_response());
    }
    let events = app.jobs.watch(at.id).map(|job| {
        let id = if job.status.is_final() { "final" } else { UNFINISHED };
        Event::default().id(id).json_data(JobBody::from(job))
    });
    let stream = Sse::new(events).keep_alive(KeepAlive::new().interval(HEARTBEAT));
    // nginx would otherwise hold events back until its buffer fills.
    Ok(([("x-accel-buffering", "no"), ("cache-control", "no-store")], stream).into_response())
}

/// Cancel a job
#[utoipa::path(post, path = "/jobs/{id}/cancel", tag = "jobs", params(JobId),
    responses((status = 200, description = "The job; one that had ended is unchanged.", body = JobBody)))]
async fn cancel_job(app: App, Path(at): Path<JobId>) -> Reply<Json<JobBody>> {
    Ok(Json(app.jobs.cancel(at.id).await?.into()))
}
