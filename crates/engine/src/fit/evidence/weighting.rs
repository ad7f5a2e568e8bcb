//! How the terms of the score come by their weights.

use crate::model::{FitParams, LandmarkCount};

#[derive(Clone, Copy, PartialEq)]
pub enum Weighting {
    /// Each column has this weight, and every other term 1.
    Given(f64),
    Learned,
    /// Learned, but the links' directions and weights are not scaled up with the rest. Every link
    /// repeats its ends' habits of sending and of linking heavily. Where the number of roles is
    /// chosen, those would otherwise pay for halving each role.
    HabitsDiscounted,
}

impl Weighting {
    pub fn of(params: &FitParams) -> Self {
        match params.landmarks {
            _ if !params.learn_weights => Self::Given(params.alpha / (1.0 - params.alpha)),
            LandmarkCount::Fixed(_) => Self::Learned,
            LandmarkCount::Auto => Self::HabitsDiscounted,
        }
    }
}
