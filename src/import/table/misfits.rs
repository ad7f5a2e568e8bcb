//! Any two columns make some network, so even the best reading of a table may be no good.

use foldhash::HashSet;

use super::content::Content;
use super::reading::{Candidate, Reading};
use super::{Row, Style, Table, more_than, names};
use crate::import::columns::{among, is_number, words};
use crate::import::error::{Fault, Result};

/// `is_guess` unless options or headings name an end.
pub fn check<'a>(
    table: &Table,
    all: &[Candidate],
    best: Option<&'a Reading>,
    is_guess: bool,
) -> Result<&'a Reading> {
    let is_weight = |&end: &usize| among(&names::key(&table.column_name(end)), names::WEIGHTS);
    let Some(best) = best.filter(|best| !best.ends.iter().any(is_weight)) else {
        let fault = Fault::unreadable(
            "links need two columns, a source and a target, and this table has fewer. Part them \
            by commas or tabs, or set `delimiter`",
        );
        let first = table.head.front().or(table.header.as_ref());
        return Err(fault.at(table.unit(), first.map_or(1, |row| row.number)));
    };
    let ([source, target], is_bare) = (best.ends, table.header.is_none());
    let is_open = |cell: &str| cell.matches(['(', '[']).count() > cell.matches([')', ']']).count();
    let flags: Vec<_> = all.iter().filter(|it| it.content == Content::Flags).collect();
    // As in `Ann Lee Bob Ray`.
    let repeats_surnames =
        || table.content(1) == Content::Words && !table.values(1).is_disjoint(&table.values(3));
    let problem = if !is_guess {
        return Ok(best);
    } else if best.score < 1.0
        && (table.width() > 2 || !best.shares_ids())
        && (table.is_key(source) || table.is_key(target))
        && table.named(|header| node_ids(table, header)).is_some_and(|id| table.is_key(id))
    {
        "this looks like a table of nodes. Upload it as `nodes`, beside a table of links"
    } else if flags.len() > 2.max(all.len() / 2)
        && flags.iter().any(|it| best.ends.contains(&it.place))
    {
        "this looks like a matrix that is not square or has its labels out of place. Put them in \
        the first row and column, or set `format=matrix`"
    } else if !is_bare {
        return Ok(best);
    } else if table.most(0.9, source, |cell| cell.starts_with(['(', '[']) && is_open(cell)) {
        "the ids seem to be tuples or lists, which the delimiter splits. Put double quotes around \
        each id, and give each link a line"
    } else if table.sample(target).any(|cell| cell.starts_with("{'") || cell == "{}") {
        "a multiline adjacency list is not read. Save an edge list"
    } else if leaves_nodes_unused(table) {
        "the cells after the second hold nodes too. For an adjacency list set `format=adjlist`. If \
        the links run across, give each a row"
    } else if table.style == Style::Spaces && best.ends == [0, 2] && repeats_surnames() {
        "the names seem to hold spaces, so it is unclear where a source ends. Put double quotes \
        around them, or part them by tabs"
    } else {
        return Ok(best);
    };
    Err(Fault::unreadable(format!("{problem}, or set `source` and `target`")))
}

/// A column such as `id`.
fn node_ids(table: &Table, header: &Row) -> Option<usize> {
    // `name,club` may well be the links of people to clubs.
    let is_wide =
        !table.has_more && table.width() > 2 && names::first_of(header, names::WEIGHTS).is_none();
    let first = Some(0).filter(|_| {
        names::refers_to_ids(header.cell(0)) && among(&words(header.cell(0))[0], names::NOUNS)
    });
    names::id(header).or(names::first_of(header, names::LESSER_IDS).or(first).filter(|_| is_wide))
}

fn leaves_nodes_unused(table: &Table) -> bool {
    let [sources, targets] = [0, 1].map(|place| table.values(place));
    let rest = || table.head.iter().flat_map(|row| row.filled().skip(2));
    let widths: HashSet<usize> = table.head.iter().map(Row::width).collect();
    // Weights are small numbers as ids are, but rows with weights are about as long as each other.
    let are_no_weights = !rest().any(is_number) || widths.len() > 1;
    let are_nodes = rest().count() > 1
        && more_than(0.5, rest(), |it| sources.contains(it) || targets.contains(it));
    let are_whole = rest().all(|cell| cell.parse::<u32>().is_ok());
    (table.is_key(0) && are_no_weights && are_nodes && !sources.is_disjoint(&targets))
        || (are_whole && (widths.len() > 3 || (table.head.len() == 2 && table.width() > 4)))
}
