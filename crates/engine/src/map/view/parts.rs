//! The landmarks and roads of a view.

use std::collections::BTreeMap;

use serde::Serialize;
use utoipa::ToSchema;

use crate::map::drawing::{Drawing, Flow};

/// A road that explains less than this part of the links between its ends' members is a trail.
const TRAIL_PART: f64 = 0.25;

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
    pub(super) fn flow(&self, link_type: Option<&str>) -> Flow {
        let Self { source, target, member_links, .. } = *self;
        let links = link_type.map_or(member_links, |name| self.types.get(name).map_or(0, |&n| n));
        let amount = self.member_weight.filter(|_| link_type.is_none()).unwrap_or(links as f64);
        let trail = source != target && self.links < TRAIL_PART * member_links as f64;
        Flow { source, target, links, amount, trail }
    }
}
