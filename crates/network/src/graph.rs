//! The links of a network.

use std::ops::Range;

use rayon::prelude::*;

use super::Adjacency;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Link {
    pub source: u32,
    pub target: u32,
    pub weight: f64,
}

/// A graph with no self loop and no repeated link.
#[derive(Clone, Debug, PartialEq)]
pub struct Graph {
    /// An undirected link stands in the rows of both its ends.
    outgoing: Adjacency,
    /// `None` when undirected.
    incoming: Option<Adjacency>,
    /// [`Adjacency::lower_counts`]; empty when directed.
    lower: Vec<u32>,
}

impl Graph {
    fn new(outgoing: Adjacency, incoming: Option<Adjacency>) -> Self {
        let lower = if incoming.is_none() { outgoing.lower_counts() } else { Vec::new() };
        Self { outgoing, incoming, lower }
    }

    /// Drops self loops, and merges repeated links by adding their weights.
    pub fn from_links(nodes: usize, directed: bool, mut links: Vec<Link>) -> Self {
        Self::merge_links(directed, &mut links);
        Self::from_merged_links(nodes, directed, links.iter().copied())
    }

    /// Leaves each link once, in the order and orientation of [`Self::links`].
    pub fn merge_links(directed: bool, links: &mut Vec<Link>) {
        links.retain_mut(|link| {
            if !directed && link.source > link.target {
                std::mem::swap(&mut link.source, &mut link.target);
            }
            link.source != link.target
        });
        // The weight breaks ties, so that sums do not depend on the order of the rows.
        links.par_sort_unstable_by_key(|link| {
            (u64::from(link.source) << 32 | u64::from(link.target), link.weight.to_bits())
        });
        links.dedup_by(|repeat, first| {
            let same = (repeat.source, repeat.target) == (first.source, first.target);
            if same {
                first.weight += repeat.weight;
            }
            same
        });
    }

    /// `links` must be as [`Self::merge_links`] leaves them, with every end below `nodes`.
    pub fn from_merged_links(
        nodes: usize,
        directed: bool,
        links: impl Iterator<Item = Link> + Clone,
    ) -> Self {
        let weighted = links.clone().any(|link| link.weight != 1.0);
        let forward = |link: Link| (link.source, link.target, link.weight);
        let backward = |link: Link| (link.target, link.source, link.weight);
        if directed {
            let outgoing = Adjacency::collect(nodes, weighted, links.clone().map(forward));
            Self::new(outgoing, Some(Adjacency::collect(nodes, weighted, links.map(backward))))
        } else {
            let both_ways = links.map(move |link| [forward(link), backward(link)]);
            Self::new(Adjacency::collect_groups(nodes, weighted, both_ways), None)
        }
    }

    /// With the links of `more`, which has these nodes and perhaps others. Weights add up.
    pub fn joined(&self, more: &Self) -> Self {
        let both = self.incoming.as_ref().zip(more.incoming.as_ref());
        let (outgoing, incoming) = rayon::join(
            || self.outgoing.joined(&more.outgoing),
            || both.map(|(own, more)| own.joined(more)),
        );
        Self::new(outgoing, incoming)
    }

    #[inline]
    pub fn directed(&self) -> bool {
        self.incoming.is_some()
    }

    #[inline]
    pub fn node_count(&self) -> usize {
        self.outgoing.len()
    }

    #[inline]
    pub fn link_count(&self) -> usize {
        self.outgoing.neighbors.len() / if self.directed() { 1 } else { 2 }
    }

    /// The number of node pairs that could be linked.
    pub fn pair_count(&self) -> f64 {
        let nodes = self.node_count() as f64;
        nodes * (nodes - 1.0).max(0.0) / if self.directed() { 1.0 } else { 2.0 }
    }

    /// Every neighbour when undirected.
    #[inline]
    pub fn outgoing(&self) -> &Adjacency {
        &self.outgoing
    }

    /// `None` when undirected.
    #[inline]
    pub fn incoming(&self) -> Option<&Adjacency> {
        self.incoming.as_ref()
    }

    /// The outgoing links and, when directed, the incoming ones.
    #[inline]
    pub fn sides(&self) -> impl Iterator<Item = &Adjacency> {
        std::iter::once(&self.outgoing).chain(&self.incoming)
    }

    /// The number of links at a node, in and out together.
    #[inline]
    pub fn degree(&self, node: usize) -> usize {
        self.outgoing.span(node).len()
            + self.incoming.as_ref().map_or(0, |rows| rows.span(node).len())
    }

    #[inline]
    pub fn has_link(&self, source: usize, target: usize) -> bool {
        self.outgoing.row(source).binary_search(&(target as u32)).is_ok()
    }

    /// Where [`Self::links_from`] stand among the outgoing ones.
    #[inline(always)]
    pub fn span_from(&self, node: usize) -> Range<usize> {
        let span = self.outgoing.span(node);
        span.start + self.lower.get(node).map_or(0, |&lower| lower as usize)..span.end
    }

    /// The links that [`Self::links`] lists under one source.
    #[inline]
    pub fn links_from(&self, node: usize) -> impl ExactSizeIterator<Item = Link> + Clone + '_ {
        let (rows, source) = (&self.outgoing, node as u32);
        self.span_from(node).map(move |slot| Link {
            source,
            target: rows.neighbors[slot],
            weight: rows.weight(slot),
        })
    }

    /// Each link once, ordered by source and then target; `source < target` when undirected.
    pub fn links(&self) -> impl Iterator<Item = Link> + Clone + '_ {
        (0..self.node_count()).flat_map(|node| self.links_from(node))
    }

    pub fn heap_bytes(&self) -> usize {
        self.sides().map(Adjacency::heap_bytes).sum::<usize>() + size_of_val(self.lower.as_slice())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn graph(directed: bool) -> Graph {
        let rows = [(2, 0, 1.0), (0, 2, 2.5), (1, 1, 1.0), (3, 2, 1.0), (1, 2, 1.0)];
        Graph::from_links(
            5,
            directed,
            rows.map(|(source, target, weight)| Link { source, target, weight }).to_vec(),
        )
    }

    fn listed(graph: &Graph) -> Vec<(u32, u32, f64)> {
        graph.links().map(|link| (link.source, link.target, link.weight)).collect()
    }

    #[test]
    fn undirected_links_merge_across_orientations() {
        let graph = graph(false);
        assert_eq!(listed(&graph), [(0, 2, 3.5), (1, 2, 1.0), (2, 3, 1.0)]);
        assert_eq!(graph.outgoing().row(2), [0, 1, 3]);
        assert_eq!((graph.link_count(), graph.degree(4)), (3, 0));
    }

    #[test]
    fn directed_links_keep_their_orientation() {
        let graph = graph(true);
        assert_eq!(listed(&graph), [(0, 2, 2.5), (1, 2, 1.0), (2, 0, 1.0), (3, 2, 1.0)]);
        assert_eq!(graph.incoming().unwrap().row(2), [0, 1, 3]);
        assert_eq!(graph.degree(2), 4);
    }
}
