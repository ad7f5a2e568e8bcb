//! The engine against brute force, finite differences and planted truth.

mod answers;
mod atlases;
mod degenerate;
mod derivatives;
mod detection;
mod evidence;
mod oracle;
mod recovery;
mod terms;
pub(super) mod tiers;
mod vectors;
mod zooms;

use netland_network::Network;
use netland_network::synthetic::ROLE_COLUMN;

use super::{Unwatched, fit};
use crate::model::{FitParams, Fitted, LandmarkCount};

/// Default parameters for K roles, with a planted role withheld.
fn params(network: &Network, roles: usize) -> FitParams {
    let ignore =
        network.column(ROLE_COLUMN).map(|column| column.name.clone()).into_iter().collect();
    FitParams { landmarks: LandmarkCount::Fixed(roles), ignore, ..FitParams::default() }
}

fn fit_roles(network: &Network, roles: usize) -> Fitted {
    fit(network, &params(network, roles), &Unwatched).unwrap()
}

fn auto(network: &Network) -> Fitted {
    let auto = FitParams { landmarks: LandmarkCount::Auto, ..params(network, 1) };
    fit(network, &auto, &Unwatched).unwrap()
}

fn sizes(fitted: &Fitted) -> Vec<usize> {
    let landmarks = fitted.theta.landmarks();
    (0..fitted.theta.roles())
        .map(|role| landmarks.iter().filter(|&&landmark| landmark == Some(role as u8)).count())
        .collect()
}
