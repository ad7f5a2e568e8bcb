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

/// The same for a task that can fail.
pub fn try_each<I: Send, T: Send>(
    items: Vec<I>,
    task: impl Fn(I) -> Result<T, FitError> + Sync,
) -> Result<Vec<T>, FitError> {
    run_each(items, task).into_iter().collect()
}

/// Hands each chunk of `rows` its padded numbers to write.
pub fn fill_rows(rows: &mut Rows, fill: impl Fn(Range<usize>, &mut [f32]) + Sync) {
    let (chunks, stride) = (cut(0..rows.len(), CHUNK), rows.stride());
    let tasks = chunks.into_iter().zip(rows.flat_mut().chunks_mut(CHUNK * stride)).collect();
    run_each(tasks, |(chunk, numbers)| fill(chunk, numbers));
}

/// A sweep over the nodes in waves. The nodes of a wave move at once, each from the state that the
/// wave before left, which converges nearly as fast as one node at a time. Waves, and the tasks in
/// them, hold equal work and not equally many nodes, since a hub can outweigh thousands.
pub struct Schedule {
    pub waves: Vec<Vec<Range<usize>>>,
    /// A unit is about the time that one link takes.
    pub work: usize,
}

impl Schedule {
    pub const WAVES: usize = 16;
    /// The work at a node beside that on its links.
    pub const NODE: usize = 24;
    /// Less work is not worth handing to another thread.
    const TASK: usize = 16_000;
    const MOST_TASKS: usize = 256;

    pub fn new(nodes: usize, links: impl Fn(usize) -> usize) -> Self {
        let costs: Vec<usize> = (0..nodes).map(|node| Self::NODE + links(node)).collect();
        let work: usize = costs.iter().sum();
        let width =
            (work / (Self::WAVES * Self::TASK)).clamp(1, Self::MOST_TASKS).next_power_of_two();
        let (mut tasks, mut first, mut done) = (Vec::new(), 0, 0);
        for (node, cost) in costs.into_iter().enumerate() {
            done += cost;
            if done * Self::WAVES * width >= (tasks.len() + 1) * work {
                tasks.push(first..node + 1);
                first = node + 1;
            }
        }
        Self { waves: tasks.chunks(width).map(<[_]>::to_vec).collect(), work }
    }

    /// The most tasks in a wave, and at least 1.
    pub fn widest(&self) -> usize {
        self.waves.first().map_or(1, Vec::len)
    }
}
