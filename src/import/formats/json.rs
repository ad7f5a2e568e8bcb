//! JSON as networkx, D3, Cytoscape, graphology and vis.js write it, and plain lists of links.
//!
//! Keys come in any order, so the file is read twice: for the nodes, and then for the links.

use super::json_frames;
use super::json_syntax::Json;
use super::tree::{Tree, pairs};
use crate::import::builder::{Builder, Direction};
use crate::import::columns::{clean, is_number, parse_flag};
use crate::import::error::{Fault, Result, quote};
use crate::import::interner::Interner;
use crate::import::source::Source;
use crate::import::table::{ends_among, is_id_key};

const ID_KEYS: [&str; 4] = ["id", "key", "_id", "Id"];
const NAME_KEYS: [&str; 2] = ["name", "label"];
const END_KEYS: [[&str; 2]; 5] =
    [["source", "target"], ["from", "to"], ["Source", "Target"], ["src", "dst"], ["start", "end"]];

/// What the walk over a file finds.
enum Item {
    /// With its key, where the nodes are an object and not a list.
    Node(Option<String>, Tree),
    Link(Tree),
    /// The start of a list of links.
    Links,
    /// A neighbour of the node at this place in the list, as networkx's `adjacency_data` has.
    Neighbor(usize, Tree),
    Direction(Direction),
}

pub fn read(source: &Source, builder: &mut Builder) -> Result<()> {
    let end_keys = match (&builder.options.source, &builder.options.target) {
        (None, None) => END_KEYS.to_vec(),
        (source, target) => {
            vec![[source.as_deref().unwrap_or("source"), target.as_deref().unwrap_or("target")]]
        }
    };
    let mut nodes = Nodes::default();
    let (mut direction, mut has_links) = (Direction::Unstated, false);
    walk(Json::open(source, builder)?, &end_keys, &mut |item| {
        match item {
            Item::Node(key, node) => nodes.add(key, &node, builder)?,
            Item::Direction(stated) => direction = stated,
            _ => has_links = true,
        }
        Ok(())
    })?;
    if !has_links {
        let mut json = Json::open(source, builder)?;
        if let Ok(whole) = json.value()
            && nodes.numbers.is_empty()
            && json.next_byte()?.is_none()
            && json_frames::read(&source.name, &whole, builder)?
        {
            return Ok(());
        }
        return Err(Fault::unreadable(
            "this JSON has no `links`, `edges` or `elements`, and is no list of objects with a \
            `source` and a `target`. Export it in node-link form, or set `source` and `target`",
        ));
    }
    nodes.declare_unnamed(builder)?;
    builder.set_default_direction(direction);
    let last_declared = nodes.numbers.iter().max().copied();
    let mut least_linked = None;

    walk(Json::open(source, builder)?, &end_keys, &mut |item| {
        let (ends, link) = match &item {
            Item::Link(link) => (nodes.ends(link, &end_keys, builder)?, link),
            Item::Neighbor(place, neighbor) => {
                let ends = [nodes.at(*place)?, nodes.find(neighbor, builder)?];
                // An undirected link is listed at both its ends.
                if direction != Direction::Directed && ends[0] > ends[1] {
                    return Ok(());
                }
                (ends, neighbor)
            }
            _ => return Ok(()),
        };
        least_linked = ends.into_iter().chain(least_linked).min();
        let weight = match link {
            Tree::List(items) => match items.get(2) {
                Some(data @ Tree::Map(_)) => builder.weight_among(pairs(&data.attributes(&[]))),
                third => builder.weight_in_place(third.and_then(Tree::text)),
            },
            _ => builder.weight_among(pairs(&link.attributes(&[]))),
        }?;
        let flag = |key| link.text_of(key).and_then(parse_flag);
        let own = flag("directed").or(flag("undirected").map(|undirected| !undirected));
        builder.link(ends, weight, own.map_or(direction, Direction::stated))
    })?;
    // Nodes are numbered as they appear, so those that only links mention come last.
    if last_declared.is_some() && least_linked > last_declared {
        return Err(Fault::unreadable(
            "the nodes and the links share no id. Spell the ids alike, or set `id` to the key of \
        a node that the links use",
        ));
    }
    Ok(())
}

/// Cytoscape keeps all of an element under `data`.
fn unwrap(element: &Tree) -> &Tree {
    let is_wrapped = |data: &&Tree| {
        element.get("id").is_none()
            && element.get("source").is_none()
            && (data.get("id").is_some() || data.get("source").is_some())
    };
    element.get("data").filter(is_wrapped).unwrap_or(element)
}

/// Unless options give the keys, any that a table may have for its ends will do.
fn keys_of_ends<'a>(link: &'a Tree, end_keys: &[[&'a str; 2]]) -> Option<[&'a str; 2]> {
    let usual = end_keys
        .iter()
        .copied()
        .find(|keys| keys.iter().all(|key| unwrap(link).get(key).is_some()));
    usual
        .or_else(|| (end_keys == END_KEYS).then(|| ends_among(&link.keys().collect::<Vec<_>>()))?)
}

fn key_of_id(node: &Tree) -> Option<&str> {
    ID_KEYS
        .into_iter()
        .find(|key| node.get(key).is_some())
        .or_else(|| node.keys().find(|key| is_id_key(key)))
}

type Visit<'a> = dyn FnMut(Item) -> Result<()> + 'a;

/// One value, or one on each line.
fn walk(mut json: Json, end_keys: &[[&str; 2]], visit: &mut Visit) -> Result<()> {
    let mut walker = Walker { end_keys, visit };
    let mut all = || {
        while json.next_byte()?.is_some() {
            walker.network(&mut json)?;
        }
        Ok(())
    };
    all().map_err(|fault: Fault| fault.at_line(json.line()))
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

    fn network(&mut self, json: &mut Json) -> Result<()> {
        let end_keys = self.end_keys;
        if json.next_byte()? == Some(b'[') {
            return json.items(|json| {
                self.visit_value(json, |element| {
                    let is_link = matches!(element, Tree::List(_))
                        || keys_of_ends(&element, end_keys).is_some();
                    let is_faulty_link = unwrap(&element).get("source").is_some()
                        && unwrap(&element).get("id").is_none();
                    if is_link || is_faulty_link {
                        Item::Link(element)
                    } else {
                        Item::Node(None, element)
                    }
                })
            });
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
        if !is_network && keys_of_ends(&scalars, end_keys).is_some() {
            return (self.visit)(Item::Link(scalars));
        }
        let stated = scalars.text_of("directed").and_then(parse_flag).map(Direction::stated);
        stated.map_or(Ok(()), |direction| (self.visit)(Item::Direction(direction)))
    }

    /// Reads the array or object under a key, and tells whether the key is known.
    fn section(&mut self, json: &mut Json, key: &str, bracket: u8) -> Result<bool> {
        match (key.to_lowercase().as_str(), bracket) {
            ("nodes" | "vertices", b'[') => {
                json.items(|json| self.visit_value(json, |node| Item::Node(None, node)))
            }
            ("nodes" | "vertices", _) => {
                json.members(|json, id| self.visit_value(json, |node| Item::Node(Some(id), node)))
            }
            ("links" | "edges" | "relationships", _) => {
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
            ("graph" | "network", b'{') => json.members(|json, key| match json.next_byte()? {
                Some(bracket @ (b'[' | b'{')) => self.section(json, &key, bracket).map(drop),
                _ if key == "directed" => self.visit_value(json, |flag| {
                    Item::Direction(Direction::stated(
                        flag.text().and_then(parse_flag) == Some(true),
                    ))
                }),
                _ => json.skip(),
            }),
            // In graphology's mixed graph, a link is directed unless it says otherwise.
            ("options", _) => match json.value()?.text_of("type") {
                Some("directed" | "mixed") => (self.visit)(Item::Direction(Direction::Directed)),
                _ => Ok(()),
            },
            _ => return json.skip().map(|()| false),
        }
        .map(|()| true)
    }
}

/// The list of nodes, which links refer to by id or, as in D3, by place.
#[derive(Default)]
struct Nodes {
    numbers: Vec<u32>,
    /// Whether a number at the end of a link may be an id.
    has_numeric_ids: bool,
    /// The attributes of nodes that have no id, which wait to see whether their names are unique.
    unnamed: Vec<Vec<(String, String)>>,
    names: Interner,
    /// The names of nodes that have an id too, and for each the node, unless several share it.
    aliases: Interner,
    aliased: Vec<Option<u32>>,
}

impl Nodes {
    fn add(&mut self, key: Option<String>, element: &Tree, builder: &mut Builder) -> Result<()> {
        let node = unwrap(element);
        let id_key = match builder.options.id.as_deref() {
            Some(wanted) if builder.node_table.is_none() => node.get(wanted).map(|_| wanted),
            _ => key_of_id(node),
        };
        let attributes = node.attributes(id_key.as_slice());
        let own_id =
            id_key.and_then(|key| node.get(key)).or(node.text().map(|_| node)).map(id_text);
        let name = NAME_KEYS.iter().find_map(|key| node.text_of(key)).map(clean);
        let Some(id) = key.or(own_id) else {
            name.filter(|name| !name.is_empty()).map(|name| self.names.intern(name));
            self.unnamed.push(attributes);
            return builder.limits.check_nodes(self.unnamed.len());
        };
        if builder.report.id.is_none() {
            builder.report.id = id_key.map(str::to_owned);
        }
        self.has_numeric_ids |= is_number(&id);
        self.declare(&id, &attributes, builder)?;
        if let Some(name) = name.filter(|name| !name.is_empty() && *name != id) {
            match self.aliased.get_mut(self.aliases.intern(name) as usize) {
                Some(shared) => *shared = None,
                None => self.aliased.push(self.numbers.last().copied()),
            }
        }
        Ok(())
    }

    /// The node with this id or, if there is none, with this name.
    fn called(&self, id: &str, builder: &mut Builder) -> Result<u32> {
        match self.aliases.find(clean(id)).filter(|_| !builder.has_node(clean(id))) {
            Some(alias) => self.aliased[alias as usize].ok_or_else(|| {
                Fault::unreadable(format!(
                    "several nodes are called {}. Give this link their ids",
                    quote(id)
                ))
            }),
            None => builder.node(id),
        }
    }

    fn declare(
        &mut self,
        id: &str,
        attributes: &[(String, String)],
        builder: &mut Builder,
    ) -> Result<()> {
        let node = builder.declare(id)?;
        self.numbers.push(node);
        builder.limits.check_nodes(self.numbers.len())?;
        pairs(attributes).try_for_each(|(name, value)| builder.set_named(node, name, value))
    }

    fn declare_unnamed(&mut self, builder: &mut Builder) -> Result<()> {
        let (unnamed, names) = (std::mem::take(&mut self.unnamed), std::mem::take(&mut self.names));
        if !unnamed.is_empty() && !self.numbers.is_empty() {
            return Err(Fault::unreadable(
                "some nodes have an `id` and some have none. Give one to each",
            ));
        }
        let by_name = builder.adopts_labels(names.len(), unnamed.len());
        unnamed.iter().enumerate().try_for_each(|(place, attributes)| {
            let id = if by_name { names.get(place as u32).to_owned() } else { place.to_string() };
            self.declare(&id, attributes, builder)
        })
    }

    fn at(&self, place: usize) -> Result<u32> {
        self.numbers.get(place).copied().ok_or_else(|| {
            let last = self.numbers.len().saturating_sub(1);
            Fault::unreadable(format!(
                "a link names node {place}, and the nodes count from 0 to {last}. Correct it"
            ))
        })
    }

    fn find(&self, end: &Tree, builder: &mut Builder) -> Result<u32> {
        match end {
            // D3 replaces each end with its node.
            Tree::Map(_) => {
                let id = key_of_id(end).into_iter().chain(NAME_KEYS).find_map(|key| end.get(key));
                builder.node(&id.map(id_text).unwrap_or_default())
            }
            Tree::Bare(number) if !self.has_numeric_ids && !self.numbers.is_empty() => {
                match number.parse() {
                    Ok(place) => self.at(place),
                    Err(_) => builder.node(number),
                }
            }
            _ => self.called(&id_text(end), builder),
        }
    }

    fn ends(&self, link: &Tree, end_keys: &[[&str; 2]], builder: &mut Builder) -> Result<[u32; 2]> {
        let keys = keys_of_ends(link, end_keys);
        let ends = match (link, keys) {
            (Tree::List(items), _) => [items.first(), items.get(1)],
            (_, keys) => keys.map_or([None; 2], |keys| keys.map(|key| unwrap(link).get(key))),
        };
        let [Some(source), Some(target)] = ends else {
            let [source, target] = end_keys[0].map(quote);
            return Err(Fault::unreadable(format!(
                "this link lacks {source} or {target}. Add it, or set `source` and `target`"
            )));
        };
        if let Some(keys) = keys.filter(|_| builder.report.source.is_none()) {
            [builder.report.source, builder.report.target] = keys.map(|key| Some(key.to_owned()));
        }
        Ok([self.find(source, builder)?, self.find(target, builder)?])
    }
}

/// networkx writes the node `(0, 1)` of a grid as a list.
fn id_text(id: &Tree) -> String {
    match id {
        Tree::List(items) => {
            format!("({})", items.iter().map(id_text).collect::<Vec<_>>().join(", "))
        }
        _ => id.cell(),
    }
}
