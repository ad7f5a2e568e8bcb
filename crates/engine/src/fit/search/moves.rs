//! The moves that change many nodes at once: splitting roles, and merging them again.

use super::effort::room_for;
use super::starts::mixes;
use super::{Partition, RoleCount, Search};
use crate::fit::evidence::Regions;
use crate::fit::parallel::try_each;
use crate::fit::{FitError, Stage};

impl Search<'_> {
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
    pub(super) fn recombined(
        &mut self,
        mut pool: Vec<Partition>,
        roles: &RoleCount,
    ) -> Result<Partition, FitError> {
        let (effort, mut best) = (self.effort(*roles.end()), self.take_best(&mut pool));
        pool.iter().for_each(|rival| self.rivals.note(rival));
        // With no time to spare, a cross is worth its sweeps only among more kinds of start than the links' two.
        let rounds = effort.rounds + usize::from(effort.rounds > 0 || pool.len() > 1);
        for round in 0..rounds {
            self.watch.report(Stage::Cluster, 0.5 + 0.5 * round as f64 / rounds as f64)?;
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
            let mut tried: Vec<_> = tried.into_iter().flatten().chain([best]).collect();
            best = self.take_best(&mut tried);
            tried.iter().for_each(|rival| self.rivals.note(rival));
        }
        // Where the number of roles is still open, the partition is not the last.
        if roles.start() < roles.end() {
            return Ok(best);
        }
        if effort.rounds > 0 {
            let other = self.halved(&best, roles)?;
            best = self.take_best(&mut vec![other, best]);
        }
        self.learn_weights(&best);
        self.repolished(best, (effort.sweeps - 2) * 3)
    }
}
