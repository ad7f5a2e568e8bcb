//! One file per resource. A route is registered together with its OpenAPI description.

mod alternatives;
mod answers;
mod atlas;
mod attributes;
mod docs;
mod export;
mod fit;
mod fit_request;
mod grants;
mod jobs;
mod keys;
mod labels;
mod lineage;
mod links;
mod locate;
mod locate_values;
mod maps;
mod network_changes;
mod networks;
mod nodes;
mod pin_request;
mod probes;
mod regions;
mod samples;
mod selection;
mod steering;
mod theta;
mod time;
mod trust;
mod updates;
mod zoom;

use axum::http::{HeaderName, StatusCode};
use axum::response::{IntoResponse, Response};
use utoipa_axum::router::OpenApiRouter;

pub use docs::routes as docs;
pub use jobs::LAST_EVENT_ID;
pub use probes::routes as probes;

use super::{App, Service};
use crate::store::Deleted;

pub const DELETED_MAPS: HeaderName = HeaderName::from_static("netland-deleted-maps");
pub const CANCELED_JOBS: HeaderName = HeaderName::from_static("netland-canceled-jobs");

pub fn api() -> OpenApiRouter<Service> {
    let resources = [
        networks::routes(),
        network_changes::routes(),
        jobs::routes(),
        fit::routes(),
        maps::routes(),
        nodes::routes(),
        theta::routes(),
        zoom::routes(),
        steering::routes(),
        alternatives::routes(),
        atlas::routes(),
        regions::routes(),
        lineage::routes(),
        labels::routes(),
        time::routes(),
        updates::routes(),
        trust::routes(),
        answers::routes(),
        attributes::routes(),
        samples::routes(),
        selection::routes(),
        links::routes(),
        locate::routes(),
        export::routes(),
        keys::routes(),
        grants::routes(),
        probes::routes(),
    ];
    resources.into_iter().fold(OpenApiRouter::new(), OpenApiRouter::merge)
}

/// A 204 has no body, so headers say what went with the deleted thing.
async fn deleted(app: &App, Deleted { maps, jobs, .. }: Deleted) -> Response {
    app.map_cache.forget(&maps).await;
    (StatusCode::NO_CONTENT, [(DELETED_MAPS, maps.len()), (CANCELED_JOBS, jobs.len())])
        .into_response()
}
