//! Each period as a map of its own: the landmarks' sizes, and the links between their members.

use std::ops::Range;

use ndarray::Array3;
use netland_network::{LinkRecords, LinkTime};
use rayon::prelude::*;
use serde::Serialize;
use utoipa::ToSchema;

use super::{NodeFlow, Turnover};
use crate::map::MappedNetwork;
use crate::map::drawing::{self, Drawing, Flow};
use crate::map::layout::radii;
use crate::map::view::{MapView, Measure, check_link_type};
use crate::model::{History, InvalidParam};

/// Links are counted in at most this many parts, each with a table of its own.
const MOST_PARTS: usize = 16;

/// A stretch of time, from `start` up to but not including `end`.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct Period {
    pub index: usize,
    /// All that it covers, such as `2022`, `2020–2024` or `2020 Q2`.
    pub label: String,
    pub start: LinkTime,
    pub end: LinkTime,
    /// The pairs of nodes that are linked in it.
    pub links: usize,
    /// For each landmark, its members that have a link in this period.
    pub sizes: Vec<usize>,
    /// For each landmark, its members that have none now, but have some before and after.
    pub absent: Vec<usize>,
    /// Those that carry a link; `source ≤ target` when undirected.
    pub roads: Vec<PeriodRoad>,
    /// Where its members, absent ones included, were in the period before.
    pub flows: Vec<NodeFlow>,
}

/// The links between two landmarks' members in one period.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, ToSchema)]
pub struct PeriodRoad {
    pub source: usize,
    pub target: usize,
    /// The linked pairs.
    pub links: usize,
    /// Their total weight, where a link with none weighs 1 each time that it is given.
    pub weight: f64,
    /// `links` over what that period's degrees alone predict.
    pub lift: f64,
    /// Widths are on one scale through all periods.
    pub drawing: Drawing,
}

/// By period, source and target: the linked pairs, and their weight.
type Traffic = Array3<(usize, f64)>;

/// Takes a pass over the links, and returns what makes each period from its index.
pub fn periods<'a>(
    mapped: &'a MappedNetwork<'_>,
    history: &'a History,
    link_type: Option<&str>,
) -> Result<impl Fn(usize) -> Period + use<'a>, InvalidParam> {
    let (roles, directed, calendar) = (mapped.roles(), mapped.view.directed, &history.calendar);
    let types = &mapped.view.link_types;
    link_type.map(|name| check_link_type(types, name)).transpose()?;
    let only = types.iter().position(|name| Some(name.as_str()) == link_type);
    let shape = (calendar.len(), roles, roles);
    let traffic = match &mapped.network.records {
        Some(records) => traffic(records, history, shape, directed, only),
        None => Traffic::default(shape),
    };
    let by_weight = only.is_none() && mapped.view.legend.measure == Measure::Weight;
    let amount = move |(links, weight): (usize, f64)| if by_weight { weight } else { links as f64 };
    let widest = traffic.iter().copied().map(amount).fold(0.0, f64::max);
    let turnover = Turnover::new(history, roles);
    Ok(move |index: usize| {
        let pairs = (0..roles).flat_map(|source| (0..roles).map(move |target| (source, target)));
        let flow = |(source, target)| {
            let carried = traffic[[index, source, target]];
            Flow { source, target, links: carried.0, amount: amount(carried), trail: false }
        };
        let flows: Vec<Flow> = pairs.map(flow).filter(|flow| flow.links > 0).collect();
        let sizes = turnover.present.row(index).to_vec();
        let places = drawing::places(sizes.iter().copied(), &flows, directed);
        let drawings =
            drawing::draw(&places, &flows, places.iter().map(|place| place.sent).sum(), directed);
        let road =
            |(&Flow { source, target, links, amount, .. }, drawn): (&Flow, Option<Drawing>)| {
                let drawing = Drawing { width: drawing::width(amount, widest), ..drawn? };
                let weight = traffic[[index, source, target]].1;
                Some(PeriodRoad { source, target, links, weight, lift: drawing.lift, drawing })
            };
        Period {
            index,
            label: calendar.labels[index].clone(),
            start: LinkTime::new(calendar.edges[index], calendar.unit),
            end: LinkTime::new(calendar.edges[index + 1], calendar.unit),
            links: flows.iter().map(|flow| flow.links).sum(),
            sizes,
            absent: turnover.absent.row(index).to_vec(),
            roads: flows.iter().zip(drawings).filter_map(road).collect(),
            flows: turnover.flows[index].clone(),
        }
    })
}

/// Has the map's view draw one period, or its links of one type.
pub fn show_period(
    mapped: &mut MappedNetwork<'_>,
    index: usize,
    link_type: Option<&str>,
) -> Result<(), InvalidParam> {
    let history = mapped.fitted.history.as_ref();
    let history = history
        .ok_or_else(|| InvalidParam("This map has no periods; leave out `period`.".into()))?;
    if index >= history.calendar.len() {
        return Err(InvalidParam(format!(
            "`period` is {index}; give 0 to {}.",
            history.calendar.len() - 1
        )));
    }
    let period = periods(mapped, history, link_type)?(index);
    draw_period(&mut mapped.view, &period, link_type);
    Ok(())
}

/// `period` holds only the links of `link_type`, if there is one.
fn draw_period(view: &mut MapView, period: &Period, link_type: Option<&str>) {
    let positions: Vec<_> = view.landmarks.iter().map(|landmark| landmark.position).collect();
    for (landmark, radius) in view.landmarks.iter_mut().zip(radii(&period.sizes, &positions)) {
        (landmark.size, landmark.radius) = (period.sizes[landmark.index], radius);
    }
    for road in &mut view.roads {
        let own =
            period.roads.iter().find(|it| (it.source, it.target) == (road.source, road.target));
        let (links, weight) = own.map_or((0, 0.0), |own| (own.links, own.weight));
        (road.member_links, road.links) = (links, links as f64);
        road.member_weight = road.member_weight.and(Some(weight));
        road.types = link_type.map(|name| (name.to_owned(), links)).into_iter().collect();
    }
    (view.legend.time, view.legend.unplaced) = (Some(period.label.clone()), 0);
    view.draw(link_type);
}

fn traffic(
    records: &LinkRecords,
    history: &History,
    shape: (usize, usize, usize),
    directed: bool,
    only: Option<usize>,
) -> Traffic {
    let pair = |index: usize| (records.sources[index], records.targets[index]);
    let count = |part: Range<usize>| {
        let (mut traffic, mut last_pairs) = (Traffic::default(shape), vec![None; shape.0]);
        let links = part.map(|index| records.get(index));
        for link in links.filter(|link| only.is_none_or(|only| only == usize::from(link.link_type)))
        {
            let ends = [link.source, link.target];
            for period in history.calendar.periods_of(&link) {
                let [Some(from), Some(to)] =
                    ends.map(|end| history.landmark_in(end as usize, period))
                else {
                    continue;
                };
                let (links, weight) = &mut traffic
                    [if directed || from < to { [period, from, to] } else { [period, to, from] }];
                *links += usize::from(last_pairs[period].replace(ends) != Some(ends));
                *weight = (*weight + link.weight).min(f64::MAX);
            }
        }
        traffic
    };
    // A part has to be worth its table, and holds each pair's records whole.
    let parts = (records.len() / (shape.0 * shape.1 * shape.2).max(1 << 16)).clamp(1, MOST_PARTS);
    let edge = |part: usize| {
        let mut later = records.len() * part / parts..records.len();
        later.find(|&index| index == 0 || pair(index) != pair(index - 1)).unwrap_or(records.len())
    };
    let tables: Vec<Traffic> =
        (0..parts).into_par_iter().map(|part| count(edge(part)..edge(part + 1))).collect();
    let add = |mut total: Traffic, more: Traffic| {
        total.zip_mut_with(&more, |sum, more| {
            *sum = (sum.0 + more.0, (sum.1 + more.1).min(f64::MAX))
        });
        total
    };
    tables.into_iter().reduce(add).unwrap_or_default()
}
