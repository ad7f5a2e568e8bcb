//! Embeddings of the nodes, one or two for each term. Which shows the roles differs from network to network.

use ndarray::{Array2, s};

use super::spectrum::{Spectrum, scaled_columns};
use crate::fit::FitError;
use crate::fit::evidence::Evidence;
use crate::fit::linear::{Sparse, cross, eigen, gather, multiply, row_sums};
use crate::fit::parallel::fill_rows;
use crate::fit::progress::Watch;
use crate::fit::terms::{Profile, Term};
use crate::model::simd::{LANES, blocks_for};
use crate::model::{EvidenceKind, MAX_LANDMARKS, Rows};
use crate::network::Adjacency;

/// Beside the links, only the terms with the most observations are embedded.
const MOST_EMBEDDED: usize = 6;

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
        rounds: usize,
    ) -> Result<Spectrum, FitError> {
        let width = LANES * blocks_for((self.dimensions + 1).min(MAX_LANDMARKS));
        Spectrum::new(
            self.watch,
            &[Sparse::new(forward)],
            &[Sparse::new(backward)],
            width,
            rounds,
            self.seed,
        )
    }

    /// The leading principal components of centred `parts` of one width, set side by side.
    fn components(&self, parts: &[&Rows]) -> Result<Rows, FitError> {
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
        let blocks: Vec<Array2<f64>> =
            (0..parts.len()).map(|part| axes.slice(s![span(part), ..]).to_owned()).collect();
        Ok(multiply(&parts.iter().copied().zip(&blocks).collect::<Vec<_>>()))
    }

    fn term_views(
        &self,
        term: &dyn Term,
        neighbors: Option<&Adjacency>,
    ) -> Result<Vec<View>, FitError> {
        let view = |is_smoothed, rows| View { is_smoothed, rows: unit_rows(rows) };
        let (by_node, by_item) = match term.profile() {
            None => return Ok(Vec::new()),
            // Ranked by size, since negative eigenvalues carry two-sided structure.
            Some(Profile::Neighbors(links)) => {
                let spectrum = self.spectrum(links, links, self.rounds)?;
                return Ok(vec![view(false, spectrum.eigenvectors(self.watch, self.dimensions)?)]);
            }
            Some(Profile::Items(by_node, by_item)) => (by_node, by_item),
        };
        let own = self
            .spectrum(&by_item, &by_node, self.rounds)?
            .right_vectors(self.watch, self.dimensions + 1)?;
        let own = centred(own, |node| term.observations(node) > 0.0);
        let mut views = Vec::new();
        if let Some(links) = neighbors.filter(|_| term.kind().is_column()) {
            let links = [Sparse::new(links)];
            let degrees: Vec<f32> =
                row_sums(&links).into_iter().map(|degree| degree.max(1.0)).collect();
            let near = gather(&links, Some(&degrees), &own);
            let far = gather(&links, Some(&degrees), &near);
            views.push(view(true, self.components(&[&own, &near, &far])?));
        }
        views.push(view(false, own));
        Ok(views)
    }

    /// The links' view comes first. Degrees get none, since a scale of one dimension needs no start.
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
