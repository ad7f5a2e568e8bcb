//! The weights and types of the links between each two landmarks' members.

use std::collections::BTreeMap;

use ndarray::Array2;
use netland_network::{Graph, LinkRecords};

use super::membership::Membership;

/// The road of a link; `None` if one of its ends has no landmark.
fn road_of(membership: &Membership, ends: [u32; 2], directed: bool) -> Option<[usize; 2]> {
    let [from, to] = ends.map(|end| membership.landmark(end as usize));
    Some(if directed { [from?, to?] } else { [from?.min(to?), from?.max(to?)] })
}

/// By source and target. Signs are left out, so that friends and foes do not cancel.
pub fn weights(graph: &Graph, membership: &Membership) -> Array2<f64> {
    // By group, so that an end with no landmark needs no branch.
    let (roles, groups) = (membership.roles(), membership.roles() + 1);
    let mut sums = vec![0.0; groups * groups];
    for node in 0..graph.node_count() {
        let sent = &mut sums[membership.group(node) * groups..][..groups];
        for link in graph.links_from(node) {
            sent[membership.group(link.target as usize)] += link.weight.abs();
        }
    }
    Array2::from_shape_fn((roles, roles), |(from, to)| {
        let back = if graph.directed() || from == to { 0.0 } else { sums[to * groups + from] };
        (sums[from * groups + to] + back).min(f64::MAX)
    })
}

/// By source and target, the linked pairs of each type. A pair may have several types.
pub fn types(
    records: &LinkRecords,
    membership: &Membership,
    directed: bool,
) -> Array2<BTreeMap<u8, usize>> {
    let mut counts =
        Array2::<BTreeMap<u8, usize>>::default((membership.roles(), membership.roles()));
    let mut previous = None;
    for (index, &link_type) in records.types.iter().enumerate() {
        let ends = [records.sources[index], records.targets[index]];
        let is_repeat = previous.replace((ends, link_type)) == Some((ends, link_type));
        if let Some(road) = road_of(membership, ends, directed).filter(|_| !is_repeat) {
            *counts[road].entry(link_type).or_default() += 1;
        }
    }
    counts
}
