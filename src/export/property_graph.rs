//! A map, or its whole network, as nodes and edges with typed fields: what GraphML and GEXF share.

use std::collections::HashSet;
use std::rc::Rc;

use netland_engine::map::atlas::Atlas;
use netland_engine::map::{Landmark, MappedNetwork, Road};
use netland_network::{Cells, Column, NumberUnit, Value};

use super::field::{FLAG, Field, INTEGER, NUMBER, TEXT};
use super::markup::{stand_in, stand_ins};
use super::safe_ids::SafeIds;
use super::table::{Cell, Kind, NodeTable};
use super::{Content, link_rows};

/// The colour of a node that has no landmark.
const UNPLACED: &str = "#b0b0b0";
/// The side of the unit square, in the units that Gephi draws in.
const SIDE: f64 = 1000.0;
/// A node's radius, in those units.
const DOT_RADIUS: f64 = 10.0;
/// Names that the formats or their readers give a meaning, and so no column may have.
const RESERVED: [&str; 10] = ["id", "label", "color", "r", "g", "b", "x", "y", "size", "viz"];

pub struct Node<'a> {
    pub id: String,
    pub label: String,
    pub color: &'a str,
    /// x, y (upwards) and radius.
    pub disc: Option<[f64; 3]>,
    /// Beside the node fields.
    pub values: Vec<Option<Value>>,
}

pub struct Edge {
    pub ends: [String; 2],
    pub weight: f64,
    /// Beside the edge fields.
    pub values: Vec<Option<Value>>,
}

pub struct PropertyGraph<'a> {
    /// `directed` or `undirected`.
    pub direction: &'static str,
    pub node_fields: Vec<Field>,
    pub edge_fields: Vec<Field>,
    pub nodes: Box<dyn Iterator<Item = Node<'a>> + 'a>,
    pub edges: Box<dyn Iterator<Item = Edge> + 'a>,
}

fn fields(listed: &[(&str, &'static str)]) -> Vec<Field> {
    listed.iter().map(|&(name, kind)| Field { name: name.into(), kind }).collect()
}

impl<'a> PropertyGraph<'a> {
    pub fn new(mapped: &'a MappedNetwork<'a>, content: Content) -> Self {
        let direction = if mapped.view.directed { "directed" } else { "undirected" };
        match content {
            Content::Map | Content::History => Self::of_map(mapped, direction),
            Content::Network => Self::of_network(mapped, direction),
        }
    }

    fn of_map(mapped: &'a MappedNetwork<'a>, direction: &'static str) -> Self {
        let node = |mark: &'a Landmark| Node {
            id: mark.index.to_string(),
            label: mark.name.clone(),
            color: &mark.color,
            disc: Some([mark.position[0], 1.0 - mark.position[1], mark.radius].map(|at| SIDE * at)),
            values: vec![Some(Value::Number(mark.size as f64)), mark.note.clone().map(Value::Text)],
        };
        let edge = |road: &Road| {
            let figures = [
                Some(road.links),
                road.lift,
                Some(road.probability),
                Some(road.member_links as f64),
                road.member_weight,
                road.member_lift,
            ];
            let of_type = |name| Some(road.types.get(name).map_or(0.0, |&links| links as f64));
            let figures = figures.into_iter().chain(mapped.view.link_types.iter().map(of_type));
            Edge {
                ends: [road.source, road.target].map(|end| end.to_string()),
                weight: road.volume(),
                values: figures.map(|figure| figure.map(Value::Number)).collect(),
            }
        };
        let mut edge_fields = fields(&[
            ("links", NUMBER),
            ("lift", NUMBER),
            ("probability", NUMBER),
            ("member_links", INTEGER),
            ("member_weight", NUMBER),
            ("member_lift", NUMBER),
        ]);
        let types = mapped.view.link_types.iter();
        add_fields(&mut edge_fields, types.map(|name| (format!("links_{name}"), INTEGER)));
        let carries = |road: &&Road| road.links > 0.0 || road.member_links > 0;
        Self {
            direction,
            node_fields: fields(&[("members", INTEGER), ("note", TEXT)]),
            edge_fields,
            nodes: Box::new(mapped.view.landmarks.iter().map(node)),
            edges: Box::new(mapped.view.roads.iter().filter(carries).map(edge)),
        }
    }

    fn of_network(mapped: &'a MappedNetwork<'a>, direction: &'static str) -> Self {
        let (network, table) = (mapped.network, NodeTable::new(mapped));
        let ids = Rc::new(SafeIds::new(network, |id| id.contains(|c| stand_in(c).is_some())));
        let field = |(name, kind)| match kind {
            Kind::Text => Field { name, kind: TEXT },
            Kind::Integer => Field { name, kind: INTEGER },
            Kind::Fraction => Field { name, kind: NUMBER },
        };
        let ours = table.columns().into_iter().skip(NodeTable::NAMING_COLUMNS);
        let mut node_fields: Vec<Field> = ours.map(field).collect();
        let theirs = network.columns.iter().map(|column| (column.name.clone(), kind_of(column)));
        add_fields(&mut node_fields, theirs);
        let node_ids = ids.clone();
        let node = move |node: usize| {
            let ours = table.row(node).into_iter().skip(NodeTable::NAMING_COLUMNS).map(value_of);
            Node {
                id: node_ids.get(node).into(),
                label: network.label(node),
                color: mapped
                    .landmark_of(node)
                    .map_or(UNPLACED, |k| &mapped.view.landmarks[k].color),
                disc: mapped.atlas.as_ref().map(|named| dot(named.atlas, node)),
                values: ours
                    .chain(network.columns.iter().map(|column| column.value(node)))
                    .collect(),
            }
        };
        let links = link_rows::rows(network).filter(|(link, _)| {
            [link.source, link.target].iter().all(|&end| mapped.includes(end as usize))
        });
        let edges = links.map(move |(link, values)| Edge {
            ends: [link.source, link.target].map(|end| ids.get(end as usize).into()),
            weight: link.weight,
            values,
        });
        Self {
            direction,
            node_fields,
            edge_fields: link_rows::fields(network),
            nodes: Box::new(mapped.nodes().map(node)),
            edges: Box::new(edges),
        }
    }
}

/// Nodes with no landmark lie in a corner. The plane grows with the network, so that a node has
/// about the same room in any.
fn dot(atlas: &Atlas, node: usize) -> [f64; 3] {
    let [x, y] = atlas.position(node).unwrap_or_default();
    let side = SIDE * (atlas.offsets.len() as f64).sqrt().max(1.0);
    [side * x, side * (1.0 - y), DOT_RADIUS]
}

fn value_of(cell: Cell) -> Option<Value> {
    match cell {
        Cell::Blank => None,
        Cell::Text(text) => Some(Value::Text(text)),
        Cell::Integer(integer) => Some(Value::Number(integer as f64)),
        Cell::Fraction(part) => Some(Value::Number((f64::from(part) * 1e6).round() / 1e6)),
    }
}

fn kind_of(column: &Column) -> &'static str {
    // Readers show only 15 digits of a double, and the digits of one above 2⁵³ are not exact.
    let needs_integers = |numbers: &[f64]| {
        let mut known = numbers.iter().filter(|number| !number.is_nan());
        known.clone().any(|number| number.abs() >= 1e15)
            && known.all(|number| number.fract() == 0.0 && number.abs() <= 2_f64.powi(53))
    };
    match &column.cells {
        Cells::Binary(_) => FLAG,
        Cells::Numeric { numbers, unit: NumberUnit::Plain } if needs_integers(numbers) => INTEGER,
        Cells::Numeric { unit: NumberUnit::Plain, .. } => NUMBER,
        _ => TEXT,
    }
}

/// A name that is taken gets `_` added until it is free.
fn add_fields(fields: &mut Vec<Field>, more: impl Iterator<Item = (String, &'static str)>) {
    let ours = fields.iter().map(|field| field.name.as_str()).chain(RESERVED);
    let mut taken: HashSet<String> = ours.map(str::to_owned).collect();
    for (name, kind) in more {
        let mut name = stand_ins(&name);
        while !taken.insert(name.to_lowercase()) {
            name.push('_');
        }
        fields.push(Field { name, kind });
    }
}

/// The values that are not blank, each with the number of its field.
pub fn present(values: &[Option<Value>]) -> impl Iterator<Item = (usize, &Value)> {
    values.iter().enumerate().filter_map(|(field, value)| Some((field, value.as_ref()?)))
}
