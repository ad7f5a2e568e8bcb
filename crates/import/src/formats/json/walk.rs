//! Finds the nodes and the links in a JSON file, wherever each tool puts them.

use super::keys::{end_keys, is_named, keys_of_ends, unwrap};
use super::syntax::Json;
use crate::builder::{Builder, Direction};
use crate::columns::{among, parse_flag};
use crate::error::{Fault, Result};
use crate::formats::tree::Tree;
use crate::source::Source;

const LINK_LISTS: &str = "links edges relationships connections ties arcs";

/// What the walk over a file finds.
pub enum Item {
    /// With its key, where the nodes are an object and not a list.
    Node(Option<String>, Tree),
    Link(Tree),
    /// The start of a list of links, or a record that is plainly one.
    Links,
    /// A neighbour of the node at this place in the list, as networkx's `adjacency_data` has.
    Neighbor(usize, Tree),
    Direction(Direction),
}

type Visit<'a> = dyn FnMut(Item) -> Result<()> + 'a;

/// Whether the file is records one after another, as JSON Lines is, and not one value.
fn has_a_record_per_line(source: &Source, builder: &Builder) -> Result<bool> {
    let mut json = Json::open(source, builder)?;
    // Any fault is reported by the real reading.
    let lists_links =
        |(key, value): &(String, Tree)| among(key, LINK_LISTS) && value.text().is_none();
    let is_record = json
        .value()
        .is_ok_and(|first| is_named(&first) || !first.entries().iter().any(lists_links));
    Ok(is_record && matches!(json.next_byte(), Ok(Some(_))))
}

pub struct Walk<'a> {
    source: &'a Source,
    pub end_keys: Vec<[&'a str; 2]>,
    pub by_lines: bool,
}

impl<'a> Walk<'a> {
    pub fn new<'b: 'a>(source: &'a Source, builder: &Builder<'b>) -> Result<Self> {
        let by_lines = has_a_record_per_line(source, builder)?;
        Ok(Self { source, end_keys: end_keys(builder.options), by_lines })
    }

    pub fn run(&self, mut json: Json, visit: &mut Visit) -> Result<()> {
        let mut walker = Walker { end_keys: &self.end_keys, visit };
        let mut all = || {
            while json.next_byte()?.is_some() {
                if self.by_lines { walker.record(&mut json) } else { walker.network(&mut json) }?;
            }
            Ok(())
        };
        all().map_err(|fault: Fault| fault.at_line(json.line()))
    }

    /// Reads no further than the first link.
    pub fn finds_links(&self, builder: &Builder) -> Result<bool> {
        let mut found = false;
        let outcome = self.run(Json::open(self.source, builder)?, &mut |item| {
            found = matches!(item, Item::Links);
            if found { Err(Fault::unreadable("the search is over")) } else { Ok(()) }
        });
        if found { Ok(true) } else { outcome.map(|()| false) }
    }
}

struct Walker<'a, 'v> {
    end_keys: &'a [[&'a str; 2]],
    visit: &'a mut Visit<'v>,
}

impl Walker<'_, '_> {
    fn visit_value(&mut self, json: &mut Json, item: impl FnOnce(Tree) -> Item) -> Result<()> {
        json.next_byte()?;
        let line = json.line();
        (self.visit)(item(json.value()?)).map_err(|fault| fault.at_line(line))
    }

    /// An item of a list that may hold both nodes and links. There, a node must have an id or a name.
    fn record(&mut self, json: &mut Json) -> Result<()> {
        json.next_byte()?;
        let (line, record) = (json.line(), json.value()?);
        let has_ends = match &record {
            // Lists of plain values are the rows of a table.
            Tree::List(items) => items.iter().any(|item| item.text().is_none()),
            _ => keys_of_ends(&record, self.end_keys).is_some(),
        };
        if has_ends {
            (self.visit)(Item::Links)?;
        }
        let is_node = !has_ends && is_named(unwrap(&record));
        let item = if is_node { Item::Node(None, record) } else { Item::Link(record) };
        (self.visit)(item).map_err(|fault| fault.at_line(line))
    }

    fn network(&mut self, json: &mut Json) -> Result<()> {
        if json.next_byte()? == Some(b'[') {
            return json.items(|json| self.record(json));
        }
        let (mut scalars, mut bytes, mut is_network) = (Vec::new(), 0, false);
        json.members(|json, key| match json.next_byte()? {
            Some(bracket @ (b'[' | b'{')) => {
                self.section(json, &key, bracket).map(|known| is_network |= known)
            }
            _ => {
                bytes += key.len();
                json.measured_value(&mut bytes).map(|value| scalars.push((key, value)))
            }
        })?;
        let scalars = Tree::Map(scalars);
        if !is_network && keys_of_ends(&scalars, self.end_keys).is_some() {
            (self.visit)(Item::Links)?;
            return (self.visit)(Item::Link(scalars));
        }
        let stated = scalars.text_of("directed").and_then(parse_flag).map(Direction::stated);
        stated.map_or(Ok(()), |direction| (self.visit)(Item::Direction(direction)))
    }

    /// Reads an object that may hold the network, and tells whether any of its keys is known.
    fn wrapper(&mut self, json: &mut Json) -> Result<bool> {
        let mut is_known = false;
        json.members(|json, key| match json.next_byte()? {
            Some(bracket @ (b'[' | b'{')) => {
                self.section(json, &key, bracket).map(|known| is_known |= known)
            }
            _ if key == "directed" => self.visit_value(json, |flag| {
                Item::Direction(Direction::stated(flag.text().and_then(parse_flag) == Some(true)))
            }),
            _ => json.skip(),
        })?;
        Ok(is_known)
    }

    /// Reads the array or object under a key, and tells whether the key is known.
    fn section(&mut self, json: &mut Json, key: &str, bracket: u8) -> Result<bool> {
        match (key.to_lowercase().as_str(), bracket) {
            // VOSviewer's are `items`.
            ("nodes" | "vertices" | "items", b'[') => {
                json.items(|json| self.visit_value(json, |node| Item::Node(None, node)))
            }
            ("nodes" | "vertices", _) => {
                json.members(|json, id| self.visit_value(json, |node| Item::Node(Some(id), node)))
            }
            (key, _) if among(key, LINK_LISTS) => {
                (self.visit)(Item::Links)?;
                match bracket {
                    b'[' => json.items(|json| self.visit_value(json, Item::Link)),
                    _ => json.members(|json, _| self.visit_value(json, Item::Link)),
                }
            }
            ("adjacency", b'[') => {
                (self.visit)(Item::Links)?;
                let mut places = 0..;
                json.items(|json| {
                    let place = places.next().unwrap_or_default();
                    json.items(|json| self.visit_value(json, |node| Item::Neighbor(place, node)))
                })
            }
            ("elements", _) => (self.visit)(Item::Links).and_then(|()| self.network(json)),
            ("graph" | "network" | "data" | "result", b'{') => return self.wrapper(json),
            // In graphology's mixed graph, a link is directed unless it says otherwise.
            ("options", _) => match json.value()?.text_of("type") {
                Some("directed" | "mixed") => (self.visit)(Item::Direction(Direction::Directed)),
                Some("undirected") => (self.visit)(Item::Direction(Direction::Undirected)),
                _ => Ok(()),
            },
            _ => return json.skip().map(|()| false),
        }
        .map(|()| true)
    }
}
