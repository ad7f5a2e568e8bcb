//! θ for a network that has grown, from that of its earlier map.
//!
//! R and W follow the new evidence. A row of X changes only if it has to, or by more than chance
//! alone would change it, and no column is scaled anew.

use std::collections::HashMap;

use ndarray::{Array1, Array2, s};
use netland_network::Encoding;

use super::state::FAINT;
use super::{Hold, Outcome, Refinement, Scope, State, StepRule, hold, roads, weights, wide};
use crate::fit::linear::{Sparse, column_sums, row_sums};
use crate::fit::{FitError, Stage};
use crate::model::attribute_terms::Wanted;
use crate::model::{Fitted, Rows, role_weights};

/// A node is fitted again if θ misses its number of links by so many standard errors.
const MISSED: f32 = 3.0;
/// A road that the earlier map lacked starts from this part of its members' rate, since no step leaves 0.
const SEED_RATE: f64 = 0.01;
const MOST_SWEEPS: usize = 5;

impl Refinement<'_> {
    /// The links that each role's unit of strength brings.
    fn links_a_unit(&self, state: &State) -> Result<Vec<f32>, FitError> {
        let ends = if self.graph.directed() { 1.0 } else { 2.0 };
        let weights = role_weights(&state.r, &column_sums(self.watch, &state.x)?);
        Ok(weights.into_iter().map(|weight| (weight / ends) as f32).collect())
    }

    /// `encoding` is that of the attributes. A node that `restarts` begins wholly in its landmark, and
    /// the others that are `touched` begin where they were.
    pub fn adjust(
        &self,
        earlier: &Fitted,
        encoding: &Encoding,
        (landmarks, chances): (&[Option<u8>], &Rows),
        touched: &[bool],
        restarts: impl Fn(usize) -> bool,
    ) -> Result<(State, Outcome), FitError> {
        self.watch.report(Stage::Refine, 0.0)?;
        let (theta, nodes, roles) = (&earlier.theta, landmarks.len(), chances.width());
        let degrees = row_sums(&Sparse::sides(self.graph, self.params.links));
        let is_kept = |node: usize| {
            let was_faint = || theta.row(node).iter().all(|&x| x < FAINT);
            node < theta.x.nrows() && !restarts(node) && !(touched[node] && was_faint())
        };
        let kept: Vec<bool> = (0..nodes).map(is_kept).collect();
        let restore = |state: &mut State, node: usize| {
            state.x.row_mut(node).fill(0.0);
            state.x.row_mut(node)[..theta.roles()].copy_from_slice(theta.row(node));
        };
        let mut state = State::from_landmarks(self, landmarks, roles)?;
        (0..nodes).filter(|&node| kept[node]).for_each(|node| restore(&mut state, node));
        state.inherit_rates(earlier, encoding, &column_sums(self.watch, &state.x)?);

        let hold_all = Some(Hold { landmarks, weights: None });
        let scope = Scope { rescaled: 0, hold: hold_all, ..Scope::everything(roles) };
        let mut free = Vec::new();
        for _ in 0..(self.patience(&state).0 / 8).clamp(1, MOST_SWEEPS) {
            let sums = self.measure_links(&state, Wanted::Both)?.0;
            roads::step(self, &mut state, &scope, &sums);
            weights::fit(self, &mut state, &scope, 1, nodes.div_ceil(10_000))?;
            if free.is_empty() {
                let units = self.links_a_unit(&state)?;
                let is_missed = |node: usize| {
                    let expected: f32 =
                        state.x.row(node).iter().zip(&units).map(|(x, unit)| x * unit).sum();
                    (expected - degrees[node]).abs() > MISSED * expected.max(1.0).sqrt()
                };
                free = (0..nodes).map(|node| touched[node] || is_missed(node)).collect();
            }
            self.move_among(&mut state, &Scope { nodes: Some(&free), anchor: None, ..scope })?;
        }
        let units = self.links_a_unit(&state)?;
        for node in (0..nodes).filter(|&node| free[node] && kept[node]) {
            let then = theta.row(node).iter().chain(std::iter::repeat(&0.0));
            let shifts = state.x.row(node).iter().zip(then).zip(&units);
            let shift: f32 = shifts.map(|((now, then), unit)| (now - then).abs() * unit).sum();
            if shift < degrees[node].sqrt() {
                restore(&mut state, node);
            }
        }
        let placed: Vec<_> =
            landmarks.iter().zip(&kept).map(|(own, kept)| own.filter(|_| !kept)).collect();
        let mut led = Rows::zeros(nodes, roles);
        for (node, own) in placed.iter().enumerate().filter_map(|(node, own)| Some((node, (*own)?)))
        {
            led.row_mut(node).copy_from_slice(chances.row(node));
            led.row_mut(node)[usize::from(own)] += 0.01;
        }
        state.place_isolates(self, &placed, Some(&led))?;
        hold(self, &mut state, &scope)?;
        let mut outcome = Outcome { converged: earlier.report.converged, ..Outcome::default() };
        outcome.remeasure(self, &state)?;
        Ok((state, outcome))
    }

    /// One step in X. Newton steps visit every attribute, so very many have their say in the landmark alone.
    fn move_among(&self, state: &mut State, scope: &Scope<'_>) -> Result<(), FitError> {
        let totals = column_sums(self.watch, &state.x)?;
        if !wide::is_wide(self.attributes) {
            return self.move_nodes(state, scope, totals, StepRule::Newton);
        }
        let none = (Array2::zeros((0, state.roles())), Array1::zeros(0));
        let all =
            (std::mem::replace(&mut state.w, none.0), std::mem::replace(&mut state.b, none.1));
        let of_links = Refinement { attributes: &self.attributes.keep(&[]), ..*self };
        of_links.move_nodes(state, scope, totals, StepRule::Newton)?;
        (state.w, state.b) = all;
        Ok(())
    }
}

impl State {
    /// Takes R and W from `earlier` where it has them. R is scaled to expect as many links as it does
    /// now, with these `totals` of X.
    fn inherit_rates(&mut self, earlier: &Fitted, encoding: &Encoding, totals: &[f64]) {
        let (theta, old) = (&earlier.theta, earlier.theta.roles());
        let totals = Array1::from(totals[..old].to_vec());
        let mut own = self.r.slice_mut(s![..old, ..old]);
        let growth = totals.dot(&own.dot(&totals)) / totals.dot(&theta.r.dot(&totals));
        if growth.is_finite() {
            own.zip_mut_with(&theta.r, |own, then| {
                *own = f64::max(growth * then, SEED_RATE * *own)
            });
        }
        let known: HashMap<String, usize> =
            earlier.encoding.attribute_names().into_iter().zip(0..).collect();
        for (attribute, name) in encoding.attribute_names().iter().enumerate() {
            if let Some(&then) = known.get(name) {
                self.w.slice_mut(s![attribute, ..old]).assign(&theta.w.row(then));
                self.b[attribute] = theta.b[then];
            }
        }
    }
}
