//! Who belongs to which landmark, and the scale that follows from it.

use std::ops::Range;

use fearless_simd::Simd;
use ndarray::Array2;

use super::{Refinement, Scope, State};
use crate::fit::FitError;
use crate::fit::linear::column_sums;
use crate::fit::parallel::{CHUNK, sum_chunks};
use crate::model::simd::{Bits, Row, vectorized};
use crate::model::{Rows, largest_share, role_weights};

pub struct RoleTotals {
    /// `s = Σ_v x_v`.
    pub x: Vec<f64>,
    /// Each landmark's members.
    pub sizes: Vec<usize>,
    /// `Σ_v (1 − Σ_k π_vk²)` over the nodes with links.
    pub impurity: f64,
    /// The mean `x_vk` of each landmark's linked members; `None` where it has none.
    strengths: Vec<Option<f64>>,
    /// Whether [`rescale`] has taken a role's links away, which changes the likelihood.
    pub has_detached: bool,
}

/// For each landmark its members, the linked ones, their strength and their impurity.
#[inline(always)]
fn count<S: Simd, const B: usize>(
    simd: S,
    refinement: &Refinement<'_>,
    x: &Rows,
    weights: &Rows,
    nodes: Range<usize>,
) -> Array2<f64> {
    let (mut counts, weights) =
        (vec![[0.0; 4]; x.width()], Row::load(simd, &weights.packed::<B>()[0]));
    for (node, row) in nodes.clone().zip(&x.packed::<B>()[nodes]) {
        let masses = Row::load(simd, row) * weights;
        let Some(landmark) = masses.leading_lane() else { continue };
        let [members, linked, strength, impurity] = &mut counts[landmark];
        *members += 1.0;
        if refinement.is_linked(node) {
            let shares = masses.scaled(masses.sum().max(f32::MIN_POSITIVE).recip());
            *linked += 1.0;
            *strength += f64::from(row.as_flattened()[landmark]);
            *impurity += f64::from(1.0 - (shares * shares).sum());
        }
    }
    Array2::from(counts)
}

impl RoleTotals {
    pub fn new(refinement: &Refinement<'_>, state: &State) -> Result<Self, FitError> {
        let (roles, x) = (state.roles(), &state.x);
        let totals = column_sums(refinement.watch, x)?;
        let weights = role_weights(&state.r, &totals);
        let largest = weights.iter().copied().fold(0.0, f64::max);
        let weights = Rows::from_fn(1, roles, |_, role| weights[role] / largest);
        let count = |nodes| vectorized!(x.blocks(), count(refinement, x, &weights, nodes));
        let counts =
            sum_chunks(refinement.watch, x.len(), 2 * CHUNK, count, |sum, next| *sum += &next)?;
        Ok(Self {
            x: totals,
            has_detached: false,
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
        self.sizes[role] > 0 && self.strengths[role].is_none() && self.x[role] < 0.5
    }

    /// Whether some role is played by faint isolates alone.
    pub fn has_linkless_role(&self) -> bool {
        (0..self.sizes.len()).any(|role| self.is_linkless(role))
    }
}

/// Scales each role so that its landmark's linked members average 1. Without this, X would shrink
/// for ever to escape its penalty, and ψ and ω would be arbitrary.
pub fn rescale(
    refinement: &Refinement<'_>,
    state: &mut State,
    scope: &Scope<'_>,
) -> Result<RoleTotals, FitError> {
    let mut totals = RoleTotals::new(refinement, state)?;
    let linkless: Vec<usize> =
        Bits(scope.rescaled).filter(|&role| totals.is_linkless(role)).collect();
    if !linkless.is_empty() {
        detach(refinement, state, &linkless, &totals.x);
        totals = RoleTotals { has_detached: true, ..RoleTotals::new(refinement, state)? };
    }
    let mut factors = vec![1.0; state.roles()];
    for role in Bits(scope.rescaled) {
        factors[role] =
            totals.strengths[role].map_or(1.0, |strength| strength.recip().clamp(1e-6, 1e6));
        totals.x[role] *= factors[role];
    }
    state.scale_roles(&factors);
    Ok(totals)
}

/// Makes roles whose members are all isolates explain no link. Those members then have no reason
/// to stay tiny, so they get a strength of 1, at which W can describe them.
fn detach(refinement: &Refinement<'_>, state: &mut State, linkless: &[usize], totals: &[f64]) {
    let weights = role_weights(&state.r, totals);
    for node in 0..state.x.len() {
        let (row, linked) = (state.x.row_mut(node), refinement.is_linked(node));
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
