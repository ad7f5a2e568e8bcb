//! Choosing the number of roles.
//!
//! The score has paid for its parameters, but in a large network it keeps creeping up, since nodes
//! of mixed roles form groups of their own. So each further role has a price, and the number of roles
//! is the one that leaves most of the score once those are paid.

use super::calibration::dispersion;
use super::effort::room_for;
use super::merge::merged;
use super::{CHANCE, Partition, Search};
use crate::fit::evidence::Evidence;
use crate::fit::linear::argmax;
use crate::fit::{FitError, Stage};
use crate::model::{MAX_LANDMARKS, Selection, SelectionScore};

/// The price of a landmark, in nats for each node of an average one.
pub const LANDMARK_PRICE: f64 = 1.3;
/// Where the evidence is thin the price falls, to this part of what an average role has gained so far.
const THIN: f64 = 0.4;
/// As many landmarks as can be read at a glance. More are looked for only if these are not enough.
const USUAL_LANDMARKS: usize = 12;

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

/// What so many roles have gained on average, beyond those that the `kinds` of node need.
fn mean_gain(steps: &[Step], kinds: usize, roles: usize) -> f64 {
    (steps[roles - 1].score - steps[kinds - 1].score) / roles as f64
}

/// What each number of roles is worth: the score of `steps[k - 1]` less the prices of `k` roles. Those
/// that the `kinds` of node need are free, and what they gain says nothing of the rest.
fn worths(steps: &[Step], kinds: usize, price_of_all: f64) -> Vec<f64> {
    let mut paid = 0.0;
    let worth = |(index, step): (usize, &Step)| {
        if index >= kinds {
            let price =
                f64::min(price_of_all / index as f64, THIN * mean_gain(steps, kinds, index));
            paid +=
                if step.is_island && index < USUAL_LANDMARKS { CHANCE } else { price.max(CHANCE) };
        }
        step.score - paid
    };
    steps.iter().enumerate().map(worth).collect()
}

/// About what the last role of a partition must gain, in nats, for `auto` to keep it.
pub fn landmark_price(search: &Search<'_>, partition: &Partition) -> f64 {
    let nodes = search.evidence.node_count() as f64;
    let price_of_all = LANDMARK_PRICE * dispersion(search.evidence, partition) * nodes;
    price_of_all.min(THIN * partition.score(&search.weights)).max(0.0) / partition.roles() as f64
}

/// The outcome of merging down from one partition.
struct Choice {
    best: Partition,
    /// For each number of roles, from 1.
    steps: Vec<Step>,
    /// Whether more roles than the ceiling would be worth their price.
    still_rising: bool,
}

impl Choice {
    fn selection(&self, kinds: usize, ceiling: usize) -> Selection {
        let (chosen, still_rising) = (self.best.roles(), self.still_rising);
        let listed = self.steps.iter().zip(1..=ceiling).skip(kinds - 1);
        let summary = if still_rising {
            format!(
                "Chose {chosen} landmarks. More would still explain more, so there is finer structure: zoom in, or ask for more landmarks."
            )
        } else if chosen == 1 {
            "No structure was found: no number of landmarks explains this network better than one."
                .into()
        } else {
            format!("Chose {chosen} landmarks: more would add little.")
        };
        Selection {
            chosen,
            scores: listed
                .map(|(step, landmarks)| SelectionScore { landmarks, score: step.score })
                .collect(),
            structure_found: chosen > 1 || still_rising,
            still_rising,
            summary,
        }
    }
}

impl Search<'_> {
    fn kind_count(&self) -> usize {
        self.evidence.kinds.as_ref().map_or(1, |kinds| kinds.count.max(1))
    }

    /// The best partition into at most so many roles, whatever their price.
    fn finest(&mut self, most: usize) -> Result<Partition, FitError> {
        let finest = self.best_within(1..=most)?;
        if finest.roles() > 1
            || most.min(self.evidence.node_count()) < 2
            || most <= room_for(2) && self.effort(most).rounds == 0
        {
            return Ok(finest);
        }
        // Slight roles are lost among many small groups, and show when they alone are looked for.
        self.watch = self.watch.part(1.0, 1.0);
        let halves = self.best_within(2..=2)?;
        Ok(if halves.score(&self.weights) > CHANCE { halves } else { finest })
    }

    /// Merges down from `rung` to the number of roles, at most `ceiling`, that is worth most.
    fn descended(
        &self,
        mut rung: Partition,
        ceiling: usize,
        price: f64,
    ) -> Result<Choice, FitError> {
        let (top, kinds, mut best) = (rung.roles(), self.kind_count(), None::<Partition>);
        let price = price * dispersion(self.evidence, &rung) * self.evidence.node_count() as f64;
        let (is_thorough, sweeps) = (self.effort(top).rounds > 0, self.effort(top).sweeps / 2);
        let mut steps = vec![Step::default(); top];
        let mut worth;
        loop {
            self.watch.report(Stage::Choose, 1.0 - rung.roles() as f64 / top as f64)?;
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
            worth = worths(&steps, kinds, price);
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
            rung = self.swept(next, sweeps)?;
        }
        let best = best.expect("there are no more kinds than the ceiling");
        let still_rising = top == (ceiling + 1).min(MAX_LANDMARKS)
            && (top == best.roles() || worth[top - 1] > worth[best.roles() - 1]);
        Ok(Choice { best, steps, still_rising })
    }

    /// Whether to look for twice as many roles. With no time to spare, the last must be as clear as the first.
    fn is_promising(&self, choice: &Choice) -> bool {
        let (steps, roles) = (choice.steps.as_slice(), choice.steps.len() - 1);
        let gain = || steps[roles].score - steps[roles - 1].score;
        // The score of equally clear roles grows as `ln K`.
        let is_clear =
            || gain() * (roles as f64).ln_1p() >= mean_gain(steps, self.kind_count(), roles);
        choice.still_rising && (self.effort(USUAL_LANDMARKS).rounds > 0 || is_clear())
    }

    /// The best partition into at most `most` roles, each of which costs up to `price`.
    pub fn chosen(&mut self, most: usize, price: f64) -> Result<(Partition, Selection), FitError> {
        let (watch, kinds) = (self.watch.named(Stage::Choose), self.kind_count());
        let mut ceiling = most.min(USUAL_LANDMARKS.max(2 * kinds));
        // One more tells whether the ceiling binds.
        let beyond = |ceiling: usize| (ceiling + 1).min(MAX_LANDMARKS);
        self.watch = watch.part(0.0, 0.6);
        let finest = self.finest(beyond(ceiling))?;
        self.watch = watch.part(0.6, 0.8);
        let mut choice = self.descended(finest, ceiling, price)?;
        self.watch = watch.part(0.8, 0.8);

        // Climbs cost the cube of their roles, so those beyond the usual get one start of each kind.
        let mut finer = Search::new(self.watch, self.evidence, self.seed).hurried();
        let usual = ceiling;
        while ceiling < most && self.is_promising(&choice) {
            let room = room_for(2 * ceiling);
            let higher = most.min(if room == MAX_LANDMARKS { room } else { room - 1 });
            finer.weights.clone_from(&self.weights);
            let finest = finer.best_within(1..=beyond(higher))?;
            let next = finer.descended(finest, higher, price)?;
            if next.best.roles() <= ceiling {
                choice.still_rising = false;
                break;
            }
            (choice, ceiling) = (next, higher);
            self.weights.clone_from(&finer.weights);
        }

        let roles = choice.best.roles()..=choice.best.roles();
        if ceiling > usual {
            choice.best = finer.recombined(vec![choice.best], &roles)?;
            (self.weights, self.rivals) = (finer.weights, finer.rivals);
        } else {
            if choice.best.roles() > 1 {
                choice.best = self.recombined(vec![choice.best], &roles)?;
            }
            choice.best = self.sharpened(choice.best, kinds..=beyond(ceiling))?;
            if self.carriers.is_some() {
                choice = self.descended(choice.best, ceiling, price)?;
            }
        }
        self.watch = watch;
        let selection = choice.selection(kinds, ceiling);
        Ok((choice.best, selection))
    }
}
