//! Choosing the number of roles.
//!
//! The score has paid for its parameters, but in a large network it keeps creeping up, since nodes
//! of mixed roles form groups of their own. So each further role has a price, and the number of roles
//! is the one that leaves most of the score once those are paid.

use super::calibration::dispersion;
use super::effort::room_for;
use super::{Partition, Search, merged};
use crate::fit::evidence::Evidence;
use crate::fit::linear::argmax;
use crate::fit::{FitError, Stage};
use crate::model::{MAX_LANDMARKS, Selection, SelectionScore};

/// The price of a landmark, in nats for each node of an average one.
pub const LANDMARK_PRICE: f64 = 1.3;
/// Where the evidence is thin the price falls, to this part of what a node has gained from the roles so far.
const THIN: f64 = 0.4;
/// So many nats must be gained in any case, which chance alone seldom does.
const CHANCE: f64 = 2.0;

/// A bit for each role that has links, and none to another role.
fn islands(evidence: &Evidence, partition: &Partition) -> u64 {
    let Some(neighbors) = evidence.neighbors() else { return 0 };
    let role = |node: usize| argmax(partition.posteriors.row(node));
    let (mut linked, mut bridged, all) = (0_u64, 0_u64, u64::MAX >> (64 - partition.roles()));
    for node in (0..neighbors.len()).filter(|&node| !neighbors.span(node).is_empty()) {
        let own = role(node);
        linked |= 1 << own;
        if bridged >> own & 1 == 0 {
            let mut others = neighbors.row(node).iter().map(|&other| role(other as usize));
            bridged |= others.find(|&other| other != own).map_or(0, |other| 1 << own | 1 << other);
        } else if bridged == all {
            break;
        }
    }
    linked & !bridged
}

/// One number of roles.
#[derive(Clone, Copy, Default)]
struct Step {
    score: f64,
    /// Whether it adds an island to the number before. No node lies between that and the rest, so it has no price.
    is_island: bool,
}

/// What each number of roles is worth: the score of `steps[k - 1]` less the prices of `k` roles. Those
/// that the `kinds` of node need are free, and what they gain says nothing of the rest.
fn worths(steps: &[Step], kinds: usize, nodes: usize, price: f64) -> Vec<f64> {
    let mut paid = 0.0;
    let worth = |(index, step): (usize, &Step)| {
        if index >= kinds {
            let gained = steps[index - 1].score - steps[kinds - 1].score;
            let all_nodes =
                if step.is_island { 0.0 } else { f64::min(price * nodes as f64, THIN * gained) };
            paid += f64::max(all_nodes / index as f64, CHANCE);
        }
        step.score - paid
    };
    steps.iter().enumerate().map(worth).collect()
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
    /// The best partition into at most so many roles, whatever their price.
    fn finest(&mut self, most: usize) -> Result<Partition, FitError> {
        let mut finest = self.best_within(1..=most)?;
        // Faint roles are lost among many small groups, and show when they alone are looked for.
        let is_thorough = self.effort(most).rounds > 0;
        self.watch = self.watch.part(1.0, 1.0);
        while finest.roles() < most.min(self.evidence.node_count())
            && (is_thorough || finest.roles() == 1 && most > room_for(2))
        {
            let (roles, weights) = (finest.roles() + 1, self.weights.clone());
            let finer = self.best_within(roles..=roles)?;
            if finer.score(&self.weights) <= finest.score(&self.weights) + CHANCE {
                self.weights = weights;
                break;
            }
            finest = finer;
        }
        Ok(finest)
    }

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
        let mut rung = self.finest((ceiling + 1).min(MAX_LANDMARKS))?;
        let (top, mut best) = (rung.roles(), None::<Partition>);
        let price = price * dispersion(self.evidence, &rung);
        let (is_thorough, sweeps) = (self.effort(top).rounds > 0, self.effort(top).sweeps / 2);
        let mut steps = vec![Step::default(); top];
        let mut worth;
        loop {
            watch.report(Stage::Choose, 1.0 - 0.3 * rung.roles() as f64 / top as f64)?;
            // What merging alone would leave stands for the scores that are not yet known.
            let (roles, merges) = (rung.roles(), self.merges(&rung, kinds)?);
            let mut islands = islands(self.evidence, &rung);
            steps[roles - 1].score = rung.score(&self.weights);
            for (fewer, merge) in (1..roles).rev().zip(&merges) {
                let both = 1 << merge.kept | 1 << merge.gone;
                steps[fewer].is_island = islands & both != 0;
                steps[fewer - 1].score = steps[fewer].score - merge.loss;
                if islands & both != both {
                    islands &= !both;
                }
            }
            steps[0].score = 0.0;
            worth = worths(&steps, kinds, nodes, price);
            let best_worth =
                best.as_ref().map_or(f64::NEG_INFINITY, |best| worth[best.roles() - 1]);
            // Sweeps can win back much of what a merge loses, so the descent ends only after a clear fall.
            let paid = (steps[roles - 1].score - worth[roles - 1]) / roles as f64;
            let has_fallen = worth[..roles].iter().all(|&own| own < best_worth - paid / 2.0);
            // For the same reason, numbers above the one that is worth most by merging alone can be passed over.
            let promising =
                (kinds..=roles.min(ceiling)).max_by(|a, b| worth[a - 1].total_cmp(&worth[b - 1]));
            let stride = match promising {
                Some(promising) if !is_thorough => (roles - promising).max(1),
                _ => 1,
            };
            let next = merges
                .get(..stride)
                .filter(|_| is_thorough || !has_fallen)
                .map(|merges| (merged(&rung.posteriors, merges), Some(rung.counts.merged(merges))));
            if roles <= ceiling && worth[roles - 1] >= best_worth {
                best = Some(rung);
            }
            let Some(next) = next else { break };
            rung = Partition::settled(watch, self.evidence, &self.weights, next, None, sweeps)?;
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
        let listed = steps
            .iter()
            .map(|step| step.score)
            .zip(1..=ceiling)
            .filter(|&(_, landmarks)| landmarks >= kinds);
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
