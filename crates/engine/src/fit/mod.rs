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
mod rounded;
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

use crate::model::{FitParams, Fitted, LandmarkCount, Selection};
use evidence::Evidence;
use finish::{Landmarks, finish_map};
use found::{Found, fill_empty};
use search::{LANDMARK_PRICE, Partition, Search};

/// A generator for one use of a seed.
pub(crate) fn random(seed: u64, stream: u64) -> Pcg64Mcg {
    rand::SeedableRng::seed_from_u64(
        seed ^ stream.wrapping_add(1).wrapping_mul(0x9E37_79B9_7F4A_7C15),
    )
}

/// The last steps of a search, from its best partition.
fn finish_search(
    mut search: Search<'_>,
    partition: Partition,
    params: &FitParams,
    network: &Network,
) -> Result<Found, FitError> {
    let partition = search.finalized(partition)?;
    let mut found = Found::new(&search, &partition, network.node_count());
    fill_empty(&mut found.chances, 1, |node| network.ids.get(node));
    paper::method(params).amend(&mut found);
    Ok(found)
}

/// The roles that the evidence shows in a network, and how their number was chosen.
fn find(
    watch: Watch<'_>,
    evidence: &Evidence,
    params: &FitParams,
    network: &Network,
) -> Result<(Found, Option<Selection>), FitError> {
    let mut search = Search::new(watch, evidence, params.seed);
    // Tiers make no link more likely, so θ loses them unless it must keep its landmarks.
    let keeps_tiers = Landmarks::under(params, evidence) == Landmarks::Kept;
    let (partition, selection) = match params.landmarks {
        LandmarkCount::Fixed(roles) if keeps_tiers => (search.best_or_tiers(roles)?, None),
        LandmarkCount::Fixed(roles) => (search.best(roles)?, None),
        LandmarkCount::Auto => {
            let choose = if keeps_tiers { Search::chosen_or_tiers } else { Search::chosen };
            let (partition, selection) = choose(&mut search, params.max_landmarks, LANDMARK_PRICE)?;
            (partition, Some(selection))
        }
    };
    Ok((finish_search(search, partition, params, network)?, selection))
}

/// As [`find`]. But as many guessed kinds of node as landmarks become the `mode`, if they have no roles within them.
fn find_or_keep_kinds(
    watch: Watch<'_>,
    evidence: &mut Evidence,
    params: &mut FitParams,
    network: &Network,
) -> Result<(Found, Option<Selection>), FitError> {
    let kinds = evidence.mixed_kinds.as_ref();
    if let Some(kinds) = kinds.filter(|kinds| kinds.count == params.most_landmarks()) {
        let mut search = Search::new(watch, evidence, params.seed);
        match (search.across_divisible_kinds(kinds.count)?, params.landmarks) {
            (Some(partition), LandmarkCount::Fixed(_)) => {
                return Ok((finish_search(search, partition, params, network)?, None));
            }
            (Some(_), LandmarkCount::Auto) => {}
            (None, _) => {
                params.mode = Some(kinds.column.clone());
                evidence.keep_kinds_apart();
            }
        }
    }
    find(watch, evidence, params, network)
}

pub fn fit(
    network: &Network,
    params: &FitParams,
    progress: &dyn Progress,
) -> Result<Fitted, FitError> {
    params.check_for(network)?;
    let watch = Watch::new(progress);
    watch.report(Stage::Embed, 0.0)?;
    let (mut evidence, params) = (Evidence::new(watch, network, params)?, &mut params.clone());
    if let Some(cut) = params.cut(network)? {
        let found = find_or_keep_kinds(watch.part(0.05, 0.35), &mut evidence, params, network)?;
        return periods::fit(watch.part(0.35, 1.0), network, params, &evidence, cut, found);
    }
    let (found, selection) =
        find_or_keep_kinds(watch.part(0.05, 0.7), &mut evidence, params, network)?;
    let keep = Landmarks::under(params, &evidence);
    let mut fitted = finish_map(watch.part(0.7, 1.0), network, params, &evidence, found, keep)?;
    fitted.report.selection = selection;
    Ok(fitted)
}
