//! The objective as a function of one node's `x_v`, with its derivatives.
//!
//! Links and attributes both enter through predictors that are linear in `x_v`. A node plays few
//! roles, so only those roles' columns are gathered, and the work then runs across links.

use fearless_simd::prelude::*;

use super::objective::{AttributeScratch, Objective};
use crate::model::Rows;
use crate::model::link_terms::{derivatives, reward};
use crate::model::simd::{Bits, LANES, Packed, Row, load, splat, store};

/// A node's links in one direction. The rate of a link is `x_v · reach[neighbor] + ε`.
#[derive(Clone, Copy)]
pub struct Side<'a> {
    pub neighbors: &'a [u32],
    pub counts: Option<&'a [f64]>,
    pub reach: &'a Rows,
}

/// Buffers that outlive a node, so that a sweep allocates nothing.
#[derive(Default)]
pub struct NodeScratch {
    /// One padded run over the links for each role.
    columns: Vec<f32>,
    counts: Vec<f32>,
    link_slopes: Vec<f32>,
    link_bends: Vec<f32>,
    attributes: AttributeScratch,
}

pub struct NodeProblem<'a, S: Simd, const B: usize> {
    pub simd: S,
    pub objective: &'a Objective<'a>,
    scratch: &'a mut NodeScratch,
    node: usize,
    sides: &'a [Side<'a>],
    /// The gradient of the summed rates of all the node's pairs.
    exposure: Row<S, B>,
    /// Where a soft zoom draws x.
    pub anchored: Row<S, B>,
    /// The attributes' part of the last gradient.
    attribute_slopes: Row<S, B>,
    /// Vectors in a run over the links.
    vectors: usize,
    /// A bit for each role whose column is in `scratch`.
    gathered: u64,
}

#[inline(always)]
fn grow(buffer: &mut Vec<f32>, len: usize) {
    if buffer.len() < len {
        buffer.resize(len, 0.0);
    }
}

impl<'a, S: Simd, const B: usize> NodeProblem<'a, S, B> {
    #[inline(always)]
    pub fn new(
        simd: S,
        objective: &'a Objective<'a>,
        scratch: &'a mut NodeScratch,
        node: usize,
        sides: &'a [Side<'a>],
        exposure: Row<S, B>,
    ) -> Self {
        let links: usize = sides.iter().map(|side| side.neighbors.len()).sum();
        let vectors = links.div_ceil(LANES);
        if scratch.counts.len() < vectors * LANES {
            grow(&mut scratch.columns, vectors * LANES * objective.role_weights.width());
            for buffer in [&mut scratch.counts, &mut scratch.link_slopes, &mut scratch.link_bends] {
                grow(buffer, vectors * LANES);
            }
        }
        let lanes =
            fearless_simd::f32x8::load_array(simd, [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
        for index in 0..vectors {
            store(
                (splat(simd, (links - index * LANES) as f32) - lanes).max(0.0).min(1.0),
                &mut scratch.counts,
                index,
            );
        }
        let mut done = 0;
        for side in sides {
            for (slot, &count) in
                scratch.counts[done..].iter_mut().zip(side.counts.unwrap_or_default())
            {
                *slot = count as f32;
            }
            done += side.neighbors.len();
        }
        Self {
            simd,
            objective,
            scratch,
            node,
            sides,
            exposure,
            anchored: Row::splat(simd, 0.0),
            attribute_slopes: Row::splat(simd, 0.0),
            vectors,
            gathered: 0,
        }
    }

    /// Fetches the columns of `roles`. Lanes past the last link keep stale numbers, which a count of 0 cancels.
    #[inline(always)]
    pub fn gather(&mut self, roles: u64) {
        for role in Bits(roles & !self.gathered) {
            let mut column = &mut self.scratch.columns[role * self.vectors * LANES..];
            for side in self.sides {
                let reach = side.reach.packed::<B>();
                for (slot, &neighbor) in column.iter_mut().zip(side.neighbors) {
                    *slot = reach[neighbor as usize].as_flattened()[role % (B * LANES)];
                }
                column = &mut column[side.neighbors.len()..];
            }
        }
        self.gathered |= roles;
    }

    #[inline(always)]
    fn rates(&self, x: &[f32], active: Bits, index: usize) -> fearless_simd::f32x8<S> {
        let mut rates = splat(self.simd, self.objective.background);
        for role in active {
            rates = load(self.simd, &self.scratch.columns, role * self.vectors + index)
                .mul_add(x[role], rates);
        }
        rates
    }

    #[inline(always)]
    fn has_attributes(&self) -> bool {
        self.objective.has_attributes(self.node)
    }

    #[inline(always)]
    fn shared(&self, single: &Rows) -> Row<S, B> {
        Row::load(self.simd, &single.packed()[0])
    }

    /// The objective at `x`, up to a constant.
    #[inline(never)]
    pub fn value(&mut self, x: &Packed<B>) -> f32 {
        // A call of its own keeps the many callers from each compiling a copy.
        self.simd.vectorize(
            #[inline(always)]
            || self.value_inlined(x),
        )
    }

    #[inline(always)]
    fn value_inlined(&mut self, x: &Packed<B>) -> f32 {
        let (simd, objective, row) = (self.simd, self.objective, Row::load(self.simd, x));
        let active = Bits(row.above(0.0));
        self.gather(active.0);
        let mut rewards = splat(simd, 0.0);
        for index in 0..self.vectors {
            rewards += reward(
                objective.model,
                self.rates(x.as_flattened(), active, index),
                load(simd, &self.scratch.counts, index),
            );
        }
        let mut value =
            objective.link_weight * (rewards.reduce_sum() - (row * self.exposure).sum());
        if self.has_attributes() {
            let played = active.map(|role| (role, x.as_flattened()[role]));
            value += self.scratch.attributes.value(simd, objective, self.node, played);
        }
        let (masses, drift) = (row * self.shared(&objective.role_weights), row - self.anchored);
        let shares = masses.scaled(masses.sum().recip());
        value + objective.purity * (shares * shares).sum()
            - objective.alpha_x * row.sum()
            - (drift * drift * self.shared(&objective.stiffness)).sum()
    }

    /// The gradient at `x`. It leaves behind what [`Self::curvature`] needs.
    #[inline(always)]
    pub fn gradient(&mut self, x: &Packed<B>) -> Row<S, B> {
        let (simd, objective, row) = (self.simd, self.objective, Row::load(self.simd, x));
        let (active, zero) = (Bits(row.above(0.0)), Row::<S, B>::splat(simd, 0.0));
        self.gather(active.0);
        for index in 0..self.vectors {
            let (slope, bend) = derivatives(
                objective.model,
                self.rates(x.as_flattened(), active, index),
                load(simd, &self.scratch.counts, index),
            );
            store(slope, &mut self.scratch.link_slopes, index);
            store(bend * objective.link_weight, &mut self.scratch.link_bends, index);
        }
        let mut gradient = zero;
        if self.has_attributes() {
            let played = active.map(|role| (role, x.as_flattened()[role]));
            gradient = self.scratch.attributes.gradient(simd, objective, self.node, played);
        }
        self.attribute_slopes = gradient;
        let (mut pull, mut slopes) = (zero, self.scratch.link_slopes.as_slice());
        for side in self.sides {
            let reach = side.reach.packed::<B>();
            for (&slope, &neighbor) in slopes.iter().zip(side.neighbors) {
                pull = pull.add_scaled(slope, Row::load(simd, &reach[neighbor as usize]));
            }
            slopes = &slopes[side.neighbors.len()..];
        }
        let weights = self.shared(&objective.role_weights);
        let inverse_mass = (row * weights).sum().recip();
        let shares = (row * weights).scaled(inverse_mass);
        let purer = weights * (shares - Row::splat(simd, (shares * shares).sum()));
        (gradient - Row::splat(simd, objective.alpha_x))
            .add_scaled(objective.link_weight, pull - self.exposure)
            .add_scaled(2.0 * objective.purity * inverse_mass, purer)
            .add_scaled(-2.0, (row - self.anchored) * self.shared(&objective.stiffness))
    }

    /// Minus the second derivative in two gathered roles, leaving out the purity term, which is not concave.
    #[inline(always)]
    pub fn curvature(&self, first: usize, second: usize) -> f32 {
        let (simd, scratch) = (self.simd, &*self.scratch);
        let mut sum = splat(simd, 0.0);
        for index in 0..self.vectors {
            let bent = load(simd, &scratch.link_bends, index)
                * load(simd, &scratch.columns, first * self.vectors + index);
            sum = bent.mul_add(load(simd, &scratch.columns, second * self.vectors + index), sum);
        }
        let mut sum = sum.reduce_sum();
        if self.has_attributes() {
            sum += scratch.attributes.curvature(simd, self.objective, first, second);
        }
        sum + if first == second { 2.0 * self.objective.stiffness.row(0)[first] } else { 0.0 }
    }

    /// [`Objective::rising`], for the last gradient.
    #[inline(always)]
    pub fn rising(&self, gradient: Row<S, B>) -> u64 {
        self.objective.rising(gradient, self.attribute_slopes)
    }

    #[inline(always)]
    pub fn costs(&self) -> Row<S, B> {
        self.objective.costs(self.simd, self.exposure)
    }
}
