//! Pins that correct a map whose landmarks they do not define. The map's own belief stands, and only
//! the nodes that are like a moved one go with it.

use std::collections::BTreeMap;

use ndarray::{Array1, Array2, Axis};

use super::features::Features;
use super::inverse::{inverse, with_ridge};
use super::process::KERNEL_EXAMPLES;
use super::{Labelling, Pins};
use crate::fit::FitError;
use crate::fit::evidence::Evidence;
use crate::fit::found::certain;
use crate::fit::linear::argmax;
use crate::fit::parallel::{CHUNK, try_each};
use crate::fit::progress::Watch;
use crate::fit::search::Search;
use crate::model::{Fitted, Rows, SURE, Steering, Suspect};

/// Beside a likeness of at most 1. A lone pin then takes along the nodes whose cosine with it is 0.6.
const NOISE: f64 = 0.2;

/// Tells how like some pins a member of their landmark is, in what sets them apart within it.
struct Likeness<'a> {
    features: &'a Features,
    scales: Array1<f64>,
    /// Of the landmark's members.
    mean: Array1<f64>,
}

impl<'a> Likeness<'a> {
    /// The `members` are shuffled, so that the first of them stand for all.
    fn within(features: &'a Features, members: &[u32]) -> Self {
        let sample = features.rows(members.iter().copied().take(CHUNK));
        let mean = sample.sum_axis(Axis(0)) / sample.nrows() as f64;
        Self { features, scales: features.scales(&features.priors()), mean }
    }

    /// Which way each node lies from the landmark's middle.
    fn directions(&self, nodes: &[u32]) -> Array2<f64> {
        let mut rows = (self.features.rows(nodes.iter().copied()) - &self.mean) * &self.scales;
        for mut row in rows.rows_mut() {
            row /= row.dot(&row).sqrt().max(1e-6);
        }
        rows
    }

    /// Its product with a node's direction is near 1 for one like the pins, and near 0 for a stranger.
    fn pull(&self, pins: &[u32]) -> Array1<f64> {
        let rows = self.directions(&pins[..pins.len().min(KERNEL_EXAMPLES)]);
        inverse(with_ridge(rows.dot(&rows.t()), NOISE).view()).sum_axis(Axis(0)).dot(&rows)
    }
}

/// The members of the landmark `from` that leave it: each with where it goes, and how strongly it is
/// pulled there. The pins of each destination pull by themselves, so that no other pin changes who
/// follows them unless it is more like that node.
fn followers(
    watch: Watch<'_>,
    features: &Features,
    pins: &Pins,
    (from, members): (u8, &[u32]),
) -> Result<Vec<(u32, u8, f32)>, FitError> {
    let (mut ways, mut free) = (BTreeMap::<u8, Vec<u32>>::new(), Vec::new());
    for &node in members {
        match pins.of[node as usize] {
            Some((to, _)) => ways.entry(to).or_default().push(node),
            None => free.push(node),
        }
    }
    if ways.keys().all(|&to| to == from) {
        return Ok(Vec::new());
    }
    let likeness = Likeness::within(features, members);
    let mut pulls = Array2::zeros((likeness.scales.len(), ways.len()));
    for (mut column, pins) in pulls.columns_mut().into_iter().zip(ways.values()) {
        column.assign(&likeness.pull(pins));
    }
    let found = try_each(free.chunks(CHUNK).collect(), |nodes| {
        watch.check()?;
        let strengths = likeness.directions(nodes).dot(&pulls);
        let follower = |(&node, row): (&u32, ndarray::ArrayView1<'_, f64>)| {
            let (&to, &pull) = ways.keys().zip(row).max_by(|a, b| a.1.total_cmp(b.1))?;
            (to != from && pull > 0.5).then_some((node, to, pull as f32))
        };
        Ok(nodes.iter().zip(strengths.rows()).filter_map(follower).collect::<Vec<_>>())
    })?;
    Ok(found.concat())
}

/// The `judged` nodes' probabilities under the model, given everyone else's landmark.
fn judge(
    watch: Watch<'_>,
    evidence: &Evidence,
    (landmarks, roles): (&[Option<u8>], usize),
    judged: impl Fn(usize) -> bool,
) -> Result<Rows, FitError> {
    let held: Vec<bool> = evidence.nodes.iter().map(|&node| !judged(node as usize)).collect();
    if !held.contains(&false) {
        return Ok(Rows::zeros(landmarks.len(), roles));
    }
    let mut search = Search::new(watch, evidence, 0);
    let start = search.polished(evidence.reordered(&certain(landmarks, roles)), None, 0)?;
    search.adopt(&start);
    let judged = search.polished(start.posteriors, Some(&held), 1)?;
    Ok(evidence.restored(&judged.posteriors, landmarks.len()))
}

/// `map` is of the same network.
pub fn correct(
    watch: Watch<'_>,
    evidence: &Evidence,
    features: &Features,
    pins: &Pins,
    map: &Fitted,
) -> Result<Labelling, FitError> {
    let (before, nodes) = (map.theta.landmarks(), pins.of.len());
    let mut landmarks = before.clone();
    let mut confidence = map.confidence.clone();
    let mut place = |node: usize, landmark: u8, sure: f32| {
        confidence[node] = sure;
        Some(landmark)
    };
    let mut members = vec![Vec::new(); map.theta.roles()];
    for &node in &features.known {
        before[node as usize].into_iter().for_each(|own| members[usize::from(own)].push(node));
    }
    for (from, members) in (0..).zip(&members) {
        for (node, to, pull) in followers(watch, features, pins, (from, members))? {
            landmarks[node as usize] = place(node as usize, to, pull.min(SURE));
        }
    }
    for (node, pin) in pins.of.iter().enumerate() {
        if let Some((to, _)) = *pin {
            landmarks[node] = place(node, to, 1.0);
        }
    }

    // A pin is doubted only if it overrules what the map was sure of, so never for agreeing with the
    // map or for answering its question.
    let mut overrules: Vec<bool> = (0..nodes)
        .map(|node| {
            let was_sure = map.confidence[node] >= SURE;
            let was_open = |(to, _): (u8, _)| usize::from(to) < map.theta.roles();
            pins.of[node].is_some_and(was_open) && landmarks[node] != before[node] && was_sure
        })
        .collect();
    for suspect in map.steering.iter().flat_map(|steering| &steering.suspects) {
        overrules[suspect.node as usize] = pins.of[suspect.node as usize].is_some();
    }
    let is_released = |node: usize| map.is_pinned(node) && pins.of[node].is_none();
    let is_judged = |node: usize| overrules[node] || is_released(node);
    let verdicts = judge(watch, evidence, (&landmarks, pins.named), is_judged)?;
    let mut suspects = Vec::new();
    for &node in features.known.iter().filter(|&&node| is_judged(node as usize)) {
        let row = verdicts.row(node as usize);
        let (likelier, sure) = (argmax(row) as u8, row[argmax(row)].min(1.0));
        if is_released(node as usize) {
            landmarks[node as usize] = place(node as usize, likelier, sure);
        } else if landmarks[node as usize] != Some(likelier) && sure >= SURE {
            suspects.push(Suspect { node, likelier, confidence: sure });
        }
    }
    suspects.sort_by(|a, b| b.confidence.total_cmp(&a.confidence));
    let steering = Steering { pins: pins.sources(), suspects, ..Steering::default() };
    Ok(Labelling { landmarks, confidence, steering })
}
