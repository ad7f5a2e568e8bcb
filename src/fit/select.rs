//! Choosing K.
//!
//! The best partition at the ceiling is merged down one role at a time, which scores every K. The
//! score keeps creeping up past the true K, as mixed nodes form groups of their own, but there the
//! gain from a role falls off a cliff. K is the last role that gains a fair part of what the roles
//! before it gained and, unless there is none as in most real networks, stands at a cliff.

use super::parallel::run_each;
use super::search::Search;
use super::seed::Views;
use super::{FitError, Stage};
use crate::model::{MAX_LANDMARKS, Selection, SelectionScore};

/// At a cliff, a role gains this many times as much as any later one.
const CLIFF: f64 = 2.5;
/// And the later roles that gain their fair part add no more than this part of all that came before.
const LEFTOVER: f64 = 0.2;
/// A gain below this part of the total is mere creep.
const CREEP: f64 = 0.02;
/// The part of the average gain that a role must reach.
const FAIR_GAIN: f64 = 0.2;
/// The score has paid for its parameters, so a gain of a few nats is already strong evidence.
const CHANCE: f64 = 2.0;

pub fn choose(search: &Search<'_>, ceiling: usize) -> Result<Selection, FitError> {
    let (watch, evidence) = (search.watch, search.evidence);
    // Looking past the ceiling tells whether the score still rises there.
    let top = (ceiling + ceiling.div_ceil(4)).min(MAX_LANDMARKS).min(evidence.node_count());
    let first_half = Search { watch: watch.part(0.0, 0.5), ..*search };
    let views = Views::new(watch, evidence, top, search.effort, search.seed)?;
    let mut partition = first_half.best_from(&views, top)?.recounted(watch, evidence)?;
    let mut scores = vec![partition.score];
    for roles in (1..top).rev() {
        watch.report(Stage::Cluster, 1.0 - 0.5 * roles as f64 / top as f64)?;
        // Merging alone can get stuck, so fresh starts compete with it where there is time.
        let fresh = (0..search.effort.extra_starts.min(3)).map(Some);
        let rung = |start: Option<usize>| match start {
            Some(index) => search.trial(&views, index, roles),
            None => search.polished(
                partition.merged(watch, evidence, roles)?,
                2 * search.effort.trial_sweeps(),
            ),
        };
        let tried = run_each(fresh.chain([None]).collect(), rung)
            .into_iter()
            .collect::<Result<Vec<_>, _>>()?;
        partition = tried
            .into_iter()
            .max_by(|a, b| a.score.total_cmp(&b.score))
            .expect("the merged one at least")
            .recounted(watch, evidence)?;
        scores.push(partition.score);
    }
    let gains: Vec<f64> = scores.iter().rev().map(|score| score - partition.score).collect();
    Ok(judge(&gains, ceiling))
}

/// What each K gains over the best smaller one; `scores[k - 1]` is that of k roles over one.
fn steps(scores: &[f64]) -> Vec<f64> {
    let mut best = 0.0_f64;
    let step = |&score: &f64| {
        let gain = (score - best).max(0.0);
        best = best.max(score);
        gain
    };
    scores.iter().map(step).collect()
}

/// The least that the last of so many roles should gain.
fn fair_gain(steps: &[f64], roles: usize) -> f64 {
    CHANCE.max(FAIR_GAIN * steps[..roles].iter().sum::<f64>() / (roles - 1) as f64)
}

fn is_fair(steps: &[f64], roles: usize) -> bool {
    steps[roles - 1] > fair_gain(steps, roles)
}

/// The last K, up to `ceiling`, that gains its fair part and makes up for any before it that did not.
fn last_fair(steps: &[f64], ceiling: usize) -> usize {
    (2..=ceiling).fold(1, |chosen, roles| {
        let mean = steps[chosen..roles].iter().sum::<f64>() / (roles - chosen) as f64;
        if mean > fair_gain(steps, roles) { roles } else { chosen }
    })
}

/// The last K, up to `ceiling`, that stands at a cliff.
fn cliff(steps: &[f64], ceiling: usize) -> Option<usize> {
    let creep = CREEP * steps.iter().sum::<f64>();
    let stands_out = |&roles: &usize| {
        let later = steps[roles..].iter().copied().fold(creep, f64::max);
        let fair = (roles + 1..=steps.len()).filter(|&more| is_fair(steps, more));
        let leftover: f64 = fair.map(|more| steps[more - 1]).sum();
        is_fair(steps, roles)
            && steps[roles - 1] > CLIFF * later
            && leftover <= LEFTOVER * steps[..roles].iter().sum::<f64>()
    };
    (2..=ceiling.min(steps.len() - 1)).rev().find(stands_out)
}

fn judge(gains: &[f64], ceiling: usize) -> Selection {
    let (within, steps) = (&gains[..ceiling.min(gains.len())], steps(gains));
    let (at_cliff, total) = (cliff(&steps, ceiling), steps.iter().sum::<f64>());
    let chosen = at_cliff.unwrap_or_else(|| last_fair(&steps, within.len()));
    let last = &steps[within.len().min(steps.len() - 1)..];
    let rises = steps.len() >= ceiling
        && last.iter().sum::<f64>() / last.len() as f64 > CHANCE.max(CREEP / 2.0 * total);
    let still_rising = at_cliff.is_none() && rises;
    let structure_found = chosen > 1 || still_rising;
    let summary = if !structure_found {
        "No structure was found: no number of landmarks explains this network better than one."
            .into()
    } else if still_rising {
        format!(
            "Chose {chosen} landmarks. The score is still rising at the ceiling of {ceiling}, so there is more to see: zoom in, or raise `max_landmarks`."
        )
    } else {
        format!("Chose {chosen} landmarks: more would add little.")
    };
    let scores = within
        .iter()
        .zip(1..)
        .map(|(&score, landmarks)| SelectionScore { landmarks, score })
        .collect();
    Selection { chosen, scores, structure_found, still_rising, summary }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stops_where_the_gains_collapse() {
        let selection =
            judge(&[0.0, 6000.0, 10000.0, 13000.0, 16000.0, 16200.0, 16300.0, 16550.0], 6);
        assert_eq!(
            (selection.chosen, selection.still_rising, selection.scores.len()),
            (5, false, 6)
        );
    }

    #[test]
    fn a_small_cliff_after_groups_of_mixed_nodes_is_passed_over() {
        assert_eq!(judge(&[0.0, 9000.0, 9800.0, 10500.0, 10650.0, 10700.0], 5).chosen, 2);
    }

    #[test]
    fn an_early_cliff_with_many_fair_roles_after_it_is_passed_over() {
        let gains = [0.0, 3000.0, 2500.0, 2300.0, 800.0, 800.0, 800.0, 750.0, 400.0, 40.0, 30.0];
        let scores: Vec<f64> = (1..=gains.len()).map(|roles| gains[..roles].iter().sum()).collect();
        assert_eq!(judge(&scores, 10).chosen, 9);
    }

    #[test]
    fn one_lucky_gain_does_not_carry_the_poor_ones_before_it() {
        let steps = [0.0, 900.0, 500.0, 250.0, 130.0, 40.0, 40.0, 70.0];
        assert!(is_fair(&steps, 8));
        assert_eq!(last_fair(&steps, 8), 5);
    }

    #[test]
    fn steps_over_a_k_that_gains_nothing() {
        assert_eq!(judge(&[0.0, -10.0, 900.0, 910.0], 4).chosen, 3);
    }

    #[test]
    fn says_when_the_ceiling_binds_and_when_nothing_gains() {
        let rising = judge(&[0.0, 100.0, 190.0, 270.0, 340.0], 4);
        assert_eq!((rising.chosen, rising.still_rising, rising.structure_found), (4, true, true));
        let flat = judge(&[0.0, -8.0, 2.0, -30.0], 3);
        assert_eq!((flat.chosen, flat.still_rising, flat.structure_found), (1, false, false));
    }
}
