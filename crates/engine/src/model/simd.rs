//! Vector kernels, eight `f32` lanes wide on every processor.
//!
//! A kernel is generic over the instruction set and over `B`, the number of vectors in a row. It
//! must be `#[inline(always)]` all the way up to [`vectorized!`], or it loses the instruction set.

use std::f32::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};
use std::ops::{Add, Div, Mul, Sub};

use fearless_simd::{f32x8, i32x8, prelude::*};

pub const LANES: usize = 8;
pub const CACHE_LINE: usize = 64;

/// A row in memory.
pub type Packed<const B: usize> = [[f32; LANES]; B];

/// The vectors in a row of `width` numbers, rounded up to a size that kernels are compiled for.
pub fn blocks_for(width: usize) -> usize {
    width.div_ceil(LANES).next_power_of_two()
}

/// Compiles `$body` for AVX2 and for the baseline. AVX-512 adds nothing at eight lanes.
#[cfg(target_arch = "x86_64")]
macro_rules! at_best_level {
    ($simd:ident => $body:expr) => {{
        let level = fearless_simd::Level::new();
        match (level.as_avx2(), level.as_sse2()) {
            (Some($simd), _) => fearless_simd::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $body,
            ),
            (None, Some($simd)) => fearless_simd::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $body,
            ),
            (None, None) => unreachable!("every x86-64 processor has SSE2"),
        }
    }};
}

#[cfg(not(target_arch = "x86_64"))]
macro_rules! at_best_level {
    ($simd:ident => $body:expr) => {
        fearless_simd::dispatch!(fearless_simd::Level::new(), $simd => $body)
    };
}

/// Calls `kernel::<S, B>(simd, arguments…)` for this processor and for rows of `$blocks` vectors.
macro_rules! vectorized {
    ($blocks:expr, $($kernel:ident)::+($($argument:expr),* $(,)?)) => {
        match $blocks {
            1 => $crate::model::simd::at_best_level!(simd => $($kernel)::+::<_, 1>(simd, $($argument),*)),
            2 => $crate::model::simd::at_best_level!(simd => $($kernel)::+::<_, 2>(simd, $($argument),*)),
            4 => $crate::model::simd::at_best_level!(simd => $($kernel)::+::<_, 4>(simd, $($argument),*)),
            _ => $crate::model::simd::at_best_level!(simd => $($kernel)::+::<_, 8>(simd, $($argument),*)),
        }
    };
}

pub(crate) use {at_best_level, vectorized};

#[inline(always)]
pub fn splat<S: Simd>(simd: S, value: f32) -> f32x8<S> {
    f32x8::splat(simd, value)
}

/// The `index`th vector of `numbers`.
#[inline(always)]
pub fn load<S: Simd>(simd: S, numbers: &[f32], index: usize) -> f32x8<S> {
    f32x8::load_array_ref(simd, &numbers.as_chunks().0[index])
}

#[inline(always)]
pub fn store<S: Simd>(vector: f32x8<S>, numbers: &mut [f32], index: usize) {
    vector.store_array(&mut numbers.as_chunks_mut().0[index]);
}

/// `(2ⁿ, eʳ − 1)` where `x = n ln 2 + r`. `x` is clamped so that no product of two results is subnormal.
#[inline(always)]
fn exp_parts<S: Simd>(x: f32x8<S>) -> (f32x8<S>, f32x8<S>) {
    /// Adding it leaves the nearest integer in the low bits.
    const ROUNDER: f32 = 1.5 * (1 << 23) as f32;
    const LN_2_HIGH: f32 = 355.0 / 512.0;
    const LN_2_LOW: f32 = (std::f64::consts::LN_2 - LN_2_HIGH as f64) as f32;
    let x = x.max(-40.0).min(40.0);
    let shifted = x.mul_add(LOG2_E, ROUNDER);
    let n = shifted - ROUNDER;
    let r = n.mul_add(-LN_2_LOW, n.mul_add(-LN_2_HIGH, x));
    let square = r * r;
    let high = square.mul_add(1.0 / 720.0, r.mul_add(1.0 / 120.0, 1.0 / 24.0));
    let series = square.mul_add(high, r.mul_add(1.0 / 6.0, 0.5));
    let power = (shifted.bitcast::<i32x8<S>>() + 127) << 23;
    (power.bitcast(), square.mul_add(series, r))
}

#[inline(always)]
pub fn exp<S: Simd>(x: f32x8<S>) -> f32x8<S> {
    let (power, excess) = exp_parts(x);
    power.mul_add(excess, power)
}

/// `eˣ − 1`, exact near 0, where the rates of a sparse network lie.
#[inline(always)]
pub fn exp_m1<S: Simd>(x: f32x8<S>) -> f32x8<S> {
    let (power, excess) = exp_parts(x);
    power.mul_add(excess, power - 1.0)
}

/// For positive normal numbers.
#[inline(always)]
pub fn ln<S: Simd>(x: f32x8<S>) -> f32x8<S> {
    let bits: i32x8<S> = x.bitcast();
    let exponent = (bits - FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let mantissa: f32x8<S> = (bits - (exponent << 23)).bitcast();
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    let square = ratio * ratio;
    let series =
        square.mul_add(square.mul_add(square.mul_add(2.0 / 7.0, 2.0 / 5.0), 2.0 / 3.0), 2.0);
    exponent.to_float::<f32x8<S>>().mul_add(LN_2, ratio * series)
}

/// Asks for an item that is about to be read. Beyond the cache, waiting for rows is most of a sweep.
#[inline(always)]
pub fn prefetch<T>(items: &[T], index: usize) {
    #[cfg(target_arch = "x86_64")]
    for line in 0..size_of::<T>().div_ceil(CACHE_LINE) {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        let address = items.as_ptr().wrapping_add(index).wrapping_byte_add(line * CACHE_LINE);
        #[expect(
            unsafe_code,
            reason = "a prefetch reads nothing, so any address is sound, and x86-64 always has SSE"
        )]
        unsafe {
            _mm_prefetch::<_MM_HINT_T0>(address.cast());
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (items, index);
}

/// A row in registers.
#[derive(Clone, Copy)]
pub struct Row<S: Simd, const B: usize>([f32x8<S>; B]);

/// Evaluates `$body` for each vector of a row. A closure could fail to inline.
macro_rules! each_vector {
    ($row:expr, |$vector:ident, $block:ident| $body:expr) => {{
        let mut row = $row;
        for $block in 0..B {
            let $vector = row.0[$block];
            row.0[$block] = $body;
        }
        row
    }};
}

impl<S: Simd, const B: usize> Row<S, B> {
    #[inline(always)]
    pub fn splat(simd: S, value: f32) -> Self {
        Self([splat(simd, value); B])
    }

    #[inline(always)]
    pub fn repeat(vector: f32x8<S>) -> Self {
        Self([vector; B])
    }

    #[inline(always)]
    pub fn load(simd: S, packed: &Packed<B>) -> Self {
        each_vector!(Self::splat(simd, 0.0), |_zero, block| f32x8::load_array_ref(
            simd,
            &packed[block]
        ))
    }

    #[inline(always)]
    pub fn packed(self) -> Packed<B> {
        let mut packed = [[0.0; LANES]; B];
        for (numbers, vector) in packed.iter_mut().zip(self.0) {
            vector.store_array(numbers);
        }
        packed
    }

    /// `self + first · second`, lane by lane.
    #[inline(always)]
    pub fn add_product(self, first: Self, second: Self) -> Self {
        each_vector!(self, |vector, block| first.0[block].mul_add(second.0[block], vector))
    }

    /// `self + factor · other`.
    #[inline(always)]
    pub fn add_scaled(self, factor: f32, other: Self) -> Self {
        each_vector!(self, |vector, block| other.0[block].mul_add(factor, vector))
    }

    /// `self + Σ_i factors[i] · rows[i]`.
    #[inline(always)]
    pub fn add_mix(mut self, simd: S, factors: &[f32], rows: &[Packed<B>]) -> Self {
        let len = factors.len().min(rows.len());
        let (factors, rows) = (&factors[..len], &rows[..len]);
        for index in 0..len {
            self = self.add_scaled(factors[index], Self::load(simd, &rows[index]));
        }
        self
    }

    /// `rows[i] += factors[i] · self`, for factors of which few are positive, and the rest zero.
    #[inline(always)]
    pub fn add_sparse_outer_to(self, simd: S, factors: &Packed<B>, rows: &mut [Packed<B>]) {
        for index in Bits(Self::load(simd, factors).above(0.0)) {
            let factor = factors.as_flattened()[index % (B * LANES)];
            rows[index] = Self::load(simd, &rows[index]).add_scaled(factor, self).packed();
        }
    }

    /// [`Self::add_mix`] for such factors.
    #[inline(always)]
    pub fn add_sparse_mix(mut self, simd: S, factors: &Packed<B>, rows: &[Packed<B>]) -> Self {
        for index in Bits(Self::load(simd, factors).above(0.0)) {
            let factor = factors.as_flattened()[index % (B * LANES)];
            self = self.add_scaled(factor, Self::load(simd, &rows[index]));
        }
        self
    }

    #[inline(always)]
    pub fn add_to(self, simd: S, sum: &mut Packed<B>) {
        *sum = (Self::load(simd, sum) + self).packed();
    }

    #[inline(always)]
    pub fn scaled(self, factor: f32) -> Self {
        each_vector!(self, |vector, _block| vector * factor)
    }

    #[inline(always)]
    pub fn at_least(self, floor: f32) -> Self {
        each_vector!(self, |vector, _block| vector.max(floor))
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        each_vector!(self, |vector, block| vector.max(other.0[block]))
    }

    #[inline(always)]
    pub fn exp(self) -> Self {
        each_vector!(self, |vector, _block| exp(vector))
    }

    #[inline(always)]
    pub fn ln(self) -> Self {
        each_vector!(self, |vector, _block| ln(vector))
    }

    #[inline(always)]
    pub fn sum(self) -> f32 {
        let mut total = self.0[0];
        for block in 1..B {
            total += self.0[block];
        }
        total.reduce_sum()
    }

    #[inline(always)]
    pub fn largest(self) -> f32 {
        let mut largest = self.0[0];
        for block in 1..B {
            largest = largest.max(self.0[block]);
        }
        largest.reduce_max()
    }

    /// The lane with the largest number among those that have a bit in `lanes`; 64 if there is none.
    #[inline(always)]
    pub fn largest_of(self, simd: S, lanes: u64) -> usize {
        let bits = i32x8::load_array(simd, [1, 2, 4, 8, 16, 32, 64, 128]);
        let among = each_vector!(self, |vector, block| (bits & (lanes >> (LANES * block)) as i32)
            .simd_gt(0)
            .select(vector, splat(simd, f32::MIN)));
        let (largest, mut peaks) = (among.largest(), 0);
        for block in 0..B {
            peaks |= among.0[block].simd_ge(largest).to_bitmask() << (LANES * block);
        }
        (peaks & lanes).trailing_zeros() as usize
    }

    /// Bit `k` is set where lane `k` is above `floor`.
    #[inline(always)]
    pub fn above(self, floor: f32) -> u64 {
        let mut bits = 0;
        for block in 0..B {
            bits |= self.0[block].simd_gt(floor).to_bitmask() << (LANES * block);
        }
        bits
    }
}

macro_rules! lane_wise {
    ($operator:ident, $method:ident) => {
        impl<S: Simd, const B: usize> $operator for Row<S, B> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                each_vector!(self, |vector, block| vector.$method(other.0[block]))
            }
        }
    };
}

lane_wise!(Add, add);
lane_wise!(Sub, sub);
lane_wise!(Mul, mul);
lane_wise!(Div, div);

/// The positions of the set bits, lowest first.
#[derive(Clone, Copy)]
pub struct Bits(pub u64);

impl Iterator for Bits {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        if self.0 == 0 {
            return None;
        }
        let position = self.0.trailing_zeros() as usize;
        self.0 &= self.0 - 1;
        Some(position)
    }
}
