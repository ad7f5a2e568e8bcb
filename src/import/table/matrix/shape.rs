//! Tells a matrix from an edge table, and finds its labels.

use foldhash::HashSet;

use super::margins::Margins;
use super::{is_entry, tick};
use crate::import::choices::{Format, Role};
use crate::import::columns::{fold, is_number};
use crate::import::options::ImportOptions;
use crate::import::table::{Row, Table, header, more_than, names, names_a_total};

/// An edge list is hardly ever wider.
const WIDEST_EDGE_LIST: usize = 6;

pub struct Shape {
    /// Whether rows and columns are the same nodes, and not two kinds such as people and events.
    pub square: bool,
    pub titles: usize,
    /// The place of the first column's label in the top row, if that holds labels.
    pub first_label: Option<usize>,
    /// The column of the rows' labels.
    pub row_labels: Option<usize>,
    pub first_entry: usize,
    /// Whether the columns are the rows' nodes in order, under other labels or none.
    pub follows_rows: bool,
    pub margins: Margins,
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
        if !is_given && is_ragged(table) {
            return None;
        }
        // `V1` and `V2` may head either.
        let shape = Self::within_margins(table).or_else(|| Self::of_cells(table, is_given));
        let has_only_ticks =
            || table.head.iter().skip(1).all(|row| row.cells().skip(1).all(is_yes_or_no));
        shape.filter(|shape| shape.square || is_given || header.is_none() || has_only_ticks())
    }

    fn within_margins(table: &Table) -> Option<Self> {
        let (titles, row_labels, margins) = Margins::find(table)?;
        let (first_label, row_labels) = (Some(0), Some(row_labels));
        Some(Self {
            square: true,
            titles,
            first_label,
            row_labels,
            first_entry: 0,
            follows_rows: false,
            margins,
        })
    }

    fn of_cells(table: &Table, is_given: bool) -> Option<Self> {
        let titles = header::title_count(table);
        let rows: Vec<&Row> = table.head.iter().skip(titles).collect();
        let indent =
            rows.iter().filter_map(|row| row.cells().position(|cell| !cell.is_empty())).min()?;
        let (top, body) = rows.split_first()?;
        let width = rows.iter().map(|row| row.width()).max()? - indent;
        let shape = |square, first_label, has_row_labels: bool| Self {
            square,
            titles,
            first_label,
            row_labels: has_row_labels.then_some(indent),
            first_entry: indent + usize::from(has_row_labels),
            follows_rows: false,
            margins: Margins::default(),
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
            && pairs().all(|(row, column)| r_name(row) == column || fold(row) == fold(column))
            && pairs().any(|(row, column)| row != column)
        {
            return Some(Self { follows_rows: true, ..shape(true, Some(first_label), true) });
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
        // Named rows, under nothing or under their numbers.
        let is_named = |row: &&Row| !is_entry(row.cell(indent));
        let have_no_loops = |rows: &[&Row]| {
            width > 3
                && has_rows(rows.len(), width - 1)
                && rows.iter().all(is_named)
                && has_empty_diagonal(rows, indent + 1)
        };
        let counts_from = |first: usize| {
            (first..)
                .zip(top.cells().skip(first_label))
                .all(|(number, label)| label.parse() == Ok(number))
        };
        if are_distinct && (0..2).any(counts_from) && have_no_loops(body) {
            return Some(Self { follows_rows: true, ..shape(true, Some(first_label), true) });
        } else if top.cells().skip(indent + 1).all(is_entry) && have_no_loops(&rows) {
            return Some(Self { follows_rows: true, ..shape(true, None, true) });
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
                first_entry: indent + 1,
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
        // Read as an edge list, such a table would link everything to 0 and 1.
        let is_absent = |cell: &str| cell.is_empty() || is_zero(cell);
        let is_sparse = |column| more_than(0.2, body.iter().map(|row| row.cell(column)), is_absent);
        let is_incidence = (width > 3 || body.len() > 4)
            && (entries(1).all(is_yes_or_no) || (indent + 1..indent + width).all(is_sparse));
        let rows_are_named = !row_labels.iter().any(|label| is_number(label));
        let has_totals = width > 3
            && top.filled().last().is_some_and(names_a_total)
            && body.last().is_some_and(|row| names_a_total(row.cell(indent)));
        let is_two_mode = width > 2
            && (is_incidence || has_totals || (rows_are_named && top.cell(indent).is_empty()));
        if has_corner && are_distinct && (is_two_mode || is_given) {
            return Some(shape(false, Some(first_label), true));
        }
        (is_given && rows.iter().all(|row| row.cells().all(is_entry)))
            .then(|| shape(false, None, false))
    }
}

/// Whether rows of nothing but numbers grow and shrink, as those of an adjacency list do and those
/// of a triangle do not.
fn is_ragged(table: &Table) -> bool {
    let widths = || table.head.iter().skip(1).map(Row::width);
    !widths().is_sorted()
        && !widths().rev().is_sorted()
        && table.head.iter().all(|row| row.cells().take(row.width()).all(is_number))
}

fn is_yes_or_no(cell: &str) -> bool {
    ["", "0", "1"].contains(&cell) || tick(cell).is_some()
}

fn is_zero(cell: &str) -> bool {
    cell.parse() == Ok(0.0) || tick(cell) == Some(false)
}

fn has_empty_diagonal(rows: &[&Row], indent: usize) -> bool {
    rows.iter().enumerate().all(|(index, row)| is_zero(row.cell(indent + index)))
}

/// Tells a small matrix of bare numbers from an edge list that happens to be square.
fn looks_like_adjacency(rows: &[&Row], indent: usize, side: usize) -> bool {
    let no_loops = has_empty_diagonal(rows, indent);
    let yes_no =
        rows.iter().all(|row| row.filled().all(|cell| is_zero(cell) || cell.parse() == Ok(1.0)));
    let mirrored = |row: usize, column: usize| {
        rows[row].cell(indent + column) == rows[column].cell(indent + row)
    };
    let symmetric = || (0..rows.len()).all(|row| (0..row).all(|column| mirrored(row, column)));
    side > WIDEST_EDGE_LIST || (side > 2 && (no_loops || yes_no)) || (side > 3 && symmetric())
}
