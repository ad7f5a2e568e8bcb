//! Choosing the number of roles.
//!
//! The score has paid for its parameters, but in a large network it keeps creeping up, since nodes
//! of mixed roles form groups of their own. So each further role has a price, and the number of roles
//! is the one that leaves most of the score once those are paid.

use super::calibration::dispersion;
use super::{Partition, Search, merged};
use crate::fit::{FitError, Stage};
use crate::model::{MAX_LANDMARKS, Selection, SelectionScore};

/// The price of a landmark, in nats for each node of an average one.
pub const LANDMARK_PRICE: f64 = 1.3;
/// Where the evidence is thin the price falls, to this part of what a node has gained from the roles so far.
const THIN: f64 = 0.4;
/// So many nats come off every price. Among a few dozen nodes, what is significant is not slight.
const ALLOWANCE: f64 = 20.0;
/// And so many must be gained in any case, which chance alone seldom does.
const CHANCE: f64 = 2.0;

/// What each number of roles is worth: `scores[k - 1]` less the prices of `k` roles. Those that the
/// `kinds` of node need are free, and what they gain says nothing of the rest.
fn worths(scores: &[f64], kinds: usize, nodes: usize, price: f64) -> Vec<f64> {
    let mut paid = 0.0;
    let worth = |(index, score): (usize, &f64)| {
        if index >= kinds {
            let all_nodes =
                f64::min(price * nodes as f64, THIN * (scores[index - 1] - scores[kinds - 1]));
            paid += f64::max(all_nodes / index as f64 - ALLOWANCE, CHANCE);
        }
        score - paid
    };
    scores.iter().enumerate().map(worth).collect()
}

fn summary(chosen: usize, ceiling: usize, still_rising: bool) -> String {
    if still_rising {
        format!(
            "Chose {chosen} landmarks, of at most {ceiling}. More would still explain more, so there is finer structure: zoom in, or raise `max_landmarks`."
        )
    } else if chosen == 1 {
        "No structure was found: no number of landmarks explains this network better than one."
            .into()
    } else {
        format!("Chose {chosen} landmarks: more would add little.")
    }
}

impl Search<'_> {
    /// The best partition into at most `ceiling` roles, each of which costs up to `price`.
    pub fn chosen(
        &mut self,
        ceiling: usize,
        price: f64,
    ) -> Result<(Partition, Selection), FitError> {
        let (watch, nodes) = (self.watch, self.evidence.node_count());
        let kinds = self.evidence.kinds.as_ref().map_or(1, |kinds| kinds.count.max(1));
        self.watch = watch.part(0.0, 0.7).named(Stage::Choose);
        // One more tells whether the ceiling binds.
        let mut rung = self.best_within(1..=(ceiling + 1).min(MAX_LANDMARKS))?;
        let (top, mut best) = (rung.roles(), None::<Partition>);
        let price = price * dispersion(self.evidence, &rung);
        let mut scores = vec![0.0; top];
        let mut worth;
        loop {
            watch.report(Stage::Choose, 1.0 - 0.3 * rung.roles() as f64 / top as f64)?;
            // What merging alone would leave stands for the scores that are not yet known.
            let (roles, merges) = (rung.roles(), self.merges(&rung, kinds)?);
            scores[roles - 1] = rung.score(&self.weights);
            for (fewer, merge) in (1..roles).rev().zip(&merges) {
                scores[fewer - 1] = scores[fewer] - merge.loss;
            }
            scores[0] = 0.0;
            worth = worths(&scores, kinds, nodes, price);
            let best_worth =
                best.as_ref().map_or(f64::NEG_INFINITY, |best| worth[best.roles() - 1]);
            let next = merges.first().map(|&merge| {
                (merged(&rung.posteriors, &[merge]), Some(rung.counts.merged(merge)))
            });
            // Sweeps can win back much of what a merge loses, so the descent ends only after a clear fall.
            let paid = (scores[roles - 1] - worth[roles - 1]) / roles as f64;
            let has_fallen = worth[..roles].iter().all(|&own| own < best_worth - paid / 2.0);
            if roles <= ceiling && worth[roles - 1] >= best_worth {
                best = Some(rung);
            }
            match next {
                Some(next) if !has_fallen || self.rounds(top) > 0 => {
                    let sweeps = self.effort(top).sweeps / 2;
                    rung = Partition::settled(
                        watch,
                        self.evidence,
                        &self.weights,
                        next,
                        None,
                        sweeps,
                    )?;
                }
                _ => break,
            }
        }
        let mut best = best.expect("there are no more kinds than the ceiling");
        let chosen = best.roles();
        self.watch = watch.part(1.0, 1.0).named(Stage::Choose);
        if chosen > 1 {
            best = self.bred(vec![best], &(chosen..=chosen))?;
        }
        self.watch = watch;
        let still_rising = top == (ceiling + 1).min(MAX_LANDMARKS)
            && (top == chosen || worth[top - 1] > worth[chosen - 1]);
        let listed =
            scores.into_iter().zip(1..=ceiling).filter(|&(_, landmarks)| landmarks >= kinds);
        let selection = Selection {
            chosen,
            scores: listed.map(|(score, landmarks)| SelectionScore { landmarks, score }).collect(),
            structure_found: chosen > 1 || still_rising,
            still_rising,
            summary: summary(chosen, ceiling, still_rising),
        };
        Ok((best, selection))
    }
}
