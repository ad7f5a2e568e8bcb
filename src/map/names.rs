//! A short, distinct name for each landmark.
//!
//! A name is the attribute that best sets the landmark apart, among those that most of its members
//! really have. Landmarks that would share a name add what tells them from one another. With no
//! such attribute, the name says how the members link, and gives the best-linked one as an example.

use ndarray::Array2;

use super::census::Census;
use super::traffic::Traffic;
use super::wording::shorten;
use crate::network::{ColumnKind, Network, fold_case};

/// An attribute is telling when it is this much commoner inside than outside…
const TELLING_GAP: f64 = 0.2;
/// …and the gap is this many standard errors, which chance seldom gives.
const TELLING_Z: f64 = 2.0;
/// Mean degrees this many times apart make hubs, a periphery, senders or receivers.
const MARKED_RATIO: f64 = 2.5;
/// The ratio of mean degrees that tells namesakes apart.
const NOTICEABLE_RATIO: f64 = 1.5;
const LONGEST_COLUMN: usize = 16;
const LONGEST_VALUE: usize = 24;

/// An attribute, or the lack of a binary one.
#[derive(Clone, Copy, PartialEq)]
struct Mark {
    census: usize,
    attribute: usize,
    negated: bool,
}

/// A category makes a better name than a flag does, and that a better one than a range or a lack.
fn eloquence(kind: ColumnKind, negated: bool) -> f64 {
    match kind {
        ColumnKind::Binary if negated => 0.5,
        ColumnKind::Binary => 0.8,
        ColumnKind::Numeric => 0.5,
        _ => 1.0,
    }
}

pub struct Namer<'a> {
    pub network: &'a Network,
    pub traffic: &'a Traffic,
    /// The fitted columns, counted by landmark.
    pub censuses: &'a [Census<'a>],
}

impl Namer<'_> {
    /// Names the landmarks for which `kept` has no name.
    pub fn names(&self, kept: &[Option<&str>]) -> Vec<String> {
        let roles = kept.len();
        let marks: Vec<Option<Mark>> = (0..roles)
            .map(|k| self.best_mark(k, &(0..=roles).filter(|&l| l != k).collect::<Vec<_>>(), None))
            .collect();
        let ties = self.traffic.ties();
        let mut taken: Vec<String> = kept.iter().flatten().map(|name| fold_case(name)).collect();
        let name = |k: usize| {
            if let Some(name) = kept[k] {
                return name.to_owned();
            }
            let options = match marks[k] {
                Some(mark) => {
                    let namesakes = (0..roles).filter(|&l| l != k && marks[l] == marks[k]);
                    self.by_attributes(k, mark, &namesakes.collect::<Vec<_>>())
                }
                None => self.by_links(k, &ties, &marks),
            };
            let last = options.last().cloned().unwrap_or_default();
            let numbered = (2..).map(|number| format!("{last} ({number})"));
            let mut options = options.into_iter().chain(numbered);
            let name = options.find(|name| !taken.contains(&fold_case(name))).unwrap_or_default();
            taken.push(fold_case(&name));
            name
        };
        (0..roles).map(name).collect()
    }

    /// What best tells landmark `k` from the groups `others`, leaving aside what `said` says.
    fn best_mark(&self, k: usize, others: &[usize], said: Option<Mark>) -> Option<Mark> {
        let size = self.traffic.crowds[k].size;
        let mut best = (None, 0.0);
        for (index, census) in self.censuses.iter().enumerate() {
            for attribute in 0..census.values.width() {
                let having = census.tally(attribute, [k]);
                let binary = census.values.value(attribute).is_none();
                let negated = binary && 2 * having.ones < having.known;
                let inside = if negated { having.negated() } else { having };
                let mark = Some(Mark { census: index, attribute, negated });
                if 2 * inside.ones <= size || mark == said {
                    continue;
                }
                let outside = census.tally(attribute, others.iter().copied());
                let outside = if negated { outside.negated() } else { outside };
                let gap = inside.ones as f64 / size as f64 - outside.rate().unwrap_or(1.0);
                let z = inside.z_score(outside);
                let correlation = z / ((inside.known + outside.known) as f64).sqrt();
                let score = correlation * eloquence(census.values.column.kind(), negated);
                if gap >= TELLING_GAP && z >= TELLING_Z && score > best.1 {
                    best = (mark, score);
                }
            }
        }
        best.0
    }

    /// A mark in words. After `said`, a second value of the same column needs no column name.
    fn phrase(&self, mark: Mark, said: Option<Mark>) -> String {
        let values = &self.censuses[mark.census].values;
        let column = &values.column.name;
        match values.value(mark.attribute).map(|value| shorten(value, LONGEST_VALUE)) {
            Some(value) if said.is_some_and(|said| said.census == mark.census) => value,
            Some(value) => format!("{}: {value}", shorten(column, LONGEST_COLUMN)),
            None if mark.negated => format!("{}: no", shorten(column, LONGEST_VALUE)),
            None => shorten(column, LONGEST_VALUE),
        }
    }

    /// Possible names, the best first.
    fn by_attributes(&self, k: usize, mark: Mark, namesakes: &[usize]) -> Vec<String> {
        let base = self.phrase(mark, None);
        let second = self.best_mark(k, namesakes, Some(mark));
        let degree = |l: usize| self.traffic.crowds[l].mean_degree();
        let exceeds = |more: usize, less: usize| degree(more) > NOTICEABLE_RATIO * degree(less);
        let mut qualifiers = [
            second.map(|second| self.phrase(second, Some(mark))),
            namesakes.iter().all(|&l| exceeds(k, l)).then(|| "more links".to_owned()),
            namesakes.iter().all(|&l| exceeds(l, k)).then(|| "fewer links".to_owned()),
        ];
        let kind = |mark: Mark| self.censuses[mark.census].values.column.kind();
        if second.map(kind) == Some(ColumnKind::Numeric) {
            qualifiers.rotate_left(1);
        }
        let mut options = Vec::new();
        if namesakes.is_empty() {
            options.push(base.clone());
        } else {
            options.extend(qualifiers.into_iter().flatten().map(|more| format!("{base}, {more}")));
        }
        options.push(format!("{base}, like {}", self.example(k)));
        options
    }

    fn by_links(&self, k: usize, ties: &Array2<f64>, marks: &[Option<Mark>]) -> Vec<String> {
        let crowds = &self.traffic.crowds;
        let crowd = &crowds[k];
        if crowd.size == 0 {
            return vec!["Empty".into()];
        } else if crowds.len() == 1 {
            return vec!["All nodes".into()];
        } else if crowd.degree == 0 {
            return vec!["Unlinked nodes".into()];
        }
        let (all_ends, all_nodes) =
            crowds.iter().fold((0, 0), |sum, crowd| (sum.0 + crowd.degree, sum.1 + crowd.size));
        let relative_degree = crowd.mean_degree() * all_nodes as f64 / all_ends as f64;
        let (sent, received) = (crowd.out_degree as f64, (crowd.degree - crowd.out_degree) as f64);
        let part = |l: usize| ties[[k, l]] / ties.row(k).sum();
        let by_chance = |l: usize| ties.row(l).sum() / ties.sum();
        let favors = |l: usize| part(l) > by_chance(l) + TELLING_GAP * (1.0 - by_chance(l));

        let mut options = Vec::new();
        let kind = if self.traffic.directed && sent > MARKED_RATIO * received {
            "Senders like"
        } else if self.traffic.directed && received > MARKED_RATIO * sent {
            "Receivers like"
        } else if relative_degree > MARKED_RATIO {
            "Hubs like"
        } else if favors(k) {
            "Community of"
        } else {
            let partner = (0..crowds.len()).find(|&l| part(l) > 0.5 && favors(l));
            let partner_mark = partner.and_then(|l| marks[l]);
            options
                .extend(partner_mark.map(|mark| format!("Linked to {}", self.phrase(mark, None))));
            if relative_degree * MARKED_RATIO < 1.0 { "Periphery like" } else { "Peers of" }
        };
        options.push(format!("{kind} {}", self.example(k)));
        options
    }

    /// The best-linked member. A bare number would read as a count, so it is marked as a node.
    fn example(&self, k: usize) -> String {
        let hub = self.traffic.crowds[k].hub;
        let label = hub.map(|(_, node)| self.network.label(node)).unwrap_or_default();
        let prefix = if label.parse::<f64>().is_ok() { "node " } else { "" };
        format!("{prefix}{}", shorten(&label, LONGEST_VALUE))
    }
}
