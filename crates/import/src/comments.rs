//! What the comments above a table, a matrix or an adjacency list say of its direction.

use super::builder::Direction;
use super::columns::{among, is_number, parse_flag, words};

const LINKS: &str = "graph network edge edges link links arc arcs tie ties";
const DENIALS: &str = "not non un t never neither nor cannot without than instead longer";
/// These may stand between a denial and what it denies, as in `not to be read as directed`.
const FILLERS: &str = "a an the be is to as of made really treat treated read considered";
const CHANGES: &str = "treat treated read considered converted turned transformed made now";

/// How much a statement counts, from most to least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    /// What the network was turned into.
    Result,
    Plain,
    /// What it came from, or what another file holds.
    Aside,
}

/// The statement that counts most, or the first of several. Each comment comes as its cells.
pub fn direction<'a>(comments: impl Iterator<Item = impl Iterator<Item = &'a str>>) -> Direction {
    // Cells that hold spaces were parted at commas or the like.
    let joint = |cells: &[&str]| if cells.iter().any(|it| it.contains(' ')) { ", " } else { " " };
    let lines: Vec<_> = comments.map(Vec::from_iter).map(|it| it.join(joint(&it))).collect();
    // KONECT opens with one of these.
    let mut openings = lines.iter().filter_map(|line| line.split([' ', ',']).next());
    if let Some(word) = openings.find(|word| among(&word.to_lowercase(), "asym sym bip")) {
        return Direction::stated(word.eq_ignore_ascii_case("asym"));
    }
    // An answer in brackets belongs to its question.
    let text = lines.join(";").replace(". ", ";").replace("(no)", " no").replace(",false", " no");
    let clauses: Vec<_> = text.split([',', ';', '(', ')']).map(words).collect();
    let all = clauses.iter().flat_map(|words| (0..words.len()).filter_map(|at| claim(words, at)));
    all.min_by_key(|claim| claim.0).map_or(Direction::Unstated, |it| Direction::stated(it.1))
}

/// Whether the word at a place in a clause says that links are directed, if it says either.
fn claim(words: &[String], at: usize) -> Option<(Rank, bool)> {
    let (before, after) = (&words[..at], &words[at + 1..]);
    let is = |word: Option<&String>, list| word.is_some_and(|word| among(word, list));
    let has = |words: &[String], list| words.iter().any(|word| among(word, list));
    let (previous, next) = (before.iter().rfind(|it| !among(it, "a an the or")), after.first());
    let answer = answer(after);
    let is_denied = is(before.iter().rfind(|it| !among(it, FILLERS)), DENIALS)
        || (before == ["no"] && answer.is_none());
    let is_directed = match words[at].as_str() {
        "symmetrized" | "symmetrised" if !is_denied => return Some((Rank::Result, false)),
        "direction" | "directions" if has(after, "ignored removed dropped") => {
            return (!has(after, DENIALS)).then_some((Rank::Result, false));
        }
        _ if is(previous, "force self goal site bi who") => return None,
        // Films are directed by people, and links at nodes.
        _ if is(next, "by at") && !(is(previous, "is are") && has(before, LINKS)) => return None,
        // The question `directed or undirected` says nothing.
        "directed" if is(after.iter().find(|&it| it != "or"), "undirected") => return None,
        "undirected" if is(previous, "directed") && next.is_some() => return None,
        "directed" | "digraph" => true,
        "graph" if is(previous, "di") => true,
        "undirected" | "nondirected" => false,
        _ => return None,
    };
    let is_change = is(previous, "as to into made now") && has(before, CHANGES);
    let rank = match () {
        _ if is_change && !has(before, "can may") => Rank::Result,
        _ if is(previous, "from of unlike was were originally for") => Rank::Aside,
        _ => Rank::Plain,
    };
    Some((rank, is_directed ^ is_denied ^ (answer == Some(false))))
}

/// `directed: no` has an answer, and so has `directed: no nodes: 34`. `directed no loops` has none.
fn answer(after: &[String]) -> Option<bool> {
    let rest: Vec<_> = after.iter().skip_while(|word| among(word, LINKS)).collect();
    let is_value = |word: &str| is_number(word) || parse_flag(word).is_some();
    match rest[..] {
        [word] if word == "none" => Some(false),
        [word] => parse_flag(word),
        [word, ..] if among(word, "true false") => parse_flag(word),
        [word, key, value, ..] if !is_value(key) && is_value(value) => parse_flag(word),
        _ => None,
    }
}
