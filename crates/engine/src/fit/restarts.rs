//! More starts for the ascent when `purity` is 0.
//!
//! The likelihood alone is then the aim, and its best optima often lie far from any partition: nodes
//! have some of every role, and a role may explain attributes and no links.

use ndarray::{Array1, Array2};
use rand::Rng;

use super::parallel::run_each;
use super::refine::{Refinement, RoleTotals, Scope, State};
use super::{FitError, random};
use crate::model::attribute_terms::Wanted;
use crate::model::simd::Bits;
use crate::model::{FitParams, Rows, Structure, link_terms};

/// The starts take these in turn: how much of each node's strength to scatter over all the roles,
/// or `None` for a wholly random start.
const BLURS: [Option<f32>; 3] = [Some(0.3), Some(1.0), None];

/// Replaces everything about `roles` with random numbers around 0.1.
pub fn restart(refinement: &Refinement<'_>, state: &mut State, roles: u64) {
    let mut random = random(refinement.params.seed, roles);
    let mut small = || random.random_range(0.01..0.19);
    for role in Bits(roles) {
        for node in (0..state.x.len()).filter(|&node| refinement.is_linked(node)) {
            state.x.row_mut(node)[role] = small() as f32;
        }
        state.w.column_mut(role).map_inplace(|weight| *weight = small());
        for other in 0..state.roles() {
            let allowed =
                f64::from(role == other || refinement.params.structure == Structure::Roles);
            let (there, back) = (allowed * small(), allowed * small());
            let mean = (there + back) / 2.0;
            (state.r[[role, other]], state.r[[other, role]]) =
                if refinement.graph.directed() { (there, back) } else { (mean, mean) };
        }
    }
}

pub fn random_start(refinement: &Refinement<'_>, roles: usize) -> State {
    let attributes = refinement.attributes.width();
    let mut state = State {
        x: Rows::zeros(refinement.graph.node_count(), roles),
        r: Array2::zeros((roles, roles)),
        w: Array2::zeros((attributes, roles)),
        b: Array1::zeros(attributes),
        background: link_terms::background(refinement.graph, refinement.params.links),
    };
    restart(refinement, &mut state, Scope::everything(roles).free);
    state
}

fn blurred(start: &State, blur: f32, seed: u64) -> State {
    let (mut state, mut random) = (start.clone(), random(seed, 0));
    let roles = state.roles() as f32;
    for node in 0..state.x.len() {
        let row = state.x.row_mut(node);
        let scattered = blur * row.iter().sum::<f32>() / roles;
        for x in row {
            *x = (1.0 - blur) * *x + scattered * random.random_range(0.0..2.0);
        }
    }
    state
}

/// The best of `count` other starts, if its ascent ends higher than that from `start`.
pub fn better_start(
    refinement: &Refinement<'_>,
    start: &State,
    count: usize,
) -> Result<Option<State>, FitError> {
    if count == 0 {
        return Ok(None);
    }
    let other = |index: usize| {
        let seed = random(refinement.params.seed, index as u64).random();
        match BLURS[index % BLURS.len()] {
            Some(blur) => blurred(start, blur, seed),
            None => {
                let params = &FitParams { seed, ..refinement.params.clone() };
                let state = random_start(&Refinement { params, ..*refinement }, start.roles());
                // No step moves the intercepts when α is 0.
                State { b: start.b.clone(), ..state }
            }
        }
    };
    let summit = |index: Option<usize>| {
        let mut state = index.map_or_else(|| start.clone(), other);
        let scope = Scope::everything(start.roles());
        let link_log_likelihood = refinement.refine(&mut state, &scope)?.link_log_likelihood;
        // The trace would not do: among wide attributes it covers those that the start picked.
        let (measures, totals) =
            (refinement.measure(&state, Wanted::Both)?, RoleTotals::new(refinement, &state)?);
        let objective = refinement.objective(&state, &scope, &measures, &totals);
        // Only rounding, among vast counts, gives a probability above 1.
        let is_sound = objective.is_finite() && link_log_likelihood <= 0.0;
        Ok((if is_sound { objective } else { f64::MIN }, index))
    };
    let summits = run_each((0..count).map(Some).chain([None]).collect(), summit)
        .into_iter()
        .collect::<Result<Vec<_>, FitError>>()?;
    let best = summits.into_iter().max_by(|a, b| a.0.total_cmp(&b.0));
    Ok(best.and_then(|(_, index)| index).map(other))
}
