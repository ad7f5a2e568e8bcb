//! The one pass over the links. Each node counts its neighbours by their membership codes, which
//! takes no branch, and the roads and the members' sums follow from the counts.

use std::mem::take;
use std::ops::Range;

use fearless_simd::Simd;
use ndarray::Array2;
use netland_network::Graph;

use super::Traffic;
use super::amounts::Amounts;
use super::members::{Counter, Members};
use super::roads::Roads;
use crate::map::membership::Membership;
use crate::model::simd::{blocks_for, vectorized};
use crate::model::{LinkModel, Theta};

/// Blocks depend on the graph alone and are added in order, so any thread count gives the same bits.
const BLOCK_WORK: u64 = 1 << 15;
const MOST_BLOCKS: u64 = 128;

pub struct Pass<'a> {
    pub graph: &'a Graph,
    pub theta: &'a Theta,
    pub membership: &'a Membership,
    pub model: LinkModel,
}

impl Pass<'_> {
    /// Runs of nodes with about equal work.
    pub fn blocks(&self) -> Vec<Range<usize>> {
        let (nodes, offsets) = (self.graph.node_count(), &self.graph.outgoing().offsets);
        let step = BLOCK_WORK.max((offsets[nodes] + nodes as u64) / MOST_BLOCKS);
        let (mut blocks, mut start) = (Vec::new(), 0);
        for end in 1..=nodes {
            if end == nodes || offsets[end] - offsets[start] + (end - start) as u64 >= step {
                blocks.push(start..end);
                start = end;
            }
        }
        blocks
    }

    pub fn empty(&self) -> Traffic {
        let (roles, directed) = (self.theta.roles(), self.graph.directed());
        let profile = (roles, if directed { 2 * roles } else { roles });
        Traffic {
            directed,
            sizes: vec![0; roles],
            links: Array2::zeros((roles, roles)),
            weights: (self.model == LinkModel::Counts).then(|| Array2::zeros((roles, roles))),
            member_links: Array2::zeros((roles, roles)),
            profile_sums: Array2::zeros(profile),
            profile_log_sums: Array2::zeros(profile),
        }
    }

    pub fn run(&self, nodes: Range<usize>) -> Traffic {
        vectorized!(blocks_for(self.theta.roles()), run(self, nodes))
    }
}

#[inline(always)]
fn run<S: Simd, const B: usize>(simd: S, pass: &Pass<'_>, nodes: Range<usize>) -> Traffic {
    let &Pass { graph, theta, membership, model } = pass;
    let (roles, sides) = (theta.roles(), graph.sides().count());
    let (counter, mut members) = (Counter::<B>::new(membership), Members::new(simd, roles, sides));
    let mut links = Roads::<S, B>::new(simd, graph, theta, membership, false);
    let mut weights = (model == LinkModel::Counts)
        .then(|| Roads::<S, B>::new(simd, graph, theta, membership, true));
    // By membership code. Only the entries of pure nodes are read and reset.
    let mut by_code = [0.0; 256];
    let mut counts = [Amounts::splat(simd, 0.0); 2];
    for node in nodes {
        for (side, rows) in graph.sides().enumerate() {
            let [pure, all] = counter.count(simd, rows.row(node));
            counts[side] = all;
            links.add(node, side, pure);
            if let Some(weights) = &mut weights {
                for (&far, slot) in rows.row(node).iter().zip(rows.span(node)) {
                    by_code[usize::from(membership.codes()[far as usize])] += rows.weight(slot);
                }
                weights.add(node, side, Amounts::new(simd, by_code[..roles].iter_mut().map(take)));
            }
        }
        if let Some(landmark) = membership.landmark(node) {
            members.add(simd, landmark, &counts[..sides]);
        }
    }
    let (links, weights) = (links.into_matrix(), weights.map(Roads::into_matrix));
    let mut traffic = Traffic { links, weights, ..pass.empty() };
    members.write(&mut traffic);
    traffic
}
