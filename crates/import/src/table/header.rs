//! What stands above a table's data: titles, a header, or a line of counts.

use foldhash::HashSet;

use super::first_row::{is_header, is_written_like};
use super::{Row, Style, Table, names, tally};
use crate::ambiguity::Reading;
use crate::builder::Builder;
use crate::choices::Role;
use crate::columns::is_number;
use crate::error::{Fault, Result, quote};
use crate::options::ImportOptions;
use crate::report::count;

/// Moves the header out of the table's rows, and drops what stands above it. Returns whether it is
/// a guess that there is one, or none.
pub fn take(table: &mut Table, role: Role, builder: &mut Builder) -> Result<bool> {
    let given = role.pick(builder.options.header, builder.options.nodes_header);
    let given = if table.style == Style::Schema { Some(true) } else { given };
    let named = named_row(table, role, builder.options).filter(|_| given != Some(false)).cloned();
    let titles = match &named {
        Some(row) if !row.is_comment => table.head.partition_point(|it| it.number < row.number),
        // R's one heading above row names and one column would pass for a title.
        _ if role == Role::Nodes && table.style != Style::Semicolons && omits_row_names(table) => 0,
        _ => title_count(table),
    };
    drop_rows(table, titles, "above the table", builder);
    let is_guess = named.is_none() && given.is_none();
    let has_header = if is_guess { guess(table, role, builder)? } else { given != Some(false) };
    if let Some(comment) = named.filter(|row| row.is_comment) {
        table.comments.retain(|it| it.number != comment.number);
        table.skipped.entry("comment").and_modify(|count| *count -= 1);
        table.header = Some(comment);
    } else if has_header {
        let shifts = omits_row_names(table);
        table.header = table.head.pop_front().map(|top| if shifts { top.shifted() } else { top });
    } else if is_guess && role == Role::Links && table.most_titles() > 0 {
        drop_counts(table, builder);
    }
    Ok(is_guess)
}

/// Drops the first rows. `place` says where they stand.
pub fn drop_rows(table: &mut Table, rows: usize, place: &str, builder: &mut Builder) {
    if let Some(first) = table.head.front().filter(|_| rows > 0) {
        let (skipped, name) = (count(rows, table.unit()), &table.name);
        let first = quote(first.filled().next().unwrap_or_default());
        let note = format!("Skipped {skipped} {place} in {name}, starting with {first}.");
        builder.report.note(note);
        // Among commas, `#directed,weighted` is a row until it turns out to be a title.
        table.comments.extend(table.head.drain(..rows).filter(|it| it.cell(0).starts_with('#')));
    }
}

/// The row or comment that has the names which options give, or which such a table usually has.
pub fn named_row<'a>(table: &'a Table, role: Role, options: &ImportOptions) -> Option<&'a Row> {
    let given = role.pick([&options.source, &options.target], [&options.id; 2]);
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
        Role::Links => is_header(table, index, role, |_| false) == Some(true),
        Role::Nodes => table.head[index].width() + 1 >= usual_filled(table),
    };
    // A comment must have as many words as a header would. That of links may promise a weight.
    let (width, cells) = (table.width(), table.head.front().map_or(usize::MAX, Row::len));
    let widths = if role == Role::Links { 0..=width.max(3) } else { width..=cells };
    let holds_names = |row: &&Row| {
        let names_columns = sure(row).or(likely(row)).is_some_and(|it| it[0].max(it[1]) < width);
        let is_above = table.head.front().is_none_or(|first| row.number < first.number);
        is_above && widths.contains(&row.width()) && (has_given(row) || names_columns)
    };
    let rows = || table.head.iter().take(table.most_titles() + 1);
    let tops = || rows().zip(0..).filter(|top| tops_the_table(table, top.1));
    (rows().find(|row| has_given(row)))
        .or_else(|| Some(tops().find(|top| sure(top.0).is_some())?.0))
        .or_else(|| Some(tops().find(|top| likely(top.0).is_some() && is_borne_out(top.1))?.0))
        .or_else(|| table.comments.iter().rfind(holds_names))
}

/// Whether all above a row may be titles. If not, its words are data, as `start` and `end` may be.
fn tops_the_table(table: &Table, index: usize) -> bool {
    let (rows, row) = (&table.head, &table.head[index]);
    let after_gap = (1..=index).rfind(|&at| rows[at].number > rows[at - 1].number + 1);
    let mut above = rows.range(after_gap.unwrap_or(0)..index);
    let is_wide = row.filled().count() > 1 || row.width() >= table.width();
    // Idaho is `ID` among `AZ` and `CO`.
    let is_unmistakable = names::first_of(row, "id source").is_some_and(|at| {
        let mut below = rows.range(index + 1..).map(|it| it.cell(at));
        let is_code = row.cell(at) == "ID" && below.all(|id| is_written_like("ID", id));
        !is_code && !row.cells().any(is_number)
    });
    is_wide && (is_unmistakable || above.all(|title| title.filled().count() < row.filled().count()))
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
    if table.most_titles() == 0 || usual < 2 {
        return 0;
    }
    let top = || table.head.iter().take(table.most_titles());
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
            && is_header(table, titles + 1, Role::Links, |_| false) == Some(true)
    };
    titles + usize::from(table.head.get(titles).zip(table.head.get(titles + 1)).is_some_and(spans))
}

/// Whether a first row of unknown names is a header.
fn guess(table: &Table, role: Role, builder: &mut Builder) -> Result<bool> {
    let Some(line) = table.head.front().map(|first| table.line(first)) else { return Ok(false) };
    let option = role.pick("header", "nodes_header");
    let Some(is_header) = is_header(table, 0, role, |id| builder.has_node(id)) else {
        let ways = [("the header", "true"), ("a link", "false")];
        let readings =
            ways.map(|it| Reading::new(format!("Read {line} as {}", it.0), option, it.1));
        let problem = "the first row may be a header or a link. Set `header` to true or false";
        return Err(Fault::unreadable(problem).offering(readings));
    };
    let is_header = is_header && !(role == Role::Nodes && builder.hindsight.has_no_header);
    let reading = if is_header { "the header" } else { "data, since it looks like no header" };
    builder.report.guess(format!("Read {line} as {reading}"), &format!("{option}={}", !is_header));
    Ok(is_header)
}

/// A first line that counts the nodes and the links: `34 78`, or a matrix's `34 34 78`.
fn drop_counts(table: &mut Table, builder: &mut Builder) -> Option<Row> {
    let (first, below) = (table.head.front()?, || table.head.iter().skip(1));
    let numbers: Option<Vec<usize>> = first.filled().map(|cell| cell.parse().ok()).collect();
    let ids = below().flat_map(|row| [0, 1].map(|end| row.cell(end).parse().ok()));
    let ids: HashSet<usize> = ids.collect::<Option<_>>()?;
    let (nodes, links, is_telling) = match numbers?[..] {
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
    let line = table.line(first);
    let (guess, skip) = match is_telling {
        true => (format!("Skipped the counts of nodes and links in {line}"), 0),
        false => (format!("Read {line} as a link, not as counts of nodes and links"), first.number),
    };
    builder.report.guess(guess, &format!("skip_rows={skip}"));
    table.head.pop_front_if(|_| is_telling)
}

/// R's `write.table` gives its column of row names no heading at all.
fn omits_row_names(table: &Table) -> bool {
    let (top, below) = (table.head.front().map_or(0, Row::len), || table.head.iter().skip(1));
    let row_names = tally(below().map(|row| row.cell(0)));
    // An unquoted comma in every row, as a decimal comma is, adds a cell too.
    let may_be_names = table.style != Style::Commas || row_names.keys().all(|it| is_number(it));
    table.style != Style::Sheet
        && below().all(|row| row.len() == top + 1)
        && table.width() > top
        && row_names.len() == below().len()
        && may_be_names
        && !precedes_gap(table, 0)
}
