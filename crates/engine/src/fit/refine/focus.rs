//! Measuring only what an ascent can change. The few roles that a zoom moves are played by a few of
//! the nodes, and the other nodes' links and cells add a constant to the likelihood.

use super::{Measures, Refinement, State};
use crate::fit::FitError;
use crate::fit::linear::column_sums;
use crate::fit::parallel::{CHUNK, sum_chunks};
use crate::model::attribute_terms::Wanted;
use crate::model::link_terms::{self, LinkSums, LinksAround};
use crate::model::simd::Bits;

pub struct Focus {
    links: LinksAround,
    /// What the rest adds to ℓ_E and to ℓ_A.
    rest: [f64; 2],
}

impl Focus {
    /// For the `free` roles, at a `state` whose ℓ_E is `known`. Its measures come too.
    pub fn new(
        refinement: &Refinement<'_>,
        state: &State,
        free: u64,
        known: f64,
    ) -> Result<(Self, Measures), FitError> {
        let plays = |node: usize| {
            Bits(free).fold(false, |plays, role| plays | (state.x.row(node)[role] > 0.0))
        };
        let is_among: Vec<bool> = (0..state.x.len()).map(plays).collect();
        let others: Vec<usize> = (0..is_among.len()).filter(|&node| !is_among[node]).collect();
        let cells =
            refinement.sum_cells(state, others.len(), |at| others[at], Wanted::Likelihood)?;
        let links = LinksAround::new(refinement.graph, refinement.params.links, &is_among);
        let mut focus = Self { links, rest: [0.0, cells.log_likelihood] };
        let mut measures = focus.measure(refinement, state, Wanted::Both)?;
        let whole = known - link_terms::constant(refinement.graph, refinement.params.links);
        focus.rest[0] = whole - measures.link_log_likelihood;
        measures.link_log_likelihood = whole;
        Ok((focus, measures))
    }

    fn measure_links(
        &self,
        refinement: &Refinement<'_>,
        state: &State,
        wanted: Wanted,
    ) -> Result<(LinkSums, f64), FitError> {
        let (watch, terms) = (refinement.watch, refinement.terms(state));
        let part = |rows| terms.sums_around(&self.links, rows, wanted);
        let sums = sum_chunks(watch, self.links.nodes.len(), CHUNK, part, LinkSums::add)?
            .with_totals(column_sums(watch, &state.x)?);
        let log_likelihood = terms.log_likelihood(&sums) + self.rest[0];
        Ok((sums, log_likelihood))
    }

    /// The gradients are right for the free roles alone.
    pub fn measure(
        &self,
        refinement: &Refinement<'_>,
        state: &State,
        wanted: Wanted,
    ) -> Result<Measures, FitError> {
        let nodes = &self.links.nodes;
        let (links, attributes) = rayon::join(
            || self.measure_links(refinement, state, wanted),
            || refinement.sum_cells(state, nodes.len(), |at| nodes[at] as usize, wanted),
        );
        let ((links, link_log_likelihood), mut attributes) = (links?, attributes?);
        attributes.log_likelihood += self.rest[1];
        Ok(Measures { links, link_log_likelihood, attributes })
    }
}
