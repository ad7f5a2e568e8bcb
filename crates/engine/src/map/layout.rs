//! Where the landmarks of a fresh map stand.
//!
//! Stress majorisation draws well-tied landmarks together. The result is then stretched over the
//! unit square and evened out, which leaves room for labels and for the children of later zooms.

use ndarray::Array2;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::fit::run_each;

pub type Point = [f64; 2];

/// A spiral that turns by this from point to point spreads its points evenly.
pub const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;
/// Kept free around a fresh layout.
const MARGIN: f64 = 0.14;
const SWEEPS: usize = 60;
/// Pair updates to spend on restarts.
const EFFORT: usize = 150_000;
const MOST_STARTS: usize = 12;

pub fn distance(a: Point, b: Point) -> f64 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt()
}

/// Each landmark's radius, before any shrinking. Area follows size, so children take the room that
/// their parent took.
pub fn natural_radii(sizes: &[usize]) -> Vec<f64> {
    let nodes = sizes.iter().sum::<usize>().max(1) as f64;
    sizes.iter().map(|&size| (0.11 * (size as f64 / nodes).sqrt()).max(0.007)).collect()
}

/// The radii, all shrunk alike if any two discs would touch, as they may after a warm start.
pub fn radii(sizes: &[usize], positions: &[Point]) -> Vec<f64> {
    let radii = natural_radii(sizes);
    let room =
        |(k, l): (usize, usize)| distance(positions[k], positions[l]) / (radii[k] + radii[l]);
    let scale = pairs(sizes.len()).map(|pair| 0.95 * room(pair)).fold(1.0, f64::min);
    radii.iter().map(|radius| radius * scale).collect()
}

pub fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(move |k| (k + 1..count).map(move |l| (k, l)))
}

/// `ties` is symmetric.
pub fn layout(ties: &Array2<f64>, sizes: &[usize]) -> Vec<Point> {
    let count = sizes.len();
    match count {
        1 => return vec![[0.5, 0.5]],
        2 => return vec![[0.25, 0.5], [0.75, 0.5]],
        _ => {}
    }
    let lengths = ideal_lengths(ties);
    let mut random = Pcg64Mcg::seed_from_u64(0);
    let attempt = |mut points: Vec<Point>| {
        // Weighing all pairs alike at first settles the large shape, and avoids tangles.
        (0..SWEEPS / 2).for_each(|_| majorize(&mut points, &lengths, |_| 1.0));
        (0..SWEEPS / 2).for_each(|_| majorize(&mut points, &lengths, importance));
        (stress(&points, &lengths), points)
    };
    let starts = (EFFORT / (SWEEPS * count * count)).clamp(1, MOST_STARTS);
    let starts = (0..starts).map(|_| (0..count).map(|_| random.random()).collect()).collect();
    let best = run_each(starts, attempt).into_iter().min_by(|a, b| a.0.total_cmp(&b.0));
    let mut points = best.map(|(_, points)| points).unwrap_or_default();
    turn_level(&mut points);
    fill_square(&mut points);
    even_out(&mut points, &natural_radii(sizes));
    points
}

/// From 1, for two landmarks that are each other's closest tie, up to the width of the map.
fn ideal_lengths(ties: &Array2<f64>) -> Array2<f64> {
    let count = ties.nrows();
    let totals: Vec<f64> = ties.rows().into_iter().map(|row| row.sum()).collect();
    let affinity = Array2::from_shape_fn(ties.dim(), |(k, l)| {
        let both = (totals[k] * totals[l]).sqrt();
        if k != l && both > 0.0 { ties[[k, l]] / both } else { 0.0 }
    });
    let closest: Vec<f64> =
        affinity.rows().into_iter().map(|row| row.fold(1e-12_f64, |a, &b| a.max(b))).collect();
    let farthest = 0.6 + 0.68 * (count as f64).sqrt();
    let mut lengths = Array2::from_shape_fn(ties.dim(), |(k, l)| {
        let closeness = affinity[[k, l]] / (closest[k] * closest[l]).sqrt();
        closeness.sqrt().recip().min(farthest)
    });
    // No length exceeds a way round, so that landmarks with a partner in common stay near.
    for via in 0..count {
        for (k, l) in pairs(count) {
            let shortest = lengths[[k, l]].min(lengths[[k, via]] + lengths[[via, l]]);
            (lengths[[k, l]], lengths[[l, k]]) = (shortest, shortest);
        }
    }
    lengths
}

/// Short lengths matter most, since those are the roads that get drawn.
fn importance(length: f64) -> f64 {
    length.powi(-3)
}

fn majorize(points: &mut [Point], lengths: &Array2<f64>, importance: impl Fn(f64) -> f64) {
    for k in 0..points.len() {
        let (mut sum, mut total) = ([0.0; 2], 0.0);
        for (l, &length) in lengths.row(k).iter().enumerate().filter(|&(l, _)| l != k) {
            let stretch = length / distance(points[k], points[l]).max(1e-9);
            let weight = importance(length);
            for (axis, sum) in sum.iter_mut().enumerate() {
                *sum += weight * (points[l][axis] + stretch * (points[k][axis] - points[l][axis]));
            }
            total += weight;
        }
        points[k] = sum.map(|sum| sum / total);
    }
}

fn stress(points: &[Point], lengths: &Array2<f64>) -> f64 {
    let strain = |(k, l): (usize, usize)| {
        importance(lengths[[k, l]]) * (distance(points[k], points[l]) - lengths[[k, l]]).powi(2)
    };
    pairs(points.len()).map(strain).sum()
}

/// Turns the longest axis horizontal.
fn turn_level(points: &mut [Point]) {
    let (mut spread, mut shear) = (0.0, 0.0);
    for (k, l) in pairs(points.len()) {
        let [x, y] = [0, 1].map(|axis| points[k][axis] - points[l][axis]);
        spread += x * x - y * y;
        shear += 2.0 * x * y;
    }
    let (sin, cos) = (0.5 * f64::atan2(shear, spread)).sin_cos();
    for [x, y] in points {
        (*x, *y) = (*x * cos + *y * sin, *y * cos - *x * sin);
    }
}

/// Centres the points and stretches them to the margins, the short axis by at most half as much again.
fn fill_square(points: &mut [Point]) {
    let ranges = [0, 1].map(|axis| {
        let along = points.iter().map(|point| point[axis]);
        (along.clone().fold(f64::MAX, f64::min), along.fold(f64::MIN, f64::max))
    });
    let longest = ranges.iter().map(|(low, high)| high - low).fold(1e-9, f64::max);
    for (axis, (low, high)) in ranges.into_iter().enumerate() {
        let scale = (1.0 - 2.0 * MARGIN) / (high - low).max(longest / 1.5);
        for point in points.iter_mut() {
            point[axis] = 0.5 + (point[axis] - 0.5 * (low + high)) * scale;
        }
    }
}

/// Pushes apart the discs that are closer than an even spread would have them.
fn even_out(points: &mut [Point], radii: &[f64]) {
    let gap = 0.45 / (points.len() as f64).sqrt();
    for _ in 0..SWEEPS {
        for (k, l) in pairs(points.len()) {
            let apart = distance(points[k], points[l]).max(1e-9);
            let shortfall = radii[k] + radii[l] + gap - apart;
            if shortfall > 0.0 {
                for axis in [0, 1] {
                    let push = 0.4 * shortfall * (points[k][axis] - points[l][axis]) / apart;
                    points[k][axis] = (points[k][axis] + push).clamp(MARGIN, 1.0 - MARGIN);
                    points[l][axis] = (points[l][axis] - push).clamp(MARGIN, 1.0 - MARGIN);
                }
            }
        }
    }
}
