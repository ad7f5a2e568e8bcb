//! One file for each format, and the choice among them.

mod delimited;
mod dialect;

pub use delimited::Delimiter;

use super::builder::Builder;
use super::error::Result;
use super::source::Source;
use super::table::{Role, Style, Table};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Csv,
    Matrix,
}

impl Format {
    pub const NAMES: [&str; 2] = ["csv", "matrix"];

    pub fn named(name: &str) -> Option<Self> {
        Self::NAMES.iter().position(|&known| known == name).map(|at| [Self::Csv, Self::Matrix][at])
    }
}

pub fn read(network: &Source, nodes: Option<&Source>, builder: &mut Builder) -> Result<()> {
    if let Some(nodes) = nodes {
        table(nodes, Role::Nodes, builder)?.read_nodes(builder)?;
    }
    let is_matrix = table(network, Role::Links, builder)?.read_links(builder)?;
    builder.report.format = Format::NAMES[usize::from(is_matrix)].into();
    Ok(())
}

fn table(source: &Source, role: Role, builder: &Builder) -> Result<Table> {
    let (options, limits) = (builder.options, builder.limits);
    let skip_rows =
        if role == Role::Links { options.links_start } else { options.nodes_start }.skip_rows;
    let sample = dialect::Sample { source, options, limits, skip_rows };
    let open = || {
        let dialect = sample.table_dialect(role)?;
        let style = match dialect.delimiter {
            Delimiter::Space => Style::Spaced,
            Delimiter::Byte(b';') => Style::Semicolons,
            Delimiter::Byte(_) => Style::Delimited,
        };
        Table::new(&source.name, Box::new(sample.open(dialect)?), style, skip_rows)
    };
    open().map_err(|fault| fault.in_file(&source.name))
}
