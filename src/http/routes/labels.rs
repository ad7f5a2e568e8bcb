//! Naming a landmark or a region.

use axum::http::request::Parts;
use axum::response::IntoResponse;
use netland_engine::map::atlas::Region;
use netland_engine::map::{Landmark, Strength};
use serde::{Deserialize, Deserializer};
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;
use uuid::Uuid;

use super::atlas::{named_atlas, no_atlas};
use super::regions::find_region;
use crate::http::conditions::{Conditions, EntityTag};
use crate::http::extract::{Json, Path};
use crate::http::map_request::{MapId, named_view};
use crate::http::offload::compute;
use crate::http::problem::{Problem, Reply};
use crate::http::{App, Service};
use crate::store::{LONGEST_NOTE, LabelChange, OpenMap};

pub fn routes() -> OpenApiRouter<Service> {
    OpenApiRouter::new().routes(routes!(name_landmark)).routes(routes!(name_region))
}

/// A field that is left out stays as it is. Null or a blank clears it.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct LandmarkChange {
    /// Shown in place of the generated name.
    #[serde(default, deserialize_with = "present")]
    #[schema(value_type = Option<String>, max_length = 200)]
    name: Option<Option<String>>,
    #[serde(default, deserialize_with = "present")]
    #[schema(value_type = Option<String>, max_length = 10000)]
    note: Option<Option<String>>,
}

impl LandmarkChange {
    fn checked(self) -> Reply<LabelChange> {
        Ok(LabelChange {
            name: self.name.map(|name| cleaned("name", name, 200, "")).transpose()?,
            note: self
                .note
                .map(|note| cleaned("note", note, LONGEST_NOTE, "\n\r\t"))
                .transpose()?,
        })
    }
}

fn present<'de, D: Deserializer<'de>>(source: D) -> Result<Option<Option<String>>, D::Error> {
    Option::deserialize(source).map(Some)
}

fn cleaned(
    field: &str,
    text: Option<String>,
    most: usize,
    controls: &str,
) -> Reply<Option<String>> {
    let text = text.as_deref().unwrap_or_default();
    if text.chars().count() > most {
        return Err(Problem::invalid(format!("`{field}` is too long; keep to {most} characters.")));
    }
    let text = text.trim();
    match text.chars().find(|&letter| letter.is_control() && !controls.contains(letter)) {
        Some(letter) => Err(Problem::invalid(format!("`{field}` holds {letter:?}; remove it."))),
        None => Ok(Some(text.to_owned()).filter(|text| !text.is_empty())),
    }
}

/// Rename a landmark, or add a note
///
/// The change reaches exports, and every map of the tree that has this landmark undivided.
#[utoipa::path(patch, path = "/maps/{id}/landmarks/{k}", tag = "maps",
    params(MapId, ("k" = usize, Path, description = "The landmark's index.")),
    request_body = LandmarkChange,
    responses((status = 200, description = "The landmark.", body = Landmark, headers(("ETag" = String)))))]
async fn name_landmark(
    app: App,
    Path((id, k)): Path<(Uuid, usize)>,
    request: Parts,
    Json(change): Json<LandmarkChange>,
) -> Reply {
    let change = change.checked()?;
    let current = app.store.map(id).await?;
    // A landmark that is not there is a 404, whatever the conditions.
    let version = match k < current.landmarks {
        true => Conditions::of(&request.headers).allow_change(&current.version)?,
        false => None,
    };
    let record = app.store.relabel(id, k, change, version).await?;
    let tag = EntityTag::new(&record.version, &request);
    let stored = app.store.load_map(&record).await?;
    let landmarks = move || named_view(&record, &stored, Strength::default()).landmarks;
    compute(move || Ok(tag.mark(Json(landmarks().swap_remove(k)).into_response()))).await
}

/// Rename a region, or add a note
///
/// The change reaches exports, and the maps of the tree that have this region. A top region is a landmark, and is renamed as one.
#[utoipa::path(patch, path = "/maps/{id}/atlas/regions/{path}", tag = "atlas",
    params(MapId, ("path" = String, Path, description = "The region's path.", example = "0")),
    request_body = LandmarkChange,
    responses((status = 200, description = "The region.", body = Region, headers(("ETag" = String)))))]
async fn name_region(
    app: App,
    Path((id, path)): Path<(Uuid, String)>,
    request: Parts,
    Json(change): Json<LandmarkChange>,
) -> Reply {
    let (change, map) = (change.checked()?, app.store.open_map(id).await?);
    let atlas = app.store.load_atlas(&map.record).await?.ok_or_else(no_atlas)?;
    let region = find_region(&atlas, &path)?;
    let version = Conditions::of(&request.headers).allow_change(&map.record.version)?;
    let record = match atlas.tree.parent(region) {
        None => app.store.relabel(id, region, change, version).await?,
        Some(_) => {
            app.store.relabel_region(&map.record, atlas.keys[region], change, version).await?
        }
    };
    let (tag, map) = (EntityTag::new(&record.version, &request), OpenMap { record, ..map });
    compute(move || Ok(tag.mark(Json(named_atlas(&map, &atlas).region(region)).into_response())))
        .await
}
