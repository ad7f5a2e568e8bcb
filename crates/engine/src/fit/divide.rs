//! What dividing each landmark would gain, by all the evidence on its members:
//! their columns, the links among them, and their links to the other landmarks.

use super::evidence::{Evidence, Regions};
use super::parallel::try_each;
use super::progress::Watch;
use super::search::{Search, spare_rounds};
use super::{FitError, Stage};

/// Up to this size of the evidence, about 50,000 links, there is time to divide each landmark as a zoom would.
const EXACT: usize = 200_000;
/// The members that an estimate of the gain looks at, where a sample will do.
const SAMPLE: usize = 400;
/// A sample keeps this many of each member's links to other members.
const KEPT_DEGREE: f32 = 6.0;

/// The search that divides one `part` of the evidence. A zoom is waited for, so it gets no more effort
/// than the fit of its network had.
pub fn division_search<'a>(
    watch: Watch<'a>,
    (whole, part): (&Evidence, &'a Evidence),
    into: usize,
    seed: u64,
) -> Search<'a> {
    let search = Search::new(watch, part, seed);
    if spare_rounds(whole, into) == 0 { search.hurried() } else { search }
}

/// Every how many members to sample, so as to keep what the links among them can show.
fn sampling_step(regions: &Regions, evidence: &Evidence, region: usize) -> usize {
    let members = &regions.members[region];
    let step = members.len().div_ceil(SAMPLE).max(1);
    let Some(neighbors) = evidence.neighbors() else { return step };
    let probed = members.iter().step_by(4 * step);
    let others = probed.clone().flat_map(|&member| neighbors.row(member as usize));
    let inside =
        others.filter(|&&other| regions.region_of(other as usize) == region as u32).count();
    let degree = inside as f32 / probed.len().max(1) as f32;
    // With so few links among them, the members show no groups by those links in any case.
    if degree < KEPT_DEGREE / 3.0 { step } else { step.min((degree / KEPT_DEGREE) as usize).max(1) }
}

/// What dividing each of the `wanted` landmarks in two would gain, in nats; `None` for fewer than two members.
pub fn zoom_gains(
    watch: Watch<'_>,
    evidence: &Evidence,
    landmarks: &[Option<u8>],
    (count, wanted): (usize, Vec<usize>),
    seed: u64,
) -> Result<Vec<Option<f64>>, FitError> {
    watch.report(Stage::Measure, 0.0)?;
    let (watch, whole) = (
        watch.part(0.0, 0.0).named(Stage::Measure),
        Regions::of_landmarks(evidence, landmarks, count),
    );
    let steps: Vec<usize> =
        (0..=count).map(|region| sampling_step(&whole, evidence, region)).collect();
    // The members that are not sampled stand beside their landmark, as a region of their own.
    let region = |&(region, position): &(u32, u32)| {
        region
            + if (position as usize).is_multiple_of(steps[region as usize]) {
                0
            } else {
                count as u32 + 1
            }
    };
    let sampled = Regions::new(2 * count + 2, whole.places.iter().map(region));
    let mut sizes = vec![0; count];
    landmarks.iter().flatten().for_each(|&landmark| sizes[usize::from(landmark)] += 1);
    let gain = |landmark: usize| {
        if sizes[landmark] < 2 {
            return Ok(None);
        }
        if evidence.size() <= EXACT {
            let part = whole.evidence(evidence, landmark);
            let mut search = division_search(watch, (evidence, &part), 2, seed);
            return Ok(Some(search.best(2)?.score(&search.weights).max(0.0)));
        }
        let part = sampled.evidence(evidence, landmark);
        let gain = Search::new(watch, &part, seed).hurried().halving_gain()?;
        Ok(Some(gain.max(0.0) * steps[landmark] as f64))
    };
    try_each(wanted, gain)
}
