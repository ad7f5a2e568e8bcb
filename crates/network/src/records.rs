//! What the input said of each link beyond its ends: its type and its time.

use super::{Graph, NumberUnit};

/// One statement that two nodes are linked.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LinkRecord {
    pub source: u32,
    pub target: u32,
    /// An index into [`LinkRecords::type_names`]; 0 where links have no types.
    pub link_type: u8,
    /// Above 0: a sign is part of the type.
    pub weight: f64,
    /// NaN where the link has no time.
    pub start: f64,
    /// Equal to `start` unless the link lasts.
    pub end: f64,
}

/// The links before they were merged into one a pair, column by column. They are ordered by source,
/// target, type and time, oriented as in [`super::Graph::links`], and every pair is in the graph.
#[derive(Clone, Debug, PartialEq)]
pub struct LinkRecords {
    pub sources: Vec<u32>,
    pub targets: Vec<u32>,
    /// Empty where links have no types.
    pub type_names: Vec<String>,
    /// Empty where links have no types.
    pub types: Vec<u8>,
    /// Empty when every weight is 1.
    pub weights: Vec<f64>,
    /// Empty where links have no times.
    pub starts: Vec<f64>,
    /// Empty unless some link lasts.
    pub ends: Vec<f64>,
    pub time_unit: NumberUnit,
}

impl LinkRecords {
    pub fn len(&self) -> usize {
        self.sources.len()
    }

    #[inline]
    pub fn get(&self, index: usize) -> LinkRecord {
        let start = self.starts.get(index).copied().unwrap_or(f64::NAN);
        LinkRecord {
            source: self.sources[index],
            target: self.targets[index],
            link_type: self.types.get(index).copied().unwrap_or(0),
            weight: self.weights.get(index).copied().unwrap_or(1.0),
            start,
            end: self.ends.get(index).copied().unwrap_or(start),
        }
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = LinkRecord> + Clone + '_ {
        (0..self.len()).map(|index| self.get(index))
    }

    /// Those whose pair is in `graph`.
    pub fn within(&self, graph: &Graph) -> Self {
        fn kept<T: Copy>(values: &[T], is_kept: &[bool]) -> Vec<T> {
            values.iter().zip(is_kept).filter(|it| *it.1).map(|it| *it.0).collect()
        }
        let is_linked =
            |link: LinkRecord| graph.has_link(link.source as usize, link.target as usize);
        let is_kept: Vec<bool> = self.iter().map(is_linked).collect();
        Self {
            sources: kept(&self.sources, &is_kept),
            targets: kept(&self.targets, &is_kept),
            type_names: self.type_names.clone(),
            types: kept(&self.types, &is_kept),
            weights: kept(&self.weights, &is_kept),
            starts: kept(&self.starts, &is_kept),
            ends: kept(&self.ends, &is_kept),
            time_unit: self.time_unit,
        }
    }

    /// For each type, the number of linked pairs that have it.
    pub fn links_by_type(&self) -> Vec<usize> {
        let mut links = vec![0; self.type_names.len()];
        let key = |index: usize| (self.sources[index], self.targets[index], self.types[index]);
        for index in (0..self.types.len()).filter(|&at| at == 0 || key(at) != key(at - 1)) {
            links[usize::from(self.types[index])] += 1;
        }
        links
    }

    /// The first time and the last.
    pub fn time_span(&self) -> Option<[f64; 2]> {
        let times = || self.starts.iter().chain(&self.ends).copied();
        Some([times().reduce(f64::min)?, times().reduce(f64::max)?])
    }

    pub(super) fn heap_bytes(&self) -> usize {
        9 * self.len() + 8 * (self.weights.len() + self.starts.len() + self.ends.len())
    }
}
