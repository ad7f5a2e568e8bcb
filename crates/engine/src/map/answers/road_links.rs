//! What is on this road?

use std::ops::Range;

use netland_network::{Link, Network};
use rayon::prelude::*;
use serde::Serialize;
use utoipa::ToSchema;

use crate::map::MappedNetwork;
use crate::map::shortlist::{Shortlist, shortlist};
use crate::model::Theta;

/// A link of the network. When undirected, `source` is the end that is in the road's source.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct RoadLink {
    pub source: String,
    pub source_label: String,
    pub target: String,
    pub target_label: String,
    pub weight: f64,
    /// The part of the link that this road explains; 0 if no road explains any.
    pub share: f64,
    /// The model's chance of a link between these two nodes.
    pub probability: f64,
}

/// It holds no names, since a page can repeat one long name in every link.
pub struct LinkOnRoad {
    link: Link,
    /// Single precision, so that shares which differ by rounding alone tie.
    share: f32,
    rate: f64,
}

/// The links between the two landmarks' members: by falling share, and then by falling probability.
pub fn road_links(
    mapped: &MappedNetwork<'_>,
    road: [usize; 2],
    places: Range<usize>,
) -> Shortlist<LinkOnRoad> {
    let graph = &mapped.network.graph;
    let is_in = |node: usize, end: usize| mapped.membership.group(node) == road[end];
    let sources = (0..graph.node_count()).into_par_iter().filter(|&node| is_in(node, 0));
    let candidates = sources.flat_map_iter(|node| {
        let (rows, source) = (graph.outgoing(), node as u32);
        let link =
            move |slot| Link { source, target: rows.neighbors[slot], weight: rows.weight(slot) };
        // An undirected link stands under both its ends.
        let is_repeat =
            |link: &Link| !graph.directed() && road[0] == road[1] && link.target < link.source;
        let links = rows
            .span(node)
            .map(link)
            .filter(move |link| is_in(link.target as usize, 1) && !is_repeat(link));
        links.map(|link| on_road(mapped, link, road))
    });
    let ends = |candidate: &LinkOnRoad| (candidate.link.source, candidate.link.target);
    shortlist(candidates, places, |a, b| {
        b.share.total_cmp(&a.share).then(b.rate.total_cmp(&a.rate)).then(ends(a).cmp(&ends(b)))
    })
}

impl LinkOnRoad {
    pub fn named(&self, network: &Network, theta: &Theta) -> RoadLink {
        let Self { link, share, rate } = *self;
        RoadLink {
            source: network.ids.get(link.source as usize).to_owned(),
            source_label: network.label(link.source as usize),
            target: network.ids.get(link.target as usize).to_owned(),
            target_label: network.label(link.target as usize),
            weight: link.weight,
            share: share.into(),
            probability: -(-rate - theta.background).exp_m1(),
        }
    }
}

fn on_road(mapped: &MappedNetwork<'_>, link: Link, [k, l]: [usize; 2]) -> LinkOnRoad {
    let theta = &mapped.fitted.theta;
    let (source, target) = (link.source as usize, link.target as usize);
    let (from, to) = (theta.row(source), theta.row(target));
    let part = |k: usize, l: usize| f64::from(from[k]) * theta.r[[k, l]] * f64::from(to[l]);
    let played = |node: usize| {
        let (own, pure) = (mapped.membership.group(node), mapped.membership.is_pure(node));
        let roles = if pure { own..own + 1 } else { 0..theta.roles() };
        roles.filter(move |&role| theta.row(node)[role] > 0.0)
    };

    let rate: f64 = played(source).map(|k| played(target).map(|l| part(k, l)).sum::<f64>()).sum();
    let own = part(k, l) + if mapped.view.directed || k == l { 0.0 } else { part(l, k) };
    LinkOnRoad { link, share: (own / rate.max(f64::MIN_POSITIVE)) as f32, rate }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::map::fixtures::{Planted, assert_close};

    #[test]
    fn a_road_lists_the_links_that_it_is_drawn_for() {
        for directed in [false, true] {
            let planted = Planted::lopsided(directed);
            let (graph, theta) = (&planted.network.graph, &planted.fitted.theta);
            let roads = planted.summary().roads;
            let mut listed = 0;
            for road in &roads {
                let ends = [road.source, road.target];
                let links = planted.ask(|mapped| road_links(mapped, ends, 0..10_000));
                let links = links.map(|link| link.named(&planted.network, theta));
                assert!(links.items.is_sorted_by_key(|link| (-link.share, -link.probability)));
                assert_eq!(links.total, road.member_links);
                listed += links.total;
                for link in links.items {
                    let (u, v) = (link.source.parse().unwrap(), link.target.parse().unwrap());
                    let part =
                        |k, l| f64::from(theta.x[[u, k]] * theta.x[[v, l]]) * theta.r[[k, l]];
                    let share = |k, l| {
                        let back = if directed || k == l { 0.0 } else { part(l, k) };
                        (part(k, l) + back) / (theta.rate(u, v) - theta.background)
                    };
                    assert!(graph.has_link(u, v) && [planted.roles[u], planted.roles[v]] == ends);
                    assert_close(link.share, share(road.source, road.target));
                    assert_close(link.probability, 1.0 - (-theta.rate(u, v)).exp());
                }
            }
            assert_eq!(listed, graph.link_count());
        }
    }
}
