//! One file for each format, and the choice among them.

mod adjacency_list;
mod archive;
mod declared;
mod delimited;
mod detect;
mod dialect;
mod gexf;
mod gml;
mod graphml;
mod json;
mod json_syntax;
mod matrix_market;
mod pajek;
mod parquet;
mod parquet_footer;
mod parts;
mod tree;
mod workbook;
mod xml;

pub use delimited::Delimiter;

use super::builder::Builder;
use super::error::{Fault, Result};
use super::source::Source;
use super::table::Role;
use parts::{Content, Part};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Csv,
    Matrix,
    AdjacencyList,
    Sif,
    GraphMl,
    Gexf,
    Gml,
    Pajek,
    MatrixMarket,
    Json,
    Workbook,
    Parquet,
}

impl Format {
    /// In the order of the variants.
    pub const NAMES: [&str; 12] = [
        "csv", "matrix", "adjlist", "sif", "graphml", "gexf", "gml", "pajek", "mtx", "json",
        "xlsx", "parquet",
    ];

    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "csv" | "tsv" | "edgelist" => Self::Csv,
            "matrix" => Self::Matrix,
            "adjlist" => Self::AdjacencyList,
            "sif" => Self::Sif,
            "graphml" => Self::GraphMl,
            "gexf" => Self::Gexf,
            "gml" => Self::Gml,
            "pajek" => Self::Pajek,
            "mtx" => Self::MatrixMarket,
            "json" | "cyjs" => Self::Json,
            "xlsx" => Self::Workbook,
            "parquet" => Self::Parquet,
            _ => return None,
        })
    }

    fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }
}

/// Reads the node table first, so that the nodes are in its order.
pub fn read(network: &Source, nodes: Option<&Source>, builder: &mut Builder) -> Result<()> {
    let (links, packed_nodes) = parts::of_network(network, nodes.is_none(), builder)
        .map_err(|fault| fault.in_file(&network.name))?;
    let nodes = match nodes {
        Some(file) => {
            Some(parts::of_nodes(file, builder).map_err(|fault| fault.in_file(&file.name))?)
        }
        None => packed_nodes,
    };
    if let Some(nodes) = &nodes {
        nodes.table(Role::Nodes, builder)?.read_nodes(builder)?;
    }
    let format = read_links(&links, builder).map_err(|fault| fault.in_file(&links.name))?;
    builder.report.format = format.name().into();
    for part in nodes.iter().chain([&links]) {
        if let Content::File(source, _) = &part.content {
            source.encoding_note().into_iter().for_each(|note| builder.report.note(note));
        }
    }
    check_options_applied(builder).map_err(|fault| fault.in_file(&links.name))
}

fn read_links(part: &Part, builder: &mut Builder) -> Result<Format> {
    let format = part.format();
    match (&part.content, format) {
        (Content::File(source, _), Format::AdjacencyList | Format::Sif) => {
            adjacency_list::read(source, format, builder)?
        }
        (Content::File(source, _), Format::GraphMl) => graphml::read(source, builder)?,
        (Content::File(source, _), Format::Gexf) => gexf::read(source, builder)?,
        (Content::File(source, _), Format::Gml) => gml::read(source, builder)?,
        (Content::File(source, _), Format::Pajek) => pajek::read(source, builder)?,
        (Content::File(source, _), Format::MatrixMarket) => matrix_market::read(source, builder)?,
        (Content::File(source, _), Format::Json) => json::read(source, builder)?,
        _ => {
            let is_matrix = part.table(Role::Links, builder)?.read_links(builder)?;
            return Ok(if is_matrix && format == Format::Csv { Format::Matrix } else { format });
        }
    }
    Ok(format)
}

/// An option that names a column must not pass unheeded.
fn check_options_applied(builder: &Builder) -> Result<()> {
    let (options, report) = (builder.options, &builder.report);
    let has_end_columns = !options.source_columns.is_empty() || !options.target_columns.is_empty();
    let unheeded = if options.id.is_some() && report.id.is_none() {
        "`id` applies to a node table"
    } else if report.source.is_none() && (options.source.is_some() || options.target.is_some()) {
        "`source` and `target` apply to an edge table"
    } else if report.header.is_none() && has_end_columns {
        "`source_columns` and `target_columns` apply to an edge table"
    } else {
        return Ok(());
    };
    Err(Fault::bad_option(format!("{unheeded}, and there is none. Leave that out")))
}
