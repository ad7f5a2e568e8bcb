//! Serves the explorer, whose files are embedded in the binary and call only the public API.

mod bundle;

use axum::Router;
use axum::extract::Path;
use axum::http::header::{
    ACCESS_CONTROL_ALLOW_ORIGIN, CACHE_CONTROL, CONTENT_SECURITY_POLICY, CONTENT_TYPE, ETAG,
    IF_NONE_MATCH, REFERRER_POLICY, X_CONTENT_TYPE_OPTIONS,
};
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use blake3::Hash;
use rust_embed::Embed;

/// Trusted Types with no policy make the browser refuse `innerHTML` and its kin, so that users'
/// text cannot become markup even by mistake.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
    require-trusted-types-for 'script'; trusted-types 'none'";

#[derive(Embed)]
#[folder = "src/web/explorer"]
struct Files;

/// The page at `/`, its files under `/explorer`, and the element's script. They hold no data, and
/// so need no key.
pub fn router<S: Clone + Send + Sync + 'static>() -> Router<S> {
    Router::new()
        .route("/", get(async |headers: HeaderMap| respond("index.html", &headers)))
        .route(
            "/explorer/{*path}",
            get(async |Path(path): Path<String>, headers: HeaderMap| respond(&path, &headers)),
        )
        .route("/netland-map.js", get(async |headers: HeaderMap| respond_with_component(&headers)))
}

/// The script that defines `<netland-map>`.
pub fn component() -> String {
    bundle::bundle("component/netland-map.js")
}

/// A file that the code names, and that a test therefore shows to be there.
fn text_of(path: &str) -> String {
    let file = Files::get(path).unwrap_or_else(|| panic!("the explorer has no {path}"));
    String::from_utf8_lossy(&file.data).into_owned()
}

fn respond(path: &str, request: &HeaderMap) -> Response {
    let Some(file) = Files::get(path) else {
        return StatusCode::NOT_FOUND.into_response();
    };
    let hash = Hash::from_bytes(file.metadata.sha256_hash());
    revalidated(file.data, file.metadata.mimetype(), hash, request)
}

fn respond_with_component(request: &HeaderMap) -> impl IntoResponse + use<> {
    let script = component();
    let hash = blake3::hash(script.as_bytes());
    // A page on another origin can import a module only by its leave.
    ([(ACCESS_CONTROL_ALLOW_ORIGIN, "*")], revalidated(script, "text/javascript", hash, request))
}

fn revalidated(body: impl IntoResponse, kind: &str, hash: Hash, request: &HeaderMap) -> Response {
    let tag = format!("\"{}\"", &hash.to_hex()[..32]);
    let headers = [
        (ETAG, format!("W/{tag}")),
        (CACHE_CONTROL, "no-cache".into()),
        (CONTENT_TYPE, format!("{kind}; charset=utf-8")),
        (CONTENT_SECURITY_POLICY, POLICY.into()),
        (X_CONTENT_TYPE_OPTIONS, "nosniff".into()),
        (REFERRER_POLICY, "same-origin".into()),
    ];
    let held = request.get(IF_NONE_MATCH).and_then(|tags| tags.to_str().ok());
    if held.is_some_and(|tags| tags.contains(&tag)) {
        (StatusCode::NOT_MODIFIED, headers).into_response()
    } else {
        (headers, body).into_response()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_page_carries_the_policy_and_revalidates() {
        let page = respond("index.html", &HeaderMap::new());
        assert_eq!(page.headers()[CONTENT_TYPE], "text/html; charset=utf-8");
        assert_eq!(page.headers()[CONTENT_SECURITY_POLICY], POLICY);

        let again = HeaderMap::from_iter([(IF_NONE_MATCH, page.headers()[ETAG].clone())]);
        assert_eq!(respond("index.html", &again).status(), StatusCode::NOT_MODIFIED);
        assert_eq!(respond("main.js", &again).status(), StatusCode::OK);
    }

    #[test]
    fn nothing_outside_the_folder_is_served() {
        for path in ["../mod.rs", "../../../Cargo.toml", "missing.js", ""] {
            assert_eq!(respond(path, &HeaderMap::new()).status(), StatusCode::NOT_FOUND, "{path}");
        }
    }
}
