//! Gaps in the degrees: numbers of links that few nodes have, though many have more and many fewer.

/// Of the Gaussian kernel. Degrees are compared by their square roots, in which a Poisson count
/// spreads by 0.5 whatever its mean. Half of that hides that degrees are whole numbers, or all even.
const BANDWIDTH: f64 = 0.25;
/// The density in a gap is under this part of that on either side, by so many standard errors.
/// Chance then makes a gap in fewer than one in 200 smooth spreads.
const DEPTH: f64 = 0.9;
const STANDARD_ERRORS: f64 = 3.5;

/// The kernel's sum at every `step` of the square roots, from 0 to beyond the last node.
fn densities(degrees: &[u32], step: f64) -> Vec<f64> {
    let (mut densities, reach) = (Vec::new(), 4.0 * BANDWIDTH / step);
    for run in degrees.chunk_by(|a, b| a == b).filter(|run| run[0] > 0) {
        let centre = f64::from(run[0]).sqrt() / step;
        let near = (centre - reach) as usize..(centre + reach) as usize + 1;
        densities.resize(densities.len().max(near.end), 0.0);
        for point in near {
            let distance = (point as f64 - centre) * step / BANDWIDTH;
            densities[point] += run.len() as f64 * (-0.5 * distance * distance).exp();
        }
    }
    densities
}

/// The degrees at which the gaps lie, rising.
fn gaps(degrees: &[u32]) -> Vec<f64> {
    let step = BANDWIDTH / 2.0;
    let densities = densities(degrees, step);
    let is_gap = |&point: &usize| {
        // A dip is measured against the peaks between it and the next dips that are deeper.
        let own = densities[point];
        let below = densities[..point].iter().rev().take_while(|&&other| other > own);
        let above = densities[point..].iter().take_while(|&&other| other >= own);
        let peak = f64::min(below.copied().fold(0.0, f64::max), above.copied().fold(0.0, f64::max));
        let variance = (DEPTH * DEPTH * peak + own) / std::f64::consts::SQRT_2;
        DEPTH * peak - own > STANDARD_ERRORS * variance.sqrt()
    };
    let is_falling = |&point: &usize| densities[point] < densities[point - 1];
    let middle = |first: usize| {
        let level = densities[first + 1..].iter().take_while(|&&other| other == densities[first]);
        ((first as f64 + level.count() as f64 / 2.0) * step).powi(2)
    };
    (1..densities.len()).filter(is_falling).filter(is_gap).map(middle).collect()
}

/// For each of some falling `degrees`, the number of gaps above it. `None` if there is no gap.
pub fn tiers(degrees: &[u32]) -> Option<Vec<u32>> {
    let gaps = gaps(degrees);
    let tier = |&degree: &u32| gaps.iter().filter(|&&gap| gap > f64::from(degree)).count() as u32;
    (!gaps.is_empty()).then(|| degrees.iter().map(tier).collect())
}

#[cfg(test)]
mod tests {
    use rand::Rng;
    use rand_distr::Poisson;

    use super::*;
    use crate::fit::random;

    /// Falling Poisson degrees, whose mean follows from an even draw between 0 and 1.
    fn degrees(nodes: usize, seed: u64, mean: impl Fn(f64) -> f64) -> Vec<u32> {
        let random = &mut random(seed, 0);
        let degree = |_| {
            let mean = mean(random.random());
            random.sample::<f64, _>(Poisson::new(mean).unwrap()) as u32
        };
        let mut degrees: Vec<u32> = (0..nodes).map(degree).collect();
        degrees.sort_unstable_by(|a, b| b.cmp(a));
        degrees
    }

    #[test]
    fn one_gap_lies_between_each_two_tiers() {
        let plans = [&[30.0, 5.0][..], &[60.0, 16.0, 4.0], &[16.0, 5.0], &[50_000.0, 300.0, 2.0]];
        for means in plans {
            let degrees = degrees(1500, 0, |draw| means[(draw * means.len() as f64) as usize]);
            let tiers = tiers(&degrees).unwrap();
            let sizes: Vec<usize> = tiers.chunk_by(|a, b| a == b).map(<[_]>::len).collect();
            let is_even = sizes.iter().all(|size| size.abs_diff(1500 / means.len()) < 60);
            assert!(sizes.len() == means.len() && is_even, "{means:?}: {sizes:?}");
        }
    }

    #[test]
    fn a_smooth_spread_has_no_gap_however_long_its_tail() {
        let shapes: [fn(f64) -> f64; 5] = [
            |_| 2.0,
            |_| 40.0,
            |draw| 1.0 + 80.0 * draw,
            |draw| (5.0 * draw).exp(),
            |draw| 3.0 * (1.0 - draw).powf(-0.7),
        ];
        for (shape, seed) in shapes.into_iter().flat_map(|shape| (0..8).map(move |n| (shape, n))) {
            let degrees = degrees(50 * 3_usize.pow(seed as u32), seed, shape);
            // Where every link is returned, every degree is even.
            for times in [1, 2] {
                let degrees: Vec<u32> = degrees.iter().map(|degree| times * degree).collect();
                assert_eq!(gaps(&degrees), [0.0; 0]);
            }
        }
        assert_eq!(tiers(&[0; 9]), None);
    }
}
