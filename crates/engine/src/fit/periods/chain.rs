//! A node's landmark as a hidden Markov chain along its appearances.
//!
//! In each period a node keeps its landmark, or draws a new one from that period's *arrivals*,
//! as it does when it first appears. A period in which it is absent costs nothing to pass.

use std::ops::Range;

use fearless_simd::Simd;
use ndarray::{Array2, Axis};

use crate::model::Rows;
use crate::model::simd::{LANES, Packed, Row};

/// The draws that a node is expected to make over all periods, before any are learned.
const PRIOR_DRAWS: f64 = 0.25;
/// The chance of a draw in a period in which a landmark is supposed to be born or to die.
const UPHEAVAL: f64 = 0.3;

#[derive(Clone)]
pub struct Chain {
    /// For each period, the chance of a draw on entering it.
    draws: Vec<f64>,
    /// For each period, the log-probability of no draw since the first.
    log_kept: Vec<f64>,
    /// For each period, the chance that a draw gives each landmark.
    arrivals: Rows,
}

/// What the chains of some nodes are expected to have done.
pub struct ChainCounts {
    /// For each period, the draws that gave each landmark.
    arrivals: Rows,
    /// For each period, as a step from the one before: the nodes that pass into it, and the sum
    /// over them of their expected draws over their chance of one.
    steps: Vec<[f64; 2]>,
}

/// The forward and backward passes over one node.
pub struct Passes<const B: usize> {
    /// For each appearance, the log-likelihood of each landmark, whose largest is 0.
    pub logs: Vec<Packed<B>>,
    likelihoods: Vec<Packed<B>>,
    forward: Vec<Packed<B>>,
    backward: Vec<Packed<B>>,
    /// For each appearance, the chance of a draw since the last, and the likelihood given all before.
    scales: Vec<[f32; 2]>,
}

impl Chain {
    /// `sizes` has each period's members of each landmark.
    pub fn new(sizes: &Array2<f64>) -> Self {
        Self::from_parts(vec![PRIOR_DRAWS / sizes.nrows() as f64; sizes.nrows()], sizes)
    }

    /// Each period's arrivals lean on those of all periods, by one node a landmark.
    fn from_parts(draws: Vec<f64>, arrivals: &Array2<f64>) -> Self {
        let (periods, roles) = arrivals.dim();
        let overall = arrivals.sum_axis(Axis(0)) + 1.0;
        let (leaning, totals) =
            (&overall * (roles as f64 / overall.sum()), arrivals.sum_axis(Axis(1)));
        let share = |period, role| {
            (arrivals[[period, role]] + leaning[role]) / (totals[period] + roles as f64)
        };
        let log_kept = draws.iter().scan(0.0, |sum, draw| {
            *sum += (-draw).ln_1p();
            Some(*sum)
        });
        Self { log_kept: log_kept.collect(), arrivals: Rows::from_fn(periods, roles, share), draws }
    }

    /// Lets many nodes change at both ends of `periods`.
    pub fn shaken(&self, periods: &Range<usize>, sizes: &Array2<f64>) -> Self {
        let mut draws = self.draws.clone();
        for period in [periods.start, periods.end] {
            draws.get_mut(period).into_iter().for_each(|draw| *draw = draw.max(UPHEAVAL));
        }
        Self::from_parts(draws, sizes)
    }

    /// Each period's chance of a draw leans on that of all periods, by one draw.
    pub fn learned(&self, counts: &ChainCounts) -> Self {
        let running = counts.steps.iter().zip(&self.draws).scan([0.0; 2], |sum, (step, draw)| {
            *sum = [sum[0] + step[0], sum[1] + step[1]];
            Some((sum[0], (sum[1] * draw).clamp(0.0, sum[0])))
        });
        let periods: Vec<(f64, f64)> = running.collect();
        let (passed, drawn) = periods.iter().fold((0.0, 0.0), |a, b| (a.0 + b.0, a.1 + b.1));
        let overall = (drawn + 1.0) / (passed + periods.len() as f64 / PRIOR_DRAWS);
        let draws =
            periods.iter().map(|(passed, drawn)| (drawn + 1.0) / (passed + overall.recip()));
        Self::from_parts(draws.collect(), &counts.arrivals.to_array())
    }

    /// The chance that a node draws a landmark other than its own, over the periods after the first.
    pub fn change_rate(&self, sizes: &Array2<f64>) -> f64 {
        let (mut changes, mut nodes) = (0.0, 0.0);
        for ((before, role), size) in sizes.indexed_iter().take(sizes.len() - sizes.ncols()) {
            let again = f64::from(self.arrivals.row(before + 1)[role]);
            changes += size * self.draws[before + 1] * (1.0 - again).max(0.0);
            nodes += size;
        }
        changes / f64::max(nodes, 1.0)
    }

    #[inline(always)]
    fn chance_of_draw(&self, from: usize, to: usize) -> f32 {
        if to == from + 1 {
            return self.draws[to] as f32;
        }
        -(self.log_kept[to] - self.log_kept[from]).exp_m1() as f32
    }
}

impl ChainCounts {
    pub fn new(periods: usize, roles: usize) -> Self {
        Self { arrivals: Rows::zeros(periods, roles), steps: vec![[0.0; 2]; periods + 1] }
    }

    pub fn add(&mut self, other: &Self) {
        let arrivals = self.arrivals.flat_mut().iter_mut().zip(other.arrivals.flat());
        arrivals.for_each(|(sum, more)| *sum += more);
        let steps = self.steps.as_flattened_mut().iter_mut().zip(other.steps.as_flattened());
        steps.for_each(|(sum, more)| *sum += more);
    }
}

impl<const B: usize> Passes<B> {
    /// With room for a node that appears in all `periods`.
    pub fn new(periods: usize) -> Self {
        let rows = || vec![[[0.0; LANES]; B]; periods];
        let scales = vec![[0.0; 2]; periods];
        Self { logs: rows(), likelihoods: rows(), forward: rows(), backward: rows(), scales }
    }

    /// Runs both passes over `logs`, and returns the log-likelihood of the node.
    #[inline(always)]
    pub fn run<S: Simd>(
        &mut self,
        simd: S,
        chain: &Chain,
        periods: &[u16],
        counts: &mut ChainCounts,
    ) -> f64 {
        let arrivals = chain.arrivals.packed::<B>();
        let (mut belief, mut log_likelihood, mut product) = (Row::splat(simd, 0.0), 0.0, 1.0);
        for (at, &period) in periods.iter().enumerate() {
            // The subtraction makes what `exp` has clamped exactly zero.
            let likelihood =
                (Row::load(simd, &self.logs[at]).exp() - Row::splat(simd, 1e-12)).at_least(0.0);
            let draw = match at {
                0 => 1.0,
                _ => chain.chance_of_draw(periods[at - 1].into(), period.into()),
            };
            let drawn = Row::load(simd, &arrivals[usize::from(period)]);
            let joint = belief.scaled(1.0 - draw).add_scaled(draw, drawn) * likelihood;
            let total = joint.sum();
            belief = joint.scaled(total.recip());
            (self.likelihoods[at], self.forward[at]) = (likelihood.packed(), belief.packed());
            self.scales[at] = [draw, total];
            // One logarithm serves many appearances.
            product *= f64::from(total);
            if product < 1e-200 {
                (log_likelihood, product) = (log_likelihood + f64::ln(product), 1.0);
            }
        }
        let mut later = Row::splat(simd, 1.0);
        for (at, period) in periods.iter().map(|&period| usize::from(period)).enumerate().rev() {
            self.backward[at] = later.packed();
            let [draw, total] = self.scales[at];
            let onward = (later * Row::load(simd, &self.likelihoods[at])).scaled(total.recip());
            let drawn = (onward * Row::load(simd, &arrivals[period])).scaled(draw);
            let arrived = &mut counts.arrivals.packed_mut::<B>()[period];
            *arrived = (Row::load(simd, arrived) + drawn).packed();
            let draws = drawn.sum();
            later = Row::splat(simd, draws).add_scaled(1.0 - draw, onward);
            if at > 0 {
                let (first, excess) = (usize::from(periods[at - 1]) + 1, f64::from(draws / draw));
                for (step, sign) in [(first, 1.0), (period + 1, -1.0)] {
                    counts.steps[step][0] += sign;
                    counts.steps[step][1] += sign * excess;
                }
            }
        }
        log_likelihood + product.ln()
    }

    #[inline(always)]
    pub fn posterior<S: Simd>(&self, simd: S, at: usize) -> Row<S, B> {
        Row::load(simd, &self.forward[at]) * Row::load(simd, &self.backward[at])
    }

    /// The log-probability that the node keeps one landmark through `stay`, and the likeliest such.
    pub fn constant(&self, chain: &Chain, periods: &[u16], stay: Range<usize>) -> (f64, u8) {
        let entry =
            |rows: &[Packed<B>], at: usize, role: usize| f64::from(rows[at].as_flattened()[role]);
        let log_chance = |role: usize| {
            let step = |at: usize| {
                let [draw, total] = self.scales[at].map(f64::from);
                let again = f64::from(chain.arrivals.row(periods[at].into())[role]);
                ((1.0 - draw + draw * again) / total).ln() + entry(&self.logs, at, role)
            };
            let ends =
                entry(&self.forward, stay.start, role) * entry(&self.backward, stay.end - 1, role);
            ends.max(f64::MIN_POSITIVE).ln() + (stay.start + 1..stay.end).map(step).sum::<f64>()
        };
        let logs: Vec<f64> = (0..chain.arrivals.width()).map(log_chance).collect();
        let best = (0..logs.len()).max_by(|&a, &b| logs[a].total_cmp(&logs[b])).unwrap_or(0);
        let others: f64 = logs.iter().map(|log| (log - logs[best]).exp()).sum();
        ((logs[best] + others.ln()).min(0.0), best as u8)
    }
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use super::*;
    use crate::model::simd::at_best_level;

    const ROLES: usize = 3;
    const PERIODS: usize = 6;
    /// The node is absent from periods 0, 3 and 4.
    const SEEN: [u16; 3] = [1, 2, 5];

    /// Every way to draw or not in each period since the first appearance, and every outcome.
    /// Yields the chance with the evidence, the landmark at each appearance, and the draws made.
    fn stories(chain: &Chain, logs: &[Packed<1>]) -> Vec<(f64, [usize; 3], [bool; PERIODS])> {
        let story = |code: usize| {
            let drew: [bool; PERIODS] = std::array::from_fn(|t| t > 1 && code >> (t - 2) & 1 == 1);
            let path = [code / 16 % ROLES, code / 16 / ROLES % ROLES, code / 16 / ROLES / ROLES];
            let mut chance: f64 = (2..PERIODS)
                .map(|t| if drew[t] { chain.draws[t] } else { 1.0 - chain.draws[t] })
                .product();
            for (at, role) in path.into_iter().enumerate() {
                let since = |at: usize| usize::from(SEEN[at - 1]) + 1..=usize::from(SEEN[at]);
                chance *= f64::from(logs[at][0][role]).exp();
                chance *= match at == 0 || drew[since(at)].contains(&true) {
                    true => f64::from(chain.arrivals.row(SEEN[at].into())[role]),
                    false => f64::from(role == path[at - 1]),
                };
            }
            (chance, path, drew)
        };
        (0..16 * ROLES.pow(3)).map(story).collect()
    }

    #[test]
    fn the_passes_match_a_sum_over_every_story() {
        let mut random = crate::fit::random(1, 0);
        let sizes = Array2::from_shape_fn((PERIODS, ROLES), |_| random.random_range(0.0..9.0));
        let chain = Chain::from_parts(
            (0..PERIODS).map(|_| random.random_range(0.05..0.5)).collect(),
            &sizes,
        );
        let mut passes = Passes::<1>::new(SEEN.len());
        for logs in &mut passes.logs {
            logs[0] = std::array::from_fn(|role| {
                if role < ROLES { random.random_range(-3.0..0.0) } else { -1e30 }
            });
        }
        let mut counts = ChainCounts::new(PERIODS, ROLES);
        let log_likelihood = at_best_level!(simd => passes.run(simd, &chain, &SEEN, &mut counts));

        let stories = stories(&chain, &passes.logs);
        let total: f64 = stories.iter().map(|story| story.0).sum();
        let chance = |holds: &dyn Fn([usize; 3], [bool; PERIODS]) -> bool| {
            stories.iter().filter(|story| holds(story.1, story.2)).map(|story| story.0).sum::<f64>()
                / total
        };
        let close = |found: f64, expected: f64| {
            assert!((found - expected).abs() < 1e-4, "{found} for {expected}")
        };
        close(log_likelihood, total.ln());
        for (at, role) in (0..SEEN.len()).flat_map(|at| (0..ROLES).map(move |role| (at, role))) {
            let posterior = at_best_level!(simd => passes.posterior(simd, at).packed());
            close(posterior[0][role].into(), chance(&|path, _| path[at] == role));
        }
        for stay in [0..2, 1..3, 0..3] {
            let kept =
                chance(&|path, _| path[stay.clone()].iter().all(|&role| role == path[stay.start]));
            close(passes.constant(&chain, &SEEN, stay).0.exp(), kept);
        }
        for period in 0..PERIODS {
            let [passed, excess] = [0, 1]
                .map(|part| counts.steps[..=period].iter().map(|step| step[part]).sum::<f64>());
            close(passed, f64::from(period > 1));
            close(excess * chain.draws[period], chance(&|_, drew| drew[period]));
        }
    }
}
