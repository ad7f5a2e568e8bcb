//! Fitting θ. `docs/method.md` gives the reasons for each step.
//!
//! A fit reads the network as terms of one score (`evidence`, `terms`), finds the partition that
//! scores highest (`search`), and fits the paper's θ to that (`finish`, `refine`).
//! The terms that found the roles are kept to answer for the map (`train`).
//! Everything runs on the current rayon pool, and gives the same bits on any number of threads.

mod alternatives;
mod atlas;
mod divide;
mod evidence;
mod finish;
mod found;
mod gamma;
mod held_out;
mod likelihoods;
pub(crate) mod linear;
mod memory;
mod merge;
mod method;
mod paper;
mod parallel;
mod periods;
mod pins;
mod progress;
mod refine;
mod restarts;
mod sample;
mod search;
#[cfg(feature = "internals")]
pub mod sweep_cost;
mod terms;
#[cfg(test)]
mod tests;
mod train;
mod trust;
mod update;
mod warm;
mod zoom;

pub use alternatives::{ALTERNATIVE_GROUPS, MOST_ALTERNATIVES, alternatives};
pub use atlas::{atlas, extend_atlas};
pub(crate) use evidence::columns_read;
pub(crate) use held_out::{role_chances, roles_from};
pub use memory::estimate_memory;
pub use merge::merge;
pub(crate) use parallel::{CHUNK, run_each, try_each};
pub use periods::estimate_period_memory;
pub use pins::{Earlier, Features, Pins, steer};
pub(crate) use progress::Watch;
pub use progress::{FitError, Progress, Stage, Unwatched};
pub use refine::newcomer_locations;
pub use train::block_model;
pub use trust::assess;
pub use update::{Growth, update};
pub use warm::refit;
pub use zoom::zoom;

use netland_network::Network;
use rand_pcg::Pcg64Mcg;

use crate::model::{Cut, FitParams, Fitted, LandmarkCount, Selection};
use evidence::Evidence;
use finish::{Landmarks, finish_map};
use found::{Found, fill_empty};
use search::{LANDMARK_PRICE, Search};
use terms::Kinds;

/// A generator for one use of a seed.
pub(crate) fn random(seed: u64, stream: u64) -> Pcg64Mcg {
    rand::SeedableRng::seed_from_u64(
        seed ^ stream.wrapping_add(1).wrapping_mul(0x9E37_79B9_7F4A_7C15),
    )
}

/// The roles that the evidence shows in a network, and how their number was chosen.
fn find(
    watch: Watch<'_>,
    evidence: &Evidence,
    params: &FitParams,
    network: &Network,
) -> Result<(Found, Option<Selection>), FitError> {
    let mut search = Search::new(watch, evidence, params.seed);
    let (partition, selection) = match params.landmarks {
        LandmarkCount::Fixed(roles) => (search.best(roles)?, None),
        LandmarkCount::Auto => {
            let (partition, selection) = search.chosen(params.max_landmarks, LANDMARK_PRICE)?;
            (partition, Some(selection))
        }
    };
    let partition = search.finalized(partition)?;
    let mut found = Found::new(&search, &partition, network.node_count());
    fill_empty(&mut found.chances, 1, |node| network.ids.get(node));
    paper::method(params).amend(&mut found);
    Ok((found, selection))
}

pub fn fit(
    network: &Network,
    params: &FitParams,
    progress: &dyn Progress,
) -> Result<Fitted, FitError> {
    params.check_for(network)?;
    let watch = Watch::new(progress);
    watch.report(Stage::Embed, 0.0)?;
    let evidence = Evidence::new(watch, network, params)?;
    if let Some(kinds) = &evidence.mixed_kinds
        && kinds.count == params.most_landmarks()
        && !Search::new(watch.part(0.0, 0.0), &evidence, params.seed).divides_kinds(kinds.count)?
    {
        let Kinds { column, count, .. } = kinds.clone();
        drop(evidence);
        let note = format!(
            "{column:?} was taken to tell {count} kinds of node apart. They have no clear roles within them, so no landmark mixes kinds."
        );
        let mut fitted =
            fit(network, &FitParams { mode: Some(column), ..params.clone() }, progress)?;
        fitted.report.notes.insert(0, note);
        return Ok(fitted);
    }
    if let Some(cut) = Cut::new(network, params)? {
        let found = find(watch.part(0.05, 0.35), &evidence, params, network)?;
        return periods::fit(watch.part(0.35, 1.0), network, params, &evidence, cut, found);
    }
    let (found, selection) = find(watch.part(0.05, 0.7), &evidence, params, network)?;
    let keep = Landmarks::under(params, &evidence);
    let mut fitted = finish_map(watch.part(0.7, 1.0), network, params, &evidence, found, keep)?;
    fitted.report.selection = selection;
    Ok(fitted)
}
