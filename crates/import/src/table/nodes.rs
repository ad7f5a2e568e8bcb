//! A node table: a row for each node.

use foldhash::HashSet;

use super::names::{self, Typed};
use super::{Row, Style, Table, header, more_than};
use crate::builder::{Builder, NodeTable};
use crate::choices::Role;
use crate::columns::is_number;
use crate::error::{Fault, Result, quote};
use crate::spelling::among;

/// The place of each column in the table, and its number in the builder.
pub type Attributes = Vec<(usize, usize)>;

pub fn describe(node: u32, row: &Row, columns: &Attributes, builder: &mut Builder) -> Result<()> {
    columns.iter().try_for_each(|&(place, column)| builder.set(node, column, row.cell(place)))
}

pub fn read(table: &mut Table, builder: &mut Builder) -> Result<()> {
    let holds_links_too = table.holds_nodes_and_links();
    let header_is_guessed = header::take(table, Role::Nodes, builder)?;
    if table.head.is_empty() {
        builder.report.note(format!("{} has no rows, so no node has attributes.", table.name));
        return Ok(());
    }
    let named = table.named(names::id);
    let lists_links = table.named(names::ends) == Some([0, 1]) && !holds_links_too;
    if lists_links && named.is_none() && builder.options.id.is_none() {
        let problem = "this looks like a table of links, and was given as the nodes";
        return Err(Fault::unreadable(format!("{problem}. Swap the files, or set `id`")));
    }
    let wanted = builder.options.id.as_deref();
    // The links may refer to rows by number, as those of R's tidygraph do. Then no column is the id.
    let first = wanted.and_then(|it| it.strip_prefix("rows_from_")?.parse::<u32>().ok());
    let mut numbers = first.map(|first| u64::from(first)..);
    let given = if first.is_some() { Some(usize::MAX) } else { table.given("id", wanted)? };
    let id = given.or(builder.hindsight.id_column).or(named).unwrap_or_else(|| guess_id(table));
    let others: Vec<usize> = (0..table.width()).filter(|&place| place != id).collect();
    let is_spare = |&place: &usize| given.is_none() && table.is_key(place);
    builder.spare_id_column = others.iter().copied().find(is_spare);
    let name = first.and(wanted).map_or_else(|| table.column_name(id), Into::into);
    if given.is_none() && named != Some(id) {
        builder.report.guess(format!("Read column {} as node ids", quote(&name)), "id");
    }
    let columns = add_columns(table, &others, builder)?;
    if numbers.is_none() && has_units(table, id) {
        builder.report.note(format!("Skipped the units in {}.", table.line(&table.head[0])));
        table.head.pop_front();
    }
    table.for_each(builder, |row, builder| {
        let number = numbers.as_mut().and_then(Iterator::next).map(|it| it.to_string());
        match number.as_deref().unwrap_or(row.cell(id)) {
            "" if holds_links_too => Ok(()),
            "" => Err(Fault::unreadable(format!(
                "this row has no id in column {}. Fill it in, remove the row, or set `id`",
                quote(&name)
            ))),
            id => describe(builder.declare(id)?, row, &columns, builder),
        }
    })?;
    builder.report.id = Some(name);
    let guessed_heading = table.named(|it| header_is_guessed.then(|| it.cell(id).to_owned()));
    let (name, id_is_named) = (table.name.clone(), named.is_some());
    builder.end_node_table(NodeTable { name, id_is_named, guessed_heading, columns });
    Ok(())
}

/// The builder corrects this guess if the links disagree with it.
fn guess_id(table: &Table) -> usize {
    let is_real = |cell: &str| is_number(cell) && cell.contains(['.', ',']);
    let named = table.first_of(names::LESSER_IDS);
    let rank = |&column: &usize| match table.values(column).len() {
        0 => 4,
        values if 10 * values <= 9 * table.head.len() => 3,
        _ if column == 0 && has_no_name(table, 0) && !table.counts_rows(0) => 0,
        _ if Some(column) == named => 1,
        // Measurements are distinct too.
        _ if table.most(0.5, column, is_real) => 3,
        _ => 2,
    };
    let first = (0..table.width()).min_by_key(rank).unwrap_or(0);
    // Row numbers may equal the ids as a set, and then the links cannot show the mistake.
    let is_better = |it: &usize| names::heads_ids(table.heading(*it)) && rank(it) < 3;
    (0..table.width()).find(is_better).filter(|_| table.counts_rows(first)).unwrap_or(first)
}

/// Blank, or what pandas and R make of a blank heading when they save a table again.
fn has_no_name(table: &Table, column: usize) -> bool {
    let key = names::key(table.heading(column));
    table.header.is_some() && (key.is_empty() || among(&key, "unnamed unnamed0 indexlevel0"))
}

/// Makes attributes of the columns in these places, and gives their numbers in the builder.
pub fn add_columns(table: &Table, places: &[usize], builder: &mut Builder) -> Result<Attributes> {
    let mut taken = HashSet::default();
    let mut columns = Vec::new();
    for &place in places {
        let heading = table.heading(place);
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

/// Whether the first row has no id, and its words top columns of numbers.
fn has_units(table: &Table, id: usize) -> bool {
    let first = &table.head[0];
    let tops_numbers = |column| more_than(0.5, table.sample(column).skip(1), is_number);
    let is_unit = |(it, at): (&str, usize)| it.is_empty() || (!is_number(it) && tops_numbers(at));
    table.header.is_some() && first.cell(id).is_empty() && first.cells().zip(0..).all(is_unit)
}
