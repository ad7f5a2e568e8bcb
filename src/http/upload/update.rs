//! An upload that adds to a map's network.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::sync::Arc;

use netland_import::{ImportOptions, Precedent, UpdateFiles, parse_flag, read_update};
use netland_network::{Network, Update};

use super::{URL_ENCODED, Upload, import_limits};
use crate::http::App;
use crate::http::offload::compute_import;
use crate::http::problem::{Problem, Reply, quoted};
use crate::store::NetworkRecord;

impl Upload {
    pub fn keep(&self) -> Reply<Option<NonZeroUsize>> {
        let parse = |text: &str| {
            text.trim().parse().map_err(|_| {
                Problem::invalid(format!(
                    "`keep` is {}; give the number of maps to keep, from 1.",
                    quoted(text)
                ))
            })
        };
        self.field("keep").map(parse).transpose()
    }

    /// The update, and the notes on how it was read.
    pub async fn read_update(
        self,
        app: &App,
        record: Arc<NetworkRecord>,
        network: Arc<Network>,
    ) -> Reply<(Update, Vec<String>)> {
        if !self.has_files() {
            return Err(Problem::invalid(
                "No file came with the request. Send new links in a part named `edges`, new rows of nodes in one named `nodes`, or both.",
            ));
        }
        if self.network.as_ref().is_some_and(|links| links.is_one_line)
            && self.media_type == URL_ENCODED
        {
            return Err(Problem::invalid(
                "The body has no line break. `curl -d @FILE` strips line breaks; use --data-binary @FILE or -F edges=@FILE.",
            ));
        }
        self.import_options()?;
        let given = self.fields.iter().filter(|field| ImportOptions::knows(&field.0));
        let (given, limits): (BTreeMap<String, String>, _) =
            (given.cloned().collect(), import_limits(app));
        let has_directions = record.directed;
        if given
            .get("directed")
            .and_then(|it| parse_flag(it.trim()))
            .is_some_and(|it| it != has_directions)
        {
            let kind = if has_directions { "directed" } else { "undirected" };
            return Err(Problem::invalid(format!(
                "The network's links are {kind}, and an update's must be too. Send such links, and leave out `directed`."
            )));
        }
        compute_import(move || {
            let files = UpdateFiles {
                links: self.network.as_ref().map(|file| file.input("update")),
                nodes: self.nodes.as_ref().map(|file| file.input("nodes")),
            };
            let precedent = Precedent {
                network: &network,
                report: &record.report,
                options: &record.upload.options,
            };
            let (update, report) = read_update(&files, &precedent, &given, &limits)?;
            update
                .obstacle(&network)
                .map_or(Ok((update, report.notes)), |why| Err(Problem::invalid(why)))
        })
        .await
    }
}
