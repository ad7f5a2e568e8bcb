//! A map together with its network: what the answers and the exports read.

use std::sync::{Arc, OnceLock};

use netland_network::{Adjacency, Column, ColumnKind, Network};
use serde::Serialize;
use utoipa::ToSchema;

use super::atlas::NamedAtlas;
use super::membership::Membership;
use super::summary::Summary;
use super::traits::Contrast;
use super::view::MapView;
use crate::answer_guard;
use crate::fit::block_model;
use crate::model::{BlockModel, Fitted, InvalidParam, LinkModel, Location};

pub struct MappedNetwork<'a> {
    pub network: &'a Network,
    pub fitted: &'a Fitted,
    pub summary: &'a Summary,
    /// Its names are the ones that sentences and exports use.
    pub view: MapView,
    /// For the exports, if the map has one.
    pub atlas: Option<NamedAtlas<'a>>,
    /// The one region of `atlas` that an export is to hold.
    pub region: Option<usize>,
    /// By node: whether a table is to hold it.
    pub selected: Option<Vec<bool>>,
    pub(super) membership: Membership,
    model: OnceLock<Arc<BlockModel>>,
}

/// A node as every answer names it.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct NodeRef {
    pub id: String,
    pub label: String,
    pub landmark: Option<usize>,
    /// Its links, in and out together.
    pub degree: usize,
}

impl<'a> MappedNetwork<'a> {
    /// Takes a pass over X.
    pub fn new(
        network: &'a Network,
        fitted: &'a Fitted,
        summary: &'a Summary,
        view: MapView,
    ) -> Self {
        let membership = Membership::new(&fitted.theta, &summary.role_weights);
        let model = OnceLock::new();
        Self {
            network,
            fitted,
            summary,
            view,
            atlas: None,
            region: None,
            selected: None,
            membership,
            model,
        }
    }

    /// Spares [`Self::model`] its passes over the network.
    pub fn with_model(self, model: Arc<BlockModel>) -> Self {
        Self { model: model.into(), ..self }
    }

    pub fn model(&self) -> &BlockModel {
        self.model.get().unwrap_or_else(|| {
            // It is made outside the lock, which another of rayon's tasks on this thread could ask for.
            let model = Arc::new(block_model(self.network, self.fitted));
            self.model.get_or_init(|| model)
        })
    }

    pub fn roles(&self) -> usize {
        self.view.landmarks.len()
    }

    /// Whether a node is in `region` and is `selected`, as far as those are set.
    pub fn includes(&self, node: usize) -> bool {
        let within = self.atlas.as_ref().zip(self.region);
        within.is_none_or(|(named, region)| named.atlas.tree.holds(region, node))
            && self.selected.as_ref().is_none_or(|selected| selected[node])
    }

    /// The nodes that it [`Self::includes`].
    pub fn nodes(&self) -> impl Iterator<Item = usize> + Clone + '_ {
        (0..self.network.node_count()).filter(|&node| self.includes(node))
    }

    /// What a figure shows: the landmarks, or the children of `region`.
    pub fn figure(&self) -> MapView {
        let within = self.atlas.as_ref().zip(self.region);
        within
            .map_or_else(|| self.view.clone(), |(named, region)| named.view_of(region, &self.view))
    }

    pub fn landmark_of(&self, node: usize) -> Option<usize> {
        self.membership.landmark(node)
    }

    /// Every column, counted inside a landmark and outside it.
    pub(super) fn contrasts(&self, landmark: Option<usize>) -> Vec<Contrast<'a>> {
        let side = |node| Some(landmark.is_some() && self.landmark_of(node) == landmark);
        Contrast::between(self.network, &self.fitted.encoding, side)
    }

    pub fn location(&self, node: usize) -> Location {
        Location::new(self.fitted.theta.row(node), &self.summary.role_weights)
    }

    /// A node's shares, without allocating.
    pub(super) fn shares(&self, node: usize) -> impl Iterator<Item = f64> + '_ {
        let pairs = self.fitted.theta.row(node).iter().zip(&self.summary.role_weights);
        let masses = pairs.map(|(&x, weight)| f64::from(x) * weight);
        let total = masses.clone().sum::<f64>().max(f64::MIN_POSITIVE);
        masses.map(move |mass| mass / total)
    }

    /// A node's two largest shares, as (landmark, share). A share that it lacks is 0.
    pub(super) fn top_shares(&self, node: usize) -> [(usize, f64); 2] {
        let mut top = [(0, 0.0); 2];
        if self.membership.is_pure(node) {
            top[0] = (self.membership.group(node), 1.0);
            return top;
        }
        for (landmark, share) in self.shares(node).enumerate() {
            if share > top[0].1 {
                top = [(landmark, share), top[0]];
            } else if share > top[1].1 {
                top[1] = (landmark, share);
            }
        }
        top
    }

    /// A node's place as a mix of the roles: its landmark, or between its two main ones. All of its
    /// shares would not do, since a node that links at random is "explained" by a little of every role.
    pub(super) fn place(&self, node: usize) -> Vec<f32> {
        let (top, mut place) = (self.top_shares(node), vec![0.0; self.roles()]);
        let both = (top[0].1 + top[1].1).max(f64::MIN_POSITIVE);
        top.into_iter().for_each(|(landmark, share)| place[landmark] += (share / both) as f32);
        place
    }

    pub(crate) fn node_ref(&self, node: usize) -> NodeRef {
        let (id, label) = (self.network.ids.get(node).to_owned(), self.network.label(node));
        answer_guard::count_bytes(id.len() + label.len());
        NodeRef {
            id,
            label,
            landmark: self.landmark_of(node),
            degree: self.network.graph.degree(node),
        }
    }

    /// The outgoing links and, when directed, the incoming ones.
    pub(super) fn sides(&self) -> impl Iterator<Item = &'a Adjacency> + use<'a> {
        self.network.graph.sides()
    }

    pub fn fits_counts(&self) -> bool {
        self.fitted.params.links == LinkModel::Counts
    }

    /// The length of a node's tallies: K for each of [`Self::sides`].
    pub(super) fn tally_width(&self) -> usize {
        self.roles() * self.sides().count()
    }

    /// Adds a node's links (their weights, if those were fitted) to `tallies`, by side and landmark.
    pub(super) fn tally_links(&self, node: usize, tallies: &mut [f64]) {
        for (rows, tallies) in self.sides().zip(tallies.chunks_mut(self.roles())) {
            for slot in rows.span(node) {
                let group = self.membership.group(rows.neighbors[slot] as usize);
                if let Some(tally) = tallies.get_mut(group) {
                    *tally += if self.fits_counts() { rows.weight(slot) } else { 1.0 };
                }
            }
        }
    }

    /// `name` is the parameter that gave the index.
    pub fn check_landmark(&self, name: &str, index: usize) -> Result<(), InvalidParam> {
        if index < self.roles() {
            return Ok(());
        }
        let last = self.roles() - 1;
        Err(InvalidParam(format!("`{name}` is {index}; this map's landmarks are 0 to {last}.")))
    }

    /// A column to group the nodes by. `parameter` is the one that gave the name.
    pub fn column(&self, parameter: &str, name: &str) -> Result<&'a Column, InvalidParam> {
        let column = self.network.column(name).ok_or_else(|| {
            let known: Vec<&str> =
                self.network.columns.iter().take(30).map(|column| column.name.as_str()).collect();
            let cure = match known.as_slice() {
                [] => "it has none, so upload it again with a node table".to_owned(),
                _ => format!("choose from {known:?}"),
            };
            InvalidParam(format!(
                "`{parameter}` names {name:?}, which is not a column of this network; {cure}."
            ))
        })?;
        if column.kind() == ColumnKind::Vector {
            return Err(InvalidParam(format!(
                "`{parameter}` names {name:?}, whose vectors make no categories; choose another column."
            )));
        }
        Ok(column)
    }
}
