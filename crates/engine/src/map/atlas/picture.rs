//! A region's children as a map of their own, for a figure.

use super::{DrawnRoad, NamedAtlas};
use crate::map::drawing::{self, Drawing};
use crate::map::view::Legend;
use crate::map::{Landmark, MapView, Measure, Road};

/// The region's radius in the figure's unit square.
const RADIUS: f64 = 0.5;
/// Its children are drawn smaller than in the atlas, since a figure has its labels beside them.
const SHRINKING: f64 = 0.45;

impl NamedAtlas<'_> {
    /// With the roads that the atlas draws among them. The model's figures are left at zero.
    pub fn view_of(&self, region: usize, whole: &MapView) -> MapView {
        let (tree, home) = (&self.atlas.tree, self.atlas.discs[region]);
        let (children, scale) = (tree.children(Some(region)), RADIUS / home.radius);
        let landmark = |child: usize| {
            let region = self.region(child);
            Landmark {
                index: child - children.start,
                position: [0, 1]
                    .map(|axis| 0.5 + scale * (region.position[axis] - home.center[axis])),
                radius: SHRINKING * scale * region.radius,
                name: region.name,
                note: region.note,
                note_author: region.note_author,
                size: region.size,
                color: region.color,
                ..whole.landmarks[0].clone()
            }
        };
        let is_inside = |road: &&DrawnRoad| {
            [road.source, road.target].iter().all(|&end| children.contains(&(end as usize)))
        };
        let inside: Vec<&DrawnRoad> = self.atlas.roads.iter().filter(is_inside).collect();
        let widest = inside.iter().map(|road| f64::from(road.links)).fold(0.0, f64::max);
        let road = |(rank, road): (usize, &&DrawnRoad)| {
            let (links, amount, lift) = (road.links as usize, road.links.into(), road.lift.into());
            let (width, shade) = (drawing::width(amount, widest), road.shade.into());
            Road {
                source: road.source as usize - children.start,
                target: road.target as usize - children.start,
                member_links: links,
                member_lift: Some(lift),
                drawing: Some(Drawing {
                    rank,
                    shown: true,
                    trail: false,
                    links,
                    amount,
                    width,
                    lift,
                    shade,
                }),
                ..Road::default()
            }
        };
        let members = tree.members(region).iter();
        let links = members.flat_map(|&node| self.network.graph.links_from(node as usize));
        MapView {
            landmarks: children.clone().map(landmark).collect(),
            roads: inside.iter().enumerate().map(road).collect(),
            legend: Legend {
                measure: Measure::Links,
                widest,
                lifts: drawing::SHADED_LIFTS,
                links: links.filter(|link| tree.holds(region, link.target as usize)).count(),
                drawn_links: inside.iter().map(|road| road.links as usize).sum(),
                ..Legend::default()
            },
            layers: None,
            ..whole.clone()
        }
    }
}
