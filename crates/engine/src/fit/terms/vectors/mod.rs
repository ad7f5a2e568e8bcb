//! Vectors, such as the embeddings of texts: Gaussians with a mean for each role and one covariance.
//!
//! How far the means lie apart is estimated from the tally, so vectors of noise add nothing and cost nothing.

mod gaussians;
mod projection;

use std::ops::Range;

use fearless_simd::Simd;
use ndarray::{Array2, Axis, s};

use super::{Part, Predictor, Profile, Tally, Term};
use crate::fit::parallel::{CHUNK, run_each};
use crate::model::rows::{pack, pack_mut};
use crate::model::simd::{Bits, Row, vectorized};
use crate::model::{EvidenceKind, Rows};
pub use gaussians::Gaussians;
pub use projection::{Projection, whitening};

/// The components that the score reads. The later ones are kept for zooms, whose axes are their own.
const MOST_READ: usize = 32;
/// A covariance needs many more nodes than it has axes.
const NODES_AN_AXIS: usize = 16;

pub struct Vectors {
    pub(super) column: String,
    pub(super) projection: Projection,
    /// Principal components, largest first.
    pub(super) points: Rows,
    pub(super) is_known: Vec<bool>,
    /// Of the leading components.
    pub(super) mean: Vec<f32>,
    /// Gives the leading components, less their mean, a covariance of 1 over all the nodes.
    pub(super) whitener: Array2<f64>,
}

impl Vectors {
    /// `None` unless the vectors of the `count` nodes differ. `vector` gives `None` for a blank.
    pub fn new<'a>(
        column: &str,
        count: usize,
        vector: impl Fn(usize) -> Option<&'a [f32]> + Sync,
    ) -> Option<Self> {
        let projection = Projection::new(count, &vector)?;
        let points = projection.apply(count, &vector);
        let is_known: Vec<bool> = (0..count).map(|node| vector(node).is_some()).collect();
        let known: Vec<usize> = (0..points.len()).filter(|&node| is_known[node]).collect();
        let read = (known.len() / NODES_AN_AXIS).clamp(1, MOST_READ).min(points.width());
        let moments = |nodes: &[usize]| {
            let entry = |(row, axis): (usize, usize)| match axis < read {
                true => f64::from(points.row(nodes[row])[axis]),
                false => 1.0,
            };
            let rows = Array2::from_shape_fn((nodes.len(), read + 1), entry);
            rows.t().dot(&rows)
        };
        let parts = run_each(known.chunks(4 * CHUNK).collect(), moments);
        let moments = parts.into_iter().reduce(|sum, next| sum + next)? / known.len() as f64;
        let mean = moments.slice(s![..read, read..]);
        let whitener = whitening(&(&moments.slice(s![..read, ..read]) - &mean.dot(&mean.t())));
        let mean = mean.iter().map(|&number| number as f32).collect();
        (!whitener.is_empty()).then_some(Self {
            column: column.into(),
            projection,
            points,
            is_known,
            mean,
            whitener,
        })
    }

    fn leading(&self, node: usize) -> &[f32] {
        &self.points.row(node)[..self.mean.len()]
    }
}

impl Term for Vectors {
    fn kind(&self) -> EvidenceKind {
        EvidenceKind::Vectors
    }

    fn observations(&self, node: usize) -> f32 {
        if self.is_known[node] { self.mean.len() as f32 } else { 0.0 }
    }

    fn running_rows(&self, _: usize) -> usize {
        self.mean.len() + 1
    }

    fn count(&self, nodes: Range<usize>, own: &[f32], _: &[f32], sums: &mut Rows) {
        #[inline(always)]
        fn kernel<S: Simd, const B: usize>(
            simd: S,
            term: &Vectors,
            nodes: Range<usize>,
            own: &[f32],
            sums: &mut Rows,
        ) {
            let sums = sums.packed_mut::<B>();
            for (node, own) in nodes.zip(pack::<B>(own)) {
                if term.is_known[node] {
                    let own = Row::load(simd, own);
                    for ((sum, number), mean) in
                        sums.iter_mut().zip(term.leading(node)).zip(&term.mean)
                    {
                        own.scaled(number - mean).add_to(simd, sum);
                    }
                    own.add_to(simd, &mut sums[term.mean.len()]);
                }
            }
        }
        vectorized!(sums.blocks(), kernel(self, nodes, own, sums));
    }

    fn tally(&self, sums: Array2<f64>, _: &Rows) -> Tally {
        let (vectors, sizes) = sums.view().split_at(Axis(0), self.mean.len());
        let totals = ndarray::concatenate![Axis(0), self.whitener.t().dot(&vectors), sizes];
        // From means that lie anywhere, to means that all the nodes together cannot part.
        let firmnesses = std::iter::successors(Some(0.25), |firmness| Some(4.0 * firmness));
        let most = 1e4 * sizes.sum().max(1.0);
        let scored = (firmnesses.take_while(|&firmness| firmness < most))
            .map(|firmness| (Gaussians::new(&totals, firmness).score, firmness));
        let best = scored.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(most, |best| best.1);
        Tally { priors: vec![best], totals, ..Tally::empty(sums.ncols()) }
    }

    fn score(&self, tally: &Tally) -> f64 {
        Gaussians::new(&tally.totals, tally.priors[0]).score
    }

    fn itemized(&self, tally: &Tally) -> Vec<(&str, f64)> {
        vec![(&self.column, self.score(tally))]
    }

    fn merge_changes(&self, tally: &Tally, role: usize, others: u64, changes: &mut [f64]) {
        let before = self.score(tally);
        for other in Bits(others) {
            let mut merged = tally.clone();
            merged.merge(role, other);
            changes[other] += self.score(&merged) - before;
        }
    }

    fn predictor(&self, tally: &Tally, weight: f64) -> Box<dyn Predictor + '_> {
        let gaussians = Gaussians::new(&tally.totals, tally.priors[0]);
        let ((means, members), spread) = (gaussians.means(), gaussians.whitening());
        let means = spread.t().dot(&means);
        let slopes = weight * self.whitener.dot(&spread).dot(&means);
        let offsets = Rows::from_fn(1, tally.roles(), |_, role| {
            let (mean, slopes) = (means.column(role), slopes.column(role));
            let shift: f64 = slopes.iter().zip(&self.mean).map(|(a, &b)| a * f64::from(b)).sum();
            // The doubt about its mean keeps a small role from vouching for its own members.
            let doubt = mean.len() as f64 / members[role];
            -0.5 * weight * (mean.dot(&mean) + doubt) - shift
        });
        Box::new(Discriminant { term: self, slopes: Rows::from_array(&slopes), offsets })
    }

    fn restricted(&self, part: &Part<'_>) -> Vec<Box<dyn Term>> {
        let point = |member: usize| {
            let node = part.members[member] as usize;
            self.is_known[node].then(|| self.points.row(node))
        };
        let term = Self::new(&self.column, part.members.len(), point);
        term.into_iter().map(|term| Box::new(term) as _).collect()
    }

    fn profile(&self) -> Option<Profile<'_>> {
        Some(Profile::Points(&self.points))
    }
}

/// With one covariance, the log-odds between roles are linear in the vector.
struct Discriminant<'a> {
    term: &'a Vectors,
    slopes: Rows,
    offsets: Rows,
}

impl Predictor for Discriminant<'_> {
    fn add(&self, nodes: Range<usize>, _: &Rows, _: &[f32], logs: &mut [f32]) {
        #[inline(always)]
        fn kernel<S: Simd, const B: usize>(
            simd: S,
            own: &Discriminant<'_>,
            nodes: Range<usize>,
            logs: &mut [f32],
        ) {
            let offsets = Row::load(simd, &own.offsets.packed::<B>()[0]);
            for (node, logs) in nodes.zip(pack_mut::<B>(logs)) {
                if own.term.is_known[node] {
                    offsets
                        .add_mix(simd, own.term.leading(node), own.slopes.packed())
                        .add_to(simd, logs);
                }
            }
        }
        vectorized!(self.slopes.blocks(), kernel(self, nodes, logs));
    }
}
