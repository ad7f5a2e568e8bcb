//! Whether a search from nothing finds clearly better landmarks than updates have kept.

use super::place::Placing;
use crate::fit::FitError;
use crate::fit::progress::Watch;
use crate::fit::search::{LANDMARK_PRICE, Search, landmark_price};
use crate::model::{FitParams, FreshFit, LandmarkCount};

/// The part of a fresh fit's score that a map may miss. Two seeds seldom differ by as much.
const TOLERATED: f64 = 0.1;
/// A smaller loss, in nats, is chance however small the score.
const NEGLIGIBLE: f64 = 20.0;
const SWEEPS: usize = 4;

pub fn compare(
    watch: Watch<'_>,
    placing: &Placing<'_>,
    params: &FitParams,
) -> Result<FreshFit, FitError> {
    let (kept, roles) = (&placing.search, placing.partition.roles());
    // With periods, a node's landmark comes from its history, and not from the links of all time.
    let sweeps = if params.period_parameter().is_some() { SWEEPS } else { 0 };
    let own = kept.polished(placing.partition.posteriors.clone(), None, sweeps)?;
    let mut search = Search::new(watch, kept.evidence, params.seed);
    let fresh = match params.landmarks {
        LandmarkCount::Auto => search.chosen_or_tiers(params.max_landmarks, LANDMARK_PRICE)?.0,
        LandmarkCount::Fixed(_) => search.best_or_tiers(roles)?,
    };
    let further = fresh.roles().saturating_sub(roles) as f64;
    let score = fresh.score(&kept.weights) - further * landmark_price(kept, &fresh);
    let loss = score - own.score(&kept.weights);
    let missed =
        if loss > NEGLIGIBLE && score > NEGLIGIBLE { (loss / score).min(1.0) } else { 0.0 };
    Ok(FreshFit { landmarks: fresh.roles(), missed, is_better: missed >= TOLERATED })
}
