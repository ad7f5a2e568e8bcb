//! The map as it is shown: the summary, with ψ and ω at a chosen strength.

mod layers;
mod parts;
mod strength;

use serde::Serialize;
use utoipa::ToSchema;

use super::drawing::{self, Drawing, Flow, SHADED_LIFTS};
use super::layout::radii;
use super::palette::{assign_colors, color};
use super::summary::{RoadSummary, Summary};
use crate::model::{Fitted, InvalidParam};
pub use layers::Layers;
pub use parts::{Landmark, Road};
pub use strength::Strength;
use strength::{psi, telling_attributes};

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

    pub(super) fn draw(&mut self, link_type: Option<&str>) {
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
