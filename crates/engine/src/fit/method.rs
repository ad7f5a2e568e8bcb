//! The steps in which one solver differs from another. The trait's own are netland's, and
//! [`super::paper`] has the paper's.

use super::evidence::Evidence;
use super::found::Found;
use super::refine::{Outcome, Refinement, Scope, State};
use super::search::spare_rounds;
use super::{FitError, restarts};
use crate::model::{FitParams, Rows};

pub trait Method: Sync {
    /// Whether θ must keep every node in the landmark that the search found.
    fn keeps_landmarks(&self, params: &FitParams, evidence: &Evidence) -> bool {
        params.purity > 0.0 || evidence.kinds.is_some()
    }

    /// Corrects the account of what found the roles.
    fn amend(&self, _: &mut Found) {}

    /// θ with the nodes free to go where the objective takes them. `chances` are the search's.
    fn ascend_freely(
        &self,
        refinement: &Refinement<'_>,
        evidence: &Evidence,
        chances: &Rows,
    ) -> Result<(State, Outcome), FitError> {
        let (mut state, roles) = (State::from_chances(refinement, chances)?, chances.width());
        let ascents = if roles > 1 { 2 * spare_rounds(evidence, roles) } else { 0 };
        state =
            restarts::better_start(&refinement.part(0.0, 0.0), &state, ascents)?.unwrap_or(state);
        let outcome = refinement.refine(&mut state, &Scope::everything(roles))?;
        Ok((state, outcome))
    }

    /// A zoom's β where none is given; `None` holds the other landmarks still.
    fn beta(&self) -> Option<f64> {
        None
    }

    /// Refines a zoom, in which `children` has a bit for each new role.
    fn ascend_zoom(
        &self,
        refinement: &Refinement<'_>,
        state: &mut State,
        scope: &Scope<'_>,
        _children: u64,
    ) -> Result<Outcome, FitError> {
        refinement.refine(state, scope)
    }

    /// Whether a zoom starts at its parent's likelihood, and so must not end below it.
    fn zoom_gains_likelihood(&self) -> bool {
        true
    }
}

pub struct Usual;

impl Method for Usual {}
