//! A map as a file: one module a format.

mod caption;
mod csv;
mod field;
mod gexf;
mod graphml;
mod history;
mod html;
mod link_lists;
mod link_rows;
mod markup;
mod npz;
mod parquet;
mod picture;
mod png;
mod property_graph;
mod regions;
mod safe_ids;
mod svg;
mod table;
mod xlsx;

use std::io::{self, Write};
use std::path::Path;

use netland_engine::map::{MappedNetwork, Strength};
use netland_engine::model::Trust;
use serde::Deserialize;
use utoipa::ToSchema;

pub use caption::Caption;
pub use csv::defused;
pub use link_lists::{
    BRIDGES_FILE, MISSING_FILE, SURPRISING_FILE, write_bridges, write_missing, write_surprising,
};
use property_graph::PropertyGraph;
pub use regions::write_regions;
use table::NodeTable;

/// `svg` and `png` are the picture and `html` a report. `csv`, `xlsx` and `parquet` hold each node's
/// landmark and shares, `graphml` and `gexf` a graph for other tools, and `npz` θ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = ExportFormat)]
pub enum Format {
    Svg,
    Png,
    Html,
    Csv,
    Graphml,
    Gexf,
    Npz,
    Xlsx,
    Parquet,
}

/// What a `graphml` or `gexf` file holds: the landmarks and roads, or every node and link.
/// With `history`, `svg` and `png` are the flows between periods, and `csv` each node's landmarks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = ExportContent)]
pub enum Content {
    #[default]
    Map,
    Network,
    History,
}

impl Content {
    pub fn name(self) -> &'static str {
        match self {
            Self::Map => "map",
            Self::Network => "network",
            Self::History => "history",
        }
    }
}

/// What a report says of where its map came from.
pub struct Provenance<'a> {
    pub caption: &'a Caption,
    pub content_hash: &'a str,
    /// The `c` of the map's view.
    pub strength: Strength,
    pub trust: Option<&'a Trust>,
}

impl Format {
    pub fn extension(self) -> &'static str {
        match self {
            Self::Svg => "svg",
            Self::Png => "png",
            Self::Html => "html",
            Self::Csv => "csv",
            Self::Graphml => "graphml",
            Self::Gexf => "gexf",
            Self::Npz => "npz",
            Self::Xlsx => "xlsx",
            Self::Parquet => "parquet",
        }
    }

    pub fn media_type(self) -> &'static str {
        match self {
            Self::Svg => "image/svg+xml",
            Self::Png => "image/png",
            Self::Html => "text/html; charset=utf-8",
            Self::Csv => "text/csv; charset=utf-8",
            Self::Graphml => "application/graphml+xml",
            Self::Gexf => "application/gexf+xml",
            Self::Npz => "application/zip",
            Self::Xlsx => "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
            Self::Parquet => "application/vnd.apache.parquet",
        }
    }

    pub fn has_content_choice(self) -> bool {
        matches!(self, Self::Graphml | Self::Gexf)
    }

    pub fn can_hold_history(self) -> bool {
        matches!(self, Self::Svg | Self::Png | Self::Csv)
    }

    pub fn has_picture(self) -> bool {
        matches!(self, Self::Svg | Self::Png | Self::Html)
    }

    /// Why the map cannot be written in this format, with the cure.
    pub fn obstacle(self, mapped: &MappedNetwork<'_>, content: Content) -> Option<String> {
        let within = mapped.atlas.as_ref().zip(mapped.region);
        let is_leaf = within.map(|(named, region)| named.atlas.tree.is_leaf(region));
        let reason = match (self, is_leaf) {
            (Self::Xlsx, _) => return xlsx::obstacle(mapped),
            (_, None) => return None,
            (Self::Npz, _) => {
                "θ is of the whole map; choose another format, or leave out `region`."
            }
            (Self::Graphml | Self::Gexf, _) if content == Content::Map => {
                "A region's graph holds its nodes and links; set `content` to `network`."
            }
            _ if mapped.view.legend.link_type.is_some() => {
                "A region's roads count all link types together; leave out the type or `region`."
            }
            (Self::Svg | Self::Png, Some(true)) => {
                "This region has no children to draw; choose its parent, or `html` to see its nodes."
            }
            _ => return None,
        };
        Some(reason.to_owned())
    }
}

/// Writes as it goes, in many small pieces, so `out` should be buffered. `scratch` is a folder for
/// temporary files.
pub fn write(
    mapped: &MappedNetwork<'_>,
    format: Format,
    content: Content,
    provenance: &Provenance<'_>,
    scratch: &Path,
    out: &mut dyn Write,
) -> io::Result<()> {
    if content == Content::History {
        return history::write(mapped, format, provenance.caption, out);
    }
    match format {
        Format::Svg => svg::write(&mapped.figure(), provenance.caption, out),
        Format::Png => png::write(&mapped.figure(), provenance.caption, out),
        Format::Html => html::write(mapped, provenance, out),
        Format::Csv | Format::Xlsx | Format::Parquet => write_table(mapped, format, scratch, out),
        Format::Graphml => graphml::write(PropertyGraph::new(mapped, content), out),
        Format::Gexf => gexf::write(PropertyGraph::new(mapped, content), out),
        Format::Npz => npz::write(mapped, out),
    }
}

/// The nodes that `mapped` includes, as CSV unless `format` is another kind of table.
pub fn write_table(
    mapped: &MappedNetwork<'_>,
    format: Format,
    scratch: &Path,
    out: &mut dyn Write,
) -> io::Result<()> {
    let table = NodeTable::new(mapped);
    match format {
        Format::Xlsx => xlsx::write(&table, scratch, out),
        Format::Parquet => parquet::write(&table, out),
        _ => csv::write(&table, out),
    }
}

#[cfg(test)]
mod tests;
