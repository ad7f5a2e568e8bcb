//! The nodes most like a given one.

use serde::Serialize;
use utoipa::ToSchema;

use crate::map::MappedNetwork;
use crate::map::mapped_network::NodeRef;
use crate::model::Subject;

#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct SimilarNode {
    #[serde(flatten)]
    pub node: NodeRef,
    /// From 0 to 1: their overlap in neighbours, words and values, each by how much it counts in the fit.
    pub similarity: f64,
    pub shared_neighbors: usize,
}

/// `chances` are the subject's, of each role. Only nodes that have something in common with it are listed.
pub fn similar_nodes(
    mapped: &MappedNetwork<'_>,
    subject: Subject<'_>,
    chances: &[f32],
    limit: usize,
) -> Vec<SimilarNode> {
    let graph = &mapped.network.graph;
    let own: Vec<Vec<u32>> = match subject {
        Subject::Known(node) => graph.sides().map(|rows| rows.row(node).to_vec()).collect(),
        Subject::New(newcomer) => newcomer.sides().into(),
    };
    let describe = |(other, similarity): (usize, f32)| {
        let shared = graph.sides().zip(&own).map(|(rows, own)| {
            rows.row(other).iter().filter(|far| own.binary_search(far).is_ok()).count()
        });
        let (node, similarity) = (mapped.node_ref(other), similarity.into());
        SimilarNode { node, similarity, shared_neighbors: shared.sum() }
    };
    let best = mapped.model().similar(mapped.network, subject, chances, limit);
    best.into_iter().map(describe).collect()
}

#[cfg(test)]
mod tests {
    use crate::map::answers::explain;
    use crate::map::fixtures::{Planted, assert_close};

    #[test]
    fn a_planted_twin_is_the_most_similar() {
        let mut planted = Planted::ward();
        planted.rewire(70, 0..12);
        planted.rewire(100, 0..12);
        let similar = planted.ask(|mapped| explain(mapped, 70, 10)).similar;
        assert_eq!((similar[0].node.id.as_str(), similar[0].shared_neighbors), ("100", 12));
        assert_close(similar[0].similarity, 1.0);
        assert!(similar.iter().all(|other| other.node.landmark == Some(2)));
    }

    #[test]
    fn shared_neighbours_respect_direction() {
        let planted = Planted::lopsided(true);
        let linked = |from, to| planted.network.graph.has_link(from, to);
        for other in planted.ask(|mapped| explain(mapped, 3, 150)).similar {
            let twin: usize = other.node.id.parse().unwrap();
            let sent = (0..150).filter(|&far| linked(3, far) && linked(twin, far)).count();
            let received = (0..150).filter(|&far| linked(far, 3) && linked(far, twin)).count();
            assert_eq!(other.shared_neighbors, sent + received);
        }
    }
}
