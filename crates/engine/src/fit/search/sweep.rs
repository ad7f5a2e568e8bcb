//! One pass over the nodes: mean-field EM, in which every node takes its posterior under the rates
//! of the last tallies, and the tallies are taken anew on the way.

use std::ops::Range;

use fearless_simd::Simd;
use netland_network::Adjacency;

use crate::fit::FitError;
use crate::fit::evidence::Evidence;
use crate::fit::linear::Summands;
use crate::fit::parallel::run_each;
use crate::fit::progress::Watch;
use crate::fit::rounded::Rounded;
use crate::fit::terms::{Predictor, Tally};
use crate::model::Rows;
use crate::model::rows::{pack, pack_mut};
use crate::model::simd::{Bits, Row, read_ahead, vectorized};

/// Nodes a batch. Each step runs over a whole batch, so that the processor overlaps their long chains
/// of dependent operations.
const BATCH: usize = 64;

/// So many links show the rates that a first sweep starts from.
const SAMPLED_LINKS: usize = 50_000;

/// A role with less than this part of the likeliest one's chance has none.
pub const UNLIKELY: f32 = 1e-3;
/// The mean probability that a node's posterior shifts in a sweep, below which sweeps stop.
pub const SETTLED: f64 = 2e-3;

#[derive(Clone)]
pub struct Counts {
    /// One for each term.
    pub tallies: Vec<Tally>,
    pub sizes: Vec<f64>,
    /// Of the posteriors; [`count`] alone finds it.
    pub entropy: f64,
    /// The probability that changed roles; [`update`] alone finds it.
    pub shifted: f64,
}

impl Counts {
    /// The roles' prior, as a padded row.
    pub fn log_sizes(&self, stride: usize) -> Vec<f32> {
        let mut logs: Vec<f32> = self.sizes.iter().map(|size| (size + 1.0).ln() as f32).collect();
        logs.resize(stride, -1e30);
        logs
    }
}

/// What the tasks at one place in every wave write to.
struct Workspace {
    /// For each term.
    gathered: Vec<Vec<f32>>,
    sums: Vec<Rows>,
    /// The sizes, and then the entropy or the shifts.
    nodes: Rows,
    /// The new posteriors, until the wave has ended.
    fresh: Vec<f32>,
    /// The nodes among those that have changed role, in rising order, each with the role that it takes.
    movers: Vec<(usize, usize)>,
}

fn workspaces(evidence: &Evidence, roles: usize) -> Vec<Workspace> {
    let workspace = |_| Workspace {
        gathered: vec![Vec::new(); evidence.terms.len()],
        sums: evidence
            .terms
            .iter()
            .map(|term| Rows::zeros(term.running_rows(roles), roles))
            .collect(),
        nodes: Rows::zeros(2, roles),
        fresh: Vec::new(),
        movers: Vec::new(),
    };
    (0..evidence.schedule.widest()).map(workspace).collect()
}

/// The counts, and the sum of the second row of [`Workspace::nodes`].
fn sum_workspaces(
    evidence: &Evidence,
    workspaces: &[Workspace],
    posteriors: &Rows,
) -> (Counts, f64) {
    let total = |rows: &dyn Fn(&Workspace) -> &Rows| {
        let mut total = rows(&workspaces[0]).to_array::<f64>();
        workspaces[1..].iter().for_each(|workspace| total += &rows(workspace).to_array::<f64>());
        total
    };
    let terms = evidence.terms.iter().enumerate();
    let tallies =
        terms.map(|(index, term)| term.tally(total(&|own| &own.sums[index]), posteriors)).collect();
    let nodes = total(&|own| &own.nodes);
    (
        Counts { tallies, sizes: nodes.row(0).to_vec(), entropy: 0.0, shifted: 0.0 },
        nodes.row(1).sum(),
    )
}

pub fn batches(nodes: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    nodes.clone().step_by(BATCH).map(move |first| first..nodes.end.min(first + BATCH))
}

/// Whether to count all the links, or only enough of them for a start.
#[derive(Clone, Copy)]
pub enum Census {
    Whole,
    Sample,
}

/// Tallies posteriors as they stand.
pub fn count(
    watch: Watch<'_>,
    evidence: &Evidence,
    posteriors: &Rows,
    census: Census,
) -> Result<Counts, FitError> {
    let rounded = match census {
        Census::Whole => Rounded::of_probabilities(posteriors),
        Census::Sample => None,
    };
    count_from(watch, evidence, Summands { exact: posteriors, rounded: rounded.as_ref() }, census)
}

fn count_from(
    watch: Watch<'_>,
    evidence: &Evidence,
    summands: Summands<'_>,
    census: Census,
) -> Result<Counts, FitError> {
    #[inline(always)]
    fn sum<S: Simd, const B: usize>(simd: S, own: &[f32], sums: &mut Rows) {
        let (mut sizes, mut entropy) =
            (Row::<S, B>::splat(simd, 0.0), Row::<S, B>::splat(simd, 0.0));
        for posterior in pack::<B>(own) {
            let posterior = Row::load(simd, posterior);
            sizes = sizes + posterior;
            entropy = entropy - posterior * posterior.at_least(1e-20).ln();
        }
        sizes.add_to(simd, &mut sums.packed_mut()[0]);
        entropy.add_to(simd, &mut sums.packed_mut()[1]);
    }
    let posteriors = summands.exact;
    let step = match (census, evidence.neighbors()) {
        (Census::Sample, Some(links)) => (links.neighbors.len() / (2 * SAMPLED_LINKS)).max(1),
        _ => 1,
    };
    let mut workspaces = workspaces(evidence, posteriors.width());
    run_each(workspaces.iter_mut().enumerate().collect(), |(place, workspace)| {
        let tasks = evidence.schedule.waves.iter().filter_map(|wave| wave.get(place));
        for batch in tasks.take_while(|_| watch.check().is_ok()).cloned().flat_map(batches) {
            let times = if (batch.start / BATCH).is_multiple_of(step) { step as f32 } else { 0.0 };
            for ((term, gathered), sums) in
                evidence.terms.iter().zip(&mut workspace.gathered).zip(&mut workspace.sums)
            {
                term.recount((batch.clone(), times), summands, gathered, sums);
            }
            vectorized!(posteriors.blocks(), sum(posteriors.span(batch), &mut workspace.nodes));
        }
    });
    watch.check()?;
    let (counts, entropy) = sum_workspaces(evidence, &workspaces, posteriors);
    Ok(Counts { entropy, ..counts })
}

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
    /// The counts of the posteriors as they now stand.
    pub fn recounted(&self, watch: Watch<'_>, evidence: &Evidence) -> Result<Counts, FitError> {
        let summands = Summands { exact: &self.posteriors, rounded: self.rounded.as_ref() };
        count_from(watch, evidence, summands, Census::Whole)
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
    let mut counts =
        counts.map_or_else(|| count_from(watch, evidence, summands, Census::Sample), Ok)?;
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
    let (counts, shifted) = sum_workspaces(evidence, &workspaces, posteriors);
    Ok(Counts { shifted, ..counts })
}

#[inline(always)]
fn fill<S: Simd, const B: usize>(_: S, rows: &mut [f32], row: &[f32]) {
    pack_mut::<B>(rows).fill(pack::<B>(row)[0]);
}
