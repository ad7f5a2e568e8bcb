//! The map as it is shown: the summary, with ψ and ω at a chosen strength.

use std::fmt;
use std::str::FromStr;

use serde::Serialize;
use utoipa::ToSchema;

use super::layout::radii;
use super::palette::color;
use super::summary::{RoadSummary, Summary};
use crate::model::{Fitted, InvalidParam};

const MAX_STRENGTH: f64 = 1e6;

/// The paper's `c`: how strongly the imagined pure member of each landmark plays its role.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Strength {
    Fixed(f64),
    /// Each role's mean among the nodes that play it.
    Mean,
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
    /// The fitted attributes: `column=value`, or `column` for a binary one.
    pub attributes: Vec<String>,
    pub landmarks: Vec<Landmark>,
    /// Every pair of landmarks, loops included; once, with `source ≤ target`, when undirected.
    pub roads: Vec<Road>,
}

/// A role, and the nodes whose largest share it is.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct Landmark {
    pub index: usize,
    pub name: String,
    pub note: Option<String>,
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
    /// `#rrggbb`, from a palette that is safe for colour-blind readers.
    pub color: String,
    /// The nats that a zoom is expected to gain beyond chance; null where it cannot be split.
    pub zoom_gain: Option<f64>,
}

/// The links from one role to another.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, ToSchema)]
pub struct Road {
    pub source: usize,
    pub target: usize,
    /// ω: the chance of a link between a pure member of each.
    pub probability: f64,
    /// The observed links that the road explains. Over all roads they sum to the network's.
    pub links: f64,
    /// With `links: "counts"`, the total weight that the road explains; otherwise null.
    pub weight: Option<f64>,
    /// `links` (or `weight`, if set) over what the degrees alone predict.
    pub lift: Option<f64>,
    /// The links between the two landmarks' members. Where it exceeds `links`, nodes that play both
    /// roles explain the rest.
    pub member_links: usize,
}

impl Road {
    /// What the fit saw on the road: its weight if weights were fitted, else its links.
    pub fn volume(&self) -> f64 {
        self.weight.unwrap_or(self.links)
    }
}

impl MapView {
    pub fn new(fitted: &Fitted, summary: &Summary, strength: Strength) -> Self {
        let theta = &fitted.theta;
        let c = |k: usize| match strength {
            Strength::Fixed(c) => c,
            Strength::Mean => summary.landmarks[k].mean_strength,
        };
        let (sizes, positions): (Vec<_>, Vec<_>) =
            summary.landmarks.iter().map(|landmark| (landmark.size, landmark.position)).unzip();
        let landmarks = summary.landmarks.iter().zip(radii(&sizes, &positions)).enumerate();
        let landmarks = landmarks.map(|(index, (landmark, radius))| {
            let logits = theta.w.column(index).into_iter().zip(&theta.b);
            Landmark {
                index,
                name: landmark.name.clone(),
                note: None,
                size: landmark.size,
                attributes: logits.map(|(w, b)| 1.0 / (1.0 + (-c(index) * w - b).exp())).collect(),
                position: landmark.position,
                radius,
                color_index: landmark.color,
                color: color(landmark.color).to_owned(),
                zoom_gain: fitted.report.zoom_gains.get(index).copied().flatten(),
            }
        });
        let road =
            |&RoadSummary { source, target, links, weight, lift, member_links }: &RoadSummary| {
                let rate = c(source) * c(target) * theta.r[[source, target]];
                Road {
                    source,
                    target,
                    probability: -(-rate).exp_m1(),
                    links,
                    weight,
                    lift,
                    member_links,
                }
            };
        Self {
            directed: summary.directed,
            attributes: fitted.encoding.attribute_names(),
            landmarks: landmarks.collect(),
            roads: summary.roads.iter().map(road).collect(),
        }
    }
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
    fn a_strength_must_be_positive_and_finite() {
        for text in ["0", "-1", "NaN", "inf", "", "median"] {
            assert!(text.parse::<Strength>().is_err(), "{text}");
        }
    }
}
