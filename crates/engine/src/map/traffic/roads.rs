//! Putting each link on the roads that explain it.
//!
//! The road from `k` to `l` explains the part `x_uk R_kl x_vl / x_uᵀ R x_v` of a link `u → v`. A
//! link that no pair of roles explains is put on the road between its ends' landmarks.
//!
//! If `v` is pure, that part depends on its role alone. So X is read just for links with two mixed ends.

use fearless_simd::prelude::*;
use ndarray::Array2;
use netland_network::Graph;

use super::amounts::Amounts;
use crate::map::membership::Membership;
use crate::model::Theta;
use crate::model::simd::{Bits, LANES, Packed, Row};

/// A lower rate explains nothing. Counts are limited, so dividing one by it cannot overflow.
const LEAST_RATE: f64 = 1e-200;

/// Each matrix is there for outgoing and for incoming links, with a row for each role of the near end.
pub struct Roads<'a, S: Simd, const B: usize> {
    simd: S,
    graph: &'a Graph,
    theta: &'a Theta,
    membership: &'a Membership,
    /// Whether a link counts by its weight.
    is_weighted: bool,
    rates: [Vec<Amounts<S, B>>; 2],
    carried: [Vec<Amounts<S, B>>; 2],
    /// Room for where a node's links to mixed nodes stand.
    slots: Vec<usize>,
}

impl<'a, S: Simd, const B: usize> Roads<'a, S, B> {
    #[inline(always)]
    pub fn new(
        simd: S,
        graph: &'a Graph,
        theta: &'a Theta,
        membership: &'a Membership,
        is_weighted: bool,
    ) -> Self {
        let rates = [theta.r.view(), theta.r.t()].map(|rates| {
            rates.rows().into_iter().map(|row| Amounts::new(simd, row.iter().copied())).collect()
        });
        let carried = [(); 2].map(|()| vec![Amounts::splat(simd, 0.0); theta.roles()]);
        Self { simd, graph, theta, membership, is_weighted, rates, carried, slots: Vec::new() }
    }

    /// `pure` has the amount of a `side`'s links to the pure nodes of each role. A link with a mixed
    /// end is left to that end, or to its source if it has two.
    #[inline(always)]
    pub fn add(&mut self, node: usize, side: usize, pure: Amounts<S, B>) {
        if !self.membership.is_pure(node) {
            self.add_mixed(node, side, pure);
        } else if side == 0 {
            let carried = &mut self.carried[0][self.membership.group(node)];
            *carried = *carried + pure * if self.graph.directed() { 1.0 } else { 0.5 };
        }
    }

    /// `explained` goes on to gather what each far role explains.
    #[inline(always)]
    fn add_mixed(&mut self, node: usize, side: usize, mut explained: Amounts<S, B>) {
        let (simd, row) = (self.simd, self.theta.row(node));
        let played =
            Bits(Row::load(simd, &self.padded(node)).above(0.0) & u64::MAX >> (64 - row.len()));
        // The node's rate towards each role.
        let mut pull = Amounts::splat(simd, 0.0);
        for role in played {
            pull = pull + self.rates[side][role] * f64::from(row[role]);
        }
        for block in 0..B {
            let lacking = pull.0[block].simd_lt(LEAST_RATE) & explained.0[block].simd_gt(0.0);
            for far in Bits(lacking.to_bitmask()).map(|lane| block * LANES + lane) {
                self.add_unexplained(node, side, far, std::mem::take(explained.at_mut(far)));
            }
        }
        if side == 0 {
            explained = explained + self.shared_out(node, pull);
        }
        for rates in &mut pull.0 {
            *rates = rates.max(LEAST_RATE);
        }
        let ratios = explained / pull;
        for role in played {
            let carried = &mut self.carried[side][role];
            *carried = *carried + self.rates[side][role] * f64::from(row[role]) * ratios;
        }
    }

    /// Divides each of the links from a node to mixed ones among its far end's roles.
    #[inline(always)]
    fn shared_out(&mut self, node: usize, pull: Amounts<S, B>) -> Amounts<S, B> {
        let (links, span) = (self.graph.outgoing(), self.graph.span_from(node));
        self.slots.resize(self.slots.len().max(span.len()), 0);
        // Writing in any case leaves no branch to mispredict.
        let (slots, mut count) = (self.slots.as_mut_slice(), 0);
        for (slot, &far) in span.clone().zip(&links.neighbors[span]) {
            slots[count] = slot;
            count += usize::from(!self.membership.is_pure(far as usize));
        }
        let mut explained = Amounts::splat(self.simd, 0.0);
        for index in 0..count {
            let (slot, far) = (self.slots[index], links.neighbors[self.slots[index]] as usize);
            let amount = if self.is_weighted { links.weight(slot) } else { 1.0 };
            // The zeros of `pull` cancel the padding.
            let parts = Amounts::widened(self.simd, &self.padded(far)) * pull;
            match parts.sum() {
                ..LEAST_RATE => self.add_unexplained(node, 0, self.membership.group(far), amount),
                rate => explained = explained + parts * (amount / rate),
            }
        }
        explained
    }

    /// A node's row of X, and after it any numbers.
    #[inline(always)]
    fn padded(&self, node: usize) -> Packed<B> {
        let rest = &self.theta.x.as_slice().expect("X is row-major")[node * self.theta.roles()..];
        rest.as_chunks().0.first_chunk().copied().unwrap_or_else(|| {
            let mut last = [[0.0; LANES]; B];
            last.as_flattened_mut()[..rest.len()].copy_from_slice(rest);
            last
        })
    }

    /// An end with no landmark is spread over them all, so that the roads still carry every link.
    fn add_unexplained(&mut self, node: usize, side: usize, far_group: usize, amount: f64) {
        let roles = self.theta.roles();
        let spread = |group: usize| if group < roles { group..group + 1 } else { 0..roles };
        let (owns, fars) = (spread(self.membership.group(node)), spread(far_group));
        let part = amount / (owns.len() * fars.len()) as f64;
        for carried in &mut self.carried[side][owns] {
            fars.clone().for_each(|far| *carried.at_mut(far) += part);
        }
    }

    /// By source and target.
    pub fn into_matrix(self) -> Array2<f64> {
        let ([sent, received], roles) = (&self.carried, self.theta.roles());
        Array2::from_shape_fn((roles, roles), |(from, to)| {
            sent[from].at(to) + received[to].at(from)
        })
    }
}
