//! What the block model is fitted to.

use super::degrees::Degrees;
use super::traits::Traits;
use crate::fit::linear::{Sparse, row_sums};
use crate::model::{FitParams, LinkModel, Structure};
use crate::network::{Adjacency, Attributes, Graph, Link};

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

/// The block model treats links as Poisson counts, but a pair can link only once. Where links are
/// likely they therefore vary less, by `1 − p`, and each says that much more.
fn link_weight(graph: &Graph, model: LinkModel) -> f64 {
    if model == LinkModel::Counts || graph.link_count() == 0 {
        return 1.0;
    }
    let ends = graph.link_count() as f64 * if graph.directed() { 4.0 } else { 2.0 };
    let rate = |link: Link| {
        graph.degree(link.source as usize) as f64 * graph.degree(link.target as usize) as f64 / ends
    };
    let sample = (0..graph.node_count())
        .step_by(graph.node_count().div_ceil(500))
        .flat_map(|node| graph.links_from(node));
    let (absent, count) = sample
        .fold((1.0, 1.0), |(absent, count), link| (absent + (-rate(link)).exp(), count + 1.0));
    f64::min(count / absent, 2.0)
}

impl<'a> Evidence<'a> {
    pub fn new(graph: &'a Graph, attributes: &'a Attributes, params: &FitParams) -> Self {
        Self::of_part(graph, graph, attributes, params, None)
    }

    /// For some nodes of `whole`, with the links among them in `graph`.
    pub fn of_part(
        whole: &Graph,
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
        let counts = attributes.width() > 0 && params.alpha > 0.0;
        let (traits, (degrees, link_weight)) = rayon::join(
            || counts.then(|| Traits::new(attributes, params.alpha / (1.0 - params.alpha))),
            || (row_sums(&all), link_weight(whole, params.links)),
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
