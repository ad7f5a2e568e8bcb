//! Sweeps by belief propagation, after Decelle, Krzakala, Moore and Zdeborová (2011).
//!
//! In a mean-field sweep a node hears its own echo: its neighbours lean its way because it leans so.
//! Here each link carries a message instead, which is what one end would believe without the other.
//! The links are then tallied by the joint belief of their two ends, and the entropy loses what the
//! ends tell of each other. With those counts the score is the Bethe free energy.
//!
//! The nodes move one at a time. The two ends of a link so take turns, and one row holds the message
//! of whichever spoke last.

use fearless_simd::Simd;
use ndarray::Array2;
use netland_network::Adjacency;

use super::counts::{Counts, batches, count};
use super::sweep::{SETTLED, UNLIKELY, predictors};
use crate::fit::FitError;
use crate::fit::evidence::Evidence;
use crate::fit::progress::Watch;
use crate::fit::terms::PairRates;
use crate::model::Rows;
use crate::model::rows::{pack, pack_mut};
use crate::model::simd::{LANES, Row, add_products, vectorized};

/// Near the limit of detection, messages take this long to settle, and so do eigenvectors.
pub const MOST_SWEEPS: usize = 40;
/// A smaller probability is none, which keeps products clear of subnormal numbers, and wide rows sparse.
const TINY: f32 = 1e-6;

/// The bytes that messages may take. In a large network that is one row of eight roles for each link.
pub fn message_budget(links: usize) -> usize {
    (links * LANES * size_of::<f32>()).max(256 << 20)
}

/// A row for each link. Those of a node's links to earlier nodes lie together, in the order of those.
struct Messages<'a> {
    links: &'a Adjacency,
    rows: Rows,
    firsts: Vec<usize>,
}

impl<'a> Messages<'a> {
    /// The earlier end of a link listens first, and hears the later one's posterior.
    fn new(links: &'a Adjacency, posteriors: &Rows) -> Self {
        let mut rows = Rows::zeros(links.neighbors.len() / 2, posteriors.width());
        let (mut firsts, mut end) = (Vec::with_capacity(links.len()), 0);
        for node in 0..links.len() {
            firsts.push(end);
            for _ in links.row(node).iter().take_while(|&&other| (other as usize) < node) {
                rows.row_mut(end).copy_from_slice(posteriors.row(node));
                end += 1;
            }
        }
        Self { links, rows, firsts }
    }
}

/// One pass over the nodes.
struct Pass<'a> {
    rates: &'a PairRates,
    /// `exp` of the odds.
    lifts: Rows,
    /// For each node, the row of its link to the next earlier node that is to move.
    turns: Vec<usize>,
    /// How far the roles' costs have risen since the rates were set. Left out, all would flock to one role.
    drift: Rows,
    /// The links between roles, still to be multiplied by the lifts.
    ends: Rows,
    /// What the two ends of each link tell of each other, but for the part that the lifts give.
    information: f64,
    shifted: f64,
    /// For each link of the node at hand: its row, the message that came, and what that says of the node.
    places: Vec<usize>,
    came: Vec<f32>,
    heard: Vec<f32>,
}

/// Moves the nodes from `first` on. `logs` hold all that is known of them beside their messages.
#[inline(always)]
fn advance<S: Simd, const B: usize>(
    simd: S,
    pass: &mut Pass<'_>,
    messages: &mut Messages<'_>,
    (first, logs): (usize, &[f32]),
    posteriors: &mut Rows,
) {
    let (lifts, costs) = (pass.lifts.packed::<B>(), pass.rates.costs.packed::<B>());
    let (rows, stride) = (messages.rows.packed_mut::<B>(), posteriors.stride());
    let (zero, tiny) = (Row::<S, B>::splat(simd, 0.0), Row::splat(simd, TINY));
    let mut drift = Row::load(simd, &pass.drift.packed::<B>()[0]);
    for (node, log) in (first..).zip(pack::<B>(logs)) {
        let others = messages.links.row(node);
        pass.places.clear();
        for (position, &other) in others.iter().enumerate() {
            let turn = &mut pass.turns[other as usize];
            let is_earlier = (other as usize) < node;
            pass.places.push(if is_earlier { messages.firsts[node] + position } else { *turn });
            *turn += 1;
        }
        pass.came.resize(others.len() * stride, 0.0);
        pass.heard.resize(others.len() * stride, 0.0);
        let (came, heard) = (pack_mut::<B>(&mut pass.came), pack_mut::<B>(&mut pass.heard));
        for (came, &place) in came.iter_mut().zip(&pass.places) {
            *came = rows[place];
        }
        let mut said = zero;
        // Two chances multiply without underflow, and share a logarithm.
        for (came, heard) in came.chunks(2).zip(heard.chunks_mut(2)) {
            let mut product = Row::splat(simd, 1.0);
            for (came, heard) in came.iter().zip(heard) {
                let own = match B {
                    ..=2 => zero.add_mix(simd, came.as_flattened(), lifts),
                    _ => zero.add_sparse_mix(simd, came, lifts),
                }
                .at_least(TINY * TINY);
                (*heard, product) = (own.packed(), product * own);
            }
            said = said + product.ln();
        }
        let degree = others.len() as f32;
        let log = (Row::load(simd, log) + said).add_scaled(-degree, drift);
        let odds = (log - Row::splat(simd, log.largest())).exp();
        let (belief, posterior) =
            ((odds - tiny).at_least(0.0), (odds - Row::splat(simd, UNLIKELY)).at_least(0.0));
        let (belief, posterior) =
            (belief.scaled(belief.sum().recip()), posterior.scaled(posterior.sum().recip()));

        let mut norms = 1.0_f64;
        for ((heard, &place), &other) in heard.iter_mut().zip(&pass.places).zip(others) {
            let inverse = Row::splat(simd, 1.0) / Row::load(simd, heard);
            let without = belief * inverse;
            let norm = without.sum().recip();
            rows[place] = (without.scaled(norm) - tiny).at_least(0.0).packed();
            *heard = (posterior * inverse).packed();
            // At its earlier end a link has the very two messages that its ends hear in this pass.
            norms *= if other as usize > node { f64::from(norm) } else { 1.0 };
            if !(1e-200..1e200).contains(&norms) {
                pass.information += std::mem::replace(&mut norms, 1.0).ln();
            }
        }
        pass.information += norms.ln() - f64::from((posterior * said).sum());
        let ends = pass.ends.packed_mut::<B>();
        if B <= 2 {
            add_products(simd, &pass.heard, came, ends);
        } else {
            for (heard, came) in heard.iter().zip(&*came) {
                Row::load(simd, came).add_sparse_outer_to(simd, heard, ends);
            }
        }
        let stored = &mut posteriors.packed_mut::<B>()[node];
        let shift = posterior - Row::load(simd, stored);
        *stored = posterior.packed();
        pass.shifted += f64::from(shift.at_least(0.0).sum());
        drift = drift.add_mix(simd, shift.scaled(degree).packed().as_flattened(), costs);
    }
    pass.drift.packed_mut::<B>()[0] = drift.packed();
}

/// Updates every posterior and message, and returns the new counts.
fn update(
    watch: Watch<'_>,
    evidence: &Evidence,
    weights: &[f64],
    counts: &Counts,
    messages: &mut Messages<'_>,
    posteriors: &mut Rows,
) -> Result<Counts, FitError> {
    let (predictors, roles) = (predictors(evidence, weights, counts), posteriors.width());
    let (links, rates) = (predictors.iter().enumerate())
        .find_map(|(index, predictor)| Some((index, predictor.pair_rates()?)))
        .expect("the term of the links");
    let mut pass = Pass {
        rates,
        lifts: Rows::from_fn(roles, roles, |k, l| f64::from(rates.odds.row(k)[l]).exp()),
        turns: messages.firsts.clone(),
        drift: Rows::zeros(1, roles),
        ends: Rows::zeros(roles, roles),
        information: 0.0,
        shifted: 0.0,
        places: Vec::new(),
        came: Vec::new(),
        heard: Vec::new(),
    };
    let (log_sizes, mut gathered) = (counts.log_sizes(posteriors.stride()), Vec::new());
    let mut ends = Array2::zeros((roles, roles));
    for task in evidence.schedule.waves.iter().flatten() {
        watch.check()?;
        for batch in batches(task.clone()) {
            let mut logs = log_sizes.repeat(batch.len());
            for (index, (term, predictor)) in evidence.terms.iter().zip(&predictors).enumerate() {
                if index == links {
                    // With nothing gathered, the term gives only the cost of the links that are not there.
                    gathered.clear();
                    gathered.resize(logs.len(), 0.0);
                } else {
                    term.gather(batch.clone(), (&*posteriors).into(), &mut gathered);
                }
                predictor.add(batch.clone(), posteriors, &gathered, &mut logs);
            }
            let known = (batch.start, logs.as_slice());
            vectorized!(posteriors.blocks(), advance(&mut pass, messages, known, posteriors));
        }
        ends += &std::mem::replace(&mut pass.ends, Rows::zeros(roles, roles)).to_array::<f64>();
    }
    ends *= &pass.lifts.to_array::<f64>();
    let information = pass.information + (&ends * &rates.odds.to_array::<f64>()).sum() / 2.0;
    let mut counts = count(watch, evidence, posteriors)?;
    counts.tallies[links] = evidence.terms[links].tally(ends, posteriors);
    Ok(Counts { entropy: counts.entropy - information, shifted: pass.shifted, ..counts })
}

/// Sweeps until the posteriors have all but ceased to move. `links` are those of the evidence.
pub fn settle(
    watch: Watch<'_>,
    (evidence, links): (&Evidence, &Adjacency),
    weights: &[f64],
    (mut posteriors, counts): (Rows, Option<Counts>),
) -> Result<(Rows, Counts), FitError> {
    let mut counts = counts.map_or_else(|| count(watch, evidence, &posteriors), Ok)?;
    let mut messages = Messages::new(links, &posteriors);
    for sweep in 0..MOST_SWEEPS {
        counts = update(watch, evidence, weights, &counts, &mut messages, &mut posteriors)?;
        // In the first sweep, half of what is heard is a posterior and not yet a message.
        if sweep > 0 && counts.shifted < SETTLED * evidence.node_count() as f64 {
            break;
        }
    }
    Ok((posteriors, counts))
}
