//! The links, their directions and their types.

use std::cmp::Reverse;

use rayon::prelude::*;

use super::{Order, boxed};
use crate::fit::parallel::CHUNK;
use crate::fit::terms::{Links, Marks, Symmetry, Term};
use crate::model::{EvidenceKind, FitParams, Structure};
use crate::network::{Adjacency, Graph, LinkRecords, Network};

/// Each type needs a matrix of its own, so the rarest beyond this many are fitted as one.
const MOST_TYPES: usize = 16;

/// Each linked pair under both its ends, in the order of the evidence.
fn neighbors(graph: &Graph, order: &Order) -> Adjacency {
    let chunk = |nodes: &[u32]| {
        let (mut rows, mut row) = (Adjacency::empty(), Vec::new());
        rows.neighbors.reserve(nodes.iter().map(|&node| graph.degree(node as usize)).sum());
        for &node in nodes {
            row.clear();
            for side in graph.sides() {
                row.extend(
                    side.row(node as usize).iter().map(|&other| order.positions[other as usize]),
                );
            }
            row.sort_unstable();
            row.dedup();
            rows.neighbors.extend_from_slice(&row);
            rows.end_row();
        }
        rows
    };
    Adjacency::stacked(&order.nodes.par_chunks(CHUNK / 4).map(chunk).collect::<Vec<_>>())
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
