//! Which of an update's links are new.
//!
//! A link is its two ends, its type and its time, and one that the network has is not added again, so
//! two exports may overlap. Weights with no time are the exception: they add up, as the rows of one
//! upload do, and only a whole update can be known as a repeat.

use super::records::{collected, merge, order, place, shared_types};
use crate::{Graph, Link, LinkRecord, LinkRecords, Network};

/// What an update had that the network had too.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Repeats {
    /// The links that were left out.
    pub links: usize,
    /// Set where weights add up. It is the same for the same links in any order.
    pub fingerprint: Option<u64>,
}

fn as_record(Link { source, target, weight }: Link) -> LinkRecord {
    LinkRecord { source, target, link_type: 0, weight, start: f64::NAN, end: f64::NAN }
}

/// It is stored, so it must be the same on every machine and in every release.
fn fingerprint(links: &[LinkRecord]) -> u64 {
    let words = links.iter().flat_map(|link| {
        let pair = u64::from(link.source) << 32 | u64::from(link.target);
        [pair, link.link_type.into(), link.weight.to_bits()]
    });
    words.fold(0, |hash: u64, word| {
        (hash ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29)
    })
}

fn known_weight(network: &Network, link: &LinkRecord) -> Option<f64> {
    if let Some(records) = &network.records {
        let known = Some(place(records, link)).filter(|&at| at < records.len());
        return known
            .map(|at| records.get(at))
            .filter(|it| order(it, link).is_eq())
            .map(|it| it.weight);
    }
    let rows = network.graph.outgoing();
    let source = Some(link.source as usize).filter(|&source| source < rows.len())?;
    Some(rows.weight(rows.span(source).start + rows.row(source).binary_search(&link.target).ok()?))
}

fn weights_add_up(network: &Network) -> bool {
    match &network.records {
        Some(records) => records.starts.is_empty() && !records.weights.is_empty(),
        None => network.graph.outgoing().weights.is_some(),
    }
}

/// The update's links as the network would state them, in order.
fn restated(
    network: &Network,
    sent: &Network,
    ends: impl Fn(u32, u32) -> [u32; 2],
    types: &[usize],
) -> Vec<LinkRecord> {
    let timed = network.records.as_ref().is_some_and(|records| !records.starts.is_empty());
    let mut links: Vec<LinkRecord> = match (&network.records, &sent.records) {
        (Some(_), Some(records)) => records.iter().collect(),
        _ => sent.graph.links().map(as_record).collect(),
    };
    for link in &mut links {
        [link.source, link.target] = ends(link.source, link.target);
        link.link_type = types.get(usize::from(link.link_type)).map_or(0, |&code| code as u8);
        if !timed {
            (link.start, link.end) = (f64::NAN, f64::NAN);
        }
    }
    merge(&mut links);
    links
}

/// `numbers` has the network's number for each node that was `sent`.
pub fn new_links(
    network: &Network,
    sent: &Network,
    numbers: &[u32],
    seen: &[u64],
) -> (Vec<Link>, Option<LinkRecords>, Repeats) {
    let directed = network.graph.directed();
    let ends = |source: u32, target: u32| {
        let [source, target] = [source, target].map(|end| numbers[end as usize]);
        if directed || source < target { [source, target] } else { [target, source] }
    };
    let known_types = network.records.as_ref().map_or(&[][..], |records| &records.type_names);
    let (type_names, types) = shared_types(known_types, sent);
    let stated = restated(network, sent, ends, &types);
    let known: Vec<Option<f64>> = stated.iter().map(|link| known_weight(network, link)).collect();

    let fingerprint = (weights_add_up(network) && !stated.is_empty()).then(|| fingerprint(&stated));
    let is_the_network = sent.graph.link_count() == network.graph.link_count()
        && stated.iter().zip(&known).all(|(link, known)| *known == Some(link.weight));
    let is_repeat = is_the_network || fingerprint.is_some_and(|own| seen.contains(&own));
    // A link that has grown since the last export gains the difference.
    let gain = |(link, known): (&LinkRecord, &Option<f64>)| match known {
        _ if is_repeat => None,
        Some(known) if fingerprint.is_none() => {
            Some(link.weight - known).filter(|&gain| gain > 0.0)
        }
        _ => Some(link.weight),
    };
    let gains: Vec<Option<f64>> = stated.iter().zip(&known).map(gain).collect();

    // A record's weight has no sign, so a pair gains the same part of its weight as its records do.
    let renumbered = |link: Link| {
        let [source, target] = ends(link.source, link.target);
        Link { source, target, ..link }
    };
    let mut links: Vec<Link> = sent.graph.links().map(renumbered).collect();
    Graph::merge_links(directed, &mut links);
    let mut next = 0;
    links.retain_mut(|link| {
        let is_own = |it: &&LinkRecord| (it.source, it.target) == (link.source, link.target);
        let own = next..next + stated[next..].iter().take_while(is_own).count();
        next = own.end;
        let whole: f64 = stated[own.clone()].iter().map(|it| it.weight).sum();
        let gained = gains[own].iter().flatten().copied().reduce(|sum, gain| sum + gain);
        if let Some(gained) = gained.filter(|&gained| gained != whole) {
            link.weight = link.weight / whole * gained;
        }
        gained.is_some()
    });
    let gained =
        |(link, gain): (&LinkRecord, &Option<f64>)| Some(LinkRecord { weight: (*gain)?, ..*link });
    let new: Vec<LinkRecord> = stated.iter().zip(&gains).filter_map(gained).collect();
    let records = network.records.as_ref().filter(|_| !new.is_empty());
    let repeats = Repeats { links: stated.len() - new.len(), fingerprint };
    (links, records.map(|like| collected(like, type_names, &new)), repeats)
}
