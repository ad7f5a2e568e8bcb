//! Collects the nodes, values and links that a format reads, and makes a network of them.

mod finish;
mod links;
mod matrix;
mod node_table;
mod weights;

use std::collections::HashMap;

pub use links::Direction;
pub use node_table::{Hindsight, NodeTable};

use super::columns::{RawColumn, clean};
use super::error::{Fault, Result, quote};
use super::interner::Interner;
use super::limits::check_unpacked;
use super::options::NONE;
use super::{ImportOptions, Limits, Report};
use crate::network::Link;
use links::Links;

pub struct Builder<'a> {
    pub options: &'a ImportOptions,
    pub limits: &'a Limits,
    pub report: Report,
    pub hindsight: Hindsight,
    pub node_table: Option<NodeTable>,
    ids: Interner,
    /// How many nodes the node table gave. They are the first.
    table_nodes: usize,
    /// Whether the network file has mentioned any of them.
    shares_an_id: bool,
    /// For each node up to the last such, whether it has a row or an element of its own.
    declared: Vec<bool>,
    repeated_nodes: usize,
    columns: Vec<RawColumn>,
    column_numbers: HashMap<String, usize>,
    links: Links,
    /// Whether the attributes of a link have been searched for a weight in vain.
    has_unweighted_link: bool,
    /// The size of all values so far. One default value may fill any number of cells.
    value_bytes: u64,
    /// The most bytes that the files may unpack to.
    allowance: u64,
}

impl<'a> Builder<'a> {
    pub fn new(options: &'a ImportOptions, limits: &'a Limits, allowance: u64) -> Self {
        Self {
            options,
            limits,
            report: Report::default(),
            hindsight: Hindsight::default(),
            node_table: None,
            ids: Interner::default(),
            table_nodes: 0,
            shares_an_id: false,
            declared: Vec::new(),
            repeated_nodes: 0,
            columns: Vec::new(),
            column_numbers: HashMap::new(),
            links: Links::default(),
            has_unweighted_link: false,
            value_bytes: 0,
            allowance,
        }
    }

    /// The number of the node with this id, which is added if it is new.
    #[inline]
    pub fn node(&mut self, id: &str) -> Result<u32> {
        let id = clean(id);
        if id.is_empty() {
            return Err(Fault::unreadable("a node's id is blank. Fill it in"));
        }
        self.limits.check_cell(id.len())?;
        let node = self.ids.intern(id);
        self.limits.check_nodes(self.ids.len())?;
        self.shares_an_id |= (node as usize) < self.table_nodes;
        Ok(node)
    }

    /// As [`Self::node`], for a node's own row or element.
    pub fn declare(&mut self, id: &str) -> Result<u32> {
        let node = self.node(id)?;
        let index = node as usize;
        self.declared.resize(self.declared.len().max(index + 1), false);
        let repeated = std::mem::replace(&mut self.declared[index], true);
        self.repeated_nodes += usize::from(repeated && index >= self.table_nodes);
        self.check_cells()?;
        Ok(node)
    }

    /// Whether labels are to stand for ids that are mere positions, given how many distinct labels
    /// the nodes have.
    pub fn adopts_labels(&mut self, labels: usize, nodes: usize) -> bool {
        let adopts = labels == nodes && nodes > 0 && self.options.label.as_deref() != Some(NONE);
        if adopts {
            self.report.note("Every node has a label of its own, so the labels are the ids.");
        } else if labels > 0 && labels < nodes {
            self.report.note("Some labels repeat or are blank, so the ids are the nodes' numbers.");
        }
        adopts
    }

    pub fn has_node(&self, id: &str) -> bool {
        self.ids.find(id).is_some()
    }

    /// The number of the column with this name, which is added if it is new.
    pub fn column(&mut self, name: &str) -> Result<usize> {
        let name = clean(name);
        if let Some(&column) = self.column_numbers.get(name) {
            return Ok(column);
        }
        self.limits.check_cell(name.len())?;
        self.limits.check_columns(self.columns.len() + 1)?;

        self.column_numbers.insert(name.to_owned(), self.columns.len());
        self.columns.push(RawColumn::new(name));
        self.check_cells().map(|()| self.columns.len() - 1)
    }

    #[inline]
    fn check_cells(&self) -> Result<()> {
        self.limits.check_cells(self.ids.len().saturating_mul(self.columns.len()), self.allowance)
    }

    pub fn column_mut(&mut self, column: usize) -> &mut RawColumn {
        &mut self.columns[column]
    }

    /// Fails if the node has another value there already.
    #[inline]
    pub fn set(&mut self, node: u32, column: usize, value: &str) -> Result<()> {
        self.limits.check_cell(value.len())?;
        self.value_bytes += value.len() as u64;
        check_unpacked(self.value_bytes, self.allowance)?;
        let column = &mut self.columns[column];
        column.set(node, clean(value)).map_err(|earlier| {
            Fault::unreadable(format!(
                "node {} has {} for {} here, and {} earlier. Make them agree, or remove one",
                quote(self.ids.get(node)),
                quote(value),
                quote(&column.name),
                quote(&earlier),
            ))
        })
    }

    pub fn set_named(&mut self, node: u32, column: &str, value: &str) -> Result<()> {
        let column = self.column(column)?;
        self.set(node, column, value)
    }

    /// Sets a value that the format defines as a caption, which is text even if it repeats.
    pub fn set_label(&mut self, node: u32, label: &str) -> Result<()> {
        let column = self.column("label")?;
        self.columns[column].hints.caption = true;
        self.set(node, column, label)
    }

    #[inline]
    pub fn link(&mut self, ends: [u32; 2], weight: f64, direction: Direction) -> Result<()> {
        self.links.push(Link { source: ends[0], target: ends[1], weight }, direction, self.limits)
    }

    /// What the file says of the whole network, which decides if no link says otherwise.
    pub fn set_default_direction(&mut self, direction: Direction) {
        self.links.directed_by_default |= direction == Direction::Directed;
    }
}
