//! GraphML, as networkx, igraph, Gephi, yEd, Cytoscape, Neo4j and graph-tool write it.

use super::declared::{Declared, Values, default_within};
use super::xml::{Element, Xml};
use crate::builder::{Builder, Direction};
use crate::columns::list_cell;
use crate::error::Result;
use crate::source::Source;
use crate::spelling::parse_flag;

pub fn read(source: &Source, builder: &mut Builder) -> Result<()> {
    let mut xml = Xml::open_as("graphml", source.text(builder.options.encoding, builder.limits)?)?;
    let (node_keys, link_keys, hyperedges) = Default::default();
    let (mut reader, mut graphs) = (GraphMl { builder, node_keys, link_keys, hyperedges }, 0);
    xml.children(|xml, child| {
        graphs += usize::from(child.name == "graph");
        if graphs > 1 { Ok(()) } else { reader.element(xml, child, Direction::Unstated) }
    })?;
    let (report, more) = (&mut reader.builder.report, graphs.max(1) - 1);
    report.tally(more, "graph", |graphs| format!("Ignored {graphs} after the first."));
    report.tally(reader.hyperedges, "hyperedge", |edges| format!("Ignored {edges}."));
    xml.close()
}

struct GraphMl<'a, 'b> {
    builder: &'a mut Builder<'b>,
    node_keys: Declared,
    link_keys: Declared,
    hyperedges: usize,
}

impl GraphMl<'_, '_> {
    fn element(&mut self, xml: &mut Xml, element: &Element, direction: Direction) -> Result<()> {
        self.hyperedges += usize::from(element.name == "hyperedge");
        match element.name.as_str() {
            "key" => self.key(xml, element),
            "node" => self.node(xml, element, direction),
            "edge" => self.edge(xml, element, direction),
            "graph" => {
                let own = element.get("edgedefault").and_then(Direction::named);
                self.builder.set_default_direction(own.unwrap_or(direction));
                xml.children(|xml, child| self.element(xml, child, own.unwrap_or(direction)))
            }
            _ => Ok(()),
        }
    }

    fn key(&mut self, xml: &mut Xml, key: &Element) -> Result<()> {
        let (id, kind) = (key.require("id")?, key.get("attr.type").unwrap_or_default());
        let (name, default) = (key.get("attr.name").unwrap_or(id), default_within(xml)?);
        for (domain, keys) in [("node", &mut self.node_keys), ("edge", &mut self.link_keys)] {
            if key.get("for").is_none_or(|it| it == domain || it == "all") {
                keys.add(
                    [id, name, kind],
                    default.clone().map(|it| cell(kind, it)),
                    self.builder.limits,
                )?;
            }
        }
        Ok(())
    }

    fn node(&mut self, xml: &mut Xml, element: &Element, direction: Direction) -> Result<()> {
        let node = self.builder.declare(element.require("id")?)?;
        let (mut values, mut label) = (Values::default(), None);
        xml.children(|xml, child| {
            if child.name != "data" {
                return self.element(xml, child, direction);
            }
            let mut text = String::new();
            xml.walk(Some(&mut text), |xml, child| find_label(xml, child, &mut label))?;
            let (name, kind) = self.node_keys.describe(child.require("key")?);
            values.push(name, cell(kind, text), self.builder.limits)
        })?;
        let mut values = self.node_keys.complete(&values).filter(|it| !it.1.trim().is_empty());
        if let Some(label) = label.filter(|_| values.clone().all(|it| it.0 != "label")) {
            self.builder.set_label(node, &label)?;
        }
        values.try_for_each(|(name, value)| self.builder.set_named(node, name, value))
    }

    fn edge(&mut self, xml: &mut Xml, edge: &Element, direction: Direction) -> Result<()> {
        let mut end = |name| self.builder.node(edge.require(name)?);
        let (ends, mut values) = ([end("source")?, end("target")?], Values::default());
        xml.children(|xml, child| {
            if child.name != "data" {
                return Ok(());
            }
            let (name, kind) = self.link_keys.describe(child.require("key")?);
            values.push(name, cell(kind, xml.text()?), self.builder.limits)
        })?;
        let attributes = self.link_keys.complete(&values).chain(edge.attributes());
        let own = edge.get("directed").and_then(parse_flag).map(Direction::stated);
        self.builder.link_with(ends, own.unwrap_or(direction), attributes)
    }
}

/// yEd keeps a node's caption deep in its drawing.
fn find_label(xml: &mut Xml, element: &Element, label: &mut Option<String>) -> Result<()> {
    if element.name != "NodeLabel" {
        return xml.children(|xml, child| find_label(xml, child, label));
    }
    xml.text().map(|text| *label = label.take().or(Some(text).filter(|it| !it.trim().is_empty())))
}

/// graph-tool has vectors, and writes floats in hexadecimal.
fn cell(kind: &str, text: String) -> String {
    let decimal = |text: &str| {
        let is_float = kind.ends_with("float") || kind.ends_with("double");
        let number = hexadecimal_float(text.trim()).filter(|_| is_float);
        number.map_or_else(|| text.to_owned(), |number| format!("{number:?}"))
    };
    let is_list = kind.starts_with("vector_");
    if is_list { list_cell(text.split(',').map(decimal)) } else { decimal(&text) }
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
