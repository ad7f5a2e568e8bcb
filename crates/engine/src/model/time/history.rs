//! Each node's landmark in each period in which it has a link.

use std::ops::Range;

use super::Calendar;

/// An *appearance* is a node in a period in which it has a link. They are ordered by node and period.
#[derive(Clone, Debug, PartialEq)]
pub struct History {
    pub calendar: Calendar,
    /// Each node's first appearance, and then the number of appearances.
    pub offsets: Vec<u32>,
    /// For each appearance.
    pub periods: Vec<u16>,
    /// For each appearance.
    pub landmarks: Vec<u8>,
    /// Surest first.
    pub changes: Vec<Change>,
    /// The learned chance that a node changes landmark from one period to the next.
    pub change_rate: f64,
}

/// A node's first appearance in a landmark other than that of its last.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Change {
    pub node: u32,
    pub appearance: u32,
    /// The log-probability that the node kept one landmark through its stays before and after.
    pub log_doubt: f32,
}

impl Change {
    pub fn confidence(&self) -> f64 {
        -f64::from(self.log_doubt).exp_m1()
    }
}

impl History {
    #[inline]
    pub fn appearances(&self, node: usize) -> Range<usize> {
        self.offsets[node] as usize..self.offsets[node + 1] as usize
    }

    /// A node's periods, each with its landmark then.
    pub fn path(&self, node: usize) -> impl DoubleEndedIterator<Item = (usize, usize)> + '_ {
        self.appearances(node).map(|at| (self.periods[at].into(), self.landmarks[at].into()))
    }

    pub fn landmark_in(&self, node: usize, period: usize) -> Option<usize> {
        let own = self.appearances(node);
        let found = self.periods[own.clone()].binary_search(&(period as u16)).ok()?;
        Some(self.landmarks[own.start + found].into())
    }

    /// With each `step` periods as one, in which a node has its last landmark. It lists no changes.
    pub fn coarsened(&self, step: usize) -> Self {
        let (mut offsets, mut periods, mut landmarks) = (vec![0], Vec::new(), Vec::new());
        for node in 0..self.offsets.len() - 1 {
            let mut path = self.path(node).peekable();
            while let Some((period, landmark)) = path.next() {
                if path.peek().is_none_or(|next| next.0 / step != period / step) {
                    periods.push((period / step) as u16);
                    landmarks.push(landmark as u8);
                }
            }
            offsets.push(periods.len() as u32);
        }
        let calendar = self.calendar.coarsened(step);
        Self { calendar, offsets, periods, landmarks, changes: Vec::new(), ..*self }
    }

    pub fn heap_bytes(&self) -> usize {
        4 * self.offsets.len()
            + 3 * self.periods.len()
            + size_of_val(self.changes.as_slice())
            + 64 * self.calendar.len()
    }
}
