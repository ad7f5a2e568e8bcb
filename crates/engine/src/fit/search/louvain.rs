//! Communities by modularity, after Blondel et al. They are only a start, so each level gets few rounds.

use netland_network::Adjacency;

use crate::fit::FitError;
use crate::fit::progress::Watch;

const ROUNDS: usize = 2;

/// Groups of nodes, and the links among them.
struct Level<'a> {
    rows: std::borrow::Cow<'a, Adjacency>,
    /// The links that each entry stands for; empty where that is 1.
    counts: Vec<u32>,
    /// Each group's link ends, those inside it included.
    volumes: Vec<f32>,
}

/// Sums by group, of which few are touched at a time.
struct Sums {
    by_group: Vec<u32>,
    touched: Vec<u32>,
    len: usize,
}

impl Sums {
    fn new(groups: usize) -> Self {
        Self { by_group: vec![0; groups], touched: vec![0; groups + 1], len: 0 }
    }

    #[inline(always)]
    fn add_links(&mut self, level: &Level<'_>, node: usize, groups: &[u32]) {
        let (others, by_group, touched) =
            (level.rows.row(node), &mut *self.by_group, &mut *self.touched);
        let mut len = self.len;
        let mut add = |other: u32, links: u32| {
            let group = groups[other as usize];
            let sum = &mut by_group[group as usize];
            // Writing in any case leaves no branch to mispredict.
            touched[len] = group;
            len += usize::from(*sum == 0);
            *sum = sum.saturating_add(links);
        };
        if level.counts.is_empty() {
            others.iter().for_each(|&other| add(other, 1));
        } else {
            let counts = &level.counts[level.rows.span(node)];
            others.iter().zip(counts).for_each(|(&other, &links)| add(other, links));
        }
        self.len = len;
    }

    #[inline]
    fn drain(&mut self) -> impl Iterator<Item = (u32, u32)> {
        let touched = &self.touched[..std::mem::take(&mut self.len)];
        touched.iter().map(|&group| (group, std::mem::take(&mut self.by_group[group as usize])))
    }
}

impl Level<'_> {
    /// Moves each node to the neighbouring group that modularity favours. Returns the groups,
    /// numbered from 0, and how many there are.
    fn grouped(&self, watch: Watch<'_>, scale: f32) -> Result<(Vec<u32>, usize), FitError> {
        let nodes = self.volumes.len();
        let (mut groups, mut volumes) =
            ((0..nodes as u32).collect::<Vec<_>>(), self.volumes.clone());
        let mut sums = Sums::new(nodes);
        for _ in 0..ROUNDS {
            let mut moved = 0;
            // The quiet nodes come last, and gather round the hubs before those move.
            for node in (0..nodes).rev() {
                if node % 4096 == 0 {
                    watch.check()?;
                }
                let (own, volume) = (groups[node], self.volumes[node]);
                volumes[own as usize] -= volume;
                sums.add_links(self, node, &groups);
                let gain = |group: u32, links: u32| {
                    links as f32 - scale * volume * volumes[group as usize]
                };
                let mut best = (gain(own, sums.by_group[own as usize]), own);
                for (group, links) in sums.drain() {
                    let other = (gain(group, links), group);
                    best = std::hint::select_unpredictable(other.0 > best.0, other, best);
                }
                volumes[best.1 as usize] += volume;
                groups[node] = best.1;
                moved += usize::from(best.1 != own);
            }
            if moved * 20 <= nodes {
                break;
            }
        }
        let (mut numbers, mut count) = (vec![u32::MAX; nodes], 0);
        for group in &mut groups {
            let number = &mut numbers[*group as usize];
            if *number == u32::MAX {
                (*number, count) = (count, count + 1);
            }
            *group = *number;
        }
        Ok((groups, count as usize))
    }

    fn coarsened(&self, groups: &[u32], count: usize) -> Level<'static> {
        let members = Adjacency::collect(
            count,
            false,
            groups.iter().zip(0..).map(|(&group, node)| (group, node, 1.0)),
        );
        let (mut rows, mut counts, mut sums) = (Adjacency::empty(), Vec::new(), Sums::new(count));
        let mut volumes = vec![0.0; count];
        for (group, volume) in volumes.iter_mut().enumerate() {
            for &node in members.row(group) {
                *volume += self.volumes[node as usize];
                sums.add_links(self, node as usize, groups);
            }
            for (other, links) in sums.drain().filter(|(other, _)| *other as usize != group) {
                rows.neighbors.push(other);
                counts.push(links);
            }
            rows.end_row();
        }
        Level { rows: std::borrow::Cow::Owned(rows), counts, volumes }
    }
}

/// Whether there is anything for communities to grow from. Joining neighbours shrinks a graph by
/// about one link a node, and by the links that then run side by side, which lie on short cycles. A
/// dense graph with few of those stays as large as it was, level after level.
pub fn can_shrink(neighbors: &Adjacency) -> bool {
    const PROBES: usize = 32;
    const LEAST: f64 = 0.2;
    let ends = &neighbors.neighbors;
    let linked = (0..neighbors.len()).filter(|&node| !neighbors.span(node).is_empty()).count();
    let mut shrinkage = 2.0 * linked as f64 / ends.len() as f64;
    let mut reached_by = vec![0_u8; neighbors.len()];
    // The hubs come first and cost most, so they are probed last.
    for (&node, probe) in ends.iter().step_by(ends.len().div_ceil(PROBES)).rev().zip(1..) {
        if shrinkage >= LEAST {
            break;
        }
        let near = neighbors.row(node as usize);
        let far = near.iter().flat_map(|&other| neighbors.row(other as usize));
        let (mut walks, mut repeats) = (0.0, 0.0);
        for &end in near.iter().chain(far).filter(|&&end| end != node) {
            walks += 1.0;
            repeats += f64::from(std::mem::replace(&mut reached_by[end as usize], probe) == probe);
        }
        shrinkage += repeats / walks / PROBES as f64;
    }
    shrinkage >= LEAST
}

/// Each node's community.
pub fn communities(watch: Watch<'_>, neighbors: &Adjacency) -> Result<Vec<u32>, FitError> {
    let volumes = (0..neighbors.len()).map(|node| neighbors.span(node).len() as f32).collect();
    let mut level =
        Level { rows: std::borrow::Cow::Borrowed(neighbors), counts: Vec::new(), volumes };
    let mut communities: Vec<u32> = (0..neighbors.len() as u32).collect();
    loop {
        let (groups, count) = level.grouped(watch, 1.0 / neighbors.neighbors.len() as f32)?;
        if count == groups.len() {
            return Ok(communities);
        }
        communities.iter_mut().for_each(|community| *community = groups[*community as usize]);
        level = level.coarsened(&groups, count);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use netland_network::synthetic::{Recipe, Shape};

    #[test]
    fn only_a_dense_graph_without_short_cycles_cannot_shrink() {
        let can = |roles, links| {
            let recipe =
                Recipe { roles, links, attributes: 0, ..Recipe::new(Shape::Community, 20_000) };
            can_shrink(recipe.generate().network.graph.outgoing())
        };
        assert!(!can(1, 200_000), "a random graph");
        assert!(can(1, 40_000), "a sparse one");
        assert!(can(200, 200_000), "small communities");

        let recipe = Recipe { roles: 1, attributes: 0, ..Recipe::new(Shape::Community, 20_000) };
        let mut padded = recipe.generate().network.graph.outgoing().clone();
        (0..60_000).for_each(|_| padded.end_row());
        assert!(!can_shrink(&padded), "a random graph among nodes with no links");
    }
}
