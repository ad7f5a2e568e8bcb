//! A node table: a row for each node.

use foldhash::HashSet;

use super::names::{self, Typed};
use super::{Style, Table, header, more_than};
use crate::import::builder::{Builder, NodeTable};
use crate::import::choices::Role;
use crate::import::columns::{is_number, words};
use crate::import::error::{Fault, Result, quote};

pub fn read(table: &mut Table, builder: &mut Builder) -> Result<()> {
    let header_is_guessed = header::take(table, Role::Nodes, builder);
    if table.head.is_empty() {
        builder.report.note(format!("{} has no rows, so no node has attributes.", table.name));
        return Ok(());
    }
    let named = table.header.as_ref().and_then(names::id);
    let lists_links = table.header.as_ref().is_some_and(|header| {
        names::ends(header) == Some([0, 1]) && !names::holds_nodes_and_links(header)
    });
    if lists_links && named.is_none() && builder.options.id.is_none() {
        return Err(Fault::unreadable(
            "this looks like a table of links, and was given as the nodes. Swap the files, or set \
            `id`",
        ));
    }
    let id = match &builder.options.id {
        Some(wanted) => table.find_column("id", wanted)?,
        None => builder.hindsight.id_column.or(named).unwrap_or_else(|| guess_id(table)),
    };
    let id_name = table.column_name(id);
    if builder.options.id.is_none() && named != Some(id) {
        let name = quote(&id_name);
        builder.report.note(format!("Read column {name} as node ids. If that is wrong, set `id`."));
    }
    let columns = add_columns(table, id, builder)?;
    drop_units(table, id, builder);
    let check_width = table.width_check();
    let holds_links_too = table.header.as_ref().is_some_and(names::holds_nodes_and_links);
    table.for_each(|row| {
        check_width(row)?;
        if row.cell(id).is_empty() && holds_links_too {
            return Ok(());
        } else if row.cell(id).is_empty() {
            let column = quote(&id_name);
            return Err(Fault::unreadable(format!(
                "this row has no id in column {column}. Fill it in, remove the row, or set `id`"
            )));
        }
        let node = builder.declare(row.cell(id))?;
        columns.iter().try_for_each(|&(place, column)| builder.set(node, column, row.cell(place)))
    })?;
    builder.report.id = Some(id_name);
    builder.end_node_table(NodeTable {
        name: table.name.clone(),
        id_is_named: named.is_some(),
        guessed_heading: table
            .header
            .as_ref()
            .filter(|_| header_is_guessed)
            .map(|header| header.cell(id).to_owned()),
        columns,
    });
    Ok(())
}

/// The builder corrects this guess if the links disagree with it.
fn guess_id(table: &Table) -> usize {
    let is_distinct = |&column: &usize| {
        let ids: HashSet<&str> = table.sample(column).collect();
        10 * ids.len() > 9 * table.head.len()
    };
    let named = table.header.as_ref().and_then(names::lesser_id).filter(is_distinct);
    let is_index = has_no_name(table, 0) && !table.counts_rows(0) && is_distinct(&0);
    let first_filled = (0..table.width()).find(|&column| table.sample(column).next().is_some());
    // Measurements are distinct too.
    let may_be_id = |column: &usize| {
        let is_real = |cell: &str| is_number(cell) && cell.contains(['.', ',']);
        is_distinct(column) && !more_than(0.5, table.sample(*column), is_real)
    };
    let first = (is_index.then_some(0).or(named))
        .or_else(|| (0..table.width()).find(may_be_id))
        .or(first_filled)
        .unwrap_or(0);
    // Row numbers may equal the ids as a set, and then the links cannot show the mistake.
    let heads_ids = |column: &usize| {
        table.header.as_ref().is_some_and(|header| names::heads_ids(header.cell(*column)))
    };
    let better = (0..table.width()).filter(heads_ids).find(may_be_id);
    better.filter(|_| table.counts_rows(first)).unwrap_or(first)
}

/// Blank, or what pandas and R make of a blank heading when they save a table again.
fn has_no_name(table: &Table, column: usize) -> bool {
    let Some(header) = &table.header else { return false };
    let words = words(header.cell(column));
    words.is_empty() || words[0] == "unnamed" || words.concat().starts_with("indexlevel")
}

/// Each column but that of the ids: its place in the table, and its number in the builder.
fn add_columns(table: &Table, id: usize, builder: &mut Builder) -> Result<Vec<(usize, usize)>> {
    let mut taken = HashSet::default();
    let mut columns = Vec::new();
    for place in (0..table.width()).filter(|&place| place != id) {
        let heading = table.header.as_ref().map_or("", |header| header.cell(place));
        let typed = Typed::of(heading);
        let name = match &typed {
            Some(typed) if typed.is("ignore") => continue,
            Some(typed) if typed.name.is_empty() => format!("{}s", typed.kind.to_lowercase()),
            Some(typed) => typed.name.to_owned(),
            None if !heading.is_empty() => heading.to_owned(),
            None if table.sample(place).next().is_none() => continue,
            None => format!("column_{}", place + 1),
        };
        let mut distinct_name = name.clone();
        while !taken.insert(distinct_name.clone()) {
            distinct_name = format!("{distinct_name}_{}", place + 1);
            let (old, new) = (quote(&name), quote(&distinct_name));
            builder.report.note(format!("Two columns are called {old}. The later is now {new}."));
        }
        let column = builder.column(&distinct_name)?;
        let hints = &mut builder.column_mut(column).hints;
        hints.continental = table.style == Style::Semicolons;
        hints.separator = typed.filter(|typed| typed.kind.ends_with("[]")).map(|_| ';');
        hints.row_numbers = has_no_name(table, place)
            && table.sample(place).all(|cell| cell.parse::<u64>().is_ok());
        columns.push((place, column));
    }
    Ok(columns)
}

/// A row with no id right below the header, whose words top columns of numbers.
fn drop_units(table: &mut Table, id: usize, builder: &mut Builder) {
    let first = &table.head[0];
    let is_unit = |(column, cell): (usize, &str)| {
        cell.is_empty()
            || (!is_number(cell) && more_than(0.5, table.sample(column).skip(1), is_number))
    };
    if table.header.is_some() && first.cell(id).is_empty() && first.cells().enumerate().all(is_unit)
    {
        let (unit, number) = (table.unit(), first.number);
        builder.report.note(format!("Skipped the units in {unit} {number} of {}.", table.name));
        table.head.pop_front();
    }
}
