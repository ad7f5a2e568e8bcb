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

/// By source and target, how many links have a weight other than 1, and the sum of those. Signs are
/// left out, so that friends and foes do not cancel.
pub fn uneven_weights(graph: &Graph, membership: &Membership) -> Array2<(usize, f64)> {
    let mut sums = Array2::<(usize, f64)>::default((membership.roles(), membership.roles()));
    let links = graph.outgoing().uneven().filter(|link| graph.directed() || link.0 < link.1);
    for (source, target, weight) in links {
        if let Some(road) = road_of(membership, [source as u32, target as u32], graph.directed()) {
            sums[road] = (sums[road].0 + 1, (sums[road].1 + weight.abs()).min(f64::MAX));
        }
    }
    sums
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
