//! The network as one node sees it: whom it might link to, and the signs for each of them.

use netland_network::Network;

use super::best::Best;
use super::neighbors::OUT;
use super::signs::Signs;
use super::walk::{Reach, Walk};
use crate::answer_guard;
use crate::fit::{FitError, Watch, try_each};

/// What a sign is read from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    Degrees,
    SharedNeighbors,
    Paths,
    /// A link that runs the other way.
    Reply,
    Roles,
    Activity,
    Items,
    /// The likeness of one end's items to those of the other's neighbours.
    ItemsAround,
    /// An index into the columns' values.
    Values(usize),
    Vectors(usize),
}

/// How far to look.
#[derive(Clone, Copy)]
pub struct Effort {
    /// The links that each step of the walk may follow.
    steps: [usize; 4],
    /// The holders of items that may be read.
    holders: usize,
    /// The candidates that each main predictor puts forward, and each of the others.
    candidates: [usize; 2],
}

impl Effort {
    pub const FULL: Self =
        Self { steps: [60_000, 12_000, 1500, 1500], holders: 6000, candidates: [24, 24] };

    pub fn brief(neighbors: usize) -> Self {
        let links = 8 * (neighbors + 4).min(1000);
        Self { steps: [links, links / 2, links / 4, links / 4], holders: 64, candidates: [2, 2] }
    }

    /// For a pass over all nodes, which must cost in proportion to the links.
    pub fn glance(neighbors: usize) -> Self {
        let links = 4 * (neighbors + 4).min(1000);
        Self { steps: [links, links / 4, 0, 0], holders: 16, candidates: [1, 0] }
    }
}

pub struct Viewpoint<'a> {
    pub signs: &'a Signs,
    network: &'a Network,
    pub walk: Walk,
    pub source: u32,
    left_out: Option<u32>,
    effort: Effort,
    /// For each item, its weight in the source and among the source's neighbours.
    weights: Vec<[f32; 2]>,
    /// The items of the source's neighbours and, if a link is left out, of the other end's.
    around: [Vec<(f32, u32)>; 2],
    /// A zero for each item and for each node.
    sums: Vec<f32>,
}

/// Runs a task for each job, on all threads, with a viewpoint to work in.
pub fn in_parallel<J: Sync, T: Send>(
    watch: Watch<'_>,
    (signs, network): (&Signs, &Network),
    jobs: &[J],
    task: impl Fn(&mut Viewpoint<'_>, &J) -> T + Sync,
) -> Result<Vec<T>, FitError> {
    let part = |jobs: &[J]| {
        let mut viewpoint = Viewpoint::new(signs, network);
        let run = |job| {
            answer_guard::check();
            watch.check().map(|()| task(&mut viewpoint, job))
        };
        jobs.iter().map(run).collect::<Result<Vec<T>, FitError>>()
    };
    let parts = try_each(jobs.chunks(jobs.len() / 64 + 16).collect(), part)?;
    Ok(parts.into_iter().flatten().collect())
}

#[inline]
fn ln_1p(amount: f32) -> f32 {
    if amount > 0.0 { (1.0 + amount).ln() } else { 0.0 }
}

impl<'a> Viewpoint<'a> {
    pub fn new(signs: &'a Signs, network: &'a Network) -> Self {
        let (nodes, items) = (network.node_count(), signs.columns.items.as_ref());
        Self {
            signs,
            network,
            walk: Walk::new(nodes),
            source: 0,
            left_out: None,
            effort: Effort::FULL,
            weights: vec![[0.0; 2]; items.map_or(0, |items| items.names.len())],
            around: Default::default(),
            sums: vec![0.0; items.map_or(0, |items| items.names.len().max(nodes))],
        }
    }

    /// Moves to `source`, as though it had no link to `left_out`.
    pub fn stand_at(&mut self, source: u32, left_out: Option<u32>, effort: Effort) {
        let Signs { neighbors, columns, around, .. } = self.signs;
        self.walk.run(neighbors, source, left_out, effort.steps);
        if let Some(items) = &columns.items {
            for &(_, item) in items.held.row(self.source).iter().chain(&self.around[0]) {
                self.weights[item as usize] = [0.0; 2];
            }
            self.around = match left_out {
                None => [around.row(source).to_vec(), Vec::new()],
                Some(target) => [[source, target], [target, source]].map(|[node, other]| {
                    let stays = neighbors.directed && neighbors.has_link(target, source);
                    items.pooled(neighbors.row(node), (!stays).then_some(other), &mut self.sums)
                }),
            };
            for (side, bag) in [items.held.row(source), &self.around[0]].into_iter().enumerate() {
                bag.iter().for_each(|&(weight, item)| self.weights[item as usize][side] = weight);
            }
        }
        (self.source, self.left_out, self.effort) = (source, left_out, effort);
    }

    /// Moves to the source of a pair, and leaves its link out if it has one.
    pub fn face(&mut self, [source, target]: [u32; 2]) {
        let is_linked = self.signs.neighbors.has_link(source, target);
        self.stand_at(source, is_linked.then_some(target), Effort::FULL);
    }

    /// Adds to `found` the first `count` of some nodes by their `rank`, among those open to the source.
    #[inline(always)]
    fn rank(
        &self,
        reached: &[Reach],
        count: usize,
        rank: impl Fn(&Reach) -> f32,
        found: &mut Vec<u32>,
    ) {
        if count == 0 {
            return;
        }
        let mut best = Best::new(count);
        for reach in reached {
            if best.wants(rank(reach)) && self.signs.is_open([self.source, reach.node]) {
                best.offer(rank(reach), reach.node);
            }
        }
        found.extend(best.sorted().into_iter().map(|(_, node)| node));
    }

    fn find_by_paths(&self, found: &mut Vec<u32>) {
        let (neighbors, [main, other]) = (&self.signs.neighbors, self.effort.candidates);
        let (all, near) = (&self.walk.reached[..], &self.walk.reached[..self.walk.near]);
        self.rank(near, main, |reach| reach.closing, found);
        self.rank(near, other, |reach| reach.shared, found);
        self.rank(near, other, |reach| reach.paths[0], found);
        self.rank(all, main, |reach| reach.paths[1], found);
        self.rank(all, other, |reach| reach.paths[2] + reach.paths[3], found);
        if neighbors.directed {
            self.rank(all, main, |reach| reach.peers[1], found);
            let links = neighbors.row(self.source).iter().zip(neighbors.classes(self.source));
            let senders = links.filter(|(_, class)| *class & OUT == 0);
            let senders: Vec<Reach> = senders.map(|(&node, _)| self.walk.to(node)).collect();
            self.rank(&senders, main, |reach| 1.0 + reach.paths[0], found);
        }
    }

    fn find_by_items(&mut self, found: &mut Vec<u32>) {
        let (signs, source, Effort { holders, candidates: [main, other], .. }) =
            (self.signs, self.source, self.effort);
        let Some(items) = &signs.columns.items else { return };
        let mut take = |count: usize, best: &[(f32, u32)]| {
            let nodes = best.iter().map(|entry| entry.1);
            found.extend(nodes.filter(|&node| signs.is_open([source, node])).take(count));
        };
        // A ranking holds the source's own links too, which are most of its head.
        let depth = main + signs.neighbors.degrees(source)[0] as usize + 1;
        let alike = items.alike(items.held.row(source), depth, holders, &mut self.sums);
        take(main, &alike);
        if other == 0 {
            return;
        }
        // Whom the nodes that are like the source link to.
        let mut partners: Vec<(u32, f32)> = Vec::new();
        for &(likeness, node) in alike.iter().filter(|entry| entry.1 != source).take(other) {
            let theirs = signs.neighbors.row(node).iter().take(2 * other);
            partners.extend(theirs.map(|&partner| (partner, likeness)));
        }
        partners.sort_by_key(|partner| partner.0);
        let summed = |same: &[(u32, f32)]| (same.iter().map(|partner| partner.1).sum(), same[0].0);
        take(other, &Best::of(depth, partners.chunk_by(|a, b| a.0 == b.0).map(summed)));
        take(other, &items.alike(&self.around[0], depth, holders / 2, &mut self.sums));
    }

    /// The nodes that any one predictor ranks high, in rising order. None is linked from the source.
    pub fn candidates(&mut self) -> Vec<u32> {
        let (signs, source, mut found) = (self.signs, self.source, Vec::new());
        self.find_by_paths(&mut found);
        self.find_by_items(&mut found);
        let lists = [signs.roles.likely_targets(source), &signs.popular];
        for (likely, count) in lists.into_iter().zip(self.effort.candidates) {
            let open = likely.iter().filter(|&&node| signs.is_open([source, node]));
            found.extend(open.take(count.div_ceil(2)));
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    /// The cosines of the source's items, and of its neighbours', with some others.
    #[inline]
    pub fn cosines(&self, bag: &[(f32, u32)]) -> [f32; 2] {
        bag.iter().fold([0.0; 2], |[own, around], &(weight, item)| {
            let known = self.weights[item as usize];
            [own + weight * known[0], around + weight * known[1]]
        })
    }

    /// The signs of a link from the source to `target`. But for the degrees and the activity, 0 says nothing.
    #[inline]
    pub fn read(&self, target: u32, mut put: impl FnMut(Sign, f32)) {
        let Signs { neighbors, roles, columns, .. } = self.signs;
        let (pair, is_left_out) = ([self.source, target], self.left_out == Some(target));
        let is_reply = neighbors.directed && neighbors.has_link(target, self.source);
        let sizes =
            pair.map(|node| neighbors.row(node).len() as f32 - f32::from(is_left_out && !is_reply));
        // An undirected pair must read the same from both ends, so the end with fewer links is first.
        let is_turned = !neighbors.directed && (sizes[0], pair[0]) > (sizes[1], pair[1]);
        let ends =
            |[first, second]: [f32; 2]| if is_turned { [second, first] } else { [first, second] };
        let others = self.signs.other_links(pair, is_left_out);

        for size in ends(sizes) {
            put(Sign::Degrees, ln_1p(size));
            put(Sign::Degrees, 1.0 / (1.0 + size));
        }
        let reach = self.walk.to(target);
        // Paths of any length weigh this much between two nodes of a random network.
        let chance = (sizes[0] + 1.0) * (sizes[1] + 1.0) / (neighbors.ends() + 1) as f32;
        put(Sign::SharedNeighbors, ln_1p(reach.shared));
        for size in ends(sizes) {
            put(Sign::SharedNeighbors, (reach.shared / (size + 1.0)).sqrt());
        }
        put(Sign::SharedNeighbors, ln_1p(10.0 * reach.closing));
        for (weight, step) in reach.paths.into_iter().zip(2..) {
            let sign = if step == 2 { Sign::SharedNeighbors } else { Sign::Paths };
            put(sign, ln_1p(weight / chance));
            put(sign, ln_1p(10.0 * weight));
        }
        if neighbors.directed {
            let unused = [neighbors.degrees(pair[0])[1], neighbors.degrees(target)[0]];
            others
                .into_iter()
                .chain(unused)
                .for_each(|links| put(Sign::Degrees, ln_1p(links as f32)));
            for (step, sign) in [Sign::SharedNeighbors, Sign::Paths].into_iter().enumerate() {
                put(sign, ln_1p(reach.chains[step] / chance));
                put(sign, ln_1p(reach.peers[step] / chance));
                put(sign, ln_1p(reach.returns[step] / chance));
            }
            put(Sign::Reply, f32::from(is_reply));
        }
        let [between, from, to] = roles.lifts(pair, others, is_left_out);
        for lift in ends([from, to]).into_iter().chain([between, (from + to) / 2.0]) {
            put(Sign::Roles, lift.max(1e-4).ln());
        }
        if !self.signs.idleness.is_empty() {
            for idleness in ends(pair.map(|node| self.signs.idleness[node as usize])) {
                put(Sign::Activity, idleness.sqrt());
            }
        }
        if let Some(items) = &columns.items {
            let theirs = if is_left_out { &self.around[1] } else { self.signs.around.row(target) };
            let ([direct, near_source], [near_target, near_both]) =
                (self.cosines(items.held.row(target)), self.cosines(theirs));
            put(Sign::Items, direct);
            put(Sign::Items, ln_1p(30.0 * direct));
            for cosine in ends([near_source, near_target]).into_iter().chain([near_both]) {
                put(Sign::ItemsAround, cosine.sqrt());
            }
        }
        for (index, (values, mixing)) in columns.values.iter().zip(&self.signs.mixings).enumerate()
        {
            put(Sign::Values(index), values.likeness(pair));
            put(Sign::Values(index), mixing.lift(values, pair, is_left_out).ln());
        }
        for (index, vectors) in columns.vectors.iter().enumerate() {
            put(Sign::Vectors(index), vectors.cosine(&self.network.columns, pair));
        }
    }

    /// What each number of [`Self::read`] is read from.
    pub fn layout(&self) -> Vec<Sign> {
        let mut layout = Vec::new();
        self.read(self.source, |sign, _| layout.push(sign));
        layout
    }

    /// Replaces `row` by the numbers of [`Self::read`].
    #[inline]
    pub fn fill<'r>(&self, target: u32, row: &'r mut Vec<f32>) -> &'r [f32] {
        row.clear();
        self.read(target, |_, number| row.push(number));
        row
    }
}
