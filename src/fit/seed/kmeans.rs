//! k-means on a sample of the nodes, whose centres then label them all.

use ndarray::{Array2, s};
use rand::Rng;
use rand::seq::index;

use crate::fit::linear::{argmax, multiply, multiply_into};
use crate::fit::parallel::fill_rows;
use crate::model::Rows;

const ROUNDS: usize = 12;

/// Points whose coordinates are the rows of several matrices, each with a weight.
struct Points {
    parts: Vec<Rows>,
    squares: Vec<f32>,
}

/// One matrix a part, with a column a centre.
struct Centres(Vec<Array2<f64>>);

impl Centres {
    /// A point's nearest centre has the largest `point · centre − offset`.
    fn offsets(&self) -> Vec<f32> {
        let square = |centre: usize| {
            self.0.iter().map(|part| part.column(centre).dot(&part.column(centre))).sum::<f64>()
        };
        (0..self.0[0].ncols()).map(|centre| square(centre) as f32 / 2.0).collect()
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
    fn sample(views: &[(&Rows, f64)], nodes: &[usize]) -> Self {
        let part = |&(rows, weight): &(&Rows, f64)| {
            Rows::from_fn(nodes.len(), rows.width(), |point, axis| {
                weight * f64::from(rows.row(nodes[point])[axis])
            })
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

    /// Lloyd's algorithm. Returns how near the points end up: larger is better.
    fn settle(&self, centres: &mut Centres) -> f32 {
        let count = centres.0[0].ncols();
        let mut labels = vec![usize::MAX; self.squares.len()];
        let mut nearness = 0.0;
        for _ in 0..ROUNDS {
            let (mut products, offsets) = (self.products(centres), centres.offsets());
            let (mut sizes, mut moved) = (vec![0.0; count], 0);
            let mut sums: Vec<Rows> =
                self.parts.iter().map(|rows| Rows::zeros(count, rows.width())).collect();
            nearness = 0.0;
            for (point, label) in labels.iter_mut().enumerate() {
                let nearest = nearest(products.row_mut(point), &offsets);
                nearness += products.row(point)[nearest];
                moved += usize::from(std::mem::replace(label, nearest) != nearest);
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
            if moved * 200 <= labels.len() {
                break;
            }
        }
        nearness
    }
}

#[inline]
fn nearest(products: &mut [f32], offsets: &[f32]) -> usize {
    products.iter_mut().zip(offsets).for_each(|(product, offset)| *product -= offset);
    argmax(products)
}

/// Clusters the rows of the weighted `views`, keeping the tightest of some `tries`. Each node's
/// row of the result is 1 at its cluster.
pub fn cluster(views: &[(&Rows, f64)], count: usize, tries: usize, random: &mut impl Rng) -> Rows {
    let nodes = views[0].0.len();
    let points = Points::sample(
        views,
        &index::sample(random, nodes, nodes.min(1500 + 50 * count)).into_vec(),
    );
    let attempt = |_| {
        let mut centres = points.spread_centres(count, random);
        (points.settle(&mut centres), centres)
    };
    let (_, centres) = (0..tries.max(1))
        .map(attempt)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .expect("at least one try");

    let weighted: Vec<Array2<f64>> =
        centres.0.iter().zip(views).map(|(part, view)| part * view.1).collect();
    let mut members = Rows::zeros(nodes, count);
    multiply_into(
        &views.iter().map(|view| view.0).zip(&weighted).collect::<Vec<_>>(),
        &mut members,
    );
    let (offsets, stride) = (centres.offsets(), members.stride());
    fill_rows(&mut members, |_, numbers| {
        for row in numbers.chunks_mut(stride) {
            let label = nearest(&mut row[..count], &offsets);
            row.fill(0.0);
            row[label] = 1.0;
        }
    });
    members
}
