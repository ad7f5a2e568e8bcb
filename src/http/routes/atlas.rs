//! A map's atlas as a whole: making it, deleting it, and what a screen shows of it.

use axum::http::header::CACHE_CONTROL;
use axum::http::{HeaderMap, StatusCode};
use axum::response::IntoResponse;
use netland_engine::map::Strength;
use netland_engine::map::atlas::{Atlas, NamedAtlas, Viewport, ViewportContents};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;
use uuid::Uuid;

use super::jobs::{JobBody, accepted};
use crate::http::answer_pool::ask;
use crate::http::conditions::Conditions;
use crate::http::extract::{Json, Path, Query};
use crate::http::map_request::{MapId, MapRequest, named_view};
use crate::http::problem::{Problem, Reply};
use crate::http::{App, Service};
use crate::store::OpenMap;

/// Of regions and of nodes, each: more than a screen has room for.
const VIEWPORT_LIMIT: usize = 8000;
/// More than these hide each other, and take a browser too long to draw.
const VIEWPORT_LINK_LIMIT: usize = 5000;

pub fn routes() -> OpenApiRouter<Service> {
    OpenApiRouter::new()
        .routes(routes!(make_atlas, get_atlas, delete_atlas))
        .routes(routes!(get_viewport))
        .routes(routes!(get_atlas_draft))
}

/// The atlas under its users' names.
pub fn named_atlas<'a>(map: &'a OpenMap, atlas: &'a Atlas) -> NamedAtlas<'a> {
    let landmarks = named_view(&map.record, &map.stored, Strength::default()).landmarks;
    let mut named = NamedAtlas::new(atlas, &map.network, &landmarks);
    for (region, key) in atlas.keys.iter().enumerate().skip(landmarks.len()) {
        let Some(label) = map.record.region_labels.get(key) else { continue };
        named.names.extend(label.name.clone().map(|name| (region, name)));
        named.notes.extend(label.note.clone().map(|note| (region, (note, label.author()))));
    }
    named
}

pub fn no_atlas() -> Problem {
    Problem::not_found("This map has no atlas yet; make one with POST /maps/{id}/atlas.")
}

/// Computes and serialises an answer about a map's atlas, unless the client holds it.
pub async fn answer<T: Serialize>(
    app: &App,
    request: MapRequest,
    answer: impl FnOnce(&NamedAtlas<'_>, &OpenMap) -> Reply<T> + Send + 'static,
) -> Reply {
    let atlas = app.store.load_atlas(&request.record).await?.ok_or_else(no_atlas)?;
    request.json(move |map| answer(&named_atlas(map, &atlas), map)).await
}

/// Make a map's atlas
///
/// A job divides each landmark, and each part again, while the data supports it. The regions of
/// a map that this one came from are carried over, with their names and notes. A job that is
/// under way is shared. If the map has its atlas, the job keeps that one and ends at once.
#[utoipa::path(post, path = "/maps/{id}/atlas", tag = "atlas", params(MapId),
    responses((status = 202, description = "The job.", body = JobBody, headers(("Location" = String)))))]
async fn make_atlas(app: App, Path(at): Path<MapId>) -> Reply {
    Ok(accepted(&app, app.jobs.submit_atlas(at.id).await?))
}

#[derive(Serialize, ToSchema)]
#[schema(as = Atlas)]
struct AtlasBody {
    /// On all levels, the landmarks included.
    regions: usize,
    /// The regions that have no children.
    leaves: usize,
    /// 1 if no landmark is divided.
    levels: usize,
    /// About the least distance between two nodes, in the units of the positions.
    node_spacing: f64,
}

/// Read the size of a map's atlas
#[utoipa::path(get, path = "/maps/{id}/atlas", tag = "atlas", params(MapId),
    responses((status = 200, description = "Its figures.", body = AtlasBody)))]
async fn get_atlas(app: App, map: MapRequest) -> Reply {
    answer(&app, map, |&NamedAtlas { atlas, .. }, _| {
        Ok(AtlasBody {
            regions: atlas.tree.region_count(),
            leaves: atlas.tree.leaves().count(),
            levels: atlas.tree.levels(),
            node_spacing: atlas.node_spacing(),
        })
    })
    .await
}

/// Delete a map's atlas
///
/// The names and notes of its regions go with it. The map and its landmarks' names stay.
#[utoipa::path(delete, path = "/maps/{id}/atlas", tag = "atlas", params(MapId),
    responses((status = 204, description = "It is gone.")))]
async fn delete_atlas(app: App, headers: HeaderMap, map: MapRequest) -> Reply {
    map.record.atlas.ok_or_else(no_atlas)?;
    let version = Conditions::of(&headers).allow_change(&map.record.version)?;
    let existed = app.store.delete_atlas(&map.record, version).await?;
    existed.then(|| StatusCode::NO_CONTENT.into_response()).ok_or_else(no_atlas)
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct ViewportQuery {
    /// Left, top, right and bottom, with commas between.
    #[param(default = "0,0,1,1", example = "0.25,0.25,0.5,0.5")]
    bounds: Option<String>,
    /// A smaller region is listed without its contents. A leaf of this radius shows its five best
    /// linked nodes, and a larger one more, by its area. About 24 pixels suits a screen. By
    /// default it is a hundredth of the width of `bounds`.
    #[param(minimum = 0)]
    min_radius: Option<f64>,
    /// Down to this radius a smaller region still lists its children, with no roads or nodes. By
    /// default it is `min_radius`.
    #[param(minimum = 0)]
    outline_radius: Option<f64>,
}

impl ViewportQuery {
    pub fn viewport(self) -> Reply<Viewport> {
        let numbers = self.bounds.as_deref().unwrap_or("0,0,1,1").split(',');
        let numbers =
            numbers.map(|text| text.trim().parse().ok().filter(|at: &f64| at.is_finite()));
        let bounds: [f64; 4] = (numbers.collect::<Option<Vec<_>>>())
            .and_then(|numbers| numbers.try_into().ok())
            .filter(|[left, top, right, bottom]: &[f64; 4]| left <= right && top <= bottom)
            .ok_or_else(|| {
                Problem::invalid(
                    "`bounds` is no rectangle; give its left, top, right and bottom, as in 0,0,0.5,0.5.",
                )
            })?;
        let min_radius = self.min_radius.unwrap_or((bounds[2] - bounds[0]) / 100.0);
        let outline_radius = self.outline_radius.unwrap_or(min_radius);
        for (name, radius) in [("min_radius", min_radius), ("outline_radius", outline_radius)] {
            if radius.is_nan() || radius < 0.0 {
                return Err(Problem::invalid(format!("`{name}` is {radius}; give 0 or more.")));
            }
        }
        let (limit, link_limit) = (VIEWPORT_LIMIT, VIEWPORT_LINK_LIMIT);
        Ok(Viewport { bounds, min_radius, outline_radius, region: None, limit, link_limit })
    }
}

/// Read what is in view
///
/// All that is needed to draw one rectangle of the atlas at one scale, with at most 8,000 nodes and
/// 5,000 links, however large the network is.
#[utoipa::path(get, path = "/maps/{id}/atlas/viewport", tag = "atlas", params(MapId, ViewportQuery),
    responses((status = 200, description = "Regions, roads, nodes and links.", body = ViewportContents)))]
async fn get_viewport(app: App, Query(query): Query<ViewportQuery>, map: MapRequest) -> Reply {
    let viewport = query.viewport()?;
    answer(&app, map, move |named, _| Ok(named.contents(&viewport))).await
}

#[derive(Serialize, ToSchema)]
struct AtlasDraft {
    /// Null before the first level and once the job has ended, and for a job that carries over an
    /// earlier atlas or runs in another process.
    #[schema(required)]
    found: Option<FoundLevels>,
}

#[derive(Serialize, ToSchema)]
struct FoundLevels {
    /// That of the landmarks included.
    levels: usize,
    /// About the least distance between two nodes, in the units of the positions.
    node_spacing: f64,
    viewport: ViewportContents,
}

/// Read what an atlas's job has found so far
///
/// As the viewport of a finished atlas, for the levels that are found. Their regions keep their
/// paths, members and places. A leaf may yet be divided, which moves its nodes.
#[utoipa::path(get, path = "/jobs/{id}/atlas", tag = "atlas",
    params(("id" = Uuid, Path, description = "The job's id."), ViewportQuery),
    responses((status = 200, description = "What is in view.", body = AtlasDraft)))]
async fn get_atlas_draft(
    app: App,
    Path(id): Path<Uuid>,
    Query(query): Query<ViewportQuery>,
) -> Reply {
    let viewport = query.viewport()?;
    let reply = |found| ([(CACHE_CONTROL, "no-store")], Json(AtlasDraft { found })).into_response();
    let Some((map, atlas)) = app.jobs.draft_atlas(id).await? else { return Ok(reply(None)) };
    ask(map.record.id, move || {
        Ok(reply(Some(FoundLevels {
            levels: atlas.tree.levels(),
            node_spacing: atlas.node_spacing(),
            viewport: named_atlas(&map, &atlas).contents(&viewport),
        })))
    })
    .await
}
