//! The division that explains most of what the known ones leave.

use std::cmp::Reverse;

use ndarray::Array2;
use netland_network::Adjacency;
use rand::Rng;

use super::deviations::Deviations;
use super::remainder::{Cells, Counts, Remainder, joining, naming_cost};
use crate::fit::evidence::Evidence;
use crate::fit::linear::{column_sums, cross, eigen, multiply};
use crate::fit::parallel::fill_rows;
use crate::fit::progress::Watch;
use crate::fit::search::{MOST_EMBEDDED, cluster, unit_rows};
use crate::fit::terms::{Holdings, Profile, Tally, Term};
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
    /// With their weight.
    links: Option<(&'a Adjacency, f64)>,
    known: Vec<Vec<u8>>,
    /// If there are links, the first has those within a known group, and the second those that every
    /// known division cuts. Their lifts differ, and one table for both would favour groups that repeat
    /// the known ones.
    remainders: Vec<Remainder>,
    /// The terms of vectors, with their weights, and what the cells leave of them.
    vectors: Vec<(&'a dyn Term, f64)>,
    deviations: Vec<Deviations>,
}

/// Some groups, and the counts of each remainder and of each column's deviations.
struct Division {
    posteriors: Rows,
    counts: Vec<Counts>,
    tallies: Vec<Tally>,
    sizes: Vec<f64>,
    score: f64,
}

fn common_values(held: &Holdings, weight: f64) -> Option<Remainder> {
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

fn links_where(links: &Adjacency, is_kept: impl Fn(usize, usize) -> bool) -> Adjacency {
    let mut kept = Adjacency::empty();
    for node in 0..links.len() {
        kept.neighbors
            .extend(links.row(node).iter().filter(|&&other| is_kept(node, other as usize)));
        kept.end_row();
    }
    kept
}

impl<'a> Climber<'a> {
    /// `weights` are those of the evidence's terms, and `first` is each node's landmark.
    pub fn new(
        watch: Watch<'a>,
        evidence: &'a Evidence,
        weights: &[f64],
        first: Vec<u8>,
        seed: u64,
    ) -> Self {
        let (mut links, mut remainders, mut vectors) = (None, Vec::new(), Vec::new());
        for (term, &weight) in evidence.terms.iter().zip(weights) {
            match term.profile() {
                Some(Profile::Neighbors(neighbors)) => links = Some((neighbors, weight)),
                Some(Profile::Items(held)) if term.kind().is_column() => {
                    remainders.extend(common_values(&held, weight));
                }
                Some(Profile::Points(_)) => vectors.push((term.as_ref(), weight)),
                _ => {}
            }
        }
        let cells = Cells::whole(evidence.node_count());
        let (known, deviations) = (Vec::new(), Vec::new());
        let mut own = Self { watch, seed, cells, links, known, remainders, vectors, deviations };
        own.know(first);
        own
    }

    /// Takes a division as known.
    pub fn know(&mut self, groups: Vec<u8>) {
        let outdated = if self.known.is_empty() { 0 } else { 2 };
        self.cells = self.cells.divided(&groups);
        self.known.push(groups);
        let left = |&(term, weight): &(&dyn Term, f64)| Deviations::new(term, weight, &self.cells);
        self.deviations = self.vectors.iter().filter_map(left).collect();
        if let Some((links, weight)) = self.links {
            let is_cut =
                |a: usize, b: usize| self.known.iter().all(|groups| groups[a] != groups[b]);
            let sides = [false, true].map(|cut| {
                Remainder::of_links(links_where(links, |a, b| is_cut(a, b) == cut), weight)
            });
            self.remainders.splice(..outdated, sides);
        }
    }

    /// The leading eigenvectors of one remainder.
    fn embedded(&self, stream: usize) -> Result<Rows, FitError> {
        let (remainder, random) = (&self.remainders[stream], &mut random(self.seed, stream as u64));
        let nodes = remainder.lengths.len();
        // Adding the mean keeps a few loosely tied nodes from capturing the leading vectors.
        let mean = remainder.lengths.iter().map(|&own| f64::from(own)).sum::<f64>() / nodes as f64;
        let masses: Vec<f32> =
            remainder.lengths.iter().map(|own| own + (mean as f32).max(1e-6)).collect();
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
        Ok(unit_rows(multiply(&[(&vectors, &Array2::from_diag(&ndarray::arr1(&squares)))])))
    }

    /// Clusters of some points, swept.
    fn start(&self, points: &Rows, groups: usize, stream: u64) -> Result<Division, FitError> {
        let labels = cluster(&[points], groups, &mut random(self.seed, !stream));
        let is_in = |node: usize, group| f64::from(labels[node] as usize == group);
        let mut posteriors = Rows::from_fn(points.len(), groups, is_in);
        (0..SWEEPS).try_for_each(|_| self.sweep(&mut posteriors))?;
        self.scored(posteriors)
    }

    fn sweep(&self, posteriors: &mut Rows) -> Result<(), FitError> {
        let (groups, stride) = (posteriors.width(), posteriors.stride());
        let mut logs = Rows::zeros(posteriors.len(), groups);
        for remainder in &self.remainders {
            remainder.count(self.watch, &self.cells, posteriors, Some(&mut logs))?;
        }
        for deviations in &self.deviations {
            deviations.add_logs(&deviations.tally(self.watch, posteriors)?, posteriors, &mut logs);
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

    /// The weighted sum of the remainders' gains. One that a division does not explain costs it nothing.
    fn sum(&self, gains: impl Iterator<Item = f64>) -> f64 {
        gains.zip(&self.remainders).map(|(gain, remainder)| remainder.weight * gain.max(0.0)).sum()
    }

    /// Parts of several landmarks explain the links within those, however the parts are joined. So such
    /// links gain no more, each, than those between landmarks do, unless one landmark alone is divided.
    fn believed_within(&self, posteriors: &Rows, within: &Counts, between: &Counts) -> f64 {
        let told = self.cells.information(posteriors);
        let most = told.iter().copied().fold(0.0, f64::max);
        let lead = 2.0 * most / told.iter().sum::<f64>().max(1e-9) - 1.0;
        let (gain, ceiling) =
            (within.gain(), between.gain() * within.total() / between.total().max(1.0));
        gain.min(ceiling.max(lead * gain))
    }

    fn scored(&self, posteriors: Rows) -> Result<Division, FitError> {
        let count = |own: &Remainder| own.count(self.watch, &self.cells, &posteriors, None);
        let counts: Vec<Counts> = self.remainders.iter().map(count).collect::<Result<_, _>>()?;
        let mut gains: Vec<f64> = counts.iter().map(Counts::gain).collect();
        if self.links.is_some() {
            gains[0] = self.believed_within(&posteriors, &counts[0], &counts[1]);
        }
        let cost = Cells::whole(posteriors.len()).information(&posteriors)[0];
        let sizes = column_sums(self.watch, &posteriors)?;
        let (mut score, mut tallies) = (self.sum(gains.into_iter()) - cost, Vec::new());
        for deviations in &self.deviations {
            let tally = deviations.tally(self.watch, &posteriors)?;
            score += deviations.crossing(&self.cells, &posteriors) * deviations.gain(&tally);
            tallies.push(tally);
        }
        Ok(Division { posteriors, counts, tallies, sizes, score })
    }

    /// The posteriors after the merge that loses least.
    fn merged(&self, own: &Division) -> Rows {
        let gains: Vec<_> = own.counts.iter().map(Counts::gain_if_merged).collect();
        let score = |(kept, gone): (usize, usize)| {
            let saved = naming_cost(&[own.sizes[kept], own.sizes[gone]]);
            let of_vectors = self.deviations.iter().zip(&own.tallies).map(|(deviations, tally)| {
                let mut merged = tally.clone();
                merged.merge(kept, gone);
                deviations.gain(&merged)
            });
            let others = self.sum(gains.iter().map(|gain| gain(kept, gone)));
            (kept, gone, of_vectors.sum::<f64>() + others + saved)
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
        let mut best: Option<Division> = None;
        let streams = (0..self.remainders.len().min(2 + MOST_EMBEDDED))
            .filter(|&stream| self.remainders[stream].lengths.iter().any(|&length| length > 0.0));
        let leading = self.deviations.iter().take(MOST_EMBEDDED).map(|own| Ok(own.leading.clone()));
        for (points, stream) in streams.map(|stream| self.embedded(stream)).chain(leading).zip(0..)
        {
            let start = self.start(&points?, most, stream)?;
            best = best.filter(|best| best.score >= start.score).or(Some(start));
        }
        let Some(mut current) = best else { return Ok(None) };
        let (mut chosen, mut top) = ((current.posteriors.clone(), current.score), current.score);
        while current.sizes.len() > 2 {
            let mut posteriors = self.merged(&current);
            self.sweep(&mut posteriors)?;
            current = self.scored(posteriors)?;
            top = top.max(current.score);
            let fewer = (chosen.0.width() - current.sizes.len()) as f64;
            if current.score + GROUP_PRICE * top.max(0.0) * fewer >= chosen.1 {
                chosen = (current.posteriors.clone(), current.score);
            }
        }
        let (mut posteriors, _) = chosen;
        (0..SWEEPS).try_for_each(|_| self.sweep(&mut posteriors))?;
        let last = self.scored(posteriors)?;
        Ok(Some((last.posteriors, last.score)))
    }
}
