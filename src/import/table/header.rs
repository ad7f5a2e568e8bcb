//! Finds a table's header, below any titles, or finds that it has none.

use foldhash::HashMap;

use super::{Row, Style, Table, more_than, names};
use crate::import::builder::Builder;
use crate::import::choices::Role;
use crate::import::columns::{is_date, is_missing, is_number};
use crate::import::error::quote;
use crate::import::options::ImportOptions;
use crate::import::report::count;

/// The most rows that may stand above a header.
const MOST_TITLES: usize = 30;
/// With fewer rows, two ids that never recur may be chance.
const ROWS_TO_TRUST_RECURRENCE: usize = 20;

#[derive(Clone, Copy)]
pub enum Place {
    Row(usize),
    Comment(usize),
}

/// Moves the header out of the table's rows, and drops what stands above it. Returns whether it is
/// a guess that there is one, or none.
pub fn take(table: &mut Table, role: Role, builder: &mut Builder) -> bool {
    let options = builder.options;
    let given = options.start_of(role).header;
    let named = named_row(table, role, options).filter(|_| given != Some(false));
    let titles = match named {
        _ if table.style == Style::Schema => 0,
        Some(Place::Row(index)) => index,
        _ if role == Role::Nodes && has_one_heading(table) => 0,
        _ => title_count(table),
    };
    drop_titles(table, titles, builder);
    table.header = match named {
        _ if table.style == Style::Schema => table.head.pop_front(),
        Some(Place::Comment(index)) => {
            table.comment_count -= 1;
            Some(table.comments.remove(index))
        }
        Some(Place::Row(_)) => table.head.pop_front(),
        None if given.unwrap_or_else(|| guess(table, role, builder)) => table.head.pop_front(),
        None => None,
    };
    name_row_names(table);
    named.is_none() && given.is_none() && table.style != Style::Schema
}

pub fn drop_titles(table: &mut Table, titles: usize, builder: &mut Builder) {
    if let Some(first) = table.head.front().filter(|_| titles > 0) {
        builder.report.note(format!(
            "Skipped {} above the table in {}, starting with {}.",
            count(titles, table.unit()),
            table.name,
            quote(first.filled().next().unwrap_or_default()),
        ));
        table.head.drain(..titles);
    }
}

/// R's one heading above row names and one column, which would pass for a title.
fn has_one_heading(table: &Table) -> bool {
    let is_two_wide = matches!(table.style, Style::Delimited | Style::Spaces) && table.width() == 2;
    is_two_wide && title_count(table) == 1 && !precedes_gap(table, 0)
}

/// The row that has the names which options give, or which a table of this role usually has.
pub fn named_row(table: &Table, role: Role, options: &ImportOptions) -> Option<Place> {
    let given = match role {
        Role::Links => vec![&options.source, &options.target],
        Role::Nodes => vec![&options.id],
    };
    let given: Vec<_> = given.into_iter().flatten().filter(|name| !is_number(name)).collect();
    let has_given = |row: &Row| {
        !given.is_empty() && given.iter().all(|name| names::position(row, name).is_some())
    };
    let starts_at_once = table.skip_rows.is_some() || table.style == Style::Schema;
    let rows = || table.head.iter().take(if starts_at_once { 1 } else { MOST_TITLES });
    let find = |is_named: fn(&Table, usize, Role) -> bool| {
        (0..rows().len())
            .find(|&index| tops_the_table(table, index) && is_named(table, index, role))
    };
    let is_commented_header = |row: &Row| {
        fits_as_comment(table, row, role) && (has_given(row) || has_any_names(table, row, role))
    };
    (rows().position(has_given).or_else(|| find(has_sure_names)).or_else(|| find(has_likely_names)))
        .map(Place::Row)
        .or_else(|| table.comments.iter().rposition(is_commented_header).map(Place::Comment))
}

/// Whether all above a row may be titles. If not, its words are data, as `start` and `end` may be.
fn tops_the_table(table: &Table, index: usize) -> bool {
    let (rows, row) = (&table.head, &table.head[index]);
    let after_gap = (1..=index).rfind(|&at| rows[at].number > rows[at - 1].number + 1);
    let mut above = rows.range(after_gap.unwrap_or(0)..index);
    let is_wide = row.filled().count() > 1 || row.width() >= table.width();
    let is_unmistakable = names::first_of(row, "id source").is_some();
    is_wide && (is_unmistakable || above.all(|title| title.filled().count() < row.filled().count()))
}

fn has_sure_names(table: &Table, index: usize, role: Role) -> bool {
    let row = &table.head[index];
    match role {
        Role::Links => names::ends(row).or_else(|| names::joined_ends(row)).is_some(),
        Role::Nodes => names::id(row).is_some(),
    }
}

fn has_likely_names(table: &Table, index: usize, role: Role) -> bool {
    let (row, below) = (&table.head[index], table.head.range(index + 1..));
    match role {
        Role::Links => names::likely_ends(row).is_some_and(|ends| {
            ends.iter().all(|&end| stands_out(row.cell(end), below.clone(), ends))
        }),
        Role::Nodes => names::lesser_id(row).is_some() && row.width() + 1 >= usual_filled(table),
    }
}

/// Whether a comment has as many words as a header would. That of links may promise a weight.
fn fits_as_comment(table: &Table, comment: &Row, role: Role) -> bool {
    let cells = table.head.front().map_or(usize::MAX, Row::len);
    match role {
        Role::Links => comment.width() <= table.width().max(3),
        Role::Nodes => (table.width()..=cells).contains(&comment.width()),
    }
}

fn has_any_names(table: &Table, comment: &Row, role: Role) -> bool {
    let ends = || names::ends(comment).or_else(|| names::likely_ends(comment));
    match role {
        Role::Links => ends().is_some_and(|ends| ends.iter().all(|&end| end < table.width())),
        Role::Nodes => names::id(comment).or_else(|| names::lesser_id(comment)).is_some(),
    }
}

/// Whether a blank line follows a row that is near the top and is no part of the rows below.
fn precedes_gap(table: &Table, index: usize) -> bool {
    let next = table.head.get(index + 1);
    next.is_some_and(|next| {
        next.number > table.head[index].number + 1 && next.len() != table.head[index].len()
    })
}

/// Whether a cell is unlike every id below it, as `node1` is unlike `7` and like `node7`.
fn stands_out<'a>(cell: &str, below: impl Iterator<Item = &'a Row>, ends: [usize; 2]) -> bool {
    let stem = |text: &'_ str| {
        let mut letters = text.trim_end_matches(char::is_numeric).chars();
        if !text.ends_with(char::is_numeric) {
            letters.next_back();
        }
        (letters.as_str().to_owned(), is_number(text))
    };
    let own = stem(cell);
    below.flat_map(|row| ends.map(|end| row.cell(end))).all(|id| stem(id) != own)
}

/// The commonest number of cells that are not blank.
fn usual_filled(table: &Table) -> usize {
    let mut rows: HashMap<usize, usize> = HashMap::default();
    table.head.iter().for_each(|row| *rows.entry(row.filled().count()).or_default() += 1);
    rows.into_iter().max_by_key(|&(filled, rows)| (rows, filled)).map_or(0, |(filled, _)| filled)
}

/// The rows of one cell above a table that has more, and any before a gap that are not as wide.
pub fn title_count(table: &Table) -> usize {
    let usual = usual_filled(table);
    if table.skip_rows.is_some() || usual < 2 || table.style == Style::Schema {
        return 0;
    }
    let top = || table.head.iter().take(MOST_TITLES);
    let unlike_the_rest = top().take_while(|row| row.filled().count() != usual).count();
    let before_gap = (0..unlike_the_rest).rfind(|&index| precedes_gap(table, index));
    let above = before_gap.map_or(0, |index| index + 1);
    // pandas leaves the first heading blank, which may leave just one.
    let is_title =
        |row: &&Row| row.filled().count() < 2 && (usual > 2 || row.width() < table.width());
    let titles = above + top().skip(above).take_while(is_title).count();
    titles + usize::from(groups_headings(table, titles))
}

/// Whether a row has a few words that each span several headings of the row below.
fn groups_headings(table: &Table, index: usize) -> bool {
    let (Some(groups), Some(headings)) = (table.head.get(index), table.head.get(index + 1)) else {
        return false;
    };
    let is_word = |cell| !is_number(cell) && !is_missing(cell);
    let tops_numbers = |column| {
        let below = table.head.range(index + 2..).map(|row| row.cell(column));
        !headings.cell(column).is_empty() && more_than(0.9, below, is_number)
    };
    !groups.cell(0).is_empty()
        && groups.len() == headings.len()
        && groups.filled().count() < headings.filled().count()
        && groups.filled().chain(headings.filled()).all(is_word)
        && (0..headings.len()).any(tops_numbers)
}

/// Whether a first row of unknown names is a header.
fn guess(table: &Table, role: Role, builder: &mut Builder) -> bool {
    let Some(first) = table.head.front() else { return false };
    let is_value = |cell: &str| is_number(cell) || is_date(cell);
    let below = |column| table.head.iter().skip(1).map(move |row| row.cell(column));
    let holds_values =
        |column| more_than(0.9, below(column).filter(|cell| !cell.is_empty()), is_value);
    let tops_values = |(column, cell): (usize, &str)| {
        !cell.is_empty()
            && !is_value(cell)
            && !is_missing(cell)
            && !cell.starts_with('{')
            && holds_values(column)
    };
    let recurs = |(column, cell): (usize, &str)| {
        !cell.is_empty() && below(column).any(|other| other == cell)
    };
    let columns = || first.cells().enumerate();
    // pandas heads its index with a blank, and columns without names with 0, 1 and so on.
    let is_from_pandas = (first.cell(0).is_empty() && below(0).all(|cell| !cell.is_empty()))
        || (first.len() > 1
            && columns().all(|(column, cell)| cell == column.to_string())
            && !more_than(0.0, below(0), is_number));
    let is_header = match role {
        Role::Nodes if builder.hindsight.has_no_header => false,
        _ if is_from_pandas => true,
        Role::Links => {
            let recurs_at_either_end = |end| (0..2).any(|column| recurs((column, first.cell(end))));
            !(0..2).any(recurs_at_either_end)
                && (columns().any(tops_values) || names_the_ends(table, builder) || is_rare(table))
        }
        Role::Nodes => {
            columns().any(tops_values) || !columns().any(|pair| recurs(pair) || is_value(pair.1))
        }
    };
    let option = if role == Role::Links { "header" } else { "nodes_header" };
    builder.report.note(format!(
        "Read {} {} of {} as {}. If that is wrong, set `{option}={}`.",
        table.unit(),
        first.number,
        table.name,
        if is_header { "the header" } else { "data, since it looks like no header" },
        !is_header,
    ));
    is_header
}

/// Whether no cell of a wide first row recurs, which a row like the others would hardly manage.
fn is_rare(table: &Table) -> bool {
    let mut mentions: HashMap<&str, usize> = HashMap::default();
    table.head.iter().flat_map(Row::cells).for_each(|cell| *mentions.entry(cell).or_default() += 1);
    let (first, is_lone) = (&table.head[0], |cell: &&str| mentions.get(cell) == Some(&1));
    let chance =
        |column| table.sample(column).filter(is_lone).count() as f64 / table.head.len() as f64;
    first.width() > 2
        && first.width() == table.width()
        && first.cells().all(|cell| is_lone(&cell) && !is_number(cell))
        && (0..first.width()).map(chance).product::<f64>() < 0.01
}

/// For a table of nothing but words, whose first two cells never recur.
fn names_the_ends(table: &Table, builder: &Builder) -> bool {
    let first = &table.head[0];
    let below = || table.head.iter().skip(1);
    let ids = || below().flat_map(|row| [row.cell(0), row.cell(1)]);
    let headings = [first.cell(0), first.cell(1)];
    if headings.iter().any(|cell| builder.has_node(cell) || is_number(cell) || is_date(cell)) {
        return false;
    }
    let mut mentions: HashMap<&str, usize> = HashMap::default();
    ids().for_each(|id| *mentions.entry(id).or_default() += 1);
    let all_others_recur = below().len() >= ROWS_TO_TRUST_RECURRENCE
        && below().all(|row| mentions[row.cell(0)] > 1 || mentions[row.cell(1)] > 1);
    let are_unlike_ids = headings.iter().all(|cell| stands_out(cell, below(), [0, 1]));
    // Not `SMAD2,SMAD3` above other genes.
    let has_digits = |cell: &str| cell.contains(|letter: char| letter.is_ascii_digit());
    let is_lone_sequence = names::are_in_sequence(headings)
        && !(has_digits(headings[0]) && ids().any(has_digits))
        && !below().any(|row| names::are_in_sequence([row.cell(0), row.cell(1)]));
    let is_lower_case = |cell: &str| cell.starts_with(char::is_lowercase);
    let has_no_capital = |cell: &str| is_lower_case(cell) && !cell.contains(char::is_uppercase);
    let differ_in_case =
        below().len() > 1 && headings.into_iter().all(has_no_capital) && !ids().any(is_lower_case);
    more_than(0.9, ids(), |id| builder.has_node(id))
        || (are_unlike_ids
            && (all_others_recur
                || names::may_head_ends(headings)
                || !names::further_targets(first, [0, 1]).is_empty()
                || (is_lone_sequence && below().len() > 0)
                || differ_in_case))
}

/// R's `write.table` gives its column of row names no heading at all.
fn name_row_names(table: &mut Table) {
    let Some(header) = table.header.as_mut().filter(|header| !header.is_comment) else { return };
    let has_one_more = |row: &Row| row.len() == header.len() + 1;
    let mut row_names: Vec<&str> = table.head.iter().map(|row| row.cell(0)).collect();
    row_names.sort_unstable();
    let are_distinct = row_names.windows(2).all(|pair| pair[0] != pair[1]);
    // An unquoted comma in every row, as a decimal comma is, adds a cell too.
    let are_numbers = row_names.iter().all(|name| is_number(name));
    let last_is_used = table.head.iter().any(|row| row.width() > header.len());
    let may_be_names = are_numbers || table.style != Style::Commas;
    if table.style != Style::Sheet
        && table.head.iter().all(has_one_more)
        && last_is_used
        && are_distinct
        && may_be_names
    {
        let mut shifted = Row::default();
        shifted.start(header.number);
        [""].into_iter().chain(header.cells()).for_each(|cell| shifted.push(cell));
        *header = shifted;
    }
}
