//! The account of an update: who arrived, who moved, and which roads grew.

use std::cmp::Reverse;

use ndarray::Array2;
use netland_network::{Graph, Link, Network};

use crate::map::summary::RoadSummary;
use crate::map::wording::{counted, grouped, isolated, listed, percent};
use crate::map::{Landmark, Move, MoveKind, Summary};
use crate::model::{Fitted, RoadGrowth, UpdateReport};

const EXAMPLES: usize = UpdateReport::EXAMPLES;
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

/// By source and target, the pairs among `links` that the `earlier` graph did not link.
fn new_pairs(earlier: &Graph, links: &[Link], fitted: &Fitted) -> Array2<usize> {
    let (landmarks, roles) = (fitted.theta.landmarks(), fitted.theta.roles());
    let mut pairs = Array2::<usize>::zeros((roles, roles));
    for link in links {
        let [source, target] = [link.source as usize, link.target as usize];
        let is_known = source < earlier.node_count() && earlier.has_link(source, target);
        if !is_known && let (Some(from), Some(to)) = (landmarks[source], landmarks[target]) {
            let road = if earlier.directed() { [from, to] } else { [from.min(to), from.max(to)] };
            pairs[road.map(usize::from)] += 1;
        }
    }
    pairs
}

/// Adds who arrived and moved, and which roads the `links` made grow. The links that a node takes
/// along when it moves are no growth.
pub fn complete_report(
    fitted: &mut Fitted,
    (network, summary): (&Network, &Summary),
    (earlier, links): (&Graph, &[Link]),
    moves: &[Move],
) {
    let gained = new_pairs(earlier, links, fitted);
    let Some(report) = &mut fitted.report.update else { return };
    let examples = |kind: MoveKind| {
        let mut nodes: Vec<usize> =
            moves.iter().filter(|it| it.kind() == kind).map(|it| it.node).collect();
        nodes.sort_by_key(|&node| Reverse(network.graph.degree(node)));
        UpdateReport::examples(network, nodes)
    };
    (report.arrived, report.moved) = (examples(MoveKind::Arrived), examples(MoveKind::Moved));
    let grown = |&RoadSummary { source, target, member_links: after, .. }: &RoadSummary| {
        let before = after.saturating_sub(gained[[source, target]]);
        (after > before).then_some(RoadGrowth { source, target, before, after })
    };
    let total: usize = summary.roads.iter().map(|road| road.member_links).sum();
    let growth = total as f64 / total.saturating_sub(gained.sum()).max(1) as f64;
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
    sentences.extend((report.pairs < report.links).then(|| match report.pairs {
        0 => "No pair of nodes is linked for the first time.".into(),
        pairs => format!("That links {} of nodes for the first time.", counted(pairs, "pair")),
    }));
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
            0 if kind == MoveKind::Moved && report.changes + report.withdrawn_changes == 0 => {
                sentences.push(format!("No node {deed}."))
            }
            0 => {}
            1..=EXAMPLES => sentences.push(format!("{} {deed}: {who}.", counted(count, "node"))),
            _ => sentences.push(format!("{} {deed}, such as {who}.", counted(count, "node"))),
        }
    }
    sentences
        .extend(some(report.periods, "period").map(|more| format!("The history gained {more}.")));
    for (verb, count, noun, changers) in [
        ("has", report.changes, "new change", &report.changers),
        ("no longer has", report.withdrawn_changes, "earlier change", &report.withdrawn_changers),
    ] {
        let who = listed(changers.iter().map(|it| isolated(it)));
        let among = if count > changers.len() { "among them " } else { "" };
        let sentence =
            |changes| format!("The history {verb} {changes} of landmark, {among}by {who}.");
        sentences.extend(some(count, noun).map(sentence));
    }
    sentences.extend(report.roads.iter().take(EXAMPLES).map(|road| {
        let way = match [road.source, road.target].map(name) {
            [own, _] if road.source == road.target => format!("within {own}"),
            [source, target] if directed => format!("from {source} to {target}"),
            [source, target] => format!("between {source} and {target}"),
        };
        let gain = counted(road.after - road.before, "linked pair");
        format!("The road {way} grew by {gain}, to {}.", grouped(road.after))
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
