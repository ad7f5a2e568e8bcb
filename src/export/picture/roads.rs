//! The shapes of the roads that the map says to show.

use netland_engine::map::MapView;

use super::geometry::{Disc, Point};
use crate::export::markup::blend;

const THINNEST: f64 = 0.8;
/// How far a road's control point may stand aside, as a part of its length; the best first.
const STRAIGHT_BENDS: [f64; 9] = [0.0, 0.15, -0.15, 0.3, -0.3, 0.45, -0.45, 0.6, -0.6];
const ONE_WAY_BENDS: [f64; 6] = [0.13, 0.26, 0.4, 0.55, -0.3, -0.5];
const LOOP_BEARINGS: usize = 24;
/// The spacing of the dots that stand for a road when something has to keep clear of it.
const DOT_SPACING: f64 = 5.0;

/// In pixels, for a drawing's `width`. Directed roads come in pairs, so they get less room.
pub fn stroke_width(width: f64, directed: bool) -> f64 {
    (width * if directed { 11.0 } else { 14.0 }).max(THINNEST)
}

/// For a drawing's `shade`.
pub fn stroke_color(shade: f64) -> String {
    blend("#c9ced6", "#3d4654", shade)
}

/// The attribute that makes a trail of a line.
pub fn dashes(width: f64) -> String {
    format!(r#"stroke-dasharray="{:.1} {:.1}""#, 4.0 + width, 3.0 + 0.4 * width)
}

pub enum Shape {
    /// A quadratic curve, and the corners of its arrowhead.
    Curve([Point; 3], Option<[Point; 3]>),
    /// The middle of a ring's line.
    Loop(Disc),
}

pub struct DrawnRoad {
    pub shape: Shape,
    width: f64,
    color: String,
    is_trail: bool,
    /// Discs along its visible part.
    pub dots: Vec<Disc>,
}

/// The thinnest come last, so that none is hidden, and loops after them, to find the free sides.
pub fn draw_roads(view: &MapView, discs: &[Disc]) -> Vec<DrawnRoad> {
    let mut shown = view.shown_roads();
    shown.sort_by_key(|(road, _)| road.source == road.target);
    let mut drawn = Vec::new();
    for (road, drawing) in shown {
        let width = stroke_width(drawing.width, view.directed);
        let (shape, dots) = if road.source == road.target {
            ring(road.source, width, discs, &drawn)
        } else {
            curve([road.source, road.target], width, discs, view.directed)
        };
        let color = stroke_color(drawing.shade);
        drawn.push(DrawnRoad { shape, width, color, is_trail: drawing.trail, dots });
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
        let Self { width, color, .. } = self;
        let dashes = if self.is_trail { dashes(*width) } else { String::new() };
        let stroke = format!(r#"fill="none" stroke="{color}" stroke-width="{width:.1}" {dashes}"#);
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
