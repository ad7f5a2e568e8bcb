//! Counting a node's neighbours by landmark, and what those counts add up to over a landmark's members.

use fearless_simd::{f64x8, prelude::*, u8x16};

use super::Traffic;
use super::amounts::Amounts;
use crate::map::membership::{MIXED, Membership};
use crate::model::simd::{LANES, read_ahead};

/// So many parts of a node's links multiply without underflow, and share one logarithm.
const FACTORS: usize = 24;

pub struct Counter<'a, const B: usize> {
    codes: &'a [u8],
    /// What a neighbour of each membership code adds: in each block to 8 pure counts, and to 8 of all.
    units: Box<[[[u8; 2 * LANES]; B]; 256]>,
}

impl<'a, const B: usize> Counter<'a, B> {
    pub fn new(membership: &'a Membership) -> Self {
        let mut units = Box::new([[[0; 2 * LANES]; B]; 256]);
        for role in 0..membership.roles() {
            for (code, first) in [(role, 0), (role, LANES), (role | usize::from(MIXED), LANES)] {
                units[code][role / LANES][first + role % LANES] = 1;
            }
        }
        Self { codes: membership.codes(), units }
    }

    /// The neighbours that play their landmark's role alone, and all of them.
    #[inline(always)]
    pub fn count<S: Simd>(&self, simd: S, neighbors: &[u32]) -> [Amounts<S, B>; 2] {
        let (mut counts, codes) = ([Amounts::splat(simd, 0.0); 2], self.codes);
        for run in neighbors.chunks(u8::MAX.into()) {
            read_ahead(run);
            let mut sums = [u8x16::splat(simd, 0); B];
            for &far in run {
                for (sum, unit) in
                    sums.iter_mut().zip(&self.units[usize::from(codes[far as usize])])
                {
                    *sum += u8x16::load_array_ref(simd, unit);
                }
            }
            for (block, sum) in sums.into_iter().enumerate() {
                for (counts, bytes) in counts.iter_mut().zip(sum.to_array().as_chunks::<LANES>().0)
                {
                    counts.0[block] += f64x8::from_fn(
                        simd,
                        #[inline(always)]
                        |lane| bytes[lane].into(),
                    );
                }
            }
        }
        counts
    }
}

/// Sums over one landmark's members, for one side of their links. `q` is how a member's links divide.
#[derive(Clone, Copy)]
struct Sums<S: Simd, const B: usize> {
    links: Amounts<S, B>,
    parts: Amounts<S, B>,
    /// `Σ ln q` is `logs + ln products`.
    logs: Amounts<S, B>,
    products: Amounts<S, B>,
}

pub struct Members<S: Simd, const B: usize> {
    sizes: Vec<usize>,
    /// By landmark, and then by side.
    sums: Vec<Sums<S, B>>,
}

impl<S: Simd, const B: usize> Members<S, B> {
    #[inline(always)]
    pub fn new(simd: S, roles: usize, sides: usize) -> Self {
        let zeros = Amounts::splat(simd, 0.0);
        let none = Sums { links: zeros, parts: zeros, logs: zeros, products: zeros + 1.0 };
        Self { sizes: vec![0; roles], sums: vec![none; roles * sides] }
    }

    /// `sides` has the counts of all of a member's neighbours.
    #[inline(always)]
    pub fn add(&mut self, simd: S, landmark: usize, sides: &[Amounts<S, B>]) {
        let (roles, mut total) = (self.sizes.len(), 0.0);
        self.sizes[landmark] += 1;
        // Half a link is added to each count, so that no divergence is infinite.
        for counts in sides {
            total += counts.sum() + 0.5 * roles as f64;
        }
        for (sums, &counts) in self.sums[landmark * sides.len()..].iter_mut().zip(sides) {
            let parts = (counts + 0.5) * total.recip();
            (sums.links, sums.parts) = (sums.links + counts, sums.parts + parts);
            sums.products = sums.products * parts;
            if self.sizes[landmark].is_multiple_of(FACTORS) {
                (0..roles).for_each(|far| *sums.logs.at_mut(far) += sums.products.at(far).ln());
                sums.products = Amounts::splat(simd, 1.0);
            }
        }
    }

    pub fn write(self, traffic: &mut Traffic) {
        let roles = self.sizes.len();
        for (landmark, sides) in self.sums.chunks(self.sums.len() / roles).enumerate() {
            for far in 0..roles {
                traffic.member_links[[landmark, far]] = sides[0].links.at(far);
                for (side, sums) in sides.iter().enumerate() {
                    let cell = [landmark, side * roles + far];
                    traffic.profile_sums[cell] = sums.parts.at(far);
                    traffic.profile_log_sums[cell] = sums.logs.at(far) + sums.products.at(far).ln();
                }
            }
        }
        traffic.sizes = self.sizes;
    }
}
