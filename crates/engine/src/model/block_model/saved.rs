//! What a map stores of its block model.
//!
//! The terms' tallies follow from the network and the landmarks in one pass, and those of a text
//! are many times the size of θ. So they are counted again when a map is opened.

use std::hint::select_unpredictable;

use fearless_simd::Simd;

use crate::model::rows::pack;
use crate::model::simd::{Row, vectorized};
use crate::model::{EvidenceKind, Rows};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct SavedModel {
    /// Each term's weight, in the order of the evidence. If they are not known, they are learned again.
    pub weights: Vec<(EvidenceKind, f64)>,
    /// For each node, its likeliest role beside its landmark, and that role's part of the two in
    /// 256ths. Empty where only the landmarks are known.
    pub runners_up: Vec<[u8; 2]>,
}

/// A node's two leading roles.
#[derive(Clone, Copy)]
pub struct Posterior {
    landmark: u8,
    runner_up: [u8; 2],
}

impl Posterior {
    pub fn landmark(self) -> usize {
        self.landmark.into()
    }

    /// Each role with its probability, the landmark first.
    #[inline]
    pub fn parts(self) -> [(usize, f32); 2] {
        let doubt = f32::from(self.runner_up[1]) / 256.0;
        [(self.landmark(), 1.0 - doubt), (self.runner_up[0].into(), doubt)]
    }
}

impl SavedModel {
    /// `chances` has each node's probability of each role.
    pub fn new(
        weights: Vec<(EvidenceKind, f64)>,
        landmarks: &[Option<u8>],
        chances: &Rows,
    ) -> Self {
        #[inline(always)]
        fn kernel<S: Simd, const B: usize>(
            simd: S,
            (chances, roles): (&[f32], usize),
            landmarks: &[Option<u8>],
            runners_up: &mut [[u8; 2]],
        ) {
            for ((row, own), runner_up) in pack::<B>(chances).iter().zip(landmarks).zip(runners_up)
            {
                let Some(own) = own.map(usize::from).filter(|_| roles > 1) else { continue };
                let role =
                    Row::load(simd, row).largest_of(simd, u64::MAX >> (64 - roles) & !(1 << own));
                let [chance, own] = [role.min(roles - 1), own].map(|role| row.as_flattened()[role]);
                let part = (256.0 * chance / (chance + own) + 0.5) as u8;
                *runner_up = select_unpredictable(chance > 0.0, [role as u8, part], [0; 2]);
            }
        }
        let mut runners_up = vec![[0; 2]; landmarks.len()];
        let all = (chances.flat(), chances.width());
        vectorized!(chances.blocks(), kernel(all, landmarks, &mut runners_up));
        Self { weights, runners_up }
    }

    /// `None` for a node with no landmark.
    pub fn posteriors(&self, landmarks: &[Option<u8>]) -> Vec<Option<Posterior>> {
        let posterior = |(node, landmark): (usize, &Option<u8>)| {
            let runner_up = self.runners_up.get(node).copied().unwrap_or_default();
            Some(Posterior { landmark: (*landmark)?, runner_up })
        };
        landmarks.iter().enumerate().map(posterior).collect()
    }

    /// The same model once each role has become its `heir`. A doubt between two that are joined ends.
    pub fn merged(&self, heir: impl Fn(usize) -> usize) -> Self {
        let runner_up = |&[role, part]: &[u8; 2]| [heir(role.into()) as u8, part];
        let runners_up = self.runners_up.iter().map(runner_up).collect();
        Self { weights: self.weights.clone(), runners_up }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_two_leading_roles_come_back_in_their_proportion() {
        let rows = [[0.6, 0.2, 0.1], [0.0, 0.0, 1.0], [0.0; 3], [0.0, 1.0, 0.0]];
        let (chances, landmarks) =
            (Rows::from_fn(4, 3, |node, role| rows[node][role]), [Some(0), Some(2), None, Some(0)]);
        let back = SavedModel::new(Vec::new(), &landmarks, &chances).posteriors(&landmarks);
        let parts = |node: usize| back[node].map(Posterior::parts);
        assert_eq!(parts(0), Some([(0, 0.75), (1, 0.25)]));
        assert_eq!((parts(1), parts(2)), (Some([(2, 1.0), (0, 0.0)]), None));
        assert!(parts(3).unwrap()[0].1 > 0.0, "a node keeps some of its landmark");
    }
}
