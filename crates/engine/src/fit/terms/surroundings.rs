//! The links that leave a part of a map, as draws: first of a region, and then of a node in it.

use foldhash::HashMap;
use netland_network::Adjacency;

use super::draws::counted;
use super::{Draws, Grouping, Part};
use crate::model::EvidenceKind;

/// A node that has this many links into the part is told from the rest of its region.
const WELL_KNOWN: u32 = 4;

/// A node outside the part, and its links into it.
#[derive(Clone, Copy, Default)]
struct Outsider {
    node: u32,
    links: u32,
}

/// Counts the links to each of `nodes` in a hash table, and turns each end into its node's slot.
/// With a slot for every node there is no collision, and so no branch to mispredict.
fn count_outsiders(ends: &mut [u32], nodes: usize) -> Vec<Outsider> {
    let mut slots = vec![Outsider::default(); (2 * ends.len()).min(nodes).next_power_of_two()];
    let mask = slots.len() - 1;
    for end in ends {
        let mut slot = end.wrapping_mul(0x9E37_79B9) as usize & mask;
        while slots[slot].links.min(slots[slot].node ^ *end) > 0 {
            slot = (slot + 1) & mask;
        }
        slots[slot] = Outsider { node: *end, links: slots[slot].links + 1 };
        *end = slot as u32;
    }
    slots
}

/// The members' links to each other, by their positions in the part, and those that leave it.
pub fn split(neighbors: &Adjacency, part: &Part<'_>) -> [Adjacency; 2] {
    let [mut inside, mut leaving] = [Adjacency::empty(), Adjacency::empty()];
    let (mut positions, mut others) = (Vec::new(), Vec::new());
    for row in part.rows().map(|member| neighbors.row(member)) {
        if positions.len() < row.len() {
            (positions, others) = (vec![0; row.len()], vec![0; row.len()]);
        }
        // Writing both in any case leaves no branch to mispredict.
        let mut within = 0;
        for (index, &other) in row.iter().enumerate() {
            let (region, position) = part.places[other as usize];
            (positions[within], others[index - within]) = (position, other);
            within += usize::from(region == part.region);
        }
        inside.neighbors.extend_from_slice(&positions[..within]);
        leaving.neighbors.extend_from_slice(&others[..row.len() - within]);
        inside.end_row();
        leaving.end_row();
    }
    [inside, leaving]
}

/// `inside` and `leaving` are those of [`split`].
pub fn surroundings(
    inside: &Adjacency,
    mut leaving: Adjacency,
    part: &Part<'_>,
) -> impl Iterator<Item = Draws> + use<> {
    let outsiders = count_outsiders(&mut leaving.neighbors, part.places.len());
    // Regions are numbered from 1, and 0 is the part itself. The well-known nodes are numbered too.
    let (mut regions, mut group_of) = (HashMap::<u32, u32>::default(), Vec::new());
    let number = |Outsider { node, links }| {
        if links == 0 {
            return (0, u32::MAX);
        }
        let next = regions.len() as u32 + 1;
        let region = *regions.entry(part.places[node as usize].0).or_insert(next);
        if links < WELL_KNOWN {
            return (region, u32::MAX);
        }
        group_of.push(region);
        (region, group_of.len() as u32 - 1)
    };
    let numbers: Vec<(u32, u32)> = outsiders.into_iter().map(number).collect();
    let draws = |name: &str, grouping, held: &Adjacency, group_of: &[u32]| {
        Draws::new((EvidenceKind::Links, [name.to_owned()].into()), grouping, held, group_of, |_| 0)
    };

    let region_count = regions.len() + 1;
    let regions_of = |position: usize| {
        let outside = leaving.row(position).iter().map(|&slot| numbers[slot as usize].0);
        std::iter::repeat_n(0, inside.span(position).len()).chain(outside)
    };
    let held = counted(region_count, (0..inside.len()).map(regions_of));
    let by_region = draws("links to other landmarks", Grouping::Bag, &held, &vec![0; region_count]);

    let known = |slot: u32| Some(numbers[slot as usize].1).filter(|&number| number != u32::MAX);
    let held = leaving.renumbered(0..leaving.len(), known);
    by_region.into_iter().chain(draws(
        "links to particular nodes outside",
        Grouping::Separate,
        &held,
        &group_of,
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_outsider_has_one_slot_though_many_collide() {
        // Multiples of a power of two all start from one slot.
        let nodes: Vec<u32> = (0..60).map(|end| end * end % 11 * 4096).collect();
        let mut ends = nodes.clone();
        let slots = count_outsiders(&mut ends, 11 * 4096);
        for (&node, slot) in nodes.iter().zip(ends) {
            let (found, links) = (slots[slot as usize], nodes.iter().filter(|&&it| it == node));
            assert_eq!((found.node, found.links as usize), (node, links.count()));
        }
    }
}
