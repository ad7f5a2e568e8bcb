//! A file that can be read in several ways, or that is no list of links at all.

use std::collections::BTreeMap;

use serde::Serialize;
use utoipa::ToSchema;

/// One way to read a file.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Reading {
    /// Send the file again with these beside your own.
    pub options: BTreeMap<String, String>,
    /// What the links would be.
    pub summary: String,
}

impl Reading {
    pub(super) fn new(summary: impl Into<String>, option: &str, value: impl Into<String>) -> Self {
        Self { options: [(option.into(), value.into())].into(), summary: summary.into() }
    }
}

/// The start of the table that could not be read.
#[derive(Clone, Debug, Default, Serialize, ToSchema)]
pub struct Excerpt {
    /// The first cells of its first rows.
    pub rows: Vec<Vec<String>>,
    /// Whether each row seems to describe a node.
    pub describes_nodes: bool,
}

/// What a person needs to say how a file is meant.
#[derive(Debug, Default)]
pub struct Ambiguity {
    /// Likeliest first. There may be none.
    pub readings: Vec<Reading>,
    pub table: Excerpt,
}
