//! Who is linked to whom, whatever the direction, type or weight: a degree-corrected block model.
//!
//! The links between two roles are a Poisson count, whose mean is what the degrees predict times a
//! lift with a gamma prior. A pair can link only once, so a block that is nearly full earns the
//! difference between the Bernoulli and the Poisson likelihood on top.

use std::ops::Range;

use fearless_simd::Simd;
use ndarray::{Array1, Array2, Axis};
use netland_network::Adjacency;

use super::dirichlet::PRIOR;
use super::pairs::{self, Cells, Entries, between};
use super::surroundings::{split, surroundings};
use super::{PairRates, Part, Predictor, Profile, Tally, Term};
use crate::fit::gamma::ln_gamma;
use crate::fit::linear::Summands;
use crate::model::rows::{pack, pack_mut};
use crate::model::simd::{Bits, Row, add_four_mixes, add_played_products, in_fours, vectorized};
use crate::model::{EvidenceKind, Rows, Structure};

/// Beyond this density a link says no more than it does there. Degrees can predict a density over 1.
const FULL: f64 = 0.5;

pub struct Links {
    /// Each linked pair, under both its ends.
    neighbors: Adjacency,
    /// How many of each node's neighbours come before it.
    earlier: Vec<u32>,
    structure: Structure,
    /// The chance of a link between two typical ends, by their degrees alone.
    chance: f64,
}

/// What a pair earns, beyond the Poisson likelihood, in a block of some density; and the slope of that.
fn fullness(density: f64) -> (f64, f64) {
    let within = density.min(FULL);
    let slope = -(-within).ln_1p();
    let (earned, beyond) = (within - (1.0 - within) * slope, density - within);
    if beyond == 0.0 {
        return (earned, slope);
    }
    let (odds, log) = (FULL / (1.0 - FULL), (density / FULL).ln());
    (earned + slope * beyond + odds * (density * log - beyond), slope + odds * log)
}

/// The links between two roles, and those that degrees predict.
#[derive(Clone, Copy)]
struct Block {
    seen: f64,
    expected: f64,
    /// The chance of a link at a lift of 1.
    chance: f64,
    prior: Prior,
}

/// A gamma distribution of shape [`PRIOR`].
#[derive(Clone, Copy)]
struct Prior {
    rate: f64,
    log_norm: f64,
}

impl Prior {
    fn around(lift: f64) -> Self {
        Self { rate: PRIOR / lift, log_norm: PRIOR * (PRIOR / lift).ln() - ln_gamma(PRIOR) }
    }
}

impl Block {
    fn lift(self) -> f64 {
        (self.seen + PRIOR) / (self.expected + self.prior.rate)
    }

    /// The log-probability with the lift integrated out, over that with a lift of 1.
    fn score(self) -> f64 {
        if self.expected == 0.0 {
            return 0.0;
        }
        let posterior = self.seen + PRIOR;
        let poisson = ln_gamma(posterior) + self.prior.log_norm
            - posterior * (self.expected + self.prior.rate).ln()
            + self.expected;
        poisson + self.expected / self.chance * fullness(self.chance * self.lift()).0
    }

    fn less(self, other: Self) -> Self {
        Self {
            seen: f64::max(self.seen - other.seen, 0.0),
            expected: f64::max(self.expected - other.expected, 0.0),
            ..self
        }
    }
}

struct Blocks<'a> {
    /// An undirected link counts both ways.
    ends: &'a Array2<f64>,
    volumes: Array1<f64>,
    volume: f64,
    chance: f64,
    /// Within a role, and between two.
    priors: [Prior; 2],
    everyone: Vec<usize>,
}

impl<'a> Blocks<'a> {
    fn new(tally: &'a Tally, chance: f64) -> Self {
        let volumes = tally.pairs[0].sum_axis(Axis(1));
        Self {
            ends: &tally.pairs[0],
            volume: volumes.sum().max(f64::MIN_POSITIVE),
            volumes,
            chance,
            priors: [0, 1].map(|which| Prior::around(tally.priors[which])),
            everyone: (0..tally.roles()).collect(),
        }
    }

    /// `from` and `to` are the same roles, or have none in common.
    #[inline]
    fn block(&self, from: &[usize], to: &[usize]) -> Block {
        let volume = |roles: &[usize]| roles.iter().map(|&k| self.volumes[k]).sum::<f64>();
        let is_within = from.first() == to.first();
        let once = if is_within { 0.5 } else { 1.0 };
        Block {
            seen: once * between(self.ends, from, to),
            expected: once * volume(from) * volume(to) / self.volume,
            chance: self.chance,
            prior: self.priors[usize::from(!is_within)],
        }
    }

    /// Among communities, one lift covers all the links between different roles.
    fn across(&self) -> Block {
        let all = Block { prior: self.priors[1], ..self.block(&self.everyone, &self.everyone) };
        self.everyone.iter().fold(all, |rest, &k| rest.less(self.block(&[k], &[k])))
    }

    fn cells(&self) -> Cells<impl Fn(&[usize], &[usize]) -> f64> {
        let cell = |from: &[usize], to: &[usize]| self.block(from, to).score();
        Cells { roles: self.everyone.len(), ordered: false, cell }
    }
}

impl Links {
    pub fn new(neighbors: Adjacency, structure: Structure) -> Self {
        let ends = neighbors.neighbors.len();
        let degrees: Vec<usize> =
            (0..neighbors.len()).map(|node| neighbors.span(node).len()).collect();
        // Nodes of one degree mostly follow each other, and share a logarithm.
        let log = |run: &[usize]| (run.len() * run[0]) as f64 * (run[0].max(1) as f64).ln();
        let logs = degrees.chunk_by(usize::eq).map(log);
        let chance = (2.0 * logs.sum::<f64>() / ends as f64).exp() / ends as f64;
        Self { earlier: neighbors.lower_counts(), neighbors, structure, chance: chance.min(1.0) }
    }

    /// For each two roles, how many times as many links they have as their degrees predict.
    pub(super) fn lifts(&self, tally: &Tally) -> Array2<f64> {
        let blocks = Blocks::new(tally, self.chance);
        let across = (self.structure == Structure::Communities).then(|| blocks.across());
        Array2::from_shape_fn((tally.roles(), tally.roles()), |(k, l)| {
            let block = || blocks.block(&[k.max(l)], &[k.min(l)]);
            across.filter(|_| k != l).unwrap_or_else(block).lift()
        })
    }
}

impl Term for Links {
    fn kind(&self) -> EvidenceKind {
        EvidenceKind::Links
    }

    fn observations(&self, node: usize) -> f32 {
        self.neighbors.span(node).len() as f32
    }

    fn gather(&self, nodes: Range<usize>, posteriors: Summands<'_>, gathered: &mut Vec<f32>) {
        pairs::gather(&self.neighbors, nodes, posteriors, gathered);
    }

    fn running_rows(&self, roles: usize) -> usize {
        roles
    }

    fn count(&self, _: Range<usize>, own: &[f32], gathered: &[f32], sums: &mut Rows) {
        #[inline(always)]
        fn kernel<S: Simd, const B: usize>(simd: S, own: &[f32], around: &[f32], sums: &mut Rows) {
            add_played_products(simd, own, pack::<B>(around), sums.packed_mut());
        }
        vectorized!(sums.blocks(), kernel(own, gathered, sums));
    }

    /// The tally is made symmetric, so each link can be read at its later end alone, and count twice.
    fn recount(
        &self,
        nodes: Range<usize>,
        times: f32,
        posteriors: Summands<'_>,
        gathered: &mut Vec<f32>,
        sums: &mut Rows,
    ) {
        if times > 0.0 {
            let lengths = Some(self.earlier.as_slice());
            let links = Entries { matrix: &self.neighbors, lengths, times: 2.0 * times };
            links.gather(nodes.clone(), posteriors, gathered);
            self.count(nodes.clone(), posteriors.exact.span(nodes), gathered, sums);
        }
    }

    fn tally(&self, ends: Array2<f64>, _: &Rows) -> Tally {
        let volumes = (ends.sum_axis(Axis(0)) + ends.sum_axis(Axis(1))) / 2.0;
        let (all, within) = (volumes.sum(), ends.diag().sum());
        let expected = volumes.dot(&volumes) / all.max(1.0);
        let usual_lift = |seen: f64, expected: f64| (seen + 1.0) / (expected + 1.0);
        Tally {
            pairs: vec![(&ends + &ends.t()) / 2.0],
            priors: vec![usual_lift(within, expected), usual_lift(all - within, all - expected)],
            ..Tally::empty(ends.ncols())
        }
    }

    fn score(&self, tally: &Tally) -> f64 {
        let blocks = Blocks::new(tally, self.chance);
        let within = |&k: &usize| blocks.block(&[k], &[k]).score();
        let score = match self.structure {
            Structure::Roles => blocks.cells().score(),
            Structure::Communities => {
                blocks.everyone.iter().map(within).sum::<f64>() + blocks.across().score()
            }
        };
        score
            - Block {
                prior: Prior::around(1.0),
                ..blocks.block(&blocks.everyone, &blocks.everyone)
            }
            .score()
    }

    fn itemized(&self, tally: &Tally) -> Vec<(&str, f64)> {
        vec![("links", self.score(tally))]
    }

    fn merge_changes(&self, tally: &Tally, role: usize, others: u64, changes: &mut [f64]) {
        let blocks = Blocks::new(tally, self.chance);
        if self.structure == Structure::Roles {
            return blocks.cells().merge_changes(role, others, changes);
        }
        let (across, within) =
            (blocks.across(), |roles: &[usize]| blocks.block(roles, roles).score());
        for other in Bits(others) {
            changes[other] += within(&[role, other]) - within(&[role]) - within(&[other])
                + across.less(blocks.block(&[role], &[other])).score()
                - across.score();
        }
    }

    fn predictor(&self, tally: &Tally, weight: f64) -> Box<dyn Predictor + '_> {
        let (blocks, roles) = (Blocks::new(tally, self.chance), tally.roles());
        let lifts = self.lifts(tally);
        let (mut odds, mut costs) = (Rows::zeros(roles, roles), vec![0.0; roles]);
        let mut pair_costs = Rows::zeros(roles, roles);
        for (k, l) in (0..roles).flat_map(|k| (0..=k).map(move |l| (k, l))) {
            let lift = lifts[[k, l]];
            let (earned, slope) = fullness(self.chance * lift);
            let (odd, cost) = (lift.ln() + slope, lift * (1.0 + slope) - earned / self.chance);
            for (own, other) in [(k, l), (l, k)].into_iter().take(1 + usize::from(k != l)) {
                odds.row_mut(other)[own] = (weight * odd) as f32;
                pair_costs.row_mut(other)[own] = (weight * cost / blocks.volume) as f32;
                costs[own] += weight * cost * blocks.volumes[other] / blocks.volume;
            }
        }
        let pairs = PairRates { odds, costs: pair_costs };
        Box::new(LinkRates { links: self, pairs, costs: Rows::single(&costs) })
    }

    fn restricted(&self, part: &Part<'_>) -> Vec<Box<dyn Term>> {
        let [inside, leaving] = split(&self.neighbors, part);
        let mut terms: Vec<Box<dyn Term>> = Vec::new();
        let around = surroundings(&inside, leaving, part);
        if !inside.neighbors.is_empty() {
            terms.push(Box::new(Self::new(inside, self.structure)));
        }
        terms.extend(around.map(|draws| Box::new(draws) as Box<dyn Term>));
        terms
    }

    fn profile(&self) -> Option<Profile<'_>> {
        Some(Profile::Neighbors(&self.neighbors))
    }
}

struct LinkRates<'a> {
    links: &'a Links,
    pairs: PairRates,
    /// What the links that a role expects cost, for each unit of degree.
    costs: Rows,
}

impl Predictor for LinkRates<'_> {
    fn add(&self, nodes: Range<usize>, _: &Rows, gathered: &[f32], logs: &mut [f32]) {
        #[inline(always)]
        fn kernel<S: Simd, const B: usize>(
            simd: S,
            rates: &LinkRates<'_>,
            nodes: Range<usize>,
            gathered: &[f32],
            logs: &mut [f32],
        ) {
            let (odds, costs) =
                (rates.pairs.odds.packed::<B>(), Row::load(simd, &rates.costs.packed::<B>()[0]));
            let (around, logs) = (pack::<B>(gathered), pack_mut::<B>(logs));
            for (node, log) in nodes.zip(&mut *logs) {
                *log = Row::load(simd, log)
                    .add_scaled(-rates.links.observations(node), costs)
                    .packed();
            }
            let (fours, rest) = logs.split_at_mut(in_fours::<B>(logs.len()));
            for (logs, around) in fours.as_chunks_mut::<4>().0.iter_mut().zip(around.as_chunks().0)
            {
                let mut sums = [Row::splat(simd, 0.0); 4];
                for (sum, log) in sums.iter_mut().zip(&*logs) {
                    *sum = Row::load(simd, log);
                }
                for (log, sum) in logs.iter_mut().zip(add_four_mixes(simd, sums, around, odds)) {
                    *log = sum.packed();
                }
            }
            for (log, around) in rest.iter_mut().zip(&around[fours.len()..]) {
                *log = Row::load(simd, log).add_sparse_mix(simd, around, odds).packed();
            }
        }
        vectorized!(self.costs.blocks(), kernel(self, nodes, gathered, logs));
    }

    fn pair_rates(&self) -> Option<&PairRates> {
        Some(&self.pairs)
    }
}
