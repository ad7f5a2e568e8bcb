//! Gives each request an id, a log line and its metrics.

use std::time::Instant;

use axum::extract::{MatchedPath, Request, State};
use axum::http::header::{CACHE_CONTROL, X_CONTENT_TYPE_OPTIONS};
use axum::http::{HeaderName, HeaderValue};
use axum::middleware::Next;
use axum::response::Response;
use tracing::{Instrument, Level};
use uuid::Uuid;

use super::client::client_address;
use crate::http::Service;
use crate::http::problem::ProblemCode;
use crate::store::{SHARE_PREFIX, USER_PREFIX};

pub const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

pub async fn observe(State(service): State<Service>, request: Request, next: Next) -> Response {
    let started = Instant::now();
    let id = given_id(&request).unwrap_or_else(|| Uuid::new_v4().simple().to_string());
    let client =
        client_address(request.extensions(), request.headers(), &service.settings.trusted_proxies);
    let (method, uri) = (request.method().clone(), request.uri().clone());
    let matched = request.extensions().get::<MatchedPath>().cloned();
    // At the level of errors, so that the id stays on them when the rest is filtered out.
    let span = tracing::error_span!("request", request_id = %id);

    let mut response = next.run(request).instrument(span.clone()).await;

    let (status, took) = (response.status(), started.elapsed());
    let route = matched.as_ref().map_or("unmatched", MatchedPath::as_str);
    service.metrics.record(&method, route, status, took);
    let code = response.extensions().get::<ProblemCode>().map(|code| code.0);
    let _entered = span.enter();
    // The query is left out, since it may hold a key. So is a path with a key in place of its id.
    let holds_key = [USER_PREFIX, SHARE_PREFIX].into_iter().any(|start| uri.path().contains(start));
    let path = if holds_key { route } else { uri.path() };
    macro_rules! log {
        ($level:expr) => {
            tracing::event!($level, %method, path = path, status = status.as_u16(), code,
                micros = took.as_micros() as u64, %client, "answered")
        };
    }
    match route {
        _ if status.is_server_error() => log!(Level::WARN),
        "/healthz" | "/readyz" | "/metrics" | "/explorer/{*path}" => log!(Level::DEBUG),
        _ => log!(Level::INFO),
    }

    let headers = response.headers_mut();
    if let Ok(id) = HeaderValue::try_from(id) {
        headers.insert(REQUEST_ID, id);
    }
    headers.insert(X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    headers.entry(CACHE_CONTROL).or_insert(HeaderValue::from_static("no-store"));
    response
}

/// A proxy's or a client's own id is kept if it cannot disturb a log.
fn given_id(request: &Request) -> Option<String> {
    let id = request.headers().get(REQUEST_ID)?.to_str().ok()?;
    let plain = id.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte));
    (plain && (1..=64).contains(&id.len())).then(|| id.to_owned())
}
