//! An atlas as it is shown: with paths, colours and users' names.

use std::collections::BTreeMap;

use netland_network::Network;
use serde::Serialize;
use utoipa::ToSchema;

use super::Atlas;
use super::tint::tint;
use crate::map::Landmark;
use crate::model::InvalidParam;

pub struct NamedAtlas<'a> {
    pub atlas: &'a Atlas,
    pub network: &'a Network,
    landmark_colors: Vec<String>,
    /// By region, where they differ from the atlas's own.
    pub names: BTreeMap<usize, String>,
    /// Each with its author.
    pub notes: BTreeMap<usize, (String, Option<String>)>,
}

/// A landmark, or a part of one.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct Region {
    /// A landmark's index, and then a child's number for each level below, as in `3.0.7`.
    pub path: String,
    /// Null for a landmark.
    #[schema(required)]
    pub parent: Option<String>,
    pub name: String,
    #[schema(required)]
    pub note: Option<String>,
    #[schema(required)]
    pub note_author: Option<String>,
    /// The number of nodes in it.
    pub size: usize,
    /// The number of its children, which is 0 for a leaf.
    pub children: usize,
    /// In the map's unit square, with y downwards.
    pub position: [f64; 2],
    /// A region lies inside its parent, and apart from its siblings.
    pub radius: f64,
    /// `#rrggbb`: a shade of its parent's.
    pub color: String,
}

/// A node's place in the atlas.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct PlacedNode {
    pub id: String,
    pub label: String,
    /// Its leaf; null for a node with no landmark.
    #[schema(required)]
    pub path: Option<String>,
    /// Inside its leaf, on the side of what it links to; null for a node with no landmark.
    #[schema(required)]
    pub position: Option<[f64; 2]>,
    /// Its links, in and out together.
    pub degree: usize,
}

impl<'a> NamedAtlas<'a> {
    /// The top regions take their names, notes and colours from `landmarks`.
    pub fn new(atlas: &'a Atlas, network: &'a Network, landmarks: &[Landmark]) -> Self {
        let note = |landmark: &Landmark| {
            Some((landmark.index, (landmark.note.clone()?, landmark.note_author.clone())))
        };
        Self {
            atlas,
            network,
            landmark_colors: landmarks.iter().map(|landmark| landmark.color.clone()).collect(),
            names: landmarks
                .iter()
                .map(|landmark| (landmark.index, landmark.name.clone()))
                .collect(),
            notes: landmarks.iter().filter_map(note).collect(),
        }
    }

    /// `parameter` is the one that gave the path.
    pub fn find(&self, parameter: &str, path: &str) -> Result<usize, InvalidParam> {
        self.atlas.tree.find(path).ok_or_else(|| {
            let path = crate::map::wording::shorten(path, 60);
            InvalidParam(format!(
                "`{parameter}` is {path:?}, which is no region of this atlas. A path such as 0.1 is a landmark's index and then the number of a child; take one from the list of regions."
            ))
        })
    }

    pub fn name(&self, region: usize) -> &str {
        self.names.get(&region).map_or_else(|| self.atlas.names.get(region), String::as_str)
    }

    /// The names from its landmark down to the region, as in `Staff > Lab > Robots`.
    pub fn full_name(&self, region: usize) -> String {
        let mut names: Vec<_> = self.atlas.tree.ancestry(region).map(|at| self.name(at)).collect();
        names.reverse();
        names.join(" > ")
    }

    pub fn color(&self, region: usize) -> String {
        let tree = &self.atlas.tree;
        let mut descent: Vec<usize> = tree.ancestry(region).collect();
        descent.reverse();
        let step = |pair: &[usize]| (tree.rank(pair[1]), tree.children(Some(pair[0])).len());
        tint(&self.landmark_colors[descent[0]], descent.windows(2).map(step))
    }

    pub fn region(&self, region: usize) -> Region {
        let (tree, disc) = (&self.atlas.tree, self.atlas.discs[region]);
        Region {
            path: tree.path(region),
            parent: tree.parent(region).map(|parent| tree.path(parent)),
            name: self.name(region).to_owned(),
            note: self.notes.get(&region).map(|(note, _)| note.clone()),
            note_author: self.notes.get(&region).and_then(|(_, author)| author.clone()),
            size: tree.members(region).len(),
            children: tree.children(Some(region)).len(),
            position: disc.center,
            radius: disc.radius,
            color: self.color(region),
        }
    }

    pub fn node(&self, node: usize) -> PlacedNode {
        let leaf = self.atlas.tree.leaf_of(node);
        // Digits beyond these would double the answer and move nothing by a pixel.
        let rounded = |(leaf, position): (usize, [f64; 2])| {
            let precision = 10_f64.powi(5 - self.atlas.discs[leaf].radius.log10().ceil() as i32);
            position.map(|along| (along * precision).round() / precision)
        };
        PlacedNode {
            id: self.network.ids.get(node).to_owned(),
            label: self.network.label(node),
            path: leaf.map(|leaf| self.atlas.tree.path(leaf)),
            position: leaf.zip(self.atlas.position(node)).map(rounded),
            degree: self.network.graph.degree(node),
        }
    }
}
