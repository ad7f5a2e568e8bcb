//! From a few nodes' landmarks to one belief about everyone's. The landmarks, their confidence, the
//! suspects and the questions are all read from it, so they cannot contradict one another.
//!
//! A landmark that has no name is represented by *stand-ins*: some of its members, which teach as
//! pins do but are free to move.

use ndarray::Array2;
use netland_network::Graph;

use super::calibration::{sharpness, sharpness_for_mean, soften};
use super::features::{Example, Features};
use super::process::Process;
use super::sweeps::swept;
use super::{Labelling, Pins};
use crate::fit::FitError;
use crate::fit::evidence::Evidence;
use crate::fit::linear::argmax;
use crate::fit::parallel::fill_rows;
use crate::fit::progress::Watch;
use crate::model::{Contribution, PinSource, Rows, SURE, Steering, Suspect, most_instructive};

/// The nodes from which means are taken and questions are chosen.
const SAMPLE: usize = 768;
/// The fewest stand-ins of a landmark.
const STAND_INS: usize = 20;
/// The part of many pins that are taken for slips, in deciding which to show.
const LEAST_SLIPS: f32 = 0.15;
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

/// Without its only example a role cannot be found, so leaving that one out tests nothing.
fn testable(examples: &[Example]) -> Vec<Example> {
    let mut counts = [0; 1 << u8::BITS];
    examples.iter().for_each(|example| counts[usize::from(example.role)] += 1);
    examples.iter().copied().filter(|example| counts[usize::from(example.role)] > 1).collect()
}

/// Turns `swept` scores into probabilities. The sweeps choose better than the process, but let a pin
/// hear its own echo. So how sure they may be on average is learned from the process's `scores`.
fn probabilities(scores: &Rows, mut swept: Rows, examples: &[Example], sample: &[u32]) -> Rows {
    let sharpness = sharpness(scores, &testable(examples), sample);
    let by_process = |&node: &u32| {
        let mut row = scores.row(node as usize).to_vec();
        soften(&mut row, sharpness);
        f64::from(row[argmax(swept.row(node as usize))])
    };
    let mean = sample.iter().map(by_process).sum::<f64>() / sample.len().max(1) as f64;
    let sharpness = sharpness_for_mean(&swept, sample, mean);
    // The rule of succession: the next example may be the first to show that another division was meant.
    let misread = 1.0 / (examples.len() + 1) as f32;
    let (roles, stride) = (swept.width(), swept.stride());
    fill_rows(&mut swept, |_, numbers| {
        for row in numbers.chunks_mut(stride).map(|row| &mut row[..roles]) {
            soften(row, sharpness);
            row.iter_mut().for_each(|chance| *chance += misread * (1.0 / roles as f32 - *chance));
        }
    });
    swept
}

/// The pins that are likelier to be slips than the data is to mislead.
fn suspects(pins: &[Example], probabilities: &Rows) -> Vec<Suspect> {
    // The fewer the pins, the larger the part of them that is worth a second look.
    let slips = (pins.len() as f32).sqrt().recip().max(LEAST_SLIPS);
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

/// `unnamed` has the members of the landmarks that follow the named ones. Also gives what each kind
/// of evidence counted for.
pub fn label(
    watch: Watch<'_>,
    graph: &Graph,
    evidence: &Evidence,
    features: &Features,
    pins: &Pins,
    (unnamed, roles): (&[Option<u8>], usize),
) -> Result<(Labelling, Vec<Contribution>), FitError> {
    let mut examples = pinned(features, pins);
    let tested_pins = testable(&examples);
    examples.extend(stand_ins(features, pins, unnamed, STAND_INS.max(examples.len() / pins.named)));
    let process = Process::new(watch, features, &examples, roles)?;
    let (scores, sample) = (process.scores(), &features.known[..SAMPLE.min(features.known.len())]);
    let swept = swept(watch, evidence, pins, &scores)?;

    let mut landmarks: Vec<Option<u8>> = pins.of.iter().map(|pin| pin.map(|pin| pin.0)).collect();
    let mut confidence: Vec<f32> = pins.of.iter().map(|pin| f32::from(pin.is_some())).collect();
    let free = || features.known.iter().copied().filter(|&node| pins.of[node as usize].is_none());
    free().for_each(|node| landmarks[node as usize] = Some(argmax(swept.row(node as usize)) as u8));
    let probabilities = probabilities(&scores, swept, &examples, sample);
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
    Ok((Labelling { landmarks, confidence, steering }, process.contributions()))
}
