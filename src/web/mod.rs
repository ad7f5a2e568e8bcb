//! Serves the explorer, whose files are embedded in the binary and call only the public API.

mod bundle;

use axum::Router;
use axum::extract::Path;
use axum::http::header::{
    CACHE_CONTROL, CONTENT_SECURITY_POLICY, CONTENT_TYPE, ETAG, IF_NONE_MATCH, REFERRER_POLICY,
    X_CONTENT_TYPE_OPTIONS,
};
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use rust_embed::Embed;

/// Trusted Types with no policy make the browser refuse `innerHTML` and its kin, so that users'
/// text cannot become markup even by mistake.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
    require-trusted-types-for 'script'; trusted-types 'none'";

#[derive(Embed)]
#[folder = "src/web/explorer"]
struct Files;

/// The page at `/` and its files under `/explorer`. They hold no data, and so need no key.
pub fn router<S: Clone + Send + Sync + 'static>() -> Router<S> {
    Router::new().route("/", get(async |headers: HeaderMap| respond("index.html", &headers))).route(
        "/explorer/{*path}",
        get(async |Path(path): Path<String>, headers: HeaderMap| respond(&path, &headers)),
    )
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
    let hash = blake3::Hash::from_bytes(file.metadata.sha256_hash()).to_hex();
    let tag = format!("\"{}\"", &hash[..32]);
    let headers = [
        (ETAG, format!("W/{tag}")),
        (CACHE_CONTROL, "no-cache".into()),
        (CONTENT_TYPE, format!("{}; charset=utf-8", file.metadata.mimetype())),
        (CONTENT_SECURITY_POLICY, POLICY.into()),
        (X_CONTENT_TYPE_OPTIONS, "nosniff".into()),
        (REFERRER_POLICY, "same-origin".into()),
    ];
    let held = request.get(IF_NONE_MATCH).and_then(|tags| tags.to_str().ok());
    if held.is_some_and(|tags| tags.contains(&tag)) {
        (StatusCode::NOT_MODIFIED, headers).into_response()
    } else {
        (headers, file.data).into_response()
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
