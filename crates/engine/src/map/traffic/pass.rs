//! The one pass over the links.
//!
//! The road from `k` to `l` explains the part `x_uk R_kl x_vl / x_uᵀ R x_v` of a link `u → v`. A
//! link that no pair of roles explains is put on the road between its ends' landmarks.
//!
//! If `v` is pure, that part depends on its role alone. So each node only counts its neighbours by
//! their membership codes, which takes no branch, and X is read just for links with two mixed ends.

use std::mem::take;
use std::ops::Range;

use ndarray::Array2;
use netland_network::Graph;

use super::{Crowd, Traffic};
use crate::map::membership::{MIXED, Membership};
use crate::model::{LinkModel, Theta};

/// Blocks depend on the graph alone and are added in order, so any thread count gives the same bits.
const BLOCK_WORK: u64 = 1 << 15;
const MOST_BLOCKS: u64 = 128;
const TABLED_LOGS: usize = 1024;

pub struct Pass<'a> {
    graph: &'a Graph,
    theta: &'a Theta,
    membership: &'a Membership,
    model: LinkModel,
    /// The logarithms of the whole numbers.
    logs: Vec<f64>,
}

/// One side of one node's links.
#[derive(Clone, Copy)]
struct Side {
    node: usize,
    incoming: bool,
}

impl<'a> Pass<'a> {
    pub fn new(
        graph: &'a Graph,
        theta: &'a Theta,
        membership: &'a Membership,
        model: LinkModel,
    ) -> Self {
        let logs = (0..TABLED_LOGS).map(|number| (number as f64).ln()).collect();
        Self { graph, theta, membership, model, logs }
    }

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
            crowds: vec![Crowd::default(); roles],
            links: Array2::zeros((roles, roles)),
            weights: (self.model == LinkModel::Counts).then(|| Array2::zeros((roles, roles))),
            member_links: Array2::zeros((roles, roles)),
            profile_sums: Array2::zeros(profile),
            profile_log_sums: Array2::zeros(profile),
        }
    }

    pub fn run(&self, nodes: Range<usize>) -> Traffic {
        let (roles, mut traffic) = (self.theta.roles(), self.empty());
        // By membership code. Only the entries of nodes that have a landmark are read and reset.
        let (mut counts, mut weights) = ([0_u64; 256], [0.0; 256]);
        let mut by_landmark = vec![0; traffic.profile_sums.ncols()];
        let (mut pure, mut pull) = (vec![0.0; roles], vec![0.0; roles]);
        for node in nodes {
            for (index, rows) in self.graph.sides().enumerate() {
                let side = Side { node, incoming: index == 1 };
                let codes = rows.row(node).iter().map(|&far| self.membership.code(far as usize));
                codes.clone().for_each(|code| counts[usize::from(code)] += 1);
                for (l, count) in by_landmark[index * roles..][..roles].iter_mut().enumerate() {
                    let pure_count = take(&mut counts[l]) as u32;
                    *count = pure_count + take(&mut counts[l | usize::from(MIXED)]) as u32;
                    pure[l] = f64::from(pure_count);
                }
                self.add_links(side, &mut pure, &mut pull, &mut traffic.links, |_| 1.0);
                if let Some(roads) = &mut traffic.weights {
                    for (code, slot) in codes.zip(rows.span(node)) {
                        weights[usize::from(code)] += rows.weight(slot);
                    }
                    pure.iter_mut().zip(&mut weights).for_each(|(pure, sum)| *pure = take(sum));
                    self.add_links(side, &mut pure, &mut pull, roads, |weight| weight);
                }
            }
            self.add_member(node, &by_landmark, &mut traffic);
        }
        traffic
    }

    #[inline(always)]
    fn add_member(&self, node: usize, by_landmark: &[u32], traffic: &mut Traffic) {
        for (crowd, &x) in traffic.crowds.iter_mut().zip(self.theta.row(node)) {
            crowd.players += usize::from(x > 0.0);
            crowd.strength += f64::from(x);
        }
        let Some(landmark) = self.membership.landmark(node) else { return };
        traffic.crowds[landmark].size += 1;
        let sent = row_mut(&mut traffic.member_links, landmark).iter_mut().zip(by_landmark);
        sent.for_each(|(sum, &count)| *sum += f64::from(count));

        // Half a link is added to each count, so that no divergence is infinite.
        let halves = by_landmark.iter().map(|&count| 2 * count as usize + 1);
        let log =
            |number: usize| self.logs.get(number).copied().unwrap_or_else(|| (number as f64).ln());
        let total: usize = halves.clone().sum();
        let (scale, log_total) = ((total as f64).recip(), log(total));
        let sums = row_mut(&mut traffic.profile_sums, landmark).iter_mut();
        let log_sums = row_mut(&mut traffic.profile_log_sums, landmark);
        for ((sum, log_sum), halves) in sums.zip(log_sums).zip(halves) {
            *sum += halves as f64 * scale;
            *log_sum += log(halves) - log_total;
        }
    }

    /// `pure` holds the amount of the side's links to the pure nodes of each role. A link with a
    /// mixed end is left to that end. `pull` is scratch.
    #[inline(always)]
    fn add_links(
        &self,
        side: Side,
        pure: &mut [f64],
        pull: &mut [f64],
        roads: &mut Array2<f64>,
        amount_of: impl Fn(f64) -> f64,
    ) {
        if !self.membership.is_pure(side.node) {
            self.add_mixed_links(side, pure, pull, roads, amount_of);
        } else if !side.incoming {
            let part = if self.graph.directed() { 1.0 } else { 0.5 };
            let roads = row_mut(roads, self.membership.group(side.node));
            roads.iter_mut().zip(pure).for_each(|(road, amount)| *road += part * *amount);
        }
    }

    /// `explained` starts as the amounts to pure nodes, and gathers what each far role explains.
    fn add_mixed_links(
        &self,
        Side { node, incoming }: Side,
        explained: &mut [f64],
        pull: &mut [f64],
        roads: &mut Array2<f64>,
        amount_of: impl Fn(f64) -> f64,
    ) {
        let roles = self.theta.roles();
        let (rates, roads) = (self.theta.r.as_slice(), roads.as_slice_mut());
        let (rates, roads) = rates.zip(roads).expect("matrices are row-major");
        let cell =
            |own: usize, far: usize| if incoming { far * roles + own } else { own * roles + far };
        // An end with no landmark is spread over them all, so that the roads still carry every link.
        let spread = |group: usize| if group < roles { group..group + 1 } else { 0..roles };
        let mut add_unexplained = |far_group: usize, amount: f64| {
            let (owns, fars) = (spread(self.membership.group(node)), spread(far_group));
            let part = amount / (owns.len() * fars.len()) as f64;
            owns.for_each(|own| fars.clone().for_each(|far| roads[cell(own, far)] += part));
        };

        let played = || self.theta.row(node).iter().enumerate().filter(|(_, x)| **x > 0.0);
        pull.fill(0.0);
        for (k, &x) in played() {
            (0..roles).for_each(|l| pull[l] += f64::from(x) * rates[cell(k, l)]);
        }
        for l in (0..roles).filter(|&l| pull[l] < f64::MIN_POSITIVE) {
            add_unexplained(l, take(&mut explained[l]));
        }
        let links = self.graph.links_from(node).filter(|_| !incoming);
        for link in links.filter(|link| !self.membership.is_pure(link.target as usize)) {
            let (target, amount) = (link.target as usize, amount_of(link.weight));
            let parts =
                self.theta.row(target).iter().zip(&*pull).map(|(&x, pull)| f64::from(x) * pull);
            let scale = amount / parts.clone().sum::<f64>();
            if scale.is_finite() {
                explained.iter_mut().zip(parts).for_each(|(sum, part)| *sum += part * scale);
            } else {
                add_unexplained(self.membership.group(target), amount);
            }
        }
        for (k, &x) in played() {
            for l in 0..roles {
                let part = f64::from(x) * rates[cell(k, l)] / pull[l].max(f64::MIN_POSITIVE);
                roads[cell(k, l)] += explained[l] * part;
            }
        }
    }
}

#[inline(always)]
fn row_mut(matrix: &mut Array2<f64>, index: usize) -> &mut [f64] {
    let width = matrix.ncols();
    &mut matrix.as_slice_mut().expect("matrices are row-major")[index * width..][..width]
}
