//! The members by which a group is judged, and what each counts for.

use netland_network::Graph;

/// The members read of all the siblings together, which bounds time and memory.
const MOST_IN_ALL: usize = 16_000;
const MOST_OF_ONE: usize = 4_000;

#[derive(Clone, Copy)]
pub struct Sampled {
    pub node: u32,
    pub group: usize,
    /// The part of the group's prominence that it stands for.
    pub weight: f64,
    /// The part of the group's members that it stands for.
    pub part: f64,
}

/// A reader knows the well linked nodes best. The root keeps one hub from outweighing all the rest.
fn prominence(graph: &Graph, node: u32) -> f64 {
    (1.0 + graph.degree(node as usize) as f64).sqrt()
}

/// From 0 to 1. The multiples of the golden ratio spread evenly, and follow no pattern in a file's rows.
pub fn lot(node: u32) -> f64 {
    f64::from(node.wrapping_mul(0x9E37_79B9)) / (1_u64 << 32) as f64
}

/// A large group is drawn from by prominence, so that its hubs are never missed. Also returns the
/// prominence of all the members together.
pub fn sample(graph: &Graph, groups: &[Vec<u32>], group: usize) -> (Vec<Sampled>, f64) {
    let (members, most) = (&groups[group], (MOST_IN_ALL / groups.len()).min(MOST_OF_ONE));
    let total: f64 = members.iter().map(|&node| prominence(graph, node)).sum();
    let step = if members.len() <= most { 0.0 } else { total / most as f64 };
    let draw = |&node: &u32| {
        let own = prominence(graph, node);
        let stands_for = (step / own).max(1.0);
        (lot(node) * stands_for <= 1.0).then_some(Sampled {
            node,
            group,
            weight: stands_for * own,
            part: stands_for,
        })
    };
    let mut drawn: Vec<Sampled> = members.iter().filter_map(draw).collect();
    let weights: f64 = drawn.iter().map(|member| member.weight).sum();
    let parts: f64 = drawn.iter().map(|member| member.part).sum();
    for member in &mut drawn {
        member.weight /= weights;
        member.part /= parts;
    }
    (drawn, total)
}
