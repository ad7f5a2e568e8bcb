//! Why a node is said to have changed: where its links led before, and where after.

use std::collections::BTreeMap;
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
    let labels = &history.calendar.labels;
    let when = match &labels[period] {
        start if last == period => format!("In {start}"),
        start if usize::from(history.periods[own.end - 1]) == last => format!("From {start}"),
        start => format!("From {start} to {}", labels[last]),
    };
    ChangeView {
        id: mapped.network.ids.get(node).to_owned(),
        label: mapped.network.label(node),
        period,
        period_label: labels[period].clone(),
        from: marks[at - 1].into(),
        to: marks[at].into(),
        confidence: change.confidence(),
        explanation: format!("{when}, {}.", contrast(mapped, before, after)),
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

/// The kind of link whose part of them all rose most.
fn risen(before: &[Tie], after: &[Tie]) -> Option<Kind> {
    let mut rises = BTreeMap::new();
    for (ties, sign) in [(before, -1.0), (after, 1.0)] {
        for tie in ties {
            let part = sign / ties.len() as f64;
            *rises.entry(Kind { link_type: None, ..tie.kind }).or_insert(0.0) += part;
            if tie.kind.link_type.is_some() {
                *rises.entry(tie.kind).or_insert(0.0) += part / TYPE_LEAD;
            }
        }
    }
    let best = rises.into_iter().max_by(|a, b| a.1.total_cmp(&b.1));
    best.filter(|&(_, rise)| rise > 1e-9).map(|(kind, _)| kind)
}

fn cited(name: &str) -> String {
    isolated(&shorten(name, NAME_LENGTH))
}

fn contrast(mapped: &MappedNetwork<'_>, before: &[Tie], after: &[Tie]) -> String {
    let Some(kind) = risen(before, after) else {
        return "its links led to the same landmarks as before, but their weights or those landmarks' own links changed".into();
    };
    let count = |ties: &[Tie]| match ties.iter().filter(|tie| kind.covers(tie)).count() {
        0 => "none".into(),
        count => grouped(count),
    };
    let mut partners = BTreeMap::new();
    after
        .iter()
        .filter(|tie| kind.covers(tie))
        .for_each(|tie| *partners.entry(tie.neighbor).or_insert(0) += 1);
    let mut partners: Vec<(usize, usize)> = partners.into_iter().collect();
    partners.sort_by_key(|&(_, links)| std::cmp::Reverse(links));
    let examples =
        partners.iter().take(EXAMPLES).map(|&(node, _)| cited(&mapped.network.label(node)));
    let landmarks = &mapped.view.landmarks;
    let type_name = kind.link_type.zip(mapped.network.records.as_ref());
    format!(
        "it had {} of its {} {}{} “{}” ({}{}), against {} of {} before",
        count(after),
        counted(after.len(), "link"),
        type_name.map_or(String::new(), |(index, records)| {
            format!("as “{}” ", cited(&records.type_names[usize::from(index)]))
        }),
        match (mapped.view.directed, kind.inward) {
            (false, _) => "with",
            (true, false) => "to",
            (true, true) => "from",
        },
        isolated(&landmarks[kind.landmark].short_name(landmarks, NAME_LENGTH)),
        if partners.len() > EXAMPLES { "such as " } else { "" },
        examples.collect::<Vec<_>>().join(", "),
        count(before),
        grouped(before.len()),
    )
}
