//! Renaming a network, and making a revised copy of one.

use axum::http::request::Parts;
use serde::Deserialize;
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::networks::{NetworkBody, NetworkId, created, tagged};
use crate::http::conditions::Conditions;
use crate::http::extract::{Json, Path};
use crate::http::problem::Reply;
use crate::http::upload::{RevisionForm, RevisionOptions, Upload, checked_name};
use crate::http::{App, Service};

pub fn routes() -> OpenApiRouter<Service> {
    OpenApiRouter::new().routes(routes!(rename_network)).routes(routes!(revise_network))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NetworkChange {
    #[schema(min_length = 1, max_length = 200)]
    name: String,
}

/// Rename a network
#[utoipa::path(patch, path = "/networks/{id}", tag = "networks", params(NetworkId),
    request_body = NetworkChange,
    responses((status = 200, description = "The network.", body = NetworkBody)))]
async fn rename_network(
    app: App,
    Path(at): Path<NetworkId>,
    request: Parts,
    Json(change): Json<NetworkChange>,
) -> Reply {
    let (name, current) = (checked_name(&change.name)?, app.store.network(at.id).await?);
    let version = Conditions::of(&request.headers).allow_change(&current.version())?;
    Ok(tagged(&*app.store.rename_network(at.id, name, version).await?, &request))
}

/// Read a network again with other options, or with a further node table
///
/// The server reads the files that it kept, under the earlier options and these. The network and its
/// maps stay as they are. Where `upload.files` is empty, only `kinds`, `label` and a node table can be
/// given, and a kind is changed from the values as stored.
#[utoipa::path(post, path = "/networks/{id}/revisions", tag = "networks",
    params(NetworkId, RevisionOptions),
    request_body(content((Option<RevisionForm> = "multipart/form-data"))),
    responses((status = 201, description = "The copy is stored.", body = NetworkBody,
        headers(("Location" = String)))))]
async fn revise_network(app: App, Path(at): Path<NetworkId>, upload: Upload) -> Reply {
    let earlier = app.store.network(at.id).await?;
    Ok(created(&app, &*upload.store_revision(&app, earlier).await?))
}
