//! One pass over the nodes: mean-field EM, in which every node takes its posterior under the rates
//! of the last tallies, and the tallies are taken anew on the way.

use std::ops::Range;

use fearless_simd::Simd;
use netland_network::Adjacency;

use super::counts::{
    BATCH, Counts, Workspace, batches, estimate, recount, sum_workspaces, workspaces,
};
use crate::fit::FitError;
use crate::fit::evidence::Evidence;
use crate::fit::linear::Summands;
use crate::fit::parallel::run_each;
use crate::fit::progress::Watch;
use crate::fit::rounded::Rounded;
use crate::fit::terms::Predictor;
use crate::model::Rows;
use crate::model::rows::{pack, pack_mut};
use crate::model::simd::{Bits, Row, read_ahead, vectorized};

/// A role with less than this part of the likeliest one's chance has none.
pub const UNLIKELY: f32 = 1e-3;
/// The mean probability that a node's posterior shifts in a sweep, below which sweeps stop.
pub const SETTLED: f64 = 2e-3;

/// Turns log-probabilities into posteriors, and sums those and how far they moved from `before`.
#[inline(always)]
fn normalize<S: Simd, const B: usize>(
    simd: S,
    (first, logs): (usize, &mut [f32]),
    before: &[f32],
    held: Option<&[bool]>,
    (sums, movers): (&mut Rows, &mut Vec<(usize, usize)>),
) {
    let (logs, before) = (pack_mut::<B>(logs), pack::<B>(before));
    for log in logs.iter_mut() {
        let row = Row::load(simd, log);
        // The subtraction makes the unlikely roles exactly zero, padding included, and so the counting sparse.
        *log = ((row - Row::splat(simd, row.largest())).exp() - Row::splat(simd, UNLIKELY))
            .at_least(0.0)
            .packed();
    }
    for (index, _) in held.unwrap_or_default().iter().enumerate().filter(|(_, held)| **held) {
        logs[index] = before[index];
    }
    let (mut sizes, mut shifts) = (Row::<S, B>::splat(simd, 0.0), Row::<S, B>::splat(simd, 0.0));
    for ((node, odds), before) in (first..).zip(logs).zip(before) {
        let row = Row::load(simd, odds);
        let posterior = row.scaled(row.sum().max(1e-30).recip());
        sizes = sizes + posterior;
        let shift = (posterior - Row::load(simd, before)).at_least(0.0);
        shifts = shifts + shift;
        movers.extend(Bits(shift.above(0.5)).next().map(|role| (node, role)));
        *odds = posterior.packed();
    }
    sizes.add_to(simd, &mut sums.packed_mut()[0]);
    shifts.add_to(simd, &mut sums.packed_mut()[1]);
}

pub fn predictors<'a>(
    evidence: &'a Evidence,
    weights: &[f64],
    counts: &Counts,
) -> Vec<Box<dyn Predictor + 'a>> {
    let terms = evidence.terms.iter().zip(&counts.tallies).zip(weights);
    terms.map(|((term, tally), &weight)| term.predictor(tally, weight)).collect()
}

/// Posteriors after some sweeps.
pub struct Settled {
    pub posteriors: Rows,
    rounded: Option<Rounded>,
    /// Those of the last sweep, which counted links while their ends were still moving.
    pub counts: Counts,
}

impl Settled {
    /// The posteriors, and their counts as they now stand.
    pub fn recounted(
        self,
        watch: Watch<'_>,
        evidence: &Evidence,
    ) -> Result<(Rows, Counts), FitError> {
        let summands = Summands { exact: &self.posteriors, rounded: self.rounded.as_ref() };
        let counts = recount(watch, evidence, summands, self.counts.tallies)?;
        Ok((self.posteriors, counts))
    }
}

/// Sweeps until the posteriors have all but ceased to move. `held` nodes stay as they are.
pub fn settle(
    watch: Watch<'_>,
    evidence: &Evidence,
    weights: &[f64],
    (mut posteriors, counts): (Rows, Option<Counts>),
    held: Option<&[bool]>,
    most_sweeps: usize,
) -> Result<Settled, FitError> {
    let mut rounded = Rounded::of_probabilities(&posteriors);
    let summands = Summands { exact: &posteriors, rounded: rounded.as_ref() };
    let mut counts = counts.map_or_else(|| estimate(watch, evidence, summands), Ok)?;
    for _ in 0..most_sweeps {
        counts = update(watch, evidence, weights, &counts, held, (&mut posteriors, &mut rounded))?;
        if counts.shifted < SETTLED * evidence.node_count() as f64 {
            break;
        }
    }
    Ok(Settled { posteriors, rounded, counts })
}

/// Two neighbours that move at once could trade roles for ever, so the later one stays where it was.
fn cancel_swaps(
    links: &Adjacency,
    wave: &[Range<usize>],
    before: &Rows,
    workspaces: &mut [Workspace],
) {
    let mut moved: Vec<(usize, usize)> = Vec::new();
    for (task, workspace) in wave.iter().zip(workspaces) {
        for &(node, role) in &workspace.movers {
            let others = links.row(node);
            let earlier = others
                [others.partition_point(|&other| (other as usize) < wave[0].start)..]
                .iter()
                .map(|&other| other as usize)
                .take_while(|&other| other < node);
            let is_swap = earlier.filter(|&other| before.row(other)[role] > 0.5).any(|other| {
                let found = moved.binary_search_by_key(&other, |mover| mover.0);
                found.is_ok_and(|index| before.row(node)[moved[index].1] > 0.5)
            });
            if is_swap {
                let place = (node - task.start) * before.stride();
                workspace.fresh[place..][..before.width()].copy_from_slice(before.row(node));
            } else {
                moved.push((node, role));
            }
        }
    }
}

/// Updates every posterior but the `held` ones, and returns the new counts.
fn update(
    watch: Watch<'_>,
    evidence: &Evidence,
    weights: &[f64],
    counts: &Counts,
    held: Option<&[bool]>,
    (posteriors, rounded): (&mut Rows, &mut Option<Rounded>),
) -> Result<Counts, FitError> {
    let (predictors, stride) = (predictors(evidence, weights, counts), posteriors.stride());
    let log_sizes = counts.log_sizes(stride);
    let mut workspaces = workspaces(evidence, posteriors.width());
    // The first sweep from a start moves too many nodes to look at one by one.
    let links = evidence.neighbors().filter(|_| counts.shifted > 0.0);
    for wave in &evidence.schedule.waves {
        watch.check()?;
        let current = &*posteriors;
        let summands = Summands { exact: current, rounded: rounded.as_ref() };
        run_each(wave.iter().zip(&mut workspaces).collect(), |(task, workspace)| {
            workspace.movers.clear();
            workspace.fresh.resize(task.len() * stride, 0.0);
            for (batch, logs) in
                batches(task.clone()).zip(workspace.fresh.chunks_mut(BATCH * stride))
            {
                read_ahead(current.span(batch.clone()));
                vectorized!(current.blocks(), fill(logs, &log_sizes));
                for ((term, predictor), gathered) in
                    evidence.terms.iter().zip(&predictors).zip(&mut workspace.gathered)
                {
                    term.gather(batch.clone(), summands, gathered);
                    predictor.add(batch.clone(), current, gathered, logs);
                }
                let (before, held) =
                    (current.span(batch.clone()), held.map(|held| &held[batch.clone()]));
                let changes = (&mut workspace.nodes, &mut workspace.movers);
                vectorized!(
                    current.blocks(),
                    normalize((batch.start, logs), before, held, changes)
                );
                for ((term, gathered), sums) in
                    evidence.terms.iter().zip(&workspace.gathered).zip(&mut workspace.sums)
                {
                    term.count(batch.clone(), logs, gathered, sums);
                }
            }
        });
        if let Some(links) = links {
            cancel_swaps(links, wave, posteriors, &mut workspaces);
        }
        for (task, workspace) in wave.iter().zip(&workspaces) {
            posteriors.flat_mut()[task.start * stride..task.end * stride]
                .copy_from_slice(&workspace.fresh);
        }
        if let Some(rounded) = rounded {
            rounded.refresh(posteriors, wave[0].start..wave[wave.len() - 1].end);
        }
    }
    let (counts, shifted) = sum_workspaces(evidence, &workspaces, posteriors, Vec::new());
    Ok(Counts { shifted, ..counts })
}

#[inline(always)]
fn fill<S: Simd, const B: usize>(_: S, rows: &mut [f32], row: &[f32]) {
    pack_mut::<B>(rows).fill(pack::<B>(row)[0]);
}
