//! What a landmark is, what is on a road, and why a node is where it is.

use netland_engine::map::answers::{
    self, Comparison, Explanation, Outlier, OutlierOrder, Profile, Profiler, RoadLink, Shortlist,
};
use netland_engine::map::{MappedNetwork, Strength};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;
use uuid::Uuid;

use crate::http::Service;
use crate::http::extract::{Path, Query};
use crate::http::map_request::{MapId, MapRequest, find_node, named_view};
use crate::http::paging::{Page, Paging, streamed_page};
use crate::http::problem::{Problem, Reply};
use crate::store::OpenMap;

pub fn routes() -> OpenApiRouter<Service> {
    OpenApiRouter::new()
        .routes(routes!(get_profile))
        .routes(routes!(list_road_links))
        .routes(routes!(explain_node))
        .routes(routes!(explain_node_by_query))
        .routes(routes!(list_outliers))
        .routes(routes!(compare_with_column))
}

/// The map under its users' names.
pub fn mapped_network(map: &OpenMap, strength: Strength) -> MappedNetwork<'_> {
    let view = named_view(&map.record, &map.stored, strength);
    MappedNetwork::new(&map.network, &map.stored.fitted, &map.stored.summary, view)
}

pub fn bounded_limit(limit: Option<usize>, default: usize, most: usize) -> Reply<usize> {
    match limit.unwrap_or(default) {
        limit if limit <= most => Ok(limit),
        limit => Err(Problem::invalid(format!("`limit` is {limit}; give at most {most}."))),
    }
}

/// An index in the path names a resource, so a wrong one is a 404.
fn find_landmark(map: &MapRequest, index: usize) -> Reply<usize> {
    let last = map.record.landmarks - 1;
    if index <= last {
        return Ok(index);
    }
    Err(Problem::not_found(format!("This map has no landmark {index}; give one from 0 to {last}.")))
}

impl<T> From<Shortlist<T>> for Page<T> {
    fn from(Shortlist { total, items }: Shortlist<T>) -> Self {
        Self { total, items }
    }
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct ListLength {
    /// The most entries in each ranked list.
    #[param(default = 10, maximum = 1000)]
    limit: Option<usize>,
}

impl ListLength {
    pub fn get(self) -> Reply<usize> {
        bounded_limit(self.limit, 10, 1000)
    }
}

/// Describe a landmark
///
/// The attributes that set it apart, its most typical and most mixed members, its degrees, and a
/// sentence on who they are and whom they link to.
#[utoipa::path(get, path = "/maps/{id}/landmarks/{k}", tag = "questions",
    params(MapId, ("k" = usize, Path, description = "The landmark's index."), ListLength),
    responses((status = 200, description = "Its profile.", body = Profile)))]
async fn get_profile(
    Path((_id, k)): Path<(Uuid, usize)>,
    Query(length): Query<ListLength>,
    map: MapRequest,
) -> Reply {
    let (k, limit) = (find_landmark(&map, k)?, length.get()?);
    map.json_from_model(move |mapped| Ok(Profiler::new(mapped).profile(k, limit))).await
}

/// List the links on a road
///
/// These are the links between the two landmarks' members, so `total` is the road's `member_links`.
/// Those that the road explains best come first.
#[utoipa::path(get, path = "/maps/{id}/roads/{source}/{target}", tag = "questions",
    params(MapId, ("source" = usize, Path, description = "A landmark's index."),
        ("target" = usize, Path, description = "Another's, or the same for a loop."), Paging),
    responses((status = 200, description = "A page of them.", body = Page<RoadLink>)))]
async fn list_road_links(
    Path((_id, source, target)): Path<(Uuid, usize, usize)>,
    paging: Paging,
    map: MapRequest,
) -> Reply {
    let road = [find_landmark(&map, source)?, find_landmark(&map, target)?];
    map.respond(move |map| {
        let places = paging.range(map.network.graph.link_count());
        let Shortlist { total, items } =
            answers::road_links(&mapped_network(map, Strength::default()), road, places);
        let OpenMap { network, stored, .. } = map.clone();
        let links = items.into_iter().map(move |link| link.named(&network, &stored.fitted.theta));
        streamed_page(total, links)
    })
    .await
}

/// Explain a node's place
///
/// The reasons for its landmark and against it, its links and attributes beside its landmark's, and
/// the nodes most like it.
#[utoipa::path(get, path = "/maps/{id}/nodes/{node}/explanation", tag = "questions",
    params(MapId, ("node" = String, Path, description = "The node's id."), ListLength),
    responses((status = 200, description = "The evidence.", body = Explanation)))]
async fn explain_node(
    Path((_id, node)): Path<(Uuid, String)>,
    Query(length): Query<ListLength>,
    map: MapRequest,
) -> Reply {
    let limit = length.get()?;
    map.json_from_model(move |mapped| {
        Ok(answers::explain(mapped, find_node(mapped.network, &node)?, limit))
    })
    .await
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct NodeQuery {
    /// The node's id.
    id: String,
}

/// Explain a node's place, by an id that a path would mangle
#[utoipa::path(get, path = "/maps/{id}/explanation", tag = "questions",
    params(MapId, NodeQuery, ListLength),
    responses((status = 200, description = "The evidence.", body = Explanation)))]
async fn explain_node_by_query(
    Query(node): Query<NodeQuery>,
    length: Query<ListLength>,
    map: MapRequest,
) -> Reply {
    explain_node(Path((map.record.id, node.id)), length, map).await
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct OutlierFilter {
    /// Only this landmark's members.
    landmark: Option<usize>,
    /// The surprise to rank by; `total` by default. `attributes` finds wrong values.
    #[param(inline)]
    sort: Option<OutlierOrder>,
}

/// List the nodes that the map explains worst
#[utoipa::path(get, path = "/maps/{id}/outliers", tag = "questions",
    params(MapId, OutlierFilter, Paging),
    responses((status = 200, description = "A page of nodes, the worst first.", body = Page<Outlier>)))]
async fn list_outliers(
    Query(only): Query<OutlierFilter>,
    paging: Paging,
    map: MapRequest,
) -> Reply {
    map.json_from_model(move |mapped| {
        only.landmark.map_or(Ok(()), |index| mapped.check_landmark("landmark", index))?;
        let places = paging.range(mapped.network.node_count());
        Ok(Page::from(answers::outliers(
            mapped,
            only.landmark,
            only.sort.unwrap_or_default(),
            places,
        )))
    })
    .await
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct ComparisonQuery {
    /// Any column of the network, fitted or not.
    column: String,
    /// The most values to list.
    #[param(default = 100, maximum = 10000)]
    limit: Option<usize>,
}

/// Compare the landmarks with a column
#[utoipa::path(get, path = "/maps/{id}/compare", tag = "questions", params(MapId, ComparisonQuery),
    responses((status = 200, description = "A table of counts, and how far the two agree.", body = Comparison)))]
async fn compare_with_column(Query(query): Query<ComparisonQuery>, map: MapRequest) -> Reply {
    let limit = bounded_limit(query.limit, 100, 10_000)?;
    map.json(move |map| {
        let mapped = mapped_network(map, Strength::default());
        Ok(answers::compare(&mapped, mapped.column("column", &query.column)?, limit))
    })
    .await
}
