//! The step in X: one sweep over the nodes.

use std::ops::Range;

use fearless_simd::Simd;
use ndarray::{Array1, Array2};

use super::gradient::gradient_steps;
use super::{NodeProblem, NodeScratch, Objective, Problem, Scope, Side, State, newton_step};
use crate::fit::FitError;
use crate::fit::linear::{Sparse, multiply};
use crate::fit::parallel::{Schedule, run_each};
use crate::model::attribute_terms::AttributeTable;
use crate::model::rows::pack_mut;
use crate::model::simd::{Row, prefetch, vectorized};
use crate::model::{Rows, role_weights};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum StepRule {
    Newton,
    /// The paper's projected gradient.
    Gradient,
}

/// What the nodes of one wave share.
struct Wave<'a> {
    problem: &'a Problem<'a>,
    scope: &'a Scope<'a>,
    objective: &'a Objective<'a>,
    rule: StepRule,
    sides: &'a [Sparse<'a>],
    /// For each side, `X Rᵀ` or `X R`, so that a link's rate is one dot product.
    reach: &'a [Rows],
    /// For each side, the matrix that makes a row of `reach` from a row of X.
    turns: &'a [Rows],
    /// The sum of all rows of `reach`.
    exposure: Rows,
}

impl Problem<'_> {
    /// `totals` is the sum of the rows of X.
    pub fn move_nodes(
        &self,
        state: &mut State,
        scope: &Scope<'_>,
        totals: Vec<f64>,
        rule: StepRule,
    ) -> Result<(), FitError> {
        let (roles, stride) = (state.roles(), state.x.stride());
        let sides = Sparse::sides(self.graph, self.params.links);
        let turns: Vec<Array2<f64>> =
            [state.r.t().to_owned(), state.r.clone()].into_iter().take(sides.len()).collect();
        let packed_turns: Vec<Rows> = turns.iter().map(Rows::from_array).collect();
        let mut reach: Vec<Rows> = turns.iter().map(|turn| multiply(&[(&state.x, turn)])).collect();

        let table = AttributeTable::new(&state.w, &state.b);
        let mut objective = Objective::new(
            self.params,
            state.background,
            &role_weights(&state.r, &totals),
            table,
            self.attributes,
            scope.free,
        );
        if let Some(anchor) = &scope.anchor {
            objective.stiffness = Rows::from_fn(1, roles, |_, role| anchor.strength(role));
        }
        let schedule = Schedule::new(state.x.len(), |node| self.graph.degree(node));
        let mut totals = Array1::from(totals);
        let mut fresh = vec![Vec::new(); schedule.widest()];
        for tasks in &schedule.waves {
            self.watch.check()?;
            let exposure =
                turns.iter().fold(Array1::zeros(roles), |sum, turn| sum + totals.dot(turn));
            let wave = Wave {
                problem: self,
                scope,
                objective: &objective,
                rule,
                sides: &sides,
                reach: &reach,
                turns: &packed_turns,
                exposure: Rows::single(&exposure.to_vec()),
            };
            let mut rest = &mut state.x.flat_mut()[tasks[0].start * stride..];
            let rows = tasks.iter().filter_map(|task| rest.split_off_mut(..task.len() * stride));
            let jobs = tasks.iter().cloned().zip(rows).zip(&mut fresh).collect();
            for change in run_each(jobs, |((nodes, x), fresh): ((_, &mut [f32]), &mut Vec<f32>)| {
                fresh.resize(x.len() * sides.len(), 0.0);
                vectorized!(wave.exposure.blocks(), move_some(&wave, nodes, x, fresh))
            }) {
                totals += &change;
            }
            for (task, fresh) in tasks.iter().zip(&fresh) {
                for (reach, fresh) in reach.iter_mut().zip(fresh.chunks(task.len() * stride)) {
                    reach.flat_mut()[task.start * stride..task.end * stride].copy_from_slice(fresh);
                }
            }
        }
        Ok(())
    }
}

/// Moves the rows `x` of `nodes`, and writes their new reach to `fresh`, side after side. Returns the change in the totals.
#[inline(always)]
fn move_some<S: Simd, const B: usize>(
    simd: S,
    wave: &Wave<'_>,
    nodes: Range<usize>,
    x: &mut [f32],
    fresh: &mut [f32],
) -> Array1<f64> {
    let (x, fresh, zero) = (pack_mut::<B>(x), pack_mut::<B>(fresh), Row::<S, B>::splat(simd, 0.0));
    let moves = |node: usize| {
        wave.scope.nodes.is_none_or(|nodes| nodes[node]) && wave.problem.is_linked(node)
    };
    let (mut scratch, mut change) = (NodeScratch::default(), zero);
    for (node, row) in nodes.clone().zip(x.iter_mut()) {
        if node + 1 < nodes.end && moves(node + 1) {
            for (side, reach) in wave.sides.iter().zip(wave.reach) {
                let reach = reach.packed::<B>();
                side.rows
                    .row(node + 1)
                    .iter()
                    .for_each(|&neighbor| prefetch(reach, neighbor as usize));
            }
        }
        let before = Row::load(simd, row);
        if !moves(node) || before.sum() <= 0.0 {
            continue;
        }
        let mut sides = [Side { neighbors: &[], counts: None, reach: &wave.reach[0] }; 2];
        let mut exposure = Row::load(simd, &wave.exposure.packed()[0]);
        for ((slot, side), reach) in sides.iter_mut().zip(wave.sides).zip(wave.reach) {
            *slot = Side {
                neighbors: side.rows.row(node),
                counts: side.weights.map(|weights| &weights[side.rows.span(node)]),
                reach,
            };
            exposure = exposure - Row::load(simd, &reach.packed()[node]);
        }
        let mut problem = NodeProblem::new(
            simd,
            wave.objective,
            &mut scratch,
            node,
            &sides[..wave.sides.len()],
            exposure.at_least(0.0),
        );
        if let Some(anchor) = &wave.scope.anchor {
            problem.anchored = Row::load(simd, &anchor.parent.x.packed()[node]);
        }
        match wave.rule {
            StepRule::Newton => newton_step(&mut problem, row),
            StepRule::Gradient => gradient_steps(&mut problem, row),
        }
        change = change + (Row::load(simd, row) - before);
    }
    for (turn, fresh) in wave.turns.iter().zip(fresh.chunks_mut(nodes.len())) {
        for (row, reach) in x.iter().zip(fresh) {
            *reach = zero.add_sparse_mix(simd, row, turn.packed()).packed();
        }
    }
    change.packed().as_flattened()[..wave.exposure.width()]
        .iter()
        .map(|&change| f64::from(change))
        .collect()
}
