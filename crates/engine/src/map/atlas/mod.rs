//! The atlas: a map's landmarks divided into a tree of regions, with a place for every region and node.
//!
//! A job makes an [`Atlas`] once, and it never changes. A [`NamedAtlas`] joins it with its network and
//! with users' names, and answers questions about it.

mod carrying;
mod flows;
mod gaps;
mod making;
mod named;
mod packing;
mod picture;
mod profile;
mod settling;
mod tint;
mod tree;
mod viewport;

use netland_network::Texts;

use super::layout::Point;

pub use carrying::Carried;
pub use named::{NamedAtlas, PlacedNode, Region};
pub use profile::{RegionFlow, RegionProfile};
pub use tree::Tree;
pub use viewport::{Viewport, ViewportContents};

#[derive(Clone, Debug, PartialEq)]
pub struct Atlas {
    pub tree: Tree,
    /// By region.
    pub discs: Vec<Disc>,
    /// By region, as generated.
    pub names: Texts,
    /// By node: where it stands in its leaf, whose radius is 1. In the plane's own units, an `f32`
    /// could not tell the nodes of a deep leaf apart.
    pub offsets: Vec<[f32; 2]>,
    /// Those that are drawn below the landmarks, ordered by their ends.
    pub roads: Vec<DrawnRoad>,
    /// By region: the key of the earlier atlas's region that it continues, or else its own number.
    /// Users' names are kept by key.
    pub keys: Vec<u64>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Disc {
    pub center: Point,
    pub radius: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DrawnRoad {
    pub source: u32,
    pub target: u32,
    pub links: u32,
    pub lift: f32,
    /// From 0 to 1, beside the other roads of one parent's children.
    pub width: f32,
    pub shade: f32,
}

impl Disc {
    /// The point of the plane that lies at `offset` radii from the centre.
    fn at(self, offset: Point) -> Point {
        [0, 1].map(|axis| self.center[axis] + self.radius * offset[axis])
    }
}

impl Atlas {
    /// `None` for a node with no landmark.
    pub fn position(&self, node: usize) -> Option<Point> {
        let disc = self.discs[self.tree.leaf_of(node)?];
        Some(disc.at(self.offsets[node].map(f64::from)))
    }

    /// About the least distance between two nodes.
    pub fn node_spacing(&self) -> f64 {
        let of_leaf = |leaf: usize| {
            self.discs[leaf].radius * settling::spacing(self.tree.members(leaf).len().max(1))
        };
        self.tree.leaves().map(of_leaf).fold(1.0, f64::min)
    }

    pub fn heap_bytes(&self) -> usize {
        self.tree.heap_bytes()
            + self.names.heap_bytes()
            + size_of_val(self.discs.as_slice())
            + size_of_val(self.offsets.as_slice())
            + size_of_val(self.roads.as_slice())
            + size_of_val(self.keys.as_slice())
    }
}

/// The unit vector from one point towards another.
fn heading(from: Point, to: Point) -> Point {
    let length = super::layout::distance(from, to).max(f64::MIN_POSITIVE);
    [0, 1].map(|axis| (to[axis] - from[axis]) / length)
}

#[cfg(test)]
mod tests;
