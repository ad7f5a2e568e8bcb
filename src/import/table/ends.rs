//! Chooses the two columns of an edge table that hold the ends of each link.

use foldhash::HashSet;

use super::{Table, more_than, names};
use crate::import::builder::Builder;
use crate::import::columns::{among, is_date, is_number};
use crate::import::error::{Fault, Result, quote};

/// Columns past these are not thought of as ends.
const SEARCHED: usize = 8;
/// Fewer sources may well be numbered in order.
const LEAST_INDEX_ROWS: usize = 12;
const NO_ENDS: &str = "t time timestamp date datetime year weight edgeid linkid index unnamed0";

pub fn choose(table: &Table, builder: &mut Builder) -> Result<[usize; 2]> {
    let options = builder.options;
    let find = |option, wanted: &Option<String>| {
        wanted.as_deref().map(|wanted| table.find_column(option, wanted)).transpose()
    };
    let given = [find("source", &options.source)?, find("target", &options.target)?];
    let named =
        table.header.as_ref().and_then(|row| names::ends(row).or_else(|| names::likely_ends(row)));
    let [source, target] = match given {
        [Some(source), Some(target)] => [source, target],
        _ => {
            let usual = named.map_or_else(|| guess(table, builder), Ok)?;
            let other = |taken, side: usize| {
                if usual[side] == taken { usual[1 - side] } else { usual[side] }
            };
            match given {
                [Some(source), _] => [source, other(source, 1)],
                [_, Some(target)] => [other(target, 0), target],
                _ => usual,
            }
        }
    };
    if source == target {
        return Err(Fault::bad_option("`source` and `target` name one column. Name two"));
    }
    if named.is_none() && given == [None; 2] {
        refuse_other_tables(table, [source, target])?;
    }
    if named.is_none() && given.contains(&None) {
        builder.report.note(format!(
            "Read links from column {} to column {}. If that is wrong, set `source` and `target`.",
            quote(&table.column_name(source)),
            quote(&table.column_name(target)),
        ));
    }
    Ok([source, target])
}

fn guess(table: &Table, builder: &Builder) -> Result<[usize; 2]> {
    let may_be_an_end = |&column: &usize| {
        let is_ruled_out = table.header.as_ref().is_some_and(|header| {
            header.cell(column).is_empty() || among(&names::key(header.cell(column)), NO_ENDS)
        });
        !is_ruled_out && (table.head.is_empty() || table.sample(column).next().is_some())
    };
    let columns: Vec<usize> = (0..table.width()).filter(may_be_an_end).take(SEARCHED).collect();
    let is_known =
        |&column: &usize| more_than(0.8, table.sample(column), |id| builder.has_node(id));
    Ok(match columns[..] {
        [first, second] => [first, second],
        [first, second, third, ..] => {
            let known: Vec<usize> = columns.iter().copied().filter(is_known).collect();
            // Small whole weights may pass for ids, so the node table can only rule out the first.
            match known[..] {
                _ if leads_a_log(table, [first, second, third]) => [second, third],
                _ if names_relations(table, [first, second, third]) => [first, third],
                [source, target, ..] if !is_number(table.head[0].cell(target)) => [source, target],
                _ => [first, second],
            }
        }
        _ if table.width() >= 2
            && table
                .header
                .as_ref()
                .and_then(|row| names::first_of(row, names::WEIGHTS))
                .is_none() =>
        {
            [0, 1]
        }
        _ => {
            let fault = Fault::unreadable(
                "links need two columns, a source and a target, and this table has fewer. Part \
                them by commas or tabs, or set `delimiter`",
            );
            return Err(table
                .head
                .front()
                .into_iter()
                .fold(fault, |fault, row| table.place(fault, row)));
        }
    })
}

fn distinct(table: &Table, column: usize) -> HashSet<&str> {
    table.sample(column).collect()
}

/// The share of two columns' distinct values that both have.
fn overlap(table: &Table, one: usize, other: usize) -> f64 {
    let (one, other) = (distinct(table, one), distinct(table, other));
    one.intersection(&other).count() as f64 / one.union(&other).count().max(1) as f64
}

/// Any two columns make some network, so a table that plainly holds no links must be told apart.
fn refuse_other_tables(table: &Table, ends: [usize; 2]) -> Result<()> {
    let columns = table.width().min(SEARCHED);
    let cells = (0..columns).flat_map(|column| table.sample(column));
    if describes_nodes(table, ends) {
        Err(Fault::unreadable(
            "this looks like a table of nodes. Upload it as `nodes`, beside a table of links, or \
            set `source` and `target`",
        ))
    } else if columns > 4 && more_than(0.5, cells, |cell| cell.parse() == Ok(0.0)) {
        Err(Fault::unreadable(
            "this looks like a matrix that is not square or has its labels out of place. Put them \
            in the first row and column, or set `format=matrix`, or `source` and `target`",
        ))
    } else {
        Ok(())
    }
}

/// Whether one end is a column called `id` that has each node once, and the other has none of them.
fn describes_nodes(table: &Table, ends: [usize; 2]) -> bool {
    let id = table.header.as_ref().and_then(names::id).filter(|id| ends.contains(id));
    id.is_some_and(|id| distinct(table, id).len() == table.head.len())
        && overlap(table, ends[0], ends[1]) == 0.0
}

/// Dates, times of day, or seconds or milliseconds since 1970.
pub fn holds_times(table: &Table, column: usize) -> bool {
    more_than(0.9, table.sample(column), |cell| {
        let is_recent = |seconds: f64| (3e8..3e9).contains(&seconds);
        let is_clock = cell.contains(':') && cell.split(':').all(is_number);
        is_clock
            || is_date(cell)
            || cell.parse().is_ok_and(|n: f64| is_recent(n) || is_recent(n / 1e3))
    })
}

/// Whether the first column holds times or row numbers, and the next two the nodes.
fn leads_a_log(table: &Table, [first, second, third]: [usize; 3]) -> bool {
    let numbers: Option<Vec<f64>> = table.sample(first).map(|cell| cell.parse().ok()).collect();
    let rises = numbers.is_some_and(|numbers| numbers.is_sorted());
    let are_words = |column| !more_than(0.5, table.sample(column), is_number);
    let (ahead, behind) = (overlap(table, first, second), overlap(table, second, third));
    // A list sorted by source has small weights third, which some of the targets equal.
    let are_alike = 2 * distinct(table, third).len() >= distinct(table, second).len();
    // Row numbers are as small as ids, so they overlap the second column too.
    let is_index = table.head.len() >= LEAST_INDEX_ROWS && table.counts_rows(first);
    let nodes_follow = (are_words(second) && are_words(third))
        || (behind >= 0.15 && are_alike && (is_index || behind > 4.0 * ahead));
    (holds_times(table, first) && !holds_times(table, second)) || (rises && nodes_follow)
}

/// Whether the middle column holds a few verbs, as in `ann likes bob`.
fn names_relations(table: &Table, [first, middle, last]: [usize; 3]) -> bool {
    let verbs = distinct(table, middle);
    let last_holds_words = !more_than(0.5, table.sample(last), is_number);
    verbs.iter().all(|verb| !is_number(verb))
        && (last_holds_words || verbs.len() == 1)
        && overlap(table, first, middle) == 0.0
        && overlap(table, first, last) > 0.0
}
