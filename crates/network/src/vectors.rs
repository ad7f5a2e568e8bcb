//! A column's lists of numbers, such as embeddings.

use super::MISSING;

/// Blanks take no room, so a few long vectors among many nodes stay small.
#[derive(Clone, Debug, PartialEq)]
pub struct Vectors {
    length: usize,
    /// Each node's row of `numbers`, or [`MISSING`].
    rows: Vec<u32>,
    /// All finite.
    numbers: Vec<f32>,
}

impl Vectors {
    /// The inverse of [`Self::parts`]; `None` if a row lies beyond the numbers.
    pub fn from_parts(length: usize, rows: Vec<u32>, numbers: Vec<f32>) -> Option<Self> {
        let count = numbers.len().checked_div(length).unwrap_or(0);
        let sound = rows.iter().all(|&row| row == MISSING || (row as usize) < count);
        sound.then_some(Self { length, rows, numbers })
    }

    /// One cell a node. Every vector must have this `length`.
    pub fn from_cells<'a>(length: usize, cells: impl Iterator<Item = Option<&'a [f32]>>) -> Self {
        let mut vectors = Self { length, rows: Vec::new(), numbers: Vec::new() };
        cells.for_each(|cell| vectors.push(cell));
        vectors
    }

    pub fn push(&mut self, cell: Option<&[f32]>) {
        self.rows.push(cell.map_or(MISSING, |vector| {
            assert_eq!(vector.len(), self.length);
            self.numbers.extend_from_slice(vector);
            (self.numbers.len() / self.length - 1) as u32
        }));
    }

    pub fn parts(&self) -> (&[u32], &[f32]) {
        (&self.rows, &self.numbers)
    }

    /// The numbers in each vector.
    pub fn length(&self) -> usize {
        self.length
    }

    pub fn node_count(&self) -> usize {
        self.rows.len()
    }

    /// `None` for a blank.
    #[inline]
    pub fn get(&self, node: usize) -> Option<&[f32]> {
        let row = self.rows[node];
        (row != MISSING).then(|| &self.numbers[row as usize * self.length..][..self.length])
    }

    pub fn heap_bytes(&self) -> usize {
        4 * (self.rows.len() + self.numbers.len())
    }
}
