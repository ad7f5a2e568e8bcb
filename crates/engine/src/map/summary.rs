//! Everything about a map that takes a pass over the network. It is stored with θ.

use std::collections::BTreeMap;

use ndarray::{Array2, Axis};
use netland_network::{LinkRecords, Network};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::Namer;
use super::census::{Census, Values};
use super::layout::{Point, layout};
use super::member_links;
use super::membership::Membership;
use super::palette::assign_colors;
use super::placement::{place_children, place_newcomers};
use super::traffic::Traffic;
use super::wording::shorten;
use crate::model::{Fitted, LinkModel, MergeParams, Theta, ZoomParams, role_weights};

/// Every number in it is finite.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Summary {
    pub directed: bool,
    pub landmarks: Vec<LandmarkSummary>,
    /// [`crate::model::Theta::role_weights`], kept to spare a pass over X.
    pub role_weights: Vec<f64>,
    /// Every pair, once with `source ≤ target` when undirected.
    pub roads: Vec<RoadSummary>,
    #[serde(default)]
    pub link_types: Vec<String>,
    /// The paper's `h_attrib` in nats; `None` with no fitted attribute.
    pub attribute_entropy: Option<f64>,
    /// The paper's `h_link` in nats; `None` when no node has a landmark.
    pub link_divergence: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LandmarkSummary {
    pub name: String,
    pub size: usize,
    pub position: Point,
    /// An index into the palette.
    pub color: usize,
    /// The mean of the role's non-zero entries of X: the paper's `c_k`.
    pub mean_strength: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RoadSummary {
    pub source: usize,
    pub target: usize,
    pub links: f64,
    /// Set when weights were fitted as counts; `lift` is then by weight.
    pub weight: Option<f64>,
    pub lift: Option<f64>,
    pub member_links: usize,
    /// Set when the fit read weights.
    #[serde(default)]
    pub member_weight: Option<f64>,
    /// `member_links` by index into [`Summary::link_types`].
    #[serde(default)]
    pub types: BTreeMap<u8, usize>,
}

/// The map that a new one continues, whose names, positions and colours it keeps.
#[derive(Clone, Copy)]
pub enum Origin<'a> {
    Fit,
    Zoom {
        parent: &'a Summary,
        params: &'a ZoomParams,
    },
    WarmStart {
        earlier: &'a Summary,
    },
    /// `names` are those of the landmarks that follow the earlier map's.
    Pins {
        earlier: Option<&'a Summary>,
        names: &'a [String],
    },
    /// `names` are what users call the parent's landmarks.
    Merge {
        parent: &'a Summary,
        params: &'a MergeParams,
        names: &'a [String],
    },
}

impl Origin<'_> {
    /// The earlier map's landmarks, at their indices on the new one.
    fn landmarks(self) -> Vec<LandmarkSummary> {
        match self {
            Self::Fit | Self::Pins { earlier: None, .. } => Vec::new(),
            Self::Zoom { parent: summary, .. }
            | Self::WarmStart { earlier: summary }
            | Self::Pins { earlier: Some(summary), .. } => summary.landmarks.clone(),
            Self::Merge { parent, params: MergeParams { landmarks: parts }, names } => {
                let mut landmarks = parent.landmarks.clone();
                let largest = parts.iter().rev().max_by_key(|&&part| landmarks[part].size);
                let names: Vec<&str> = parts.iter().map(|&part| names[part].as_str()).collect();
                let name = shorten(&names.join(" + "), 200);
                let largest = &parent.landmarks[*largest.unwrap_or(&parts[0])];
                landmarks[parts[0]] = LandmarkSummary { name, ..largest.clone() };
                parts[1..].iter().rev().for_each(|&part| drop(landmarks.remove(part)));
                landmarks
            }
        }
    }
}

fn reads_weights(network: &Network, fitted: &Fitted) -> bool {
    // A pair of two types weighs 2, though the user gave no weight.
    let only_types =
        |records: &LinkRecords| records.weights.is_empty() && records.starts.is_empty();
    let is_weighted = network.graph.outgoing().weights.is_some()
        && !network.records.as_ref().is_some_and(only_types);
    let model = fitted.params.links;
    model == LinkModel::Counts || (model == LinkModel::Weights && is_weighted)
}

impl Summary {
    pub fn new(network: &Network, fitted: &Fitted, origin: Origin<'_>) -> Self {
        let roles = fitted.theta.roles();
        let totals = fitted.theta.role_totals();
        let role_weights = role_weights(&fitted.theta.r, &totals);
        let membership = Membership::new(&fitted.theta, &role_weights);
        let inherited = origin.landmarks();
        let ((traffic, weights), (censuses, names)) = rayon::join(
            || {
                rayon::join(
                    || {
                        Traffic::new(
                            &network.graph,
                            &fitted.theta,
                            &membership,
                            fitted.params.links,
                        )
                    },
                    || {
                        reads_weights(network, fitted)
                            .then(|| member_links::uneven_weights(&network.graph, &membership))
                    },
                )
            },
            || {
                let names =
                    names(&Namer::new(network, &fitted.params), &membership, &inherited, origin);
                (fitted_censuses(network, fitted, &membership), names)
            },
        );

        let (sizes, players) =
            (&traffic.sizes, fitted.theta.column_sums(|x| if x > 0.0 { 1.0 } else { 0.0 }));
        let mut positions: Vec<Point> = inherited.iter().map(|old| old.position).collect();
        match origin {
            _ if inherited.is_empty() => positions = layout(&traffic.closeness(), sizes),
            Origin::Zoom { params, .. } => {
                let children = params.children(inherited.len());
                positions = place_children(&positions, &children, &traffic.closeness(), sizes);
            }
            _ => positions = place_newcomers(&positions, &traffic.closeness(), sizes),
        }
        let colors: Vec<usize> = inherited.iter().map(|old| old.color).collect();
        let colors = assign_colors(&colors, roles);

        let landmarks = names.into_iter().enumerate().map(|(k, name)| LandmarkSummary {
            name,
            size: sizes[k],
            position: positions[k],
            color: colors[k],
            mean_strength: totals[k] / players[k].max(1.0),
        });
        let entropies = censuses.iter().flat_map(|census| (0..roles).map(|k| census.entropy(k)));
        let mut summary = Self {
            directed: traffic.directed,
            landmarks: landmarks.collect(),
            role_weights,
            roads: roads(&traffic),
            link_types: Vec::new(),
            attribute_entropy: entropies.reduce(|a, b| a + b).map(|sum| sum / roles as f64),
            link_divergence: traffic.link_divergence(),
        };
        if let Some(weights) = &weights {
            summary.weigh_roads(weights);
        }
        if let Some(records) = &network.records {
            let mut types = member_links::types(records, &membership, summary.directed);
            for road in &mut summary.roads {
                road.types = std::mem::take(&mut types[[road.source, road.target]]);
            }
            summary.link_types.clone_from(&records.type_names);
        }
        summary
    }

    fn weigh_roads(&mut self, uneven: &Array2<(usize, f64)>) {
        for road in &mut self.roads {
            let (links, weight) = uneven[[road.source, road.target]];
            road.member_weight = Some(road.member_links.saturating_sub(links) as f64 + weight);
        }
    }

    /// Gives the roads their `member_weight`.
    pub fn weigh_members(&mut self, network: &Network, theta: &Theta) {
        let membership = Membership::new(theta, &self.role_weights);
        self.weigh_roads(&member_links::uneven_weights(&network.graph, &membership));
    }

    pub fn heap_bytes(&self) -> usize {
        let names: usize = self.landmarks.iter().map(|landmark| landmark.name.len()).sum();
        let types: usize = self.roads.iter().map(|road| 32 * road.types.len()).sum();
        names
            + types
            + size_of_val(self.landmarks.as_slice())
            + size_of_val(self.role_weights.as_slice())
            + size_of_val(self.roads.as_slice())
    }
}

/// A landmark keeps its `inherited` name, unless it is the one that was `split`, or the node that
/// the name cites has left it. A new landmark takes the name that its pins give.
fn names(
    namer: &Namer<'_>,
    membership: &Membership,
    inherited: &[LandmarkSummary],
    origin: Origin<'_>,
) -> Vec<String> {
    let (split, given) = match origin {
        Origin::Zoom { params, .. } => (Some(params.landmark), &[][..]),
        Origin::Pins { names, .. } => (None, names),
        _ => (None, &[][..]),
    };
    let groups = membership.groups();
    let keeps = |k: usize| match inherited.get(k) {
        Some(old) => {
            (Some(k) != split && namer.still_suits(&old.name, &groups[k])).then_some(&old.name)
        }
        None => given.get(k - inherited.len()),
    };
    let kept: Vec<_> = (0..groups.len()).map(|k| keeps(k).cloned()).collect();
    let retired = split.map(|k| inherited[k].name.as_str());
    namer.complete(&groups, &[], kept, retired)
}

/// The fitted columns, counted by [`Membership::group`].
fn fitted_censuses<'a>(
    network: &'a Network,
    fitted: &'a Fitted,
    membership: &Membership,
) -> Vec<Census<'a>> {
    let (nodes, groups) = (network.node_count(), membership.roles() + 1);
    let columns = fitted.encoding.columns.par_iter();
    columns
        .filter_map(|encoded| Values::new(network.column(&encoded.name)?, &fitted.encoding))
        .map(|values| Census::new(values, nodes, groups, |node| membership.group(node)))
        .collect()
}

/// Lift is against the configuration model, in which link ends pair up at random.
fn roads(traffic: &Traffic) -> Vec<RoadSummary> {
    let roles = traffic.sizes.len();
    let volume = if traffic.directed { traffic.volume().clone() } else { traffic.ties() };
    let (sent, received, total) =
        (volume.sum_axis(Axis(1)), volume.sum_axis(Axis(0)), volume.sum());
    let road = |(source, target): (usize, usize)| {
        let carried = |matrix: &Array2<f64>| {
            let one_way = traffic.directed || source == target;
            matrix[[source, target]] + if one_way { 0.0 } else { matrix[[target, source]] }
        };
        let inhabited = traffic.sizes[source] > 0 && traffic.sizes[target] > 0;
        let lift = volume[[source, target]] * total / (sent[source] * received[target]);
        let ends = if !traffic.directed && source == target { 2 } else { 1 };
        RoadSummary {
            source,
            target,
            links: carried(&traffic.links),
            weight: traffic.weights.as_ref().map(carried),
            lift: (inhabited && lift.is_finite()).then_some(lift),
            member_links: traffic.member_links[[source, target]] as usize / ends,
            member_weight: None,
            types: BTreeMap::new(),
        }
    };
    let pairs = (0..roles).flat_map(|source| (0..roles).map(move |target| (source, target)));
    pairs.filter(|(source, target)| traffic.directed || source <= target).map(road).collect()
}

#[cfg(test)]
mod tests;
