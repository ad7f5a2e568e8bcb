//! The nodes that changed landmark between two maps of different networks.

use rayon::prelude::*;

use crate::model::Theta;
use crate::network::Network;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Move {
    /// Its number in the later network.
    pub node: usize,
    pub from: Option<usize>,
    pub to: Option<usize>,
}

/// Nodes are matched by id, and listed in the later network's order. One that is in only one of
/// the networks has not moved.
pub fn moves(
    earlier_network: &Network,
    earlier: &Theta,
    network: &Network,
    theta: &Theta,
) -> Vec<Move> {
    let (before, after) = (earlier.landmarks(), theta.landmarks());
    let moved = |node: usize| {
        let from = before[earlier_network.ids.find(network.ids.get(node))?].map(usize::from);
        let to = after[node].map(usize::from);
        (from != to).then_some(Move { node, from, to })
    };
    (0..network.node_count()).into_par_iter().with_min_len(4096).filter_map(moved).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::map::fixtures::Planted;
    use crate::network::NodeIds;

    #[test]
    fn nodes_are_matched_by_id_and_not_by_number() {
        let build = |ids: [&str; 3], roles: Vec<usize>| {
            let mut planted = Planted::new(roles, false, |_, _| 0.5);
            planted.network.ids = NodeIds::from_texts(ids.into_iter().collect());
            planted
        };
        let old = build(["a", "b", "gone"], vec![0, 1, 1]);
        let new = build(["b", "new", "a"], vec![1, 0, 1]);
        assert_eq!(
            moves(&old.network, &old.fitted.theta, &new.network, &new.fitted.theta),
            [Move { node: 2, from: Some(0), to: Some(1) }]
        );
    }
}
