//! Uploading, reading and deleting networks.

use std::sync::Arc;

use axum::http::StatusCode;
use axum::http::header::LOCATION;
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};
use netland_import::Report;
use netland_network::{Graph, Link, LinkType, Network, TimeSpan};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;
use uuid::Uuid;

use crate::http::answer_pool::ask;
use crate::http::conditions::{Conditions, EntityTag};
use crate::http::extract::{Json, Path, Query};
use crate::http::offload::compute;
use crate::http::paging::{Page, Paging, streamed_page};
use crate::http::problem::Reply;
use crate::http::timestamp::Timestamp;
use crate::http::upload::{RawFile, Upload, UploadForm, UploadOptions};
use crate::http::{App, Service};
use crate::store::{ColumnRecord, NetworkRecord, UploadRecord, content_hash};

pub fn routes() -> OpenApiRouter<Service> {
    OpenApiRouter::new()
        .routes(routes!(upload_network, list_networks))
        .routes(routes!(preview_network))
        .routes(routes!(add_example))
        .routes(routes!(get_network, delete_network))
        .routes(routes!(list_network_nodes))
        .routes(routes!(list_network_edges))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Path)]
pub struct NetworkId {
    /// The network's id.
    pub id: Uuid,
}

#[derive(Serialize, ToSchema)]
#[schema(as = Network)]
pub struct NetworkBody {
    id: Uuid,
    name: String,
    /// Null is the administrator.
    #[schema(required)]
    owner: Option<String>,
    created_at: Timestamp,
    nodes: usize,
    edges: usize,
    directed: bool,
    /// Equal for networks of equal content.
    content_hash: String,
    columns: Vec<ColumnRecord>,
    /// Commonest first. Empty where links have no types.
    link_types: Vec<LinkType>,
    /// Null where links have no times.
    time: Option<TimeSpan>,
    report: Report,
    upload: UploadRecord,
}

impl NetworkBody {
    pub fn new(record: &NetworkRecord) -> Self {
        Self {
            id: record.id,
            name: record.name.clone(),
            owner: record.owner.clone(),
            created_at: record.created_at.into(),
            nodes: record.nodes,
            edges: record.edges,
            directed: record.directed,
            content_hash: record.content_hash.clone(),
            columns: record.columns.clone(),
            link_types: record.link_types.clone(),
            time: record.time.clone(),
            report: record.report.clone(),
            upload: record.upload.clone(),
        }
    }
}

/// Upload a network
///
/// The format and the columns' roles are detected, and `report` says what was done. A network's content
/// never changes: to correct a guess, revise it with the option that overrides the guess.
#[utoipa::path(post, path = "/networks", tag = "networks", params(UploadOptions),
    request_body(content((UploadForm = "multipart/form-data"), (RawFile = "application/octet-stream"))),
    responses((status = 201, description = "It is stored.", body = NetworkBody,
        headers(("Location" = String)))))]
async fn upload_network(app: App, upload: Upload) -> Reply {
    let (record, ()) = upload.store(&app, |_| Ok(())).await?;
    Ok(created(&app, &record))
}

/// See how files would be read
///
/// It takes and refuses what an upload does, and stores nothing.
#[utoipa::path(post, path = "/networks/preview", tag = "networks", params(UploadOptions),
    request_body(content((UploadForm = "multipart/form-data"), (RawFile = "application/octet-stream"))),
    responses((status = 200, description = "The report of an upload.", body = Report)))]
async fn preview_network(app: App, upload: Upload) -> Reply {
    let (_, imported, ..) = upload.read(&app, |_| Ok(())).await?;
    Ok(Json(imported.report).into_response())
}

pub fn created(app: &App, record: &NetworkRecord) -> Response {
    let location = [(LOCATION, app.url(&format!("/networks/{}", record.id)))];
    (StatusCode::CREATED, location, Json(NetworkBody::new(record))).into_response()
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct ExampleQuery {
    /// Whether a copy that is stored already will do.
    #[param(default = false)]
    reuse: Option<bool>,
}

/// Add the example, a made-up university department
#[utoipa::path(post, path = "/networks/example", tag = "networks", params(ExampleQuery),
    responses((status = 200, description = "With `reuse`: the stored copy.", body = NetworkBody),
        (status = 201, description = "It is stored.", body = NetworkBody,
        headers(("Location" = String)))))]
async fn add_example(app: App, Query(query): Query<ExampleQuery>) -> Reply {
    let read = Upload::example().read(&app, |network| Ok(content_hash(network)?));
    let (name, example, originals, hash) = read.await?;
    if query.reuse == Some(true)
        && let Some(stored) = app.store.network_with_content(&hash).await?
    {
        return Ok(Json(NetworkBody::new(&stored)).into_response());
    }
    Ok(created(
        &app,
        &*app.store.add_upload(name, example.network, example.report, originals).await?,
    ))
}

/// List the networks, newest first
#[utoipa::path(get, path = "/networks", tag = "networks", params(Paging),
    responses((status = 200, description = "A page of them.", body = Page<NetworkBody>)))]
async fn list_networks(app: App, paging: Paging) -> Reply {
    let listing = app.store.networks(paging.into()).await?;
    compute(|| Ok(Json(Page::of(listing, |record| NetworkBody::new(&record))).into_response()))
        .await
}

/// Read a network's counts, columns and report
#[utoipa::path(get, path = "/networks/{id}", tag = "networks", params(NetworkId),
    responses((status = 200, description = "The network.", body = NetworkBody,
        headers(("ETag" = String))), (status = 304, description = "The client's copy is current.")))]
async fn get_network(app: App, Path(at): Path<NetworkId>, request: Parts) -> Reply {
    Ok(tagged(&*app.store.network(at.id).await?, &request))
}

pub fn tagged(record: &NetworkRecord, request: &Parts) -> Response {
    EntityTag::new(&record.version(), request).mark(Json(NetworkBody::new(record)).into_response())
}

/// Delete a network
///
/// Its maps are deleted with it, and its unfinished jobs are canceled.
#[utoipa::path(delete, path = "/networks/{id}", tag = "networks", params(NetworkId),
    responses((status = 204, description = "It is gone.",
        headers(("Netland-Deleted-Maps" = usize), ("Netland-Canceled-Jobs" = usize)))))]
async fn delete_network(app: App, Path(at): Path<NetworkId>, conditions: Conditions) -> Reply {
    let version = conditions.allow_change(&app.store.network(at.id).await?.version())?;
    Ok(super::deleted(&app, app.jobs.delete_network(at.id, version).await?).await)
}

#[derive(Serialize, ToSchema)]
struct Node {
    id: String,
    /// For display: the value of the label column, or else the id.
    label: String,
    /// By column: a boolean, a number, a text or a list of texts. A blank is null.
    #[schema(value_type = Object)]
    values: Map<String, Value>,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct OneNode {
    /// Only the node with exactly this id.
    id: Option<String>,
}

/// List a network's nodes, as read
#[utoipa::path(get, path = "/networks/{id}/nodes", tag = "networks",
    params(NetworkId, OneNode, Paging),
    responses((status = 200, description = "A page of them.", body = Page<Node>)))]
async fn list_network_nodes(
    app: App,
    Path(at): Path<NetworkId>,
    Query(only): Query<OneNode>,
    paging: Paging,
) -> Reply {
    answer(&app, at.id, move |network| {
        let nodes = match &only.id {
            Some(id) => network.ids.find(id).map_or(0..0, |node| node..node + 1),
            None => 0..network.node_count(),
        };
        let row = move |node| Node {
            id: network.ids.get(node).to_owned(),
            label: network.label(node),
            values: (network.columns.iter())
                .map(|column| (column.name.clone(), json!(column.value(node))))
                .collect(),
        };
        streamed_page(nodes.len(), paging.range(nodes.len()).map(move |at| row(nodes.start + at)))
    })
    .await
}

#[derive(Serialize, ToSchema)]
struct Edge {
    source: String,
    target: String,
    weight: f64,
}

/// List a network's links, with repeats merged
#[utoipa::path(get, path = "/networks/{id}/edges", tag = "networks", params(NetworkId, Paging),
    responses((status = 200, description = "A page of them.", body = Page<Edge>)))]
async fn list_network_edges(app: App, Path(at): Path<NetworkId>, paging: Paging) -> Reply {
    answer(&app, at.id, move |network| {
        let total = network.graph.link_count();
        let links: Vec<_> = links_after(&network.graph, paging.offset).take(paging.limit).collect();
        let id = move |node: u32| network.ids.get(node as usize).to_owned();
        let edge = move |Link { source, target, weight }| Edge {
            source: id(source),
            target: id(target),
            weight,
        };
        streamed_page(total, links.into_iter().map(edge))
    })
    .await
}

/// Skips whole rows, so that a late page does not walk every link before it.
fn links_after(graph: &Graph, mut skipped: usize) -> impl Iterator<Item = Link> {
    (0..graph.node_count()).flat_map(move |node| {
        let row = graph.links_from(node);
        let here = skipped.min(row.len());
        skipped -= here;
        (here < row.len()).then(|| row.skip(here)).into_iter().flatten()
    })
}

async fn answer(
    app: &App,
    id: Uuid,
    answer: impl FnOnce(Arc<Network>) -> Reply + Send + 'static,
) -> Reply {
    let network = app.store.load_network(&*app.store.network(id).await?).await?;
    ask(id, move || answer(network)).await
}
