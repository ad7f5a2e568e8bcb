//! Lets a page of any origin read with a share's key, and with nothing else.
//!
//! A preflight shows no key, so it is allowed for any request that will send one. The guard of origins
//! then refuses every such request but a share's, and only a share's answer is marked as readable.

use axum::extract::{Request, State};
use axum::http::header::{
    ACCESS_CONTROL_ALLOW_HEADERS, ACCESS_CONTROL_ALLOW_ORIGIN, ACCESS_CONTROL_EXPOSE_HEADERS,
    ACCESS_CONTROL_MAX_AGE, ACCESS_CONTROL_REQUEST_HEADERS, ORIGIN,
};
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use super::keys::bears_share;
use super::origin::is_listed;
use crate::http::Service;

const EXPOSED: &str = "location,etag,retry-after,content-location,content-disposition,x-request-id";

pub async fn allow_shares(
    State(service): State<Service>,
    request: Request,
    next: Next,
) -> Response {
    let headers = request.headers();
    if headers.get(ORIGIN).is_none_or(|origin| is_listed(&service.settings.cors_origins, origin)) {
        return next.run(request).await;
    }
    if request.method() == Method::OPTIONS && will_send_key(headers) {
        // With no methods named, a browser allows only GET, HEAD and POST.
        let allowed = [
            (ACCESS_CONTROL_ALLOW_ORIGIN, "*"),
            (
                ACCESS_CONTROL_ALLOW_HEADERS,
                "authorization,content-type,if-none-match,last-event-id",
            ),
            (ACCESS_CONTROL_MAX_AGE, "3600"),
        ];
        return (StatusCode::NO_CONTENT, allowed).into_response();
    }
    let is_share = bears_share(headers);
    let mut response = next.run(request).await;
    if is_share {
        let headers = response.headers_mut();
        headers.insert(ACCESS_CONTROL_ALLOW_ORIGIN, HeaderValue::from_static("*"));
        headers.insert(ACCESS_CONTROL_EXPOSE_HEADERS, HeaderValue::from_static(EXPOSED));
    }
    response
}

fn will_send_key(headers: &HeaderMap) -> bool {
    let names = headers.get(ACCESS_CONTROL_REQUEST_HEADERS).and_then(|names| names.to_str().ok());
    names
        .unwrap_or_default()
        .split(',')
        .any(|name| name.trim().eq_ignore_ascii_case("authorization"))
}
