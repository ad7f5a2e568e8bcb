//! Several descriptions of every node, any of which may be the one that the pins follow. They do
//! not depend on the pins, and so can be kept from one correction to the next.

use std::ops::Range;

use ndarray::{Array1, Array2, s};
use netland_network::{Adjacency, Network};
use rand::seq::SliceRandom;

use crate::fit::evidence::Evidence;
use crate::fit::linear::{Sparse, gather, multiply, row_sums};
use crate::fit::parallel::fill_rows;
use crate::fit::progress::Watch;
use crate::fit::search::{Spectrum, centred, unit_rows};
use crate::fit::terms::Profile;
use crate::fit::{FitError, Stage, random};
use crate::model::{EvidenceKind, MAX_LANDMARKS, Rows};

/// Few pins cannot pick a few leading vectors out of many, so those are also a view of their own.
const LEADING_LINK_VECTORS: usize = 8;
const LEADING_COLUMN_VECTORS: [usize; 2] = [6, 16];
/// The steps over which a view is averaged with the neighbours', to speak of what is near or far.
const NEAR: usize = 3;
const FAR: usize = 6;
/// Beyond so many nodes a step misses the cache, so nothing looks far: the views would cost more than a search.
const LARGE: usize = 0x1_0000;
/// The prior weight of a view that speaks of the node itself, beside one of its neighbourhood.
const OWN: f64 = 2.0;

/// A node whose role is taken as known.
#[derive(Clone, Copy)]
pub struct Example {
    pub node: u32,
    pub role: u8,
}

pub struct View {
    /// Centred, and of unit length on average.
    pub rows: Rows,
    pub prior: f64,
}

pub struct Features {
    pub(super) views: Vec<View>,
    /// The nodes of which anything is known, shuffled. Every sample is the start of this list, so
    /// that one more pin changes little else.
    pub(super) known: Vec<u32>,
}

/// The width of an embedding, which narrows so that large networks stay affordable.
fn width(nodes: usize) -> usize {
    match nodes {
        ..=LARGE => 64,
        _ if nodes <= 16 * LARGE => 32,
        _ => 16,
    }
}

fn is_blank(row: &[f32]) -> bool {
    row.iter().all(|&number| number == 0.0)
}

/// Centres the rows that are not blank.
fn about_the_mean(rows: Rows) -> Rows {
    let known: Vec<bool> = (0..rows.len()).map(|row| !is_blank(rows.row(row))).collect();
    centred(rows, |row| known[row])
}

/// Matrices with a row for each node, side by side.
fn joined(parts: &[(&Adjacency, usize)]) -> (Adjacency, usize) {
    let (mut whole, mut items) = (Adjacency::empty(), 0);
    for node in 0..parts[0].0.len() {
        items = 0;
        for (part, width) in parts {
            whole.neighbors.extend(part.row(node).iter().map(|item| items as u32 + item));
            items += width;
        }
        whole.end_row();
    }
    (whole, items)
}

struct Describer<'a> {
    watch: Watch<'a>,
    evidence: &'a Evidence,
    network_nodes: usize,
    links: Option<&'a Adjacency>,
    seed: u64,
    views: Vec<View>,
    /// Figures such as log degrees, which together make one view.
    scales: Vec<Vec<f32>>,
}

impl Describer<'_> {
    fn add(&mut self, rows: Rows, prior: f64) {
        let mut rows = about_the_mean(rows);
        let known = (0..rows.len()).filter(|&row| !is_blank(rows.row(row))).count();
        let squares: f64 = rows.flat().iter().map(|&number| f64::from(number * number)).sum();
        // Below this, what tells the rows apart is rounding.
        let scale =
            if squares > 1e-6 * known as f64 { (known as f64 / squares).sqrt() } else { 0.0 };
        rows.flat_mut().iter_mut().for_each(|number| *number *= scale as f32);
        self.views.push(View { rows: self.evidence.restored(&rows, self.network_nodes), prior });
    }

    fn spectrum(
        &self,
        forward: &Adjacency,
        backward: &Adjacency,
        width: usize,
    ) -> Result<Spectrum, FitError> {
        let rounds = if self.evidence.node_count() <= LARGE { 6 } else { 4 };
        let width = width.min(forward.len().next_power_of_two().max(8));
        Spectrum::new(self.watch, (forward, backward), None, width, rounds, self.seed)
    }

    /// Each node averaged with its neighbours, `steps` times.
    fn smoothed(&self, links: &Adjacency, rows: &Rows, steps: usize) -> Result<Rows, FitError> {
        let (mut rows, stride) = (rows.clone(), rows.stride());
        for _ in 0..steps {
            self.watch.check()?;
            let sums = gather(&[Sparse::new(links)], None, &rows);
            fill_rows(&mut rows, |nodes, numbers| {
                for (node, row) in nodes.zip(numbers.chunks_mut(stride)) {
                    let part = 1.0 / (links.span(node).len() + 1) as f32;
                    row.iter_mut()
                        .zip(sums.row(node))
                        .for_each(|(own, sum)| *own = part * (*own + sum));
                }
            });
        }
        Ok(unit_rows(rows))
    }

    fn describe_links(&mut self, links: &Adjacency) -> Result<(), FitError> {
        let width = width(links.len());
        let vectors = self.spectrum(links, links, width)?.eigenvectors(self.watch, width)?;
        self.add(unit_rows(vectors.leading(LEADING_LINK_VECTORS)), 1.0);
        let vectors = about_the_mean(unit_rows(vectors));
        let near = self.smoothed(links, &vectors, NEAR)?;
        if links.len() <= LARGE {
            self.add(self.smoothed(links, &near, FAR)?, 1.0);
        }
        self.add(near, 1.0);
        self.add(vectors, 1.0);

        let degrees: Vec<f32> =
            row_sums(&[Sparse::new(links)]).into_iter().map(f32::ln_1p).collect();
        let around = |node: usize| {
            let sum: f32 = links.row(node).iter().map(|&other| degrees[other as usize]).sum();
            sum / links.span(node).len().max(1) as f32
        };
        self.scales.push((0..links.len()).map(around).collect());
        self.scales.push(degrees);
        Ok(())
    }

    /// Directions, types or weights: an item is a neighbour in one layer.
    fn describe_layers(
        &mut self,
        by_node: &Adjacency,
        by_item: &Adjacency,
    ) -> Result<(), FitError> {
        let (nodes, width) = (by_node.len(), width(by_node.len()) / 2);
        let vectors = self.spectrum(by_item, by_node, width)?.right_vectors(self.watch, width)?;
        self.add(unit_rows(vectors), OWN);
        let mut counts = vec![vec![0.0_f32; nodes]; by_item.len() / nodes];
        let ends =
            (0..nodes).flat_map(|node| by_node.row(node).iter().map(move |&item| (node, item)));
        ends.for_each(|(node, item)| counts[item as usize / nodes][node] += 1.0);
        self.scales
            .extend(counts.into_iter().map(|layer| layer.into_iter().map(f32::ln_1p).collect()));
        Ok(())
    }

    fn describe_columns(&mut self, by_node: &Adjacency, items: usize) -> Result<(), FitError> {
        let width = width(by_node.len()).min(items);
        let spectrum =
            self.spectrum(&by_node.transposed(items), by_node, width.next_power_of_two().max(8))?;
        self.describe_points(spectrum.right_vectors(self.watch, width)?)
    }

    /// The columns of `points` are in falling order of importance.
    fn describe_points(&mut self, points: Rows) -> Result<(), FitError> {
        let (width, own) = (points.width(), unit_rows(about_the_mean(unit_rows(points))));
        let [few, some] = LEADING_COLUMN_VECTORS;
        if let Some(links) = self.links {
            self.add(unit_rows(gather(&[Sparse::new(links)], None, &own)), 1.0);
            let steps = if links.len() <= LARGE { FAR } else { NEAR };
            let around = self.smoothed(links, &own, steps)?;
            if width > some {
                self.add(unit_rows(around.leading(some)), 1.0);
            }
            self.add(around, 1.0);
        }
        if width > some {
            self.add(unit_rows(own.leading(few)), 1.0);
            self.add(unit_rows(own.leading(some)), OWN);
        }
        self.add(own, OWN);
        Ok(())
    }

    /// Each standardised scale comes with its sine and cosine, so that a role can lie in its middle.
    fn describe_scales(&mut self) {
        let mut scales = std::mem::take(&mut self.scales);
        scales.truncate(MAX_LANDMARKS / 3);
        for scale in &mut scales {
            let mean = scale.iter().map(|&x| f64::from(x)).sum::<f64>() / scale.len() as f64;
            let squares: f64 = scale.iter().map(|&x| (f64::from(x) - mean).powi(2)).sum();
            let deviation = (squares / scale.len() as f64).sqrt().max(1e-3);
            scale.iter_mut().for_each(|x| *x = ((f64::from(*x) - mean) / deviation) as f32);
        }
        let feature = |node: usize, column: usize| {
            let x = scales.get(column / 3).map_or(0.0, |scale| 1.2 * f64::from(scale[node]));
            match column % 3 {
                0 => x / 1.8,
                1 => x.sin(),
                _ => x.cos(),
            }
        };
        self.add(
            Rows::from_fn(self.evidence.node_count(), (3 * scales.len()).max(1), feature),
            OWN,
        );
    }
}

/// The mean logarithm of the weights of each node's links.
fn heaviness(network: &Network, evidence: &Evidence) -> Vec<f32> {
    let mean = |&node: &u32| {
        let sizes = network.graph.sides().flat_map(|rows| {
            rows.span(node as usize).map(|slot| rows.weight(slot).abs()).filter(|&size| size > 0.0)
        });
        let (sum, count) =
            sizes.fold((0.0, 0.0), |(sum, count), size| (sum + size.ln(), count + 1.0));
        (count > 0.0).then(|| (sum / count) as f32)
    };
    let means: Vec<Option<f32>> = evidence.nodes.iter().map(mean).collect();
    let lightest = means.iter().flatten().copied().reduce(f32::min).unwrap_or(0.0);
    means.into_iter().map(|mean| mean.unwrap_or(lightest)).collect()
}

impl Features {
    pub(super) fn new(
        watch: Watch<'_>,
        network: &Network,
        evidence: &Evidence,
        seed: u64,
    ) -> Result<Self, FitError> {
        use EvidenceKind::{Categories, Direction, LinkTypes, Numbers, Weights, Words};
        let (links, network_nodes) = (evidence.neighbors(), network.node_count());
        let mut describer = Describer {
            watch,
            evidence,
            network_nodes,
            links,
            seed,
            views: Vec::new(),
            scales: Vec::new(),
        };
        watch.report(Stage::Embed, 0.0)?;
        links.map_or(Ok(()), |links| describer.describe_links(links))?;
        for (done, kind) in (1..).zip([Direction, LinkTypes, Weights, Categories, Numbers, Words]) {
            watch.report(Stage::Embed, f64::from(done) / 7.0)?;
            let terms = evidence.terms.iter().filter(|term| term.kind() == kind);
            let profiles: Vec<_> = (terms.filter_map(|term| match term.profile()? {
                Profile::Items(held) => Some(held),
                Profile::Neighbors(_) | Profile::Points(_) => None,
            }))
            .collect();
            let Some(first) = profiles.first() else { continue };
            if kind == Weights {
                describer.scales.push(heaviness(network, evidence));
            }
            if matches!(kind, Direction | LinkTypes | Weights) {
                describer.describe_layers(&first.by_node(), &first.by_item)?;
            } else {
                let rows: Vec<_> = profiles.iter().map(|held| held.by_node()).collect();
                let items = profiles.iter().map(|held| held.by_item.len());
                let parts: Vec<_> = rows.iter().map(AsRef::as_ref).zip(items).collect();
                let (by_node, items) = joined(&parts);
                describer.describe_columns(&by_node, items)?;
            }
        }
        for term in &evidence.terms {
            if let Some(Profile::Points(points)) = term.profile() {
                describer.describe_points(points.leading(width(points.len())))?;
            }
        }
        if let Some(kinds) = &evidence.kinds {
            let is_of = |node: usize, kind| f64::from(usize::from(kinds.of[node]) == kind);
            describer.add(Rows::from_fn(evidence.node_count(), kinds.count, is_of), 1.0);
        }
        describer.describe_scales();
        let mut known = evidence.nodes.clone();
        known.shuffle(&mut random(seed, 0));
        Ok(Self { views: describer.views, known })
    }

    /// Where each view stands in [`Self::rows`].
    pub(super) fn spans(&self) -> impl Iterator<Item = Range<usize>> {
        self.views.iter().scan(0, |end, view| {
            *end += view.rows.width();
            Some(*end - view.rows.width()..*end)
        })
    }

    /// What each view is expected to count for. They add up to 1.
    pub(super) fn priors(&self) -> Vec<f64> {
        let total: f64 = self.views.iter().map(|view| view.prior).sum();
        self.views.iter().map(|view| view.prior / total).collect()
    }

    /// For each feature, the root of its view's weight.
    pub(super) fn scales(&self, weights: &[f64]) -> Array1<f64> {
        self.spans().zip(weights).flat_map(|(span, weight)| span.map(|_| weight.sqrt())).collect()
    }

    /// Every node's views, side by side, times a matrix.
    pub(super) fn times(&self, matrix: &Array2<f64>) -> Rows {
        let blocks: Vec<_> =
            self.spans().map(|span| matrix.slice(s![span, ..]).to_owned()).collect();
        multiply(&self.views.iter().map(|view| &view.rows).zip(&blocks).collect::<Vec<_>>())
    }

    /// Some nodes' views, side by side.
    pub(super) fn rows(&self, nodes: impl ExactSizeIterator<Item = u32>) -> Array2<f64> {
        let shape = (nodes.len(), self.spans().last().map_or(0, |span| span.end));
        let mut numbers = Vec::with_capacity(shape.0 * shape.1);
        for node in nodes {
            for view in &self.views {
                numbers
                    .extend(view.rows.row(node as usize).iter().map(|&number| f64::from(number)));
            }
        }
        Array2::from_shape_vec(shape, numbers).expect("one number a cell")
    }

    pub fn heap_bytes(&self) -> usize {
        let views: usize = self.views.iter().map(|view| size_of_val(view.rows.flat())).sum();
        views + size_of_val(self.known.as_slice())
    }

    /// A bound on the peak while they are made and used: the views of the links and their layers,
    /// those of each kind of column, and the matrices of one spectrum.
    pub fn estimate_memory(nodes: usize, columns: usize) -> u64 {
        let row = MAX_LANDMARKS + width(nodes) * (5 + 5 * columns.min(3) + 8);
        (128 << 20) + (nodes * row * size_of::<f32>()) as u64
    }
}
