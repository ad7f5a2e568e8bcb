//! Roles that differ in their numbers of links alone.
//!
//! Ranges of degree earn only what it costs to say who is in which, so a long tail makes no roles.
//! Gaps in the degrees show that there are tiers, and then degrees count twice. But many networks
//! have hubs or leaves beside their real roles, so that holds only where nothing else was found.

use super::{CHANCE, LANDMARK_PRICE, Partition, Search};
use crate::fit::FitError;
use crate::fit::evidence::Evidence;
use crate::model::{EvidenceKind, MAX_LANDMARKS, Selection};

const TIER_WEIGHT: f64 = 2.0;

/// Each node's tier, from the `firsts` of all but the top one. The largest is halved until there are `least`.
fn labels(firsts: &[usize], nodes: usize, least: usize) -> Vec<u32> {
    let mut bounds = [&[0], firsts, &[nodes]].concat();
    while bounds.len() <= least {
        let size = |&tier: &usize| bounds[tier + 1] - bounds[tier];
        let largest = (0..bounds.len() - 1).max_by_key(size).unwrap_or(0);
        bounds.insert(largest + 1, bounds[largest].midpoint(bounds[largest + 1]));
    }
    let tiers = bounds.windows(2).zip(0..);
    tiers.flat_map(|(ends, tier)| std::iter::repeat_n(tier, ends[1] - ends[0])).collect()
}

impl Search<'_> {
    /// The same search from its start, which reports no further progress.
    fn anew(&self) -> Self {
        let fresh = Self::new(self.watch.part(1.0, 1.0), self.evidence, self.seed);
        Self { is_hurried: self.is_hurried, ..fresh }
    }

    /// A new search in which degrees count twice, and no weight is learned.
    pub fn by_degrees(&self) -> Self {
        let mut weights = self.evidence.first_weights();
        for (weight, term) in weights.iter_mut().zip(&self.evidence.terms) {
            if term.kind() == EvidenceKind::Degrees {
                *weight = TIER_WEIGHT;
            }
        }
        Self { weights, is_tiered: true, ..self.anew() }
    }

    /// Whether to turn from what was `found` to the tiers.
    fn is_left_with_tiers(&self, found: &Partition) -> bool {
        let Evidence { tiers, kinds, mixed_kinds, .. } = self.evidence;
        let has_kinds = kinds.is_some() || mixed_kinds.is_some();
        !tiers.is_empty() && !has_kinds && found.score(&self.weights) < CHANCE
    }

    fn climbed_from_tiers(&self, least: usize, most: usize) -> Result<Partition, FitError> {
        let (firsts, nodes) = (&self.evidence.tiers, self.evidence.node_count());
        let groups = (firsts.len() + 1).clamp(least, self.effort(most).groups);
        self.climbed(&labels(firsts, nodes, least), &(least..=most), groups)
    }

    /// Whether fewer than so many `roles` are real. Too many can cost all that those have earned.
    fn finds_fewer(&self, roles: usize) -> Result<bool, FitError> {
        Ok(roles > 2 && self.anew().chosen(roles - 1, LANDMARK_PRICE)?.0.roles() > 1)
    }

    /// [`Self::best`], or else the tiers.
    pub fn best_or_tiers(&mut self, roles: usize) -> Result<Partition, FitError> {
        let best = self.best(roles)?;
        if roles > 1 && self.is_left_with_tiers(&best) && !self.finds_fewer(roles)? {
            let search = self.by_degrees();
            let tiers = search.climbed_from_tiers(roles, roles)?;
            if tiers.score(&search.weights) > CHANCE {
                *self = search;
                return Ok(tiers);
            }
        }
        Ok(best)
    }

    /// [`Self::chosen`], or else the tiers.
    pub fn chosen_or_tiers(
        &mut self,
        most: usize,
        price: f64,
    ) -> Result<(Partition, Selection), FitError> {
        let chosen = self.chosen(most, price)?;
        if most > 1 && self.is_left_with_tiers(&chosen.0) {
            let search = self.by_degrees();
            // One more tells whether the ceiling binds.
            let finest = search.climbed_from_tiers(1, MAX_LANDMARKS.min(most + 1))?;
            let tiers = search.chosen_below(finest, most, price)?;
            if tiers.0.roles() > 1 {
                *self = search;
                return Ok(tiers);
            }
        }
        Ok(chosen)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_largest_tier_is_halved_until_there_are_enough() {
        assert_eq!(labels(&[2], 8, 1), [0, 0, 1, 1, 1, 1, 1, 1]);
        assert_eq!(labels(&[2], 8, 3), [0, 0, 1, 1, 1, 2, 2, 2]);
        assert_eq!(labels(&[1], 2, 4).len(), 2);
    }
}
