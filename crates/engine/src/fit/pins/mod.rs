//! Maps that follow an analyst's pins. `docs/steering.md` gives the method.
//!
//! A request becomes one pin a node (`plan`). A Gaussian process (`process`) on several views of
//! the nodes (`features`) then labels everyone else (`labelling`), and θ is fitted to those labels.

mod belief;
mod calibration;
mod features;
mod inverse;
mod plan;
mod process;
mod relevance;
mod sweeps;
#[cfg(test)]
mod tests;
mod unnamed;

use std::sync::OnceLock;

use belief::{Basis, label};
pub use features::Features;
pub use plan::{Earlier, Pins};

use super::evidence::Evidence;
use super::finish::{Landmarks, finish_map};
use super::found::{Found, certain, landmarks};
use super::periods::follow;
use super::progress::Watch;
use super::{FitError, Progress, Stage, find, refit};
use crate::model::{FitParams, FitReport, Fitted, LandmarkCount, Rows};
use netland_network::{Graph, Network};

/// Reports a whole computation as one part of another.
struct Nested<'a>(Watch<'a>);

impl Progress for Nested<'_> {
    fn report(&self, stage: Stage, fraction: f64) {
        // A cancel is seen by the next check.
        let _ = self.0.report(stage, fraction);
    }

    fn is_canceled(&self) -> bool {
        self.0.check().is_err()
    }
}

/// What is known beside the pins, the number of landmarks, and the report of a map that is corrected.
fn basis(
    watch: Watch<'_>,
    network: &Network,
    evidence: &Evidence,
    pins: &Pins,
    earlier: Option<&Earlier<'_>>,
) -> Result<(Basis, usize, Option<FitReport>), FitError> {
    let pins_alone = || Ok((Basis::Others(vec![None; network.node_count()]), pins.named, None));
    let Some(earlier) = earlier else {
        if pins.params.landmarks == LandmarkCount::Fixed(pins.named) {
            return pins_alone();
        }
        let (found, _) = find(watch, evidence, &pins.params, network)?;
        let (members, roles) = unnamed::others(pins, &landmarks(&found.chances));
        return Ok((Basis::Others(members), roles, None));
    };
    let was_defined = earlier.fitted.steering.as_ref().is_some_and(|pins| pins.defines_landmarks);
    if was_defined && !pins.counts().contains(&0) {
        return pins_alone();
    }
    let refitted;
    let map = if earlier.same_network && pins.params.reads_as(&earlier.fitted.params) {
        earlier.fitted
    } else {
        refitted = refit(network, &pins.params, earlier.network, earlier.fitted, &Nested(watch))?;
        &refitted
    };
    let is_released = |node: usize| map.is_pinned(node) && pins.of[node].is_none();
    let basis = Basis::Map {
        before: map.theta.landmarks(),
        confidence: map.confidence.clone(),
        released: (0..network.node_count()).map(is_released).collect(),
    };
    Ok((basis, pins.named, Some(map.report.clone())))
}

/// `kept` holds the features of this network under these parameters, or else is given them.
pub fn steer(
    network: &Network,
    pins: &Pins,
    earlier: Option<&Earlier<'_>>,
    kept: &OnceLock<Features>,
    progress: &dyn Progress,
) -> Result<Fitted, FitError> {
    let (watch, params) = (Watch::new(progress), &pins.params);
    watch.report(Stage::Embed, 0.0)?;
    let evidence = Evidence::new(watch, network, params)?;
    let features = match kept.get() {
        Some(features) => features,
        None => {
            let features = Features::new(watch.part(0.05, 0.5), network, &evidence, params.seed)?;
            kept.get_or_init(|| features)
        }
    };
    let (basis, roles, corrected) =
        basis(watch.part(0.5, 0.65), network, &evidence, pins, earlier)?;
    watch.report(Stage::Cluster, 0.65)?;
    let labelling = label(watch, &evidence, features, pins, &basis, roles)?;

    let mut notes = [evidence.notes.as_slice(), &pins.notes].concat();
    if earlier.is_none() && params.landmarks != LandmarkCount::Fixed(pins.named) {
        let others = roles - pins.named;
        notes.push(format!(
            "Beside the {} named landmark(s), {others} were found in the data.",
            pins.named
        ));
    }
    let found = Found {
        chances: certain(&labelling.landmarks, roles),
        weights: Vec::new(),
        evidence: corrected.map_or(labelling.evidence, |report| report.evidence),
        notes,
    };
    let fitted =
        finish_map(watch.part(0.75, 1.0), network, params, &evidence, found, Landmarks::Kept)?;
    let steering = Some(labelling.steering).filter(|steering| steering.pin_count() > 0);
    let fitted = Fitted { confidence: labelling.confidence, steering, ..fitted };
    follow(watch.part(1.0, 1.0), network, fitted, None)
}

/// The landmarks that a map's pins give under other parameters and with some of the links; `None`
/// unless the pins define them.
pub(super) fn relabelled(
    watch: Watch<'_>,
    network: &Network,
    fitted: &Fitted,
    links: &Graph,
    params: &FitParams,
) -> Result<Option<Rows>, FitError> {
    let Some(pins) = Pins::defining(fitted, params) else { return Ok(None) };
    let evidence = Evidence::with_links(watch, network, links, params)?;
    let features = Features::new(watch, network, &evidence, params.seed)?;
    let basis = Basis::Others(vec![None; network.node_count()]);
    Ok(Some(certain(
        &label(watch, &evidence, &features, &pins, &basis, pins.named)?.landmarks,
        pins.named,
    )))
}
