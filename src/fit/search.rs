//! The search for the best partition into K roles: many starts, each polished by the block model.

use ndarray::Array2;

use super::blocks::{Evidence, Partition};
use super::effort::Effort;
use super::linear::{cross, multiply};
use super::parallel::run_each;
use super::progress::Watch;
use super::seed::Views;
use super::{FitError, Stage};
use crate::model::{MAX_LANDMARKS, Rows};

#[derive(Clone, Copy)]
pub struct Search<'a> {
    pub watch: Watch<'a>,
    pub evidence: &'a Evidence<'a>,
    pub effort: Effort,
    pub seed: u64,
}

/// Pairs the rows and columns of `overlap` greedily, as a permutation matrix.
fn matching(overlap: &Array2<f64>) -> Array2<f64> {
    let mut pairs: Vec<_> = overlap.indexed_iter().collect();
    pairs.sort_by(|a, b| b.1.total_cmp(a.1));
    let (mut matching, mut rows, mut columns) = (Array2::zeros(overlap.dim()), 0_u64, 0_u64);
    for ((row, column), _) in pairs {
        if (rows >> row | columns >> column) & 1 == 0 {
            matching[[row, column]] = 1.0;
            (rows, columns) = (rows | 1 << row, columns | 1 << column);
        }
    }
    matching
}

impl Search<'_> {
    pub fn best(&self, roles: usize) -> Result<Partition, FitError> {
        if roles == 1 {
            return self.polished(Rows::from_fn(self.evidence.node_count(), 1, |_, _| 1.0), 0);
        }
        self.watch.report(Stage::Embed, 0.0)?;
        self.best_from(
            &Views::new(self.watch, self.evidence, roles, self.effort, self.seed)?,
            roles,
        )
    }

    pub fn best_from(&self, views: &Views, roles: usize) -> Result<Partition, FitError> {
        self.watch.report(Stage::Cluster, 0.4)?;
        let starts = (0..views.variety() + self.effort.extra_starts).collect();
        let trial = |index| {
            self.trial(views, index, roles).map(|found| (found.merit(self.evidence), found))
        };
        let mut ranked = run_each(starts, trial).into_iter().collect::<Result<Vec<_>, _>>()?;
        self.watch.report(Stage::Cluster, 0.8)?;
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        ranked.truncate(ranked.len().div_ceil(2));
        let mut tried: Vec<Partition> = ranked.into_iter().map(|(_, found)| found).collect();
        let consensus = if tried.len() > 2 { Some(self.consensus(&tried)?) } else { None };
        let best =
            tried.swap_remove(0).polish(self.watch, self.evidence, self.effort.final_sweeps())?;
        let wins = |other: &Partition| other.merit(self.evidence) > best.merit(self.evidence);
        Ok(consensus.filter(wins).unwrap_or(best))
    }

    /// Some starts cut too finely and then merge, which finds roles of unequal size.
    pub fn trial(&self, views: &Views, index: usize, roles: usize) -> Result<Partition, FitError> {
        let (spare, fine_sweeps) = match self.effort.thorough {
            // A merge knows nothing of the links that leave a zoomed landmark.
            _ if self.evidence.outside.is_some() => (0, 0),
            true if index >= views.variety() && index % 2 == 1 => (roles, 5),
            false if index == 0 => (roles.div_ceil(4), 1),
            _ => (0, 0),
        };
        let groups = (roles + spare).min(MAX_LANDMARKS);
        let mut start = views.start(index, groups, self.effort.kmeans_tries(), self.seed);
        if groups > roles {
            start = self.polished(start, fine_sweeps)?.merged(self.watch, self.evidence, roles)?;
        }
        self.polished(start, self.effort.trial_sweeps())
    }

    /// One more start: the mean of good partitions, matched to the first. Their mistakes differ, and so cancel.
    fn consensus(&self, partitions: &[Partition]) -> Result<Partition, FitError> {
        let vote = |partition: &Partition| {
            Ok(matching(&cross(
                self.watch,
                &partition.posteriors,
                None,
                &partitions[0].posteriors,
            )?) / partitions.len() as f64)
        };
        let votes = partitions.iter().map(vote).collect::<Result<Vec<_>, FitError>>()?;
        let mean = multiply(
            &partitions
                .iter()
                .map(|partition| &partition.posteriors)
                .zip(&votes)
                .collect::<Vec<_>>(),
        );
        self.polished(mean, self.effort.final_sweeps())
    }

    pub fn polished(&self, start: Rows, sweeps: usize) -> Result<Partition, FitError> {
        let partition = Partition::new(self.watch, self.evidence, start)?.polish(
            self.watch,
            self.evidence,
            sweeps,
        )?;
        if self.effort.thorough {
            partition.recounted(self.watch, self.evidence)
        } else {
            Ok(partition)
        }
    }
}
