//! Many nodes at once: selected, filtered by their values, or coloured by them.

use std::sync::Arc;

use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use axum::response::IntoResponse;
use netland_engine::answer_guard;
use netland_engine::map::answers::{
    self, ColumnValue, MarkedViewport, Marking, Selection, SelectionProfile,
};
use netland_engine::map::atlas::Atlas;
use netland_engine::map::{MappedNetwork, Strength};
use netland_network::Search;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::answers::{ListLength, mapped_network};
use super::atlas::{ViewportQuery, answer, named_atlas};
use super::export::ExportFile;
use crate::export::{self, Caption, Content, Format};
use crate::http::extract::{Json, Query};
use crate::http::map_request::{MapId, MapRequest};
use crate::http::offload::streamed;
use crate::http::paging::{Page, Paging};
use crate::http::problem::{Problem, Reply};
use crate::http::{App, Service};
use crate::store::OpenMap;

pub fn routes() -> OpenApiRouter<Service> {
    OpenApiRouter::new()
        .routes(routes!(describe_selection))
        .routes(routes!(list_selected_nodes))
        .routes(routes!(export_selection))
        .routes(routes!(list_values))
        .routes(routes!(mark_viewport))
}

fn with_atlas<'a>(map: &'a OpenMap, atlas: &'a Option<Arc<Atlas>>) -> MappedNetwork<'a> {
    let mut mapped = mapped_network(map, Strength::default());
    mapped.atlas = atlas.as_ref().map(|atlas| named_atlas(map, atlas));
    mapped
}

/// Describe a selection of nodes
///
/// What sets them apart from all other nodes. Nothing is stored.
#[utoipa::path(post, path = "/maps/{id}/selection", tag = "questions", params(MapId, ListLength),
    request_body = Selection,
    responses((status = 200, description = "Their profile.", body = SelectionProfile)))]
async fn describe_selection(
    app: App,
    Query(length): Query<ListLength>,
    map: MapRequest,
    Json(selection): Json<Selection>,
) -> Reply {
    let (limit, atlas) = (length.get()?, app.store.load_atlas(&map.record).await?);
    map.json(move |map| {
        let mapped = with_atlas(map, &atlas);
        Ok(answers::profile_selection(&mapped, &selection.resolve(&mapped)?, limit))
    })
    .await
}

#[derive(Serialize, ToSchema)]
struct SelectedNodes {
    /// All of them, the best linked first.
    ids: Vec<String>,
}

/// Read the ids of a selection of nodes
#[utoipa::path(post, path = "/maps/{id}/selection/nodes", tag = "questions", params(MapId),
    request_body = Selection,
    responses((status = 200, description = "Their ids.", body = SelectedNodes)))]
async fn list_selected_nodes(app: App, map: MapRequest, Json(selection): Json<Selection>) -> Reply {
    let atlas = app.store.load_atlas(&map.record).await?;
    map.json(move |map| {
        let mapped = with_atlas(map, &atlas);
        let nodes = answers::ranked_members(&mapped, &selection.resolve(&mapped)?);
        let ids = nodes.into_iter().map(|node| map.network.ids.get(node));
        let ids = ids.inspect(|id| answer_guard::count_bytes(id.len())).map(str::to_owned);
        Ok(SelectedNodes { ids: ids.collect() })
    })
    .await
}

#[derive(Clone, Copy, Default, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
enum TableFormat {
    #[default]
    Csv,
    Xlsx,
    Parquet,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct TableQuery {
    /// `csv` by default.
    #[param(inline)]
    format: Option<TableFormat>,
}

/// Save a selection of nodes as a table
///
/// It has the columns of the map's own export.
#[utoipa::path(post, path = "/maps/{id}/selection/table", tag = "questions",
    params(MapId, TableQuery), request_body = Selection,
    responses((status = 200, description = "The file.", content(
        (ExportFile = "application/octet-stream"), (ExportFile = "text/csv"),
        (ExportFile = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
        (ExportFile = "application/vnd.apache.parquet")))))]
async fn export_selection(
    app: App,
    Query(query): Query<TableQuery>,
    map: MapRequest,
    Json(selection): Json<Selection>,
) -> Reply {
    let format = match query.format.unwrap_or_default() {
        TableFormat::Csv => Format::Csv,
        TableFormat::Xlsx => Format::Xlsx,
        TableFormat::Parquet => Format::Parquet,
    };
    let (atlas, scratch) =
        (app.store.load_atlas(&map.record).await?, app.store.scratch_dir().to_owned());
    map.respond(move |map| {
        let mut mapped = with_atlas(map, &atlas);
        mapped.selected = Some(selection.resolve(&mapped)?);
        format.obstacle(&mapped, Content::Map).map_or(Ok(()), |why| Err(Problem::invalid(why)))?;
        let caption =
            Caption { network_name: map.network_record.name.clone(), ..Caption::default() };
        let stem = caption.file_stem(None, |letter| letter.is_ascii_alphanumeric());
        let name = format!("attachment; filename=\"{stem}-selection.{}\"", format.extension());
        let (selected, map, atlas) = (mapped.selected, map.clone(), atlas.clone());
        let body = streamed(move |out| {
            let mut mapped = with_atlas(&map, &atlas);
            mapped.selected = selected;
            export::write_table(&mapped, format, &scratch, out)
        });
        let headers = [(CONTENT_TYPE, format.media_type().to_owned()), (CONTENT_DISPOSITION, name)];
        Ok((headers, body).into_response())
    })
    .await
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct ValueQuery {
    /// Any column of the network, fitted or not.
    column: String,
    /// Only the values that hold each of these words, in any case and with or without accents.
    q: Option<String>,
}

/// List a column's values
///
/// These are what a filter keeps, the commonest first. Numbers are in bins, in their order.
#[utoipa::path(get, path = "/maps/{id}/values", tag = "questions", params(MapId, ValueQuery, Paging),
    responses((status = 200, description = "A page of them.", body = Page<ColumnValue>)))]
async fn list_values(Query(query): Query<ValueQuery>, paging: Paging, map: MapRequest) -> Reply {
    map.json(move |map| {
        let mapped = mapped_network(map, Strength::default());
        let search = Search::new(query.q.as_deref().unwrap_or_default());
        let values =
            answers::column_values(&mapped, mapped.column("column", &query.column)?, &search);
        Ok(paging.build(values.len(), |at| values[at].clone()))
    })
    .await
}

/// Read what is in view, coloured, filtered and selected
///
/// As the GET, with a mark for each node and a count for each region of all its members. If at
/// most 2,000 nodes are selected, or else kept by the filter, those in view are listed at any scale.
#[utoipa::path(post, path = "/maps/{id}/atlas/viewport", tag = "atlas", params(MapId, ViewportQuery),
    request_body = Marking,
    responses((status = 200, description = "Regions, roads, nodes and links.", body = MarkedViewport)))]
async fn mark_viewport(
    app: App,
    Query(query): Query<ViewportQuery>,
    map: MapRequest,
    Json(marking): Json<Marking>,
) -> Reply {
    let viewport = query.viewport()?;
    answer(&app, map, move |named, map| {
        let mut mapped = mapped_network(map, Strength::default());
        mapped.atlas = Some(named_atlas(map, named.atlas));
        Ok(answers::mark_viewport(&mapped, named, &viewport, &marking)?)
    })
    .await
}
