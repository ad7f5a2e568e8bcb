//! Adding links and nodes to a network. Its nodes keep their numbers, and the new ones follow them.

mod cells;
mod links;
mod records;
#[cfg(test)]
mod tests;

use super::{Column, Graph, Link, LinkRecords, Network, NodeIds, Texts, fold_case};
use cells::gathered;
pub use links::Repeats;

/// Links and nodes as they were sent, numbered by themselves.
#[derive(Clone, Debug)]
pub struct Update {
    pub network: Network,
    /// The nodes that came with a row of values, in rising order.
    pub described: Vec<u32>,
}

/// What an [`Update`] has that one network lacks, in that network's numbering.
#[derive(Clone, Debug)]
pub struct Addition {
    /// Of the new nodes.
    pub ids: Texts,
    /// As [`Graph::merge_links`] leaves them. A pair that is linked already gains the weight.
    pub links: Vec<Link>,
    /// Their types and times, if the network has any. `type_names` has the network's names first.
    pub records: Option<LinkRecords>,
    /// The nodes whose values are set, in rising order.
    pub rows: Vec<u32>,
    /// With a cell for each of `rows`.
    pub columns: Vec<Column>,
}

impl Update {
    /// Why it cannot be added to `network`, as a sentence.
    pub fn obstacle(&self, network: &Network) -> Option<String> {
        let clash = |column: &Column| cells::clash(network.column(&column.name)?, column);
        self.network
            .columns
            .iter()
            .find_map(clash)
            .or_else(|| records::clash(network, &self.network))
    }
}

impl Addition {
    /// `update` must have no [`Update::obstacle`]. `seen` has the [`Repeats::fingerprint`] of each
    /// earlier update.
    pub fn new(network: &Network, update: &Update, seen: &[u64]) -> (Self, Repeats) {
        let (sent, known, mut ids) = (&update.network, network.node_count(), Texts::default());
        let number = |id| {
            network.ids.find(id).unwrap_or_else(|| {
                ids.push(id);
                known + ids.len() - 1
            }) as u32
        };
        let numbers: Vec<u32> = sent.ids.texts().iter().map(number).collect();
        let (links, records, repeats) = links::new_links(network, sent, &numbers, seen);

        let pairs: Vec<_> =
            sent.columns.iter().map(|new| (network.column(&new.name), new)).collect();
        let differs = |&(node, own): &(u32, usize)| {
            pairs.iter().any(|&(old, new)| {
                let before = old.filter(|_| (node as usize) < known);
                comparable(new, own) != before.and_then(|old| comparable(old, node as usize))
            })
        };
        let described = update.described.iter().map(|&own| (numbers[own as usize], own as usize));
        let mut rows: Vec<(u32, usize)> = described.filter(differs).collect();
        rows.sort_unstable();
        let select = |column| gathered(&[column], rows.iter().map(|row| Some((0, row.1))));
        let columns = sent.columns.iter().filter(|_| !rows.is_empty()).map(select).collect();
        let rows = rows.iter().map(|row| row.0).collect();
        (Self { ids, links, records, rows, columns }, repeats)
    }

    pub fn is_empty(&self) -> bool {
        self.ids.len() == 0 && self.links.is_empty() && self.rows.is_empty()
    }
}

/// A cell in a form in which two spellings of one category are equal.
fn comparable(column: &Column, node: usize) -> Option<String> {
    let text = column.value(node)?.to_string();
    Some(if matches!(column.cells, super::Cells::Text(_)) { text } else { fold_case(&text) })
}

impl Network {
    /// Each addition is to the network that those before it give.
    pub fn extended(&self, additions: &[Addition]) -> Self {
        let mut ids = self.ids.texts().clone();
        additions.iter().flat_map(|it| it.ids.iter()).for_each(|id| ids.push(id));
        let links = additions.iter().flat_map(|it| &it.links).copied().collect();
        let more = Graph::from_links(ids.len(), self.graph.directed(), links);
        let later = additions.iter().filter_map(|it| it.records.as_ref());
        let (graph, (records, columns)) = rayon::join(
            || self.graph.joined(&more),
            || {
                let records = self.records.as_ref().map(|own| records::joined(own, later));
                (records, self.columns_after(additions, ids.len()))
            },
        );
        let ids = NodeIds::from_texts(ids);
        Self { ids, graph, records, columns, label_column: self.label_column }
    }

    fn columns_after(&self, additions: &[Addition], nodes: usize) -> Vec<Column> {
        let mut names: Vec<&str> = self.columns.iter().map(|column| &*column.name).collect();
        for column in additions.iter().flat_map(|it| &it.columns) {
            names.extend(Some(&*column.name).filter(|name| !names.contains(name)));
        }
        let column = |name: &str| {
            let mut parts = Vec::from_iter(self.column(name));
            let own = |node| (node < self.node_count() && !parts.is_empty()).then_some((0, node));
            let mut places: Vec<_> = (0..nodes).map(own).collect();
            for addition in additions {
                let Some(part) = addition.columns.iter().find(|it| it.name == name) else {
                    continue;
                };
                for (row, &node) in addition.rows.iter().enumerate() {
                    places[node as usize] = Some((parts.len(), row));
                }
                parts.push(part);
            }
            gathered(&parts, places.into_iter())
        };
        names.into_iter().map(column).collect()
    }
}
