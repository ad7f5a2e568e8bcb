//! The key to a picture's sizes, widths and shades.

use netland_engine::map::wording::{counted, figure, grouped, percent, rounded};
use netland_engine::map::{MapView, Measure, drawing};

use super::geometry::Point;
use super::lettering::{Anchor, Lettering, Line};
use super::roads::{dashes, stroke_color, stroke_width};
use super::{FAINT_INK, INK};

/// The legend is laid out at this size, and scaled to suit the picture.
pub const LEGEND_SIZE: Point = Point { x: 680.0, y: 92.0 };
const FONT_SIZE: f64 = 11.5;
const WIDTHS_LEFT: f64 = 100.0;
const SHADES_LEFT: f64 = 330.0;
const SHADES_WIDTH: f64 = 225.0;
const TRAILS_LEFT: f64 = 580.0;
const SAMPLE_Y: f64 = 38.0;

pub struct Legend<'a> {
    pub view: &'a MapView,
    /// What the legend will be scaled by, which the sample roads must not be.
    pub magnification: f64,
}

fn text(words: impl Into<String>, at: [f64; 2], anchor: Anchor, color: &'static str) -> String {
    let line =
        Line { text: words.into(), at: Point::new(at[0], at[1]), anchor, size: FONT_SIZE, color };
    line.to_svg(Lettering::ViewersFonts)
}

/// The largest 1, 2 or 5 times a power of ten that is at most `amount`.
fn round_down(amount: f64) -> f64 {
    let power = 10_f64.powf(amount.log10().floor());
    power * [5.0, 2.0].into_iter().find(|step| step * power <= amount).unwrap_or(1.0)
}

impl Legend<'_> {
    pub fn to_svg(&self) -> String {
        let mut parts = vec![
            format!(r##"<path d="M0 0H{}" stroke="#d9dde2"/>"##, LEGEND_SIZE.x),
            text("Area: nodes", [0.0, 19.0], Anchor::Start, INK),
            text(self.footnote(), [0.0, LEGEND_SIZE.y - 5.0], Anchor::Start, FAINT_INK),
        ];
        for (x, radius) in [(5, 4), (23, 8), (51, 14)] {
            let paint = format!(r#"fill="none" stroke="{FAINT_INK}""#);
            parts.push(format!(r#"<circle cx="{x}" cy="46" r="{radius}" {paint}/>"#));
        }
        let shown = self.view.shown_roads();
        if !shown.is_empty() {
            parts.extend(self.widths());
            parts.extend(self.shades());
        }
        if shown.iter().any(|(_, drawing)| drawing.trail) {
            let paint =
                format!(r#"stroke="{}" stroke-width="2" {}"#, stroke_color(0.5), dashes(2.0));
            parts.push(format!(r#"<path d="M{TRAILS_LEFT} 15h54" {paint}/>"#));
            for (words, y) in
                [("Linked through", 34.0), ("nodes that play", 48.5), ("both roles", 63.0)]
            {
                parts.push(text(words, [TRAILS_LEFT, y], Anchor::Start, FAINT_INK));
            }
        }
        parts.join("\n")
    }

    fn widths(&self) -> Vec<String> {
        let legend = &self.view.legend;
        let heading = format!("Width: {}", legend.measure.name());
        let mut parts = vec![text(heading, [WIDTHS_LEFT, 19.0], Anchor::Start, INK)];
        let largest = round_down(legend.widest.max(f64::MIN_POSITIVE));
        let volumes = [largest / 25.0, largest / 4.0, largest].map(round_down);
        let sensible = volumes
            .into_iter()
            .filter(|&volume| volume >= 1.0 || legend.measure == Measure::Weight);
        for (place, volume) in sensible.enumerate() {
            let left = WIDTHS_LEFT + 74.0 * place as f64;
            let width = stroke_width(drawing::width(volume, legend.widest), self.view.directed);
            let (width, color) = (width / self.magnification, stroke_color(0.4));
            parts.push(format!(
                r#"<path d="M{left} {SAMPLE_Y}h54" stroke="{color}" stroke-width="{width:.1}"/>"#
            ));
            let amount = if volume < 1e8 { figure(volume) } else { format!("{volume:.0e}") };
            parts.push(text(amount, [left + 27.0, 63.0], Anchor::Middle, FAINT_INK));
        }
        parts
    }

    fn shades(&self) -> Vec<String> {
        let heading = "Shade: links over what degrees predict";
        let mut parts = vec![text(heading, [SHADES_LEFT, 19.0], Anchor::Start, INK)];
        let [faintest, darkest] = self.view.legend.lifts;
        let doubling = std::iter::successors(Some(faintest), |lift| Some(2.0 * lift));
        let steps: Vec<f64> = doubling.take_while(|&lift| lift <= darkest).collect();
        let width = SHADES_WIDTH / steps.len() as f64;
        for (place, &lift) in steps.iter().enumerate() {
            let (left, color) =
                (SHADES_LEFT + width * place as f64, stroke_color(drawing::shade(lift)));
            parts.push(format!(
                r#"<path d="M{left:.1} {SAMPLE_Y}h{width:.1}" stroke="{color}" stroke-width="12"/>"#
            ));
            let bound = match place {
                0 => "≤",
                _ if place + 1 == steps.len() => "≥",
                _ => "",
            };
            let amount = format!("{bound}{}×", rounded(lift));
            parts.push(text(amount, [left + 0.5 * width, 63.0], Anchor::Middle, FAINT_INK));
        }
        parts
    }

    fn footnote(&self) -> String {
        let MapView { landmarks, roads, legend, .. } = self.view;
        let nodes = legend.unplaced + landmarks.iter().map(|mark| mark.size).sum::<usize>();
        let unplaced = match legend.unplaced {
            0 => String::new(),
            count => format!(" ({} with no landmark)", grouped(count)),
        };
        let mut footnote =
            format!("{}{unplaced}, {}.", counted(nodes, "node"), counted(legend.links, "link"));
        if legend.drawn_links < legend.links {
            footnote += &format!(
                " Drawn: {} of {}, with {} of the links.",
                grouped(self.view.shown_roads().len()),
                counted(roads.iter().filter(|road| road.drawing.is_some()).count(), "road"),
                percent(legend.drawn_links as f64 / legend.links as f64),
            );
        }
        footnote
    }
}
