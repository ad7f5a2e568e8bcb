//! JSON that is a table: a list of records or of rows, or an object of rows or of columns.

use super::keys::keys_of_ends;
use super::neighbors;
use super::syntax::Json;
use super::walk::Walk;
use crate::builder::Builder;
use crate::choices::Role;
use crate::error::{Fault, Result};
use crate::formats::tree::Tree;
use crate::interner::Interner;
use crate::limits::check_unpacked;
use crate::table::{Row, Style, Table, may_head_ids};

type Records = Box<dyn Iterator<Item = Result<Tree>>>;

/// `None` if the file has no such form. A list is read as it comes, and any other form whole.
pub fn table(walk: &Walk, role: Role, builder: &Builder) -> Result<Option<Table>> {
    let Walk { source, by_lines, .. } = *walk;
    let records = || -> Result<Option<Records>> {
        let mut json = Json::open(source, builder)?;
        if by_lines || json.passes(b'[')? {
            let next = move || next_record(&mut json, by_lines).transpose();
            return Ok(Some(Box::new(std::iter::from_fn(next))));
        }
        let records = records_within(json.value()?, role, walk);
        Ok(records.map(|records| Box::new(records.into_iter().map(Ok)) as Records))
    };
    // Any record may bring a new key, so the header takes a reading of its own.
    let mut keys = Interner::default();
    for record in records()?.into_iter().flatten() {
        for (key, _) in record?.attributes(&[]) {
            keys.intern(&key);
            builder.limits.check_cell(key.len())?;
            builder.limits.check_columns(keys.len())?;
        }
    }
    let lists_networks = role == Role::Links && keys.find("nodes").is_some();
    let Some(records) = records()?.filter(|_| !lists_networks) else { return Ok(None) };
    let style = if keys.len() == 0 { Style::Sheet } else { Style::Schema };
    let (limits, byte_limit, mut all_cells) = (*builder.limits, source.byte_limit, 0);
    let header: Option<Result<(u64, Vec<String>)>> =
        (keys.len() > 0).then(|| Ok((0, keys.iter().map(str::to_owned).collect())));
    let below = records.zip(1..).map(move |(record, number)| Ok((number, cells(record?, &keys))));
    let mut rows = header.into_iter().chain(below);
    let next = move |row: &mut Row| -> Result<bool> {
        let Some((number, cells)) = rows.next().transpose()? else { return Ok(false) };
        row.start(number);
        cells.iter().for_each(|cell| row.push(cell));
        // A short record has a cell for every key of the others.
        all_cells += row.len() as u64;
        limits.check_columns(row.len()).and(check_unpacked(all_cells, byte_limit)).map(|()| true)
    };
    Table::new(&source.name, Box::new(next), style, None).map(Some)
}

fn cells(record: Tree, keys: &Interner) -> Vec<String> {
    let mut cells = vec![String::new(); keys.len()];
    for (key, value) in record.attributes(&[]) {
        keys.find(&key).into_iter().for_each(|place| cells[place as usize].clone_from(&value));
    }
    match record {
        Tree::Map(_) => cells,
        Tree::List(items) => items.iter().map(Tree::cell).collect(),
        lone => vec![lone.cell()],
    }
}

fn next_record(json: &mut Json, by_lines: bool) -> Result<Option<Tree>> {
    let mut read = || match json.next_byte()? {
        Some(b']') if !by_lines => Ok(None),
        None if by_lines => Ok(None),
        _ => json.value().and_then(|record| json.passes(b',').map(|_| Some(record))),
    };
    read().map_err(|fault: Fault| fault.at_line(json.text.line()))
}

/// Those of a list under `data` or `nodes`, or of an object of rows or of columns, as pandas writes.
fn records_within(whole: Tree, role: Role, walk: &Walk) -> Option<Vec<Tree>> {
    let first = &whole.entries().first()?.1;
    let [heads_outside, heads_inside] = [&whole, first].map(|it| {
        role.pick(keys_of_ends(it, &walk.end_keys).is_some(), it.keys().any(may_head_ids))
    });
    // A table has more nodes than columns.
    let is_long = matches!(first, Tree::List(_)) || whole.keys().count() < first.keys().count();
    let by_columns = heads_outside || (is_long && !heads_inside);
    // Nodes may be called `data`, and the rows of pandas's `orient="split"` have no keys.
    let has_header = matches!(whole.get("columns"), Some(Tree::List(_)));
    let is_other = has_header || (role == Role::Links && neighbors::lists(&whole).is_some());
    let is_table = (role == Role::Nodes || heads_outside || heads_inside)
        && whole.entries().iter().all(|entry| entry.1.text().is_none());
    let (Tree::Map(entries), false) = (whole, is_other) else { return None };
    let (mut labels, mut records) = (Interner::default(), Vec::new());
    // The label goes under a blank heading, as pandas puts an index in CSV.
    let labelled = |label: &str| vec![(String::new(), Tree::Text(label.into()))];
    for (key, value) in entries {
        let cells = match value {
            Tree::List(rows) if key == "data" || key == role.pick("data", "nodes") => {
                return Some(rows);
            }
            Tree::List(items) => (0..).map(|place: usize| place.to_string()).zip(items).collect(),
            Tree::Map(cells) => cells,
            _ => continue,
        };
        if !by_columns {
            records.push(labelled(&key).into_iter().chain(cells).collect());
            continue;
        }
        for (label, cell) in cells {
            let place = labels.intern(&label) as usize;
            records.resize_with(labels.len(), || labelled(&label));
            // A long name is cut, since every record repeats it.
            records[place].push((format!("{key:.100}"), cell));
        }
    }
    is_table.then(|| records.into_iter().map(Tree::Map).collect())
}
