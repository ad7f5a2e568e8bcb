//! Links that come as the cells of a matrix.

use netland_network::Link;

use super::links::are_equal;
use super::{Builder, Direction, Marks};
use crate::error::Result;
use crate::options::NONE;

impl Builder<'_> {
    /// Adds the cells of a square matrix that are not 0. `stated` is what the file says of them, and
    /// `link_type` may be blank.
    pub fn link_matrix(
        &mut self,
        mut cells: Vec<Link>,
        stated: Direction,
        link_type: &str,
    ) -> Result<()> {
        let key = |cell: &Link| (cell.source, cell.target);
        cells.sort_unstable_by_key(|cell| (key(cell), cell.weight.to_bits()));
        let weight = |pair| {
            let from = &cells[cells.partition_point(|cell| key(cell) < pair)..];
            from.iter().take_while(|cell| key(cell) == pair).map(|cell| cell.weight).sum()
        };
        let is_mirrored = |pair: &[Link]| {
            are_equal(weight(key(&pair[0])), weight((pair[0].target, pair[0].source)))
        };
        if self.options.directed == Some(true) {
            return self.link_cells(cells, Direction::Unstated, link_type);
        } else if cells.chunk_by(|a, b| key(a) == key(b)).all(is_mirrored) {
            self.links.reason.get_or_insert_with(|| "the matrix is symmetric".into());
            cells.retain(|cell| cell.source <= cell.target);
            return self.link_cells(cells, Direction::Undirected, link_type);
        } else if stated == Direction::Unstated {
            self.links.reason = Some("the matrix is not symmetric".into());
            return self.link_cells(cells, Direction::Directed, link_type);
        }
        self.link_cells(cells, stated, link_type)
    }

    /// Adds each cell as a link, as befits a matrix whose rows and columns are different nodes.
    pub fn link_cells(
        &mut self,
        cells: Vec<Link>,
        direction: Direction,
        link_type: &str,
    ) -> Result<()> {
        let marks = Marks { link_type, ..Marks::default() };
        let fixed = (self.options.weight.as_deref() == Some(NONE)).then_some(1.0);
        cells.into_iter().try_for_each(|Link { source, target, weight }| {
            self.marked_link([source, target], fixed.unwrap_or(weight), direction, marks, &[])
        })
    }
}
