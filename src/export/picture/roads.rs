//! Which roads are drawn, and their shapes.

use ndarray::{Array2, Axis};

use super::geometry::{Disc, Point};
use crate::export::markup::blend;
use crate::map::{MapView, Road};

/// A road is minor when it carries less than this part of the links of both its ends.
const MINOR_PART: f64 = 0.03;
/// The least part of a landmark's links that earns a trail.
const TRAIL_PART: f64 = 0.05;
pub const TRAIL_STROKE: &str = r##"stroke="#7d8794" stroke-width="1.1" stroke-dasharray="5 4""##;
/// Roads, loops aside, that a picture can hold for each landmark, and on any map.
const ROADS_PER_LANDMARK: f64 = 2.2;
const LEAST_ROOM: usize = 20;
const THINNEST: f64 = 0.8;
const FAINTEST_LIFT: f64 = 0.5;
/// How far a road's control point may stand aside, as a part of its length; the best first.
const STRAIGHT_BENDS: [f64; 9] = [0.0, 0.15, -0.15, 0.3, -0.3, 0.45, -0.45, 0.6, -0.6];
const ONE_WAY_BENDS: [f64; 6] = [0.13, 0.26, 0.4, 0.55, -0.3, -0.5];
const LOOP_BEARINGS: usize = 24;
/// The spacing of the dots that stand for a road when something has to keep clear of it.
const DOT_SPACING: f64 = 5.0;

/// The roads that matter to one of their ends, thinnest last so that none is hidden.
pub fn major_roads(view: &MapView) -> Vec<Road> {
    let mut totals = vec![0.0; view.landmarks.len()];
    for road in &view.roads {
        totals[road.source] += road.volume();
        totals[road.target] += road.volume();
    }
    let part = |road: &Road| road.volume() / totals[road.source].min(totals[road.target]);
    let carrying = view.roads.iter().filter(|road| road.links >= 0.5 && part(road) >= MINOR_PART);
    let (mut roads, mut between): (Vec<Road>, Vec<Road>) =
        carrying.partition(|road| road.source == road.target);
    between.sort_by(|a, b| part(b).total_cmp(&part(a)));
    between.truncate(room_for(totals.len()));
    roads.extend(between);
    roads.sort_by(|a, b| b.volume().total_cmp(&a.volume()));
    roads
}

/// Pairs whose members link a good deal, though no road between them is `shown`: nodes that play
/// both roles explain those links. They take the room that the roads leave.
pub fn trails(view: &MapView, shown: &[Road]) -> Vec<[usize; 2]> {
    let count = view.landmarks.len();
    let mut links = Array2::<f64>::zeros((count, count));
    for road in &view.roads {
        links[[road.source, road.target]] += road.member_links as f64;
        links[[road.target, road.source]] += road.member_links as f64;
    }
    let totals = links.sum_axis(Axis(1));
    let mut room = room_for(count);
    for road in shown.iter().filter(|road| road.source != road.target) {
        (links[[road.source, road.target]], links[[road.target, road.source]]) = (0.0, 0.0);
        room = room.saturating_sub(1);
    }
    let pairs = links.indexed_iter().filter(|&((k, l), &links)| k < l && links > 0.0);
    let parts = pairs.map(|((k, l), links)| (links / totals[k].min(totals[l]), [k, l]));
    let mut trails: Vec<_> = parts.filter(|&(part, _)| part >= TRAIL_PART).collect();
    trails.sort_by(|a, b| b.0.total_cmp(&a.0));
    trails.into_iter().take(room).map(|(_, ends)| ends).collect()
}

fn room_for(landmarks: usize) -> usize {
    LEAST_ROOM.max((ROADS_PER_LANDMARK * landmarks as f64) as usize)
}

/// How a road's figures become its width and shade.
pub struct RoadScale {
    pub largest_volume: f64,
    widest: f64,
    /// A power of two.
    pub darkest_lift: f64,
}

impl RoadScale {
    pub fn new(roads: &[Road], widest: f64) -> Self {
        let mut lifts: Vec<f64> = roads.iter().filter_map(|road| road.lift).collect();
        lifts.sort_by(f64::total_cmp);
        // Not the largest, which is some tiny landmark's loop.
        let high = lifts.get(lifts.len() * 3 / 4).copied().unwrap_or(1.0);
        Self {
            largest_volume: roads.iter().map(Road::volume).fold(f64::MIN_POSITIVE, f64::max),
            widest,
            darkest_lift: high.log2().round().clamp(2.0, 5.0).exp2(),
        }
    }

    pub fn width(&self, volume: f64) -> f64 {
        (self.widest * (volume / self.largest_volume).sqrt()).max(THINNEST)
    }

    pub fn shade(&self, lift: f64) -> String {
        let part = (lift / FAINTEST_LIFT).ln() / (self.darkest_lift / FAINTEST_LIFT).ln();
        blend("#d9dde2", "#3d4654", part)
    }

    /// The lifts that the legend shows.
    pub fn lift_steps(&self) -> Vec<f64> {
        let doubling = std::iter::successors(Some(FAINTEST_LIFT), |lift| Some(2.0 * lift));
        doubling.take_while(|&lift| lift <= self.darkest_lift).collect()
    }
}

pub enum Shape {
    /// A quadratic curve, and the corners of its arrowhead.
    Curve([Point; 3], Option<[Point; 3]>),
    /// The middle of a ring's line.
    Loop(Disc),
}

pub struct DrawnRoad {
    pub shape: Shape,
    /// Width and colour; `None` for a trail.
    paint: Option<(f64, String)>,
    /// Discs along its visible part.
    pub dots: Vec<Disc>,
}

pub fn draw_roads(
    roads: &[Road],
    trails: &[[usize; 2]],
    discs: &[Disc],
    scale: &RoadScale,
    directed: bool,
) -> Vec<DrawnRoad> {
    let (loops, between): (Vec<&Road>, Vec<&Road>) =
        roads.iter().partition(|road| road.source == road.target);
    let trail = |&ends: &[usize; 2]| {
        let (shape, dots) = curve(ends, THINNEST, discs, false);
        DrawnRoad { shape, paint: None, dots }
    };
    let mut drawn: Vec<DrawnRoad> = trails.iter().map(trail).collect();
    for road in between.into_iter().chain(loops) {
        let width = scale.width(road.volume());
        let (shape, dots) = if road.source == road.target {
            ring(road.source, width, discs, &drawn)
        } else {
            curve([road.source, road.target], width, discs, directed)
        };
        drawn.push(DrawnRoad {
            shape,
            paint: Some((width, scale.shade(road.lift.unwrap_or(1.0)))),
            dots,
        });
    }
    drawn
}

fn along([start, control, end]: [Point; 3], t: f64) -> Point {
    start * (1.0 - t).powi(2) + control * (2.0 * t * (1.0 - t)) + end * (t * t)
}

/// Bent as little as keeps it off the other landmarks, which it would seem to stop at.
fn curve(ends: [usize; 2], width: f64, discs: &[Disc], directed: bool) -> (Shape, Vec<Disc>) {
    let [from, to] = ends.map(|end| discs[end]);
    let chord = to.center - from.center;
    let bent =
        |bend: f64| [from.center, from.center + chord * 0.5 + chord.across() * bend, to.center];
    let steps = (chord.length() / DOT_SPACING) as usize + 2;
    let dots = |path: [Point; 3]| {
        let points = (0..steps).map(move |step| along(path, step as f64 / steps as f64));
        let visible = points.filter(|&point| from.gap_to(point).min(to.gap_to(point)) > 0.0);
        visible.map(move |center| Disc { center, radius: 0.5 * width })
    };
    let cost = |bend: f64| {
        let others = discs.iter().enumerate().filter(|(k, _)| !ends.contains(k));
        let grazed =
            others.filter(|(_, disc)| dots(bent(bend)).any(|dot| disc.gap_to_disc(dot) < 7.0));
        grazed.count()
    };
    let bends: &[f64] = if directed { &ONE_WAY_BENDS } else { &STRAIGHT_BENDS };
    let path = bent(bends.iter().copied().min_by_key(|&bend| cost(bend)).unwrap_or(0.0));
    if !directed {
        return (Shape::Curve(path, None), dots(path).collect());
    }

    let last_outside = |gap: f64| {
        let mut times = (0..=400).rev().map(|step| f64::from(step) / 400.0);
        times.find(|&t| to.gap_to(along(path, t)) >= gap).unwrap_or(0.0)
    };
    let head = (7.0 + 1.3 * width).min(0.6 * from.gap_to_disc(to)).max(3.0);
    let (tip, cut) = (along(path, last_outside(2.0)), last_outside(2.0 + head));
    let base = along(path, cut);
    let forward = (tip - base).unit();
    let wing = forward.across() * (3.0 + 0.8 * width);
    // The line ends just inside the head, so that no seam shows.
    let line = [path[0], path[0] * (1.0 - cut) + path[1] * cut, base + forward * 0.5];
    (Shape::Curve(line, Some([tip, base + wing, base - wing])), dots(path).collect())
}

/// A ring that sticks out from behind the disc, on its freest side.
fn ring(landmark: usize, width: f64, discs: &[Disc], drawn: &[DrawnRoad]) -> (Shape, Vec<Disc>) {
    let own = discs[landmark];
    let radius = 5.0 + 0.3 * own.radius + 0.7 * width;
    let place = |step: usize| {
        let center =
            own.center + Point::bearing(step, LOOP_BEARINGS) * (own.radius + 0.45 * radius);
        Disc { center, radius: radius + 0.5 * width }
    };
    let cost = |&step: &usize| {
        let outline = place(step);
        let closeness = |other: &Disc| (1.0 - outline.gap_to_disc(*other) / 14.0).max(0.0);
        let roads: f64 = drawn.iter().flat_map(|road| &road.dots).map(closeness).sum();
        let others = discs.iter().enumerate().filter(|&(k, _)| k != landmark);
        // Other things equal it points up and left, which leaves the label its best places.
        roads
            + 30.0 * others.map(|(_, disc)| closeness(disc)).sum::<f64>()
            + 0.1 * (Point::bearing(step, LOOP_BEARINGS) - Point::new(-1.0, -1.0)).length()
    };
    let costs = (0..LOOP_BEARINGS).map(|step| (cost(&step), step));
    let outline = place(costs.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |best| best.1));
    (Shape::Loop(Disc { radius, ..outline }), vec![outline])
}

impl DrawnRoad {
    pub fn to_svg(&self) -> String {
        let (stroke, color) = match &self.paint {
            Some((width, color)) => (
                format!(r#"fill="none" stroke="{color}" stroke-width="{width:.1}""#),
                color.as_str(),
            ),
            None => (format!(r#"fill="none" {TRAIL_STROKE}"#), "none"),
        };
        match self.shape {
            Shape::Loop(Disc { center: Point { x, y }, radius }) => {
                format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius:.1}" {stroke}/>"#)
            }
            Shape::Curve([start, control, end], head) => {
                let head =
                    head.map(|[a, b, c]| format!(r#"<path d="M{a}L{b}L{c}z" fill="{color}"/>"#));
                format!(
                    r#"<path d="M{start}Q{control} {end}" {stroke}/>{}"#,
                    head.unwrap_or_default()
                )
            }
        }
    }
}
