//! The nodes that stand between landmarks which have little else to do with each other.

use ndarray::{Array2, Axis};
use rayon::prelude::*;
use serde::Serialize;
use utoipa::ToSchema;

use super::best::Best;
use super::reasons::{LinkReason, landmark_name};
use crate::answer_guard;
use crate::map::MappedNetwork;
use crate::map::answers::Shortlist;
use crate::wording::{counted, grouped, percent};

/// A node is taken to have so many more links that bridge nothing, so that two links make no bridge.
const PRIOR_LINKS: f64 = 4.0;

#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct Bridge {
    pub id: String,
    pub label: String,
    #[schema(required)]
    pub landmark: Option<usize>,
    /// Its links, in and out together.
    pub degree: usize,
    /// The two landmarks that it does most to join, the one with more of its links first.
    #[schema(value_type = Vec<usize>, min_items = 2, max_items = 2)]
    pub between: [usize; 2],
    /// From 0 to 1: the chance that two of its links lead to different landmarks, times how far
    /// apart those are. An even split between two that are otherwise strangers is near 0.5.
    pub strength: f32,
    pub reasons: Vec<LinkReason>,
}

/// The landmarks that a node's links lead to, each with the number of links.
fn tallies(map: &MappedNetwork<'_>, node: usize) -> Vec<(usize, f64)> {
    let mut counts = vec![0.0; map.roles()];
    let others = map.network.graph.sides().flat_map(|side| side.row(node));
    others
        .filter_map(|&other| map.landmark_of(other as usize))
        .for_each(|landmark| counts[landmark] += 1.0);
    counts.into_iter().enumerate().filter(|entry| entry.1 > 0.0).collect()
}

/// Each cell of a symmetric table, over what its margins would make it.
fn lifts(seen: Array2<f64>) -> Array2<f64> {
    let (margins, all) = (seen.sum_axis(Axis(0)), seen.sum().max(1.0));
    Array2::from_shape_fn(seen.dim(), |(k, l)| {
        seen[[k, l]] / (margins[k] * margins[l] / all).max(f64::MIN_POSITIVE)
    })
}

/// How often two landmarks link, and how often one node links to both, against chance.
fn closeness(map: &MappedNetwork<'_>) -> [Array2<f64>; 2] {
    let mut tables = [(); 2].map(|()| Array2::zeros((map.roles(), map.roles())));
    for node in 0..map.network.node_count() {
        answer_guard::check();
        let (Some(own), tallies) = (map.landmark_of(node), tallies(map, node)) else { continue };
        let others = (tallies.iter().map(|entry| entry.1).sum::<f64>() - 1.0).max(1.0);
        for &(k, links) in &tallies {
            tables[0][[own, k]] += links;
            for &(l, more) in &tallies {
                tables[1][[k, l]] += links * (more - f64::from(k == l)) / others;
            }
        }
    }
    tables.map(lifts)
}

/// The bridges that stand at some `places` of the whole list, the strongest first.
pub fn bridges(map: &MappedNetwork<'_>, places: std::ops::Range<usize>) -> Shortlist<Bridge> {
    let [direct, indirect] = closeness(map);
    // To link to two landmarks is nothing special if many nodes do.
    let gap = |k: usize, l: usize| (1.0 - direct[[k, l]].max(indirect[[k, l]])).max(0.0);
    let spans = |node: usize| {
        let tallies = tallies(map, node);
        let pairs =
            (0..tallies.len()).flat_map(|first| (0..first).map(move |second| [first, second]));
        pairs
            .map(move |pair| pair.map(|index| tallies[index]))
            .map(|[a, b]| (a.1 * b.1 * gap(a.0, b.0), [a, b]))
    };
    let strength = |node: usize| {
        answer_guard::check();
        let links = map.network.graph.degree(node) as f64 + PRIOR_LINKS;
        (2.0 * spans(node).map(|span| span.0).sum::<f64>() / (links * links)) as f32
    };
    let nodes = (0..map.network.node_count()).into_par_iter().with_min_len(1024).panic_fuse();
    let strengths: Vec<f32> = nodes.map(strength).collect();
    let total = strengths.iter().filter(|&&strength| strength > 0.0).count();
    let bridge = |(strength, node): (f32, usize)| {
        let (_, mut ends) = spans(node).max_by(|a, b| a.0.total_cmp(&b.0))?;
        ends.sort_by(|a, b| b.1.total_cmp(&a.1));
        let (between, own) = (ends.map(|end| end.0), map.node_ref(node));
        let ([first, second], [more, fewer]) =
            (between.map(|k| landmark_name(map, k)), ends.map(|end| grouped(end.1 as usize)));
        let how_often = match direct[between] {
            0.0 => "never link to each other".to_owned(),
            ..0.01 => "link to each other less than 1% as often as chance would have it".to_owned(),
            lift => {
                format!("link to each other {} as often as chance would have it", percent(lift))
            }
        };
        let reasons = vec![
            LinkReason::new(
                "links",
                format!(
                    "Of its {}, {more} with {first} and {fewer} with {second}",
                    counted(own.degree, "link")
                ),
            ),
            LinkReason::new("roles", format!("Those two landmarks {how_often}")),
        ];
        Some(Bridge {
            id: own.id,
            label: own.label,
            landmark: own.landmark,
            degree: own.degree,
            between,
            strength,
            reasons,
        })
    };
    let best = Best::of(places.end.min(total), strengths.into_iter().zip(0..));
    Shortlist { total, items: best.into_iter().skip(places.start).filter_map(bridge).collect() }
}
