//! θ while it is being fitted, and which parts of it may move.

use fearless_simd::prelude::*;
use ndarray::{Array1, Array2, Axis};

use super::Refinement;
use crate::fit::FitError;
use crate::fit::linear::{Sparse, column_sums, row_sums};
use crate::fit::parallel::{CHUNK, fill_rows, sum_chunks};
use crate::model::rows::pack_mut;
use crate::model::simd::{load, store, vectorized};
use crate::model::{Rows, Structure, Theta, link_terms};

/// λ. It keeps W finite where a role predicts an attribute perfectly.
pub const RIDGE: f64 = 0.1;
/// The strength of a node with no links: too small to matter to any likelihood, yet with shares.
const TINY: f64 = 1e-9;
/// Scaling keeps such a strength below this, and above zero. No step would bring it back, so it could
/// otherwise grow or shrink without end.
pub const FAINT: f32 = 1e-6;

#[derive(Clone)]
pub struct State {
    pub x: Rows,
    pub r: Array2<f64>,
    pub w: Array2<f64>,
    pub b: Array1<f64>,
    pub background: f64,
}

/// The soft constraint of a zoom: β times the squared distance from the parent, outside the children.
pub struct Anchor<'a> {
    pub beta: f64,
    pub parent: &'a State,
    /// A bit for each role that is drawn towards the parent.
    pub roles: u64,
}

#[derive(Clone, Copy)]
pub struct Hold<'a> {
    /// `None` for a node that may go where it likes.
    pub landmarks: &'a [Option<u8>],
    /// In a zoom, each held role's weight before it. Were those to change, so could an outsider's landmark.
    pub weights: Option<&'a [f64]>,
}

pub struct Scope<'a> {
    /// A bit for each role whose column of X and of W, and whose row and column of R, may move.
    pub free: u64,
    /// A bit for each role whose scale is to be fixed.
    pub rescaled: u64,
    /// The nodes that may move; `None` for all.
    pub nodes: Option<&'a [bool]>,
    pub anchor: Option<Anchor<'a>>,
    /// Whether the intercepts may move.
    pub intercepts: bool,
    pub hold: Option<Hold<'a>>,
    /// ℓ_E at the start. With it, only the nodes that play a free role are measured, so no other
    /// node and no intercept may move.
    pub link_log_likelihood: Option<f64>,
}

impl Scope<'_> {
    pub fn everything(roles: usize) -> Self {
        let all = u64::MAX >> (64 - roles);
        Self {
            free: all,
            rescaled: all,
            nodes: None,
            anchor: None,
            intercepts: true,
            hold: None,
            link_log_likelihood: None,
        }
    }

    pub fn is_free(&self, role: usize) -> bool {
        self.free >> role & 1 == 1
    }

    pub fn penalty(&self, state: &State) -> f64 {
        self.anchor.as_ref().map_or(0.0, |anchor| anchor.penalty(state))
    }
}

impl Anchor<'_> {
    /// β for a role that is anchored, and 0 for a child.
    pub fn strength(&self, role: usize) -> f64 {
        if self.roles >> role & 1 == 1 { self.beta } else { 0.0 }
    }

    fn penalty(&self, state: &State) -> f64 {
        let parent = self.parent;
        let row = |node: usize| -> f64 {
            let pairs = state.x.row(node).iter().zip(parent.x.row(node)).enumerate();
            pairs
                .map(|(role, (now, then))| self.strength(role) * f64::from(now - then).powi(2))
                .sum()
        };
        let x: f64 = (0..state.x.len()).map(row).sum();
        let r: f64 = state
            .r
            .indexed_iter()
            .map(|((k, l), r)| {
                self.strength(k).min(self.strength(l)) * (r - parent.r[[k, l]]).powi(2)
            })
            .sum();
        let w: f64 = state
            .w
            .indexed_iter()
            .map(|(at, w)| self.strength(at.1) * (w - parent.w[at]).powi(2))
            .sum();
        x + r + w + self.beta * (&state.b - &parent.b).mapv(|change| change * change).sum()
    }
}

/// Writes a row too small to matter to any likelihood, whose shares are `posterior`.
pub fn faint_row(posterior: &[f32], weights: &[f64], row: &mut [f32]) {
    let least = weights.iter().copied().fold(f64::INFINITY, f64::min);
    for ((x, &chance), weight) in row.iter_mut().zip(posterior).zip(weights) {
        *x = if chance > 1e-6 { (TINY * f64::from(chance) * least / weight) as f32 } else { 0.0 };
    }
}

/// The links from the row's landmark to the column's. An undirected link counts both ways.
fn links_between(
    refinement: &Refinement<'_>,
    links: Sparse<'_>,
    landmarks: &[Option<u8>],
    roles: usize,
) -> Result<Array2<f64>, FitError> {
    let codes: Vec<u8> = landmarks.iter().map(|landmark| landmark.unwrap_or(roles as u8)).collect();
    let count = |nodes: std::ops::Range<usize>| {
        // Whole numbers add up several times as fast, where one sum is taken again and again.
        let mut plain = vec![[0_u64; 256]; roles + 1];
        let mut sums = Array2::zeros((roles + 1, roles + 1));
        for node in nodes {
            let (own, span) = (usize::from(codes[node]), refinement.graph.span_from(node));
            let others = links.rows.neighbors[span.clone()].iter();
            let others = others.map(|&other| usize::from(codes[other as usize]));
            let Some(weights) = links.weights else {
                let plain = &mut plain[own];
                others.for_each(|other| plain[other] += 1);
                continue;
            };
            for (other, weight) in others.zip(&weights[span]) {
                sums[[own, other]] += weight;
            }
        }
        sums.indexed_iter_mut().for_each(|((own, other), sum)| *sum += plain[own][other] as f64);
        sums
    };
    let once: Array2<f64> =
        sum_chunks(refinement.watch, landmarks.len(), CHUNK, count, |total, next| *total += &next)?;
    Ok(if refinement.graph.directed() { once } else { &once + &once.t() })
}

fn logit(ones: f64, cells: f64) -> f64 {
    (ones / (cells - ones).max(0.25)).ln()
}

impl State {
    pub fn into_theta(self) -> Theta {
        let row_major = |array: Array2<f64>| array.as_standard_layout().into_owned();
        Theta {
            x: self.x.to_array(),
            r: row_major(self.r),
            w: row_major(self.w),
            b: self.b,
            background: self.background,
        }
    }

    pub fn roles(&self) -> usize {
        self.x.width()
    }

    pub fn ridge_penalty(&self) -> f64 {
        RIDGE / 2.0 * self.w.iter().map(|weight| weight * weight).sum::<f64>()
    }

    /// Starts each node wholly in its landmark, as strongly as its degree is beside that role's.
    /// A node with no links has a row of zeros.
    pub(super) fn from_landmarks(
        refinement: &Refinement<'_>,
        landmarks: &[Option<u8>],
        roles: usize,
    ) -> Result<Self, FitError> {
        let sides = Sparse::sides(refinement.graph, refinement.params.links);
        let degrees = row_sums(&sides);
        let (mut volumes, mut sizes) = (vec![1e-3; roles], vec![1e-3; roles]);
        for (landmark, &degree) in landmarks.iter().zip(&degrees).filter(|node| *node.1 > 0.0) {
            if let Some(role) = landmark.map(usize::from) {
                (volumes[role], sizes[role]) =
                    (volumes[role] + f64::from(degree), sizes[role] + 1.0);
            }
        }
        let mut x = Rows::zeros(landmarks.len(), roles);
        let stride = x.stride();
        fill_rows(&mut x, |nodes, numbers| {
            for (node, row) in nodes.zip(numbers.chunks_mut(stride)) {
                if let Some(role) = landmarks[node].map(usize::from) {
                    row[role] = degrees[node] * (sizes[role] / volumes[role]) as f32;
                }
            }
        });
        let (totals, links) = (
            column_sums(refinement.watch, &x)?,
            links_between(refinement, sides[0], landmarks, roles)?,
        );
        let mut r = Array2::from_shape_fn((roles, roles), |(k, l)| {
            (links[[k, l]] + 0.01) / (totals[k] * totals[l]).max(1.0)
        });
        if refinement.params.structure == Structure::Communities {
            r = Array2::from_diag(&r.diag());
        }
        let (w, b) = Self::attribute_weights(refinement, landmarks, roles);
        Ok(Self {
            x,
            r,
            w,
            b,
            background: link_terms::background(refinement.graph, refinement.params.links),
        })
    }

    /// W and b from each attribute's rate in each role. With no weight on attributes, W stays 0.
    fn attribute_weights(
        refinement: &Refinement<'_>,
        landmarks: &[Option<u8>],
        roles: usize,
    ) -> (Array2<f64>, Array1<f64>) {
        let attributes = refinement.attributes;
        let mut ones = Array2::<f64>::zeros((attributes.width(), roles));
        let (mut blanks, mut sizes) =
            (Array2::<f64>::zeros((attributes.spans().len(), roles)), vec![0.0; roles]);
        for (node, landmark) in landmarks.iter().enumerate() {
            // The nodes with no landmark still count towards the overall rates.
            let role = usize::from(landmark.unwrap_or(0));
            sizes[role] += 1.0;
            attributes.ones(node).iter().for_each(|&one| ones[[one as usize, role]] += 1.0);
            attributes
                .blanks(node)
                .iter()
                .for_each(|&column| blanks[[column as usize, role]] += 1.0);
        }
        let (mut w, mut b) = (Array2::zeros(ones.dim()), Array1::zeros(attributes.width()));
        for (span, blanks) in attributes.spans().iter().zip(blanks.axis_iter(Axis(0))) {
            let cells = (Array1::from(sizes.to_vec()) - blanks).mapv(|cells| cells.max(0.0));
            for attribute in span.clone() {
                let rate = (ones.row(attribute).sum() + 0.5) / (cells.sum() + 1.0);
                b[attribute] = (rate / (1.0 - rate).max(1e-9)).ln();
                for role in (0..roles).filter(|_| refinement.params.alpha > 0.0) {
                    // Cautious, since a hub's large x multiplies any error.
                    w[[attribute, role]] = 0.6
                        * (logit(ones[[attribute, role]] + rate, cells[role] + 1.0) - b[attribute])
                            .clamp(-3.0, 5.0);
                }
            }
        }
        (w, b)
    }

    /// Multiplies each column of X by its factor, and divides R and W so that no likelihood changes.
    pub fn scale_roles(&mut self, factors: &[f64]) {
        #[inline(always)]
        fn kernel<S: Simd, const B: usize>(simd: S, x: &mut [f32], factors: &Rows) {
            for block in pack_mut::<B>(x) {
                for (index, numbers) in block.iter_mut().enumerate() {
                    let (x, factors) = (load(simd, numbers, 0), load(simd, factors.flat(), index));
                    let faint = (x * factors).max(x.min(1e-12)).min(FAINT.next_down());
                    store(x.simd_lt(FAINT).select(faint, x * factors), numbers, 0);
                }
            }
        }
        let narrow = Rows::single(factors);
        fill_rows(&mut self.x, |_, x| vectorized!(narrow.blocks(), kernel(x, &narrow)));
        self.r.indexed_iter_mut().for_each(|((k, l), r)| *r /= factors[k] * factors[l]);
        self.w.indexed_iter_mut().for_each(|((_, role), w)| *w /= factors[role]);
    }
}
