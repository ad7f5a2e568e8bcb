//! Placing new nodes on a map, with no refit.

use netland_engine::map::MappedNetwork;
use netland_engine::map::answers::{self, Reason, SimilarNode};
use netland_engine::model::NewLink;
use netland_network::{Network, fold_case};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::locate_values::columns;
use crate::http::Service;
use crate::http::extract::Json;
use crate::http::map_request::{MapId, MapRequest, NodeLocation};
use crate::http::problem::{Problem, Reply, quoted};

const MAX_NODES: usize = 10_000;
const DEFAULT_SIMILAR: usize = 5;
const MAX_SIMILAR: usize = 100;
const MOST_NOTES: usize = 20;
const MAX_WEIGHT: f64 = 1e12;

pub fn routes() -> OpenApiRouter<Service> {
    OpenApiRouter::new().routes(routes!(locate_nodes))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({"nodes": [{"id": "new", "links": ["p001"], "values": {"teaches": true}}]}))]
struct LocateRequest {
    #[schema(max_items = 10000)]
    nodes: Vec<Newcomer>,
    /// How many known nodes to list for each. They take a pass over the nodes, which 0 spares.
    #[schema(default = 5, maximum = 100)]
    similar: Option<usize>,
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
    /// By column, as `/networks/{id}/nodes` gives them, prose included. A column that is left out
    /// or null is unknown.
    #[serde(default)]
    #[schema(value_type = Object)]
    values: Map<String, Value>,
}

/// Ids are text, but a whole number is read as its digits.
#[derive(Deserialize, ToSchema)]
#[serde(untagged, expecting = "give a node's id, as text")]
pub enum NodeId {
    Text(String),
    Number(i64),
}

impl NodeId {
    pub fn text(&self) -> String {
        match self {
            Self::Text(text) => text.clone(),
            Self::Number(number) => number.to_string(),
        }
    }
}

/// An id, or one with the link's weight or type.
#[derive(Deserialize, ToSchema)]
#[serde(untagged, expecting = r#"give a node's id, or {"id": …, "weight": …, "type": …}"#)]
enum Neighbor {
    Plain(NodeId),
    Described(DescribedNeighbor),
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct DescribedNeighbor {
    id: NodeId,
    #[schema(minimum = 0, maximum = 1e12)]
    weight: Option<f64>,
    /// One of the network's types of link. A sign is a type, such as `negative`.
    #[serde(rename = "type")]
    link_type: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct Located {
    /// In the order of the request.
    items: Vec<LocatedNode>,
    /// The first 20 different notes of the items.
    notes: Vec<String>,
}

#[derive(Serialize, ToSchema)]
struct LocatedNode {
    #[serde(flatten)]
    location: NodeLocation,
    /// The probability that its landmark is right; null if it has none.
    #[schema(required)]
    confidence: Option<f32>,
    /// What speaks for its landmark over the runner-up, or against it; the strongest first.
    reasons: Vec<Reason>,
    /// The known nodes that are most like it.
    similar: Vec<SimilarNode>,
    /// What could not be used.
    notes: Vec<String>,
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
    let similar = request.similar.unwrap_or(DEFAULT_SIMILAR);
    if similar > MAX_SIMILAR {
        return Err(Problem::invalid(format!(
            "`similar` is {similar}; give at most {MAX_SIMILAR}."
        )));
    }
    map.json_from_model(move |mapped| locate(mapped, &request.nodes, similar)).await
}

fn locate(mapped: &MappedNetwork<'_>, nodes: &[Newcomer], similar: usize) -> Reply<Located> {
    let network = mapped.network;
    let linked = |(place, node): (usize, &Newcomer)| {
        // With no direction, both lists name links of one kind.
        let sides =
            [("links", &node.links, false), ("incoming", &node.incoming, network.graph.directed())];
        let each = sides.into_iter().flat_map(|(side, neighbors, is_incoming)| {
            let field = format!("nodes[{place}].{side}");
            neighbors.iter().map(move |neighbor| resolve(network, &field, neighbor, is_incoming))
        });
        each.collect::<Reply<Vec<NewLink>>>()
    };
    let links: Vec<_> = nodes.iter().enumerate().map(linked).collect::<Reply<_>>()?;
    let values: Vec<_> = nodes.iter().map(|node| &node.values).collect();
    let is_read = |name: &str| {
        let mut encoded = mapped.fitted.encoding.columns.iter();
        mapped.model().reads(name) || encoded.any(|column| column.name == name)
    };
    let located = answers::locate(mapped, &columns(network, is_read, &values)?, &links, similar);

    let mut notes: Vec<String> = Vec::new();
    for note in located.iter().flat_map(|node| &node.notes) {
        if notes.len() < MOST_NOTES && !notes.contains(note) {
            notes.push(note.clone());
        }
    }
    let label_column = network.label_column.map(|column| &network.columns[column].name);
    let items = nodes.iter().zip(located).enumerate().map(|(place, (node, located))| {
        let id = node.id.as_ref().map_or_else(|| place.to_string(), NodeId::text);
        let label = label_column.and_then(|column| node.values.get(column)?.as_str());
        let answers::Located { location, confidence, reasons, similar, notes } = located;
        let location = NodeLocation::new(id.clone(), label.map_or(id, str::to_owned), location);
        LocatedNode { location, confidence, reasons, similar, notes }
    });
    Ok(Located { items: items.collect(), notes })
}

fn resolve(
    network: &Network,
    field: &str,
    neighbor: &Neighbor,
    is_incoming: bool,
) -> Reply<NewLink> {
    let (id, weight, link_type) = match neighbor {
        Neighbor::Plain(id) => (id.text(), None, None),
        Neighbor::Described(DescribedNeighbor { id, weight, link_type }) => {
            (id.text(), *weight, link_type.as_deref())
        }
    };
    let node = network.ids.find(&id).ok_or_else(|| {
        Problem::invalid(format!(
            "`{field}` names {}, which is not a node of the map's network; leave out links to other new nodes.",
            quoted(&id)
        ))
    })?;
    if let Some(weight) = weight.filter(|weight| !(0.0..=MAX_WEIGHT).contains(weight)) {
        return Err(Problem::invalid(format!(
            "`{field}` gives {} the weight {weight:e}; give one from 0 to {MAX_WEIGHT:e}, and a sign as the `type`.",
            quoted(&id)
        )));
    }
    let names = network.records.as_ref().map_or(&[][..], |records| &records.type_names);
    let find_type = |name: &str| {
        let found = names.iter().position(|known| fold_case(known) == fold_case(name));
        found.map(|index| index as u8).ok_or_else(|| {
            let cure = match names {
                [] => "its links have no types, so leave out `type`".into(),
                _ => format!(
                    "choose from {}",
                    Vec::from_iter(names.iter().take(30).map(|name| quoted(name))).join(", ")
                ),
            };
            Problem::invalid(format!(
                "`{field}` gives the type {}, which the network does not have; {cure}.",
                quoted(name)
            ))
        })
    };
    Ok(NewLink {
        node: node as u32,
        is_incoming,
        link_type: link_type.map(find_type).transpose()?,
        weight,
    })
}
