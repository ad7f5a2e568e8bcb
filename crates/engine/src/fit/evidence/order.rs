//! The order of the nodes in the evidence: busiest first, and then by a hash of their ids.

use netland_network::{Column, Graph, Network};

#[derive(Clone)]
pub struct Order {
    pub nodes: Vec<u32>,
    /// The inverse.
    pub positions: Vec<u32>,
}

#[derive(Clone, Copy, Default)]
struct Key {
    degree: u32,
    hash: u32,
    node: u32,
}

/// FNV-1a, which is the same on every machine and in every release.
fn hash(id: &str) -> u32 {
    id.bytes().fold(0x811C_9DC5, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193))
}

/// A stable sort by a `digit` that is below `base`.
fn sort_by_digit(
    keys: &mut Vec<Key>,
    spare: &mut Vec<Key>,
    base: u32,
    digit: impl Fn(&Key) -> u32,
) {
    let mut places = vec![0_u32; base as usize];
    keys.iter().for_each(|key| places[digit(key) as usize] += 1);
    places.iter_mut().fold(0, |start, place| start + std::mem::replace(place, start));
    for key in &*keys {
        let place = &mut places[digit(key) as usize];
        spare[*place as usize] = *key;
        *place += 1;
    }
    std::mem::swap(keys, spare);
}

impl Order {
    /// Leaves out the nodes that have no link, and no value in the `columns`.
    pub fn new(network: &Network, graph: &Graph, columns: &[&Column]) -> Self {
        const BITS: u32 = 11;
        let key = |node: usize| {
            let degree = graph.degree(node) as u32;
            let is_known = degree > 0 || columns.iter().any(|column| !column.is_blank(node));
            is_known.then(|| Key { degree, hash: hash(network.ids.get(node)), node: node as u32 })
        };
        let mut keys = Vec::with_capacity(graph.node_count());
        keys.extend((0..graph.node_count()).filter_map(key));
        let mut spare = vec![Key::default(); keys.len()];
        for shift in (0..u32::BITS).step_by(BITS as usize) {
            sort_by_digit(&mut keys, &mut spare, 1 << BITS, |key| {
                (key.hash >> shift) % (1 << BITS)
            });
        }
        let most = keys.iter().map(|key| key.degree).max().unwrap_or(0);
        sort_by_digit(&mut keys, &mut spare, most + 1, |key| most - key.degree);
        let nodes: Vec<u32> = keys.iter().map(|key| key.node).collect();
        let mut positions = vec![u32::MAX; graph.node_count()];
        nodes.iter().zip(0..).for_each(|(&node, position)| positions[node as usize] = position);
        Self { nodes, positions }
    }

    pub fn of(&self, is_wanted: &dyn Fn(u32) -> bool) -> Self {
        let nodes = self.nodes.iter().copied().filter(|&node| is_wanted(node)).collect();
        Self { nodes, positions: self.positions.clone() }
    }
}

#[cfg(test)]
mod tests {
    use std::cmp::Reverse;

    use netland_network::synthetic::{Recipe, Shape};

    use super::*;

    #[test]
    fn the_order_is_that_of_a_sort_by_comparison() {
        let recipe = Recipe { hubs: true, links: 6000, ..Recipe::new(Shape::Star, 5000) };
        let network = recipe.generate().network;
        let degree = |node: &u32| network.graph.degree(*node as usize);
        let mut wanted: Vec<u32> = (0..5000).filter(|node| degree(node) > 0).collect();
        assert!(wanted.len() < 5000, "every node has a link");
        wanted.sort_by_key(|node| (Reverse(degree(node)), hash(network.ids.get(*node as usize))));
        assert_eq!(Order::new(&network, &network.graph, &[]).nodes, wanted);
    }
}
