//! How sure a map is of each node's landmark.

use ndarray::Array2;
use netland_network::Network;

use super::summary::Summary;
use crate::model::{Fitted, Location, largest_share};

pub struct Confidence<'a> {
    network: &'a Network,
    fitted: &'a Fitted,
    summary: &'a Summary,
    /// For a map that stores no confidences: for each side, the log of the part of the row's links
    /// that goes to the column.
    habits: Vec<Array2<f64>>,
}

fn habits(summary: &Summary) -> Vec<Array2<f64>> {
    let roles = summary.landmarks.len();
    let mut links = Array2::from_elem((roles, roles), 0.5);
    for road in &summary.roads {
        links[[road.source, road.target]] += road.member_links as f64;
        if !summary.directed {
            links[[road.target, road.source]] += road.member_links as f64;
        }
    }
    let logs = |mut links: Array2<f64>| {
        for mut row in links.rows_mut() {
            let total = row.sum();
            row.mapv_inplace(|count| (count / total).ln());
        }
        links
    };
    vec![logs(links.clone()), logs(links.reversed_axes())]
}

impl<'a> Confidence<'a> {
    pub fn new(network: &'a Network, fitted: &'a Fitted, summary: &'a Summary) -> Self {
        let habits = if fitted.confidence.is_empty() { habits(summary) } else { Vec::new() };
        Self { network, fitted, summary, habits }
    }

    fn landmark(&self, node: usize) -> Option<usize> {
        largest_share(self.fitted.theta.row(node), &self.summary.role_weights)
    }

    /// The probability that a node's landmark is right; `None` if it has none.
    pub fn of(&self, node: usize) -> Option<f32> {
        let landmark = self.landmark(node)?;
        let stored = self.fitted.confidence.get(node).copied();
        let pinned = self.fitted.is_pinned(node).then_some(1.0);
        Some(pinned.or(stored).unwrap_or_else(|| self.by_neighbors(node, landmark)))
    }

    /// The block model's posterior, given the neighbours' landmarks. An isolate's shares already
    /// are a posterior, given its attributes.
    fn by_neighbors(&self, node: usize, landmark: usize) -> f32 {
        if self.network.graph.degree(node) == 0 {
            return Location::new(self.fitted.theta.row(node), &self.summary.role_weights).shares
                [landmark];
        }
        let mut logs: Vec<f64> =
            self.summary.landmarks.iter().map(|mark| (mark.size as f64).ln()).collect();
        for (rows, habits) in self.network.graph.sides().zip(&self.habits) {
            for other in rows.row(node).iter().filter_map(|&other| self.landmark(other as usize)) {
                logs.iter_mut().zip(habits.column(other)).for_each(|(log, habit)| *log += habit);
            }
        }
        logs.iter().map(|log| (log - logs[landmark]).exp()).sum::<f64>().recip() as f32
    }
}

#[cfg(test)]
mod tests {
    use crate::map::fixtures::Planted;

    #[test]
    fn a_map_that_stores_none_doubts_the_node_whose_links_disagree() {
        let roles: Vec<usize> = (0..200).map(|node| node / 100).collect();
        let mut planted = Planted::new(roles, false, |k, l| if k == l { 0.2 } else { 0.01 });
        planted.rewire(5, 100..110);
        planted.rewire(6, [0, 100].into_iter());
        let [settled, stray, torn] =
            planted.ask(|mapped| [7, 5, 6].map(|node| mapped.confidence.of(node).unwrap()));
        assert!(settled > 0.99 && stray < 0.01 && (0.3..0.7).contains(&torn), "{torn}");
    }
}
