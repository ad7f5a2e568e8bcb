//! All that is prepared from a network and its roles, so that the signs of any pair are quick to read.

use std::sync::Arc;

use netland_network::{Graph, Network};

use super::best::Best;
use super::items::{Bags, Items};
use super::neighbors::{Neighbors, marks};
use super::roles::Roles;
use super::values::{Mixing, Values};
use super::vectors::VectorSpace;
use crate::fit::{FitError, Watch, columns_read};
use crate::model::{EvidenceKind, Fitted, LinkModel, Rows};

/// So many columns get signs of their own. The others count only among a node's items.
const MOST_COLUMNS: usize = 12;
const MOST_VECTORS: usize = 4;
/// The nodes with most links are candidates for every source.
const POPULAR: usize = 1024;

/// What the map's columns say. It does not change when links are held out.
pub struct Columns {
    pub items: Option<Items>,
    pub values: Vec<Values>,
    pub vectors: Vec<VectorSpace>,
    /// Whether the first of `values` tells kinds of node apart.
    has_kinds: bool,
}

impl Columns {
    pub fn new(network: &Network, fitted: &Fitted) -> Self {
        let (nodes, all, evidence) =
            (network.node_count(), &network.columns, &fitted.report.evidence);
        let mode = evidence.iter().find(|part| part.kind == EvidenceKind::Mode);
        let is_mode = |index: usize| mode.is_some_and(|mode| mode.name == all[index].name);
        let mut read = columns_read(network, &fitted.params);
        // The evidence is listed by how much it counted.
        read.sort_by_cached_key(|&index| {
            let place = evidence.iter().position(|part| part.name == all[index].name);
            (!is_mode(index), place.unwrap_or(usize::MAX))
        });
        let values = read.iter().filter_map(|&index| Values::new(index, &all[index]));
        let values: Vec<Values> = values.take(MOST_COLUMNS).collect();
        let vectors = read.iter().filter_map(|&index| VectorSpace::new(nodes, index, &all[index]));
        let vectors: Vec<VectorSpace> = vectors.take(MOST_VECTORS).collect();
        read.retain(|&index| !is_mode(index));
        Self {
            items: Items::new(nodes, all, &read, &vectors),
            has_kinds: values.first().is_some_and(|first| is_mode(first.column)),
            values,
            vectors,
        }
    }

    /// For each node, the number of others that are of a kind it can link to.
    pub fn choices(&self, graph: &Graph) -> Vec<usize> {
        match self.values.first().filter(|_| self.has_kinds) {
            Some(kinds) => Mixing::new(kinds, graph).choices(kinds),
            None => vec![graph.node_count() - 1; graph.node_count()],
        }
    }
}

pub struct Signs {
    pub neighbors: Neighbors,
    pub roles: Roles,
    pub columns: Arc<Columns>,
    /// Beside the columns' values.
    pub mixings: Vec<Mixing>,
    /// The items of each node's neighbours.
    pub around: Bags,
    /// For each node, the part of all records that are later than its last. Empty without times.
    pub idleness: Vec<f32>,
    /// The nodes that receive most links, in that order.
    pub popular: Vec<u32>,
    /// The links that are sent, with an undirected one counted at both ends.
    pub sent: f32,
}

fn idleness(network: &Network, before: f64) -> Vec<f32> {
    let Some(records) = network.records.as_ref().filter(|records| !records.starts.is_empty())
    else {
        return Vec::new();
    };
    let (mut last, mut times) = (vec![f64::NEG_INFINITY; network.node_count()], Vec::new());
    for record in records.iter().filter(|record| record.start < before) {
        for node in [record.source, record.target] {
            last[node as usize] = last[node as usize].max(record.end.min(before));
        }
        times.push(record.start);
    }
    times.sort_unstable_by(f64::total_cmp);
    let later = |last: f64| times.len() - times.partition_point(|&time| time <= last);
    last.into_iter().map(|last| later(last) as f32 / times.len().max(1) as f32).collect()
}

impl Signs {
    /// `graph` has some or all of the network's links, and `chances` are its nodes' roles. If the
    /// links' times are to count, `before` is when the records stop being known.
    pub fn new(
        watch: Watch<'_>,
        (network, fitted): (&Network, &Fitted),
        (graph, before): (&Graph, Option<f64>),
        chances: Rows,
        columns: Arc<Columns>,
    ) -> Result<Self, FitError> {
        let reads = (fitted.params.types, fitted.params.links != LinkModel::Binary);
        let marks = marks(graph, network.records.as_ref(), before.unwrap_or(f64::INFINITY), reads);
        let neighbors = Neighbors::new(graph, &marks);
        watch.check()?;
        let nodes = 0..graph.node_count() as u32;
        let popular =
            Best::of(POPULAR, nodes.map(|node| (neighbors.degrees(node)[1] as f32, node)));
        Ok(Self {
            roles: Roles::new(watch, graph, chances)?,
            mixings: columns.values.iter().map(|values| Mixing::new(values, graph)).collect(),
            around: columns
                .items
                .as_ref()
                .map(|items| items.around(&neighbors))
                .unwrap_or_default(),
            idleness: before.map(|before| idleness(network, before)).unwrap_or_default(),
            popular: popular.into_iter().map(|(_, node)| node).collect(),
            sent: graph.outgoing().neighbors.len().max(1) as f32,
            neighbors,
            columns,
        })
    }

    /// Whether a pair has no link, and is of kinds that can have one.
    #[inline]
    pub fn is_open(&self, pair: [u32; 2]) -> bool {
        pair[0] != pair[1] && !self.neighbors.has_link(pair[0], pair[1]) && self.kinds_link(pair)
    }

    pub fn kinds_link(&self, pair: [u32; 2]) -> bool {
        !self.columns.has_kinds || self.mixings[0].ever_links(&self.columns.values[0], pair)
    }

    /// The other links that the source sends and that the target receives.
    #[inline]
    pub fn other_links(&self, [source, target]: [u32; 2], is_left_out: bool) -> [u32; 2] {
        [self.neighbors.degrees(source)[0], self.neighbors.degrees(target)[1]]
            .map(|links| links - u32::from(is_left_out))
    }

    pub fn heap_bytes(&self) -> usize {
        let values: usize = self.columns.values.iter().map(Values::heap_bytes).sum();
        let items =
            self.columns.items.as_ref().map_or(0, Items::heap_bytes) + self.around.heap_bytes();
        self.neighbors.heap_bytes()
            + self.roles.heap_bytes()
            + values
            + items
            + 4 * self.idleness.len()
    }
}
