//! Merging landmarks, and what a map doubts. Pins themselves are parameters of `POST /maps`.

use axum::http::request::Parts;
use netland_engine::map::answers::{self, Question, Suspect};
use netland_engine::map::{NodeRef, Strength};
use netland_engine::model::MergeParams;
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::answers::mapped_network;
use super::jobs::{JobBody, patience};
use super::maps::MapBody;
use super::zoom::map_or_job;
use crate::http::extract::{Json, Path, Query};
use crate::http::map_request::{MapId, MapRequest, StrengthQuery};
use crate::http::paging::{Page, Paging};
use crate::http::problem::Reply;
use crate::http::{App, Service};

pub fn routes() -> OpenApiRouter<Service> {
    OpenApiRouter::new()
        .routes(routes!(merge))
        .routes(routes!(list_suspects))
        .routes(routes!(list_unmatched))
        .routes(routes!(list_questions))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct MergeQuery {
    /// The seconds to wait for the new map.
    #[param(default = 10, minimum = 0, maximum = 50)]
    wait: Option<f64>,
}

/// Merge landmarks
///
/// No other node changes landmark. The joined landmark takes the lowest of their indices, and later
/// landmarks move down to close the gaps. The same merge always gives the same map.
#[utoipa::path(post, path = "/maps/{id}/merge", tag = "maps", params(MapId, MergeQuery, StrengthQuery),
    request_body = MergeParams,
    responses(
        (status = 200, description = "The new map.", body = MapBody,
            headers(("Content-Location" = String))),
        (status = 202, description = "Its job, if it is not ready within `wait`.", body = JobBody,
            headers(("Location" = String), ("Retry-After" = u64))),
    ))]
async fn merge(
    app: App,
    Path(parent): Path<MapId>,
    Query(MergeQuery { wait }): Query<MergeQuery>,
    strength: Query<StrengthQuery>,
    request: Parts,
    Json(params): Json<MergeParams>,
) -> Reply {
    let patience = patience(wait.unwrap_or(10.0))?;
    let submitted = app.jobs.submit_merge(parent.id, params).await?;
    map_or_job(app, submitted, patience, strength, request).await
}

/// List the pins that are probably wrong
///
/// Each pin is judged by all the rest of the data, the other pins included. To check a column's
/// values, fit a map with it as `pin_column`.
#[utoipa::path(get, path = "/maps/{id}/suspects", tag = "questions", params(MapId, Paging),
    responses((status = 200, description = "A page of them, the most doubted first.", body = Page<Suspect>)))]
async fn list_suspects(paging: Paging, map: MapRequest) -> Reply {
    map.json(move |map| {
        let places = paging.range(map.network.node_count());
        Ok(Page::from(answers::suspects(&mapped_network(map, Strength::default()), places)))
    })
    .await
}

/// List the nodes that are like none of the pins
///
/// Each has the landmark that suits it best, with a confidence of at most a half. Many of them suggest a
/// role that nobody has named.
#[utoipa::path(get, path = "/maps/{id}/unmatched", tag = "questions", params(MapId, Paging),
    responses((status = 200, description = "A page of them.", body = Page<NodeRef>)))]
async fn list_unmatched(paging: Paging, map: MapRequest) -> Reply {
    map.json(move |map| {
        let places = paging.range(map.network.node_count());
        Ok(Page::from(answers::unmatched(&mapped_network(map, Strength::default()), places)))
    })
    .await
}

/// List the nodes whose pin would teach the map most
///
/// There are at most 50, and they ask different things, so several can be answered at once. A map
/// asks only about nodes of which it is less than 95% sure, and so may ask nothing.
#[utoipa::path(get, path = "/maps/{id}/questions", tag = "questions", params(MapId, Paging),
    responses((status = 200, description = "A page of them, the best first.", body = Page<Question>)))]
async fn list_questions(paging: Paging, map: MapRequest) -> Reply {
    map.json(move |map| {
        let places = paging.range(map.network.node_count());
        Ok(Page::from(answers::questions(&mapped_network(map, Strength::default()), places)))
    })
    .await
}
