//! Bounding the work on wide attribute sets, whose zero cells would otherwise take all the time.
//! The most telling attributes move X, and then all of W is fitted to that X. The cells that are set
//! are all read, and the zeros through a sample of the nodes.

use ndarray::Axis;
use netland_network::Attributes;

use super::{Anchor, Outcome, Refinement, Scope, State, weights};
use crate::fit::FitError;
use crate::fit::linear::argmax;
use crate::fit::parallel::sum_chunks;
use crate::model::Rows;
use crate::model::attribute_terms::{AttributeSums, AttributeTable, Wanted};

/// The cells that a sweep may visit.
const CELLS_A_SWEEP: usize = 1_000_000;
/// This many attributes move X however many nodes there are.
pub const ALWAYS_MOVING: usize = 128;
/// Beyond so many cells a step in W samples the zeros, and beyond ten times as many ℓ_A does too.
const CELLS_A_STEP: usize = 20_000_000;
/// The least sample, for each role.
const LEAST_SAMPLE: usize = 16;
/// Newton steps in all of W. It starts near its optimum, from each role's rates.
const STEPS: usize = 4;

fn moving_count(attributes: &Attributes) -> usize {
    (CELLS_A_SWEEP / attributes.node_count()).max(ALWAYS_MOVING)
}

pub fn is_wide(attributes: &Attributes) -> bool {
    attributes.width() > moving_count(attributes)
}

pub fn is_sampled(attributes: &Attributes, wanted: Wanted) -> bool {
    let most = CELLS_A_STEP * if wanted == Wanted::Derivatives { 1 } else { 10 };
    is_wide(attributes) && attributes.node_count() * attributes.width() > most
}

/// Nodes at even steps through each role and its strengths, with how many each stands for. The
/// strong are taken more often, since a hub's cells weigh most.
fn sample(x: &Rows, size: usize) -> Vec<(usize, f32)> {
    let key = |node: usize| (argmax(x.row(node)), x.row(node).iter().sum::<f32>(), node);
    let mut nodes: Vec<_> = (0..x.len()).map(key).collect();
    nodes.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)).then(a.2.cmp(&b.2)));
    let importance = |strength: f32| 1.0 + f64::from(strength);
    let step = nodes.iter().map(|node| importance(node.1)).sum::<f64>() / size as f64;
    let (mut sample, mut reached) = (Vec::new(), 0.5);
    for (_, strength, node) in nodes {
        let chance = f64::min(importance(strength) / step, 1.0);
        reached += chance;
        if reached >= 1.0 {
            sample.push((node, chance.recip() as f32));
            reached -= 1.0;
        }
    }
    sample
}

pub fn sampled_sums(
    refinement: &Refinement<'_>,
    state: &State,
    table: &AttributeTable,
    wanted: Wanted,
) -> Result<AttributeSums, FitError> {
    let (attributes, x) = (refinement.attributes, &state.x);
    let sample = sample(x, (CELLS_A_STEP / attributes.width()).max(LEAST_SAMPLE * state.roles()));
    let part = |nodes: std::ops::Range<usize>| {
        AttributeSums::of_zeros(table, attributes, x, &sample[nodes], wanted)
    };
    // Each part's sums are as large as W, so there are only two.
    let mut sums = sum_chunks(
        refinement.watch,
        sample.len(),
        sample.len().div_ceil(2).max(1),
        part,
        AttributeSums::add,
    )?;
    sums.add_ones(&state.w, &state.b, attributes, x);
    Ok(sums)
}

/// The attributes that differ most among the `free` roles, by chi-square, in their own order.
fn most_telling(attributes: &Attributes, x: &Rows, scope: &Scope<'_>) -> Vec<usize> {
    let roles = x.width();
    let (mut counts, mut sizes) = (Rows::zeros(attributes.width(), roles), vec![0.0; roles]);
    for node in 0..x.len() {
        let role = argmax(x.row(node));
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
    ranked.select_nth_unstable_by(moving_count(attributes), |a, b| {
        b.0.total_cmp(&a.0).then(a.1.cmp(&b.1))
    });
    let mut kept: Vec<usize> =
        ranked[..moving_count(attributes)].iter().map(|ranked| ranked.1).collect();
    kept.sort_unstable();
    kept
}

fn narrowed(state: &State, kept: &[usize]) -> State {
    State { w: state.w.select(Axis(0), kept), b: state.b.select(Axis(0), kept), ..state.clone() }
}

pub fn refine(
    refinement: &Refinement<'_>,
    state: &mut State,
    scope: &Scope<'_>,
) -> Result<Outcome, FitError> {
    let width = refinement.attributes.width();
    let kept = most_telling(refinement.attributes, &state.x, scope);
    let mut narrow = narrowed(state, &kept);
    let parent = scope.anchor.as_ref().map(|anchor| narrowed(anchor.parent, &kept));
    let anchor = scope
        .anchor
        .as_ref()
        .zip(parent.as_ref())
        .map(|(anchor, parent)| Anchor { parent, ..*anchor });
    let narrow_problem = Refinement {
        watch: refinement.watch.part(0.0, 0.6),
        attributes: &refinement.attributes.keep(&kept),
        ..*refinement
    };
    let mut outcome = narrow_problem.ascend(&mut narrow, &Scope { anchor, ..*scope })?;

    (state.x, state.r) = (narrow.x, narrow.r);
    for (index, &attribute) in kept.iter().enumerate() {
        state.w.row_mut(attribute).assign(&narrow.w.row(index));
        state.b[attribute] = narrow.b[index];
    }
    weights::fit(refinement, state, scope, STEPS, 1)?;
    outcome.attribute_log_likelihood =
        refinement.measure_attributes(state, 1, Wanted::Likelihood)?.log_likelihood;
    let is_estimate = is_sampled(refinement.attributes, Wanted::Likelihood);
    let estimate = if is_estimate {
        " Their likelihood is an estimate, from a sample of the cells that are not set."
    } else {
        ""
    };
    outcome.notes.push(format!(
        "All {width} attributes are described. The {} most telling ones fine-tuned the locations, and the trace covers those.{estimate}",
        kept.len()
    ));
    Ok(outcome)
}
