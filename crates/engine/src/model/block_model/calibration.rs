//! How far a node's evidence can be believed.
//!
//! The terms take a node's observations to be independent. If instead each two have a correlation ρ,
//! then n of them are worth n / (1 + ρ (n − 1)): one counts in full, and many count as 1 / ρ. For any
//! choice of evidence, ρ is the one under which a sample of the known nodes is best placed by it.

use super::Posterior;

/// The range of ρ is cut in half so often, on a logarithmic scale.
const HALVINGS: usize = 8;
/// Below this, ρ matters only to a node with many thousands of observations.
const LEAST: f32 = 1e-4;
/// The logarithm of 0. It is finite, so that 0 times it is 0.
const RULED_OUT: f32 = -1e20;

/// What is known of one node, name by name.
pub struct Readings {
    roles: usize,
    /// For each name, the weighted log-likelihood of each role.
    logs: Vec<f32>,
    /// For each name, the number of observations.
    pub counts: Vec<f32>,
}

impl Readings {
    pub fn new(names: usize, roles: usize) -> Self {
        Self { roles, logs: vec![0.0; names * roles], counts: vec![0.0; names] }
    }

    pub fn add(&mut self, name: usize, weight: f32, likelihoods: &[f32]) {
        self.counts[name] += 1.0;
        for (log, &likelihood) in self.logs[name * self.roles..].iter_mut().zip(likelihoods) {
            *log += if likelihood > 0.0 { weight * likelihood.ln() } else { RULED_OUT };
        }
    }

    /// The names under which something is known.
    pub fn known(&self) -> Vec<usize> {
        (0..self.counts.len()).filter(|&name| self.counts[name] > 0.0).collect()
    }

    /// The log-likelihoods under some names together, and the number of their observations.
    pub fn sum(&self, names: &[usize]) -> (Vec<f32>, f32) {
        let mut sum = vec![0.0; self.roles];
        for &name in names {
            sum.iter_mut().zip(&self.logs[name * self.roles..]).for_each(|(sum, log)| *sum += log);
        }
        (sum, names.iter().map(|&name| self.counts[name]).sum())
    }

    pub fn heap_bytes(&self) -> usize {
        4 * (self.logs.len() + self.counts.len())
    }
}

/// What each of `count` observations is worth.
pub fn discount(count: f32, correlation: f32) -> f32 {
    (1.0 + correlation * (count - 1.0).max(0.0)).recip()
}

/// Each role's probability, from its part of the nodes and `factor` times its log-likelihood.
pub fn posterior(sizes: &[f32], logs: &[f32], factor: f32) -> Vec<f32> {
    let inhabited = logs.iter().zip(sizes).filter(|(_, size)| **size > 0.0);
    let largest = inhabited.fold(f32::MIN, |largest, (&log, _)| largest.max(log));
    let odds = |(log, size): (&f32, &f32)| size * (factor * (log - largest).min(0.0)).exp();
    let mut chances: Vec<f32> = logs.iter().zip(sizes).map(odds).collect();
    let total = chances.iter().sum::<f32>().max(f32::MIN_POSITIVE);
    chances.iter_mut().for_each(|chance| *chance /= total);
    chances
}

/// The ρ under which the evidence of some `names` gives the `sample` its posteriors with most probability.
pub fn correlation(sample: &[(Posterior, Readings)], sizes: &[f32], names: &[usize]) -> f32 {
    let sums = sample.iter().map(|(own, readings)| (*own, readings.sum(names)));
    let sums: Vec<_> = sums.filter(|(_, (_, count))| *count > 1.0).collect();
    let (mut low, mut high) = (LEAST, 1.0);
    for _ in 0..HALVINGS {
        let middle = (low * high).sqrt();
        let slope = |(own, (logs, count)): &(Posterior, (Vec<f32>, f32))| {
            let factor = discount(*count, middle);
            let chances = posterior(sizes, logs, factor);
            let expected: f32 = chances.iter().zip(logs).map(|(chance, log)| chance * log).sum();
            // No ρ makes a role likelier that is ruled out.
            let open = own.parts().into_iter().filter(|&(role, _)| logs[role] > RULED_OUT / 2.0);
            let regret: f32 = open.map(|(role, chance)| chance * (expected - logs[role])).sum();
            f64::from(regret * (count - 1.0) * factor * factor)
        };
        if sums.is_empty() || sums.iter().map(slope).sum::<f64>() > 0.0 {
            low = middle;
        } else {
            high = middle;
        }
    }
    (low * high).sqrt()
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;
    use crate::model::SavedModel;

    #[test]
    fn evidence_that_repeats_itself_is_counted_once() {
        let mut random = rand_pcg::Pcg64Mcg::seed_from_u64(1);
        let landmarks: Vec<Option<u8>> = (0..4000).map(|node| Some((node % 2) as u8)).collect();
        // Five clues, each right 70% of the time. The second name has each of them four times.
        let read = |own: Posterior| {
            let mut readings = Readings::new(2, 2);
            for _ in 0..5 {
                let is_first = random.random_bool(0.7) == (own.landmark() == 0);
                let likelihoods = if is_first { [0.7, 0.3] } else { [0.3, 0.7] };
                [0, 1, 1, 1, 1].into_iter().for_each(|name| readings.add(name, 1.0, &likelihoods));
            }
            (own, readings)
        };
        let posteriors = SavedModel::default().posteriors(&landmarks);
        let sample: Vec<_> = posteriors.into_iter().flatten().map(read).collect();
        let worth = |name, count| count * discount(count, correlation(&sample, &[0.5; 2], &[name]));
        for worth in [worth(0, 5.0), worth(1, 20.0)] {
            assert!((worth - 5.0).abs() < 0.4, "{worth}");
        }
    }
}
