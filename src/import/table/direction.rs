//! What an edge table says of its direction, in a column or in the comments above it.

use super::{Row, Table, names};
use crate::import::builder::Direction;
use crate::import::columns::{among, parse_flag, words};

/// Gephi's `Type`, or a column of yes and no that is called `directed`.
pub fn column(table: &Table) -> Option<usize> {
    let column = table.named(|it| names::first_of(it, "directed direction type edgetype"))?;
    let is_flag = names::key(table.heading(column)) == "directed";
    let states = |it: &str| Direction::named(it).is_some() || (is_flag && of_cell(it).is_some());
    table.most(0.9, column, states).then_some(column)
}

pub fn of_cell(cell: &str) -> Option<Direction> {
    Direction::named(cell).or_else(|| parse_flag(cell).map(Direction::stated))
}

/// The weightiest statement, or the first of several.
pub fn stated(comments: &[Row]) -> Direction {
    let lines: Vec<_> = comments.iter().map(|it| Vec::from_iter(it.filled()).join(" ")).collect();
    let clauses: Vec<_> = lines.join(".").split([',', ';', '.', '(', ')']).map(words).collect();
    let all = clauses.iter().flat_map(|words| (0..words.len()).filter_map(|at| claim(words, at)));
    all.min_by_key(|claim| claim.0).map_or(Direction::Unstated, |it| Direction::stated(it.1))
}

/// What a word says: its rank, the least being the weightiest, and whether links are directed.
fn claim(words: &[String], at: usize) -> Option<(u8, bool)> {
    let mut before = words[..at].iter().rev().filter(|it| !among(it, "a an the be is"));
    let (before, after) = (before.next().map_or("", String::as_str), &words[at + 1..]);
    let is_directed = match words[at].as_str() {
        "asym" | "sym" | "bip" if at == 0 => return Some((0, words[0] == "asym")),
        "symmetrized" | "symmetrised" => return Some((1, before == "not")),
        // As in `force-directed` and `directed by`.
        _ if among(before, "force self goal site bi") => return None,
        _ if after.first().is_some_and(|next| among(next, "by at")) => return None,
        "directed" | "digraph" => true,
        "graph" if before == "di" => true,
        "undirected" | "nondirected" => false,
        _ => return None,
    };
    // `directed: no` is an answer, and `directed, no loops` is none.
    let rest: Vec<_> = after.iter().filter(|it| !among(it, "graph network edges links")).collect();
    let is_denied = rest.first().is_some_and(|it| parse_flag(it) == Some(false))
        && !rest.get(1).is_some_and(|it| among(it, "self loops multiple weights based indexed"));
    let is_result = among(before, "as to into made now");
    let is_origin = among(before, "from of unlike was were originally");
    let rank = 2 + u8::from(is_origin) - u8::from(is_result);
    Some((rank, is_directed ^ is_denied ^ among(before, "not non un t never neither nor")))
}
