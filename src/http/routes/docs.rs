//! The OpenAPI document, and Swagger UI from files built into the binary.

use std::sync::Arc;

use axum::Router;
use axum::body::Bytes;
use axum::http::StatusCode;
use axum::http::header::{CACHE_CONTROL, CONTENT_SECURITY_POLICY, CONTENT_TYPE};
use axum::response::{IntoResponse, Redirect, Response};
use axum::routing::get;
use serde_json::{Value, json};
use utoipa_swagger_ui::Config;

use crate::http::Service;
use crate::http::extract::Path;

/// Swagger UI sets styles inline and draws its icons from data URLs.
const POLICY: &str = "default-src 'self'; style-src 'self' 'unsafe-inline'; \
    img-src 'self' data: blob:; frame-ancestors 'none'";

pub fn routes(service: &Service, mut document: Value) -> Router<Service> {
    if let Some(public) = &service.settings.public_url {
        document["servers"] = json!([{"url": public.to_string()}]);
    }
    let document = ([(CONTENT_TYPE, "application/json")], Bytes::from(document.to_string()));
    let page = Redirect::temporary(&service.url("/docs/"));
    Router::new()
        .route("/openapi.json", get(document))
        .route("/docs", get(async move || page))
        .route("/docs/", get(async || file("index.html")))
        .route("/docs/{name}", get(async |Path(name): Path<String>| file(&name)))
}

fn file(name: &str) -> Response {
    let config = Config::from("../openapi.json").validator_url("none").use_base_layout();
    let Ok(Some(file)) = utoipa_swagger_ui::serve(name, Arc::new(config)) else {
        return StatusCode::NOT_FOUND.into_response();
    };
    let headers = [
        (CONTENT_TYPE, file.content_type.as_str()),
        (CONTENT_SECURITY_POLICY, POLICY),
        (CACHE_CONTROL, "max-age=3600"),
    ];
    (headers, file.bytes).into_response()
}
