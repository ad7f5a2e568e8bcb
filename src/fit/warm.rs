//! Fitting a new network from an earlier map, so that landmarks keep their indices.

use super::conclude::{Landmarks, conclude};
use super::evidence::Evidence;
use super::found::{Found, fill_empty};
use super::locate::{attribute_posteriors, log_sizes};
use super::progress::Watch;
use super::search::Search;
use super::{FitError, Progress, Stage};
use crate::model::{FitParams, Fitted, InvalidParam, LandmarkCount, Location, Rows, Solver};
use crate::network::{Attributes, Network};

/// The sweeps in which new nodes find their roles among the known ones.
const SETTLING_SWEEPS: usize = 8;

/// Each node's shares on the earlier map: its own if it was there, else those of its attributes.
/// Returns them with the number that each node had.
fn earlier_shares(
    network: &Network,
    earlier_network: &Network,
    earlier: &Fitted,
) -> Result<(Rows, Vec<Option<usize>>), FitError> {
    let (nodes, theta) = (network.node_count(), &earlier.theta);
    let weights = theta.role_weights();
    let was_placed = |&node: &usize| theta.row(node).iter().any(|&x| x > 0.0);
    let known: Vec<Option<usize>> = (0..nodes)
        .map(|node| earlier_network.ids.find(network.ids.get(node)).filter(was_placed))
        .collect();
    let attributes = Attributes::new(nodes, &network.columns, &earlier.encoding);
    if !(0..nodes).any(|node| {
        attributes.is_observed(node) || earlier_network.ids.find(network.ids.get(node)).is_some()
    }) {
        return Err(InvalidParam("This network shares no node id and no fitted column with the map in `from`; leave `from` out to fit it afresh.".into()).into());
    }
    let mut shares =
        attribute_posteriors(theta, &log_sizes(theta), &attributes, |node| known[node].is_none());
    for (node, old) in known.iter().enumerate().filter_map(|(node, old)| Some((node, (*old)?))) {
        shares.row_mut(node).copy_from_slice(&Location::new(theta.row(old), &weights).shares);
    }
    Ok((shares, known))
}

pub fn refit(
    network: &Network,
    params: &FitParams,
    earlier_network: &Network,
    earlier: &Fitted,
    progress: &dyn Progress,
) -> Result<Fitted, FitError> {
    let params =
        FitParams { landmarks: LandmarkCount::Fixed(earlier.theta.roles()), ..params.clone() };
    params.check_for(network)?;
    if params.solver == Solver::Paper {
        return Err(InvalidParam(
            "The paper's solver always starts at random; leave out `solver` or `from`.".into(),
        )
        .into());
    }
    let watch = Watch::new(progress);
    watch.report(Stage::Cluster, 0.0)?;
    let evidence = Evidence::new(watch, network, &params)?;

    // A node whose neighbours are the same as before stays put. The others may find a new role.
    let (shares, known) = earlier_shares(network, earlier_network, earlier)?;
    let is_unchanged =
        |&node: &u32| keeps_neighbors(network, earlier_network, &known, node as usize);
    let unchanged: Vec<bool> = evidence.nodes.iter().map(is_unchanged).collect();
    let mut search = Search::new(watch, &evidence, params.seed);
    let start = search.polished(evidence.reordered(&shares), None, 0)?;
    search.learn_weights(&start);
    let partition = search.polished(start.posteriors, Some(&unchanged), SETTLING_SWEEPS)?;
    let mut found = Found::new(&search, &partition, network.node_count());
    fill_empty(&mut found.chances, 1);
    let keep = Landmarks::under(&params, &evidence);
    let mut fitted = conclude(watch.part(0.3, 1.0), network, &params, &evidence, found, keep)?;
    let matched = known.iter().flatten().count();
    fitted.report.notes.insert(
        0,
        format!("Started from an earlier map, which had {matched} of these {} nodes.", known.len()),
    );
    Ok(fitted)
}

/// Whether a node was on the earlier map with links, and most of its neighbours then and now are the same.
fn keeps_neighbors(
    network: &Network,
    earlier_network: &Network,
    known: &[Option<usize>],
    node: usize,
) -> bool {
    let Some(old) = known[node] else { return false };
    let (graph, earlier) = (&network.graph, &earlier_network.graph);
    let neighbors = graph.sides().flat_map(|rows| rows.row(node));
    let kept = neighbors
        .filter_map(|&other| known[other as usize])
        .filter(|&other| earlier.has_link(old, other) || earlier.has_link(other, old))
        .count();
    4 * kept > 3 * graph.degree(node).max(earlier.degree(old))
}
