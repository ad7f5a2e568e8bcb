//! What an orchestrator and Prometheus ask.

use axum::extract::State;
use axum::http::header::CONTENT_TYPE;
use axum::response::IntoResponse;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::http::Service;
use crate::http::extract::{Json, Query};
use crate::http::problem::Reply;

pub fn routes() -> OpenApiRouter<Service> {
    OpenApiRouter::new().routes(routes!(health)).routes(routes!(readiness)).routes(routes!(metrics))
}

#[derive(Serialize, ToSchema)]
struct Health {
    /// Always `ok`.
    status: &'static str,
}

/// Check that the process is up
#[utoipa::path(get, path = "/healthz", tag = "operations",
    responses((status = 200, description = "It is.", body = Health)))]
async fn health() -> Json<Health> {
    Json(Health { status: "ok" })
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct ReadinessQuery {
    /// `false` leaves out the blob store. Without it a replica still answers from its cache.
    #[param(default = true)]
    blobs: Option<bool>,
}

/// Check that the database takes writes and that the blob store answers
#[utoipa::path(get, path = "/readyz", tag = "operations", params(ReadinessQuery),
    responses((status = 200, description = "They do.", body = Health)))]
async fn readiness(
    State(service): State<Service>,
    Query(query): Query<ReadinessQuery>,
) -> Reply<Json<Health>> {
    service.check_storage(query.blobs != Some(false)).await?;
    Ok(health().await)
}

/// Read the metrics of requests, jobs and the cache
#[utoipa::path(get, path = "/metrics", tag = "operations",
    responses((status = 200, description = "For Prometheus.", body = String,
        content_type = "application/openmetrics-text")))]
async fn metrics(State(service): State<Service>) -> Reply {
    let text = service.metrics_text().await?;
    let kind = "application/openmetrics-text; version=1.0.0; charset=utf-8";
    Ok(([(CONTENT_TYPE, kind)], text).into_response())
}
