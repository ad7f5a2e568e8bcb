//! The likelihood of the attributes: `−ln(1 + e^μ)` for a zero and `−ln(1 + e^−μ)` for a one,
//! with `μ = w_iᵀ x_v + b_i`.

use fearless_simd::{f32x8, prelude::*};
use ndarray::{Array1, Array2};
use netland_network::Attributes;

use super::Rows;
use super::simd::{Bits, LANES, Row, exp, ln, load, splat, store, vectorized};

/// An intercept under which a cell adds nothing, for blanks and padding.
const UNOBSERVED: f32 = -1e30;
/// So many factors, each at most 2, share one logarithm.
const FACTORS: usize = 64;
/// Cells a batch.
const BATCH: usize = 512;

/// W and b laid out for the kernels.
pub struct AttributeTable {
    /// One row an attribute.
    pub rows: Rows,
    /// One padded run a role.
    by_role: Vec<f32>,
    intercepts: Vec<f32>,
}

impl AttributeTable {
    pub fn new(w: &Array2<f64>, b: &Array1<f64>) -> Self {
        let padded = b.len().next_multiple_of(LANES);
        let mut by_role = vec![0.0; padded * w.ncols()];
        for ((attribute, role), &weight) in w.indexed_iter() {
            by_role[role * padded + attribute] = weight as f32;
        }
        let mut intercepts: Vec<f32> = b.iter().map(|&b| b as f32).collect();
        intercepts.resize(padded, UNOBSERVED);
        Self { rows: Rows::from_array(w), by_role, intercepts }
    }

    /// The number of attributes, rounded up to whole vectors.
    #[inline(always)]
    pub fn padded(&self) -> usize {
        self.intercepts.len()
    }

    #[inline(always)]
    pub fn role(&self, role: usize) -> &[f32] {
        &self.by_role[role * self.padded()..][..self.padded()]
    }

    /// Writes μ for a node that has `played` each of some roles so strongly.
    #[inline(always)]
    pub fn predict<S: Simd>(
        &self,
        simd: S,
        attributes: &Attributes,
        node: usize,
        played: impl Iterator<Item = (usize, f32)>,
        logits: &mut [f32],
    ) {
        let vectors = self.padded() / LANES;
        for index in 0..vectors {
            store(load(simd, &self.intercepts, index), logits, index);
        }
        for &column in attributes.blanks(node) {
            logits[attributes.spans()[column as usize].clone()].fill(UNOBSERVED);
        }
        for (role, strength) in played {
            let weights = self.role(role);
            for index in 0..vectors {
                store(
                    load(simd, weights, index).mul_add(strength, load(simd, logits, index)),
                    logits,
                    index,
                );
            }
        }
    }
}

/// `σ(μ)` and its derivative.
#[inline(always)]
pub fn sigmoid<S: Simd>(logit: f32x8<S>) -> (f32x8<S>, f32x8<S>) {
    sigmoid_from(logit, exp(-logit.abs()))
}

/// `small` is `e^−|μ|`.
#[inline(always)]
fn sigmoid_from<S: Simd>(logit: f32x8<S>, small: f32x8<S>) -> (f32x8<S>, f32x8<S>) {
    let large = (small + 1.0).recip();
    (logit.simd_gt(0.0).select(large, small * large), small * large * large)
}

/// `Σ ln(1 + e^μ)`. Factors are multiplied up, so that many cells share one logarithm.
#[inline(always)]
pub fn sum_softplus<S: Simd>(simd: S, logits: &[f32]) -> f32 {
    let mut total = splat(simd, 0.0);
    for run in logits.chunks(FACTORS * LANES) {
        let mut product = splat(simd, 1.0);
        for index in 0..run.len() / LANES {
            let logit = load(simd, run, index);
            total += logit.max(0.0);
            product = product.mul_add(exp(-logit.abs()), product);
        }
        total += ln(product);
    }
    total.reduce_sum()
}

/// The log-probability of a node's cells. Turning the sign of the ones' logits for the moment
/// leaves nothing to cancel, however large they are.
#[inline(always)]
pub fn log_chance<S: Simd>(simd: S, logits: &mut [f32], ones: &[u32]) -> f32 {
    ones.iter().for_each(|&one| logits[one as usize] *= -1.0);
    let surprise = sum_softplus(simd, logits);
    ones.iter().for_each(|&one| logits[one as usize] *= -1.0);
    -surprise
}

/// Sums over some nodes: ℓ_A, and what a Newton step in W and b needs. Each matrix has a row a
/// role, then one for the intercept, and a column an attribute.
#[derive(Clone, Debug)]
pub struct AttributeSums {
    pub log_likelihood: f64,
    pub gradient: Array2<f64>,
    /// `Σ σ′ x_k`, the curvature between a role and the intercept.
    pub coupling: Array2<f64>,
    /// `Σ σ′ x_k ‖x‖₁`. As a diagonal it bounds the curvature among roles, exactly so for pure nodes.
    pub curvature: Array2<f64>,
}

/// Which sums to take. The likelihood is otherwise 0, and the matrices are empty.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    Likelihood,
    Derivatives,
    Both,
}

impl AttributeSums {
    pub fn new(
        table: &AttributeTable,
        attributes: &Attributes,
        x: &Rows,
        nodes: impl Iterator<Item = usize>,
        wanted: Wanted,
    ) -> Self {
        let nodes: Vec<(usize, f32)> = nodes.map(|node| (node, 1.0)).collect();
        vectorized!(x.blocks(), sum_cells(table, attributes, x, &nodes, wanted, true))
    }

    /// The sums if every known cell were a zero, over a sample of (node, how many it stands for).
    pub fn of_zeros(
        table: &AttributeTable,
        attributes: &Attributes,
        x: &Rows,
        sample: &[(usize, f32)],
        wanted: Wanted,
    ) -> Self {
        vectorized!(x.blocks(), sum_cells(table, attributes, x, sample, wanted, false))
    }

    /// Turns sums in which every cell was a zero into the true ones.
    pub fn add_ones(
        &mut self,
        w: &Array2<f64>,
        b: &Array1<f64>,
        attributes: &Attributes,
        x: &Rows,
    ) {
        for node in 0..x.len() {
            let played =
                x.row(node).iter().map(|&x| f64::from(x)).enumerate().filter(|role| role.1 > 0.0);
            for (role, strength) in played.chain([(x.width(), 1.0)]) {
                for attribute in attributes.ones(node).iter().map(|&one| one as usize) {
                    self.log_likelihood +=
                        strength * w.get([attribute, role]).unwrap_or(&b[attribute]);
                    self.gradient
                        .get_mut([role, attribute])
                        .into_iter()
                        .for_each(|slope| *slope += strength);
                }
            }
        }
    }

    pub fn add(&mut self, other: Self) {
        self.log_likelihood += other.log_likelihood;
        self.gradient += &other.gradient;
        self.coupling += &other.coupling;
        self.curvature += &other.curvature;
    }
}

#[inline(always)]
fn sum_cells<S: Simd, const B: usize>(
    simd: S,
    table: &AttributeTable,
    attributes: &Attributes,
    x: &Rows,
    nodes: &[(usize, f32)],
    wanted: Wanted,
    reads_ones: bool,
) -> AttributeSums {
    let (roles, padded) = (x.width(), table.padded());
    let vectors = padded / LANES;
    // Each stage runs over a batch, so that the processor overlaps the nodes' long chains of work.
    let batch = (BATCH / padded.max(1)).max(1);
    let [mut residuals, mut variances, mut signs] = [(); 3].map(|()| vec![0.0; batch * padded]);
    let summed = if wanted == Wanted::Likelihood { 0 } else { attributes.width() };
    let mut sums = vec![[splat(simd, 0.0); 3]; (roles + 1) * summed.div_ceil(LANES)];
    let mut log_likelihood = 0.0;
    let observed: Vec<(usize, f32)> =
        nodes.iter().copied().filter(|node| padded > 0 && attributes.is_observed(node.0)).collect();
    for nodes in observed.chunks(batch) {
        signs.fill(1.0);
        let cells = residuals.chunks_exact_mut(padded).zip(signs.chunks_exact_mut(padded));
        for (&(node, _), (logits, signs)) in nodes.iter().zip(cells) {
            let own = &x.packed::<B>()[node];
            let played = Bits(Row::load(simd, own).above(0.0));
            let played = played.map(|role| (role, own.as_flattened()[role]));
            table.predict(simd, attributes, node, played, logits);
            if reads_ones {
                attributes.ones(node).iter().for_each(|&one| signs[one as usize] = -1.0);
            }
        }
        let mut surprise = splat(simd, 0.0);
        for (&(_, times), first) in nodes.iter().zip((0..).step_by(vectors)) {
            let (mut own, mut product) = (splat(simd, 0.0), splat(simd, 1.0));
            for index in first..first + vectors {
                // The logit of the value that was not seen leaves nothing to cancel, however large it is.
                let sign = load(simd, &signs, index);
                let logit = load(simd, &residuals, index) * sign;
                let small = exp(-logit.abs());
                let (chance, variance) = sigmoid_from(logit, small);
                store(-sign * chance, &mut residuals, index);
                store(variance, &mut variances, index);
                (own, product) = (own + logit.max(0.0), product.mul_add(small, product));
                if index % FACTORS == FACTORS - 1 {
                    (own, product) = (own + ln(product), splat(simd, 1.0));
                }
            }
            surprise = (own + ln(product)).mul_add(times, surprise);
        }
        if wanted != Wanted::Derivatives {
            log_likelihood -= f64::from(surprise.reduce_sum());
        }
        if wanted == Wanted::Likelihood {
            continue;
        }
        let cells = residuals.chunks_exact(padded).zip(variances.chunks_exact(padded));
        for (&(node, times), (residuals, variances)) in nodes.iter().zip(cells) {
            let (own, row) = (x.row(node), Row::<S, B>::load(simd, &x.packed()[node]));
            let strength = row.sum();
            for role in Bits(row.above(0.0)).chain([roles]) {
                let factor = times * own.get(role).copied().unwrap_or(1.0);
                for (index, [gradient, coupling, curvature]) in
                    sums[role * vectors..][..vectors].iter_mut().enumerate()
                {
                    let variance = load(simd, variances, index) * factor;
                    *gradient = load(simd, residuals, index).mul_add(factor, *gradient);
                    *coupling += variance;
                    *curvature = variance.mul_add(strength, *curvature);
                }
            }
        }
    }
    let part = |part: usize| {
        Array2::from_shape_fn((roles + 1, summed), |(role, attribute)| {
            f64::from(sums[role * vectors + attribute / LANES][part][attribute % LANES])
        })
    };
    AttributeSums { log_likelihood, gradient: part(0), coupling: part(1), curvature: part(2) }
}
