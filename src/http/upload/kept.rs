//! The files and options that stay with a network, so that a correction needs no file again.

use std::collections::BTreeMap;
use std::path::Path;

use netland_import::{Files, ImportOptions, InputFile, NODE_TABLE_OPTIONS, TEXT_OPTIONS};
use serde_json::{Map, Value, json};

use super::spool::Spool;
use crate::http::problem::{Problem, Reply, quoted};
use crate::store::{Failure, FileRecord, Originals, UploadRecord, memory_limit};

/// The files are in memory whenever the network's blob is.
const MOST_BYTES: u64 = 512 << 20;
const SHARE_OF_MEMORY: u64 = 16;
/// A revision reads every file again.
const MOST_FILES: usize = 20;

type Options = BTreeMap<String, String>;

pub fn record(spool: &Spool, fallback_name: &str, options: Option<Options>) -> FileRecord {
    FileRecord { name: spool.name.as_deref().unwrap_or(fallback_name).into(), options }
}

/// Adds the contents of the record's last files, or else keeps no file at all.
pub fn keep(originals: &mut Originals, spools: &[&Spool]) -> Reply<()> {
    let most = MOST_BYTES.min(memory_limit() / SHARE_OF_MEMORY);
    for spool in spools {
        let room = most.saturating_sub(originals.contents.iter().map(|it| it.len() as u64).sum());
        originals.contents.extend(spool.content(room).map_err(|error| Failure::from_io(&error))?);
    }
    let files = &mut originals.record.files;
    if files.len() != originals.contents.len() || files.len() > MOST_FILES {
        files.clear();
        originals.contents.clear();
    }
    Ok(())
}

/// Puts each of a request's options with the files that it concerns. With a `new_table`, which is
/// the last file, those that could be a node table's are its alone.
pub fn take_options(
    record: &mut UploadRecord,
    fields: &[(String, String)],
    parsed: &ImportOptions,
    new_table: bool,
) {
    for (name, value) in fields.iter().filter(|field| ImportOptions::knows(&field.0)) {
        let is_of_text = TEXT_OPTIONS.contains(&name.as_str());
        let mut added = record.files.iter_mut().filter_map(|file| file.options.as_mut());
        let set = |options: &mut Options| drop(options.insert(name.clone(), value.clone()));
        if name == "kinds" {
            let earlier = record.options.get(name).and_then(|it| serde_json::from_str(it).ok());
            let mut kinds: Map<String, Value> = earlier.unwrap_or_default();
            for (column, kind) in parsed.kinds() {
                kinds.retain(|earlier, _| {
                    !earlier.eq_ignore_ascii_case(column)
                        || parsed.kinds().iter().any(|it| it.0 == *earlier)
                });
                kinds.insert(column.clone(), json!(kind));
            }
            record.options.insert(name.clone(), json!(kinds).to_string());
        } else if NODE_TABLE_OPTIONS.contains(&name.as_str()) || (is_of_text && new_table) {
            set(added.next_back().unwrap_or(&mut record.options));
        } else {
            added.filter(|_| is_of_text).chain([&mut record.options]).for_each(set);
        }
    }
}

/// Drops an option, or for `nodes` the last node table and what may name its columns.
pub fn forget(originals: &mut Originals, name: &str) -> Reply<()> {
    let UploadRecord { files, options, .. } = &mut originals.record;
    if name == "nodes" && files.len() > 1 {
        originals.contents.pop();
        if files.pop().is_some_and(|file| file.options.is_none()) {
            options.retain(|name, _| !NODE_TABLE_OPTIONS.contains(&name.as_str()));
        }
        options.retain(|name, _| name != "kinds" && name != "label");
    } else if ImportOptions::knows(name) {
        let added = files.iter_mut().rev().filter_map(|file| file.options.as_mut());
        let reach = if NODE_TABLE_OPTIONS.contains(&name) { 1 } else { usize::MAX };
        added.chain([options]).take(reach).for_each(|options| drop(options.remove(name)));
    } else {
        return Err(Problem::invalid(format!(
            "`forget` holds {}; give the name of an option, or `nodes` if a node table is kept.",
            quoted(name)
        )));
    }
    Ok(())
}

pub fn parse(options: &Options) -> Reply<ImportOptions> {
    let mut parsed = ImportOptions::default();
    options.iter().try_for_each(|(name, value)| parsed.set(name, value))?;
    Ok(parsed)
}

/// The files of the upload, and the tables that were added. `last` has no content here yet.
pub fn inputs(
    originals: &Originals,
    last: Option<InputFile>,
    scratch: &Path,
) -> Reply<(Files, Vec<(InputFile, ImportOptions)>)> {
    let records = &originals.record.files;
    let inputs = records.iter().zip(&originals.contents);
    let inputs = inputs
        .map(|(it, bytes)| InputFile::in_memory(&it.name, bytes.clone()).with_scratch(scratch));
    let (mut uploaded, mut added) = (Vec::new(), Vec::new());
    for (input, record) in inputs.chain(last).zip(records) {
        match &record.options {
            Some(options) => added.push((input, parse(options)?)),
            None => uploaded.push(input),
        }
    }
    let mut uploaded = uploaded.into_iter();
    let network = uploaded.next().ok_or_else(|| Problem::internal("no file of links is kept"))?;
    Ok((Files { network, nodes: uploaded.next() }, added))
}
