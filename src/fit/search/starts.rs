//! First guesses at the roles, from which the search climbs.

use super::views::{Embedder, View};
use super::{Partition, RoleCount, Search, kmeans, louvain};
use crate::fit::parallel::try_each;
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
    pub(super) fn clustered(
        &self,
        mix: &[&Rows],
        stream: usize,
        roles: &RoleCount,
        groups: usize,
    ) -> Result<Partition, FitError> {
        // A group of one node has nothing to say of itself.
        let nodes = self.evidence.node_count();
        let groups = groups.min(nodes.div_ceil(2).max(*roles.start()));
        let labels = kmeans::cluster(mix, groups.min(nodes), &mut random(self.seed, stream as u64));
        self.climbed(&labels, roles, groups)
    }

    /// One start of each kind: communities, and clusters of each mix of the views.
    pub(super) fn first_starts(&mut self, roles: &RoleCount) -> Result<Vec<Partition>, FitError> {
        let (most, nodes, effort) =
            (*roles.end(), self.evidence.node_count(), self.effort(*roles.end()));
        let by_communities = || {
            let climb = |links| {
                self.climbed(&louvain::communities(self.watch, links)?, roles, effort.groups)
            };
            self.evidence.neighbors().map(climb).transpose()
        };
        let by_views = || {
            let embedder = Embedder {
                watch: self.watch,
                dimensions: most,
                rounds: effort.spectral_rounds,
                seed: self.seed,
            };
            let views = embedder.views(self.evidence)?;
            let start = |(stream, mix): (usize, Vec<&Rows>)| {
                self.clustered(&mix, stream, roles, effort.groups.min(2 * most))
            };
            Ok::<_, FitError>((
                try_each(mixes(&views).into_iter().enumerate().collect(), start)?,
                views,
            ))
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
