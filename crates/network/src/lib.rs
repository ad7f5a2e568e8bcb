//! A network as it was read: its links, node ids and columns, and their encoding as attributes.

mod addition;
mod adjacency;
mod attributes;
mod bins;
mod bulk;
mod column;
mod column_lists;
mod encoding;
#[cfg(any(test, feature = "fixtures"))]
mod fixtures;
mod graph;
mod ids;
mod link_summary;
mod records;
mod search;
pub mod synthetic;
mod texts;
mod vectors;
mod weights;
mod words;

pub use addition::{Addition, Repeats, Update};
pub use adjacency::Adjacency;
pub use attributes::Attributes;
pub use bulk::Bulk;
pub use column::{Cells, Column, ColumnKind, NumberUnit, Value, fold_case};
pub use column_lists::{rejoin_names, split_names};
pub use encoding::{EncodedColumn, Encoding, Scheme};
pub use graph::{Graph, Link};
pub use ids::NodeIds;
pub use link_summary::{LinkTime, LinkType, TimeSpan};
pub use records::{LinkRecord, LinkRecords};
pub use search::Search;
pub use texts::Texts;
pub use vectors::Vectors;
pub use weights::Weights;
pub use words::each_word;

/// The code of a blank cell, in a column of categories or of vectors.
pub const MISSING: u32 = u32::MAX;

/// Nodes are numbered from 0, and every part is indexed by that number.
#[derive(Clone, Debug)]
pub struct Network {
    pub ids: NodeIds,
    pub graph: Graph,
    /// `None` where links have neither types nor times.
    pub records: Option<LinkRecords>,
    pub columns: Vec<Column>,
    /// The index of the column that is shown in place of ids.
    pub label_column: Option<usize>,
}

impl Network {
    pub fn node_count(&self) -> usize {
        self.graph.node_count()
    }

    pub fn column(&self, name: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.name == name)
    }

    /// What to call a node: its label, or its id where it has none.
    pub fn label(&self, node: usize) -> String {
        self.label_column
            .and_then(|index| self.columns[index].value(node))
            .map_or_else(|| self.ids.get(node).to_owned(), |value| value.to_string())
    }

    /// Whether both have the same nodes in the same order, with the same links and values.
    pub fn is_same_as(&self, other: &Self) -> bool {
        fn records(network: &Network) -> impl Iterator<Item = ([u32; 2], u8, [u64; 3])> {
            let bits = |it: LinkRecord| [it.weight, it.start, it.end].map(f64::to_bits);
            let all = network.records.iter().flat_map(LinkRecords::iter);
            all.map(move |it| ([it.source, it.target], it.link_type, bits(it)))
        }
        let is_same = |(own, other): (&Column, &Column)| {
            (&own.name, own.kind()) == (&other.name, other.kind())
                && (0..self.node_count()).all(|node| own.value(node) == other.value(node))
        };
        (self.ids.texts(), &self.graph) == (other.ids.texts(), &other.graph)
            && records(self).eq(records(other))
            && self.columns.len() == other.columns.len()
            && self.columns.iter().zip(&other.columns).all(is_same)
    }

    pub fn heap_bytes(&self) -> usize {
        let columns: usize = self.columns.iter().map(Column::heap_bytes).sum();
        let records = self.records.as_ref().map_or(0, LinkRecords::heap_bytes);
        self.ids.heap_bytes() + self.graph.heap_bytes() + records + columns
    }
}

#[cfg(any(test, feature = "fixtures"))]
impl Network {
    /// A network of unit links whose ids are the node numbers.
    pub fn from_pairs(
        nodes: usize,
        directed: bool,
        pairs: &[(u32, u32)],
        columns: Vec<Column>,
    ) -> Self {
        let links = pairs.iter().map(|&(source, target)| Link { source, target, weight: 1.0 });
        Self {
            ids: NodeIds::from_texts((0..nodes).map(|node| node.to_string()).collect()),
            graph: Graph::from_links(nodes, directed, links.collect()),
            records: None,
            columns,
            label_column: None,
        }
    }
}
