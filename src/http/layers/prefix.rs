//! Serves under the path of `public_url`, whether or not the proxy strips it.

use std::sync::Arc;

use axum::Router;
use axum::extract::{Request, State};
use axum::middleware::{Next, from_fn_with_state};
use axum::response::{IntoResponse, Redirect, Response};

use crate::settings::PublicUrl;

pub fn mount(router: Router, public: Option<&PublicUrl>) -> Router {
    match public.filter(|public| !public.prefix.is_empty()) {
        // The path has to change before `router` matches it.
        Some(public) => Router::new()
            .fallback_service(router)
            .layer(from_fn_with_state(Arc::new(public.clone()), strip)),
        None => router,
    }
}

async fn strip(State(public): State<Arc<PublicUrl>>, mut request: Request, next: Next) -> Response {
    // The explorer's addresses are relative, so its page needs the slash.
    if request.uri().path() == public.prefix {
        return Redirect::permanent(&format!("{public}/")).into_response();
    }
    let address = request.uri().path_and_query().map_or("", |address| address.as_str());
    let rest = address.strip_prefix(&public.prefix).filter(|rest| rest.starts_with('/'));
    if let Some(uri) = rest.and_then(|rest| rest.parse().ok()) {
        *request.uri_mut() = uri;
    }
    next.run(request).await
}
