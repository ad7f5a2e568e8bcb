//! A term's expected counts.

use ndarray::{Array2, ArrayViewMut2, Axis};

use crate::model::Rows;

/// Every matrix has a column for each role. A term leaves empty the ones that it does not need.
#[derive(Clone)]
pub struct Tally {
    /// A row for each item that nodes can hold.
    pub items: Rows,
    /// A few rows of sums.
    pub totals: Array2<f64>,
    /// Links from the row's role to the column's.
    pub pairs: Vec<Array2<f64>>,
    /// The parameters of the rates' priors, as estimated from the counts. A merge leaves them as they are.
    pub priors: Vec<f64>,
}

fn join_columns(mut matrix: ArrayViewMut2<'_, f64>, kept: usize, gone: usize) {
    for mut row in matrix.rows_mut() {
        row[kept] += std::mem::take(&mut row[gone]);
    }
}

impl Tally {
    pub fn empty(roles: usize) -> Self {
        Self {
            items: Rows::zeros(0, roles),
            totals: Array2::zeros((0, roles)),
            pairs: Vec::new(),
            priors: Vec::new(),
        }
    }

    pub fn roles(&self) -> usize {
        self.totals.ncols()
    }

    /// Some roles alone.
    pub fn of_roles(&self, roles: &[usize]) -> Self {
        let picked = |item, role: usize| f64::from(self.items.row(item)[roles[role]]);
        let layer = |pairs: &Array2<f64>| pairs.select(Axis(0), roles).select(Axis(1), roles);
        Self {
            items: Rows::from_fn(self.items.len(), roles.len(), picked),
            totals: self.totals.select(Axis(1), roles),
            pairs: self.pairs.iter().map(layer).collect(),
            priors: self.priors.clone(),
        }
    }

    /// Gives all the counts of `gone` to `kept`. An empty role adds nothing to any score.
    pub fn merge(&mut self, kept: usize, gone: usize) {
        for item in 0..self.items.len() {
            let row = self.items.row_mut(item);
            row[kept] += std::mem::take(&mut row[gone]);
        }
        join_columns(self.totals.view_mut(), kept, gone);
        for pairs in &mut self.pairs {
            join_columns(pairs.view_mut(), kept, gone);
            join_columns(pairs.view_mut().reversed_axes(), kept, gone);
        }
    }
}
