//! The roles that link prediction works with: a map's own, and those found with some links held out.

use netland_network::{Graph, Network};

use super::FitError;
use super::evidence::Evidence;
use super::found::landmarks;
use super::progress::Watch;
use super::search::Search;
use crate::model::{FitParams, Fitted, LandmarkCount, Rows, SavedModel};

fn leading_chances(model: &SavedModel, landmarks: &[Option<u8>], roles: usize) -> Rows {
    let mut chances = Rows::zeros(landmarks.len(), roles);
    for (node, posterior) in model.posteriors(landmarks).into_iter().enumerate() {
        for (role, chance) in posterior.into_iter().flat_map(|posterior| posterior.parts()) {
            chances.row_mut(node)[role] += chance;
        }
    }
    chances
}

/// Each node's probability of its two leading landmarks.
pub fn role_chances(fitted: &Fitted) -> Rows {
    leading_chances(&fitted.model, &fitted.theta.landmarks(), fitted.theta.roles())
}

/// The same for as many roles, found afresh from the `kept` links and the columns.
pub fn roles_from(
    watch: Watch<'_>,
    network: &Network,
    kept: &Graph,
    fitted: &Fitted,
) -> Result<Rows, FitError> {
    let roles = fitted.theta.roles();
    let params = FitParams { landmarks: LandmarkCount::Fixed(roles), ..fitted.params.clone() };
    let evidence = Evidence::with_links(watch, network, kept, &params)?;
    let partition = Search::new(watch, &evidence, params.seed).hurried().best(roles)?;
    let chances = evidence.restored(&partition.posteriors, network.node_count());
    let landmarks = landmarks(&chances);
    Ok(leading_chances(&SavedModel::new(Vec::new(), &landmarks, &chances), &landmarks, roles))
}
