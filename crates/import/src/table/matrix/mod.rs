//! A table whose cells are links: from each row's node to each column's.

mod entry;
mod shape;

pub use shape::Shape;

use netland_network::Link;

use super::content::decimals;
use super::nodes::{Attributes, add_columns, describe};
use super::{Table, header, names_a_total, uneven};
use crate::builder::{Builder, Direction};
use crate::columns::is_number;
use crate::error::{Fault, Result, quote};
use crate::spelling::is_missing;
use entry::tick;

pub fn read(table: &mut Table, mut shape: Shape, builder: &mut Builder) -> Result<()> {
    let attributes = take_margins(table, &mut shape, builder)?;
    let width = table.width();
    let (is_square, by_place) = (shape.is_square, shape.goes_by_place);
    let [row_word, column_word] = if is_square { ["", ""] } else { ["row ", "column "] };
    let label = |(&place, number): (&usize, usize)| match &table.header {
        Some(top) => top.cell(place).to_owned(),
        None => format!("{column_word}{number}"),
    };
    let labels: Vec<String> = shape.entries.iter().zip(1..).map(label).collect();
    // Columns that go by place have their numbers until the rows have given their ids.
    let node = |(id, at): (&String, u32)| if by_place { Ok(at) } else { builder.declare(id) };
    let columns: Vec<u32> = labels.iter().zip(0..).map(node).collect::<Result<_>>()?;
    let is_weight = |cell| is_number(cell) && cell != "0";
    // Beside weights, a tick is a stray word.
    let takes_ticks = !shape.entries.iter().any(|&place| table.sample(place).any(is_weight));
    let mark = decimals(table, &shape.entries, "the matrix", builder);

    let (mut cells, mut row_nodes, mut filled_halves) = (Vec::new(), Vec::new(), [false; 2]);
    let mut seen = foldhash::HashSet::default();
    table.for_each(builder, |row, builder| {
        if row.width() > width {
            return Err(uneven(row, width));
        }
        let index = row_nodes.len();
        let source = match (shape.labels, labels.get(index)) {
            (Some(place), _) if is_square && !by_place => builder.node(row.cell(place)),
            (Some(place), _) => builder.declare(row.cell(place)),
            (_, Some(label)) if by_place => builder.declare(label),
            _ => builder.declare(&format!("{row_word}{}", index + 1)),
        }?;
        if let Some(place) = shape.labels.filter(|_| !seen.insert(source)) {
            let problem =
                format!("an earlier row of this matrix is called {}", quote(row.cell(place)));
            return Err(Fault::unreadable(problem + " too. Rename one, or join them"));
        }
        row_nodes.push(source);
        describe(source, row, &attributes, builder)?;
        let diagonal = if by_place { index as u32 } else { source };
        let places = shape.entries.iter().take_while(|&&place| place < row.len());
        for (cell, &target) in places.map(|&place| row.cell(place)).zip(&columns) {
            filled_halves[usize::from(target > diagonal)] |=
                target != diagonal && !cell.is_empty() && !is_missing(cell);
            let weight = match tick(cell) {
                _ if cell.is_empty() || is_missing(cell) => 0.0,
                Some(is_ticked) if takes_ticks => u8::from(is_ticked).into(),
                // People cross out the diagonal.
                Some(_) if target == diagonal => 0.0,
                _ => builder.parse_weight(cell, mark)?,
            };
            cells.extend((weight != 0.0).then_some(Link { source, target, weight }));
        }
        builder.limits.check_links(cells.len().max(row_nodes.len()))
    })?;
    if by_place && row_nodes.len() != columns.len() {
        let problem =
            format!("the matrix has {} columns and {} rows", columns.len(), row_nodes.len());
        return Err(Fault::unreadable(problem + ". Make it square, or label its rows"));
    } else if by_place {
        cells.iter_mut().for_each(|cell| cell.target = row_nodes[cell.target as usize]);
        builder.report.note("Read the matrix's columns as the nodes of its rows, in their order.");
    }
    let mut direction = table.stated_direction();
    if !is_square {
        let first = quote(labels.first().map_or("", String::as_str));
        let guess = format!("Read a matrix that links each row to columns such as {first}");
        builder.report.guess(guess, "format=csv");
        return builder.link_cells(cells, direction, "");
    } else if direction == Direction::Unstated && filled_halves.contains(&false) {
        // People fill in one half of a symmetric matrix, and leave the other blank.
        direction = Direction::Undirected;
        builder.infer_direction(direction, "half of the matrix is blank".into());
    }
    builder.link_matrix(cells, direction, "")
}

/// Takes away all above the entries, and any totals beside them. Gives the columns of attributes.
fn take_margins(table: &mut Table, shape: &mut Shape, builder: &mut Builder) -> Result<Attributes> {
    header::drop_rows(table, shape.titles, "above the table", builder);
    table.header = shape.top.take();
    if builder.options.header == Some(table.header.is_none()) {
        builder.report.note("Ignored `header`, since a matrix's cells show where its labels are.");
    }
    table.head.pop_front_if(|_| table.header.is_some());
    header::drop_rows(table, shape.subheadings, "below the matrix's labels", builder);
    let is_total =
        |place: &mut usize| shape.labels.is_some() && names_a_total(table.heading(*place));
    if shape.entries.pop_if(is_total).is_some() {
        builder.report.note("Skipped the matrix's column of totals.");
    }
    shape.attributes.retain(|&at| !(table.heading(at).is_empty() && table.counts_rows(at)));
    let attributes = add_columns(table, &shape.attributes, builder)?;
    for name in attributes.iter().map(|it| quote(&table.column_name(it.0))) {
        builder.report.note(format!("Read the matrix's column {name} as an attribute."));
    }
    Ok(attributes)
}
