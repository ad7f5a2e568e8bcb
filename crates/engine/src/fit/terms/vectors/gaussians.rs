//! Gaussians with a mean for each role and one covariance, all integrated out under their conjugate prior.

use nalgebra::{DMatrix, DVector};
use ndarray::{Array1, Array2};

use crate::fit::linear::eigen;

/// In a space in which all the nodes together have a mean of 0 and a covariance of 1.
pub struct Gaussians<'a> {
    totals: &'a Array2<f64>,
    firmness: f64,
    /// The shared covariance.
    within: DMatrix<f64>,
    /// The point that the roles' means are drawn towards.
    centre: DVector<f64>,
    /// The log-probability beside that under one role.
    pub score: f64,
}

impl<'a> Gaussians<'a> {
    /// `totals` has each role's sum of vectors, and then its size. The prior counts for `firmness` members.
    pub fn new(totals: &'a Array2<f64>, firmness: f64) -> Self {
        let axes = totals.nrows() - 1;
        let sizes = totals.row(axes);
        let nodes = sizes.sum().max(f64::MIN_POSITIVE);
        // The covariance's own prior is the weakest that has a mean.
        let observations = nodes + axes as f64 + 2.0;
        let (mut within, mut pull) = (DMatrix::identity(axes, axes), DVector::zeros(axes));
        let (mut precision, mut cost) = (f64::MIN_POSITIVE, 0.0);
        for (role, &size) in sizes.iter().enumerate().filter(|(_, size)| **size > 0.0) {
            let sum = DVector::from_fn(axes, |axis, _| totals[[axis, role]]);
            within.ger(-1.0 / ((size + firmness) * observations), &sum, &sum, 1.0);
            pull.axpy(firmness / (size + firmness), &sum, 1.0);
            precision += size * firmness / (size + firmness);
            cost += (size / firmness).ln_1p();
        }
        let centre = &pull / precision;
        within.ger(-1.0 / observations, &centre, &pull, 1.0);
        cost += (precision / nodes).ln();
        // Only rounding can leave less than the prior's share on an axis.
        let least = (axes as f64 + 2.0) / observations;
        let volume = within.clone().cholesky().map_or(least.ln(), |it| it.ln_determinant());
        Self {
            totals,
            firmness,
            within,
            centre,
            score: -0.5 * (observations * volume + axes as f64 * cost),
        }
    }

    /// A column for each role, and the members that it rests on, those of the prior included.
    pub fn means(&self) -> (Array2<f64>, Vec<f64>) {
        let axes = self.centre.len();
        let members: Vec<f64> =
            self.totals.row(axes).iter().map(|size| size + self.firmness).collect();
        let mean = |(axis, role): (usize, usize)| {
            (self.totals[[axis, role]] + self.firmness * self.centre[axis]) / members[role]
        };
        (Array2::from_shape_fn((axes, members.len()), mean), members)
    }

    /// The matrix that gives each role a covariance of 1.
    pub fn whitening(&self) -> Array2<f64> {
        let (variances, axes) =
            eigen(&Array2::from_shape_fn(self.within.shape(), |at| self.within[at]));
        axes / Array1::from(variances).mapv(|variance| variance.max(f64::EPSILON).sqrt())
    }
}
