//! From a map's landmarks to the block model that answers for it, however the map was made.
//!
//! The rates are counted by landmark. A doubtful node already counts as a mix in what it tells of
//! its neighbours, and would blur the rates a second time.

use netland_network::Network;

use super::FitError;
use super::evidence::Evidence;
use super::found::certain;
use super::progress::{Unwatched, Watch};
use super::search::Search;
use crate::model::{BlockModel, Context, Fitted, SavedModel, WeightedTerm};

/// Reads the network as the fit did, which takes a few passes over it.
pub fn block_model(network: &Network, fitted: &Fitted) -> BlockModel {
    let watch = Watch::new(&Unwatched);
    let roles = (fitted.theta.landmarks(), fitted.theta.roles());
    Evidence::new(watch, network, &fitted.params)
        .and_then(|evidence| train(watch, network, evidence, &fitted.model, (&roles.0, roles.1)))
        .expect("the same evidence was read when the map was fitted")
}

pub(super) fn train(
    watch: Watch<'_>,
    network: &Network,
    evidence: Evidence,
    saved: &SavedModel,
    (landmarks, roles): (&[Option<u8>], usize),
) -> Result<BlockModel, FitError> {
    let mut search = Search::new(watch, &evidence, 0);
    let chances = evidence.reordered(&certain(landmarks, roles));
    let partition = search.polished(chances, None, 0)?;
    search.resume(&saved.weights, &partition);
    let weights = std::mem::take(&mut search.weights);
    drop(search);

    let mut positions = vec![u32::MAX; network.node_count()];
    evidence
        .nodes
        .iter()
        .zip(0..)
        .for_each(|(&node, position)| positions[node as usize] = position);
    let posteriors = &saved.posteriors(landmarks);
    let context = Context { network, posteriors, nodes: &evidence.nodes, positions: &positions };
    let mut terms = Vec::new();
    for ((term, tally), weight) in
        evidence.terms.into_iter().zip(partition.counts.tallies).zip(weights)
    {
        watch.check()?;
        let (kind, score) = (term.kind(), (weight * term.score(&tally)) as f32);
        let weighted = |model| WeightedTerm { model, kind, weight: weight as f32, score };
        terms.extend(term.train(tally, context).map(weighted));
    }
    Ok(BlockModel::new(context, roles, terms))
}
