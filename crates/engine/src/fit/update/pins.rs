//! A map's pins on the network that has grown.

use std::collections::HashMap;

use netland_network::{Network, fold_case};

use super::Growth;
use crate::model::{PinSource, Steering};
use crate::wording::{counted, quoted};

/// The pins, and the landmark of each pinned node. A new value in `pin_column` pins its node where
/// the others with that value are.
pub fn carried(
    Growth { earlier, earlier_network, addition, network }: Growth<'_>,
    before: &[Option<u8>],
    notes: &mut Vec<String>,
) -> (Option<Steering>, Vec<Option<u8>>) {
    let Some(mut steering) = earlier.steering.clone() else {
        return (None, vec![None; before.len()]);
    };
    steering.pins.resize(before.len(), None);
    let mut pinned: Vec<_> =
        steering.pins.iter().zip(before).map(|(pin, own)| pin.and(*own)).collect();
    let Some(name) = earlier.params.pinned_column() else { return (Some(steering), pinned) };
    let value = |network: &Network, node: usize| {
        let column = network.column(name).filter(|_| node < network.node_count())?;
        Some(fold_case(&column.value(node)?.to_string()))
    };
    let by_column =
        (0..before.len()).filter(|&node| steering.pins[node] == Some(PinSource::Column));
    let landmarks: HashMap<_, _> =
        by_column.filter_map(|node| Some((value(earlier_network, node)?, before[node]?))).collect();
    let mut strangers = Vec::new();
    for node in addition.rows.iter().map(|&row| row as usize) {
        let now = value(network, node);
        if steering.pins[node] == Some(PinSource::Node) || now == value(earlier_network, node) {
            continue;
        }
        pinned[node] = now.as_ref().and_then(|now| landmarks.get(now)).copied();
        steering.pins[node] = pinned[node].map(|_| PinSource::Column);
        strangers.extend(now.filter(|_| pinned[node].is_none()));
    }
    if let Some(example) = strangers.first() {
        notes.push(format!(
            "Did not pin {} whose {} no earlier pin has, such as {}. Fit the network again to give such a value a landmark.",
            counted(strangers.len(), "node"),
            quoted(name),
            quoted(example)
        ));
    }
    let is_same = |node: u32| {
        pinned[node as usize].is_some() && pinned[node as usize] == before[node as usize]
    };
    steering.suspects.retain(|suspect| is_same(suspect.node));
    for nodes in [&mut steering.questions, &mut steering.unmatched] {
        nodes.retain(|&node| pinned[node as usize].is_none());
    }
    (Some(steering), pinned)
}
