//! JSON that is a table: a list of records or of rows, or any of the forms that pandas writes.

use super::neighbors;
use super::syntax::Json;
use crate::builder::Builder;
use crate::choices::Role;
use crate::error::{Fault, Result};
use crate::formats::tree::Tree;
use crate::interner::Interner;
use crate::limits::{Limits, check_unpacked};
use crate::source::Source;
use crate::table::{Row, RowReader, Style, Table, ends_among, may_head_ids};

type Records = Box<dyn Iterator<Item = Result<Tree>>>;

/// `None` if the file has no such form. A list is read as it comes, and any other form whole.
pub fn table(
    source: &Source,
    by_lines: bool,
    role: Role,
    builder: &Builder,
) -> Result<Option<Table>> {
    let records = || -> Result<Option<Records>> {
        let mut json = Json::open(source, builder)?;
        if by_lines || json.passes(b'[')? {
            let next = move || next_record(&mut json, by_lines).transpose();
            return Ok(Some(Box::new(std::iter::from_fn(next))));
        }
        let records = records_within(json.value()?, role, builder);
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
    let (limits, byte_limit) = (*builder.limits, source.byte_limit);
    let rows = RecordRows {
        records,
        number: u64::from(keys.len() == 0),
        keys,
        cells: 0,
        byte_limit,
        limits,
    };
    Table::new(&source.name, Box::new(rows), style, None).map(Some)
}

fn next_record(json: &mut Json, by_lines: bool) -> Result<Option<Tree>> {
    let mut read = || match json.next_byte()? {
        Some(b']') if !by_lines => Ok(None),
        None if by_lines => Ok(None),
        _ => {
            let record = json.value()?;
            json.passes(b',').map(|_| Some(record))
        }
    };
    read().map_err(|fault: Fault| fault.at_line(json.line()))
}

struct RecordRows {
    records: Records,
    /// Row 0, unless the records are lists.
    keys: Interner,
    number: u64,
    /// So far. A short record has a cell for every key of the others.
    cells: u64,
    byte_limit: u64,
    limits: Limits,
}

impl RowReader for RecordRows {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        row.start(self.number);
        self.number += 1;
        if row.number == 0 {
            self.keys.iter().for_each(|key| row.push(key));
            return Ok(true);
        }
        let mut cells = vec![String::new(); self.keys.len()];
        match self.records.next().transpose()? {
            None => return Ok(false),
            Some(Tree::List(items)) => cells = items.iter().map(Tree::cell).collect(),
            Some(record @ Tree::Map(_)) => {
                for (key, value) in record.attributes(&[]) {
                    self.keys
                        .find(&key)
                        .into_iter()
                        .for_each(|place| cells[place as usize].clone_from(&value));
                }
            }
            Some(lone) => cells = vec![lone.cell()],
        }
        cells.iter().for_each(|cell| row.push(cell));
        self.cells += cells.len() as u64;
        self.limits.check_columns(cells.len())?;
        check_unpacked(self.cells, self.byte_limit).map(|()| true)
    }
}

type Entries = Vec<(String, Tree)>;

fn records_within(whole: Tree, role: Role, builder: &Builder) -> Option<Vec<Tree>> {
    // Nodes may be called `start`, `end` or `data`.
    if role == Role::Links && neighbors::lists(&whole).is_some() {
        return None;
    }
    let Tree::Map(mut entries) = whole else { return None };
    let mut take_list = |key: &str| {
        let is_wanted = |entry: &(String, Tree)| entry.0 == key && matches!(entry.1, Tree::List(_));
        let place = entries.iter().position(is_wanted)?;
        Some(items(entries.remove(place).1).into_iter().map(|item| item.1).collect::<Vec<_>>())
    };
    let nodes = (role == Role::Nodes).then(|| take_list("nodes")).flatten();
    if let Some(rows) = nodes.or_else(|| take_list("data")) {
        // `orient="split"` gives the header apart from the rows.
        let Some(header) = take_list("columns") else { return Some(rows) };
        return Some(split(header, take_list("index").unwrap_or_default(), rows));
    }
    let outer: Vec<&str> = entries.iter().map(|entry| entry.0.as_str()).collect();
    let first = &entries.first()?.1;
    let inner: Vec<&str> = first.keys().collect();
    let options = builder.options;
    let is_header = |keys: &[&str]| match role {
        Role::Links => {
            ends_among(keys).is_some()
                || keys.iter().any(|key| Some(*key) == options.source.as_deref())
        }
        Role::Nodes => keys.iter().any(|key| may_head_ids(key)),
    };
    let by_columns = match (is_header(&outer), is_header(&inner)) {
        _ if entries.iter().any(|entry| entry.1.text().is_some()) => return None,
        (false, false) if role == Role::Links => return None,
        // A table has more nodes than columns.
        (false, false) => outer.len() < inner.len() || matches!(first, Tree::List(_)),
        (outer, _) => outer,
    };
    let rows = if by_columns { transpose(entries) } else { entries };
    Some(rows.into_iter().map(|(label, record)| labelled(label, record)).collect())
}

/// Those of an object, or those of a list under their places.
fn items(value: Tree) -> Entries {
    match value {
        Tree::List(items) => (0..).map(|place: usize| place.to_string()).zip(items).collect(),
        Tree::Map(entries) => entries,
        _ => Vec::new(),
    }
}

/// The rows as lists below their header, each after its label if it has one.
fn split(header: Vec<Tree>, labels: Vec<Tree>, rows: Vec<Tree>) -> Vec<Tree> {
    let corner = (!labels.is_empty()).then(|| Tree::Text(String::new()));
    let mut labels = corner.into_iter().chain(labels);
    let after_label = |row| {
        let cells = items(row).into_iter().map(|cell| cell.1);
        Tree::List(labels.next().into_iter().chain(cells).collect())
    };
    [Tree::List(header)].into_iter().chain(rows).map(after_label).collect()
}

/// Turns each column's cells by row label into each row's cells by column name.
fn transpose(columns: Entries) -> Entries {
    let (mut labels, mut rows) = (Interner::default(), Vec::<Entries>::new());
    for (name, cells) in columns {
        // A long name is cut, since every row repeats it.
        let name = format!("{name:.100}");
        for (label, cell) in items(cells) {
            let place = labels.intern(&label) as usize;
            rows.resize_with(labels.len(), Vec::new);
            rows[place].push((name.clone(), cell));
        }
    }
    labels.iter().map(str::to_owned).zip(rows.into_iter().map(Tree::Map)).collect()
}

/// Puts a row's label under a blank heading, as pandas does in CSV.
fn labelled(label: String, record: Tree) -> Tree {
    Tree::Map([(String::new(), Tree::Text(label))].into_iter().chain(items(record)).collect())
}
