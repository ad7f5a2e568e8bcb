//! The step in R.

use super::{Refinement, Scope, State};
use crate::model::link_terms::LinkSums;

/// Where every pair is linked the likelihood rises with R for ever. This keeps it finite.
const LARGEST_RATE: f64 = 1e12;

/// The EM update: each entry maximises `a ln r − c r − β (r − r₀)²`, a lower bound on the objective.
pub fn step(refinement: &Refinement<'_>, state: &mut State, scope: &Scope<'_>, sums: &LinkSums) {
    let (directed, weight) = (refinement.graph.directed(), 1.0 - refinement.params.alpha);
    let (pull, exposure) = (sums.pull(directed), sums.exposure(directed));
    for ((k, l), r) in
        state.r.indexed_iter_mut().filter(|((k, l), _)| scope.is_free(*k) || scope.is_free(*l))
    {
        let explained = weight * *r * pull[[k, l]];
        let (beta, anchored) = scope.anchor.as_ref().map_or((0.0, 0.0), |anchor| {
            (anchor.strength(k).min(anchor.strength(l)), anchor.parent.r[[k, l]])
        });
        let cost = weight * exposure[[k, l]] + refinement.params.alpha_r - 2.0 * beta * anchored;
        let root = (cost * cost + 8.0 * beta * explained).sqrt();
        let best =
            if cost > 0.0 { 2.0 * explained / (cost + root) } else { (root - cost) / (4.0 * beta) };
        // A role with one member has no pair to judge its loop by.
        *r = if best > 1e-12 * state.background { best.min(LARGEST_RATE) } else { 0.0 };
    }
}
