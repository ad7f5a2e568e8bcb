//! Giving a member to a role that has none.

use super::{Census, Problem, Scope, State};
use crate::model::simd::Bits;
use crate::model::{largest_share, role_weights};

/// Each empty role of `scope.rescaled` takes, from another such role with members to spare, the node
/// that leans furthest its way, and with it the donor's rates and weights if it has none of its own.
/// Returns whether θ changed.
pub fn fill_empty(
    problem: &Problem<'_>,
    state: &mut State,
    scope: &Scope<'_>,
    census: &Census,
) -> bool {
    let mut sizes = census.sizes.clone();
    let empty: Vec<usize> = Bits(scope.rescaled).filter(|&role| sizes[role] == 0).collect();
    let weights = role_weights(&state.r, &census.totals);
    let mut changed = false;
    for role in empty {
        // A role that explains next to no link would need an absurd strength to hold a node.
        let has_rates = weights[role] > 1e-4 * weights.iter().copied().fold(0.0, f64::max);
        let offer = |node: usize| {
            let x = state.x.row(node);
            let donor = largest_share(x, &weights)
                .filter(|&donor| scope.rescaled >> donor & 1 == 1 && sizes[donor] > 1)?;
            let leaning = f64::from(has_rates) * f64::from(x[role]) * weights[role]
                / (f64::from(x[donor]) * weights[donor]);
            Some(((leaning, sizes[donor], x[donor]), node, donor))
        };
        let best = (0..state.x.len())
            .filter_map(offer)
            .max_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(std::cmp::Ordering::Equal));
        let Some(((leaning, ..), node, donor)) = best else { break };
        let exchange = if leaning > 0.0 { weights[donor] / weights[role] } else { 1.0 };
        if leaning <= 0.0 {
            state.copy_role(donor, role, problem.params.structure);
            for other in 0..state.x.len() {
                let x = state.x.row_mut(other);
                x[role] = 0.0;
            }
        }
        let x = state.x.row_mut(node);
        x[role] += (f64::from(x[donor]) * exchange * 1.001) as f32;
        x[donor] = 0.0;
        sizes[donor] -= 1;
        sizes[role] += 1;
        changed = true;
    }
    changed
}
