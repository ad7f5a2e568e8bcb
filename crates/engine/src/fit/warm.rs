//! Fitting a new network from an earlier map, so that landmarks keep their indices.

use netland_network::Network;

use super::evidence::Evidence;
use super::finish::{Landmarks, finish_map};
use super::found::{Found, fill_empty};
use super::likelihoods::log_likelihoods;
use super::periods::follow_from;
use super::progress::Watch;
use super::search::{Partition, SETTLED, Search};
use super::{FitError, Progress, Stage, block_model};
use crate::model::{
    FitParams, Fitted, InvalidParam, LandmarkCount, Location, Newcomer, Rows, Table,
    landmarks_before,
};

/// The sweeps in which new nodes find their roles among the known ones.
const SETTLING_SWEEPS: usize = 10;
/// New nodes are placed so many at a time, between which a cancel is heard.
const BATCH: usize = 1 << 16;
/// The chance that a node draws its landmark anew, before it is learned. It counts as one draw.
const PRIOR_DRAW: f32 = 0.02;

/// Each node's shares on the earlier map: its own if it was there, else where its values place it.
/// Returns them with the number that each node had.
fn earlier_shares(
    watch: Watch<'_>,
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
    let mut shares = Rows::zeros(nodes, theta.roles());
    let has_values = |node: usize| network.columns.iter().any(|column| !column.is_blank(node));
    let new: Vec<usize> =
        (0..nodes).filter(|&node| known[node].is_none() && has_values(node)).collect();
    if !new.is_empty() {
        let (model, table) = (block_model(earlier_network, earlier), Table::new(&network.columns));
        for rows in new.chunks(BATCH) {
            watch.check()?;
            let newcomers: Vec<_> = rows
                .iter()
                .map(|&row| Newcomer { table: &table, row, links: &[], has_all_links: false })
                .collect();
            for (&node, placed) in rows.iter().zip(model.place(earlier_network, &newcomers)) {
                shares.row_mut(node).copy_from_slice(&placed.chances);
            }
        }
    }
    let shares_an_id = network.ids.texts().iter().any(|id| earlier_network.ids.find(id).is_some());
    if !shares_an_id && shares.flat().iter().all(|&share| share == 0.0) {
        return Err(InvalidParam("This network shares no node id and no fitted column with the map in `from`; leave `from` out to fit it afresh.".into()).into());
    }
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
    params.solver.allow("from")?;
    let watch = Watch::new(progress);
    watch.report(Stage::Cluster, 0.0)?;
    if params.reads_as(&earlier.params) && network.is_same_as(earlier_network) {
        return Ok(unchanged(earlier, params));
    }
    let evidence = Evidence::new(watch, network, &params)?;

    let (mut shares, known) = earlier_shares(watch, network, earlier_network, earlier)?;
    let (overall, latest) = (earlier.theta.landmarks(), landmarks_before(earlier, &params));
    let pasts: Vec<Option<u8>> = known.iter().map(|old| latest[(*old)?]).collect();
    for (node, old) in known.iter().enumerate().filter_map(|(node, old)| Some((node, (*old)?))) {
        if let Some(last) = latest[old].filter(|&last| Some(last) != overall[old]) {
            shares.row_mut(node).fill(0.0);
            shares.row_mut(node)[usize::from(last)] = 1.0;
        }
    }

    // A node stays put if it is absent, or its neighbours are the same as before.
    let is_absent = |node: usize| pasts[node].is_some() && network.graph.degree(node) == 0;
    let past = |node: usize| Past {
        landmark: pasts[node],
        is_held: is_absent(node) && network.graph.link_count() > 0
            || keeps_neighbors(network, earlier_network, &known, node),
    };
    let past: Vec<Past> = evidence.nodes.iter().map(|&node| past(node as usize)).collect();
    let mut search = Search::new(watch, &evidence, params.seed);
    let start = search.polished(evidence.reordered(&shares), None, 0)?;
    search.adopt(&start);
    let mut found = Found::new(&search, &settle(&search, start, &past)?, network.node_count());
    for node in (0..network.node_count()).filter(|&node| is_absent(node)) {
        if found.chances.row(node).iter().all(|&chance| chance == 0.0) {
            found.chances.row_mut(node).copy_from_slice(shares.row(node));
        }
    }
    fill_empty(&mut found.chances, 1, |node| network.ids.get(node));
    let (matched, nodes) = (known.iter().flatten().count(), known.len());
    let mut notes =
        vec![format!("Started from an earlier map, which had {matched} of these {nodes} nodes.")];
    if earlier.history.is_some() && params.period_parameter().is_none() {
        notes.push("That map had periods, but this network has no times. Each node started from its last landmark.".into());
    }
    found.notes.splice(..0, notes);
    let keep = Landmarks::under(&params, &evidence);
    let fitted = finish_map(watch.part(0.3, 0.9), network, &params, &evidence, found, keep)?;
    follow_from(watch.part(0.9, 1.0), network, fitted, (earlier_network, earlier))
}

/// With nothing new to go by, a search could only drift.
fn unchanged(earlier: &Fitted, params: FitParams) -> Fitted {
    let mut fitted = Fitted { params, steering: None, ..earlier.clone() };
    let report = &mut fitted.report;
    (report.selection, report.zoom, report.step, report.update) = (None, None, None, None);
    report.notes.retain(|note| !note.starts_with("Started from an earlier map"));
    report
        .notes
        .insert(0, "Started from an earlier map of the same data, so nothing changed.".into());
    fitted
}

/// What the earlier map says of a node.
struct Past {
    landmark: Option<u8>,
    is_held: bool,
}

/// Mean-field EM in which a node keeps its landmark, or draws one as a newcomer does. The chance of a
/// draw is learned. With no such memory, a day's few links would wear a small landmark away.
fn settle(
    search: &Search<'_>,
    mut partition: Partition,
    past: &[Past],
) -> Result<Partition, FitError> {
    let mut draw = PRIOR_DRAW;
    for sweep in 1..=SETTLING_SWEEPS {
        let mut fresh = log_likelihoods(search, &partition, |_| true);
        let total: f64 = partition.counts.sizes.iter().map(|size| size + 1.0).sum();
        let sizes: Vec<f32> =
            partition.counts.sizes.iter().map(|size| ((size + 1.0) / total) as f32).collect();
        let (mut draws, mut known, mut shifted) = (1.0, f64::from(PRIOR_DRAW).recip(), 0.0);
        for (node, past) in past.iter().enumerate() {
            let (row, before) = (fresh.row_mut(node), partition.posteriors.row(node));
            if past.is_held {
                row.copy_from_slice(before);
                continue;
            }
            let drew = weigh(row, &sizes, past.landmark, draw);
            if past.landmark.is_some() {
                (draws, known) = (draws + f64::from(drew), known + 1.0);
            }
            shifted += row
                .iter()
                .zip(before)
                .map(|(now, then)| f64::from((now - then).max(0.0)))
                .sum::<f64>();
        }
        draw = (draws / known) as f32;
        let is_last = sweep == SETTLING_SWEEPS || shifted < SETTLED * past.len() as f64;
        if !is_last {
            // All nodes move at once, so two neighbours would otherwise trade places for ever.
            let pairs = fresh.flat_mut().iter_mut().zip(partition.posteriors.flat());
            pairs.for_each(|(now, then)| *now = (*now + then) / 2.0);
        }
        partition = search.polished(fresh, None, 0)?;
        if is_last {
            break;
        }
    }
    Ok(partition)
}

/// Turns a node's log-likelihoods into its posterior, and returns the probability that it drew.
fn weigh(row: &mut [f32], sizes: &[f32], past: Option<u8>, draw: f32) -> f32 {
    let largest = row.iter().copied().fold(f32::MIN, f32::max);
    let kept = past.map_or(0.0, |own| (1.0 - draw) * (row[usize::from(own)] - largest).exp());
    row.iter_mut().zip(sizes).for_each(|(log, size)| *log = draw * size * (*log - largest).exp());
    let drawn: f32 = row.iter().sum();
    past.into_iter().for_each(|own| row[usize::from(own)] += kept);
    row.iter_mut().for_each(|chance| *chance /= drawn + kept);
    drawn / (drawn + kept)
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

#[cfg(test)]
mod tests {
    use rand::Rng;

    use super::*;
    use crate::fit::{Unwatched, fit, random};

    /// Three teams of 25 and one of 12. A quarter are absent, and the rest start `contacts` each, of
    /// which one in four is with anybody.
    fn day(number: u64, contacts: usize) -> Network {
        let mut random = random(number, 0);
        let present: Vec<u32> =
            (0..87).filter(|_| number == 0 || random.random_bool(0.75)).collect();
        let mut pairs = Vec::new();
        for &node in present.iter().cycle().take(contacts * present.len()) {
            let anybody = random.random_bool(0.25);
            let near: Vec<u32> = present
                .iter()
                .copied()
                .filter(|other| anybody || other / 25 == node / 25)
                .collect();
            pairs.push((node, near[random.random_range(0..near.len())]));
        }
        Network::from_pairs(87, false, &pairs, Vec::new())
    }

    #[test]
    fn a_small_landmark_lasts_through_a_chain_of_sparse_days() {
        let params = FitParams { landmarks: LandmarkCount::Fixed(4), ..FitParams::default() };
        let mut network = day(0, 8);
        let mut fitted = fit(&network, &params, &Unwatched).unwrap();
        let first = fitted.theta.landmarks();
        for next in (1..10).map(|number| day(number, 2)) {
            fitted = refit(&next, &params, &network, &fitted, &Unwatched).unwrap();
            network = next;
            let now = fitted.theta.landmarks();
            let kept = |nodes: std::ops::Range<usize>| {
                nodes.filter(|&node| now[node] == first[node]).count()
            };
            assert!(kept(75..87) >= 10 && kept(0..87) >= 82, "{now:?}");
        }
    }
}
