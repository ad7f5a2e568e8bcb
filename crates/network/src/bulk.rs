//! How much a network holds beside its nodes and linked pairs.

use serde::{Deserialize, Serialize};

use super::{Cells, Network};

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Bulk {
    /// The distinct values of the columns, or about as many.
    pub values: usize,
    /// The values that nodes hold, words among them.
    pub cells: usize,
    /// The directions, types and weights of the links.
    pub marks: usize,
}

impl Bulk {
    pub fn of(network: &Network) -> Self {
        let (nodes, graph) = (network.node_count(), &network.graph);
        let typed = network.records.as_ref().map_or(0, |records| records.types.len());
        let kinds = usize::from(graph.directed()) + usize::from(graph.outgoing().weights.is_some());
        let mut bulk = Self { values: 0, cells: 0, marks: typed + kinds * graph.link_count() };
        for column in &network.columns {
            let (values, cells) = match &column.cells {
                Cells::Binary(flags) => {
                    (1, flags.iter().filter(|flag| **flag == Some(true)).count())
                }
                Cells::Categorical { vocabulary, .. } => (vocabulary.len(), nodes),
                Cells::MultiValued { vocabulary, codes, .. } => (vocabulary.len(), codes.len()),
                // A number is a few bins, and a side of each of a few cuts.
                Cells::Numeric { .. } => (5, 4 * nodes),
                // A word and its space take about six bytes.
                Cells::Text(texts) => (0, texts.parts().0.len() / 6),
                // A fit holds 64 principal components and a few copies, whatever the length.
                Cells::Vector(_) => (0, 32 * nodes),
            };
            (bulk.values, bulk.cells) = (bulk.values + values, bulk.cells + cells);
        }
        bulk
    }
}
