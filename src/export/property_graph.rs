//! A map, or its whole network, as nodes and edges with typed fields: what GraphML and GEXF share.

use std::borrow::Cow;
use std::collections::HashSet;

use super::Content;
use crate::map::{Landmark, MappedNetwork, Road};
use crate::network::{Cells, Column, NumberUnit, Value};

/// The colour of a node that has no landmark.
const UNPLACED: &str = "#b0b0b0";
/// The side of the unit square, in the units that Gephi draws in.
const SIDE: f64 = 1000.0;
/// Names that the formats or their readers give a meaning, and so no column may have.
const RESERVED: [&str; 10] = ["id", "label", "color", "r", "g", "b", "x", "y", "size", "viz"];

/// Both formats spell these types alike.
const INTEGER: &str = "long";
const NUMBER: &str = "double";
const TEXT: &str = "string";
const FLAG: &str = "boolean";

pub struct Field {
    pub name: String,
    pub kind: &'static str,
}

pub struct Node<'a> {
    pub id: Cow<'a, str>,
    pub label: String,
    pub color: &'a str,
    /// x, y (upwards) and radius.
    pub disc: Option<[f64; 3]>,
    /// Beside the node fields.
    pub values: Vec<Option<Value>>,
}

pub struct Edge<'a> {
    pub ends: [Cow<'a, str>; 2],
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
    pub edges: Box<dyn Iterator<Item = Edge<'a>> + 'a>,
}

fn fields(listed: &[(&str, &'static str)]) -> Vec<Field> {
    listed.iter().map(|&(name, kind)| Field { name: name.into(), kind }).collect()
}

impl<'a> PropertyGraph<'a> {
    pub fn new(mapped: &'a MappedNetwork<'a>, content: Content) -> Self {
        let direction = if mapped.view.directed { "directed" } else { "undirected" };
        match content {
            Content::Map => Self::of_map(mapped, direction),
            Content::Network => Self::of_network(mapped, direction),
        }
    }

    fn of_map(mapped: &'a MappedNetwork<'a>, direction: &'static str) -> Self {
        let node = |mark: &'a Landmark| Node {
            id: mark.index.to_string().into(),
            label: mark.name.clone(),
            color: &mark.color,
            disc: Some([mark.position[0], 1.0 - mark.position[1], mark.radius].map(|at| SIDE * at)),
            values: vec![Some(Value::Number(mark.size as f64)), mark.note.clone().map(Value::Text)],
        };
        let edge = |road: &Road| Edge {
            ends: [road.source, road.target].map(|end| end.to_string().into()),
            weight: road.volume(),
            values: [
                Some(road.links),
                road.lift,
                Some(road.probability),
                Some(road.member_links as f64),
            ]
            .map(|figure| figure.map(Value::Number))
            .into(),
        };
        Self {
            direction,
            node_fields: fields(&[("members", INTEGER), ("note", TEXT)]),
            edge_fields: fields(&[
                ("links", NUMBER),
                ("lift", NUMBER),
                ("probability", NUMBER),
                ("member_links", INTEGER),
            ]),
            nodes: Box::new(mapped.view.landmarks.iter().map(node)),
            edges: Box::new(mapped.view.roads.iter().filter(|road| road.links > 0.0).map(edge)),
        }
    }

    fn of_network(mapped: &'a MappedNetwork<'a>, direction: &'static str) -> Self {
        let network = mapped.network;
        let mut node_fields = fields(&[("landmark", INTEGER), ("landmark_name", TEXT)]);
        let share = |k| Field { name: format!("share_{k}"), kind: NUMBER };
        node_fields.extend((0..mapped.roles()).map(share));
        add_column_fields(&mut node_fields, &network.columns);
        let node = move |node: usize| {
            let location = mapped.location(node);
            let landmark = location.landmark.map(|k| &mapped.view.landmarks[k]);
            let mut values = vec![
                landmark.map(|mark| Value::Number(mark.index as f64)),
                landmark.map(|mark| Value::Text(mark.name.clone())),
            ];
            let short = |&share: &f32| Some(Value::Number((f64::from(share) * 1e6).round() / 1e6));
            values.extend(location.shares.iter().map(short));
            values.extend(network.columns.iter().map(|column| column.value(node)));
            let color = landmark.map_or(UNPLACED, |mark| &mark.color);
            Node {
                id: network.ids.get(node).into(),
                label: network.label(node),
                color,
                disc: None,
                values,
            }
        };
        let edges = network.graph.links().map(|link| Edge {
            ends: [link.source, link.target].map(|end| network.ids.get(end as usize).into()),
            weight: link.weight,
            values: Vec::new(),
        });
        Self {
            direction,
            node_fields,
            edge_fields: Vec::new(),
            nodes: Box::new((0..network.node_count()).map(node)),
            edges: Box::new(edges),
        }
    }
}

/// A column whose name is taken gets `_` added until it is free.
fn add_column_fields(fields: &mut Vec<Field>, columns: &[Column]) {
    let ours = fields.iter().map(|field| field.name.as_str()).chain(RESERVED);
    let mut taken: HashSet<String> = ours.map(str::to_owned).collect();
    for column in columns {
        let mut name = column.name.clone();
        while !taken.insert(name.to_lowercase()) {
            name.push('_');
        }
        let kind = match column.cells {
            Cells::Binary(_) => FLAG,
            Cells::Numeric { unit: NumberUnit::Plain, .. } => NUMBER,
            _ => TEXT,
        };
        fields.push(Field { name, kind });
    }
}

/// The values that are not blank, each with the number of its field.
pub fn present(values: &[Option<Value>]) -> impl Iterator<Item = (usize, &Value)> {
    values.iter().enumerate().filter_map(|(field, value)| Some((field, value.as_ref()?)))
}
