//! The node that an answer is about: one of the network's, or a newcomer.

use foldhash::HashMap;
use netland_network::{Column, Network, Value};

use super::Posterior;

/// A link between a newcomer and a node of the network.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NewLink {
    pub node: u32,
    /// Always false where links have no direction.
    pub is_incoming: bool,
    /// An index into the network's types of link.
    pub link_type: Option<u8>,
    pub weight: Option<f64>,
}

/// Columns by name. They may be another network's, with other vocabularies and kinds.
pub struct Table<'a>(HashMap<&'a str, &'a Column>);

impl<'a> Table<'a> {
    pub fn new(columns: &'a [Column]) -> Self {
        Self(columns.iter().map(|column| (column.name.as_str(), column)).collect())
    }
}

#[derive(Clone, Copy)]
pub struct Newcomer<'a> {
    pub table: &'a Table<'a>,
    pub row: usize,
    /// A pair may have several, of different types.
    pub links: &'a [NewLink],
    /// Otherwise it has at least these.
    pub has_all_links: bool,
}

impl<'a> Newcomer<'a> {
    /// The column of this name, unless the newcomer is blank in it.
    pub fn column(&self, name: &str) -> Option<&'a Column> {
        self.table.0.get(name).copied().filter(|column| !column.is_blank(self.row))
    }

    pub fn value(&self, name: &str) -> Option<Value> {
        self.column(name)?.value(self.row)
    }

    /// The nodes that it links to and those that link to it, each once and in rising order.
    pub fn sides(&self) -> [Vec<u32>; 2] {
        [false, true].map(|is_incoming| {
            let links = self.links.iter().filter(|link| link.is_incoming == is_incoming);
            let mut nodes: Vec<u32> = links.map(|link| link.node).collect();
            nodes.sort_unstable();
            nodes.dedup();
            nodes
        })
    }

    /// Its links, in and out together.
    pub fn degree(&self) -> usize {
        self.sides().iter().map(Vec::len).sum()
    }
}

#[derive(Clone, Copy)]
pub enum Subject<'a> {
    /// By its number in the network.
    Known(usize),
    New(Newcomer<'a>),
}

/// What all the terms know of the network's nodes.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub network: &'a Network,
    /// By number in the network.
    pub posteriors: &'a [Option<Posterior>],
    /// The network's nodes in the order of the evidence, by which the terms keep their rows.
    pub nodes: &'a [u32],
    /// The inverse. A node of which the evidence knows nothing has `u32::MAX`, and is never a subject.
    pub positions: &'a [u32],
}

impl Context<'_> {
    pub fn position(&self, node: usize) -> usize {
        self.positions[node] as usize
    }

    pub fn value(&self, subject: Subject<'_>, column: &str) -> Option<Value> {
        match subject {
            Subject::Known(node) => self.network.column(column)?.value(node),
            Subject::New(newcomer) => newcomer.value(column),
        }
    }

    /// As [`Newcomer::sides`], for any subject.
    pub fn with_sides<T>(&self, subject: Subject<'_>, read: impl FnOnce([&[u32]; 2]) -> T) -> T {
        let graph = &self.network.graph;
        match subject {
            Subject::Known(node) => read([
                graph.outgoing().row(node),
                graph.incoming().map_or(&[], |rows| rows.row(node)),
            ]),
            Subject::New(newcomer) => read(newcomer.sides().each_ref().map(Vec::as_slice)),
        }
    }
}
