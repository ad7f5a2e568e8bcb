//! JSON as networkx, D3, Cytoscape, graphology and vis.js write it, and plain lists of links.
//!
//! Keys come in any order, so the file is read twice: for the nodes, and then for the links.

mod keys;
mod neighbors;
mod neo4j;
mod nodes;
mod rows;
mod syntax;
mod walk;

use super::tree::{Tree, pairs};
use crate::builder::{Builder, Direction};
use crate::choices::Role;
use crate::error::{Fault, Result};
use crate::source::Source;
use crate::spelling::parse_flag;
use crate::table::Table;
use nodes::Nodes;
use syntax::Json;
use walk::{Item, Walk};

/// For a file that is no network by itself.
pub fn table(source: &Source, role: Role, builder: &Builder) -> Result<Table> {
    let walk = Walk::new(source, builder)?;
    if walk.finds_links(builder)? {
        return Err(Fault::unreadable("this JSON holds links. Upload it as the network"));
    }
    rows::table(&walk, role, builder)?.ok_or_else(|| {
        Fault::unreadable(
            "this JSON is no table. Give a list of objects, as `orient=\"records\"` does",
        )
    })
}

pub fn read(source: &Source, builder: &mut Builder) -> Result<()> {
    let walk = Walk::new(source, builder)?;
    if neo4j::read(source, builder)? {
        Ok(())
    } else if walk.finds_links(builder)? {
        read_network(source, &walk, builder)
    } else if let Some(table) = rows::table(&walk, Role::Links, builder)? {
        table.read_links(builder).map(drop)
    } else if neighbors::read(&Json::open(source, builder)?.value()?, builder)? {
        Ok(())
    } else {
        Err(Fault::unreadable(
            "this JSON has no `links`, `edges` or `elements`, and is no list of objects with a \
            `source` and a `target`. Export it in node-link form or as records, or set `source` and `target`",
        ))
    }
}

fn read_network(source: &Source, walk: &Walk, builder: &mut Builder) -> Result<()> {
    let (mut nodes, mut direction) = (Nodes::default(), Direction::Unstated);
    walk.run(Json::open(source, builder)?, &mut |item| {
        match item {
            Item::Node(key, node) => nodes.add(key, &node, builder)?,
            Item::Direction(stated) => direction = stated,
            _ => {}
        }
        Ok(())
    })?;
    nodes.declare_unnamed(builder)?;
    builder.set_default_direction(direction);
    let last_declared = nodes.numbers.iter().max().copied();
    let mut least_linked = None;

    walk.run(Json::open(source, builder)?, &mut |item| {
        let Item::Link(link) = &item else { return Ok(()) };
        let ends = nodes.ends(link, &walk.end_keys, builder)?;
        least_linked = ends.into_iter().chain(least_linked).min();
        let flag = |key| link.text_of(key).and_then(parse_flag);
        let own = flag("directed").or(flag("undirected").map(|undirected| !undirected));
        // As Kumu says it.
        let named = link.text_of("direction").and_then(Direction::named);
        if named == Some(Direction::Directed) && flag("reversed") == Some(true) {
            builder.report.note("Some links say `reversed`. Read each as it is written.");
        }
        let direction = own.map(Direction::stated).or(named).unwrap_or(direction);
        let rest =
            if let Tree::List(items) = link { &items[2..] } else { std::slice::from_ref(link) };
        match rest.iter().rfind(|item| matches!(item, Tree::Map(_))) {
            Some(data) => builder.link_with(ends, direction, pairs(&data.attributes(&[]))),
            None => {
                let weight = builder.weight_in_place(rest.first().and_then(Tree::text))?;
                builder.link(ends, weight, direction)
            }
        }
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
