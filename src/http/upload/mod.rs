//! Receives files and options, and reads a network from them.

mod kept;
mod multipart;
mod revision;
mod spec;
mod spool;
mod update;

use std::sync::Arc;

use axum::extract::{FromRequest, Request};
use axum::http::header::CONTENT_TYPE;

pub use spec::{
    RawFile, RevisionForm, RevisionOptions, UpdateForm, UpdateOptions, UploadForm, UploadOptions,
};
use spool::Spool;

use super::contract::{Operation, repeated};
use super::extract::{URL_ENCODED, media_type};
use super::incoming::Incoming;
use super::offload::compute_import;
use super::problem::{Problem, Reply};
use super::{App, Service};
use crate::store::{NetworkRecord, Originals, memory_limit};
use netland_import::{Files, ImportOptions, Imported, Limits};
use netland_network::Network;

const MAX_NAME_CHARS: usize = 200;
/// A few times what reading one takes, since imports share the memory with jobs and the cache.
const MEMORY_FOR_A_LINK: u64 = 128;
const MEMORY_FOR_A_NODE: u64 = 512;
const MULTIPART: &str = "multipart/form-data";
const TOO_LARGE: &str = "compress the file with gzip, or raise `max_upload_size`";

#[derive(Default)]
pub struct Upload {
    /// The part `edges` or `network`, or the raw body.
    network: Option<Spool>,
    nodes: Option<Spool>,
    /// In lower case and without parameters.
    pub media_type: String,
    /// The query's parameters and the form's fields. Each is known and stands once; none is empty.
    fields: Vec<(String, String)>,
}

impl FromRequest<Service> for Upload {
    type Rejection = Problem;

    async fn from_request(request: Request, _: &Service) -> Reply<Self> {
        let app = &App::of(request.extensions())?;
        let operation = request.extensions().get::<Arc<Operation>>().cloned();
        let operation = operation.ok_or_else(|| Problem::internal("an upload was not admitted"))?;
        let mut upload = Self::default();
        upload.add_form(&operation, request.uri().query().unwrap_or_default().as_bytes())?;
        // A mistake in the query shows before gigabytes are sent.
        upload.import_options()?;

        upload.media_type = media_type(request.headers());
        let content_type = request.headers().get(CONTENT_TYPE).and_then(|kind| kind.to_str().ok());
        let content_type = content_type.unwrap_or_default().to_owned();
        let body = Incoming::new(request, app.settings.max_upload_size.0, TOO_LARGE, app)?;
        if upload.media_type != MULTIPART {
            let body = Spool::fill(None, body.into_stream(), app).await?;
            upload.network = Some(body).filter(|body| body.in_memory() != Some(b""));
        } else {
            multipart::receive(body, &content_type, &operation, &mut upload, app).await?;
        }
        Ok(upload)
    }
}

/// Refusing a network is better than being killed while reading it.
fn limits_within(memory: u64) -> Limits {
    let most = Limits::default();
    Limits {
        links: most.links.min((memory / MEMORY_FOR_A_LINK) as usize),
        nodes: most.nodes.min((memory / MEMORY_FOR_A_NODE) as usize),
        ..most
    }
}

fn import_limits(app: &App) -> Limits {
    Limits { unpacked_bytes: app.settings.max_unpacked_size.0, ..limits_within(memory_limit()) }
}

pub fn checked_name(name: &str) -> Reply<String> {
    let length = name.trim().chars().count();
    if !(1..=MAX_NAME_CHARS).contains(&length) || name.contains(char::is_control) {
        let detail = format!("`name` must be one line of 1 to {MAX_NAME_CHARS} characters.");
        return Err(Problem::invalid(detail));
    }
    Ok(name.trim().to_owned())
}

fn is_file_option(name: &str) -> bool {
    name == "name" || ImportOptions::knows(name)
}

impl Upload {
    pub fn example() -> Self {
        let edges = include_bytes!("../../../examples/department/edges.csv");
        let nodes = include_bytes!("../../../examples/department/nodes.csv");
        Self {
            network: Some(("edges.csv", &edges[..]).into()),
            nodes: Some(("nodes.csv", &nodes[..]).into()),
            media_type: MULTIPART.into(),
            fields: vec![("name".into(), "department".into())],
        }
    }

    pub fn add_form(&mut self, operation: &Operation, form: &[u8]) -> Reply<()> {
        let mut pairs = form_urlencoded::parse(form).into_owned();
        pairs.try_for_each(|(name, value)| self.add_field(operation, name, value))
    }

    fn add_field(&mut self, operation: &Operation, name: String, value: String) -> Reply<()> {
        if !operation.takes(&name) {
            return Err(operation.unknown(&name));
        } else if self.field(&name).is_some() {
            return Err(repeated(&name));
        } else if !value.is_empty() {
            self.fields.push((name, value));
        }
        Ok(())
    }

    fn field(&self, name: &str) -> Option<&str> {
        self.fields.iter().find(|field| field.0 == name).map(|field| field.1.as_str())
    }

    pub fn has_files(&self) -> bool {
        self.network.is_some() || self.nodes.is_some()
    }

    /// Takes a raw body that is in memory, if `is_no_file` recognises it.
    pub fn take_body_if(&mut self, is_no_file: impl FnOnce(&[u8]) -> bool) -> Option<Vec<u8>> {
        let body = self.network.as_ref().filter(|_| self.media_type != MULTIPART)?.in_memory()?;
        let body = is_no_file(body).then(|| body.to_vec())?;
        self.network = None;
        Some(body)
    }

    /// How the raw body begins, unless it has been taken.
    pub fn body_head(&self) -> &[u8] {
        let body = self.network.as_ref().filter(|_| self.media_type != MULTIPART);
        body.map_or(&[], |body| &body.head)
    }

    /// A field that only means something beside a file.
    pub fn file_option(&self) -> Option<&str> {
        self.fields.iter().map(|field| field.0.as_str()).find(|name| is_file_option(name))
    }

    /// The rest of the fields, as a query.
    pub fn other_fields(&self) -> String {
        let others = self.fields.iter().filter(|field| !is_file_option(&field.0));
        form_urlencoded::Serializer::new(String::new()).extend_pairs(others).finish()
    }

    fn import_options(&self) -> Reply<ImportOptions> {
        let mut options = ImportOptions::default();
        for (name, value) in self.fields.iter().filter(|field| ImportOptions::knows(&field.0)) {
            options.set(name, value)?;
        }
        Ok(options)
    }

    fn default_name(file_names: &[String], Imported { network, report }: &Imported) -> String {
        let file_names: Vec<&str> = file_names.iter().map(String::as_str).collect();
        let Some(first) = file_names.first() else { return "network".into() };
        let name = netland_import::telling_name(&file_names, report).unwrap_or_else(|| {
            let counts =
                NetworkRecord::counts_in_name(network.node_count(), network.graph.link_count());
            format!("{}{counts}", netland_import::file_stem(first))
        });
        name.chars().filter(|letter| !letter.is_control()).take(MAX_NAME_CHARS).collect()
    }

    /// Reads the files and stores the network, unless `check` refuses it.
    pub async fn store<T: Send + 'static>(
        self,
        app: &App,
        check: impl FnOnce(&Network) -> Reply<T> + Send + 'static,
    ) -> Reply<(Arc<NetworkRecord>, T)> {
        let (name, Imported { network, report }, originals, checked) =
            self.read(app, check).await?;
        Ok((app.store.add_upload(name, network, report, originals).await?, checked))
    }

    /// The network's name, the network, its files, and what `check` made of it.
    pub async fn read<T: Send + 'static>(
        self,
        app: &App,
        check: impl FnOnce(&Network) -> Reply<T> + Send + 'static,
    ) -> Reply<(String, Imported, Originals, T)> {
        let name = self.field("name").filter(|name| !name.trim().is_empty());
        let (name, options) = (name.map(checked_name).transpose()?, self.import_options()?);
        let mut originals = Originals::default();
        kept::take_options(&mut originals.record, &self.fields, &options, false);
        let files = self.network.iter().chain(&self.nodes);
        let file_names: Vec<String> = files.filter_map(|file| file.name.clone()).collect();
        let links = self.network.ok_or_else(|| {
            Problem::invalid(
                "No links came with the request. Send a file in a part named `edges` or `network` (curl -F edges=@FILE), or as the body (curl --data-binary @FILE).",
            )
        })?;
        if links.is_one_line && self.media_type == URL_ENCODED {
            return Err(Problem::invalid(
                "The body has no line break and names no `network`. `curl -d @FILE` strips line breaks; use --data-binary @FILE or -F edges=@FILE.",
            ));
        }
        let nodes = self.nodes;
        let limits = import_limits(app);
        let (imported, originals, checked) = compute_import(move || {
            let table = nodes.as_ref().map(|nodes| nodes.input("nodes"));
            let files = Files { network: links.input("upload"), nodes: table };
            let imported = netland_import::read(&files, &options, &limits)?;
            let checked = check(&imported.network)?;
            let mut spools: Vec<_> = [Some(&links), nodes.as_ref()].into_iter().flatten().collect();
            if imported.report.were_swapped {
                spools.reverse();
            }
            for (spool, fallback_name) in spools.iter().zip(["upload", "nodes"]) {
                originals.record.files.push(kept::record(spool, fallback_name, None));
            }
            kept::keep(&mut originals, &spools)?;
            Ok((imported, originals, checked))
        })
        .await?;
        let name = name.unwrap_or_else(|| Self::default_name(&file_names, &imported));
        Ok((name, imported, originals, checked))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn limits_follow_the_memory() {
        let [small, large, vast] = [256 << 20, 24 << 30, 1 << 50].map(limits_within);
        assert!(small.links < 3_000_000 && small.nodes < 1_000_000);
        assert!(large.links >= 100_000_000 && large.nodes >= 10_000_000);
        assert_eq!(vast.links, Limits::default().links);
    }
}
