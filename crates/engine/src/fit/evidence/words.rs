//! Prose, as the set of words that each node's text holds.

use std::borrow::Cow;

use foldhash::HashMap;
use netland_network::{Adjacency, Cells, Column, each_word};

use super::categories::bag;
use super::vocabulary::Vocabulary;
use super::{Order, boxed};
use crate::fit::terms::{Encoder, Held, Term};
use crate::model::{Context, EvidenceKind, FitParams, Newcomer, Subject};
use crate::wording::quoted;

pub fn is_unread_text(column: &Column, params: &FitParams) -> bool {
    matches!(column.cells, Cells::Text(_)) && !params.reads_words(column)
}

/// A column's name, and its words.
struct Words(String, Vocabulary);

impl Encoder for Words {
    fn encode(&self, newcomer: Newcomer<'_>, visit: &mut dyn FnMut(Held<'_>)) {
        let text = newcomer.value(&self.0).map(|value| value.to_string()).unwrap_or_default();
        let mut words = Vec::new();
        each_word(&text, |word| words.push(word));
        words.sort_unstable();
        words.dedup();
        words
            .iter()
            .for_each(|word| visit(Held { name: 0, item: self.1.find(word), text: Some(word) }));
    }

    fn describe(&self, _: Context<'_>, _: Subject<'_>, name: &str, items: &[u32]) -> String {
        format!("its {} says {}", quoted(name), self.1.named(items))
    }

    fn heap_bytes(&self) -> usize {
        self.1.heap_bytes()
    }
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
    let mut words = vec![""; numbers.len()];
    numbers.iter().for_each(|(word, &number)| words[number as usize] = word);
    let draws = bag(EvidenceKind::Words, column.name.clone(), &held, words.len())?;
    let vocabulary = Vocabulary::new(words.into_iter().collect());
    Some(boxed(draws.encoded_by(Words(column.name.clone(), vocabulary))))
}

pub fn terms(columns: &[&Column], order: &Order) -> Vec<Box<dyn Term>> {
    columns.iter().filter_map(|column| words(column, order)).collect()
}
