//! The landmarks of the nodes that an update touches, by all the evidence on them.

use super::{Growth, Roles};
use crate::fit::FitError;
use crate::fit::evidence::Evidence;
use crate::fit::likelihoods::log_likelihoods_of;
use crate::fit::linear::argmax;
use crate::fit::periods::lasts;
use crate::fit::progress::Watch;
use crate::fit::search::{Partition, Search};
use crate::model::{EvidenceKind, Fitted, Posterior, Rows};

/// The nats by which another landmark must lead before a node moves there. With none, a node on a
/// border would move at every other update.
const LEAD: f32 = 2.0;
const MOST_ROUNDS: usize = 10;
/// Rounds end when at most one in so many nodes changes its mind.
const SETTLED_PART: usize = 50;

/// A node that is looked at again.
#[derive(Clone, Copy)]
pub struct Visit {
    pub node: usize,
    /// In the order of the evidence.
    pub position: usize,
    pub landmark: Option<u8>,
    /// Its earlier landmark, and the nats that count for that.
    past: Option<(u8, f32)>,
    pub is_renewed: bool,
}

pub struct Placing<'a> {
    pub search: Search<'a>,
    pub partition: Partition,
    /// In rising order of position.
    pub visits: Vec<Visit>,
    pub growth: Growth<'a>,
    /// What the earlier map believed, with the pins heeded.
    earlier: Vec<Option<Posterior>>,
    pinned: &'a [Option<u8>],
}

fn write(posterior: Option<Posterior>, pin: Option<u8>, row: &mut [f32]) {
    row.fill(0.0);
    match pin {
        Some(pin) => row[usize::from(pin)] = 1.0,
        None => posterior
            .into_iter()
            .flat_map(Posterior::parts)
            .for_each(|(role, part)| row[role] += part),
    }
}

/// A search with the map's weights, and the map's own partition in it.
fn resumed<'a>(
    watch: Watch<'a>,
    evidence: &'a Evidence,
    map: &Fitted,
    write: impl Fn(usize, &mut [f32]),
) -> Result<(Search<'a>, Partition), FitError> {
    let mut search = Search::new(watch.part(0.0, 0.0), evidence, map.params.seed);
    let mut rows = Rows::zeros(evidence.node_count(), map.theta.roles());
    evidence
        .nodes
        .iter()
        .enumerate()
        .for_each(|(at, &node)| write(node as usize, rows.row_mut(at)));
    let partition = search.polished(rows, None, 0)?;
    search.resume(&map.model.weights, &partition);
    Ok((search, partition))
}

/// Adds the landmarks' sizes to a node's log-likelihoods.
fn add_prior(partition: &Partition, logs: &mut [f32]) {
    let sizes = &partition.counts.sizes;
    logs.iter_mut().zip(sizes).for_each(|(log, size)| *log += (size + 1.0).ln() as f32);
}

impl<'a> Placing<'a> {
    pub fn new(
        watch: Watch<'a>,
        growth: Growth<'a>,
        evidence: &'a Evidence,
        before: &[Option<u8>],
        touched: &[bool],
        pinned: &'a [Option<u8>],
    ) -> Result<Self, FitError> {
        let earlier = growth.earlier.model.posteriors(before);
        let start = |node: usize, row: &mut [f32]| write(earlier[node], pinned[node], row);
        let (search, partition) = resumed(watch, evidence, growth.earlier, start)?;
        // Pins put nodes where the block model would not, and that is no reason for them to move now.
        let mut handicaps = vec![0.0; before.len()];
        if growth.earlier.steering.is_some() {
            let evidence = Evidence::new(watch, growth.earlier_network, &growth.earlier.params)?;
            let (search, partition) = resumed(watch, &evidence, growth.earlier, start)?;
            let nodes = |at: usize| evidence.nodes[at] as usize;
            let wanted: Vec<usize> =
                (0..evidence.node_count()).filter(|&at| touched[nodes(at)]).collect();
            let mut logs = log_likelihoods_of(&search, &partition, &wanted, |_| true);
            for (index, node) in wanted.into_iter().map(nodes).enumerate() {
                let logs = logs.row_mut(index);
                add_prior(&partition, logs);
                handicaps[node] =
                    before[node].map_or(0.0, |own| logs[argmax(logs)] - logs[usize::from(own)]);
            }
        }
        let visit = |(position, &node): (usize, &u32)| {
            let node =
                Some(node as usize).filter(|&node| touched[node] && pinned[node].is_none())?;
            let (landmark, is_renewed) = (before[node], growth.is_renewed(node));
            let past = landmark.map(|own| (own, LEAD + handicaps[node]));
            Some(Visit { node, position, landmark, past, is_renewed })
        };
        let visits = evidence.nodes.iter().enumerate().filter_map(visit).collect();
        Ok(Self { search, partition, visits, growth, earlier, pinned })
    }

    /// The same, with another `partition`, in which the renewed nodes have their likeliest landmarks.
    pub fn with(&self, partition: Partition) -> Self {
        let mut search =
            Search::new(self.search.watch, self.search.evidence, self.growth.earlier.params.seed);
        search.weights.clone_from(&self.search.weights);
        let mut visits = self.visits.clone();
        for visit in visits.iter_mut().filter(|visit| visit.is_renewed) {
            visit.landmark = Some(argmax(partition.posteriors.row(visit.position)) as u8);
        }
        Self { search, partition, visits, earlier: self.earlier.clone(), ..*self }
    }

    fn positions(&self) -> Vec<usize> {
        self.visits.iter().map(|visit| visit.position).collect()
    }

    /// A row for each visit. A renewed node's degree is left out, since it shows only that the node is
    /// new. But a map of tiers has nothing else to go by.
    fn log_likelihoods(&self, partition: &Partition, wanted: fn(EvidenceKind) -> bool) -> Rows {
        let mut logs = log_likelihoods_of(&self.search, partition, &self.positions(), wanted);
        if self.search.is_tiered() {
            return logs;
        }
        let renewed = || self.visits.iter().enumerate().filter(|(_, visit)| visit.is_renewed);
        let positions: Vec<usize> = renewed().map(|(_, visit)| visit.position).collect();
        let is_degrees = |kind| kind == EvidenceKind::Degrees;
        let of_degrees = log_likelihoods_of(&self.search, partition, &positions, is_degrees);
        for (row, (index, _)) in renewed().enumerate() {
            let parts = logs.row_mut(index).iter_mut().zip(of_degrees.row(row));
            parts.for_each(|(log, part)| *log -= part);
        }
        logs
    }

    /// Mean-field rounds over the nodes to visit.
    pub fn settle(&mut self) -> Result<(), FitError> {
        let (positions, all) = (self.positions(), self.visits.len());
        let renewed = self.visits.iter().filter(|visit| visit.is_renewed).count();
        for round in 1..=MOST_ROUNDS {
            self.search.watch.check()?;
            let mut rows = self.log_likelihoods(&self.partition, |_| true);
            let mut changed = [0, 0];
            for (index, visit) in self.visits.iter_mut().enumerate() {
                let row = rows.row_mut(index);
                add_prior(&self.partition, row);
                let (best, largest) = (argmax(row), row[argmax(row)]);
                let stays = |&(own, lead): &(u8, f32)| row[usize::from(own)] + lead >= largest;
                let landmark = Some(visit.past.filter(stays).map_or(best as u8, |past| past.0));
                changed[usize::from(visit.is_renewed)] += usize::from(landmark != visit.landmark);
                visit.landmark = landmark;
                row.iter_mut().for_each(|log| *log = (*log - largest).exp());
                let total: f32 = row.iter().sum();
                row.iter_mut().for_each(|odds| *odds /= total);
            }
            let is_settled =
                SETTLED_PART * changed[0] <= all && SETTLED_PART * changed[1] <= renewed;
            let is_last = is_settled || round == MOST_ROUNDS;
            for (index, &position) in positions.iter().enumerate() {
                let own = self.partition.posteriors.row_mut(position);
                // All move at once, so two neighbours would otherwise trade places for ever.
                let kept = if is_last || round == 1 { 0.0 } else { 0.5 };
                own.iter_mut()
                    .zip(rows.row(index))
                    .for_each(|(own, now)| *own = kept * *own + (1.0 - kept) * now);
            }
            if is_last {
                break;
            }
            let posteriors = std::mem::replace(&mut self.partition.posteriors, Rows::zeros(0, 1));
            self.partition = self.search.polished(posteriors, None, 0)?;
        }
        Ok(())
    }

    pub fn write_earlier(&self, node: usize, row: &mut [f32]) {
        write(self.earlier[node], self.pinned[node], row);
    }

    pub fn roles(&self) -> Roles {
        let earlier = |(own, pin): (&Option<Posterior>, &Option<u8>)| {
            pin.or(own.map(|own| own.landmark() as u8))
        };
        let mut landmarks: Vec<_> = self.earlier.iter().zip(self.pinned).map(earlier).collect();
        let mut chances = Rows::zeros(landmarks.len(), self.partition.roles());
        (0..landmarks.len()).for_each(|node| self.write_earlier(node, chances.row_mut(node)));
        for &Visit { node, position, landmark, .. } in &self.visits {
            landmarks[node] = landmark;
            chances.row_mut(node).copy_from_slice(self.partition.posteriors.row(position));
        }
        Roles { landmarks, chances }
    }

    /// Each visited node's log-likelihoods from all that is not read anew in each period.
    pub fn beside_links(&self) -> Result<Rows, FitError> {
        let partition = self.search.polished(self.partition.posteriors.clone(), None, 0)?;
        let logs = self.log_likelihoods(&partition, lasts);
        let mut all = Rows::zeros(self.earlier.len(), logs.width());
        for (index, visit) in self.visits.iter().enumerate() {
            all.row_mut(visit.node).copy_from_slice(logs.row(index));
        }
        Ok(all)
    }
}
