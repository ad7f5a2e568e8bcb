//! Other divisions of a map's network.

use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::jobs::{JobBody, accepted};
use crate::http::extract::{Json, Path};
use crate::http::map_request::MapId;
use crate::http::paging::{Page, Paging};
use crate::http::problem::{Problem, Reply};
use crate::http::{App, Service};
use crate::store::Alternative;

pub fn routes() -> OpenApiRouter<Service> {
    OpenApiRouter::new().routes(routes!(find_alternatives, list_alternatives))
}

/// Look for other divisions of the network
///
/// A job makes a map of each, three at most. Each crosses this map's landmarks, and explains evidence
/// that they, and the divisions before it, leave unexplained.
#[utoipa::path(post, path = "/maps/{id}/alternatives", tag = "maps", params(MapId),
    responses((status = 202, description = "The job.", body = JobBody, headers(("Location" = String)))))]
async fn find_alternatives(app: App, Path(at): Path<MapId>) -> Reply {
    Ok(accepted(&app, app.jobs.submit_alternatives(at.id).await?))
}

/// List the other divisions that were found
///
/// Each is an ordinary map, which outlives this one. One that was deleted is left out.
#[utoipa::path(get, path = "/maps/{id}/alternatives", tag = "maps", params(MapId, Paging),
    responses((status = 200, description = "The best first. There may be none.", body = Page<Alternative>)))]
async fn list_alternatives(
    app: App,
    Path(at): Path<MapId>,
    paging: Paging,
) -> Reply<Json<Page<Alternative>>> {
    let all = app.store.alternatives(at.id).await?.ok_or_else(|| {
        Problem::not_found("No search for other divisions has finished; start one with POST here.")
    })?;
    Ok(Json(Page { total: all.len(), items: all[paging.range(all.len())].to_vec() }))
}
