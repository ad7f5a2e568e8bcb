//! Whether some of the nodes that an update brings play a role that the map lacks.

use super::place::Placing;
use crate::fit::FitError;
use crate::fit::evidence::{Evidence, Regions};
use crate::fit::linear::argmax;
use crate::fit::search::{LANDMARK_PRICE, Partition, Search, landmark_price};
use crate::model::{EvidenceKind, MAX_LANDMARKS, Rows};

/// Fewer nodes are no landmark, and nor are fewer than one for each [`SMALLEST_PART`] of an average one's.
const FEWEST_MEMBERS: usize = 5;
const SMALLEST_PART: usize = 100;
/// A group that does not keep to itself is tried only if it has one node for each so many of an average landmark's.
const LOOSE_PART: usize = 4;
const MOST_GROUPS: usize = 12;
const SWEEPS: usize = 6;
/// The nats that a birth must gain in any case.
const WORTHWHILE: f64 = 10.0;

/// Whether most links of some nodes, in rising order, stay among them.
fn is_cohesive(evidence: &Evidence, members: &[u32]) -> bool {
    let Some(neighbors) = evidence.neighbors() else { return false };
    let ends = || members.iter().flat_map(|&member| neighbors.row(member as usize));
    2 * ends().filter(|other| members.binary_search(other).is_ok()).count() > ends().count()
}

/// The `renewed` nodes, divided by a search of their own. The largest group comes first.
fn groups(placing: &Placing<'_>, renewed: &[bool]) -> Result<Vec<Vec<u32>>, FitError> {
    let (Placing { search, partition, .. }, roles) = (placing, placing.partition.roles());
    let region = |at: usize| if renewed[at] { roles } else { argmax(partition.posteriors.row(at)) };
    let regions = Regions::new(roles + 1, (0..renewed.len()).map(|at| region(at) as u32));
    let part = regions.evidence(search.evidence, roles);
    let mut own = Search::new(search.watch, &part, placing.growth.earlier.params.seed).hurried();
    let found = own.chosen(MOST_GROUPS, LANDMARK_PRICE)?.0;
    let mut groups = vec![Vec::new(); found.roles()];
    part.nodes
        .iter()
        .zip(found.labels())
        .for_each(|(&at, group)| groups[usize::from(group)].push(at));
    groups.iter_mut().for_each(|group| group.sort_unstable());
    groups.sort_by_key(|group| std::cmp::Reverse(group.len()));
    Ok(groups)
}

fn with_landmark(partition: &Partition, members: &[u32]) -> Rows {
    let (before, roles) = (&partition.posteriors, partition.roles());
    let mut rows = Rows::zeros(before.len(), roles + 1);
    (0..before.len()).for_each(|at| rows.row_mut(at)[..roles].copy_from_slice(before.row(at)));
    for &member in members {
        rows.row_mut(member as usize).fill(0.0);
        rows.row_mut(member as usize)[roles] = 1.0;
    }
    rows
}

/// `None` if no group is worth a landmark.
pub fn with_newborns<'a>(placing: &Placing<'a>) -> Result<Option<Placing<'a>>, FitError> {
    let (evidence, roles) = (placing.search.evidence, placing.partition.roles());
    let average = evidence.node_count() / roles;
    let fewest = FEWEST_MEMBERS.max(average / SMALLEST_PART);
    let mut renewed = vec![false; evidence.node_count()];
    placing.visits.iter().for_each(|visit| renewed[visit.position] = visit.is_renewed);
    if roles == MAX_LANDMARKS || renewed.iter().filter(|&&it| it).count() < fewest {
        return Ok(None);
    }
    let mut groups = groups(placing, &renewed)?;
    groups.retain(|group| {
        group.len() >= fewest
            && (LOOSE_PART * group.len() >= average || is_cohesive(evidence, group))
    });
    if groups.is_empty() {
        return Ok(None);
    }

    // Having few links, or none that come in yet, is no role: it only shows that a node is new.
    let mut search = Search::new(placing.search.watch, evidence, 0);
    let shows_age = |kind| matches!(kind, EvidenceKind::Degrees | EvidenceKind::Direction);
    let weights = evidence.terms.iter().zip(&placing.search.weights);
    search.weights =
        weights.map(|(term, &own)| if shows_age(term.kind()) { 0.0 } else { own }).collect();
    let held: Vec<bool> = renewed.iter().map(|is_renewed| !is_renewed).collect();
    let mut best = search.polished(placing.partition.posteriors.clone(), Some(&held), SWEEPS)?;
    for group in groups.iter().take(MAX_LANDMARKS - roles) {
        let trial = search.polished(with_landmark(&best, group), Some(&held), SWEEPS)?;
        let labels = trial.labels().into_iter().zip(0..);
        let members: Vec<u32> =
            labels.filter(|it| usize::from(it.0) == best.roles()).map(|it| it.1).collect();
        let paid_for =
            if is_cohesive(evidence, &members) { members.len().min(average) } else { average };
        let price = landmark_price(&search, &trial) * paid_for as f64 / average.max(1) as f64;
        let gain = trial.score(&search.weights) - best.score(&search.weights);
        if members.len() >= fewest && gain > price.max(WORTHWHILE) {
            best = trial;
        }
    }
    Ok((best.roles() > roles).then(|| placing.with(best)))
}
