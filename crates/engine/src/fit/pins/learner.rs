//! How far each node leans to each role, as learned from some examples.

use super::calibration::standardise;
use super::features::{Example, Features};
use super::process::Process;
use super::sweeps::swept;
use crate::fit::FitError;
use crate::fit::evidence::Evidence;
use crate::fit::progress::Watch;
use crate::model::Rows;

/// The examples are left out one part at a time, of so many.
const FOLDS: usize = 5;

pub struct Learner<'a> {
    pub watch: Watch<'a>,
    pub evidence: &'a Evidence,
    pub features: &'a Features,
    pub roles: usize,
}

/// Without its only example a role cannot be found, so leaving that one out tests nothing.
pub fn testable(examples: &[Example]) -> Vec<Example> {
    let mut counts = [0; 1 << u8::BITS];
    examples.iter().for_each(|example| counts[usize::from(example.role)] += 1);
    examples.iter().copied().filter(|example| counts[usize::from(example.role)] > 1).collect()
}

/// Each role's examples are dealt out in turn, so that no fold takes them all.
fn folds(examples: &[Example]) -> [Vec<Example>; FOLDS] {
    let (mut folds, mut dealt) = ([const { Vec::new() }; FOLDS], [0; 1 << u8::BITS]);
    for example in testable(examples) {
        let dealt = &mut dealt[usize::from(example.role)];
        folds[*dealt % FOLDS].push(example);
        *dealt += 1;
    }
    folds
}

impl<'a> Learner<'a> {
    /// Also gives the leanings, whose spread is 1. `pinned` has each node's role, if that is fixed.
    pub fn learn(
        &self,
        examples: &[Example],
        pinned: &[Option<u8>],
    ) -> Result<(Process<'a>, Rows), FitError> {
        let process = Process::new(self.watch, self.features, examples, self.roles)?;
        let scores = self.evidence.reordered(&process.scores());
        let swept = swept(self.watch, self.evidence, pinned, &standardise(scores))?;
        Ok((process, self.evidence.restored(&standardise(swept), pinned.len())))
    }

    /// Replaces the leanings of each [`testable`] example by those that it has as an ordinary node.
    /// All is learned again without it, since it also sways the views' weights and its neighbours.
    pub fn leave_out(
        &self,
        examples: &[Example],
        pinned: &[Option<u8>],
        leanings: &mut Rows,
    ) -> Result<(), FitError> {
        for fold in folds(examples).iter().filter(|fold| !fold.is_empty()) {
            let (mut pinned, mut is_out) = (pinned.to_vec(), vec![false; pinned.len()]);
            let nodes = || fold.iter().map(|example| example.node as usize);
            nodes().for_each(|node| (pinned[node], is_out[node]) = (None, true));
            let mut rest = examples.to_vec();
            rest.retain(|example| !is_out[example.node as usize]);
            let (_, unseen) = self.learn(&rest, &pinned)?;
            nodes().for_each(|node| leanings.row_mut(node).copy_from_slice(unseen.row(node)));
        }
        Ok(())
    }
}
