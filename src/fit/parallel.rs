//! Parallel loops whose results do not depend on the number of threads: the work is cut by its
//! size alone, and partial results are joined in order.

use std::ops::Range;

use rayon::prelude::*;

use super::FitError;
use super::progress::Watch;
use crate::model::Rows;

/// Rows a task, for loops that do little to each.
pub const CHUNK: usize = 2048;
/// Tasks between two joins. It bounds both the partial results in memory and the wait for a cancel.
const TASKS_A_BATCH: usize = 64;

fn cut(range: Range<usize>, size: usize) -> Vec<Range<usize>> {
    range.clone().step_by(size).map(|start| start..range.end.min(start + size)).collect()
}

/// Joins `part` of each chunk of `0..len`.
pub fn sum_chunks<T: Send>(
    watch: Watch<'_>,
    len: usize,
    size: usize,
    part: impl Fn(Range<usize>) -> T + Sync,
    mut join: impl FnMut(&mut T, T),
) -> Result<T, FitError> {
    let mut total = None;
    for batch in cut(0..len, size).chunks(TASKS_A_BATCH) {
        watch.check()?;
        for next in run_each(batch.to_vec(), &part) {
            match &mut total {
                Some(total) => join(total, next),
                None => total = Some(next),
            }
        }
    }
    Ok(total.unwrap_or_else(|| part(0..0)))
}

/// Runs a task for each item. A lone one stays on this thread.
pub fn run_each<I: Send, T: Send>(items: Vec<I>, task: impl Fn(I) -> T + Sync) -> Vec<T> {
    if items.len() <= 1 {
        return items.into_iter().map(task).collect();
    }
    // Erasing the closure's type keeps rayon's plumbing from being compiled once a caller.
    let task: &(dyn Fn(I) -> T + Sync) = &task;
    items.into_par_iter().with_max_len(1).map(task).collect()
}

/// Hands each chunk of `rows` its padded numbers to write.
pub fn fill_rows(rows: &mut Rows, fill: impl Fn(Range<usize>, &mut [f32]) + Sync) {
    let (chunks, stride) = (cut(0..rows.len(), CHUNK), rows.stride());
    let tasks = chunks.into_iter().zip(rows.flat_mut().chunks_mut(CHUNK * stride)).collect();
    run_each(tasks, |(chunk, numbers)| fill(chunk, numbers));
}

/// A sweep over the nodes in waves. The nodes of a wave move at once, each from the state that the
/// wave before left, which converges nearly as fast as one node at a time.
pub struct Waves {
    nodes: usize,
    size: usize,
}

impl Waves {
    const COUNT: usize = 16;
    /// Keeps the wait for a cancel short.
    const LARGEST: usize = 1 << 16;

    pub fn new(nodes: usize) -> Self {
        Self { nodes, size: nodes.div_ceil(Self::COUNT).clamp(1, Self::LARGEST) }
    }

    /// The most nodes in a wave.
    pub fn size(&self) -> usize {
        self.size
    }

    pub fn each(&self) -> Vec<Range<usize>> {
        cut(0..self.nodes, self.size)
    }

    /// The tasks of one wave, all but the last of [`Self::task_size`] nodes.
    pub fn tasks(&self, wave: Range<usize>) -> Vec<Range<usize>> {
        cut(wave, self.task_size())
    }

    pub fn task_size(&self) -> usize {
        let tasks = (self.size / 384).max(1);
        self.size.div_ceil(tasks)
    }
}
