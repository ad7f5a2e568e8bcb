//! The links, their directions and their types.

use std::cmp::Reverse;

use fearless_simd::prelude::*;
use netland_network::{Adjacency, Graph, LinkRecords, Network};

use super::{Order, boxed};
use crate::fit::parallel::{CHUNK, run_each};
use crate::fit::terms::{Links, MarkEncoder, Marks, Symmetry, Term};
use crate::model::rows::ask_for_huge_pages;
use crate::model::simd::{at_widest_level, prefetch};
use crate::model::{Context, EvidenceKind, FitParams, NewLink, Newcomer, Structure};
use crate::wording::quoted;

/// Each type needs a matrix of its own, so the rarest beyond this many are fitted as one.
const MOST_TYPES: usize = 16;
/// Up to this length, a row is sorted by counting.
const SHORT: usize = 128;

/// Calls `visit` with each node that links to `node` and gets no link back.
#[inline(always)]
fn each_unanswered(graph: &Graph, node: usize, mut visit: impl FnMut(u32)) {
    let mut sent = graph.outgoing().row(node);
    for &other in graph.incoming().map_or(&[][..], |rows| rows.row(node)) {
        sent = &sent[sent.iter().take_while(|&&target| target < other).count()..];
        if sent.first() != Some(&other) {
            visit(other);
        }
    }
}

/// Writes `numbers` in rising order, by a radix sort that uses them as scratch.
fn sort_by_bytes(numbers: &mut [u32], sorted: &mut [u32]) {
    let bits = u32::BITS - numbers.iter().fold(0, |all, number| all | number).leading_zeros();
    for shift in (0..bits).step_by(8) {
        let (byte, mut places) = (|number: u32| usize::from((number >> shift) as u8), [0_u32; 256]);
        numbers.iter().for_each(|&number| places[byte(number)] += 1);
        places.iter_mut().fold(0, |start, place| start + std::mem::replace(place, start));
        for &number in &*numbers {
            sorted[places[byte(number)] as usize] = number;
            places[byte(number)] += 1;
        }
        numbers.copy_from_slice(sorted);
    }
}

/// Writes some distinct `numbers` in rising order. In a short row, counting the smaller ones places
/// each with no branch to mispredict.
#[inline(always)]
fn sort_into<S: Simd>(simd: S, numbers: &mut Vec<u32>, sorted: &mut [u32]) {
    let len = numbers.len();
    if len > SHORT {
        return sort_by_bytes(numbers, sorted);
    }
    numbers.extend([u32::MAX; 16]);
    for (index, some) in numbers[..len.next_multiple_of(16)].as_chunks().0.iter().enumerate() {
        let own = fearless_simd::u32x16::load_array_ref(simd, some);
        let mut ranks = fearless_simd::u32x16::splat(simd, 0);
        for &other in &numbers[..len] {
            ranks = own.simd_gt(other).select(ranks + 1, ranks);
        }
        for lane in 0..(len - 16 * index).min(16) {
            sorted[ranks[lane] as usize] = some[lane];
        }
    }
}

/// Each linked pair under both its ends, in the order of the evidence.
fn neighbors(graph: &Graph, order: &Order) -> Adjacency {
    #[inline(always)]
    fn fill<S: Simd>(simd: S, graph: &Graph, order: &Order, nodes: &[u32], mut rows: &mut [u32]) {
        let mut row = Vec::new();
        for (index, &node) in nodes.iter().enumerate() {
            // The nodes come in no order that the processor could foresee.
            for side in graph.sides() {
                if let Some(&[next, .., later]) = nodes.get(index + 4..index + 12) {
                    prefetch(&side.offsets, later as usize);
                    let span = side.span(next as usize);
                    prefetch(&side.neighbors, span.start);
                    prefetch(&side.neighbors, span.end.saturating_sub(1));
                }
            }
            row.clear();
            let position = |other: &u32| order.positions[*other as usize];
            row.extend(graph.outgoing().row(node as usize).iter().map(position));
            each_unanswered(graph, node as usize, |other| row.push(position(&other)));
            let own = rows.split_off_mut(..row.len()).expect("the offsets count every neighbour");
            sort_into(simd, &mut row, own);
        }
    }
    let mut offsets = Vec::with_capacity(order.nodes.len() + 1);
    let mut end = 0;
    offsets.push(end);
    for &node in &order.nodes {
        end += graph.outgoing().span(node as usize).len() as u64;
        each_unanswered(graph, node as usize, |_| end += 1);
        offsets.push(end);
    }
    let mut neighbors = vec![0; end as usize];
    ask_for_huge_pages(&mut neighbors);
    let (mut rest, size) = (neighbors.as_mut_slice(), CHUNK / 4);
    let task = |(index, nodes): (usize, &[u32])| {
        let len = offsets[index * size + nodes.len()] - offsets[index * size];
        Some((index * size..index * size + nodes.len(), rest.split_off_mut(..len as usize)?))
    };
    run_each(order.nodes.chunks(size).enumerate().filter_map(task).collect(), |(span, rows)| {
        at_widest_level!(simd => fill(simd, graph, order, &order.nodes[span], rows));
    });
    Adjacency { offsets, neighbors, weights: None }
}

/// Hands `visit` each of a node's links, as its mark and its other end. Both sides are in rising order.
fn each_direction([sent, received]: [&[u32]; 2], mut visit: impl FnMut(u8, u32)) {
    for (way, (own, opposite)) in (0..).zip([(sent, received), (received, sent)]) {
        let mark = |other: &u32| if opposite.binary_search(other).is_ok() { 2 } else { way };
        own.iter().for_each(|other| visit(mark(other), *other));
    }
}

struct Directions;

impl MarkEncoder for Directions {
    fn encode(&self, _: Context<'_>, newcomer: Newcomer<'_>) -> Vec<(u8, u32)> {
        let ([sent, received], mut links) = (newcomer.sides(), Vec::new());
        each_direction([&sent, &received], |mark, other| links.push((mark, other)));
        links
    }

    fn adjective(&self, value: usize) -> String {
        ["one-way", "one-way", "mutual"][value].into()
    }
}

struct Types {
    /// Each type's value.
    values: Vec<u8>,
    /// Each value's name.
    names: Vec<String>,
}

impl MarkEncoder for Types {
    fn encode(&self, _: Context<'_>, newcomer: Newcomer<'_>) -> Vec<(u8, u32)> {
        let mark = |link: &NewLink| {
            let way = u8::from(link.is_incoming) * self.names.len() as u8;
            Some((self.values[usize::from(link.link_type?)] + way, link.node))
        };
        newcomer.links.iter().filter_map(mark).collect()
    }

    fn adjective(&self, value: usize) -> String {
        self.names[value].clone()
    }
}

fn directions(graph: &Graph, order: &Order) -> Option<Marks> {
    let (outgoing, incoming) = (graph.outgoing(), graph.incoming()?);
    let ends = |position: usize, ends: &mut Vec<(u8, u32)>| {
        let sides = [outgoing, incoming].map(|side| side.row(order.nodes[position] as usize));
        each_direction(sides, |mark, other| ends.push((mark, order.positions[other as usize])));
    };
    let subject = (EvidenceKind::Direction, "direction");
    Some(
        Marks::new(subject, Symmetry::Direction, 3, order.nodes.len(), ends)?
            .encoded_by(Directions),
    )
}

fn types(
    network: &Network,
    records: &LinkRecords,
    graph: &Graph,
    order: &Order,
    notes: &mut Vec<String>,
) -> Option<Marks> {
    let mut counts = vec![0_usize; records.type_names.len()];
    records.types.iter().for_each(|&code| counts[usize::from(code)] += 1);
    let mut ranked: Vec<usize> = (0..counts.len()).collect();
    ranked.sort_by_key(|&code| (Reverse(counts[code]), &records.type_names[code]));
    let (values, mut marks) = (ranked.len().min(MOST_TYPES), vec![0; ranked.len()]);
    ranked.iter().enumerate().for_each(|(rank, &code)| marks[code] = rank.min(values - 1) as u8);
    let mut names: Vec<String> =
        ranked[..values].iter().map(|&code| quoted(&records.type_names[code])).collect();
    if ranked.len() > values {
        names[values - 1] = "rarer".into();
        notes.push(format!(
            "The {} rarest link types were fitted as one.",
            ranked.len() + 1 - values
        ));
    }
    // Records are listed under their sources. This finds them by their targets too.
    let is_whole = graph.link_count() == network.graph.link_count();
    let kept = (0..records.len()).filter(|&index| {
        is_whole || graph.has_link(records.sources[index] as usize, records.targets[index] as usize)
    });
    let both_ends = kept.flat_map(|index| {
        [records.sources[index], records.targets[index]].map(|end| (end, index as u32, 1.0))
    });
    let by_node = Adjacency::collect(graph.node_count(), false, both_ends);
    let (symmetry, incoming) =
        if graph.directed() { (Symmetry::Directed, values as u8) } else { (Symmetry::Plain, 0) };
    let ends = |position: usize, ends: &mut Vec<(u8, u32)>| {
        let node = order.nodes[position];
        ends.extend(by_node.row(node as usize).iter().map(|&index| {
            let record = records.get(index as usize);
            let (way, other) =
                if record.source == node { (0, record.target) } else { (incoming, record.source) };
            (marks[usize::from(record.link_type)] + way, order.positions[other as usize])
        }));
    };
    let subject = (EvidenceKind::LinkTypes, "link types");
    let term = Marks::new(subject, symmetry, values, order.nodes.len(), ends)?;
    Some(term.encoded_by(Types { values: marks, names }))
}

pub fn terms(
    network: &Network,
    graph: &Graph,
    order: &Order,
    params: &FitParams,
    notes: &mut Vec<String>,
) -> Vec<Box<dyn Term>> {
    if graph.link_count() == 0 {
        return Vec::new();
    }
    let mut terms = vec![boxed(Links::new(neighbors(graph, order), params.structure))];
    // Which way links run between communities says nothing of who is in them.
    terms.extend(
        directions(graph, order).filter(|_| params.structure == Structure::Roles).map(boxed),
    );
    if let Some(records) = network.records.as_ref().filter(|records| records.type_names.len() > 1) {
        if params.types {
            terms.extend(types(network, records, graph, order, notes).map(boxed));
        } else {
            notes.push("The link types were left out, since `types` is false.".into());
        }
    }
    terms
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use netland_network::synthetic::{Recipe, Shape};

    #[test]
    fn each_row_lists_its_neighbours_once_in_rising_order() {
        for directed in [false, true] {
            let recipe = Recipe { directed, hubs: true, ..Recipe::new(Shape::Community, 1500) };
            let network = recipe.generate().network;
            let order = Order::new(&network, &network.graph, &[]);
            let mut wanted = vec![BTreeSet::new(); order.nodes.len()];
            for link in network.graph.links() {
                let [a, b] = [link.source, link.target].map(|end| order.positions[end as usize]);
                wanted[a as usize].insert(b);
                wanted[b as usize].insert(a);
            }
            let found = neighbors(&network.graph, &order);
            assert!(found.span(0).len() > SHORT, "no row is long");
            for (node, wanted) in wanted.iter().enumerate() {
                assert!(found.row(node).iter().eq(wanted), "node {node}");
            }
        }
    }
}
