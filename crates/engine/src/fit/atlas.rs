//! Dividing every landmark, and each part again, until the evidence supports no more.
//!
//! The regions of one depth are divided side by side, each against all the regions as they then stand.

use std::cmp::Reverse;

use netland_network::Network;

use super::evidence::{Evidence, Regions};
use super::parallel::try_each;
use super::progress::Watch;
use super::search::Search;
use super::{FitError, Progress, Stage};
use crate::model::{Fitted, Hierarchy};

/// As many as can be read at a glance.
const MOST_CHILDREN: usize = 12;
/// A region of fewer nodes can be read node by node.
const LEAST_DIVIDED: usize = 16;
/// A region that sheds a few nodes at a time could otherwise take as many levels as it has nodes.
const MOST_DEPTH: usize = 10;

/// Each member's child, the largest first; `None` if the region is to stay whole.
fn children(watch: Watch<'_>, part: &Evidence, seed: u64) -> Result<Option<Vec<u8>>, FitError> {
    let ceiling = MOST_CHILDREN.min(part.node_count() / LEAST_DIVIDED + 2);
    // With no limit to the price, a child must be about as distinct as its siblings. Slighter ones come a level down.
    let (partition, _) =
        Search::new(watch, part, seed).quick().chosen_or_tiers(ceiling, f64::INFINITY)?;
    let (labels, mut sizes) = (partition.labels(), vec![0; partition.roles()]);
    labels.iter().for_each(|&label| sizes[usize::from(label)] += 1);
    let rank = |role: usize| {
        (0..sizes.len())
            .filter(|&other| (sizes[other], Reverse(other)) > (sizes[role], Reverse(role)))
            .count() as u8
    };
    let ranks: Vec<u8> = (0..sizes.len()).map(rank).collect();
    Ok((!sizes.contains(&labels.len()))
        .then(|| labels.iter().map(|&label| ranks[usize::from(label)]).collect()))
}

pub fn atlas(
    network: &Network,
    fitted: &Fitted,
    progress: &dyn Progress,
) -> Result<Hierarchy, FitError> {
    let (count, landmarks) = (fitted.theta.roles(), fitted.theta.landmarks());
    let leaves = landmarks.iter().map(|landmark| landmark.map(u32::from)).collect();
    let start = Hierarchy { parents: vec![None; count], leaves };
    let open = (0..count).collect();
    divide_leaves(network, fitted, (start, open), progress, &|so_far| progress.found_level(so_far))
}

/// Divides the leaves in `open`, and leaves the other regions as they are.
pub fn extend_atlas(
    network: &Network,
    fitted: &Fitted,
    start: Hierarchy,
    open: Vec<usize>,
    progress: &dyn Progress,
) -> Result<Hierarchy, FitError> {
    divide_leaves(network, fitted, (start, open), progress, &|_| ())
}

fn divide_leaves(
    network: &Network,
    fitted: &Fitted,
    (mut found, mut open): (Hierarchy, Vec<usize>),
    progress: &dyn Progress,
    found_level: &dyn Fn(&Hierarchy),
) -> Result<Hierarchy, FitError> {
    let watch = Watch::new(progress);
    watch.report(Stage::Divide, 0.0)?;
    if open.is_empty() {
        return Ok(found);
    }
    let evidence = Evidence::new(watch, network, &fitted.params)?;
    for depth in 0..MOST_DEPTH {
        if depth > 0 {
            found_level(&found);
        }
        let Hierarchy { parents, leaves } = &mut found;
        let nowhere = parents.len() as u32;
        let regions = Regions::new(
            parents.len() + 1,
            evidence.nodes.iter().map(|&node| leaves[node as usize].unwrap_or(nowhere)),
        );
        let done = 1.0 - 0.6_f64.powi(depth as i32);
        watch.report(Stage::Divide, done)?;
        let quiet = watch.part(done, done).named(Stage::Divide);
        let large: Vec<usize> = open
            .drain(..)
            .filter(|&region| regions.members[region].len() >= LEAST_DIVIDED)
            .collect();
        let divide = |region: usize| {
            children(quiet, &regions.evidence(&evidence, region), fitted.params.seed)
        };
        for (children, region) in try_each(large.clone(), divide)?.into_iter().zip(large) {
            let Some(children) = children else { continue };
            let first = parents.len();
            for (&member, &child) in regions.members[region].iter().zip(&children) {
                leaves[evidence.nodes[member as usize] as usize] =
                    Some((first + usize::from(child)) as u32);
                parents
                    .resize(parents.len().max(first + usize::from(child) + 1), Some(region as u32));
            }
            open.extend(first..parents.len());
        }
        follow_majority(&mut found);
        if open.is_empty() {
            break;
        }
    }
    Ok(found)
}

/// A member of which the evidence knows nothing goes to the largest child.
fn follow_majority(Hierarchy { parents, leaves }: &mut Hierarchy) {
    let mut first_children = vec![None; parents.len()];
    for (child, parent) in parents.iter().enumerate().rev() {
        parent.iter().for_each(|&parent| first_children[parent as usize] = Some(child as u32));
    }
    for leaf in leaves.iter_mut().flatten() {
        while let Some(child) = first_children[*leaf as usize] {
            *leaf = child;
        }
    }
}
