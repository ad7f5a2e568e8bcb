//! The tree of zooms and corrections.

use std::collections::HashMap;

use serde::Serialize;
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;
use uuid::Uuid;

use super::maps::MapHeading;
use crate::http::extract::{Json, Path};
use crate::http::map_request::MapId;
use crate::http::paging::{Page, Paging};
use crate::http::problem::Reply;
use crate::http::{App, Service};
use crate::store::MapRecord;

pub fn routes() -> OpenApiRouter<Service> {
    OpenApiRouter::new().routes(routes!(get_lineage))
}

#[derive(Serialize, ToSchema)]
struct Relative {
    #[serde(flatten)]
    heading: MapHeading,
    /// The number of zooms and corrections between the fitted map and this one.
    depth: usize,
    /// What the parent calls the landmark that was split; null unless this is a zoom, or if the parent is
    /// damaged.
    #[schema(required)]
    name: Option<String>,
    /// The maps zoomed from this one.
    zooms: Vec<Uuid>,
}

/// Read the tree of zooms and corrections that a map belongs to
#[utoipa::path(get, path = "/maps/{id}/lineage", tag = "maps", params(MapId, Paging),
    responses((status = 200, description = "The fitted map first, and each map before those made from it.",
        body = Page<Relative>)))]
async fn get_lineage(
    app: App,
    Path(at): Path<MapId>,
    paging: Paging,
) -> Reply<Json<Page<Relative>>> {
    let tree = app.store.lineage(at.id).await?;
    let parent_id = |map: &MapRecord| map.parent.as_ref().map(|parent| parent.map);
    let by_id: HashMap<Uuid, &MapRecord> = tree.iter().map(|map| (map.id, map)).collect();
    let parent_of = |map: &MapRecord| by_id.get(&map.source()?).copied();
    let mut items = Vec::new();
    for map in &tree[paging.range(tree.len())] {
        let name = match parent_of(map).zip(map.parent.as_ref()) {
            Some((parent, split)) => landmark_name(&app, parent, split.landmark).await,
            None => None,
        };
        let zooms = tree.iter().filter(|other| parent_id(other) == Some(map.id));
        items.push(Relative {
            heading: MapHeading::new(map),
            depth: std::iter::successors(parent_of(map), |map| parent_of(map)).count(),
            name,
            zooms: zooms.map(|zoom| zoom.id).collect(),
        });
    }
    Ok(Json(Page { total: tree.len(), items }))
}

/// `None` if the map cannot be loaded, which must not hide the rest of its tree.
pub async fn landmark_name(app: &App, map: &MapRecord, landmark: usize) -> Option<String> {
    match map.labels.get(&landmark).and_then(|label| label.name.clone()) {
        Some(name) => Some(name),
        None => Some(app.store.load_map(map).await.ok()?.summary.landmarks[landmark].name.clone()),
    }
}
