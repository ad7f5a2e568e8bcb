//! Where sibling regions lie inside their parent: near those they link to, on the side of their
//! partners elsewhere, and never on one another.

use super::{Disc, heading};
use crate::map::layout::{GOLDEN_ANGLE, Point, distance, pairs};

/// The part of a parent's area that its children cover. The rest is for roads.
const COVER: f64 = 0.46;
/// The part that they claim while they push each other, which spreads them evenly.
const CLAIM: f64 = 0.8;
/// Children stay this far from the centre at most, in radii of the parent.
const REACH: f64 = 0.95;
/// The two largest children together span at most this part of the parent's width.
const WIDEST_PAIR: f64 = 0.8;
/// A child is drawn as if it held at least this part of its parent, so that it can be seen.
const LEAST_SHARE: f64 = 0.004;
const STEPS: usize = 90;

pub struct Sibling {
    pub size: usize,
    /// The part of its links that it has with each sibling.
    pub ties: Vec<f64>,
    /// The mean heading of its links, in which those among the siblings count as zero.
    pub pull: Point,
}

/// Discs within the unit disc. Area follows size.
pub fn pack(siblings: &[Sibling]) -> Vec<Disc> {
    let radii = radii(siblings);
    let covered = radii.iter().map(|radius| radius * radius).sum::<f64>();
    let verge = (CLAIM.sqrt() - covered.sqrt()) / (siblings.len() as f64).sqrt();
    let goals = goals(siblings);
    let start = |(rank, goal): (usize, &Point)| {
        let (sin, cos) = (GOLDEN_ANGLE * rank as f64).sin_cos();
        [0.7 * goal[0] + 0.2 * cos, 0.7 * goal[1] + 0.2 * sin]
    };
    let mut points: Vec<Point> = goals.iter().enumerate().map(start).collect();
    for step in 0..STEPS {
        // While the discs are small and the pull is strong, they can still pass each other.
        let settled = (1.6 * step as f64 / STEPS as f64).min(1.0);
        attract(&mut points, siblings, &goals, 0.25 * (1.0 - settled));
        separate(&mut points, &radii, verge, 0.4 + 0.6 * settled);
    }
    let room = |(k, l): (usize, usize)| distance(points[k], points[l]) / (radii[k] + radii[l]);
    let scale = pairs(siblings.len()).map(|pair| 0.95 * room(pair)).fold(1.0, f64::min);
    points
        .iter()
        .zip(radii)
        .map(|(&center, radius)| Disc { center, radius: scale * radius })
        .collect()
}

fn radii(siblings: &[Sibling]) -> Vec<f64> {
    let total = siblings.iter().map(|sibling| sibling.size).sum::<usize>().max(1) as f64;
    let radius =
        |sibling: &Sibling| (COVER * (sibling.size as f64 / total).max(LEAST_SHARE)).sqrt();
    let radii: Vec<f64> = siblings.iter().map(radius).collect();
    let widest = pairs(radii.len()).map(|(k, l)| radii[k] + radii[l]).fold(WIDEST_PAIR, f64::max);
    radii.iter().map(|radius| radius * WIDEST_PAIR / widest).collect()
}

/// What sets each sibling's pull apart from the others', with the strongest at length 1.
fn goals(siblings: &[Sibling]) -> Vec<Point> {
    let sum = |axis: usize| siblings.iter().map(|sibling| sibling.pull[axis]).sum::<f64>();
    let mean = [0, 1].map(|axis| sum(axis) / siblings.len() as f64);
    let longest = siblings.iter().map(|each| distance(each.pull, mean)).fold(1e-9, f64::max);
    siblings
        .iter()
        .map(|each| [0, 1].map(|axis| (each.pull[axis] - mean[axis]) / longest))
        .collect()
}

fn attract(points: &mut [Point], siblings: &[Sibling], goals: &[Point], rate: f64) {
    for (k, sibling) in siblings.iter().enumerate() {
        let outward = 1.0 - sibling.ties.iter().sum::<f64>();
        let leaving = (1.0 - sibling.ties[k]).max(1e-9);
        for axis in [0, 1] {
            let here = points[k][axis];
            let ties = sibling.ties.iter().zip(&*points).map(|(tie, far)| tie * (far[axis] - here));
            points[k][axis] +=
                rate * (ties.sum::<f64>() + outward * (goals[k][axis] - here)) / leaving;
        }
    }
}

fn separate(points: &mut [Point], radii: &[f64], verge: f64, growth: f64) {
    for (k, l) in pairs(points.len()) {
        let wanted = growth * (radii[k] + radii[l] + 2.0 * verge);
        let shortfall = (wanted - distance(points[k], points[l])).max(0.0);
        let way = heading(points[k], points[l]);
        // The smaller gives way more.
        let part = radii[l] / (radii[k] + radii[l]);
        for (axis, way) in way.into_iter().enumerate() {
            points[k][axis] -= 0.7 * shortfall * part * way;
            points[l][axis] += 0.7 * shortfall * (1.0 - part) * way;
        }
    }
    for (point, radius) in points.iter_mut().zip(radii) {
        let excess = distance(*point, [0.0; 2]) / (REACH - growth * radius);
        *point = point.map(|along| along / excess.max(1.0));
    }
}
