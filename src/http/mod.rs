//! The HTTP API. Routes are thin: each reads a request, calls the layers below, and shapes a reply.

mod answer_pool;
mod app;
mod conditions;
mod contract;
mod extract;
mod incoming;
mod layers;
mod map_cache;
mod map_request;
mod metrics;
mod offload;
mod paging;
mod problem;
mod routes;
mod server;
mod spec;
mod stall;
mod timestamp;
mod upload;

use axum::Router;
use axum::middleware::from_fn_with_state;

use app::App;
pub use app::Service;
use layers::Admission;
pub use server::serve;
pub use upload::checked_name;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Routes {
    All,
    /// `/healthz`, `/readyz` and `/metrics` with no key, for a process that only runs jobs.
    Probes,
}

pub fn router(service: &Service, routes: Routes) -> Router {
    let router = match routes {
        Routes::Probes => routes::probes().into(),
        Routes::All => {
            let (api, generated) = routes::api().split_for_parts();
            let document = spec::document(&generated);
            let admission = Admission::new(service, &document);
            api.route_layer(from_fn_with_state(admission, layers::admit))
                .merge(routes::docs(service, document))
                .merge(crate::web::router())
        }
    };
    layers::around(router, service)
}
