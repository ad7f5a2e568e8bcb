//! A map's history as an alluvial figure: a lane for each landmark, a bar for each period, and
//! ribbons for the nodes that flow from one bar to the next.

use std::fmt::Write;

use netland_engine::map::time::{NodeFlow, Turnover};
use netland_engine::map::wording::{counted, grouped, isolated};
use netland_engine::map::{Landmark, MapView};
use netland_engine::model::History;

use super::geometry::Point;
use super::lettering::{Anchor, FONT_FAMILY, Lettering, Line, text_width, wrap};
use super::{FAINT_INK, FONT_SIZE, INK, MARGIN, TITLE_SIZE};
use crate::export::Caption;
use crate::export::markup::Escaped;

const SMALL_FONT: f64 = 11.0;
const PLOT_WIDTH: f64 = 760.0;
/// What the lanes' bars add up to, at their tallest.
const BAR_HEIGHTS: f64 = 380.0;
/// Above each lane. It has room for a count.
const LANE_GAP: f64 = 20.0;
const WIDEST_BAR: f64 = 14.0;
/// A lone node's change has to show.
const THINNEST_RIBBON: f64 = 1.0;
const NAME_LENGTH: usize = 34;
/// More could not be told apart, so a bar then stands for several periods.
const MOST_BARS: usize = 100;
const MOST_RIBBONS: usize = 4000;

pub struct Alluvial<'a> {
    landmarks: &'a [Landmark],
    labels: Vec<String>,
    /// The map's periods, and how many of them each bar stands for.
    periods: usize,
    step: usize,
    turnover: Turnover,
    /// For each landmark, the middle of its lane.
    lanes: Vec<f64>,
    /// The height of one node.
    scale: f64,
    bottom: f64,
}

impl<'a> Alluvial<'a> {
    pub fn new(view: &'a MapView, history: &History) -> Self {
        let periods = history.calendar.len();
        let mut step = periods.div_ceil(MOST_BARS);
        let (labels, turnover) = loop {
            let shown = history.coarsened(step);
            let turnover = Turnover::new(&shown, view.landmarks.len());
            if shown.calendar.len() <= 3 || turnover.flows.iter().flatten().count() <= MOST_RIBBONS
            {
                break (shown.calendar.labels, turnover);
            }
            step *= 2;
        };
        let peaks = turnover.peaks();
        let scale = BAR_HEIGHTS / peaks.iter().sum::<usize>().max(1) as f64;
        let (mut lanes, mut bottom) = (vec![0.0; peaks.len()], 0.0);
        for landmark in turnover.lanes() {
            let height = scale * peaks[landmark] as f64;
            lanes[landmark] = bottom + LANE_GAP + height / 2.0;
            bottom += LANE_GAP + height;
        }
        Self { landmarks: &view.landmarks, labels, periods, step, turnover, lanes, scale, bottom }
    }

    fn bar_width(&self) -> f64 {
        WIDEST_BAR.min(0.4 * PLOT_WIDTH / self.labels.len() as f64)
    }

    /// From one period's bars to the next's.
    fn pitch(&self) -> f64 {
        (PLOT_WIDTH - self.bar_width()) / (self.labels.len() - 1).max(1) as f64
    }

    fn middle(&self, period: usize) -> f64 {
        period as f64 * self.pitch() + self.bar_width() / 2.0
    }

    fn members(&self, period: usize, landmark: usize) -> usize {
        self.turnover.present[[period, landmark]] + self.turnover.absent[[period, landmark]]
    }

    fn top(&self, period: usize, landmark: usize) -> f64 {
        self.lanes[landmark] - self.scale * self.members(period, landmark) as f64 / 2.0
    }

    fn name(&self, landmark: usize) -> String {
        self.landmarks[landmark].short_name(self.landmarks, NAME_LENGTH)
    }

    pub fn to_svg(&self, caption: &Caption, lettering: Lettering) -> String {
        let text = |text: String, x, y, anchor, size, color| {
            Line { text, at: Point::new(x, y), anchor, size, color }.to_svg(lettering)
        };
        let widest = |texts: &mut dyn Iterator<Item = String>, size| {
            texts.map(|text| text_width(&text, size)).fold(0.0, f64::max)
        };
        let roles = self.landmarks.len();
        let label_width = widest(&mut self.labels.iter().cloned(), SMALL_FONT);
        let names_width = widest(&mut (0..roles).map(|k| self.name(k)), FONT_SIZE) + MARGIN;

        let mut names = String::new();
        for (landmark, lane) in self.lanes.iter().enumerate() {
            let name = text(
                self.name(landmark),
                -MARGIN,
                lane + 0.35 * FONT_SIZE,
                Anchor::End,
                FONT_SIZE,
                INK,
            );
            _ = writeln!(names, "{name}");
        }
        let title = wrap(&format!("{}, through time", caption.title()), TITLE_SIZE, PLOT_WIDTH);
        let heading = 1.3 * TITLE_SIZE * title.len() as f64;
        for (index, line) in title.into_iter().enumerate() {
            let y = TITLE_SIZE * (0.9 + 1.3 * index as f64) - heading;
            names += &text(line, 0.0, y, Anchor::Start, TITLE_SIZE, INK);
        }
        let mut asides = Vec::new();
        let every = ((label_width + SMALL_FONT) / self.pitch()).ceil() as usize;
        for (period, label) in self.labels.iter().enumerate().step_by(every) {
            let y = self.bottom + LANE_GAP;
            asides.push(text(
                label.clone(),
                self.middle(period),
                y,
                Anchor::Middle,
                SMALL_FONT,
                FAINT_INK,
            ));
        }
        let counts = self.turnover.present.indexed_iter().filter(|(_, count)| **count > 0);
        if widest(&mut counts.clone().map(|(_, &count)| grouped(count)), SMALL_FONT) + 6.0
            < self.pitch()
        {
            asides.extend(counts.map(|((period, landmark), &count)| {
                let y = self.top(period, landmark) - 3.0;
                text(grouped(count), self.middle(period), y, Anchor::Middle, SMALL_FONT, FAINT_INK)
            }));
        }
        let tallest = self.turnover.present.iter().copied().max().unwrap_or(0);
        let mut legend = vec![
            format!("A bar is the nodes of a landmark that have a link in that period, {} at most. Its pale part is those that are absent.", grouped(tallest)),
            "A strong ribbon is nodes that change landmark, in the colour of the one that they leave. A pale one is those that stay.".into(),
        ];
        legend.extend((self.step > 1).then(|| {
            format!("The map's {} periods are drawn {} at a time, with each node in its last landmark of those.", grouped(self.periods), self.step)
        }));
        let mut y = self.bottom + LANE_GAP + SMALL_FONT;
        for line in legend.iter().flat_map(|line| wrap(line, SMALL_FONT, PLOT_WIDTH)) {
            y += 1.5 * SMALL_FONT;
            asides.push(text(line, 0.0, y, Anchor::Start, SMALL_FONT, FAINT_INK));
        }

        let overhang = label_width / 2.0;
        let (left, top) = (-names_width.max(overhang) - MARGIN, -MARGIN - heading);
        let (width, height) = (PLOT_WIDTH + overhang + MARGIN - left, y + MARGIN - top);
        let [stays, changes] = self.ribbons();
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width:.1}" height="{height:.1}" viewBox="{left:.1} {top:.1} {width:.1} {height:.1}" font-family="{FONT_FAMILY}" role="img">
<title>{} through {}</title>
<rect x="{left:.1}" y="{top:.1}" width="{width:.1}" height="{height:.1}" fill="#fff"/>
<g class="stays" fill-opacity="0.18">
{stays}</g>
<g class="changes" fill-opacity="0.75">
{changes}</g>
<g class="bars">
{}</g>
<g class="names">
{names}</g>
<g class="asides">
{}
</g>
</svg>
"##,
            counted(roles, "landmark"),
            counted(self.periods, "period"),
            self.bars(),
            asides.join("\n"),
        )
    }

    fn bars(&self) -> String {
        let (mut svg, width) = (String::new(), self.bar_width());
        for ((period, landmark), &present) in self.turnover.present.indexed_iter() {
            let (members, Landmark { name, color, .. }) =
                (self.members(period, landmark), &self.landmarks[landmark]);
            if members == 0 {
                continue;
            }
            let (x, y) = (self.middle(period) - width / 2.0, self.top(period, landmark));
            // The renderer logs a warning for each rectangle whose height is written as zero.
            let bar = |nodes: usize, opacity: &str| match self.scale * nodes as f64 {
                ..0.01 => String::new(),
                height => format!(
                    r#"<rect x="{x:.2}" y="{y:.2}" width="{width:.2}" height="{height:.2}"{opacity}/>"#
                ),
            };
            _ = writeln!(
                svg,
                r#"<g fill="{color}"><title>{}, {}: {} present, {} absent</title>{}{}</g>"#,
                Escaped(isolated(name)),
                Escaped(&self.labels[period]),
                grouped(present),
                grouped(members - present),
                bar(members, r#" fill-opacity="0.35""#),
                bar(present, ""),
            );
        }
        svg
    }

    /// Those of the nodes that stay, and of those that change.
    fn ribbons(&self) -> [String; 2] {
        let mut svg = [String::new(), String::new()];
        for (period, flows) in self.turnover.flows.iter().enumerate().skip(1) {
            let starts = self.stack(flows, period - 1, |flow| [flow.from, flow.to]);
            let ends = self.stack(flows, period, |flow| [flow.to, flow.from]);
            let left = self.middle(period - 1) + self.bar_width() / 2.0;
            let right = self.middle(period) - self.bar_width() / 2.0;
            let bend = (left + right) / 2.0;
            for ((&NodeFlow { from, to, nodes }, start), end) in flows.iter().zip(starts).zip(ends)
            {
                let thickness = self.scale * nodes as f64;
                let drawn = thickness.max(THINNEST_RIBBON);
                // A steep ribbon is far thinner across than it is tall, so a change gets an outline too.
                let (outline, what) = match from == to {
                    true => {
                        (String::new(), format!("stay in {}", isolated(&self.landmarks[from].name)))
                    }
                    false => (
                        format!(r#" stroke="{}" stroke-width="0.6""#, self.landmarks[from].color),
                        format!(
                            "move from {} to {}",
                            isolated(&self.landmarks[from].name),
                            isolated(&self.landmarks[to].name)
                        ),
                    ),
                };
                let [a, b] = [start, end].map(|top| top - (drawn - thickness) / 2.0);
                let [c, d] = [b + drawn, a + drawn];
                _ = writeln!(
                    svg[usize::from(from != to)],
                    r#"<path d="M{left:.2} {a:.2}C{bend:.2} {a:.2} {bend:.2} {b:.2} {right:.2} {b:.2}V{c:.2}C{bend:.2} {c:.2} {bend:.2} {d:.2} {left:.2} {d:.2}z" fill="{}"{outline}><title>{}: {} {}</title></path>"#,
                    self.landmarks[from].color,
                    Escaped(&self.labels[period]),
                    counted(nodes, "node"),
                    Escaped(if nodes == 1 { what.replacen(' ', "s ", 1) } else { what }),
                );
            }
        }
        svg
    }

    /// Where each flow meets the bars of `period`. `ends` gives its landmark there, and its other one.
    /// Flows to the lanes above take the top of a bar and those to the lanes below its foot, so that
    /// none crosses those that stay.
    fn stack(
        &self,
        flows: &[NodeFlow],
        period: usize,
        ends: fn(&NodeFlow) -> [usize; 2],
    ) -> Vec<f64> {
        let mut order: Vec<usize> = (0..flows.len()).collect();
        order.sort_by(|&a, &b| {
            self.lanes[ends(&flows[a])[1]].total_cmp(&self.lanes[ends(&flows[b])[1]])
        });
        let mut spare: Vec<usize> =
            (0..self.lanes.len()).map(|k| self.members(period, k)).collect();
        flows.iter().for_each(|flow| spare[ends(flow)[0]] -= flow.nodes);
        let (mut taken, mut tops) = (vec![0; self.lanes.len()], vec![0.0; flows.len()]);
        for index in order {
            let [own, other] = ends(&flows[index]);
            let skipped = if self.lanes[other] > self.lanes[own] { spare[own] } else { 0 };
            tops[index] = self.top(period, own) + self.scale * (taken[own] + skipped) as f64;
            taken[own] += flows[index].nodes;
        }
        tops
    }
}
