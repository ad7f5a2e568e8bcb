//! The memory that a job needs, told before it starts.

use crate::model::MAX_LANDMARKS;
use crate::model::simd::{LANES, blocks_for};
use crate::network::Bulk;

/// Peak bytes, beside the network itself, of any job at `landmarks` roles.
pub fn estimate_memory(
    nodes: usize,
    links: usize,
    columns: usize,
    bulk: Bulk,
    landmarks: usize,
) -> u64 {
    let row = size_of::<f32>() * LANES * blocks_for((landmarks + 1).min(MAX_LANDMARKS));
    // The starts hold about twelve matrices at once, and more for each term that they embed.
    let matrices = 12 + 2 * columns.min(6) + if bulk.marks > 0 { 6 } else { 0 };
    let parts = [
        (nodes, matrices * row + 64 + 4 * columns),
        // The search's own copy, the communities' coarser one, and that of a trust check.
        (links, 32),
        (bulk.marks, 48),
        (bulk.cells, 24),
        // W, its sums and their copies are `f64`, and each attribute has a name.
        (bulk.values, 120 * (landmarks + 1) + 200),
    ];
    (16 << 20) + parts.iter().map(|&(count, bytes)| count as u64 * bytes as u64).sum::<u64>()
}
