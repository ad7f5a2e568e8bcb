//! Where a map puts its nodes.

use axum::response::IntoResponse;
use netland_engine::map::MoveKind;
use netland_engine::model::largest_share;
use netland_network::Search;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;
use uuid::Uuid;

use crate::http::Service;
use crate::http::extract::{Json, Path, Query};
use crate::http::map_request::{MapId, MapRequest, NodeLocation, find_node};
use crate::http::offload::compute;
use crate::http::paging::{Page, Paging};
use crate::http::problem::{Problem, Reply};
use crate::store::OpenMap;

pub fn routes() -> OpenApiRouter<Service> {
    OpenApiRouter::new()
        .routes(routes!(list_nodes))
        .routes(routes!(get_node))
        .routes(routes!(list_moves))
}

/// A node of the map's own network.
#[derive(Serialize, ToSchema)]
struct MapNode {
    #[serde(flatten)]
    location: NodeLocation,
    /// Whether a pin holds it in its landmark.
    pinned: bool,
    /// The probability that its landmark is right; null if it has none.
    #[schema(required)]
    confidence: Option<f32>,
}

/// Describes nodes by their numbers.
fn describer(map: &OpenMap) -> impl Fn(usize) -> MapNode {
    move |node| MapNode {
        location: NodeLocation::of(map, node),
        pinned: map.stored.fitted.is_pinned(node),
        confidence: map.stored.fitted.confidence_of(node),
    }
}

/// Read a node's location
///
/// Browsers and proxies mangle ids such as `..` and `a/b` in a path; `/maps/{id}/nodes?id=` takes
/// any.
#[utoipa::path(get, path = "/maps/{id}/nodes/{node}", tag = "maps",
    params(MapId, ("node" = String, Path, description = "The node's id.")),
    responses((status = 200, description = "Its location.", body = MapNode)))]
async fn get_node(Path((_id, node)): Path<(Uuid, String)>, request: MapRequest) -> Reply {
    request
        .unless_held(async {
            let map = request.open().await?;
            // Only indexing the ids is worth a change of thread.
            let is_quick = map.network.ids.is_indexed();
            let locate =
                move || Ok(Json(describer(&map)(find_node(&map.network, &node)?)).into_response());
            if is_quick { locate() } else { compute(locate).await }
        })
        .await
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct NodeFilter {
    /// Only this landmark's members, those with the largest share in it first.
    landmark: Option<usize>,
    /// Only nodes whose id, label, texts or categories hold each of these words, in any case and with or
    /// without accents; the closest matches first.
    q: Option<String>,
    /// Only the node with exactly this id.
    id: Option<String>,
    /// Only the nodes that are pinned, or only those that are not.
    pinned: Option<bool>,
}

/// List or search the nodes' locations
#[utoipa::path(get, path = "/maps/{id}/nodes", tag = "maps", params(MapId, NodeFilter, Paging),
    responses((status = 200, description = "A page of them.", body = Page<MapNode>)))]
async fn list_nodes(Query(filter): Query<NodeFilter>, paging: Paging, map: MapRequest) -> Reply {
    let count = map.record.landmarks;
    if let Some(landmark) = filter.landmark.filter(|&landmark| landmark >= count) {
        let last = count - 1;
        return Err(Problem::invalid(format!("`landmark` is {landmark}; give 0 to {last}.")));
    }
    map.json(move |map| {
        let candidates = match &filter.id {
            Some(id) => map.network.ids.find(id).map_or(0..0, |node| node..node + 1),
            None => 0..map.network.node_count(),
        };
        let search = Search::new(filter.q.as_deref().unwrap_or_default());
        let describe = describer(map);
        if search.is_empty() && filter.landmark.is_none() && filter.pinned.is_none() {
            let first = candidates.start;
            return Ok(paging.build(candidates.len(), |at| describe(first + at)));
        }
        let closeness = search.over(&map.network);
        let rank = |node| {
            let share = filter.landmark.map_or(Some(0.0), |k| member_share(map, node, k))?;
            // The bits of numbers that are not negative sort as the numbers do.
            Some((closeness(node)?, !share.to_bits(), node as u32))
        };
        let is_wanted = |&node: &usize| {
            filter.pinned.is_none_or(|pinned| pinned == map.stored.fitted.is_pinned(node))
        };
        let mut found: Vec<_> =
            candidates.into_par_iter().filter(is_wanted).filter_map(rank).collect();
        found.par_sort_unstable();
        Ok(paging.build(found.len(), |at| describe(found[at].2 as usize)))
    })
    .await
}

/// A node's share in `landmark`, if that is its landmark.
fn member_share(map: &OpenMap, node: usize, landmark: usize) -> Option<f32> {
    let (x, weights) = (map.stored.fitted.theta.row(node), &map.stored.summary.role_weights);
    let mass = |role: usize| f64::from(x[role]) * weights[role];
    (largest_share(x, weights) == Some(landmark))
        .then(|| (mass(landmark) / (0..x.len()).map(mass).sum::<f64>()) as f32)
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct MoveFilter {
    /// `moved` (the default), `absent` or `arrived`.
    #[param(inline)]
    kind: Option<MoveKind>,
}

#[derive(Serialize, ToSchema)]
struct MovedNode {
    id: String,
    label: String,
    /// Its landmark on the earlier map.
    #[schema(required)]
    from: Option<usize>,
    /// What the earlier map called that landmark.
    #[schema(required)]
    from_name: Option<String>,
    /// Its landmark on this one.
    #[schema(required)]
    to: Option<usize>,
}

/// List the nodes that changed landmark in a warm start or a correction
///
/// An absence is no move: `kind` lists the absent nodes, or those that had no landmark before.
#[utoipa::path(get, path = "/maps/{id}/moves", tag = "questions", params(MapId, MoveFilter, Paging),
    responses((status = 200, description = "A page of them.", body = Page<MovedNode>)))]
async fn list_moves(Query(only): Query<MoveFilter>, paging: Paging, map: MapRequest) -> Reply {
    map.json(move |OpenMap { stored, network, .. }| {
        let moves = stored.moves.as_ref().ok_or_else(|| {
            Problem::not_found(
                "This map is no warm start or correction; fit one with `from` to see who moved.",
            )
        })?;
        let listed: Vec<_> = moves.of_kind(only.kind.unwrap_or_default()).collect();
        Ok(paging.build(listed.len(), |at| {
            let (moved, node) = (listed[at], listed[at].node);
            let id = network.ids.get(node).to_owned();
            let from_name = moved.from.map(|landmark| moves.earlier_name(landmark));
            MovedNode { id, label: network.label(node), from: moved.from, from_name, to: moved.to }
        }))
    })
    .await
}
