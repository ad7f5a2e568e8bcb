//! JSON with no list of links: a pandas table, or each node's neighbours under its id.

use foldhash::HashSet;

use super::tree::{Tree, pairs};
use crate::import::builder::{Builder, Direction};
use crate::import::error::Result;
use crate::import::table::{Row, Rows, Style, Table, ends_among};
use crate::network::Link;

struct Frame {
    rows: std::vec::IntoIter<Vec<String>>,
    number: u64,
}

impl Rows for Frame {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        row.start(self.number);
        self.number += 1;
        Ok(self.rows.next().map(|cells| cells.iter().for_each(|cell| row.push(cell))).is_some())
    }
}

/// Tells whether the value has such a form.
pub fn read(name: &str, value: &Tree, builder: &mut Builder) -> Result<bool> {
    if let Some(rows) = by_rows(value).or_else(|| by_columns(value, builder)) {
        let frame = Frame { rows: rows.into_iter(), number: 0 };
        Table::new(name, Box::new(frame), Style::Schema, None)?.read_links(builder)?;
        return Ok(true);
    }
    read_neighbors(value, builder)
}

fn cells(list: &Tree) -> Option<Vec<String>> {
    let Tree::List(items) = list else { return None };
    Some(items.iter().map(Tree::cell).collect())
}

/// pandas's `orient="split"`.
fn by_rows(value: &Tree) -> Option<Vec<Vec<String>>> {
    let Tree::List(rows) = value.get("data")? else { return None };
    [value.get("columns")?].into_iter().chain(rows).map(cells).collect()
}

/// pandas's default, in which each column has its cells by row label, or plain lists of cells.
fn by_columns(value: &Tree, builder: &Builder) -> Option<Vec<Vec<String>>> {
    let names: Vec<&str> = value.keys().collect();
    let given = builder.options.source.as_deref().filter(|source| names.contains(source));
    let first = value.get(given.or(ends_among(&names).map(|ends| ends[0]))?)?;
    let column = |column: &Tree| {
        let labelled = || column.entries().iter().map(|entry| entry.1.cell()).collect();
        column.keys().eq(first.keys()).then(|| cells(column).unwrap_or_else(labelled))
    };
    let length = column(first)?.len();
    let mut rows = vec![Vec::new(); length + 1];
    for (name, cells) in value.entries() {
        let cells = column(cells).filter(|cells| length > 0 && cells.len() == length)?;
        let cells = [name.clone()].into_iter().chain(cells);
        rows.iter_mut().zip(cells).for_each(|(row, cell)| row.push(cell));
    }
    Some(rows)
}

/// Each neighbour, with its link's data if the file has any.
fn neighbors(value: &Tree) -> Option<Vec<(&str, Option<&Tree>)>> {
    match value {
        Tree::List(items) => items.iter().map(|item| Some((item.text()?, None))).collect(),
        Tree::Map(entries) => {
            Some(entries.iter().map(|(id, data)| (id.as_str(), Some(data))).collect())
        }
        _ => None,
    }
}

/// networkx's `to_dict_of_lists` and `to_dict_of_dicts`.
fn read_neighbors(value: &Tree, builder: &mut Builder) -> Result<bool> {
    let lists: Option<Vec<_>> = value.entries().iter().map(|entry| neighbors(&entry.1)).collect();
    let Some(lists) = lists else { return Ok(false) };
    let ids: HashSet<&str> = value.keys().collect();
    let (known, unknown): (Vec<&str>, Vec<&str>) =
        lists.iter().flatten().map(|neighbor| neighbor.0).partition(|id| ids.contains(id));
    if known.len() <= unknown.len() {
        return Ok(false);
    }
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
    builder.link_matrix(links, Direction::Unstated).map(|()| true)
}
