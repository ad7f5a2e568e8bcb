//! Where a region's links go, and which of those flows are drawn as roads.

use std::cmp::Reverse;
use std::ops::Range;

use foldhash::HashMap;
use netland_network::Graph;

use super::{DrawnRoad, Tree};
use crate::map::drawing::{Flow, Place, draw};

/// A region has at most this many roads that leave its parent, or they would hide the rest…
const MOST_WAYS_OUT: usize = 2;
/// …and each carries at least this part of its links.
const LEAST_PART: f64 = 0.1;

/// A region's links with one other, or with itself.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Partner {
    pub region: usize,
    /// The links to it and, when directed, those from it. A link within one region counts twice.
    pub links: [u32; 2],
}

impl Partner {
    pub fn total(self) -> f64 {
        f64::from(self.links[0]) + f64::from(self.links[1])
    }
}

/// The regions of a [`Tree::level`] that `region` has links with, the busiest first.
pub fn partners(graph: &Graph, tree: &Tree, level: &[u32], region: usize) -> Vec<Partner> {
    let mut tallies: HashMap<u32, [u32; 2]> = HashMap::default();
    for (side, rows) in graph.sides().enumerate() {
        for &node in tree.members(region) {
            for leaf in rows.row(node as usize).iter().filter_map(|&far| tree.leaf_of(far as usize))
            {
                tallies.entry(level[leaf]).or_default()[side] += 1;
            }
        }
    }
    let partner = |(region, links): (u32, _)| Partner { region: region as usize, links };
    let mut partners: Vec<Partner> = tallies.into_iter().map(partner).collect();
    partners.sort_unstable_by_key(|partner| (Reverse(partner.total() as u64), partner.region));
    partners
}

/// The flows that a partner stands for, as (source, target, links), each link counted once.
pub fn flows_with(
    region: usize,
    partner: Partner,
    directed: bool,
) -> impl Iterator<Item = (usize, usize, u32)> {
    let Partner { region: far, links: [sent, received] } = partner;
    let flows = match (directed, region == far) {
        (true, true) => [(region, far, sent), (far, region, 0)],
        (true, false) => [(region, far, sent), (far, region, received)],
        (false, true) => [(region, far, sent / 2), (far, region, 0)],
        (false, false) => [(region.min(far), region.max(far), sent), (far, region, 0)],
    };
    flows.into_iter().filter(|&(.., links)| links > 0)
}

/// The link ends of every region, against which lift is measured.
pub struct Ends {
    /// Outgoing and incoming, which are the same when undirected.
    by_region: Vec<[f64; 2]>,
    total_sent: f64,
    directed: bool,
}

impl Ends {
    pub fn new(graph: &Graph, tree: &Tree) -> Self {
        let sides = [graph.outgoing(), graph.incoming().unwrap_or(graph.outgoing())];
        let mut by_region = vec![[0.0; 2]; tree.region_count()];
        let mut add = |region: usize, ends: [f64; 2]| {
            by_region[region] = [0, 1].map(|side| by_region[region][side] + ends[side]);
        };
        for leaf in tree.leaves() {
            let members = tree.members(leaf).iter();
            let ends = sides.map(|rows| {
                members.clone().map(|&node| rows.row(node as usize).len() as f64).sum()
            });
            tree.ancestry(leaf).for_each(|region| add(region, ends));
        }
        Self { by_region, total_sent: sides[0].neighbors.len() as f64, directed: graph.directed() }
    }

    /// The roads among some siblings, and their main ways out. `partners` is beside `siblings`.
    pub fn roads(
        &self,
        tree: &Tree,
        siblings: Range<usize>,
        partners: &[Vec<Partner>],
    ) -> Vec<DrawnRoad> {
        let mut flows = Vec::new();
        for (region, partners) in siblings.clone().zip(partners) {
            let least = LEAST_PART * partners.iter().map(|partner| partner.total()).sum::<f64>();
            let is_sibling = |partner: &&Partner| siblings.contains(&partner.region);
            let inside = partners.iter().filter(is_sibling).filter(|far| far.region >= region);
            let outside = partners.iter().filter(|partner| !is_sibling(partner));
            let ways_out = outside.take(MOST_WAYS_OUT).filter(|far| far.total() >= least);
            let partners = inside.chain(ways_out);
            flows.extend(partners.flat_map(|&far| flows_with(region, far, self.directed)));
        }
        let mut ends: Vec<usize> = flows.iter().flat_map(|flow| [flow.0, flow.1]).collect();
        ends.sort_unstable();
        ends.dedup();
        let place = |&region: &usize| {
            let [sent, received] = self.by_region[region];
            Place { size: tree.members(region).len(), sent, received }
        };
        let among_ends = |&(source, target, links): &(usize, usize, u32)| {
            let [source, target] = [source, target].map(|end| ends.partition_point(|&at| at < end));
            Flow { source, target, links: links as usize, amount: links.into(), trail: false }
        };
        let places: Vec<Place> = ends.iter().map(place).collect();
        let local: Vec<Flow> = flows.iter().map(among_ends).collect();
        let drawings = draw(&places, &local, self.total_sent, self.directed);
        let roads = flows.into_iter().zip(drawings).filter_map(|(flow, drawing)| {
            let drawing = drawing.filter(|drawing| drawing.shown)?;
            Some(DrawnRoad {
                source: flow.0 as u32,
                target: flow.1 as u32,
                links: flow.2,
                lift: drawing.lift as f32,
                width: drawing.width as f32,
                shade: drawing.shade as f32,
            })
        });
        roads.collect()
    }
}
