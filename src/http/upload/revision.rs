//! An upload that revises a stored network.

use std::sync::Arc;

use netland_import::Imported;

use super::{MULTIPART, Upload, checked_name, import_limits};
use crate::http::App;
use crate::http::offload::compute_import;
use crate::http::problem::{Problem, Reply};
use crate::store::NetworkRecord;

impl Upload {
    pub async fn store_revision(
        self,
        app: &App,
        earlier: Arc<NetworkRecord>,
    ) -> Reply<Arc<NetworkRecord>> {
        if self.network.is_some() {
            let place = if self.media_type == MULTIPART { "the links' part" } else { "the body" };
            return Err(Problem::invalid(format!(
                "A revision keeps the links, so it cannot use {place}. Send a node table in a part named `nodes`, and options in the query or as fields."
            )));
        }
        let mut given = self.fields.iter().map(|field| field.0.as_str());
        let idle = given.find(|name| netland_import::NODE_TABLE_OPTIONS.contains(name));
        if let Some(option) = idle.filter(|_| self.nodes.is_none()) {
            return Err(Problem::invalid(format!(
                "`{option}` applies to a node table, and none came; send one in a part named `nodes`."
            )));
        }
        let name = self.field("name").map_or(Ok(earlier.name.clone()), checked_name)?;
        let (options, limits) = (self.import_options()?, import_limits(app));
        let (stored, nodes) = (app.store.load_network(&earlier).await?, self.nodes);
        let Imported { network, report } = compute_import(move || {
            let table = nodes.as_ref().map(|nodes| nodes.input("nodes"));
            Ok(netland_import::revise(
                (&stored, &earlier.report),
                table.as_ref(),
                &options,
                &limits,
            )?)
        })
        .await?;
        Ok(app.store.add_network(name, network, report).await?)
    }
}
