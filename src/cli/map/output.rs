//! The files that `netland map` writes.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use netland_engine::links::Predictor;
use netland_engine::map::MappedNetwork;
use netland_engine::map::answers::{questions, suspects, unmatched};
use netland_engine::map::time::{HistorySummary, periods};
use netland_engine::model::{History, Steering, Trust};
use serde_json::json;

use super::newcomers::{self, Newcomers};
use crate::export::{self, Content, Format, Provenance};

const MAP_FILE: &str = "map.json";
pub const ALTERNATIVES_FILE: &str = "alternatives.json";
const PERIODS_FILE: &str = "periods.json";
const REGIONS_FILE: &str = "regions.csv";
const LINKS_FILE: &str = "links.json";
const LINK_FILES: [&str; 4] =
    [LINKS_FILE, export::MISSING_FILE, export::SURPRISING_FILE, export::BRIDGES_FILE];

pub struct Folder {
    pub path: PathBuf,
    formats: Vec<Format>,
    has_periods: bool,
    has_atlas: bool,
    has_newcomers: bool,
    has_links: bool,
    /// The files that were read, which must not be overwritten.
    inputs: Vec<PathBuf>,
}

fn file_name(format: Format) -> String {
    match format {
        Format::Csv | Format::Xlsx | Format::Parquet => format!("locations.{}", format.extension()),
        Format::Html => "report.html".into(),
        Format::Npz => "theta.npz".into(),
        _ => format!("map.{}", format.extension()),
    }
}

fn history_file_name(format: Format) -> String {
    format!("history.{}", format.extension())
}

impl Folder {
    /// Makes the folder now, so that a long fit is not lost to a bad path.
    pub fn new<'a>(
        path: PathBuf,
        exports: &[Format],
        has_periods: bool,
        has_atlas: bool,
        has_newcomers: bool,
        has_links: bool,
        inputs: impl Iterator<Item = &'a PathBuf>,
    ) -> Result<Self, String> {
        fs::create_dir_all(&path).map_err(|error| {
            format!(
                "Cannot make the folder {}: {error}. Choose another with --output.",
                path.display()
            )
        })?;
        let mut formats = vec![Format::Csv];
        for &format in exports {
            if !formats.contains(&format) {
                formats.push(format);
            }
        }
        let inputs = inputs.filter_map(|input| input.canonicalize().ok()).collect();
        let folder =
            Self { path, has_atlas, formats, has_periods, has_newcomers, has_links, inputs };
        let existing =
            folder.file_names().filter_map(|name| folder.path.join(name).canonicalize().ok());
        if let Some(input) = existing.into_iter().find(|file| folder.inputs.contains(file)) {
            let input = input.display();
            return Err(format!(
                "The input {input} would be overwritten. Choose another --output."
            ));
        }
        Ok(folder)
    }

    /// A folder in this one, for a map alone.
    pub fn within(&self, name: &str) -> Result<Self, String> {
        Self::new(
            self.path.join(name),
            &self.formats,
            self.has_periods,
            false,
            false,
            false,
            self.inputs.iter(),
        )
    }

    pub fn file_names(&self) -> impl Iterator<Item = String> {
        let regions = self.has_atlas.then(|| REGIONS_FILE.into());
        std::iter::once(MAP_FILE.into())
            .chain(regions)
            .chain(LINK_FILES.into_iter().filter(|_| self.has_links).map(String::from))
            .chain(self.has_newcomers.then(|| newcomers::FILE.into()))
            .chain(self.formats.iter().copied().map(file_name))
            .chain(self.has_periods.then(|| PERIODS_FILE.into()))
            .chain(self.history_formats().map(history_file_name))
    }

    fn history_formats(&self) -> impl Iterator<Item = Format> {
        self.formats.iter().copied().filter(|format| self.has_periods && format.can_hold_history())
    }

    pub fn write(
        &self,
        mapped: &MappedNetwork<'_>,
        content: Content,
        provenance: &Provenance<'_>,
    ) -> Result<(), String> {
        self.write_file(MAP_FILE, |out| write_map(mapped, provenance.trust, out))?;
        if let Some(named) = &mapped.atlas {
            self.write_file(REGIONS_FILE, |out| export::write_regions(named, out))?;
        }
        if let Some(history) = &mapped.fitted.history {
            self.write_file(PERIODS_FILE, |out| write_periods(mapped, history, out))?;
        }
        for format in self.history_formats() {
            self.write_file(&history_file_name(format), |out| {
                export::write(mapped, format, Content::History, provenance, &self.path, out)
            })?;
        }
        self.formats.iter().try_for_each(|&format| {
            format.obstacle(mapped, content).map_or(Ok(()), Err)?;
            let write = |out: &mut dyn Write| {
                export::write(mapped, format, content, provenance, &self.path, out)
            };
            self.write_file(&file_name(format), write)
        })
    }

    /// Gives some lines for the summary.
    pub fn write_newcomers(
        &self,
        mapped: &MappedNetwork<'_>,
        new: &Newcomers,
    ) -> Result<String, String> {
        let mut lines = Vec::new();
        self.write_file(newcomers::FILE, |out| new.write(mapped, out).map(|told| lines = told))?;
        Ok(lines.join("\n"))
    }

    /// Gives a line for the summary.
    pub fn write_links(
        &self,
        mapped: &MappedNetwork<'_>,
        predictor: &Predictor,
    ) -> Result<String, String> {
        let report = &predictor.learned.report;
        self.write_file(LINKS_FILE, |out| {
            writeln!(out, "{}", serde_json::to_string_pretty(report)?)
        })?;
        self.write_file(export::MISSING_FILE, |out| export::write_missing(mapped, predictor, out))?;
        self.write_file(export::SURPRISING_FILE, |out| {
            export::write_surprising(mapped, predictor, out)
        })?;
        self.write_file(export::BRIDGES_FILE, |out| export::write_bridges(mapped, out))?;
        Ok(report.summary.replace(". ", ".\n"))
    }

    pub fn write_file(
        &self,
        name: &str,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), String> {
        let path = self.path.join(name);
        let written = File::create(&path).and_then(|file| {
            let mut out = BufWriter::with_capacity(1 << 16, file);
            write(&mut out)?;
            out.flush()
        });
        written.map_err(|error| {
            format!(
                "Cannot write {}: {error}. Choose another folder with --output.",
                path.display()
            )
        })
    }
}

/// As the API gives a map, but for the ids, and with all that it doubts.
fn write_map(
    mapped: &MappedNetwork<'_>,
    trust: Option<&Trust>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut fit = json!(mapped.fitted.report);
    // Each landmark has its own.
    fit.as_object_mut().map(|fields| fields.shift_remove("zoom_gains"));
    fit["params"] = json!(mapped.fitted.params);
    fit["attribute_entropy"] = json!(mapped.summary.attribute_entropy);
    fit["link_divergence"] = json!(mapped.summary.link_divergence);
    let mut map = json!(mapped.view);
    map["fit"] = fit;
    map["history"] = json!(HistorySummary::new(mapped.fitted));
    map["trust"] = json!(trust);
    let all = 0..mapped.network.node_count();
    map["suspects"] = json!(suspects(mapped, all.clone()).items);
    map["unmatched"] = json!(unmatched(mapped, all.clone()).items);
    map["accuracy"] =
        json!(mapped.fitted.steering.as_ref().map(Steering::accuracy).unwrap_or_default());
    map["questions"] = json!(questions(mapped, all).items);
    serde_json::to_writer_pretty(&mut *out, &map)?;
    writeln!(out)
}

fn write_periods(
    mapped: &MappedNetwork<'_>,
    history: &History,
    out: &mut dyn Write,
) -> io::Result<()> {
    let period = periods(mapped, history, mapped.view.legend.link_type.as_deref());
    let all: Vec<_> = (0..history.calendar.len()).map(period.map_err(io::Error::other)?).collect();
    serde_json::to_writer(&mut *out, &all)?;
    writeln!(out)
}
