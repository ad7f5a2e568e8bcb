//! Placing new nodes on a map, with no refit.

use std::collections::BTreeMap;

use netland_engine::fit::{self, NewNode};
use netland_network::{Attributes, Network};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::locate_values::columns;
use crate::http::App;
use crate::http::extract::Json;
use crate::http::map_request::{MapId, MapRequest, NodeLocation};
use crate::http::problem::{Problem, Reply, quoted};
use crate::store::OpenMap;

const MAX_NODES: usize = 10_000;
const MAX_WEIGHT: f64 = 1e12;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(locate_nodes))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({"nodes": [{"id": "new", "links": ["p001"], "values": {"teaches": true}}]}))]
struct LocateRequest {
    #[schema(max_items = 10000)]
    nodes: Vec<Newcomer>,
}

/// A node to place, by its links, its values or both.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Newcomer {
    /// It is only given back. By default it is the node's place in the list.
    id: Option<NodeId>,
    /// The network's nodes that it links to.
    #[serde(default)]
    links: Vec<Neighbor>,
    /// In a directed network, those that link to it.
    #[serde(default)]
    incoming: Vec<Neighbor>,
    /// By column, as `/networks/{id}/nodes` gives them. A column that is left out or null is unknown.
    #[serde(default)]
    #[schema(value_type = Object)]
    values: Map<String, Value>,
}

/// Ids are text, but a whole number is read as its digits.
#[derive(Deserialize, ToSchema)]
#[serde(untagged, expecting = "give a node's id, as text")]
enum NodeId {
    Text(String),
    Number(i64),
}

impl NodeId {
    fn text(&self) -> String {
        match self {
            Self::Text(text) => text.clone(),
            Self::Number(number) => number.to_string(),
        }
    }
}

/// An id, or one with a weight, which counts on a map fitted with `links: "counts"`.
#[derive(Deserialize, ToSchema)]
#[serde(untagged, expecting = r#"give a node's id, or {"id": …, "weight": …}"#)]
enum Neighbor {
    Plain(NodeId),
    Weighted(WeightedNeighbor),
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct WeightedNeighbor {
    id: NodeId,
    #[schema(minimum = 0, maximum = 1e12)]
    weight: f64,
}

#[derive(Serialize, ToSchema)]
struct Located {
    /// In the order of the request.
    items: Vec<NodeLocation>,
}

/// Place new nodes on a map
///
/// Nothing is refitted or stored, so a read key is enough.
#[utoipa::path(post, path = "/maps/{id}/locate", tag = "questions", params(MapId),
    request_body = LocateRequest,
    responses((status = 200, description = "Their locations.", body = Located)))]
async fn locate_nodes(map: MapRequest, Json(request): Json<LocateRequest>) -> Reply {
    let count = request.nodes.len();
    if count > MAX_NODES {
        let detail = format!("`nodes` holds {count}; send at most {MAX_NODES} in each request.");
        return Err(Problem::invalid(detail));
    }
    map.json(move |map| locate(map, &request.nodes)).await
}

fn locate(OpenMap { network, stored, .. }: &OpenMap, nodes: &[Newcomer]) -> Reply<Located> {
    let linked = |(place, node): (usize, &Newcomer)| {
        let links = format!("nodes[{place}].links");
        let incoming = format!("nodes[{place}].incoming");
        let mut outgoing = resolve(network, &links, &node.links, BTreeMap::new())?;
        // With no direction, both lists name links of one kind.
        let shared =
            if network.graph.directed() { BTreeMap::new() } else { std::mem::take(&mut outgoing) };
        let incoming = resolve(network, &incoming, &node.incoming, shared)?;
        Ok(NewNode {
            outgoing: outgoing.into_iter().collect(),
            incoming: incoming.into_iter().collect(),
        })
    };
    let new: Vec<NewNode> = nodes.iter().enumerate().map(linked).collect::<Reply<_>>()?;
    let values: Vec<_> = nodes.iter().map(|node| &node.values).collect();
    let encoding = &stored.fitted.encoding;
    let attributes = Attributes::new(nodes.len(), &columns(network, encoding, &values)?, encoding);

    let label_column = network.label_column.map(|column| &network.columns[column].name);
    let locations = fit::locate(network, &stored.fitted, &new, &attributes);
    let items = nodes.iter().zip(locations).enumerate().map(|(place, (node, location))| {
        let id = node.id.as_ref().map_or_else(|| place.to_string(), NodeId::text);
        let label = label_column.and_then(|column| node.values.get(column)?.as_str());
        NodeLocation::new(id.clone(), label.map_or(id, str::to_owned), location)
    });
    Ok(Located { items: items.collect() })
}

/// Adds to `weights`, by node number. A repeated link is merged, as it is in an upload.
fn resolve(
    network: &Network,
    field: &str,
    neighbors: &[Neighbor],
    mut weights: BTreeMap<u32, f64>,
) -> Reply<BTreeMap<u32, f64>> {
    for neighbor in neighbors {
        let (id, weight) = match neighbor {
            Neighbor::Plain(id) => (id.text(), 1.0),
            Neighbor::Weighted(WeightedNeighbor { id, weight }) => (id.text(), *weight),
        };
        let node = network.ids.find(&id).ok_or_else(|| {
            Problem::invalid(format!(
                "`{field}` names {}, which is not a node of the map's network; leave out links to other new nodes.",
                quoted(&id)
            ))
        })?;
        if !(0.0..=MAX_WEIGHT).contains(&weight) {
            return Err(Problem::invalid(format!(
                "`{field}` gives {} the weight {weight:e}; give one from 0 to {MAX_WEIGHT:e}.",
                quoted(&id)
            )));
        }
        *weights.entry(node as u32).or_default() += weight;
    }
    Ok(weights)
}
