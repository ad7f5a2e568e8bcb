//! The likelihood of the links, in time linear in links.
//!
//! Every pair of nodes costs its rate ρ, and those costs sum in closed form. Each observed link
//! then adds [`reward`].

use std::ops::Range;

use fearless_simd::{f32x8, prelude::*};
use ndarray::{Array1, Array2};
use netland_network::{Adjacency, Graph};

use super::attribute_terms::Wanted;
use super::simd::{
    CACHED, LANES, Row, add_played_products, exp_m1, ln, load, prefetch, read_ahead, splat, store,
    vectorized,
};
use super::{LinkModel, Rows};

/// ε as a fraction of the network's density.
const BACKGROUND_SHARE: f64 = 1e-3;

/// ε: small, and never 0, so that every link has a finite likelihood.
pub fn background(graph: &Graph, model: LinkModel) -> f64 {
    let total = match model {
        LinkModel::Binary | LinkModel::Weights => graph.link_count() as f64,
        LinkModel::Counts => graph.links().map(|link| link.weight).sum(),
    };
    (BACKGROUND_SHARE * total / graph.pair_count().max(1.0)).max(1e-12)
}

/// `−Σ ln(count!)`, the part of the Poisson likelihood that θ cannot change.
pub fn constant(graph: &Graph, model: LinkModel) -> f64 {
    match model {
        LinkModel::Binary | LinkModel::Weights => 0.0,
        LinkModel::Counts => {
            -graph.links().map(|link| libm::lgamma(link.weight + 1.0)).sum::<f64>()
        }
    }
}

/// What observed links add to the likelihood. A `count` of 0 marks a lane as padding.
#[inline(always)]
pub fn reward<S: Simd>(model: LinkModel, rate: f32x8<S>, count: f32x8<S>) -> f32x8<S> {
    match model {
        LinkModel::Binary | LinkModel::Weights => count * (ln(-exp_m1(-rate)) + rate),
        LinkModel::Counts => count * ln(rate),
    }
}

/// The first derivative of [`reward`] in the rate, and minus the second.
#[inline(always)]
pub fn derivatives<S: Simd>(
    model: LinkModel,
    rate: f32x8<S>,
    count: f32x8<S>,
) -> (f32x8<S>, f32x8<S>) {
    match model {
        LinkModel::Binary | LinkModel::Weights => {
            let inverse = (-exp_m1(-rate)).recip();
            (count * inverse, count * inverse * (inverse - 1.0))
        }
        LinkModel::Counts => {
            let slope = count / rate;
            (slope, slope / rate)
        }
    }
}

/// Up to this rate, [`faint_slope`] is right to one part in ten thousand.
pub const FAINT_RATE: f32 = 0.5;

/// The slope of a yes/no link by its series, which needs no exponential. Its bend is at most `inverse²`.
#[inline(always)]
pub fn faint_slope<S: Simd>(rate: f32x8<S>, inverse: f32x8<S>) -> f32x8<S> {
    inverse + rate.mul_add(1.0 / 12.0, 0.5)
}

/// Sums over some nodes and the links listed under them. They add up to ℓ_E and its gradient in R.
#[derive(Clone, Debug)]
pub struct LinkSums {
    reward: f64,
    /// `Σ slope · x_source x_targetᵀ` over links.
    pull: Array2<f64>,
    /// `Σ x_v x_vᵀ`.
    self_pairs: Array2<f64>,
    totals: Array1<f64>,
}

/// What the link terms depend on.
#[derive(Clone, Copy)]
pub struct LinkTerms<'a> {
    pub graph: &'a Graph,
    pub model: LinkModel,
    pub x: &'a Rows,
    pub r: &'a Array2<f64>,
    pub background: f64,
}

/// The links that have an end among some nodes, each once.
pub struct LinksAround {
    /// In rising order.
    pub nodes: Vec<u32>,
    /// Both have a row for each of the nodes. An undirected link is an outgoing one.
    outgoing: Adjacency,
    incoming: Option<Adjacency>,
}

impl LinksAround {
    pub fn new(graph: &Graph, model: LinkModel, is_among: &[bool]) -> Self {
        let nodes: Vec<u32> = (0..).zip(is_among).filter(|it| *it.1).map(|it| it.0).collect();
        // A link between two of the nodes stands under its source, or else under its lower end.
        let listed = |side: &Adjacency, first_inside: &dyn Fn(u32) -> u32| {
            let mut kept = Adjacency::empty();
            let counts = side.weights.as_ref().filter(|_| model == LinkModel::Counts);
            let (mut weights, mut others) = (Vec::new(), Vec::new());
            kept.neighbors.reserve(nodes.iter().map(|&node| side.span(node as usize).len()).sum());
            for &node in &nodes {
                let (first, row) = (first_inside(node), side.row(node as usize));
                let is_kept = |other: u32| !is_among[other as usize] | (other >= first);
                others.resize(others.len().max(row.len()), 0);
                // Writing in any case leaves no branch to mispredict.
                let (slots, mut end) = (others.as_mut_slice(), 0);
                for &other in row {
                    slots[end] = other;
                    end += usize::from(is_kept(other));
                }
                kept.neighbors.extend_from_slice(&slots[..end]);
                kept.end_row();
                if let Some(all) = counts {
                    let own = row.iter().zip(&all[side.span(node as usize)]);
                    weights.extend(own.filter(|link| is_kept(*link.0)).map(|link| *link.1));
                }
            }
            Adjacency { weights: counts.and(Some(weights.into())), ..kept }
        };
        Self {
            outgoing: listed(graph.outgoing(), &|node| if graph.directed() { 0 } else { node }),
            incoming: graph.incoming().map(|side| listed(side, &|_| u32::MAX)),
            nodes,
        }
    }
}

impl LinkTerms<'_> {
    /// With [`Wanted::Likelihood`], the pull is left at 0.
    pub fn sums(&self, nodes: Range<usize>, wanted: Wanted) -> LinkSums {
        vectorized!(self.x.blocks(), sum_links(self, (self.graph.outgoing(), None), nodes, wanted))
    }

    /// The sums over some `rows` of the nodes of `around`. With [`LinkSums::with_totals`], they
    /// give the gradient for the roles that only those nodes play, and ℓ_E but for a constant.
    pub fn sums_around(
        &self,
        around: &LinksAround,
        rows: Range<usize>,
        wanted: Wanted,
    ) -> LinkSums {
        let side = |terms: &LinkTerms<'_>, links: &Adjacency| {
            let links = (links, Some(around.nodes.as_slice()));
            vectorized!(self.x.blocks(), sum_links(terms, links, rows.clone(), wanted))
        };
        let mut sums = side(self, &around.outgoing);
        if let Some(incoming) = &around.incoming {
            let turned = side(&LinkTerms { r: &self.r.t().to_owned(), ..*self }, incoming);
            sums.reward += turned.reward;
            sums.pull += &turned.pull.t();
        }
        sums
    }

    /// ℓ_E, but for [`constant`], from the sums over all nodes.
    pub fn log_likelihood(&self, sums: &LinkSums) -> f64 {
        sums.reward
            - (self.r * &sums.exposure(self.graph.directed())).sum()
            - self.background * self.graph.pair_count()
    }
}

impl LinkSums {
    pub fn add(&mut self, other: Self) {
        self.reward += other.reward;
        self.pull += &other.pull;
        self.self_pairs += &other.self_pairs;
        self.totals += &other.totals;
    }

    /// `totals` is the sum of all rows of X.
    pub fn with_totals(self, totals: Vec<f64>) -> Self {
        Self { totals: totals.into(), ..self }
    }

    /// The gradient of ℓ_E in R is `pull − exposure`.
    pub fn pull(&self, directed: bool) -> Array2<f64> {
        if directed { self.pull.clone() } else { (&self.pull + &self.pull.t()) / 2.0 }
    }

    /// `Σ x_u x_vᵀ` over all the pairs that could be linked.
    pub fn exposure(&self, directed: bool) -> Array2<f64> {
        let share = if directed { 1.0 } else { 0.5 };
        Array2::from_shape_fn(self.pull.dim(), |(k, l)| {
            let own = (self.self_pairs[[k, l]] + self.self_pairs[[l, k]]) / 2.0;
            share * (self.totals[k] * self.totals[l] - own).max(0.0)
        })
    }
}

/// Nodes a batch. Their links share one buffer, so that short rows still fill whole vectors.
const BATCH: usize = 32;

/// `owners` has each row's node. With none, the rows are the graph's own.
#[inline(always)]
fn sum_links<S: Simd, const B: usize>(
    simd: S,
    terms: &LinkTerms<'_>,
    (adjacency, owners): (&Adjacency, Option<&[u32]>),
    rows: Range<usize>,
    wanted: Wanted,
) -> LinkSums {
    let (roles, x) = (terms.x.width(), terms.x.packed::<B>());
    let owner = |row: usize| owners.map_or(row, |owners| owners[row] as usize);
    let r = Rows::from_array(terms.r);
    let (mut pull, mut self_pairs) = (Rows::zeros(roles, roles), Rows::zeros(roles, roles));
    let (mut total_reward, mut totals) = (0.0, Array1::zeros(roles));
    let (mut rates, mut counts, mut spans) = (Vec::new(), Vec::new(), Vec::new());
    let zero = Row::<S, B>::splat(simd, 0.0);
    let (mut sources, mut pulled) = (Vec::with_capacity(BATCH), [zero.packed(); BATCH]);
    for first in rows.clone().step_by(BATCH) {
        let batch = first..rows.end.min(first + BATCH);
        spans.clear();
        let mut links = 0;
        for row in batch.clone() {
            let span =
                if owners.is_some() { adjacency.span(row) } else { terms.graph.span_from(row) };
            if size_of_val(x) > CACHED {
                read_ahead(adjacency.row(row));
                for &target in &adjacency.neighbors[span.clone()] {
                    prefetch(x, target as usize);
                }
            }
            links += span.len();
            spans.push(span);
        }
        rates.clear();
        rates.resize(links.next_multiple_of(LANES), 1.0);
        counts.clear();
        let mut done = 0;
        sources.clear();
        sources.extend(batch.map(|row| x[owner(row)]));
        for (source, span) in sources.iter().zip(&spans) {
            let towards = zero.add_played_mix(simd, source, r.packed());
            for (rate, &target) in rates[done..].iter_mut().zip(&adjacency.neighbors[span.clone()])
            {
                *rate = (towards * Row::load(simd, &x[target as usize])).sum();
            }
            done += span.len();
            if terms.model == LinkModel::Counts {
                counts.extend(span.clone().map(|slot| adjacency.weight(slot) as f32));
            }
        }
        counts.resize(links, 1.0);
        counts.resize(rates.len(), 0.0);

        let mut rewards = splat(simd, 0.0);
        for index in 0..rates.len() / LANES {
            let (rate, count) =
                (load(simd, &rates, index) + terms.background as f32, load(simd, &counts, index));
            rewards += reward(terms.model, rate, count);
            if wanted != Wanted::Likelihood {
                store(derivatives(terms.model, rate, count).0, &mut rates, index);
            }
            // A hub's links would overrun the precision of one `f32` sum.
            if index % 64 == 63 {
                total_reward += f64::from(rewards.reduce_sum());
                rewards = splat(simd, 0.0);
            }
        }
        total_reward += f64::from(rewards.reduce_sum());

        let own = sources.as_flattened().as_flattened();
        if wanted != Wanted::Likelihood {
            let mut slopes = rates.as_slice();
            for (pulled, span) in pulled.iter_mut().zip(&spans) {
                let mut targets = zero;
                for (&slope, &target) in slopes.iter().zip(&adjacency.neighbors[span.clone()]) {
                    targets = targets.add_scaled(slope, Row::load(simd, &x[target as usize]));
                }
                (slopes, *pulled) = (&slopes[span.len()..], targets.packed());
            }
            add_played_products(simd, own, &pulled[..spans.len()], pull.packed_mut());
        }
        add_played_products(simd, own, &sources, self_pairs.packed_mut());
        let mut strengths = zero;
        for source in &sources {
            strengths = strengths + Row::load(simd, source);
        }
        let strengths = strengths.packed();
        totals
            .iter_mut()
            .zip(strengths.as_flattened())
            .for_each(|(total, &own)| *total += f64::from(own));
    }
    LinkSums {
        reward: total_reward,
        pull: pull.to_array(),
        self_pairs: self_pairs.to_array(),
        totals,
    }
}
