//! An upload that revises a stored network.

use std::sync::Arc;

use netland_import::{Imported, NODE_TABLE_OPTIONS, TEXT_OPTIONS};

use super::{MULTIPART, Upload, checked_name, import_limits, kept};
use crate::http::App;
use crate::http::offload::compute_import;
use crate::http::problem::{Problem, Reply};
use crate::store::NetworkRecord;

/// An address from further back is no longer followed.
const MOST_ANCESTORS: usize = 100;

impl Upload {
    pub async fn store_revision(
        self,
        app: &App,
        earlier: Arc<NetworkRecord>,
    ) -> Reply<Arc<NetworkRecord>> {
        if self.network.is_some() {
            let place = if self.media_type == MULTIPART { "the links' part" } else { "the body" };
            return Err(Problem::invalid(format!(
                "A revision reads the links that are stored, so it cannot use {place}. Send a node table in a part named `nodes`, and options in the query or as fields."
            )));
        }
        let name = self.field("name").map_or(Ok(earlier.name.clone()), checked_name)?;
        let (given, limits) = (self.import_options()?, import_limits(app));
        let stored = match earlier.upload.files.is_empty() {
            true => {
                self.require_no_files()?;
                Some(app.store.load_network(&earlier).await?)
            }
            false => None,
        };
        let (store, revised) = (app.store.clone(), earlier.clone());
        let runtime = tokio::runtime::Handle::current();
        let (Imported { network, report }, originals) = compute_import(move || {
            // Within the turn, so that waiting revisions hold no files in memory.
            let mut originals = runtime.block_on(store.load_originals(&earlier))?;
            let revises = &mut originals.record.revises;
            revises.push(earlier.id);
            revises.drain(..revises.len().saturating_sub(MOST_ANCESTORS));
            for name in self.field("forget").into_iter().flat_map(|list| list.split(',')) {
                kept::forget(&mut originals, name.trim())?;
            }
            let (record, table) = (&mut originals.record, self.nodes.as_ref());
            record
                .files
                .extend(table.map(|it| kept::record(it, "nodes", Some(Default::default()))));
            kept::take_options(record, &self.fields, &given, table.is_some());
            let input = table.map(|it| it.input("nodes"));
            let imported = match stored {
                Some(stored) => netland_import::revise(
                    (&stored, &earlier.report),
                    input.as_ref(),
                    &given,
                    &limits,
                ),
                None => {
                    let (files, tables) = kept::inputs(&originals, input, store.scratch_dir())?;
                    let options = kept::parse(&originals.record.options)?;
                    netland_import::read_with_tables(&files, &tables, &options, &limits)
                }
            }?;
            match earlier.upload.files.is_empty() {
                true => originals.record.files.clear(),
                false => kept::keep(&mut originals, table.as_slice())?,
            }
            Ok((imported, originals))
        })
        .await?;
        Ok(app.store.add_revision(&revised, name, network, report, originals).await?)
    }

    /// Refuses an option that only a reading of the network's own files could heed.
    fn require_no_files(&self) -> Reply<()> {
        let is_heeded = |name: &str| {
            let is_of_table = NODE_TABLE_OPTIONS.contains(&name) || TEXT_OPTIONS.contains(&name);
            ["name", "kinds", "label"].contains(&name) || (self.nodes.is_some() && is_of_table)
        };
        self.fields.iter().find(|field| !is_heeded(&field.0)).map_or(Ok(()), |(name, _)| {
            Err(Problem::invalid(format!(
                "`{name}` needs the network's files, which were not kept: they were too large, or an earlier release or an update made it. Upload them again."
            )))
        })
    }
}
