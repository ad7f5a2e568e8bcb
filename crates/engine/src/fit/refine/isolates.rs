//! Where θ puts a node with no links, when θ and not the search chooses the landmarks.

use ndarray::{Array1, s};
use netland_network::Attributes;

use crate::model::{Rows, Theta};

/// The logarithm of each landmark's size; an empty one takes no isolates.
fn log_sizes(theta: &Theta) -> Vec<f64> {
    let mut sizes = vec![0.0; theta.roles()];
    theta
        .landmarks()
        .into_iter()
        .flatten()
        .for_each(|landmark| sizes[usize::from(landmark)] += 1.0);
    sizes.into_iter().map(|size: f64| size.max(1e-30).ln()).collect()
}

fn softmax(logs: &[f64]) -> Vec<f64> {
    let largest = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let total: f64 = logs.iter().map(|log| (log - largest).exp()).sum();
    logs.iter().map(|log| (log - largest).exp() / total).collect()
}

/// For each `wanted` node, the posterior over landmarks if it were a typical member with these attributes.
pub fn attribute_posteriors(
    theta: &Theta,
    attributes: &Attributes,
    wanted: impl Fn(usize) -> bool,
) -> Rows {
    let logits = &theta.w + &theta.b.view().insert_axis(ndarray::Axis(1));
    let softplus = logits.mapv(|logit| logit.max(0.0) + (-logit.abs()).exp().ln_1p());
    let column_costs: Vec<Array1<f64>> = attributes
        .spans()
        .iter()
        .map(|span| softplus.slice(s![span.clone(), ..]).sum_axis(ndarray::Axis(0)))
        .collect();
    let base = column_costs.iter().fold(Array1::from(log_sizes(theta)), |base, cost| base - cost);
    let mut posteriors = Rows::zeros(attributes.node_count(), theta.roles());
    for node in (0..posteriors.len()).filter(|&node| wanted(node)) {
        let mut logs = base.clone();
        attributes.blanks(node).iter().for_each(|&column| logs += &column_costs[column as usize]);
        attributes.ones(node).iter().for_each(|&one| logs += &logits.row(one as usize));
        posteriors
            .row_mut(node)
            .iter_mut()
            .zip(softmax(&logs.to_vec()))
            .for_each(|(slot, chance)| *slot = chance as f32);
    }
    posteriors
}
