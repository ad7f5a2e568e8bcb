//! Maps that follow an analyst's pins. `docs/steering.md` gives the method.
//!
//! A request becomes one pin a node (`plan`). Several views of the nodes (`features`) tell who is like
//! the pinned ones. Where pins define the landmarks they label everyone (`belief`), and elsewhere they
//! move a few (`correction`). θ is then fitted to those labels.

mod belief;
mod calibration;
mod correction;
mod features;
mod inverse;
mod learner;
mod plan;
mod process;
mod relevance;
mod sweeps;
#[cfg(test)]
mod tests;
mod unmatched;
mod unnamed;

use std::borrow::Cow;
use std::sync::OnceLock;

use belief::{assign, label};
use correction::correct;
pub use features::Features;
use learner::Learner;
pub use plan::{Earlier, Pins};

use super::evidence::Evidence;
use super::finish::{Landmarks, finish_map};
use super::found::{Found, certain, landmarks};
use super::periods::{follow, follow_from};
use super::progress::Watch;
use super::search::Search;
use super::{FitError, Progress, Stage, find, refit};
use crate::model::{EvidenceKind, FitParams, Fitted, LandmarkCount, Rows, Steering};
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

/// Every node's landmark, and what the map is to keep of the pins.
struct Labelling {
    landmarks: Vec<Option<u8>>,
    confidence: Vec<f32>,
    steering: Steering,
}

/// The members of the landmarks that follow the named ones, and the number of landmarks in all.
fn beside_the_named(
    watch: Watch<'_>,
    network: &Network,
    evidence: &Evidence,
    pins: &Pins,
) -> Result<(Vec<Option<u8>>, usize), FitError> {
    if pins.params.landmarks == LandmarkCount::Fixed(pins.named) {
        return Ok((vec![None; network.node_count()], pins.named));
    }
    let params = FitParams { max_landmarks: pins.most_landmarks(), ..pins.params.clone() };
    let (found, _) = find(watch, evidence, &params, network)?;
    Ok(unnamed::unnamed(pins, &landmarks(&found.chances)))
}

/// The map that the pins correct, as it is on this network; `None` where they define the landmarks.
fn corrected<'a>(
    watch: Watch<'_>,
    network: &Network,
    pins: &Pins,
    earlier: Option<&Earlier<'a>>,
) -> Result<Option<Cow<'a, Fitted>>, FitError> {
    let Some(earlier) = earlier else { return Ok(None) };
    let was_defined = earlier.fitted.steering.as_ref().is_some_and(|pins| pins.defines_landmarks);
    if was_defined && !pins.counts().contains(&0) {
        return Ok(None);
    }
    if earlier.same_network && pins.params.reads_as(&earlier.fitted.params) {
        return Ok(Some(Cow::Borrowed(earlier.fitted)));
    }
    let refitted = refit(network, &pins.params, earlier.network, earlier.fitted, &Nested(watch))?;
    Ok(Some(Cow::Owned(refitted)))
}

/// What each term says for some landmarks, as in a fit. The same weights then give a node's reasons.
fn accounted(
    watch: Watch<'_>,
    evidence: &Evidence,
    chances: Rows,
    notes: Vec<String>,
) -> Result<Found, FitError> {
    let mut search = Search::new(watch, evidence, 0);
    let partition = search.polished(evidence.reordered(&chances), None, 0)?;
    search.adopt(&partition);
    let mut found = Found::new(&search, &partition, chances.len());
    for kinds in found.evidence.iter_mut().filter(|part| part.kind == EvidenceKind::Mode) {
        kinds.summary = format!("{:?} tells kinds of node apart, which pins may mix.", kinds.name);
    }
    Ok(Found { chances, notes, ..found })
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
    let mut notes = [evidence.notes.as_slice(), &pins.notes].concat();
    let (first, mut roles) = (watch.part(0.5, 0.65), pins.named);
    let labelling = if let Some(map) = corrected(first, network, pins, earlier)? {
        watch.report(Stage::Cluster, 0.65)?;
        correct(watch, &evidence, features, pins, &map)?
    } else {
        let unnamed;
        (unnamed, roles) = beside_the_named(first, network, &evidence, pins)?;
        if params.landmarks != LandmarkCount::Fixed(pins.named) {
            let (named, found) = (pins.named, roles - pins.named);
            notes.push(format!(
                "Beside the {named} named landmark(s), {found} were found in the data."
            ));
        }
        watch.report(Stage::Cluster, 0.65)?;
        let learner = Learner { watch, evidence: &evidence, features, roles };
        label(&learner, &network.graph, pins, &unnamed)?
    };
    if let unmatched @ 1.. = labelling.steering.unmatched.len() {
        notes.push(format!(
            "{unmatched} node(s) are like none of the pins, so their landmark is a guess. If they play a role that has no name yet, pin a few of them to a new one."
        ));
    }
    let chances = certain(&labelling.landmarks, roles);
    let found = accounted(watch.part(0.75, 0.75), &evidence, chances, notes)?;
    let fitted =
        finish_map(watch.part(0.75, 1.0), network, params, &evidence, found, Landmarks::Kept)?;
    let steering = Some(labelling.steering).filter(|steering| steering.pin_count() > 0);
    let fitted = Fitted { confidence: labelling.confidence, steering, ..fitted };
    let watch = watch.part(1.0, 1.0);
    match earlier {
        Some(earlier) => follow_from(watch, network, fitted, (earlier.network, earlier.fitted)),
        None => follow(watch, network, fitted, None),
    }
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
    let learner = Learner { watch, evidence: &evidence, features: &features, roles: pins.named };
    Ok(Some(certain(&assign(&learner, &pins)?, pins.named)))
}
