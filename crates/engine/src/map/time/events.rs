//! What happens to whole landmarks: merges, splits, births and deaths. Each stands for the changes of
//! all the nodes that take part.

use ndarray::{Array2, Axis, s};
use serde::Serialize;
use utoipa::ToSchema;

use crate::map::Landmark;
use crate::map::wording::{counted, isolated};
use crate::model::{Change, History};

/// Fewer nodes make no event.
const FEWEST: usize = 3;
/// A landmark ends if this many times as many members leave as stay, and begins likewise.
const EXODUS: isize = 3;
/// An event takes in a neighbouring period that has one such change for each so many of its own.
const TRICKLE: usize = 8;
/// A landmark that has no members for a while is unborn or dead, if it would have had this many appearances.
const MISSED_APPEARANCES: f64 = 10.0;
const NAME_LENGTH: usize = 60;

/// In a `merge`, the landmark's members join the other. In a `split` they come from it. In a `death`
/// they scatter or are not seen again, and in a `birth` they come from many places or are new.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum EventKind {
    Merge,
    Split,
    Birth,
    Death,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Event {
    pub kind: EventKind,
    /// The one that ends or begins.
    pub landmark: usize,
    pub other: Option<usize>,
    /// The first and the last in which it takes place.
    pub periods: [usize; 2],
    pub nodes: usize,
    /// Indices into [`History::changes`], in rising order.
    pub changes: Vec<usize>,
}

/// Something that happens to a whole landmark.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
#[schema(as = Event)]
pub struct EventView {
    /// `/maps/{id}/changes?event=` takes it.
    pub index: usize,
    pub kind: EventKind,
    /// The landmark that ends or begins.
    pub landmark: usize,
    /// The landmark that it merges into, or splits from.
    #[schema(required)]
    pub other: Option<usize>,
    /// The index of the period in which it starts.
    pub period: usize,
    /// The time that it takes.
    pub period_label: String,
    /// The nodes that take part.
    pub nodes: usize,
    /// How many of them change landmark.
    pub changes: usize,
    /// All of that in a sentence.
    pub summary: String,
}

pub struct Events {
    /// Earliest first.
    pub all: Vec<Event>,
    /// For each of [`History::changes`], whether it is part of one.
    pub is_part: Vec<bool>,
}

/// A change's landmarks and periods, before and after.
fn turn(history: &History, change: &Change) -> ([usize; 2], [usize; 2]) {
    let sides = [change.appearance as usize - 1, change.appearance as usize];
    (sides.map(|at| history.landmarks[at].into()), sides.map(|at| history.periods[at].into()))
}

impl Events {
    pub fn new(history: &History, roles: usize) -> Self {
        // By the start of each period, the nodes that are on their way to stay, to leave and to join.
        let mut passing =
            [(); 3].map(|()| Array2::<isize>::zeros((history.calendar.len() + 1, roles)));
        let mut present = Array2::<usize>::zeros((history.calendar.len(), roles));
        for node in 0..history.offsets.len() - 1 {
            history.path(node).for_each(|place| present[place] += 1);
            for ((before, from), (period, to)) in history.path(node).zip(history.path(node).skip(1))
            {
                let ways = if from == to { &[(0, from)][..] } else { &[(1, from), (2, to)] };
                for &(way, landmark) in ways {
                    passing[way][[before + 1, landmark]] += 1;
                    passing[way][[period + 1, landmark]] -= 1;
                }
            }
        }
        passing
            .iter_mut()
            .for_each(|it| it.accumulate_axis_inplace(Axis(0), |&sum, count| *count += sum));
        let mut crowds = Vec::new();
        for (side, counts) in passing[1..].iter().enumerate() {
            let is_exodus = |&(place, &count): &((usize, usize), &isize)| {
                count >= (EXODUS * passing[0][place]).max(FEWEST as isize)
            };
            let found = counts.indexed_iter().filter(is_exodus);
            crowds.extend(
                found.map(|((period, landmark), &count)| (count as usize, period, landmark, side)),
            );
        }
        crowds.sort_by_key(|&(count, ..)| std::cmp::Reverse(count));

        // Each landmark's changes, as the one that is left and as the one that is joined.
        let mut by_landmark = vec![[Vec::new(), Vec::new()]; roles];
        for (index, change) in history.changes.iter().enumerate() {
            (0..2).for_each(|side| by_landmark[turn(history, change).0[side]][side].push(index));
        }
        let mut events = Self { all: Vec::new(), is_part: vec![false; history.changes.len()] };
        for (count, period, landmark, side) in crowds {
            let own = &mut by_landmark[landmark][side];
            own.retain(|&index| !events.is_part[index]);
            if let Some(event) = gathered(history, own, (count, period, landmark, side), roles) {
                event.changes.iter().for_each(|&index| events.is_part[index] = true);
                events.all.push(event);
            }
        }
        (0..roles).for_each(|landmark| events.add_ends(&present, landmark));
        events.all.sort_by_key(|event| (event.periods, event.landmark));
        events
    }

    /// A birth by nodes that are new, and a death by nodes that are not seen again.
    fn add_ends(&mut self, present: &Array2<usize>, landmark: usize) {
        let (own, all) = (present.column(landmark), present.sum_axis(Axis(1)));
        let lived = || own.iter().enumerate().filter(|it| *it.1 > 0).map(|it| it.0);
        let Some((first, last)) = lived().next().zip(lived().next_back()) else { return };
        let share = own.sum() as f64 / all.slice(s![first..=last]).sum() as f64;
        let ends = [
            ([EventKind::Birth, EventKind::Split], first, own[first], all.slice(s![..first]).sum()),
            (
                [EventKind::Death, EventKind::Merge],
                last + 1,
                own[last],
                all.slice(s![last + 1..]).sum(),
            ),
        ];
        for (kinds, period, nodes, others) in ends {
            let is_told = |event: &Event| event.landmark == landmark && kinds.contains(&event.kind);
            if share * others as f64 >= MISSED_APPEARANCES && !self.all.iter().any(is_told) {
                let (kind, periods) = (kinds[0], [period; 2]);
                self.all.push(Event {
                    kind,
                    landmark,
                    other: None,
                    periods,
                    nodes,
                    changes: Vec::new(),
                });
            }
        }
    }

    /// The changes that are part of no event, surest first.
    pub fn lone<'a>(&self, history: &'a History) -> impl Iterator<Item = &'a Change> + Clone {
        history.changes.iter().zip(&self.is_part).filter(|it| !it.1).map(|it| it.0)
    }

    pub fn view(&self, index: usize, history: &History, landmarks: &[Landmark]) -> EventView {
        let Event { kind, landmark, other, periods: [first, last], nodes, ref changes } =
            self.all[index];
        let name =
            |k: usize| format!("“{}”", isolated(&landmarks[k].short_name(landmarks, NAME_LENGTH)));
        let (own, other_name) = (name(landmark), other.map(name).unwrap_or_default());
        let (when, who) = (history.calendar.name(first..last + 1), counted(nodes, "node"));
        let summary = match kind {
            EventKind::Merge => format!("In {when}, {own} merged into {other_name}, with {who}."),
            EventKind::Split => format!("In {when}, {own} split from {other_name}, with {who}."),
            EventKind::Birth => format!("In {when}, {own} was born, with {who}."),
            EventKind::Death if changes.is_empty() => {
                format!("From {when} on, no member of {own} has a link. It last had {who}.")
            }
            EventKind::Death => {
                format!("In {when}, {own} broke up, and {who} went to other landmarks.")
            }
        };
        let changes = changes.len();
        EventView {
            index,
            kind,
            landmark,
            other,
            period: first,
            period_label: when,
            nodes,
            changes,
            summary,
        }
    }
}

/// The event in which `count` nodes leave (`side` 0) or join a landmark at the start of a period,
/// unless other events have taken most of them. `own` has the landmark's changes that are left.
fn gathered(
    history: &History,
    own: &[usize],
    (count, period, landmark, side): (usize, usize, usize, usize),
    roles: usize,
) -> Option<Event> {
    let turn = |index: &usize| turn(history, &history.changes[*index]);
    let passes = |index: &usize| (turn(index).1[0] + 1..=turn(index).1[1]).contains(&period);
    let mut changes: Vec<usize> = own.iter().copied().filter(passes).collect();
    if changes.len() < FEWEST || 2 * changes.len() <= count {
        return None;
    }
    let mut partners = vec![0; roles];
    changes.iter().for_each(|index| partners[turn(index).0[1 - side]] += 1);
    let other = partners.iter().position(|&nodes| 3 * nodes >= 2 * changes.len());
    let is_alike = |index: &usize| other.is_none_or(|other| turn(index).0[1 - side] == other);
    changes.retain(is_alike);
    // The first to leave go before the landmark ends, and the last to join come after it has begun.
    let (mut periods, step) = ([period; 2], [-1, 1][side]);
    while let Some(next) = periods[side].checked_add_signed(step) {
        let is_then = |index: &usize| turn(index).1[1] == next && is_alike(index) && !passes(index);
        let more: Vec<usize> = own.iter().copied().filter(is_then).collect();
        if more.len() < FEWEST || TRICKLE * more.len() < changes.len() {
            break;
        }
        periods[side] = next;
        changes.extend(more);
    }
    changes.sort_unstable();
    let kinds = [[EventKind::Death, EventKind::Merge], [EventKind::Birth, EventKind::Split]];
    let kind = kinds[side][usize::from(other.is_some())];
    Some(Event { kind, landmark, other, periods, nodes: changes.len(), changes })
}
