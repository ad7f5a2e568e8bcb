//! k-means on a sample of the nodes, whose centres then label them all.

use ndarray::{Array2, s};
use rand::Rng;
use rand::seq::index;

use crate::fit::linear::{argmax, largest_columns, multiply};
use crate::model::Rows;

const ROUNDS: usize = 8;

/// Points whose coordinates are the rows of several matrices.
struct Points {
    parts: Vec<Rows>,
    squares: Vec<f32>,
}

/// One matrix a part, with a column a centre.
struct Centres(Vec<Array2<f64>>);

impl Centres {
    /// Each point's nearest centre, which has the largest `point · centre − centre² / 2`.
    fn nearest<'a>(&self, parts: impl Iterator<Item = &'a Rows>) -> Vec<u32> {
        let square = |centre: usize| {
            self.0.iter().map(|part| part.column(centre).dot(&part.column(centre))).sum::<f64>()
        };
        let offsets: Vec<f32> =
            (0..self.0[0].ncols()).map(|centre| square(centre) as f32 / 2.0).collect();
        largest_columns(&parts.zip(&self.0).collect::<Vec<_>>(), &offsets)
    }

    fn at(points: &Points, picked: &[usize]) -> Self {
        let part = |rows: &Rows| {
            Array2::from_shape_fn((rows.width(), picked.len()), |(axis, centre)| {
                f64::from(rows.row(picked[centre])[axis])
            })
        };
        Self(points.parts.iter().map(part).collect())
    }
}

impl Points {
    fn sample(views: &[&Rows], nodes: &[usize]) -> Self {
        let part = |rows: &&Rows| {
            let mut sampled = Rows::zeros(nodes.len(), rows.width());
            for (point, &node) in nodes.iter().enumerate() {
                sampled.row_mut(point).copy_from_slice(rows.row(node));
            }
            sampled
        };
        let parts: Vec<Rows> = views.iter().map(part).collect();
        let square = |point: usize| {
            parts.iter().flat_map(|rows| rows.row(point)).map(|number| number * number).sum()
        };
        Self { squares: (0..nodes.len()).map(square).collect(), parts }
    }

    fn products(&self, centres: &Centres) -> Rows {
        multiply(&self.parts.iter().zip(&centres.0).collect::<Vec<_>>())
    }

    /// Greedy k-means++: of a few draws, each centre is the one that brings the points nearest.
    fn spread_centres(&self, count: usize, random: &mut impl Rng) -> Centres {
        const DRAWS: usize = 4;
        let mut distances = vec![1e6_f32; self.squares.len()];
        let mut picked = Vec::new();
        while picked.len() < count {
            let total: f32 = distances.iter().sum();
            let draws = [(); DRAWS].map(|()| {
                let mut left = random.random::<f32>() * total;
                let reached = distances.iter().position(|distance| {
                    left -= distance;
                    left < 0.0
                });
                reached.unwrap_or(0)
            });
            let products = self.products(&Centres::at(self, &draws));
            let distance = |point: usize, draw: usize| {
                (self.squares[point] + self.squares[draws[draw]] - 2.0 * products.row(point)[draw])
                    .max(0.0)
            };
            let mut nearness = [0.0; DRAWS];
            for (point, known) in distances.iter().enumerate() {
                for (draw, nearness) in nearness.iter_mut().enumerate() {
                    *nearness -= known.min(distance(point, draw));
                }
            }
            let best = if picked.is_empty() { 0 } else { argmax(&nearness) };
            for (point, known) in distances.iter_mut().enumerate() {
                *known = known.min(distance(point, best));
            }
            picked.push(draws[best]);
        }
        Centres::at(self, &picked)
    }

    /// Lloyd's algorithm.
    fn settle(&self, centres: &mut Centres) {
        let (count, mut labels) = (centres.0[0].ncols(), Vec::new());
        for _ in 0..ROUNDS {
            if std::mem::replace(&mut labels, centres.nearest(self.parts.iter())) == labels {
                return;
            }
            let mut sizes = vec![0.0; count];
            let mut sums: Vec<Rows> =
                self.parts.iter().map(|rows| Rows::zeros(count, rows.width())).collect();
            for (point, nearest) in labels.iter().map(|&label| label as usize).enumerate() {
                sizes[nearest] += 1.0;
                for (sum, rows) in sums.iter_mut().zip(&self.parts) {
                    sum.row_mut(nearest)
                        .iter_mut()
                        .zip(rows.row(point))
                        .for_each(|(sum, number)| *sum += number);
                }
            }
            for (part, sum) in centres.0.iter_mut().zip(&sums) {
                for centre in (0..count).filter(|&centre| sizes[centre] > 0.0) {
                    part.slice_mut(s![.., centre])
                        .iter_mut()
                        .zip(sum.row(centre))
                        .for_each(|(mean, &sum)| *mean = f64::from(sum) / sizes[centre]);
                }
            }
        }
    }
}

/// Each node's cluster, by its rows of `views` set side by side.
pub fn cluster(views: &[&Rows], count: usize, random: &mut impl Rng) -> Vec<u32> {
    let nodes = views[0].len();
    let sample = index::sample(random, nodes, nodes.min(1000 + 50 * count)).into_vec();
    let points = Points::sample(views, &sample);
    let mut centres = points.spread_centres(count, random);
    points.settle(&mut centres);
    centres.nearest(views.iter().copied())
}
