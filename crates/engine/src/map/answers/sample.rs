//! The network itself, or a part of it that is small enough to draw.

use foldhash::HashMap;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;
use rayon::prelude::*;
use serde::Serialize;
use utoipa::ToSchema;

use super::drawing::draw;
use crate::map::MappedNetwork;
use crate::map::layout::Point;
use crate::map::mapped_network::NodeRef;
use crate::map::shortlist::{scramble, shortlist};

const MOST_LINKS: usize = 20_000;
const WALK_LENGTH: usize = 16;

#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct GraphSample {
    pub total_nodes: usize,
    pub total_links: usize,
    /// Whether any node or link was left out.
    pub sampled: bool,
    pub directed: bool,
    pub nodes: Vec<DrawnNode>,
    /// Source and target, as indices into `nodes`. At most 20,000.
    pub links: Vec<[usize; 2]>,
}

#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct DrawnNode {
    #[serde(flatten)]
    pub node: NodeRef,
    /// In the unit square, arranged as the map's landmarks are.
    pub position: [f64; 2],
}

/// A sample holds the node `around`, and as many of its neighbours as fill half of it.
pub fn sample_graph(
    mapped: &MappedNetwork<'_>,
    limit: usize,
    around: Option<usize>,
) -> GraphSample {
    let graph = &mapped.network.graph;
    let nodes = choose_nodes(mapped, limit, around);
    let places: HashMap<usize, usize> = nodes.iter().copied().zip(0..).collect();
    let among = nodes.par_iter().enumerate().flat_map_iter(|(place, &node)| {
        let targets = graph.links_from(node).filter_map(|link| places.get(&(link.target as usize)));
        targets.map(move |&target| (scramble((place * limit + target) as u64), [place, target]))
    });
    let links = shortlist(among, 0..MOST_LINKS, Ord::cmp).map(|(_, link)| link).items;

    let homes: Vec<Point> = nodes.iter().map(|&node| home(mapped, node)).collect();
    let drawn = nodes.iter().zip(draw(&homes, &links));
    GraphSample {
        total_nodes: graph.node_count(),
        total_links: graph.link_count(),
        sampled: nodes.len() < graph.node_count() || links.len() < graph.link_count(),
        directed: graph.directed(),
        nodes: drawn
            .map(|(&n, position)| DrawnNode { node: mapped.node_ref(n), position })
            .collect(),
        links,
    }
}

/// A uniform sample of a sparse network has next to no links, so this takes short random walks:
/// first from a member of each landmark, and then from anywhere.
fn choose_nodes(mapped: &MappedNetwork<'_>, limit: usize, around: Option<usize>) -> Vec<usize> {
    let graph = &mapped.network.graph;
    let count = graph.node_count();
    if count <= limit {
        return (0..count).collect();
    }
    let mut random = Pcg64Mcg::seed_from_u64(0);
    let firsts = (0..mapped.roles()).filter_map(|k| mapped.membership.members(k).next());
    let starts: Vec<usize> =
        firsts.chain(rand::seq::index::sample(&mut random, count, limit)).collect();
    let mut chosen = std::collections::BTreeSet::new();
    if let Some(node) = around {
        let neighbors = mapped.sides().flat_map(|rows| rows.row(node)).map(|&other| other as usize);
        chosen.extend([node].into_iter().chain(neighbors).take(limit.div_ceil(2)));
    }
    for mut node in starts {
        for _ in 0..WALK_LENGTH.min(limit / mapped.roles()).max(1) {
            if chosen.len() == limit {
                return chosen.into_iter().collect();
            }
            chosen.insert(node);
            let step = random.random_range(0..graph.degree(node).max(1));
            let mut neighbors = mapped.sides().flat_map(|rows| rows.row(node));
            node = neighbors.nth(step).map_or(node, |&neighbor| neighbor as usize);
        }
    }
    chosen.into_iter().collect()
}

/// Among the node's landmarks, by its shares; in a corner if it has none.
fn home(mapped: &MappedNetwork<'_>, node: usize) -> Point {
    if mapped.landmark_of(node).is_none() {
        return [0.05, 0.95];
    }
    [0, 1].map(|axis| {
        let landmarks = mapped.view.landmarks.iter().zip(mapped.shares(node));
        landmarks.map(|(landmark, share)| share * landmark.position[axis]).sum()
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::map::fixtures::Planted;
    use crate::map::layout::{distance, pairs};

    #[test]
    fn a_small_network_is_drawn_whole_with_its_roles_together() {
        let planted = Planted::ward();
        let sample = planted.ask(|mapped| sample_graph(mapped, 1000, None));
        assert!(!sample.sampled && sample.links.len() == planted.network.graph.link_count());
        let apart =
            |(u, v): (usize, usize)| distance(sample.nodes[u].position, sample.nodes[v].position);
        let mean = |same: bool| {
            let chosen =
                pairs(120).filter(|&(u, v)| (planted.roles[u] == planted.roles[v]) == same);
            let distances: Vec<f64> = chosen.map(apart).collect();
            distances.iter().sum::<f64>() / distances.len() as f64
        };
        assert!(mean(true) < 0.7 * mean(false));
        assert!(pairs(120).all(|pair| apart(pair) > 0.005));
        assert!(
            sample.nodes.iter().flat_map(|node| node.position).all(|at| (0.0..=1.0).contains(&at))
        );
    }

    #[test]
    fn a_sample_holds_the_node_that_is_asked_for() {
        let planted = Planted::ward();
        for node in [7, 58, 119] {
            let sample = planted.ask(|mapped| sample_graph(mapped, 4, Some(node)));
            assert!(sample.nodes.iter().any(|drawn| drawn.node.id == node.to_string()));
            assert_eq!(sample.nodes.len(), 4);
        }
    }

    #[test]
    fn a_sample_holds_every_landmark_and_the_links_among_its_nodes() {
        for limit in [0, 1, 30, 149] {
            let planted = Planted::lopsided(true);
            let sample = planted.ask(|mapped| sample_graph(mapped, limit, None));
            let nodes: Vec<usize> =
                sample.nodes.iter().map(|n| n.node.id.parse().unwrap()).collect();
            let linked = |&[u, v]: &[usize; 2]| planted.network.graph.has_link(nodes[u], nodes[v]);
            let among = pairs(nodes.len()).flat_map(|(u, v)| [[u, v], [v, u]]).filter(linked);
            assert!(sample.sampled && nodes.len() == limit && sample.links.iter().all(linked));
            assert_eq!(sample.links.len(), among.count());
            assert!(limit < 4 || (0..4).all(|k| nodes.iter().any(|&n| planted.roles[n] == k)));
        }
    }
}
