//! What is this landmark?

use rayon::prelude::*;
use serde::Serialize;
use utoipa::ToSchema;

use crate::map::MappedNetwork;
use crate::map::mapped_network::NodeRef;
use crate::map::names::{Keyword, keywords};
use crate::map::shortlist::shortlist;
use crate::map::traits::{Contrast, Trait, mostly, ranked_traits};
use crate::map::wording::{isolated, percent, rounded};

/// A sentence mentions a landmark when it takes this part of the links.
const NOTABLE_PART: f64 = 0.15;
/// The evidence, in nats, that weighs as much as a degree `e` times off the median.
const DEGREE_WEIGHT: f64 = 2.0;

#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct Profile {
    pub index: usize,
    pub name: String,
    pub note: Option<String>,
    pub note_author: Option<String>,
    pub size: usize,
    /// Who the members are and whom they link to.
    pub sentence: String,
    /// The attributes that set it apart most, either way, ignored columns included.
    pub traits: Vec<Trait>,
    /// The phrases of the fitted text that set it apart most; none if no text was fitted.
    pub keywords: Vec<Keyword>,
    /// The purest members whose links, degree and attributes are the most usual here.
    pub typical: Vec<Member>,
    /// The members that also play another role, the most divided first.
    pub mixed: Vec<Member>,
    /// Null for an empty landmark.
    pub degrees: Option<Degrees>,
}

#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct Member {
    #[serde(flatten)]
    pub node: NodeRef,
    /// Its share in this landmark.
    pub share: f64,
    /// Its next largest share, if it has one.
    pub second: Option<SecondRole>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, ToSchema)]
pub struct SecondRole {
    pub landmark: usize,
    pub share: f64,
}

/// The members' numbers of links, in and out together.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct Degrees {
    pub min: usize,
    pub lower_quartile: usize,
    /// Of two middle values, the lower.
    pub median: usize,
    /// Of two middle values, their mean.
    pub exact_median: f64,
    pub upper_quartile: usize,
    pub max: usize,
    pub mean: f64,
    /// The mean over all nodes.
    pub network_mean: f64,
    /// Null when undirected.
    pub mean_out: Option<f64>,
    /// Null when undirected.
    pub mean_in: Option<f64>,
    /// From `min` to `max`, in bins that double: 0, 1, 2 to 3, 4 to 7, and so on.
    pub histogram: Vec<DegreeBin>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, ToSchema)]
pub struct DegreeBin {
    pub from: usize,
    pub to: usize,
    pub nodes: usize,
}

pub struct Profiler<'a> {
    mapped: &'a MappedNetwork<'a>,
}

impl<'a> Profiler<'a> {
    pub fn new(mapped: &'a MappedNetwork<'a>) -> Self {
        Self { mapped }
    }

    /// Each list holds at most `limit` entries.
    pub fn profile(&self, index: usize, limit: usize) -> Profile {
        let landmark = &self.mapped.view.landmarks[index];
        let members: Vec<usize> = self.mapped.membership.members(index).collect();
        let degrees = degrees(self.mapped, &members);
        let contrasts = self.mapped.contrasts(Some(index));
        let ranked = |limit, wanted: &(dyn Fn(&Contrast<'_>, usize) -> bool + Sync)| {
            ranked_traits(&contrasts, limit, wanted)
        };
        let usual = ranked(8, &|contrast, attribute| {
            contrast.inside(attribute) > Some(0.5) && contrast.score(attribute) > 0.0
        });
        let (network, nodes) = (self.mapped.network, 0..self.mapped.network.node_count() as u32);
        let is_member = |&node: &u32| self.mapped.landmark_of(node as usize) == Some(index);
        let sides = || nodes.partition(is_member);
        Profile {
            index,
            name: landmark.name.clone(),
            note: landmark.note.clone(),
            note_author: landmark.note_author.clone(),
            size: landmark.size,
            sentence: self.sentence(index, &usual, degrees.as_ref()),
            traits: ranked(limit, &|contrast, attribute| contrast.inside(attribute).is_some()),
            keywords: keywords(network, &self.mapped.fitted.params, sides, limit),
            typical: self.typical(&members, degrees.as_ref().map_or(0, |d| d.median), limit),
            mixed: self.mixed(&members, limit),
            degrees,
        }
    }

    fn member(&self, node: usize) -> Member {
        let [(_, own), (landmark, share)] = self.mapped.top_shares(node);
        let second = (share > 0.0).then_some(SecondRole { landmark, share });
        Member { node: self.mapped.node_ref(node), share: own, second }
    }

    fn typical(&self, members: &[usize], median: usize, limit: usize) -> Vec<Member> {
        if limit == 0 {
            return Vec::new();
        }
        let (model, network) = (self.mapped.model(), self.mapped.network);
        let scored = members.par_iter().map(|&node| {
            let impurity = (100.0 * (1.0 - self.mapped.top_shares(node)[0].1)) as u32;
            let ratio = (self.mapped.network.graph.degree(node) + 1) as f64 / (median + 1) as f64;
            let support = model.support(network, node, &self.mapped.place(node)).total;
            (impurity, DEGREE_WEIGHT * ratio.ln().abs() - f64::from(support), node)
        });
        let best = shortlist(scored, 0..limit, |a, b| {
            a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)).then(a.2.cmp(&b.2))
        });
        best.map(|(.., node)| self.member(node)).items
    }

    fn mixed(&self, members: &[usize], limit: usize) -> Vec<Member> {
        let shares = members.par_iter().map(|&node| (self.mapped.top_shares(node), node));
        let mixed = shares.filter(|(top, _)| top[1].1 > 0.0).map(|(top, node)| (top[0].1, node));
        let best = shortlist(mixed, 0..limit, |a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        best.map(|(_, node)| self.member(node)).items
    }

    fn sentence(&self, index: usize, usual: &[Trait], degrees: Option<&Degrees>) -> String {
        let Some(degrees) = degrees else { return "No node has this landmark.".into() };
        let who = mostly(usual, self.mapped.view.landmarks[index].size);
        if degrees.max == 0 {
            return format!("{who} with no links.");
        }

        let mut tallies = vec![0.0; self.mapped.tally_width()];
        let members = self.mapped.membership.members(index);
        members.for_each(|node| self.mapped.tally_links(node, &mut tallies));
        let ways = if self.mapped.view.directed {
            [("out-links go", "to"), ("in-links come", "from")].as_slice()
        } else {
            &[("links go", "to")]
        };
        let clauses = tallies.chunks(self.mapped.roles()).zip(ways).filter_map(|(tallies, way)| {
            Some(format!("{} {}", way.0, self.partners(index, tallies, way.1)?))
        });
        let clauses: Vec<String> = clauses.collect();
        let mean = rounded(degrees.mean);
        let links = if mean == "1" { "link" } else { "links" };
        let whom = match clauses.as_slice() {
            [] => String::new(),
            _ => format!(", whose {}", clauses.join(", and whose ")),
        };
        format!("{who} with {mean} {links} each on average{whom}.")
    }

    fn partners(&self, index: usize, tallies: &[f64], preposition: &str) -> Option<String> {
        let total = Some(tallies.iter().sum::<f64>()).filter(|&total| total > 0.0)?;
        let mut parts: Vec<(usize, f64)> = tallies.iter().map(|t| t / total).enumerate().collect();
        parts.sort_by(|a, b| b.1.total_cmp(&a.1));
        let name = |&(other, part): &(usize, f64)| {
            let name = format!("“{}”", isolated(&self.mapped.view.landmarks[other].name));
            let name = if other == index { "one another" } else { &name };
            format!("{preposition} {name} ({})", percent(part))
        };
        let notable = parts.iter().take(2).filter(|part| part.1 >= NOTABLE_PART);
        let names: Vec<String> = notable.map(name).collect();
        Some(match names.as_slice() {
            [] => format!("{preposition} many landmarks"),
            _ => format!("mainly {}", names.join(" and ")),
        })
    }
}

fn degrees(mapped: &MappedNetwork<'_>, members: &[usize]) -> Option<Degrees> {
    let graph = &mapped.network.graph;
    let mut sorted: Vec<usize> = members.iter().map(|&node| graph.degree(node)).collect();
    sorted.sort_unstable();
    let (&min, &max) = (sorted.first()?, sorted.last()?);
    let quartile = |quarters: usize| sorted[(sorted.len() - 1) * quarters / 4];
    let mean_of = |sum: usize| sum as f64 / members.len() as f64;
    let ends: usize = sorted.iter().sum();
    let sent: usize = members.iter().map(|&node| graph.outgoing().row(node).len()).sum();
    let bits = |degree: usize| usize::BITS - degree.leading_zeros();
    let bin = |bits: u32| {
        let (from, to) = ((1 << bits) / 2, (1 << bits) - 1);
        let nodes = sorted.partition_point(|&d| d <= to) - sorted.partition_point(|&d| d < from);
        DegreeBin { from, to, nodes }
    };
    Some(Degrees {
        min,
        lower_quartile: quartile(1),
        median: quartile(2),
        exact_median: (quartile(2) + sorted[sorted.len() / 2]) as f64 / 2.0,
        upper_quartile: quartile(3),
        max,
        mean: mean_of(ends),
        network_mean: 2.0 * graph.link_count() as f64 / graph.node_count() as f64,
        mean_out: graph.directed().then(|| mean_of(sent)),
        mean_in: graph.directed().then(|| mean_of(ends - sent)),
        histogram: (bits(min)..=bits(max)).map(bin).collect(),
    })
}

#[cfg(test)]
mod tests;
