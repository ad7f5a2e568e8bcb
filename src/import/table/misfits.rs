//! Any two columns make some network, so a table that is plainly no edge table must be told apart.

use super::ends::{distinct, overlap};
use super::{Style, Table, more_than, names};
use crate::import::columns::is_number;
use crate::import::error::{Fault, Result};

/// Columns past these are not looked at.
const SEARCHED: usize = 8;

/// `ends` are guessed, and not named by the header.
pub fn refuse(table: &Table, ends: [usize; 2]) -> Result<()> {
    let columns = table.width().min(SEARCHED);
    let cells = (0..columns).flat_map(|column| table.sample(column));
    let is_zero = |cell: &str| cell.parse() == Ok(0.0);
    let is_bare = table.header.is_none();
    Err(Fault::unreadable(if describes_nodes(table, ends) {
        "this looks like a table of nodes. Upload it as `nodes`, beside a table of links, or set \
        `source` and `target`"
    } else if columns > 4 && more_than(0.5, cells, is_zero) && table.sample(ends[1]).any(is_zero) {
        "this looks like a matrix that is not square or has its labels out of place. Put them in \
        the first row and column, or set `format=matrix`, or `source` and `target`"
    } else if is_bare && table.head.len() == 2 && runs_across(table) {
        "the links seem to run across, with sources in one row and targets in the next. Give each \
        link a row, or set `source` and `target`"
    } else if is_bare && splits_brackets(table, ends) {
        "the ids seem to be tuples or lists, which the delimiter splits. Put double quotes around \
        each id, and give each link a line, or set `source` and `target`"
    } else if is_bare && table.sample(ends[1]).any(|cell| cell.starts_with("{'") || cell == "{}") {
        "a multiline adjacency list is not read. Save an edge list"
    } else if is_bare && lists_neighbors(table) {
        "the columns after the second hold nodes too. For an adjacency list set `format=adjlist`, \
        and otherwise `source` and `target`"
    } else if is_bare && splits_names(table, ends) {
        "the names seem to hold spaces, so it is unclear where a source ends. Put double quotes \
        around them, or part them by tabs, or set `source` and `target`"
    } else {
        return Ok(());
    }))
}

/// Whether one end is a column of ids that has each node once, and the other has none of them.
fn describes_nodes(table: &Table, ends: [usize; 2]) -> bool {
    let Some(header) = &table.header else { return false };
    // `name,club` may well be the links of people to clubs.
    let name = names::lesser_id(header)
        .filter(|_| !table.has_more)
        .filter(|_| table.width() > 2 && names::first_of(header, names::WEIGHTS).is_none());
    let id = names::id(header).or(name).filter(|id| ends.contains(id));
    id.is_some_and(|id| distinct(table, id).len() == table.head.len())
        && overlap(table, ends[0], ends[1]) == 0.0
        && !names::names_a_relation(header.cell(ends[1]))
}

fn runs_across(table: &Table) -> bool {
    table.width() > 4
        && table.head.iter().all(|row| row.cells().all(|cell| cell.parse::<u32>().is_ok()))
}

fn splits_brackets(table: &Table, [source, _]: [usize; 2]) -> bool {
    let is_open = |cell: &str| cell.matches(['(', '[']).count() > cell.matches([')', ']']).count();
    more_than(0.9, table.sample(source), |cell| cell.starts_with(['(', '[']) && is_open(cell))
}

fn lists_neighbors(table: &Table) -> bool {
    let sources = distinct(table, 0);
    let holds_nodes = |column| {
        more_than(0.5, table.sample(column), |cell| !is_number(cell) && sources.contains(cell))
    };
    sources.len() == table.head.len() && holds_nodes(1) && holds_nodes(2)
}

/// As in `Ann Lee Bob Ray`.
fn splits_names(table: &Table, ends: [usize; 2]) -> bool {
    table.style == Style::Spaces
        && ends == [0, 2]
        && overlap(table, 1, 3) > 0.0
        && !table.sample(1).any(is_number)
}
