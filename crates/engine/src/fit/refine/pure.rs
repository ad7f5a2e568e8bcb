//! The Newton step of the nodes that play one role and have few, faint links, as most do in a large network.
//!
//! Such a node may take one more role, so its step has a closed form, and one pass over its links
//! gives all that it needs. Each stage runs over a batch of nodes, so that the processor overlaps
//! their long chains of work.

use std::hint::select_unpredictable;

use fearless_simd::prelude::*;

use super::newton::FLOOR;
use super::objective::{AttributeScratch, Objective};
use super::two_roles::{Parabola, Quadratics};
use crate::fit::linear::Sparse;
use crate::model::LinkModel;
use crate::model::link_terms::{FAINT_RATE, faint_slope};
use crate::model::simd::{LANES, Packed, Row, prefetch, splat};

/// A node with more links has the evidence to take several roles at once.
pub const MOST_LINKS: usize = 64;
pub const BATCH: usize = 32;

/// All the links in one direction, with what [`super::Side`] has of one node's.
#[derive(Clone, Copy)]
pub struct Reached<'a, const B: usize> {
    pub links: Sparse<'a>,
    pub reach: &'a [Packed<B>],
}

/// What stands still while some nodes move.
#[derive(Clone, Copy)]
pub struct Backdrop<'a, const B: usize> {
    pub objective: &'a Objective<'a>,
    pub sides: &'a [Reached<'a, B>],
    /// The sum of all rows of reach.
    pub exposure: &'a Packed<B>,
}

impl<const B: usize> Backdrop<'_, B> {
    /// The gradient of the summed rates of all a node's pairs.
    #[inline(always)]
    pub fn exposure<S: Simd>(&self, simd: S, node: usize) -> Row<S, B> {
        let mut exposure = Row::load(simd, self.exposure);
        for side in self.sides {
            exposure = exposure - Row::load(simd, &side.reach[node]);
        }
        exposure.at_least(0.0)
    }
}

/// A node that plays one role.
#[derive(Clone, Copy)]
pub struct Pure {
    pub node: usize,
    pub role: usize,
    pub strength: f32,
}

/// The changes in a node's own role, and in the one that enters: the same again if none does.
pub struct Step {
    pub changes: [(usize, f32); 2],
    /// Whether it is sure not to lower the objective.
    pub is_safe: bool,
}

/// A node's derivatives in every role: first those of its links, and then of the whole objective.
#[derive(Clone, Copy)]
struct Derivatives<const B: usize> {
    slopes: Packed<B>,
    /// Minus the second derivatives: in each role alone, and together with the node's own.
    bends: Packed<B>,
    joint_bends: Packed<B>,
    /// The largest reach among its yes/no links.
    highest: Packed<B>,
}

/// The slopes of the roles that could enter, and what each would gain by itself.
#[derive(Clone, Copy)]
struct Rivals<const B: usize> {
    slopes: Packed<B>,
    gains: Packed<B>,
    rising: u64,
}

pub struct Batch<const B: usize> {
    derivatives: [Derivatives<B>; BATCH],
    cells: [AttributeScratch; BATCH],
    /// The attributes' part of the slopes.
    of_cells: [Packed<B>; BATCH],
    rivals: [Rivals<B>; BATCH],
    entering: [usize; BATCH],
    models: [Quadratics; BATCH / LANES],
}

impl<const B: usize> Batch<B> {
    const ZEROS: Packed<B> = [[0.0; LANES]; B];
    const NONE: Derivatives<B> = Derivatives {
        slopes: Self::ZEROS,
        bends: Self::ZEROS,
        joint_bends: Self::ZEROS,
        highest: Self::ZEROS,
    };

    pub fn new() -> Self {
        Self {
            derivatives: [Self::NONE; BATCH],
            cells: Default::default(),
            of_cells: [Self::ZEROS; BATCH],
            rivals: [Rivals { slopes: Self::ZEROS, gains: Self::ZEROS, rising: 0 }; BATCH],
            entering: [0; BATCH],
            models: Default::default(),
        }
    }

    /// Works out the steps of up to [`BATCH`] nodes.
    #[inline(never)]
    pub fn solve<S: Simd>(&mut self, simd: S, around: Backdrop<'_, B>, nodes: &[Pure]) {
        let objective = around.objective;
        self.derivatives.fill(Self::NONE);
        // In a call of its own, a side's sums stay in registers.
        for &side in around.sides {
            let (background, found) = (objective.background, &mut self.derivatives);
            simd.vectorize(
                #[inline(always)]
                || match objective.model == LinkModel::Counts {
                    false => add_side::<S, B, false>(simd, side, background, nodes, found),
                    true => add_side::<S, B, true>(simd, side, background, nodes, found),
                },
            );
        }
        simd.vectorize(
            #[inline(always)]
            || {
                self.read_cells(simd, objective, nodes);
                self.weigh_rivals(simd, around, nodes);
                for ((entering, rivals), own) in
                    self.entering.iter_mut().zip(&self.rivals).zip(nodes)
                {
                    let best = Row::load(simd, &rivals.gains).largest_of(simd, rivals.rising);
                    *entering = select_unpredictable(best < B * LANES, best, own.role);
                }
                self.narrow(simd, objective, nodes);
                for models in &mut self.models[..nodes.len().div_ceil(LANES)] {
                    models.solve(simd, objective.purity);
                }
            },
        );
    }

    /// `None` if one of the node's links is not faint.
    #[inline(always)]
    pub fn step(&self, index: usize, own: &Pure) -> Option<Step> {
        let highest = self.derivatives[index].highest.as_flattened()[own.role];
        let ([first, second], is_safe) = self.models[index / LANES].step(index % LANES);
        let changes = [(own.role, first), (self.entering[index], second)];
        (highest * own.strength <= FAINT_RATE).then_some(Step { changes, is_safe })
    }

    #[inline(always)]
    fn read_cells<S: Simd>(&mut self, simd: S, objective: &Objective<'_>, nodes: &[Pure]) {
        for ((slopes, cells), own) in self.of_cells.iter_mut().zip(&mut self.cells).zip(nodes) {
            let played = std::iter::once((own.role, own.strength));
            *slopes = match objective.has_attributes(own.node) {
                true => cells.gradient(simd, objective, own.node, played).packed(),
                false => Self::ZEROS,
            };
        }
    }

    #[inline(always)]
    fn weigh_rivals<S: Simd>(&mut self, simd: S, around: Backdrop<'_, B>, nodes: &[Pure]) {
        let objective = around.objective;
        let (weight, weights) = (objective.link_weight, &objective.role_weights.packed::<B>()[0]);
        for (index, own) in nodes.iter().enumerate().take(BATCH) {
            let (found, of_cells) =
                (&mut self.derivatives[index], Row::load(simd, &self.of_cells[index]));
            let costs = objective.costs(simd, around.exposure(simd, own.node));
            let slopes = (of_cells - costs).add_scaled(weight, Row::load(simd, &found.slopes));
            let bends = costs
                .scaled(FLOOR / own.strength)
                .add_scaled(weight, Row::load(simd, &found.bends));
            (found.slopes, found.bends) = (slopes.packed(), bends.packed());
            // Purity is at its peak in the node's own role, and falls with any other.
            let fall = 2.0 * objective.purity / (own.strength * weights.as_flattened()[own.role]);
            let rivals = slopes.add_scaled(-fall, Row::load(simd, weights));
            self.rivals[index] = Rivals {
                slopes: rivals.packed(),
                gains: (rivals * rivals / bends).packed(),
                rising: objective.rising(rivals, of_cells) & objective.free & !(1 << own.role),
            };
        }
    }

    /// Leaves each node's derivatives in its two roles alone.
    #[inline(always)]
    fn narrow<S: Simd>(&mut self, simd: S, objective: &Objective<'_>, nodes: &[Pure]) {
        let weights = objective.role_weights.row(0);
        for (index, own) in nodes.iter().enumerate().take(BATCH) {
            let (found, cells, other) =
                (&self.derivatives[index], &self.cells[index], self.entering[index]);
            let parabola = |role: usize, slope: f32| Parabola {
                slope,
                bend: found.bends.as_flattened()[role],
                weight: weights[role],
                sway: objective.sways[role],
            };
            let rivalry = self.rivals[index].slopes.as_flattened()[other];
            let mut first = parabola(own.role, found.slopes.as_flattened()[own.role]);
            let mut second = parabola(other, f32::from(u8::from(other != own.role)) * rivalry);
            let mut joint_bend = objective.link_weight * found.joint_bends.as_flattened()[other];
            if objective.has_attributes(own.node) {
                first.bend += cells.curvature(simd, objective, own.role, own.role);
                second.bend += cells.curvature(simd, objective, other, other);
                joint_bend += cells.curvature(simd, objective, own.role, other);
            }
            self.models[index / LANES].set(
                index % LANES,
                own.strength,
                [first, second],
                joint_bend,
            );
        }
    }
}

#[inline(always)]
fn add_side<S: Simd, const B: usize, const COUNTS: bool>(
    simd: S,
    Reached { links, reach }: Reached<'_, B>,
    background: f32,
    nodes: &[Pure],
    found: &mut [Derivatives<B>],
) {
    let counts = links.weights.unwrap_or_default();
    // A link's numbers stand in every lane. If the compiler saw that, it would work on one lane and
    // then spread each result, which is slower.
    let background = std::hint::black_box(splat(simd, background));
    for (&Pure { node, role, strength }, sums) in nodes.iter().zip(found) {
        let (span, own) = (links.rows.span(node), role % (B * LANES));
        let [mut slopes, mut bends, mut joint_bends, mut highest] = [
            Row::load(simd, &sums.slopes),
            Row::load(simd, &sums.bends),
            Row::load(simd, &sums.joint_bends),
            Row::load(simd, &sums.highest),
        ];
        let (entries, ahead) = links.with_lookahead(span.clone());
        for (link, (&other, &later)) in entries.iter().zip(ahead).enumerate() {
            prefetch(reach, later as usize);
            let row = &reach[other as usize];
            let (unit, row) = (splat(simd, row.as_flattened()[own]), Row::load(simd, row));
            let rate = unit.mul_add(strength, background);
            let inverse = splat(simd, 1.0) / rate;
            let (slope, bend) = if COUNTS {
                let slope = inverse * counts.get(span.start + link).map_or(1.0, |&own| own as f32);
                (slope, slope * inverse)
            } else {
                highest = highest.max(row);
                (faint_slope(rate, inverse), inverse * inverse)
            };
            let bent = row * Row::repeat(bend);
            slopes = slopes.add_product(row, Row::repeat(slope));
            bends = bends.add_product(bent, row);
            joint_bends = joint_bends.add_product(bent, Row::repeat(unit));
        }
        (sums.slopes, sums.bends) = (slopes.packed(), bends.packed());
        (sums.joint_bends, sums.highest) = (joint_bends.packed(), highest.packed());
    }
}
