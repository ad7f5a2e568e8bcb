//! The embeddings of a network's nodes. Which one shows the roles differs from network to network.

use ndarray::{Array2, s};

use super::kmeans::cluster;
use super::spectrum::{Spectrum, scaled_columns};
use crate::fit::blocks::Evidence;
use crate::fit::effort::Effort;
use crate::fit::linear::{Sparse, cross, eigen, gather, multiply, row_sums};
use crate::fit::parallel::fill_rows;
use crate::fit::progress::Watch;
use crate::fit::{FitError, random};
use crate::model::simd::{LANES, blocks_for};
use crate::model::{MAX_LANDMARKS, Rows, Structure};

/// How much the attributes count beside the links, in turn.
const ATTRIBUTE_WEIGHTS: [f64; 3] = [1.0, 0.0, 3.0];

/// Rows of unit length, in one or more parts of equal weight.
type View = Vec<Rows>;

pub struct Views {
    nodes: usize,
    links: Vec<View>,
    attributes: Vec<View>,
}

fn unit_rows(mut rows: Rows) -> Rows {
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
fn centred(mut rows: Rows, known: impl Fn(usize) -> bool + Sync) -> Rows {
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

/// The leading `count` principal components of centred `parts` of one width, set side by side.
fn components(watch: Watch<'_>, parts: &[&Rows], count: usize) -> Result<Rows, FitError> {
    let width = parts[0].width();
    let span = |part: usize| part * width..(part + 1) * width;
    let mut gram = Array2::zeros((parts.len() * width, parts.len() * width));
    for (first, left) in parts.iter().enumerate() {
        for (second, right) in parts.iter().enumerate().skip(first) {
            let block = cross(watch, left, None, right)?;
            gram.slice_mut(s![span(second), span(first)]).assign(&block.t());
            gram.slice_mut(s![span(first), span(second)]).assign(&block);
        }
    }
    let axes = scaled_columns(&eigen(&gram).1, &(0..count.min(width)).collect::<Vec<_>>(), |_| 1.0);
    let blocks: Vec<Array2<f64>> =
        (0..parts.len()).map(|part| axes.slice(s![span(part), ..]).to_owned()).collect();
    Ok(multiply(&parts.iter().copied().zip(&blocks).collect::<Vec<_>>()))
}

/// Makes the embeddings of one body of evidence.
struct Embedder<'a> {
    watch: Watch<'a>,
    evidence: &'a Evidence<'a>,
    roles: usize,
    effort: Effort,
    seed: u64,
}

impl Embedder<'_> {
    fn spectrum(
        &self,
        forward: &[Sparse<'_>],
        backward: &[Sparse<'_>],
        rounds: usize,
    ) -> Result<Spectrum, FitError> {
        let wanted = if self.effort.thorough { 2 * self.roles + 2 } else { self.roles };
        let width = LANES * blocks_for(wanted.min(MAX_LANDMARKS));
        Spectrum::new(self.watch, forward, backward, width, rounds, self.seed)
    }

    fn link_views(&self) -> Result<Vec<View>, FitError> {
        let (watch, sides, roles) = (self.watch, self.evidence.sides.as_slice(), self.roles);
        let communities = self.evidence.structure == Structure::Communities;
        let mut views = Vec::new();
        if let Some(outside) = &self.evidence.outside {
            let [profiles, _] = self
                .spectrum(&[Sparse::new(&outside.by_node)], &[Sparse::new(&outside.by_item)], 2)?
                .singular(watch, roles + 1)?;
            views.push(vec![unit_rows(profiles)]);
        }
        if sides[0].rows.neighbors.is_empty() {
            return Ok(views);
        }
        let directed = sides.len() == 2 && !communities;
        if directed {
            let spectrum = self.spectrum(&sides[..1], &sides[1..], self.effort.spectral_rounds)?;
            views.push(spectrum.singular(watch, roles)?.map(unit_rows).into());
        }
        let spectrum = self.spectrum(sides, sides, self.effort.spectral_rounds)?;
        // Negative eigenvalues carry bipartite and star structure.
        if !communities {
            views.push(vec![unit_rows(spectrum.eigenvectors(watch, roles, f64::abs)?)]);
        }
        if communities || self.effort.thorough {
            views.push(vec![unit_rows(spectrum.eigenvectors(
                watch,
                roles,
                std::convert::identity,
            )?)]);
        }
        Ok(views)
    }

    fn attribute_views(&self) -> Result<Vec<View>, FitError> {
        let Some(traits) = &self.evidence.traits else { return Ok(Vec::new()) };
        let (watch, sides) = (self.watch, self.evidence.sides.as_slice());
        let rounds = if self.effort.thorough { 6 } else { 2 };
        let spectrum = self.spectrum(
            &[Sparse::new(traits.attributes.all_ones())],
            &[Sparse::new(&traits.holders)],
            rounds,
        )?;
        let [own, _] = spectrum.singular(watch, MAX_LANDMARKS)?;
        let own = centred(own, |node| traits.attributes.is_observed(node));
        let degrees: Vec<f32> =
            row_sums(sides).into_iter().map(|degree| degree.max(1e-6)).collect();
        let near = gather(sides, Some(&degrees), &own);
        let far = gather(sides, Some(&degrees), &near);
        let mut views = vec![vec![unit_rows(components(watch, &[&own, &near, &far], self.roles)?)]];
        if self.effort.thorough {
            views.push(vec![unit_rows(components(watch, &[&own], self.roles)?)]);
        }
        Ok(views)
    }
}

impl Views {
    /// Embeddings in about `roles` dimensions.
    pub fn new(
        watch: Watch<'_>,
        evidence: &Evidence<'_>,
        roles: usize,
        effort: Effort,
        seed: u64,
    ) -> Result<Self, FitError> {
        let embedder = Embedder { watch, evidence, roles, effort, seed };
        // A large embedding keeps every thread busy, and two at once would evict each other's rows.
        let (links, attributes) = if effort.thorough {
            rayon::join(|| embedder.link_views(), || embedder.attribute_views())
        } else {
            (embedder.link_views(), embedder.attribute_views())
        };
        Ok(Self { nodes: evidence.node_count(), links: links?, attributes: attributes? })
    }

    /// The number of starts that it takes to try each link view, and each weight on the attributes.
    pub fn variety(&self) -> usize {
        match (self.links.len(), self.attributes.len()) {
            (0, views) | (views, 0) => views.max(1),
            (links, _) => links + ATTRIBUTE_WEIGHTS.len() - 1,
        }
    }

    /// The `index`th starting partition into `roles` groups, as rows that are 1 at each node's group.
    pub fn start(&self, index: usize, roles: usize, tries: usize, seed: u64) -> Rows {
        let turn = index / ATTRIBUTE_WEIGHTS.len();
        let weight = if self.links.is_empty() {
            1.0
        } else {
            ATTRIBUTE_WEIGHTS[index % ATTRIBUTE_WEIGHTS.len()]
        };
        // The offsets keep the cycles out of step, so that every combination comes up.
        let links = self.links.iter().cycle().nth(if self.links.len().is_multiple_of(3) {
            index + turn
        } else {
            index
        });
        let attributes =
            self.attributes.iter().cycle().nth(turn + turn / 2).filter(|_| weight > 0.0);
        let mut parts = Vec::new();
        for (view, weight) in [(links, 1.0), (attributes, weight)] {
            parts.extend(view.into_iter().flat_map(|view| {
                view.iter().map(move |rows| (rows, weight / (view.len() as f64).sqrt()))
            }));
        }
        if parts.is_empty() {
            return Rows::from_fn(self.nodes, roles, |node, role| f64::from(node % roles == role));
        }
        cluster(&parts, roles, tries, &mut random(seed, index as u64))
    }
}
