//! Links that hold at several times, as Gephi writes them.

use netland_network::Link;

use super::{Builder, Direction, Marks};
use crate::error::Result;

pub struct Spell {
    /// A start and an end. A blank one is open.
    pub times: [String; 2],
    /// If it is not the link's own.
    pub weight: Option<f64>,
}

/// The items of each group in `<[1, 2]; [4, 5]>`.
pub fn bracketed(text: &str) -> impl Iterator<Item = Vec<&str>> + Clone {
    let groups = text.split(['<', '>', '[', ']', '(', ')', ';']).filter(|it| !it.trim().is_empty());
    groups.map(|group| group.split(',').map(str::trim).collect())
}

impl Builder<'_> {
    /// Adds a link that counts once in the graph, however many `spells` it has.
    pub fn link_during(
        &mut self,
        ends: [u32; 2],
        weight: f64,
        direction: Direction,
        marks: Marks,
        spells: &[Spell],
    ) -> Result<()> {
        if spells.is_empty() || weight == 0.0 {
            return self.marked_link(ends, weight, direction, marks);
        }
        for Spell { times: [start, end], weight: own } in spells {
            let marks = Marks { start, end: Some(end), ..marks };
            self.restate(ends, own.unwrap_or(weight), direction, marks)?;
        }
        self.links.push(Link { source: ends[0], target: ends[1], weight }, direction, self.limits)
    }
}
