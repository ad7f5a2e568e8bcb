//! The search for the best partition into K roles: many starts, each polished by the block model.

use rayon::prelude::*;

use super::blocks::{Evidence, Partition};
use super::effort::Effort;
use super::progress::Watch;
use super::seed::Views;
use super::{FitError, Stage};
use crate::model::MAX_LANDMARKS;

pub struct Search<'a> {
    pub watch: Watch<'a>,
    pub evidence: &'a Evidence<'a>,
    pub effort: Effort,
    pub seed: u64,
}

impl Search<'_> {
    pub fn best(&self, roles: usize) -> Result<Partition, FitError> {
        self.watch.report(Stage::Embed, 0.0)?;
        let views = Views::new(self.watch, self.evidence, roles, self.effort, self.seed)?;
        self.watch.report(Stage::Cluster, 0.4)?;
        let starts = views.variety() + self.effort.extra_starts;
        let tried = (0..starts)
            .into_par_iter()
            .with_max_len(1)
            .map(|index| self.trial(&views, index, roles));
        // Keeping the earlier of two equals makes the choice associative, and so the same on any number of threads.
        let best = tried.try_reduce_with(|earlier, later| {
            Ok(if later.score > earlier.score { later } else { earlier })
        });
        drop(views);
        self.watch.report(Stage::Cluster, 0.8)?;
        best.expect("at least one start")?.polish(
            self.watch,
            self.evidence,
            self.effort.final_sweeps(),
        )
    }

    /// Every other extra start cuts too finely and then merges, which finds roles of unequal size.
    fn trial(&self, views: &Views, index: usize, roles: usize) -> Result<Partition, FitError> {
        let finer = index >= views.variety() && index % 2 == 1 && self.evidence.outside.is_none();
        let groups = if finer { (2 * roles).min(MAX_LANDMARKS) } else { roles };
        let mut start = views.start(index, groups, self.effort.kmeans_tries(), self.seed);
        if groups > roles {
            start = self.polished(start, 5)?.merged(self.watch, self.evidence, roles)?;
        }
        self.polished(start, self.effort.trial_sweeps())
    }

    pub fn polished(
        &self,
        start: crate::model::Rows,
        sweeps: usize,
    ) -> Result<Partition, FitError> {
        Partition::new(self.watch, self.evidence, start)?.polish(self.watch, self.evidence, sweeps)
    }
}
