//! Entity tags and the conditions on them, as RFC 9110 defines them in sections 8.8.3 and 13.

use std::convert::Infallible;

use axum::extract::{FromRequestParts, Request};
use axum::http::header::{
    ACCEPT_ENCODING, CACHE_CONTROL, CONTENT_LOCATION, ETAG, IF_MATCH, IF_NONE_MATCH, VARY,
};
use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderName, HeaderValue, Method, StatusCode};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use super::problem::{Code, Problem, Reply};

/// A strong tag, `"version-variant"`. The version is that of the map or network, so a tag from any of
/// its addresses can guard a change to it. The variant tells addresses and codings apart.
#[derive(Clone)]
pub struct EntityTag(String);

impl EntityTag {
    /// `version` is in hex.
    pub fn new(version: &str, request: &Parts) -> Self {
        Self::varying(version, "", request)
    }

    /// The variant also changes with `besides`.
    pub fn varying(version: &str, besides: &str, request: &Parts) -> Self {
        let address = request.uri.path_and_query().map_or("", |address| address.as_str());
        let mut variant = blake3::Hasher::new();
        for part in [env!("CARGO_PKG_VERSION"), besides, address] {
            variant.update(part.as_bytes());
        }
        for codings in request.headers.get_all(ACCEPT_ENCODING) {
            variant.update(b" ").update(codings.as_bytes());
        }
        Self(format!("\"{version}-{}\"", &variant.finalize().to_hex()[..16]))
    }

    pub fn mark(&self, mut response: Response) -> Response {
        if let Ok(tag) = HeaderValue::try_from(&self.0) {
            let headers = response.headers_mut();
            headers.insert(ETAG, tag);
            headers.insert(CACHE_CONTROL, HeaderValue::from_static("private, no-cache"));
        }
        response
    }
}

/// The members of `If-Match` and of `If-None-Match`; a header that is absent has none.
pub struct Conditions {
    wanted: Vec<String>,
    unwanted: Vec<String>,
}

impl<S: Sync> FromRequestParts<S> for Conditions {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Infallible> {
        Ok(Self::of(&parts.headers))
    }
}

impl Conditions {
    pub fn of(headers: &HeaderMap) -> Self {
        let members = |name: HeaderName| {
            let lines = headers.get_all(name).into_iter();
            let line = |line: &HeaderValue| -> Vec<String> {
                let line = String::from_utf8_lossy(line.as_bytes());
                line.split(',').map(|member| member.trim().to_owned()).collect()
            };
            lines.flat_map(line).collect()
        };
        Self { wanted: members(IF_MATCH), unwanted: members(IF_NONE_MATCH) }
    }

    /// Whether the client named this very tag, so that its answer need not be computed.
    pub fn holds(&self, tag: &EntityTag) -> bool {
        self.unwanted.iter().any(|held| strong(held) == tag.0)
    }

    /// Refuses a change to something that is at `version`, or answers with the version at which it
    /// must still be when the change is made.
    pub fn allow_change(&self, version: &str) -> Reply<Option<String>> {
        let start = format!("\"{version}-");
        self.check_wanted(|tag| tag.starts_with(&start))?;
        if self.is_unwanted(|tag| tag.starts_with(&start)) {
            let detail = "If-None-Match matches what is there, so nothing was changed. Remove it.";
            return Err(Problem::new(Code::PreconditionFailed, detail));
        }
        Ok(self.wanted.iter().any(|tag| tag != "*").then(|| version.to_owned()))
    }

    fn check_wanted(&self, is_current: impl Fn(&str) -> bool) -> Reply<()> {
        let matches = |tag: &String| tag == "*" || !tag.starts_with("W/") && is_current(tag);
        if self.wanted.is_empty() || self.wanted.iter().any(matches) {
            return Ok(());
        }
        Err(Problem::new(
            Code::PreconditionFailed,
            "If-Match holds no current ETag, so nothing was done: someone may have made a change. Read again, and send that answer's ETag, with its quotes and with no W/.",
        ))
    }

    fn is_unwanted(&self, is_current: impl Fn(&str) -> bool) -> bool {
        self.unwanted.iter().any(|tag| tag == "*" || is_current(strong(tag)))
    }
}

fn strong(tag: &str) -> &str {
    tag.strip_prefix("W/").unwrap_or(tag)
}

/// Applies the conditions to every read. It looks at the response, since an error comes before them.
pub async fn revalidate(request: Request, next: Next) -> Reply {
    let reads = request.method() == Method::GET || request.method() == Method::HEAD;
    let conditions = Conditions::of(request.headers());
    let mut response = next.run(request).await;
    if !reads || ![StatusCode::OK, StatusCode::NOT_MODIFIED].contains(&response.status()) {
        return Ok(response);
    }
    let tag = response.headers().get(ETAG).and_then(|tag| tag.to_str().ok());
    conditions.check_wanted(|wanted| Some(wanted) == tag)?;
    let has_tag = tag.is_some();
    if conditions.is_unwanted(|held| Some(held) == tag.map(strong)) {
        let kept = [ETAG, CACHE_CONTROL, CONTENT_LOCATION].into_iter();
        let kept =
            kept.filter_map(|name| Some((name.clone(), response.headers().get(name)?.clone())));
        response = (StatusCode::NOT_MODIFIED, kept.collect::<HeaderMap>()).into_response();
    }
    if has_tag || response.status() == StatusCode::NOT_MODIFIED {
        response.headers_mut().insert(VARY, HeaderValue::from_static("accept-encoding"));
    }
    Ok(response)
}
