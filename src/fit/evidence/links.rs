//! The links, their directions and their types.

use std::cmp::Reverse;

use super::{Order, boxed};
use crate::fit::terms::{Links, Marks, Symmetry, Term};
use crate::model::{EvidenceKind, FitParams, Structure};
use crate::network::{Adjacency, Graph, LinkRecords, Network};

/// Each type needs a matrix of its own, so the rarest beyond this many are fitted as one.
const MOST_TYPES: usize = 16;

/// Each linked pair under both its ends, in the order of the evidence.
fn neighbors(graph: &Graph, order: &Order) -> Adjacency {
    // Taking the other ends in order leaves each row sorted, with a pair's two links side by side.
    let (mut offsets, mut ends) = (vec![0], 0);
    for &node in &order.nodes {
        ends += graph.degree(node as usize) as u64;
        offsets.push(ends);
    }
    let mut next: Vec<u64> =
        order.positions.iter().map(|&row| *offsets.get(row as usize).unwrap_or(&0)).collect();
    let mut neighbors = vec![0; ends as usize];
    for (&node, position) in order.nodes.iter().zip(0..) {
        for side in graph.sides() {
            for &other in side.row(node as usize) {
                neighbors[next[other as usize] as usize] = position;
                next[other as usize] += 1;
            }
        }
    }
    let mut rows = Adjacency { offsets, neighbors, weights: None };
    if graph.directed() {
        drop_repeats(&mut rows);
    }
    rows
}

fn drop_repeats(rows: &mut Adjacency) {
    let (mut slot, mut kept) = (0, 0);
    for end in &mut rows.offsets[1..] {
        let mut last = u32::MAX;
        while slot < *end as usize {
            let other = rows.neighbors[slot];
            rows.neighbors[kept] = other;
            (kept, slot, last) = (kept + usize::from(other != last), slot + 1, other);
        }
        *end = kept as u64;
    }
    rows.neighbors.truncate(kept);
    rows.neighbors.shrink_to_fit();
}

fn directions(graph: &Graph, order: &Order) -> Option<Marks> {
    let (outgoing, incoming) = (graph.outgoing(), graph.incoming()?);
    let ends = |position: usize, ends: &mut Vec<(u8, u32)>| {
        let [sent, received] =
            [outgoing, incoming].map(|side| side.row(order.nodes[position] as usize));
        for (way, (own, opposite)) in (0..).zip([(sent, received), (received, sent)]) {
            let mark = |other: &u32| if opposite.binary_search(other).is_ok() { 2 } else { way };
            ends.extend(own.iter().map(|other| (mark(other), order.positions[*other as usize])));
        }
    };
    Marks::new(
        (EvidenceKind::Direction, "direction"),
        Symmetry::Direction,
        3,
        order.nodes.len(),
        ends,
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
    if ranked.len() > values {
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
    Marks::new((EvidenceKind::LinkTypes, "link types"), symmetry, values, order.nodes.len(), ends)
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
