//! Estimates that need only some of the nodes, links or values.

/// Enough to place a share or a quantile within about 1%.
const SAMPLE: usize = 2048;

/// Every so many of `count` things make a sample.
pub fn sample_step(count: usize) -> usize {
    count / SAMPLE + 1
}
