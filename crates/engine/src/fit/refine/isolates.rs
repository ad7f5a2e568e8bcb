//! The rows of θ for nodes with no links.

use ndarray::{Array1, s};
use netland_network::Attributes;

use super::state::{FAINT, State, faint_row};
use super::{Refinement, RoleTotals};
use crate::fit::FitError;
use crate::fit::found::landmarks;
use crate::model::{Rows, Theta, role_weights};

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

impl State {
    /// As [`Self::from_landmarks`] for the likeliest roles, with the isolates placed.
    pub fn from_chances(refinement: &Refinement<'_>, chances: &Rows) -> Result<Self, FitError> {
        let landmarks = landmarks(chances);
        let mut state = Self::from_landmarks(refinement, &landmarks, chances.width())?;
        state.place_isolates(refinement, &landmarks, Some(chances))?;
        Ok(state)
    }

    /// Gives each node with a landmark and no links a tiny row whose shares are its posterior: the one given, or
    /// else that under W. Returns whether that can have changed a likelihood.
    pub fn place_isolates(
        &mut self,
        refinement: &Refinement<'_>,
        landmarks: &[Option<u8>],
        posteriors: Option<&Rows>,
    ) -> Result<bool, FitError> {
        // Members of a role that explains no link are not tiny, and stay as they are.
        let is_faint = |node: usize| self.x.row(node).iter().all(|&x| x < FAINT);
        let isolates: Vec<usize> = (0..self.x.len())
            .filter(|&node| {
                !refinement.is_linked(node) && landmarks[node].is_some() && is_faint(node)
            })
            .collect();
        if isolates.is_empty() {
            return Ok(false);
        }
        let under_w = posteriors.is_none().then(|| {
            let theta = self.clone().into_theta();
            attribute_posteriors(&theta, refinement.attributes, |node| !refinement.is_linked(node))
        });
        let posteriors = posteriors.or(under_w.as_ref()).expect("one or the other");
        let weights = role_weights(&self.r, &RoleTotals::new(refinement, self)?.x);
        for node in isolates {
            faint_row(posteriors.row(node), &weights, self.x.row_mut(node));
        }
        let sways_attributes = self.w.iter().any(|weight| weight.abs() * f64::from(FAINT) > 1e-3);
        Ok(sways_attributes || RoleTotals::new(refinement, self)?.has_linkless_role())
    }
}
