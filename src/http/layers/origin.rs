//! Keeps out the pages of other sites, which a browser on this machine would otherwise let call a
//! server that has no key.

use std::net::IpAddr;
use std::time::Duration;

use axum::extract::{Request, State};
use axum::http::header::{
    AUTHORIZATION, CONTENT_DISPOSITION, CONTENT_LOCATION, CONTENT_TYPE, ETAG, HOST, IF_MATCH,
    IF_NONE_MATCH, LOCATION, ORIGIN, REFERER, RETRY_AFTER,
};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderName, HeaderValue, Method};
use axum::middleware::Next;
use tower_http::cors::{AllowOrigin, CorsLayer};

use super::errors::ensure_problem;
use super::keys::bears_share;
use super::observe::REQUEST_ID;
use crate::http::Service;
use crate::http::problem::{Code, Problem, Reply, quoted};
use crate::http::routes::{CANCELED_JOBS, DELETED_MAPS, LAST_EVENT_ID};
use crate::settings::{AllowedOrigin, Settings};

/// Pages that hold no data, and that another site may link to.
const PAGES: [&str; 3] = ["/", "/docs", "/docs/"];

pub async fn guard(State(service): State<Service>, request: Request, next: Next) -> Reply {
    let (method, uri) = (request.method().clone(), request.uri().clone());
    check_host(&service.settings, request.headers())?;
    check_origin(&service.settings, request.headers(), uri.path())?;
    Ok(ensure_problem(next.run(request).await, &method, &uri))
}

fn text(headers: &HeaderMap, name: impl axum::http::header::AsHeaderName) -> Option<&str> {
    headers.get(name).map(|value| value.to_str().unwrap_or("(not ASCII)"))
}

/// A site can point its own name at this machine, and its pages then count as this server's own.
fn check_host(settings: &Settings, headers: &HeaderMap) -> Reply<()> {
    // Every browser sends a host.
    let Some(given) = text(headers, HOST) else { return Ok(()) };
    let authority = given.parse::<Authority>().ok();
    if authority.is_some_and(|at| is_own_host(settings, &at.host().to_ascii_lowercase())) {
        return Ok(());
    }
    let cure = match &settings.public_url {
        Some(public) => format!("use {public}, or change `public_url`"),
        None => "use localhost or the server's address, or set `public_url`".into(),
    };
    let detail = format!("This server does not answer to the host {}; {cure}.", quoted(given));
    Err(Problem::new(Code::ForeignHost, detail))
}

fn is_own_host(settings: &Settings, host: &str) -> bool {
    let address = host.trim_matches(['[', ']']).parse::<IpAddr>().ok();
    let is_local = host == "localhost"
        || host.ends_with(".localhost")
        || address.is_some_and(|address| address.to_canonical().is_loopback());
    if is_local || !settings.is_exposed() {
        return is_local;
    }
    // No outside site can own an address, or a name with no dot such as a container's.
    let is_internal = address.is_some() || !host.contains('.');
    is_internal
        || settings.public_url.as_ref().map_or(settings.has_key(), |public| public.host == host)
}

fn check_origin(settings: &Settings, headers: &HeaderMap, path: &str) -> Reply<()> {
    // The explorer's files hold no data. Refused, they would leave a blank page that shows no cause.
    let is_script = path.starts_with("/explorer/") || path == "/netland-map.js";
    if is_script || bears_share(headers) {
        return Ok(());
    }
    // A browser sends the proxy's cookie unasked, so being signed in proves nothing about the page.
    let is_signed_in = settings.user_header.as_ref().is_some_and(|name| headers.contains_key(name));
    let is_allowed = |origin: &str| {
        // The host was checked. It differs from `public_url` at a forwarded port, for one.
        let is_own = settings.public_url.as_ref().is_some_and(|public| public.origin == origin)
            || (origin.split_once("://").zip(text(headers, HOST)))
                .is_some_and(|((_, authority), host)| authority.eq_ignore_ascii_case(host));
        is_own || settings.cors_origins.iter().any(|allowed| allowed.matches(origin))
    };
    let referrer = || {
        let url = url::Url::parse(text(headers, REFERER)?).ok()?;
        Some(url.origin().ascii_serialization())
    };
    let opens_a_page = PAGES.contains(&path)
        && text(headers, "sec-fetch-mode").is_none_or(|mode| mode == "navigate");
    let foreigner = match (text(headers, ORIGIN), text(headers, "sec-fetch-site")) {
        (Some(origin), _) => Some(origin.to_owned()),
        // An `<img>` or a link sends no origin. Where a key is needed, it must carry that.
        (None, _) if settings.has_key() && !is_signed_in || opens_a_page => None,
        (None, Some("same-origin" | "none")) => None,
        (None, Some(_)) => Some(referrer().unwrap_or_else(|| "another site".into())),
        (None, None) => referrer(),
    };
    match foreigner.filter(|origin| !is_allowed(origin)) {
        None => Ok(()),
        Some(origin) => Err(Problem::new(
            Code::ForeignOrigin,
            format!(
                "A page from {} may not use this server. If it is your frontend, add its origin to `cors_origins`; if it is this server behind a proxy, set `public_url` to that address.",
                quoted(&origin)
            ),
        )),
    }
}

pub fn is_listed(origins: &[AllowedOrigin], origin: &HeaderValue) -> bool {
    origin.to_str().is_ok_and(|origin| origins.iter().any(|listed| listed.matches(origin)))
}

pub fn cors(settings: &Settings) -> Option<CorsLayer> {
    let origins = Some(settings.cors_origins.clone()).filter(|origins| !origins.is_empty())?;
    let exposed: [HeaderName; 8] = [
        LOCATION,
        ETAG,
        RETRY_AFTER,
        CONTENT_LOCATION,
        CONTENT_DISPOSITION,
        REQUEST_ID,
        DELETED_MAPS,
        CANCELED_JOBS,
    ];
    let layer = CorsLayer::new()
        .allow_origin(AllowOrigin::predicate(move |origin, _| is_listed(&origins, origin)))
        .allow_methods([Method::GET, Method::POST, Method::PATCH, Method::DELETE])
        .allow_headers([
            AUTHORIZATION,
            CONTENT_TYPE,
            IF_MATCH,
            IF_NONE_MATCH,
            LAST_EVENT_ID,
            REQUEST_ID,
        ])
        .expose_headers(exposed)
        .max_age(Duration::from_secs(3600));
    Some(layer)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_way_of_serving_answers_to_its_own_hosts() {
        let (open, key) = (("bind", "0.0.0.0:80"), ("write_key", "secret"));
        let hosts =
            ["localhost", "[::1]", "10.0.0.7", "netland", "maps.example.org", "other.example"];
        for (flags, accepted) in [
            (&[][..], 2),
            (&[open, ("allow_anonymous", "true")], 4),
            (&[key, ("public_url", "https://maps.example.org")], 5),
            (&[open, key], 6),
        ] {
            let settings = Settings::with(flags);
            let own: Vec<_> =
                hosts.into_iter().filter(|host| is_own_host(&settings, host)).collect();
            assert_eq!(own, hosts[..accepted], "{flags:?}");
        }
    }
}
