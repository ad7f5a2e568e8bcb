//! The leading principal components of dense vectors.

use ndarray::{Array1, Array2, Axis};
use rand::Rng;

use crate::fit::linear::{eigen, whitener};
use crate::fit::parallel::fill_rows;
use crate::fit::random;
use crate::model::{MAX_LANDMARKS, Rows};

/// The numbers from which the axes are found, so that neither many nodes nor long vectors cost more.
const SAMPLE_NUMBERS: usize = 1 << 22;
/// Of subspace iteration. Far more axes are found than the score reads, so the leading ones settle early.
const ROUNDS: usize = 4;
/// A vector is shortened to so many times the median size, or one stray would drown all the others.
const LARGEST: f32 = 10.0;

/// Takes vectors to their principal components, largest first.
pub struct Projection {
    /// No number of a vector counts as larger.
    limit: f32,
    mean: Array1<f32>,
    /// A column for each component. They are scaled so that the first has a variance of 1.
    axes: Array2<f32>,
}

/// A [`whitener`] without the columns that depend on earlier ones.
pub fn whitening(gram: &Array2<f64>) -> Array2<f64> {
    let all = whitener(gram);
    all.select(Axis(1), &Vec::from_iter((0..all.ncols()).filter(|&axis| all[[axis, axis]] != 0.0)))
}

fn size(vector: &[f32]) -> f32 {
    vector.iter().fold(0.0, |most, number| number.abs().max(most))
}

fn shortened(vector: &[f32], limit: f32) -> impl Iterator<Item = f32> {
    let factor = (limit / size(vector)).min(1.0);
    vector.iter().map(move |number| number * factor)
}

impl Projection {
    /// `None` unless the vectors differ. `vector` gives `None` for a blank.
    pub fn new<'a>(count: usize, vector: impl Fn(usize) -> Option<&'a [f32]>) -> Option<Self> {
        let known = || (0..count).filter_map(&vector);
        let length = known().next()?.len();
        let step = known().count().div_ceil((SAMPLE_NUMBERS / length).max(2 * MAX_LANDMARKS));
        let mut sizes: Vec<f32> = known().step_by(step).map(size).filter(|&it| it > 0.0).collect();
        sizes.sort_unstable_by(f32::total_cmp);
        let limit = LARGEST * sizes.get(sizes.len() / 2)?;
        let numbers = known().step_by(step).flat_map(|vector| shortened(vector, limit));
        let numbers: Vec<f64> = numbers.map(f64::from).collect();
        let mut sample = Array2::from_shape_vec((numbers.len() / length, length), numbers).ok()?;
        let mean = sample.mean_axis(Axis(0))?;
        sample -= &mean;
        let unit = sample.fold(0.0, |most, number| number.abs().max(most));
        if unit < f64::from(f32::MIN_POSITIVE).sqrt() {
            return None;
        }
        sample /= unit;
        let mut random = random(0, 0);
        let shape = (length, length.min(MAX_LANDMARKS));
        let mut axes = Array2::from_shape_simple_fn(shape, || random.random::<f64>() - 0.5);
        for _ in 0..ROUNDS {
            // Each side is made orthonormal, or one long axis would crowd out the others.
            axes = orthonormal(sample.t().dot(&orthonormal(sample.dot(&axes))));
        }
        let components = sample.dot(&axes);
        let (squares, turn) = eigen(&components.t().dot(&components));
        let spread = unit * (squares.first()? / sample.nrows() as f64).sqrt();
        let axes = axes.dot(&turn).mapv(|number| (number / spread) as f32);
        Some(Self { limit, mean: mean.mapv(|number| number as f32), axes })
    }

    /// The numbers in a vector.
    pub fn length(&self) -> usize {
        self.mean.len()
    }

    /// The logarithm of a vector's squared distance from the mean.
    pub fn remoteness(&self, vector: &[f32]) -> f32 {
        let gaps =
            vector.iter().zip(&self.mean).map(|(&own, &mean)| f64::from(own) - f64::from(mean));
        gaps.map(|gap| gap * gap).sum::<f64>().max(f32::MIN_POSITIVE.into()).ln() as f32
    }

    pub fn heap_bytes(&self) -> usize {
        4 * (self.mean.len() + self.axes.len())
    }

    /// A row for each of `count` vectors. A blank gets zeros.
    pub fn apply<'a>(
        &self,
        count: usize,
        vector: impl Fn(usize) -> Option<&'a [f32]> + Sync,
    ) -> Rows {
        /// Far beyond any vector that the axes were found from, and yet safe to square and sum.
        const FARTHEST: f32 = 1e6;
        let mut components = Rows::zeros(count, self.axes.ncols());
        let (stride, run) = (components.stride(), (1 << 16) / self.mean.len() + 1);
        fill_rows(&mut components, |rows, numbers| {
            for (first, numbers) in rows.step_by(run).zip(numbers.chunks_mut(run * stride)) {
                let mut centred = Array2::zeros((numbers.len() / stride, self.mean.len()));
                for (mut row, index) in centred.rows_mut().into_iter().zip(first..) {
                    if let Some(vector) = vector(index) {
                        row.iter_mut()
                            .zip(shortened(vector, self.limit))
                            .for_each(|(own, it)| *own = it);
                        row -= &self.mean;
                    }
                }
                for (own, row) in numbers.chunks_mut(stride).zip(centred.dot(&self.axes).rows()) {
                    // Unlike `clamp`, these leave no NaN.
                    own.iter_mut()
                        .zip(row)
                        .for_each(|(own, it)| *own = FARTHEST.min(it.max(-FARTHEST)));
                }
            }
        });
        components
    }
}

fn orthonormal(columns: Array2<f64>) -> Array2<f64> {
    columns.dot(&whitening(&columns.t().dot(&columns)))
}
