//! Block ascent on the full objective.
//!
//! A sweep takes a step in R, one in W and b, and one in each `x_v`, and then fixes the scale of
//! each column of X. Sweeps stop when one gains less than a set part of the objective.
//!
//! Left to move together, X and R drift from groups of nodes towards factors of which every node has
//! some, and the landmarks grow less true while the objective rises. So unless `purity` is 0, X
//! settles against the roles that the search found, and then R and W settle against that X.

mod adjust;
mod focus;
mod gradient;
mod hold;
mod isolates;
mod newcomers;
mod newton;
mod node;
mod nodes;
mod objective;
mod pure;
mod roads;
mod role_totals;
mod state;
mod two_roles;
mod weights;
mod wide;

use focus::Focus;
pub use gradient::{HALVINGS, REPEATS};
pub use hold::hold;
pub use newcomers::newcomer_locations;
pub use newton::newton_step;
pub use node::{NodeProblem, NodeScratch, Side};
pub use nodes::StepRule;
pub use objective::Objective;
pub use role_totals::{RoleTotals, rescale};
pub use state::{Anchor, Hold, RIDGE, Scope, State};

use netland_network::{Attributes, Graph};

use super::parallel::{CHUNK, sum_chunks};
use super::progress::Watch;
use super::{FitError, Stage};
use crate::model::attribute_terms::{AttributeSums, AttributeTable, Wanted};
use crate::model::link_terms::{LinkSums, LinkTerms};
use crate::model::{FitParams, LinkModel, link_terms};

/// The most sweeps in which R and W catch up with X. They never get more than X had.
const CLOSING_SWEEPS: usize = 6;
/// The part of the objective that a sweep may lose to rescaling.
const SETBACK: f64 = 0.01;

/// The relative gain at which sweeps stop: for each unit of a sweep's work, and at most.
const TOLERANCE: f64 = 1.5e-8;
const LOOSEST: f64 = 3e-2;

/// How a sweep ended.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sweep {
    Gained,
    /// It gained too little to be worth another.
    Settled,
    /// It lost more than [`SETBACK`].
    Undone,
}

/// What is fitted, and how.
#[derive(Clone, Copy)]
pub struct Refinement<'a> {
    pub watch: Watch<'a>,
    pub graph: &'a Graph,
    pub attributes: &'a Attributes,
    pub params: &'a FitParams,
}

#[derive(Clone, Debug, Default)]
pub struct Outcome {
    pub link_log_likelihood: f64,
    pub attribute_log_likelihood: f64,
    pub trace: Vec<f64>,
    pub converged: bool,
    pub notes: Vec<String>,
}

impl Outcome {
    /// Brings the likelihoods up to date with a θ that has changed since the ascent.
    pub fn remeasure(
        &mut self,
        refinement: &Refinement<'_>,
        state: &State,
    ) -> Result<(), FitError> {
        let constant = link_terms::constant(refinement.graph, refinement.params.links);
        self.link_log_likelihood =
            refinement.measure_links(state, Wanted::Likelihood)?.1 + constant;
        self.attribute_log_likelihood =
            refinement.measure_attributes(state, 1, Wanted::Likelihood)?.log_likelihood;
        Ok(())
    }
}

/// The likelihoods at one θ, with their gradients in R, W and b.
pub struct Measures {
    pub links: LinkSums,
    pub link_log_likelihood: f64,
    pub attributes: AttributeSums,
}

impl Refinement<'_> {
    /// The same problem, reporting into a stretch of the progress.
    pub fn part(&self, from: f64, to: f64) -> Self {
        Self { watch: self.watch.part(from, to), ..*self }
    }

    /// Whether a node has a link that counts.
    #[inline(always)]
    pub fn is_linked(&self, node: usize) -> bool {
        let weighs =
            |rows: &netland_network::Adjacency| rows.span(node).any(|slot| rows.weight(slot) > 0.0);
        match self.params.links {
            LinkModel::Binary | LinkModel::Weights => self.graph.degree(node) > 0,
            LinkModel::Counts => self.graph.sides().any(weighs),
        }
    }

    fn terms<'a>(&'a self, state: &'a State) -> LinkTerms<'a> {
        LinkTerms {
            graph: self.graph,
            model: self.params.links,
            x: &state.x,
            r: &state.r,
            background: state.background,
        }
    }

    /// The sums over the links, and ℓ_E but for its constant.
    pub fn measure_links(
        &self,
        state: &State,
        wanted: Wanted,
    ) -> Result<(LinkSums, f64), FitError> {
        let terms = self.terms(state);
        let sums = sum_chunks(
            self.watch,
            state.x.len(),
            CHUNK,
            |nodes| terms.sums(nodes, wanted),
            LinkSums::add,
        )?;
        let log_likelihood = terms.log_likelihood(&sums);
        Ok((sums, log_likelihood))
    }

    /// The sums over the cells of every `step`th node. Among very many cells they are estimates.
    pub fn measure_attributes(
        &self,
        state: &State,
        step: usize,
        wanted: Wanted,
    ) -> Result<AttributeSums, FitError> {
        if step == 1 && wide::is_sampled(self.attributes, wanted) {
            let table = AttributeTable::new(&state.w, &state.b);
            return wide::sampled_sums(self, state, &table, wanted);
        }
        self.sum_cells(state, state.x.len().div_ceil(step), |index| index * step, wanted)
    }

    /// The sums over the cells of `count` nodes.
    fn sum_cells(
        &self,
        state: &State,
        count: usize,
        node: impl Fn(usize) -> usize + Sync,
        wanted: Wanted,
    ) -> Result<AttributeSums, FitError> {
        let table = AttributeTable::new(&state.w, &state.b);
        let size = if self.attributes.width() > 64 { CHUNK / 4 } else { CHUNK };
        let part = |chunk: std::ops::Range<usize>| {
            AttributeSums::new(&table, self.attributes, &state.x, chunk.map(&node), wanted)
        };
        sum_chunks(self.watch, count, size, part, AttributeSums::add)
    }

    pub fn measure(&self, state: &State, wanted: Wanted) -> Result<Measures, FitError> {
        let (links, attributes) = rayon::join(
            || self.measure_links(state, wanted),
            || self.measure_attributes(state, 1, wanted),
        );
        let (links, link_log_likelihood) = links?;
        Ok(Measures { links, link_log_likelihood, attributes: attributes? })
    }

    /// The objective, but for the constant of ℓ_E.
    pub fn objective(
        &self,
        state: &State,
        scope: &Scope<'_>,
        measures: &Measures,
        totals: &RoleTotals,
    ) -> f64 {
        let FitParams { alpha, alpha_x, alpha_r, purity, .. } = *self.params;
        let likelihood = (1.0 - alpha) * measures.link_log_likelihood
            + alpha * measures.attributes.log_likelihood;
        let sparsity = alpha_x * totals.x.iter().sum::<f64>() + alpha_r * state.r.sum();
        likelihood
            - state.ridge_penalty()
            - sparsity
            - purity * totals.impurity
            - scope.penalty(state)
    }

    /// Records the likelihoods that `measures` found.
    pub fn outcome(&self, measures: &Measures, trace: Vec<f64>, converged: bool) -> Outcome {
        let constant = link_terms::constant(self.graph, self.params.links);
        Outcome {
            link_log_likelihood: measures.link_log_likelihood + constant,
            attribute_log_likelihood: measures.attributes.log_likelihood,
            trace: trace
                .into_iter()
                .map(|objective| objective + (1.0 - self.params.alpha) * constant)
                .collect(),
            converged,
            notes: Vec::new(),
        }
    }

    /// The most sweeps, and the relative gain at which they stop. A small problem gets more of them.
    fn patience(&self, state: &State) -> (usize, f64) {
        let work = (2 * self.graph.link_count()
            + state.x.len() * (20 + self.attributes.width() / 2))
            * state.x.blocks();
        ((20_000_000 / work.max(1)).clamp(8, 300), (work as f64 * TOLERANCE).clamp(1e-5, LOOSEST))
    }

    /// Ascends from `state`, moving what `scope` allows.
    pub fn refine(&self, state: &mut State, scope: &Scope<'_>) -> Result<Outcome, FitError> {
        if wide::is_wide(self.attributes) {
            wide::refine(self, state, scope)
        } else {
            self.ascend(state, scope)
        }
    }

    fn ascend(&self, state: &mut State, scope: &Scope<'_>) -> Result<Outcome, FitError> {
        let (most_sweeps, tolerance) = self.patience(state);
        let mut totals = role_totals::rescale(self, state, scope)?;
        // X is not to be moved by weights that have not yet seen it.
        weights::fit(self, state, scope, 2, state.x.len().div_ceil(10_000))?;
        let (mut trace, together) = (Vec::new(), self.params.purity == 0.0);
        let known = scope.link_log_likelihood.filter(|_| !totals.has_detached);
        let (focus, mut measures) = match known {
            Some(known) => {
                Focus::new(self, state, scope.free, known).map(|it| (Some(it.0), it.1))?
            }
            None => (None, self.measure(state, Wanted::Both)?),
        };
        let measure = |state: &State, wanted: Wanted| match &focus {
            Some(focus) => focus.measure(self, state, wanted),
            None => self.measure(state, wanted),
        };
        trace.push(self.objective(state, scope, &measures, &totals));
        let mut sweep = |rates: bool, nodes: bool, wanted: Wanted| -> Result<Sweep, FitError> {
            self.watch.report(Stage::Refine, 1.0 - 0.7_f64.powi(trace.len() as i32 - 1))?;
            let before = together.then(|| state.clone());
            if rates {
                roads::step(self, state, scope, &measures.links);
                weights::step(self, state, scope, &measures.attributes, 1);
            }
            if nodes {
                self.move_nodes(state, scope, totals.x.clone(), StepRule::Newton)?;
            }
            hold(self, state, scope)?;
            totals = role_totals::rescale(self, state, scope)?;
            measures = measure(state, wanted)?;
            let objective = self.objective(state, scope, &measures, &totals);
            let gain = objective - trace[trace.len() - 1];
            // A role that links to nothing can gain a member and be rescaled wildly. The ascent ends before that.
            if let Some(before) = before.filter(|_| gain < -SETBACK * (objective - gain).abs()) {
                *state = before;
                measures = measure(state, wanted)?;
                return Ok(Sweep::Undone);
            }
            trace.push(objective);
            Ok(if gain.abs() <= tolerance * objective.abs() {
                Sweep::Settled
            } else {
                Sweep::Gained
            })
        };
        let (mut last, mut sweeps) = (Sweep::Gained, 0);
        while last == Sweep::Gained && sweeps < most_sweeps {
            last = sweep(together || sweeps == 0, true, Wanted::Both)?;
            sweeps += 1;
        }
        for left in (0..if together { 0 } else { sweeps.min(CLOSING_SWEEPS) }).rev() {
            let wanted = if left > 0 { Wanted::Both } else { Wanted::Likelihood };
            if sweep(true, false, wanted)? != Sweep::Gained {
                break;
            }
        }
        Ok(self.outcome(&measures, trace, last == Sweep::Settled))
    }
}
