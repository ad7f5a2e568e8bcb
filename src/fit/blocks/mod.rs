//! The one-role-per-node form of the model: a degree-corrected block model with attributes, fitted
//! by mean-field EM. It is far cheaper than the full model and brings most of the quality.
//!
//! Each sweep updates every node's posterior over roles and then the [`Tally`] of expected counts.
//! Sweeps stop when the posteriors have all but ceased to move. The score is the variational bound
//! with the parameters integrated out, so it compares partitions of different K fairly.

mod degrees;
mod evidence;
mod link_weight;
mod merge;
mod sweep;
mod tally;
mod traits;

pub use evidence::{Evidence, Incidence};
pub use link_weight::link_weight;
use ndarray::Array2;
use tally::Tally;
use traits::Traits;

use super::FitError;
use super::progress::Watch;
use crate::model::Rows;
use crate::network::Attributes;

/// The mean probability that a node's posterior shifts in a sweep, below which sweeps stop.
const SETTLED: f64 = 2e-3;

pub struct Partition {
    /// Each node's probability of each role.
    pub posteriors: Rows,
    pub tally: Tally,
    pub score: f64,
    settled: bool,
}

impl Partition {
    pub fn new(
        watch: Watch<'_>,
        evidence: &Evidence<'_>,
        posteriors: Rows,
    ) -> Result<Self, FitError> {
        let tally = sweep::count(watch, evidence, &posteriors)?;
        Ok(Self { score: tally.score(evidence), posteriors, tally, settled: false })
    }

    /// A sweep tallies links while their ends are still moving, which can flatter the score. This counts afresh.
    pub fn recounted(self, watch: Watch<'_>, evidence: &Evidence<'_>) -> Result<Self, FitError> {
        Ok(Self { settled: self.settled, ..Self::new(watch, evidence, self.posteriors)? })
    }

    /// For each role, the expected ones of each attribute and blanks of each column.
    pub fn attribute_counts(&self, attributes: &Attributes) -> (Array2<f64>, Array2<f64>) {
        let counts = self
            .tally
            .traits
            .clone()
            .unwrap_or_else(|| Traits::new(attributes, 0.0).count(&self.posteriors));
        (counts.ones.to_array(), counts.blanks.to_array())
    }

    /// What partitions of one K compete by. The score alone would as soon halve a large role along
    /// a slight difference as tell a small and distinct one from the rest.
    pub fn merit(&self, evidence: &Evidence<'_>) -> f64 {
        self.score + self.tally.contrast(evidence)
    }

    pub fn roles(&self) -> usize {
        self.posteriors.width()
    }

    pub fn polish(
        mut self,
        watch: Watch<'_>,
        evidence: &Evidence<'_>,
        most_sweeps: usize,
    ) -> Result<Self, FitError> {
        for _ in 0..most_sweeps {
            if self.settled {
                break;
            }
            let shifted;
            (self.tally, shifted) =
                sweep::update(watch, evidence, &self.tally, &mut self.posteriors)?;
            self.settled = shifted < SETTLED * evidence.node_count() as f64;
        }
        self.score = self.tally.score(evidence);
        Ok(self)
    }
}
