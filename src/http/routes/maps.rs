//! Reading, listing and deleting maps.

use std::sync::Arc;

use axum::http::HeaderMap;
use axum::response::IntoResponse;
use netland_engine::map::time::{HistorySummary, describe_update};
use netland_engine::map::{MapView, MoveKind, Strength};
use netland_engine::model::{
    Contribution, FitParams, PinAccuracy, Selection, Trust, UpdateReport, ZoomReport,
};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;
use uuid::Uuid;

use super::fit_request::FitRequest;
use crate::http::conditions::Conditions;
use crate::http::extract::{Json, Path, Query};
use crate::http::map_cache::EncodedMap;
use crate::http::map_request::{MapId, MapRequest, StrengthQuery, named_view};
use crate::http::offload::compute;
use crate::http::paging::{Page, Paging};
use crate::http::problem::Reply;
use crate::http::timestamp::Timestamp;
use crate::http::{App, Service};
use crate::store::{Label, MapRecord, Parent, Step, StoredMap};

pub fn routes() -> OpenApiRouter<Service> {
    OpenApiRouter::new().routes(routes!(list_maps)).routes(routes!(get_map, delete_map))
}

/// What a map is and where it came from.
#[derive(Serialize, ToSchema)]
pub struct MapHeading {
    id: Uuid,
    network: Uuid,
    created_at: Timestamp,
    /// The user who asked for this fit, zoom or correction; null if no user did.
    #[schema(required)]
    author: Option<String>,
    /// Set for a zoom.
    #[schema(required)]
    parent: Option<Parent>,
    /// Set for a warm start or an update: the map that it started from.
    #[schema(required)]
    from: Option<Uuid>,
    /// Set for a correction: pins or a merge.
    #[schema(required)]
    step: Option<Step>,
    /// The map that this one's updates began with, or its own id.
    line: Uuid,
    /// The number of updates since that map.
    edition: u64,
    landmark_count: usize,
    /// Whether `/maps/{id}/atlas` is there.
    has_atlas: bool,
    /// Whether `/maps/{id}/links` is there.
    has_links: bool,
    /// Whether `/maps/{id}/alternatives` is there.
    has_alternatives: bool,
}

impl MapHeading {
    pub fn new(record: &MapRecord) -> Self {
        Self {
            id: record.id,
            network: record.network,
            created_at: record.created_at.into(),
            author: record.author.clone(),
            parent: record.parent.clone(),
            from: record.from,
            step: record.step.clone(),
            line: record.line,
            edition: record.edition,
            landmark_count: record.landmarks,
            has_atlas: record.atlas.is_some(),
            has_links: record.links.is_some(),
            has_alternatives: record.alternatives.is_some(),
        }
    }
}

#[derive(Serialize, ToSchema)]
#[schema(as = Map)]
pub struct MapBody {
    #[serde(flatten)]
    heading: MapHeading,
    #[serde(flatten)]
    view: MapView,
    fit: Fit,
    /// Set for a warm start, a correction or an update; `/maps/{id}/moves` lists the nodes.
    #[schema(required)]
    moves: Option<MoveCounts>,
    /// Set for a map that an update made: what changed.
    #[schema(required)]
    update: Option<Account>,
    /// Set for a map with pins; `/maps/{id}/nodes?pinned=true`, `suspects` and `unmatched` list them.
    #[schema(required)]
    pins: Option<PinCounts>,
    /// Set for a map with periods; `/maps/{id}/periods`, `history` and `changes` have the rest.
    #[schema(required)]
    history: Option<HistorySummary>,
    /// A sentence for each named region of the earlier map that has no place here. `fit.notes` has them too.
    not_carried: Vec<String>,
    /// Set once a trust check has run.
    #[schema(required)]
    trust: Option<Trust>,
}

#[derive(Serialize, ToSchema)]
struct Fit {
    /// Every parameter, defaults included.
    #[schema(value_type = FitRequest)]
    params: FitParams,
    /// The version of netland that fitted it.
    version: String,
    link_log_likelihood: f64,
    attribute_log_likelihood: f64,
    /// How mixed the landmarks' attributes are; lower is more homogeneous.
    #[schema(required)]
    attribute_entropy: Option<f64>,
    /// How far members' links stray from their landmark's; lower is more homogeneous.
    #[schema(required)]
    link_divergence: Option<f64>,
    converged: bool,
    /// The objective after each sweep.
    trace: Vec<f64>,
    /// What was bounded, what stayed empty, and the like.
    notes: Vec<String>,
    /// Each thing that the fit used, and how much it counted. Empty on maps of the first release.
    evidence: Vec<Contribution>,
    #[schema(required)]
    selection: Option<Selection>,
    #[schema(required)]
    zoom: Option<ZoomReport>,
}

#[derive(Serialize, ToSchema)]
struct Account {
    #[serde(flatten)]
    report: UpdateReport,
    /// All of that in sentences.
    summary: Vec<String>,
}

#[derive(Serialize, ToSchema)]
struct MoveCounts {
    /// The nodes that both networks have.
    matched: usize,
    /// How many of them changed landmark.
    moved: usize,
    /// How many had a landmark, and have no link now.
    absent: usize,
    /// How many had no landmark, and have one now. An update's new nodes count.
    arrived: usize,
}

#[derive(Serialize, ToSchema)]
struct PinCounts {
    /// The pinned nodes.
    count: usize,
    /// How many of them the rest of the data doubts.
    suspects: usize,
    /// The nodes that are like none of the pins.
    unmatched: usize,
    /// For each landmark with two pins or more. Empty on a zoom, and where pins correct a fitted map.
    accuracy: Vec<PinAccuracy>,
}

fn not_carried(Label { name, note, .. }: &Label) -> String {
    let region = name.as_ref().map_or("A region".into(), |name| format!("The region “{name}”"));
    let note = note.as_ref().map(|note| format!(" Its note was: {note}")).unwrap_or_default();
    format!(
        "{region} of the earlier map could not be carried over, since no region here matches its members.{note}"
    )
}

impl MapBody {
    fn new(record: &MapRecord, stored: &StoredMap, strength: Strength) -> Self {
        let report = stored.fitted.report.clone();
        let not_carried: Vec<_> = record.lost_labels.iter().map(not_carried).collect();
        let view = named_view(record, stored, strength);
        let update = report.update.zip(stored.moves.as_ref()).map(|(report, moves)| Account {
            summary: describe_update(&report, &moves.moved, &view.landmarks, view.directed),
            report,
        });
        Self {
            heading: MapHeading::new(record),
            view,
            update,
            fit: Fit {
                params: stored.fitted.params.clone(),
                version: report.version,
                link_log_likelihood: report.link_log_likelihood,
                attribute_log_likelihood: report.attribute_log_likelihood,
                attribute_entropy: stored.summary.attribute_entropy,
                link_divergence: stored.summary.link_divergence,
                converged: report.converged,
                trace: report.trace,
                notes: [report.notes, not_carried.clone()].concat(),
                evidence: report.evidence,
                selection: report.selection,
                zoom: report.zoom,
            },
            moves: (stored.moves.as_ref()).map(|moves| MoveCounts {
                matched: moves.matched,
                moved: moves.of_kind(MoveKind::Moved).count(),
                absent: moves.of_kind(MoveKind::Absent).count(),
                arrived: moves.of_kind(MoveKind::Arrived).count(),
            }),
            pins: (stored.fitted.steering.as_ref()).map(|pins| PinCounts {
                count: pins.pin_count(),
                suspects: pins.suspects.len(),
                unmatched: pins.unmatched.len(),
                accuracy: pins.accuracy(),
            }),
            history: HistorySummary::new(&stored.fitted),
            not_carried,
            trust: record.trust.clone(),
        }
    }
}

#[derive(Default, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct TypeQuery {
    /// One of the map's `link_types`, to draw the links of that type alone.
    #[serde(rename = "type")]
    pub link_type: Option<String>,
}

/// Read a map: its landmarks, its roads and how the fit went
#[utoipa::path(get, path = "/maps/{id}", tag = "maps", params(MapId, StrengthQuery, TypeQuery),
    responses((status = 200, description = "The map.", body = MapBody)))]
pub async fn get_map(
    app: App,
    Query(StrengthQuery { c }): Query<StrengthQuery>,
    Query(TypeQuery { link_type }): Query<TypeQuery>,
    headers: HeaderMap,
    map: MapRequest,
) -> Reply {
    map.unless_held(async {
        if let Some(name) = link_type {
            let (record, stored) = (map.record.clone(), app.store.load_map(&map.record).await?);
            return compute(move || {
                let mut body = MapBody::new(&record, &stored, c);
                body.view.show_type(&name)?;
                Ok(Json(body).into_response())
            })
            .await;
        }
        if let Some(encoded) = app.map_cache.get(&map.record, c).await {
            return Ok(encoded.response(&headers));
        }
        let (record, stored) = (map.record.clone(), app.store.load_map(&map.record).await?);
        let encode = move || EncodedMap::new(&record, c, &MapBody::new(&record, &stored, c));
        let encoded = Arc::new(compute(encode).await?);
        app.map_cache.insert(map.record.id, encoded.clone()).await;
        Ok(encoded.response(&headers))
    })
    .await
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct MapFilter {
    /// Only this network's maps, and those that updates made of them.
    network: Option<Uuid>,
}

#[derive(Serialize, ToSchema)]
struct ListedMap {
    #[serde(flatten)]
    heading: MapHeading,
    #[schema(value_type = FitRequest)]
    params: FitParams,
}

/// List the maps, newest first
#[utoipa::path(get, path = "/maps", tag = "maps", params(MapFilter, Paging),
    responses((status = 200, description = "A page of them, zooms included.", body = Page<ListedMap>)))]
async fn list_maps(app: App, Query(only): Query<MapFilter>, paging: Paging) -> Reply {
    let listing = app.store.maps(only.network, paging.into()).await?;
    let listed = |map: MapRecord| ListedMap { heading: MapHeading::new(&map), params: map.params };
    compute(move || Ok(Json(Page::of(listing, listed)).into_response())).await
}

/// Delete a map
///
/// Its zooms and corrections are deleted with it, and the unfinished jobs that need it are canceled.
#[utoipa::path(delete, path = "/maps/{id}", tag = "maps", params(MapId),
    responses((status = 204, description = "It is gone.",
        headers(("Netland-Deleted-Maps" = usize), ("Netland-Canceled-Jobs" = usize)))))]
async fn delete_map(app: App, Path(at): Path<MapId>, conditions: Conditions) -> Reply {
    let version = conditions.allow_change(&app.store.map(at.id).await?.version)?;
    Ok(super::deleted(&app, app.jobs.delete_map(at.id, version).await?).await)
}
