//! What happens to a request before and after its route.

mod admission;
mod client;
mod embedding;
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

use super::Service;
use super::conditions::revalidate;

/// Listed from the inside out.
pub fn around(router: Router<Service>, service: &Service) -> Router {
    let worth_compressing = SizeAbove::new(1400)
        .and(NotForContentType::IMAGES)
        .and(NotForContentType::SSE)
        .and(NotForContentType::const_new("application/zip"))
        .and(NotForContentType::const_new("application/octet-stream"));
    let compression =
        CompressionLayer::new().quality(CompressionLevel::Fastest).compress_when(worth_compressing);
    let mut router = router.with_state(service.clone()).layer(from_fn(revalidate)).layer((
        compression,
        from_fn_with_state(service.clone(), origin::guard),
        CatchPanicLayer::custom(errors::from_panic),
    ));
    if let Some(cors) = origin::cors(&service.settings) {
        router = router.layer(cors);
    }
    let router = router.layer((
        from_fn_with_state(service.clone(), observe::observe),
        from_fn_with_state(service.clone(), embedding::allow_shares),
    ));
    prefix::mount(router, service.settings.public_url.as_ref())
}
