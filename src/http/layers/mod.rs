//! What happens to a request before and after its route.

mod admission;
mod client;
mod errors;
mod keys;
mod observe;
mod origin;
mod prefix;
mod rate;

use axum::Router;
use axum::middleware::{from_fn, from_fn_with_state};
use tower_http::CompressionLevel;
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::compression::CompressionLayer;
use tower_http::compression::predicate::{NotForContentType, Predicate, SizeAbove};

pub use admission::{Admission, admit};

use super::App;
use super::conditions::revalidate;

/// Listed from the inside out.
pub fn around(router: Router<App>, app: &App) -> Router {
    let worth_compressing = SizeAbove::new(1400)
        .and(NotForContentType::IMAGES)
        .and(NotForContentType::SSE)
        .and(NotForContentType::const_new("application/zip"))
        .and(NotForContentType::const_new("application/octet-stream"));
    let compression =
        CompressionLayer::new().quality(CompressionLevel::Fastest).compress_when(worth_compressing);
    let mut router = router.with_state(app.clone()).layer(from_fn(revalidate)).layer((
        compression,
        from_fn_with_state(app.clone(), origin::guard),
        CatchPanicLayer::custom(errors::from_panic),
    ));
    if let Some(cors) = origin::cors(&app.settings) {
        router = router.layer(cors);
    }
    let router = router.layer(from_fn_with_state(app.clone(), observe::observe));
    prefix::mount(router, app.settings.public_url.as_ref())
}
