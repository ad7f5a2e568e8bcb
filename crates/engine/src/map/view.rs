//! The map as it is shown: the summary, with ψ and ω at a chosen strength.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use serde::Serialize;
use utoipa::ToSchema;

use super::drawing::{self, Drawing, Flow, SHADED_LIFTS};
use super::layers::Layers;
use super::layout::radii;
use super::palette::{assign_colors, color};
use super::summary::{RoadSummary, Summary};
use super::time::Period;
use crate::model::{Fitted, InvalidParam, Theta};

const MAX_STRENGTH: f64 = 1e6;
/// A view must not grow with attributes times landmarks.
const MOST_ATTRIBUTES: usize = 1000;
/// A road that explains less than this part of the links between its ends' members is a trail.
const TRAIL_PART: f64 = 0.25;

/// The paper's `c`: how strongly the imagined pure member of each landmark plays its role.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Strength {
    Fixed(f64),
    /// Each role's mean among the nodes that play it.
    Mean,
}

impl Strength {
    fn of(self, summary: &Summary, landmark: usize) -> f64 {
        match self {
            Self::Fixed(c) => c,
            Self::Mean => summary.landmarks[landmark].mean_strength,
        }
    }

    /// ψ in each landmark, of the attribute in this row of W.
    pub fn psi(self, theta: &Theta, summary: &Summary, row: usize) -> Vec<f64> {
        (0..theta.roles()).map(|k| psi(theta, row, k, self.of(summary, k))).collect()
    }
}

fn psi(theta: &Theta, row: usize, landmark: usize, c: f64) -> f64 {
    1.0 / (1.0 + (-c * theta.w[[row, landmark]] - theta.b[row]).exp())
}

/// The rows of W that a view lists, in their own order and the same at any strength. Landmarks take
/// turns, each with the attributes that are likeliest in it, by how much their ψ varies.
fn telling_attributes(theta: &Theta) -> Vec<usize> {
    let describe = |row: usize| {
        let by_weight = |&a: &usize, &b: &usize| theta.w[[row, a]].total_cmp(&theta.w[[row, b]]);
        let ends = [(0..theta.roles()).max_by(by_weight), (0..theta.roles()).min_by(by_weight)];
        let [peak, trough] = ends.map(Option::unwrap_or_default);
        (psi(theta, row, peak, 1.0) - psi(theta, row, trough, 1.0), peak, row)
    };
    let mut rows: Vec<_> = (0..theta.b.len()).map(describe).collect();
    rows.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut turns = vec![0; theta.roles()];
    let with_turn = |(_, peak, row): (f64, usize, usize)| {
        turns[peak] += 1;
        (turns[peak], row)
    };
    let mut ranked: Vec<(usize, usize)> = rows.into_iter().map(with_turn).collect();
    ranked.sort_by_key(|&(turn, _)| turn);
    let mut listed: Vec<_> = ranked.into_iter().take(MOST_ATTRIBUTES).map(|(_, row)| row).collect();
    listed.sort_unstable();
    listed
}

impl Default for Strength {
    fn default() -> Self {
        Self::Fixed(1.0)
    }
}

impl FromStr for Strength {
    type Err = InvalidParam;

    fn from_str(text: &str) -> Result<Self, InvalidParam> {
        match text.parse::<f64>() {
            Ok(c) if c > 0.0 && c <= MAX_STRENGTH => Ok(Self::Fixed(c)),
            _ if text == "mean" => Ok(Self::Mean),
            _ => Err(InvalidParam(format!(
                "`c` is {text:?}; give a number above 0 and up to {MAX_STRENGTH}, or `mean`."
            ))),
        }
    }
}

impl fmt::Display for Strength {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Fixed(c) => c.fmt(formatter),
            Self::Mean => "mean".fmt(formatter),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct MapView {
    pub directed: bool,
    /// The fitted attributes: `column=value`, or `column` for a binary one. Of more than 1,000, those
    /// that set a landmark apart most; `/maps/{id}/attributes` pages through all.
    pub attributes: Vec<String>,
    /// The number of fitted attributes, listed or not.
    pub attribute_count: usize,
    pub landmarks: Vec<Landmark>,
    /// Every pair of landmarks, loops included; once, with `source ≤ target`, when undirected.
    pub roads: Vec<Road>,
    /// The names of the network's link types, if it has any.
    pub link_types: Vec<String>,
    pub legend: Legend,
    /// Set for a directed network whose roads mostly run one way.
    #[schema(required)]
    pub layers: Option<Layers>,
}

/// What the roads' `drawing`s show, and what a picture leaves out.
#[derive(Clone, Debug, Default, PartialEq, Serialize, ToSchema)]
pub struct Legend {
    /// The one type of link that is drawn; null for all links.
    #[schema(required)]
    pub link_type: Option<String>,
    /// On a map with periods: the time that is drawn, such as `2010–2024`.
    #[schema(required)]
    pub time: Option<String>,
    pub measure: Measure,
    /// The `amount` of a road whose `width` is 1.
    pub widest: f64,
    /// The lifts at which `shade` is 0 and 1.
    pub lifts: [f64; 2],
    /// The network's links, or those of the type.
    pub links: usize,
    /// How many of them are on the roads that are `shown`.
    pub drawn_links: usize,
    /// The nodes that have no landmark.
    pub unplaced: usize,
}

/// What a road's width follows: its members' links, or their weight where the fit read weights.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Measure {
    #[default]
    Links,
    Weight,
}

impl Measure {
    pub fn name(self) -> &'static str {
        match self {
            Self::Links => "links",
            Self::Weight => "weight",
        }
    }
}

/// A role, and the nodes whose largest share it is.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct Landmark {
    pub index: usize,
    pub name: String,
    pub note: Option<String>,
    /// The user who wrote the note, or several after a merge; null if no user did.
    pub note_author: Option<String>,
    /// The number of nodes whose landmark this is.
    pub size: usize,
    /// ψ: the chance that a pure member has each of the map's `attributes`.
    pub attributes: Vec<f64>,
    /// In the unit square, with y downwards.
    pub position: [f64; 2],
    /// In the units of `position`. Area follows size, and no two discs overlap.
    pub radius: f64,
    /// The place of `color` in the palette. Zooms and warm starts keep it.
    pub color_index: usize,
    /// `#rrggbb`, different for each landmark. Colour-blind readers tell the first six apart.
    pub color: String,
    /// The nats that a zoom is expected to gain beyond chance; null where it cannot be split.
    pub zoom_gain: Option<f64>,
}

/// The links from one role to another.
#[derive(Clone, Debug, Default, PartialEq, Serialize, ToSchema)]
pub struct Road {
    pub source: usize,
    pub target: usize,
    /// ω: the chance of a link between a pure member of each.
    pub probability: f64,
    /// The model's figure: the parts of links that the road explains. Over all roads they sum to
    /// the network's links. For a count, see `member_links`.
    pub links: f64,
    /// With `links: "counts"`, the total weight that the road explains; otherwise null.
    pub weight: Option<f64>,
    /// `links` (or `weight`, if set) over what the degrees alone predict.
    pub lift: Option<f64>,
    /// The links between the two landmarks' members. Where it exceeds `links`, nodes that play both
    /// roles explain the rest.
    pub member_links: usize,
    /// The total weight of those links, signs aside; null unless the fit read weights.
    #[schema(required)]
    pub member_weight: Option<f64>,
    /// `member_links` over what the degrees alone predict, which is never more than can exist.
    #[schema(required)]
    pub member_lift: Option<f64>,
    /// `member_links` by type. A pair that is linked in two ways counts for both.
    pub types: BTreeMap<String, usize>,
    /// Null when the members have no link to draw.
    #[schema(required)]
    pub drawing: Option<Drawing>,
}

impl Road {
    /// What the fit saw on the road: its weight if weights were fitted, else its links.
    pub fn volume(&self) -> f64 {
        self.weight.unwrap_or(self.links)
    }

    /// Its members' links, or those of one type.
    fn flow(&self, link_type: Option<&str>) -> Flow {
        let Self { source, target, member_links, .. } = *self;
        let links = link_type.map_or(member_links, |name| self.types.get(name).map_or(0, |&n| n));
        let amount = self.member_weight.filter(|_| link_type.is_none()).unwrap_or(links as f64);
        let trail = source != target && self.links < TRAIL_PART * member_links as f64;
        Flow { source, target, links, amount, trail }
    }
}

impl MapView {
    pub fn new(fitted: &Fitted, summary: &Summary, strength: Strength) -> Self {
        let theta = &fitted.theta;
        let c = |k: usize| strength.of(summary, k);
        let (listed, mut names) = (telling_attributes(theta), fitted.encoding.attribute_names());
        let (sizes, positions): (Vec<_>, Vec<_>) =
            summary.landmarks.iter().map(|landmark| (landmark.size, landmark.position)).unzip();
        let colors: Vec<usize> = summary.landmarks.iter().map(|landmark| landmark.color).collect();
        let colors = assign_colors(&colors, colors.len());
        let landmarks = summary.landmarks.iter().zip(radii(&sizes, &positions)).enumerate();
        let landmarks = landmarks.map(|(index, (landmark, radius))| Landmark {
            index,
            name: landmark.name.clone(),
            note: None,
            note_author: None,
            size: landmark.size,
            attributes: listed.iter().map(|&row| psi(theta, row, index, c(index))).collect(),
            position: landmark.position,
            radius,
            color_index: colors[index],
            color: color(colors[index]).to_owned(),
            zoom_gain: fitted.report.zoom_gains.get(index).copied().flatten(),
        });
        let road = |road: &RoadSummary| {
            let RoadSummary { source, target, links, weight, lift, .. } = *road;
            let rate = c(source) * c(target) * theta.r[[source, target]];
            let named = |(&index, &links): (&u8, &usize)| {
                Some((summary.link_types.get(usize::from(index))?.clone(), links))
            };
            Road {
                source,
                target,
                probability: -(-rate).exp_m1(),
                links,
                weight,
                lift,
                member_links: road.member_links,
                member_weight: road.member_weight,
                member_lift: None,
                types: road.types.iter().filter_map(named).collect(),
                drawing: None,
            }
        };
        let unplaced = theta.x.nrows().saturating_sub(sizes.iter().sum());
        let time = fitted.history.as_ref().map(|all| all.calendar.name(0..all.calendar.len()));
        let mut view = Self {
            directed: summary.directed,
            attributes: listed.iter().map(|&row| std::mem::take(&mut names[row])).collect(),
            attribute_count: names.len(),
            landmarks: landmarks.collect(),
            roads: summary.roads.iter().map(road).collect(),
            link_types: summary.link_types.clone(),
            legend: Legend { unplaced, time, ..Legend::default() },
            layers: None,
        };
        view.draw(None);
        view.layers = view.directed.then(|| Layers::find(&view.landmarks, &view.roads)).flatten();
        view
    }

    /// Draws the links of one type alone. The roads' other figures stay those of all links.
    pub fn show_type(&mut self, name: &str) -> Result<(), InvalidParam> {
        check_link_type(&self.link_types, name)?;
        self.draw(Some(name));
        Ok(())
    }

    /// `period` holds only the links of `link_type`, if there is one.
    pub(super) fn show_period(&mut self, period: &Period, link_type: Option<&str>) {
        let positions: Vec<_> = self.landmarks.iter().map(|landmark| landmark.position).collect();
        for (landmark, radius) in self.landmarks.iter_mut().zip(radii(&period.sizes, &positions)) {
            (landmark.size, landmark.radius) = (period.sizes[landmark.index], radius);
        }
        for road in &mut self.roads {
            let own =
                period.roads.iter().find(|it| (it.source, it.target) == (road.source, road.target));
            let (links, weight) = own.map_or((0, 0.0), |own| (own.links, own.weight));
            (road.member_links, road.links) = (links, links as f64);
            road.member_weight = road.member_weight.and(Some(weight));
            road.types = link_type.map(|name| (name.to_owned(), links)).into_iter().collect();
        }
        (self.legend.time, self.legend.unplaced) = (Some(period.label.clone()), 0);
        self.draw(link_type);
    }

    fn draw(&mut self, link_type: Option<&str>) {
        let flows: Vec<Flow> = self.roads.iter().map(|road| road.flow(link_type)).collect();
        let sizes = self.landmarks.iter().map(|landmark| landmark.size);
        let places = drawing::places(sizes, &flows, self.directed);
        let total_sent = places.iter().map(|place| place.sent).sum();
        let drawings = drawing::draw(&places, &flows, total_sent, self.directed);
        for ((road, flow), drawing) in self.roads.iter_mut().zip(&flows).zip(drawings) {
            road.drawing = drawing;
            if link_type.is_none() {
                road.member_lift = flow.lift(&places, total_sent, self.directed);
            }
        }
        let by_weight =
            link_type.is_none() && self.roads.iter().any(|road| road.member_weight.is_some());
        self.legend = Legend {
            link_type: link_type.map(str::to_owned),
            time: self.legend.time.take(),
            measure: if by_weight { Measure::Weight } else { Measure::Links },
            widest: drawing::widest(&flows),
            lifts: SHADED_LIFTS,
            links: match link_type {
                Some(_) => flows.iter().map(|flow| flow.links).sum(),
                // Only these sum to all links, since a node with links may have no landmark.
                None => self.roads.iter().map(|road| road.links).sum::<f64>().round() as usize,
            },
            drawn_links: self.shown_roads().iter().map(|(_, drawing)| drawing.links).sum(),
            unplaced: self.legend.unplaced,
        };
    }

    /// The roads of a picture, the widest first.
    pub fn shown_roads(&self) -> Vec<(&Road, Drawing)> {
        let drawn = self.roads.iter().filter_map(|road| Some((road, road.drawing?)));
        let mut shown: Vec<_> = drawn.filter(|(_, drawing)| drawing.shown).collect();
        shown.sort_by(|a, b| b.1.amount.total_cmp(&a.1.amount));
        shown
    }
}

pub fn check_link_type(known: &[String], name: &str) -> Result<(), InvalidParam> {
    let cure = match known {
        _ if known.iter().any(|other| other == name) => return Ok(()),
        [] => "its links have no types, so leave it out".to_owned(),
        _ => format!("choose from {:?}", &known[..known.len().min(30)]),
    };
    Err(InvalidParam(format!("`type` is {name:?}, which is no link type of this network; {cure}.")))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::map::fixtures::{Planted, assert_close};

    #[test]
    fn psi_and_omega_follow_the_strength() {
        let planted = Planted::ward();
        let (theta, summary) = (&planted.fitted.theta, planted.summary());
        let mean = |k: usize| {
            let played: Vec<f64> =
                theta.x.column(k).iter().filter(|&&x| x > 0.0).map(|&x| f64::from(x)).collect();
            played.iter().sum::<f64>() / played.len() as f64
        };
        for (text, [c0, c1]) in [("2.5", [2.5, 2.5]), ("mean", [mean(0), mean(1)])] {
            let view = MapView::new(&planted.fitted, &summary, text.parse().unwrap());
            let odds = (c1 * theta.w[[1, 1]] + theta.b[1]).exp();
            assert_close(view.landmarks[1].attributes[1], odds / (1.0 + odds));
            assert_close(view.roads[1].probability, 1.0 - (-c0 * c1 * theta.r[[0, 1]]).exp());
        }
    }

    #[test]
    fn one_type_is_drawn_by_its_own_links() {
        let mut planted = Planted::lopsided(true);
        planted.set_types();
        planted.fitted.theta.x.row_mut(3).fill(0.0);
        let all = planted.ask(|mapped| mapped.view.clone());
        assert_eq!(all.legend.links, planted.network.graph.link_count());
        assert_eq!((all.legend.measure, all.legend.unplaced), (Measure::Weight, 1));
        assert!(all.legend.drawn_links < all.legend.links);

        let mut heavy = all.clone();
        assert!(heavy.show_type("light").unwrap_err().0.contains("\"heavy\""));
        heavy.show_type("heavy").unwrap();
        assert_eq!(heavy.legend.measure, Measure::Links);
        for (road, whole) in heavy.roads.iter().zip(&all.roads) {
            assert_eq!(road.drawing.unwrap().amount, road.types["heavy"] as f64);
            assert_eq!(Road { drawing: whole.drawing, ..road.clone() }, *whole);
        }
    }

    #[test]
    fn a_strength_must_be_positive_and_finite() {
        for text in ["0", "-1", "NaN", "inf", "", "median"] {
            assert!(text.parse::<Strength>().is_err(), "{text}");
        }
    }
}
