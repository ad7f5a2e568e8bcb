//! Letting other users read or edit a network.

use axum::http::StatusCode;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;
use uuid::Uuid;

use super::networks::NetworkId;
use crate::http::extract::{Json, Path};
use crate::http::paging::{Page, Paging};
use crate::http::problem::{Problem, Reply, quoted};
use crate::http::{App, Service};
use crate::store::Grant;

pub fn routes() -> OpenApiRouter<Service> {
    OpenApiRouter::new().routes(routes!(list_grants, set_grant)).routes(routes!(withdraw_grant))
}

/// List whom a network's owner has let in
#[utoipa::path(get, path = "/networks/{id}/grants", tag = "access", params(NetworkId, Paging),
    responses((status = 200, description = "The oldest first. Only the owner may ask.", body = Page<Grant>)))]
async fn list_grants(
    app: App,
    Path(at): Path<NetworkId>,
    paging: Paging,
) -> Reply<Json<Page<Grant>>> {
    let all = app.store.grants(at.id).await?;
    Ok(Json(Page { total: all.len(), items: all[paging.range(all.len())].to_vec() }))
}

/// Let a user, or every user, read or edit a network
///
/// It covers the network's maps, jobs and updates, and replaces that user's earlier grant. An editor
/// may do all but delete the network, share its maps, and grant.
#[utoipa::path(post, path = "/networks/{id}/grants", tag = "access", params(NetworkId),
    request_body = Grant,
    responses((status = 200, description = "It holds on every replica.", body = Grant)))]
async fn set_grant(
    app: App,
    Path(at): Path<NetworkId>,
    Json(grant): Json<Grant>,
) -> Reply<Json<Grant>> {
    app.store.set_grant(at.id, grant.user.clone(), Some(grant.right)).await?;
    Ok(Json(grant))
}

/// Withdraw a grant
#[utoipa::path(delete, path = "/networks/{id}/grants/{user}", tag = "access",
    params(NetworkId, ("user" = String, Path, description = "A user's name, or `*`.")),
    responses((status = 204, description = "No replica heeds it any more.")))]
async fn withdraw_grant(app: App, Path((id, user)): Path<(Uuid, String)>) -> Reply<StatusCode> {
    match app.store.set_grant(id, user.clone(), None).await? {
        true => Ok(StatusCode::NO_CONTENT),
        false => Err(Problem::not_found(format!(
            "The network has no grant to {}. `GET /networks/{id}/grants` lists them.",
            quoted(&user)
        ))),
    }
}
