//! The nodes of a JSON file, and the ways in which its links refer to them.

use super::keys::{NAME_KEYS, key_of_id, keys_of_ends, unwrap};
use crate::builder::Builder;
use crate::columns::{clean, is_number};
use crate::error::{Fault, Result, quote};
use crate::formats::tree::{Tree, pairs};
use crate::interner::Interner;

/// The list of nodes, which links refer to by id or, as in D3, by place.
#[derive(Default)]
pub struct Nodes {
    pub numbers: Vec<u32>,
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
    pub fn add(
        &mut self,
        key: Option<String>,
        element: &Tree,
        builder: &mut Builder,
    ) -> Result<()> {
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

    pub fn declare_unnamed(&mut self, builder: &mut Builder) -> Result<()> {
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

    pub fn at(&self, place: usize) -> Result<u32> {
        self.numbers.get(place).copied().ok_or_else(|| {
            let last = self.numbers.len().saturating_sub(1);
            Fault::unreadable(format!(
                "a link names node {place}, and the nodes count from 0 to {last}. Correct it"
            ))
        })
    }

    pub fn find(&self, end: &Tree, builder: &mut Builder) -> Result<u32> {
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

    pub fn ends(
        &self,
        link: &Tree,
        end_keys: &[[&str; 2]],
        builder: &mut Builder,
    ) -> Result<[u32; 2]> {
        let keys = keys_of_ends(link, end_keys);
        let ends = match (link, keys) {
            // The third and the fourth may be a multigraph's key, and a weight or attributes.
            (Tree::List(items), _) if items.len() > 4 => {
                return Err(Fault::unreadable(
                    "this list is too long for a link. Give each link as [source, target]",
                ));
            }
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
