//! Joining landmarks. Every other node stays where it is, and θ is fitted anew around them.

use netland_network::Network;

use super::evidence::Evidence;
use super::finish::{Landmarks, finish_map};
use super::found::{Found, certain};
use super::periods::follow;
use super::progress::Watch;
use super::{FitError, Progress, Stage};
use crate::model::{FitParams, Fitted, LandmarkCount, MergeParams, Posterior};

/// A node whose runner-up joins its landmark is as sure as it was of the two together.
fn confidence(parent: &Fitted, before: &[Option<u8>], params: &MergeParams) -> Vec<f32> {
    let merged =
        |(&sure, posterior): (&f32, Option<Posterior>)| match posterior.map(Posterior::parts) {
            Some([(own, major), (rival, minor)]) if params.joins(own) && params.joins(rival) => {
                (sure * (1.0 + minor / major)).min(1.0)
            }
            _ => sure,
        };
    parent.confidence.iter().zip(parent.model.posteriors(before)).map(merged).collect()
}

/// `params` must be [`MergeParams::checked`].
pub fn merge(
    network: &Network,
    parent: &Fitted,
    params: &MergeParams,
    progress: &dyn Progress,
) -> Result<Fitted, FitError> {
    let watch = Watch::new(progress);
    watch.report(Stage::Refine, 0.0)?;
    let (before, roles) =
        (parent.theta.landmarks(), parent.theta.roles() + 1 - params.landmarks.len());
    let after: Vec<Option<u8>> =
        before.iter().map(|own| own.map(|own| params.index_after(own.into()) as u8)).collect();
    let fit_params = FitParams { landmarks: LandmarkCount::Fixed(roles), ..parent.params.clone() };
    let evidence = Evidence::new(watch, network, &fit_params)?;
    let found = Found {
        chances: certain(&after, roles),
        weights: Vec::new(),
        evidence: parent.report.evidence.clone(),
        notes: evidence.notes.clone(),
    };
    let merged = Fitted {
        model: parent.model.merged(|old| params.index_after(old)),
        confidence: confidence(parent, &before, params),
        steering: parent.steering.as_ref().map(|pins| pins.merged(&after, params)),
        ..finish_map(watch, network, &fit_params, &evidence, found, Landmarks::Kept)?
    };
    follow(
        watch.part(1.0, 1.0),
        network,
        merged,
        Some((parent, &|old| vec![params.index_after(old)])),
    )
}
