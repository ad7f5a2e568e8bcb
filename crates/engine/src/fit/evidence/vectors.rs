//! Columns of vectors, each a term of its own.

use netland_network::{Cells, Column};

use super::{Order, boxed};
use crate::fit::terms::{Term, Vectors};

fn term(column: &Column, order: &Order) -> Option<Box<dyn Term>> {
    let Cells::Vector(vectors) = &column.cells else { return None };
    let vector = |position: usize| vectors.get(order.nodes[position] as usize);
    Vectors::new(&column.name, order.nodes.len(), vector).map(boxed)
}

pub fn terms(columns: &[&Column], order: &Order) -> Vec<Box<dyn Term>> {
    columns.iter().filter_map(|column| term(column, order)).collect()
}
