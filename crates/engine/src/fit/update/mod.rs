//! Continuing a map on a network that has grown. `docs/updates.md` gives the reasons for each step.
//!
//! Only the nodes that the update touches are looked at again (`place`), and those that are mostly
//! new may make a landmark of their own (`birth`). Every other node keeps its landmark and, as far
//! as θ allows, its very numbers, so that the map can be stored as a difference.

mod birth;
mod fresh;
mod pins;
mod place;
#[cfg(test)]
mod tests;

use netland_network::{Addition, Attributes, Encoding, Network};

use super::divide::zoom_gains;
use super::evidence::Evidence;
use super::finish::record;
use super::found::contributions;
use super::periods::{Advance, Changers, advance};
use super::progress::Watch;
use super::refine::Refinement;
use super::search::spare_rounds;
use super::{FitError, Progress, Stage};
use crate::model::{Fitted, History, MAX_LANDMARKS, Rows, SavedModel, UpdateReport};
use place::Placing;

/// A large network is compared with a fresh fit each time that it has grown by this factor, so that
/// all those searches together cost a few times the last.
const GROWTH_BETWEEN_SEARCHES: f64 = 1.25;
/// A confidence that has changed by less stays as it is.
const NOTICEABLE: f32 = 0.05;

/// A map, and the network that an `addition` has made of its own.
#[derive(Clone, Copy)]
pub struct Growth<'a> {
    pub earlier: &'a Fitted,
    pub earlier_network: &'a Network,
    pub addition: &'a Addition,
    pub network: &'a Network,
}

/// Every node's landmark and its probability of each, in the order of the network.
struct Roles {
    landmarks: Vec<Option<u8>>,
    chances: Rows,
}

impl Growth<'_> {
    /// Whether each node is new, or has a new link or new values.
    fn touched(&self) -> Vec<bool> {
        let mut touched = vec![false; self.earlier_network.node_count()];
        touched.resize(self.network.node_count(), true);
        let ends = self.addition.links.iter().flat_map(|link| [link.source, link.target]);
        ends.chain(self.addition.rows.iter().copied())
            .for_each(|node| touched[node as usize] = true);
        touched
    }

    /// Whether a node is new, or has more new neighbours than earlier ones.
    fn is_renewed(&self, node: usize) -> bool {
        node >= self.earlier_network.node_count()
            || self.network.graph.degree(node) > 2 * self.earlier_network.graph.degree(node)
    }
}

pub fn update(growth: Growth<'_>, progress: &dyn Progress) -> Result<Fitted, FitError> {
    let Growth { earlier, earlier_network, addition, network } = growth;
    let (watch, params, nodes) = (Watch::new(progress), &earlier.params, network.node_count());
    params.check_for(network)?;
    watch.report(Stage::Cluster, 0.0)?;
    let evidence = Evidence::new(watch, network, params)?;
    let mut before = earlier.theta.landmarks();
    before.resize(nodes, None);
    let (touched, mut notes) = (growth.touched(), evidence.notes.clone());
    let (steering, pinned) = pins::carried(growth, &before, &mut notes);

    let mut placing = Placing::new(watch, growth, &evidence, &before, &touched, &pinned)?;
    placing.settle()?;
    watch.report(Stage::Cluster, 0.3)?;
    let may_grow = !steering.as_ref().is_some_and(|pins| pins.defines_landmarks);
    let grown = if may_grow { birth::with_newborns(&placing)? } else { None };
    let mut follow = |placing: &Placing<'_>| {
        let mut roles = placing.roles();
        let history = match &earlier.history {
            Some(history) => {
                let (watch, start) = (watch.part(0.35, 0.6), (placing, &before[..], &pinned[..]));
                Some(follow(watch, growth, history, start, &mut roles, &mut notes)?)
            }
            None => None,
        };
        Ok::<_, FitError>((roles, history))
    };
    // What the links of all time show as a landmark may be none in any period.
    let is_inhabited = |roles: &Roles| {
        let mut born = earlier.theta.roles()..roles.chances.width();
        born.all(|role| roles.landmarks.contains(&Some(role as u8)))
    };
    let (roles, history) = match grown.as_ref().map(&mut follow).transpose()? {
        Some(outcome) if is_inhabited(&outcome.0) => {
            placing = grown.expect("it was followed");
            outcome
        }
        _ => follow(&placing)?,
    };

    let encoding = Encoding::new(network, &params.ignore);
    let attributes = Attributes::new(nodes, &network.columns, &encoding);
    let graph = &network.graph;
    let refinement =
        Refinement { watch: watch.part(0.6, 0.8), graph, attributes: &attributes, params };
    let restarts = |node: usize| {
        touched[node] && (roles.landmarks[node] != before[node] || growth.is_renewed(node))
    };
    let (state, outcome) = refinement.adjust(
        earlier,
        &encoding,
        (&roles.landmarks, &roles.chances),
        &touched,
        restarts,
    )?;
    let mut fitted = record(state, outcome, encoding, params.clone())?;
    let count = fitted.theta.roles();

    let last = earlier.report.update.as_ref();
    let (history, changers) = history.unzip();
    let Changers { new, withdrawn } = changers.unwrap_or_default();
    let periods = |history: &Option<History>| history.as_ref().map_or(0, |it| it.calendar.len());
    let mut report = UpdateReport {
        links: addition.records.as_ref().map_or(addition.links.len(), |records| records.len()),
        pairs: graph.link_count() - earlier_network.graph.link_count(),
        nodes: addition.ids.len(),
        changed_nodes: addition
            .rows
            .partition_point(|&row| (row as usize) < earlier_network.node_count()),
        born: (earlier.theta.roles()..count).collect(),
        periods: periods(&history) - periods(&earlier.history),
        changes: new.len(),
        changers: UpdateReport::examples(network, new),
        withdrawn_changes: withdrawn.len(),
        withdrawn_changers: UpdateReport::examples(network, withdrawn),
        fresh_fit: last.and_then(|last| last.fresh_fit),
        measured_links: last.map_or(earlier_network.graph.link_count(), |last| last.measured_links),
        ..UpdateReport::default()
    };
    fitted.report.zoom_gains.clone_from(&earlier.report.zoom_gains);
    let has_grown =
        graph.link_count() as f64 >= GROWTH_BETWEEN_SEARCHES * report.measured_links as f64;
    if has_grown || !report.born.is_empty() || spare_rounds(&evidence, count) > 0 {
        let (watch, wanted) = (watch.part(0.8, 1.0), (count, (0..count).collect()));
        report.measured_links = graph.link_count();
        report.fresh_fit = match steering {
            Some(_) => None,
            None => Some(fresh::compare(watch.named(Stage::Measure), &placing, params)?),
        };
        fitted.report.zoom_gains = match count {
            MAX_LANDMARKS => vec![None; count],
            _ => {
                zoom_gains(watch.part(1.0, 1.0), &evidence, &roles.landmarks, wanted, params.seed)?
            }
        };
    }
    fitted.report.notes.splice(..0, notes);
    fitted.report.evidence = contributions(&placing.search, &placing.partition);
    fitted.report.update = Some(report);
    let kinds = evidence.terms.iter().map(|term| term.kind());
    let weights = kinds.zip(placing.search.weights.iter().copied()).collect();
    let model = SavedModel::new(weights, &roles.landmarks, &roles.chances);
    let (model, confidence) = beliefs(earlier, model, &roles, &before, &touched);
    Ok(Fitted { model, confidence, steering, history, ..fitted })
}

/// The history with the new links in it, and whose changes differ. `roles` become those
/// that the history gives.
fn follow(
    watch: Watch<'_>,
    Growth { earlier, addition, network, .. }: Growth<'_>,
    history: &History,
    (placing, before, pinned): (&Placing<'_>, &[Option<u8>], &[Option<u8>]),
    roles: &mut Roles,
    notes: &mut Vec<String>,
) -> Result<(History, Changers), FitError> {
    let start = Advance {
        earlier,
        history,
        records: addition.records.as_ref(),
        pinned,
        chances: &roles.chances,
        beside_links: placing.beside_links()?,
    };
    let advanced = advance(watch, network, start)?;
    for (node, home) in advanced.homes.iter().enumerate() {
        match *home {
            Some(home) => {
                roles.landmarks[node] = Some(home);
                roles.chances.row_mut(node).copy_from_slice(advanced.chances.row(node));
            }
            None if advanced.history.appearances(node).is_empty() || pinned[node].is_some() => {}
            None => {
                roles.landmarks[node] = before[node];
                placing.write_earlier(node, roles.chances.row_mut(node));
            }
        }
    }
    notes.retain(|note| !advanced.notes.contains(note));
    notes.extend(advanced.notes);
    Ok((advanced.history, advanced.changers))
}

/// Each node's runner-up and confidence: the earlier ones, unless the update has changed them.
fn beliefs(
    earlier: &Fitted,
    mut model: SavedModel,
    roles: &Roles,
    before: &[Option<u8>],
    touched: &[bool],
) -> (SavedModel, Vec<f32>) {
    let was = earlier.model.posteriors(&before[..earlier.confidence.len()]);
    let confidence = |node: usize| {
        let landmark = roles.landmarks[node];
        let now = landmark.map_or(0.0, |own| roles.chances.row(node)[usize::from(own)].min(1.0));
        let Some(then) = was.get(node).copied().flatten().filter(|_| landmark == before[node])
        else {
            return now;
        };
        // Pins have their own measure of confidence, which the block model cannot renew.
        let is_alike =
            (now - earlier.confidence[node]).abs() < NOTICEABLE || now == then.parts()[0].1;
        if touched[node] && !is_alike && earlier.steering.is_none() {
            return now;
        }
        model.runners_up[node] = earlier.model.runners_up.get(node).copied().unwrap_or_default();
        earlier.confidence[node]
    };
    let confidence = (0..before.len()).map(confidence).collect();
    (model, confidence)
}
