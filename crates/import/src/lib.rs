//! Reads a network from whatever file a user has.
//!
//! `source` unpacks and decodes bytes. Each of the `formats` hands nodes and links to the one
//! `builder`, directly or, if it holds rows and columns, by way of `table`. The builder merges the
//! links and has `columns` give each column its kind. `docs/input.md` states the rules.

mod ambiguity;
mod builder;
mod choices;
mod columns;
mod comments;
mod error;
mod formats;
mod guard;
mod interner;
mod limits;
mod naming;
mod options;
mod report;
mod revision;
mod source;
mod spelling;
mod table;
#[cfg(test)]
mod tests;
mod update;

pub use ambiguity::{Ambiguity, Excerpt, Reading};
pub use columns::parse_vector;
pub use error::ImportError;
pub use limits::Limits;
pub use naming::{file_stem, telling_name};
pub use options::{ImportOptions, OPTIONS, OptionKind, OptionSpec};
pub use report::{Imported, Report};
pub use revision::{NODE_TABLE_OPTIONS, TEXT_OPTIONS, revise};
pub use source::InputFile;
pub use spelling::{is_missing, parse_flag};
pub use update::{Precedent, SETTLED_OPTIONS, UpdateFiles, read_update};

use netland_network::NumberUnit;

use builder::Builder;
use choices::{DateOrder, DecimalMark};
use error::{Result, unless_damaged};

pub struct Files {
    /// An edge table, or a whole network in any format.
    pub network: InputFile,
    /// A table with a row for each node.
    pub nodes: Option<InputFile>,
}

/// Blocks until the files are read.
pub fn read(
    files: &Files,
    options: &ImportOptions,
    limits: &Limits,
) -> Result<Imported, ImportError> {
    unless_damaged(|| read_files(files, options, limits))
}

/// As [`read`], and then joins each of the `tables` of nodes in turn, under its own options.
/// `kinds` and `label` may name a column of any of them.
pub fn read_with_tables(
    files: &Files,
    tables: &[(InputFile, ImportOptions)],
    options: &ImportOptions,
    limits: &Limits,
) -> Result<Imported, ImportError> {
    if tables.is_empty() {
        return read(files, options, limits);
    }
    let for_part = |own: &ImportOptions| {
        let label = options.label.clone().filter(|label| label == options::NONE);
        let kinds = options.kinds.clone();
        ImportOptions { kinds, label, more_columns_follow: true, ..own.clone() }
    };
    let mut so_far = read(files, &for_part(options), limits)?;
    for (table, own) in tables {
        so_far = revise((&so_far.network, &so_far.report), Some(table), &for_part(own), limits)?;
    }
    revise((&so_far.network, &so_far.report), None, options, limits)
}

fn read_files(files: &Files, options: &ImportOptions, limits: &Limits) -> Result<Imported> {
    let network = files.network.unpack(limits)?;
    let nodes = files.nodes.as_ref().map(|file| file.unpack(limits)).transpose()?;
    let builder = Builder::reading(
        || Builder::new(options, limits, &[Some(&network), nodes.as_ref()]),
        |builder| formats::read(&network, nodes.as_ref(), builder),
    )?;
    builder.finish(files.network.name())
}

/// Reads a lone value as a numeric column of this unit would; a date gives seconds since 1970.
pub fn parse_measure(text: &str, unit: NumberUnit) -> Option<f64> {
    let text = spelling::clean(text);
    let values = std::iter::once(text);
    match unit {
        NumberUnit::Plain => columns::parse_number(text, DecimalMark::of_column(values, false).0),
        NumberUnit::Date => columns::parse_date(text, DateOrder::of_column(values, false).0),
    }
}
