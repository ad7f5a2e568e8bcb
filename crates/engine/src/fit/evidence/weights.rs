//! Link weights on any scale.
//!
//! A link's mark is the quarter into which it falls, by how heavy it is for its two ends. Only the
//! order of the weights counts. So the unit changes nothing, and the heaviest link is just one of
//! the heavy ones.

use std::collections::BTreeMap;

use netland_network::{Graph, Weights};

use super::{Order, boxed};
use crate::fit::sample::sample_step;
use crate::fit::terms::{MarkEncoder, Marks, Symmetry, Term};
use crate::model::{Context, EvidenceKind, FitParams, LinkModel, Newcomer};

const CLASSES: [&str; 4] = ["very light", "light", "heavy", "very heavy"];
/// With more links than this of one weight, the rest are repeated rows and not a scale.
const ALL_BUT_EQUAL: f64 = 0.95;

/// A link at one of its ends.
#[derive(Clone, Copy)]
struct End {
    /// Positions in the order of the evidence.
    own: u32,
    other: u32,
    /// Whether the link runs from `other`. An undirected one runs from its lower position.
    is_incoming: bool,
    size: f64,
}

fn ends<'a>(graph: &'a Graph, order: &'a Order, own: usize) -> impl Iterator<Item = End> {
    graph.sides().enumerate().flat_map(move |(side, rows)| {
        rows.span(order.nodes[own] as usize).map(move |slot| {
            let (own, other) = (own as u32, order.positions[rows.neighbors[slot] as usize]);
            let is_incoming = if graph.directed() { side == 1 } else { other < own };
            End { own, other, is_incoming, size: rows.weight(slot).abs() }
        })
    })
}

/// A node's [`ends`] in an order that owes nothing to that of a file's rows.
fn ordered_ends(graph: &Graph, order: &Order, own: usize) -> Vec<End> {
    let mut ends: Vec<End> = ends(graph, order, own).collect();
    ends.sort_unstable_by_key(|end| (end.other, end.is_incoming));
    ends
}

/// Every so many of the ends, whatever their node.
fn sample(graph: &Graph, order: &Order) -> Vec<End> {
    let (step, mut skipped, mut sample) = (sample_step(2 * graph.link_count()), 0, Vec::new());
    for (own, &node) in order.nodes.iter().enumerate() {
        let degree = graph.degree(node as usize);
        if skipped < degree {
            sample.extend(ordered_ends(graph, order, own).into_iter().skip(skipped).step_by(step));
            skipped += (degree - skipped).next_multiple_of(step);
        }
        skipped -= degree;
    }
    sample
}

fn sorted(numbers: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut numbers: Vec<f64> = numbers.collect();
    numbers.sort_unstable_by(f64::total_cmp);
    numbers
}

/// The log-odds of a link's rank among `sizes`. Ties are broken as if by lot, or else the class of
/// a common weight would follow from its ends alone, and look like structure.
fn rank(sizes: &[f64], end: End) -> f64 {
    let (source, target) =
        if end.is_incoming { (end.other, end.own) } else { (end.own, end.other) };
    let pair = (u64::from(source) << 32 | u64::from(target)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let lot = (pair ^ pair >> 32).wrapping_mul(0xD6E8_FEB8_6659_FD93) as f64 / u64::MAX as f64;
    let below = sizes.partition_point(|&size| size < end.size);
    let tied = sizes[below..].partition_point(|&size| size == end.size);
    let rank = below as f64 + lot * tied as f64 + 0.5;
    (rank / (sizes.len() as f64 + 1.0 - rank)).ln()
}

/// What a link's weight is judged against.
struct Scale {
    /// A sample of the weights, in rising order.
    sizes: Vec<f64>,
    /// How much heavier than usual each node's links are, shrunk by how far that could be chance.
    heaviness: Vec<f64>,
    /// The usual links that a node is taken to have beside its own.
    prior: f64,
    /// The least surplus of each class but the first.
    bounds: Vec<f64>,
}

impl Scale {
    fn new(graph: &Graph, order: &Order, sample: &[End], sizes: Vec<f64>) -> Self {
        /// Of the logistic distribution, which the ranks have.
        const VARIANCE: f64 = std::f64::consts::PI * std::f64::consts::PI / 3.0;
        let sums = |own| {
            ends(graph, order, own)
                .fold((0.0, 0.0), |(count, sum), end| (count + 1.0, sum + rank(&sizes, end)))
        };
        let nodes: Vec<(f64, f64)> = (0..order.nodes.len()).map(sums).collect();
        let linked = nodes.iter().filter(|node| node.0 > 0.0);
        let among = linked.map(|(count, sum)| sum * sum / count - VARIANCE).sum::<f64>()
            / (2 * graph.link_count()) as f64;
        let prior = if among > 0.0 { VARIANCE / among } else { f64::INFINITY };
        let heaviness = nodes.iter().map(|(count, sum)| sum / (count + prior)).collect();
        let scale = Self { sizes, heaviness, prior, bounds: Vec::new() };
        let surplus = |&end: &End| scale.surplus(end, scale.heaviness[end.own as usize]);
        let surpluses = sorted(sample.iter().map(surplus));
        let bound = |class| surpluses[surpluses.len() * class / CLASSES.len()];
        Self { bounds: (1..CLASSES.len()).map(bound).collect(), ..scale }
    }

    /// `own` is the heaviness of the link's own end.
    fn surplus(&self, end: End, own: f64) -> f64 {
        rank(&self.sizes, end) - (own + self.heaviness[end.other as usize])
    }

    fn class(&self, end: End, own: f64) -> usize {
        let surplus = self.surplus(end, own);
        self.bounds.iter().filter(|&&bound| surplus >= bound).count()
    }
}

impl MarkEncoder for Scale {
    fn encode(&self, context: Context<'_>, newcomer: Newcomer<'_>) -> Vec<(u8, u32)> {
        // As in a network, a pair weighs as much as all its links.
        let mut sizes = BTreeMap::new();
        for link in
            newcomer.links.iter().filter(|link| context.positions[link.node as usize] != u32::MAX)
        {
            if let Some(weight) = link.weight {
                *sizes.entry((link.node, link.is_incoming)).or_insert(0.0) += weight;
            }
        }
        let end = |((node, is_incoming), size): ((u32, bool), f64)| End {
            own: u32::MAX,
            other: context.positions[node as usize],
            is_incoming,
            size,
        };
        let ends: Vec<End> = sizes.into_iter().map(end).collect();
        let ranks: f64 = ends.iter().map(|&end| rank(&self.sizes, end)).sum();
        let own = ranks / (ends.len() as f64 + self.prior);
        let mark = |&end: &End| {
            let mark = self.class(end, own) + CLASSES.len() * usize::from(end.is_incoming);
            (mark as u8, context.nodes[end.other as usize])
        };
        ends.iter().map(mark).collect()
    }

    fn adjective(&self, value: usize) -> String {
        CLASSES[value].into()
    }
}

fn are_all_but_equal(weights: &Weights) -> bool {
    let is_most = |count: usize| count as f64 > ALL_BUT_EQUAL * weights.len() as f64;
    if is_most(weights.len() - weights.uneven().count()) {
        return true;
    }
    let sizes = weights.iter().map(|weight| weight.abs());
    // So common a size has a majority in any eighth of the links, and so wins Boyer and Moore's vote there.
    let vote = |(usual, lead): (f64, usize), size: f64| match lead {
        0 => (size, 1),
        _ => (usual, if size == usual { lead + 1 } else { lead - 1 }),
    };
    let usual = sizes.clone().take(weights.len().div_ceil(8)).fold((0.0, 0), vote).0;
    is_most(sizes.filter(|&size| size == usual).count())
}

fn marks(graph: &Graph, order: &Order) -> Option<Marks> {
    let sample = sample(graph, order);
    let sizes = sorted(sample.iter().map(|end| end.size));
    let (scale, classes) = (Scale::new(graph, order, &sample, sizes), CLASSES.len());
    let (symmetry, incoming) =
        if graph.directed() { (Symmetry::Directed, classes) } else { (Symmetry::Plain, 0) };
    let mark = |end: End| {
        let class = scale.class(end, scale.heaviness[end.own as usize]);
        ((class + incoming * usize::from(end.is_incoming)) as u8, end.other)
    };
    let list =
        |own: usize, marks: &mut Vec<(u8, u32)>| marks.extend(ends(graph, order, own).map(mark));
    let subject = (EvidenceKind::Weights, "weights");
    Some(Marks::new(subject, symmetry, classes, order.nodes.len(), list)?.encoded_by(scale))
}

/// Whether the weights are not all of one size. Their signs are link types.
pub fn weights_differ(graph: &Graph) -> bool {
    let mut sizes = graph.outgoing().weights.iter().flat_map(Weights::values).map(f64::abs);
    sizes.next().is_some_and(|first| sizes.any(|size| size != first))
}

pub fn term(
    graph: &Graph,
    order: &Order,
    params: &FitParams,
    notes: &mut Vec<String>,
) -> Option<Box<dyn Term>> {
    let weights = graph.outgoing().weights.as_ref()?;
    if params.links == LinkModel::Counts && weights.values().any(|weight| weight.fract() != 0.0) {
        notes.push("Some weights are not whole numbers, so they are not counts, and the likelihood depends on their unit. Leave out `links` to read weights on any scale.".into());
    }
    if !weights_differ(graph) {
        return None;
    }
    if params.links == LinkModel::Binary {
        notes.push("The link weights were left out, since `links` is `binary`.".into());
        return None;
    }
    let marks = if are_all_but_equal(weights) { None } else { marks(graph, order) };
    if marks.is_none() {
        notes.push("The link weights played no part in finding the landmarks, since nearly all are the same.".into());
    }
    marks.map(boxed)
}

#[cfg(test)]
mod tests {
    use super::*;
    use netland_network::synthetic::{Recipe, Shape};

    #[test]
    fn the_sample_takes_the_ends_at_even_steps() {
        let recipe = Recipe { hubs: true, ..Recipe::new(Shape::Star, 3000) };
        let network = recipe.generate().network;
        let (graph, order) = (&network.graph, &Order::new(&network, &network.graph, &[]));
        let all = (0..order.nodes.len()).flat_map(|own| ordered_ends(graph, order, own));
        let wanted = all.step_by(sample_step(2 * graph.link_count()));
        let pair = |end: End| (end.own, end.other);
        assert!(sample(graph, order).into_iter().map(pair).eq(wanted.map(pair)));
    }

    #[test]
    fn weights_are_all_but_equal_wherever_the_others_stand() {
        for (gap, first) in [(25, 0), (25, 24), (19, 0), (19, 18)] {
            for usual in [1.0, 2.0] {
                let weight = |link: usize| if link % gap == first { 5.0 } else { usual };
                let weights = Vec::from_iter((0..50_000).map(weight)).into();
                assert_eq!(are_all_but_equal(&weights), gap == 25);
            }
        }
    }
}
