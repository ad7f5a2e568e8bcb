//! Columns of vectors: the angle between two nodes', and cells in which near ones meet.

use netland_network::{Cells, Column};
use rand::Rng;

use crate::fit::random;

/// The space is cut in so many ways, since one cut parts many near pairs.
const CUTS: usize = 16;
/// About so many nodes share a cell.
const CELL_SIZE: usize = 64;

pub struct VectorSpace {
    /// The column's index.
    pub column: usize,
    mean: Vec<f32>,
    /// Random directions, by which each cut halves the space again and again.
    normals: Vec<Vec<f32>>,
}

fn vector(column: &Column, node: usize) -> Option<&[f32]> {
    let Cells::Vector(vectors) = &column.cells else { return None };
    vectors.get(node)
}

impl VectorSpace {
    /// `None` unless the column holds vectors.
    pub fn new(nodes: usize, index: usize, column: &Column) -> Option<Self> {
        let known = || (0..nodes).filter_map(|node| vector(column, node));
        let (mut sums, count) = (vec![0.0; known().next()?.len()], known().count());
        for vector in known() {
            sums.iter_mut().zip(vector).for_each(|(sum, &number)| *sum += f64::from(number));
        }
        let (halvings, mut random) =
            ((count / CELL_SIZE).max(4).ilog2() as usize, random(0, index as u64));
        let mut normal = || sums.iter().map(|_| random.random::<f32>() - 0.5).collect();
        Some(Self {
            column: index,
            normals: (0..CUTS * halvings).map(|_| normal()).collect(),
            mean: sums.iter().map(|sum| (sum / count as f64) as f32).collect(),
        })
    }

    fn centred(&self, all: &[Column], node: usize) -> Option<Vec<f32>> {
        let own = vector(&all[self.column], node)?;
        Some(own.iter().zip(&self.mean).map(|(number, mean)| number - mean).collect())
    }

    /// The node's cell in each cut, or none if it is blank.
    pub fn cells(&self, all: &[Column], node: usize) -> Vec<u64> {
        let Some(own) = self.centred(all, node) else { return Vec::new() };
        let cell = |(normals, cut): (&[Vec<f32>], usize)| {
            let sides = normals.iter().map(|normal| u64::from(dot(normal, &own) > 0.0));
            ((self.column * CUTS + cut) as u64) << 32 | sides.fold(0, |cell, side| cell << 1 | side)
        };
        self.normals.chunks(self.normals.len() / CUTS).zip(0..).map(cell).collect()
    }

    /// About the mean of all vectors; 0 if either is blank.
    pub fn cosine(&self, all: &[Column], pair: [u32; 2]) -> f32 {
        let [Some(a), Some(b)] = pair.map(|node| self.centred(all, node as usize)) else {
            return 0.0;
        };
        Some(dot(&a, &b) / (dot(&a, &a).sqrt() * dot(&b, &b).sqrt()))
            .filter(|cosine| cosine.is_finite())
            .unwrap_or(0.0)
    }
}

fn dot(first: &[f32], second: &[f32]) -> f32 {
    ndarray::aview1(first).dot(&ndarray::aview1(second))
}
