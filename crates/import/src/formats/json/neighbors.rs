//! JSON that has each node's neighbours under its id.

use foldhash::HashSet;
use netland_network::Link;

use crate::builder::{Builder, Direction};
use crate::error::Result;
use crate::formats::tree::{Tree, pairs};

/// Each neighbour, with its link's data if the file has any.
type Neighbors<'a> = Vec<(&'a str, Option<&'a Tree>)>;

fn neighbors(value: &Tree) -> Option<Neighbors<'_>> {
    match value {
        Tree::List(items) => items.iter().map(|item| Some((item.text()?, None))).collect(),
        Tree::Map(entries) => Some(entries.iter().map(|it| (&*it.0, Some(&it.1))).collect()),
        _ => None,
    }
}

/// Each key's neighbours, if most of those are keys too.
pub fn lists(value: &Tree) -> Option<Vec<Neighbors<'_>>> {
    let lists =
        value.entries().iter().map(|entry| neighbors(&entry.1)).collect::<Option<Vec<_>>>()?;
    let ids: HashSet<&str> = value.keys().collect();
    let known = lists.iter().flatten().filter(|neighbor| ids.contains(neighbor.0)).count();
    (2 * known > lists.iter().flatten().count()).then_some(lists)
}

/// networkx's `to_dict_of_lists` and `to_dict_of_dicts`. Tells whether the value is either.
pub fn read(value: &Tree, builder: &mut Builder) -> Result<bool> {
    let Some(lists) = lists(value) else { return Ok(false) };
    let sources: Vec<u32> = value.keys().map(|id| builder.declare(id)).collect::<Result<_>>()?;
    let mut links = Vec::new();
    for (source, list) in sources.into_iter().zip(lists) {
        for (id, data) in list {
            let weight = match data {
                Some(data @ Tree::Map(_)) => builder.weight_among(pairs(&data.attributes(&[]))),
                data => builder.weight_in_place(data.and_then(Tree::text)),
            }?;
            links.push(Link { source, target: builder.node(id)?, weight });
        }
    }
    builder.report.note("Read each key as a node, and its value as the node's neighbours.");
    // As in a matrix, an undirected link may be listed at both its ends.
    builder.link_matrix(links, Direction::Unstated, "").map(|()| true)
}
