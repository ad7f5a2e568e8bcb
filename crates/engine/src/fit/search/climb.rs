//! The one step of the search: from more groups than there are to be roles, sweep and merge down.

use std::cmp::Reverse;

use super::counts::Counts;
use super::merge::{Merger, merging};
use super::sweep::{Settled, settle};
use super::{Partition, RoleCount, Search};
use crate::fit::FitError;
use crate::fit::evidence::Evidence;
use crate::fit::linear::multiply_in_place;
use crate::model::Rows;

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
        self.climbed_on((grouped(self.evidence, labels, *roles.start(), groups), None), 0, roles)
    }

    /// The same from posteriors that have had some sweeps `done`, with their counts if those are known.
    pub(super) fn climbed_on(
        &self,
        start: (Rows, Option<Counts>),
        done: usize,
        roles: &RoleCount,
    ) -> Result<Partition, FitError> {
        let (least, most, sweeps) =
            (*roles.start(), *roles.end(), self.effort(*roles.end()).sweeps);
        let (watch, evidence, weights) = (self.watch, self.evidence, self.weights.as_slice());
        if start.0.width() == least {
            return Partition::settled(watch, evidence, weights, start, None, sweeps - done);
        }
        let Settled { mut posteriors, counts, .. } =
            settle(watch, evidence, weights, start, None, sweeps / 2 - done)?;
        let (mut merger, mut merges) =
            (Merger::of_counts(watch, evidence, weights, counts)?, Vec::new());
        while merger.roles() > least {
            let merge = merger.cheapest()?;
            if merger.roles() <= most && merge.loss > 0.0 {
                break;
            }
            merger.apply(merge);
            merges.push(merge);
        }
        let merging = merging(posteriors.width(), &merges);
        multiply_in_place(&mut posteriors, &merging, &[]);
        let start = (posteriors, Some(merger.into_counts()));
        // While the number of roles is open, the climb that wins has many sweeps ahead of it.
        let is_brief = least < most && !self.is_hurried && self.effort(most).rounds == 0;
        Partition::settled(
            watch,
            evidence,
            weights,
            start,
            None,
            sweeps / 2 - usize::from(is_brief),
        )
    }
}
