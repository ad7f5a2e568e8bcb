//! Adjacency lists: a node and then its neighbours. Cytoscape's SIF has a relation between them.

use super::delimited::Delimited;
use super::dialect::Sample;
use crate::builder::{Builder, Direction, Marks};
use crate::choices::{Format, Role};
use crate::comments;
use crate::error::{Fault, Result};
use crate::source::Source;
use crate::table::Row;

pub fn read(source: &Source, format: Format, builder: &mut Builder) -> Result<()> {
    let (options, limits) = (builder.options, &builder.limits.for_long_rows());
    let dialect = Sample { source, role: Role::Links, options, limits }.ragged_dialect()?;
    let mut rows = Delimited::new(source.text(options.encoding, limits)?, dialect);
    let mut has_header = options.header == Some(true);
    let (mut row, mut opening, mut direction) = (Row::default(), Vec::new(), None);
    while rows.next(&mut row)? {
        if row.width() == 0 || row.number <= options.skip_rows.unwrap_or(0) {
            continue;
        } else if row.is_comment {
            row.keep_among(&mut opening);
        } else if !std::mem::take(&mut has_header) {
            let stated =
                || comments::direction(opening.iter().map(Row::filled), dialect.delimiter == b' ');
            let direction = *direction.get_or_insert_with(stated);
            read_row(&row, format, direction, builder).map_err(|it| it.at_line(row.number))?;
        }
    }
    Ok(())
}

fn read_row(row: &Row, format: Format, direction: Direction, builder: &mut Builder) -> Result<()> {
    let link_type = if format == Format::Sif { row.cell(1) } else { "" };
    if format == Format::Sif && row.width() == 2 {
        return Err(Fault::unreadable("this relation has no target. Add one, or remove it"));
    } else if row.cell(1).starts_with('{') {
        return Err(Fault::unreadable("a multiline adjacency list is not read. Save an edge list"));
    }
    // As in `ann: bob cy`.
    let source = builder.node(row.cell(0).strip_suffix(':').unwrap_or(row.cell(0)))?;
    let neighbors = row.filled().skip(if format == Format::Sif { 2 } else { 1 });
    let marks = Marks { link_type, ..Marks::default() };
    neighbors.filter(|&cell| cell != ":" && cell != "->").try_for_each(|id| {
        let target = builder.node(id)?;
        builder.marked_link([source, target], 1.0, direction, marks, &[])
    })
}
