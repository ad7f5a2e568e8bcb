//! What decides a node's landmarks beside its links.

use fearless_simd::Simd;

use super::appearances::Appearances;
use crate::fit::terms::RULED_OUT;
use crate::model::Rows;
use crate::model::simd::{Bits, LANES, Packed, Row};

/// The nats by which a node's home leads every other landmark that it could keep throughout.
const HOME_LEAD: f32 = 4.0;
/// In [`Guide::holds`], an appearance that may take any of the open landmarks.
pub const FREE: u8 = u8::MAX;

pub struct Guide {
    /// For each node, its attributes' log-likelihood of each landmark.
    attributes: Option<Rows>,
    /// For each node, the landmark that a finished map gave it; empty while the map is being fitted.
    homes: Vec<Option<u8>>,
    /// For each appearance, the landmark that it must keep, or [`FREE`]; empty if all are free.
    holds: Vec<u8>,
    /// The landmarks that a free appearance may take, as bits.
    open: u64,
    /// What is added for a hold on each landmark, then for a free appearance, then with no holds.
    bars: Rows,
}

impl Guide {
    /// For a fit in which every node may go anywhere.
    pub fn free(roles: usize, attributes: Rows) -> Self {
        Self {
            attributes: Some(attributes),
            ..Self::bound(roles, Vec::new(), Vec::new(), u64::MAX)
        }
    }

    /// The same, but for some appearances. `holds` has each one's landmark, or [`FREE`].
    pub fn holding(self, holds: Vec<u8>) -> Self {
        Self { holds, ..self }
    }

    /// For a map whose landmarks are settled.
    pub fn bound(roles: usize, homes: Vec<Option<u8>>, holds: Vec<u8>, open: u64) -> Self {
        let mut bars = Rows::zeros(roles + 2, roles);
        bars.flat_mut().fill(RULED_OUT);
        for role in 0..roles {
            bars.row_mut(role)[role] = 0.0;
            bars.row_mut(roles)[role] = if open >> role & 1 == 1 { 0.0 } else { RULED_OUT };
            bars.row_mut(roles + 1)[role] = 0.0;
        }
        Self { attributes: None, homes, holds, open, bars }
    }

    #[inline(always)]
    pub fn is_free(&self, appearance: usize) -> bool {
        self.holds.get(appearance).is_none_or(|&hold| hold == FREE)
    }

    /// Whether some landmarks are closed to free appearances.
    pub fn is_partial(&self) -> bool {
        (self.open.count_ones() as usize) < self.bars.width()
    }

    /// A node's home, if its free appearances may take that.
    #[inline(always)]
    pub fn open_home(&self, node: usize) -> Option<u8> {
        self.homes.get(node).copied().flatten().filter(|&home| self.open >> home & 1 == 1)
    }

    /// Writes the probabilities that an appearance starts from.
    pub fn first_guess(&self, node: usize, appearance: usize, row: &mut [f32]) {
        let held = self.holds.get(appearance).copied().filter(|&hold| hold != FREE);
        let bits = held.or(self.open_home(node)).map_or(self.open, |landmark| 1 << landmark);
        Bits(bits).for_each(|landmark| row[landmark] = 1.0 / bits.count_ones() as f32);
    }

    /// Adds to the `links`' log-likelihoods, and shifts each appearance's largest to 0. Returns the
    /// sum of the shifts. What is known of the whole node is shared among its links.
    #[inline(always)]
    pub fn apply<S: Simd, const B: usize>(
        &self,
        simd: S,
        all: &Appearances,
        node: usize,
        with_holds: bool,
        links: &[Packed<B>],
        logs: &mut [Packed<B>],
    ) -> f64 {
        let (own, roles, bars) = (all.of(node), self.bars.width(), self.bars.packed::<B>());
        let mut known = match &self.attributes {
            Some(attributes) => attributes.packed()[node],
            None => [[0.0; LANES]; B],
        };
        let mut degree = all.degree(own.clone());
        if let Some(home) = self.open_home(node).map(usize::from) {
            let mut totals = Row::load(simd, &bars[roles]);
            for (appearance, log) in own.clone().zip(links) {
                if self.is_free(appearance) {
                    totals = totals + Row::load(simd, log);
                } else {
                    degree -= all.degree(appearance..appearance + 1);
                }
            }
            let mut totals = totals.packed();
            let at_home = std::mem::replace(&mut totals.as_flattened_mut()[home], RULED_OUT);
            known.as_flattened_mut()[home] =
                (Row::load(simd, &totals).largest() - at_home + HOME_LEAD).max(0.0);
        }
        let (known, mut shifts) = (Row::load(simd, &known).scaled(degree.max(1.0).recip()), 0.0);
        for ((appearance, links), log) in own.zip(links).zip(logs) {
            let bar = match self.holds.get(appearance) {
                _ if !with_holds => roles + 1,
                None | Some(&FREE) => roles,
                Some(&hold) => hold.into(),
            };
            let sum = (Row::load(simd, links) + Row::load(simd, &bars[bar]))
                .add_scaled(all.degree(appearance..appearance + 1), known);
            let largest = sum.largest();
            *log = (sum - Row::splat(simd, largest)).packed();
            shifts += f64::from(largest);
        }
        shifts
    }
}
