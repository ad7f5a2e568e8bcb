//! Carrying an atlas over to a later map, of the same network or of another.
//!
//! Only members are compared, so it works alike after a zoom, a pin, a merge or a warm start. A
//! landmark that kept its members keeps their regions, and landmarks that were joined become
//! regions. The rest is divided afresh, and a new region there may be the heir of an old one.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use foldhash::HashMap;
use netland_network::{Graph, Network};
use rayon::prelude::*;

use super::settling::has_gaps_for;
use super::{Atlas, Disc, Tree};
use crate::model::Hierarchy;

/// Two sets of landmarks are the same if each holds this part of the other's members.
const SAME_PART: f64 = 0.75;
/// A name would mislead on a region of which its own members are a smaller part.
const LEAST_PART_OF_HEIR: f64 = 0.25;

/// What a later map keeps of an earlier one's atlas.
pub struct Carried<'a> {
    earlier: &'a Atlas,
    /// The keys of the earlier regions that users have named or annotated.
    labelled: &'a BTreeSet<u64>,
    /// By earlier node; `None` for one that is gone or has no landmark now.
    later_nodes: Vec<Option<u32>>,
    /// By node.
    earlier_nodes: Vec<Option<u32>>,
    /// By node. It is read for every link.
    earlier_leaves: Vec<Option<u32>>,
    /// By region of `hierarchy`: the earlier one that it continues.
    origins: Vec<Option<usize>>,
    /// The landmarks, and the regions that were kept.
    pub hierarchy: Hierarchy,
    /// Its regions that are to be divided afresh.
    pub open: Vec<usize>,
}

impl<'a> Carried<'a> {
    /// `landmarks` holds each node's, of the later map's `count`.
    pub fn new(
        earlier: &'a Atlas,
        earlier_network: &Network,
        labelled: &'a BTreeSet<u64>,
        network: &Network,
        landmarks: &[Option<u8>],
        count: usize,
    ) -> Self {
        let mut later_nodes = vec![None; earlier_network.node_count()];
        let mut earlier_nodes = vec![None; network.node_count()];
        for node in (0..network.node_count()).filter(|&node| landmarks[node].is_some()) {
            let (id, old_ids) = (network.ids.get(node), &earlier_network.ids);
            let is_in_place = node < later_nodes.len() && old_ids.get(node) == id;
            if let Some(old) = if is_in_place { Some(node) } else { old_ids.find(id) } {
                (later_nodes[old], earlier_nodes[node]) = (Some(node as u32), Some(old as u32));
            }
        }
        let leaves = landmarks.iter().map(|landmark| landmark.map(u32::from)).collect();
        let leaf = |old: &Option<u32>| Some(earlier.tree.leaf_of((*old)? as usize)? as u32);
        let mut carried = Self {
            earlier_leaves: earlier_nodes.iter().map(leaf).collect(),
            earlier,
            labelled,
            later_nodes,
            earlier_nodes,
            origins: vec![None; count],
            hierarchy: Hierarchy { parents: vec![None; count], leaves },
            open: Vec::new(),
        };
        carried.keep_regions(&network.graph, landmarks);
        carried
    }

    /// The members of an earlier region that have a landmark now, as they are numbered now.
    fn survivors(&self, old: usize) -> impl Iterator<Item = usize> + '_ {
        let members = self.earlier.tree.members(old).iter();
        members.filter_map(|&member| Some(self.later_nodes[member as usize]? as usize))
    }

    fn earlier_leaf(&self, node: u32) -> Option<usize> {
        self.earlier_leaves[node as usize].map(|leaf| leaf as usize)
    }

    /// For each landmark, the earlier ones that it is made of.
    fn earlier_landmarks(&self, landmarks: &[Option<u8>]) -> Vec<Vec<usize>> {
        let count = self.origins.len();
        let (mut parts, mut shared, mut known) =
            (vec![Vec::new(); count], vec![0.0; count], vec![0.0; count]);
        for old in self.earlier.tree.children(None) {
            let mut went = vec![0.0; count];
            let homes = self.survivors(old).filter_map(|node| landmarks[node]);
            homes.for_each(|landmark| went[usize::from(landmark)] += 1.0);
            let all: f64 = went.iter().sum();
            for (landmark, &members) in went.iter().enumerate() {
                known[landmark] += members;
                if members > 0.0 && members >= SAME_PART * all {
                    parts[landmark].push(old);
                    shared[landmark] += members;
                }
            }
        }
        for landmark in (0..count).filter(|&at| shared[at] < SAME_PART * known[at]) {
            parts[landmark].clear();
        }
        parts
    }

    fn keep_regions(&mut self, graph: &Graph, landmarks: &[Option<u8>]) {
        let (tree, parts) = (&self.earlier.tree, self.earlier_landmarks(landmarks));
        // By region: its landmark, and its members until they are handed to its children.
        let mut regions: Vec<(usize, Vec<u32>)> = (0..parts.len()).map(|k| (k, vec![])).collect();
        for (node, landmark) in (0..).zip(landmarks) {
            landmark.iter().for_each(|&landmark| regions[usize::from(landmark)].1.push(node));
        }
        for (origin, parts) in self.origins.iter_mut().zip(&parts) {
            *origin = parts.first().copied().filter(|_| parts.len() == 1);
        }
        for region in 0.. {
            let Some((landmark, members)) = regions.get_mut(region).map(std::mem::take) else {
                break;
            };
            let stayed = |&child: &usize| {
                let vote =
                    |node: usize| if landmarks[node] == Some(landmark as u8) { 1 } else { -1 };
                self.survivors(child).map(vote).sum::<i64>() > 0
            };
            let children: Vec<usize> = match self.origins[region] {
                Some(old) if tree.is_leaf(old) => continue,
                Some(old) => tree.children(Some(old)).filter(stayed).collect(),
                None => parts[landmark].clone(),
            };
            if children.len() < 2 {
                self.open.push(region);
                continue;
            }
            for (&old, members) in children.iter().zip(self.share_out(graph, &members, &children)) {
                let leaf = Some(regions.len() as u32);
                members.iter().for_each(|&node| self.hierarchy.leaves[node as usize] = leaf);
                self.hierarchy.parents.push(Some(region as u32));
                self.origins.push(Some(old));
                regions.push((landmark, members));
            }
        }
    }

    /// Each member stays in the child that held it. A newcomer joins the one whose links are most
    /// like its own, by naive Bayes over the earlier leaves that the links reach.
    fn share_out(&self, graph: &Graph, members: &[u32], children: &[usize]) -> Vec<Vec<u32>> {
        let (mut shares, mut newcomers) = (vec![Vec::new(); children.len()], Vec::new());
        for &node in members {
            let holder = self.earlier_nodes[node as usize].and_then(|old| {
                children.iter().position(|&child| self.earlier.tree.holds(child, old as usize))
            });
            holder.map_or(&mut newcomers, |child| &mut shares[child]).push(node);
        }
        if newcomers.is_empty() {
            return shares;
        }
        let reached = |node: u32| {
            graph.sides().enumerate().flat_map(move |(side, rows)| {
                let row = rows.row(node as usize).iter();
                row.filter_map(move |&far| Some((side, self.earlier_leaf(far)?)))
            })
        };
        let count = |share: &Vec<u32>| {
            let mut counts: HashMap<(usize, usize), f64> = HashMap::default();
            let ends = share.iter().flat_map(|&node| reached(node));
            ends.for_each(|end| *counts.entry(end).or_default() += 1.0);
            counts
        };
        let (mut links, mut totals) = (HashMap::default(), vec![0.0; children.len()]);
        for (child, counts) in shares.par_iter().map(count).collect::<Vec<_>>().iter().enumerate() {
            for (&end, &count) in counts {
                links.entry(end).or_insert_with(|| vec![0.0; children.len()])[child] = count;
                totals[child] += count;
            }
        }
        // The prior is one link for each leaf that is reached, spread as all the members' links are.
        let (prior, all) = (links.len() as f64, totals.iter().sum::<f64>());
        let log_sizes: Vec<f64> = shares.iter().map(|share| (share.len() as f64).ln()).collect();
        for node in newcomers {
            let mut scores = log_sizes.clone();
            for counts in reached(node).filter_map(|end| links.get(&end)) {
                let expected = prior * counts.iter().sum::<f64>() / all;
                for (child, score) in scores.iter_mut().enumerate() {
                    *score += ((counts[child] + expected) / (totals[child] + prior)).ln();
                }
            }
            let best = (0..scores.len()).rev().max_by(|&a, &b| scores[a].total_cmp(&scores[b]));
            shares[best.unwrap_or(0)].push(node);
        }
        shares
    }

    fn origin(&self, region: usize) -> Option<usize> {
        self.origins.get(region).copied().flatten()
    }

    /// The generated names of siblings that were kept.
    pub(super) fn names(&self, children: Range<usize>) -> Option<Vec<String>> {
        children.map(|child| Some(self.earlier.names.get(self.origin(child)?).to_owned())).collect()
    }

    /// The discs of siblings that were kept with their parent, whose disc is now `home`.
    pub(super) fn discs(
        &self,
        parent: usize,
        home: Disc,
        children: Range<usize>,
    ) -> Option<Vec<Disc>> {
        let was = self.earlier.discs[self.origin(parent)?];
        let moved = |disc: Disc| Disc {
            center: home.at([0, 1].map(|axis| (disc.center[axis] - was.center[axis]) / was.radius)),
            radius: home.radius * disc.radius / was.radius,
        };
        let disc = |child| Some(self.earlier.discs[self.origin(child)?]);
        children
            .map(|child| disc(child).map(|at| if home == was { at } else { moved(at) }))
            .collect()
    }

    /// Where each of a leaf's members stood, if it was there. `None` if the leaf is new, or has
    /// outgrown its gaps.
    pub(super) fn offsets(&self, leaf: usize, members: &[u32]) -> Option<Vec<Option<[f32; 2]>>> {
        let old = self.origin(leaf)?;
        let offset = |&node: &u32| {
            let was =
                self.earlier_nodes[node as usize].filter(|_| self.earlier_leaf(node) == Some(old));
            Some(self.earlier.offsets[was? as usize])
        };
        has_gaps_for(self.earlier.tree.members(old).len(), members.len())
            .then(|| members.iter().map(offset).collect())
    }

    /// For each region of the finished tree, the key of the earlier one that it continues or is heir to.
    pub(super) fn keys(&self, tree: &Tree) -> Vec<Option<u64>> {
        let (old_tree, old_keys) = (&self.earlier.tree, &self.earlier.keys);
        let is_labelled = |old: usize| self.labelled.contains(&old_keys[old]);
        let mut origins: Vec<_> = (0..tree.region_count()).map(|at| self.origin(at)).collect();
        let mut is_placed = vec![false; old_tree.region_count()];
        origins.iter().flatten().for_each(|&old| is_placed[old] = true);
        let mut bids = Vec::new();
        for old in (old_tree.children(None).end..is_placed.len()).filter(|&old| !is_placed[old]) {
            bids.extend(self.heirs(tree, old).map(|(heir, overlap)| (old, heir, overlap)));
        }
        bids.sort_by(|a, b| is_labelled(b.0).cmp(&is_labelled(a.0)).then(b.2.total_cmp(&a.2)));
        // A region with a name may take the place of a kept one that has none, and last of a landmark.
        for least_depth in [1, 0] {
            for &(old, heir, _) in &bids {
                let yields = |other| {
                    is_labelled(old) && !is_labelled(other) && tree.depth(heir) >= least_depth
                };
                if !is_placed[old] && origins[heir].is_none_or(yields) {
                    (origins[heir], is_placed[old]) = (Some(old), true);
                }
            }
        }
        origins.into_iter().map(|old| Some(old_keys[old?])).collect()
    }

    /// The regions that hold most of an earlier one's members, each with the Jaccard index of the two.
    fn heirs<'t>(
        &self,
        tree: &'t Tree,
        old: usize,
    ) -> impl Iterator<Item = (usize, f64)> + use<'t> {
        let (mut held, mut all) = (BTreeMap::new(), 0.0);
        for leaf in self.survivors(old).filter_map(|node| tree.leaf_of(node)) {
            tree.ancestry(leaf).for_each(|region| *held.entry(region).or_insert(0.0) += 1.0);
            all += 1.0;
        }
        held.into_iter().filter_map(move |(region, shared): (usize, f64)| {
            let size = tree.members(region).len() as f64;
            // A landmark's name stands for it on the whole map, so there the members must be most of it.
            let least = if tree.depth(region) == 0 { 0.5 } else { LEAST_PART_OF_HEIR };
            (2.0 * shared > all && shared > least * size)
                .then(|| (region, shared / (all + size - shared)))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Rings of ten nodes.
    fn rings(count: u32, more: &[(u32, u32)]) -> Network {
        let ring = (0..40).map(|node| (node, node / 10 * 10 + (node + 1) % 10));
        let pairs: Vec<_> = ring.chain(more.iter().copied()).collect();
        Network::from_pairs(count as usize, false, &pairs, vec![])
    }

    /// Two landmarks of two rings each. A region's key is 100 more than its number.
    fn earlier(network: &Network) -> Atlas {
        let parents = [None, None, Some(0), Some(0), Some(1), Some(1)];
        let leaves: Vec<_> = (0..40).map(|node| Some(2 + node / 10)).collect();
        Atlas {
            tree: Tree::new(&parents, &leaves, &network.graph),
            discs: vec![Disc { center: [0.5; 2], radius: 0.1 }; 6],
            names: ["a", "b", "c", "d", "e", "f"].map(String::from).into_iter().collect(),
            offsets: vec![[0.0; 2]; 40],
            roads: Vec::new(),
            keys: (100..106).collect(),
        }
    }

    /// Gives each node's leaf by its key, and the open regions. `divide` stands in for the search.
    fn carry(
        network: &Network,
        landmark: impl Fn(usize) -> u8,
        divide: impl Fn(&mut Hierarchy),
    ) -> (Vec<Option<u64>>, Vec<usize>) {
        let (before, labelled) = (rings(40, &[]), BTreeSet::from([102]));
        let atlas = earlier(&before);
        let landmarks: Vec<_> = (0..network.node_count()).map(|at| Some(landmark(at))).collect();
        let count = 1 + usize::from(*landmarks.iter().flatten().max().unwrap());
        let mut carried = Carried::new(&atlas, &before, &labelled, network, &landmarks, count);
        divide(&mut carried.hierarchy);
        let tree = Tree::new(&carried.hierarchy.parents, &carried.hierarchy.leaves, &network.graph);
        let keys = carried.keys(&tree);
        ((0..landmarks.len()).map(|node| keys[tree.leaf_of(node).unwrap()]).collect(), carried.open)
    }

    #[test]
    fn a_newcomer_joins_the_region_that_links_as_it_does() {
        let grown = rings(42, &[(40, 12), (40, 15), (41, 31), (41, 33), (41, 3)]);
        let (keys, open) = carry(&grown, |node| u8::from(node >= 20 && node != 40), |_| {});
        let expected = (0..40).map(|node| 102 + node / 10).chain([103, 105]);
        assert_eq!((keys, open), (expected.map(Some).collect(), vec![]));
    }

    #[test]
    fn joined_landmarks_keep_their_regions() {
        let (keys, open) = carry(&rings(40, &[]), |_| 0, |_| {});
        assert_eq!((keys, open), ((0..40).map(|node| Some(102 + node / 10)).collect(), vec![]));
    }

    #[test]
    fn a_named_region_passes_to_the_larger_part_of_its_split_landmark() {
        let landmark = |node| match node {
            0..15 => 0,
            20.. => 1,
            _ => 2,
        };
        let (keys, _) = carry(&rings(40, &[]), landmark, |_| {});
        assert_eq!([0, 15, 20].map(|at| keys[at]), [Some(102), None, Some(104)]);
    }

    #[test]
    fn a_key_follows_most_of_its_members_or_is_dropped() {
        // Landmark 0 is split: nodes 0 to 6 and 10 to 14 stay, and the search then parts the two rings.
        let landmark = |node| match node {
            0..7 | 10..15 => 0,
            20.. => 1,
            _ => 2,
        };
        let divide = |hierarchy: &mut Hierarchy| {
            hierarchy.parents.extend([Some(0); 2]);
            hierarchy.leaves[..7].fill(Some(5));
            hierarchy.leaves[10..15].fill(Some(6));
        };
        let (keys, open) = carry(&rings(40, &[]), landmark, divide);
        assert_eq!(open, [0, 2]);
        assert_eq!([0, 8, 10, 18, 20].map(|at| keys[at]), [Some(102), None, None, None, Some(104)]);
    }
}
