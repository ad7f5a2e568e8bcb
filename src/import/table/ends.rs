//! Chooses the two columns of an edge table that hold the ends of each link.

use foldhash::HashSet;

use super::{Table, misfits, more_than, names};
use crate::import::builder::Builder;
use crate::import::columns::{Meaning, YEARS, among, is_date, is_epoch, is_number, mentions};
use crate::import::error::{Fault, Result, quote};

/// Columns past these are not thought of as ends.
const SEARCHED: usize = 8;
/// Fewer sources may well be numbered in order.
const LEAST_INDEX_ROWS: usize = 12;
/// Two columns that share more of their values than this hold the same kind of thing.
const PLAIN_OVERLAP: f64 = 0.3;
/// Fewer different numbers may be ratings or counts, which overlap by chance.
const LEAST_NUMERIC_IDS: usize = 12;
const NO_ENDS: &str = "t time timestamp date datetime year weight edgeid linkid index unnamed0";
/// Headings of a link's kind, which may stand before its ends.
const KINDS: &str = "type kind edgetype linktype relation relationship layer";

pub fn choose(table: &Table, builder: &mut Builder) -> Result<[usize; 2]> {
    let options = builder.options;
    let find = |option, wanted: &Option<String>| {
        wanted.as_deref().map(|wanted| table.find_column(option, wanted)).transpose()
    };
    let given = [find("source", &options.source)?, find("target", &options.target)?];
    let header = table.header.as_ref();
    let likely = header.and_then(names::likely_ends).filter(|&ends| !are_scores(table, ends));
    let usual_names = [header.and_then(names::ends), likely];
    let period = usual_names.into_iter().flatten().find(|&ends| is_period(table, ends));
    let named = usual_names.into_iter().flatten().find(|&ends| Some(ends) != period);
    let [source, target] = match given {
        [Some(source), Some(target)] => [source, target],
        _ => {
            let usual = named.map_or_else(|| guess(table, period, builder), Ok)?;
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
        misfits::refuse(table, [source, target])?;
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

fn is_headed(table: &Table, column: usize, keys: &str) -> bool {
    table.header.as_ref().is_some_and(|header| among(&names::key(header.cell(column)), keys))
}

/// Whether columns such as `home` and `away` hold numbers about two earlier columns of names.
fn are_scores(table: &Table, ends: [usize; 2]) -> bool {
    let is_numeric = |column| more_than(0.9, table.sample(column), is_number);
    ends.into_iter().all(|end| end > 1 && is_numeric(end))
        && !(0..2).any(is_numeric)
        && overlap(table, 0, 1) > 0.0
}

/// Whether columns such as `start` and `end` tell when a link held, and two others its ends.
fn is_period(table: &Table, [start, end]: [usize; 2]) -> bool {
    let holds_dates =
        |column| more_than(0.9, table.sample(column), |cell| !is_number(cell) && is_time(cell));
    let is_other = |column: &usize| {
        ![start, end].contains(column)
            && table.sample(*column).next().is_some()
            && !holds_dates(*column)
            && !is_headed(table, *column, KINDS)
    };
    let others_before = |limit: usize| (0..limit).filter(is_other).count() >= 2;
    // Ids may look like years or seconds, so those must also follow two columns of nodes.
    let follows_nodes = || {
        others_before(start)
            && table
                .head
                .iter()
                .all(|row| !is_number(row.cell(end)) || row.cell(start) <= row.cell(end))
    };
    let is_timely = mentions(&table.column_name(start), "from start von");
    is_timely
        && ((holds_dates(start) && others_before(table.width()))
            || ((holds_years(table, start) || holds_times(table, start)) && follows_nodes()))
}

fn guess(table: &Table, period: Option<[usize; 2]>, builder: &Builder) -> Result<[usize; 2]> {
    let may_be_an_end = |&column: &usize| {
        let is_ruled_out = table.header.as_ref().is_some_and(|header| {
            header.cell(column).is_empty() || (column == 0 && names::joins_two_tables(header))
        });
        !is_ruled_out
            && !is_headed(table, column, NO_ENDS)
            && !period.is_some_and(|period| period.contains(&column))
            && (table.head.is_empty() || table.sample(column).next().is_some())
    };
    let mut columns: Vec<usize> = (0..table.width()).filter(may_be_an_end).take(SEARCHED).collect();
    if columns.len() > 2 && is_headed(table, columns[0], KINDS) {
        columns.remove(0);
    }
    let is_known =
        |&column: &usize| more_than(0.8, table.sample(column), |id| builder.has_node(id));
    Ok(match columns[..] {
        [first, second] => [first, second],
        [first, second, third, ..] => {
            let known: Vec<usize> = columns.iter().copied().filter(is_known).collect();
            // Small whole weights may pass for ids, so the node table can only rule out the first.
            let usual = match known[..] {
                _ if leads_a_log(table, [first, second, third]) => [second, third],
                _ if names_relations(table, [first, second, third]) => [first, third],
                [source, target, ..] if !is_number(table.head[0].cell(target)) => [source, target],
                _ => [first, second],
            };
            if usual.iter().all(is_known) {
                usual
            } else {
                overlapping_pair(table, &columns, usual).unwrap_or(usual)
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

/// Two columns that plainly hold the same nodes, if the `usual` two do not.
fn overlapping_pair(table: &Table, columns: &[usize], usual: [usize; 2]) -> Option<[usize; 2]> {
    let variety = |column| distinct(table, column).len();
    let is_numeric = |column| more_than(0.5, table.sample(column), is_number);
    let may_hold_nodes = |&column: &usize| {
        let is_quantity = Meaning::of(&table.column_name(column)) == Meaning::Quantity;
        let is_varied = if is_numeric(column) {
            variety(column) >= LEAST_NUMERIC_IDS && !is_quantity
        } else {
            variety(column) > 2
        };
        is_varied && !holds_times(table, column) && !holds_years(table, column)
    };
    let may_be_ends = |&[source, target]: &[usize; 2]| {
        let copies = table.head.iter().filter(|row| row.cell(source) == row.cell(target)).count();
        // Bare numbers further on are weights.
        let is_placed = table.header.is_some() || !is_numeric(target) || [source, target] == [1, 2];
        // The ends' attributes overlap too, and in a large network more than the ends do.
        let least = variety(source).min(variety(target));
        let is_no_attribute = usual.iter().any(|&column| {
            column == source || holds_times(table, column) || variety(column) < least
        });
        2 * copies < table.head.len() && is_placed && is_no_attribute
    };
    let least_overlap = PLAIN_OVERLAP.max(5.0 * overlap(table, usual[0], usual[1]));
    let columns: Vec<usize> = columns.iter().copied().filter(may_hold_nodes).collect();
    let pairs = columns.iter().flat_map(|&source| {
        columns.iter().filter(move |&&target| target > source).map(move |&target| [source, target])
    });
    let scored: Vec<_> = pairs
        .map(|pair| (pair, overlap(table, pair[0], pair[1])))
        .filter(|(pair, share)| *share > least_overlap && may_be_ends(pair))
        .collect();
    let best = scored.iter().map(|scored| scored.1).fold(0.0, f64::max);
    // Ids come before the names that go with them, which overlap about as much.
    scored.into_iter().find(|scored| scored.1 >= 0.9 * best).map(|scored| scored.0)
}

pub fn distinct(table: &Table, column: usize) -> HashSet<&str> {
    table.sample(column).collect()
}

/// The share of two columns' distinct values that both have.
pub fn overlap(table: &Table, one: usize, other: usize) -> f64 {
    let (one, other) = (distinct(table, one), distinct(table, other));
    one.intersection(&other).count() as f64 / one.union(&other).count().max(1) as f64
}

/// A date, a time of day, or seconds or milliseconds since 1970.
fn is_time(cell: &str) -> bool {
    let is_sixtieths = |part: &str| part.len() > 1 && part.parse().is_ok_and(|n: f64| n < 61.0);
    let is_clock = cell
        .split_once(':')
        .is_some_and(|(hours, rest)| is_number(hours) && rest.split(':').all(is_sixtieths));
    is_clock || is_date(cell) || cell.parse().is_ok_and(is_epoch)
}

pub fn holds_times(table: &Table, column: usize) -> bool {
    more_than(0.9, table.sample(column), is_time)
}

pub fn holds_years(table: &Table, column: usize) -> bool {
    more_than(0.9, table.sample(column), |cell| {
        cell.parse::<u16>().is_ok_and(|year| YEARS.contains(&year.into()))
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
