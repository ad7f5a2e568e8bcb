//! The roles that link prediction works with: a map's own, and those found with some links held out.

use netland_network::{Graph, Network};

use super::FitError;
use super::evidence::Evidence;
use super::progress::Watch;
use super::search::Search;
use crate::model::{FitParams, Fitted, LandmarkCount, Location, Rows};

/// Each node's probability of each of the map's landmarks.
pub fn role_chances(fitted: &Fitted) -> Rows {
    let (theta, weights) = (&fitted.theta, fitted.theta.role_weights());
    let mut chances = Rows::zeros(theta.x.nrows(), theta.roles());
    for node in 0..chances.len() {
        chances.row_mut(node).copy_from_slice(&Location::new(theta.row(node), &weights).shares);
    }
    chances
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
    Ok(evidence.restored(&partition.posteriors, network.node_count()))
}
