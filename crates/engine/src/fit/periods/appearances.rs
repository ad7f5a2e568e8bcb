//! The network unrolled through time: a node for each appearance, linked within its period.

use std::ops::Range;

use netland_network::{Adjacency, LinkRecords, Network};

use crate::fit::FitError;
use crate::fit::parallel::{CHUNK, fill_rows, run_each};
use crate::fit::progress::Watch;
use crate::fit::sample::sample_step;
use crate::model::{Calendar, FitParams, LinkModel, Rows};

/// Weights are read by their quartile, so that their scale does not matter.
const BANDS: usize = 4;

/// An appearance is a node in a period in which it has a link. They are ordered by node and period.
pub struct Appearances {
    pub period_count: usize,
    /// Each node's first appearance, and then the number of appearances.
    pub offsets: Vec<u32>,
    pub periods: Vec<u16>,
    /// The outgoing links and, when directed, the incoming ones.
    pub sides: Vec<Side>,
    /// 1 where neither types nor weights tell links apart.
    pub class_count: usize,
}

pub struct Side {
    /// Between appearances. A pair stands once for each type that links it, and has a weight only
    /// where weights are counts.
    pub links: Adjacency,
    /// Each link's type and band of weight as one number; empty where there is one class.
    pub classes: Vec<u16>,
}

/// A link of one period, as one of its ends sees it.
#[derive(Clone, Copy, Default)]
#[repr(C, packed(4))]
struct End {
    /// The period, the side, the neighbour and the type.
    key: u64,
    weight: f32,
}

impl End {
    fn new(period: usize, side: usize, neighbor: u32, link_type: u8, weight: f64) -> Self {
        let key = (period as u64) << 48 | (side as u64) << 40 | u64::from(neighbor) << 8;
        Self { key: key | u64::from(link_type), weight: weight as f32 }
    }

    fn period(self) -> u16 {
        (self.key >> 48) as u16
    }

    fn side(self) -> usize {
        usize::from((self.key >> 40) as u8)
    }

    fn neighbor(self) -> usize {
        (self.key >> 8) as u32 as usize
    }

    fn link_type(self) -> usize {
        usize::from(self.key as u8)
    }
}

/// Some nodes' ends, sorted and with repeats merged.
#[derive(Default)]
struct Block {
    ends: Vec<End>,
    /// For each node.
    appearances: Vec<u32>,
    /// For each appearance, its period and its number of ends.
    periods: Vec<(u16, u32)>,
}

impl Appearances {
    pub fn new(
        watch: Watch<'_>,
        network: &Network,
        calendar: &Calendar,
        params: &FitParams,
    ) -> Result<Self, FitError> {
        let records = network.records.as_ref().expect("a calendar is cut from the records' times");
        let types = if params.types { records.type_names.len().max(1) } else { 1 };
        let blocks = blocks(watch, network, records, calendar, types > 1)?;
        let mut offsets = vec![0];
        for count in blocks.iter().flat_map(|block| &block.appearances) {
            offsets.push(offsets[offsets.len() - 1] + count);
        }
        let periods = blocks.iter().flat_map(|block| &block.periods).map(|own| own.0).collect();
        let cuts = if params.links == LinkModel::Weights { band_cuts(&blocks) } else { Vec::new() };
        let class_count = types * (cuts.len() + 1);
        let mut whole =
            Self { period_count: calendar.len(), offsets, periods, sides: Vec::new(), class_count };
        for side in 0..network.graph.sides().count() {
            watch.check()?;
            let counts = params.links == LinkModel::Counts;
            let part = |block: &Block| whole.link(block, side, &cuts, counts);
            let parts = run_each(blocks.iter().collect(), part);
            whole.sides.push(Side::stacked(parts, counts));
        }
        Ok(whole)
    }

    fn link(&self, block: &Block, side: usize, cuts: &[f32], counts: bool) -> Side {
        let (mut part, mut rest) = (Side::empty(counts), block.ends.as_slice());
        for &(period, count) in &block.periods {
            let own = rest.split_off(..count as usize).unwrap_or_default();
            for &end in own.iter().filter(|end| end.side() == side) {
                let theirs = self.of(end.neighbor());
                let earlier = self.periods[theirs.clone()].partition_point(|&other| other < period);
                part.links.neighbors.push((theirs.start + earlier) as u32);
                if let Some(weights) = &mut part.links.weights {
                    weights.all_mut().push(end.weight.into());
                }
                if self.class_count > 1 {
                    let band = cuts.partition_point(|&cut| cut < end.weight);
                    part.classes.push((end.link_type() * (cuts.len() + 1) + band) as u16);
                }
            }
            part.links.offsets.push(part.links.neighbors.len() as u64);
        }
        part
    }

    pub fn len(&self) -> usize {
        self.periods.len()
    }

    pub fn node_count(&self) -> usize {
        self.offsets.len() - 1
    }

    #[inline(always)]
    pub fn of(&self, node: usize) -> Range<usize> {
        self.of_all(node..node + 1)
    }

    #[inline(always)]
    pub fn of_all(&self, nodes: Range<usize>) -> Range<usize> {
        self.offsets[nodes.start] as usize..self.offsets[nodes.end] as usize
    }

    /// The links at some appearances, in and out together.
    #[inline(always)]
    pub fn degree(&self, appearances: Range<usize>) -> f32 {
        let mut links = 0;
        for Side { links: Adjacency { offsets, .. }, .. } in &self.sides {
            links += offsets[appearances.end] - offsets[appearances.start];
        }
        links as f32
    }

    /// A row for each appearance, which `fill` writes given its node and its number.
    pub fn rows(&self, roles: usize, fill: impl Fn(usize, usize, &mut [f32]) + Sync) -> Rows {
        let mut rows = Rows::zeros(self.len(), roles);
        let stride = rows.stride();
        fill_rows(&mut rows, |chunk, numbers| {
            let mut node =
                self.offsets.partition_point(|&offset| offset as usize <= chunk.start) - 1;
            for (appearance, row) in chunk.zip(numbers.chunks_mut(stride)) {
                while self.of(node).end <= appearance {
                    node += 1;
                }
                fill(node, appearance, &mut row[..roles]);
            }
        });
        rows
    }

    /// Cuts `nodes` into runs that have about `size` appearances each.
    pub fn runs(&self, nodes: Range<usize>, size: usize) -> Vec<Range<usize>> {
        let (mut runs, mut start) = (Vec::new(), nodes.start);
        while start < nodes.end {
            let goal = self.offsets[start] as usize + size.max(1);
            let end =
                self.offsets.partition_point(|&offset| (offset as usize) < goal).min(nodes.end);
            runs.push(start..end);
            start = end;
        }
        runs
    }
}

impl Side {
    fn empty(weighted: bool) -> Self {
        let weights = weighted.then(|| Vec::new().into());
        Self {
            links: Adjacency { offsets: vec![0], neighbors: Vec::new(), weights },
            classes: Vec::new(),
        }
    }

    fn stacked(parts: Vec<Self>, weighted: bool) -> Self {
        let Self { mut links, mut classes } = Self::empty(weighted);
        for part in parts {
            let before = links.neighbors.len() as u64;
            links.offsets.extend(part.links.offsets[1..].iter().map(|offset| before + offset));
            links.neighbors.extend(part.links.neighbors);
            if let Some(weights) = &mut links.weights {
                weights.all_mut().extend(part.links.weights.as_deref().unwrap_or_default());
            }
            classes.extend(part.classes);
        }
        // A burst is not many links' worth of evidence, so counts say no more in all than links do.
        if let Some(weights) = &mut links.weights {
            let mean = (weights.iter().sum::<f64>() / weights.len() as f64).max(1.0);
            weights.all_mut().iter_mut().for_each(|weight| *weight /= mean);
        }
        Self { links, classes }
    }
}

/// Sorts every link of every period to both its ends.
fn blocks(
    watch: Watch<'_>,
    network: &Network,
    records: &LinkRecords,
    calendar: &Calendar,
    typed: bool,
) -> Result<Vec<Block>, FitError> {
    let (nodes, inward) = (network.node_count(), usize::from(network.graph.directed()));
    let spells: Vec<Range<u16>> = (records.iter().map(|link| calendar.periods_of(&link)))
        .map(|periods| periods.start as u16..periods.end as u16)
        .collect();
    let mut starts = vec![0; nodes + 1];
    for ((&source, &target), spell) in records.sources.iter().zip(&records.targets).zip(&spells) {
        starts[source as usize + 1] += spell.len();
        starts[target as usize + 1] += spell.len();
    }
    (0..nodes).for_each(|node| starts[node + 1] += starts[node]);
    watch.check()?;
    let (mut ends, mut next) = (vec![End::default(); starts[nodes]], starts.clone());
    for (link, spell) in records.iter().zip(spells) {
        let link_type = if typed { link.link_type } else { 0 };
        for period in spell.map(usize::from) {
            for (node, side, other) in
                [(link.source, 0, link.target), (link.target, inward, link.source)]
            {
                ends[next[node as usize]] = End::new(period, side, other, link_type, link.weight);
                next[node as usize] += 1;
            }
        }
    }
    watch.check()?;
    let mut rest = ends.as_mut_slice();
    let task = |first: usize| {
        let starts = &starts[first..=nodes.min(first + CHUNK)];
        (starts, rest.split_off_mut(..starts[starts.len() - 1] - starts[0]).unwrap_or_default())
    };
    let tasks = (0..nodes).step_by(CHUNK).map(task).collect();
    Ok(run_each(tasks, |(starts, ends)| Block::new(starts, ends)))
}

impl Block {
    fn new(starts: &[usize], ends: &mut [End]) -> Self {
        let mut block = Self { ends: Vec::with_capacity(ends.len()), ..Self::default() };
        for row in starts.windows(2) {
            let own = &mut ends[row[0] - starts[0]..row[1] - starts[0]];
            // The weight breaks ties, so that both ends of a link add its repeats in one order.
            own.sort_unstable_by_key(|end| (end.key, end.weight.to_bits()));
            let before = block.periods.len();
            for period in own.chunk_by(|a, b| a.period() == b.period()) {
                let first = block.ends.len();
                block.ends.extend(period.chunk_by(|a, b| { a.key } == { b.key }).map(|repeats| {
                    End { key: repeats[0].key, weight: repeats.iter().map(|end| end.weight).sum() }
                }));
                block.periods.push((period[0].period(), (block.ends.len() - first) as u32));
            }
            block.appearances.push((block.periods.len() - before) as u32);
        }
        block
    }
}

/// The largest weight of each band but the last; none where all weights are the same.
fn band_cuts(blocks: &[Block]) -> Vec<f32> {
    let step = sample_step(blocks.iter().map(|block| block.ends.len()).sum());
    let sample = blocks.iter().flat_map(|block| block.ends.iter().step_by(step));
    let mut weights: Vec<f32> = sample.map(|end| end.weight).collect();
    weights.sort_by(f32::total_cmp);
    let Some(&largest) = weights.last() else { return Vec::new() };
    let mut cuts: Vec<f32> = (1..BANDS).map(|band| weights[weights.len() * band / BANDS]).collect();
    // Where most weights are the largest, the rest are still a band.
    let below_largest = weights.iter().copied().rfind(|&weight| weight < largest);
    cuts.iter_mut().for_each(|cut| *cut = cut.min(below_largest.unwrap_or(largest)));
    cuts.retain(|&cut| cut < largest);
    cuts.dedup();
    cuts
}
