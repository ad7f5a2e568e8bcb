//! Which pins are probably wrong, which nodes are like none of them, and which should be labelled next?

use std::ops::Range;

use ndarray::{Array2, s};
use rayon::prelude::*;
use serde::Serialize;
use utoipa::ToSchema;

use crate::map::MappedNetwork;
use crate::map::mapped_network::NodeRef;
use crate::map::shortlist::{Shortlist, scramble, shortlist};
use crate::model::{SURE, most_instructive};

/// On a map that brings no questions of its own, they are chosen among this many unsure nodes…
const CANDIDATES: usize = 400;
/// …whose labels are taken to be this noisy, beside a likeness of at most 1.
const NOISE: f64 = 0.3;

#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct Suspect {
    #[serde(flatten)]
    pub node: NodeRef,
    /// Where the rest of the data would put it.
    pub likelier: usize,
    /// The probability of `likelier`, with this pin left out.
    pub confidence: f32,
}

#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct Question {
    #[serde(flatten)]
    pub node: NodeRef,
    /// The probability that its landmark is right.
    #[schema(required)]
    pub confidence: Option<f32>,
}

fn page<T, U>(all: &[T], places: Range<usize>, item: impl Fn(&T) -> U) -> Shortlist<U> {
    let items = all.iter().take(places.end).skip(places.start).map(item).collect();
    Shortlist { total: all.len(), items }
}

/// The most doubted first.
pub fn suspects(mapped: &MappedNetwork<'_>, places: Range<usize>) -> Shortlist<Suspect> {
    let all = mapped.fitted.steering.as_ref().map_or(&[][..], |steering| &steering.suspects);
    page(all, places, |suspect| Suspect {
        node: mapped.node_ref(suspect.node as usize),
        likelier: suspect.likelier.into(),
        confidence: suspect.confidence,
    })
}

/// In the order of the network.
pub fn unmatched(mapped: &MappedNetwork<'_>, places: Range<usize>) -> Shortlist<NodeRef> {
    let all = mapped.fitted.steering.as_ref().map_or(&[][..], |steering| &steering.unmatched);
    page(all, places, |&node| mapped.node_ref(node as usize))
}

/// The most instructive first. A map asks nothing of which it is sure.
pub fn questions(mapped: &MappedNetwork<'_>, places: Range<usize>) -> Shortlist<Question> {
    let nodes = match &mapped.fitted.steering {
        Some(steering) if !steering.questions.is_empty() => steering.questions.clone(),
        _ => typical_doubts(mapped),
    };
    page(&nodes, places, |&node| Question {
        node: mapped.node_ref(node as usize),
        confidence: mapped.fitted.confidence_of(node as usize),
    })
}

/// Among the least sure nodes, those that stand for the most others, by their shares and their links.
fn typical_doubts(mapped: &MappedNetwork<'_>) -> Vec<u32> {
    let free = (0..mapped.network.node_count())
        .into_par_iter()
        .filter(|&node| !mapped.fitted.is_pinned(node));
    let rated = free.filter_map(|node| {
        Some((node, mapped.fitted.confidence_of(node).filter(|&sure| sure < SURE)?))
    });
    let unsure = shortlist(rated, 0..CANDIDATES, |a, b| {
        a.1.total_cmp(&b.1).then_with(|| scramble(a.0 as u64).cmp(&scramble(b.0 as u64)))
    })
    .items;
    let roles = mapped.roles();
    let mut features = Array2::zeros((unsure.len(), roles + mapped.tally_width()));
    for (&(node, _), mut row) in unsure.iter().zip(features.rows_mut()) {
        let mut numbers: Vec<f64> = mapped.shares(node).collect();
        numbers.resize(row.len(), 0.0);
        mapped.tally_links(node, &mut numbers[roles..]);
        row.assign(&ndarray::aview1(&numbers));
        for part in [s![..roles], s![roles..]] {
            let mut part = row.slice_mut(part);
            part /= (2.0 * part.dot(&part)).sqrt().max(f64::MIN_POSITIVE);
        }
    }
    let doubts = Array2::from_shape_fn((unsure.len(), unsure.len()), |(_, other)| {
        1.0 - f64::from(unsure[other].1)
    });
    let asked = most_instructive(features.dot(&features.t()), NOISE, &doubts);
    asked.into_iter().map(|at| unsure[at].0 as u32).collect()
}
