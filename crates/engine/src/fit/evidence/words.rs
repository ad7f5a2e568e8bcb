//! Prose, as the set of words that each node's text holds.

use std::borrow::Cow;

use foldhash::HashMap;
use netland_network::{Adjacency, Cells, Column, Texts, each_word};

use super::categories::bag;
use super::{Order, boxed};
use crate::fit::terms::Term;
use crate::model::{EvidenceKind, FitParams};

/// Names, codes and addresses have fewer words than this on average, and prose has more.
const PROSE: f64 = 3.0;

fn is_prose(texts: &Texts) -> bool {
    let known = texts.iter().filter(|text| !text.is_empty());
    let (mut cells, mut words) = (0.0, 0.0);
    for text in known.step_by(texts.len() / 1000 + 1) {
        cells += 1.0;
        // An e-mail or web address has parts, but no spaces between them.
        if !text.is_ascii() || text.contains(' ') {
            each_word(text, |_| words += 1.0);
        }
    }
    cells > 0.0 && words >= PROSE * cells
}

pub fn is_unread_text(column: &Column, params: &FitParams) -> bool {
    let Cells::Text(texts) = &column.cells else { return false };
    !params.text.as_ref().map_or_else(|| is_prose(texts), |names| names.contains(&column.name))
}

fn words(column: &Column, order: &Order) -> Option<Box<dyn Term>> {
    let Cells::Text(texts) = &column.cells else { return None };
    let mut numbers: HashMap<Cow<'_, str>, u32> = HashMap::default();
    let (mut held, mut row) = (Adjacency::empty(), Vec::new());
    for &node in &order.nodes {
        row.clear();
        each_word(texts.get(node as usize), |word| {
            let next = numbers.len() as u32;
            row.push(*numbers.entry(word).or_insert(next));
        });
        // A word that comes up once is likely to come up again, which says nothing new.
        row.sort_unstable();
        row.dedup();
        held.neighbors.extend_from_slice(&row);
        held.end_row();
    }
    bag(EvidenceKind::Words, column.name.clone(), &held, numbers.len()).map(boxed)
}

pub fn terms(columns: &[&Column], order: &Order) -> Vec<Box<dyn Term>> {
    columns.iter().filter_map(|column| words(column, order)).collect()
}
