//! What stands above a table's data: titles, a header, or a line of counts.

use foldhash::HashSet;

use super::oddness::{self, ENOUGH};
use super::{Row, Style, Table, names, tally};
use crate::import::builder::Builder;
use crate::import::choices::Role;
use crate::import::columns::is_number;
use crate::import::error::quote;
use crate::import::options::ImportOptions;
use crate::import::report::count;

/// The most rows that may stand above a header.
const MOST_TITLES: usize = 30;

/// Moves the header out of the table's rows, and drops what stands above it. Returns whether it is
/// a guess that there is one, or none.
pub fn take(table: &mut Table, role: Role, builder: &mut Builder) -> bool {
    let given = builder.options.start_of(role).header;
    let given = if table.style == Style::Schema { Some(true) } else { given };
    let named = named_row(table, role, builder.options).filter(|_| given != Some(false)).cloned();
    let titles = match &named {
        Some(row) if !row.is_comment => table.head.partition_point(|it| it.number < row.number),
        _ if role == Role::Nodes && has_one_heading(table) => 0,
        _ => title_count(table),
    };
    drop_titles(table, titles, builder);
    let is_guess = named.is_none() && given.is_none();
    let has_header = if is_guess { guess(table, role, builder) } else { given != Some(false) };
    if let Some(comment) = named.filter(|row| row.is_comment) {
        table.skipped.entry("comment").and_modify(|count| *count -= 1);
        table.header = Some(comment);
    } else if let Some(top) = table.head.pop_front_if(|_| has_header) {
        table.header = Some(if omits_row_names(table, &top) { top.shifted() } else { top });
    } else if is_guess && role == Role::Links && table.skip_rows.is_none() {
        drop_counts(table, builder);
    }
    is_guess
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

/// The row or comment that has the names which options give, or which such a table usually has.
pub fn named_row<'a>(table: &'a Table, role: Role, options: &ImportOptions) -> Option<&'a Row> {
    let given = match role {
        Role::Links => vec![&options.source, &options.target],
        Role::Nodes => vec![&options.id],
    };
    let given: Vec<_> = given.into_iter().flatten().filter(|name| !is_number(name)).collect();
    let has_given = |row: &Row| {
        !given.is_empty() && given.iter().all(|name| names::position(row, name).is_some())
    };
    let sure = |row: &Row| match role {
        Role::Links => names::ends(row).or_else(|| names::joined_ends(row)),
        Role::Nodes => names::id(row).map(|id| [id; 2]),
    };
    let likely = |row: &Row| match role {
        Role::Links => names::likely_ends(row),
        Role::Nodes => names::first_of(row, names::LESSER_IDS).map(|id| [id; 2]),
    };
    let is_borne_out = |index: usize| match role {
        Role::Links => stands_out(table, index),
        Role::Nodes => table.head[index].width() + 1 >= usual_filled(table),
    };
    // A comment must have as many words as a header would. That of links may promise a weight.
    let (width, cells) = (table.width(), table.head.front().map_or(usize::MAX, Row::len));
    let widths = if role == Role::Links { 0..=width.max(3) } else { width..=cells };
    let is_header = |row: &&Row| {
        let names_columns = sure(row).or(likely(row)).is_some_and(|it| it[0].max(it[1]) < width);
        widths.contains(&row.width()) && (has_given(row) || names_columns)
    };
    let rows = || table.head.iter().take(if starts_at_once(table) { 1 } else { MOST_TITLES });
    let tops = || rows().zip(0..).filter(|top| tops_the_table(table, top.1));
    (rows().find(|row| has_given(row)))
        .or_else(|| Some(tops().find(|top| sure(top.0).is_some())?.0))
        .or_else(|| Some(tops().find(|top| likely(top.0).is_some() && is_borne_out(top.1))?.0))
        .or_else(|| table.comments.iter().rfind(is_header))
}

fn starts_at_once(table: &Table) -> bool {
    table.skip_rows.is_some() || table.style == Style::Schema
}

fn stands_out(table: &Table, index: usize) -> bool {
    oddness::of_row(table, index, Role::Links, |_| false) >= ENOUGH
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

/// R's one heading above row names and one column, which would pass for a title.
fn has_one_heading(table: &Table) -> bool {
    let is_two_wide = matches!(table.style, Style::Delimited | Style::Spaces) && table.width() == 2;
    is_two_wide && title_count(table) == 1 && !precedes_gap(table, 0)
}

/// Whether a blank line follows a row that is near the top and is no part of the rows below.
fn precedes_gap(table: &Table, index: usize) -> bool {
    let (row, next) = (&table.head[index], table.head.get(index + 1));
    next.is_some_and(|next| next.number > row.number + 1 && next.len() != row.len())
}

/// The commonest number of cells that are not blank.
fn usual_filled(table: &Table) -> usize {
    let rows = tally(table.head.iter().map(|row| row.filled().count()));
    rows.into_iter().max_by_key(|&(filled, rows)| (rows, filled)).map_or(0, |(filled, _)| filled)
}

/// The rows of one cell above a table that has more, and any before a gap that are not as wide.
pub fn title_count(table: &Table) -> usize {
    let usual = usual_filled(table);
    if starts_at_once(table) || usual < 2 {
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
    // A few words may each span several headings of the row below.
    let spans = |(groups, headings): (&Row, &Row)| {
        !groups.cell(0).is_empty()
            && groups.len() == headings.len()
            && groups.filled().count() < headings.filled().count()
            && stands_out(table, titles + 1)
    };
    titles + usize::from(table.head.get(titles).zip(table.head.get(titles + 1)).is_some_and(spans))
}

/// Whether a first row of unknown names is a header.
fn guess(table: &Table, role: Role, builder: &mut Builder) -> bool {
    let Some(first) = table.head.front() else { return false };
    let oddness = oddness::of_row(table, 0, role, |id| builder.has_node(id));
    let (is_header, option) = match role {
        Role::Links => (oddness >= ENOUGH, "header"),
        // Node tables seldom lack one, and the links will show it if this one does.
        Role::Nodes => (oddness >= 0.0 && !builder.hindsight.has_no_header, "nodes_header"),
    };
    let reading = if is_header { "the header" } else { "data, since it looks like no header" };
    let guess = format!("Read {} as {reading}", table.line(first));
    builder.report.guess(guess, &format!("{option}={}", !is_header));
    is_header
}

/// A first line that counts the nodes and the links: `34 78`, or a matrix's `34 34 78`.
fn drop_counts(table: &mut Table, builder: &mut Builder) -> Option<Row> {
    let (first, below) = (table.head.front()?, || table.head.iter().skip(1));
    let numbers: Vec<usize> =
        first.filled().map(|cell| cell.parse().ok()).collect::<Option<_>>()?;
    let ids = below().flat_map(|row| [0, 1].map(|end| row.cell(end).parse().ok()));
    let ids: HashSet<usize> = ids.collect::<Option<_>>()?;
    let (nodes, links, is_telling) = match numbers[..] {
        [nodes, links] => (nodes, links, links > nodes && ids.len() + 1 >= nodes),
        [rows, columns, links] if rows == columns => {
            (rows, links, links > rows || below().all(|row| row.width() == 2))
        }
        _ => return None,
    };
    let counts_rows = if table.has_more { links > below().len() } else { links == below().len() };
    if !counts_rows || ids.iter().any(|&id| id > nodes) || !(is_telling || links > nodes) {
        return None;
    }
    let (line, number) = (table.line(first), first.number);
    builder.report.note(if is_telling {
        format!(
            "Skipped the counts of nodes and links in {line}. If it is a link, set `skip_rows=0`."
        )
    } else {
        format!(
            "Read {line} as a link. If it counts the nodes and links, set `skip_rows={number}`."
        )
    });
    table.head.pop_front_if(|_| is_telling)
}

/// R's `write.table` gives its column of row names no heading at all.
fn omits_row_names(table: &Table, header: &Row) -> bool {
    // An unquoted comma in every row, as a decimal comma is, adds a cell too.
    let may_be_names = table.style != Style::Commas || table.sample(0).all(is_number);
    table.style != Style::Sheet
        && table.head.iter().all(|row| row.len() == header.len() + 1)
        && table.width() > header.len()
        && table.is_key(0)
        && may_be_names
}
