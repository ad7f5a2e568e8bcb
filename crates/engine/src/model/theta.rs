//! θ, and where it puts each node.

use std::hint::select_unpredictable;

use ndarray::{Array1, Array2};
use rayon::prelude::*;

/// A role that explains no link gets this fraction of the largest weight, so that its shares exist.
pub const LINKLESS_WEIGHT: f64 = 1e-6;

/// Every entry is finite, and every array is in row-major order.
#[derive(Clone, Debug, PartialEq)]
pub struct Theta {
    /// N × K: how strongly each node plays each role. A node that no link places has a vanishingly
    /// small row whose shares come from its attributes, or a row of zeros if it has none.
    pub x: Array2<f32>,
    /// K × K: how strongly the row's role links to the column's.
    pub r: Array2<f64>,
    /// L × K: each attribute's weight on each role.
    pub w: Array2<f64>,
    /// L: each attribute's intercept.
    pub b: Array1<f64>,
    /// ε, the rate of the links that no role explains.
    pub background: f64,
}

/// One node's place on a map.
#[derive(Clone, Debug, PartialEq)]
pub struct Location {
    /// The largest share; `None`, with shares of 0, where neither links nor attributes say anything.
    pub landmark: Option<usize>,
    pub x: Vec<f32>,
    pub shares: Vec<f32>,
}

impl Location {
    /// `weights` are [`Theta::role_weights`].
    pub fn new(x: &[f32], weights: &[f64]) -> Self {
        let masses = || x.iter().zip(weights).map(|(&x, weight)| f64::from(x) * weight);
        let total = masses().sum::<f64>().max(f64::MIN_POSITIVE);
        Self {
            landmark: largest_share(x, weights),
            x: x.to_vec(),
            shares: masses().map(|mass| (mass / total) as f32).collect(),
        }
    }
}

/// Ties go to the lower index.
#[inline]
pub fn largest_share(x: &[f32], weights: &[f64]) -> Option<usize> {
    let (mut best, mut largest) = (0, 0.0);
    for (role, (&x, weight)) in x.iter().zip(weights).enumerate() {
        let mass = f64::from(x) * weight;
        (best, largest) = select_unpredictable(mass > largest, (role, mass), (best, largest));
    }
    (largest > 0.0).then_some(best)
}

/// `(R + Rᵀ) s`, floored so that every weight is positive.
pub fn role_weights(r: &Array2<f64>, totals: &[f64]) -> Vec<f64> {
    let weight = |k: usize| {
        totals.iter().enumerate().map(|(l, total)| (r[[k, l]] + r[[l, k]]) * total).sum()
    };
    let weights: Vec<f64> = (0..totals.len()).map(weight).collect();
    let largest = weights.iter().copied().fold(0.0, f64::max);
    let floor = if largest > 0.0 { LINKLESS_WEIGHT * largest } else { 1.0 };
    weights.into_iter().map(|weight| weight.max(floor)).collect()
}

impl Theta {
    /// K.
    pub fn roles(&self) -> usize {
        self.x.ncols()
    }

    /// `x_v`.
    #[inline]
    pub fn row(&self, node: usize) -> &[f32] {
        let all = self.x.as_slice().expect("X is row-major");
        &all[node * self.roles()..][..self.roles()]
    }

    /// `s = Σ_v x_v`.
    pub fn role_totals(&self) -> Vec<f64> {
        self.column_sums(f64::from)
    }

    /// For each role, the sum of `term(x_vk)` over the nodes.
    pub fn column_sums(&self, term: impl Fn(f32) -> f64) -> Vec<f64> {
        // Many rows side by side fill whole vectors, however few the roles are.
        let mut sums = vec![0.0; 32 * self.roles()];
        for rows in self.x.as_slice().expect("X is row-major").chunks(sums.len()) {
            sums.iter_mut().zip(rows).for_each(|(sum, &x)| *sum += term(x));
        }
        (0..self.roles()).map(|role| sums[role..].iter().step_by(self.roles()).sum()).collect()
    }

    /// What turns `x_v` into shares. It takes a pass over X, so keep the result.
    pub fn role_weights(&self) -> Vec<f64> {
        role_weights(&self.r, &self.role_totals())
    }

    /// Each node's landmark.
    pub fn landmarks(&self) -> Vec<Option<u8>> {
        let weights = self.role_weights();
        let landmark = |node| largest_share(self.row(node), &weights).map(|role| role as u8);
        (0..self.x.nrows()).into_par_iter().with_min_len(4096).map(landmark).collect()
    }

    /// ρ for a link from `source` to `target`. It costs K².
    #[cfg(any(test, feature = "internals"))]
    pub fn rate(&self, source: usize, target: usize) -> f64 {
        let mut rate = self.background;
        for (k, &from) in self.row(source).iter().enumerate().filter(|(_, x)| **x > 0.0) {
            let towards: f64 =
                self.row(target).iter().zip(self.r.row(k)).map(|(&x, r)| f64::from(x) * r).sum();
            rate += f64::from(from) * towards;
        }
        rate
    }

    pub fn heap_bytes(&self) -> usize {
        4 * self.x.len() + 8 * (self.r.len() + self.w.len() + self.b.len())
    }
}
