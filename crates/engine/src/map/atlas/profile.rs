//! What is this region?

use std::cmp::Reverse;

use serde::Serialize;
use utoipa::ToSchema;

use super::flows::{Partner, flows_with, partners};
use super::{NamedAtlas, PlacedNode, Region};
use crate::map::names::{Keyword, keywords};
use crate::map::traits::{Trait, mostly, traits_between};
use crate::map::wording::{percent, rounded};
use crate::model::Fitted;

/// A sentence mentions a region when it takes this part of the links.
const NOTABLE_PART: f64 = 0.1;

#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct RegionProfile {
    #[serde(flatten)]
    pub region: Region,
    /// The regions that hold it, from its landmark down.
    pub ancestors: Vec<Region>,
    /// Who the members are and whom they link to.
    pub sentence: String,
    /// The attributes that set it apart most from its siblings, which `outside` stands for here.
    pub traits: Vec<Trait>,
    /// The phrases of the fitted text that set it apart most from its siblings.
    pub keywords: Vec<Keyword>,
    /// Its best linked members.
    pub hubs: Vec<PlacedNode>,
}

/// The links between two regions of one level, or between a region and a leaf above its level.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct RegionFlow {
    pub source: Region,
    pub target: Region,
    /// The real number of links between their members.
    pub links: u32,
}

impl NamedAtlas<'_> {
    /// Each list holds at most `limit` entries.
    pub fn profile(&self, region: usize, fitted: &Fitted, limit: usize) -> RegionProfile {
        let tree = &self.atlas.tree;
        let is_near = |node| tree.parent(region).is_none_or(|parent| tree.holds(parent, node));
        let side = |node| is_near(node).then(|| tree.holds(region, node));
        let mut traits = traits_between(self.network, &fitted.encoding, side, limit.max(10));
        let sentence = self.sentence(region, &traits);
        traits.truncate(limit);
        let mut hubs: Vec<usize> = tree.members(region).iter().map(|&node| node as usize).collect();
        hubs.sort_by_cached_key(|&node| Reverse(self.network.graph.degree(node)));
        let mut ancestors: Vec<_> =
            tree.ancestry(region).skip(1).map(|at| self.region(at)).collect();
        ancestors.reverse();
        let sides = || {
            let near = (0..self.network.node_count() as u32).filter(|&node| is_near(node as usize));
            near.partition(|&node| tree.holds(region, node as usize))
        };
        RegionProfile {
            region: self.region(region),
            ancestors,
            sentence,
            traits,
            keywords: keywords(self.network, &fitted.params, sides, limit),
            hubs: hubs.into_iter().take(limit).map(|node| self.node(node)).collect(),
        }
    }

    /// Every flow to or from a region, as (source, target, links), the busiest first.
    pub fn flows(&self, region: usize) -> Vec<(usize, usize, u32)> {
        let of_partner = |partner| flows_with(region, partner, self.network.graph.directed());
        let mut flows: Vec<_> = self.partners(region).into_iter().flat_map(of_partner).collect();
        flows.sort_by_key(|&(.., links)| Reverse(links));
        flows
    }

    fn partners(&self, region: usize) -> Vec<Partner> {
        let tree = &self.atlas.tree;
        partners(&self.network.graph, tree, &tree.level(tree.depth(region)), region)
    }

    fn sentence(&self, region: usize, traits: &[Trait]) -> String {
        let members = self.atlas.tree.members(region);
        let who = mostly(traits, members.len());
        let ends: f64 =
            members.iter().map(|&at| self.network.graph.degree(at as usize) as f64).sum();
        if ends == 0.0 {
            return format!("{who} with no links.");
        }
        let whom = |partner: &Partner| {
            let name = format!("“{}”", self.name(partner.region));
            let name = if partner.region == region { "one another" } else { &name };
            format!("with {name} ({} of their links)", percent(partner.total() / ends))
        };
        let partners = self.partners(region);
        let notable = partners.iter().take(2).filter(|far| far.total() >= NOTABLE_PART * ends);
        let whom = match notable.map(whom).collect::<Vec<_>>().as_slice() {
            [] => "with many regions".to_owned(),
            names => format!("most often {}", names.join(" and ")),
        };
        let mean = rounded(ends / members.len() as f64);
        format!(
            "{who} with {mean} link{} each on average, {whom}.",
            if mean == "1" { "" } else { "s" }
        )
    }
}
