//! A correction in a sentence.

use std::collections::BTreeSet;

use netland_network::Network;

use super::short_names::shorten_among;
use crate::model::{Fitted, MergeParams};
use crate::wording::{counted, isolated, shorten};

const NAME_LENGTH: usize = 40;

fn short(names: &[String], landmark: usize) -> String {
    isolated(&shorten_among(&names[landmark], names.iter().map(String::as_str), NAME_LENGTH))
}

/// `names` are what users call the landmarks of the map before.
pub fn describe_merge(params: &MergeParams, names: &[String]) -> String {
    match params.landmarks[..] {
        [first, second] => {
            format!("Merged “{}” and “{}”", short(names, first), short(names, second))
        }
        _ => format!("Merged {}", counted(params.landmarks.len(), "landmark")),
    }
}

/// Both maps are of the same network, and `names` are what users call the later one's landmarks.
pub fn describe_pins(
    network: &Network,
    before: &Fitted,
    after: &Fitted,
    names: &[String],
) -> String {
    let (was, now) = (before.theta.landmarks(), after.theta.landmarks());
    let (mut moved, mut pinned, mut released) = (Vec::new(), Vec::new(), Vec::new());
    for node in 0..network.node_count() {
        match (before.is_pinned(node), after.is_pinned(node)) {
            (_, true) if was[node] != now[node] => moved.push(node),
            (false, true) => pinned.push(node),
            (true, false) => released.push(node),
            _ => {}
        }
    }
    let clause = |(verb, nodes, way): (&str, &[usize], Option<&str>)| {
        let who = match *nodes {
            [] => return None,
            [only] => isolated(&shorten(&network.label(only), NAME_LENGTH)),
            _ => counted(nodes.len(), "node"),
        };
        let places: BTreeSet<u8> = nodes.iter().filter_map(|&node| now[node]).collect();
        let place = match places.first().filter(|_| places.len() == 1) {
            Some(&only) => format!("“{}”", short(names, usize::from(only))),
            None => counted(places.len(), "landmark"),
        };
        Some(way.map_or(format!("{verb} {who}"), |way| format!("{verb} {who} {way} {place}")))
    };
    let deeds = [
        ("Moved", &moved[..], Some("to")),
        ("Pinned", &pinned, Some("in")),
        ("Released", &released, None),
    ];
    let clauses: Vec<String> = deeds.into_iter().filter_map(clause).collect();
    if clauses.is_empty() { "Changed no pin".into() } else { clauses.join(". ") }
}
