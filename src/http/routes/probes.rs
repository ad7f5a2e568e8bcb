//! What an orchestrator and Prometheus ask.

use axum::extract::State;
use axum::http::header::CONTENT_TYPE;
use axum::response::IntoResponse;
use serde::Serialize;
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::http::App;
use crate::http::extract::Json;
use crate::http::problem::{Problem, Reply};

pub fn routes() -> OpenApiRouter<App> {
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

/// Check that the database and the blob store answer
#[utoipa::path(get, path = "/readyz", tag = "operations",
    responses((status = 200, description = "They do.", body = Health)))]
async fn readiness(State(app): State<App>) -> Reply<Json<Health>> {
    app.store.check().await?;
    Ok(health().await)
}

/// Read the metrics of requests, jobs and the cache
#[utoipa::path(get, path = "/metrics", tag = "operations",
    responses((status = 200, description = "For Prometheus.", body = String,
        content_type = "application/openmetrics-text")))]
async fn metrics(State(app): State<App>) -> Reply {
    app.jobs.refresh_metrics().await;
    let text = app.metrics.encode().map_err(Problem::internal)?;
    let kind = "application/openmetrics-text; version=1.0.0; charset=utf-8";
    Ok(([(CONTENT_TYPE, kind)], text).into_response())
}
