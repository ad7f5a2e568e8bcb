//! Links as a file lists them, and their merging into a graph.

use netland_network::{Graph, Link};
use rayon::prelude::*;

use crate::error::{Fault, Result};
use crate::limits::Limits;
use crate::options::ImportOptions;
use crate::report::{Report, count, grouped};

/// From this many on, repeats are merged while reading, so that a long log of events among few
/// nodes takes little memory.
pub const FIRST_MERGE: usize = 1 << 22;

/// One pair in so many is a real share of them. Fewer are slips, as repeated rows are.
const REAL_SHARE: usize = 50;

/// What the file says of one link.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Direction {
    #[default]
    Unstated,
    Directed,
    Undirected,
}

impl Direction {
    pub fn stated(directed: bool) -> Self {
        if directed { Self::Directed } else { Self::Undirected }
    }

    /// As GraphML, GEXF, Gephi's tables and graphology spell it.
    pub fn named(name: &str) -> Option<Self> {
        let is = |word: &str| name.eq_ignore_ascii_case(word);
        (is("directed") || is("undirected") || is("mutual")).then(|| Self::stated(is("directed")))
    }
}

/// A link whose key sorts it beside its reverse: the lesser end, the greater, and whether the
/// greater is the source.
#[derive(Clone, Copy)]
struct Entry {
    key: u64,
    weight: f64,
}

impl Entry {
    #[inline]
    fn new(Link { source, target, weight }: Link) -> Self {
        let (lesser, greater) = (u64::from(source.min(target)), u64::from(source.max(target)));
        Self { key: lesser << 32 | greater << 1 | u64::from(source > target), weight }
    }

    #[inline]
    fn undirected(&self) -> Link {
        Link { source: (self.key >> 32) as u32, target: self.key as u32 >> 1, weight: self.weight }
    }

    fn directed(&self) -> Link {
        let link @ Link { source, target, .. } = self.undirected();
        if self.key & 1 == 0 { link } else { Link { source: target, target: source, ..link } }
    }
}

#[derive(Default)]
struct Entries {
    entries: Vec<Entry>,
    /// How many there were after the last look for repeats.
    merged: usize,
    is_merge_put_off: bool,
    repeats: usize,
}

impl Entries {
    #[inline]
    fn push(&mut self, entry: Entry) {
        self.entries.push(entry);
        if self.entries.len() >= FIRST_MERGE.max(4 * self.merged) {
            self.make_room();
        }
    }

    /// Sorting them all is worth its time only if a sample of the pairs shows that a tenth are repeats.
    #[cold]
    fn make_room(&mut self) {
        const STEP: u64 = 256;
        let is_drawn = |key: &u64| key.wrapping_mul(0x9E37_79B9_7F4A_7C15) < u64::MAX / STEP;
        let mut sample: Vec<u64> = self.entries.iter().map(|it| it.key).filter(is_drawn).collect();
        sample.sort_unstable();
        sample.dedup();
        self.is_merge_put_off = STEP as usize * sample.len() >= self.entries.len() / 10 * 9;
        if !self.is_merge_put_off {
            self.merge_repeats();
        }
        self.merged = self.entries.len();
    }

    fn merge_repeats(&mut self) {
        self.entries.par_sort_unstable_by_key(|entry| entry.key);
        self.merge_neighbors(|entry| entry.key);
        self.is_merge_put_off = false;
    }

    fn merge_neighbors(&mut self, key: impl Fn(&Entry) -> u64) {
        for group in self.entries.chunk_by_mut(|a, b| key(a) == key(b)).filter(|it| it.len() > 1) {
            // In rising order, so that a sum does not depend on the order of the rows.
            group.sort_unstable_by(|a, b| a.weight.total_cmp(&b.weight));
            group[0].weight = group.iter().map(|entry| entry.weight).sum();
            self.repeats += group.len() - 1;
        }
        self.entries.dedup_by_key(|entry| key(entry));
    }
}

#[derive(Default)]
pub struct Links {
    as_listed: Entries,
    /// Those that the file calls undirected.
    mutual: Entries,
    /// Whether the file calls any link directed.
    directed: bool,
    /// What holds unless a link says otherwise.
    pub default: Direction,
    /// What shows the direction, where the file does not state it.
    pub reason: Option<String>,
    pub blank_weights: usize,
    self_loops: usize,
    zero_weights: usize,
}

impl Links {
    #[inline]
    pub fn push(&mut self, link: Link, direction: Direction, limits: &Limits) -> Result<()> {
        self.directed |= direction == Direction::Directed;
        if link.weight == 0.0 {
            self.zero_weights += 1;
        } else if link.source == link.target {
            self.self_loops += 1;
        } else if direction == Direction::Undirected {
            self.mutual.push(Entry::new(link));
        } else {
            self.as_listed.push(Entry::new(link));
        }
        if self.len() > limits.links {
            let all = [&mut self.as_listed, &mut self.mutual];
            all.into_iter().filter(|it| it.is_merge_put_off).for_each(Entries::merge_repeats);
        }
        limits.check_links(self.len())
    }

    #[inline]
    fn len(&self) -> usize {
        self.as_listed.entries.len() + self.mutual.entries.len()
    }

    /// Both ends of every link.
    pub fn ends(&self) -> impl Iterator<Item = u32> {
        let links =
            self.as_listed.entries.iter().chain(&self.mutual.entries).map(Entry::undirected);
        links.flat_map(|link| [link.source, link.target])
    }

    pub fn each(&self, mut visit: impl FnMut(Link, Direction)) {
        self.as_listed.entries.iter().for_each(|it| visit(it.directed(), Direction::Unstated));
        self.mutual.entries.iter().for_each(|it| visit(it.directed(), Direction::Undirected));
    }

    pub fn stated(&self) -> Direction {
        match (self.directed, self.mutual.entries.is_empty()) {
            (true, _) => Direction::Directed,
            (_, false) => Direction::Undirected,
            _ => self.default,
        }
    }

    /// Whether the links are directed, and why.
    fn judge_direction(&mut self) -> (bool, String) {
        if self.stated() != Direction::Unstated {
            let reason = self.reason.take().unwrap_or_else(|| "the file says so".into());
            return (self.stated() == Direction::Directed, reason);
        }
        self.as_listed.merge_repeats();
        let (mut pairs, mut both_ways, mut equal) = (0, 0, 0);
        for pair in self.as_listed.entries.chunk_by(|a, b| a.key >> 1 == b.key >> 1) {
            pairs += 1;
            both_ways += pair.len() - 1;
            equal += usize::from(matches!(pair, [a, b] if are_equal(a.weight, b.weight)));
        }
        let directed = both_ways > 0 && REAL_SHARE * both_ways.min(pairs - equal) >= pairs;
        let reason = match both_ways {
            0 => "no pair is listed both ways".into(),
            _ if equal == pairs => "every pair is listed both ways".into(),
            _ if both_ways == pairs && directed => "the weights of a pair's two ways differ".into(),
            _ => format!(
                "the file lists {} of {} both ways",
                grouped(both_ways),
                count(pairs, "pair")
            ),
        };
        (directed, reason)
    }

    pub fn into_graph(
        mut self,
        nodes: usize,
        options: &ImportOptions,
        is_update: bool,
        report: &mut Report,
    ) -> Result<Graph> {
        self.directed = self.stated() == Direction::Directed;
        let word = |directed| if directed { "directed" } else { "undirected" };
        let directed = match options.directed {
            Some(settled) if is_update => settled,
            Some(given) => {
                report.note(format!("Read the links as {}, as `directed` says.", word(given)));
                given
            }
            None => {
                let (found, reason) = self.judge_direction();
                let guess = format!("Read the links as {}, since {reason}", word(found));
                report.guess(guess, &format!("directed={}", !found));
                found
            }
        };
        let mut all = self.take_all(directed, report);
        all.merge_repeats();
        if !directed {
            all.merge_neighbors(|entry| entry.key >> 1);
        }
        report.tally(all.repeats, "repeated link", |links| format!("Merged {links}."));
        report
            .tally(self.self_loops, "self loop", |it| format!("Dropped {it}, and kept the nodes."));
        report.tally(self.zero_weights, "link", |links| format!("Dropped {links} of weight 0."));
        report.tally(self.blank_weights, "link", |it| format!("Gave weight 1 to {it} with none."));
        let entries = weigh(all.entries, options.min_weight, report)?;
        Ok(match directed {
            true => Graph::from_links(
                nodes,
                true,
                entries.into_iter().map(|it| it.directed()).collect(),
            ),
            false => Graph::from_merged_links(nodes, false, entries.iter().map(Entry::undirected)),
        })
    }

    fn take_all(&mut self, directed: bool, report: &mut Report) -> Entries {
        let [mut all, mut mutual] = [&mut self.as_listed, &mut self.mutual].map(std::mem::take);
        if directed {
            report.tally(mutual.entries.len(), "undirected link", |links| match self.directed {
                true => format!("Counted {links} in both directions."),
                false => {
                    format!("Directed {links} from source to target, as the network is directed.")
                }
            });
            let reversed = mutual.entries.iter().map(|it| Entry { key: it.key ^ 1, ..*it });
            all.entries.extend(reversed.take_while(|_| self.directed));
        }
        if all.entries.len() < mutual.entries.len() {
            std::mem::swap(&mut all, &mut mutual);
        }
        all.entries.extend(mutual.entries);
        Entries { repeats: all.repeats + mutual.repeats, ..all }
    }
}

pub fn check_finite(mut sums: impl Iterator<Item = f64>) -> Result<()> {
    let message = "the weights of a link add up to infinity. Scale them down";
    if sums.all(f64::is_finite) { Ok(()) } else { Err(Fault::unreadable(message)) }
}

/// The merged links that are heavy enough.
fn weigh(mut entries: Vec<Entry>, least: Option<f64>, report: &mut Report) -> Result<Vec<Entry>> {
    check_finite(entries.iter().map(|entry| entry.weight))?;
    if let Some(least) = least {
        let before = entries.len();
        entries.retain(|entry| entry.weight >= least);
        report.tally(before - entries.len(), "link", |links| {
            format!("Dropped {links} of weight below {least}.")
        });
    }
    let negative = entries.iter().filter(|entry| entry.weight < 0.0).count();
    report.tally(negative, "link", |links| {
        format!("Kept {links} of negative weight. Such weights cannot be fitted as counts.")
    });
    Ok(entries)
}

/// Whether two weights differ at most as a sum does with the order of its terms, in single precision.
pub fn are_equal(one: f64, other: f64) -> bool {
    let are_counts = one.fract() == 0.0 && other.fract() == 0.0;
    one == other || (!are_counts && (one - other).abs() <= 1e-5 * one.abs() + 1e-15)
}

#[cfg(test)]
mod tests {
    use super::*;

    const ROWS: usize = 100_000;

    fn link(pair: usize) -> Link {
        Link { source: pair as u32 % 997, target: 1000 + pair as u32, weight: 1.0 }
    }

    fn with_room(pairs: usize) -> Links {
        let mut links = Links::default();
        links.as_listed.entries = (0..ROWS).map(|row| Entry::new(link(row % pairs))).collect();
        links.as_listed.make_room();
        links
    }

    #[test]
    fn a_few_repeats_wait_until_the_limit_is_met() {
        assert_eq!([3, 70_000, 99_000].map(|pairs| with_room(pairs).len()), [3, 70_000, ROWS]);
        let (limits, mut links) = (Limits { links: ROWS, ..Limits::default() }, with_room(99_000));
        let mut push = |pair| links.push(link(pair), Direction::Unstated, &limits);
        assert_eq!((99_000..).find(|&pair| push(pair).is_err()), Some(ROWS));
    }
}
