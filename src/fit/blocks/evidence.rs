//! What the block model is fitted to.

use super::traits::Traits;
use crate::fit::linear::{Sparse, row_sums};
use crate::model::{FitParams, Structure};
use crate::network::{Adjacency, Attributes, Graph};

/// A sparse matrix of nodes by items, and its transpose.
pub struct Incidence {
    pub by_node: Adjacency,
    pub by_item: Adjacency,
}

impl Incidence {
    /// `entries` are (node, item, weight), in the order of the nodes.
    pub fn new(
        nodes: usize,
        items: usize,
        weighted: bool,
        entries: impl Iterator<Item = (u32, u32, f64)> + Clone,
    ) -> Self {
        Self {
            by_node: Adjacency::collect(nodes, weighted, entries.clone()),
            by_item: Adjacency::collect(
                items,
                weighted,
                entries.map(|(node, item, weight)| (item, node, weight)),
            ),
        }
    }
}

pub struct Evidence<'a> {
    /// The outgoing links and, when directed, the incoming ones.
    pub sides: Vec<Sparse<'a>>,
    /// In a zoom, the nodes are one landmark's members, and these are their links to other landmarks.
    pub outside: Option<Incidence>,
    /// `None` when there are no attributes, or they count for nothing.
    pub traits: Option<Traits<'a>>,
    /// Each node's links, outside ones included.
    pub degrees: Vec<f32>,
    pub structure: Structure,
}

impl<'a> Evidence<'a> {
    pub fn new(
        graph: &'a Graph,
        attributes: &'a Attributes,
        params: &FitParams,
        outside: Option<Incidence>,
    ) -> Self {
        let sides = Sparse::sides(graph, params.links);
        let all: Vec<Sparse<'_>> = sides
            .iter()
            .copied()
            .chain(outside.as_ref().map(|outside| Sparse::new(&outside.by_node)))
            .collect();
        let degrees = row_sums(&all);
        let traits = (attributes.width() > 0 && params.alpha > 0.0)
            .then(|| Traits::new(attributes, params.alpha / (1.0 - params.alpha)));
        Self { sides, outside, traits, degrees, structure: params.structure }
    }

    pub fn node_count(&self) -> usize {
        self.degrees.len()
    }

    pub fn directed(&self) -> bool {
        self.sides.len() == 2
    }

    /// Whether links or attributes say anything of a node.
    pub fn speaks_of(&self, node: usize) -> bool {
        self.degrees[node] > 0.0
            || self.traits.as_ref().is_some_and(|traits| traits.attributes.is_observed(node))
    }
}
