//! Hiding links, so that there is something to learn from and to be tested on.

use netland_network::{Adjacency, Graph, Link, Network};
use rand::Rng;

use super::report::Holdout;
use crate::fit::random;

/// The links are hidden one part at a time, of so many.
pub const PARTS: usize = 10;
/// Going further back would learn from a network of another size.
const PARTS_IN_TIME: usize = 4;

/// The links that are known, and those to be found.
pub struct Fold {
    pub kept: Graph,
    /// Each node's hidden targets. An undirected link stands under both ends.
    pub hidden: Adjacency,
    /// The time at which the kept links end, if the hidden ones are later.
    pub before: Option<f64>,
}

pub struct Folds<'a> {
    network: &'a Network,
    seed: u64,
    /// When each of [`Graph::links`] first appeared. Empty if links are hidden at random.
    births: Vec<f64>,
    /// The times between the parts, the latest first.
    cuts: Vec<f64>,
}

fn births(network: &Network) -> Vec<f64> {
    let Some(records) = network.records.as_ref().filter(|records| !records.starts.is_empty())
    else {
        return Vec::new();
    };
    let mut rest = records.iter().peekable();
    let birth = |link: Link| {
        let own = || rest.next_if(|next| (next.source, next.target) == (link.source, link.target));
        // A link with no time was always there.
        let start = |start: f64| if start.is_nan() { f64::NEG_INFINITY } else { start };
        std::iter::from_fn(own)
            .map(|record| start(record.start))
            .reduce(f64::min)
            .unwrap_or(f64::NEG_INFINITY)
    };
    network.graph.links().map(birth).collect()
}

impl<'a> Folds<'a> {
    pub fn new(network: &'a Network, seed: u64) -> Self {
        let births = births(network);
        let mut sorted = births.clone();
        sorted.sort_unstable_by(f64::total_cmp);
        let mut cuts = vec![f64::INFINITY];
        let places = (1..=PARTS_IN_TIME).map(|part| sorted.len() * (PARTS - part) / PARTS);
        // Many links may share a time, and a cut must leave most of them before it.
        let leaves_most =
            |cut: &f64| 2 * sorted.partition_point(|birth| birth < cut) >= sorted.len();
        cuts.extend(places.filter_map(|place| sorted.get(place).copied()).filter(leaves_most));
        cuts.dedup();
        let timed = Self { network, seed, births, cuts };
        // Where links come only with new nodes, as citations do, time says nothing of the known ones.
        let joins_known_nodes = |fold: Fold| {
            let later =
                network.graph.outgoing().neighbors.len() - fold.kept.outgoing().neighbors.len();
            5 * fold.hidden.neighbors.len() >= later
        };
        match timed.cuts.len() > 1 && joins_known_nodes(timed.fold(0)) {
            true => timed,
            false => Self { births: Vec::new(), ..timed },
        }
    }

    pub fn holdout(&self) -> Holdout {
        if self.births.is_empty() { Holdout::Random } else { Holdout::Latest }
    }

    pub fn count(&self) -> usize {
        if self.births.is_empty() { PARTS } else { self.cuts.len() - 1 }
    }

    pub fn fold(&self, index: usize) -> Fold {
        let graph = &self.network.graph;
        let build = |links: &[Link]| {
            Graph::from_merged_links(graph.node_count(), graph.directed(), links.iter().copied())
        };
        if self.births.is_empty() {
            let mut random = random(self.seed, u64::MAX);
            let (hidden, kept): (Vec<_>, Vec<_>) =
                graph.links().partition(|_| random.random_range(0..PARTS) == index);
            return Fold {
                kept: build(&kept),
                hidden: build(&hidden).outgoing().clone(),
                before: None,
            };
        }
        let (before, until) = (self.cuts[index + 1], self.cuts[index]);
        // Later records must not add to the weights.
        let records = self.network.records.iter().flat_map(|records| records.iter());
        let earlier = records.filter(|record| record.start < before || record.start.is_nan());
        let earlier = earlier.map(|record| Link {
            source: record.source,
            target: record.target,
            weight: record.weight,
        });
        let kept = Graph::from_links(graph.node_count(), graph.directed(), earlier.collect());
        let hidden: Vec<Link> = (graph.links().zip(&self.births))
            .filter_map(|(link, birth)| (before..until).contains(birth).then_some(link))
            .filter(|link| {
                [link.source, link.target].iter().all(|&node| kept.degree(node as usize) > 0)
            })
            .collect();
        Fold { hidden: build(&hidden).outgoing().clone(), kept, before: Some(before) }
    }
}
