//! Joining landmarks. Every other node stays where it is, and θ is fitted anew around them.

use netland_network::Network;

use super::evidence::Evidence;
use super::finish::{Landmarks, finish_map};
use super::found::{Found, certain};
use super::periods::follow;
use super::progress::Watch;
use super::{FitError, Progress, Stage};
use crate::model::{FitParams, Fitted, LandmarkCount, Location, MergeParams, Steering, Suspect};

/// A member's doubt about which part it is in ends. Its other shares tell how much of its doubt that was.
fn confidence(parent: &Fitted, before: &[Option<u8>], params: &MergeParams) -> Vec<f32> {
    let weights = parent.theta.role_weights();
    let merged = |(node, &sure): (usize, &f32)| {
        let Some(own) = before[node].map(usize::from).filter(|&own| params.joins(own)) else {
            return sure;
        };
        let shares = Location::new(parent.theta.row(node), &weights).shares;
        // A node with no other share doubts towards all landmarks alike.
        let rivals = (0..shares.len()).filter(|&k| k != own).map(|k| (k, shares[k] + 1e-6));
        let within: f32 =
            rivals.clone().filter(|&(k, _)| params.joins(k)).map(|rival| rival.1).sum();
        (sure + (1.0 - sure) * within / rivals.map(|rival| rival.1).sum::<f32>()).min(1.0)
    };
    parent.confidence.iter().enumerate().map(merged).collect()
}

fn steering(parent: &Steering, after: &[Option<u8>], params: &MergeParams) -> Steering {
    let still_doubted = |suspect: &Suspect| {
        let likelier = params.index_after(suspect.likelier.into()) as u8;
        (after[suspect.node as usize] != Some(likelier)).then_some(Suspect { likelier, ..*suspect })
    };
    let suspects = parent.suspects.iter().filter_map(still_doubted).collect();
    Steering { pins: parent.pins.clone(), suspects, questions: Vec::new(), ..*parent }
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
        evidence: parent.report.evidence.clone(),
        notes: evidence.notes.clone(),
    };
    let merged = Fitted {
        confidence: confidence(parent, &before, params),
        steering: parent.steering.as_ref().map(|pins| steering(pins, &after, params)),
        ..finish_map(watch, network, &fit_params, &evidence, found, Landmarks::Kept)?
    };
    follow(
        watch.part(1.0, 1.0),
        network,
        merged,
        Some((parent, &|old| vec![params.index_after(old)])),
    )
}
