//! First guesses at the roles, from which the search climbs.

use super::climb::grouped;
use super::counts::estimate;
use super::views::{Embedder, View};
use super::{Partition, RoleCount, Search, kmeans, louvain};
use crate::fit::parallel::{run_each, try_each};
use crate::fit::{FitError, random};
use crate::model::Rows;

/// The mixes of views to cluster: all together, and then each alone.
pub fn mixes(views: &[View]) -> Vec<Vec<&Rows>> {
    let mut mixes: Vec<Vec<&Rows>> = views.iter().map(|view| vec![&view.rows]).collect();
    // A smoothed view stands for the plain one that follows it.
    let is_covered = |index: usize| index > 0 && views[index - 1].is_smoothed;
    let all: Vec<&Rows> = (0..views.len())
        .filter(|&index| !is_covered(index))
        .map(|index| &views[index].rows)
        .collect();
    if all.len() > 1 {
        mixes.insert(0, all);
    }
    mixes
}

impl Search<'_> {
    pub(super) fn clusters(
        &self,
        mix: &[&Rows],
        stream: usize,
        roles: &RoleCount,
        groups: usize,
    ) -> Vec<u32> {
        // A group of one node has nothing to say of itself.
        let nodes = self.evidence.node_count();
        let groups = groups.min(nodes.div_ceil(2).max(*roles.start()));
        kmeans::cluster(mix, groups.min(nodes), &mut random(self.seed, stream as u64))
    }

    pub(super) fn clustered(
        &self,
        mix: &[&Rows],
        stream: usize,
        roles: &RoleCount,
        groups: usize,
    ) -> Result<Partition, FitError> {
        self.climbed(&self.clusters(mix, stream, roles, groups), roles, groups)
    }

    /// Climbs from the clusters of all the views together, and from those of the single views that
    /// score best as they stand. The views come back if there may be time for more starts.
    fn by_views(
        &self,
        mut views: Vec<View>,
        roles: &RoleCount,
    ) -> Result<(Vec<Partition>, Vec<View>), FitError> {
        let effort = self.effort(*roles.end());
        let groups = effort.groups.min(2 * roles.end());
        let cluster =
            |(stream, mix): (usize, Vec<&Rows>)| self.clusters(&mix, stream, roles, groups);
        let mut starts = run_each(mixes(&views).into_iter().enumerate().collect(), cluster);
        if self.effort(1).rounds == 0 {
            views.clear();
        }
        let singles = 1 + effort.rounds;
        if starts.len() > 1 + singles {
            let mut scored = try_each(starts.split_off(1), |labels| {
                let start = grouped(self.evidence, &labels, 1, groups);
                let counts = estimate(self.watch, self.evidence, (&start).into())?;
                Ok((Partition::scored(self.evidence, start, counts).score(&self.weights), labels))
            })?;
            scored.sort_by(|a, b| b.0.total_cmp(&a.0));
            starts.extend(scored.into_iter().take(singles).map(|start| start.1));
        }
        Ok((try_each(starts, |labels| self.climbed(&labels, roles, groups))?, views))
    }

    /// One start of each kind: communities, and clusters of each mix of the views.
    pub(super) fn first_starts(&mut self, roles: &RoleCount) -> Result<Vec<Partition>, FitError> {
        let (most, nodes, effort) =
            (*roles.end(), self.evidence.node_count(), self.effort(*roles.end()));
        let by_communities = || {
            let is_large = effort.rounds == 0 && !self.is_hurried;
            let links = self.evidence.neighbors();
            let Some(links) = links.filter(|links| !is_large || louvain::can_shrink(links)) else {
                return Ok(None);
            };
            self.climbed(&louvain::communities(self.watch, links)?, roles, effort.groups).map(Some)
        };
        let by_views = || {
            let embedder = Embedder {
                watch: self.watch,
                dimensions: most,
                rounds: effort.spectral_rounds,
                seed: self.seed,
            };
            self.by_views(embedder.views(self.evidence)?, roles)
        };
        let (communities, clusters) = rayon::join(by_communities, by_views);
        let mut pool;
        (pool, self.views) = clusters?;
        pool.extend(communities?);
        if pool.is_empty() {
            // Degrees alone are left, and the nodes are in their order.
            let slices: Vec<u32> = (0..nodes).map(|node| (node * most / nodes) as u32).collect();
            pool.push(self.climbed(&slices, roles, most)?);
        }
        Ok(pool)
    }
}
