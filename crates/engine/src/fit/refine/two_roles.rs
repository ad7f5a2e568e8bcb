//! The Newton step of a node that plays one role and may take a second, for eight nodes at once.
//!
//! A bound on the step's gain mostly spares the passes over the links that a line search takes.

use fearless_simd::prelude::*;

use super::newton::KEPT;
use crate::model::simd::{LANES, load, splat, store};

/// The objective in one role.
#[derive(Clone, Copy, Default)]
pub struct Parabola<T = f32> {
    pub slope: T,
    /// Minus the second derivative, leaving out the purity term.
    pub bend: T,
    /// What turns the role's strength into its share.
    pub weight: T,
    /// The most that a unit of the role moves any logit.
    pub sway: T,
}

type Lanes = [f32; LANES];

/// Each node's objective to the second order, in its own role and then in the other.
#[derive(Default)]
pub struct Quadratics {
    strengths: Lanes,
    parabolas: [Parabola<Lanes>; 2],
    joint_bends: Lanes,
    changes: [Lanes; 2],
    /// A bit for each step that is sure not to lower the objective.
    safe: u64,
}

impl Quadratics {
    /// The second role enters only if its slope is above 0.
    #[inline(always)]
    pub fn set(&mut self, lane: usize, strength: f32, parabolas: [Parabola; 2], joint_bend: f32) {
        (self.strengths[lane], self.joint_bends[lane]) = (strength, joint_bend);
        for (all, own) in self.parabolas.iter_mut().zip(parabolas) {
            (all.slope[lane], all.bend[lane]) = (own.slope, own.bend);
            (all.weight[lane], all.sway[lane]) = (own.weight, own.sway);
        }
    }

    /// Finds each peak, among strengths of at least 0.
    #[inline(always)]
    pub fn solve<S: Simd>(&mut self, simd: S, purity: f32) {
        macro_rules! loaded {
            ($parabola:expr) => {
                Parabola {
                    slope: load(simd, &$parabola.slope, 0),
                    bend: load(simd, &$parabola.bend, 0),
                    weight: load(simd, &$parabola.weight, 0),
                    sway: load(simd, &$parabola.sway, 0),
                }
            };
        }
        let (own, other) = (loaded!(self.parabolas[0]), loaded!(self.parabolas[1]));
        let (strength, joint) = (load(simd, &self.strengths, 0), load(simd, &self.joint_bends, 0));
        let determinant = (own.bend * other.bend - joint * joint).max(f32::MIN_POSITIVE);
        let unbounded = (own.slope * other.bend - other.slope * joint) / determinant;
        let second = ((other.slope - joint * unbounded.max(-strength)) / other.bend).max(0.0);
        let second = other.slope.simd_gt(0.0).select(second, splat(simd, 0.0));
        let first = ((own.slope - joint * second) / own.bend).max(-strength);
        store(first, &mut self.changes[0], 0);
        store(second, &mut self.changes[1], 0);

        // Over the step, the loss to the bend is at most 1 / (1 − strain) times the parabola's: a link
        // bends more as its rate falls, and an attribute as its logit moves.
        let strain = (-first / strength).max((first.abs() * own.sway + second * other.sway) / 3.0);
        let bent = first * (first * own.bend + second * joint * 2.0) + second * second * other.bend;
        // The slope has charged for purity as if it fell in a straight line.
        let mass = other.weight * second;
        let share = mass / (own.weight * (strength + first) + mass);
        let spared = mass / (own.weight * strength) - share + share * share;
        let gain = first * own.slope + second * other.slope + spared * (2.0 * purity);
        let is_in_range = strain.simd_lt(1.0 - KEPT) & ((first + second) * KEPT).simd_lt(strength);
        self.safe = (is_in_range & (gain - gain * strain).simd_ge(bent * 0.5)).to_bitmask();
    }

    /// A node's changes in its two roles, and whether they are safe.
    #[inline(always)]
    pub fn step(&self, lane: usize) -> ([f32; 2], bool) {
        ([self.changes[0][lane], self.changes[1][lane]], self.safe >> lane & 1 == 1)
    }
}
