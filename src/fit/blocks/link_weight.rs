//! What a link counts for. The block model treats links as Poisson counts, and real ones vary more or
//! less than those do, so that each says that much less or more.

use crate::fit::linear::{Sparse, row_sums};
use crate::model::LinkModel;
use crate::network::{Graph, Link};

/// A link of middling weight counts for at least one over this. A few vast weights would otherwise silence the rest.
const MOST_DISCOUNT: f64 = 3.0;

pub fn link_weight(graph: &Graph, model: LinkModel) -> f64 {
    match model {
        _ if graph.link_count() == 0 => 1.0,
        LinkModel::Binary | LinkModel::Weights => binary(graph),
        LinkModel::Counts => {
            dispersion(graph).min(MOST_DISCOUNT * median_weight(graph)).max(1.0).recip()
        }
    }
}

/// The links of some hundreds of nodes.
fn sample(graph: &Graph) -> impl Iterator<Item = Link> {
    let nodes = (0..graph.node_count()).step_by(graph.node_count().div_ceil(500));
    nodes.flat_map(|node| graph.links_from(node))
}

fn median_weight(graph: &Graph) -> f64 {
    let mut weights: Vec<f64> = sample(graph).map(|link| link.weight).collect();
    weights.sort_by(f64::total_cmp);
    weights.get(weights.len() / 2).copied().unwrap_or(1.0)
}

/// A pair can link only once, so where links are likely they vary less, by `1 − p`.
fn binary(graph: &Graph) -> f64 {
    let ends = graph.link_count() as f64 * if graph.directed() { 4.0 } else { 2.0 };
    let rate = |link: Link| {
        graph.degree(link.source as usize) as f64 * graph.degree(link.target as usize) as f64 / ends
    };
    let (absent, count) = sample(graph)
        .fold((1.0, 1.0), |(absent, count), link| (absent + (-rate(link)).exp(), count + 1.0));
    f64::min(count / absent, 2.0)
}

/// The variance of the counts over their mean, beside what degrees predict.
/// Weights come in bursts, and one burst is not many links' worth of evidence.
fn dispersion(graph: &Graph) -> f64 {
    let degrees = row_sums(&Sparse::sides(graph, LinkModel::Counts));
    let total: f64 = graph.links().map(|link| link.weight).sum();
    let ends = total * if graph.directed() { 4.0 } else { 2.0 };
    let excess = |link: Link| {
        let [from, to] = [link.source, link.target].map(|end| f64::from(degrees[end as usize]));
        link.weight * (link.weight - from * to / ends)
    };
    if total > 0.0 { graph.links().map(excess).sum::<f64>() / total } else { 1.0 }
}
