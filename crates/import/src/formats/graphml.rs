//! GraphML, as networkx, igraph, Gephi, yEd, Cytoscape, Neo4j and graph-tool write it.

use super::declared::{Attribute, Declared, Values};
use super::xml::{Element, Xml};
use crate::builder::{Builder, Direction};
use crate::columns::{list_cell, parse_flag};
use crate::error::Result;
use crate::source::Source;

pub fn read(source: &Source, builder: &mut Builder) -> Result<()> {
    let mut xml = Xml::open_as("graphml", source, builder)?;
    let mut reader = GraphMl {
        builder,
        node_keys: Declared::default(),
        link_keys: Declared::default(),
        hyperedges: 0,
    };
    let mut graphs = 0_usize;
    xml.children(|xml, child| match child.name.as_str() {
        "key" => reader.key(xml, child),
        "graph" => {
            graphs += 1;
            if graphs == 1 { reader.graph(xml, child, Direction::Unstated) } else { Ok(()) }
        }
        _ => Ok(()),
    })?;
    xml.close()?;
    let report = &mut reader.builder.report;
    report.tally(graphs.saturating_sub(1), "graph", |graphs| {
        format!("Ignored {graphs} after the first.")
    });
    report.tally(reader.hyperedges, "hyperedge", |edges| format!("Ignored {edges}."));
    Ok(())
}

struct GraphMl<'a, 'b> {
    builder: &'a mut Builder<'b>,
    node_keys: Declared,
    link_keys: Declared,
    hyperedges: usize,
}

impl GraphMl<'_, '_> {
    fn key(&mut self, xml: &mut Xml, key: &Element) -> Result<()> {
        let id = key.require("id")?;
        let name = key.get("attr.name").unwrap_or(id).to_owned();
        let attribute = Attribute::read(xml, name, key.get("attr.type"))?;
        let domain = key.get("for").unwrap_or("all");
        for (wanted, keys) in [("node", &mut self.node_keys), ("edge", &mut self.link_keys)] {
            if domain == wanted || domain == "all" {
                keys.add(id, attribute.clone(), cell, self.builder.limits)?;
            }
        }
        Ok(())
    }

    fn graph(&mut self, xml: &mut Xml, graph: &Element, outer: Direction) -> Result<()> {
        let direction = graph.get("edgedefault").and_then(Direction::named).unwrap_or(outer);
        self.builder.set_default_direction(direction);
        xml.children(|xml, child| match child.name.as_str() {
            "key" => self.key(xml, child),
            "node" => self.node(xml, child, direction),
            "edge" => self.edge(xml, child, direction),
            name => {
                self.hyperedges += usize::from(name == "hyperedge");
                Ok(())
            }
        })
    }

    fn node(&mut self, xml: &mut Xml, element: &Element, direction: Direction) -> Result<()> {
        let node = self.builder.declare(element.require("id")?)?;
        let mut values = Values::default();
        let mut drawn_label = None;
        xml.children(|xml, child| match child.name.as_str() {
            "graph" => self.graph(xml, child, direction),
            "data" => {
                let text =
                    xml.text_and_children(|xml, child| find_label(xml, child, &mut drawn_label))?;
                let (name, kind) = self.node_keys.describe(child.require("key")?);
                values.push(name, cell(kind, text), self.builder.limits)
            }
            _ => Ok(()),
        })?;
        let mut values =
            values.with_defaults(&self.node_keys).filter(|(_, value)| !value.trim().is_empty());
        if let Some(label) = drawn_label.filter(|_| values.clone().all(|(name, _)| name != "label"))
        {
            self.builder.set_label(node, &label)?;
        }
        values.try_for_each(|(name, value)| self.builder.set_named(node, name, value))
    }

    fn edge(&mut self, xml: &mut Xml, edge: &Element, direction: Direction) -> Result<()> {
        let ends = [
            self.builder.node(edge.require("source")?)?,
            self.builder.node(edge.require("target")?)?,
        ];
        let mut values = Values::default();
        xml.children(|xml, child| {
            if child.name != "data" {
                return Ok(());
            }
            let (name, kind) = self.link_keys.describe(child.require("key")?);
            values.push(name, cell(kind, xml.text()?), self.builder.limits)
        })?;
        let attributes = values.with_defaults(&self.link_keys).chain(edge.attributes());
        let own = edge.get("directed").and_then(parse_flag).map(Direction::stated);
        self.builder.link_with(ends, own.unwrap_or(direction), attributes)
    }
}

/// yEd keeps a node's caption deep in its drawing.
fn find_label(xml: &mut Xml, element: &Element, label: &mut Option<String>) -> Result<()> {
    if element.name != "NodeLabel" {
        return xml.children(|xml, child| find_label(xml, child, label));
    }
    let text = xml.text()?;
    if label.is_none() && !text.trim().is_empty() {
        *label = Some(text);
    }
    Ok(())
}

/// graph-tool has vectors, and writes floats in hexadecimal.
fn cell(kind: &str, text: String) -> String {
    let decimal = |text: &str| {
        let is_float = kind.ends_with("float") || kind.ends_with("double");
        let number = hexadecimal_float(text.trim()).filter(|_| is_float);
        number.map_or_else(|| text.to_owned(), |number| format!("{number:?}"))
    };
    if kind.starts_with("vector_") {
        list_cell(text.split(',').map(decimal))
    } else {
        decimal(&text)
    }
}

/// `-0x1.8p+1` is -3.
fn hexadecimal_float(text: &str) -> Option<f64> {
    let (sign, text) = text.strip_prefix('-').map_or((1.0, text), |rest| (-1.0, rest));
    let (digits, exponent) = text.strip_prefix("0x")?.split_once('p')?;
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let mantissa = u128::from_str_radix(&format!("{whole}{fraction}"), 16).ok()? as f64;
    let scaled = mantissa / 16_f64.powi(fraction.len() as i32);
    Some(sign * scaled * 2_f64.powi(exponent.parse().ok()?))
}
