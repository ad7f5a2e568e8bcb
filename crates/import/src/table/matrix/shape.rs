//! Tells a matrix from an edge table. Each place for the labels is tried, and judged by the block
//! of entries that it leaves.

use std::cmp::Reverse;

use foldhash::{HashMap, HashSet};

use super::entry::{is_entry, is_yes_or_no, is_zero, tick};
use crate::choices::{Format, Role};
use crate::columns::{Meaning, is_number, words};
use crate::options::ImportOptions;
use crate::spelling::fold;
use crate::table::{Row, Style, Table, header, more_than, names, names_a_total, tally};

/// An edge list is hardly ever wider.
const WIDEST_EDGE_LIST: usize = 6;
/// Labels are looked for among this many rows and columns, and in the last column.
const SEARCHED: usize = 5;

#[derive(Clone, Default)]
pub struct Shape {
    /// Whether the columns are the rows' nodes, and not another kind, such as people's clubs.
    pub is_square: bool,
    /// Whether they are so by their order, under other labels or none.
    pub goes_by_place: bool,
    pub titles: usize,
    /// The columns' labels, each in the place of its entries.
    pub top: Option<Row>,
    /// The rows between those and the entries, such as one of units.
    pub subheadings: usize,
    /// The place of the rows' labels.
    pub labels: Option<usize>,
    pub entries: Vec<usize>,
    /// The places of the columns that describe the rows' nodes.
    pub attributes: Vec<usize>,
}

impl Shape {
    /// `None` if the table is no matrix.
    pub fn of(table: &Table, options: &ImportOptions) -> Option<Self> {
        let is_given = options.format == Some(Format::Matrix);
        let names_ends = table.head.iter().take(2).any(|row| names::ends(row).is_some());
        let is_list = options.format == Some(Format::Csv) || options.source.is_some() || names_ends;
        if !is_given && (is_list || is_ragged(table)) {
            return None;
        }
        let titles = header::title_count(table);
        let (rows, width) = (table.head.range(titles..), table.width());
        let indent = rows.filter_map(|row| row.cells().position(|it| !it.is_empty())).min()?;
        let places = (indent..width).take(SEARCHED).chain([width - 1]).map(Some).chain([None]);
        let (mut squares, mut plain) = (Vec::new(), Vec::new());
        let tops = table.head.iter().enumerate().take(SEARCHED.max(titles + 1));
        // A later row that begins with a number is data, even if its cells are labels elsewhere.
        for (index, top) in tops.filter(|it| it.0 <= titles || !is_number(it.1.cell(0))) {
            // R leaves out the corner, which shifts the labels.
            let is_short = top.width() < width || table.head.iter().any(|it| it.len() > top.len());
            let below = table.head.range(index + 1..).map(Row::len);
            let is_even = table.style == Style::Sheet || below.is_sorted();
            let tops = [Some(top.clone()), (is_short && is_even).then(|| top.shifted())];
            for top in tops.into_iter().filter(Option::is_some).chain([None]) {
                let end = width.max(top.as_ref().map_or(0, Row::width));
                for labels in places.clone() {
                    let entries = (indent..end).filter(|&at| Some(at) != labels).collect();
                    let top = top.clone();
                    let shape = Self { titles: index, top, labels, entries, ..Self::default() };
                    let fits = (index, end, labels.unwrap_or(indent)) == (titles, width, indent);
                    plain.extend((fits && shape.is_sound(table)).then(|| shape.clone()));
                    squares.extend(shape.by_label(table));
                }
            }
        }
        squares.extend(plain.iter().filter_map(|it| it.by_place(table, is_given)));
        // The best is the one in which most rows find their column.
        let best = squares.into_iter().min_by_key(|it| Reverse(it.0)).map(|it| it.1);
        best.or_else(|| plain.into_iter().find(|it| it.has_two_modes(table, options)))
    }

    /// The rows of entries that are in the head.
    fn body<'a>(&self, table: &'a Table) -> Vec<&'a Row> {
        let above = self.titles + usize::from(self.top.is_some()) + self.subheadings;
        table.head.iter().skip(above).collect()
    }

    fn block<'a>(&self, body: &[&'a Row]) -> impl Iterator<Item = &'a str> {
        body.iter().flat_map(|row| self.entries.iter().map(|&place| row.cell(place)))
    }

    fn headings(&self) -> impl Iterator<Item = &str> {
        self.top.iter().flat_map(|top| self.entries.iter().map(|&place| top.cell(place)))
    }

    /// The shape with its margins, if most rows have a column of their label, and how many do.
    fn by_label(mut self, table: &Table) -> Option<(usize, Self)> {
        let (top, labels) = (self.top.clone()?, self.labels?);
        let labelled = self.entries.iter().map(|&place| (top.cell(place), place));
        let places: HashMap<&str, usize> = labelled.filter(|it| !it.0.is_empty()).collect();
        let place_of = |row: &Row| places.get(row.cell(labels)).copied();
        let is_subheading = |row: &&Row| {
            place_of(row).is_none() && !row.cells().any(|it| is_number(it) || tick(it).is_some())
        };
        self.subheadings =
            self.body(table).into_iter().take(SEARCHED).take_while(is_subheading).count();
        let body = self.body(table);
        let rows: Vec<&Row> = body.iter().copied().filter(|row| place_of(row).is_some()).collect();
        let shared: HashSet<usize> = rows.iter().filter_map(|row| place_of(row)).collect();
        let block = rows.iter().flat_map(|row| shared.iter().map(|&place| row.cell(place)));
        // Two shared labels may be chance, unless they are all, or the corner is blank.
        let is_plain = places.len() == self.entries.len()
            && (shared.len() == places.len() || top.cell(labels).is_empty());
        if is_number(top.cell(labels))
            || shared.len() < if is_plain { 2 } else { 3 }
            || shared.len() < rows.len()
            || 2 * shared.len() <= body.len()
            || !more_than(0.8, block.filter(|cell| !cell.is_empty()), is_entry)
        {
            return None;
        }
        // A column of numbers may be a node that is only a target, or whose row is further down.
        let has_rows_for_columns = !table.has_more
            && body.iter().all(|row| place_of(row).is_some() || names_a_total(row.cell(labels)));
        let is_attribute = |place: &usize| {
            let heading = top.cell(*place);
            let cells = body.iter().map(|row| row.cell(*place)).filter(|cell| !cell.is_empty());
            let is_known = words(heading).len() == 1 && Meaning::of(heading) != Meaning::Unknown;
            heading.is_empty()
                || more_than(0.5, cells, |cell| !is_entry(cell))
                || (has_rows_for_columns && is_known && !names_a_total(heading))
        };
        (self.entries, self.attributes) =
            self.entries.iter().partition(|place| shared.contains(place) || !is_attribute(place));
        Some((shared.len(), Self { is_square: true, ..self }))
    }

    /// Whether each row and each column has a label of its own, if any, and the rest are entries.
    fn is_sound(&self, table: &Table) -> bool {
        let body = self.body(table);
        let labels = self.labels.iter().flat_map(|&at| body.iter().map(move |row| row.cell(at)));
        let corner = self.top.as_ref().zip(self.labels).map_or("", |(top, at)| top.cell(at));
        let (rows, columns) = (tally(labels), tally(self.headings()));
        // A few rows of a wide table that share a label are a slip, which reading it names.
        let slips = if self.entries.len() > WIDEST_EDGE_LIST / 2 { body.len() / 5 } else { 0 };
        rows.values().sum::<usize>() <= rows.len() + slips
            && !rows.contains_key("")
            && columns.iter().all(|(label, &count)| !label.is_empty() && count == 1)
            && !is_number(corner)
            && self.block(&body).any(|cell| !cell.is_empty())
            && self.block(&body).all(is_entry)
    }

    /// The same if the block is square, and not by chance, as a short edge list may be.
    fn by_place(&self, table: &Table, is_given: bool) -> Option<(usize, Self)> {
        let (body, side) = (self.body(table), self.entries.len());
        // The head may end before the matrix does.
        if body.len() > side || (body.len() < side && !table.has_more) {
            return None;
        }
        let entry = |row: usize, column: usize| body[row].cell(self.entries[column]);
        let has_no_loops = side > 2 && (0..body.len()).all(|at| is_zero(entry(at, at)));
        let is_symmetric = (0..body.len()).all(|a| (0..a).all(|b| entry(a, b) == entry(b, a)));
        let is_adjacency = side > WIDEST_EDGE_LIST
            || has_no_loops
            || (side > 2 && self.block(&body).all(is_yes_or_no))
            || (side > 3 && is_symmetric);
        let count_on = |prefix, first: usize| {
            self.headings().zip(first..).all(|(it, number)| it == format!("{prefix}{number}"))
        };
        let respell = |at| self.headings().zip(&body).all(|(it, row)| respells(it, row.cell(at)));
        let found = match self.labels {
            None => (is_given || is_adjacency).then_some(0),
            _ if has_no_loops && (count_on("", 0) || count_on("", 1)) => Some(0),
            _ if self.top.is_none() => None,
            // R calls columns that have no names V1, V2 and so on.
            _ if is_adjacency && (count_on("V", 1) || count_on("X", 1)) => Some(0),
            Some(at) => (side > 1 && respell(at)).then_some(body.len()),
        };
        Some((found?, Self { is_square: true, goes_by_place: true, ..self.clone() }))
    }

    /// Whether, read as an edge list, the table would link everything to 0, 1 or nothing.
    fn has_two_modes(&self, table: &Table, options: &ImportOptions) -> bool {
        let is_given = options.format == Some(Format::Matrix);
        let (Some(top), Some(labels)) = (&self.top, self.labels) else {
            return is_given && self.top.is_none() && self.labels.is_none();
        };
        let (body, side) = (self.body(table), self.entries.len());
        let column = |place: usize| body.iter().map(move |row| row.cell(place));
        let is_absent = |cell: &str| cell.is_empty() || is_zero(cell);
        let is_sparse = |&at: &usize| more_than(0.2, column(at), is_absent);
        // Choices such as `friend1` and `friend2` may be few, but fill each row from the left.
        let has_gap =
            |row: &&Row| !self.entries.iter().is_sorted_by_key(|&at| is_absent(row.cell(at)));
        let is_survey = !names::further_targets(top, [labels, labels + 1]).is_empty()
            && column(labels).all(is_number)
            && !more_than(0.2, body.iter(), has_gap);
        let has_ticks = self.block(&body).all(is_yes_or_no);
        let are_sparse = !is_survey && self.entries.iter().all(is_sparse);
        let is_incidence = (side > 2 || body.len() > 4) && (has_ticks || are_sparse);
        let has_totals = side > 2
            && top.filled().last().is_some_and(names_a_total)
            && column(labels).next_back().is_some_and(names_a_total);
        let has_named_rows = top.cell(labels).is_empty() && !column(labels).any(is_number);
        // `V1` and `V2` may head a matrix, or the ends of links.
        let is_named = header::named_row(table, Role::Links, options).is_some();
        let may_be = has_ticks || (are_sparse && side > 3) || !is_named;
        is_given || (side > 1 && may_be && (is_incidence || has_totals || has_named_rows))
    }
}

/// In another case, or as R's `make.names` does: `X101` for `101`, and `Ann.A` for `Ann A`.
fn respells(heading: &str, label: &str) -> bool {
    let dotted = label.replace(|letter: char| !letter.is_alphanumeric() && letter != '_', ".");
    heading == dotted || heading.strip_prefix('X') == Some(&dotted) || fold(heading) == fold(label)
}

/// Whether rows of nothing but numbers grow and shrink, as those of an adjacency list do and those
/// of a triangle do not.
fn is_ragged(table: &Table) -> bool {
    let widths = || table.head.iter().skip(1).map(Row::width);
    !widths().is_sorted()
        && !widths().rev().is_sorted()
        && table.head.iter().all(|row| row.cells().take(row.width()).all(is_number))
}
