//! What the block model is fitted to.

use super::degrees::Degrees;
use super::link_weight::link_weight;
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
    pub fn new(by_node: Adjacency, items: usize) -> Self {
        Self { by_item: by_node.transposed(items), by_node }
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
    /// `None` where only the pattern of the links is to count.
    pub activity: Option<Degrees>,
    /// What a link's log-likelihood counts for; see [`link_weight`].
    pub link_weight: f64,
    pub structure: Structure,
}

impl<'a> Evidence<'a> {
    pub fn new(graph: &'a Graph, attributes: &'a Attributes, params: &FitParams) -> Self {
        Self::of_part(link_weight(graph, params.links), graph, attributes, params, None)
    }

    /// For some nodes, with the links among them in `graph` and the `link_weight` of the whole network.
    pub fn of_part(
        link_weight: f64,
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
        let has_traits = attributes.width() > 0 && params.alpha > 0.0;
        let (traits, degrees) = rayon::join(
            || has_traits.then(|| Traits::new(attributes, params.alpha / (1.0 - params.alpha))),
            || row_sums(&all),
        );
        let structure = params.structure;
        Self { sides, outside, traits, degrees, activity: None, link_weight, structure }
    }

    /// Lets a node's degree speak for its role too. That suits finding K given roles, but not asking
    /// whether roles exist, since any uneven degrees can be cut into groups.
    pub fn with_activity(self) -> Self {
        Self { activity: Some(Degrees::new(&self.degrees)), ..self }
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
