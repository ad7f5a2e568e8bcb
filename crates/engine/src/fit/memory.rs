//! The memory that a job needs, told before it starts.

use netland_network::{Bulk, ColumnKind};

use super::search::{MOST_EMBEDDED, message_budget};
use crate::model::MAX_LANDMARKS;
use crate::model::simd::{LANES, blocks_for};

/// The most terms that some columns make: one for each list, text or vector, and one for each other kind.
fn term_count(columns: &[ColumnKind]) -> usize {
    use ColumnKind::{Binary, Categorical, MultiValued, Numeric, Text, Vector};
    let apart = columns.iter().filter(|kind| matches!(kind, MultiValued | Text | Vector)).count();
    apart + [Binary, Categorical, Numeric].iter().filter(|kind| columns.contains(kind)).count()
}

/// Peak bytes, beside the network itself, of any job at `landmarks` roles.
pub fn estimate_memory(
    nodes: usize,
    links: usize,
    columns: &[ColumnKind],
    bulk: Bulk,
    landmarks: usize,
) -> u64 {
    // `auto` looks one role beyond its ceiling, and a spectrum holds one vector more than that.
    let row = size_of::<f32>() * LANES * blocks_for((landmarks + 2).min(MAX_LANDMARKS));
    // The starts hold up to eight matrices at once, and more for each term that they embed.
    let embedded = term_count(columns).min(MOST_EMBEDDED);
    let matrices = 8 + 2 * embedded + if bulk.marks > 0 { 6 } else { 0 };
    // Messages come after the starts, beside the posteriors of a few partitions.
    let messages = (links * row).min(message_budget(links)) + nodes * 5 * row;
    let parts = [
        (1, messages.saturating_sub(nodes * matrices * row + links * 24)),
        (nodes, matrices * row + 64 + 4 * columns.len()),
        // The search's own copy, and beside it the communities' coarser ones or that of a trust check.
        (links, 32),
        (bulk.marks, 48),
        (bulk.cells, 24),
        // W, its sums and their copies are `f64`, and each attribute has a name.
        (bulk.values, 120 * (landmarks + 1) + 200),
    ];
    (16 << 20) + parts.iter().map(|&(count, bytes)| count as u64 * bytes as u64).sum::<u64>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hundred_million_links_are_admitted_on_a_machine_of_24_gibibytes() {
        let columns = [&[ColumnKind::Categorical][..], &[ColumnKind::Binary; 10]].concat();
        let bulk = Bulk { values: 18, cells: 30_000_000, marks: 0 };
        let (network, budget) = (1_300_000_000, (24 << 30) * 58 / 100);
        let estimate = network + estimate_memory(10_000_000, 100_000_000, &columns, bulk, 8);
        // The job's measured peak is under 50 bytes a link.
        assert!((5_000_000_000..budget).contains(&estimate), "{estimate}");
    }
}
