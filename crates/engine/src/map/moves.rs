//! The nodes that changed landmark, or are absent, between two maps of different networks.

use netland_network::Network;
use rayon::prelude::*;
use serde::Deserialize;
use utoipa::ToSchema;

use crate::model::{Fitted, MergeParams, landmarks_before};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Move {
    /// Its number in the later network.
    pub node: usize,
    pub from: Option<usize>,
    pub to: Option<usize>,
}

/// `moved` nodes changed landmark. `absent` ones had a landmark, and have no link now. `arrived` ones
/// had none, and have one now.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum MoveKind {
    #[default]
    Moved,
    Absent,
    Arrived,
}

impl Move {
    /// An absent node keeps its landmark, but lost it on maps of the first release.
    pub fn kind(&self) -> MoveKind {
        match (self.from, self.to) {
            (None, _) => MoveKind::Arrived,
            (Some(from), Some(to)) if from != to => MoveKind::Moved,
            _ => MoveKind::Absent,
        }
    }
}

/// Nodes are matched by id, and listed in the later network's order. One that is in only one of
/// the networks has not moved.
pub fn moves(
    earlier_network: &Network,
    earlier: &Fitted,
    network: &Network,
    fitted: &Fitted,
) -> Vec<Move> {
    let (before, after) = (landmarks_before(earlier, &fitted.params), fitted.theta.landmarks());
    let moved = |node: usize| {
        let from = before[earlier_network.ids.find(network.ids.get(node))?].map(usize::from);
        let to = after[node].map(usize::from);
        let is_absent = from.is_some() && network.graph.degree(node) == 0;
        (from != to || is_absent).then_some(Move { node, from, to })
    };
    (0..network.node_count()).into_par_iter().with_min_len(4096).filter_map(moved).collect()
}

/// The members that a merge brings to the joined landmark. That later landmarks take other indices
/// moves nobody.
pub fn merge_moves(parent: &Fitted, params: &MergeParams) -> Vec<Move> {
    let moved = |(node, from): (usize, Option<u8>)| {
        let from = from.map(usize::from).filter(|from| params.landmarks[1..].contains(from))?;
        Some(Move { node, from: Some(from), to: Some(params.landmarks[0]) })
    };
    parent.theta.landmarks().into_iter().enumerate().filter_map(moved).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::map::fixtures::Planted;
    use netland_network::NodeIds;

    #[test]
    fn nodes_are_matched_by_id_and_not_by_number() {
        let build = |ids: [&str; 3], roles: Vec<usize>| {
            let mut planted = Planted::new(roles, false, |_, _| 50.0);
            planted.network.ids = NodeIds::from_texts(ids.into_iter().collect());
            planted
        };
        let old = build(["a", "b", "gone"], vec![0, 1, 1]);
        let new = build(["b", "new", "a"], vec![1, 0, 1]);
        assert_eq!(
            moves(&old.network, &old.fitted, &new.network, &new.fitted),
            [Move { node: 2, from: Some(0), to: Some(1) }]
        );
    }
}
