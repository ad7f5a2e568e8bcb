//! GEXF, versions 1.0 to 1.3.

use super::declared::{Declared, Values, default_within};
use super::gexf_times::Clock;
use super::xml::{Element, Xml};
use crate::builder::{Builder, Direction, Spell};
use crate::columns::{items, list_cell};
use crate::error::Result;
use crate::source::Source;

pub fn read(source: &Source, builder: &mut Builder) -> Result<()> {
    let mut xml = Xml::open_as("gexf", source.text(builder.options.encoding, builder.limits)?)?;
    let (of_nodes, of_links, clock) = Default::default();
    let mut reader = Gexf { builder, of_nodes, of_links, clock, direction: Direction::Undirected };
    xml.children(|xml, child| reader.element(xml, child))?;
    xml.close()
}

struct Gexf<'a, 'b> {
    builder: &'a mut Builder<'b>,
    of_nodes: Declared,
    of_links: Declared,
    clock: Clock,
    direction: Direction,
}

impl Gexf<'_, '_> {
    fn element(&mut self, xml: &mut Xml, element: &Element) -> Result<()> {
        match element.name.as_str() {
            "graph" | "nodes" | "edges" => {
                if element.name == "graph" {
                    self.clock = Clock::of(element, &mut self.builder.report);
                }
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
        let (id, kind) = (element.require("id")?, element.get("type").unwrap_or_default());
        let default = default_within(xml)?.map(|text| cell(kind, text));
        let declared = if of_links { &mut self.of_links } else { &mut self.of_nodes };
        declared.add([id, element.get("title").unwrap_or(id), kind], default, self.builder.limits)
    }

    fn node(&mut self, xml: &mut Xml, element: &Element) -> Result<()> {
        let node = self.builder.declare(element.require("id")?)?;
        let (values, spells) = self.values(xml, false)?;
        if !spells.is_empty() || !self.clock.spells(element).is_empty() {
            self.builder.report.note("Ignored the nodes' times. Their links show them.");
        }
        let mut values = self.of_nodes.complete(&values);
        if let Some(label) = element.get("label").filter(|_| !self.of_nodes.has("label")) {
            self.builder.set_label(node, label)?;
        }
        values.try_for_each(|(name, value)| self.builder.set_named(node, name, value))
    }

    fn edge(&mut self, xml: &mut Xml, edge: &Element) -> Result<()> {
        let mut end = |name| self.builder.node(edge.require(name)?);
        let ends = [end("source")?, end("target")?];
        let (values, mut spells) = self.values(xml, true)?;
        let direction = edge.get("type").and_then(Direction::named).unwrap_or(self.direction);
        let attributes = edge.attributes().chain(self.of_links.complete(&values));
        let marks = self.builder.marks_among(attributes.clone());
        let mut changes: Vec<_> = spells.extract_if(.., |it| it.weight.is_some()).collect();
        let changes_over_time = !changes.is_empty();
        changes.retain(|it| it.weight != Some(0.0));
        let weight = match changes.last().and_then(|it| it.weight) {
            None if !changes_over_time => self.builder.weight_among(attributes)?,
            last => last.unwrap_or(0.0),
        };
        spells.extend(self.clock.spells(edge));
        let mut spells = if spells.is_empty() { changes } else { spells };
        if self.builder.options.time.is_some() {
            spells.clear();
        } else if !spells.is_empty() {
            self.builder.report.time.get_or_insert_with(|| "spells".into());
        }
        self.builder.marked_link(ends, weight, direction, marks, &spells)
    }

    /// A weight that holds for a time is a spell too.
    fn value(&mut self, element: &Element, of_link: bool, inside: &mut Inside) -> Result<()> {
        let declared = if of_link { &self.of_links } else { &self.of_nodes };
        let id = element.get("id").map_or_else(|| element.require("for"), Ok)?;
        let (name, kind) = declared.describe(element.get("for").unwrap_or(id));
        let value = cell(kind, element.get("value").unwrap_or_default().into());
        let weights = self.builder.options.weight.as_deref().unwrap_or("weight");
        let times = self.clock.spells(element);
        if of_link && name.eq_ignore_ascii_case(weights) && !times.is_empty() {
            let weight = Some(self.builder.weight_among([(name, value.as_str())].into_iter())?);
            inside.1.extend(times.into_iter().map(|spell| Spell { weight, ..spell }));
        }
        inside.0.push(name, value, self.builder.limits)
    }

    /// Reads the inside of a node or an edge, where a node may hold further nodes.
    fn values(&mut self, xml: &mut Xml, of_link: bool) -> Result<Inside> {
        let (mut inside, mut counted, mut bytes) = (Inside::default(), 0, 0);
        let mut read = |this: &mut Self, element: &Element| {
            match element.name.as_str() {
                "attvalue" => this.value(element, of_link, &mut inside)?,
                _ => inside.1.extend(this.clock.spells(element)),
            }
            let fresh = &inside.1[std::mem::replace(&mut counted, inside.1.len())..];
            bytes +=
                fresh.iter().map(|it| size_of::<Spell>() + it.times.concat().len()).sum::<usize>();
            this.builder.limits.check_record(bytes)
        };
        xml.children(|xml, child| match child.name.as_str() {
            "spells" | "slices" | "attvalues" => xml.children(|_, element| read(self, element)),
            // Gephi's own samples leave out the wrapper.
            "attvalue" => read(self, child),
            _ => self.element(xml, child),
        })?;
        if inside.0.keep_last() {
            self.builder.report.note("Where values change over time, kept the last.");
        }
        Ok(inside)
    }
}

type Inside = (Values, Vec<Spell>);

/// A list is `[a, b]` in GEXF 1.3, and parted by any of three marks before that.
fn cell(kind: &str, text: String) -> String {
    if !kind.starts_with("list") {
        return text;
    }
    let separator = ['|', ';'].into_iter().find(|&mark| text.contains(mark)).unwrap_or(',');
    list_cell(items(&text, separator))
}
