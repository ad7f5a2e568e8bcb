//! How a node table and the links fit together.

use super::Builder;
use crate::error::{Fault, Result, quote};
use crate::report::listing;

/// What the builder needs to know of a node table that has been read.
pub struct NodeTable {
    pub name: String,
    /// Whether the column of ids is called `id` or the like.
    pub id_is_named: bool,
    /// The first cell of the column of ids, if it is only a guess that that is a heading.
    pub guessed_heading: Option<String>,
    /// The other columns: each one's place in the table, and its number in the builder.
    pub columns: Vec<(usize, usize)>,
}

/// What only the links can tell of a node table, for a second reading of it.
#[derive(Clone, Copy, Default)]
pub struct Hindsight {
    pub id_column: Option<usize>,
    pub has_no_header: bool,
}

impl Builder<'_> {
    pub fn end_node_table(&mut self, table: NodeTable) {
        self.table_nodes = self.ids.len();
        self.node_table = Some(table);
    }

    /// `None` if the links bear out the guesses made of the node table.
    pub fn review_node_table(&self) -> Option<Hindsight> {
        let heading = self.node_table.as_ref()?.guessed_heading.as_deref();
        let has_no_header = heading.is_some_and(|heading| self.has_node(heading));
        let id_column = if has_no_header { None } else { self.better_id_column() };
        (has_no_header || id_column.is_some()).then_some(Hindsight { id_column, has_no_header })
    }

    /// The place of a column that holds the ids of the links, if the guessed one does not.
    fn better_id_column(&self) -> Option<usize> {
        let table = self.node_table.as_ref()?;
        let settled = self.options.id.is_some() || (table.id_is_named && self.shares_an_id);
        if settled || self.ids.len() == self.table_nodes {
            return None;
        }
        let mut linked = vec![false; self.table_nodes];
        linked.resize(self.ids.len(), true);
        self.links.ends().for_each(|node| linked[node as usize] = true);
        let linked_ids = || self.ids.iter().zip(&linked).filter(|pair| *pair.1).map(|pair| pair.0);
        let total = linked_ids().count();
        let found_now = total - (self.ids.len() - self.table_nodes);
        let distinct = table.columns.iter().map(|&(place, column)| (place, &self.columns[column]));
        distinct
            .filter(|(_, column)| column.values().len() == self.table_nodes)
            .map(|(place, column)| {
                (place, linked_ids().filter(|id| column.values().find(id).is_some()).count())
            })
            .find(|&(_, found)| found > found_now && 4 * found >= 3 * total)
            .map(|(place, _)| place)
    }

    /// Refuses tables that share no id, and notes the nodes that only the links mention.
    pub(super) fn check_ids(&mut self, network_name: &str) -> Result<()> {
        let nodes = self.ids.len();
        if let Some(table) = &self.node_table
            && !self.shares_an_id
            && (1..nodes).contains(&self.table_nodes)
        {
            let examples = |skip, end: usize| listing(self.ids.iter().take(end).skip(skip).take(3));
            return Err(Fault::unreadable(format!(
                "this and {} share no id: the links have {}, and the nodes have {} in column {}. \
                Ids must match exactly. Spell them alike, or set `id`, `source` and `target`",
                table.name,
                examples(self.table_nodes, nodes),
                examples(0, self.table_nodes),
                quote(self.report.id.as_deref().unwrap_or_default()),
            ))
            .in_file(network_name));
        }
        if self.node_table.is_some() || !self.declared.is_empty() {
            self.declared.resize(nodes, false);
            let undeclared = || self.ids.iter().zip(&self.declared).filter(|pair| !pair.1);
            let examples = listing(undeclared().map(|pair| pair.0).take(3));
            self.report.tally(undeclared().count(), "node", |nodes| {
                format!("Found {nodes} only among the links, with unknown attributes: {examples}.")
            });
        }
        Ok(())
    }
}
