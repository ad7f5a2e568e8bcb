//! Bounding the work on wide attribute sets, whose zero cells would otherwise take all the time.
//! The most telling attributes move X. Then all of W is fitted to that X, and ℓ_A is exact.

use ndarray::Axis;

use super::{Anchor, Outcome, Problem, Scope, State, weights};
use crate::fit::FitError;
use crate::model::Rows;
use crate::model::attribute_terms::Wanted;
use crate::network::Attributes;

/// The cells that a sweep may visit.
const CELLS_A_SWEEP: usize = 1_000_000;
/// This many attributes move X however many nodes there are.
const ALWAYS_MOVING: usize = 128;
/// The cells that a step in all of W may visit, unless that is fewer than `LEAST_SAMPLE` nodes.
const CELLS_A_STEP: usize = 200_000_000;
const LEAST_SAMPLE: usize = 20_000;
/// Newton steps in all of W. It starts near its optimum, from each role's rates.
const STEPS: usize = 4;

fn moving_count(attributes: &Attributes) -> usize {
    (CELLS_A_SWEEP / attributes.node_count()).max(ALWAYS_MOVING)
}

pub fn is_wide(attributes: &Attributes) -> bool {
    attributes.width() > moving_count(attributes)
}

/// The attributes that differ most among the `free` roles, by chi-square, in their own order.
fn most_telling(attributes: &Attributes, x: &Rows, scope: &Scope<'_>) -> Vec<usize> {
    let roles = x.width();
    let (mut counts, mut sizes) = (Rows::zeros(attributes.width(), roles), vec![0.0; roles]);
    for node in 0..x.len() {
        let role = crate::fit::linear::argmax(x.row(node));
        sizes[role] += 1.0;
        attributes.ones(node).iter().for_each(|&one| counts.row_mut(one as usize)[role] += 1.0);
    }
    let telling = |attribute: usize| -> f32 {
        let rate = (counts.row(attribute).iter().sum::<f32>() + 1.0) / x.len() as f32;
        let surprise = |role: usize| {
            (counts.row(attribute)[role] - rate * sizes[role]).powi(2) / (rate * sizes[role] + 1.0)
        };
        (0..roles).filter(|&role| scope.is_free(role)).map(surprise).sum()
    };
    let mut ranked: Vec<(f32, usize)> =
        (0..attributes.width()).map(|attribute| (telling(attribute), attribute)).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut kept: Vec<usize> =
        ranked[..moving_count(attributes)].iter().map(|ranked| ranked.1).collect();
    kept.sort_unstable();
    kept
}

fn narrowed(state: &State, kept: &[usize]) -> State {
    State { w: state.w.select(Axis(0), kept), b: state.b.select(Axis(0), kept), ..state.clone() }
}

pub fn refine(
    problem: &Problem<'_>,
    state: &mut State,
    scope: &Scope<'_>,
) -> Result<Outcome, FitError> {
    let (nodes, width) = (state.x.len(), problem.attributes.width());
    let kept = most_telling(problem.attributes, &state.x, scope);
    let mut narrow = narrowed(state, &kept);
    let parent = scope.anchor.as_ref().map(|anchor| narrowed(anchor.parent, &kept));
    let anchor = scope
        .anchor
        .as_ref()
        .zip(parent.as_ref())
        .map(|(anchor, parent)| Anchor { parent, ..*anchor });
    let narrow_problem = Problem {
        watch: problem.watch.part(0.0, 0.6),
        attributes: &problem.attributes.keep(&kept),
        ..*problem
    };
    let mut outcome = narrow_problem.ascend(&mut narrow, &Scope { anchor, ..*scope })?;

    (state.x, state.r) = (narrow.x, narrow.r);
    for (index, &attribute) in kept.iter().enumerate() {
        state.w.row_mut(attribute).assign(&narrow.w.row(index));
        state.b[attribute] = narrow.b[index];
    }
    let sampled = nodes.div_ceil((CELLS_A_STEP / width).max(LEAST_SAMPLE));
    weights::fit(problem, state, scope, STEPS, sampled)?;
    outcome.attribute_log_likelihood =
        problem.measure_attributes(state, 1, Wanted::Likelihood)?.log_likelihood;
    let sample = if sampled > 1 {
        format!(", with weights fitted on one node in {sampled}")
    } else {
        String::new()
    };
    outcome.notes.push(format!(
        "All {width} attributes chose the roles and are described{sample}. The {} most telling ones fine-tuned the locations, and the trace covers those.",
        kept.len()
    ));
    Ok(outcome)
}
