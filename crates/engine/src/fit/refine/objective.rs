//! The parts of a node's objective that do not depend on its own links.

use fearless_simd::prelude::*;
use netland_network::Attributes;

use crate::model::attribute_terms::{AttributeTable, log_chance, sigmoid};
use crate::model::simd::{LANES, Row, load, splat, store};
use crate::model::{FitParams, LinkModel, Rows};

/// The parts of the objective that all nodes share.
pub struct Objective<'a> {
    pub model: LinkModel,
    pub background: f32,
    pub link_weight: f32,
    attribute_weight: f32,
    pub alpha_x: f32,
    pub purity: f32,
    /// What turns x into shares.
    pub role_weights: Rows,
    /// For each role, the most that a unit of it moves any logit.
    pub sways: Vec<f32>,
    table: AttributeTable,
    attributes: &'a Attributes,
    /// A bit for each role that may move.
    pub free: u64,
    /// β for each role.
    pub stiffness: Rows,
}

impl<'a> Objective<'a> {
    pub fn new(
        params: &FitParams,
        background: f64,
        role_weights: &[f64],
        table: AttributeTable,
        attributes: &'a Attributes,
        free: u64,
    ) -> Self {
        let largest = role_weights.iter().copied().fold(0.0, f64::max);
        let sway = |role| table.role(role).iter().fold(0.0, |most, weight| weight.abs().max(most));
        Self {
            sways: (0..role_weights.len()).map(sway).collect(),
            model: params.links,
            background: background as f32,
            link_weight: (1.0 - params.alpha) as f32,
            attribute_weight: params.alpha as f32,
            alpha_x: params.alpha_x as f32,
            purity: params.purity as f32,
            role_weights: Rows::from_fn(1, role_weights.len(), |_, role| {
                role_weights[role] / largest
            }),
            table,
            attributes,
            free,
            stiffness: Rows::zeros(1, role_weights.len()),
        }
    }

    #[inline(always)]
    pub fn has_attributes(&self, node: usize) -> bool {
        self.attribute_weight > 0.0 && self.attributes.is_observed(node)
    }

    /// A bit for each role that `gradient` would raise. Under a purity term the links must agree:
    /// a role with few links has a tiny share, so it could soak up attributes at no cost in purity.
    #[inline(always)]
    pub fn rising<S: Simd, const B: usize>(
        &self,
        gradient: Row<S, B>,
        of_attributes: Row<S, B>,
    ) -> u64 {
        let agreed =
            if self.purity > 0.0 { (gradient - of_attributes).above(0.0) } else { u64::MAX };
        gradient.above(0.0) & agreed
    }

    /// What a unit of each role costs before any link rewards it.
    #[inline(always)]
    pub fn costs<S: Simd, const B: usize>(&self, simd: S, exposure: Row<S, B>) -> Row<S, B> {
        Row::splat(simd, self.alpha_x + 1e-12).add_scaled(self.link_weight, exposure)
    }
}

/// One node's cells.
#[derive(Default)]
pub struct AttributeScratch {
    logits: Vec<f32>,
    bends: Vec<f32>,
}

impl AttributeScratch {
    /// The attributes' part of the objective.
    #[inline(always)]
    pub fn value<S: Simd>(
        &mut self,
        simd: S,
        objective: &Objective<'_>,
        node: usize,
        played: impl Iterator<Item = (usize, f32)>,
    ) -> f32 {
        self.predict(simd, objective, node, played);
        objective.attribute_weight
            * log_chance(simd, &mut self.logits, objective.attributes.ones(node))
    }

    #[inline(always)]
    fn predict<S: Simd>(
        &mut self,
        simd: S,
        objective: &Objective<'_>,
        node: usize,
        played: impl Iterator<Item = (usize, f32)>,
    ) {
        self.logits.resize(objective.table.padded(), 0.0);
        objective.table.predict(simd, objective.attributes, node, played, &mut self.logits);
    }

    /// The attributes' part of the gradient. It leaves behind what [`Self::curvature`] needs.
    #[inline(always)]
    pub fn gradient<S: Simd, const B: usize>(
        &mut self,
        simd: S,
        objective: &Objective<'_>,
        node: usize,
        played: impl Iterator<Item = (usize, f32)>,
    ) -> Row<S, B> {
        self.predict(simd, objective, node, played);
        self.bends.resize(self.logits.len(), 0.0);
        for index in 0..self.logits.len() / LANES {
            let (chance, variance) = sigmoid(load(simd, &self.logits, index));
            store(-chance, &mut self.logits, index);
            store(variance * objective.attribute_weight, &mut self.bends, index);
        }
        for &one in objective.attributes.ones(node) {
            self.logits[one as usize] += 1.0;
        }
        let weights = objective.table.rows.packed();
        Row::splat(simd, 0.0)
            .add_mix(simd, &self.logits, weights)
            .scaled(objective.attribute_weight)
    }

    #[inline(always)]
    pub fn curvature<S: Simd>(
        &self,
        simd: S,
        objective: &Objective<'_>,
        first: usize,
        second: usize,
    ) -> f32 {
        let (left, right) = (objective.table.role(first), objective.table.role(second));
        let mut sum = splat(simd, 0.0);
        for index in 0..self.bends.len() / LANES {
            sum = (load(simd, &self.bends, index) * load(simd, left, index))
                .mul_add(load(simd, right, index), sum);
        }
        sum.reduce_sum()
    }
}
