//! The account of an update: who arrived, who moved, and which roads grew.

use std::cmp::Reverse;

use netland_network::Network;

use crate::map::summary::RoadSummary;
use crate::map::wording::{counted, grouped, isolated, listed, percent, shorten};
use crate::map::{Landmark, Move, MoveKind, Summary};
use crate::model::{Fitted, RoadGrowth, UpdateReport};

const EXAMPLES: usize = 3;
const MOST_ROADS: usize = 5;
/// A road is put in words if it outgrew the network by so many standard errors.
const STRIKING: f64 = 3.0;
const NAME_LENGTH: usize = 40;

/// The nodes of `earlier` are the first of `fitted`. Those after them arrive.
pub fn update_moves(earlier: &Fitted, fitted: &Fitted) -> Vec<Move> {
    let before = earlier.theta.landmarks();
    let moved = |(node, to): (usize, Option<u8>)| {
        let from = before.get(node).copied().flatten();
        (from != to).then(|| Move { node, from: from.map(usize::from), to: to.map(usize::from) })
    };
    fitted.theta.landmarks().into_iter().enumerate().filter_map(moved).collect()
}

/// By how many standard errors a road outgrew a network that is `growth` times what it was.
fn excess(road: &RoadGrowth, growth: f64) -> f64 {
    let expected = road.before as f64 * (growth - 1.0).max(0.0);
    (road.after as f64 - road.before as f64 - expected) / (expected + 1.0).sqrt()
}

/// Adds what only the two maps together can tell.
pub fn complete_report(
    report: &mut UpdateReport,
    network: &Network,
    [earlier, summary]: [&Summary; 2],
    moves: &[Move],
) {
    let examples = |kind: MoveKind| {
        let mut nodes: Vec<usize> =
            moves.iter().filter(|it| it.kind() == kind).map(|it| it.node).collect();
        nodes.sort_by_key(|&node| Reverse(network.graph.degree(node)));
        nodes
            .into_iter()
            .take(EXAMPLES)
            .map(|node| shorten(&network.label(node), NAME_LENGTH))
            .collect()
    };
    (report.arrived, report.moved) = (examples(MoveKind::Arrived), examples(MoveKind::Moved));
    let grown = |&RoadSummary { source, target, member_links: after, .. }: &RoadSummary| {
        let place =
            earlier.roads.binary_search_by_key(&(source, target), |it| (it.source, it.target));
        let before = place.map_or(0, |place| earlier.roads[place].member_links);
        (after > before).then_some(RoadGrowth { source, target, before, after })
    };
    let [before, after] =
        [earlier, summary].map(|it| it.roads.iter().map(|road| road.member_links).sum::<usize>());
    let growth = after as f64 / before.max(1) as f64;
    report.roads = summary.roads.iter().filter_map(grown).collect();
    report.roads.sort_by(|a, b| excess(b, growth).total_cmp(&excess(a, growth)));
    let striking = report.roads.iter().take_while(|road| excess(road, growth) >= STRIKING).count();
    report.roads.truncate(striking.clamp(1, MOST_ROADS));
}

/// The account in sentences, under the names that the `landmarks` have now.
pub fn describe_update(
    report: &UpdateReport,
    moves: &[Move],
    landmarks: &[Landmark],
    directed: bool,
) -> Vec<String> {
    let name =
        |k: usize| format!("“{}”", isolated(&landmarks[k].short_name(landmarks, NAME_LENGTH)));
    let some = |count: usize, noun: &str| (count > 0).then(|| counted(count, noun));
    let added =
        listed([some(report.links, "link"), some(report.nodes, "node")].into_iter().flatten());
    let mut sentences = Vec::from_iter((!added.is_empty()).then(|| format!("Added {added}.")));
    sentences.extend(
        some(report.changed_nodes, "node").map(|nodes| format!("Changed the values of {nodes}.")),
    );
    sentences.extend(
        some(report.repeated_links, "link")
            .map(|links| format!("Left out {links} that the network had already.")),
    );
    for &born in &report.born {
        let members = counted(landmarks[born].size, "member");
        sentences.push(format!("A new landmark was born: {}, with {members}.", name(born)));
    }
    for (kind, examples, deed) in [
        (MoveKind::Arrived, &report.arrived, "arrived"),
        (MoveKind::Moved, &report.moved, "moved to another landmark"),
    ] {
        let (count, who) = (
            moves.iter().filter(|it| it.kind() == kind).count(),
            listed(examples.iter().map(|it| isolated(it))),
        );
        match count {
            0 if kind == MoveKind::Moved => sentences.push(format!("No node {deed}.")),
            0 => {}
            1..=EXAMPLES => sentences.push(format!("{} {deed}: {who}.", counted(count, "node"))),
            _ => sentences.push(format!("{} {deed}, such as {who}.", counted(count, "node"))),
        }
    }
    sentences.extend(
        some(report.changes, "new change")
            .map(|changes| format!("The history has {changes} of landmark.")),
    );
    sentences.extend(report.roads.iter().take(EXAMPLES).map(|road| {
        let way = match [road.source, road.target].map(name) {
            [own, _] if road.source == road.target => format!("within {own}"),
            [source, target] if directed => format!("from {source} to {target}"),
            [source, target] => format!("between {source} and {target}"),
        };
        format!("The links {way} grew from {} to {}.", grouped(road.before), grouped(road.after))
    }));
    sentences.extend(report.fresh_fit.filter(|fresh| fresh.is_better).map(|fresh| {
        format!(
            "A fresh fit would be clearly better: this map misses {} of what {} found anew would explain.",
            percent(fresh.missed),
            counted(fresh.landmarks, "landmark")
        )
    }));
    sentences
}
