//! Links that come as the cells of a matrix.

use netland_network::Link;

use super::{Builder, Direction, Marks};
use crate::error::Result;
use crate::options::NONE;

impl Builder<'_> {
    /// Adds the cells of a square matrix that are not 0. `asymmetric` is what the format makes of a
    /// matrix that differs from its transpose. `link_type` may be blank.
    pub fn link_matrix(
        &mut self,
        mut cells: Vec<Link>,
        asymmetric: Direction,
        link_type: &str,
    ) -> Result<()> {
        let key = |cell: &Link| (cell.source, cell.target, cell.weight.to_bits());
        cells.sort_unstable_by_key(key);
        let is_mirrored = |cell: &Link| {
            cells
                .binary_search_by_key(&(cell.target, cell.source, cell.weight.to_bits()), key)
                .is_ok()
        };
        if self.options.directed == Some(true) {
            return self.link_cells(cells, Direction::Unstated, link_type);
        } else if cells.iter().all(is_mirrored) {
            self.report.note("The matrix is symmetric, so each link counts once.");
            cells.retain(|cell| cell.source <= cell.target);
            return self.link_cells(cells, Direction::Undirected, link_type);
        } else if asymmetric == Direction::Unstated && self.options.directed.is_none() {
            self.report.note(
                "The matrix is not symmetric. If its links run from row to column, set \
                `directed=true`.",
            );
        }
        self.link_cells(cells, asymmetric, link_type)
    }

    /// Adds each cell as a link, as befits a matrix whose rows and columns are different nodes.
    pub fn link_cells(
        &mut self,
        cells: Vec<Link>,
        direction: Direction,
        link_type: &str,
    ) -> Result<()> {
        let is_weighted = self.options.weight.as_deref() != Some(NONE);
        cells.into_iter().try_for_each(|Link { source, target, weight }| {
            let marks = Marks { link_type, ..Marks::default() };
            self.marked_link(
                [source, target],
                if is_weighted { weight } else { 1.0 },
                direction,
                marks,
            )
        })
    }
}
