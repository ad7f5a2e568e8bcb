//! An amount for each landmark, in vectors of `f64`.

use std::ops::{Add, Div, Mul};

use fearless_simd::{f64x8, prelude::*};

use crate::model::simd::LANES;

#[derive(Clone, Copy)]
pub struct Amounts<S: Simd, const B: usize>(pub [f64x8<S>; B]);

impl<S: Simd, const B: usize> Amounts<S, B> {
    #[inline(always)]
    pub fn splat(simd: S, amount: f64) -> Self {
        Self([f64x8::splat(simd, amount); B])
    }

    /// Padded with zeros.
    #[inline(always)]
    pub fn new(simd: S, amounts: impl IntoIterator<Item = f64>) -> Self {
        let mut all = Self::splat(simd, 0.0);
        amounts.into_iter().enumerate().for_each(|(landmark, own)| *all.at_mut(landmark) = own);
        all
    }

    #[inline(always)]
    pub fn widened(simd: S, numbers: &[[f32; LANES]; B]) -> Self {
        let mut all = Self::splat(simd, 0.0);
        for (vector, numbers) in all.0.iter_mut().zip(numbers) {
            let (low, high) = fearless_simd::f32x8::load_array_ref(simd, numbers).widen();
            *vector = low.combine(high);
        }
        all
    }

    #[inline(always)]
    pub fn at(&self, landmark: usize) -> f64 {
        self.0[landmark / LANES][landmark % LANES]
    }

    #[inline(always)]
    pub fn at_mut(&mut self, landmark: usize) -> &mut f64 {
        &mut self.0[landmark / LANES][landmark % LANES]
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        let mut total = self.0[0];
        for block in 1..B {
            total += self.0[block];
        }
        total.reduce_sum()
    }
}

macro_rules! lane_wise {
    ($operator:ident, $method:ident) => {
        impl<S: Simd, const B: usize> $operator for Amounts<S, B> {
            type Output = Self;

            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for block in 0..B {
                    self.0[block] = self.0[block].$method(other.0[block]);
                }
                self
            }
        }

        impl<S: Simd, const B: usize> $operator<f64> for Amounts<S, B> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(Self::splat(self.0[0].simd, other))
            }
        }
    };
}

lane_wise!(Add, add);
lane_wise!(Mul, mul);
lane_wise!(Div, div);
