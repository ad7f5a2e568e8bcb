//! The appearances that an earlier map had with the very same links. They keep their landmarks.

use std::hash::BuildHasher;

use foldhash::quality::FixedState;
use netland_network::Network;

use super::appearances::Appearances;
use crate::model::{Calendar, Fitted, History};

/// For each appearance, a hash of its links that does not depend on how the nodes are numbered.
fn fingerprints(
    network: &Network,
    calendar: &Calendar,
    offsets: &[u32],
    periods: &[u16],
) -> Vec<u64> {
    let (mut sums, hasher) = (vec![0_u64; periods.len()], FixedState::default());
    let Some(records) = &network.records else { return sums };
    let ids: Vec<u64> = network.ids.texts().iter().map(|id| hasher.hash_one(id)).collect();
    let types: Vec<u64> = records.type_names.iter().map(|name| hasher.hash_one(name)).collect();
    for link in records.iter() {
        let sides = [
            (link.source, link.target, false),
            (link.target, link.source, network.graph.directed()),
        ];
        for (node, other, is_inward) in sides {
            let link_type = types.get(usize::from(link.link_type));
            let hash =
                hasher.hash_one((ids[other as usize], is_inward, link_type, link.weight.to_bits()));
            let own = offsets[node as usize] as usize..offsets[node as usize + 1] as usize;
            for period in calendar.periods_of(&link) {
                if let Ok(at) = periods[own.clone()].binary_search(&(period as u16)) {
                    sums[own.start + at] = sums[own.start + at].wrapping_add(hash);
                }
            }
        }
    }
    sums
}

/// For each of `all`, its landmark in the earlier `history`, if its links are as they were there.
/// A pinned node's past was not found from its links, so it does not outlast the pin.
pub fn landmarks(
    (network, calendar, all): (&Network, &Calendar, &Appearances),
    (earlier, map, history): (&Network, &Fitted, &History),
) -> Vec<Option<u8>> {
    let now = fingerprints(network, calendar, &all.offsets, &all.periods);
    let then = fingerprints(earlier, &history.calendar, &history.offsets, &history.periods);
    let same = |own: &[f64]| history.calendar.edges.windows(2).position(|other| other == own);
    let periods: Vec<Option<usize>> = calendar.edges.windows(2).map(same).collect();
    let mut landmarks = Vec::with_capacity(all.len());
    for node in 0..all.node_count() {
        let old = earlier.ids.find(network.ids.get(node)).filter(|&old| !map.is_pinned(old));
        let old = old.map_or(0..0, |old| history.appearances(old));
        landmarks.extend(all.of(node).map(|at| {
            let period = periods[usize::from(all.periods[at])]? as u16;
            let found = old.start + history.periods[old.clone()].binary_search(&period).ok()?;
            (now[at] == then[found]).then(|| history.landmarks[found])
        }));
    }
    landmarks
}
