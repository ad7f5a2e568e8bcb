//! The map as a figure: discs, roads, labels and a legend, which SVG, PNG and HTML share.

mod alluvial;
mod geometry;
mod labels;
mod legend;
mod lettering;
mod roads;

pub use alluvial::Alluvial;
use geometry::{Disc, Point, Rect};
use labels::{Label, place_labels};
use legend::{LEGEND_SIZE, Legend};
use lettering::{Anchor, FONT_FAMILY, Line, wrap};
pub use lettering::{FONT, Lettering};
use roads::{DrawnRoad, draw_roads};

use super::Caption;
use super::markup::{Escaped, blend, ink_on};
use netland_engine::map::{Landmark, Layers, MapView};

const INK: &str = "#1b1f27";
const FAINT_INK: &str = "#5d6673";
const FONT_SIZE: f64 = 14.0;
const TITLE_SIZE: f64 = 19.0;
const MARGIN: f64 = 18.0;
/// A smaller disc has no room for its index.
const NUMBERED_RADIUS: f64 = 8.0;
/// The room of a landmark in layers, with its label.
const COLUMN_WIDTH: f64 = 220.0;
const ROW_HEIGHT: f64 = 190.0;

pub struct Picture<'a> {
    view: &'a MapView,
    discs: Vec<Disc>,
    roads: Vec<DrawnRoad>,
    labels: Vec<Label>,
}

impl<'a> Picture<'a> {
    pub fn new(view: &'a MapView) -> Self {
        // The lettering keeps its size, so more landmarks need a larger sheet.
        let count = view.landmarks.len() as f64;
        let side = (235.0 * count.sqrt()).max(560.0);
        let discs = match &view.layers {
            Some(layers) => layered_discs(&view.landmarks, layers, side),
            None => {
                view.landmarks.iter().map(|mark| disc(mark, mark.position, [side; 3])).collect()
            }
        };
        let roads = draw_roads(view, &discs);
        let labels = place_labels(&view.landmarks, &discs, &roads, FONT_SIZE);
        Self { view, discs, roads, labels }
    }

    /// Everything but the legend.
    fn bounds(&self) -> Rect {
        let discs = self.discs.iter().chain(self.roads.iter().flat_map(|road| &road.dots));
        let frames = self.labels.iter().map(|label| label.frame);
        discs.map(|disc| disc.bounds()).chain(frames).fold(self.discs[0].bounds(), Rect::union)
    }

    /// The title and the remarks, set above `body`, which grows to hold them.
    fn heading(&self, caption: &Caption, body: &mut Rect) -> Vec<Line> {
        let remarks =
            caption.remarks(self.view).into_iter().map(|text| (text, FONT_SIZE, FAINT_INK));
        let mut lines = Vec::new();
        for (text, size, color) in [(caption.title(), TITLE_SIZE, INK)].into_iter().chain(remarks) {
            let line = |text| Line { text, at: body.min, anchor: Anchor::Start, size, color };
            lines.extend(wrap(&text, size, body.size().x).into_iter().map(line));
        }
        body.min.y -= MARGIN;
        for line in lines.iter_mut().rev() {
            line.at.y = body.min.y - 0.35 * line.size;
            body.min.y -= 1.35 * line.size;
        }
        lines
    }

    pub fn to_svg(&self, caption: &Caption, lettering: Lettering) -> String {
        let map = self.bounds();
        let magnification = (map.size().x / LEGEND_SIZE.x).clamp(1.0, 1.25);
        let legend_size = LEGEND_SIZE * magnification;
        let below = Point::new(map.center().x, map.max.y + 1.5 * MARGIN + 0.5 * legend_size.y);
        let legend_frame = Rect::around(below, legend_size);
        let mut body = map.union(legend_frame);
        let heading = self.heading(caption, &mut body);
        let sheet = body.grown(MARGIN);
        let (corner, Point { x: width, y: height }) = (sheet.min, sheet.size());

        let mut parts = vec![
            format!(
                r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width:.1}" height="{height:.1}" viewBox="{corner} {}" font-family="{FONT_FAMILY}" role="img">"#,
                sheet.size()
            ),
            format!("<title>{}</title>", Escaped(caption.title())),
            format!(r##"<path d="{}" fill="#fff"/>"##, outline(sheet.grown(1.0))),
        ];
        let mut layer = |name: &str, items: Vec<String>| {
            parts.push(format!("<g id=\"{name}\">\n{}\n</g>", items.join("\n")));
        };
        layer("title", heading.iter().map(|line| line.to_svg(lettering)).collect());
        layer("roads", self.roads.iter().map(DrawnRoad::to_svg).collect());
        layer("landmarks", self.view.landmarks.iter().zip(&self.discs).map(landmark_svg).collect());
        layer("labels", self.labels.iter().map(|label| label_svg(label, lettering)).collect());
        let legend = Legend { view: self.view, magnification };
        parts.push(format!(
            "<g id=\"legend\" transform=\"translate({}) scale({magnification:.3})\">\n{}\n</g>\n</svg>\n",
            legend_frame.min,
            legend.to_svg()
        ));
        parts.join("\n")
    }
}

fn disc(mark: &Landmark, [x, y]: [f64; 2], [across, down, growth]: [f64; 3]) -> Disc {
    Disc { center: Point::new(x * across, y * down), radius: mark.radius * growth }
}

/// The sheet grows with the rows and with the longest of them, and the discs shrink until they fit.
fn layered_discs(landmarks: &[Landmark], layers: &Layers, side: f64) -> Vec<Disc> {
    let mut counts = vec![0.0; landmarks.len()];
    layers.rows.iter().for_each(|&row| counts[row] += 1.0);
    let across = side.max(COLUMN_WIDTH * counts.iter().copied().fold(0.0, f64::max));
    let down = ROW_HEIGHT * counts.iter().filter(|&&count| count > 0.0).count() as f64;
    let at_growth = |growth: f64| -> Vec<Disc> {
        let placed = landmarks.iter().zip(&layers.positions);
        placed.map(|(mark, &position)| disc(mark, position, [across, down, growth])).collect()
    };
    let full = at_growth(side);
    let pairs = full.iter().enumerate().flat_map(|(k, a)| full[..k].iter().map(move |b| (a, b)));
    let room = pairs.map(|(a, b)| 0.6 * (a.center - b.center).length() / (a.radius + b.radius));
    at_growth(side * room.fold(1.0, f64::min))
}

fn outline(rect: Rect) -> String {
    format!("M{}H{:.1}V{:.1}H{:.1}z", rect.min, rect.max.x, rect.max.y, rect.min.x)
}

fn landmark_svg((landmark, disc): (&Landmark, &Disc)) -> String {
    let Disc { center: Point { x, y }, radius } = *disc;
    let (fill, rim) = (&landmark.color, blend(&landmark.color, "#000000", 0.3));
    let mut svg = format!(
        r#"<circle id="landmark-{}" cx="{x:.1}" cy="{y:.1}" r="{radius:.1}" fill="{fill}" stroke="{rim}"><title>{}</title></circle>"#,
        landmark.index,
        Escaped(&landmark.name)
    );
    if radius >= NUMBERED_RADIUS {
        let size = (1.1 * radius).min(FONT_SIZE);
        let (text, at) = (landmark.index.to_string(), Point::new(x, y + 0.36 * size));
        let number = Line { text, at, anchor: Anchor::Middle, size, color: ink_on(fill) };
        svg += &number.to_svg(Lettering::ViewersFonts);
    }
    svg
}

fn label_svg(label: &Label, lettering: Lettering) -> String {
    let mut svg =
        format!(r##"<g><path d="{}" fill="#fff" opacity="0.85"/>"##, outline(label.frame));
    if let Some([start, end]) = label.leader {
        svg += &format!(r#"<path d="M{start}L{end}" stroke="{INK}" stroke-dasharray="1.5 2"/>"#);
    }
    svg.extend(label.lines.iter().map(|line| line.to_svg(lettering)));
    svg + "</g>"
}

#[cfg(test)]
mod tests {
    use super::*;
    use netland_engine::map::fixtures::Planted;

    #[test]
    fn no_label_collides_however_crowded_the_map() {
        let names = [
            "x",
            "a rather long name, which has to wrap twice or so",
            "東京都の大きな空港の名前です",
        ];
        for (count, directed, squeeze) in [(1, false, 1.0), (30, true, 1.0), (64, false, 0.3)] {
            let roles = (0..4 * count).map(|node| node % count).collect();
            let mut view =
                Planted::new(roles, directed, |_, _| 0.3).ask(|mapped| mapped.view.clone());
            for (mark, name) in view.landmarks.iter_mut().zip(names.iter().cycle()) {
                mark.name = (*name).into();
                mark.position = mark.position.map(|along| along * squeeze);
                mark.radius *= squeeze;
            }
            let picture = Picture::new(&view);
            for (k, label) in picture.labels.iter().enumerate() {
                assert!(picture.labels[..k].iter().all(|other| !other.frame.overlaps(label.frame)));
                assert!(picture.discs.iter().all(|disc| disc.gap_to_rect(label.frame) > 0.0));
                assert!(label.leader.is_some() || picture.discs[k].gap_to_rect(label.frame) < 15.0);
                let shown: String =
                    label.lines.iter().map(|line| line.text.replace(' ', "")).collect();
                assert!(shown.starts_with(&view.landmarks[k].name.replace(' ', "")));
            }
        }
    }
}
