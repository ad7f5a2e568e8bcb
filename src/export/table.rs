//! What the map says of each node, as typed columns: what the tables and the network's graph share.

use netland_engine::map::MappedNetwork;

const REGION_COLUMNS: [&str; 4] = ["path", "region_name", "region_key", "region_full_name"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Text,
    Integer,
    Fraction,
}

pub enum Cell {
    Blank,
    Text(String),
    Integer(i64),
    Fraction(f32),
}

pub struct NodeTable<'a> {
    mapped: &'a MappedNetwork<'a>,
}

impl<'a> NodeTable<'a> {
    /// The columns `id` and `label`, which come first.
    pub const NAMING_COLUMNS: usize = 2;

    pub fn new(mapped: &'a MappedNetwork<'a>) -> Self {
        Self { mapped }
    }

    pub fn columns(&self) -> Vec<(String, Kind)> {
        let leading = [
            ("id", Kind::Text),
            ("label", Kind::Text),
            ("landmark", Kind::Integer),
            ("landmark_name", Kind::Text),
        ];
        let shares = (0..self.mapped.roles()).map(|k| (format!("share_{k}"), Kind::Fraction));
        let in_atlas = self.mapped.atlas.iter().flat_map(|_| REGION_COLUMNS);
        let leading = leading.into_iter().map(|(name, kind)| (name.to_owned(), kind));
        let trailing = [("confidence", Kind::Fraction), ("pinned", Kind::Integer)].into_iter();
        let trailing = trailing.chain(in_atlas.map(|name| (name, Kind::Text)));
        leading.chain(shares).chain(trailing.map(|(name, kind)| (name.to_owned(), kind))).collect()
    }

    /// Beside [`Self::columns`].
    pub fn row(&self, node: usize) -> Vec<Cell> {
        let (network, location) = (self.mapped.network, self.mapped.location(node));
        let landmark = location.landmark.map(|k| &self.mapped.view.landmarks[k]);
        let mut cells = vec![
            Cell::Text(network.ids.get(node).to_owned()),
            Cell::Text(network.label(node)),
            landmark.map_or(Cell::Blank, |mark| Cell::Integer(mark.index as i64)),
            landmark.map_or(Cell::Blank, |mark| Cell::Text(mark.name.clone())),
        ];
        cells.extend(location.shares.into_iter().map(Cell::Fraction));
        cells.push(self.mapped.fitted.confidence_of(node).map_or(Cell::Blank, Cell::Fraction));
        cells.push(Cell::Integer(self.mapped.fitted.is_pinned(node).into()));
        if let Some(named) = &self.mapped.atlas {
            let tree = &named.atlas.tree;
            cells.extend(tree.leaf_of(node).map_or(REGION_COLUMNS.map(|_| Cell::Blank), |leaf| {
                let name = named.name(leaf).to_owned();
                [tree.path(leaf), name, tree.table_key(leaf), named.full_name(leaf)].map(Cell::Text)
            }));
        }
        cells
    }

    pub fn rows(&self) -> impl Iterator<Item = Vec<Cell>> {
        self.mapped.nodes().map(|node| self.row(node))
    }
}
