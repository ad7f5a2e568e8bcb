//! From a tree of regions to an atlas, a level at a time: each level takes one pass over the links.

use netland_network::{Graph, Network};
use rayon::prelude::*;

use super::flows::{Ends, Partner, partners};
use super::packing::{Sibling, pack};
use super::settling::Ground;
use super::{Atlas, Carried, Disc, DrawnRoad, Tree, heading};
use crate::map::{Landmark, Namer};
use crate::model::FitParams;

impl Atlas {
    /// `None` if it was canceled.
    pub fn new(
        network: &Network,
        params: &FitParams,
        landmarks: &[Landmark],
        tree: Tree,
        carried: Option<&Carried<'_>>,
        is_canceled: &(dyn Fn() -> bool + Sync),
    ) -> Option<Self> {
        let mut draft = Draft {
            graph: &network.graph,
            tree: &tree,
            carried,
            namer: Namer::new(network, params),
            ends: Ends::new(&network.graph, &tree),
            discs: vec![Disc::default(); tree.region_count()],
            names: vec![String::new(); tree.region_count()],
        };
        for landmark in landmarks {
            draft.discs[landmark.index] =
                Disc { center: landmark.position, radius: landmark.radius };
            draft.names[landmark.index].clone_from(&landmark.name);
        }
        let mut roads = Vec::new();
        let mut parents: Vec<usize> = tree.children(None).collect();
        while let Some(&first) = parents.first() {
            let level = tree.level(tree.depth(first) + 1);
            parents.retain(|&region| !tree.is_leaf(region));
            let family = |&parent: &usize| (!is_canceled()).then(|| draft.family(parent, &level));
            let families: Vec<Family> = parents.par_iter().map(family).collect::<Option<_>>()?;
            for (&parent, family) in parents.iter().zip(families) {
                let children = tree.children(Some(parent));
                draft.discs[children.clone()].copy_from_slice(&family.discs);
                draft.names[children].clone_from_slice(&family.names);
                roads.extend(family.roads);
            }
            parents = parents.iter().flat_map(|&parent| tree.children(Some(parent))).collect();
        }
        // A road between cousins may have been drawn for both their families.
        roads.sort_by_key(|road| (road.source, road.target));
        roads.dedup_by_key(|road| (road.source, road.target));
        let offsets = draft.offsets(is_canceled)?;
        let Draft { discs, names, .. } = draft;
        let mut keys: Vec<u64> = (0..tree.region_count() as u64).collect();
        for (key, kept) in keys.iter_mut().zip(carried.iter().flat_map(|it| it.keys(&tree))) {
            *key = kept.unwrap_or(*key);
        }
        Some(Self { keys, tree, discs, names: names.into_iter().collect(), offsets, roads })
    }
}

/// An atlas whose levels are filled in from the top.
struct Draft<'a> {
    graph: &'a Graph,
    tree: &'a Tree,
    carried: Option<&'a Carried<'a>>,
    namer: Namer<'a>,
    ends: Ends,
    discs: Vec<Disc>,
    names: Vec<String>,
}

/// The children of one region.
struct Family {
    discs: Vec<Disc>,
    names: Vec<String>,
    roads: Vec<DrawnRoad>,
}

impl Draft<'_> {
    fn family(&self, parent: usize, level: &[u32]) -> Family {
        let (tree, home) = (self.tree, self.discs[parent]);
        let children = tree.children(Some(parent));
        let of_child = |child| partners(self.graph, tree, level, child);
        let partners: Vec<_> = children.clone().into_par_iter().map(of_child).collect();
        let siblings = children.clone().zip(&partners);
        let siblings: Vec<_> =
            siblings.map(|(child, far)| self.sibling(parent, child, far)).collect();
        let within_home =
            |disc: Disc| Disc { center: home.at(disc.center), radius: home.radius * disc.radius };
        let groups: Vec<_> = children.clone().map(|child| tree.members(child).to_vec()).collect();
        let above: Vec<&str> = tree.ancestry(parent).map(|at| self.names[at].as_str()).collect();
        let kept_discs = self.carried.and_then(|it| it.discs(parent, home, children.clone()));
        let kept_names = self.carried.and_then(|it| it.names(children.clone()));
        Family {
            discs: kept_discs
                .unwrap_or_else(|| pack(&siblings).into_iter().map(within_home).collect()),
            names: kept_names.unwrap_or_else(|| self.namer.names(&groups, &above)),
            roads: self.ends.roads(tree, children, &partners),
        }
    }

    fn sibling(&self, parent: usize, child: usize, partners: &[Partner]) -> Sibling {
        let (tree, children) = (self.tree, self.tree.children(Some(parent)));
        let links: f64 = partners.iter().map(|partner| partner.total()).sum();
        let (mut ties, mut pull) = (vec![0.0; children.len()], [0.0; 2]);
        for partner in partners {
            let (far, part) = (partner.region, partner.total() / links);
            if children.contains(&far) {
                ties[far - children.start] = part;
                continue;
            }
            // Cousins have no place yet, but their parents do.
            let placed = tree.parent(far).filter(|_| tree.depth(far) == tree.depth(child));
            let way = heading(self.discs[parent].center, self.discs[placed.unwrap_or(far)].center);
            pull = [0, 1].map(|axis| pull[axis] + part * way[axis]);
        }
        Sibling { size: tree.members(child).len(), ties, pull }
    }

    fn offsets(&self, is_canceled: &(dyn Fn() -> bool + Sync)) -> Option<Vec<[f32; 2]>> {
        let (graph, tree) = (self.graph, self.tree);
        let leaves: Vec<usize> = tree.leaves().collect();
        let mut ranks = vec![0; graph.node_count()];
        for &leaf in &leaves {
            tree.members(leaf)
                .iter()
                .zip(0..)
                .for_each(|(&node, rank)| ranks[node as usize] = rank);
        }
        let of_leaf = |&leaf: &usize| {
            let kept = self.carried.and_then(|it| it.offsets(leaf, tree.members(leaf)));
            let ground = Ground { graph, tree, discs: &self.discs, ranks: &ranks, leaf };
            (!is_canceled())
                .then(|| kept.map_or_else(|| ground.settle(), |kept| ground.admit(kept)))
        };
        let settled: Vec<_> = leaves.par_iter().map(of_leaf).collect::<Option<_>>()?;
        let mut offsets = vec![[0.0; 2]; graph.node_count()];
        for (&leaf, settled) in leaves.iter().zip(settled) {
            tree.members(leaf)
                .iter()
                .zip(settled)
                .for_each(|(&node, at)| offsets[node as usize] = at);
        }
        Some(offsets)
    }
}
