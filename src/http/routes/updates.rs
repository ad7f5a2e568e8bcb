//! A map that is kept up to date: sending an update, its editions, and the newest of them.

use std::num::NonZeroUsize;
use std::sync::Arc;

use axum::http::header::CACHE_CONTROL;
use axum::response::{IntoResponse, Redirect};
use netland_network::Network;
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;
use uuid::Uuid;

use super::jobs::{JobBody, accepted};
use super::maps::MapHeading;
use crate::http::extract::{Json, Path, Query};
use crate::http::map_request::MapId;
use crate::http::paging::{Page, Paging};
use crate::http::problem::Reply;
use crate::http::upload::{RawFile, UpdateForm, UpdateOptions, Upload};
use crate::http::{App, Service};
use crate::store::{FailureCode, MapRecord, NetworkRecord, Result, Right};

pub fn routes() -> OpenApiRouter<Service> {
    OpenApiRouter::new()
        .routes(routes!(update_map, list_editions, delete_editions))
        .routes(routes!(get_latest))
}

async fn open_newest(
    app: &App,
    id: Uuid,
) -> Result<(Arc<MapRecord>, Arc<NetworkRecord>, Arc<Network>)> {
    let open = async || {
        let map = app.store.latest(id).await?;
        app.store.require(Right::Edit, map.network).await?;
        let record = app.store.network(map.network).await?;
        let network = app.store.load_network(&record).await?;
        Ok((map, record, network))
    };
    // An update that ends meanwhile may delete the edition that was the newest.
    match open().await {
        Err(crate::store::Failure { code: FailureCode::NotFound, .. }) => open().await,
        opened => opened,
    }
}

/// Add links and nodes to a map
///
/// The files are read as the network's own were, and an option overrides that for them alone. The job
/// continues the newest edition, whichever is named here. If the network has all of the update, the
/// job's `map` is its `source`.
#[utoipa::path(post, path = "/maps/{id}/updates", tag = "updates", params(MapId, UpdateOptions),
    request_body(content((UpdateForm = "multipart/form-data"), (RawFile = "application/octet-stream"))),
    responses((status = 202, description = "The job, whose `map` is set once it has succeeded.",
        body = JobBody, headers(("Location" = String)))))]
async fn update_map(app: App, Path(at): Path<MapId>, upload: Upload) -> Reply {
    let (keep, (map, record, network)) = (upload.keep()?, open_newest(&app, at.id).await?);
    let sent = upload.read_update(&app, Arc::clone(&record), network).await?;
    Ok(accepted(&app, app.jobs.submit_update((&map, &record), sent, keep).await?))
}

/// List a map's editions, newest first
#[utoipa::path(get, path = "/maps/{id}/updates", tag = "updates", params(MapId, Paging),
    responses((status = 200, description = "A page of them. The map that was first updated is edition 0.",
        body = Page<MapHeading>)))]
async fn list_editions(
    app: App,
    Path(at): Path<MapId>,
    paging: Paging,
) -> Reply<Json<Page<MapHeading>>> {
    Ok(Json(Page::of(app.store.editions(at.id, paging.into()).await?, |map| MapHeading::new(&map))))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct KeepQuery {
    /// How many of the newest editions to keep.
    #[param(value_type = usize, minimum = 1)]
    keep: NonZeroUsize,
}

/// Delete all but the newest editions of a map
///
/// Their zooms and corrections go with them. Their addresses still lead to `latest`, and take updates.
#[utoipa::path(delete, path = "/maps/{id}/updates", tag = "updates", params(MapId, KeepQuery),
    responses((status = 204, description = "They are gone.",
        headers(("Netland-Deleted-Maps" = usize), ("Netland-Canceled-Jobs" = usize)))))]
async fn delete_editions(app: App, Path(at): Path<MapId>, Query(query): Query<KeepQuery>) -> Reply {
    app.store.require(Right::Edit, app.store.latest(at.id).await?.network).await?;
    Ok(super::deleted(&app, app.jobs.keep_editions(at.id, query.keep).await?).await)
}

/// Go to the newest edition of a map
#[utoipa::path(get, path = "/maps/{id}/latest", tag = "updates", params(MapId),
    responses((status = 307, description = "The newest edition, or the map itself if it has had no update.",
        headers(("Location" = String)))))]
async fn get_latest(app: App, Path(at): Path<MapId>) -> Reply {
    let address = app.url(&format!("/maps/{}", app.store.latest(at.id).await?.id));
    Ok(([(CACHE_CONTROL, "no-store")], Redirect::temporary(&address)).into_response())
}
