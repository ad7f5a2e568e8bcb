//! The nodes of a JSON file, and the ways in which its links refer to them.

use foldhash::{HashMap, HashSet};

use super::keys::{NAME_KEYS, key_of_id, keys_of_ends, unwrap};
use crate::builder::Builder;
use crate::columns::is_number;
use crate::error::{Fault, Result, quote};
use crate::formats::tree::{Tree, pairs};
use crate::spelling::clean;

/// The list of nodes, which links refer to by id or, as in D3, by place.
#[derive(Default)]
pub struct Nodes {
    pub numbers: Vec<u32>,
    /// Whether a number at the end of a link may be an id.
    has_numeric_ids: bool,
    /// The attributes of nodes that have no id, which wait to see whether their names are unique.
    unnamed: Vec<Vec<(String, String)>>,
    names: Vec<String>,
    /// The node that has each name beside its id, unless several do.
    aliases: HashMap<String, Option<u32>>,
}

impl Nodes {
    pub fn add(&mut self, key: Option<String>, node: &Tree, builder: &mut Builder) -> Result<()> {
        let node = unwrap(node);
        let id_key = match builder.options.id.as_deref() {
            Some(wanted) if builder.node_table.is_none() => node.get(wanted).map(|_| wanted),
            _ => key_of_id(node),
        };
        let attributes = node.attributes(id_key.as_slice());
        let own_id = id_key.and_then(|key| node.get(key)).or(node.text().map(|_| node));
        let name = NAME_KEYS.iter().find_map(|key| node.text_of(key)).map_or("", clean);
        let Some(id) = key.or(own_id.map(id_text)) else {
            self.names.push(name.to_owned());
            self.unnamed.push(attributes);
            return builder.limits.check_nodes(self.unnamed.len());
        };
        builder.report.id = builder.report.id.take().or_else(|| id_key.map(str::to_owned));
        self.has_numeric_ids |= is_number(&id);
        let node = builder.declare(&id)?;
        self.numbers.push(node);
        self.aliases.entry(name.to_owned()).and_modify(|it| *it = None).or_insert(Some(node));
        builder.limits.check_nodes(self.numbers.len())?;
        pairs(&attributes).try_for_each(|(name, value)| builder.set_named(node, name, value))
    }

    pub fn declare_unnamed(&mut self, builder: &mut Builder) -> Result<()> {
        if !self.unnamed.is_empty() && !self.numbers.is_empty() {
            return Err(Fault::unreadable("only some nodes have an `id`. Give one to each"));
        }
        let distinct: HashSet<_> = self.names.iter().filter(|name| !name.is_empty()).collect();
        let by_name = builder.adopts_labels(distinct.len(), self.names.len());
        for (place, attributes) in self.unnamed.drain(..).enumerate() {
            let number = place.to_string();
            let node = builder.declare(if by_name { &self.names[place] } else { &number })?;
            self.numbers.push(node);
            pairs(&attributes)
                .try_for_each(|(name, value)| builder.set_named(node, name, value))?;
        }
        Ok(())
    }

    fn at(&self, place: usize) -> Result<u32> {
        self.numbers.get(place).copied().ok_or_else(|| {
            let problem = format!("a link names node {place} of {}, from 0", self.numbers.len());
            Fault::unreadable(problem + ". Correct it")
        })
    }

    fn find(&self, end: &Tree, builder: &mut Builder) -> Result<u32> {
        // D3 replaces each end with its node.
        let inner = key_of_id(end).into_iter().chain(NAME_KEYS).find_map(|key| end.get(key));
        let id = id_text(inner.unwrap_or(end));
        let is_place =
            matches!(end, Tree::Bare(_)) && !self.has_numeric_ids && !self.numbers.is_empty();
        match (
            id.parse(),
            self.aliases.get(&id).filter(|_| !id.is_empty() && !builder.has_node(&id)),
        ) {
            (Ok(place), _) if is_place => self.at(place),
            (_, Some(&named)) => named.ok_or_else(|| {
                Fault::unreadable(format!("several nodes are called {}. Give the id", quote(&id)))
            }),
            _ => builder.node(&id),
        }
    }

    pub fn ends(
        &self,
        link: &Tree,
        usual: &[[&str; 2]],
        builder: &mut Builder,
    ) -> Result<[u32; 2]> {
        let keys = keys_of_ends(link, usual);
        let ends = match link {
            // The third and the fourth may be a multigraph's key, and a weight or attributes.
            Tree::List(items) if items.len() > 4 => {
                return Err(Fault::unreadable(
                    "this is too long for a link. Give [source, target]",
                ));
            }
            Tree::List(items) => [items.first(), items.get(1)],
            _ => keys.map_or([None; 2], |keys| keys.map(|key| unwrap(link).get(key))),
        };
        let [Some(source), Some(target)] = ends else {
            let problem = format!("this link lacks {}", usual[0].map(quote).join(" or "));
            return Err(Fault::unreadable(problem + ". Add it, or set `source` and `target`"));
        };
        if let Some(keys) = keys.filter(|_| builder.report.source.is_none()) {
            [builder.report.source, builder.report.target] = keys.map(|key| Some(key.to_owned()));
        }
        Ok([self.find(source, builder)?, self.find(target, builder)?])
    }
}

/// networkx writes the node `(0, 1)` of a grid as a list.
fn id_text(id: &Tree) -> String {
    let Tree::List(items) = id else { return id.cell() };
    format!("({})", items.iter().map(id_text).collect::<Vec<_>>().join(", "))
}
