//! The nodes most like a given one.

use rayon::prelude::*;
use serde::Serialize;
use utoipa::ToSchema;

use super::shortlist::shortlist;
use crate::map::MappedNetwork;
use crate::map::census::Values;
use crate::map::mapped_network::NodeRef;

#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct SimilarNode {
    #[serde(flatten)]
    pub node: NodeRef,
    /// From 0 to 1: the mean of the overlaps in shares, in neighbours and in fitted attributes.
    pub similarity: f64,
    pub shared_neighbors: usize,
}

/// Only nodes with a role or a neighbour in common are considered.
pub fn similar_nodes(mapped: &MappedNetwork<'_>, node: usize, limit: usize) -> Vec<SimilarNode> {
    let (network, graph) = (mapped.network, &mapped.network.graph);
    let shares: Vec<f64> = mapped.shares(node).collect();
    let shared = shared_neighbors(mapped, node);
    let columns = network.columns.iter().filter(|column| !column.is_blank(node));
    let cells: Vec<Cell<'_>> = columns
        .filter(|column| !mapped.fitted.params.ignore.contains(&column.name))
        .filter_map(|column| Values::new(column, &mapped.fitted.encoding))
        .map(|values| Cell::new(values, node))
        .collect();
    let aspects = 1 + usize::from(graph.degree(node) > 0) + usize::from(!cells.is_empty());

    let score = |other: usize| {
        let roles = if mapped.membership.is_pure(other) {
            shares[mapped.membership.group(other)]
        } else {
            mapped.shares(other).zip(&shares).map(|(share, &own)| share.min(own)).sum()
        };
        let common = shared[other] as usize;
        if other == node || (roles == 0.0 && common == 0) {
            return None;
        }
        let neighbors = jaccard(common, graph.degree(node), graph.degree(other));
        let attributes: f64 = cells.iter().map(|cell| cell.overlap(other)).sum();
        let sum = roles + neighbors + attributes / cells.len().max(1) as f64;
        Some((sum / aspects as f64, other))
    };
    let scored = (0..network.node_count()).into_par_iter().filter_map(score);
    let best = shortlist(scored, 0..limit, |a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
    let describe = |(similarity, other): (f64, usize)| SimilarNode {
        node: mapped.node_ref(other),
        similarity,
        shared_neighbors: shared[other] as usize,
    };
    best.map(describe).items
}

fn jaccard(common: usize, first: usize, second: usize) -> f64 {
    common as f64 / (first + second - common).max(1) as f64
}

/// For each node, the neighbours that it and `node` both link to, or are both linked from.
fn shared_neighbors(mapped: &MappedNetwork<'_>, node: usize) -> Vec<u32> {
    let graph = &mapped.network.graph;
    let backwards = [graph.incoming().unwrap_or(graph.outgoing()), graph.outgoing()];
    let mut shared = vec![0; graph.node_count()];
    for (there, back) in mapped.sides().zip(backwards) {
        for &neighbor in there.row(node) {
            back.row(neighbor as usize).iter().for_each(|&other| shared[other as usize] += 1);
        }
    }
    shared
}

/// One of the given node's cells.
struct Cell<'a> {
    values: Values<'a>,
    /// Its attributes, sorted.
    own: Vec<usize>,
}

impl<'a> Cell<'a> {
    fn new(values: Values<'a>, node: usize) -> Self {
        let mut own = Vec::new();
        values.visit(node, |attribute| own.push(attribute));
        own.sort_unstable();
        Self { values, own }
    }

    fn overlap(&self, other: usize) -> f64 {
        let (mut held, mut common) = (0, 0);
        let known = self.values.visit(other, |attribute| {
            held += 1;
            common += usize::from(self.own.binary_search(&attribute).is_ok());
        });
        let both_false = known && held == 0 && self.own.is_empty();
        if both_false { 1.0 } else { jaccard(common, self.own.len(), held) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::map::fixtures::{Planted, assert_close};

    #[test]
    fn a_planted_twin_is_the_most_similar() {
        let mut planted = Planted::ward();
        planted.rewire(70, 0..12);
        planted.rewire(100, 0..12);
        let similar = planted.ask(|mapped| similar_nodes(mapped, 70, 10));
        assert_eq!((similar[0].node.id.as_str(), similar[0].shared_neighbors), ("100", 12));
        assert_close(similar[0].similarity, 1.0);
        assert!(similar.iter().all(|other| other.node.landmark == Some(2)));
    }

    #[test]
    fn shared_neighbours_respect_direction() {
        let planted = Planted::lopsided(true);
        let linked = |from, to| planted.network.graph.has_link(from, to);
        for other in planted.ask(|mapped| similar_nodes(mapped, 3, 150)) {
            let twin: usize = other.node.id.parse().unwrap();
            let sent = (0..150).filter(|&far| linked(3, far) && linked(twin, far)).count();
            let received = (0..150).filter(|&far| linked(far, 3) && linked(far, twin)).count();
            assert_eq!(other.shared_neighbors, sent + received);
        }
    }
}
