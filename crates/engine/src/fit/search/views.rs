//! Embeddings of the nodes, one or two for each term. Which shows the roles differs from network to network.

use ndarray::{Array2, s};
use netland_network::Adjacency;

use super::spectrum::{Spectrum, scaled_columns};
use crate::fit::FitError;
use crate::fit::evidence::Evidence;
use crate::fit::linear::{Sparse, Summands, cross, eigen, gather, multiply_in_place};
use crate::fit::parallel::fill_rows;
use crate::fit::progress::Watch;
use crate::fit::rounded::Rounded;
use crate::fit::terms::{Profile, Term};
use crate::model::simd::{LANES, blocks_for};
use crate::model::{EvidenceKind, MAX_LANDMARKS, Rows};

/// Beside the links, only the terms with the most observations are embedded.
pub const MOST_EMBEDDED: usize = 6;
/// The most nodes from which principal axes are found. Those of prose lie close together, and a small
/// sample mixes them up.
const SAMPLE: usize = 1 << 17;

/// A row of unit length for each node, or of zeros where the term knows nothing of it.
pub struct View {
    /// Whether each node is taken together with its neighbours and theirs.
    pub is_smoothed: bool,
    pub rows: Rows,
}

#[derive(Clone, Copy)]
pub struct Embedder<'a> {
    pub watch: Watch<'a>,
    pub dimensions: usize,
    /// Of subspace iteration.
    pub rounds: usize,
    pub seed: u64,
}

pub fn unit_rows(mut rows: Rows) -> Rows {
    let stride = rows.stride();
    fill_rows(&mut rows, |_, numbers| {
        for row in numbers.chunks_mut(stride) {
            let scale =
                row.iter().map(|number| number * number).sum::<f32>().sqrt().max(1e-15).recip();
            row.iter_mut().for_each(|number| *number *= scale);
        }
    });
    rows
}

/// Subtracts the mean of the `known` rows from them, and leaves the others at zero.
pub fn centred(mut rows: Rows, known: impl Fn(usize) -> bool + Sync) -> Rows {
    let (mut mean, mut count) = (vec![0.0; rows.width()], 0.0_f64);
    for row in (0..rows.len()).filter(|&row| known(row)) {
        mean.iter_mut().zip(rows.row(row)).for_each(|(sum, &number)| *sum += f64::from(number));
        count += 1.0;
    }
    let mean: Vec<f32> = mean.iter().map(|sum| (sum / count.max(1.0)) as f32).collect();
    let stride = rows.stride();
    fill_rows(&mut rows, |chunk, numbers| {
        for (_, row) in chunk.zip(numbers.chunks_mut(stride)).filter(|(row, _)| known(*row)) {
            row.iter_mut().zip(&mean).for_each(|(number, mean)| *number -= mean);
        }
    });
    rows
}

impl Embedder<'_> {
    fn spectrum(
        &self,
        forward: &Adjacency,
        backward: &Adjacency,
        copies: Option<&[f32]>,
    ) -> Result<Spectrum, FitError> {
        let width = LANES * blocks_for((self.dimensions + 1).min(MAX_LANDMARKS));
        Spectrum::new(self.watch, (forward, backward), copies, width, self.rounds, self.seed)
    }

    /// The leading principal axes of centred `parts` of one width, set side by side: a block for each.
    fn axes(&self, parts: [&Rows; 3]) -> Result<[Array2<f64>; 3], FitError> {
        let width = parts[0].width();
        let span = |part: usize| part * width..(part + 1) * width;
        let mut gram = Array2::zeros((parts.len() * width, parts.len() * width));
        for (first, left) in parts.iter().enumerate() {
            for (second, right) in parts.iter().enumerate().skip(first) {
                let block = cross(self.watch, left, None, right)?;
                gram.slice_mut(s![span(second), span(first)]).assign(&block.t());
                gram.slice_mut(s![span(first), span(second)]).assign(&block);
            }
        }
        let axes = scaled_columns(
            &eigen(&gram).1,
            &(0..self.dimensions.min(width)).collect::<Vec<_>>(),
            |_| 1.0,
        );
        Ok([0, 1, 2].map(|part| axes.slice(s![span(part), ..]).to_owned()))
    }

    /// The principal components of the nodes' `own` rows, their neighbours' means, and the means of those.
    fn smoothed(&self, own: &Rows, links: &Adjacency, sample: usize) -> Result<Rows, FitError> {
        let mean = |links: &Adjacency, rows: &Rows| {
            let degree = |node: usize| links.span(node).len().max(1) as f32;
            let degrees: Vec<f32> = (0..links.len()).map(degree).collect();
            // A sample has too few links to pay for the rounding.
            let rounded = (links.len() == rows.len()).then(|| Rounded::of_vectors(rows)).flatten();
            let summands = Summands { exact: rows, rounded: rounded.as_ref() };
            gather(&[Sparse::new(links)], Some(&degrees), summands)
        };
        let mut near = mean(links, own);
        // Few nodes may have a value, and the sample must hold enough of those.
        let known = (0..own.len()).filter(|&node| own.row(node).iter().any(|&axis| axis != 0.0));
        let step = known.count().div_ceil(sample).max(1);
        let sampled = |rows: &Rows| {
            Rows::from_fn(rows.len().div_ceil(step), rows.width(), |row, axis| {
                rows.row(row * step)[axis].into()
            })
        };
        let far = mean(&links.renumbered((0..own.len()).step_by(step), Some), &near);
        let [of_own, of_near, of_far] = self.axes([&sampled(own), &sampled(&near), &far])?;
        // Taking the last mean after the products spares a whole matrix of them.
        multiply_in_place(&mut near, &of_far, &[(own, &of_near)]);
        let mut outer = mean(links, &near);
        multiply_in_place(&mut outer, &Array2::eye(of_own.ncols()), &[(own, &of_own)]);
        Ok(outer)
    }

    fn term_views(
        &self,
        term: &dyn Term,
        neighbors: Option<&Adjacency>,
    ) -> Result<Vec<View>, FitError> {
        let view = |is_smoothed, rows| View { is_smoothed, rows: unit_rows(rows) };
        let own = match term.profile() {
            None => return Ok(Vec::new()),
            // Ranked by size, since negative eigenvalues carry two-sided structure.
            Some(Profile::Neighbors(links)) => {
                let spectrum = self.spectrum(links, links, None)?;
                return Ok(vec![view(false, spectrum.eigenvectors(self.watch, self.dimensions)?)]);
            }
            Some(Profile::Items(held)) => held.spread(
                self.spectrum(&held.by_item, &held.rows, held.copies().as_deref())?
                    .right_vectors(self.watch, self.dimensions + 1)?,
            ),
            Some(Profile::Points(points)) => points.leading(self.dimensions + 1),
        };
        let own = centred(own, |node| term.observations(node) > 0.0);
        let mut views = Vec::new();
        if let Some(links) = neighbors.filter(|_| term.kind().is_column()) {
            views.push(view(true, self.smoothed(&own, links, SAMPLE)?));
        }
        views.push(view(false, own));
        Ok(views)
    }

    /// The links' view comes first. Degrees get none, since ranges of them need no embedding.
    pub fn views(&self, evidence: &Evidence) -> Result<Vec<View>, FitError> {
        let step = evidence.node_count() / 256 + 1;
        let mass = |term: &dyn Term| {
            (0..evidence.node_count())
                .step_by(step)
                .map(|node| term.observations(node))
                .sum::<f32>()
        };
        let mut terms: Vec<&dyn Term> = evidence
            .terms
            .iter()
            .map(Box::as_ref)
            .filter(|term| term.kind() != EvidenceKind::Degrees)
            .collect();
        if terms.len() > 1 + MOST_EMBEDDED {
            terms[1..].sort_by(|a, b| mass(*b).total_cmp(&mass(*a)));
            terms.truncate(1 + MOST_EMBEDDED);
        }
        let mut views = Vec::new();
        for term in terms {
            views.extend(self.term_views(term, evidence.neighbors())?);
        }
        Ok(views)
    }
}

#[cfg(test)]
mod tests {
    use ndarray::{Axis, concatenate};
    use rand::Rng;

    use super::*;
    use crate::fit::{Unwatched, random};
    use netland_network::synthetic::{Recipe, Shape};

    #[test]
    fn a_sample_finds_the_principal_axes_however_few_nodes_have_a_value() {
        let network = Recipe::new(Shape::Community, 24_000).generate().network;
        let links = network.graph.outgoing();
        let mean = |rows: &Array2<f64>| {
            Array2::from_shape_fn(rows.dim(), |(node, axis)| {
                let sum: f64 = links.row(node).iter().map(|&to| rows[[to as usize, axis]]).sum();
                sum / links.row(node).len().max(1) as f64
            })
        };
        for gap in [1, 300] {
            let mut random = random(1, 0);
            let own = Rows::from_fn(links.len(), 4, |node, axis| {
                f64::from(node % gap == 1 % gap) * random.random_range(-1.0..1.0) * axis as f64
            });
            let near = mean(&own.to_array());
            let all = concatenate![Axis(1), own.to_array(), near, mean(&near)];
            let embedder =
                Embedder { watch: Watch::new(&Unwatched), dimensions: 2, rounds: 0, seed: 0 };
            let found = embedder.smoothed(&own, links, 8000).unwrap().to_array::<f64>();
            for (found, exact) in
                found.t().dot(&found).diag().iter().zip(eigen(&all.t().dot(&all)).0)
            {
                assert!(
                    (found / exact - 1.0).abs() < 0.01,
                    "{found}, not {exact}, at a gap of {gap}"
                );
            }
        }
    }
}
