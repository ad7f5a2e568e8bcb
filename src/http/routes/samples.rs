//! Views of the nodes, sampled so that a browser never gets the whole network.

use netland_engine::map::Strength;
use netland_engine::map::answers::{GraphSample, Scatter, sample_graph, scatter};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::answers::{bounded_limit, mapped_network};
use crate::http::Service;
use crate::http::extract::Query;
use crate::http::map_request::{MapId, MapRequest, find_node};
use crate::http::problem::Reply;

pub fn routes() -> OpenApiRouter<Service> {
    OpenApiRouter::new().routes(routes!(get_scatter)).routes(routes!(get_graph))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct ScatterQuery {
    /// The landmark along the x axis.
    #[param(default = 0)]
    x: Option<usize>,
    /// The landmark along the y axis; by default 1, or 0 on a map of one landmark.
    y: Option<usize>,
    /// A column whose values group the points.
    color: Option<String>,
    /// The most points to return.
    #[param(default = 2000, maximum = 10000)]
    limit: Option<usize>,
}

/// Sample the nodes' locations along two landmarks
#[utoipa::path(get, path = "/maps/{id}/scatter", tag = "questions", params(MapId, ScatterQuery),
    responses((status = 200, description = "The same sample each time.", body = Scatter)))]
async fn get_scatter(Query(query): Query<ScatterQuery>, map: MapRequest) -> Reply {
    let limit = bounded_limit(query.limit, 2000, 10_000)?;
    map.json(move |map| {
        let mapped = mapped_network(map, Strength::default());
        let (x, y) = (query.x.unwrap_or(0), query.y.unwrap_or(usize::from(mapped.roles() > 1)));
        mapped.check_landmark("x", x)?;
        mapped.check_landmark("y", y)?;
        let color = query.color.map(|name| mapped.column("color", &name)).transpose()?;
        Ok(scatter(&mapped, [x, y], color, limit))
    })
    .await
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct GraphQuery {
    /// The most nodes to return.
    #[param(default = 1000, maximum = 5000)]
    limit: Option<usize>,
    /// The id of a node that a sample must hold, with its neighbours.
    node: Option<String>,
}

/// Draw the network itself
///
/// A network of more than `limit` nodes is sampled by short random walks, which favour nodes with
/// many links.
#[utoipa::path(get, path = "/maps/{id}/graph", tag = "questions", params(MapId, GraphQuery),
    responses((status = 200, description = "Nodes with positions, and their links.", body = GraphSample)))]
async fn get_graph(Query(query): Query<GraphQuery>, map: MapRequest) -> Reply {
    let limit = bounded_limit(query.limit, 1000, 5000)?;
    map.json(move |map| {
        let around = query.node.map(|id| find_node(&map.network, &id)).transpose()?;
        Ok(sample_graph(&mapped_network(map, Strength::default()), limit, around))
    })
    .await
}
