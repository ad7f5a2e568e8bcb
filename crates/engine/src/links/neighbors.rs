//! Each node's neighbours, whichever way the link runs, and what kind of link joins them.

use netland_network::{Adjacency, Graph, LinkRecords};
use rand::Rng;

use crate::fit::random;

/// The bits of a class that say which way a link runs. An undirected link has both.
pub const OUT: u8 = 1;
pub const IN: u8 = 2;
const BOTH: u8 = OUT | IN;
/// The rarest types beyond so many share a class.
const TYPES: usize = 8;
/// Links are light, middling or heavy. If they have times, they are old, middling or recent.
const BANDS: usize = 3;
const CLASSES: usize = 4 * TYPES * BANDS;
/// The paths of two links that are drawn to learn which classes close into triangles.
const WEDGES: usize = 200_000;
/// The links that are sampled to learn what is usual for one.
const SAMPLED_LINKS: usize = 1000;
/// A pair of classes starts from so many triangles, at the rate of all classes together.
const PRIOR_TRIANGLES: f32 = 5.0;

pub struct Neighbors {
    rows: Adjacency,
    /// Beside the rows' entries: a link's direction as seen from the row's node, its type and its band.
    classes: Vec<u8>,
    /// The links that each node sends and receives.
    degrees: Vec<[u32; 2]>,
    /// For two classes, how much oftener than usual a path along them is closed by a link.
    closing: Vec<f32>,
    pub directed: bool,
    /// The part of the linked pairs that share a neighbour.
    pub in_triangles: f32,
    /// The neighbours of the node at a link's end, as a geometric mean.
    pub usual_size: f32,
}

/// The band of each value, by the values' own quantiles.
fn bands(values: &[f64]) -> impl Iterator<Item = usize> {
    let mut sample: Vec<f64> = values.iter().step_by(values.len() / 10_000 + 1).copied().collect();
    sample.sort_unstable_by(f64::total_cmp);
    let edges: Vec<f64> =
        (1..BANDS).filter_map(|band| sample.get(band * sample.len() / BANDS).copied()).collect();
    values.iter().map(move |&value| edges.partition_point(|&edge| edge < value))
}

/// The type and band of each of [`Graph::links`], as the upper bits of a class.
/// Records from the time `before` on are passed over.
pub fn marks(
    graph: &Graph,
    records: Option<&LinkRecords>,
    before: f64,
    (reads_types, reads_weights): (bool, bool),
) -> Vec<u8> {
    let mut sizes: Vec<f64> =
        graph.links().map(|link| if reads_weights { link.weight } else { 1.0 }).collect();
    let mut types = vec![0; sizes.len()];
    if let Some(records) = records {
        let counts = if reads_types { records.links_by_type() } else { Vec::new() };
        let rank = |own: usize| {
            let is_commoner = |&other: &usize| (counts[other], own) > (counts[own], other);
            (0..counts.len()).filter(is_commoner).count().min(TYPES - 1)
        };
        let ranks: Vec<usize> = (0..counts.len()).map(rank).collect();
        let mut rest = records.iter().peekable();
        for (index, link) in graph.links().enumerate() {
            let (pair, mut latest) = ((link.source, link.target), f64::NEG_INFINITY);
            while let Some(record) = rest.next_if(|next| (next.source, next.target) <= pair) {
                if (record.source, record.target) == pair
                    && (record.start < before || record.start.is_nan())
                {
                    // Of a pair's types, the rarest says most.
                    let rank = ranks.get(usize::from(record.link_type)).copied().unwrap_or(0);
                    types[index] = types[index].max(rank);
                    latest = if record.start.is_nan() {
                        latest
                    } else {
                        latest.max(record.end.min(before))
                    };
                }
            }
            if !records.starts.is_empty() {
                sizes[index] = latest;
            }
        }
    }
    bands(&sizes).zip(types).map(|(band, rank)| (4 * (band * TYPES + rank)) as u8).collect()
}

impl Neighbors {
    /// `marks` are from [`marks`].
    pub fn new(graph: &Graph, marks: &[u8]) -> Self {
        let (nodes, directed) = (graph.node_count(), graph.directed());
        let (sent, received) = (graph.outgoing(), graph.incoming().unwrap_or(graph.outgoing()));
        let (mut rows, mut row) = (Adjacency::empty(), Vec::new());
        for node in 0..nodes {
            row.clear();
            graph.sides().for_each(|side| row.extend_from_slice(side.row(node)));
            row.sort();
            row.dedup();
            rows.neighbors.extend_from_slice(&row);
            rows.end_row();
        }
        let degree = |node| [sent, received].map(|side| side.span(node).len() as u32);
        let is_plain = !directed && marks.iter().all(|&mark| mark == 0);
        let mut own = Self {
            classes: vec![if directed { 0 } else { BOTH }; rows.neighbors.len()],
            degrees: (0..nodes).map(degree).collect(),
            closing: vec![1.0; CLASSES * CLASSES],
            rows,
            directed,
            in_triangles: 0.0,
            usual_size: 1.0,
        };
        own.sample_links();
        if !is_plain {
            for (link, &mark) in graph.links().zip(marks) {
                own.classify(link.source, link.target, mark | OUT);
                own.classify(link.target, link.source, mark | IN);
            }
            own.closing = own.closing_rates();
        }
        own
    }

    fn sample_links(&mut self) {
        let (ends, mut random) = (&self.rows.neighbors, random(0, 1));
        let (count, mut closed, mut sizes) = (SAMPLED_LINKS.min(8 * ends.len()), 0.0, 0.0);
        for _ in 0..count {
            let node = ends[random.random_range(0..ends.len())];
            let row = self.row(node);
            let other = row[random.random_range(0..row.len())];
            closed += f32::from(self.shared(node, other).next().is_some());
            sizes += (row.len() as f32).ln();
        }
        let count = count.max(1) as f32;
        (self.in_triangles, self.usual_size) = (closed / count, (sizes / count).exp());
    }

    #[inline]
    fn slot(&self, node: u32, other: u32) -> Option<usize> {
        let place = self.row(node).binary_search(&other).ok()?;
        Some(self.rows.span(node as usize).start + place)
    }

    fn classify(&mut self, node: u32, other: u32, class: u8) {
        if let Some(slot) = self.slot(node, other) {
            let known = self.classes[slot];
            self.classes[slot] = (known & !BOTH).max(class & !BOTH) | (known | class) & BOTH;
        }
    }

    fn closing_rates(&self) -> Vec<f32> {
        let (mut paths, mut closed) =
            (vec![0.0_f32; CLASSES * CLASSES], vec![0.0; CLASSES * CLASSES]);
        let (ends, mut random) = (&self.rows.neighbors, random(0, 0));
        for _ in 0..WEDGES.min(8 * ends.len()) {
            let middle = ends[random.random_range(0..ends.len())];
            let span = self.rows.span(middle as usize);
            let [back, on] = [(); 2].map(|()| random.random_range(span.clone()));
            if back != on {
                let class = self.classes[back];
                let first = class & !BOTH | (class & OUT) << 1 | (class & IN) >> 1;
                let cell = usize::from(first) * CLASSES + usize::from(self.classes[on]);
                paths[cell] += 1.0;
                closed[cell] += f32::from(self.has_link(ends[back], ends[on]));
            }
        }
        let usual = closed.iter().sum::<f32>() / paths.iter().sum::<f32>().max(1.0);
        let rate = |(closed, paths): (&f32, f32)| {
            (closed + PRIOR_TRIANGLES) / (usual * paths + PRIOR_TRIANGLES)
        };
        closed.iter().zip(paths).map(rate).collect()
    }

    pub fn node_count(&self) -> usize {
        self.rows.len()
    }

    #[inline]
    pub fn row(&self, node: u32) -> &[u32] {
        self.rows.row(node as usize)
    }

    /// Beside [`Self::row`], the class of the link to each neighbour.
    #[inline]
    pub fn classes(&self, node: u32) -> &[u8] {
        &self.classes[self.rows.span(node as usize)]
    }

    /// The links that a node sends and receives. Undirected links count as both.
    #[inline]
    pub fn degrees(&self, node: u32) -> [u32; 2] {
        self.degrees[node as usize]
    }

    /// By the class of the second link, how readily a path that starts along `first` is closed.
    #[inline]
    pub fn closing(&self, first: u8) -> &[f32] {
        &self.closing[usize::from(first) * CLASSES..][..CLASSES]
    }

    #[inline]
    pub fn has_link(&self, source: u32, target: u32) -> bool {
        self.slot(source, target).is_some_and(|slot| self.classes[slot] & OUT != 0)
    }

    /// It costs what the shorter row does.
    pub fn shared(&self, first: u32, second: u32) -> impl Iterator<Item = u32> + '_ {
        let mut rows = [self.row(first), self.row(second)];
        rows.sort_by_key(|row| row.len());
        rows[0].iter().copied().filter(move |node| rows[1].binary_search(node).is_ok())
    }

    /// The entries of all rows: twice the linked pairs.
    pub fn ends(&self) -> usize {
        self.classes.len()
    }

    pub fn heap_bytes(&self) -> usize {
        5 * self.ends() + 16 * self.node_count()
    }
}
