//! A table whose cells are links: from each row's node to each column's.

use foldhash::HashSet;

use super::{Role, Row, Table, header, more_than, names, names_a_total, uneven};
use crate::import::ImportOptions;
use crate::import::builder::{Builder, Direction};
use crate::import::columns::{DecimalMark, is_missing, is_number};
use crate::import::error::{Fault, Result, quote};
use crate::import::formats::Format;
use crate::network::Link;

/// An edge list is hardly ever wider.
const WIDEST_EDGE_LIST: usize = 6;

#[derive(Clone, Copy)]
pub struct Shape {
    /// Whether rows and columns are the same nodes, and not two kinds such as people and events.
    pub square: bool,
    titles: usize,
    /// The blank columns on the left.
    indent: usize,
    /// The place of the first column's label in the top row, if that holds labels.
    first_label: Option<usize>,
    has_row_labels: bool,
    /// Whether the columns have the rows' labels, in order, as R respells them.
    is_respelled: bool,
}

fn is_entry(cell: &str) -> bool {
    cell.is_empty() || is_number(cell) || is_missing(cell) || tick(cell).is_some()
}

/// Whether there is a link, if an entry says so with a word or a mark.
fn tick(cell: &str) -> Option<bool> {
    let is_any = |words: &[&str]| words.iter().any(|word| cell.eq_ignore_ascii_case(word));
    let is_ticked = is_any(&["true", "yes", "x", "✓"]);
    (is_ticked || is_any(&["false", "no"])).then_some(is_ticked)
}

/// What R's `make.names` makes of a label: `X101` of `101`, and `Ann.A` of `Ann A`.
fn r_name(label: &str) -> String {
    let prefix = if label.starts_with(|first: char| first.is_alphabetic() || first == '.') {
        ""
    } else {
        "X"
    };
    prefix.to_owned()
        + &label.replace(|letter: char| !letter.is_alphanumeric() && letter != '_', ".")
}

impl Shape {
    /// `None` if the table is no matrix.
    pub fn of(table: &Table, options: &ImportOptions) -> Option<Self> {
        let is_given = options.format == Some(Format::Matrix);
        let header = header::named_row(table, Role::Links, options);
        let is_list = options.format == Some(Format::Csv) || options.source.is_some();
        if !is_given && (is_list || table.head.iter().take(2).any(|row| names::ends(row).is_some()))
        {
            return None;
        }
        // `V1` and `V2` may head either.
        Self::of_cells(table, is_given).filter(|shape| shape.square || is_given || header.is_none())
    }

    fn of_cells(table: &Table, is_given: bool) -> Option<Self> {
        let titles = header::title_count(table);
        let rows: Vec<&Row> = table.head.iter().skip(titles).collect();
        let indent =
            rows.iter().filter_map(|row| row.cells().position(|cell| !cell.is_empty())).min()?;
        let (top, body) = rows.split_first()?;
        let width = rows.iter().map(|row| row.width()).max()? - indent;
        let shape = |square, first_label, has_row_labels| Self {
            square,
            titles,
            indent,
            first_label,
            has_row_labels,
            is_respelled: false,
        };
        let entries = |skip| body.iter().flat_map(move |row| row.cells().skip(indent + skip));
        // A stray word is a fault of the matrix, which reading it reports.
        if !is_given && !more_than(0.8, entries(1), is_entry) {
            return None;
        }
        // The head may end before the matrix does.
        let has_rows =
            |count: usize, side: usize| count == side || (count < side && table.has_more);

        // R leaves out the corner.
        let first_label = indent + usize::from(top.width() == indent + width);
        let labels: HashSet<&str> =
            top.cells().skip(first_label).filter(|cell| !cell.is_empty()).collect();
        let row_labels: HashSet<&str> = body.iter().map(|row| row.cell(indent)).collect();
        let has_corner = first_label == indent || !is_number(top.cell(indent));
        let are_distinct = labels.len() == width - 1 && row_labels.len() == body.len();
        let mostly_shared = 2 * row_labels.intersection(&labels).count() > row_labels.len();
        let pairs = || body.iter().map(|row| row.cell(indent)).zip(top.cells().skip(first_label));
        if are_distinct
            && labels.len() > 1
            && has_rows(body.len(), labels.len())
            && pairs().all(|(row, column)| r_name(row) == column)
            && pairs().any(|(row, column)| row != column)
        {
            return Some(Self { is_respelled: true, ..shape(true, Some(first_label), true) });
        }
        if has_corner
            && are_distinct
            && labels.len() > 1
            && mostly_shared
            && (labels.len() > 2 || labels == row_labels)
        {
            return Some(shape(true, Some(first_label), true));
        }
        if !entries(1).all(is_entry) {
            return None;
        }
        // R calls columns that have no names V1, V2 and so on.
        let is_numbered = |(number, label): (usize, &str)| {
            label.strip_prefix(['V', 'X']) == Some(&number.to_string())
        };
        let is_from_r =
            top.width() > first_label && (1..).zip(top.cells().skip(first_label)).all(is_numbered);
        if is_from_r
            && has_corner
            && has_rows(body.len(), width - 1)
            && looks_like_adjacency(body, indent + 1, width - 1)
        {
            return Some(Self {
                titles: titles + 1,
                indent: indent + 1,
                ..shape(true, None, false)
            });
        }
        if entries(0).all(is_entry) {
            let is_square = |rows: &[&Row]| {
                has_rows(rows.len(), width)
                    && (is_given || looks_like_adjacency(rows, indent, width))
            };
            if top.cells().all(is_entry) && !top.cell(indent).is_empty() && is_square(&rows) {
                return Some(shape(true, None, false));
            } else if top.filled().count() == width && is_square(body) {
                return Some(shape(true, Some(indent), false));
            }
        }
        let is_yes_no = || {
            width > 3
                && entries(1).all(|cell| ["", "0", "1"].contains(&cell) || tick(cell).is_some())
        };
        let rows_are_named = !row_labels.iter().any(|label| is_number(label));
        let is_two_mode =
            rows_are_named && width > 2 && (top.cell(indent).is_empty() || is_yes_no());
        if has_corner && are_distinct && (is_two_mode || is_given) {
            return Some(shape(false, Some(first_label), true));
        }
        (is_given && rows.iter().all(|row| row.cells().all(is_entry)))
            .then(|| shape(false, None, false))
    }
}

/// Tells a small matrix of bare numbers from an edge list that happens to be square.
fn looks_like_adjacency(rows: &[&Row], indent: usize, side: usize) -> bool {
    let is_zero = |cell: &str| cell.parse() == Ok(0.0) || tick(cell) == Some(false);
    let no_loops = rows.iter().enumerate().all(|(index, row)| is_zero(row.cell(indent + index)));
    let yes_no =
        rows.iter().all(|row| row.filled().all(|cell| is_zero(cell) || cell.parse() == Ok(1.0)));
    let mirrored = |row: usize, column: usize| {
        rows[row].cell(indent + column) == rows[column].cell(indent + row)
    };
    let symmetric = || (0..rows.len()).all(|row| (0..row).all(|column| mirrored(row, column)));
    side > WIDEST_EDGE_LIST || (side > 2 && (no_loops || yes_no)) || (side > 3 && symmetric())
}

pub fn read(table: &mut Table, shape: Shape, builder: &mut Builder) -> Result<()> {
    header::drop_titles(table, shape.titles, builder);
    let first_entry = shape.indent + usize::from(shape.has_row_labels);
    let number =
        |side: &str, index: usize| format!("{}{}", if shape.square { "" } else { side }, index + 1);
    let mut labels: Vec<String> = match shape.first_label {
        Some(first) => {
            let top = table.header.insert(table.head.pop_front().unwrap_or_default());
            top.cells().take(top.width()).skip(first).map(str::to_owned).collect()
        }
        None => (0..table.width().saturating_sub(first_entry))
            .map(|index| number("column ", index))
            .collect(),
    };
    let width = first_entry + labels.len();
    if labels.pop_if(|last| shape.has_row_labels && names_a_total(last)).is_some() {
        builder.report.note("Skipped the matrix's column of totals.");
    }
    // Respelled columns go by their places until the rows have given their ids.
    let columns: Vec<u32> = if shape.is_respelled {
        (0..labels.len() as u32).collect()
    } else {
        labels.iter().map(|label| builder.declare(label)).collect::<Result<_>>()?
    };
    let mut row_nodes = Vec::new();
    let entries = table.head.iter().flat_map(|row| row.cells().skip(first_entry));
    // Beside weights, a tick is a stray word.
    let takes_ticks = !entries.clone().any(|cell| is_number(cell) && cell != "0");
    let continental = table.style == super::Style::Semicolons;
    let given = builder.options.decimal.map(|mark| (mark, None));
    let (mark, doubt) = given.unwrap_or_else(|| DecimalMark::of_column(entries, continental));
    doubt.inspect(|example| builder.report.note(mark.doubt_note("the matrix", example)));

    let (mut cells, mut rows) = (Vec::new(), 0);
    table.for_each(|row| {
        if row.width() > width {
            return Err(uneven(row, width));
        }
        let label = match labels.get(rows) {
            _ if shape.has_row_labels => row.cell(shape.indent).to_owned(),
            Some(label) if shape.square => label.clone(),
            None if shape.square => return Err(not_square(rows + 1, columns.len())),
            _ => number("row ", rows),
        };
        let source = if shape.square && !shape.is_respelled {
            builder.node(&label)
        } else {
            builder.declare(&label)
        }?;
        row_nodes.extend(shape.is_respelled.then_some(source));
        rows += 1;
        for (cell, &target) in row.cells().skip(first_entry).zip(&columns) {
            let weight = if cell.is_empty() || is_missing(cell) {
                0.0
            } else if let Some(is_ticked) = tick(cell).filter(|_| takes_ticks) {
                u8::from(is_ticked).into()
            } else {
                builder.parse_weight(cell, mark)?
            };
            cells.extend((weight != 0.0).then_some(Link { source, target, weight }));
        }
        builder.limits.check_links(cells.len())
    })?;
    if shape.is_respelled {
        if rows != columns.len() {
            return Err(not_square(rows, columns.len()));
        }
        cells.iter_mut().for_each(|cell| cell.target = row_nodes[cell.target as usize]);
        builder.report.note(
            "The columns have the rows' labels as R respells them, so they are the same nodes.",
        );
    }
    if shape.square {
        if rows < columns.len() && !shape.has_row_labels {
            return Err(not_square(rows, columns.len()));
        }
        return builder.link_matrix(cells, Direction::Unstated);
    }
    builder.report.note(format!(
        "Read a matrix that links each row to columns such as {}. For an edge list, set \
        `format=csv`.",
        quote(labels.first().map_or("", String::as_str))
    ));
    builder.link_two_mode_matrix(cells)
}

fn not_square(rows: usize, columns: usize) -> Fault {
    Fault::unreadable(format!(
        "the matrix has {columns} columns and {rows} rows. Make it square, or label its rows"
    ))
}
