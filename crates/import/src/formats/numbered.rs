//! Nodes that a file knows by their places, as the rows and the columns of a matrix are.

use foldhash::HashSet;
use netland_network::Link;

use crate::builder::{Builder, Direction};
use crate::error::Result;

/// Declares `count` nodes, whose ids are their `labels` if each has its own, or else their numbers.
pub fn declare(
    labels: &[impl AsRef<str>],
    count: usize,
    number: impl Fn(usize) -> String,
    builder: &mut Builder,
) -> Result<Vec<u32>> {
    let label = |place| labels.get(place).map(AsRef::as_ref).filter(|it: &&str| !it.is_empty());
    let distinct: HashSet<&str> = (0..labels.len()).filter_map(label).collect();
    let by_label = builder.adopts_labels(distinct.len(), count);
    let declare = |place| match label(place) {
        Some(label) if by_label => builder.declare(label),
        label => {
            let node = builder.declare(&number(place))?;
            label.map_or(Ok(()), |label| builder.set_label(node, label)).map(|()| node)
        }
    };
    (0..count).map(declare).collect()
}

/// Tells the two sides of a two-mode network apart in a column.
pub fn set_mode(nodes: &[u32], side: usize, builder: &mut Builder) -> Result<()> {
    nodes.iter().try_for_each(|&node| builder.set_named(node, "mode", ["first", "second"][side]))
}

/// Adds the cells of a matrix, whose ends are places among its rows and its columns.
pub fn link(
    mut cells: Vec<Link>,
    [rows, columns]: [&[u32]; 2],
    link_type: &str,
    builder: &mut Builder,
) -> Result<()> {
    for cell in &mut cells {
        (cell.source, cell.target) = (rows[cell.source as usize], columns[cell.target as usize]);
    }
    let add = if rows == columns { Builder::link_matrix } else { Builder::link_cells };
    add(builder, cells, Direction::Unstated, link_type)
}
