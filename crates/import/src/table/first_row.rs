//! Judges a row as a header by how ill it would fit among the rows below.

use super::content::is_word;
use super::{Table, more_than, names, tally};
use crate::choices::Role;
use crate::columns::{is_date, is_missing, is_number};

/// Points are about the logarithm of the odds, so this is twenty to one.
const ENOUGH: f64 = 3.0;

/// Whether a row stands out enough to be a header. `is_node` knows the ids of a node table.
pub fn stands_out(table: &Table, index: usize, role: Role, is_node: impl Fn(&str) -> bool) -> bool {
    let (row, below) = (&table.head[index], || table.head.range(index + 1..));
    let column = |place| below().map(move |row| row.cell(place)).filter(|cell| !cell.is_empty());
    // pandas heads its index with a blank, and columns without names with 0, 1 and so on.
    let is_numbered = row.len() > 1 && row.cells().zip(0..).all(|it| it.0.parse() == Ok(it.1));
    let heads_index = row.cell(0).is_empty() && column(0).count() == below().len();
    if heads_index || (is_numbered && !column(0).any(is_number)) {
        return true;
    }
    let is_value = |cell: &str| is_number(cell) || is_date(cell);
    let is_lower = |cell: &str| cell.starts_with(char::is_lowercase);
    let elsewhere = tally(below().flat_map(|row| row.filled().take(names::SEARCHED)));
    let paired = Vec::from_iter(names::likely_ends(row).into_iter().flatten());
    // Node tables seldom lack a header, and the links will show it if this one does.
    let mut sum = if role == Role::Nodes { ENOUGH } else { 0.0 };
    let mut rows_like_it = vec![true; below().len()];
    for (place, cell) in row.cells().enumerate().take(names::SEARCHED) {
        // A source may recur as a target.
        let is_end = role == Role::Links && place < 2;
        let others = column(place ^ 1).filter(|_| is_end);
        let families = tally(column(place).chain(others).map(family));
        let recurs = families.contains_key(&family(cell)) || is_value(cell) || is_node(cell);
        let is_seen = elsewhere.contains_key(cell) && !names::is_familiar(cell);
        if recurs && is_end {
            return false;
        } else if recurs || is_seen || is_missing(cell) || !is_word(cell) {
            sum -= f64::from(is_seen || (recurs && role == Role::Nodes));
            continue;
        }
        // What holds of this cell and not of its column speaks for a heading.
        let most = |test: &dyn Fn(&str) -> bool| more_than(0.9, column(place).take(100), test);
        let is_alike = |id: &str| is_written_like(cell, id);
        let are_familiar = most(&|id| is_alike(id) && names::is_familiar(id));
        let is_unlike = column(place).count() > 1 && !column(place).any(is_alike);
        let signs = [
            (most(&is_value), 2.0 * ENOUGH),
            (most(&is_node), 1.5),
            (paired.contains(&place) || (names::is_familiar(cell) && !are_familiar), 2.0),
            (is_unlike, if cell.contains(char::is_uppercase) { 0.7 } else { 1.0 }),
            (is_unlike && is_lower(cell) && !column(place).any(is_lower), 0.5),
            (!is_end && more_than(0.7, column(place), |id| families[&family(id)] > 1), 0.7),
            (is_unlike && names::are_twins(cell, row.cell(place ^ 1)), 1.0),
        ];
        sum += signs.iter().filter(|sign| sign.0).map(|sign| sign.1).sum::<f64>();
        for (is_like, other) in rows_like_it.iter_mut().zip(below()) {
            *is_like &= families.get(&family(other.cell(place))).is_none_or(|&count| count == 1);
        }
    }
    // That its cells never recur means little if those of other rows do not either.
    let like_it = rows_like_it.iter().filter(|&&is_like| is_like).count();
    sum + ((below().len() + 1) as f64 / (4 * like_it + 1) as f64).ln().max(0.0) >= ENOUGH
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
