//! What is left of a column of vectors, once some divisions are known: how far each node lies from
//! the mean of its cell. A new group has a mean of these, as a role has of the vectors themselves.

use std::ops::Range;

use ndarray::{Array2, Array3, Axis, s};

use super::remainder::Cells;
use crate::fit::FitError;
use crate::fit::linear::argmax;
use crate::fit::parallel::{CHUNK, fill_rows, sum_chunks};
use crate::fit::progress::Watch;
use crate::fit::terms::{Profile, Tally, Term, Vectors};
use crate::model::Rows;
use crate::model::simd::LANES;

pub struct Deviations {
    term: Vectors,
    weight: f64,
    /// Their first principal components.
    pub leading: Rows,
}

fn points(term: &dyn Term) -> Option<&Rows> {
    match term.profile()? {
        Profile::Points(points) => Some(points),
        _ => None,
    }
}

/// For each of `count` sets, the sum of its members' points and then their number. Blanks are left out.
fn totals(
    term: &dyn Term,
    points: &Rows,
    count: usize,
    set: impl Fn(usize) -> usize,
) -> Array2<f64> {
    let mut totals = Array2::zeros((count, points.width() + 1));
    for node in (0..points.len()).filter(|&node| term.observations(node) > 0.0) {
        let mut total = totals.row_mut(set(node));
        let numbers = points.row(node).iter().chain(&[1.0]);
        total.iter_mut().zip(numbers).for_each(|(total, &number)| *total += f64::from(number));
    }
    totals
}

impl Deviations {
    /// `None` if the cells leave nothing.
    pub fn new(vectors: &dyn Term, weight: f64, cells: &Cells) -> Option<Self> {
        let (all, cell) = (points(vectors)?, |node: usize| cells.of[node] as usize);
        let (totals, axes) = (totals(vectors, all, cells.count, cell), all.width());
        let left = Rows::from_fn(all.len(), axes, |node, axis| {
            let total = totals.row(cell(node));
            f64::from(all.row(node)[axis]) - total[axis] / total[axes].max(1.0)
        });
        let known = |node: usize| (vectors.observations(node) > 0.0).then(|| left.row(node));
        let term = Vectors::new("", all.len(), known)?;
        let own = points(&term)?;
        let component = |node: usize, axis: usize| f64::from(own.row(node)[axis]);
        let leading = Rows::from_fn(own.len(), own.width().min(LANES), component);
        Some(Self { term, weight, leading })
    }

    pub fn tally(&self, watch: Watch<'_>, posteriors: &Rows) -> Result<Tally, FitError> {
        let groups = posteriors.width();
        let part = |nodes: Range<usize>| {
            let mut sums = Rows::zeros(self.term.running_rows(groups), groups);
            self.term.count(nodes.clone(), posteriors.span(nodes), &[], &mut sums);
            sums.to_array::<f64>()
        };
        let sums = sum_chunks(watch, posteriors.len(), CHUNK, part, |sum, next| *sum += &next)?;
        Ok(self.term.tally(sums, posteriors))
    }

    /// In nats, weighted.
    pub fn gain(&self, tally: &Tally) -> f64 {
        self.weight * self.term.score(tally).max(0.0)
    }

    /// Adds each node's log-probability under each group.
    pub fn add_logs(&self, tally: &Tally, posteriors: &Rows, logs: &mut Rows) {
        let predictor = self.term.predictor(tally, self.weight);
        fill_rows(logs, |nodes, logs| predictor.add(nodes, posteriors, &[], logs));
    }

    /// How far a group lies the same way in the other cells as in each one, from 0 to 1. Parts of
    /// landmarks explain the vectors too, but each lies its own way, so they are near 0.
    pub fn crossing(&self, cells: &Cells, posteriors: &Rows) -> f64 {
        let (groups, axes) = (posteriors.width(), self.leading.width());
        let set = |node: usize| cells.of[node] as usize * groups + argmax(posteriors.row(node));
        let totals: Array3<f64> = totals(&self.term, &self.leading, cells.count * groups, set)
            .into_shape_with_order((cells.count, groups, axes + 1))
            .expect("a row for each cell and group");
        let all = totals.sum_axis(Axis(0));
        let (mut seen, mut expected) = (0.0, f64::MIN_POSITIVE);
        for cell in totals.outer_iter() {
            let rest = &all - &cell;
            let (own, others) = (cell.slice(s![.., ..axes]), rest.slice(s![.., ..axes]));
            let times_as_many = rest.column(axes).sum() / cell.column(axes).sum().max(1.0);
            seen += (&own * &others).sum();
            expected += (&own * &own).sum() * times_as_many;
        }
        (seen / expected).clamp(0.0, 1.0)
    }
}
