//! What a screen shows of an atlas. The answer is bounded by the screen, not by the network.

use std::collections::{BTreeSet, BinaryHeap};

use foldhash::HashMap;
use serde::Serialize;
use utoipa::ToSchema;

use super::{Disc, DrawnRoad, NamedAtlas, PlacedNode, Region};
use crate::answer_guard;
use crate::map::layout::{Point, distance};

/// The nodes that a leaf of the least radius shows. A larger one shows more, by its area.
const NODES_AT_LEAST_RADIUS: f64 = 5.0;

#[derive(Clone, Copy, Debug)]
pub struct Viewport {
    /// Left, top, right and bottom.
    pub bounds: [f64; 4],
    /// A smaller region is not looked into.
    pub min_radius: f64,
    /// A region that is not looked into still lists its children, down to this radius.
    pub outline_radius: f64,
    /// Leaves out all that is not in this region.
    pub region: Option<usize>,
    /// Of regions, and of nodes.
    pub limit: usize,
    pub link_limit: usize,
}

#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct ViewportContents {
    /// The landmarks, the children of each region that is in view and large enough, and the far
    /// ends of their roads. A parent comes before its children.
    pub regions: Vec<Region>,
    /// The roads to draw below the landmarks, whose own roads are the map's.
    pub roads: Vec<RegionRoad>,
    /// Of each such leaf, as many of the best linked as it has room for.
    pub nodes: Vec<ShownNode>,
    /// The links among `nodes`, as places in that list: source, then target.
    pub links: Vec<[u32; 2]>,
    /// Whether a limit left something out: the smallest regions, the least linked nodes or the
    /// longest links.
    pub truncated: bool,
}

/// The links between two regions of one level, or between a region and a leaf above its level.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct RegionRoad {
    pub source: String,
    pub target: String,
    /// The real number of links between their members.
    pub links: u32,
    /// `links` over what the degrees alone predict.
    pub lift: f32,
    /// From 0 to 1, beside the other roads of the same siblings.
    pub width: f32,
    /// From 0 to 1, on the scale of the map's legend.
    pub shade: f32,
}

#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct ShownNode {
    #[serde(flatten)]
    pub node: PlacedNode,
    /// Its place in its leaf by number of links, from 0.
    pub rank: u32,
}

impl Viewport {
    pub const EVERYTHING: Self = Self {
        bounds: [f64::MIN, f64::MIN, f64::MAX, f64::MAX],
        min_radius: 0.0,
        outline_radius: 0.0,
        region: None,
        limit: usize::MAX,
        link_limit: usize::MAX,
    };

    fn nearest(&self, [x, y]: Point) -> Point {
        let [left, top, right, bottom] = self.bounds;
        [x.max(left).min(right), y.max(top).min(bottom)]
    }

    fn outlines(&self, Disc { center, radius }: Disc) -> bool {
        radius >= self.outline_radius.min(self.min_radius)
            && distance(self.nearest(center), center) <= radius
    }
}

/// Keeps the `limit` items of least cost, in bounded memory.
struct Cheapest<T> {
    kept: BinaryHeap<(u64, T)>,
    limit: usize,
    truncated: bool,
}

impl<T: Ord> Cheapest<T> {
    fn of(items: impl Iterator<Item = (f64, T)>, limit: usize) -> Self {
        let mut best = Self { kept: BinaryHeap::new(), limit, truncated: false };
        // The bits of numbers that are not negative sort as the numbers do.
        items.for_each(|(cost, item)| best.offer((cost.to_bits(), item)));
        best
    }

    fn offer(&mut self, entry: (u64, T)) {
        if self.kept.len() < self.limit {
            return self.kept.push(entry);
        }
        self.truncated = true;
        if let Some(mut worst) = self.kept.peek_mut().filter(|worst| entry < **worst) {
            *worst = entry;
        }
    }

    fn sorted(self) -> Vec<T> {
        self.kept.into_sorted_vec().into_iter().map(|(_, item)| item).collect()
    }
}

impl NamedAtlas<'_> {
    pub fn contents(&self, viewport: &Viewport) -> ViewportContents {
        self.contents_featuring(viewport, None).0
    }

    /// The `featured` nodes that are in view are listed at any scale, and their links come first.
    /// Beside the contents come the numbers of their regions and of their nodes.
    pub fn contents_featuring(
        &self,
        viewport: &Viewport,
        featured: Option<&[bool]>,
    ) -> (ViewportContents, Vec<usize>, Vec<usize>) {
        let tree = &self.atlas.tree;
        let (mut regions, leaves, whole) = self.regions_in(viewport);
        let is_looked_into = |region: usize| self.atlas.discs[region].radius >= viewport.min_radius;
        let listed = |end: u32| {
            regions.contains(&(end as usize))
                && tree.parent(end as usize).is_none_or(is_looked_into)
        };
        let is_wanted = |road: &&DrawnRoad| match viewport.region {
            Some(_) => listed(road.source) && listed(road.target),
            None => listed(road.source) || listed(road.target),
        };
        let roads: Vec<&DrawnRoad> = self.atlas.roads.iter().filter(is_wanted).collect();
        if viewport.region.is_none() {
            let ends = roads.iter().flat_map(|road| [road.source, road.target]);
            regions.extend(ends.flat_map(|end| tree.ancestry(end as usize)));
        }
        let nodes = self.nodes_in(viewport, &leaves, featured);
        let (nodes_cut, nodes) = (nodes.truncated, nodes.sorted());
        let links = self.links_among(&nodes, viewport.link_limit, featured);
        let numbers: Vec<usize> = nodes.iter().map(|&(node, _)| node as usize).collect();
        if featured.is_some() {
            let leaves = numbers.iter().filter_map(|&node| tree.leaf_of(node));
            regions.extend(leaves.flat_map(|leaf| tree.ancestry(leaf)));
        }
        let road = |&DrawnRoad { source, target, links, lift, width, shade }: &DrawnRoad| {
            let [source, target] = [source, target].map(|end| tree.path(end as usize));
            RegionRoad { source, target, links, lift, width, shade }
        };
        let shown = |(node, rank): (u32, u32)| {
            let node = self.node(node as usize);
            answer_guard::count_bytes(node.id.len() + node.label.len());
            ShownNode { node, rank }
        };
        let contents = ViewportContents {
            regions: regions.iter().map(|&region| self.region(region)).collect(),
            roads: roads.into_iter().map(road).collect(),
            nodes: nodes.into_iter().map(shown).collect(),
            truncated: !whole || nodes_cut || links.truncated,
            links: links.sorted(),
        };
        (contents, regions.into_iter().collect(), numbers)
    }

    /// The regions to list, the leaves to look into, and whether the limit allowed them all.
    fn regions_in(&self, viewport: &Viewport) -> (BTreeSet<usize>, Vec<usize>, bool) {
        let (tree, discs) = (&self.atlas.tree, &self.atlas.discs);
        let (mut listed, mut leaves, mut whole) = (BTreeSet::new(), Vec::new(), true);
        let mut waiting = BinaryHeap::new();
        let mut found = viewport.region.map_or(tree.children(None), |region| region..region + 1);
        loop {
            listed.extend(found.clone());
            let large = found.filter(|&region| viewport.outlines(discs[region]));
            waiting.extend(large.map(|region| (discs[region].radius.to_bits(), region)));
            let Some((_, largest)) = waiting.pop() else { return (listed, leaves, whole) };
            found = tree.children(Some(largest));
            if found.is_empty() {
                leaves.extend((discs[largest].radius >= viewport.min_radius).then_some(largest));
            } else if listed.len() + found.len() > viewport.limit {
                (found, whole) = (0..0, false);
            }
        }
    }

    /// As (node, rank).
    fn nodes_in(
        &self,
        viewport: &Viewport,
        leaves: &[usize],
        featured: Option<&[bool]>,
    ) -> Cheapest<(u32, u32)> {
        let is_featured = |node: u32| featured.is_some_and(|featured| featured[node as usize]);
        let ranked = |leaf: usize| self.atlas.tree.members(leaf).iter().copied().zip(0..);
        let of_leaf = |&leaf: &usize| {
            let radius = self.atlas.discs[leaf].radius;
            let room = NODES_AT_LEAST_RADIUS * (radius / viewport.min_radius).powi(2);
            let members = ranked(leaf).take(room as usize).filter(|&(node, _)| !is_featured(node));
            members.map(move |(node, rank)| (f64::from(rank) / radius.powi(2), (node, rank)))
        };
        let all = featured.iter().flat_map(|_| self.atlas.tree.leaves()).flat_map(ranked);
        let first = all.filter(|&(node, _)| is_featured(node)).map(|member| (0.0, member));
        let in_view = first.chain(leaves.iter().flat_map(of_leaf)).filter(|&(_, (node, _))| {
            self.atlas.position(node as usize).is_some_and(|at| viewport.nearest(at) == at)
        });
        Cheapest::of(in_view, viewport.limit)
    }

    fn links_among(
        &self,
        nodes: &[(u32, u32)],
        limit: usize,
        featured: Option<&[bool]>,
    ) -> Cheapest<[u32; 2]> {
        let places: HashMap<u32, u32> = nodes.iter().map(|&(node, _)| node).zip(0..).collect();
        let position = |node: u32| self.atlas.position(node as usize).unwrap_or_default();
        let links =
            nodes.iter().flat_map(|&(node, _)| self.network.graph.links_from(node as usize));
        let among = links.filter_map(|link| {
            let target = *places.get(&link.target)?;
            let length = distance(position(link.source), position(link.target));
            let ends = [link.source, link.target];
            let yields = featured.is_some_and(|all| ends.iter().any(|&end| !all[end as usize]));
            // No link is as long as 2.
            Some((if yields { 2.0 + length } else { length }, [places[&link.source], target]))
        });
        Cheapest::of(among, limit)
    }
}
