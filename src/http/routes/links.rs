//! Which links are missing, which are surprising, and who bridges.

use std::sync::Arc;

use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use axum::response::IntoResponse;
use netland_engine::links::{self, Bridge, LinkReport, Neighbor, PredictedLink, Predictor, Scored};
use netland_engine::map::{MappedNetwork, Strength};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::answers::mapped_network;
use super::jobs::{JobBody, accepted};
use super::locate::NodeId;
use crate::export;
use crate::http::extract::{Json, Path, Query};
use crate::http::map_request::{MapId, MapRequest, find_node};
use crate::http::paging::{Page, Paging};
use crate::http::problem::{Problem, Reply, quoted};
use crate::http::{App, Service};

const MAX_PAIRS: usize = 10_000;

pub fn routes() -> OpenApiRouter<Service> {
    OpenApiRouter::new()
        .routes(routes!(learn_links, get_link_report))
        .routes(routes!(list_missing_links))
        .routes(routes!(list_surprising_links))
        .routes(routes!(score_links))
        .routes(routes!(save_link_list))
        .routes(routes!(list_bridges))
        .routes(routes!(list_neighbors))
}

async fn predictor(app: &App, map: &MapRequest) -> Reply<Arc<Predictor>> {
    app.store.load_links(&map.record).await?.ok_or_else(|| {
        Problem::not_found(
            "This map's links have not been learned yet; start that with POST /maps/{id}/links.",
        )
    })
}

async fn answer<T: Serialize>(
    app: &App,
    request: MapRequest,
    answer: impl FnOnce(&Predictor, &MappedNetwork<'_>) -> Reply<T> + Send + 'static,
) -> Reply {
    let predictor = predictor(app, &request).await?;
    request.json(move |map| answer(&predictor, &mapped_network(map, Strength::default()))).await
}

fn page(
    predictor: &Predictor,
    map: &MappedNetwork<'_>,
    list: &[Scored],
    paging: Paging,
) -> Page<PredictedLink> {
    Page { total: list.len(), items: predictor.explain(map, &list[paging.range(list.len())]) }
}

/// Learn what a link looks like
///
/// A job hides some links, learns which signs give them away, and tests that. It reads the columns that the map
/// was fitted to. A job that is under way is shared.
#[utoipa::path(post, path = "/maps/{id}/links", tag = "links", params(MapId),
    responses((status = 202, description = "The job.", body = JobBody, headers(("Location" = String)))))]
async fn learn_links(app: App, Path(at): Path<MapId>) -> Reply {
    Ok(accepted(&app, app.jobs.submit_links(at.id).await?))
}

/// Read how well links are predicted
#[utoipa::path(get, path = "/maps/{id}/links", tag = "links", params(MapId),
    responses((status = 200, description = "The result on hidden links, beside plain baselines.", body = LinkReport)))]
async fn get_link_report(app: App, map: MapRequest) -> Reply {
    let predictor = predictor(&app, &map).await?;
    map.unless_held(async { Ok(Json(&predictor.learned.report).into_response()) }).await
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct MissingFilter {
    /// Only the links from the node with this id.
    id: Option<String>,
}

/// List the links that may be missing
///
/// The likeliest come first. The whole network's list has at most 1,000, and one node's a few hundred.
#[utoipa::path(get, path = "/maps/{id}/links/missing", tag = "links", params(MapId, MissingFilter, Paging),
    responses((status = 200, description = "A page of them.", body = Page<PredictedLink>)))]
async fn list_missing_links(
    app: App,
    Query(filter): Query<MissingFilter>,
    paging: Paging,
    map: MapRequest,
) -> Reply {
    answer(&app, map, move |predictor, map| {
        let node = filter.id.map(|id| find_node(map.network, &id)).transpose()?;
        let own = node.map(|node| predictor.suggestions(map.network, node));
        Ok(page(predictor, map, own.as_ref().unwrap_or(&predictor.learned.missing), paging))
    })
    .await
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct SurprisingFilter {
    /// Only the links to or from the node with this id.
    id: Option<String>,
    /// Only the links from this landmark. An undirected link leads both ways.
    source: Option<usize>,
    /// Only the links to this landmark.
    target: Option<usize>,
}

/// List the surprising links
///
/// These exist but, when left out, are less likely than their ends' numbers of links make them. The lowest `lift`
/// comes first, but a hub's links rank later, since among so many a few are always odd.
/// Without a filter, the list has at most 1,000 and names a node at most twice. With one, it has at most 300.
#[utoipa::path(get, path = "/maps/{id}/links/surprising", tag = "links", params(MapId, SurprisingFilter, Paging),
    responses((status = 200, description = "A page of them.", body = Page<PredictedLink>)))]
async fn list_surprising_links(
    app: App,
    Query(SurprisingFilter { id, source, target }): Query<SurprisingFilter>,
    paging: Paging,
    map: MapRequest,
) -> Reply {
    answer(&app, map, move |predictor, map| {
        let node = id.map(|id| find_node(map.network, &id)).transpose()?;
        for (name, landmark) in [("source", source), ("target", target)] {
            landmark.map_or(Ok(()), |landmark| map.check_landmark(name, landmark))?;
        }
        let is_in = |end: u32, landmark: Option<usize>| {
            landmark.is_none() || map.landmark_of(end as usize) == landmark
        };
        let wanted = |[from, to]: [u32; 2]| {
            node.is_none_or(|node| [from, to].contains(&(node as u32)))
                && (is_in(from, source) && is_in(to, target)
                    || !map.network.graph.directed() && is_in(to, source) && is_in(from, target))
        };
        let filtered =
            node.or(source).or(target).map(|_| predictor.surprising_among(map.network, wanted));
        Ok(page(predictor, map, filtered.as_ref().unwrap_or(&predictor.learned.surprising), paging))
    })
    .await
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({"pairs": [{"source": "p001", "target": "p002"}]}))]
struct ScoreRequest {
    #[schema(max_items = 10000)]
    pairs: Vec<NodePair>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NodePair {
    source: NodeId,
    target: NodeId,
}

#[derive(Serialize, ToSchema)]
struct ScoredPairs {
    /// In the order of the request.
    items: Vec<PredictedLink>,
}

/// Score pairs of nodes
///
/// A pair that has a link is scored as though it had none. Nothing is stored, so a read key is enough.
#[utoipa::path(post, path = "/maps/{id}/links/score", tag = "links", params(MapId), request_body = ScoreRequest,
    responses((status = 200, description = "Their probabilities.", body = ScoredPairs)))]
async fn score_links(app: App, map: MapRequest, Json(request): Json<ScoreRequest>) -> Reply {
    let count = request.pairs.len();
    if count > MAX_PAIRS {
        return Err(Problem::invalid(format!(
            "`pairs` holds {count}; send at most {MAX_PAIRS} in each request."
        )));
    }
    answer(&app, map, move |predictor, map| {
        let numbered = |(place, pair): (usize, &NodePair)| {
            let find = |id: String| {
                map.network.ids.find(&id).map(|node| node as u32).ok_or_else(|| {
                    Problem::invalid(format!("`pairs[{place}]` names {}, which is no node's id; take that pair out.", quoted(&id)))
                })
            };
            match [find(pair.source.text())?, find(pair.target.text())?] {
                [source, target] if source == target => {
                    Err(Problem::invalid(format!("`pairs[{place}]` joins a node to itself, which no link does; take that pair out.")))
                }
                pair => Ok(pair),
            }
        };
        let pairs: Vec<[u32; 2]> = request.pairs.iter().enumerate().map(numbered).collect::<Reply<_>>()?;
        Ok(ScoredPairs { items: predictor.explain(map, &predictor.scores(map.network, &pairs)) })
    })
    .await
}

/// One of the whole network's lists.
#[derive(Clone, Copy, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
enum LinkList {
    Missing,
    Surprising,
    Bridges,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct TableQuery {
    /// The list to save.
    #[param(inline)]
    list: LinkList,
}

/// Save a list as a table
///
/// The first 1,000 of the missing links, the surprising links or the bridges, as CSV that is safe to open in a spreadsheet.
#[utoipa::path(get, path = "/maps/{id}/links/table", tag = "links", params(MapId, TableQuery),
    responses((status = 200, description = "The table.", content_type = "text/csv", body = String)))]
async fn save_link_list(
    app: App,
    Query(TableQuery { list }): Query<TableQuery>,
    map: MapRequest,
) -> Reply {
    let predictor = match list {
        LinkList::Bridges => None,
        _ => Some(predictor(&app, &map).await?),
    };
    map.respond(move |map| {
        let (mapped, mut table) = (mapped_network(map, Strength::default()), Vec::new());
        let (name, written) = match (list, &predictor) {
            (LinkList::Missing, Some(it)) => {
                (export::MISSING_FILE, export::write_missing(&mapped, it, &mut table))
            }
            (_, Some(it)) => {
                (export::SURPRISING_FILE, export::write_surprising(&mapped, it, &mut table))
            }
            (_, None) => (export::BRIDGES_FILE, export::write_bridges(&mapped, &mut table)),
        };
        written.map_err(Problem::internal)?;
        let headers = [
            (CONTENT_TYPE, "text/csv; charset=utf-8".to_owned()),
            (CONTENT_DISPOSITION, format!("attachment; filename=\"{name}\"")),
        ];
        Ok((headers, table))
    })
    .await
}

/// List the bridges
///
/// The nodes whose links are most evenly divided between landmarks that seldom link, the strongest first. It needs no job.
#[utoipa::path(get, path = "/maps/{id}/bridges", tag = "links", params(MapId, Paging),
    responses((status = 200, description = "A page of them.", body = Page<Bridge>)))]
async fn list_bridges(paging: Paging, map: MapRequest) -> Reply {
    map.json(move |map| {
        let places = paging.range(map.network.node_count());
        Ok(Page::from(links::bridges(&mapped_network(map, Strength::default()), places)))
    })
    .await
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct NeighborsQuery {
    /// The node's id.
    #[param(example = "p001")]
    id: String,
}

/// List a node's links
///
/// Those that it sends come first, and then the heaviest and those to the best linked nodes. It needs no job.
#[utoipa::path(get, path = "/maps/{id}/neighbors", tag = "links", params(MapId, NeighborsQuery, Paging),
    responses((status = 200, description = "A page of them.", body = Page<Neighbor>)))]
async fn list_neighbors(
    Query(query): Query<NeighborsQuery>,
    paging: Paging,
    map: MapRequest,
) -> Reply {
    map.json(move |map| {
        let node = find_node(&map.network, &query.id)?;
        let places = paging.range(map.network.graph.degree(node));
        Ok(Page::from(links::neighbors_of(&mapped_network(map, Strength::default()), node, places)))
    })
    .await
}
