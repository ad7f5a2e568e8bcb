//! Where each landmark's name goes. A label never touches a disc, a loop or another label, and keeps
//! off roads where it can. The picture grows to hold it, so there is always a place.

use netland_engine::map::Landmark;
use netland_engine::map::wording::{counted, isolated};

use super::geometry::{Disc, Point, Rect};
use super::lettering::{Anchor, Line, text_width, wrap};
use super::roads::{DrawnRoad, Shape};
use super::{FAINT_INK, INK};

const LONGEST_NAME: usize = 72;
/// In ems.
const WIDEST: f64 = 13.5;
const LINE_HEIGHT: f64 = 1.2;
const BEARINGS: usize = 24;
/// In pixels.
const CLEARANCE: f64 = 3.0;
const STEP: f64 = 7.0;
/// A label farther than this from its disc, or as near to another, gets a leader line.
const LEADER_GAP: f64 = 14.0;
/// Each label is placed again this often, with all the others in place.
const ROUNDS: usize = 3;

pub struct Label {
    pub frame: Rect,
    pub lines: Vec<Line>,
    pub leader: Option<[Point; 2]>,
}

struct Ground<'a> {
    discs: &'a [Disc],
    loops: Vec<Disc>,
    road_dots: Vec<Disc>,
    frames: Vec<Option<Rect>>,
}

pub fn place_labels(
    landmarks: &[Landmark],
    discs: &[Disc],
    roads: &[DrawnRoad],
    font_size: f64,
) -> Vec<Label> {
    let dots = |loops: bool| {
        let chosen = roads.iter().filter(|road| matches!(road.shape, Shape::Loop(_)) == loops);
        chosen.flat_map(|road| road.dots.iter().copied()).collect()
    };
    let frames = vec![None; discs.len()];
    let mut ground = Ground { discs, loops: dots(true), road_dots: dots(false), frames };
    let texts: Vec<Vec<Line>> =
        landmarks.iter().map(|mark| lines(mark, landmarks, font_size)).collect();
    let mut order: Vec<usize> = (0..discs.len()).collect();
    // Those in the thick of the map choose first.
    let crowding =
        |k: usize| discs.iter().filter(|disc| disc.gap_to_disc(discs[k]) < 120.0).count();
    order.sort_by_key(|&k| std::cmp::Reverse(crowding(k)));
    for &k in order.iter().cycle().take(ROUNDS * order.len()) {
        ground.frames[k] = None;
        ground.frames[k] = Some(ground.best_frame(k, extent(&texts[k])));
    }
    let placed = texts.into_iter().zip(ground.frames.iter().flatten()).enumerate();
    placed
        .map(|(k, (lines, &frame))| set(lines, frame, discs[k], ground.leader(k, frame)))
        .collect()
}

/// The name, wrapped, and the size below it; not yet positioned.
fn lines(landmark: &Landmark, all: &[Landmark], font_size: f64) -> Vec<Line> {
    let line = |text, size, color| Line {
        text,
        at: Point::new(0.0, 0.0),
        anchor: Anchor::Middle,
        size,
        color,
    };
    let name = wrap(&landmark.short_name(all, LONGEST_NAME), font_size, WIDEST * font_size);
    let size = line(counted(landmark.size, "node"), 0.82 * font_size, FAINT_INK);
    name.into_iter().map(|text| line(isolated(&text), font_size, INK)).chain([size]).collect()
}

fn extent(lines: &[Line]) -> Point {
    let width = lines.iter().map(|line| text_width(&line.text, line.size)).fold(0.0, f64::max);
    Point::new(width + 4.0, lines.iter().map(|line| LINE_HEIGHT * line.size).sum())
}

/// Sets the lines in their frame, flush with the side that faces the disc.
fn set(mut lines: Vec<Line>, frame: Rect, disc: Disc, leader: Option<[Point; 2]>) -> Label {
    let (anchor, x) = if frame.min.x > disc.center.x {
        (Anchor::Start, frame.min.x + 2.0)
    } else if frame.max.x < disc.center.x {
        (Anchor::End, frame.max.x - 2.0)
    } else {
        (Anchor::Middle, frame.center().x)
    };
    let mut top = frame.min.y;
    for line in &mut lines {
        (line.anchor, line.at) = (anchor, Point::new(x, top + 0.93 * line.size));
        top += LINE_HEIGHT * line.size;
    }
    Label { frame, lines, leader }
}

impl Ground<'_> {
    /// The other landmarks' discs and loops, any of which a reader may take a label to belong to.
    fn other_discs(&self, k: usize) -> impl Iterator<Item = &Disc> {
        let loops = self.loops.iter().filter(move |ring| ring.gap_to_disc(self.discs[k]) > 0.0);
        self.discs[..k].iter().chain(&self.discs[k + 1..]).chain(loops)
    }

    fn best_frame(&self, k: usize, size: Point) -> Rect {
        let disc = self.discs[k];
        let mut best = (f64::INFINITY, disc.bounds());
        let mut gap = CLEARANCE + 1.0;
        // A frame costs at least its gap.
        while gap < best.0 {
            for step in 0..BEARINGS {
                let bearing = Point::bearing(step, BEARINGS);
                let touch = disc.center + bearing * (disc.radius + gap);
                // Near an axis the frame slides along its side; elsewhere it touches by a corner.
                let slide = |along: f64| 0.5 * (2.5 * along).clamp(-1.0, 1.0);
                let offset = Point::new(size.x * slide(bearing.x), size.y * slide(bearing.y));
                let frame = Rect::around(touch + offset, size);
                if self.is_free(frame) {
                    let skew = 12.0 * (bearing.x * bearing.y).abs() - bearing.y + 1.0;
                    let cost = gap + skew + self.nuisance(k, frame);
                    best = if cost < best.0 { (cost, frame) } else { best };
                }
            }
            gap += STEP;
        }
        best.1
    }

    fn is_free(&self, frame: Rect) -> bool {
        self.discs.iter().chain(&self.loops).all(|disc| disc.gap_to_rect(frame) > 0.5 * CLEARANCE)
            && self.frames.iter().flatten().all(|other| !other.overlaps(frame.grown(CLEARANCE)))
    }

    /// What a frame hides and what its leader crosses, as a distance worth going to avoid it.
    fn nuisance(&self, k: usize, frame: Rect) -> f64 {
        let hidden = self.road_dots.iter().filter(|dot| dot.bounds().overlaps(frame));
        let mut cost = hidden.map(|dot| 0.6 + 2.0 * dot.radius).sum::<f64>().min(90.0);
        let frames =
            || self.frames.iter().enumerate().filter_map(|(l, other)| Some((l, (*other)?)));
        cost +=
            12.0 * frames().filter(|(_, other)| other.overlaps(frame.grown(12.0))).count() as f64;
        let their_leaders = frames().map(|(l, other)| leader_line(self.discs[l], other));
        let crossed =
            their_leaders.filter(|&line| crosses(line, |point| frame.nearest(point) == point));
        cost += 100.0 * crossed.count() as f64;
        // A label beside the wrong disc misleads, leader or not.
        let gap = self.discs[k].gap_to_rect(frame);
        cost += 60.0
            * self.other_discs(k).filter(|disc| disc.gap_to_rect(frame) < gap + STEP).count()
                as f64;
        if let Some(line) = self.leader(k, frame) {
            let blocked = |point: Point| {
                self.other_discs(k).any(|disc| disc.gap_to(point) < 2.0)
                    || frames().any(|(_, other)| other.nearest(point) == point)
            };
            cost += if crosses(line, blocked) { 120.0 } else { 20.0 };
        }
        cost
    }

    fn leader(&self, k: usize, frame: Rect) -> Option<[Point; 2]> {
        let gap = self.discs[k].gap_to_rect(frame);
        let ambiguous = self.other_discs(k).any(|disc| disc.gap_to_rect(frame) < gap + LEADER_GAP);
        (gap > LEADER_GAP || ambiguous).then(|| leader_line(self.discs[k], frame))
    }
}

fn leader_line(disc: Disc, frame: Rect) -> [Point; 2] {
    let end = frame.nearest(disc.center);
    [disc.center + (end - disc.center).unit() * disc.radius, end]
}

fn crosses([start, end]: [Point; 2], blocked: impl Fn(Point) -> bool) -> bool {
    let steps = ((end - start).length() / STEP) as usize + 1;
    (1..=steps).any(|step| blocked(start + (end - start) * (step as f64 / steps as f64)))
}
