//! Landmarks in rows, for a directed network whose roads mostly run one way.

use ndarray::Array2;
use serde::Serialize;
use utoipa::ToSchema;

use super::parts::{Landmark, Road};
use crate::map::layout::{Point, pairs};

/// Of the links between landmarks, this part must run downwards. Chance would give a half.
const LEAST_DOWNWARD: f64 = 0.85;
/// A road below this part of the heaviest at each of its ends does not part a row.
const STRAY: f64 = 0.05;
/// Two landmarks can be read as they are.
const FEWEST_LANDMARKS: usize = 3;
/// Kept free around the rows, in the unit square.
const MARGIN: f64 = 0.14;
const SWEEPS: usize = 8;

/// Another place for each landmark, in rows from which the links lead down.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct Layers {
    /// Each landmark's row, from 0 at the top.
    pub rows: Vec<usize>,
    /// Each landmark's, in the unit square. The atlas keeps to the landmarks' own `position`.
    pub positions: Vec<[f64; 2]>,
    /// Of the links between different landmarks, the part that leads to a lower row.
    pub downward: f64,
}

impl Layers {
    /// `roads` are directed, and drawn.
    pub fn find(landmarks: &[Landmark], roads: &[Road]) -> Option<Self> {
        let count = landmarks.len();
        let (mut links, mut shown) = (Array2::zeros((count, count)), Vec::new());
        for road in roads.iter().filter(|road| road.source != road.target) {
            links[[road.source, road.target]] = road.member_links as f64;
            if road.drawing.is_some_and(|drawing| drawing.shown) {
                shown.push([road.source, road.target]);
            }
        }
        // No order can do better than the heavier direction of every pair.
        let all = links.sum();
        let best: f64 = pairs(count).map(|(k, l)| links[[k, l]].max(links[[l, k]])).sum();
        if count < FEWEST_LANDMARKS || all == 0.0 || best < LEAST_DOWNWARD * all {
            return None;
        }
        let heaviest = |k: usize| {
            links.row(k).into_iter().chain(links.column(k)).fold(0.0, |a, &b| f64::max(a, b))
        };
        shown.retain(|&[k, l]| links[[k, l]] >= STRAY * f64::min(heaviest(k), heaviest(l)));
        let rows = rows(&order(&links), &shown);
        let down = links.indexed_iter().filter(|&((k, l), _)| rows[k] < rows[l]);
        let downward = down.map(|(_, links)| links).sum::<f64>() / all;
        let positions = || positions(landmarks, &rows, &(&links + &links.t()));
        (downward >= LEAST_DOWNWARD).then(positions).map(|positions| Self {
            rows,
            positions,
            downward,
        })
    }
}

/// An order in which few links lead backwards: each landmark in turn moves to its best place.
fn order(links: &Array2<f64>) -> Vec<usize> {
    let balance = |k: usize| links.row(k).sum() - links.column(k).sum();
    let mut order: Vec<usize> = (0..links.nrows()).collect();
    order.sort_by_cached_key(|&k| -balance(k) as i64);
    for moving in (0..SWEEPS).flat_map(|_| 0..links.nrows()) {
        order.retain(|&k| k != moving);
        let (mut gain, mut best) = (0.0, (0.0, 0));
        for (place, &passed) in order.iter().enumerate() {
            gain += links[[passed, moving]] - links[[moving, passed]];
            if gain > best.0 {
                best = (gain, place + 1);
            }
        }
        order.insert(best.1, moving);
    }
    order
}

/// Each landmark stands below all whose drawn roads come to it, and then as near as it can above those
/// that its own lead to.
fn rows(order: &[usize], shown: &[[usize; 2]]) -> Vec<usize> {
    let mut places = vec![0; order.len()];
    order.iter().enumerate().for_each(|(place, &k)| places[k] = place);
    let forward = || shown.iter().filter(|&&[from, to]| places[from] < places[to]);
    let mut rows = vec![0; order.len()];
    for &k in order {
        let above = forward().filter(|road| road[1] == k).map(|road| rows[road[0]] + 1);
        rows[k] = above.max().unwrap_or(0);
    }
    for &k in order.iter().rev() {
        let below = forward().filter(|road| road[0] == k).map(|road| rows[road[1]] - 1);
        rows[k] = below.min().unwrap_or(rows[k]);
    }
    rows
}

/// Each row is spread evenly, in the order of the mean places of its landmarks' partners.
fn positions(landmarks: &[Landmark], rows: &[usize], ties: &Array2<f64>) -> Vec<Point> {
    let last = rows.iter().copied().max().unwrap_or(0).max(1);
    let mut xs: Vec<f64> = landmarks.iter().map(|landmark| landmark.position[0]).collect();
    for row in (0..SWEEPS).flat_map(|_| 0..=last) {
        let pull = |k: usize| {
            let tie = |l: usize| if rows[l] == row { 0.0 } else { ties[[k, l]].sqrt() };
            let (sum, total) = (0..rows.len())
                .fold((0.0, 0.0), |(sum, all), l| (sum + tie(l) * xs[l], all + tie(l)));
            (if total > 0.0 { sum / total } else { xs[k] }, k)
        };
        let mut members: Vec<_> = (0..rows.len()).filter(|&k| rows[k] == row).map(pull).collect();
        members.sort_by(|a, b| a.0.total_cmp(&b.0));
        // Rows lean to either side in turn, or a road past a row would run through its middle disc.
        let (count, lean) = (members.len() as f64, if row % 2 == 0 { 0.38 } else { 0.62 });
        for (place, (_, k)) in members.into_iter().enumerate() {
            xs[k] = 0.5 * MARGIN + (1.0 - MARGIN) * (place as f64 + lean) / count;
        }
    }
    let y = |row: usize| MARGIN + (1.0 - 2.0 * MARGIN) * row as f64 / last as f64;
    xs.into_iter().zip(rows).map(|(x, &row)| [x, y(row)]).collect()
}

#[cfg(test)]
mod tests {
    use crate::map::fixtures::Planted;

    fn layers_of(directed: bool, rate: impl Fn(usize, usize) -> f64) -> Option<super::Layers> {
        // So the fixture's mixed nodes play roles 3 and 4, which share a level.
        let roles = (0..150).map(|node| (node + 4) % 5).collect();
        let mut planted = Planted::new(roles, directed, rate);
        planted.fitted.theta.x.mapv_inplace(|x| if x < 0.5 { 0.0 } else { x });
        planted.ask(|mapped| mapped.view.layers.clone())
    }

    #[test]
    fn a_food_web_stands_in_its_levels() {
        let level = [2, 0, 3, 1, 1];
        let layers = layers_of(true, |k, l| if level[k] + 1 == level[l] { 0.5 } else { 0.001 });
        let layers = layers.unwrap();
        assert_eq!(layers.rows, level);
        assert!(layers.downward > 0.9 && layers.downward < 1.0);
        assert!(layers.positions[3][1] == layers.positions[4][1]);
        assert!((layers.positions[3][0] - layers.positions[4][0]).abs() > 0.3);
    }

    #[test]
    fn rings_and_mutual_links_have_no_layers() {
        assert_eq!(layers_of(true, |k, l| if (k + 1) % 5 == l { 0.5 } else { 0.001 }), None);
        assert_eq!(layers_of(true, |_, _| 0.2), None);
        assert_eq!(layers_of(false, |k, l| if k.abs_diff(l) == 1 { 0.5 } else { 0.001 }), None);
    }
}
