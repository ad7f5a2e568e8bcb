//! Other true divisions of a network. `docs/steering.md` gives the method.
//!
//! Each is the one that explains most (`climb`) of what the map, and the divisions before it, leave
//! unexplained (`remainder`, and `deviations` for vectors).

mod climb;
mod deviations;
mod remainder;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;

use netland_network::Network;

use super::evidence::Evidence;
use super::finish::{Landmarks, finish_map};
use super::found::{Found, certain};
use super::linear::argmax;
use super::periods::follow;
use super::progress::Watch;
use super::search::Search;
use super::{FitError, Progress, Stage};
use crate::model::{FitParams, Fitted, LandmarkCount, MAX_LANDMARKS, Rows};
use climb::Climber;

pub const MOST_ALTERNATIVES: usize = 3;
/// The most groups of one division.
pub const ALTERNATIVE_GROUPS: usize = 12;
/// In nats a node. Something can be said of the rest of any real network, but less than this is no
/// division that a person would recognise.
const LEAST_SCORE: f64 = 0.2;

/// Each group that has members, as a landmark for each kind of node in it. The largest comes first.
fn landmark_chances(evidence: &Evidence, posteriors: &Rows) -> Rows {
    let kind = |node: usize| evidence.kinds.as_ref().map_or(0, |kinds| kinds.of[node]);
    let mut sizes = std::collections::BTreeMap::<_, usize>::new();
    for node in 0..posteriors.len() {
        *sizes.entry((argmax(posteriors.row(node)), kind(node))).or_default() += 1;
    }
    let mut landmarks: Vec<_> = sizes.keys().copied().collect();
    landmarks.sort_by_key(|landmark| Reverse(sizes[landmark]));
    let mut chances = Rows::from_fn(posteriors.len(), landmarks.len(), |node, landmark| {
        let (group, of_kind) = landmarks[landmark];
        f64::from(posteriors.row(node)[group]) * f64::from(of_kind == kind(node))
    });
    for node in 0..chances.len() {
        let total: f32 = chances.row(node).iter().sum();
        chances.row_mut(node).iter_mut().for_each(|chance| *chance /= total);
    }
    chances
}

/// The maps of up to [`MOST_ALTERNATIVES`] divisions that cross `map`, the best first.
pub fn alternatives(
    network: &Network,
    map: &Fitted,
    progress: &dyn Progress,
) -> Result<Vec<Fitted>, FitError> {
    let watch = Watch::new(progress);
    watch.report(Stage::Embed, 0.0)?;
    let evidence = Evidence::new(watch, network, &map.params)?;
    let (nodes, kinds) = (evidence.node_count(), evidence.kinds.as_ref().map_or(1, |k| k.count));
    let most = ALTERNATIVE_GROUPS.min(MAX_LANDMARKS / kinds.max(1)).min(nodes / 2);
    let mut maps = Vec::new();
    if most < 2 {
        return Ok(maps);
    }
    let mut search = Search::new(watch.part(0.0, 0.0), &evidence, map.params.seed);
    let first = evidence.reordered(&certain(&map.theta.landmarks(), map.theta.roles()));
    let first = search.polished(first, None, 0)?;
    search.adopt(&first);
    let mut climber =
        Climber::new(watch, &evidence, &search.weights, first.labels(), map.params.seed);
    drop(first);

    for round in 0..MOST_ALTERNATIVES {
        let [from, to] = [round, round + 1].map(|end| end as f64 / MOST_ALTERNATIVES as f64);
        let watch = watch.part(from, to);
        watch.report(Stage::Cluster, 0.1)?;
        let climbed = climber.climb(most)?.filter(|best| best.1 >= LEAST_SCORE * nodes as f64);
        let Some((posteriors, _)) = climbed else { break };
        let partition = search.polished(landmark_chances(&evidence, &posteriors), None, 0)?;
        climber.know(partition.labels());
        let landmarks = LandmarkCount::Fixed(partition.roles());
        let params = FitParams { landmarks, pin_column: None, ..map.params.clone() };
        let found = Found::new(&search, &partition, network.node_count());
        let fitted =
            finish_map(watch.part(0.6, 1.0), network, &params, &evidence, found, Landmarks::Kept)?;
        maps.push(follow(watch.part(1.0, 1.0), network, fitted, None)?);
    }
    Ok(maps)
}
