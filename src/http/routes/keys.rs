//! The keys of users and of shares, and whose key a request has.

use axum::http::header::HOST;
use axum::http::{HeaderMap, StatusCode};
use axum::response::IntoResponse;
use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;
use uuid::Uuid;

use crate::http::extract::{Json, Path, Query};
use crate::http::map_request::MapId;
use crate::http::paging::{Page, Paging};
use crate::http::problem::{Problem, Reply, quoted};
use crate::http::timestamp::Timestamp;
use crate::http::upload::checked_name;
use crate::http::{App, Service};
use crate::store::{Caller, KeyRecord, NewKey, Right};

pub fn routes() -> OpenApiRouter<Service> {
    OpenApiRouter::new()
        .routes(routes!(get_caller))
        .routes(routes!(add_key, list_keys))
        .routes(routes!(withdraw_key))
        .routes(routes!(share_map))
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
enum CallerKind {
    Administrator,
    ReadKey,
    User,
    Share,
}

#[derive(Serialize, ToSchema)]
#[schema(as = Caller)]
struct CallerBody {
    /// On a server with no key, a request without one is the administrator's.
    kind: CallerKind,
    /// Null unless it is a user.
    #[schema(required)]
    user: Option<String>,
    /// What a user's networks and maps take.
    #[schema(required)]
    stored_bytes: Option<u64>,
    /// The most that they may take; null if there is no cap.
    #[schema(required)]
    max_bytes: Option<u64>,
    /// Whether the server refuses a request that names no caller.
    key_required: bool,
    /// Set if `network` is given: what the caller may do with it and its maps.
    #[schema(required)]
    right: Option<Right>,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct CallerQuery {
    /// The network to tell the caller's `right` to.
    network: Option<Uuid>,
}

/// Find out who is asking
#[utoipa::path(get, path = "/me", tag = "access", params(CallerQuery),
    responses((status = 200, description = "The caller.", body = CallerBody)))]
async fn get_caller(app: App, Query(query): Query<CallerQuery>) -> Reply<Json<CallerBody>> {
    let right = match query.network {
        Some(network) => app.store.right_to(app.store.network(network).await?.id).await?,
        None => None,
    };
    let caller = app.store.caller();
    Ok(Json(CallerBody {
        kind: match caller {
            Caller::Administrator => CallerKind::Administrator,
            Caller::Reader => CallerKind::ReadKey,
            Caller::User { .. } => CallerKind::User,
            Caller::Share(_) => CallerKind::Share,
        },
        user: caller.name().map(str::to_owned),
        stored_bytes: app.store.own_bytes().await?,
        max_bytes: caller.name().and(app.settings.max_user_storage).map(|size| size.0),
        key_required: app.settings.has_key(),
        right,
    }))
}

#[derive(Serialize, ToSchema)]
#[schema(as = Key)]
struct KeyBody {
    id: Uuid,
    /// Whose key it is, or whose map a share reads. Null is the administrator.
    #[schema(required)]
    user: Option<String>,
    #[schema(required)]
    name: Option<String>,
    /// Set for a share: the map that was shared.
    #[schema(required)]
    map: Option<Uuid>,
    created_at: Timestamp,
    #[schema(required)]
    expires: Option<Timestamp>,
}

impl From<KeyRecord> for KeyBody {
    fn from(KeyRecord { id, user, name, map, created_at, expires_at, .. }: KeyRecord) -> Self {
        let expires = expires_at.map(Timestamp::from);
        Self { id, user, name, map, created_at: created_at.into(), expires }
    }
}

#[derive(Serialize, ToSchema)]
#[schema(as = NewKey)]
struct NewKeyBody {
    #[serde(flatten)]
    listed: KeyBody,
    /// It is shown this once.
    key: String,
}

impl From<NewKey> for NewKeyBody {
    fn from(NewKey { record, secret }: NewKey) -> Self {
        Self { listed: record.into(), key: secret }
    }
}

#[derive(Default, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct KeyRequest {
    /// A user may leave it out, and may give only their own name.
    #[schema(min_length = 1, max_length = 200)]
    user: Option<String>,
    /// What the key is for.
    #[schema(min_length = 1, max_length = 200)]
    name: Option<String>,
}

/// Make a key for a user
///
/// A user is only a name: the first key, or the first sign-on through a proxy, is all that it takes.
#[utoipa::path(post, path = "/keys", tag = "access", request_body = Option<KeyRequest>,
    responses((status = 201, description = "The key.", body = NewKeyBody)))]
async fn add_key(app: App, body: Option<Json<KeyRequest>>) -> Reply {
    let KeyRequest { user, name } = body.map(|body| body.0).unwrap_or_default();
    let user = user.or_else(|| app.store.caller().name().map(str::to_owned));
    let user = user.ok_or_else(|| Problem::invalid(r#"Say whose key it is: {"user": "ann"}."#))?;
    let key = app.store.add_user_key(user, name.as_deref().map(checked_name).transpose()?).await?;
    Ok((StatusCode::CREATED, Json(NewKeyBody::from(key))).into_response())
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct KeyFilter {
    /// Only the shares of this map, and of the maps that updates link it to.
    map: Option<Uuid>,
}

/// List keys and shares, newest first
///
/// A user sees their own, and the administrator everyone's.
#[utoipa::path(get, path = "/keys", tag = "access", params(KeyFilter, Paging),
    responses((status = 200, description = "A page of them, without the keys themselves.", body = Page<KeyBody>)))]
async fn list_keys(
    app: App,
    Query(only): Query<KeyFilter>,
    paging: Paging,
) -> Reply<Json<Page<KeyBody>>> {
    Ok(Json(Page::of(app.store.keys(only.map, paging.into()).await?, KeyBody::from)))
}

/// Withdraw a key or a share
#[utoipa::path(delete, path = "/keys/{id}", tag = "access",
    params(("id" = Uuid, Path, description = "The key's id, not the key.")),
    responses((status = 204, description = "No replica takes it any more.")))]
async fn withdraw_key(app: App, Path(id): Path<Uuid>) -> Reply<StatusCode> {
    app.store.withdraw_key(id).await?;
    Ok(StatusCode::NO_CONTENT)
}

#[derive(Default, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct ShareRequest {
    /// The moment at which it stops working. Left out, it works until it is withdrawn.
    #[schema(format = DateTime)]
    expires: Option<String>,
    /// Whom or what the share is for.
    #[schema(min_length = 1, max_length = 200)]
    name: Option<String>,
}

#[derive(Serialize, ToSchema)]
#[schema(as = NewShare)]
struct NewShareBody {
    #[serde(flatten)]
    key: NewKeyBody,
    /// Opens the map in the explorer. The key is in the fragment, which a browser does not send.
    url: String,
}

fn future_moment(text: &str) -> Reply<DateTime<Utc>> {
    let cure = match DateTime::parse_from_rfc3339(text) {
        Ok(moment) if moment > Utc::now() => return Ok(moment.to_utc()),
        Ok(_) => "that has passed, so give a later moment",
        Err(_) => "give a date, a time and a zone, as in 2040-12-31T17:00:00Z",
    };
    Err(Problem::invalid(format!("`expires` is {}; {cure}.", quoted(text))))
}

/// Share a map
///
/// The key reads this map, its atlas, its zooms and its updates, and so every node, value and link of
/// its network. It works from a page of any origin. Only the network's owner may share. If the map has
/// no atlas, a job is started to make one.
#[utoipa::path(post, path = "/maps/{id}/shares", tag = "access", params(MapId),
    request_body = Option<ShareRequest>,
    responses((status = 201, description = "The share.", body = NewShareBody)))]
async fn share_map(
    app: App,
    Path(MapId { id }): Path<MapId>,
    headers: HeaderMap,
    body: Option<Json<ShareRequest>>,
) -> Reply {
    let ShareRequest { expires, name } = body.map(|body| body.0).unwrap_or_default();
    let expires = expires.as_deref().map(future_moment).transpose()?;
    let (name, map) = (name.as_deref().map(checked_name).transpose()?, app.store.map(id).await?);
    let mut shown = vec![map, app.store.latest(id).await?];
    shown.dedup_by_key(|map| map.id);
    let key = app.store.add_share(id, name, expires).await?;
    // A share cannot ask for an atlas, and updates carry on only that of the newest edition.
    for map in shown.iter().filter(|map| map.atlas.is_none()) {
        // If there is no room for it, the share shows the landmarks.
        let _ = app.jobs.submit_atlas(map.id).await;
    }
    let base = match (&app.settings.public_url, headers.get(HOST).and_then(|it| it.to_str().ok())) {
        (Some(public), _) => public.to_string(),
        (None, Some(host)) => format!("http://{host}"),
        (None, None) => format!("http://{}", app.settings.bind),
    };
    let url = format!("{base}/#/maps/{id}?key={}", key.secret);
    Ok((StatusCode::CREATED, Json(NewShareBody { key: key.into(), url })).into_response())
}
