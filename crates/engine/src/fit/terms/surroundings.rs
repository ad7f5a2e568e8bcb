//! The links that leave a part of a map, as draws: first of a region, and then of a node in it.

use foldhash::HashMap;
use netland_network::Adjacency;

use super::draws::counted;
use super::{Draws, Grouping, Part};
use crate::model::EvidenceKind;

/// A node that has this many links into the part is told from the rest of its region.
const WELL_KNOWN: u32 = 4;

/// A node outside the part that it links to.
struct Outsider {
    /// Numbered from 1 as they come up. Region 0 is the part itself.
    region: u32,
    links: u32,
}

pub fn surroundings(neighbors: &Adjacency, part: &Part<'_>) -> impl Iterator<Item = Draws> + use<> {
    let mut leaving =
        neighbors.renumbered(part.rows(), |other| part.find(other).is_err().then_some(other));
    let room = leaving.neighbors.len().min(part.places.len()) / 2;
    let (mut regions, mut outsiders) = (HashMap::<u32, u32>::default(), Vec::with_capacity(room));
    let mut numbers = HashMap::<u32, u32>::with_capacity_and_hasher(room, Default::default());
    for other in &mut leaving.neighbors {
        let (region, _) = part.places[*other as usize];
        *other = *numbers.entry(*other).or_insert_with(|| {
            let next = regions.len() as u32 + 1;
            outsiders.push(Outsider { region: *regions.entry(region).or_insert(next), links: 0 });
            outsiders.len() as u32 - 1
        });
        outsiders[*other as usize].links += 1;
    }
    let draws = |name: &str, grouping, held: &Adjacency, group_of: &[u32]| {
        Draws::new((EvidenceKind::Links, [name.to_owned()].into()), grouping, held, group_of, |_| 0)
    };

    let region_count = regions.len() + 1;
    let regions_of = |(position, &member): (usize, &u32)| {
        let inside = neighbors.span(member as usize).len() - leaving.span(position).len();
        let outside = leaving.row(position).iter().map(|&number| outsiders[number as usize].region);
        std::iter::repeat_n(0, inside).chain(outside)
    };
    let held = counted(region_count, part.members.iter().enumerate().map(regions_of));
    let by_region = draws("links to other landmarks", Grouping::Bag, &held, &vec![0; region_count]);

    let is_known = |number: &u32| outsiders[*number as usize].links >= WELL_KNOWN;
    let held = leaving.renumbered(0..leaving.len(), |number| Some(number).filter(is_known));
    let group_of: Vec<u32> = outsiders.iter().map(|outsider| outsider.region).collect();
    by_region.into_iter().chain(draws(
        "links to particular nodes outside",
        Grouping::Separate,
        &held,
        &group_of,
    ))
}
