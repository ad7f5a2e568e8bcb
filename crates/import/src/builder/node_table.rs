//! How a node table and the links fit together.

use super::Builder;
use crate::ambiguity::Reading;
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

/// What only the whole of the files can tell, for another reading of them. Each is learned once.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Hindsight {
    pub id_column: Option<usize>,
    pub has_no_header: bool,
    /// Neo4j's two ID spaces have an id in common.
    pub is_two_mode: bool,
    /// What seemed to part targets stands in a source too.
    pub has_whole_targets: bool,
    /// Each of a pair's rows has the number of those rows for its weight.
    pub weights_count_rows: bool,
    /// A score that was taken for the weight is 0, or a word, in some row.
    pub scores_are_no_weights: bool,
}

impl Builder<'_> {
    /// Has `read` fill a `new` builder, and again for as long as a reading corrects a guess.
    pub fn reading(new: impl Fn() -> Self, read: impl Fn(&mut Self) -> Result<()>) -> Result<Self> {
        let (mut hindsight, mut first_fault) = (Hindsight::default(), None);
        loop {
            let mut builder = Self { hindsight, ..new() };
            match (read(&mut builder), builder.spare_id_column) {
                (Ok(()), _) => builder.review_node_table(),
                (Err(fault), Some(spare)) if hindsight.id_column.is_none() => {
                    (builder.hindsight.id_column, first_fault) = (Some(spare), Some(fault));
                }
                (Err(fault), Some(_)) => return Err(first_fault.unwrap_or(fault)),
                (Err(fault), None) => return Err(fault),
            }
            if std::mem::replace(&mut hindsight, builder.hindsight) == builder.hindsight {
                let are_strangers = |_: &Fault| {
                    let linked = builder.linked();
                    let known = linked[..builder.table_nodes].iter().filter(|&&it| it).count();
                    known < 3 * (linked.len() - builder.table_nodes)
                };
                return first_fault.filter(are_strangers).map_or(Ok(builder), Err);
            }
        }
    }

    pub fn end_node_table(&mut self, table: NodeTable) {
        self.table_nodes = self.ids.len();
        (self.node_table, self.spare_id_column) = (Some(table), None);
    }

    fn review_node_table(&mut self) {
        let heading = self.node_table.as_ref().and_then(|table| table.guessed_heading.as_deref());
        if heading.is_some_and(|heading| self.has_node(heading)) {
            self.hindsight.has_no_header = true;
        } else if self.hindsight.id_column.is_none() {
            self.hindsight.id_column = self.better_id_column();
        }
    }

    /// For each node, whether the network's file mentions it.
    fn linked(&self) -> Vec<bool> {
        let mut linked = vec![false; self.table_nodes];
        linked.resize(self.ids.len(), true);
        self.links.ends().for_each(|node| linked[node as usize] = true);
        linked
    }

    /// The place of a column that holds the ids of the links, if the guessed one does not.
    fn better_id_column(&self) -> Option<usize> {
        let table = self.node_table.as_ref()?;
        let settled = self.options.id.is_some() || (table.id_is_named && self.shares_an_id);
        if settled || self.is_update || self.ids.len() == self.table_nodes {
            return None;
        }
        let linked = self.linked();
        let linked_ids = || self.ids.iter().zip(&linked).filter(|pair| *pair.1).map(|pair| pair.0);
        let total = linked_ids().count();
        let found_now = total - (self.ids.len() - self.table_nodes);
        let holds_ids = |&&(_, column): &&(usize, usize)| {
            let values = self.columns[column].values();
            let found = || linked_ids().filter(|id| values.find(id).is_some()).count();
            values.len() == self.table_nodes && found() > found_now && 4 * found() >= 3 * total
        };
        table.columns.iter().find(holds_ids).map(|column| column.0)
    }

    /// Refuses tables that share no id, and notes the nodes that only the links mention.
    pub(super) fn check_ids(&mut self, network_name: &str) -> Result<()> {
        let nodes = self.ids.len();
        if self.is_update {
            return Ok(());
        }
        if let Some(table) = &self.node_table
            && !self.shares_an_id
            && (1..nodes).contains(&self.table_nodes)
        {
            let examples = |skip, end: usize| listing(self.ids.iter().take(end).skip(skip).take(3));
            let numbers = self.ids.iter().skip(self.table_nodes).map(|id| id.parse::<usize>().ok());
            let numbers: Vec<_> = numbers.collect();
            let counts_rows = |first: &usize| {
                numbers
                    .iter()
                    .all(|it| it.is_some_and(|it| (*first..first + self.table_nodes).contains(&it)))
            };
            let by_rows = [1, 0].into_iter().filter(counts_rows).map(|first| {
                let summary = format!("The links count the rows of {} from {first}", table.name);
                Reading::new(summary, "id", format!("rows_from_{first}"))
            });
            return Err(Fault::unreadable(format!(
                "this and {} share no id: the links have {}, and the nodes have {} in column {}. \
                Ids must match exactly. Spell them alike, or set `id`, `source` and `target`",
                table.name,
                examples(self.table_nodes, nodes),
                examples(0, self.table_nodes),
                quote(self.report.id.as_deref().unwrap_or_default()),
            ))
            .offering(by_rows)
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
