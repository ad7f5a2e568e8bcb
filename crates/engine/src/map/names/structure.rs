//! A group's part in the structure: how much its members link, which way, to whom, and where they lie.

use std::cell::OnceCell;

use foldhash::HashMap;

use super::compass::Compass;
use super::examples::{COMMUNITY, Chosen, Examples, INCLUDING, PEERS};
use super::sample::{Sampled, lot};

/// Mean degrees this many times apart make hubs, a periphery, senders or receivers.
const MARKED_RATIO: f64 = 2.5;
/// The ratio of mean degrees that tells namesakes apart.
const NOTICEABLE_RATIO: f64 = 2.0;
/// A group favours another when it goes this part of the way from chance to linking nowhere else.
const FAVOR: f64 = 0.2;
/// So many of a group's links show where they all lead, to about 1%.
const LINKS_READ: f64 = 2048.0;

struct Crowd {
    size: usize,
    /// Link ends, in and out together.
    ends: usize,
    /// The links that it sends and receives, or their weight where the fit read weights.
    volumes: [f64; 2],
}

impl Crowd {
    fn volume(&self) -> f64 {
        self.volumes[0] + self.volumes[1]
    }

    fn mean_volume(&self) -> f64 {
        self.volume() / self.size.max(1) as f64
    }
}

pub struct Structure<'a> {
    examples: &'a Examples<'a>,
    groups: &'a [Vec<u32>],
    samples: Vec<&'a [Sampled]>,
    compass: Option<&'a Compass<'a>>,
    crowds: Vec<Crowd>,
    above: &'a [&'a str],
    /// The names whose examples are passed over: at first those above.
    citing: Vec<&'a str>,
    /// For each group, how its sample's links within the family divide among the groups.
    parts: OnceCell<Vec<Vec<f64>>>,
}

impl<'a> Structure<'a> {
    pub fn new(
        examples: &'a Examples<'a>,
        groups: &'a [Vec<u32>],
        samples: Vec<&'a [Sampled]>,
        compass: Option<&'a Compass<'a>>,
        above: &'a [&'a str],
    ) -> Self {
        let graph = &examples.network.graph;
        let crowd = |members: &Vec<u32>| {
            let nodes = members.iter().map(|&node| node as usize);
            Crowd {
                size: members.len(),
                ends: nodes.clone().map(|node| graph.degree(node)).sum(),
                volumes: [0, 1]
                    .map(|side| nodes.clone().map(|node| examples.volume(node, side)).sum()),
            }
        };
        let crowds = groups.iter().map(crowd).collect();
        Self {
            examples,
            groups,
            samples,
            compass,
            crowds,
            above,
            citing: above.to_vec(),
            parts: OnceCell::new(),
        }
    }

    /// From now on, groups have other examples than this name's.
    pub fn pass_over(&mut self, name: &'a str) {
        self.citing.push(name);
    }

    /// `by_partner` serves a group that neither stands out nor keeps to itself.
    pub fn name(&self, k: usize, by_partner: impl FnOnce() -> Option<String>) -> String {
        let crowd = &self.crowds[k];
        if crowd.size == 0 {
            return "Empty".into();
        } else if self.crowds.len() == 1 {
            return "All nodes".into();
        } else if crowd.ends == 0 {
            return "Unlinked nodes".into();
        }
        let examples = self.examples(k);
        if let Some(place) = self.place(k, 0..self.groups.len()).filter(|_| !self.are_hubs(k)) {
            return place[..1].to_uppercase() + &place[1..];
        }
        let [sent, received] = crowd.volumes;
        let directed = self.examples.network.graph.directed();
        let kind = if directed && sent > MARKED_RATIO * received {
            "Senders like "
        } else if directed && received > MARKED_RATIO * sent {
            "Receivers like "
        } else if self.are_hubs(k) {
            "Hubs like "
        } else if examples.are_readable {
            return examples.alone();
        } else if self.favors(k, k) {
            COMMUNITY
        } else if let Some(name) = by_partner() {
            return name;
        } else if self.siblings(k).all(|other| crowd.mean_volume() > MARKED_RATIO * other) {
            "Hubs like "
        } else if self.relative_degree(k) * MARKED_RATIO < 1.0
            || self.siblings(k).all(|other| crowd.mean_volume() * MARKED_RATIO < other)
        {
            "Periphery like "
        } else {
            PEERS
        };
        format!("{kind}{}", examples.list())
    }

    pub fn examples(&self, k: usize) -> Chosen {
        self.examples.choose(&self.groups[k], &self.citing)
    }

    /// What ends a landmark's list that misses its hubs. A region's are in sight in the atlas.
    pub fn hubs(&self, k: usize) -> Option<String> {
        let pair = self.above.is_empty().then(|| self.examples(k).pair())??;
        Some(format!("hubs like {pair}"))
    }

    /// The other group that takes most of this one's links, and more than its size explains.
    pub fn partner(&self, k: usize) -> Option<usize> {
        (0..self.crowds.len()).find(|&l| l != k && self.parts()[k][l] > 0.5 && self.favors(k, l))
    }

    /// Where a group lies among `all`, as in "west, including Lima".
    fn place(&self, k: usize, all: impl Iterator<Item = usize>) -> Option<String> {
        let all = all.map(|l| (self.samples[l], self.crowds[l].size));
        let (point, examples) = (self.compass?.point(self.samples[k], all)?, self.examples(k));
        (!examples.are_all).then(|| format!("{point}{INCLUDING}{}", examples.first()))
    }

    /// Tells a group from its namesakes by an example, and by its links if it has far more or
    /// fewer, or by where it lies among all that it may be `confused` with.
    pub fn among(&self, k: usize, namesakes: &[usize], confused: &[usize]) -> String {
        let degree = |l: usize| self.crowds[l].mean_volume();
        let others = || namesakes.iter().filter(|&&l| l != k).map(|&l| degree(l));
        let exceeds = |more: f64, less: f64| more > NOTICEABLE_RATIO * less;
        let rank = if others().reduce(f64::max).is_some_and(|most| exceeds(degree(k), most)) {
            "hubs "
        } else if others().reduce(f64::min).is_some_and(|least| exceeds(least, degree(k))) {
            "periphery "
        } else {
            ""
        };
        let place = self.place(k, confused.iter().copied()).filter(|_| rank != "hubs ");
        place.unwrap_or_else(|| format!("{rank}like {}", self.examples(k).list()))
    }

    /// The mean degrees of the other groups.
    fn siblings(&self, k: usize) -> impl Iterator<Item = f64> {
        let others = self.crowds.iter().enumerate().filter(move |&(l, _)| l != k);
        others.map(|(_, crowd)| crowd.mean_volume())
    }

    fn are_hubs(&self, k: usize) -> bool {
        self.relative_degree(k) > MARKED_RATIO
    }

    /// The members' mean degree over the whole family's.
    fn relative_degree(&self, k: usize) -> f64 {
        let nodes: usize = self.crowds.iter().map(|crowd| crowd.size).sum();
        let all_volume: f64 = self.crowds.iter().map(Crowd::volume).sum();
        self.crowds[k].mean_volume() * nodes as f64 / all_volume
    }

    fn favors(&self, k: usize, l: usize) -> bool {
        let all_ends: usize = self.crowds.iter().map(|crowd| crowd.ends).sum();
        let by_chance = self.crowds[l].ends as f64 / all_ends.max(1) as f64;
        self.parts()[k][l] > by_chance + FAVOR * (1.0 - by_chance)
    }

    fn parts(&self) -> &[Vec<f64>] {
        self.parts.get_or_init(|| {
            let mut group_of = HashMap::<u32, u32>::default();
            group_of.reserve(self.groups.iter().map(Vec::len).sum());
            for (members, k) in self.groups.iter().zip(0..) {
                group_of.extend(members.iter().map(|&node| (node, k)));
            }
            let divide = |sample: &[Sampled]| {
                let mut counts = vec![0.0; self.groups.len()];
                let graph = &self.examples.network.graph;
                let ends =
                    |member: &Sampled| member.part * graph.degree(member.node as usize) as f64;
                let gap = sample.iter().map(ends).sum::<f64>() / LINKS_READ;
                for rows in graph.sides() {
                    for (member, at) in sample.iter().zip(0..) {
                        let row = rows.row(member.node as usize);
                        let step = ((gap / member.part) as usize).max(1);
                        let first = (lot(at) * step as f64) as usize;
                        let far_ends = row.iter().skip(first).step_by(step);
                        let part = member.part * step as f64;
                        far_ends
                            .filter_map(|far| group_of.get(far))
                            .for_each(|&l| counts[l as usize] += part);
                    }
                }
                let total = counts.iter().sum::<f64>().max(f64::MIN_POSITIVE);
                counts.iter().map(|count| count / total).collect()
            };
            self.samples.iter().copied().map(divide).collect()
        })
    }
}
