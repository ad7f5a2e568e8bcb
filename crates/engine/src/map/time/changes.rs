//! Why a node is said to have changed: where its links led before, and where after.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use netland_network::LinkRecords;
use serde::Serialize;
use utoipa::ToSchema;

use crate::map::MappedNetwork;
use crate::map::wording::{counted, grouped, isolated, shorten};
use crate::model::{Change, History};

const EXAMPLES: usize = 3;
const NAME_LENGTH: usize = 60;
/// A link type is named if its part of the links rose this many times as much as any landmark's.
const TYPE_LEAD: f64 = 1.5;
/// A third landmark is cited only if its part changed this many times as much as those of the two
/// that the node left and joined. That is so where roles link to others, and not to themselves.
const THIRD_LEAD: f64 = 3.0;

/// A node's move from one landmark to another.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
#[schema(as = Change)]
pub struct ChangeView {
    pub id: String,
    pub label: String,
    /// The index of the first period in which it had a link in its new landmark.
    pub period: usize,
    pub period_label: String,
    pub from: usize,
    pub to: usize,
    /// The probability that it did not keep one landmark through its stays before and after.
    pub confidence: f64,
    /// What its links show, in a sentence.
    pub explanation: String,
}

/// One of a node's links, in one period.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Tie {
    period: usize,
    neighbor: usize,
    kind: Kind,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Kind {
    inward: bool,
    landmark: usize,
    /// `None` for any.
    link_type: Option<u8>,
}

impl Kind {
    fn covers(self, tie: &Tie) -> bool {
        self == Self { link_type: self.link_type.and(tie.kind.link_type), ..tie.kind }
    }
}

pub fn explain_change(
    mapped: &MappedNetwork<'_>,
    history: &History,
    change: &Change,
) -> ChangeView {
    let (node, at) = (change.node as usize, change.appearance as usize);
    let (own, marks) = (history.appearances(node), &history.landmarks);
    let first = (own.start..at).rev().take_while(|&other| marks[other] == marks[at - 1]).last();
    let last = (at..own.end).take_while(|&other| marks[other] == marks[at]).last();
    let [first, period, last] =
        [first.unwrap_or(at), at, last.unwrap_or(at)].map(|at| usize::from(history.periods[at]));

    let ties = ties(mapped, history, node, first..last + 1);
    let (before, after) = ties.split_at(ties.partition_point(|tie| tie.period < period));
    let (calendar, ends) = (&history.calendar, [marks[at - 1], marks[at]].map(usize::from));
    let stays =
        [(before, first..usize::from(history.periods[at - 1]) + 1), (after, period..last + 1)];
    let stays = stays.map(|(ties, periods)| Stay::new(ties, calendar.name(periods)));
    ChangeView {
        id: mapped.network.ids.get(node).to_owned(),
        label: mapped.network.label(node),
        period,
        period_label: calendar.labels[period].clone(),
        from: ends[0],
        to: ends[1],
        confidence: change.confidence(),
        explanation: contrast(mapped, ends, &stays),
    }
}

/// The records of one pair, which stand together.
fn between(records: &LinkRecords, source: usize, target: usize) -> Range<usize> {
    let equal = |values: &[u32], value: usize| {
        values.partition_point(|&v| (v as usize) < value)
            ..values.partition_point(|&v| v as usize <= value)
    };
    let rows = equal(&records.sources, source);
    let found = equal(&records.targets[rows.clone()], target);
    rows.start + found.start..rows.start + found.end
}

/// In the order of periods.
fn ties(
    mapped: &MappedNetwork<'_>,
    history: &History,
    node: usize,
    periods: Range<usize>,
) -> Vec<Tie> {
    let (graph, mut ties) = (&mapped.network.graph, Vec::new());
    let Some(records) = &mapped.network.records else { return ties };
    let typed = mapped.fitted.params.types && records.type_names.len() > 1;
    for (rows, inward) in graph.sides().zip([false, true]) {
        for neighbor in rows.row(node).iter().map(|&neighbor| neighbor as usize) {
            let reversed = if graph.directed() { inward } else { neighbor < node };
            let [source, target] = if reversed { [neighbor, node] } else { [node, neighbor] };
            for link in between(records, source, target).map(|index| records.get(index)) {
                let tie = |period| {
                    let landmark = history.landmark_in(neighbor, period)?;
                    let kind =
                        Kind { inward, landmark, link_type: typed.then_some(link.link_type) };
                    Some(Tie { period, neighbor, kind })
                };
                ties.extend(
                    history
                        .calendar
                        .periods_of(&link)
                        .filter(|t| periods.contains(t))
                        .filter_map(tie),
                );
            }
        }
    }
    ties.sort_unstable();
    ties.dedup();
    ties
}

/// A node's time in one landmark.
struct Stay<'a> {
    ties: &'a [Tie],
    /// Of all its periods together.
    name: String,
    /// Those of each kind. A neighbour counts once, as it does in the node's number of links.
    neighbors: BTreeMap<Kind, BTreeSet<usize>>,
    total: usize,
}

impl<'a> Stay<'a> {
    fn new(ties: &'a [Tie], name: String) -> Self {
        let mut neighbors: BTreeMap<Kind, BTreeSet<usize>> = BTreeMap::new();
        for tie in ties {
            for kind in [tie.kind, Kind { link_type: None, ..tie.kind }] {
                neighbors.entry(kind).or_default().insert(tie.neighbor);
            }
        }
        let total = ties.iter().map(|tie| tie.neighbor).collect::<BTreeSet<_>>().len();
        Self { ties, name, neighbors, total }
    }

    fn count(&self, kind: Kind) -> usize {
        self.neighbors.get(&kind).map_or(0, BTreeSet::len)
    }

    /// `3 of its 8 neighbours`, where `whole` puts the total in words.
    fn part(&self, kind: Kind, whole: impl Fn(usize) -> String) -> String {
        let count = Some(self.count(kind)).filter(|&count| count > 0);
        format!("{} of {}", count.map_or("none".into(), grouped), whole(self.total))
    }
}

/// The part of a landmark's links that are of this kind, whatever their type.
fn usual_part(mapped: &MappedNetwork<'_>, own: usize, kind: Kind) -> f64 {
    let (mut wanted, mut all) = (0, 0);
    for road in &mapped.summary.roads {
        for (ends, is_inward) in
            [([road.source, road.target], false), ([road.target, road.source], true)]
        {
            let is_wanted =
                ends[1] == kind.landmark && (is_inward == kind.inward || !mapped.view.directed);
            all += if ends[0] == own { road.member_links } else { 0 };
            wanted += if ends[0] == own && is_wanted { road.member_links } else { 0 };
        }
    }
    wanted as f64 / all.max(1) as f64
}

/// The kind of link that best shows a move `from` one landmark `to` another: more with the one that
/// was joined, fewer with the one that was left, or else more of what is usual in the one that was joined.
fn most_telling(
    mapped: &MappedNetwork<'_>,
    [from, to]: [usize; 2],
    stays: &[Stay<'_>; 2],
) -> Option<Kind> {
    let kinds: BTreeSet<Kind> =
        stays.iter().flat_map(|stay| stay.neighbors.keys().copied()).collect();
    let weight = |kind: Kind| {
        let [before, after] =
            stays.each_ref().map(|stay| stay.count(kind) as f64 / stay.total.max(1) as f64);
        let rise = (after - before) / if kind.link_type.is_some() { TYPE_LEAD } else { 1.0 };
        let is_usual = || usual_part(mapped, to, kind) > usual_part(mapped, from, kind);
        match kind.landmark {
            own if own == to && rise > 0.0 => rise,
            own if own == from && rise < 0.0 => -rise,
            _ if rise > 0.0 && is_usual() => rise / THIRD_LEAD,
            _ => 0.0,
        }
    };
    let best = kinds
        .into_iter()
        .map(|kind| (kind, weight(kind)))
        .max_by(|a, b| a.1.total_cmp(&b.1).then((a.0.landmark == to).cmp(&(b.0.landmark == to))));
    best.filter(|best| best.1 > 1e-9).map(|best| best.0)
}

fn cited(name: &str) -> String {
    isolated(&shorten(name, NAME_LENGTH))
}

/// ` (such as Ann, Bob, Cy)`: the neighbours of this kind that it met in most periods.
fn examples(mapped: &MappedNetwork<'_>, stay: &Stay<'_>, kind: Kind) -> String {
    let mut partners = BTreeMap::new();
    for tie in stay.ties.iter().filter(|tie| kind.covers(tie)) {
        *partners.entry(tie.neighbor).or_insert(0) += 1;
    }
    let mut partners: Vec<(usize, usize)> = partners.into_iter().collect();
    partners.sort_by_key(|&(_, links)| std::cmp::Reverse(links));
    let names = partners.iter().take(EXAMPLES).map(|&(node, _)| cited(&mapped.network.label(node)));
    match (partners.len(), names.collect::<Vec<_>>().join(", ")) {
        (0, _) => String::new(),
        (..=EXAMPLES, names) => format!(" ({names})"),
        (_, names) => format!(" (such as {names})"),
    }
}

fn contrast(mapped: &MappedNetwork<'_>, ends: [usize; 2], stays: &[Stay<'_>; 2]) -> String {
    let [before, after] = stays;
    let Some(kind) = most_telling(mapped, ends, stays) else {
        return format!(
            "In {}, it linked to much the same landmarks as in {}, but more often, or in other ways, or their own links changed.",
            after.name, before.name
        );
    };
    let landmarks = &mapped.view.landmarks;
    let name = |k: usize| isolated(&landmarks[k].short_name(landmarks, NAME_LENGTH));
    let type_name = kind.link_type.zip(mapped.network.records.as_ref());
    let how = type_name
        .map(|(index, all)| format!(" as “{}”", cited(&all.type_names[usize::from(index)])));
    let way = match (mapped.view.directed, kind.inward, &how) {
        (false, _, None) => "",
        (false, ..) => " and linked with it",
        (true, false, _) => " and had a link from it",
        (true, true, _) => " and linked to it",
    };
    let moral = (!ends.contains(&kind.landmark)).then(|| {
        format!(" That is more usual in “{}” than in “{}”.", name(ends[1]), name(ends[0]))
    });
    format!(
        "In {}, {} {} in “{}”{way}{}{}, against {} in {}.{}",
        after.name,
        match (after.count(kind), after.total) {
            (1, 1) => "its one neighbour".into(),
            _ => after.part(kind, |total| format!("its {}", counted(total, "neighbour"))),
        },
        if after.count(kind) == 1 || after.total == 1 { "was" } else { "were" },
        name(kind.landmark),
        how.unwrap_or_default(),
        examples(mapped, after, kind),
        before.part(kind, grouped),
        before.name,
        moral.unwrap_or_default(),
    )
}
