//! Roles that are plain in the whole network though each node's is uncertain.
//!
//! Mean-field sweeps lose those, or grow sure of their own echo. So the search goes on by belief
//! propagation, from its best partition and from the clusters of the Bethe Hessian. A message costs
//! about ten times what a posterior does, and changes nothing where the roles are clear.

use netland_network::Adjacency;

use super::climb::grouped;
use super::effort::room_for;
use super::propagation::{MOST_SWEEPS, message_budget};
use super::{CHANCE, Partition, RoleCount, Search, Spectrum, unit_rows};
use crate::fit::FitError;

/// Roles are faint if their score is less than this part of the cost of saying who has which.
const FAINT: f64 = 0.5;

impl Search<'_> {
    /// The clusters of the Bethe Hessian's vectors, for as many roles as it shows and for one more,
    /// which may lie at the edge of the noise. There are none if it shows one role.
    fn bethe_starts(
        &self,
        links: &Adjacency,
        roles: &RoleCount,
    ) -> Result<Vec<Vec<u32>>, FitError> {
        let (least, most) = (*roles.start(), *roles.end());
        let (spectrum, shown) = Spectrum::of_bethe_hessian(
            self.watch,
            links,
            room_for(most + 1),
            MOST_SWEEPS,
            self.seed,
        )?;
        if shown <= 1 {
            return Ok(Vec::new());
        }
        let counts = shown.clamp(least, most)..=(shown + 1).clamp(least, most);
        let vectors = spectrum.eigenvectors(self.watch, *counts.end())?;
        let start =
            |groups| self.clusters(&[&unit_rows(vectors.leading(groups))], 0, roles, groups);
        Ok(counts.map(start).collect())
    }

    /// `best` as it is if its roles are clear, and otherwise the best that messages lead to.
    pub(super) fn sharpened(
        &mut self,
        best: Partition,
        roles: RoleCount,
    ) -> Result<Partition, FitError> {
        let (score, most) = (best.score(&self.weights), *roles.end());
        let is_faint = score < FAINT * best.cost + CHANCE;
        let links = self.evidence.neighbors().filter(|_| is_faint && most > 1 && !self.is_hurried);
        let Some(links) = links else { return Ok(best) };
        let count = links.neighbors.len() / 2;
        let has_room =
            |roles: usize| count * room_for(roles) * size_of::<f32>() <= message_budget(count);
        if !has_room(best.roles()) {
            return Ok(best);
        }
        let starts = self.bethe_starts(links, &roles)?;
        if starts.is_empty() && score < CHANCE {
            return Ok(best);
        }
        self.carriers = Some(links);
        let mut pool = vec![if score < CHANCE { best } else { self.repolished(best, 0)? }];
        for labels in starts {
            let start = grouped(self.evidence, &labels, *roles.start(), most);
            if has_room(start.width()) {
                pool.push(self.swept((start, None), 0)?);
            }
        }
        let best = self.take_best(&mut pool);
        // The scores of mean-field climbs are looser bounds, and cannot be set beside these.
        self.rivals = Default::default();
        pool.iter().for_each(|rival| self.rivals.note(rival));
        Ok(best)
    }
}
