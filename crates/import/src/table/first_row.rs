//! Judges a row as a header by how ill it would fit among the rows below.

use super::content::is_word;
use super::{Table, more_than, names, tally};
use crate::choices::Role;
use crate::columns::{is_date, is_number};
use crate::spelling::is_missing;

/// What fewer than one row in so many would show is no chance.
const RARE: usize = 20;

/// Whether a row is a header. One sign of it may be chance, which gives `None`, and two are plain.
/// `is_node` knows the ids of a node table.
pub fn is_header(
    table: &Table,
    index: usize,
    role: Role,
    is_node: impl Fn(&str) -> bool,
) -> Option<bool> {
    let (row, below) = (&table.head[index], || table.head.range(index + 1..));
    let column = |place| below().map(move |row| row.cell(place)).filter(|cell| !cell.is_empty());
    // pandas heads its index with a blank, and columns without names with 0, 1 and so on.
    let is_numbered = row.len() > 1 && row.cells().zip(0..).all(|it| it.0.parse() == Ok(it.1));
    let heads_index = row.cell(0).is_empty() && column(0).count() == below().len();
    if heads_index || (is_numbered && !column(0).any(is_number)) {
        return Some(true);
    }
    let is_value = |cell: &str| is_number(cell) || is_date(cell);
    let elsewhere = tally(below().flat_map(|row| row.filled().take(names::SEARCHED)));
    let paired = Vec::from_iter(names::likely_ends(row).into_iter().flatten());
    let (mut signs, mut fitting, mut tops_values) = (0, 0, false);
    let mut rows_like_it = vec![true; below().len()];
    for (place, cell) in row.cells().enumerate().take(names::SEARCHED) {
        // A source may recur as a target.
        let is_end = role == Role::Links && place < 2;
        let families = tally(column(place).chain(column(place ^ 1).filter(|_| is_end)).map(family));
        let recurs = families.contains_key(&family(cell)) || is_value(cell) || is_node(cell);
        let is_seen = elsewhere.contains_key(cell) && !names::is_familiar(cell);
        if recurs && is_end {
            return Some(false);
        }
        fitting += usize::from(is_seen || (recurs && role == Role::Nodes));
        if recurs || is_seen || is_missing(cell) || !is_word(cell) {
            continue;
        }
        // What holds of this cell and not of its column speaks for a heading.
        let most = |test: &dyn Fn(&str) -> bool| more_than(0.9, column(place).take(100), test);
        let is_alike = |id: &str| is_written_like(cell, id);
        let is_familiar =
            names::is_familiar(cell) && !most(&|id| is_alike(id) && names::is_familiar(id));
        let is_unlike = column(place).count() > 1 && !column(place).any(is_alike);
        let shown = [most(&is_node), paired.contains(&place) || is_familiar, is_unlike];
        signs += shown.into_iter().filter(|&sign| sign).count();
        tops_values |= most(&is_value);
        for (is_like, other) in rows_like_it.iter_mut().zip(below()) {
            *is_like &= families.get(&family(other.cell(place))).is_none_or(|&count| count == 1);
        }
    }
    // That its cells never recur means little if those of other rows do not either.
    let is_lone = RARE * (1 + rows_like_it.iter().filter(|&&it| it).count()) <= below().len();
    match signs.checked_sub(fitting) {
        _ if tops_values || (is_lone && fitting == 0) => Some(true),
        // Node tables seldom lack a header, and the links will show it if this one does.
        left if role == Role::Nodes => Some(left.is_some()),
        Some(1) => None,
        left => Some(left > Some(1)),
    }
}

/// What `node1` has in common with `node7`, and not with `node`.
fn family(cell: &str) -> (&str, bool) {
    let stem = cell.trim_end_matches(char::is_numeric);
    (stem, stem.len() < cell.len())
}

/// Whether a cell has the kinds of character that an id has. A name may have more words.
pub fn is_written_like(cell: &str, id: &str) -> bool {
    let kinds = |text: &str| {
        let tests = [char::is_uppercase, char::is_lowercase, char::is_numeric, |it| it == '@'];
        (tests.map(|test| text.contains(test)), text.len() == 1)
    };
    kinds(cell) == kinds(id) && (cell.contains(' ') || !id.contains(' '))
}
