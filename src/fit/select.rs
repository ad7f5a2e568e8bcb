//! Choosing K.
//!
//! The best partition at the ceiling is merged down one role at a time, which scores every K. The
//! score keeps creeping up past the true K, as mixed nodes form groups of their own, so a role must
//! gain a fair part of what the roles before it gained on average.

use super::blocks::Partition;
use super::search::Search;
use super::{FitError, Stage};
use crate::model::{MAX_LANDMARKS, Selection, SelectionScore};

/// The part of the average gain that one more role must reach.
const FAIR_GAIN: f64 = 0.25;
/// Nats that chance alone can gain.
const CHANCE: f64 = 5.0;

/// Returns the choice, and the partition that earned it.
pub fn choose(search: &Search<'_>, ceiling: usize) -> Result<(Selection, Partition), FitError> {
    let (watch, evidence) = (search.watch, search.evidence);
    // Looking past the ceiling tells whether the score still rises there.
    let top = (ceiling + ceiling.div_ceil(4)).min(MAX_LANDMARKS).min(evidence.node_count());
    let mut ladder = vec![Search { watch: watch.part(0.0, 0.5), ..*search }.best(top)?];
    let mut scores = vec![ladder[0].score];
    for roles in (1..top).rev() {
        watch.report(Stage::Cluster, 1.0 - 0.5 * roles as f64 / top as f64)?;
        let finer = ladder.last().expect("never empty");
        let coarser =
            search.polished(finer.merged(watch, evidence, roles)?, search.effort.trial_sweeps())?;
        scores.push(coarser.score);
        ladder.push(coarser);
    }
    let gains: Vec<f64> = scores.iter().rev().map(|score| score - scores[top - 1]).collect();
    let selection = judge(&gains, ceiling);
    let partition = ladder.swap_remove(top - selection.chosen);
    Ok((selection, partition))
}

/// `gains[k - 1]` is the score of k roles over that of one.
fn worthwhile(gains: &[f64]) -> usize {
    let mut chosen = 1;
    for roles in 2..=gains.len() {
        let (gained, so_far) = (gains[roles - 1] - gains[chosen - 1], gains[chosen - 1]);
        let average = so_far / (chosen - 1).max(1) as f64;
        if gained > CHANCE && gained / (roles - chosen) as f64 >= FAIR_GAIN * average {
            chosen = roles;
        }
    }
    chosen
}

fn judge(gains: &[f64], ceiling: usize) -> Selection {
    let within = &gains[..ceiling.min(gains.len())];
    let (chosen, unbounded) = (worthwhile(within), worthwhile(gains));
    let (structure_found, still_rising) =
        (unbounded > 1, unbounded > ceiling || chosen == MAX_LANDMARKS);
    let summary = if !structure_found {
        "No structure was found: no number of landmarks explains this network better than one."
            .into()
    } else if still_rising {
        format!(
            "Chose {chosen} of at most {ceiling} landmarks, and the score is still rising there: zoom in, or raise `max_landmarks`, to see more."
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
