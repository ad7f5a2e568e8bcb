//! Categories, yes/no columns and lists of tags.

use netland_network::{Adjacency, Cells, Column, MISSING};

use super::{Order, boxed};
use crate::fit::terms::{Draws, Grouping, Term};
use crate::model::EvidenceKind;

/// More yes/no columns than this are a list of tags that was spread over a table. Read as one, they
/// cost what their yeses do.
const MOST_FLAGS: usize = 32;

/// A node's value in a column of one value a node, as a number below [`value_count`].
pub fn code(column: &Column, node: usize) -> Option<u32> {
    match &column.cells {
        Cells::Binary(flags) => flags[node].map(u32::from),
        Cells::Categorical { codes, .. } => Some(codes[node]).filter(|&code| code != MISSING),
        _ => None,
    }
}

/// `None` unless the column has one value a node.
pub fn value_count(column: &Column) -> Option<usize> {
    match &column.cells {
        Cells::Binary(_) => Some(2),
        Cells::Categorical { vocabulary, .. } => Some(vocabulary.len()),
        _ => None,
    }
}

pub fn is_constant(column: &Column, nodes: usize) -> bool {
    let mut known = (0..nodes).filter(|&node| !column.is_blank(node));
    let first = known.next().and_then(|node| column.value(node));
    known.all(|node| column.value(node) == first)
}

/// The columns are one term, since what one says another often repeats.
fn single_valued(columns: &[&Column], order: &Order) -> Option<Draws> {
    let (mut firsts, mut group_of) = (Vec::new(), Vec::new());
    for (column, group) in columns.iter().zip(0..) {
        firsts.push(group_of.len() as u32);
        group_of.extend(std::iter::repeat_n(group, value_count(column)?));
    }
    let mut held = Adjacency::empty();
    for &node in &order.nodes {
        let item = |(column, first): (&&Column, &u32)| Some(first + code(column, node as usize)?);
        held.neighbors.extend(columns.iter().zip(&firsts).filter_map(item));
        held.end_row();
    }
    let names = columns.iter().map(|column| column.name.clone()).collect();
    Draws::new((EvidenceKind::Categories, names), Grouping::Separate, &held, &group_of, |group| {
        group as usize
    })
}

pub fn bag(kind: EvidenceKind, name: String, held: &Adjacency, items: usize) -> Option<Draws> {
    Draws::new((kind, [name].into()), Grouping::Bag, held, &vec![0; items], |_| 0)
}

fn flags(columns: &[&Column], order: &Order) -> Option<Draws> {
    let mut held = Adjacency::empty();
    for &node in &order.nodes {
        let set =
            columns.iter().zip(0..).filter(|(column, _)| code(column, node as usize) == Some(1));
        held.neighbors.extend(set.map(|(_, item)| item));
        held.end_row();
    }
    bag(EvidenceKind::Categories, format!("{} yes/no columns", columns.len()), &held, columns.len())
}

fn tags(column: &Column, order: &Order) -> Option<Draws> {
    let Cells::MultiValued { vocabulary, offsets, codes } = &column.cells else { return None };
    let mut held = Adjacency::empty();
    for &node in &order.nodes {
        held.neighbors.extend_from_slice(
            &codes[offsets[node as usize] as usize..offsets[node as usize + 1] as usize],
        );
        held.end_row();
    }
    bag(EvidenceKind::Categories, column.name.clone(), &held, vocabulary.len())
}

pub fn terms(columns: &[&Column], order: &Order) -> Vec<Box<dyn Term>> {
    let is_flag = |column: &&Column| matches!(column.cells, Cells::Binary(_));
    let has_many_flags = columns.iter().copied().filter(is_flag).count() > MOST_FLAGS;
    let one_valued = columns.iter().copied().filter(|column| value_count(column).is_some());
    let (spread, single): (Vec<_>, Vec<_>) =
        one_valued.partition(|column| has_many_flags && is_flag(column));
    let lists = columns.iter().map(|column| tags(column, order));
    [single_valued(&single, order), flags(&spread, order)]
        .into_iter()
        .chain(lists)
        .flatten()
        .map(boxed)
        .collect()
}
