//! Where each landmark's links lead in each period.
//!
//! A landmark has one lasting *affinity* for each other, which is what it means. Scaled to the links
//! that each landmark has in a period, the affinities predict where that period's links lead. A
//! period may depart from the prediction, as far as the periods are seen to differ.

use std::ops::Range;

use libm::lgamma;
use ndarray::{Array2, Array3, ArrayView1, Axis, s};

use crate::fit::terms::PRIOR;
use crate::model::{Rows, Structure};

/// Keeps a landmark that has no links in a period from having a chance of exactly 0.
const TRACE: f64 = 1e-3;
/// Rounds of scaling. Each estimate goes on from the last, so a few are enough.
const SCALINGS: usize = 6;

/// Expected links, by period or class, then *destination*, then the landmark at the near end. A
/// destination is a side and the landmark at the far end. Every link stands twice, once for each end.
pub type LinkCounts = Array3<f64>;

#[derive(Clone)]
pub struct Roads {
    structure: Structure,
    /// What a link's log-likelihood counts for.
    link_weight: f64,
    /// By destination and landmark.
    affinities: Array2<f64>,
    /// By period and destination.
    scales: Array2<f64>,
    /// The chance of each destination, shaped as the counts, from the affinities alone.
    lasting: Array3<f64>,
}

/// What a sweep reads: for each period or class and each destination, what a link says for each landmark.
pub struct Tables {
    pub periods: Rows,
    pub classes: Rows,
    /// The log-likelihood of the links that they were estimated from.
    pub score: f64,
}

/// Two landmarks that, for some periods, link as if they were one.
#[derive(Clone, Debug, PartialEq)]
pub struct Twins {
    pub smaller: usize,
    pub larger: usize,
    pub periods: Range<usize>,
    /// The nats that the links gain if they are taken as one.
    pub promise: f64,
}

impl Roads {
    pub fn new(seen: &LinkCounts, structure: Structure, link_weight: f64) -> Self {
        let (_, destinations, roles) = seen.dim();
        Self {
            structure,
            link_weight,
            affinities: Array2::ones((destinations, roles)),
            scales: seen.sum_axis(Axis(2)) + TRACE,
            lasting: Array3::zeros(seen.dim()),
        }
    }

    /// With `varying`, periods may depart from the affinities.
    pub fn estimate(&mut self, seen: &LinkCounts, classes: &LinkCounts, varying: bool) -> Tables {
        let (sent, received) = (seen.sum_axis(Axis(1)), seen.sum_axis(Axis(2)));
        let usual = (received.sum_axis(Axis(0)) + TRACE) / (received.sum() + TRACE);
        for _ in 0..SCALINGS {
            let predicted = self.predict(&sent);
            self.learn_affinities(&seen.sum_axis(Axis(0)), &predicted.sum_axis(Axis(0)));
            let exposure = self.predict(&sent).sum_axis(Axis(2)) / &self.scales;
            // Free scales would put it down to a quiet period that a node shuns a whole landmark.
            self.scales = (&received + PRIOR) / (exposure + PRIOR / &usual);
            self.scales.rows_mut().into_iter().for_each(|mut scales| {
                let total = scales.sum();
                scales.mapv_inplace(|scale| (scale / total).max(1e-12));
            });
        }
        self.predict(&sent);
        let mut chances = self.lasting.clone();
        if varying && self.structure == Structure::Roles {
            let firmness = self.firmness(seen, &sent);
            chances = (chances * firmness + seen) / (&sent + firmness).insert_axis(Axis(1));
        }
        // Over the far landmark's share of the period's links, a chance becomes a lift.
        let (roles, totals) = (sent.ncols(), sent.sum_axis(Axis(1)));
        for ((period, destination, _), chance) in chances.indexed_iter_mut() {
            *chance *= (totals[period] + TRACE) / (sent[[period, destination % roles]] + TRACE);
        }
        let (periods, period_score) = self.table(seen, chances);
        let (classes, class_score) = self.table(classes, class_chances(classes));
        Tables { periods, classes, score: period_score + class_score }
    }

    fn table(&self, seen: &LinkCounts, chances: Array3<f64>) -> (Rows, f64) {
        let logs = chances.mapv_into(|chance| self.link_weight * chance.max(1e-30).ln());
        let (layers, destinations, roles) = logs.dim();
        let entry = |row: usize, role| logs[[row / destinations, row % destinations, role]];
        let score: f64 = seen.iter().zip(&logs).map(|(seen, log)| seen * log).sum();
        (Rows::from_fn(layers * destinations, roles, entry), score / 2.0)
    }

    /// Brings `lasting` up to date, and returns the links that it predicts.
    fn predict(&mut self, sent: &Array2<f64>) -> Array3<f64> {
        self.lasting = &self.scales.view().insert_axis(Axis(2)) * &self.affinities;
        let totals = self.lasting.sum_axis(Axis(1));
        self.lasting /= &totals.insert_axis(Axis(1));
        &self.lasting * &sent.view().insert_axis(Axis(1))
    }

    fn learn_affinities(&mut self, seen: &Array2<f64>, predicted: &Array2<f64>) {
        let exposure = predicted / &self.affinities;
        self.affinities = (seen + PRIOR) / (&exposure + PRIOR);
        if self.structure == Structure::Communities {
            let roles = seen.ncols();
            let is_between = |(destination, role): (usize, usize)| destination % roles != role;
            let pooled = |counts: &Array2<f64>| {
                let between = counts.indexed_iter().filter(|&(cell, _)| is_between(cell));
                between.map(|(_, count)| count).sum::<f64>() + PRIOR
            };
            let common = pooled(seen) / pooled(&exposure);
            let between = self.affinities.indexed_iter_mut().filter(|&(cell, _)| is_between(cell));
            between.for_each(|(_, affinity)| *affinity = common);
        }
    }

    /// How many links the affinities count for against a period's own: the number, among powers of
    /// four, under which the periods are likeliest as draws from a Dirichlet around them.
    fn firmness(&self, seen: &LinkCounts, sent: &Array2<f64>) -> f64 {
        let rising = |prior: f64, count: f64| {
            if count > TRACE { lgamma(prior + count) - lgamma(prior) } else { 0.0 }
        };
        let likelihood = |firmness: f64| {
            let cells = seen
                .iter()
                .zip(&self.lasting)
                .map(|(&seen, chance)| rising(firmness * chance, seen));
            cells.sum::<f64>() - sent.iter().map(|&sent| rising(firmness, sent)).sum::<f64>()
        };
        let tried = (2..=10)
            .map(|power| 4_f64.powi(power))
            .map(|firmness| (likelihood(firmness), firmness));
        tried.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(1.0, |best| best.1)
    }

    /// For each pair of landmarks, the run of periods in which they gain most by being one; the most
    /// promising first.
    pub fn twins(&self, seen: &LinkCounts) -> Vec<Twins> {
        let (periods, _, roles) = seen.dim();
        let sent = seen.sum_axis(Axis(1));
        let gain = |period: usize, pair: [usize; 2]| {
            let [own, other]: [ArrayView1<f64>; 2] =
                pair.map(|role| seen.slice(s![period, .., role]));
            let [own_sent, other_sent] = pair.map(|role| sent[[period, role]]);
            let linked = (0..own.len()).filter(|&to| own[to] + other[to] > TRACE);
            let gains = linked.map(|to| {
                let [a, b] = pair.map(|role| self.lasting[[period, to, role]]);
                let joint = (own_sent * a + other_sent * b) / (own_sent + other_sent);
                own[to] * (joint / a).ln() + other[to] * (joint / b).ln()
            });
            self.link_weight * gains.sum::<f64>() / 2.0
        };
        let best_run = |mut pair: [usize; 2]| {
            let (mut best, mut running) = ((0.0, 0..0), (0.0, 0));
            for period in 0..periods {
                running = if running.0 > 0.0 { running } else { (0.0, period) };
                running.0 += gain(period, pair);
                if running.0 > best.0 {
                    best = (running.0, running.1..period + 1);
                }
            }
            let (promise, periods) = best;
            let volume = |&role: &usize| sent.slice(s![periods.clone(), role]).sum();
            pair.sort_by(|a, b| volume(a).total_cmp(&volume(b)));
            Twins { smaller: pair[0], larger: pair[1], periods, promise }
        };
        let pairs = (0..roles).flat_map(|k| (0..k).map(move |l| [k, l]));
        let mut twins: Vec<Twins> = pairs.map(best_run).collect();
        twins.sort_by(|a, b| b.promise.total_cmp(&a.promise));
        twins
    }
}

/// The chance of each class of link between two landmarks, over its chance anywhere. It leans on
/// the latter by one link a class.
fn class_chances(seen: &LinkCounts) -> Array3<f64> {
    let overall = seen.sum_axis(Axis(2)).sum_axis(Axis(1)) + TRACE;
    let (leaning, totals) = (overall.len() as f64, seen.sum_axis(Axis(0)));
    let shares = &overall / overall.sum();
    Array3::from_shape_fn(seen.dim(), |(class, destination, role)| {
        (seen[[class, destination, role]] / shares[class] + leaning)
            / (totals[[destination, role]] + leaning)
    })
}
