//! From the signs of a pair to the probability of a link.

use serde::{Deserialize, Serialize};

use super::calibration::Calibration;
use super::examples::Query;
use super::perceptron::Perceptron;
use crate::fit::{FitError, Watch, try_each};

/// The sources are dealt into so many groups. Each perceptron learns from all groups but one, and is
/// tested on that one.
const GROUPS: usize = 3;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LinkOdds {
    perceptrons: Vec<Perceptron>,
    calibration: Calibration,
}

fn group(query: &Query) -> usize {
    (query.source.wrapping_mul(0x9E37_79B9) >> 16) as usize % GROUPS
}

impl LinkOdds {
    pub fn train(
        watch: Watch<'_>,
        width: usize,
        queries: &[Query],
        seed: u64,
    ) -> Result<Self, FitError> {
        let train = |left_out: usize| {
            let learned = queries.iter().filter(|query| group(query) != left_out);
            let seed = seed.wrapping_add(left_out as u64);
            Perceptron::train(watch, width, learned.flat_map(Query::examples).collect(), seed)
        };
        let mut own = Self {
            perceptrons: try_each((0..GROUPS).collect(), train)?,
            calibration: Calibration::NONE,
        };
        let mut points = Vec::new();
        for query in queries {
            points.extend(
                query
                    .examples()
                    .map(|example| (own.unseen_log_odds(query, example.signs), example)),
            );
        }
        own.calibration = Calibration::fit(&points);
        Ok(own)
    }

    /// The number of signs; `None` if the perceptrons disagree on it.
    pub fn width(&self) -> Option<usize> {
        let width = self.perceptrons.first()?.width();
        self.perceptrons.iter().all(|other| other.width() == width).then_some(width)
    }

    /// Before the calibration.
    pub fn raw_log_odds(&self, signs: &[f32]) -> f32 {
        let sum: f32 = self.perceptrons.iter().map(|perceptron| perceptron.log_odds(signs)).sum();
        sum / self.perceptrons.len() as f32
    }

    pub fn log_odds(&self, signs: &[f32]) -> f32 {
        self.calibration.apply(self.raw_log_odds(signs))
    }

    /// By the perceptron that did not learn from this query.
    pub fn unseen_log_odds(&self, query: &Query, signs: &[f32]) -> f32 {
        self.calibration.apply(self.perceptrons[group(query)].log_odds(signs))
    }
}
