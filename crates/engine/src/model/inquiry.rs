//! Which labels would teach most, under a Gaussian belief about some nodes.
//!
//! The least certain node is a poor question: it is often an oddity, whose label says nothing of
//! any other. A good question removes much variance from the many nodes that are in doubt.

use ndarray::Array2;

/// The most questions that a map lists.
const MOST_QUESTIONS: usize = 50;

/// Positions in `covariance`, the best first. Each is chosen as if the earlier ones had been
/// answered, with this `noise`, so that no two ask the same thing. `stakes` says what it is worth that
/// the row's answer removes variance from the column.
pub fn most_instructive(
    mut covariance: Array2<f64>,
    noise: f64,
    stakes: &Array2<f64>,
) -> Vec<usize> {
    let mut chosen = Vec::new();
    while chosen.len() < MOST_QUESTIONS {
        let lesson = |node: usize| {
            let row = covariance.row(node);
            let removed: f64 =
                row.iter().zip(stakes.row(node)).map(|(c, stake)| stake * c * c).sum();
            (node, removed / (row[node] + noise))
        };
        let open = (0..stakes.nrows()).filter(|node| !chosen.contains(node));
        let Some((best, _)) = open.map(lesson).min_by(|a, b| b.1.total_cmp(&a.1)) else { break };
        let answer = covariance.row(best).to_owned();
        for (mut row, shared) in covariance.rows_mut().into_iter().zip(&answer) {
            row.scaled_add(-shared / (answer[best] + noise), &answer);
        }
        chosen.push(best);
    }
    chosen
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_doubtful_crowd_is_asked_about_before_an_oddity_or_a_repeat() {
        // Crowds of ten, five, one and twenty like nodes. The last is not in doubt.
        let crowds: Vec<usize> =
            [10, 5, 1, 20].into_iter().enumerate().flat_map(|(k, size)| vec![k; size]).collect();
        let alike = Array2::from_shape_fn((36, 36), |(a, b)| f64::from(crowds[a] == crowds[b]));
        let doubts = Array2::from_shape_fn((36, 36), |(_, b)| [0.4, 0.4, 0.5, 0.0][crowds[b]]);
        let asked = most_instructive(alike, 0.1, &doubts);
        assert_eq!([0, 1, 2].map(|turn| crowds[asked[turn]]), [0, 1, 2]);
        assert_eq!(asked.len(), 36);
    }
}
