//! The first step of a zoom: dividing one landmark's members among children, by their links to
//! each landmark, their attributes and the links among them.

use super::blocks::{Evidence, Incidence};
use super::effort::Effort;
use super::linear::{Sparse, argmax};
use super::parallel::run_each;
use super::refine::Problem;
use super::search::Search;
use super::{FitError, Stage};
use crate::model::Rows;
use crate::network::{Adjacency, Graph, Link};

/// The members that an estimate of the gain looks at, where a sample will do.
const SAMPLE: usize = 1500;
/// With fewer links among them than this, a landmark's members cannot show groups by those links.
const TELLING_DEGREE: f64 = 3.0;
/// A sample keeps at least this many of each member's links to other members.
const KEPT_DEGREE: f64 = 10.0;

pub struct Split {
    /// One row a member.
    posteriors: Rows,
    /// The block model's score over that of no split.
    gain: f64,
}

/// Each node's landmark.
pub struct Landmarks {
    pub of: Vec<Option<u8>>,
    pub count: usize,
}

impl Landmarks {
    pub fn members(&self, landmark: usize) -> Vec<u32> {
        (0..self.of.len() as u32)
            .filter(|&node| self.of[node as usize] == Some(landmark as u8))
            .collect()
    }
}

/// The links among `members`, and their links to the other nodes of each landmark, side by side.
fn surroundings(
    problem: &Problem<'_>,
    landmarks: &Landmarks,
    members: &[u32],
) -> (Graph, Incidence) {
    let (sides, directed) =
        (Sparse::sides(problem.graph, problem.params.links), problem.graph.directed());
    // One look-up tells a neighbour's place: a member's number, or else its landmark, counted down from the top.
    let mut places: Vec<u32> =
        landmarks.of.iter().map(|landmark| u32::MAX - u32::from(landmark.unwrap_or(0))).collect();
    members.iter().zip(0..).for_each(|(&node, member)| places[node as usize] = member);
    let (mut inside, mut outside) = (Vec::new(), Vec::new());
    let mut counts = vec![0.0; landmarks.count * sides.len()];
    for (&node, source) in members.iter().zip(0..) {
        for (direction, side) in sides.iter().enumerate() {
            for slot in side.rows.span(node as usize) {
                let (target, weight) = (
                    places[side.rows.neighbors[slot] as usize],
                    side.weights.map_or(1.0, |weights| weights[slot]),
                );
                if target as usize >= members.len() {
                    counts[direction * landmarks.count + (u32::MAX - target) as usize] += weight;
                } else if direction == 0 && (directed || source < target) {
                    inside.push(Link { source, target, weight });
                }
            }
        }
        for (count, item) in counts.iter_mut().zip(0..).filter(|(count, _)| **count > 0.0) {
            outside.push((source, item, std::mem::take(count)));
        }
    }
    (
        Graph::from_merged_links(members.len(), directed, inside.iter().copied()),
        Incidence::new(
            Adjacency::collect(members.len(), true, outside.iter().copied()),
            counts.len(),
        ),
    )
}

impl Split {
    /// `members` is in rising order, and `link_weight` is that of the whole network.
    pub fn find(
        problem: &Problem<'_>,
        link_weight: f64,
        landmarks: &Landmarks,
        members: &[u32],
        into: usize,
        hurried: bool,
    ) -> Result<Self, FitError> {
        let ((graph, outside), attributes) = rayon::join(
            || surroundings(problem, landmarks, members),
            || problem.attributes.select(members),
        );
        let evidence =
            Evidence::of_part(link_weight, &graph, &attributes, problem.params, Some(outside));
        let effort = Effort::for_split(&evidence, into);
        let search = Search {
            watch: problem.watch,
            evidence: &evidence,
            effort: if hurried { effort.hurried() } else { effort },
            seed: problem.params.seed,
        };
        let best = search.best(into)?;
        let whole = search.best(1)?;
        Ok(Self { gain: best.score - whole.score, posteriors: best.posteriors })
    }

    /// Makes each child the likeliest of some member, taking those that lean furthest its way. Where
    /// nothing tells the members apart, it takes a fair part of them. Returns each member's child.
    pub fn assign(&self) -> Vec<usize> {
        let (members, into) = (self.posteriors.len(), self.posteriors.width());
        let mut children: Vec<usize> =
            (0..members).map(|member| argmax(self.posteriors.row(member))).collect();
        for child in 0..into {
            if children.contains(&child) {
                continue;
            }
            let mut sizes = vec![0; into];
            children.iter().for_each(|&own| sizes[own] += 1);
            let largest = (0..into).max_by_key(|&own| sizes[own]).unwrap_or(0);
            let mut donors: Vec<usize> =
                (0..members).filter(|&member| children[member] == largest).collect();
            donors.sort_by(|&a, &b| {
                self.posteriors.row(b)[child].total_cmp(&self.posteriors.row(a)[child])
            });
            for &member in &donors[..(donors.len() / 2).min(members / into)] {
                children[member] = child;
            }
        }
        children
    }
}

/// Every how many members to sample, so as to keep what the links among them can show.
fn sampling_step(problem: &Problem<'_>, landmarks: &Landmarks, members: &[u32]) -> usize {
    let step = members.len().div_ceil(SAMPLE);
    let inner = |&node: &u32| {
        problem
            .graph
            .sides()
            .flat_map(|rows| rows.row(node as usize))
            .filter(|&&other| landmarks.of[other as usize] == landmarks.of[node as usize])
            .count()
    };
    let inner_degree = members.iter().step_by(step).map(inner).sum::<usize>() as f64
        / members.len().div_ceil(step) as f64;
    if inner_degree < TELLING_DEGREE {
        step
    } else {
        step.min((inner_degree / KEPT_DEGREE) as usize).max(1)
    }
}

/// What splitting each of `wanted` in two would gain, in nats; `None` for fewer than two members.
pub fn gains(
    problem: &Problem<'_>,
    link_weight: f64,
    landmarks: &Landmarks,
    wanted: Vec<usize>,
) -> Result<Vec<Option<f64>>, FitError> {
    problem.watch.report(Stage::Measure, 0.0)?;
    let problem = Problem { watch: problem.watch.part(0.0, 0.0).named(Stage::Measure), ..*problem };
    let gain = |landmark: usize| {
        let members = landmarks.members(landmark);
        if members.len() < 2 {
            return Ok(None);
        }
        let sample: Vec<u32> =
            members.iter().copied().step_by(sampling_step(&problem, landmarks, &members)).collect();
        let gain = Split::find(&problem, link_weight, landmarks, &sample, 2, true)?.gain;
        Ok(Some(gain.max(0.0) * members.len() as f64 / sample.len() as f64))
    };
    run_each(wanted, gain).into_iter().collect()
}
