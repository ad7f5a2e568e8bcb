//! From a few nodes' landmarks to everyone's.
//!
//! A landmark that the pins do not define is represented by *anchors*: some of its members, which
//! stand in for pins but are free to move.

use rayon::prelude::*;

use super::Pins;
use super::features::Features;
use super::process::{Example, Process};
use super::sweeps::with_values;
use crate::fit::FitError;
use crate::fit::evidence::Evidence;
use crate::fit::linear::argmax;
use crate::fit::progress::Watch;
use crate::model::{Contribution, PinSource, Rows, Steering, Suspect};

/// The unpinned nodes that self-training and the questions draw on.
const CROWD: usize = 768;
/// The anchors of a landmark that is being corrected. With fewer, one pin moves many bystanders.
const CORRECTION_ANCHORS: usize = 20;
/// The fewest anchors of a landmark that was found beside the named ones.
const LEAST_ANCHORS: usize = 5;
/// How far a correction must tilt a node's scores, which run from 0 to 1, for it to follow.
const LEAST_SHIFT: f32 = 0.25;

/// What is known beside the pins.
pub enum Basis {
    /// The members of the landmarks that have no name, if there are any.
    Others(Vec<Option<u8>>),
    /// The map that the pins correct, by node.
    Map {
        before: Vec<Option<u8>>,
        /// Empty for a map of the first release.
        confidence: Vec<f32>,
        /// Whether a pin held it there, and no longer does.
        released: Vec<bool>,
    },
}

pub struct Labelling {
    pub landmarks: Vec<Option<u8>>,
    pub confidence: Vec<f32>,
    pub steering: Steering,
    pub evidence: Vec<Contribution>,
}

/// Up to `each` unpinned members of every landmark.
fn anchors(features: &Features, pins: &Pins, members: &[Option<u8>], each: usize) -> Vec<Example> {
    let mut taken = [0; 1 << u8::BITS];
    let anchor = |&node: &u32| {
        let role = members[node as usize].filter(|_| pins.of[node as usize].is_none())?;
        taken[usize::from(role)] += 1;
        (taken[usize::from(role)] <= each).then_some(Example { node, role })
    };
    features.known.iter().filter_map(anchor).collect()
}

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

/// Judges the first `pin_count` examples.
fn suspects(examples: &[Example], pin_count: usize, probabilities: &Rows) -> Vec<Suspect> {
    let mut counts = [0; 1 << u8::BITS];
    examples.iter().for_each(|example| counts[usize::from(example.role)] += 1);
    let suspect = |&Example { node, role }: &Example| {
        let row = probabilities.row(node as usize);
        let likelier = argmax(row);
        // Nothing can vouch for a landmark's only example, so nothing can doubt it either.
        let is_doubted = likelier != usize::from(role) && counts[usize::from(role)] > 1;
        let confidence = row[likelier];
        (is_doubted && confidence > 0.5).then_some(Suspect {
            node,
            likelier: likelier as u8,
            confidence,
        })
    };
    let mut suspects: Vec<Suspect> = examples[..pin_count].iter().filter_map(suspect).collect();
    suspects.sort_by(|a, b| b.confidence.total_cmp(&a.confidence));
    suspects
}

/// A node follows a correction only the way that a pin went, and only if the pins drew it there.
/// So a pin that agrees with the map moves nobody.
fn followers(process: &Process<'_>, pins: &Pins, before: &[Option<u8>], wanted: &mut [Option<u8>]) {
    let mut ways = [0_u64; 1 << u8::BITS];
    for (from, pin) in before.iter().zip(&pins.of) {
        if let (Some(from), Some((to, _))) = (from, pin) {
            ways[usize::from(*from)] |= 1 << to;
        }
    }
    let shifts = process.shifts(before);
    for (node, (&from, wanted)) in before.iter().zip(wanted).enumerate() {
        let follows = from.zip(*wanted).is_some_and(|(from, to)| {
            let shift = |role: u8| shifts.row(node)[usize::from(role)];
            ways[usize::from(from)] >> to & 1 == 1 && shift(to) - shift(from) > LEAST_SHIFT
        });
        if !follows {
            *wanted = from;
        }
    }
}

pub fn label(
    watch: Watch<'_>,
    evidence: &Evidence,
    features: &Features,
    pins: &Pins,
    basis: &Basis,
    roles: usize,
) -> Result<Labelling, FitError> {
    let mut examples = pinned(features, pins);
    let pin_count = examples.len();
    examples.extend(match basis {
        Basis::Others(members) => {
            anchors(features, pins, members, LEAST_ANCHORS.max(pin_count / pins.named))
        }
        Basis::Map { before, .. } => anchors(features, pins, before, CORRECTION_ANCHORS),
    });
    let is_free = |node: &u32| pins.of[*node as usize].is_none();
    let crowd: Vec<u32> = features.known.iter().copied().filter(is_free).take(CROWD).collect();
    let process = Process::new(watch, features, &examples, &crowd, roles)?;
    let (probabilities, scores) =
        rayon::join(|| process.probabilities(), || process.self_trained());
    watch.check()?;
    let scores = with_values(watch, evidence, pins, scores)?;

    let mut landmarks = vec![None; pins.of.len()];
    for &node in &features.known {
        landmarks[node as usize] = Some(argmax(scores.row(node as usize)) as u8);
    }
    if let Basis::Map { before, released, .. } = basis {
        followers(&process, pins, before, &mut landmarks);
        for node in features.known.iter().map(|&node| node as usize).filter(|&node| released[node])
        {
            landmarks[node] = Some(argmax(probabilities.row(node)) as u8);
        }
    }
    for (landmark, pin) in landmarks.iter_mut().zip(&pins.of) {
        *landmark = pin.map(|pin| pin.0).or(*landmark);
    }
    let likelihood =
        |node: usize| landmarks[node].map_or(0.0, |k| probabilities.row(node)[usize::from(k)]);
    let certainty = |node: usize| match basis {
        _ if pins.of[node].is_some() => 1.0,
        Basis::Map { before, confidence, released }
            if before[node] == landmarks[node] && !released[node] =>
        {
            confidence[node]
        }
        _ => likelihood(node),
    };
    let confidence = match basis {
        Basis::Map { confidence, .. } if confidence.is_empty() => Vec::new(),
        _ => (0..landmarks.len()).into_par_iter().with_min_len(4096).map(certainty).collect(),
    };
    let doubts: Vec<f64> =
        crowd.iter().map(|&node| 1.0 - f64::from(likelihood(node as usize))).collect();
    let steering = Steering {
        pins: pins.of.iter().map(|pin| pin.map(|pin| pin.1)).collect(),
        defines_landmarks: matches!(basis, Basis::Others(_)) && roles == pins.named,
        suspects: suspects(&examples, pin_count, &probabilities),
        questions: process.questions(&doubts).into_iter().map(|at| crowd[at]).collect(),
    };
    Ok(Labelling { landmarks, confidence, steering, evidence: process.contributions() })
}
