//! From a few nodes' landmarks to one belief about everyone's. The landmarks, their confidence, the
//! suspects and the questions are all read from it, so they cannot contradict one another.
//!
//! A landmark that has no name is represented by *stand-ins*: some of its members, which teach as
//! pins do but are free to move.

use ndarray::Array2;
use netland_network::Graph;

use super::calibration::{sharpness, soften};
use super::features::{Example, Features};
use super::learner::{Learner, testable};
use super::process::Process;
use super::{Labelling, Pins};
use crate::fit::FitError;
use crate::fit::linear::argmax;
use crate::fit::parallel::fill_rows;
use crate::model::{PinSource, Rows, SURE, Steering, Suspect, most_instructive};

/// The nodes among which questions are chosen.
const SAMPLE: usize = 768;
/// The fewest stand-ins of a landmark.
const STAND_INS: usize = 20;
/// The part of many pins, and of few, that are taken for slips, in deciding which to show.
const SLIPS: [f32; 2] = [0.07, 0.15];
/// A question counts for more by this power of the node's degree, since its place is better known.
const DEGREE_POWER: f64 = 0.3;

/// Pins by node come first, so that a column of a million cannot crowd them out.
fn pinned(features: &Features, pins: &Pins) -> Vec<Example> {
    let from = |wanted: PinSource| {
        features.known.iter().filter_map(move |&node| {
            let (role, source) = pins.of[node as usize]?;
            (source == wanted).then_some(Example { node, role })
        })
    };
    from(PinSource::Node).chain(from(PinSource::Column)).collect()
}

/// Up to `each` unpinned members of every landmark.
fn stand_ins(
    features: &Features,
    pins: &Pins,
    members: &[Option<u8>],
    each: usize,
) -> Vec<Example> {
    let mut taken = [0; 1 << u8::BITS];
    let stand_in = |&node: &u32| {
        let role = members[node as usize].filter(|_| pins.of[node as usize].is_none())?;
        taken[usize::from(role)] += 1;
        (taken[usize::from(role)] <= each).then_some(Example { node, role })
    };
    features.known.iter().filter_map(stand_in).collect()
}

/// The examples' `leanings` must be those of each when left out.
fn probabilities(mut leanings: Rows, examples: &[Example]) -> Rows {
    let sharpness = sharpness(&leanings, &testable(examples));
    // The rule of succession: the next example may be the first to show that another division was meant.
    let misread = 1.0 / (examples.len() + 1) as f32;
    let (roles, stride) = (leanings.width(), leanings.stride());
    fill_rows(&mut leanings, |_, numbers| {
        for row in numbers.chunks_mut(stride).map(|row| &mut row[..roles]) {
            soften(row, sharpness);
            row.iter_mut().for_each(|chance| *chance += misread * (1.0 / roles as f32 - *chance));
        }
    });
    leanings
}

/// The pins that are likelier to be slips than the data is to mislead.
fn suspects(pins: &[Example], probabilities: &Rows) -> Vec<Suspect> {
    // The fewer the pins, the larger the part of them that is worth a second look.
    let slips = (pins.len() as f32).sqrt().recip().clamp(SLIPS[0], SLIPS[1]);
    let rivals = (probabilities.width() - 1) as f32;
    let suspect = |&Example { node, role }: &Example| {
        let row = probabilities.row(node as usize);
        let (likelier, own) = (argmax(row), usize::from(role));
        let is_slip = row[likelier] * slips > row[own] * (1.0 - slips) * rivals;
        (likelier != own && row[likelier] > 0.5 && is_slip).then_some(Suspect {
            node,
            likelier: likelier as u8,
            confidence: row[likelier],
        })
    };
    let mut suspects: Vec<Suspect> = pins.iter().filter_map(suspect).collect();
    suspects.sort_by(|a, b| b.confidence.total_cmp(&a.confidence));
    suspects
}

/// An answer teaches the nodes that are like the one asked about, and torn between the same roles.
fn questions(
    process: &Process<'_>,
    probabilities: &Rows,
    unsure: &[u32],
    graph: &Graph,
) -> Vec<u32> {
    let torn = Array2::from_shape_fn((unsure.len(), probabilities.width()), |(at, role)| {
        let chance = f64::from(probabilities.row(unsure[at] as usize)[role]);
        (chance * (1.0 - chance)).max(0.0).sqrt()
    });
    let mut stakes = torn.dot(&torn.t());
    for (mut row, &node) in stakes.rows_mut().into_iter().zip(unsure) {
        row *= ((graph.degree(node as usize) + 1) as f64).powf(DEGREE_POWER);
    }
    let asked = most_instructive(process.covariance(unsure), process.noise, &stakes);
    asked.into_iter().map(|at| unsure[at]).collect()
}

fn pinned_roles(pins: &Pins) -> Vec<Option<u8>> {
    pins.of.iter().map(|pin| pin.map(|pin| pin.0)).collect()
}

/// Puts each known node that has no landmark in the one that it leans to.
fn completed(
    mut landmarks: Vec<Option<u8>>,
    features: &Features,
    leanings: &Rows,
) -> Vec<Option<u8>> {
    for &node in &features.known {
        landmarks[node as usize].get_or_insert(argmax(leanings.row(node as usize)) as u8);
    }
    landmarks
}

/// The landmarks alone, where all of them are named.
pub fn assign(learner: &Learner<'_>, pins: &Pins) -> Result<Vec<Option<u8>>, FitError> {
    let fixed = pinned_roles(pins);
    let (_, leanings) = learner.learn(&pinned(learner.features, pins), &fixed)?;
    Ok(completed(fixed, learner.features, &leanings))
}

/// `unnamed` has the members of the landmarks that follow the named ones.
pub fn label(
    learner: &Learner<'_>,
    graph: &Graph,
    pins: &Pins,
    unnamed: &[Option<u8>],
) -> Result<Labelling, FitError> {
    let &Learner { watch, features, roles, .. } = learner;
    let (mut examples, fixed) = (pinned(features, pins), pinned_roles(pins));
    let tested_pins = testable(&examples);
    examples.extend(stand_ins(features, pins, unnamed, STAND_INS.max(examples.len() / pins.named)));
    let (process, mut leanings) = learner.learn(&examples, &fixed)?;
    learner.leave_out(&examples, &fixed, &mut leanings)?;

    let landmarks = completed(fixed, features, &leanings);
    let probabilities = probabilities(leanings, &examples);
    let mut confidence: Vec<f32> = pins.of.iter().map(|pin| f32::from(pin.is_some())).collect();
    let free = || features.known.iter().copied().filter(|&node| pins.of[node as usize].is_none());
    let unmatched = process.unmatched(free());
    // Such a node is as likely to play a role that nobody named.
    let doubt = |node: u32| if unmatched.binary_search(&node).is_ok() { 0.5 } else { 1.0 };
    for node in free() {
        let row = probabilities.row(node as usize);
        confidence[node as usize] = doubt(node) * row[argmax(row)];
    }

    let mut confusion = Array2::zeros((roles, roles));
    for Example { node, role } in &tested_pins {
        confusion[[usize::from(*role), argmax(probabilities.row(*node as usize))]] += 1;
    }
    let unsure: Vec<u32> =
        free().filter(|&node| confidence[node as usize] < SURE).take(SAMPLE).collect();
    watch.check()?;
    let steering = Steering {
        pins: pins.sources(),
        defines_landmarks: roles == pins.named,
        suspects: suspects(&tested_pins, &probabilities),
        questions: questions(&process, &probabilities, &unsure, graph),
        unmatched,
        confusion: Some(confusion),
    };
    Ok(Labelling { landmarks, confidence, steering })
}
