//! One pass over the nodes, in which each weighs all its appearances together.

use std::ops::Range;

use fearless_simd::Simd;
use ndarray::{Array2, Array3};

use super::appearances::Appearances;
use super::chain::{Chain, ChainCounts, Passes};
use super::guide::Guide;
use super::roads::{LinkCounts, Tables};
use crate::fit::FitError;
use crate::fit::linear::Sparse;
use crate::fit::parallel::{CHUNK, Schedule, run_each};
use crate::fit::progress::Watch;
use crate::model::Rows;
use crate::model::rows::pack_mut;
use crate::model::simd::{Bits, LANES, Packed, Row, vectorized};

/// Tasks between two joins. Each holds counts for all periods.
const TASKS_A_WAVE: usize = 16;
/// A neighbour that is less likely than this to be in a landmark is not counted there.
const NEGLIGIBLE: f32 = 1e-4;

/// All that decides a node's posteriors, beside those of its neighbours.
#[derive(Clone, Copy)]
pub struct Model<'a> {
    pub guide: &'a Guide,
    pub tables: &'a Tables,
    pub chain: &'a Chain,
}

/// What is expected under the posteriors.
pub struct Counts {
    pub links: LinkCounts,
    pub classes: LinkCounts,
    /// By period and landmark.
    pub sizes: Array2<f64>,
    pub chain: ChainCounts,
    /// All of the variational bound but the links' log-likelihood.
    pub score: f64,
    /// The probability that moved from one landmark to another.
    pub shifted: f64,
}

/// One task's counts, in rows for the kernel.
struct Sums {
    links: Rows,
    classes: Rows,
    sizes: Rows,
    chain: ChainCounts,
    score: f64,
    shifted: f64,
}

impl Counts {
    fn new(all: &Appearances, roles: usize) -> Self {
        let (periods, destinations) = (all.period_count, all.sides.len() * roles);
        Self {
            links: Array3::zeros((periods, destinations, roles)),
            classes: Array3::zeros((all.class_count, destinations, roles)),
            sizes: Array2::zeros((periods, roles)),
            chain: ChainCounts::new(periods, roles),
            score: 0.0,
            shifted: 0.0,
        }
    }

    fn add(&mut self, sums: &Sums) {
        let add = |totals: Option<&mut [f64]>, rows: &Rows| {
            for (index, totals) in totals.unwrap_or_default().chunks_mut(rows.width()).enumerate() {
                totals
                    .iter_mut()
                    .zip(rows.row(index))
                    .for_each(|(total, &more)| *total += f64::from(more));
            }
        };
        add(self.links.as_slice_mut(), &sums.links);
        add(self.classes.as_slice_mut(), &sums.classes);
        add(self.sizes.as_slice_mut(), &sums.sizes);
        self.chain.add(&sums.chain);
        self.score += sums.score;
        self.shifted += sums.shifted;
    }
}

/// Updates every posterior, or with no model leaves them, and counts.
pub fn sweep(
    watch: Watch<'_>,
    all: &Appearances,
    model: Option<Model<'_>>,
    posteriors: &mut Rows,
) -> Result<Counts, FitError> {
    let (roles, stride) = (posteriors.width(), posteriors.stride());
    let wave_size = all.len().div_ceil(Schedule::WAVES);
    // A task has to be worth the counts that it clears and hands back.
    let least = CHUNK.max(2 * (all.period_count + all.class_count) * all.sides.len() * roles);
    let task_size = wave_size.div_ceil((wave_size / least).clamp(1, TASKS_A_WAVE));
    let (mut counts, mut fresh) = (Counts::new(all, roles), Vec::new());
    for wave in all.runs(0..all.node_count(), wave_size) {
        watch.check()?;
        let own = all.of_all(wave.clone());
        fresh.resize(own.len() * stride, 0.0);
        let mut rest = fresh.as_mut_slice();
        let task = |nodes: Range<usize>| {
            let numbers = rest.split_off_mut(..all.of_all(nodes.clone()).len() * stride);
            (nodes, numbers.unwrap_or_default())
        };
        let (tasks, current) =
            (all.runs(wave, task_size).into_iter().map(task).collect(), &*posteriors);
        for sums in run_each(tasks, |(nodes, numbers)| {
            vectorized!(current.blocks(), visit(all, model, current, nodes, numbers))
        }) {
            counts.add(&sums);
        }
        posteriors.flat_mut()[own.start * stride..own.end * stride].copy_from_slice(&fresh);
    }
    Ok(counts)
}

/// What one node's links say.
pub struct Reading<const B: usize> {
    /// For each appearance and side, the neighbours in each landmark.
    neighbors: Vec<[Packed<B>; 2]>,
    /// For each appearance, the links' log-likelihood of each landmark.
    logs: Vec<Packed<B>>,
}

impl<const B: usize> Reading<B> {
    pub fn new(periods: usize) -> Self {
        let zero = [[0.0; LANES]; B];
        Self { neighbors: vec![[zero; 2]; periods], logs: vec![zero; periods] }
    }

    #[inline(always)]
    pub fn gather<S: Simd>(&mut self, simd: S, all: &Appearances, posteriors: &Rows, node: usize) {
        for (index, side) in all.sides.iter().enumerate() {
            for (appearance, sums) in all.of(node).zip(&mut self.neighbors) {
                sums[index] =
                    Sparse::new(&side.links).gather(simd, appearance, posteriors.packed()).packed();
            }
        }
    }

    /// After [`Self::gather`]: each appearance's log-likelihood of each landmark.
    #[inline(always)]
    pub fn weigh<S: Simd>(
        &mut self,
        simd: S,
        all: &Appearances,
        tables: &Tables,
        posteriors: &Rows,
        node: usize,
    ) -> &[Packed<B>] {
        let (roles, sides) = (posteriors.width(), all.sides.len());
        for (at, appearance) in all.of(node).enumerate() {
            let (mut log, period) = (Row::splat(simd, 0.0), usize::from(all.periods[appearance]));
            for (index, side) in all.sides.iter().enumerate() {
                let table = &tables.periods.packed()[(period * sides + index) * roles..];
                log = add_mix(simd, log, &self.neighbors[at][index], table);
                for slot in if side.classes.is_empty() { 0..0 } else { side.links.span(appearance) }
                {
                    let table = &tables.classes.packed()
                        [(usize::from(side.classes[slot]) * sides + index) * roles..];
                    log = add_mix(
                        simd,
                        log,
                        &posteriors.packed()[side.links.neighbors[slot] as usize],
                        table,
                    );
                }
            }
            self.logs[at] = log.packed();
        }
        &self.logs[..all.of(node).len()]
    }
}

/// `sum + Σ factors[k] · rows[k]`. An appearance has few neighbours, so most factors are negligible.
#[inline(always)]
fn add_mix<S: Simd, const B: usize>(
    simd: S,
    mut sum: Row<S, B>,
    factors: &Packed<B>,
    rows: &[Packed<B>],
) -> Row<S, B> {
    for role in Bits(Row::load(simd, factors).above(NEGLIGIBLE)) {
        sum = sum.add_scaled(factors.as_flattened()[role], Row::load(simd, &rows[role]));
    }
    sum
}

/// `rows[k] += factors[k] · row`.
#[inline(always)]
fn add_outer<S: Simd, const B: usize>(
    simd: S,
    row: Row<S, B>,
    factors: &Packed<B>,
    rows: &mut [Packed<B>],
) {
    for role in Bits(Row::load(simd, factors).above(NEGLIGIBLE)) {
        rows[role] =
            Row::load(simd, &rows[role]).add_scaled(factors.as_flattened()[role], row).packed();
    }
}

#[inline(always)]
fn visit<S: Simd, const B: usize>(
    simd: S,
    all: &Appearances,
    model: Option<Model<'_>>,
    posteriors: &Rows,
    nodes: Range<usize>,
    fresh: &mut [f32],
) -> Sums {
    let (periods, roles, sides) = (all.period_count, posteriors.width(), all.sides.len());
    let mut sums = Sums {
        links: Rows::zeros(periods * sides * roles, roles),
        classes: Rows::zeros(all.class_count * sides * roles, roles),
        sizes: Rows::zeros(periods, roles),
        chain: ChainCounts::new(periods, roles),
        score: 0.0,
        shifted: 0.0,
    };
    let (mut reading, mut passes) = (Reading::<B>::new(periods), Passes::<B>::new(periods));
    let (current, first) = (posteriors.packed::<B>(), all.of_all(nodes.clone()).start);
    for node in nodes {
        let own = all.of(node);
        reading.gather(simd, all, posteriors, node);
        if let Some(Model { guide, tables, chain }) = model {
            let logs = reading.weigh(simd, all, tables, posteriors, node);
            sums.score += guide.apply(simd, all, node, true, logs, &mut passes.logs);
            sums.score += passes.run(simd, chain, &all.periods[own.clone()], &mut sums.chain);
        }
        let (mut shifts, mut explained) = (Row::splat(simd, 0.0), Row::splat(simd, 0.0));
        for (at, appearance) in own.enumerate() {
            let before = Row::load(simd, &current[appearance]);
            let posterior = if model.is_some() { passes.posterior(simd, at) } else { before };
            pack_mut::<B>(fresh)[appearance - first] = posterior.packed();
            shifts = shifts + (posterior - before).at_least(0.0);
            explained = explained + posterior * Row::load(simd, &reading.logs[at]);
            let period = usize::from(all.periods[appearance]);
            let size = &mut sums.sizes.packed_mut::<B>()[period];
            *size = (Row::load(simd, size) + posterior).packed();
            for (index, side) in all.sides.iter().enumerate() {
                let links = &mut sums.links.packed_mut()[(period * sides + index) * roles..];
                add_outer(simd, posterior, &reading.neighbors[at][index], links);
                for slot in if side.classes.is_empty() { 0..0 } else { side.links.span(appearance) }
                {
                    let links = &mut sums.classes.packed_mut()
                        [(usize::from(side.classes[slot]) * sides + index) * roles..];
                    add_outer(
                        simd,
                        posterior,
                        &current[side.links.neighbors[slot] as usize],
                        links,
                    );
                }
            }
        }
        sums.score -= f64::from(explained.sum());
        sums.shifted += f64::from(shifts.sum());
    }
    sums
}
