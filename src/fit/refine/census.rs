//! Who belongs to which landmark, and the scale that follows from it.

use std::ops::Range;

use ndarray::Array2;

use super::{Problem, Scope, State};
use crate::fit::FitError;
use crate::fit::linear::column_sums;
use crate::fit::parallel::{CHUNK, sum_chunks};
use crate::model::simd::Bits;
use crate::model::{largest_share, role_weights};

pub struct Census {
    /// `s = Σ_v x_v`.
    pub totals: Vec<f64>,
    /// Each landmark's members.
    pub sizes: Vec<usize>,
    /// `Σ_v (1 − Σ_k π_vk²)` over the nodes with links.
    pub impurity: f64,
    /// The mean `x_vk` of each landmark's linked members; `None` where it has none.
    strengths: Vec<Option<f64>>,
}

impl Census {
    pub fn take(problem: &Problem<'_>, state: &State) -> Result<Self, FitError> {
        let (roles, x) = (state.roles(), &state.x);
        let totals = column_sums(problem.watch, x)?;
        let weights = role_weights(&state.r, &totals);
        let count = |nodes: Range<usize>| {
            let mut counts = vec![[0.0; 4]; roles];
            for node in nodes {
                let Some(landmark) = largest_share(x.row(node), &weights) else { continue };
                let [members, linked, strength, impurity] = &mut counts[landmark];
                *members += 1.0;
                if problem.is_linked(node) {
                    let masses =
                        x.row(node).iter().zip(&weights).map(|(&x, weight)| f64::from(x) * weight);
                    let (sum, squares) = masses.fold((0.0, 0.0), |(sum, squares), mass| {
                        (sum + mass, squares + mass * mass)
                    });
                    *linked += 1.0;
                    *strength += f64::from(x.row(node)[landmark]);
                    *impurity += 1.0 - squares / (sum * sum);
                }
            }
            Array2::from(counts)
        };
        let counts =
            sum_chunks(problem.watch, x.len(), 2 * CHUNK, count, |sum, next| *sum += &next)?;
        Ok(Self {
            totals,
            sizes: counts.column(0).iter().map(|&members| members as usize).collect(),
            impurity: counts.column(3).sum(),
            strengths: counts
                .rows()
                .into_iter()
                .map(|role| (role[1] > 0.0).then(|| role[2] / role[1]))
                .collect(),
        })
    }

    /// A role that is only a second one to linked nodes is not linkless, nor is one already detached.
    fn is_linkless(&self, role: usize) -> bool {
        self.sizes[role] > 0 && self.strengths[role].is_none() && self.totals[role] < 0.5
    }

    /// Whether some role is played by faint isolates alone.
    pub fn has_linkless_role(&self) -> bool {
        (0..self.sizes.len()).any(|role| self.is_linkless(role))
    }
}

/// Scales each role so that its landmark's linked members average 1. Without this, X would shrink
/// for ever to escape its penalty, and ψ and ω would be arbitrary.
pub fn rescale(
    problem: &Problem<'_>,
    state: &mut State,
    scope: &Scope<'_>,
) -> Result<Census, FitError> {
    let mut census = Census::take(problem, state)?;
    let linkless: Vec<usize> =
        Bits(scope.rescaled).filter(|&role| census.is_linkless(role)).collect();
    if !linkless.is_empty() {
        detach(problem, state, &linkless, &census.totals);
        census = Census::take(problem, state)?;
    }
    let mut factors = vec![1.0; state.roles()];
    for role in Bits(scope.rescaled) {
        factors[role] =
            census.strengths[role].map_or(1.0, |strength| strength.recip().clamp(1e-6, 1e6));
        census.totals[role] *= factors[role];
    }
    state.scale_roles(&factors);
    Ok(census)
}

/// Makes roles whose members are all isolates explain no link. Those members then have no reason
/// to stay tiny, so they get a strength of 1, at which W can describe them.
fn detach(problem: &Problem<'_>, state: &mut State, linkless: &[usize], totals: &[f64]) {
    let weights = role_weights(&state.r, totals);
    for node in 0..state.x.len() {
        let (row, linked) = (state.x.row_mut(node), problem.is_linked(node));
        let landmark = largest_share(row, &weights);
        for &role in linkless {
            row[role] = f32::from(!linked && landmark == Some(role));
        }
    }
    for &role in linkless {
        state.r.row_mut(role).fill(0.0);
        state.r.column_mut(role).fill(0.0);
    }
}
