//! Fitting θ. `docs/method.md` gives the reasons for each step.
//!
//! A fit embeds the nodes and clusters them (`seed`), polishes each start with a block model and
//! keeps the best (`blocks`, `search`), and ascends the full objective from there (`refine`).
//! Everything runs on the current rayon pool, and gives the same bits on any number of threads.

mod blocks;
mod effort;
mod linear;
mod locate;
mod paper;
mod parallel;
mod progress;
mod refine;
mod restarts;
mod search;
mod seed;
mod select;
mod split;
#[cfg(feature = "internals")]
pub mod sweep_cost;
#[cfg(test)]
mod tests;
mod trust;
mod warm;
mod zoom;

pub use locate::{NewNode, locate};
#[cfg(any(test, feature = "internals"))]
pub use progress::Unwatched;
pub use progress::{FitError, Progress, Stage};
pub use trust::assess;
pub use warm::refit;
pub use zoom::zoom;

use rand_pcg::Pcg64Mcg;

use crate::model::simd::{LANES, blocks_for};
use crate::model::{
    FitParams, FitReport, Fitted, InvalidParam, LandmarkCount, MAX_LANDMARKS, Rows, Solver, Theta,
};
use crate::network::{Attributes, Encoding, Network};
use blocks::Evidence;
use effort::Effort;
use progress::Watch;
use refine::{Census, Outcome, Problem, Scope, State, fill_empty, rescale};
use search::Search;
use split::Landmarks;

/// A generator for one use of a seed.
fn random(seed: u64, stream: u64) -> Pcg64Mcg {
    rand::SeedableRng::seed_from_u64(
        seed ^ stream.wrapping_add(1).wrapping_mul(0x9E37_79B9_7F4A_7C15),
    )
}

pub fn fit(
    network: &Network,
    params: &FitParams,
    progress: &dyn Progress,
) -> Result<Fitted, FitError> {
    params.check_for(network)?;
    let watch = Watch::new(progress);
    watch.report(Stage::Embed, 0.0)?;
    let encoding = Encoding::new(network, &params.ignore);
    let attributes = Attributes::new(network.node_count(), &network.columns, &encoding);
    let problem = Problem { watch, graph: &network.graph, attributes: &attributes, params };
    let evidence = Evidence::new(&network.graph, &attributes, params);
    let (roles, selection, problem) = match params.landmarks {
        LandmarkCount::Fixed(roles) => (roles, None, problem),
        LandmarkCount::Auto => {
            let ceiling = params.max_landmarks;
            let selection = select::choose(
                &search(watch.part(0.0, 0.6).named(Stage::Choose), &evidence, ceiling, params.seed),
                ceiling,
            )?;
            (selection.chosen, Some(selection), problem.part(0.6, 1.0))
        }
    };
    let evidence = evidence.with_activity();
    let (state, posteriors) = start(&problem.part(0.0, 0.55), &evidence, roles)?;
    let mut fitted =
        conclude(&problem.part(0.55, 1.0), &evidence, posteriors.as_ref(), state, encoding)?;
    fitted.report.selection = selection;
    Ok(fitted)
}

/// A fit with nothing to report.
fn fit_theta(problem: &Problem<'_>) -> Result<Theta, FitError> {
    let evidence = Evidence::new(problem.graph, problem.attributes, problem.params).with_activity();
    let (mut state, posteriors) =
        start(&problem.part(0.0, 0.6), &evidence, problem.params.most_landmarks())?;
    ascend(&problem.part(0.6, 1.0), &evidence, posteriors.as_ref(), &mut state)?;
    Ok(state.into_theta())
}

fn search<'a>(watch: Watch<'a>, evidence: &'a Evidence<'a>, roles: usize, seed: u64) -> Search<'a> {
    Search { watch, evidence, effort: Effort::new(evidence, roles), seed }
}

/// Where the ascent starts, with the block model's posteriors if it starts from those.
fn start(
    problem: &Problem<'_>,
    evidence: &Evidence<'_>,
    roles: usize,
) -> Result<(State, Option<Rows>), FitError> {
    if problem.params.solver == Solver::Paper {
        return Ok((paper::random_start(problem, roles), None));
    }
    let search = search(problem.watch, evidence, roles, problem.params.seed);
    let best = search.best(roles)?;
    let state = State::from_partition(problem, evidence, &best)?;
    let ascents = search.effort.extra_ascents();
    if problem.params.purity == 0.0
        && roles > 1
        && ascents > 0
        && let Some(better) = restarts::better_start(&problem.part(1.0, 1.0), &state, ascents)?
    {
        return Ok((better, None));
    }
    Ok((state, Some(best.posteriors)))
}

/// Ascends the objective, then sees that every role has members and every isolate a place.
fn ascend(
    problem: &Problem<'_>,
    evidence: &Evidence<'_>,
    posteriors: Option<&Rows>,
    state: &mut State,
) -> Result<Outcome, FitError> {
    let scope = Scope::everything(state.roles());
    let mut outcome = match problem.params.solver {
        Solver::Default => problem.refine(state, &scope)?,
        Solver::Paper => paper::ascend(problem, state, &scope)?,
    };
    let mut changed = state.place_isolates(problem, evidence, posteriors)?;
    let mut census = Census::take(problem, state)?;
    // With no purity term, a role that is nobody's first can still explain much.
    if problem.params.purity > 0.0 {
        changed |= fill_empty(problem, state, &scope, &census);
    }
    if changed {
        rescale(problem, state, &scope)?;
        outcome.remeasure(problem, state)?;
        census = Census::take(problem, state)?;
    }
    let empty = census.sizes.iter().filter(|&&size| size == 0).count();
    if empty > 0 {
        let cure = if problem.params.purity > 0.0 {
            "ask for fewer"
        } else {
            "raise `purity` to fill them"
        };
        outcome
            .notes
            .push(format!("{empty} of the {} landmarks have no members; {cure}.", state.roles()));
    }
    Ok(outcome)
}

fn conclude(
    problem: &Problem<'_>,
    evidence: &Evidence<'_>,
    posteriors: Option<&Rows>,
    mut state: State,
    encoding: Encoding,
) -> Result<Fitted, FitError> {
    let outcome = ascend(&problem.part(0.0, 0.85), evidence, posteriors, &mut state)?;
    let mut fitted = finish(state, outcome, encoding, problem.params.clone())?;
    let landmarks = Landmarks { of: fitted.theta.landmarks(), count: fitted.theta.roles() };
    fitted.report.zoom_gains = match landmarks.count {
        MAX_LANDMARKS => vec![None; MAX_LANDMARKS],
        count => split::gains(
            &problem.part(0.85, 1.0),
            evidence.link_weight,
            &landmarks,
            (0..count).collect(),
        )?,
    };
    Ok(fitted)
}

fn finish(
    state: State,
    outcome: Outcome,
    encoding: Encoding,
    params: FitParams,
) -> Result<Fitted, FitError> {
    let Outcome { link_log_likelihood, attribute_log_likelihood, trace, converged, notes } =
        outcome;
    let version = env!("CARGO_PKG_VERSION").into();
    let report = FitReport {
        version,
        link_log_likelihood,
        attribute_log_likelihood,
        converged,
        trace,
        notes,
        ..FitReport::default()
    };
    let theta = state.into_theta();
    let wide = theta
        .r
        .iter()
        .chain(&theta.w)
        .chain(&theta.b)
        .chain([&link_log_likelihood, &attribute_log_likelihood]);
    if !(theta.x.iter().all(|x| x.is_finite()) && wide.copied().all(f64::is_finite)) {
        return Err(InvalidParam("The fit ran beyond the range of numbers; bring extreme parameters or link weights nearer to the usual.".into()).into());
    }
    Ok(Fitted { theta, encoding, params, report })
}

/// Peak bytes, beside the network itself, of any job at `landmarks` roles.
pub fn estimate_memory(nodes: usize, links: usize, columns: usize, landmarks: usize) -> u64 {
    // The embeddings hold about ten matrices at once. A trust check copies most of the links.
    let row = size_of::<f32>()
        * LANES
        * blocks_for((landmarks + landmarks.div_ceil(4)).min(MAX_LANDMARKS));
    (16 << 20) + nodes as u64 * (12 * row + 64 + 16 * columns) as u64 + 24 * links as u64
}
