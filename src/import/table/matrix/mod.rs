//! A table whose cells are links: from each row's node to each column's.

mod margins;
mod shape;

pub use shape::Shape;

use super::{Style, Table, header, names_a_total, uneven};
use crate::import::builder::{Builder, Direction};
use crate::import::choices::DecimalMark;
use crate::import::columns::{is_missing, is_number};
use crate::import::error::{Fault, Result, quote};
use crate::network::Link;

fn is_entry(cell: &str) -> bool {
    cell.is_empty() || is_number(cell) || is_missing(cell) || tick(cell).is_some()
}

/// Whether there is a link, if an entry says so with a word or a mark.
fn tick(cell: &str) -> Option<bool> {
    let is_any = |words: &[&str]| words.iter().any(|word| cell.eq_ignore_ascii_case(word));
    let is_ticked = is_any(&["true", "yes", "x", "✓"]);
    (is_ticked || is_any(&["false", "no"])).then_some(is_ticked)
}

/// The id of a row or a column that has no label.
fn numbered(shape: &Shape, side: &str, index: usize) -> String {
    format!("{}{}", if shape.square { "" } else { side }, index + 1)
}

/// Takes away all above the entries, and gives the place and the label of each column of them.
fn take_labels(table: &mut Table, shape: &Shape, builder: &mut Builder) -> Vec<(usize, String)> {
    header::drop_titles(table, shape.titles, builder);
    let labels: Vec<String> = match shape.first_label {
        Some(first) => {
            let top = table.header.insert(table.head.pop_front().unwrap_or_default());
            top.cells().take(top.width()).skip(first).map(str::to_owned).collect()
        }
        None => (0..table.width().saturating_sub(shape.first_entry))
            .map(|index| numbered(shape, "column ", index))
            .collect(),
    };
    table.head.drain(..shape.margins.subheadings);
    builder.report.tally(shape.margins.subheadings, table.unit(), |rows| {
        format!("Skipped {rows} between the matrix's labels and its entries.")
    });
    let holds_entries = |(place, _): &(usize, String)| {
        shape.row_labels != Some(*place) && shape.margins.columns.binary_search(place).is_err()
    };
    (shape.first_entry..).zip(labels).filter(holds_entries).collect()
}

/// The place of each column that describes the rows' nodes, and its number in the builder.
fn add_attributes(
    table: &Table,
    shape: &Shape,
    builder: &mut Builder,
) -> Result<Vec<(usize, usize)>> {
    let mut attributes = Vec::new();
    for &place in &shape.margins.columns {
        let heading = table.header.as_ref().map_or("", |top| top.cell(place));
        if heading.is_empty() && (table.counts_rows(place) || table.sample(place).next().is_none())
        {
            continue;
        }
        let name =
            if heading.is_empty() { format!("column_{}", place + 1) } else { heading.into() };
        builder.report.note(format!("Read the matrix's column {} as an attribute.", quote(&name)));
        attributes.push((place, builder.column(&name)?));
    }
    Ok(attributes)
}

/// How the entries are written.
struct Notation {
    mark: DecimalMark,
    /// Beside weights, a tick is a stray word.
    takes_ticks: bool,
}

impl Notation {
    fn of(table: &Table, labels: &[(usize, String)], builder: &mut Builder) -> Self {
        let entries =
            table.head.iter().flat_map(|row| labels.iter().map(|label| row.cell(label.0)));
        let takes_ticks = !entries.clone().any(|cell| is_number(cell) && cell != "0");
        let continental = table.style == Style::Semicolons;
        let given = builder.options.decimal.map(|mark| (mark, None));
        let (mark, doubt) = given.unwrap_or_else(|| DecimalMark::of_column(entries, continental));
        doubt.inspect(|example| builder.report.note(mark.doubt_note("the matrix", example)));
        Self { mark, takes_ticks }
    }

    fn weight(&self, cell: &str, is_diagonal: bool, builder: &mut Builder) -> Result<f64> {
        match tick(cell) {
            _ if cell.is_empty() || is_missing(cell) => Ok(0.0),
            Some(is_ticked) if self.takes_ticks => Ok(u8::from(is_ticked).into()),
            // People cross out the diagonal.
            Some(_) if is_diagonal => Ok(0.0),
            _ => builder.parse_weight(cell, self.mark),
        }
    }
}

pub fn read(table: &mut Table, shape: &Shape, builder: &mut Builder) -> Result<()> {
    let mut labels = take_labels(table, shape, builder);
    let places = labels.iter().map(|label| label.0).chain(shape.row_labels);
    let width =
        places.chain(shape.margins.columns.iter().copied()).max().map_or(0, |last| last + 1);
    if labels.pop_if(|last| shape.row_labels.is_some() && names_a_total(&last.1)).is_some() {
        builder.report.note("Skipped the matrix's column of totals.");
    }
    // Columns that follow the rows go by their places until the rows have given their ids.
    let columns: Vec<u32> = if shape.follows_rows {
        (0..labels.len() as u32).collect()
    } else {
        labels.iter().map(|label| builder.declare(&label.1)).collect::<Result<_>>()?
    };
    let attributes = add_attributes(table, shape, builder)?;
    let notation = Notation::of(table, &labels, builder);

    let (mut cells, mut row_nodes) = (Vec::new(), Vec::new());
    table.for_each(|row| {
        if row.width() > width {
            return Err(uneven(row, width));
        }
        let index = row_nodes.len();
        let label = match (shape.row_labels, labels.get(index)) {
            (Some(place), _) => row.cell(place).to_owned(),
            (_, Some(label)) if shape.square => label.1.clone(),
            (_, None) if shape.square => return Err(not_square(index + 1, columns.len())),
            _ => numbered(shape, "row ", index),
        };
        let is_declared = shape.square && !shape.follows_rows;
        let source = if is_declared { builder.node(&label) } else { builder.declare(&label) }?;
        row_nodes.push(source);
        for &(place, column) in &attributes {
            builder.set(source, column, row.cell(place))?;
        }
        let diagonal = if shape.follows_rows { index as u32 } else { source };
        let entries =
            labels.iter().take_while(|label| label.0 < row.len()).map(|label| row.cell(label.0));
        for (cell, &target) in entries.zip(&columns) {
            let weight = notation.weight(cell, target == diagonal, builder)?;
            cells.extend((weight != 0.0).then_some(Link { source, target, weight }));
        }
        builder.limits.check_links(cells.len().max(row_nodes.len()))
    })?;
    let goes_by_place = shape.follows_rows || (shape.square && shape.row_labels.is_none());
    if goes_by_place && row_nodes.len() != columns.len() {
        return Err(not_square(row_nodes.len(), columns.len()));
    } else if shape.follows_rows {
        cells.iter_mut().for_each(|cell| cell.target = row_nodes[cell.target as usize]);
        builder.report.note("Read the matrix's columns as the nodes of its rows, in their order.");
    }
    if shape.square {
        return builder.link_matrix(cells, Direction::Unstated, "");
    }
    builder.report.note(format!(
        "Read a matrix that links each row to columns such as {}. For an edge list, set \
        `format=csv`.",
        quote(labels.first().map_or("", |label| &label.1))
    ));
    builder.link_cells(cells, Direction::Unstated, "")
}

fn not_square(rows: usize, columns: usize) -> Fault {
    Fault::unreadable(format!(
        "the matrix has {columns} columns and {rows} rows. Make it square, or label its rows"
    ))
}
