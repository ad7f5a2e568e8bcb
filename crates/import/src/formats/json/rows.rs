//! JSON that is a table: a list of records or of rows, or an object of nodes.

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
        let records = records_within(json.value()?, role);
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

/// Those of a list under `data` or `nodes`, or the nodes that stand under their ids.
fn records_within(whole: Tree, role: Role) -> Option<Vec<Tree>> {
    // Nodes may be called `data`, and the rows of pandas's `orient="split"` have no keys.
    let has_header = matches!(whole.get("columns"), Some(Tree::List(_)));
    let is_other = has_header || (role == Role::Links && neighbors::lists(&whole).is_some());
    let (Tree::Map(entries), false) = (whole, is_other) else { return None };
    let mut by_id = Vec::new();
    for (key, value) in entries {
        match value {
            Tree::List(rows) if key == "data" || key == role.pick("data", "nodes") => {
                return Some(rows);
            }
            // The id goes under a blank heading, as pandas puts an index in CSV.
            Tree::Map(mut record) if role == Role::Nodes && !may_head_ids(&key) => {
                record.insert(0, (String::new(), Tree::Text(key)));
                by_id.push(Some(Tree::Map(record)));
            }
            _ => by_id.push(None),
        }
    }
    by_id.into_iter().collect()
}
