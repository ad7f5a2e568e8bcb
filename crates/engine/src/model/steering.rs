//! What an analyst tells a map, and what the map keeps of it.

use std::collections::BTreeMap;

use ndarray::Array2;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{InvalidParam, LandmarkCount, Theta};

/// A map asks only about nodes of which it is less sure than this, and a correction is doubted only
/// where it is as sure.
pub const SURE: f32 = 0.95;

/// A landmark's name or, with `from`, its index on that map.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "give a landmark's name, its index, or null to release the pin")]
pub enum Pin {
    Name(String),
    Index(usize),
}

/// What one request says of pins, beside `pin_column`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct PinParams {
    /// By node id. `None` releases a pin.
    pub pins: BTreeMap<String, Option<Pin>>,
    /// `None` for one landmark a name.
    pub landmarks: Option<LandmarkCount>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PinSource {
    Node,
    Column,
}

/// A pin that the rest of the data doubts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Suspect {
    pub node: u32,
    pub likelier: u8,
    /// The probability of `likelier`, with this pin left out.
    pub confidence: f32,
}

/// The pins of a map. A pinned node is always in the landmark that it is pinned to.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Steering {
    /// One a node.
    pub pins: Vec<Option<PinSource>>,
    /// Whether the pins alone say what each landmark is.
    pub defines_landmarks: bool,
    /// The most doubted first.
    pub suspects: Vec<Suspect>,
    /// The nodes to label next, the best first. Only a map that was labelled from its pins has any.
    pub questions: Vec<u32>,
    /// The nodes that are like none of the pins, in rising order.
    pub unmatched: Vec<u32>,
    /// The pins of the row's landmark that go to the column's, when they are left out. `None`
    /// unless the map was labelled from its pins.
    pub confusion: Option<Array2<u32>>,
}

/// How well a landmark is found, as judged by leaving out each pin in turn.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct PinAccuracy {
    pub landmark: usize,
    /// Its pins. A landmark needs two to be judged.
    pub pins: u32,
    /// The part of them that come back to it.
    pub recall: f64,
    /// The part of the pins that come to it which are its own; null if none comes.
    #[schema(required)]
    pub precision: Option<f64>,
}

impl Steering {
    pub fn pin_count(&self) -> usize {
        self.pins.iter().flatten().count()
    }

    pub fn accuracy(&self) -> Vec<PinAccuracy> {
        let Some(confusion) = &self.confusion else { return Vec::new() };
        let judged = |landmark: usize| {
            let (pins, drawn) = (confusion.row(landmark).sum(), confusion.column(landmark).sum());
            let part_of = |all: u32| {
                (all > 0).then(|| f64::from(confusion[[landmark, landmark]]) / f64::from(all))
            };
            Some(PinAccuracy { landmark, pins, recall: part_of(pins)?, precision: part_of(drawn) })
        };
        (0..confusion.nrows()).filter_map(judged).collect()
    }

    /// The same pins on a merge, after which the nodes have these `landmarks`.
    pub fn merged(&self, landmarks: &[Option<u8>], params: &MergeParams) -> Self {
        let still_doubted = |suspect: &Suspect| {
            let likelier = params.index_after(suspect.likelier.into()) as u8;
            let is_elsewhere = landmarks[suspect.node as usize] != Some(likelier);
            is_elsewhere.then_some(Suspect { likelier, ..*suspect })
        };
        let confusion = self.confusion.as_ref().map(|before| {
            let roles = before.nrows() + 1 - params.landmarks.len();
            let mut after = Array2::zeros((roles, roles));
            for ((own, found), count) in before.indexed_iter() {
                after[[params.index_after(own), params.index_after(found)]] += count;
            }
            after
        });
        let suspects = self.suspects.iter().filter_map(still_doubted).collect();
        Self { suspects, questions: Vec::new(), confusion, ..self.clone() }
    }

    /// The same pins on a zoom. A suspect that belongs in the split landmark is pointed to the child
    /// in which it has the largest share.
    pub fn zoomed(&self, theta: &Theta, children: &[usize]) -> Self {
        let weights = theta.role_weights();
        let repointed = |suspect: &Suspect| {
            let mass = |child: &&usize| {
                f64::from(theta.row(suspect.node as usize)[**child]) * weights[**child]
            };
            let nearest = children.iter().rev().max_by(|a, b| mass(a).total_cmp(&mass(b)));
            let nearest = nearest.filter(|_| usize::from(suspect.likelier) == children[0]);
            Suspect { likelier: nearest.map_or(suspect.likelier, |&child| child as u8), ..*suspect }
        };
        let suspects = self.suspects.iter().map(repointed).collect();
        let (pins, unmatched) = (self.pins.clone(), self.unmatched.clone());
        Self { pins, suspects, unmatched, ..Self::default() }
    }

    pub fn heap_bytes(&self) -> usize {
        let counts = self.confusion.as_ref().map_or(0, Array2::len);
        let numbers = self.questions.len() + self.unmatched.len() + counts;
        self.pins.len() + size_of_val(self.suspects.as_slice()) + 4 * numbers
    }
}

/// Which landmarks to join.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct MergeParams {
    /// The indices of two or more landmarks.
    #[schema(min_items = 2, max_items = 64, example = json!([1, 3]))]
    pub landmarks: Vec<usize>,
}

impl MergeParams {
    /// Checks them against a map of `roles` landmarks, and puts them in rising order.
    pub fn checked(mut self, roles: usize) -> Result<Self, InvalidParam> {
        self.landmarks.sort_unstable();
        self.landmarks.dedup();
        match self.landmarks[..] {
            [] | [_] => Err(InvalidParam(
                "`landmarks` names fewer than two landmarks; give two or more, such as [1, 3]."
                    .into(),
            )),
            [.., last] if last >= roles => Err(InvalidParam(format!(
                "`landmarks` holds {last}; this map's landmarks are 0 to {}.",
                roles - 1
            ))),
            _ => Ok(self),
        }
    }

    pub fn joins(&self, landmark: usize) -> bool {
        self.landmarks.contains(&landmark)
    }

    /// A landmark's index after the merge. The joined one takes the lowest, and the gaps close.
    pub fn index_after(&self, landmark: usize) -> usize {
        if self.joins(landmark) {
            return self.landmarks[0];
        }
        landmark - self.landmarks[1..].iter().filter(|&&gone| gone < landmark).count()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_merge_takes_the_lowest_index_and_closes_the_gaps() {
        let merge = MergeParams { landmarks: vec![4, 1, 2, 4] }.checked(6).unwrap();
        assert_eq!([0, 1, 2, 3, 4, 5].map(|old| merge.index_after(old)), [0, 1, 1, 2, 1, 3]);
        for wrong in [vec![], vec![2, 2], vec![0, 6]] {
            assert!(MergeParams { landmarks: wrong }.checked(6).is_err());
        }
    }
}
