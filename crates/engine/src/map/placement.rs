//! Where new landmarks stand, such as the children of a zoom: near their kin, clear of everything else.

use std::f64::consts::TAU;

use ndarray::Array2;

use super::layout::{GOLDEN_ANGLE, Point, distance, natural_radii};

const TURNS: usize = 24;
/// A spiral of this many spots reaches across the whole square.
const SPOTS: usize = 6000;
const SPOT_STEP: f64 = 0.012;
/// Kept free between a disc and the edge of the square.
const BORDER: f64 = 0.02;

/// The positions of a zoomed map. `parent` holds those before the zoom, and `children[0]` is the
/// landmark that was split. `ties` and `sizes` are the zoomed map's.
pub fn place_children(
    parent: &[Point],
    children: &[usize],
    ties: &Array2<f64>,
    sizes: &[usize],
) -> Vec<Point> {
    let standing = (0..parent.len()).filter(|&k| k != children[0]).collect();
    let mut ground = Ground::new(parent, standing, sizes);
    ground.positions.resize(sizes.len(), parent[children[0]]);
    let anchors = ground.best_ring(parent[children[0]], children, ties);
    for (&child, anchor) in children.iter().zip(anchors) {
        ground.positions[child] = ground.spot_near(anchor, child);
        ground.standing.push(child);
    }
    ground.positions
}

/// Keeps the `kept` positions, and puts each further landmark beside the one that it is closest to.
pub fn place_newcomers(kept: &[Point], ties: &Array2<f64>, sizes: &[usize]) -> Vec<Point> {
    let mut ground = Ground::new(kept, (0..kept.len()).collect(), sizes);
    for newcomer in kept.len()..sizes.len() {
        let closest =
            (0..newcomer).max_by(|&a, &b| ties[[newcomer, a]].total_cmp(&ties[[newcomer, b]]));
        let anchor = closest.map_or([0.5; 2], |landmark| ground.positions[landmark]);
        ground.positions.push(ground.spot_near(anchor, newcomer));
        ground.standing.push(newcomer);
    }
    ground.positions
}

struct Ground {
    positions: Vec<Point>,
    /// The landmarks whose position is settled.
    standing: Vec<usize>,
    radii: Vec<f64>,
    /// The room wanted between discs, for roads and labels.
    gap: f64,
}

fn offset(center: Point, radius: f64, angle: f64) -> Point {
    [center[0] + radius * angle.cos(), center[1] + radius * angle.sin()]
}

impl Ground {
    fn new(positions: &[Point], standing: Vec<usize>, sizes: &[usize]) -> Self {
        let gap = (0.3 / (sizes.len() as f64).sqrt()).min(0.1);
        Self { positions: positions.to_vec(), standing, radii: natural_radii(sizes), gap }
    }

    /// The cost of putting a landmark at a point, in units of distance. Touching costs more than
    /// crossing the whole map would.
    fn crowding(&self, landmark: usize, point: Point) -> f64 {
        let radius = self.radii[landmark];
        let overhang = point.map(|along| (along - 0.5).abs() + radius + BORDER - 0.5);
        let edges = overhang.into_iter().filter(|&over| over > 0.0).map(|over| 100.0 + over);
        let neighbors = self.standing.iter().map(|&other| {
            let room = distance(point, self.positions[other]) - radius - self.radii[other];
            let touching = if room < 0.25 * self.gap { 10.0 } else { 0.0 };
            touching + 3.0 * (self.gap - room).max(0.0)
        });
        edges.chain(neighbors).sum()
    }

    /// The children in a ring, turned to where there is room and towards those whom they link to.
    fn best_ring(&self, center: Point, children: &[usize], ties: &Array2<f64>) -> Vec<Point> {
        let count = children.len() as f64;
        let mean_radius = children.iter().map(|&child| self.radii[child]).sum::<f64>() / count;
        let reach = (mean_radius + 0.5 * self.gap) / (0.5 * TAU / count).sin();
        let cost = |(&child, &point): (&usize, &Point)| {
            let road =
                |&other: &usize| ties[[child, other]] * distance(point, self.positions[other]);
            let roads = self.standing.iter().map(road).sum::<f64>();
            self.crowding(child, point) + roads / ties.row(child).sum().max(f64::MIN_POSITIVE)
        };
        let ring = |turn: usize| {
            let angle = |place: usize| TAU * (turn as f64 / TURNS as f64 + place as f64 / count);
            let points: Vec<Point> =
                (0..children.len()).map(|place| offset(center, reach, angle(place))).collect();
            (children.iter().zip(&points).map(cost).sum::<f64>(), points)
        };
        let best = (0..TURNS).map(ring).min_by(|a, b| a.0.total_cmp(&b.0));
        best.map(|(_, points)| points).unwrap_or_default()
    }

    fn spot_near(&self, anchor: Point, landmark: usize) -> Point {
        let mut best = (f64::INFINITY, anchor);
        for spot in 0..SPOTS {
            let away = SPOT_STEP * (spot as f64).sqrt();
            if away >= best.0 {
                break;
            }
            let point = offset(anchor, away, GOLDEN_ANGLE * spot as f64);
            let cost = away + self.crowding(landmark, point);
            if cost < best.0 {
                best = (cost, point);
            }
        }
        best.1
    }
}
