//! Following each node's landmark through time. `docs/time.md` gives the reasons for each step.
//!
//! The model is a block model of each period's links (`roads`), joined by a hidden Markov chain
//! along each node's appearances (`chain`). It starts from the partition of all time. A sweep gives
//! each node its exact posterior over paths, given its neighbours' marginals, and then estimates the
//! roads and the chain again. Sweeps stop when the posteriors have all but ceased to move.

mod advance;
mod appearances;
mod chain;
mod guide;
mod overall;
mod paths;
mod roads;
mod state;
mod sweep;
#[cfg(test)]
mod tests;
mod unchanged;

use netland_network::Network;

use super::evidence::Evidence;
use super::finish::{Landmarks, finish_map};
use super::found::Found;
use super::likelihoods::log_likelihoods;
use super::progress::Watch;
use super::search::Search;
use super::{FitError, Stage};
use crate::model::simd::{LANES, blocks_for};
use crate::model::{
    Calendar, Contribution, Cut, EvidenceKind, FitParams, Fitted, History, Rows, Selection,
};
pub use advance::{Advance, Changers, advance};
use appearances::Appearances;
use guide::{FREE, Guide};
use paths::Paths;
use state::State;

/// The map of what the search `found` on the links of all time, once landmarks have been let to be
/// born and to die. Where their number was left to the fit, those that never have a member are dropped.
pub fn fit(
    watch: Watch<'_>,
    network: &Network,
    params: &FitParams,
    evidence: &Evidence,
    Cut { calendar, notes, .. }: Cut,
    (mut found, mut selection): (Found, Option<Selection>),
) -> Result<Fitted, FitError> {
    watch.report(Stage::Follow, 0.0)?;
    let all = Appearances::new(watch, network, &calendar, params)?;
    let roles = found.chances.width();
    let guide = Guide::free(roles, beside_links(watch, evidence, &found.chances)?);
    let first = all.rows(roles, |node, _, row| row.copy_from_slice(found.chances.row(node)));
    let mut state =
        State::new(watch, &all, &guide, first, params.structure, link_weight(&found.evidence))?;
    state.settle(watch.part(0.1, 0.45), false)?;
    state.join_twins(watch.part(0.45, 0.6))?;
    state.settle(watch.part(0.6, 0.7), true)?;

    let (mut paths, change_rate) = (state.paths(watch)?, state.change_rate());
    found.chances = overall::posteriors(&all, &paths.landmarks, state.posteriors(), found.chances);
    drop(state);
    if let Some(selection) = &mut selection {
        found.chances = overall::without_empty(&all, &mut paths.landmarks, found.chances);
        if found.chances.width() < roles {
            selection.chosen = found.chances.width();
            selection.summary = format!(
                "Chose {} landmarks. The links of all time together show {roles}, but the others are only nodes on their way from one to another.",
                selection.chosen
            );
        }
    }
    found.notes.extend(notes);
    let history = Some(history(calendar, all, paths, change_rate));
    let mut fitted =
        finish_map(watch.part(0.7, 1.0), network, params, evidence, found, Landmarks::Kept)?;
    fitted.report.selection = selection;
    Ok(Fitted { history, ..fitted })
}

/// Each node's log-likelihood of each landmark, from all that is not read anew in each period.
fn beside_links(watch: Watch<'_>, evidence: &Evidence, chances: &Rows) -> Result<Rows, FitError> {
    let mut search = Search::new(watch, evidence, 0);
    let partition = search.polished(evidence.reordered(chances), None, 0)?;
    search.adopt(&partition);
    Ok(evidence.restored(&log_likelihoods(&search, &partition, lasts), chances.len()))
}

/// Whether evidence is of the whole node, and not read anew in each period.
pub fn lasts(kind: EvidenceKind) -> bool {
    kind.is_column() || matches!(kind, EvidenceKind::Degrees | EvidenceKind::Mode)
}

/// The weight of the kind of evidence on links that counted most.
fn link_weight(evidence: &[Contribution]) -> f64 {
    use EvidenceKind::{LinkTypes, Links, Weights};
    let mut counted = evidence.iter().filter(|part| part.weight > 0.0);
    counted
        .find(|part| matches!(part.kind, Links | LinkTypes | Weights))
        .map_or(1.0, |part| part.weight)
}

/// The map that was zoomed or merged, with the landmarks that each of its own has become. At most one
/// has become several.
pub type Parent<'a> = (&'a Fitted, &'a dyn Fn(usize) -> Vec<usize>);

/// Gives a finished map its history, if its parameters ask for one. A node spends some of its time in
/// its landmark on that map, and all of it if it is pinned.
pub fn follow(
    watch: Watch<'_>,
    network: &Network,
    fitted: Fitted,
    parent: Option<Parent<'_>>,
) -> Result<Fitted, FitError> {
    follow_with(watch, network, fitted, parent, None)
}

/// The same for a map that continues an `earlier` one, of this network or another. A node keeps its
/// landmark in each period in which its links are as they were.
pub fn follow_from(
    watch: Watch<'_>,
    network: &Network,
    fitted: Fitted,
    earlier: (&Network, &Fitted),
) -> Result<Fitted, FitError> {
    follow_with(watch, network, fitted, None, Some(earlier))
}

/// The periods of the map that this one comes from, if they are for the same times. An update has
/// carried them on, so cutting anew might give others.
fn cut(
    network: &Network,
    params: &FitParams,
    source: Option<(&Network, &Fitted)>,
) -> Result<Option<Cut>, FitError> {
    let span = |network: &Network| network.records.as_ref().and_then(|records| records.time_span());
    let is_alike = |(earlier, map): &(&Network, &Fitted)| {
        (map.params.period, map.params.periods) == (params.period, params.periods)
            && span(earlier) == span(network)
    };
    let kept = source.filter(is_alike).and_then(|(_, map)| map.history.as_ref());
    Ok(match (params.cut(network)?, kept) {
        (Some(fresh), Some(kept)) if fresh.calendar != kept.calendar => {
            Some(Cut::over(network, kept.calendar.clone())?)
        }
        (fresh, _) => fresh,
    })
}

fn follow_with(
    watch: Watch<'_>,
    network: &Network,
    mut fitted: Fitted,
    parent: Option<Parent<'_>>,
    earlier: Option<(&Network, &Fitted)>,
) -> Result<Fitted, FitError> {
    let source = earlier.or(parent.map(|(parent, _)| (network, parent)));
    let Some(Cut { calendar, notes, .. }) = cut(network, &fitted.params, source)? else {
        return Ok(fitted);
    };
    watch.report(Stage::Follow, 0.0)?;
    let all = Appearances::new(watch, network, &calendar, &fitted.params)?;
    let past = earlier.and_then(|(network, map)| Some((network, map, map.history.as_ref()?)));
    let kept = past.map(|past| unchanged::landmarks((network, &calendar, &all), past));
    let (roles, guide) = (fitted.theta.roles(), bounds(&all, &fitted, parent, kept));
    let first = all.rows(roles, |node, appearance, row| guide.first_guess(node, appearance, row));
    let link_weight = link_weight(&fitted.report.evidence);
    let mut state = State::new(watch, &all, &guide, first, fitted.params.structure, link_weight)?;
    state.settle(watch.part(0.1, 0.5), false)?;
    if parent.is_none() && (0..all.len()).any(|appearance| guide.is_free(appearance)) {
        state.join_twins(watch.part(0.5, 0.7))?;
    }
    state.settle(watch.part(0.7, 1.0), true)?;
    let (paths, change_rate) = (state.paths(watch)?, state.change_rate());
    drop(state);
    fitted.history = Some(history(calendar, all, paths, change_rate));
    fitted.report.notes.retain(|note| !notes.contains(note));
    fitted.report.notes.extend(notes);
    Ok(fitted)
}

/// `kept` has the landmark that an earlier map gave each appearance, where that still stands.
fn bounds(
    all: &Appearances,
    fitted: &Fitted,
    parent: Option<Parent<'_>>,
    kept: Option<Vec<Option<u8>>>,
) -> Guide {
    let (roles, homes) = (fitted.theta.roles(), fitted.theta.landmarks());
    let heirs: Vec<Vec<usize>> = parent
        .into_iter()
        .flat_map(|(parent, heirs)| (0..parent.theta.roles()).map(heirs))
        .collect();
    let before = parent.and_then(|(parent, _)| parent.history.as_ref());
    let inherited = |appearance: usize| match heirs[usize::from(before?.landmarks[appearance])][..]
    {
        [only] => Some(only as u8),
        _ => None,
    };
    let mut holds = Vec::with_capacity(all.len());
    for (node, home) in homes.iter().enumerate() {
        let pin = home.filter(|_| fitted.is_pinned(node));
        // A node whose whole past lies elsewhere has been moved, and its past with it.
        let is_at_home = |kept: &&Vec<Option<u8>>| {
            kept[all.of(node)].iter().any(|own| own.is_none() || own == home)
        };
        let kept = kept.as_ref().filter(is_at_home);
        let past = |at: usize| kept?[at].filter(|&own| usize::from(own) < roles);
        holds.extend(
            all.of(node).map(|at| pin.or_else(|| inherited(at).or(past(at))).unwrap_or(FREE)),
        );
    }
    let divided = heirs.into_iter().find(|heirs| heirs.len() > 1);
    let open =
        divided.unwrap_or_else(|| (0..roles).collect()).iter().map(|role| 1_u64 << role).sum();
    Guide::bound(roles, homes, holds, open)
}

fn history(calendar: Calendar, all: Appearances, paths: Paths, change_rate: f64) -> History {
    let (Appearances { offsets, periods, .. }, Paths { landmarks, changes }) = (all, paths);
    History { calendar, offsets, periods, landmarks, changes, change_rate }
}

/// Peak bytes of following `landmarks` roles through the periods of `cut`.
pub fn estimate_period_memory(network: &Network, cut: &Cut, landmarks: usize) -> u64 {
    let (periods, sides) = (cut.calendar.len(), network.graph.sides().count());
    let types = network.records.as_ref().map_or(0, |records| records.type_names.len());
    let row = size_of::<f32>() * LANES * blocks_for(landmarks);
    let appearances = (2 * cut.links).min(network.node_count() * periods);
    // A trial of a birth copies the posteriors and the tables, and sorting copies the links' ends.
    let tables = 24 * (periods + 4 * types) * sides * landmarks * row;
    (appearances * (3 * row + 32) + 56 * cut.links + tables) as u64
}
