//! Vector kernels, in blocks of eight `f32` lanes on every processor.
//!
//! A kernel is generic over the instruction set and over `B`, the number of blocks in a row. It
//! must be `#[inline(always)]` all the way up to [`vectorized!`], or it loses the instruction set.

use std::f32::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};
use std::ops::{Add, Div, Mul, Sub};

use fearless_simd::{f32x8, f32x16, i32x8, i32x16, prelude::*};

pub const LANES: usize = 8;
pub const CACHE_LINE: usize = 64;
/// Up to so many bytes of rows stay near at hand, and asking ahead costs more than it saves.
pub const CACHED: usize = 6 << 20;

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

/// The same, and for AVX-512 too. That is worth its time to compile for rows of 16, which `auto` works in.
macro_rules! at_widest_level {
    ($simd:ident => $body:expr) => {
        match fearless_simd::Level::new() {
            #[cfg(target_arch = "x86_64")]
            fearless_simd::Level::Avx512($simd) => fearless_simd::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $body,
            ),
            _ => $crate::model::simd::at_best_level!($simd => $body),
        }
    };
}

/// Calls `kernel::<S, B>(simd, arguments…)` for this processor and for rows of `$blocks` vectors.
macro_rules! vectorized {
    ($blocks:expr, $($kernel:ident)::+($($argument:expr),* $(,)?)) => {
        match $blocks {
            1 => $crate::model::simd::at_best_level!(simd => $($kernel)::+::<_, 1>(simd, $($argument),*)),
            2 => $crate::model::simd::at_widest_level!(simd => $($kernel)::+::<_, 2>(simd, $($argument),*)),
            4 => $crate::model::simd::at_best_level!(simd => $($kernel)::+::<_, 4>(simd, $($argument),*)),
            _ => $crate::model::simd::at_best_level!(simd => $($kernel)::+::<_, 8>(simd, $($argument),*)),
        }
    };
}

pub(crate) use {at_best_level, at_widest_level, vectorized};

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

/// A vector of either width.
pub trait Floats<S: Simd>: SimdFloat<S, Element = f32> {
    type Whole: SimdInt<S, Element = i32, ByteVector = Self::ByteVector>;
    fn of_whole(whole: Self::Whole) -> Self;
}

impl<S: Simd> Floats<S> for f32x8<S> {
    type Whole = i32x8<S>;

    #[inline(always)]
    fn of_whole(whole: Self::Whole) -> Self {
        whole.to_float()
    }
}

impl<S: Simd> Floats<S> for f32x16<S> {
    type Whole = i32x16<S>;

    #[inline(always)]
    fn of_whole(whole: Self::Whole) -> Self {
        whole.to_float()
    }
}

/// `(2ⁿ, eʳ − 1)` where `x = n ln 2 + r`. `x` is clamped so that no product of two results is subnormal.
#[inline(always)]
fn exp_parts<S: Simd, V: Floats<S>>(x: V) -> (V, V) {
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
    let power = (shifted.bitcast::<V::Whole>() + 127) << 23;
    (power.bitcast(), square.mul_add(series, r))
}

#[inline(always)]
pub fn exp<S: Simd, V: Floats<S>>(x: V) -> V {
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
pub fn ln<S: Simd, V: Floats<S>>(x: V) -> V {
    let bits: V::Whole = x.bitcast();
    let exponent = (bits - FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let mantissa: V = (bits - (exponent << 23)).bitcast();
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    let square = ratio * ratio;
    let series =
        square.mul_add(square.mul_add(square.mul_add(2.0 / 7.0, 2.0 / 5.0), 2.0 / 3.0), 2.0);
    V::of_whole(exponent).mul_add(LN_2, ratio * series)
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

/// Asks for as many items as `run` has, some way beyond it. The processor's own prefetcher falls behind
/// on a list while many of the rows that it names are on their way.
#[inline(always)]
pub fn read_ahead<T>(run: &[T]) {
    const BYTES_AHEAD: usize = 1024;
    for line in 0..size_of_val(run).div_ceil(CACHE_LINE) {
        prefetch(run, (BYTES_AHEAD + line * CACHE_LINE) / size_of::<T>());
    }
}

/// A row in registers: one vector of 8, or `B / 2` of 16. The compiler drops what is not used.
#[derive(Clone, Copy)]
pub struct Row<S: Simd, const B: usize> {
    narrow: f32x8<S>,
    wide: [f32x16<S>; B],
}

/// Evaluates `$body` with each name standing for a vector of that row. A closure could fail to inline.
macro_rules! each_vector {
    ($row:expr, |$vector:ident $(, $other:ident)*| $body:expr) => {{
        let mut row = $row;
        if B == 1 {
            let $vector = row.narrow;
            $(let $other = $other.narrow;)*
            row.narrow = $body;
        }
        for index in 0..B / 2 {
            let $vector = row.wide[index];
            $(let $other = $other.wide[index];)*
            row.wide[index] = $body;
        }
        row
    }};
}

impl<S: Simd, const B: usize> Row<S, B> {
    #[inline(always)]
    pub fn splat(simd: S, value: f32) -> Self {
        Self { narrow: splat(simd, value), wide: [f32x16::splat(simd, value); B] }
    }

    #[inline(always)]
    pub fn repeat(vector: f32x8<S>) -> Self {
        Self { narrow: vector, wide: [vector.combine(vector); B] }
    }

    #[inline(always)]
    pub fn load(simd: S, packed: &Packed<B>) -> Self {
        let mut row = Self::splat(simd, 0.0);
        if B == 1 {
            row.narrow = f32x8::load_array_ref(simd, &packed[0]);
        }
        for index in 0..B / 2 {
            row.wide[index] =
                f32x16::load_array_ref(simd, &packed.as_flattened().as_chunks().0[index]);
        }
        row
    }

    #[inline(always)]
    pub fn packed(self) -> Packed<B> {
        let mut packed = [[0.0; LANES]; B];
        if B == 1 {
            self.narrow.store_array(&mut packed[0]);
        }
        for index in 0..B / 2 {
            self.wide[index].store_array(&mut packed.as_flattened_mut().as_chunks_mut().0[index]);
        }
        packed
    }

    /// The `block`th 8 numbers.
    #[inline(always)]
    fn block(self, block: usize) -> f32x8<S> {
        let (low, high) = self.wide[block / 2].split();
        if B == 1 { self.narrow } else { [low, high][block % 2] }
    }

    /// `self + first · second`, lane by lane.
    #[inline(always)]
    pub fn add_product(self, first: Self, second: Self) -> Self {
        each_vector!(self, |vector, first, second| first.mul_add(second, vector))
    }

    /// `self + factor · other`.
    #[inline(always)]
    pub fn add_scaled(self, factor: f32, other: Self) -> Self {
        each_vector!(self, |vector, other| other.mul_add(factor, vector))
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

    /// Whichever of the two is quicker for the roles that a node plays.
    #[inline(always)]
    pub fn add_played_mix(self, simd: S, factors: &Packed<B>, rows: &[Packed<B>]) -> Self {
        match B {
            1 => self.add_mix(simd, factors.as_flattened(), rows),
            _ => self.add_sparse_mix(simd, factors, rows),
        }
    }

    #[inline(always)]
    pub fn add_to(self, simd: S, sum: &mut Packed<B>) {
        *sum = (Self::load(simd, sum) + self).packed();
    }

    #[inline(always)]
    pub fn scaled(self, factor: f32) -> Self {
        each_vector!(self, |vector| vector * factor)
    }

    #[inline(always)]
    pub fn at_least(self, floor: f32) -> Self {
        each_vector!(self, |vector| vector.max(floor))
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        each_vector!(self, |vector, other| vector.max(other))
    }

    #[inline(always)]
    pub fn exp(self) -> Self {
        each_vector!(self, |vector| exp(vector))
    }

    #[inline(always)]
    pub fn ln(self) -> Self {
        each_vector!(self, |vector| ln(vector))
    }

    #[inline(always)]
    pub fn sum(self) -> f32 {
        let mut total = self.block(0);
        for block in 1..B {
            total += self.block(block);
        }
        total.reduce_sum()
    }

    #[inline(always)]
    pub fn largest(self) -> f32 {
        let mut largest = self.block(0);
        for block in 1..B {
            largest = largest.max(self.block(block));
        }
        largest.reduce_max()
    }

    /// The first lane with the largest number; `None` if none is positive.
    #[inline(always)]
    pub fn leading_lane(self) -> Option<usize> {
        Bits(self.above(self.largest().next_down().max(0.0))).next()
    }

    /// The lane with the largest number among those that have a bit in `lanes`; 64 if there is none.
    #[inline(always)]
    pub fn largest_of(self, simd: S, lanes: u64) -> usize {
        let bits = i32x8::load_array(simd, [1, 2, 4, 8, 16, 32, 64, 128]);
        let mut among = [splat(simd, f32::MIN); B];
        for (block, vector) in among.iter_mut().enumerate() {
            let is_among = (bits & (lanes >> (LANES * block)) as i32).simd_gt(0);
            *vector = is_among.select(self.block(block), *vector);
        }
        let (mut largest, mut peaks) = (among[0], 0);
        for &vector in &among[1..] {
            largest = largest.max(vector);
        }
        let largest = largest.reduce_max();
        for (block, vector) in among.into_iter().enumerate() {
            peaks |= vector.simd_ge(largest).to_bitmask() << (LANES * block);
        }
        (peaks & lanes).trailing_zeros() as usize
    }

    /// Bit `k` is set where lane `k` is above `floor`.
    #[inline(always)]
    pub fn above(self, floor: f32) -> u64 {
        let mut bits = if B == 1 { self.narrow.simd_gt(floor).to_bitmask() } else { 0 };
        for index in 0..B / 2 {
            bits |= self.wide[index].simd_gt(floor).to_bitmask() << (2 * LANES * index);
        }
        bits
    }
}

/// How many of so many rows to take four at a time. Four wider ones would not fit in the registers.
#[inline(always)]
pub fn in_fours<const B: usize>(rows: usize) -> usize {
    if B <= 2 { rows / 4 * 4 } else { 0 }
}

/// [`Row::add_mix`] for four rows at once, whose chains of additions then overlap.
#[inline(always)]
pub fn add_four_mixes<S: Simd, const B: usize>(
    simd: S,
    mut sums: [Row<S, B>; 4],
    factors: &[Packed<B>; 4],
    rows: &[Packed<B>],
) -> [Row<S, B>; 4] {
    for (index, row) in rows.iter().enumerate().take(B * LANES) {
        for (sum, factors) in sums.iter_mut().zip(factors) {
            *sum = sum.add_scaled(factors.as_flattened()[index], Row::load(simd, row));
        }
    }
    sums
}

/// `sums += leftᵀ · right`, for padded rows of `left`. Eight vectors of the sums at a time stay in registers.
#[inline(always)]
pub fn add_products<S: Simd, const B: usize>(
    simd: S,
    left: &[f32],
    right: &[Packed<B>],
    sums: &mut [Packed<B>],
) {
    let eights = left.as_chunks::<LANES>().0;
    let stride = eights.len() / right.len().max(1);
    for (place, sums) in sums.chunks_mut(LANES).enumerate() {
        // A row that is one register is taken whole.
        if S::f32s::LEN == B * LANES {
            let mut own = [Row::<S, B>::splat(simd, 0.0); LANES];
            for (index, right) in right.iter().enumerate() {
                let (factors, right) = (&eights[index * stride + place], Row::load(simd, right));
                for lane in 0..LANES {
                    own[lane] = own[lane].add_scaled(factors[lane], right);
                }
            }
            for (index, sum) in sums.iter_mut().enumerate() {
                own[index].add_to(simd, sum);
            }
            continue;
        }
        for block in 0..B {
            let mut own = [splat(simd, 0.0); LANES];
            for (index, right) in right.iter().enumerate() {
                let (factors, right) =
                    (&eights[index * stride + place], load(simd, &right[block], 0));
                for lane in 0..LANES {
                    own[lane] = right.mul_add(factors[lane], own[lane]);
                }
            }
            for (index, sum) in sums.iter_mut().enumerate() {
                store(load(simd, &sum[block], 0) + own[index], &mut sum[block], 0);
            }
        }
    }
}

/// [`add_products`] for rows of `left` that are as wide as those of `right`, and are positive in the
/// roles that a node plays. Among many roles it has few, and it pays to skip the rest.
#[inline(always)]
pub fn add_played_products<S: Simd, const B: usize>(
    simd: S,
    left: &[f32],
    right: &[Packed<B>],
    sums: &mut [Packed<B>],
) {
    if B <= 2 {
        return add_products(simd, left, right, sums);
    }
    for (factors, right) in left.as_chunks().0.as_chunks::<B>().0.iter().zip(right) {
        Row::load(simd, right).add_sparse_outer_to(simd, factors, sums);
    }
}

macro_rules! lane_wise {
    ($operator:ident, $method:ident) => {
        impl<S: Simd, const B: usize> $operator for Row<S, B> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                each_vector!(self, |vector, other| vector.$method(other))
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
