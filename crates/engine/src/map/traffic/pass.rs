//! The one pass over the links.
//!
//! The road from `k` to `l` explains the part `x_uk R_kl x_vl / x_uᵀ R x_v` of a link `u → v`. A
//! link that no pair of roles explains is put on the road between its ends' landmarks.
//!
//! If `v` is pure, that part depends on its role alone. So each node only counts its neighbours by
//! their membership codes, which takes no branch, and X is read just for links with two mixed ends.

use std::mem::take;
use std::ops::Range;

use fearless_simd::Simd;
use ndarray::Array2;
use netland_network::Graph;

use super::{Crowd, Traffic};
use crate::map::membership::{MIXED, Membership};
use crate::model::simd::{Bits, LANES, blocks_for, vectorized};
use crate::model::{LinkModel, MAX_LANDMARKS, Theta};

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

struct Scratch {
    /// A node's rate towards each role, and zeros beyond the last.
    pull: [f64; MAX_LANDMARKS],
    /// The far end and the amount of each of its links to a mixed node.
    mixed: Vec<(u32, f64)>,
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
        let (mut pure, mut scratch) =
            (vec![0.0; roles], Scratch { pull: [0.0; MAX_LANDMARKS], mixed: Vec::new() });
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
                self.add_links(side, &mut pure, &mut scratch, &mut traffic.links, |_| 1.0);
                if let Some(roads) = &mut traffic.weights {
                    for (code, slot) in codes.zip(rows.span(node)) {
                        weights[usize::from(code)] += rows.weight(slot);
                    }
                    pure.iter_mut().zip(&mut weights).for_each(|(pure, sum)| *pure = take(sum));
                    self.add_links(side, &mut pure, &mut scratch, roads, |weight| weight);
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
    /// mixed end is left to that end.
    #[inline(always)]
    fn add_links(
        &self,
        side: Side,
        pure: &mut [f64],
        scratch: &mut Scratch,
        roads: &mut Array2<f64>,
        amount_of: impl Fn(f64) -> f64,
    ) {
        if !self.membership.is_pure(side.node) {
            self.add_mixed_links(side, pure, scratch, roads, amount_of);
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
        scratch: &mut Scratch,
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

        let row = self.theta.row(node);
        let bits = row.iter().rfold(0, |bits, &x| bits << 1 | u64::from(x > 0.0));
        let played = || Bits(bits).map(|role| (role, &row[role]));
        let Scratch { pull, mixed } = scratch;
        pull[..roles].fill(0.0);
        for (k, &x) in played() {
            (0..roles).for_each(|l| pull[l] += f64::from(x) * rates[cell(k, l)]);
        }
        for l in (0..roles).filter(|&l| pull[l] < f64::MIN_POSITIVE) {
            add_unexplained(l, take(&mut explained[l]));
        }
        if !incoming {
            let links = self.graph.links_from(node);
            mixed.resize(links.len(), (0, 0.0));
            // Writing in any case leaves no branch to mispredict.
            let count = links.fold(0, |count, link| {
                mixed[count] = (link.target, amount_of(link.weight));
                count + usize::from(!self.membership.is_pure(link.target as usize))
            });
            mixed.truncate(count);
            vectorized!(blocks_for(roles), share_out(self.theta, pull, mixed, explained));
            for &(target, amount) in &*mixed {
                add_unexplained(self.membership.group(target as usize), amount);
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

/// Divides each link among its far end's roles, and leaves in `links` those that none explains.
#[inline(always)]
fn share_out<S: Simd, const B: usize>(
    _: S,
    theta: &Theta,
    pull: &[f64; MAX_LANDMARKS],
    links: &mut Vec<(u32, f64)>,
    explained: &mut [f64],
) {
    let (all, width) = (theta.x.as_slice().expect("X is row-major"), B * LANES);
    let (mut sums, mut last, mut left) = ([0.0; MAX_LANDMARKS], [[0.0; LANES]; B], 0);
    for index in 0..links.len() {
        let (target, amount) = links[index];
        // Whole vectors are read, and the zeros of `pull` cancel what they hold of the next row.
        let rest = &all[target as usize * theta.roles()..];
        let row = rest.get(..width).unwrap_or_else(|| {
            last.as_flattened_mut()[..rest.len()].copy_from_slice(rest);
            last.as_flattened()
        });
        let mut totals = [0.0; 4];
        for role in 0..width {
            totals[role % 4] += f64::from(row[role]) * pull[role];
        }
        let scale = amount / ((totals[0] + totals[2]) + (totals[1] + totals[3]));
        if scale.is_finite() {
            for role in 0..width {
                sums[role] += f64::from(row[role]) * pull[role] * scale;
            }
        } else {
            links[left] = (target, amount);
            left += 1;
        }
    }
    links.truncate(left);
    explained.iter_mut().zip(sums).for_each(|(sum, own)| *sum += own);
}

#[inline(always)]
fn row_mut(matrix: &mut Array2<f64>, index: usize) -> &mut [f64] {
    let width = matrix.ncols();
    &mut matrix.as_slice_mut().expect("matrices are row-major")[index * width..][..width]
}
