//! Links that come as the cells of a square matrix.

use super::{Builder, Direction};
use crate::import::error::Result;
use crate::import::options::NONE;
use crate::network::Link;

impl Builder<'_> {
    /// Adds the cells that are not 0. `asymmetric` is what the format makes of a matrix that
    /// differs from its transpose.
    pub fn link_matrix(&mut self, mut cells: Vec<Link>, asymmetric: Direction) -> Result<()> {
        if self.options.weight.as_deref() == Some(NONE) {
            cells.iter_mut().for_each(|cell| cell.weight = 1.0);
        }
        cells.sort_by_key(|cell| (cell.source, cell.target));
        let mirrored = |cell: &Link| {
            cells
                .binary_search_by_key(&(cell.target, cell.source), |cell| {
                    (cell.source, cell.target)
                })
                .is_ok_and(|found| cells[found].weight == cell.weight)
        };
        let direction = if self.options.directed == Some(true) {
            Direction::Unstated
        } else if cells.iter().all(mirrored) {
            self.report.note("The matrix is symmetric, so each link counts once.");
            cells.retain(|cell| cell.source <= cell.target);
            Direction::Undirected
        } else {
            if asymmetric == Direction::Unstated && self.options.directed.is_none() {
                self.report.note(
                    "The matrix is not symmetric. If its links run from row to column, set \
                    `directed=true`.",
                );
            }
            asymmetric
        };
        cells
            .iter()
            .try_for_each(|cell| self.link([cell.source, cell.target], cell.weight, direction))
    }
}
