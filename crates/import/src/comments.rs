//! What the comments above a table, a matrix or an adjacency list say of its direction.

use super::builder::Direction;
use super::spelling::parse_flag;

/// The first statement. Each comment comes as its cells, which spaces part if `is_spaced`.
pub fn direction<'a>(
    comments: impl Iterator<Item = impl Iterator<Item = &'a str>>,
    is_spaced: bool,
) -> Direction {
    let joint = if is_spaced { " " } else { "," };
    let mut lines = comments.map(|cells| Vec::from_iter(cells).join(joint).to_lowercase());
    let stated = lines.find_map(|line| says_directed(line.trim_start_matches(['#', ' '])));
    stated.map_or(Direction::Unstated, Direction::stated)
}

/// KONECT's first word, SNAP's first two, or an item of a list. Prose says nothing.
fn says_directed(line: &str) -> Option<bool> {
    let words: Vec<_> = line.split([' ', ',', ':']).take(2).collect();
    match words[..] {
        ["asym", ..] | ["directed", "graph"] => Some(true),
        ["sym" | "bip", ..] | ["undirected", "graph"] => Some(false),
        _ => line.split([',', ';']).find_map(|item| {
            let (key, value) = item.split_once([':', '=']).unwrap_or((item, "true"));
            let (named, holds) = (Direction::named(key.trim())?, parse_flag(value)?);
            Some((named == Direction::Directed) == holds)
        }),
    }
}
