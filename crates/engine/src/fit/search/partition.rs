//! Each node's probability of each role, with the tallies and the score that follow.

use super::counts::{Counts, count};
use super::sweep;
use crate::fit::FitError;
use crate::fit::evidence::Evidence;
use crate::fit::gamma::ln_gamma;
use crate::fit::linear::leading_columns;
use crate::fit::progress::Watch;
use crate::model::Rows;

#[derive(Clone)]
pub struct Partition {
    pub posteriors: Rows,
    pub counts: Counts,
    /// Each term's score, before its weight.
    pub parts: Vec<f64>,
    /// What it takes to say who has which role: the roles' prior less the posteriors' certainty.
    pub cost: f64,
}

/// The log-probability of roles of these sizes, when all sizes are as likely.
fn size_prior(sizes: &[f64]) -> f64 {
    let (roles, nodes) = (sizes.len() as f64, sizes.iter().sum::<f64>());
    sizes.iter().map(|size| ln_gamma(size + 1.0)).sum::<f64>() + ln_gamma(roles)
        - ln_gamma(nodes + roles)
}

impl Partition {
    pub fn new(watch: Watch<'_>, evidence: &Evidence, posteriors: Rows) -> Result<Self, FitError> {
        let counts = count(watch, evidence, &posteriors)?;
        Ok(Self::scored(evidence, posteriors, counts))
    }

    pub(super) fn scored(evidence: &Evidence, posteriors: Rows, counts: Counts) -> Self {
        let terms = evidence.terms.iter().zip(&counts.tallies);
        let parts = terms.map(|(term, tally)| term.score(tally)).collect();
        let cost = -size_prior(&counts.sizes) - counts.entropy;
        Self { posteriors, counts, parts, cost }
    }

    /// [`sweep::settle`], and then the score.
    pub fn settled(
        watch: Watch<'_>,
        evidence: &Evidence,
        weights: &[f64],
        start: (Rows, Option<Counts>),
        held: Option<&[bool]>,
        most_sweeps: usize,
    ) -> Result<Self, FitError> {
        if most_sweeps == 0 {
            return Self::new(watch, evidence, start.0);
        }
        let settled = sweep::settle(watch, evidence, weights, start, held, most_sweeps)?;
        // The sweep's own counts would flatter the score.
        let (posteriors, counts) = settled.recounted(watch, evidence)?;
        Ok(Self::scored(evidence, posteriors, counts))
    }

    pub fn roles(&self) -> usize {
        self.posteriors.width()
    }

    /// The one score: a bound on the log-probability of the evidence, in nats over that of one role.
    pub fn score(&self, weights: &[f64]) -> f64 {
        self.parts.iter().zip(weights).map(|(part, weight)| part * weight).sum::<f64>() - self.cost
    }

    /// Each node's likeliest role.
    pub fn labels(&self) -> Vec<u8> {
        leading_columns(&self.posteriors).into_iter().map(Option::unwrap_or_default).collect()
    }
}
