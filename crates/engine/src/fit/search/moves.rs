//! The moves that change many nodes at once: splitting roles, and merging them again.

use std::cmp::Reverse;

use super::effort::room_for;
use super::starts::mixes;
use super::sweep::settle;
use super::{Merger, Partition, RoleCount, Search, merged};
use crate::fit::evidence::{Evidence, Regions};
use crate::fit::parallel::try_each;
use crate::fit::{FitError, Stage};
use crate::model::Rows;

/// The weights are learned again before each of so many rounds, and then stand, so that the score only rises.
const LEARNING_ROUNDS: usize = 3;
const MOST_HALVINGS: usize = 2;

/// Posteriors that put the largest groups, at most `most`, each in a role of its own. Kinds of node
/// are kept apart. The nodes of the other groups get no role, and take one in the first sweep.
pub fn grouped(evidence: &Evidence, labels: &[u32], least: usize, most: usize) -> Rows {
    let kind = |node: usize| evidence.kinds.as_ref().map_or(0, |kinds| kinds.of[node]);
    let kinds = evidence.kinds.as_ref().map_or(1, |kinds| kinds.count);
    let group = |node: usize| labels[node] as usize * kinds + usize::from(kind(node));
    let mut sizes =
        vec![0_u32; (labels.iter().max().map_or(0, |&label| label as usize) + 1) * kinds];
    (0..labels.len()).for_each(|node| sizes[group(node)] += 1);
    let mut ranked: Vec<_> =
        sizes.iter().map(|&size| Reverse(size)).zip(0..).filter(|group| group.0.0 > 0).collect();
    ranked.sort_unstable();
    // Each kind needs a role, however small it is, so its largest group goes first.
    let mut seen = 0_u64;
    let (mut kept, rest): (Vec<usize>, Vec<usize>) =
        ranked.into_iter().map(|group| group.1).partition(|group| {
            let is_first = seen >> (group % kinds) & 1 == 0;
            seen |= 1 << (group % kinds);
            is_first
        });
    kept.extend(rest.into_iter().take(most.saturating_sub(kept.len())));
    let mut roles = vec![None; sizes.len()];
    kept.iter().zip(0_u8..).for_each(|(&group, role)| roles[group] = Some(role));
    let mut posteriors = Rows::zeros(labels.len(), kept.len().max(least));
    for node in 0..labels.len() {
        if let Some(role) = roles[group(node)] {
            posteriors.row_mut(node)[usize::from(role)] = 1.0;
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
        let (watch, evidence, weights) = (self.watch, self.evidence, self.weights.as_slice());
        let mut start = (start, None);
        loop {
            let (fine, counts) = settle(watch, evidence, weights, start, None, sweeps / 2)?;
            let (mut merger, mut merges) =
                (Merger::of_counts(watch, evidence, weights, &fine, counts)?, Vec::new());
            // A merge is judged with every node held, which misleads once most groups have gone.
            let halfway = if fine.width() > 2 * most { fine.width().div_ceil(2) } else { least };
            while merger.roles() > halfway {
                let merge = merger.cheapest()?;
                if merger.roles() <= most && merge.loss > 0.0 {
                    break;
                }
                merger.apply(merge);
                merges.push(merge);
            }
            start = (merged(&fine, &merges), Some(merger.into_counts()));
            if start.0.width() <= most {
                drop(fine);
                return Partition::settled(watch, evidence, weights, start, None, sweeps / 2);
            }
        }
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
            .map(|(&own, other)| u32::from(own) << 6 | u32::from(other));
        self.climbed(&both.collect::<Vec<_>>(), roles, room_for(2 * roles.end()))
    }

    /// Halves each role by its members' evidence alone, and merges back. A small role that is really
    /// two shows in no start, since the large roles take up the embeddings.
    fn halved(&self, partition: &Partition, roles: &RoleCount) -> Result<Partition, FitError> {
        let regions =
            Regions::new(partition.roles(), partition.labels().into_iter().map(u32::from));
        let divisible = (0..partition.roles()).filter(|&role| regions.members[role].len() > 1);
        let halves = try_each(divisible.collect(), |role| {
            let part = regions.evidence(self.evidence, role);
            let mut search = Search::new(self.watch.part(0.0, 0.0), &part, self.seed).hurried();
            Ok((role, search.best(2)?.labels()))
        })?;
        let mut labels: Vec<u32> = regions.places.iter().map(|place| 2 * place.0).collect();
        for (role, halves) in halves {
            for (&member, half) in regions.members[role].iter().zip(halves) {
                labels[member as usize] += u32::from(half);
            }
        }
        self.climbed(&labels, roles, room_for(2 * roles.end()))
    }

    /// Crosses the best of a pool with the others, and then with fresh starts. There are two tries a
    /// round, on any number of threads.
    pub(super) fn bred(
        &mut self,
        mut pool: Vec<Partition>,
        roles: &RoleCount,
    ) -> Result<Partition, FitError> {
        let (effort, mut best) = (self.effort(*roles.end()), self.take_best(&mut pool));
        // With no time to spare, a cross is worth its sweeps only among more kinds of start than the links' two.
        let rounds = effort.rounds + usize::from(effort.rounds > 0 || pool.len() > 1);
        for round in 0..rounds {
            self.watch.report(Stage::Cluster, 0.5 + 0.5 * round as f64 / rounds as f64)?;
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
        // Where the number of roles is still open, the partition is not the last.
        if roles.start() < roles.end() {
            return Ok(best);
        }
        for _ in 0..effort.rounds.min(MOST_HALVINGS) {
            let other = self.halved(&best, roles)?;
            if other.score(&self.weights) <= best.score(&self.weights) {
                break;
            }
            best = other;
        }
        self.learn_weights(&best);
        self.repolished(best, (effort.sweeps - 2) * 3)
    }
}
