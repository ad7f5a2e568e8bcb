//! Fitting a new network from an earlier map, so that landmarks keep their indices.

use std::collections::HashMap;

use super::blocks::{Evidence, Partition};
use super::locate::{attribute_posteriors, log_sizes};
use super::progress::Watch;
use super::refine::{Problem, State};
use super::{FitError, Progress, Stage, conclude};
use crate::model::{FitParams, Fitted, InvalidParam, LandmarkCount, Location, Rows, Solver};
use crate::network::{Attributes, Encoding, Network, fold_case};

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
    let encoding = Encoding::new(network, &params.ignore);
    let attributes = Attributes::new(network.node_count(), &network.columns, &encoding);
    let problem = Problem {
        watch: watch.part(0.3, 1.0),
        graph: &network.graph,
        attributes: &attributes,
        params: &params,
    };
    let evidence = Evidence::new(&network.graph, &attributes, &params).with_activity();

    // A node whose neighbours are the same as before stays put. The others may find a new role.
    let (shares, known) = earlier_shares(network, earlier_network, earlier)?;
    let unchanged: Vec<bool> = (0..network.node_count())
        .map(|node| keeps_neighbors(network, earlier_network, &known, node))
        .collect();
    let mut partition = Partition::new(watch, &evidence, shares.clone())?;
    for _ in 0..SETTLING_SWEEPS {
        let mut posteriors = partition.polish(watch, &evidence, 1)?.posteriors;
        (0..shares.len())
            .filter(|&node| unchanged[node])
            .for_each(|node| posteriors.row_mut(node).copy_from_slice(shares.row(node)));
        partition = Partition::new(watch, &evidence, posteriors)?;
    }
    let mut state = State::from_partition(&problem, &evidence, &partition)?;
    let rows: HashMap<String, usize> =
        earlier.encoding.attribute_names().iter().map(|name| fold_case(name)).zip(0..).collect();
    for (attribute, name) in
        encoding.attribute_names().iter().enumerate().filter(|_| params.alpha > 0.0)
    {
        if let Some(&old) = rows.get(&fold_case(name)) {
            state.w.row_mut(attribute).assign(&earlier.theta.w.row(old));
            state.b[attribute] = earlier.theta.b[old];
        }
    }
    let mut fitted = conclude(&problem, &evidence, Some(&partition.posteriors), state, encoding)?;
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
