//! Dividing a landmark, and what that would gain, by all the evidence on its members:
//! their columns, the links among them, and their links to the other landmarks.

use netland_network::Graph;

use super::evidence::{Evidence, Regions};
use super::parallel::{Schedule, try_each};
use super::progress::Watch;
use super::search::{Partition, Search};
use super::{FitError, Stage};
use crate::model::Rows;

/// Up to this size of a network's evidence, about 50,000 links, there is time for a full search of each landmark.
const SMALL: usize = 200_000;
/// For an estimate of the gain. Fewer members rank the landmarks of real networks worse.
const GAIN_SAMPLE: Sample = Sample { members: 200, degree: 3.0 };
/// For each child of a zoom.
const ZOOM_SAMPLE: Sample = Sample { members: 1000, degree: 6.0 };
/// With fewer links among them each, the members show no groups by those links in any case.
const TELLING_DEGREE: f32 = 2.0;
/// The sweeps that take a division from a sample to all the members, before and after the terms are weighed.
const SPREADING_SWEEPS: usize = 2;

/// The least that a sample of a landmark holds.
#[derive(Clone, Copy)]
struct Sample {
    members: usize,
    /// The links from each to the others.
    degree: f32,
}

/// How hard to search a landmark. It follows from the size of the whole network, so that the gains
/// of one map can be compared.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pace {
    Thorough,
    Hurried,
}

/// Every how many members to take for a `sample`, so as to keep what the links among them can show.
fn sampling_step(regions: &Regions, evidence: &Evidence, region: usize, sample: Sample) -> usize {
    let members = &regions.members[region];
    let step = (members.len() / sample.members).max(1);
    let Some(neighbors) = evidence.neighbors() else { return step };
    let probed = members.iter().step_by(4 * step);
    let others = probed.clone().flat_map(|&member| neighbors.row(member as usize));
    let inside =
        others.filter(|&&other| regions.region_of(other as usize) == region as u32).count();
    let degree = inside as f32 / probed.len().max(1) as f32;
    if degree < TELLING_DEGREE { step } else { step.min((degree / sample.degree) as usize).max(1) }
}

/// What dividing each of the `wanted` landmarks in two would gain, in nats; `None` for fewer than two members.
pub fn zoom_gains(
    watch: Watch<'_>,
    evidence: &Evidence,
    landmarks: &[Option<u8>],
    wanted: (usize, Vec<usize>),
    seed: u64,
) -> Result<Vec<Option<f64>>, FitError> {
    Pace::of_size(evidence.size()).gains(watch, evidence, landmarks, wanted, seed)
}

impl Pace {
    fn of_size(size: usize) -> Self {
        if size <= SMALL { Self::Thorough } else { Self::Hurried }
    }

    pub fn of_graph(graph: &Graph) -> Self {
        Self::of_size(Schedule::NODE * graph.node_count() + 2 * graph.link_count())
    }

    fn search<'a>(self, watch: Watch<'a>, part: &'a Evidence, seed: u64) -> Search<'a> {
        let search = Search::new(watch, part, seed);
        if self == Self::Hurried { search.hurried() } else { search }
    }

    /// Divides the members of one `part`. A large one is divided in a sample, which the others then join.
    pub fn divide<'a>(
        self,
        watch: Watch<'a>,
        part: &'a Evidence,
        into: usize,
        seed: u64,
    ) -> Result<(Partition, Search<'a>), FitError> {
        let (members, mut search) = (part.node_count(), self.search(watch, part, seed));
        let whole = Regions::new(1, std::iter::repeat_n(0, members));
        let step = sampling_step(
            &whole,
            part,
            0,
            Sample { members: ZOOM_SAMPLE.members * into, ..ZOOM_SAMPLE },
        );
        if self == Self::Thorough || step == 1 {
            return Ok((search.best_or_tiers(into)?, search));
        }
        let halves = Regions::new(2, (0..members).map(|member| u32::from(member % step != 0)));
        let sample = halves.evidence(part, 0);
        let mut of_sample = self.search(watch, &sample, seed);
        let found = of_sample.best_or_tiers(into)?;
        if of_sample.is_tiered() {
            search.favor_tiers();
        }
        let mut start = Rows::zeros(members, into);
        for (row, &member) in sample.nodes.iter().enumerate() {
            start.row_mut(member as usize).copy_from_slice(found.posteriors.row(row));
        }
        let spread = search.polished(start, None, SPREADING_SWEEPS)?;
        if !search.is_tiered() {
            search.adopt(&spread);
        }
        Ok((search.repolished(spread, SPREADING_SWEEPS)?, search))
    }

    /// [`zoom_gains`], for which the evidence on the wanted landmarks will do.
    pub fn gains(
        self,
        watch: Watch<'_>,
        evidence: &Evidence,
        landmarks: &[Option<u8>],
        (count, wanted): (usize, Vec<usize>),
        seed: u64,
    ) -> Result<Vec<Option<f64>>, FitError> {
        watch.report(Stage::Measure, 0.0)?;
        let watch = watch.part(0.0, 0.0).named(Stage::Measure);
        let whole = Regions::of_landmarks(evidence, landmarks, count);
        let step = |region| match self {
            Self::Thorough => 1,
            Self::Hurried => sampling_step(&whole, evidence, region, GAIN_SAMPLE),
        };
        let steps: Vec<usize> = (0..=count).map(step).collect();
        // The members that are not sampled stand beside their landmark, as a region of their own.
        let region = |&(region, position): &(u32, u32)| {
            let is_sampled =
                position as usize % steps[region as usize] == steps[region as usize] / 2;
            if is_sampled { region } else { region + count as u32 + 1 }
        };
        let sampled = Regions::new(2 * count + 2, whole.places.iter().map(region));
        let mut sizes = vec![0; count];
        landmarks.iter().flatten().for_each(|&landmark| sizes[usize::from(landmark)] += 1);
        try_each(wanted, |landmark| {
            if sizes[landmark] < 2 {
                return Ok(None);
            }
            let part = sampled.evidence(evidence, landmark);
            let mut search = self.search(watch, &part, seed);
            let gain = match self {
                Self::Thorough => search.best_or_tiers(2)?.score(&search.weights),
                Self::Hurried => search.halving_gain()?,
            };
            Ok(Some(gain.max(0.0) * steps[landmark] as f64))
        })
    }
}
