//! The regions of an atlas, their roads and their nodes.

use netland_engine::map::atlas::{Atlas, PlacedNode, Region, RegionFlow, RegionProfile};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;
use uuid::Uuid;

use super::answers::ListLength;
use super::atlas::answer;
use crate::http::extract::{Path, Query};
use crate::http::map_request::{MapId, MapRequest, find_node};
use crate::http::paging::{Page, Paging};
use crate::http::problem::{Problem, Reply, quoted};
use crate::http::{App, Service};

pub fn routes() -> OpenApiRouter<Service> {
    OpenApiRouter::new()
        .routes(routes!(list_regions))
        .routes(routes!(describe_region))
        .routes(routes!(list_region_roads))
        .routes(routes!(list_placed_nodes))
}

/// A path in the address names a resource, so a wrong one is a 404.
pub fn find_region(atlas: &Atlas, path: &str) -> Reply<usize> {
    atlas.tree.find(path).ok_or_else(|| {
        Problem::not_found(format!(
            "This atlas has no region {}; /maps/{{id}}/atlas/regions lists them.",
            quoted(path)
        ))
    })
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct RegionFilter {
    /// Only the children of the region with this path. A blank gives the landmarks.
    #[param(example = "0")]
    parent: Option<String>,
}

/// List the regions
///
/// The landmarks come first, and every parent before its children.
#[utoipa::path(get, path = "/maps/{id}/atlas/regions", tag = "atlas", params(MapId, RegionFilter, Paging),
    responses((status = 200, description = "A page of them.", body = Page<Region>)))]
async fn list_regions(
    app: App,
    Query(filter): Query<RegionFilter>,
    paging: Paging,
    map: MapRequest,
) -> Reply {
    answer(&app, map, move |named, _| {
        let tree = &named.atlas.tree;
        let regions = match filter.parent.as_deref() {
            None => 0..tree.region_count(),
            Some("") => tree.children(None),
            Some(path) => tree.children(Some(named.find("parent", path)?)),
        };
        Ok(paging.build(regions.len(), |at| named.region(regions.start + at)))
    })
    .await
}

/// Describe a region
///
/// What sets it apart from its siblings, its best linked members, and a sentence on who they are
/// and whom they link to.
#[utoipa::path(get, path = "/maps/{id}/atlas/regions/{path}", tag = "atlas",
    params(MapId, ("path" = String, Path, description = "The region's path.", example = "0"), ListLength),
    responses((status = 200, description = "Its profile.", body = RegionProfile)))]
async fn describe_region(
    app: App,
    Path((_id, path)): Path<(Uuid, String)>,
    Query(length): Query<ListLength>,
    map: MapRequest,
) -> Reply {
    let limit = length.get()?;
    answer(&app, map, move |named, map| {
        Ok(named.profile(find_region(named.atlas, &path)?, &map.stored.fitted, limit))
    })
    .await
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct RoadFilter {
    /// The region's path.
    #[param(example = "0")]
    region: String,
}

/// List a region's roads
///
/// One for each region of its level that it has links with, and one each way when directed; the
/// busiest first. Where a branch ends above that level, its leaf stands in.
#[utoipa::path(get, path = "/maps/{id}/atlas/roads", tag = "atlas", params(MapId, RoadFilter, Paging),
    responses((status = 200, description = "A page of them.", body = Page<RegionFlow>)))]
async fn list_region_roads(
    app: App,
    Query(filter): Query<RoadFilter>,
    paging: Paging,
    map: MapRequest,
) -> Reply {
    answer(&app, map, move |named, _| {
        let flows = named.flows(named.find("region", &filter.region)?);
        Ok(paging.build(flows.len(), |at| {
            let (source, target, links) = flows[at];
            RegionFlow { source: named.region(source), target: named.region(target), links }
        }))
    })
    .await
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct PlacedNodeFilter {
    /// Only the nodes in the region with this path: leaf by leaf, the best linked first.
    region: Option<String>,
    /// Only the node with exactly this id.
    id: Option<String>,
    /// Only the nodes that have a link to or from the node with this id.
    linked_to: Option<String>,
}

/// List the nodes' places in the atlas
#[utoipa::path(get, path = "/maps/{id}/atlas/nodes", tag = "atlas", params(MapId, PlacedNodeFilter, Paging),
    responses((status = 200, description = "A page of them.", body = Page<PlacedNode>)))]
async fn list_placed_nodes(
    app: App,
    Query(filter): Query<PlacedNodeFilter>,
    paging: Paging,
    map: MapRequest,
) -> Reply {
    answer(&app, map, move |named, _| {
        let (network, tree) = (named.network, &named.atlas.tree);
        let region = filter.region.map(|path| named.find("region", &path)).transpose()?;
        let only = filter.id.map(|id| network.ids.find(&id));
        let page = |nodes: &[u32]| paging.build(nodes.len(), |at| named.node(nodes[at] as usize));
        let mut nodes: Vec<u32> = match (filter.linked_to, only, region) {
            (Some(id), ..) => {
                let node = find_node(network, &id)?;
                network.graph.sides().flat_map(|rows| rows.row(node)).copied().collect()
            }
            (None, Some(node), _) => node.map(|node| node as u32).into_iter().collect(),
            (None, None, Some(region)) => return Ok(page(tree.members(region))),
            (None, None, None) => {
                return Ok(paging.build(network.node_count(), |at| named.node(at)));
            }
        };
        nodes.sort_unstable();
        nodes.dedup();
        nodes.retain(|&node| only.is_none_or(|only| only == Some(node as usize)));
        nodes.retain(|&node| region.is_none_or(|region| tree.holds(region, node as usize)));
        Ok(page(&nodes))
    })
    .await
}
