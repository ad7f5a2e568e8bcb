//! The division that explains most of what the known ones leave.

use std::borrow::Cow;
use std::cmp::Reverse;

use ndarray::Array2;
use netland_network::Adjacency;
use rand::Rng;

use super::remainder::{Cells, Counts, Remainder, joining};
use crate::fit::evidence::Evidence;
use crate::fit::linear::{column_sums, cross, eigen, multiply};
use crate::fit::parallel::fill_rows;
use crate::fit::progress::Watch;
use crate::fit::search::{MOST_EMBEDDED, cluster, unit_rows};
use crate::fit::terms::{Holdings, Profile};
use crate::fit::{FitError, random};
use crate::model::Rows;
use crate::model::simd::LANES;

/// Of each kind of column, so many of the commonest values are read. A rare one would only echo its
/// few holders.
const MOST_VALUES: usize = 2000;
const LEAST_HOLDERS: usize = 10;
/// Before the merges, and after them.
const SWEEPS: usize = 4;
/// The part of its old posterior that a node keeps in a sweep. All move at once, and would oscillate.
const DAMPING: f32 = 0.3;
/// A group must add this part of the best score.
const GROUP_PRICE: f64 = 0.05;

pub struct Climber<'a> {
    watch: Watch<'a>,
    seed: u64,
    cells: Cells,
    /// The links come first, if there are any.
    remainders: Vec<Remainder<'a>>,
    /// The links whose ends every known division parts.
    crossing: Option<Adjacency>,
}

/// Some groups, and the counts of each remainder.
struct Division {
    posteriors: Rows,
    counts: Vec<Counts>,
    crossing: Option<Counts>,
    sizes: Vec<f64>,
    score: f64,
}

fn common_values(held: &Holdings, weight: f64) -> Option<Remainder<'static>> {
    let (by_node, mut holders) = (held.by_node(), vec![0; held.by_item.len()]);
    by_node.neighbors.iter().for_each(|&value| holders[value as usize] += 1);
    let mut common: Vec<usize> =
        (0..holders.len()).filter(|&value| holders[value] >= LEAST_HOLDERS).collect();
    common.sort_by_key(|&value| Reverse(holders[value]));
    common.truncate(MOST_VALUES);
    let mut numbers = vec![None; holders.len()];
    common.iter().zip(0..).for_each(|(&value, number)| numbers[value] = Some(number));
    let held = by_node.renumbered(0..by_node.len(), |value| numbers[value as usize]);
    (!common.is_empty()).then(|| Remainder::of_values(held, common.len(), weight))
}

/// What it takes to say who is in which group, but for a constant, when each node is sure of its own.
fn naming_cost(sizes: impl Iterator<Item = f64>) -> f64 {
    -sizes.map(|size| size * size.max(1e-12).ln()).sum::<f64>()
}

impl<'a> Climber<'a> {
    /// `weights` are those of the evidence's terms.
    pub fn new(watch: Watch<'a>, evidence: &'a Evidence, weights: &[f64], seed: u64) -> Self {
        let mut remainders = Vec::new();
        for (term, &weight) in evidence.terms.iter().zip(weights) {
            match term.profile() {
                Some(Profile::Neighbors(links)) => {
                    remainders.insert(0, Remainder::of_links(Cow::Borrowed(links), weight));
                }
                Some(Profile::Items(held)) if term.kind().is_column() => {
                    remainders.extend(common_values(&held, weight));
                }
                _ => {}
            }
        }
        let (cells, crossing) =
            (Cells::whole(evidence.node_count()), evidence.neighbors().cloned());
        Self { watch, seed, cells, remainders, crossing }
    }

    /// Takes a division as known.
    pub fn know(&mut self, groups: &[u8]) {
        self.cells = self.cells.divided(groups);
        if let Some(links) = &mut self.crossing {
            let mut kept = Adjacency::empty();
            for node in 0..links.len() {
                let crosses = |other: &&u32| groups[**other as usize] != groups[node];
                kept.neighbors.extend(links.row(node).iter().filter(crosses));
                kept.end_row();
            }
            *links = kept;
        }
    }

    /// Clusters of the leading eigenvectors of one remainder.
    fn start(&self, stream: usize, groups: usize) -> Result<Rows, FitError> {
        let (remainder, random) = (&self.remainders[stream], &mut random(self.seed, stream as u64));
        let nodes = remainder.lengths.len();
        // Adding the mean keeps a few loosely tied nodes from capturing the leading vectors.
        let mean = remainder.lengths.iter().map(|&own| f64::from(own)).sum::<f64>() / nodes as f64;
        let masses: Vec<f32> = remainder.lengths.iter().map(|own| own + mean as f32).collect();
        let mut vectors = Rows::from_fn(nodes, LANES, |_, _| random.random::<f64>() - 0.5);
        let mut squares = Vec::new();
        // A random vector overlaps a leading one by N^-½, which takes about ln N steps to grow.
        for _ in 0..LANES.max((nodes as f64).ln() as usize + 2) {
            let (mut next, axes);
            next = remainder.spread(&self.cells, &vectors);
            fill_rows(&mut next, |nodes, numbers| {
                for (node, row) in nodes.zip(numbers.chunks_mut(LANES)) {
                    row.iter_mut().for_each(|number| *number /= masses[node]);
                }
            });
            (squares, axes) = eigen(&cross(self.watch, &next, Some(&masses), &next)?);
            let least = f64::max(1e-6 * squares[0], 1e-20);
            let whiten =
                |(row, axis): (usize, usize)| axes[[row, axis]] / squares[axis].max(least).sqrt();
            vectors = multiply(&[(&next, &Array2::from_shape_fn(axes.dim(), whiten))]);
        }
        let points =
            unit_rows(multiply(&[(&vectors, &Array2::from_diag(&ndarray::arr1(&squares)))]));
        let labels = cluster(&[&points], groups, random);
        Ok(Rows::from_fn(nodes, groups, |node, group| f64::from(labels[node] as usize == group)))
    }

    fn sweep(&self, posteriors: &mut Rows) -> Result<(), FitError> {
        let (groups, stride) = (posteriors.width(), posteriors.stride());
        let mut logs = Rows::zeros(posteriors.len(), groups);
        for remainder in &self.remainders {
            remainder.count(self.watch, &self.cells, posteriors, Some(&mut logs))?;
        }
        let sizes = column_sums(self.watch, posteriors)?;
        fill_rows(posteriors, |nodes, numbers| {
            let mut odds = vec![0.0; groups];
            for (node, row) in nodes.zip(numbers.chunks_mut(stride)) {
                let top = logs.row(node).iter().copied().fold(f32::MIN, f32::max);
                for ((odds, log), size) in odds.iter_mut().zip(logs.row(node)).zip(&sizes) {
                    // The floor keeps numbers from growing so small that they are slow.
                    *odds = (*size as f32 + 1.0) * (log - top).max(-40.0).exp();
                }
                let part = (1.0 - DAMPING) / odds.iter().sum::<f32>();
                row.iter_mut()
                    .zip(&odds)
                    .for_each(|(own, odds)| *own = DAMPING * *own + part * odds);
            }
        });
        Ok(())
    }

    /// The weighted sum of the remainders' `gains`, for a division whose counts are `own`.
    ///
    /// Parts of landmarks explain the links within those, however they are joined. So the links gain no
    /// more, for each one, than those between landmarks do.
    fn gain(&self, own: &Division, gains: impl Iterator<Item = f64>, crossing: Option<f64>) -> f64 {
        let ceiling = own
            .crossing
            .as_ref()
            .zip(crossing)
            .map(|(counts, gain)| gain * own.counts[0].total() / counts.total().max(1.0));
        let gain = |(index, (gain, remainder)): (usize, (f64, &Remainder<'_>))| {
            let ceiling = ceiling.filter(|_| index == 0).unwrap_or(f64::INFINITY);
            remainder.weight * gain.min(ceiling).max(0.0)
        };
        gains.zip(&self.remainders).enumerate().map(gain).sum()
    }

    fn scored(
        &self,
        posteriors: Rows,
        crossing: Option<&Remainder<'_>>,
    ) -> Result<Division, FitError> {
        let count = |own: &Remainder<'_>| own.count(self.watch, &self.cells, &posteriors, None);
        let counts = self.remainders.iter().map(count).collect::<Result<_, _>>()?;
        let crossing = crossing.map(count).transpose()?;
        let sizes = column_sums(self.watch, &posteriors)?;
        let unsure = posteriors.flat().iter().filter(|&&chance| chance > 1e-4);
        let entropy: f64 = unsure.map(|chance| f64::from(-chance * chance.ln())).sum();
        let nodes = posteriors.len() as f64;
        let cost = naming_cost(sizes.iter().copied()) + nodes * nodes.ln() - entropy;
        let own = Division { posteriors, counts, crossing, sizes, score: 0.0 };
        let gains = own.counts.iter().map(Counts::gain);
        let score = self.gain(&own, gains, own.crossing.as_ref().map(Counts::gain)) - cost;
        Ok(Division { score, ..own })
    }

    /// The posteriors after the merge that leaves the highest score.
    fn merged(&self, own: &Division) -> Rows {
        let gains: Vec<_> = own.counts.iter().map(Counts::gain_if_merged).collect();
        let crossing = own.crossing.as_ref().map(Counts::gain_if_merged);
        let score = |(kept, gone): (usize, usize)| {
            let parts = [own.sizes[kept], own.sizes[gone]];
            let saved =
                naming_cost(parts.into_iter()) - naming_cost([parts[0] + parts[1]].into_iter());
            let (gains, crossing) = (gains.iter().map(|gain| gain(kept, gone)), crossing.as_ref());
            (kept, gone, self.gain(own, gains, crossing.map(|gain| gain(kept, gone))) + saved)
        };
        let groups = own.sizes.len();
        let pairs = (0..groups).flat_map(|gone| (0..gone).map(move |kept| (kept, gone)));
        let (kept, gone, _) =
            pairs.map(score).max_by(|a, b| a.2.total_cmp(&b.2)).expect("two groups or more");
        multiply(&[(&own.posteriors, &joining(groups, kept, gone))])
    }

    /// The posteriors of 2 to `most` groups, and their score in nats: what they explain beyond the
    /// known divisions, less what it takes to say who is in which.
    pub fn climb(&self, most: usize) -> Result<Option<(Rows, f64)>, FitError> {
        let crossing = (self.crossing.as_ref())
            .map(|links| Remainder::of_links(Cow::Borrowed(links), self.remainders[0].weight));
        let mut best: Option<Division> = None;
        for stream in 0..self.remainders.len().min(1 + MOST_EMBEDDED) {
            let mut posteriors = self.start(stream, most)?;
            (0..SWEEPS).try_for_each(|_| self.sweep(&mut posteriors))?;
            let start = self.scored(posteriors, crossing.as_ref())?;
            best = best.filter(|best| best.score >= start.score).or(Some(start));
        }
        let Some(mut current) = best else { return Ok(None) };
        let (mut chosen, mut top) = ((current.posteriors.clone(), current.score), current.score);
        while current.sizes.len() > 2 {
            let mut posteriors = self.merged(&current);
            self.sweep(&mut posteriors)?;
            current = self.scored(posteriors, crossing.as_ref())?;
            top = top.max(current.score);
            let fewer = (chosen.0.width() - current.sizes.len()) as f64;
            if current.score + GROUP_PRICE * top.max(0.0) * fewer >= chosen.1 {
                chosen = (current.posteriors.clone(), current.score);
            }
        }
        let (mut posteriors, _) = chosen;
        (0..SWEEPS).try_for_each(|_| self.sweep(&mut posteriors))?;
        let last = self.scored(posteriors, crossing.as_ref())?;
        Ok(Some((last.posteriors, last.score)))
    }
}
