//! How much a file may hold.

use super::error::{Fault, Result};
use super::report::grouped;

/// A small file may unpack to this size, however well it is compressed.
const FREE_UNPACKED_BYTES: u64 = 128 << 20;
/// Real networks compress 3 to 50 times; a file made to exhaust the server, about 1,000 times.
const COMPRESSION_RATIO: u64 = 200;
/// Nodes that a header may claim and that nothing else in the file mentions.
const UNMENTIONED_NODES: usize = 1_000_000;
/// Cells that cost little, however few of them have a value.
const FREE_CELLS: u64 = 8 << 20;
/// Beyond those, one cell in so many must have a value.
const CELLS_FOR_A_VALUE: u64 = 20;
/// A column's name is repeated in the name of each of its values.
const NAME_BYTES: usize = 2048;
/// Node numbers share 64 bits with another node number and a flag.
const NODE_NUMBERS: usize = 1 << 31;

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The size of a file after decompression.
    pub unpacked_bytes: u64,
    pub nodes: usize,
    pub links: usize,
    pub columns: usize,
    /// The length of an id or a value.
    pub cell_bytes: usize,
    /// The depth of XML elements, and of JSON and GML lists.
    pub nesting: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            unpacked_bytes: 16 << 30,
            nodes: 50_000_000,
            links: 100_000_000,
            columns: 10_000,
            cell_bytes: 1 << 20,
            nesting: 64,
        }
    }
}

#[inline]
fn check(found: usize, limit: usize, what: &str, cure: &str) -> Result<()> {
    if found <= limit {
        return Ok(());
    }
    Err(Fault::too_large(format!("the limit of {} {what} is passed. {cure}", grouped(limit))))
}

impl Limits {
    /// How many bytes a file of this size may unpack to.
    pub(super) fn byte_limit(&self, packed_bytes: u64) -> u64 {
        let plausible = packed_bytes.saturating_mul(COMPRESSION_RATIO).max(FREE_UNPACKED_BYTES);
        plausible.min(self.unpacked_bytes)
    }

    /// For a format in which a row lists all the neighbours of a node, which are no columns.
    pub(super) fn for_long_rows(&self) -> Self {
        Self { columns: self.columns.max(self.cell_bytes), ..*self }
    }

    pub(super) fn check_nodes(&self, nodes: usize) -> Result<()> {
        check(nodes, self.nodes.min(NODE_NUMBERS), "nodes", "Upload a part of the network")
    }

    /// For a count in a header, which costs the file nothing and the server much.
    pub(super) fn check_claimed_nodes(&self, claimed: usize, mentions: usize) -> Result<()> {
        let what = "nodes that are declared and never mentioned";
        check(claimed.saturating_sub(mentions), UNMENTIONED_NODES, what, "Correct the node count")
    }

    pub(super) fn check_links(&self, links: usize) -> Result<()> {
        check(links, self.links, "links", "Upload a part of the network")
    }

    /// Each takes the memory of two links or more.
    pub(super) fn check_statements(&self, statements: usize) -> Result<()> {
        let cure = "Set `time=none`, or upload a part of the network";
        check(statements, self.links / 2, "links with a type or a time", cure)
    }

    pub(super) fn check_columns(&self, columns: usize) -> Result<()> {
        check(columns, self.columns, "columns", "Join yes/no columns into one, written a|b|c")
    }

    /// Blank cells take memory too, so the files may have no more than they could have as CSV.
    #[inline]
    pub(super) fn check_cells(&self, cells: usize, byte_limit: u64) -> Result<()> {
        let limit = self.nodes.saturating_mul(10).min(byte_limit as usize);
        check(cells, limit, "cells (nodes times columns)", "Leave out some columns")
    }

    /// A small file must not make a vast table, as it would if each node had a key of its own.
    /// `values` counts the nodes and the cells that have a value, and `size` the upload's bytes.
    #[inline]
    pub(super) fn check_sparseness(&self, cells: usize, values: u64, size: u64) -> Result<()> {
        // A default is a value that takes no room in the file.
        let limit = FREE_CELLS + 4 * size + CELLS_FOR_A_VALUE * values.min(2 * size);
        let what = "cells (nodes times columns) for a file with so few values";
        check(cells, limit as usize, what, "Join the sparse columns into one, written a|b|c")
    }

    pub(super) fn check_name(&self, bytes: usize) -> Result<()> {
        check(bytes, NAME_BYTES.min(self.cell_bytes), "bytes in a column's name", "Shorten it")
    }

    #[inline]
    pub(super) fn check_cell(&self, bytes: usize) -> Result<()> {
        check(bytes, self.cell_bytes, "bytes in a cell", "Shorten it, or close its quote")
    }

    /// For a line, or one XML tag or JSON record.
    #[inline]
    pub(super) fn check_record(&self, bytes: usize) -> Result<()> {
        check(bytes, self.cell_bytes.saturating_mul(16), "bytes in a line or record", "Shorten it")
    }

    pub(super) fn check_nesting(&self, depth: usize) -> Result<()> {
        check(depth, self.nesting, "levels of nesting", "Flatten the data")
    }
}

pub fn check_unpacked(bytes: u64, byte_limit: u64) -> Result<()> {
    let cure = "Upload it as plain CSV, or upload a part of the network";
    check(bytes as usize, byte_limit as usize, "unpacked bytes for a file of this size", cure)
}
