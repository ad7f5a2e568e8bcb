//! Several values in one cell.

use crate::spelling::clean;

/// Precedes each item of a list that a format gives as such, whatever its items hold.
pub const ITEM_MARK: char = '\u{1F}';

/// The cell for a list that the format has taken apart already.
pub fn list_cell(items: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    items.into_iter().fold(String::new(), |mut cell, item| {
        cell.push(ITEM_MARK);
        cell.push_str(item.as_ref());
        cell
    })
}

/// A cell as a person would write it.
pub fn readable(cell: &str) -> String {
    cell.strip_prefix(ITEM_MARK).map_or_else(|| cell.into(), |items| items.replace(ITEM_MARK, "|"))
}

/// Whether a cell is a list whatever its column holds: from [`list_cell`], or written as Python,
/// JSON, R or PostgreSQL would.
pub fn is_list(cell: &str) -> bool {
    cell.starts_with(ITEM_MARK) || within_brackets(cell).is_some()
}

pub fn within_brackets(cell: &str) -> Option<&str> {
    let brackets = [("[", "]"), ("c(", ")"), ("array([", "])")];
    let within = |(open, close): &(&str, &str)| cell.strip_prefix(open)?.strip_suffix(close);
    let tuple = || within(&("(", ")")).filter(|items| items.starts_with(['\'', '"']));
    let set = || within(&("{", "}")).filter(|items| !items.contains(':'));
    brackets.iter().find_map(within).or_else(tuple).or_else(set)
}

/// The items of a cell that are not blank. `separator` parts them unless the cell [`is_list`].
pub fn items(cell: &str, separator: char) -> Vec<&str> {
    let mut items = match (cell.strip_prefix(ITEM_MARK), within_brackets(cell)) {
        (Some(marked), _) => marked.split(ITEM_MARK).map(clean).collect(),
        (_, Some(within)) => quoted_items(within),
        _ => cell.split(separator).map(clean).collect(),
    };
    items.retain(|item| !item.is_empty());
    items
}

/// Quoted items need no comma between them, since NumPy writes none.
fn quoted_items(mut rest: &str) -> Vec<&str> {
    let mut items = Vec::new();
    loop {
        rest = rest.trim_start_matches([',', ' ', '\n']);
        let (item, after) = match rest.chars().next() {
            None => return items,
            Some(mark @ ('\'' | '"')) => rest[1..].split_once(mark).unwrap_or((&rest[1..], "")),
            Some(_) => rest.split_once(',').unwrap_or((rest, "")),
        };
        items.push(clean(item));
        rest = after;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_of_every_language_have_the_same_items() {
        let marked = list_cell(["a, b", "c"]);
        let cells = [
            "a, b | c|",
            "['a, b', 'c']",
            r#"c("a, b", "c")"#,
            "['a, b' 'c']",
            r#"{"a, b",c}"#,
            &marked,
        ];
        for cell in cells {
            assert_eq!(items(cell, '|'), ["a, b", "c"], "{cell}");
        }
        assert!(items("[]", '|').is_empty());
    }
}
