//! Any two columns make some network, so even the best reading of a table may be no good.

use foldhash::HashSet;

use super::content::{Content, is_word};
use super::reading::Reading;
use super::{Row, Style, Table, more_than, names, uneven};
use crate::columns::{among, is_number, words};
use crate::error::Fault;

pub fn too_narrow(table: &Table) -> Fault {
    let problem = "links need two columns, a source and a target, and this table has fewer. Part \
        them by commas or tabs, or set `delimiter`";
    Fault::unreadable(problem).at(table.unit(), table.head.front().map_or(1, |row| row.number))
}

/// What the table is, if not a list of links, and the cure.
pub fn problem(table: &Table, best: &Reading) -> Option<&'static str> {
    let ([source, target], width) = (best.ends, table.width());
    let is_weak = best.score < 1.0 && (width > 2 || best.shared_ids == 0);
    let is_flag = |&place: &usize| table.content(place) == Content::Flags;
    let flags = || (0..width).filter(is_flag).count();
    let is_open = |cell: &str| cell.matches(['(', '[']).count() > cell.matches([')', ']']).count();
    // As the surnames do in `Ann Lee Bob Ray`.
    let repeats_words = table.values(1).intersection(&table.values(3)).any(|it| !is_number(it));
    Some(if is_weak && best.ends.iter().any(|&end| table.is_key(end)) && has_node_ids(table) {
        "this looks like a table of nodes. Upload it as `nodes`, beside a table of links"
    } else if best.ends.iter().any(is_flag) && flags() > 2.max(width / 2) {
        "this looks like a matrix that is not square or has its labels out of place. Put them in \
        the first row and column, or set `format=matrix`"
    } else if table.header.is_some() {
        return None;
    } else if table.most(0.9, source, |cell| cell.starts_with(['(', '[']) && is_open(cell)) {
        "the ids seem to be tuples or lists, which the delimiter splits. Put double quotes around \
        each id, and give each link a line"
    } else if table.sample(target).any(|cell| cell.starts_with("{'") || cell == "{}") {
        "a multiline adjacency list is not read. Save an edge list"
    } else if leaves_nodes_unused(table) {
        "the cells after the second hold nodes too. For an adjacency list set `format=adjlist`. If \
        the links run across, give each a row"
    } else if table.style == Style::Spaces && best.ends == [0, 2] && repeats_words {
        "the names seem to hold spaces, so it is unclear where a source ends. Put double quotes \
        around them, or part them by tabs"
    } else {
        return None;
    })
}

/// With no header to go by, words that come and go at the end of a row are parts of names, and
/// several numbers that do are neighbours.
pub fn uneven_row(table: &Table) -> Option<Fault> {
    let rows = || table.head.iter();
    let first = rows().next().filter(|_| table.header.is_none() && table.style != Style::Sheet)?;
    let row = rows().find(|row| row.len() != first.len() && row.width() != first.width())?;
    let has_words = rows().any(|row| row.cells().skip(2).any(is_word));
    let is_list = rows().any(|row| row.len() == 2) && table.width() > 3;
    (has_words || is_list).then(|| uneven(row, first.width()).at(table.unit(), row.number))
}

/// Whether a column such as `id` has each of its values once.
fn has_node_ids(table: &Table) -> bool {
    let named = |list| table.named(|header| names::first_of(header, list));
    // `name,club` may well be the links of people to clubs.
    let is_wide = !table.has_more && table.width() > 2 && named(names::WEIGHTS).is_none();
    let first = table.heading(0);
    let is_first = names::refers_to_ids(first) && among(&words(first)[0], names::NOUNS);
    let lesser = named(names::LESSER_IDS).or(is_first.then_some(0)).filter(|_| is_wide);
    table.named(names::id).or(lesser).is_some_and(|id| table.is_key(id))
}

fn leaves_nodes_unused(table: &Table) -> bool {
    let [sources, targets] = [0, 1].map(|place| table.values(place));
    let rest = || table.head.iter().flat_map(|row| row.filled().skip(2));
    let widths: HashSet<usize> = table.head.iter().map(Row::width).collect();
    // Weights are small numbers as ids are, but rows with weights are about as long as each other.
    let are_no_weights = !rest().any(is_number) || widths.len() > 1;
    let is_node = |cell| sources.contains(cell) || targets.contains(cell);
    let are_nodes = rest().count() > 1 && more_than(0.5, rest(), is_node);
    let are_whole = rest().all(|cell| cell.parse::<u32>().is_ok());
    (table.is_key(0) && are_no_weights && are_nodes && !sources.is_disjoint(&targets))
        || (are_whole && (widths.len() > 3 || (table.head.len() == 2 && table.width() > 4)))
}
