//! Splitting a landmark.

use std::time::Duration;

use axum::http::header::CONTENT_LOCATION;
use axum::http::request::Parts;
use axum::response::IntoResponse;
use netland_engine::model::ZoomParams;
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::jobs::{JobBody, accepted, patience};
use super::maps::{MapBody, TypeQuery, get_map};
use crate::http::extract::{Path, Query};
use crate::http::map_request::{MapId, MapRequest, StrengthQuery};
use crate::http::problem::{Code, Problem, Reply};
use crate::http::{App, Service};
use crate::jobs::Zoom;
use crate::store::{Job, JobStatus};

pub fn routes() -> OpenApiRouter<Service> {
    OpenApiRouter::new().routes(routes!(zoom))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct ZoomQuery {
    /// The index of the landmark to split.
    #[param(maximum = 63)]
    landmark: usize,
    /// The number of children.
    #[param(default = 2, minimum = 2, maximum = 8)]
    into: Option<usize>,
    /// Lets the rest of the map move, held back by this weight. Left out, the rest is held still;
    /// under the paper's solver it is 0.002.
    #[param(minimum = 0, maximum = 1000000)]
    beta: Option<f64>,
    /// The seconds to wait for the child map.
    #[param(default = 10, minimum = 0, maximum = 50)]
    wait: Option<f64>,
}

/// Zoom into a landmark
///
/// The first child keeps the landmark's index and the others are appended, so every other landmark
/// keeps its own. The same zoom always gives the same map, which can be zoomed again.
#[utoipa::path(get, path = "/maps/{id}/zoom", tag = "maps", params(MapId, ZoomQuery, StrengthQuery),
    responses(
        (status = 200, description = "The child map.", body = MapBody,
            headers(("Content-Location" = String))),
        (status = 202, description = "Its job, if it is not ready within `wait`.", body = JobBody,
            headers(("Location" = String), ("Retry-After" = u64))),
    ))]
async fn zoom(
    app: App,
    Path(parent): Path<MapId>,
    Query(query): Query<ZoomQuery>,
    strength: Query<StrengthQuery>,
    request: Parts,
) -> Reply {
    let ZoomQuery { landmark, into, beta, wait } = query;
    let patience = patience(wait.unwrap_or(10.0))?;
    let params = ZoomParams { landmark, into: into.unwrap_or(2), beta };
    let submitted = app.jobs.submit_zoom(parent.id, params).await?;
    map_or_job(app, submitted, patience, strength, request).await
}

/// Answers with the new map if it is ready in time, and otherwise with its job.
pub async fn map_or_job(
    app: App,
    submitted: Zoom,
    patience: Duration,
    strength: Query<StrengthQuery>,
    request: Parts,
) -> Reply {
    let child = match submitted {
        Zoom::Ready(child) => child,
        Zoom::Pending(job) => match app.jobs.wait(job.id, patience).await? {
            Job { map: Some(child), .. } => app.store.map(child).await?,
            Job { error: Some(failure), .. } => return Err(failure.into()),
            Job { status: JobStatus::Canceled, .. } => {
                let detail = "The job was canceled while you waited; ask again to run it anew.";
                return Err(Problem::new(Code::Canceled, detail));
            }
            job => return Ok(accepted(&app, job)),
        },
    };
    let location = [(CONTENT_LOCATION, app.url(&format!("/maps/{}", child.id)))];
    let child = MapRequest::new(&app, child, &request);
    let map = get_map(app, strength, Query(TypeQuery::default()), request.headers, child);
    Ok((location, map.await?).into_response())
}
