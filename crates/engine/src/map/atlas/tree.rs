//! Which region holds which, and which nodes.

use std::cmp::Reverse;
use std::ops::Range;

use netland_network::Graph;
use rayon::prelude::*;

const NONE: u32 = u32::MAX;

/// Regions are numbered so that the landmarks come first, a parent comes before its children, and
/// siblings are next to each other.
#[derive(Clone, Debug, PartialEq)]
pub struct Tree {
    branches: Vec<Branch>,
    leaves: Vec<u32>,
    /// The nodes, leaf by leaf, so that any region's members are one stretch of it.
    order: Vec<u32>,
}

#[derive(Clone, Debug, Default, PartialEq)]
struct Branch {
    parent: Option<u32>,
    depth: u32,
    children: Range<u32>,
    members: Range<u32>,
}

impl Tree {
    /// From each region's parent and each node's leaf.
    pub fn new(parents: &[Option<u32>], leaves: &[Option<u32>], graph: &Graph) -> Self {
        let leaves: Vec<u32> = leaves.iter().map(|leaf| leaf.unwrap_or(NONE)).collect();
        let branches = branches(parents, &leaves);
        let mut order: Vec<u32> = (0..leaves.len() as u32).collect();
        order.retain(|&node| leaves[node as usize] != NONE);
        let key = |node: u32| {
            let leaf = &branches[leaves[node as usize] as usize];
            (leaf.members.start, Reverse(graph.degree(node as usize) as u32), node)
        };
        let mut keys: Vec<_> = order.par_iter().map(|&node| key(node)).collect();
        keys.par_sort_unstable();
        order.iter_mut().zip(keys).for_each(|(slot, (.., node))| *slot = node);
        Self { branches, leaves, order }
    }

    /// Each region's parent, each node's leaf, and the order of the nodes; `u32::MAX` stands for none.
    pub fn parts(&self) -> [Vec<u32>; 3] {
        let parents = self.branches.iter().map(|branch| branch.parent.unwrap_or(NONE));
        [parents.collect(), self.leaves.clone(), self.order.clone()]
    }

    /// The inverse of [`Self::parts`].
    pub fn from_parts([parents, leaves, order]: [Vec<u32>; 3]) -> Self {
        let parents: Vec<_> = parents.iter().map(|&at| (at != NONE).then_some(at)).collect();
        Self { branches: branches(&parents, &leaves), leaves, order }
    }

    pub fn region_count(&self) -> usize {
        self.branches.len()
    }

    pub fn parent(&self, region: usize) -> Option<usize> {
        self.branches[region].parent.map(|parent| parent as usize)
    }

    /// 0 for a landmark.
    pub fn depth(&self, region: usize) -> usize {
        self.branches[region].depth as usize
    }

    /// The children of a region or, with `None`, the landmarks.
    pub fn children(&self, region: Option<usize>) -> Range<usize> {
        match region {
            Some(region) => widened(&self.branches[region].children),
            None => 0..self.branches.partition_point(|branch| branch.parent.is_none()),
        }
    }

    pub fn is_leaf(&self, region: usize) -> bool {
        self.branches[region].children.is_empty()
    }

    pub fn leaves(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.region_count()).filter(|&region| self.is_leaf(region))
    }

    /// 1 if no landmark is divided.
    pub fn levels(&self) -> usize {
        1 + self.branches.iter().map(|branch| branch.depth as usize).max().unwrap_or(0)
    }

    /// The region itself, its parent, and so on up to its landmark.
    pub fn ancestry(&self, region: usize) -> impl Iterator<Item = usize> + '_ {
        std::iter::successors(Some(region), |&region| self.parent(region))
    }

    /// Leaf by leaf, and within a leaf the best linked first.
    pub fn members(&self, region: usize) -> &[u32] {
        &self.order[widened(&self.branches[region].members)]
    }

    #[inline]
    pub fn leaf_of(&self, node: usize) -> Option<usize> {
        Some(self.leaves[node]).filter(|&leaf| leaf != NONE).map(|leaf| leaf as usize)
    }

    pub fn holds(&self, region: usize, node: usize) -> bool {
        let start = |leaf: usize| self.branches[leaf].members.start;
        self.leaf_of(node).is_some_and(|leaf| self.branches[region].members.contains(&start(leaf)))
    }

    /// For each region, the one that stands for it at `depth`: its ancestor there, or else itself.
    pub fn level(&self, depth: usize) -> Vec<u32> {
        let mut level: Vec<u32> = Vec::with_capacity(self.branches.len());
        for (region, branch) in self.branches.iter().enumerate() {
            let above = branch.parent.filter(|_| branch.depth as usize > depth);
            level.push(above.map_or(region as u32, |parent| level[parent as usize]));
        }
        level
    }

    /// Its place among its siblings.
    pub fn rank(&self, region: usize) -> usize {
        region - self.parent(region).map_or(0, |parent| self.children(Some(parent)).start)
    }

    /// Such as `3.0.7`.
    pub fn path(&self, region: usize) -> String {
        let mut steps: Vec<_> = self.ancestry(region).map(|at| self.rank(at).to_string()).collect();
        steps.reverse();
        steps.join(".")
    }

    /// The path as no reader of a table takes it for a number, such as `r3.10`.
    pub fn table_key(&self, region: usize) -> String {
        format!("r{}", self.path(region))
    }

    /// The inverse of [`Self::path`] and of [`Self::table_key`].
    pub fn find(&self, path: &str) -> Option<usize> {
        let path = path.strip_prefix('r').unwrap_or(path);
        let step = |parent, rank: &str| self.children(parent).nth(rank.parse().ok()?).map(Some);
        path.split('.').try_fold(None, step)?.filter(|&region| self.path(region) == path)
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of_val(self.branches.as_slice())
            + size_of_val(self.leaves.as_slice())
            + size_of_val(self.order.as_slice())
    }
}

fn widened(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}

fn branches(parents: &[Option<u32>], leaves: &[u32]) -> Vec<Branch> {
    let mut sizes = vec![0; parents.len()];
    leaves.iter().filter(|&&leaf| leaf != NONE).for_each(|&leaf| sizes[leaf as usize] += 1);
    for (region, parent) in parents.iter().enumerate().rev() {
        if let Some(parent) = *parent {
            sizes[parent as usize] += sizes[region];
        }
    }
    let mut branches: Vec<Branch> = Vec::with_capacity(parents.len());
    for (region, &parent) in parents.iter().enumerate() {
        let elder = branches.last().filter(|before| before.parent == parent);
        let after_elder = elder.map(|elder| elder.members.end);
        let (mut start, mut depth) = (after_elder.unwrap_or(0), 0);
        if let Some(above) = parent.map(|parent| &mut branches[parent as usize]) {
            if after_elder.is_none() {
                (above.children.start, start) = (region as u32, above.members.start);
            }
            (above.children.end, depth) = (region as u32 + 1, above.depth + 1);
        }
        let members = start..start + sizes[region];
        branches.push(Branch { parent, depth, children: 0..0, members });
    }
    branches
}
