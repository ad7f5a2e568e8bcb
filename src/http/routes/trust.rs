//! Checking whether a map can be trusted.

use axum::response::IntoResponse;
use netland_engine::model::{Trust, TrustParams};
use serde::Deserialize;
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::jobs::{JobBody, accepted};
use crate::http::extract::{Json, Path};
use crate::http::map_request::{MapId, MapRequest};
use crate::http::problem::{Problem, Reply};
use crate::http::{App, Service};

pub fn routes() -> OpenApiRouter<Service> {
    OpenApiRouter::new().routes(routes!(check_trust, get_trust))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct TrustRequest {
    /// The number of refits.
    #[schema(default = 5, minimum = 1, maximum = 20)]
    runs: Option<usize>,
}

/// Start a trust check
///
/// A job refits under other seeds with a tenth of the links held out.
#[utoipa::path(post, path = "/maps/{id}/trust", tag = "questions", params(MapId),
    request_body = Option<TrustRequest>,
    responses((status = 202, description = "The job.", body = JobBody, headers(("Location" = String)))))]
async fn check_trust(
    app: App,
    Path(at): Path<MapId>,
    request: Option<Json<TrustRequest>>,
) -> Reply {
    let runs = request.and_then(|Json(request)| request.runs);
    let params = runs.map_or_else(TrustParams::default, |runs| TrustParams { runs });
    Ok(accepted(&app, app.jobs.submit_trust(at.id, params).await?))
}

/// Read the latest trust check
#[utoipa::path(get, path = "/maps/{id}/trust", tag = "questions", params(MapId),
    responses((status = 200, description = "Its result.", body = Trust)))]
async fn get_trust(map: MapRequest) -> Reply {
    let trust = map.record.trust.as_ref().ok_or_else(|| {
        Problem::not_found("No trust check of this map has finished; start one with POST here.")
    })?;
    map.unless_held(async { Ok(Json(trust).into_response()) }).await
}
