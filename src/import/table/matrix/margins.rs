//! What stands around a labelled square matrix: further header rows, and columns of attributes.

use foldhash::HashMap;

use super::{is_entry, tick};
use crate::import::columns::{Meaning, is_number, words};
use crate::import::table::{Row, Table, more_than, names_a_total};

/// The labels are looked for among this many rows and columns, and in the last column.
const SEARCHED: usize = 5;
/// Fewer labels that rows and columns share may be chance.
const LEAST_SHARED: usize = 3;

#[derive(Default)]
pub struct Margins {
    /// The rows between the columns' labels and the entries, such as one of units.
    pub subheadings: usize,
    /// The columns that hold neither entries nor the rows' labels, in rising order.
    pub columns: Vec<usize>,
}

impl Margins {
    /// Also gives the row and the column of the labels. `None` for a plain matrix, or for none.
    pub fn find(table: &Table) -> Option<(usize, usize, Self)> {
        let width = table.width();
        let (top, column, margins) = (0..table.head.len().min(SEARCHED)).find_map(|top| {
            // R leaves out the corner, which shifts the labels.
            let leading = if table.head[top].len() < width { 0 } else { width.min(SEARCHED) };
            let mut columns = (0..leading).chain(width.checked_sub(1));
            columns.find_map(|column| Some((top, column, Self::around(table, top, column, width)?)))
        })?;
        let is_plain = column == 0 && margins.subheadings == 0 && margins.columns.is_empty();
        (top > 0 || !is_plain).then_some((top, column, margins))
    }

    fn around(table: &Table, top: usize, labels: usize, width: usize) -> Option<Self> {
        let (top, below) = (&table.head[top], Vec::from_iter(table.head.range(top + 1..)));
        if is_number(top.cell(labels)) {
            return None;
        }
        let places: HashMap<&str, usize> = top
            .cells()
            .zip(0..)
            .filter(|&(label, place)| !label.is_empty() && place != labels)
            .collect();
        let place_of = |row: &Row| places.get(row.cell(labels)).copied();
        let is_subheading = |row: &&&Row| {
            place_of(row).is_none()
                && !row.cells().any(|cell| is_number(cell) || tick(cell).is_some())
        };
        let subheadings = below.iter().take(SEARCHED).take_while(is_subheading).count();
        let body = &below[subheadings..];
        let mut shared: Vec<(usize, &Row)> =
            body.iter().filter_map(|&row| Some((place_of(row)?, row))).collect();
        shared.sort_by_key(|pair| pair.0);
        let block =
            shared.iter().flat_map(|(_, row)| shared.iter().map(|(place, _)| row.cell(*place)));
        if shared.len() < LEAST_SHARED
            || 2 * shared.len() <= body.len()
            || shared.windows(2).any(|pair| pair[0].0 == pair[1].0)
            || !more_than(0.8, block, is_entry)
        {
            return None;
        }
        // A column of numbers may be a node that is only a target, or whose row is further down.
        let has_rows_for_columns = !table.has_more
            && body.iter().all(|row| place_of(row).is_some() || names_a_total(row.cell(labels)));
        let is_attribute = |&place: &usize| {
            let heading = top.cell(place);
            let cells = body.iter().map(|row| row.cell(place)).filter(|cell| !cell.is_empty());
            let is_beside = place < shared[0].0 || shared.iter().all(|pair| pair.0 < place);
            let names_an_attribute = words(heading).len() == 1
                && Meaning::of(heading) != Meaning::Unknown
                && !names_a_total(heading);
            heading.is_empty()
                || more_than(0.5, cells, |cell| !is_entry(cell))
                || (has_rows_for_columns && is_beside && names_an_attribute)
        };
        let is_unshared = |place: &usize| {
            *place != labels && shared.binary_search_by_key(place, |pair| pair.0).is_err()
        };
        Some(Self {
            subheadings,
            columns: (0..width).filter(is_unshared).filter(is_attribute).collect(),
        })
    }
}
