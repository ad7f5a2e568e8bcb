//! What is left of one kind of evidence, once some divisions are known.
//!
//! The nodes that those divisions all put together make a *cell*. A node is expected to link, or to
//! hold values, as its cell does. A new group has a lift over that expectation for each thing, with
//! a gamma prior, so a division that only repeats the cells gains nothing.

use ndarray::{Array2, Axis};
use netland_network::Adjacency;

use crate::fit::FitError;
use crate::fit::gamma::ln_gamma;
use crate::fit::linear::{Sparse, cross, gather, multiply, row_sums};
use crate::fit::parallel::fill_rows;
use crate::fit::progress::Watch;
use crate::model::Rows;

/// The shape of the prior on the lifts of links, and the least on those of values.
const SHAPE: f64 = 0.5;

/// What it takes to say who is in which of some groups, in nats.
pub fn naming_cost(sizes: &[f64]) -> f64 {
    let total: f64 = sizes.iter().sum();
    sizes.iter().filter(|&&size| size > 0.0).map(|size| size * (total / size).ln()).sum()
}

/// Each node's cell, numbered from 0.
pub struct Cells {
    pub of: Vec<u32>,
    pub count: usize,
}

impl Cells {
    pub fn whole(nodes: usize) -> Self {
        Self { of: vec![0; nodes], count: 1 }
    }

    pub fn divided(&self, groups: &[u8]) -> Self {
        let mut numbers = foldhash::HashMap::default();
        let mut number = |pair| {
            let next = numbers.len() as u32;
            *numbers.entry(pair).or_insert(next)
        };
        let of = self.of.iter().zip(groups).map(&mut number).collect();
        Self { of, count: numbers.len() }
    }

    /// For each cell, the nats that some posteriors tell of its nodes beyond what they tell of the cell.
    pub fn information(&self, posteriors: &Rows) -> Vec<f64> {
        let mut sizes = Array2::<f64>::zeros((self.count, posteriors.width()));
        let mut entropies = vec![0.0; self.count];
        for (node, &cell) in self.of.iter().enumerate() {
            for (group, &chance) in posteriors.row(node).iter().enumerate() {
                if chance > 1e-4 {
                    sizes[[cell as usize, group]] += f64::from(chance);
                    entropies[cell as usize] -= f64::from(chance * chance.ln());
                }
            }
        }
        let told = sizes.rows().into_iter().map(|row| naming_cost(&row.to_vec()));
        told.zip(entropies).map(|(told, entropy)| f64::max(told - entropy, 0.0)).collect()
    }
}

pub struct Remainder {
    /// Each node's neighbours or values.
    held: Adjacency,
    /// Each value's holders; `None` for links.
    holders: Option<Adjacency>,
    pub lengths: Vec<f32>,
    pub weight: f64,
}

/// What each group has of each thing, and what the cells predict. The things are values, or for links
/// the groups at the other end.
#[derive(Clone)]
pub struct Counts {
    seen: Array2<f64>,
    expected: Array2<f64>,
    shape: f64,
    is_links: bool,
}

/// The log-probability with the lift integrated out, over that with a lift of 1.
fn lift_gain(seen: f64, expected: f64, shape: f64) -> f64 {
    ln_gamma(seen + shape) - ln_gamma(shape) + shape * shape.ln()
        - (seen + shape) * (expected + shape).ln()
        + expected
}

impl Counts {
    fn of_values(seen: Array2<f64>, expected: Array2<f64>) -> Self {
        // The lifts' variance by the method of moments. Where it is chance alone, they all stay near 1.
        let excess = ((&seen - &expected).mapv(|gap| gap * gap) - &seen).sum();
        let shape =
            (expected.mapv(|count| count * count).sum() / excess.max(1e-9)).clamp(SHAPE, 1e6);
        Self { seen, expected, shape, is_links: false }
    }

    fn lifts(&self) -> Array2<f64> {
        (&self.seen + self.shape) / (&self.expected + self.shape)
    }

    pub fn total(&self) -> f64 {
        self.seen.sum()
    }

    /// Of the values, if these groups were one.
    fn gain_of(&self, groups: &[usize]) -> f64 {
        let gain = |thing: usize| {
            let sum = |counts: &Array2<f64>| groups.iter().map(|&k| counts[[thing, k]]).sum();
            lift_gain(sum(&self.seen), sum(&self.expected), self.shape)
        };
        (0..self.seen.nrows()).map(gain).sum()
    }

    /// In nats.
    pub fn gain(&self) -> f64 {
        let groups = 0..self.seen.ncols();
        if !self.is_links {
            return groups.map(|group| self.gain_of(&[group])).sum();
        }
        let gain = |(k, l): (usize, usize)| {
            // A link is counted at both its ends.
            let once = |counts: &Array2<f64>| counts[[k, l]] * if k == l { 0.5 } else { 1.0 };
            lift_gain(once(&self.seen), once(&self.expected), self.shape)
        };
        groups.flat_map(|k| (0..=k).map(move |l| (k, l))).map(gain).sum()
    }

    /// The gain, for any two groups, if they were merged.
    pub fn gain_if_merged(&self) -> impl Fn(usize, usize) -> f64 {
        let alone: Vec<f64> = (0..self.seen.ncols()).map(|group| self.gain_of(&[group])).collect();
        move |kept, gone| {
            if !self.is_links {
                let rest = alone.iter().sum::<f64>() - alone[kept] - alone[gone];
                return rest + self.gain_of(&[kept, gone]);
            }
            let join = joining(alone.len(), kept, gone);
            let merged = |counts: &Array2<f64>| join.t().dot(counts).dot(&join);
            Self { seen: merged(&self.seen), expected: merged(&self.expected), ..*self }.gain()
        }
    }
}

/// The matrix that adds the column `gone` to an earlier one, `kept`, and closes the gap.
pub fn joining(groups: usize, kept: usize, gone: usize) -> Array2<f64> {
    let mut join = Array2::eye(groups);
    join[[gone, kept]] = 1.0;
    join.remove_index(Axis(1), gone);
    join
}

impl Remainder {
    pub fn of_links(neighbors: Adjacency, weight: f64) -> Self {
        let lengths = row_sums(&[Sparse::new(&neighbors)]);
        Self { held: neighbors, holders: None, lengths, weight }
    }

    pub fn of_values(held: Adjacency, values: usize, weight: f64) -> Self {
        Self { holders: Some(held.transposed(values)), ..Self::of_links(held, weight) }
    }

    /// For each node, the sum of `rows` over its cell, for each of the cell's observations.
    fn usual(&self, cells: &Cells, rows: &Rows, factor: impl Fn(usize) -> f32) -> Rows {
        let (mut sums, mut lengths) =
            (vec![0.0; cells.count * rows.width()], vec![0.0; cells.count]);
        for (node, &cell) in cells.of.iter().enumerate() {
            lengths[cell as usize] += f64::from(self.lengths[node]);
            let (sums, factor) = (&mut sums[cell as usize * rows.width()..], factor(node));
            sums.iter_mut()
                .zip(rows.row(node))
                .for_each(|(sum, own)| *sum += f64::from(factor * own));
        }
        let means = Rows::from_fn(cells.count, rows.width(), |cell, column| {
            sums[cell * rows.width() + column] / f64::max(lengths[cell], 1.0)
        });
        let (mut usual, stride) = (Rows::zeros(rows.len(), rows.width()), rows.stride());
        fill_rows(&mut usual, |nodes, numbers| {
            for (node, row) in nodes.zip(numbers.chunks_mut(stride)) {
                let cell = cells.of[node] as usize;
                row.copy_from_slice(means.span(cell..cell + 1));
            }
        });
        usual
    }

    /// For each node, the sum of the `rows` of what it holds.
    fn sums(&self, rows: &Rows) -> Rows {
        gather(&[Sparse::new(&self.held)], None, rows)
    }

    /// Adds `times` the node's length times its row of `usual` to each of `rows`.
    fn add_expected(&self, rows: &mut Rows, usual: &Rows, times: f32) {
        let stride = rows.stride();
        fill_rows(rows, |nodes, numbers| {
            for (node, row) in nodes.zip(numbers.chunks_mut(stride)) {
                let length = times * self.lengths[node];
                row.iter_mut().zip(usual.row(node)).for_each(|(own, usual)| *own += length * usual);
            }
        });
    }

    /// One step of the power method: the sums of `vectors` over each node's neighbours, or over those
    /// that share its values, less what its cell predicts.
    pub fn spread(&self, cells: &Cells, vectors: &Rows) -> Rows {
        let mut sums = match &self.holders {
            None => self.sums(vectors),
            Some(holders) => {
                let holders = [Sparse::new(holders)];
                self.sums(&gather(&holders, Some(&row_sums(&holders)), vectors))
            }
        };
        let usual = self.usual(cells, &sums, |_| 1.0);
        self.add_expected(&mut sums, &usual, -1.0);
        sums
    }

    /// The counts of some groups. With `logs`, also adds each node's log-probability under each group.
    pub fn count(
        &self,
        watch: Watch<'_>,
        cells: &Cells,
        posteriors: &Rows,
        logs: Option<&mut Rows>,
    ) -> Result<Counts, FitError> {
        let mut around = None;
        let counts = if let Some(holders) = &self.holders {
            let usual = self.usual(cells, posteriors, |node| self.lengths[node]);
            let count = |rows| gather(&[Sparse::new(holders)], None, rows).to_array();
            Counts::of_values(count(posteriors), count(&usual))
        } else {
            let seen = self.sums(posteriors);
            let usual = self.usual(cells, &seen, |_| 1.0);
            let both_ways = |counts: Array2<f64>| (&counts + &counts.t()) / 2.0;
            let expected = both_ways(cross(watch, posteriors, Some(&self.lengths), &usual)?);
            let (seen, _) = around.insert((seen, usual));
            let seen = both_ways(cross(watch, posteriors, None, seen)?);
            Counts { seen, expected, shape: SHAPE, is_links: true }
        };
        let Some(logs) = logs else { return Ok(counts) };
        let lifts = counts.lifts();
        let (mut own, costs) = match around {
            Some((seen, usual)) => {
                (multiply(&[(&seen, &lifts.mapv(f64::ln))]), multiply(&[(&usual, &lifts)]))
            }
            None => (
                self.sums(&Rows::from_array(&lifts.mapv(f64::ln))),
                self.usual(cells, &self.sums(&Rows::from_array(&lifts)), |_| 1.0),
            ),
        };
        self.add_expected(&mut own, &costs, -1.0);
        let pairs = logs.flat_mut().iter_mut().zip(own.flat());
        pairs.for_each(|(log, own)| *log += self.weight as f32 * own);
        Ok(counts)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fit::Unwatched;

    #[test]
    fn the_gain_of_a_lift_matches_its_integral() {
        let (seen, expected, shape) = (7.0_f64, 3.0, 2.0_f64);
        let density = |lift: f64| shape * shape * lift * (-shape * lift).exp();
        let ratio = |lift: f64| lift.powf(seen) * ((1.0 - lift) * expected).exp();
        let integral: f64 = (1..30_000)
            .map(|step| f64::from(step) / 1e3)
            .map(|lift| density(lift) * ratio(lift) / 1e3)
            .sum();
        assert!((lift_gain(seen, expected, shape) - integral.ln()).abs() < 1e-4);
    }

    #[test]
    fn groups_that_repeat_the_cells_are_expected_and_a_merge_is_priced_as_it_counts() {
        let entries = (0..60_u32).flat_map(|a| (0..60).map(move |b| (a, b, 1.0)));
        let links =
            Adjacency::collect(60, false, entries.filter(|&(a, b, _)| a != b && a * b % 7 < 2));
        let thirds: Vec<u8> = (0..60).map(|node| node % 3).collect();
        let groups = Rows::from_fn(60, 3, |node, group| f64::from(node % 3 == group));
        let (watch, whole) = (Watch::new(&Unwatched), Cells::whole(60));
        for remainder in
            [Remainder::of_values(links.clone(), 60, 1.0), Remainder::of_links(links.clone(), 1.0)]
        {
            let known = remainder.count(watch, &whole.divided(&thirds), &groups, None).unwrap();
            assert!((known.seen - known.expected).iter().all(|gap| gap.abs() < 1e-3));

            let fine = remainder.count(watch, &whole, &groups, None).unwrap();
            let merged = multiply(&[(&groups, &joining(3, 0, 2))]);
            let coarse = remainder.count(watch, &whole, &merged, None).unwrap();
            let coarse = Counts { shape: fine.shape, ..coarse };
            assert!((fine.gain_if_merged()(0, 2) - coarse.gain()).abs() < 1e-2);
        }
    }
}
