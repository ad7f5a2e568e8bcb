//! The weights of a sparse matrix's entries.
//!
//! A few repeated rows give a whole file weights, which would take twice the room of its links. So
//! where nearly all are 1, only the others are held.

use std::ops::Deref;
use std::sync::OnceLock;

/// Weights are few if at most one in so many is not 1.
const FEW: usize = 32;

/// Using it as a slice spreads few weights out over every slot, and keeps that copy. Its own methods do not.
#[derive(Clone, Debug)]
pub struct Weights(Form);

#[derive(Clone, Debug)]
enum Form {
    All(Vec<f64>),
    Few(Box<Few>),
}

#[derive(Clone, Debug)]
struct Few {
    len: usize,
    /// The slots whose weight is not 1, in rising order, and a bit for each.
    uneven: Vec<(usize, f64)>,
    bits: Vec<u64>,
    all: OnceLock<Vec<f64>>,
}

impl From<Vec<f64>> for Weights {
    fn from(all: Vec<f64>) -> Self {
        Self(Form::All(all))
    }
}

impl Deref for Weights {
    type Target = [f64];

    #[inline]
    fn deref(&self) -> &[f64] {
        match &self.0 {
            Form::All(all) => all,
            Form::Few(few) => few.all.get_or_init(|| (0..few.len).map(|at| self.at(at)).collect()),
        }
    }
}

impl PartialEq for Weights {
    fn eq(&self, other: &Self) -> bool {
        self.len() == other.len() && self.uneven().eq(other.uneven())
    }
}

impl Weights {
    /// Whether so many weights that are not 1, among `len`, are better held as [`Self::few`].
    pub(crate) fn are_few(uneven: usize, len: usize) -> bool {
        uneven * FEW <= len
    }

    pub(crate) fn few(len: usize, mut uneven: Vec<(usize, f64)>) -> Self {
        uneven.sort_unstable_by_key(|&(slot, _)| slot);
        let mut bits = vec![0; len.div_ceil(64)];
        uneven.iter().for_each(|(slot, _)| bits[slot / 64] |= 1 << (slot % 64));
        Self(Form::Few(Box::new(Few { len, uneven, bits, all: OnceLock::new() })))
    }

    pub fn len(&self) -> usize {
        match &self.0 {
            Form::All(all) => all.len(),
            Form::Few(few) => few.len,
        }
    }

    #[inline(always)]
    pub fn at(&self, slot: usize) -> f64 {
        match &self.0 {
            Form::All(all) => all[slot],
            Form::Few(few) if few.bits[slot / 64] >> (slot % 64) & 1 == 0 => 1.0,
            Form::Few(few) => few.uneven[few.uneven.partition_point(|own| own.0 < slot)].1,
        }
    }

    /// The slots whose weight is not 1, with that weight, in rising order.
    pub fn uneven(&self) -> impl Iterator<Item = (usize, f64)> + Clone {
        let (all, few): (&[f64], &[_]) = match &self.0 {
            Form::All(all) => (all, &[]),
            Form::Few(few) => (&[], &few.uneven),
        };
        all.iter().copied().enumerate().filter(|own| own.1 != 1.0).chain(few.iter().copied())
    }

    /// Each distinct weight at least once.
    pub fn values(&self) -> impl Iterator<Item = f64> {
        let uneven = self.uneven().map(|own| own.1);
        uneven
            .clone()
            .chain(std::iter::once(1.0).filter(move |_| uneven.clone().count() < self.len()))
    }

    #[inline]
    pub fn all_mut(&mut self) -> &mut Vec<f64> {
        if let Form::Few(_) = self.0 {
            *self = self.to_vec().into();
        }
        let Form::All(all) = &mut self.0 else { unreachable!("they were just spread out") };
        all
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn few_weights_read_as_all_of_them_do() {
        let uneven = [(0, 2.0), (63, -1.0), (64, 0.5), (199, 7.0)];
        let mut all = vec![1.0; 200];
        uneven.iter().for_each(|&(slot, weight)| all[slot] = weight);
        let few = Weights::few(200, uneven.iter().rev().copied().collect());
        for mut weights in [few, all.clone().into()] {
            assert!((0..200).map(|slot| weights.at(slot)).eq(all.iter().copied()));
            assert!(weights.uneven().eq(uneven));
            assert!(weights.values().eq([2.0, -1.0, 0.5, 7.0, 1.0]));
            assert_eq!(*weights, *all);
            assert_eq!(*weights.all_mut(), all);
        }
        assert!(Weights::from(vec![3.0]).values().eq([3.0]));
    }
}
