//! Choosing the number of roles.
//!
//! The score has paid for its parameters, but in a large network it keeps creeping up, since nodes
//! that lie between two roles form groups of their own. So each further role has a price, which is
//! high if it keeps the same company as the role that it is split from. The number of roles is the
//! one that leaves most of the score once the prices are paid.

use super::effort::room_for;
use super::merge::{merged, overlap};
use super::{Aim, CHANCE, Partition, Search};
use crate::fit::{FitError, Stage};
use crate::model::{MAX_LANDMARKS, Selection, SelectionScore};

/// The price of a landmark that wholly overlaps another, in nats for each node of an average one.
pub const LANDMARK_PRICE: f64 = 4.0;
/// No price is more than this part of what an average role has gained so far, so that roles that
/// the links barely show can still be worth it.
const DEAREST: f64 = 0.4;
/// As many landmarks as can be read at a glance. Any further one costs at least half the dearest price.
const USUAL_LANDMARKS: usize = 12;

/// One number of roles.
#[derive(Clone, Copy, Default)]
struct Step {
    score: f64,
    /// Of the two roles that are one in the number before.
    overlap: f64,
}

/// The price of one role beyond so many `roles`, which have each gained `mean_gain`. At an `overlap`
/// of 1, the price of them all would be `price_of_all`.
fn price_beyond(roles: usize, overlap: f64, price_of_all: f64, mean_gain: f64) -> f64 {
    let by_overlap =
        if overlap > 0.0 { overlap.powi(4) * price_of_all / roles as f64 } else { 0.0 };
    let least = if roles < USUAL_LANDMARKS { 0.0 } else { DEAREST / 2.0 * mean_gain };
    by_overlap.max(least).min(DEAREST * mean_gain).max(CHANCE)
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
            paid += price_beyond(index, step.overlap, price_of_all, mean_gain(steps, kinds, index));
        }
        step.score - paid
    };
    steps.iter().enumerate().map(worth).collect()
}

/// About what the last role of a partition must gain, in nats, for `auto` to keep it.
pub fn landmark_price(search: &Search<'_>, partition: &Partition) -> f64 {
    let (evidence, roles) = (search.evidence, partition.roles());
    let pairs = (0..roles).flat_map(|one| (0..one).map(move |other| (one, other)));
    let closest = (partition.counts.links(evidence))
        .map_or(1.0, |ends| pairs.map(|(a, b)| overlap(ends, a, b)).fold(0.0, f64::max));
    let mean_gain = partition.score(&search.weights) / roles as f64;
    price_beyond(roles, closest, LANDMARK_PRICE * evidence.node_count() as f64, mean_gain)
}

/// The roles to look for. One more than the `ceiling` tells whether it binds.
pub(super) fn beyond(ceiling: usize) -> usize {
    (ceiling + 1).min(MAX_LANDMARKS)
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
    pub(super) fn kind_count(&self) -> usize {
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
        let price = price * self.evidence.node_count() as f64;
        let (is_thorough, sweeps) = (self.effort(top).rounds > 0, self.effort(top).sweeps / 2);
        let mut steps = vec![Step::default(); top];
        let mut worth;
        loop {
            self.watch.report(Stage::Choose, 1.0 - rung.roles() as f64 / top as f64)?;
            // What merging alone would leave stands for the scores that are not yet known.
            // In a hurry, the first rung's merges go on standing for those far below.
            let roles = rung.roles();
            let nearest = if is_thorough || roles == top { 0 } else { roles.saturating_sub(2) };
            let merges = self.merges(&rung, nearest.max(kinds))?;
            steps[roles - 1].score = rung.score(&self.weights);
            for (fewer, merge) in (1..roles).rev().zip(&merges) {
                steps[fewer].overlap = merge.overlap;
                steps[fewer - 1].score = steps[fewer].score - merge.loss;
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
                Some(promising) if !is_thorough => (roles - promising).min(merges.len()).max(1),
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
        let still_rising = top == beyond(ceiling)
            && (top == best.roles() || worth[top - 1] > worth[best.roles() - 1]);
        Ok(Choice { best, steps, still_rising })
    }

    /// Whether to look for twice as many roles. With no time to spare, each must be as clear as the first.
    fn is_promising(&self, choice: &Choice) -> bool {
        let (steps, roles) = (choice.steps.as_slice(), choice.steps.len() - 1);
        let mut gains =
            steps[self.kind_count() - 1..].windows(2).map(|two| two[1].score - two[0].score);
        // The score of equally clear roles grows as `ln K`.
        let is_clear =
            |gain: f64| gain * (roles as f64).ln_1p() >= mean_gain(steps, self.kind_count(), roles);
        choice.still_rising && (self.effort(USUAL_LANDMARKS).rounds > 0 || gains.all(is_clear))
    }

    /// As [`Self::chosen`], by merging down from one partition alone.
    pub(super) fn chosen_below(
        &self,
        finest: Partition,
        most: usize,
        price: f64,
    ) -> Result<(Partition, Selection), FitError> {
        let choice = self.descended(finest, most, price)?;
        let selection = choice.selection(self.kind_count(), most);
        Ok((choice.best, selection))
    }

    /// The best partition into at most `most` roles, at a `price` such as [`LANDMARK_PRICE`].
    pub fn chosen(&mut self, most: usize, price: f64) -> Result<(Partition, Selection), FitError> {
        let (watch, kinds) = (self.watch.named(Stage::Choose), self.kind_count());
        let mut ceiling = most.min(USUAL_LANDMARKS.max(2 * kinds));
        (self.watch, self.aim) = (watch.part(0.0, 0.6), Aim::Count);
        let finest = self.finest(beyond(ceiling))?;
        self.watch = watch.part(0.6, 0.8);
        let mut choice = self.descended(finest, ceiling, price)?;
        self.watch = watch.part(0.8, 0.8);

        // Climbs cost the cube of their roles, so those beyond the usual get one start of each kind.
        let mut finer = Search::new(self.watch, self.evidence, self.seed).hurried();
        finer.aim = Aim::Count;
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
        (self.aim, finer.aim) = (Aim::Find, Aim::Find);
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
