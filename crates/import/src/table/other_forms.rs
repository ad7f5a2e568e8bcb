//! Any two columns make some network, so a file in another form must be told from a list of links.

use foldhash::HashSet;

use super::content::{Content, is_word};
use super::names::Ends;
use super::{Row, Style, Table, more_than, uneven};
use crate::ambiguity::Reading;
use crate::columns::is_number;
use crate::error::{Fault, Result};

pub fn too_narrow(table: &Table) -> Fault {
    let problem = "links need two columns, and this table has one. Part the ends by commas or tabs, \
        split them with Text to Columns, or set `delimiter`";
    Fault::unreadable(problem).at(table.unit(), table.head.front().map_or(1, |row| row.number))
}

/// Fails with what the table is, if not a list of links between these columns, and the cure.
pub fn refuse(table: &Table, ends: Ends) -> Result<()> {
    let ([source, target], width) = (ends, table.width());
    let is_flag = |&place: &usize| table.content(place) == Content::Flags;
    let flags = || (0..width).filter(is_flag).count();
    let is_open = |cell: &str| cell.matches(['(', '[']).count() > cell.matches([')', ']']).count();
    // As the surnames do in `Ann Lee Bob Ray`.
    let repeats_words = table.values(1).intersection(&table.values(3)).any(|it| !is_number(it));
    let has_arrow = |it: &str| it == "--" || ["->", "=>", "→"].iter().any(|mark| it.contains(mark));
    let have_arrows = more_than(0.9, table.head.iter(), |row| row.cells().any(has_arrow));
    // `a -> b` is a table of three columns.
    let is_between = ends == [0, 2] && width == 3 && table.values(1).len() == 1;
    let as_list = || Reading::new("Each row is a node and its neighbours", "format", "adjlist");
    let mut reading = None;
    let problem = if ends.iter().any(is_flag) && flags() > 2.max(width / 2) {
        "this looks like a matrix that is not square or has its labels out of place. Put them in \
        the first row and column, or set `format=matrix`"
    } else if table.style == Style::Spaces && have_arrows && !is_between {
        "arrows do not part cells. Replace them by commas"
    } else if table.header.is_some() {
        return Ok(());
    } else if table.most(0.9, source, |cell| cell.starts_with(['(', '[']) && is_open(cell)) {
        "the lines or the ids seem to be tuples or lists, which the delimiter splits. Write each \
        link as a line such as a,b, with double quotes around an id that holds a comma"
    } else if table.sample(target).any(|cell| cell.starts_with("{'") || cell == "{}") {
        "a multiline adjacency list is not read. Save an edge list"
    } else if leaves_nodes_unused(table) {
        reading = Some(as_list());
        "the cells after the second hold nodes too. For an adjacency list set `format=adjlist`. If \
        the links run across, give each a row"
    } else if table.style == Style::Spaces && ends == [0, 2] && repeats_words {
        "the names seem to hold spaces, so it is unclear where a source ends. Put double quotes \
        around them, or part them by tabs"
    } else {
        return uneven_row(table).map_or(Ok(()), |fault| Err(fault.offering([as_list()])));
    };
    Err(Fault::unreadable(format!("{problem}, or set `source` and `target`")).offering(reading))
}

/// With no header to go by, words that come and go at the end of a row are parts of names, and
/// several numbers that do are neighbours.
fn uneven_row(table: &Table) -> Option<Fault> {
    let rows = || table.head.iter();
    let first = rows().next().filter(|_| table.header.is_none() && table.style != Style::Sheet)?;
    let row = rows().find(|row| row.len() != first.len() && row.width() != first.width())?;
    let has_words = rows().any(|row| row.cells().skip(2).any(is_word));
    let is_list = rows().any(|row| row.len() == 2) && table.width() > 3;
    (has_words || is_list).then(|| uneven(row, first.width()).at(table.unit(), row.number))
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
