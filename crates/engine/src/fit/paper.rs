//! Algorithms 1 and 2 of the paper, as a baseline: a small random start, then projected gradient
//! ascent on R, each `x_v` and W in turn, until the objective stops improving.
//!
//! The paper leaves the step lengths open. Here each block repeats a few steps along its
//! normalised gradient, halving the length until the objective rises.

use ndarray::{Array2, Axis};

use super::evidence::Evidence;
use super::found::Found;
use super::method::{Method, Usual};
use super::refine::{
    HALVINGS, Outcome, REPEATS, RIDGE, Refinement, RoleTotals, Scope, State, StepRule, rescale,
};
use super::restarts::{random_start, restart};
use super::{FitError, Stage};
use crate::model::attribute_terms::Wanted;
use crate::model::{FitParams, Rows, Solver, Structure};

const MOST_SWEEPS: usize = 100;
const TOLERANCE: f64 = 1e-4;

struct Paper;

pub fn method(params: &FitParams) -> &'static dyn Method {
    match params.solver {
        Solver::Default => &Usual,
        Solver::Paper => &Paper,
    }
}

impl Method for Paper {
    fn keeps_landmarks(&self, _: &FitParams, _: &Evidence) -> bool {
        false
    }

    fn amend(&self, found: &mut Found) {
        found.evidence.clear();
        found.notes = vec!["The paper's solver reads the links and the attributes of θ alone: no prose, link types, kinds of node or scale of weights.".into()];
    }

    fn ascend_freely(
        &self,
        refinement: &Refinement<'_>,
        _: &Evidence,
        chances: &Rows,
    ) -> Result<(State, Outcome), FitError> {
        let mut state = random_start(refinement, chances.width());
        let outcome = ascend(refinement, &mut state, &Scope::everything(chances.width()))?;
        Ok((state, outcome))
    }

    fn beta(&self) -> Option<f64> {
        Some(0.002)
    }

    fn ascend_zoom(
        &self,
        refinement: &Refinement<'_>,
        state: &mut State,
        scope: &Scope<'_>,
        children: u64,
    ) -> Result<Outcome, FitError> {
        restart(refinement, state, children);
        ascend(refinement, state, scope)
    }

    fn zoom_gains_likelihood(&self) -> bool {
        false
    }
}

/// Ascends in one matrix. `evaluate` puts it into θ and gives the objective and its gradient.
fn climb(
    mut at: Array2<f64>,
    floor: f64,
    length: &mut f64,
    mut evaluate: impl FnMut(&Array2<f64>) -> Result<(f64, Array2<f64>), FitError>,
) -> Result<Array2<f64>, FitError> {
    let (mut value, mut gradient) = evaluate(&at)?;
    for _ in 0..REPEATS {
        gradient.zip_mut_with(&at, |slope, &entry| {
            *slope = if entry <= floor { slope.max(0.0) } else { *slope }
        });
        let norm = gradient.iter().map(|slope| slope * slope).sum::<f64>().sqrt();
        if norm <= 0.0 {
            break;
        }
        *length = (*length * 2.0).clamp(1e-12, 1e3);
        for _ in 0..HALVINGS {
            let trial = (&at + &(&gradient * (*length / norm))).mapv(|entry| entry.max(floor));
            let tried = evaluate(&trial)?;
            if tried.0 > value {
                (at, (value, gradient)) = (trial, tried);
                break;
            }
            *length /= 2.0;
        }
    }
    Ok(at)
}

fn climb_roads(
    refinement: &Refinement<'_>,
    state: &mut State,
    scope: &Scope<'_>,
    length: &mut f64,
) -> Result<(), FitError> {
    let (directed, params) = (refinement.graph.directed(), refinement.params);
    state.r = climb(state.r.clone(), 0.0, length, |r| {
        state.r.assign(r);
        let (sums, likelihood) = refinement.measure_links(state, Wanted::Both)?;
        let mut gradient =
            (sums.pull(directed) - sums.exposure(directed)) * (1.0 - params.alpha) - params.alpha_r;
        for ((k, l), slope) in gradient.indexed_iter_mut() {
            if let Some(anchor) = &scope.anchor {
                *slope -= 2.0
                    * anchor.strength(k).min(anchor.strength(l))
                    * (r[[k, l]] - anchor.parent.r[[k, l]]);
            }
            *slope *= f64::from(k == l || params.structure == Structure::Roles);
        }
        Ok((
            (1.0 - params.alpha) * likelihood - params.alpha_r * r.sum() - scope.penalty(state),
            gradient,
        ))
    })?;
    Ok(())
}

fn climb_weights(
    refinement: &Refinement<'_>,
    state: &mut State,
    scope: &Scope<'_>,
    length: &mut f64,
) -> Result<(), FitError> {
    let (roles, alpha) = (state.roles(), refinement.params.alpha);
    let joined = |state: &State| {
        Array2::from_shape_fn((state.b.len(), roles + 1), |(i, k)| {
            if k < roles { state.w[[i, k]] } else { state.b[i] }
        })
    };
    let put = |state: &mut State, both: &Array2<f64>| {
        let (w, b) = both.view().split_at(Axis(1), roles);
        (state.w, state.b) = (w.to_owned(), b.column(0).to_owned());
    };
    let anchored = scope.anchor.as_ref().map(|anchor| (anchor, joined(anchor.parent)));
    let best = climb(joined(state), f64::NEG_INFINITY, length, |both| {
        put(state, both);
        let sums = refinement.measure_attributes(state, 1, Wanted::Both)?;
        let gradient = Array2::from_shape_fn(both.dim(), |(i, k)| {
            let drawn = anchored.as_ref().map_or(0.0, |(anchor, parent)| {
                (if k < roles { anchor.strength(k) } else { anchor.beta })
                    * (both[[i, k]] - parent[[i, k]])
            });
            alpha * sums.gradient[[k, i]]
                - 2.0 * drawn
                - if k < roles { RIDGE * both[[i, k]] } else { 0.0 }
        });
        Ok((alpha * sums.log_likelihood - state.ridge_penalty() - scope.penalty(state), gradient))
    })?;
    put(state, &best);
    Ok(())
}

fn ascend(
    refinement: &Refinement<'_>,
    state: &mut State,
    scope: &Scope<'_>,
) -> Result<Outcome, FitError> {
    let (mut road_length, mut weight_length) = (0.05, 0.5);
    let mut trace: Vec<f64> = Vec::new();
    loop {
        let (measures, totals) =
            (refinement.measure(state, Wanted::Both)?, RoleTotals::new(refinement, state)?);
        let objective = refinement.objective(state, scope, &measures, &totals);
        let converged =
            trace.last().is_some_and(|last| objective - last <= TOLERANCE * objective.abs());
        trace.push(objective);
        if converged || trace.len() > MOST_SWEEPS {
            rescale(refinement, state, scope)?;
            return Ok(refinement.outcome(
                &refinement.measure(state, Wanted::Both)?,
                trace,
                converged,
            ));
        }
        refinement.watch.report(Stage::Refine, trace.len() as f64 / MOST_SWEEPS as f64)?;
        climb_roads(refinement, state, scope, &mut road_length)?;
        refinement.move_nodes(state, scope, totals.x, StepRule::Gradient)?;
        climb_weights(refinement, state, scope, &mut weight_length)?;
    }
}
