//! What a cell of a matrix may hold.

use crate::columns::is_number;
use crate::spelling::is_missing;

pub fn is_entry(cell: &str) -> bool {
    cell.is_empty() || is_number(cell) || is_missing(cell) || tick(cell).is_some()
}

/// Whether there is a link, if an entry says so with a word or a mark.
pub fn tick(cell: &str) -> Option<bool> {
    let is_any = |words: &[&str]| words.iter().any(|word| cell.eq_ignore_ascii_case(word));
    let is_ticked = is_any(&["true", "yes", "y", "x", "✓"]);
    (is_ticked || is_any(&["false", "no", "n"])).then_some(is_ticked)
}

pub fn is_zero(cell: &str) -> bool {
    cell.parse() == Ok(0.0) || tick(cell) == Some(false)
}

pub fn is_yes_or_no(cell: &str) -> bool {
    cell.is_empty() || matches!(cell.parse(), Ok(0.0 | 1.0)) || tick(cell).is_some()
}
