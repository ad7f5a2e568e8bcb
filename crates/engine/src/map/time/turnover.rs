//! How many nodes each landmark has in each period, and where they came from.

use std::collections::BTreeMap;

use ndarray::{Array2, Axis};
use serde::Serialize;
use utoipa::ToSchema;

use crate::model::History;

/// The nodes that were in one landmark in the period before, and are in another, or the same, now.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ToSchema)]
pub struct NodeFlow {
    pub from: usize,
    pub to: usize,
    pub nodes: usize,
}

/// Between two of its appearances, a node stays in the landmark of the first.
pub struct Turnover {
    /// By period and landmark: the members that have a link.
    pub present: Array2<usize>,
    /// By period and landmark: the members that have none, but will again.
    pub absent: Array2<usize>,
    /// For each period, ordered by `from` and `to`.
    pub flows: Vec<Vec<NodeFlow>>,
}

impl Turnover {
    pub fn new(history: &History, roles: usize) -> Self {
        let shape = (history.calendar.len() + 1, roles);
        let mut present = Array2::zeros((history.calendar.len(), roles));
        // Gaps are counted where they open and where they close, so a long one costs no more.
        let (mut gaps, mut moved) = (Array2::<isize>::zeros(shape), BTreeMap::new());
        let mut returned = Array2::<usize>::zeros(shape);
        for node in 0..history.offsets.len() - 1 {
            history.path(node).for_each(|(period, landmark)| present[[period, landmark]] += 1);
            for ((before, from), (period, to)) in history.path(node).zip(history.path(node).skip(1))
            {
                gaps[[before + 1, from]] += 1;
                gaps[[period, from]] -= 1;
                if from == to {
                    returned[[period, to]] += 1;
                } else {
                    *moved.entry((period, from, to)).or_insert(0) += 1;
                }
            }
        }
        gaps.accumulate_axis_inplace(Axis(0), |&before, count| *count += before);
        let absent = Array2::from_shape_fn(present.dim(), |cell| gaps[cell] as usize);
        for ((period, landmark), count) in absent.indexed_iter() {
            let stayed = count + returned[[period, landmark]];
            moved.extend((stayed > 0).then_some(((period, landmark, landmark), stayed)));
        }
        let mut flows = vec![Vec::new(); history.calendar.len()];
        for ((period, from, to), nodes) in moved {
            flows[period].push(NodeFlow { from, to, nodes });
        }
        Self { present, absent, flows }
    }

    /// The most members, absent ones included, that each landmark ever has.
    pub fn peaks(&self) -> Vec<usize> {
        (&self.present + &self.absent)
            .fold_axis(Axis(0), 0, |&most, &members| members.max(most))
            .to_vec()
    }

    /// The landmarks in an order that keeps flows short: a chain that grows from the largest landmark,
    /// at either end, by the landmark that trades most nodes with that end.
    pub fn lanes(&self) -> Vec<usize> {
        let peaks = self.peaks();
        let mut traded = Array2::<usize>::zeros((peaks.len(), peaks.len()));
        for flow in self.flows.iter().flatten() {
            traded[[flow.from, flow.to]] += flow.nodes;
            traded[[flow.to, flow.from]] += flow.nodes;
        }
        let mut order: Vec<usize> =
            (0..peaks.len()).max_by_key(|&k| peaks[k]).into_iter().collect();
        loop {
            let rest = (0..peaks.len()).filter(|k| !order.contains(k));
            let places =
                rest.flat_map(|k| [(k, 0, order[0]), (k, order.len(), order[order.len() - 1])]);
            let Some((next, place, _)) =
                places.max_by_key(|&(k, _, end)| (traded[[k, end]], peaks[k]))
            else {
                return order;
            };
            order.insert(place, next);
        }
    }
}
