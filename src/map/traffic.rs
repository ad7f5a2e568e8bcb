//! The one pass over the links: what each road carries, and how alike a landmark's members link.
//!
//! The road from `k` to `l` explains the part `x_uk R_kl x_vl / x_uᵀ R x_v` of a link `u → v`. A
//! link that no pair of roles explains is put on the road between its ends' landmarks.

use std::ops::Range;

use ndarray::Array2;
use rayon::prelude::*;

use super::membership::Membership;
use crate::model::{LinkModel, Theta};
use crate::network::Graph;

/// Blocks depend on the graph alone and are added in order, so any thread count gives the same bits.
const BLOCK_WORK: u64 = 1 << 15;
const MOST_BLOCKS: u64 = 128;
/// Added to each of a node's link counts, so that no divergence is infinite.
const PSEUDOCOUNT: f64 = 0.5;
const TABLED_LOGS: usize = 1024;

/// What the members of one landmark add up to.
#[derive(Clone, Copy, Debug, Default)]
pub struct Crowd {
    pub size: usize,
    /// Link ends, in and out together.
    pub degree: usize,
    pub out_degree: usize,
    /// The best-linked member, as (degree, node).
    pub hub: Option<(usize, usize)>,
    /// The nodes with `x_vk > 0`, members or not, and the sum of their `x_vk`.
    pub players: usize,
    pub strength: f64,
}

impl Crowd {
    pub fn mean_degree(&self) -> f64 {
        self.degree as f64 / self.size.max(1) as f64
    }

    fn absorb(&mut self, later: &Self) {
        self.size += later.size;
        self.degree += later.degree;
        self.out_degree += later.out_degree;
        self.players += later.players;
        self.strength += later.strength;
        if later.hub.map(|hub| hub.0) > self.hub.map(|hub| hub.0) {
            self.hub = later.hub;
        }
    }
}

pub struct Traffic {
    pub directed: bool,
    pub crowds: Vec<Crowd>,
    /// K × K. When undirected, a link stands once, on either side of the diagonal.
    pub links: Array2<f64>,
    /// The same by weight, when weights were fitted as counts.
    pub weights: Option<Array2<f64>>,
    /// K × K: links by their ends' landmarks. When undirected, a link stands once from each end.
    pub member_links: Array2<f64>,
    /// For each landmark, the sums over its members of `q_v` and of `ln q_v`.
    profile_sums: Array2<f64>,
    profile_log_sums: Array2<f64>,
}

impl Traffic {
    pub fn new(graph: &Graph, theta: &Theta, membership: &Membership, model: LinkModel) -> Self {
        let logs: Vec<f64> = (0..TABLED_LOGS).map(|count| smoothed(count).ln()).collect();
        let pass = Pass { graph, theta, membership, model, logs };
        let blocks: Vec<Self> =
            blocks(graph).into_par_iter().map(|nodes| pass.run(nodes)).collect();
        let mut whole = pass.empty();
        blocks.iter().for_each(|block| whole.absorb(block));
        whole
    }

    fn absorb(&mut self, later: &Self) {
        self.crowds.iter_mut().zip(&later.crowds).for_each(|(crowd, later)| crowd.absorb(later));
        self.links += &later.links;
        if let (Some(weights), Some(later)) = (&mut self.weights, &later.weights) {
            *weights += later;
        }
        self.member_links += &later.member_links;
        self.profile_sums += &later.profile_sums;
        self.profile_log_sums += &later.profile_log_sums;
    }

    /// What the fit saw on each road: weights if it fitted them, else links.
    pub fn volume(&self) -> &Array2<f64> {
        self.weights.as_ref().unwrap_or(&self.links)
    }

    /// The volume between each two landmarks, both ways together; a loop counts for both its ends.
    pub fn ties(&self) -> Array2<f64> {
        self.volume() + &self.volume().t()
    }

    /// How closely each two landmarks belong together: by their road, and as much by their members'
    /// links, since mixed nodes can explain every link between two landmarks with no road at all.
    pub fn closeness(&self) -> Array2<f64> {
        let parts = |ties: Array2<f64>| &ties / ties.sum().max(f64::MIN_POSITIVE);
        parts(self.ties()) + parts(&self.member_links + &self.member_links.t())
    }

    /// The paper's `h_link` in nats: `(1/K) Σ_k Σ_v KL(q̄_k ‖ q_v)`, where `q_v` is how `v`'s links
    /// divide among the landmarks (out-links and in-links apart, when directed).
    pub fn link_divergence(&self) -> Option<f64> {
        let mut total = None;
        for (k, crowd) in self.crowds.iter().enumerate().filter(|(_, crowd)| crowd.size > 0) {
            let size = crowd.size as f64;
            for (sum, log_sum) in self.profile_sums.row(k).iter().zip(self.profile_log_sums.row(k))
            {
                let mean = sum / size;
                *total.get_or_insert(0.0) += mean * (size * mean.ln() - log_sum);
            }
        }
        total.map(|total: f64| total.max(0.0) / self.crowds.len() as f64)
    }
}

fn smoothed(count: usize) -> f64 {
    count as f64 + PSEUDOCOUNT
}

/// Runs of nodes with about equal work.
fn blocks(graph: &Graph) -> Vec<Range<usize>> {
    let (nodes, offsets) = (graph.node_count(), &graph.outgoing().offsets);
    let work = offsets[nodes] + nodes as u64;
    let step = BLOCK_WORK.max(work / MOST_BLOCKS);
    let (mut blocks, mut start) = (Vec::new(), 0);
    for end in 1..=nodes {
        if end == nodes || offsets[end] - offsets[start] + (end - start) as u64 >= step {
            blocks.push(start..end);
            start = end;
        }
    }
    blocks
}

struct Pass<'a> {
    graph: &'a Graph,
    theta: &'a Theta,
    membership: &'a Membership,
    model: LinkModel,
    logs: Vec<f64>,
}

/// One source's links by the role of the far end.
struct Scratch {
    /// `x_uᵀ R`.
    pull: Vec<f64>,
    /// How much of the source's links each far role explains.
    explained: Vec<f64>,
    /// Links by the far end's group: outgoing, then incoming.
    counts: Vec<usize>,
}

impl Pass<'_> {
    fn empty(&self) -> Traffic {
        let (roles, directed) = (self.theta.roles(), self.graph.directed());
        let profile = (roles, if directed { 2 * roles } else { roles });
        Traffic {
            directed,
            crowds: vec![Crowd::default(); roles],
            links: Array2::zeros((roles, roles)),
            weights: (self.model == LinkModel::Counts).then(|| Array2::zeros((roles, roles))),
            member_links: Array2::zeros((roles, roles)),
            profile_sums: Array2::zeros(profile),
            profile_log_sums: Array2::zeros(profile),
        }
    }

    fn run(&self, nodes: Range<usize>) -> Traffic {
        let roles = self.theta.roles();
        let mut traffic = self.empty();
        let mut scratch = Scratch {
            pull: vec![0.0; roles],
            explained: vec![0.0; roles],
            counts: vec![0; 2 * (roles + 1)],
        };
        for node in nodes {
            self.add_member(node, &mut scratch.counts, &mut traffic);
            self.add_links(node, &mut scratch, &mut traffic.links, |_| 1.0);
            if let Some(weights) = &mut traffic.weights {
                self.add_links(node, &mut scratch, weights, |weight| weight);
            }
        }
        traffic
    }

    fn add_member(&self, node: usize, counts: &mut [usize], traffic: &mut Traffic) {
        for (crowd, &x) in traffic.crowds.iter_mut().zip(self.theta.row(node)) {
            crowd.players += usize::from(x > 0.0);
            crowd.strength += f64::from(x);
        }
        let Some(landmark) = self.membership.landmark(node) else { return };
        let (roles, degree) = (self.theta.roles(), self.graph.degree(node));
        traffic.crowds[landmark].absorb(&Crowd {
            size: 1,
            degree,
            out_degree: self.graph.outgoing().row(node).len(),
            hub: Some((degree, node)),
            ..Crowd::default()
        });

        counts.fill(0);
        // The incoming counts overwrite the outgoing count of the nodes with no landmark.
        let mut placed = degree;
        let sides = [Some(self.graph.outgoing()), self.graph.incoming()];
        for (side, rows) in sides.into_iter().flatten().enumerate() {
            let counts = &mut counts[side * roles..];
            for &neighbor in rows.row(node) {
                counts[self.membership.group(neighbor as usize)] += 1;
            }
            placed -= std::mem::take(&mut counts[roles]);
        }
        let sent = row_mut(&mut traffic.member_links, landmark).iter_mut().zip(&*counts);
        sent.for_each(|(sum, &count)| *sum += count as f64);
        let sums = row_mut(&mut traffic.profile_sums, landmark);
        let log_sums = row_mut(&mut traffic.profile_log_sums, landmark);
        let total = placed as f64 + PSEUDOCOUNT * sums.len() as f64;
        let (scale, log_total) = (total.recip(), total.ln());
        for ((sum, log_sum), &count) in sums.iter_mut().zip(log_sums).zip(&*counts) {
            let log = self.logs.get(count).copied().unwrap_or_else(|| smoothed(count).ln());
            *sum += smoothed(count) * scale;
            *log_sum += log - log_total;
        }
    }

    fn add_links(
        &self,
        node: usize,
        Scratch { pull, explained, .. }: &mut Scratch,
        roads: &mut Array2<f64>,
        amount_of: impl Fn(f64) -> f64,
    ) {
        let links = self.graph.links_from(node);
        if links.len() == 0 {
            return;
        }
        let played = || self.theta.row(node).iter().enumerate().filter(|(_, x)| **x > 0.0);
        pull.fill(0.0);
        explained.fill(0.0);
        for (k, &x) in played() {
            let rates = row(&self.theta.r, k);
            pull.iter_mut().zip(rates).for_each(|(pull, r)| *pull += f64::from(x) * r);
        }
        for link in links {
            let (target, amount) = (link.target as usize, amount_of(link.weight));
            let group = self.membership.group(target);
            if self.membership.is_pure(target) && pull[group] > 0.0 {
                explained[group] += amount;
                continue;
            }
            let parts = self.theta.row(target).iter().zip(&*pull);
            let parts = parts.map(|(&x, pull)| f64::from(x) * pull);
            let scale = amount / parts.clone().sum::<f64>();
            if scale.is_finite() {
                explained.iter_mut().zip(parts).for_each(|(sum, part)| *sum += part * scale);
            } else {
                self.add_unexplained([node, target], amount, roads);
            }
        }
        for (k, &x) in played() {
            let rates = row(&self.theta.r, k);
            for (l, road) in row_mut(roads, k).iter_mut().enumerate() {
                *road += explained[l] * (f64::from(x) * rates[l] / pull[l].max(f64::MIN_POSITIVE));
            }
        }
    }

    /// An end with no landmark is spread over them all, so that the roads still carry every link.
    fn add_unexplained(&self, ends: [usize; 2], amount: f64, roads: &mut Array2<f64>) {
        let [sources, targets] = ends.map(|node| match self.membership.landmark(node) {
            Some(landmark) => landmark..landmark + 1,
            None => 0..self.theta.roles(),
        });
        let part = amount / (sources.len() * targets.len()) as f64;
        for source in sources {
            row_mut(roads, source)[targets.clone()].iter_mut().for_each(|road| *road += part);
        }
    }
}

#[inline(always)]
fn row(matrix: &Array2<f64>, index: usize) -> &[f64] {
    let width = matrix.ncols();
    &matrix.as_slice().expect("it is row-major")[index * width..][..width]
}

#[inline(always)]
fn row_mut(matrix: &mut Array2<f64>, index: usize) -> &mut [f64] {
    let width = matrix.ncols();
    &mut matrix.as_slice_mut().expect("it is row-major")[index * width..][..width]
}
