//! A node table for a network whose links were read earlier.

use netland_network::{Link, Network, NodeIds, Texts};

use super::{Builder, Direction};
use crate::columns::RawColumn;
use crate::error::Result;
use crate::report::Report;

/// A table's columns, with the network's nodes first and in their order.
pub struct JoinedTable {
    pub ids: NodeIds,
    pub columns: Vec<RawColumn>,
    pub report: Report,
}

impl Builder<'_> {
    /// The stored network counts among the files, since its nodes get cells too.
    pub fn beside(mut self, network: &Network) -> Self {
        self.byte_limit = self.byte_limit.saturating_add(network.heap_bytes() as u64);
        Self { size: self.size + network.ids.heap_bytes() as u64, ..self }
    }

    /// Stands in for reading the links. Only their ends matter to a node table, so a loop will do.
    pub fn mention(&mut self, ids: &NodeIds) -> Result<()> {
        ids.texts().iter().try_for_each(|id| {
            let node = self.node(id)?;
            let link = Link { source: node, target: node, weight: 1.0 };
            self.links.push(link, Direction::Directed, self.limits)
        })
    }

    pub fn join(mut self, known: &NodeIds) -> Result<JoinedTable> {
        self.check_cells()?;
        self.check_ids("the stored network")?;
        let mut ids: Texts = known.texts().clone();
        let place = |id| {
            known.find(id).unwrap_or_else(|| {
                ids.push(id);
                ids.len() - 1
            })
        };
        let places: Vec<usize> = self.ids.iter().map(place).collect();
        let added = ids.len() - known.texts().len();
        self.report.tally(added, "node", |nodes| format!("Added {nodes} with no link."));
        self.report.tally(self.repeated_nodes, "repeated node", |nodes| format!("Merged {nodes}."));
        self.columns.iter_mut().for_each(|column| column.renumber(&places));
        let ids = NodeIds::from_texts(ids);
        Ok(JoinedTable { ids, columns: self.columns, report: self.report })
    }
}
