//! Scores a reading of an edge table by the graph that it gives.
//!
//! A score is a sum of points for and against, on one scale: passing over a column that could have
//! been an end costs 1.

use foldhash::{HashMap, HashSet};

use super::content::Content::{self, Clocks, Dates, Epochs, Flags, Fractions, Words, Years};
use super::content::number;
use super::names::{self, SUPERIORS};
use super::{Table, tally};
use crate::builder::{Builder, Mark};
use crate::columns::{Meaning, among, is_missing, mentions};

/// The source, and the first of the targets.
pub type Ends = [usize; 2];

/// A column as a possible end.
pub struct Candidate<'a> {
    table: &'a Table,
    place: usize,
    heading: &'a str,
    content: Content,
    /// The heading without its ordinal, if it has one: `friend` for `friend2`.
    stem: Option<String>,
    /// One for each row of the head. A missing value is blank.
    cells: Vec<&'a str>,
    counts: HashMap<&'a str, usize>,
    /// How well it would serve, whatever the other end.
    fitness: f64,
    is_timely: bool,
    is_key: bool,
}

impl<'a> Candidate<'a> {
    /// `period` is any pair of columns that may hold the starts and the ends of spans of time.
    pub fn new(table: &'a Table, place: usize, period: Option<Ends>, builder: &Builder) -> Self {
        let heading = table.heading(place);
        let id = |cell: &'a str| if is_missing(cell) { "" } else { cell.trim_end_matches(".0") };
        let cells: Vec<&str> = table.head.iter().map(|row| id(row.cell(place))).collect();
        let counts = tally(cells.iter().copied().filter(|id| !id.is_empty()));
        let (content, key) = (table.content(place), names::key(heading));
        let is_telling = names::is_telling(heading) && key != "id";
        let precedes_words = || (1..3).all(|next| table.content(next) == Words);
        let is_flag = content == Flags && !mentions(heading, SUPERIORS);
        let is_constant = cells.len() > 1 && (counts.values().eq([&cells.len()]) || is_flag);
        let by_cells = match content {
            _ if table.width() == 2 => 0.0,
            _ if table.sample(place).next().is_none() && !cells.is_empty() => -10.0,
            // Only a heading can say that an end may be blank.
            _ if table.header.is_none() && 2 * table.sample(place).count() <= cells.len() => -6.0,
            Dates | Clocks | Fractions => -8.0,
            Epochs | Years if !is_telling => -3.0,
            // A list that is sorted by source may begin with one hub.
            _ if place > 0 && is_constant => -3.0,
            _ if table.most(0.5, place, |cell| cell.len() > 80) => -3.0,
            _ if is_telling => 0.0,
            _ if place == 0 && table.rises(0) && precedes_words() => -2.0,
            _ if table.counts_rows(place) => -0.7 - points(table.header.is_some(), 0.5),
            _ => 0.0,
        };
        let is_measure = matches!(Meaning::of(heading), Meaning::Quantity | Meaning::Year);
        let by_heading = match names::mark(heading) {
            _ if table.header.is_none() => 0.0,
            _ if heading.is_empty() || among(&key, "index unnamed0 edgeid linkid") => -6.0,
            _ if among(&key, "firstname lastname givenname familyname surname") => -4.0,
            _ if is_telling => 0.4,
            Some((Mark::Type | Mark::Sign | Mark::Moment, _)) => -5.0,
            _ if content != Words && (is_measure || mentions(heading, "time")) => -5.0,
            _ => 0.0,
        };
        let is_known = table.most(0.8, place, |id| builder.has_node(id));
        let is_timely = period.is_some_and(|period| period.contains(&place));
        let fitness = by_cells + by_heading + points(is_known, 3.0) - points(is_timely, 6.0);
        let (stem, is_key) = (names::ordinal(heading).map(|it| it.1), table.is_key(place));
        Self { table, place, heading, content, stem, cells, counts, fitness, is_timely, is_key }
    }

    fn describes(&self, owner: &Self) -> bool {
        self.table.describes_nodes(&[(owner.place, self.place)])
    }
}

fn points(holds: bool, points: f64) -> f64 {
    if holds { points } else { 0.0 }
}

/// A source and its targets, and what the links between them are like.
pub struct Reading {
    pub ends: Ends,
    pub score: f64,
    /// The points for ends that hold the same nodes.
    sharing: f64,
    /// Whether each row is a node, its targets are other rows, and some row is at the top.
    has_top: bool,
    links: usize,
    pub shared_ids: usize,
}

impl Reading {
    /// Scored by the links alone.
    fn of_links(ends: Ends, source: &Candidate, targets: &[&Candidate]) -> Self {
        let pairs = targets.iter().flat_map(|target| source.cells.iter().zip(&target.cells));
        let pairs = pairs.map(|(from, to)| (*from, *to));
        let pairs: Vec<_> = pairs.filter(|it| !it.0.is_empty() && !it.1.is_empty()).collect();
        let loops = pairs.iter().filter(|(from, to)| from == to).count();
        let ids: HashSet<&str> = pairs.iter().map(|pair| pair.1).collect();
        let shared: Vec<_> = ids.iter().filter(|id| source.counts.contains_key(*id)).collect();
        let [common, sources, ids] =
            [shared.len(), source.counts.len(), ids.len()].map(|it| it as f64);

        // Any two columns of small numbers share values, but only ends are equal in a row far less,
        // or far more, than chance would have it.
        let are_small =
            shared.iter().all(|id| number(id).is_some_and(|it| it < 3.0 * sources.max(ids)));
        let overlap = if are_small {
            let matches: usize = pairs.iter().filter_map(|pair| source.counts.get(pair.1)).sum();
            let by_chance =
                (loops.saturating_sub(1) * source.cells.len()) as f64 / matches.max(1) as f64;
            let alike = common / (sources + ids - common).max(1.0);
            let surprise = if by_chance > 3.0 && common > 12.0 { 1.0 } else { 1.0 - by_chance };
            alike * (common / 6.0).min(1.0) * surprise.max(0.0)
        } else {
            common / sources.min(ids)
        };
        let refers = source.is_key && common > 1.0 && ids - common <= 1.0;
        // Codes such as a department's are among the ids too, but seldom form a hierarchy.
        let has_blanks = targets.iter().any(|it| it.cells.contains(&""));
        let descends =
            |(from, to): &(&str, &str)| number(to).is_some() && number(to) <= number(from);
        let has_top = refers
            && match targets {
                [_] if has_blanks => has_no_cycle(pairs.iter().copied().collect()),
                [_] => common > 3.0 && loops <= 1 && pairs.iter().all(descends) && ids < sources,
                _ => has_blanks && overlap > 0.5,
            };
        let by_reference = points(refers && overlap > 0.6, if are_small { 1.5 } else { 3.0 });
        let sharing = 5.0 * overlap + by_reference + points(has_top, 6.0);
        let score = sharing - 8.0 * loops as f64 / pairs.len().max(1) as f64;
        let links = pairs.iter().collect::<HashSet<_>>().len();
        Self { ends, score, sharing, has_top, links, shared_ids: shared.len() }
    }

    /// `None` if the target comes first and nothing speaks for that. `named` has the pairs whose
    /// headings go together.
    pub fn new(all: &[Candidate], ends: [&Candidate; 2], named: &[Ends]) -> Option<Self> {
        let ([source, target], places) = (ends, ends.map(|end| end.place));
        let is_named = named.contains(&places);
        // `friend2` goes with `friend1`, unless that is the source.
        let is_sibling = |it: &Candidate| it.stem.is_some() && it.stem == target.stem;
        let is_target =
            |it: &&Candidate| it.place == target.place || (is_sibling(it) && !is_sibling(source));
        let targets: Vec<_> = all.iter().filter(is_target).collect();
        let outcome = Self::of_links(places, source, &targets);
        let is_below = source.place > target.place && outcome.has_top && target.cells.contains(&"");
        if !(source.place < target.place || is_named || is_below) {
            return None;
        }

        let earlier = all.iter().filter(|it| it.place < source.place.max(target.place));
        let earlier = earlier.filter(|it| !places.contains(&it.place));
        let passed: Vec<_> = earlier.clone().filter(|it| it.fitness > -1.0).collect();
        // The ends' attributes share values too, and in a large network more than the ends do.
        let is_richer = |it: &Candidate, end: &Candidate| {
            it.counts.len() >= end.counts.len() && !it.describes(end)
        };
        let mut richer = passed.iter().filter(|it| ends.iter().all(|end| is_richer(it, end)));
        let may_be_attributes =
            richer.nth(1).is_some() && passed[0].place < source.place && !outcome.has_top;
        let attributes = ends.iter().filter(|end| {
            let mut owners = passed.iter().chain([&source]).filter(|it| it.place < end.place);
            owners.any(|owner| end.describes(owner))
        });
        // With no header, a number after two others is their weight.
        let is_weight = source.table.header.is_none()
            && target.content != Words
            && earlier.clone().any(|it| it.place > source.place && it.content != Words);
        let mut siblings = all.iter().filter(|it| is_sibling(it) && !places.contains(&it.place));
        let leaves_nodes_unused = siblings.any(|it| {
            it.place < target.place
                || (is_sibling(source) && it.counts.keys().any(|id| source.counts.contains_key(id)))
        });
        let against = (passed.len() as f64).min(2.5)
            + points(may_be_attributes, 6.0)
            + points(outcome.sharing < 1.0 || passed.len() > 1, 2.0 * attributes.count() as f64)
            + points(is_weight || leaves_nodes_unused, 5.0);

        let is_superior = mentions(target.heading, SUPERIORS) && outcome.shared_ids > 0;
        // Under a known pair of names, a blank end would be a fault.
        let by_headings = points(is_named && ends.iter().all(|end| !end.cells.contains(&"")), 4.0)
            + points(ends.iter().all(|end| names::refers_to_ids(end.heading)), 1.0)
            + points(names::names_a_relation(target.heading), 1.0)
            + points(is_superior, if source.is_key { 4.0 } else { 1.0 })
            + (targets.len() - 1).min(2) as f64;
        let score = source.fitness + target.fitness + by_headings + outcome.score - against;
        // Whole numbers under `start` and `end` are the ends unless others are likelier.
        let may_be_ids = !matches!(source.content, Dates | Clocks | Fractions)
            && !mentions(source.heading, "time");
        let is_span = is_named && may_be_ids && source.is_timely && target.is_timely;
        let score = if is_span { points(source.place < 2, 1.5) - 1.0 } else { score };
        Some(Self { score, ..outcome })
    }

    /// Whether another gives a different graph that the cells bear out about as well.
    pub fn is_close_to(&self, other: &Self) -> bool {
        // The counts are the same if ids merely give way to names.
        let differ = (self.links, self.shared_ids) != (other.links, other.shared_ids);
        differ && (self.score - other.score).abs() < 0.5 && self.sharing.min(other.sharing) > 1.0
    }
}

fn has_no_cycle(above: HashMap<&str, &str>) -> bool {
    let chain = |id| std::iter::successors(Some(id), |id| above.get(id).copied());
    above.keys().all(|id| chain(id).nth(above.len() + 1).is_none())
}
