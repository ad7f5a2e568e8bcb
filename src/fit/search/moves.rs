//! The moves that change many nodes at once: splitting roles, and merging them again.

use std::cmp::Reverse;

use foldhash::HashMap;

use super::effort::room_for;
use super::starts::mixes;
use super::{Merger, Partition, RoleCount, Search, merged};
use crate::fit::evidence::Evidence;
use crate::fit::parallel::try_each;
use crate::fit::{FitError, Stage};
use crate::model::Rows;

/// The weights are learned again before each of so many rounds, and then stand, so that the score only rises.
const LEARNING_ROUNDS: usize = 3;

/// Posteriors that put the largest groups, at most `most`, each in a role of its own. Kinds of node
/// are kept apart. The nodes of the other groups get no role, and take one in the first sweep.
fn grouped(evidence: &Evidence, labels: &[u32], least: usize, most: usize) -> Rows {
    let kind = |node: usize| evidence.kinds.as_ref().map_or(0, |kinds| kinds.of[node]);
    let mut sizes = HashMap::<(u32, u8), usize>::default();
    for (node, &label) in labels.iter().enumerate() {
        *sizes.entry((label, kind(node))).or_default() += 1;
    }
    let mut ranked: Vec<_> =
        sizes.into_iter().map(|(group, size)| (Reverse(size), group)).collect();
    ranked.sort_unstable();
    // Each kind needs a role, however small it is, so its largest group goes first.
    let mut seen = 0_u64;
    let (mut kept, rest): (Vec<_>, Vec<_>) =
        ranked.into_iter().map(|group| group.1).partition(|&(_, kind)| {
            let is_first = seen >> kind & 1 == 0;
            seen |= 1 << kind;
            is_first
        });
    kept.extend(rest.into_iter().take(most.saturating_sub(kept.len())));
    let roles: HashMap<(u32, u8), usize> = kept.into_iter().zip(0..).collect();
    let mut posteriors = Rows::zeros(labels.len(), roles.len().max(least));
    for (node, &label) in labels.iter().enumerate() {
        if let Some(&role) = roles.get(&(label, kind(node))) {
            posteriors.row_mut(node)[role] = 1.0;
        }
    }
    posteriors
}

impl Search<'_> {
    /// Sweeps the largest `groups` of some labels, merges them down to `roles`, and sweeps again.
    pub(super) fn climbed(
        &self,
        labels: &[u32],
        roles: &RoleCount,
        groups: usize,
    ) -> Result<Partition, FitError> {
        let (least, most, sweeps) =
            (*roles.start(), *roles.end(), self.effort(*roles.end()).sweeps);
        let start = grouped(self.evidence, labels, least, groups);
        if start.width() == least {
            return self.polished(start, None, sweeps);
        }
        let fine = self.polished(start, None, sweeps / 2)?;
        let mut merger = Merger::new(self.watch, self.evidence, &self.weights, &fine)?;
        let mut merges = Vec::new();
        while merger.roles() > least {
            let merge = merger.merge()?;
            if merger.roles() < most && merge.loss > 0.0 {
                break;
            }
            merges.push(merge);
        }
        if merges.is_empty() {
            return self.repolished(fine, sweeps / 2);
        }
        self.polished(merged(&fine.posteriors, &merges), None, sweeps)
    }

    /// Splits the roles of one partition by those of another, and merges back.
    fn crossed(
        &self,
        own: &[u8],
        other: &Partition,
        roles: &RoleCount,
    ) -> Result<Partition, FitError> {
        let both = own
            .iter()
            .zip(other.labels())
            .map(|(&own, other)| u32::from(own) << 8 | u32::from(other));
        self.climbed(&both.collect::<Vec<_>>(), roles, room_for(2 * roles.end()))
    }

    /// Crosses the best of a pool with the others, and then with fresh starts. There are two tries a
    /// round, on any number of threads.
    pub(super) fn bred(
        &mut self,
        mut pool: Vec<Partition>,
        roles: &RoleCount,
    ) -> Result<Partition, FitError> {
        let (effort, mut best) = (self.effort(*roles.end()), self.take_best(&mut pool));
        for round in 0..=effort.rounds {
            self.watch
                .report(Stage::Cluster, 0.5 + 0.5 * round as f64 / (effort.rounds + 1) as f64)?;
            if (1..LEARNING_ROUNDS).contains(&round) {
                self.learn_weights(&best);
            }
            let (own, mixes) = (best.labels(), mixes(&self.views));
            let rival = |slot| (slot, (!pool.is_empty()).then(|| self.take_best(&mut pool)));
            let rivals = (0..1 + usize::from(effort.rounds > 0)).map(rival).collect();
            let tried =
                try_each(rivals, |(slot, rival): (usize, Option<Partition>)| match rival {
                    Some(rival) => Ok(vec![self.crossed(&own, &rival, roles)?]),
                    None if mixes.is_empty() || effort.rounds == 0 => Ok(Vec::new()),
                    None => {
                        let (stream, groups) =
                            (mixes.len() + 2 * round + slot, [*roles.end(), effort.groups][slot]);
                        let fresh =
                            self.clustered(&mixes[round % mixes.len()], stream, roles, groups)?;
                        Ok(vec![self.crossed(&own, &fresh, roles)?, fresh])
                    }
                })?;
            best = self.take_best(&mut tried.into_iter().flatten().chain([best]).collect());
        }
        self.repolished(best, 3 * effort.sweeps)
    }
}
