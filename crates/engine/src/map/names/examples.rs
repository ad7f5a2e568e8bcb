//! A group's best linked members, as they stand in its name.

use netland_network::{Adjacency, Column, Network};

use super::description::listed;
use super::glossary::is_wordy;
use crate::wording::shorten;

const MOST_EXAMPLES: usize = 3;
const LONGEST_LIST: usize = 40;
const LONGEST_PAIR: usize = 24;
/// The lengths at which a label is cut: in new names, and in those of formats 1 and 2.
const LONGEST_LABEL: [usize; 2] = [80, 24];
pub const COMMUNITY: &str = "Community of ";
pub const PEERS: &str = "Peers of ";
pub const INCLUDING: &str = ", including ";
const ONLY: &str = "Only ";
const OTHERS: &str = " and others";

pub struct Examples<'a> {
    pub network: &'a Network,
    /// What to call a node; its id otherwise.
    pub labels: Option<&'a Column>,
    /// For each of the graph's sides, the weight of each node's links; empty if the fit read no weights.
    weights: Vec<Vec<f64>>,
}

/// A name from its first example on, if it has one.
fn cited(name: &str) -> Option<&str> {
    let after = |lead: &str| name.split_once(lead).map(|(_, rest)| rest);
    let opening = [COMMUNITY, PEERS, ONLY].into_iter().find_map(|lead| name.strip_prefix(lead));
    let list = name.contains(OTHERS).then_some(name);
    opening.or(list).or(after("(like ")).or(after(" like ")).or(after(INCLUDING))
}

impl<'a> Examples<'a> {
    pub fn new(network: &'a Network, labels: Option<&'a Column>, reads_weights: bool) -> Self {
        let sums = |rows: &Adjacency| {
            rows.weights.as_ref().filter(|_| reads_weights)?;
            // The links of weight 1 are counted apart, or they would round the lightest away.
            let mut sums: Vec<_> =
                (0..rows.len()).map(|node| (rows.span(node).len(), 0.0)).collect();
            for (node, _, weight) in rows.uneven() {
                sums[node] = (sums[node].0 - 1, sums[node].1 + weight.abs());
            }
            Some(sums.into_iter().map(|(ones, others)| ones as f64 + others).collect())
        };
        Self { network, labels, weights: network.graph.sides().map_while(sums).collect() }
    }

    /// A node's links on one of the graph's sides, or their weight where the fit read weights.
    #[inline]
    pub fn volume(&self, node: usize, side: usize) -> f64 {
        let links = || self.network.graph.sides().nth(side).map_or(0, |rows| rows.span(node).len());
        self.weights.get(side).map_or_else(|| links() as f64, |weights| weights[node])
    }

    /// A bare number would read as a count, so it is marked as a node.
    fn label(&self, node: u32, longest: usize) -> String {
        let value = self.labels.and_then(|column| column.value(node as usize));
        let id = || self.network.ids.get(node as usize).into();
        let label = value.map_or_else(id, |cell| cell.to_string());
        let prefix = if label.parse::<f64>().is_ok() { "node " } else { "" };
        format!("{prefix}{}", shorten(&label, longest))
    }

    /// The best linked members, and first those that no name `above` has as an example.
    pub fn choose(&self, members: &[u32], above: &[&str]) -> Chosen {
        let volume = |node: u32| self.volume(node as usize, 0) + self.volume(node as usize, 1);
        let mut ranked: Vec<(f64, u32)> = members.iter().map(|&at| (volume(at), at)).collect();
        let order = |a: &(f64, u32), b: &(f64, u32)| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1));
        let needed = MOST_EXAMPLES + above.len();
        if ranked.len() > needed {
            ranked.select_nth_unstable_by(needed, order);
            ranked.truncate(needed);
        }
        ranked.sort_by(order);
        let mut labels: Vec<_> =
            ranked.iter().map(|at| self.label(at.1, LONGEST_LABEL[0])).collect();
        labels.sort_by_key(|label| above.iter().any(|name| opens(cited(name), label)));
        let is_readable = |label: &str| is_wordy(label.trim_start_matches("node "));
        let are_readable = labels.first().is_some_and(|label| is_readable(label));
        let mut length = 0;
        let fitting = labels.iter().take(if are_readable { MOST_EXAMPLES } else { 1 });
        let fitting = fitting.take_while(|label| {
            length += label.chars().count();
            length <= LONGEST_LIST
        });
        labels.truncate(fitting.count().max(1));
        Chosen { are_all: labels.len() == members.len(), labels, are_readable }
    }

    /// False if the name's first example is not among the members.
    pub fn are_among(&self, name: &str, members: &[u32]) -> bool {
        let cited = cited(name);
        let is_cited =
            |&node: &u32| LONGEST_LABEL.iter().any(|&n| opens(cited, &self.label(node, n)));
        // Wording every member's label is slow, and the best linked one is nearly always the example.
        let is_best = || opens(cited, self.choose(members, &[]).first());
        cited.is_none() || !members.is_empty() && is_best() || members.iter().any(is_cited)
    }
}

fn opens(cited: Option<&str>, label: &str) -> bool {
    cited.and_then(|cited| cited.strip_prefix(label)).is_some_and(|rest| {
        rest.is_empty() || [")", " (", ", ", "; ", OTHERS].iter().any(|end| rest.starts_with(end))
    })
}

pub struct Chosen {
    labels: Vec<String>,
    /// Whether the group has no other members.
    pub are_all: bool,
    /// Whether they are names, and not numbers or codes.
    pub are_readable: bool,
}

impl Chosen {
    pub fn list(&self) -> String {
        listed(&self.labels, None)
    }

    pub fn first(&self) -> &str {
        self.labels.first().map_or("", String::as_str)
    }

    /// The first two, if they are short enough to end a list.
    pub fn pair(&self) -> Option<String> {
        let pair = listed(self.labels.get(..2)?, None);
        (self.are_readable && pair.chars().count() <= LONGEST_PAIR).then_some(pair)
    }

    /// A name of nothing but the examples.
    pub fn alone(&self) -> String {
        if self.are_all { format!("{ONLY}{}", self.list()) } else { self.list() + OTHERS }
    }
}
