//! Roles that differ in their numbers of links alone.
//!
//! Ranges of degree earn only what it costs to say who is in which, so a long tail makes no roles.
//! Gaps in the degrees show that there are tiers, and then degrees count twice. But many networks
//! have hubs or leaves beside their real roles, so that holds only where nothing else was found.

use super::choose::beyond;
use super::{CHANCE, LANDMARK_PRICE, Partition, RoleCount, Search};
use crate::fit::FitError;
use crate::model::{EvidenceKind, Selection};

const TIER_WEIGHT: f64 = 2.0;
/// Given roles are tiers if degrees repay this part of their cost. Nodes may have changed tier since.
const LEAST_REPAID: f64 = 0.25;

impl Search<'_> {
    /// The same search from its start, which reports no further progress.
    fn anew(&self) -> Self {
        let fresh = Self::new(self.watch.part(1.0, 1.0), self.evidence, self.seed);
        Self { is_hurried: self.is_hurried, ..fresh }
    }

    fn degree_term(&self) -> Option<usize> {
        self.evidence.terms.iter().position(|term| term.kind() == EvidenceKind::Degrees)
    }

    pub fn is_tiered(&self) -> bool {
        self.degree_term().is_some_and(|term| EvidenceKind::Degrees.makes_tiers(self.weights[term]))
    }

    /// From now on degrees count twice.
    pub fn favor_tiers(&mut self) {
        self.degree_term().into_iter().for_each(|term| self.weights[term] = TIER_WEIGHT);
    }

    /// Each node's tier, if there are any and what was `found` is no better than one role.
    fn tiers_left(&self, found: &Partition) -> Option<Vec<u32>> {
        (!self.evidence.has_kinds() && found.score(&self.weights) < CHANCE)
            .then(|| self.evidence.tiers())?
    }

    /// Learns the weights from roles that this search was given, which may be tiers.
    pub fn adopt(&mut self, roles: &Partition) {
        self.learn_weights(roles);
        let repaid = self.degree_term().map_or(0.0, |term| roles.parts[term]);
        if repaid > LEAST_REPAID * roles.cost && self.tiers_left(roles).is_some() {
            self.favor_tiers();
        }
    }

    /// A new search that favours tiers, and its climb from them. Roles beyond the tiers stay empty.
    fn tiered(&self, tiers: &[u32], roles: RoleCount) -> Result<(Self, Partition), FitError> {
        let mut search = self.anew();
        search.favor_tiers();
        let climbed = search.climbed(tiers, &roles, search.effort(*roles.end()).groups)?;
        Ok((search, climbed))
    }

    /// Whether fewer than so many `roles` are real. Too many can cost all that those have earned.
    fn finds_fewer(&self, roles: usize) -> Result<bool, FitError> {
        Ok(roles > 2 && self.anew().chosen(roles - 1, LANDMARK_PRICE)?.0.roles() > 1)
    }

    /// [`Self::best`], or else the tiers.
    pub fn best_or_tiers(&mut self, roles: usize) -> Result<Partition, FitError> {
        let best = self.best(roles)?;
        if let Some(tiers) = self.tiers_left(&best).filter(|_| roles > 1)
            && !self.finds_fewer(roles)?
        {
            let (search, climbed) = self.tiered(&tiers, roles..=roles)?;
            if climbed.score(&search.weights) > CHANCE {
                *self = search;
                return Ok(climbed);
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
        if let Some(tiers) = self.tiers_left(&chosen.0).filter(|_| most > 1) {
            let (search, finest) = self.tiered(&tiers, 1..=beyond(most))?;
            let tiered = search.chosen_below(finest, most, price)?;
            if tiered.0.roles() > 1 {
                *self = search;
                return Ok(tiered);
            }
        }
        Ok(chosen)
    }
}
