//! One pass of the block model over the nodes.

use std::ops::Range;

use fearless_simd::Simd;
use ndarray::Array2;

use super::traits::TraitTable;
use super::{Evidence, Tally};
use crate::fit::FitError;
use crate::fit::linear::{Sparse, gather};
use crate::fit::parallel::{CHUNK, Waves, run_each, sum_chunks};
use crate::fit::progress::Watch;
use crate::model::Rows;
use crate::model::rows::pack_mut;
use crate::model::simd::{Row, vectorized};

/// What a node's posterior follows from, fixed for a sweep. Padding is far below any real score.
struct Scores {
    log_sizes: Rows,
    /// For each side, what a link to the row's role says for each role of the node.
    log_lifts: Vec<Rows>,
    outside_log_lifts: Rows,
    /// The links that each role expects, for each unit of degree.
    expected: Rows,
    activity: Option<Rows>,
    traits: Option<TraitTable>,
}

impl Scores {
    fn new(evidence: &Evidence<'_>, tally: &Tally) -> Self {
        let (lifts, outside, shares) =
            (tally.lifts(evidence), tally.outside_cells(evidence), tally.volume_shares());
        let (links, volume) =
            (tally.links.sum(), tally.volumes.iter().sum::<f64>().max(f64::MIN_POSITIVE));
        let expected = |role: usize| {
            let pair = |other: usize| {
                lifts[[role, other]] + if evidence.directed() { lifts[[other, role]] } else { 0.0 }
            };
            let inside: f64 =
                shares.iter().enumerate().map(|(other, share)| share * pair(other)).sum();
            let beyond: f64 = outside
                .rows()
                .into_iter()
                .zip(tally.outside.rows())
                .map(|(cells, seen)| cells[role].lift() * seen.sum())
                .sum();
            evidence.link_weight * (links * inside + beyond) / volume
        };
        let mut log_sizes = Rows::single(&tally.log_sizes());
        log_sizes.flat_mut()[tally.roles()..].fill(-1e30);
        let logs = lifts.mapv(|lift| evidence.link_weight * lift.ln());
        Self {
            log_sizes,
            activity: evidence.activity.as_ref().map(|degrees| degrees.table(&tally.activity)),
            log_lifts: vec![Rows::from_array(&logs.t().to_owned()), Rows::from_array(&logs)],
            outside_log_lifts: Rows::from_array(
                &outside.mapv(|cell| evidence.link_weight * cell.lift().ln()),
            ),
            expected: Rows::from_fn(1, tally.roles(), |_, role| expected(role)),
            traits: evidence
                .traits
                .as_ref()
                .zip(tally.traits.as_ref())
                .map(|(traits, counts)| traits.table(counts, &tally.sizes)),
        }
    }
}

/// Sums over some nodes: a row of links for each role, then the rows named below.
struct Sums(Array2<f64>);

const SIZES: usize = 0;
const VOLUMES: usize = 1;
const ENTROPY: usize = 2;
const ACTIVITY: [usize; 2] = [3, 4];
const SHIFTS: usize = 5;

impl Sums {
    fn row(&self, name: usize) -> Vec<f64> {
        self.0.row(self.0.ncols() + name).to_vec()
    }

    fn into_tally(self, evidence: &Evidence<'_>, posteriors: &Rows) -> Tally {
        let roles = posteriors.width();
        let links = self.0.slice(ndarray::s![..roles, ..]);
        Tally {
            sizes: self.row(SIZES),
            volumes: self.row(VOLUMES),
            activity: ACTIVITY.map(|name| self.row(name)),
            entropy: self.row(ENTROPY).iter().sum(),
            links: if evidence.directed() { links.to_owned() } else { (&links + &links.t()) / 2.0 },
            outside: match &evidence.outside {
                Some(outside) => {
                    gather(&[Sparse::new(&outside.by_item)], None, posteriors).to_array()
                }
                None => Array2::zeros((0, roles)),
            },
            traits: evidence.traits.as_ref().map(|traits| traits.count(posteriors)),
        }
    }
}

/// Tallies posteriors as they stand.
pub fn count(
    watch: Watch<'_>,
    evidence: &Evidence<'_>,
    posteriors: &Rows,
) -> Result<Tally, FitError> {
    let part = |nodes| vectorized!(posteriors.blocks(), visit(evidence, posteriors, nodes, None));
    Ok(sum_chunks(watch, posteriors.len(), CHUNK, part, |total, next| total.0 += &next.0)?
        .into_tally(evidence, posteriors))
}

/// Updates every posterior. Returns the new tally, and the probability that shifted in all.
pub fn update(
    watch: Watch<'_>,
    evidence: &Evidence<'_>,
    tally: &Tally,
    posteriors: &mut Rows,
) -> Result<(Tally, f64), FitError> {
    let (scores, waves) = (Scores::new(evidence, tally), Waves::new(posteriors.len()));
    let (roles, stride) = (posteriors.width(), posteriors.stride());
    let mut fresh = Rows::zeros(waves.size(), roles);
    let mut total = Sums(Array2::zeros((roles + SHIFTS + 1, roles)));
    for wave in waves.each() {
        watch.check()?;
        let tasks = waves
            .tasks(wave.clone())
            .into_iter()
            .zip(fresh.flat_mut().chunks_mut(waves.task_size() * stride))
            .collect();
        let current = &*posteriors;
        for sums in run_each(tasks, |(nodes, numbers)| {
            vectorized!(current.blocks(), visit(evidence, current, nodes, Some((&scores, numbers))))
        }) {
            total.0 += &sums.0;
        }
        posteriors.flat_mut()[wave.start * stride..wave.end * stride]
            .copy_from_slice(&fresh.flat()[..wave.len() * stride]);
    }
    let shifted = total.row(SHIFTS).iter().sum();
    Ok((total.into_tally(evidence, posteriors), shifted))
}

/// Nodes a batch. Each step runs over a whole batch, so that the processor overlaps their long
/// chains of dependent operations.
const BATCH: usize = 16;

/// Sums over `nodes`. Given scores, it first finds their new posteriors and writes them out.
#[inline(always)]
fn visit<S: Simd, const B: usize>(
    simd: S,
    evidence: &Evidence<'_>,
    posteriors: &Rows,
    nodes: Range<usize>,
    mut update: Option<(&Scores, &mut [f32])>,
) -> Sums {
    let (roles, current, zero) =
        (posteriors.width(), posteriors.packed::<B>(), Row::<S, B>::splat(simd, 0.0));
    let mut sums = Rows::zeros(roles + SHIFTS + 1, roles);
    let (links, named) = sums.packed_mut::<B>().split_at_mut(roles);
    let (mut sizes, mut volumes, mut entropy, mut shifts) = (zero, zero, zero, zero);
    let (mut linked, mut log_degrees) = (zero, zero);
    let mut neighbors = [[zero.packed(); BATCH]; 2];
    let (mut logs, mut chances) = ([zero; BATCH], [zero.packed(); BATCH]);
    for first in nodes.clone().step_by(BATCH) {
        let batch = first..nodes.end.min(first + BATCH);
        for (side, sums) in
            evidence.sides.iter().zip(&mut neighbors).take(if update.is_some() { 2 } else { 1 })
        {
            for (node, sum) in batch.clone().zip(sums) {
                *sum = side.gather(simd, node, current).packed();
            }
        }
        if let Some((scores, fresh)) = &mut update {
            for (node, log) in batch.clone().zip(&mut logs) {
                *log = Row::load(simd, &scores.log_sizes.packed()[0]).add_scaled(
                    -evidence.degrees[node],
                    Row::load(simd, &scores.expected.packed()[0]),
                );
                if let (Some(degrees), Some(table)) = (&evidence.activity, &scores.activity) {
                    *log = log.add_mix(simd, &degrees.features[node], table.packed());
                }
                if let (Some(traits), Some(table)) = (&evidence.traits, &scores.traits) {
                    *log = *log
                        + traits.log_chances(simd, table, node, Row::load(simd, &current[node]));
                }
                if let Some(outside) = &evidence.outside {
                    *log = *log
                        + Sparse::new(&outside.by_node).gather(
                            simd,
                            node,
                            scores.outside_log_lifts.packed(),
                        );
                }
            }
            for (sums, log_lifts) in
                neighbors.iter().zip(&scores.log_lifts).take(evidence.sides.len())
            {
                for (log, sum) in logs[..batch.len()].iter_mut().zip(sums) {
                    *log = log.add_mix(simd, sum.as_flattened(), log_lifts.packed());
                }
            }
            for (log, chance) in logs[..batch.len()].iter().zip(&mut chances) {
                // The subtraction makes what `exp` has clamped exactly zero, padding included.
                let odds = ((*log - Row::splat(simd, log.largest())).exp()
                    - Row::splat(simd, 1e-12))
                .at_least(0.0);
                *chance = odds.scaled(odds.sum().recip()).packed();
            }
            pack_mut::<B>(fresh)[first - nodes.start..][..batch.len()]
                .copy_from_slice(&chances[..batch.len()]);
        } else {
            chances[..batch.len()].copy_from_slice(&current[batch.clone()]);
        }
        for ((node, chance), targets) in batch.zip(&chances).zip(&neighbors[0]) {
            let posterior = Row::load(simd, chance);
            Row::load(simd, targets).add_outer_to(simd, chance.as_flattened(), links);
            sizes = sizes + posterior;
            if let Some(degrees) = &evidence.activity {
                linked = linked.add_scaled(degrees.features[node][0], posterior);
                log_degrees = log_degrees.add_scaled(degrees.features[node][1], posterior);
            }
            volumes = volumes.add_scaled(evidence.degrees[node], posterior);
            entropy = entropy - posterior * posterior.at_least(1e-20).ln();
            shifts = shifts + (posterior - Row::load(simd, &current[node])).at_least(0.0);
        }
    }
    for (name, sum) in [
        (SIZES, sizes),
        (VOLUMES, volumes),
        (ENTROPY, entropy),
        (ACTIVITY[0], linked),
        (ACTIVITY[1], log_degrees),
        (SHIFTS, shifts),
    ] {
        named[name] = sum.packed();
    }
    Sums(sums.to_array())
}
