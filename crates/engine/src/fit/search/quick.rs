//! Searches with time for one climb. An atlas makes thousands of them, and a fit one for each landmark.

use super::climb::grouped;
use super::effort::Effort;
use super::starts::mixes;
use super::views::{Embedder, View};
use super::{Partition, RoleCount, Search, louvain};
use crate::fit::FitError;
use crate::fit::parallel::try_each;
use crate::model::EvidenceKind;

impl Search<'_> {
    /// A hurried search that climbs once if links are all the evidence. It suits an atlas, where what
    /// another start would have found comes a level further down. Other evidence needs starts of
    /// its own, since links that are noise would hide it.
    pub fn quick(self) -> Self {
        let mut kinds = self.evidence.terms.iter().map(|term| term.kind());
        let is_quick =
            kinds.all(|kind| matches!(kind, EvidenceKind::Links | EvidenceKind::Degrees));
        Self { is_quick, ..self.hurried() }
    }

    fn views_for(&self, dimensions: usize) -> Result<Vec<View>, FitError> {
        let rounds = self.effort(dimensions).spectral_rounds;
        Embedder { watch: self.watch, dimensions, rounds, seed: self.seed }.views(self.evidence)
    }

    /// Climbs from the clusters of all the views or from communities, whichever scores better
    /// after a sweep. `None` if there are neither.
    pub(super) fn one_climb(&self, roles: &RoleCount) -> Result<Option<Partition>, FitError> {
        let (most, views) = (*roles.end(), self.views_for(*roles.end())?);
        let groups = self.effort(most).groups.min(2 * most);
        let (clusters, communities) = rayon::join(
            || mixes(&views).first().map(|mix| self.clusters(mix, 0, roles, groups)),
            || self.evidence.neighbors().map(|links| louvain::communities(self.watch, links)),
        );
        let starts = clusters.into_iter().chain(communities.transpose()?).collect();
        let mut swept = try_each(starts, |labels: Vec<u32>| {
            self.polished(grouped(self.evidence, &labels, *roles.start(), groups), None, 1)
        })?;
        if swept.is_empty() {
            return Ok(None);
        }
        let Partition { posteriors, counts, .. } = self.take_best(&mut swept);
        self.climbed_on((posteriors, Some(counts)), 1, roles).map(Some)
    }

    /// What a division in two gains, from the clusters of all the views.
    pub fn halving_gain(&self) -> Result<f64, FitError> {
        let (Effort { sweeps, .. }, views) = (self.effort(2), self.views_for(2)?);
        let Some(mix) = mixes(&views).into_iter().next() else { return Ok(0.0) };
        let halves = self.clustered(&mix, 0, &(2..=2), 2)?;
        Ok(if halves.score(&self.weights) > 0.0 {
            halves
        } else {
            self.repolished(halves, sweeps)?
        }
        .score(&self.weights))
    }
}
