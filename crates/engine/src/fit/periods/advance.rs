//! Carrying a history on through new links. An appearance keeps its landmark unless its node has a
//! new link, and so has its period.

use std::collections::HashMap;

use netland_network::{LinkRecords, Network};

use super::appearances::Appearances;
use super::guide::{FREE, Guide};
use super::state::State;
use super::{history, link_weight, overall};
use crate::fit::linear::argmax;
use crate::fit::progress::Watch;
use crate::fit::{FitError, Stage};
use crate::model::{Cut, Fitted, History, Rows};

/// The nodes of `earlier` are the first of the network.
pub struct Advance<'a> {
    pub earlier: &'a Fitted,
    pub history: &'a History,
    /// Of the new links.
    pub records: Option<&'a LinkRecords>,
    pub pinned: &'a [Option<u8>],
    /// Each node's probability of each landmark, by the links of all time.
    pub chances: &'a Rows,
    pub beside_links: Rows,
}

/// The node of each change, surest first.
#[derive(Default)]
pub struct Changers {
    /// Of those that the earlier history lacks.
    pub new: Vec<usize>,
    /// Of those that it alone has.
    pub withdrawn: Vec<usize>,
}

pub struct Advanced {
    pub history: History,
    /// The landmark on the map of all time, of each node for which the new links speak for it.
    pub homes: Vec<Option<u8>>,
    /// For the nodes that have one of `homes`.
    pub chances: Rows,
    pub changers: Changers,
    pub notes: Vec<String>,
}

pub fn advance(
    watch: Watch<'_>,
    network: &Network,
    start: Advance<'_>,
) -> Result<Advanced, FitError> {
    let Advance { earlier, history: past, records, pinned, chances, beside_links } = start;
    watch.report(Stage::Follow, 0.0)?;
    let calendar = past.calendar.covering(records.and_then(LinkRecords::time_span))?;
    let Cut { calendar, notes, .. } = Cut::over(network, calendar)?;
    let shift = calendar.edges.partition_point(|&edge| edge < past.calendar.edges[0]);
    let (mut is_open, mut has_news) = (vec![false; calendar.len()], vec![false; pinned.len()]);
    for link in records.iter().flat_map(|records| records.iter()) {
        is_open[calendar.periods_of(&link)].fill(true);
        [link.source, link.target].into_iter().for_each(|end| has_news[end as usize] = true);
    }

    let (all, roles) =
        (Appearances::new(watch, network, &calendar, &earlier.params)?, chances.width());
    let path = |node: usize| {
        let known = (node + 1 < past.offsets.len()).then(|| past.path(node));
        known.into_iter().flatten().map(move |(period, landmark)| (period + shift, landmark as u8))
    };
    let (mut holds, mut guesses) = (Vec::with_capacity(all.len()), Vec::with_capacity(all.len()));
    for (node, &pin) in pinned.iter().enumerate() {
        let (mut path, mut last) = (path(node).peekable(), None);
        let is_newborn = argmax(chances.row(node)) >= earlier.theta.roles();
        for period in all.periods[all.of(node)].iter().map(|&period| usize::from(period)) {
            while let Some(seen) = path.next_if(|seen| seen.0 <= period) {
                last = Some(seen);
            }
            let stays =
                |seen: &(usize, u8)| seen.0 == period && !(is_open[period] && has_news[node]);
            let hold = pin.or(last.filter(stays).map(|seen| seen.1));
            holds.push(hold.unwrap_or(FREE));
            guesses.push(hold.or(last.map(|seen| seen.1).filter(|_| !is_newborn)));
        }
    }
    let first = all.rows(roles, |node, appearance, row| match guesses[appearance] {
        Some(landmark) => row[usize::from(landmark)] = 1.0,
        None => row.copy_from_slice(chances.row(node)),
    });
    let guide = Guide::free(roles, beside_links).holding(holds);
    let link_weight = link_weight(&earlier.report.evidence);
    let mut state = State::new(watch, &all, &guide, first, earlier.params.structure, link_weight)?;
    state.settle(watch.part(0.3, 0.6), false)?;
    state.settle(watch.part(0.6, 1.0), true)?;
    let (mut paths, change_rate) = (state.paths(watch)?, state.change_rate());
    let overall = overall::posteriors(&all, &paths.landmarks, state.posteriors(), chances.clone());
    drop(state);

    let turn = |landmarks: &[u8], at: usize| [landmarks[at - 1], landmarks[at]];
    let doubts = past.changes.iter().map(|change| {
        let at = change.appearance as usize;
        let period = usize::from(past.periods[at]) + shift;
        ((change.node, period, turn(&past.landmarks, at)), change.log_doubt)
    });
    let mut unmet: HashMap<_, _> = doubts.clone().collect();
    let mut changers = Changers::default();
    for change in &mut paths.changes {
        let at = change.appearance as usize;
        match unmet.remove(&(change.node, all.periods[at].into(), turn(&paths.landmarks, at))) {
            Some(doubt) if !guide.is_free(at) => change.log_doubt = doubt,
            Some(_) => {}
            None => changers.new.push(change.node as usize),
        }
    }
    let withdrawn = doubts.filter(|(change, _)| unmet.contains_key(change));
    changers.withdrawn = withdrawn.map(|((node, ..), _)| node as usize).collect();
    paths.rank_changes(roles);
    let home = |node: usize| {
        let home = argmax(overall.row(node)) as u8;
        all.of(node).any(|at| guide.is_free(at) && paths.landmarks[at] == home).then_some(home)
    };
    let homes = (0..all.node_count()).map(home).collect();
    let history = history(calendar, all, paths, change_rate);
    Ok(Advanced { history, homes, chances: overall, changers, notes })
}
