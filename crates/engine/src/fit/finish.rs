//! From the roles that were found to the paper's θ, and the record of the fit.

use netland_network::{Attributes, Encoding, Network};

use super::divide::zoom_gains;
use super::evidence::{Evidence, weights_differ};
use super::found::{Found, landmarks};
use super::paper::method;
use super::progress::Watch;
use super::refine::{Hold, Outcome, Refinement, RoleTotals, Scope, State, hold};
use super::{FitError, block_model};
use crate::model::{
    FitParams, FitReport, Fitted, InvalidParam, LinkModel, MAX_LANDMARKS, Rows, SavedModel,
};

/// Whether θ must keep every node in the landmark that was found for it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Landmarks {
    Kept,
    /// With no purity term the likelihood is the aim, and the nodes go where that takes them.
    Free,
}

impl Landmarks {
    pub fn under(params: &FitParams, evidence: &Evidence) -> Self {
        if method(params).keeps_landmarks(params, evidence) { Self::Kept } else { Self::Free }
    }
}

/// Ascends the objective from the roles that were found, and gives every isolate its place.
pub fn ascend(
    refinement: &Refinement<'_>,
    evidence: &Evidence,
    chances: &Rows,
    keep: Landmarks,
) -> Result<(State, Outcome), FitError> {
    let landmarks = landmarks(chances);
    let held = (keep == Landmarks::Kept).then_some(Hold { landmarks: &landmarks, weights: None });
    let scope = Scope { hold: held, ..Scope::everything(chances.width()) };
    let (mut state, mut outcome) = match keep {
        Landmarks::Free => {
            method(refinement.params).ascend_freely(refinement, evidence, chances)?
        }
        Landmarks::Kept => {
            let mut state = State::from_chances(refinement, chances)?;
            let outcome = refinement.refine(&mut state, &scope)?;
            (state, outcome)
        }
    };
    let sways = state.place_isolates(refinement, &landmarks, held.map(|_| chances))?;
    if hold(refinement, &mut state, &scope)? || sways {
        super::refine::rescale(refinement, &mut state, &scope)?;
        outcome.remeasure(refinement, &state)?;
    }
    Ok((state, outcome))
}

fn note_on_empty(refinement: &Refinement<'_>, state: &State) -> Result<Option<String>, FitError> {
    let sizes = RoleTotals::new(refinement, state)?.sizes;
    let (empty, roles) = (sizes.iter().filter(|&&size| size == 0).count(), sizes.len());
    let cure = if refinement.params.purity > 0.0 {
        "ask for fewer"
    } else {
        "raise `purity` to fill them"
    };
    Ok(match (refinement.graph.link_count(), empty) {
        (0, _) if empty == roles => Some("The network has no links, and no column that tells its nodes apart, so no node has a landmark; upload its links.".into()),
        (0, _) => Some("The network has no links, so its landmarks rest on the columns alone.".into()),
        (_, 0) => None,
        _ => Some(format!("{empty} of the {roles} landmarks have no members; {cure}.")),
    })
}

/// The whole map of some roles. `evidence` is that of the same network and parameters.
pub fn finish_map(
    watch: Watch<'_>,
    network: &Network,
    params: &FitParams,
    evidence: &Evidence,
    found: Found,
    keep: Landmarks,
) -> Result<Fitted, FitError> {
    let encoding = Encoding::new(network, &params.ignore);
    let attributes = Attributes::new(network.node_count(), &network.columns, &encoding);
    let refinement = Refinement {
        watch: watch.part(0.0, 0.8),
        graph: &network.graph,
        attributes: &attributes,
        params,
    };
    let (roles, found_landmarks) = (found.chances.width(), landmarks(&found.chances));
    let gains = |watch, landmarks: &[Option<u8>]| match roles {
        MAX_LANDMARKS => Ok(vec![None; roles]),
        _ => zoom_gains(watch, evidence, landmarks, (roles, (0..roles).collect()), params.seed),
    };
    let of_landmarks = || {
        let chance = |(node, own): (usize, &Option<u8>)| {
            own.map_or(0.0, |own| found.chances.row(node)[usize::from(own)].min(1.0))
        };
        let confidence = found_landmarks.iter().enumerate().map(chance).collect();
        let model = SavedModel::new(found.weights, &found_landmarks, &found.chances);
        (confidence, model, gains(watch.part(0.0, 0.0), &found_landmarks))
    };
    // Landmarks that are kept are known already, so the two can share the threads.
    let (ascent, kept) = rayon::join(
        || ascend(&refinement, evidence, &found.chances, keep),
        || (keep == Landmarks::Kept).then(of_landmarks),
    );
    let (state, mut outcome) = ascent?;
    outcome.notes.extend(note_on_empty(&refinement, &state)?);
    let mut applied = params.clone();
    if params.links == LinkModel::Weights && !weights_differ(&network.graph) {
        applied.links = LinkModel::Binary;
    }
    let mut fitted = record(state, outcome, encoding, applied)?;
    let report = &mut fitted.report;
    report.notes.splice(..0, found.notes);
    report.evidence = found.evidence;
    if let Some((confidence, model, gains)) = kept {
        (fitted.confidence, fitted.model, report.zoom_gains) = (confidence, model, gains?);
    } else {
        // θ has chosen the landmarks, so the search's weights and posteriors are not theirs.
        report.zoom_gains = gains(watch.part(0.8, 1.0), &fitted.theta.landmarks())?;
        fitted.confidence = block_model(network, &fitted).confidences(network);
    }
    Ok(fitted)
}

pub fn record(
    state: State,
    outcome: Outcome,
    encoding: Encoding,
    params: FitParams,
) -> Result<Fitted, FitError> {
    let Outcome { link_log_likelihood, attribute_log_likelihood, trace, converged, notes } =
        outcome;
    let version = env!("CARGO_PKG_VERSION").into();
    let report = FitReport {
        version,
        link_log_likelihood,
        attribute_log_likelihood,
        converged,
        trace,
        notes,
        ..FitReport::default()
    };
    let theta = state.into_theta();
    let wide = theta
        .r
        .iter()
        .chain(&theta.w)
        .chain(&theta.b)
        .chain([&link_log_likelihood, &attribute_log_likelihood]);
    if !(theta.x.iter().all(|x| x.is_finite()) && wide.copied().all(f64::is_finite)) {
        return Err(InvalidParam("The fit ran beyond the range of numbers; bring extreme parameters or link weights nearer to the usual.".into()).into());
    }
    Ok(Fitted {
        theta,
        model: SavedModel::default(),
        encoding,
        params,
        report,
        confidence: Vec::new(),
        steering: None,
        history: None,
    })
}
