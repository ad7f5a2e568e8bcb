//! A node's vector, as one observation.

use ndarray::{Array1, Array2, ArrayView1, s};
use netland_network::{Cells, Column};

use crate::fit::sample::sample_step;
use crate::fit::terms::vectors::{Gaussians, Projection};
use crate::fit::terms::{Tally, Train, Vectors};
use crate::model::{Context, Newcomer, Observation, Rows, Subject, TermModel};
use crate::wording::quoted;

/// So many standard deviations beyond the usual distance, a vector is as likely foreign as not.
const FOREIGN: f32 = 3.0;

struct VectorModel {
    names: [String; 1],
    projection: Projection,
    points: Rows,
    is_known: Vec<bool>,
    /// Of the leading components.
    mean: Array1<f64>,
    /// Takes the leading components, less their mean, to where each role has a covariance of 1.
    metric: Array2<f64>,
    /// A row for each role, in that space.
    means: Array2<f64>,
    /// What each role's mean rests on, the prior included.
    members: Vec<f64>,
    /// The mean and the standard deviation of [`Projection::remoteness`] among the network's nodes.
    usual: (f32, f32),
}

fn vector(column: &Column, row: usize) -> Option<&[f32]> {
    let Cells::Vector(vectors) = &column.cells else { return None };
    vectors.get(row)
}

impl Train for Vectors {
    fn train(self: Box<Self>, tally: Tally, context: Context<'_>) -> Option<Box<dyn TermModel>> {
        let (projection, column) = (self.projection, context.network.column(&self.column)?);
        let gaussians = Gaussians::new(&tally.totals, tally.priors[0]);
        let (means, members) = gaussians.means();
        let spread = gaussians.whitening();
        let known = || context.nodes.iter().filter_map(|&node| vector(column, node as usize));
        let sample = known().step_by(sample_step(known().count()));
        let remoteness = Array1::from_iter(sample.map(|vector| projection.remoteness(vector)));
        Some(Box::new(VectorModel {
            names: [self.column],
            projection,
            points: self.points,
            is_known: self.is_known,
            mean: self.mean.iter().map(|&number| f64::from(number)).collect(),
            metric: self.whitener.dot(&spread),
            means: means.t().dot(&spread),
            members,
            usual: (remoteness.mean()?, remoteness.std(0.0).max(0.01)),
        }))
    }
}

impl VectorModel {
    fn new_vector<'a>(&self, newcomer: Newcomer<'a>) -> Option<&'a [f32]> {
        let vector = vector(newcomer.column(&self.names[0])?, newcomer.row)?;
        (vector.len() == self.projection.length()).then_some(vector)
    }

    fn point(&self, context: Context<'_>, subject: Subject<'_>) -> Option<Array1<f32>> {
        let point = |row: &[f32]| ArrayView1::from(row).to_owned();
        match subject {
            Subject::Known(node) => {
                let position = context.position(node);
                self.is_known[position].then(|| point(self.points.row(position)))
            }
            Subject::New(newcomer) => {
                let vector = self.new_vector(newcomer)?;
                Some(point(self.projection.apply(1, |_| Some(vector)).row(0)))
            }
        }
    }

    fn likelihoods(&self, context: Context<'_>, subject: Subject<'_>) -> Option<Vec<f32>> {
        let leading = self.point(context, subject)?.slice(s![..self.mean.len()]).mapv(f64::from);
        let point = (leading - &self.mean).dot(&self.metric);
        let own = match subject {
            Subject::Known(node) => context.posteriors[node].map(|own| own.landmark()),
            Subject::New(_) => None,
        };
        let log = |(role, &members): (usize, &f64)| {
            let gaps = point.iter().zip(self.means.row(role)).map(|(own, mean)| own - mean);
            let square: f64 = gaps.map(|gap| gap * gap).sum();
            // Without the node itself, its role's mean lies further off and rests on one member fewer.
            let others = members - f64::from(own == Some(role));
            let variance = 1.0 + others.recip();
            -0.5 * (square * (members / others).powi(2) / variance
                + point.len() as f64 * variance.ln())
        };
        let logs: Vec<f64> = self.members.iter().enumerate().map(log).collect();
        let largest = logs.iter().copied().fold(f64::MIN, f64::max);
        // No vector rules a role out.
        Some(logs.iter().map(|log| ((log - largest).exp() as f32).max(1e-20)).collect())
    }
}

impl TermModel for VectorModel {
    fn names(&self) -> &[String] {
        &self.names
    }

    fn observe(
        &self,
        context: Context<'_>,
        subject: Subject<'_>,
        visit: &mut dyn FnMut(Observation<'_>),
    ) {
        if let Some(likelihoods) = &self.likelihoods(context, subject) {
            visit(Observation { name: 0, item: 0, likelihoods });
        }
    }

    fn describe(
        &self,
        _: Context<'_>,
        _: Subject<'_>,
        _: usize,
        _: &[u32],
        _: &[String],
    ) -> String {
        format!("it has this kind of vector in {}", quoted(&self.names[0]))
    }

    /// The cosine of the principal components.
    fn add_similarities(
        &self,
        context: Context<'_>,
        subject: Subject<'_>,
        weight: f32,
        sums: &mut [f32],
    ) -> bool {
        let Some(point) = self.point(context, subject) else { return false };
        let square = point.dot(&point);
        for (position, &node) in context.nodes.iter().enumerate() {
            let other = ArrayView1::from(self.points.row(position));
            let lengths = (square * other.dot(&other)).sqrt().max(f32::MIN_POSITIVE);
            sums[node as usize] += weight * (point.dot(&other) / lengths).clamp(0.0, 1.0);
        }
        true
    }

    fn strangeness(&self, _: Context<'_>, newcomer: Newcomer<'_>, notes: &mut Vec<String>) -> f32 {
        let name = quoted(&self.names[0]);
        let Some(vector) = self.new_vector(newcomer) else {
            let length = self.projection.length();
            notes.extend(
                newcomer.column(&self.names[0]).map(|_| {
                    format!("Not used, since it is no vector of {length} numbers: {name}.")
                }),
            );
            return 0.0;
        };
        let excess = (self.projection.remoteness(vector) - self.usual.0) / self.usual.1;
        // Zeros often stand for a missing embedding, and can lie nearer the mean than any real one.
        let is_zero = vector.iter().all(|&number| number == 0.0);
        let excess = if is_zero { excess.abs() } else { excess.max(0.0) };
        if excess > FOREIGN {
            notes.push(format!(
                "The vector in {name} lies far from those of the map. It may be about something else, or from another model."
            ));
        }
        (1.0 + (0.5 * (FOREIGN.powi(2) - excess.powi(2))).exp()).recip()
    }

    fn heap_bytes(&self) -> usize {
        size_of_val(self.points.flat()) + self.is_known.len() + self.projection.heap_bytes()
    }
}
