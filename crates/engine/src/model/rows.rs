//! A tall `f32` matrix laid out for the vector kernels.

use ndarray::Array2;

use super::simd::{CACHE_LINE, LANES, Packed, blocks_for};

/// Rows of at most 64 numbers, padded with zeros to whole vectors and aligned to cache lines.
#[derive(Debug)]
pub struct Rows {
    len: usize,
    width: usize,
    stride: usize,
    start: usize,
    numbers: Vec<f32>,
}

impl Clone for Rows {
    fn clone(&self) -> Self {
        let mut copy = Self::zeros(self.len, self.width);
        copy.flat_mut().copy_from_slice(self.flat());
        copy
    }
}

/// Views padded numbers as rows.
#[inline(always)]
pub fn pack<const B: usize>(numbers: &[f32]) -> &[Packed<B>] {
    numbers.as_chunks().0.as_chunks().0
}

#[inline(always)]
pub fn pack_mut<const B: usize>(numbers: &mut [f32]) -> &mut [Packed<B>] {
    numbers.as_chunks_mut().0.as_chunks_mut().0
}

/// Rows are read in no order, so on small pages nearly every read of a large matrix would also miss
/// the cache of addresses.
#[cfg(target_os = "linux")]
pub fn ask_for_huge_pages<T>(numbers: &mut [T]) {
    const HUGE_PAGE: usize = 2 << 20;
    const WORTHWHILE: usize = 2 * HUGE_PAGE;
    if size_of_val(numbers) < WORTHWHILE {
        return;
    }
    let skipped = numbers.as_ptr().addr().wrapping_neg() % HUGE_PAGE / size_of::<T>();
    let aligned = &mut numbers[skipped..];
    let (start, bytes) =
        (aligned.as_mut_ptr().cast(), size_of_val(aligned) / HUGE_PAGE * HUGE_PAGE);
    // A kernel that has no huge pages refuses, and the small ones serve.
    #[expect(
        unsafe_code,
        reason = "the range lies within the slice, and this advice changes no contents"
    )]
    let _ = unsafe { rustix::mm::madvise(start, bytes, rustix::mm::Advice::LinuxHugepage) };
}

#[cfg(not(target_os = "linux"))]
pub fn ask_for_huge_pages<T>(_: &mut [T]) {}

/// Room for `len` numbers, and the place in it from which they are aligned to cache lines.
pub fn aligned_zeros<T: Copy + Default>(len: usize) -> (Vec<T>, usize) {
    let mut numbers = vec![T::default(); len + CACHE_LINE / size_of::<T>()];
    ask_for_huge_pages(&mut numbers);
    let start = numbers.as_ptr().addr().wrapping_neg() % CACHE_LINE / size_of::<T>();
    (numbers, start)
}

impl Rows {
    pub fn zeros(len: usize, width: usize) -> Self {
        let stride = LANES * blocks_for(width);
        let (numbers, start) = aligned_zeros(len * stride);
        Self { len, width, stride, start, numbers }
    }

    pub fn from_fn(len: usize, width: usize, mut entry: impl FnMut(usize, usize) -> f64) -> Self {
        let mut rows = Self::zeros(len, width);
        for index in 0..len {
            for (column, number) in rows.row_mut(index).iter_mut().enumerate() {
                *number = entry(index, column) as f32;
            }
        }
        rows
    }

    /// A matrix of one row.
    pub fn single(numbers: &[f64]) -> Self {
        Self::from_fn(1, numbers.len(), |_, column| numbers[column])
    }

    pub fn from_array(array: &Array2<f64>) -> Self {
        Self::from_fn(array.nrows(), array.ncols(), |row, column| array[[row, column]])
    }

    /// The first `count` columns, or all if there are fewer.
    pub fn leading(&self, count: usize) -> Self {
        Self::from_fn(self.len, count.min(self.width), |row, column| self.row(row)[column].into())
    }

    pub fn to_array<T: From<f32>>(&self) -> Array2<T> {
        let mut numbers = Vec::with_capacity(self.len * self.width);
        for index in 0..self.len {
            numbers.extend(self.row(index).iter().map(|&number| T::from(number)));
        }
        Array2::from_shape_vec((self.len, self.width), numbers).expect("one number a cell")
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn width(&self) -> usize {
        self.width
    }

    /// Refuses a width that needs another stride. Numbers that become padding are left to be zeroed.
    pub fn set_width(&mut self, width: usize) -> bool {
        let fits = blocks_for(width) == self.blocks();
        self.width = if fits { width } else { self.width };
        fits
    }

    /// The numbers in a row, padding included.
    pub fn stride(&self) -> usize {
        self.stride
    }

    pub fn blocks(&self) -> usize {
        self.stride / LANES
    }

    #[inline(always)]
    pub fn flat(&self) -> &[f32] {
        &self.numbers[self.start..][..self.len * self.stride]
    }

    #[inline(always)]
    pub fn flat_mut(&mut self) -> &mut [f32] {
        &mut self.numbers[self.start..][..self.len * self.stride]
    }

    #[inline(always)]
    pub fn row(&self, index: usize) -> &[f32] {
        &self.numbers[self.start + index * self.stride..][..self.width]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, index: usize) -> &mut [f32] {
        &mut self.numbers[self.start + index * self.stride..][..self.width]
    }

    /// The padded numbers of some rows.
    #[inline(always)]
    pub fn span(&self, rows: std::ops::Range<usize>) -> &[f32] {
        &self.flat()[rows.start * self.stride..rows.end * self.stride]
    }

    /// `B` must be [`Self::blocks`].
    #[inline(always)]
    pub fn packed<const B: usize>(&self) -> &[Packed<B>] {
        pack(self.flat())
    }

    #[inline(always)]
    pub fn packed_mut<const B: usize>(&mut self) -> &mut [Packed<B>] {
        pack_mut(self.flat_mut())
    }
}
