//! Categories, yes/no columns and lists of tags.

use netland_network::{Adjacency, Cells, Column, MISSING, Texts, Value};

use super::vocabulary::Vocabulary;
use super::{Order, boxed};
use crate::fit::parallel::CHUNK;
use crate::fit::terms::{Draws, Encoder, Grouping, Held, Term};
use crate::model::{Context, EvidenceKind, Newcomer, Subject};
use crate::wording::{quoted, stated};

/// More yes/no columns than this are a list of tags that was spread over a table. Read as one, they
/// cost what their yeses do.
const MOST_FLAGS: usize = 32;

/// A node's value in a column of one value a node, as a number below [`value_count`].
#[inline]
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

/// Columns of one value a node, each with its name, its first item and its values.
struct SingleValues(Vec<(String, u32, Vocabulary)>);

impl Encoder for SingleValues {
    fn encode(&self, newcomer: Newcomer<'_>, visit: &mut dyn FnMut(Held<'_>)) {
        for (name, (column, first, values)) in self.0.iter().enumerate() {
            if let Some(text) = newcomer.value(column).map(|value| value.to_string()) {
                visit(Held {
                    name,
                    item: values.find(&text).map(|code| first + code),
                    text: Some(&text),
                });
            }
        }
    }

    fn describe(
        &self,
        context: Context<'_>,
        subject: Subject<'_>,
        name: &str,
        _: &[u32],
    ) -> String {
        stated(name, context.value(subject, name))
    }

    fn heap_bytes(&self) -> usize {
        self.0.iter().map(|column| column.2.heap_bytes()).sum()
    }
}

/// The names of some yes/no columns, as a list and to be quoted.
struct Flags(Vec<String>, Vocabulary);

impl Encoder for Flags {
    fn encode(&self, newcomer: Newcomer<'_>, visit: &mut dyn FnMut(Held<'_>)) {
        for (column, item) in self.0.iter().zip(0..) {
            if newcomer.value(column) == Some(Value::Flag(true)) {
                visit(Held { name: 0, item: Some(item), text: Some(column) });
            }
        }
    }

    fn describe(&self, _: Context<'_>, _: Subject<'_>, _: &str, items: &[u32]) -> String {
        format!("it has {}", self.1.named(items))
    }

    fn other_columns(&self) -> &[String] {
        &self.0
    }
}

/// A column's name, and its tags.
struct Tags(String, Vocabulary);

impl Encoder for Tags {
    fn encode(&self, newcomer: Newcomer<'_>, visit: &mut dyn FnMut(Held<'_>)) {
        let tags = match newcomer.value(&self.0) {
            Some(Value::List(tags)) => tags,
            other => other.iter().map(Value::to_string).collect(),
        };
        tags.iter()
            .for_each(|tag| visit(Held { name: 0, item: self.1.find(tag), text: Some(tag) }));
    }

    fn describe(&self, _: Context<'_>, _: Subject<'_>, name: &str, items: &[u32]) -> String {
        format!("its {} has {}", quoted(name), self.1.named(items))
    }

    fn heap_bytes(&self) -> usize {
        self.1.heap_bytes()
    }
}

/// In the order of their [`code`]s.
fn values(column: &Column) -> Vocabulary {
    Vocabulary::new(match &column.cells {
        Cells::Categorical { vocabulary, .. } => vocabulary.clone(),
        _ => Texts::from_iter([false, true].map(|flag| flag.to_string())),
    })
}

/// The columns are one term, since what one says another often repeats.
fn single_valued(columns: &[&Column], order: &Order) -> Option<Draws> {
    let (mut firsts, mut group_of) = (Vec::new(), Vec::new());
    for (column, group) in columns.iter().zip(0..) {
        firsts.push(group_of.len() as u32);
        group_of.extend(std::iter::repeat_n(group, value_count(column)?));
    }
    let (mut held, mut cells) = (Adjacency::empty(), Vec::new());
    held.neighbors.reserve(order.nodes.len() * columns.len());
    // The nodes come in no order, and their waits for memory overlap in a short loop over one column.
    for nodes in order.nodes.chunks(CHUNK).take_while(|_| !columns.is_empty()) {
        cells.resize(nodes.len() * columns.len(), 0);
        for (place, (column, first)) in columns.iter().zip(&firsts).enumerate() {
            for (row, &node) in cells.chunks_exact_mut(columns.len()).zip(nodes) {
                row[place] = code(column, node as usize).map_or(MISSING, |code| first + code);
            }
        }
        for row in cells.chunks(columns.len()) {
            held.neighbors.extend(row.iter().filter(|&&item| item != MISSING));
            held.end_row();
        }
    }
    let names = columns.iter().map(|column| column.name.clone()).collect();
    let subject = (EvidenceKind::Categories, names);
    let draws = Draws::new(subject, Grouping::Separate, &held, &group_of, |group| group as usize)?;
    let encoded = |(column, first): (&&Column, u32)| (column.name.clone(), first, values(column));
    Some(draws.encoded_by(SingleValues(columns.iter().zip(firsts).map(encoded).collect())))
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
    let names: Vec<String> = columns.iter().map(|column| column.name.clone()).collect();
    let (name, quotable) = (format!("{} yes/no columns", names.len()), names.iter().collect());
    let draws = bag(EvidenceKind::Categories, name, &held, names.len())?;
    Some(draws.encoded_by(Flags(names, Vocabulary::new(quotable))))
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
    let draws = bag(EvidenceKind::Categories, column.name.clone(), &held, vocabulary.len())?;
    Some(draws.encoded_by(Tags(column.name.clone(), Vocabulary::new(vocabulary.clone()))))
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
