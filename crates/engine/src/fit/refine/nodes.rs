//! The step in X: one sweep over the nodes.

use std::ops::Range;

use fearless_simd::Simd;
use ndarray::{Array1, Array2};

use super::gradient::gradient_steps;
use super::newton::search_line;
use super::pure::{BATCH, Backdrop, Batch, MOST_LINKS, Pure, Reached, Step};
use super::{NodeProblem, NodeScratch, Objective, Refinement, Scope, Side, State, newton_step};
use crate::fit::FitError;
use crate::fit::linear::{Sparse, multiply};
use crate::fit::parallel::{Schedule, run_each};
use crate::model::attribute_terms::AttributeTable;
use crate::model::rows::pack_mut;
use crate::model::simd::{Packed, Row, prefetch, vectorized};
use crate::model::{Rows, role_weights};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum StepRule {
    Newton,
    /// The paper's projected gradient.
    Gradient,
}

/// What the nodes of one wave share.
struct Wave<'a> {
    problem: &'a Refinement<'a>,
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

impl Refinement<'_> {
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
                exposure: Rows::single(&exposure.to_vec()),
                turns: &packed_turns,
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

#[derive(Clone, Copy)]
enum Move<const B: usize> {
    Step(StepRule),
    /// As much of this step as gains.
    Along(Packed<B>),
}

/// Moves a node of any kind.
#[inline(never)]
fn move_one<S: Simd, const B: usize>(
    simd: S,
    wave: &Wave<'_>,
    scratch: &mut NodeScratch,
    (node, row, exposure): (usize, &mut Packed<B>, Row<S, B>),
    how: Move<B>,
) {
    let (all, reach) = (wave.sides, wave.reach);
    let mut sides = [Side { neighbors: &[], counts: None, reach: &reach[0] }; 2];
    for ((slot, side), reach) in sides.iter_mut().zip(all).zip(reach) {
        *slot = Side {
            neighbors: side.rows.row(node),
            counts: side.weights.map(|weights| &weights[side.rows.span(node)]),
            reach,
        };
    }
    simd.vectorize(
        #[inline(always)]
        || {
            let sides = &sides[..all.len()];
            let mut problem =
                NodeProblem::new(simd, wave.objective, scratch, node, sides, exposure);
            if let Some(anchor) = &wave.scope.anchor {
                problem.anchored = Row::load(simd, &anchor.parent.x.packed()[node]);
            }
            match how {
                Move::Step(StepRule::Newton) => newton_step(&mut problem, row),
                Move::Step(StepRule::Gradient) => gradient_steps(&mut problem, row),
                Move::Along(step) => search_line(&mut problem, row, Row::load(simd, &step)),
            }
        },
    );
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
    let reached = |(&links, reach)| Reached { links, reach: Rows::packed::<B>(reach) };
    let sides: Vec<Reached<'_, B>> = wave.sides.iter().zip(wave.reach).map(reached).collect();
    let exposure = &wave.exposure.packed()[0];
    let around = Backdrop { objective: wave.objective, sides: &sides, exposure };
    let is_plain = wave.rule == StepRule::Newton && wave.scope.anchor.is_none();
    let pure_roles = if is_plain { wave.scope.free } else { 0 };

    let (mut pure, mut others) = (Vec::with_capacity(nodes.len()), Vec::new());
    for (node, row) in nodes.clone().zip(&*x) {
        let played = Row::load(simd, row).above(0.0);
        let is_free = wave.scope.nodes.is_none_or(|nodes| nodes[node]);
        if played == 0 || !is_free || !wave.problem.is_linked(node) {
            continue;
        }
        if played.is_power_of_two()
            && played & pure_roles != 0
            && wave.problem.graph.degree(node) <= MOST_LINKS
        {
            let role = played.trailing_zeros() as usize;
            pure.push(Pure { node, role, strength: row.as_flattened()[role] });
        } else {
            others.push((node, Move::Step(wave.rule)));
        }
    }
    // The rows as they were wait in `fresh`.
    fresh[..x.len()].copy_from_slice(x);
    let mut batch = Batch::new();
    for some in pure.chunks(BATCH) {
        batch.solve(simd, around, some);
        for (index, own) in some.iter().enumerate() {
            let Some(Step { changes, is_safe }) = batch.step(index, own) else {
                others.push((own.node, Move::Step(wave.rule)));
                continue;
            };
            let mut step = zero.packed();
            let moved = if is_safe { &mut x[own.node - nodes.start] } else { &mut step };
            changes.into_iter().for_each(|(role, change)| moved.as_flattened_mut()[role] += change);
            if !is_safe {
                others.push((own.node, Move::Along(step)));
            }
        }
    }
    let (mut scratch, mut change) = (NodeScratch::default(), zero);
    for (index, &(node, how)) in others.iter().enumerate() {
        if let Some(&(next, _)) = others.get(index + 1) {
            for Reached { links, reach } in &sides {
                links.rows.row(next).iter().for_each(|&other| prefetch(reach, other as usize));
            }
        }
        let own = (node, &mut x[node - nodes.start], around.exposure(simd, node));
        move_one(simd, wave, &mut scratch, own, how);
    }
    for (row, before) in x.iter().zip(&*fresh) {
        change = change + (Row::load(simd, row) - Row::load(simd, before));
    }
    for (turn, fresh) in wave.turns.iter().zip(fresh.chunks_mut(nodes.len())) {
        let turn = turn.packed();
        for (row, reach) in x.iter().zip(fresh) {
            *reach = zero.add_played_mix(simd, row, turn).packed();
        }
    }
    change.packed().as_flattened()[..wave.exposure.width()]
        .iter()
        .map(|&change| f64::from(change))
        .collect()
}
