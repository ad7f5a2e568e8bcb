//! Finds the nodes and the links in a JSON file, wherever each tool puts them.

use super::keys::{end_keys, is_named, keys_of_ends, unwrap};
use super::syntax::Json;
use crate::builder::{Builder, Direction};
use crate::error::{Fault, Result};
use crate::formats::tree::Tree;
use crate::source::Source;
use crate::spelling::{among, parse_flag};

const LINK_LISTS: &str = "links edges relationships connections ties arcs";

/// What the walk over a file finds.
pub enum Item {
    /// With its key, where the nodes are an object and not a list.
    Node(Option<String>, Tree),
    Link(Tree),
    /// The start of a list of links, or a record that is plainly one.
    Links,
    Direction(Direction),
}

type Visit<'a> = dyn FnMut(Item) -> Result<()> + 'a;

pub struct Walk<'a> {
    pub source: &'a Source,
    pub end_keys: Vec<[&'a str; 2]>,
    /// Whether the file is records one after another, as JSON Lines is, and not one value.
    pub by_lines: bool,
}

impl<'a> Walk<'a> {
    pub fn new<'b: 'a>(source: &'a Source, builder: &Builder<'b>) -> Result<Self> {
        let (mut json, end_keys) = (Json::open(source, builder)?, end_keys(builder.options));
        // Any fault is reported by the real reading.
        let by_lines = json.value().is_ok_and(|first| {
            let mut lists = first.entries().iter().filter(|entry| entry.1.text().is_none());
            let is_flat_link =
                lists.clone().count() == 0 && keys_of_ends(&first, &end_keys).is_some();
            let is_record = is_named(&first) || !lists.any(|entry| among(&entry.0, LINK_LISTS));
            is_flat_link || (is_record && matches!(json.next_byte(), Ok(Some(_))))
        });
        Ok(Self { source, end_keys, by_lines })
    }

    pub fn run(&self, mut json: Json, visit: &mut Visit) -> Result<()> {
        let mut all = || {
            while json.next_byte()?.is_some() {
                if self.by_lines {
                    self.record(&mut json, visit)
                } else {
                    self.network(&mut json, visit)
                }?;
            }
            Ok(())
        };
        all().map_err(|fault: Fault| fault.at_line(json.text.line()))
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

    /// An item of a list that may hold both nodes and links. There, a node must have an id or a name.
    fn record(&self, json: &mut Json, visit: &mut Visit) -> Result<()> {
        with_value(json, |record| {
            let has_ends = match &record {
                // Lists of plain values are the rows of a table.
                Tree::List(items) => items.iter().any(|item| item.text().is_none()),
                _ => keys_of_ends(&record, &self.end_keys).is_some(),
            };
            has_ends.then(|| visit(Item::Links)).transpose()?;
            let is_node = !has_ends && is_named(unwrap(&record));
            visit(if is_node { Item::Node(None, record) } else { Item::Link(record) })
        })
    }

    /// A list of records, or an object that may hold the network.
    fn network(&self, json: &mut Json, visit: &mut Visit) -> Result<()> {
        json.each(|json, key| match key {
            Some(key) => self.section(json, &key.to_lowercase(), visit),
            None => self.record(json, visit),
        })
    }

    fn section(&self, json: &mut Json, key: &str, visit: &mut Visit) -> Result<()> {
        match (key, json.next_byte()?.unwrap_or_default()) {
            // VOSviewer's are `items`.
            ("nodes" | "vertices", b'[' | b'{') | ("items", b'[') => {
                json.each(|json, id| with_value(json, |node| visit(Item::Node(id, node))))
            }
            (_, b'[' | b'{') if among(key, LINK_LISTS) => {
                visit(Item::Links)?;
                json.each(|json, _| with_value(json, |link| visit(Item::Link(link))))
            }
            ("elements", b'[' | b'{') => {
                visit(Item::Links).and_then(|()| self.network(json, visit))
            }
            ("graph" | "network" | "data" | "result", b'{') => self.network(json, visit),
            ("directed" | "options", _) => with_value(json, |value| {
                // In graphology's mixed graph, a link is directed unless it says otherwise.
                let named = value
                    .text_of("type")
                    .and_then(|it| Direction::named(&it.replace("mixed", "directed")));
                let flag = value.text().filter(|_| key == "directed").and_then(parse_flag);
                named
                    .or(flag.map(Direction::stated))
                    .map_or(Ok(()), |it| visit(Item::Direction(it)))
            }),
            _ => json.skip(),
        }
    }
}

/// Passes the next value to `read`, whose faults are at its first line.
fn with_value(json: &mut Json, read: impl FnOnce(Tree) -> Result<()>) -> Result<()> {
    let line = json.next_byte().map(|_| json.text.line())?;
    read(json.value()?).map_err(|fault| fault.at_line(line))
}
