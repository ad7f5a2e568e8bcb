//! GEXF, versions 1.0 to 1.3.

use super::declared::{Attribute, Declared, Values};
use super::xml::{Element, Xml};
use crate::builder::{Builder, Direction, Marks};
use crate::columns::{items, list_cell};
use crate::error::Result;
use crate::source::Source;

pub fn read(source: &Source, builder: &mut Builder) -> Result<()> {
    let mut xml = Xml::open_as("gexf", source, builder)?;
    let (of_nodes, of_links) = Default::default();
    let mut reader = Gexf { builder, of_nodes, of_links, direction: Direction::Undirected };
    xml.children(|xml, child| reader.element(xml, child))?;
    xml.close()
}

struct Gexf<'a, 'b> {
    builder: &'a mut Builder<'b>,
    of_nodes: Declared,
    of_links: Declared,
    direction: Direction,
}

impl Gexf<'_, '_> {
    fn element(&mut self, xml: &mut Xml, element: &Element) -> Result<()> {
        match element.name.as_str() {
            "graph" | "nodes" | "edges" => {
                let default = element.get("defaultedgetype").and_then(Direction::named);
                self.direction = default.unwrap_or(self.direction);
                self.builder.set_default_direction(self.direction);
                xml.children(|xml, child| self.element(xml, child))
            }
            "attributes" => {
                let of_links = element.get("class") == Some("edge");
                xml.children(|xml, child| self.attribute(xml, child, of_links))
            }
            "node" => self.node(xml, element),
            "edge" => self.edge(xml, element),
            _ => Ok(()),
        }
    }

    fn attribute(&mut self, xml: &mut Xml, element: &Element, of_links: bool) -> Result<()> {
        let id = element.require("id")?;
        let name = element.get("title").unwrap_or(id).to_owned();
        let attribute = Attribute::read(xml, name, element.get("type"))?;
        let declared = if of_links { &mut self.of_links } else { &mut self.of_nodes };
        declared.add(id, attribute, cell, self.builder.limits)
    }

    fn node(&mut self, xml: &mut Xml, element: &Element) -> Result<()> {
        let node = self.builder.declare(element.require("id")?)?;
        let (values, spells) = self.values(xml, false)?;
        if !spells.is_empty() || !spells_of(element).is_empty() {
            self.builder
                .report
                .note("Ignored the nodes' times. A node is there while it has links.");
        }
        let mut values = values.with_defaults(&self.of_nodes);
        if let Some(label) = element.get("label").filter(|_| !self.of_nodes.has("label")) {
            self.builder.set_label(node, label)?;
        }
        values.try_for_each(|(name, value)| self.builder.set_named(node, name, value))
    }

    fn edge(&mut self, xml: &mut Xml, edge: &Element) -> Result<()> {
        let ends = [
            self.builder.node(edge.require("source")?)?,
            self.builder.node(edge.require("target")?)?,
        ];
        let (values, spells) = self.values(xml, true)?;
        let direction = edge.get("type").and_then(Direction::named).unwrap_or(self.direction);
        let attributes = edge.attributes().chain(values.with_defaults(&self.of_links));
        let marks = self.builder.marks_among(attributes.clone());
        let weight = self.builder.weight_among(attributes)?;
        let mut spells = spells.into_iter().chain(spells_of(edge)).peekable();
        if spells.peek().is_none() || self.builder.options.time.is_some() {
            return self.builder.marked_link(ends, weight, direction, marks);
        }
        self.builder.report.time.get_or_insert_with(|| "spells".into());
        spells.enumerate().try_for_each(|(index, [start, end])| {
            let marks = Marks { start: &start, end: Some(&end), ..marks };
            match index {
                0 => self.builder.marked_link(ends, weight, direction, marks),
                _ => self.builder.restate(ends, weight, direction, marks),
            }
        })
    }

    fn value(&self, element: &Element, of_link: bool, values: &mut Values) -> Result<()> {
        let declared = if of_link { &self.of_links } else { &self.of_nodes };
        let id = element.get("id").map_or_else(|| element.require("for"), Ok)?;
        let (name, kind) = declared.describe(element.get("for").unwrap_or(id));
        let value = cell(kind, element.get("value").unwrap_or_default().into());
        values.push(name, value, self.builder.limits)
    }

    /// Reads the inside of a node or an edge, where a node may hold further nodes.
    fn values(&mut self, xml: &mut Xml, of_link: bool) -> Result<(Values, Vec<Spell>)> {
        let (mut values, mut spells, mut bytes) = (Values::default(), Vec::new(), 0);
        xml.children(|xml, child| match child.name.as_str() {
            "spells" | "slices" => xml.children(|_, element| {
                for spell in spells_of(element) {
                    bytes += size_of::<Spell>() + spell[0].len() + spell[1].len();
                    spells.push(spell);
                }
                self.builder.limits.check_record(bytes)
            }),
            "attvalues" => xml.children(|_, value| self.value(value, of_link, &mut values)),
            // Gephi's own samples leave out the wrapper.
            "attvalue" => self.value(child, of_link, &mut values),
            _ => self.element(xml, child),
        })?;
        if values.keep_last() {
            self.builder.report.note("Some values change over time. Kept the last of each.");
        }
        Ok((values, spells))
    }
}

/// A start and an end. A blank one is open.
type Spell = [String; 2];

/// Those that an edge or a spell gives in its own attributes.
fn spells_of(element: &Element) -> Vec<Spell> {
    // GEXF 1.3 may list them, as in `<[1, 2]; [4, 5]>`.
    let listed = |name| element.get(name).unwrap_or_default().split(['<', '[', ']', '>', ';']);
    let moments = listed("timestamps").flat_map(|list| list.split(','));
    let moments = moments.chain(element.get("timestamp")).map(|moment| (moment, moment));
    let spans = listed("intervals").filter_map(|span| span.split_once(','));
    let [start, end] = [["start", "startopen"], ["end", "endopen"]]
        .map(|names| names.into_iter().find_map(|name| element.get(name)).unwrap_or_default());
    let all = moments.chain(spans).chain([(start, end)]);
    let all = all.map(|(start, end)| [start, end].map(|time| time.trim().to_owned()));
    all.filter(|spell| spell.iter().any(|time| !time.is_empty())).collect()
}

/// A list is `[a, b]` in GEXF 1.3, and parted by any of three marks before that.
fn cell(kind: &str, text: String) -> String {
    if !kind.starts_with("list") {
        return text;
    }
    let separator = ['|', ';'].into_iter().find(|&mark| text.contains(mark)).unwrap_or(',');
    list_cell(items(&text, separator))
}
