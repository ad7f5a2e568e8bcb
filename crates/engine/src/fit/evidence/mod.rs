//! What a network says of its nodes' roles, as terms of the score.
//!
//! The nodes are renumbered, busiest first, and those of which nothing is known are left out. That
//! keeps the hubs' rows together in the cache, and makes the order of a file's rows count for nothing.

mod categories;
mod cuts;
mod gaps;
mod links;
mod mode;
mod numbers;
mod order;
mod regions;
mod repeats;
mod vectors;
mod vocabulary;
mod weights;
mod words;

use std::borrow::Cow;

use order::Order;
pub use regions::Regions;
pub use weights::weights_differ;

use super::FitError;
use super::parallel::Schedule;
use super::progress::Watch;
use super::terms::{Kinds, Part, Profile, Term};
use crate::model::{EvidenceKind, FitParams, LinkModel, Rows};
use netland_network::{Adjacency, Column, Graph, Network};

pub struct Evidence {
    /// Each node's number in the network or, for a part, in the evidence that it was taken from.
    pub nodes: Vec<u32>,
    pub terms: Vec<Box<dyn Term>>,
    /// One of the terms, which the starts must heed too.
    pub kinds: Option<Kinds>,
    /// Kinds that were guessed, but that the roles are too few to divide.
    pub mixed_kinds: Option<Kinds>,
    /// Each node's number of links in the whole network, in falling order.
    degrees: Vec<u32>,
    /// The weight of the columns beside the links, if it is not to be learned.
    pub column_weight: Option<f64>,
    pub schedule: Schedule,
    /// What was guessed, and what was left out.
    pub notes: Vec<String>,
}

/// "a", "b" and 3 more.
fn listed(names: &[&str]) -> String {
    let shown: Vec<String> = names.iter().take(5).map(|name| format!("{name:?}")).collect();
    let more = names.len() - shown.len();
    shown.join(", ") + &if more > 0 { format!(" and {more} more") } else { String::new() }
}

/// The columns that can tell nodes apart, and that the request lets the fit read.
fn fitted_columns<'a>(
    network: &'a Network,
    params: &FitParams,
    notes: &mut Vec<String>,
) -> Vec<&'a Column> {
    let ignored: foldhash::HashSet<&String> = params.ignore.iter().collect();
    let offered = network
        .columns
        .iter()
        .filter(|column| params.alpha > 0.0 && !ignored.contains(&column.name));
    let (mut columns, mut constant, mut short) = (Vec::new(), Vec::new(), Vec::new());
    for column in offered {
        if words::is_unread_text(column, params) {
            short.push(column.name.as_str());
        } else if categories::is_constant(column, network.node_count()) {
            constant.push(column.name.as_str());
        } else {
            columns.push(column);
        }
    }
    repeats::leave_out(&mut columns, notes);
    if !constant.is_empty() {
        notes.push(format!(
            "Left out, as the same for every node that has a value: {}.",
            listed(&constant)
        ));
    }
    short.retain(|&name| {
        network.label_column.is_none_or(|label| network.columns[label].name != name)
    });
    if !short.is_empty() && params.text.is_none() {
        notes.push(format!("Left out, as text that is not prose: {}. Name such a column in `text` to fit its words.", listed(&short)));
    }
    columns
}

/// The indices of the columns that a fit reads.
pub fn columns_read(network: &Network, params: &FitParams) -> Vec<usize> {
    let read = fitted_columns(network, params, &mut Vec::new());
    read.into_iter().filter_map(|column| network.columns.element_offset(column)).collect()
}

impl Evidence {
    pub fn new(watch: Watch<'_>, network: &Network, params: &FitParams) -> Result<Self, FitError> {
        Self::with_links(watch, network, &network.graph, params)
    }

    /// `graph` has some of the network's links.
    pub fn with_links(
        watch: Watch<'_>,
        network: &Network,
        graph: &Graph,
        params: &FitParams,
    ) -> Result<Self, FitError> {
        Ok(Self::read(watch, network, graph, params, None)?.0)
    }

    /// The terms get rows for the `wanted` nodes alone, if those are given. Links still lead to
    /// positions among all the nodes, which come back too.
    fn read(
        watch: Watch<'_>,
        network: &Network,
        graph: &Graph,
        params: &FitParams,
        wanted: Option<&dyn Fn(u32) -> bool>,
    ) -> Result<(Self, Vec<u32>), FitError> {
        let mut graph = Cow::Borrowed(graph);
        if params.links == LinkModel::Counts && graph.links().any(|link| link.weight == 0.0) {
            let counted = graph.links().filter(|link| link.weight > 0.0);
            graph =
                Cow::Owned(Graph::from_merged_links(graph.node_count(), graph.directed(), counted));
        }
        let mut notes = Vec::new();
        let mut columns = fitted_columns(network, params, &mut notes);
        let order = Order::new(network, &graph, &columns);
        let mut kinds = mode::find(network, &graph, &columns, &order, params, &mut notes)?;
        columns.retain(|column| kinds.as_ref().is_none_or(|kinds| kinds.column != column.name));
        let mixed_kinds = kinds.take_if(|kinds| mode::is_mixed(kinds, params));
        let (everyone, order) = (&order, wanted.map_or_else(|| order.clone(), |it| order.of(it)));
        let degrees: Vec<u32> =
            order.nodes.iter().map(|&node| graph.degree(node as usize) as u32).collect();

        let of_links = || {
            let mut terms = links::terms(network, &graph, &order, params, &mut notes);
            terms.extend(weights::term(&graph, everyone, params, &mut notes));
            terms
        };
        let of_nodes = || {
            let mut terms = Vec::from_iter(numbers::degrees(&degrees));
            terms.extend(numbers::term(&columns, &order));
            terms.extend(categories::terms(&columns, &order));
            watch.check()?;
            terms.extend(words::terms(&columns, &order));
            terms.extend(vectors::terms(&columns, &order));
            Ok::<_, FitError>(terms)
        };
        let (mut terms, of_nodes) = rayon::join(of_links, of_nodes);
        terms.extend(of_nodes?);
        terms.extend(kinds.clone().map(boxed));
        let column_weight = (!params.learn_weights).then(|| params.alpha / (1.0 - params.alpha));
        let plain = Self::of_terms(order.nodes, terms, column_weight);
        Ok((Self { kinds, mixed_kinds, degrees, notes, ..plain }, everyone.nodes.clone()))
    }

    pub fn of_terms(
        nodes: Vec<u32>,
        terms: Vec<Box<dyn Term>>,
        column_weight: Option<f64>,
    ) -> Self {
        let work = |node| terms.iter().map(|term| term.observations(node)).sum::<f32>() as usize;
        let schedule = Schedule::new(nodes.len(), work);
        Self {
            nodes,
            terms,
            kinds: None,
            mixed_kinds: None,
            degrees: Vec::new(),
            column_weight,
            schedule,
            notes: Vec::new(),
        }
    }

    /// The evidence on one region's members, their links to the other regions included.
    pub fn of_part(&self, part: &Part<'_>) -> Self {
        let terms = self.terms.iter().flat_map(|term| term.restricted(part)).collect();
        let degrees = part.rows().filter_map(|member| self.degrees.get(member).copied()).collect();
        Self { degrees, ..Self::of_terms(part.members.to_vec(), terms, self.column_weight) }
    }

    /// Whether there are kinds of node, kept apart or not.
    pub fn has_kinds(&self) -> bool {
        self.kinds.is_some() || self.mixed_kinds.is_some()
    }

    /// Each node's tier, from the busiest down, if gaps part the degrees.
    pub fn tiers(&self) -> Option<Vec<u32>> {
        gaps::tiers(&self.degrees)
    }

    /// The size by which the effort is set. Evidence beside the links makes more optima, and so is
    /// allowed more time.
    pub fn size(&self) -> usize {
        let of_links = Schedule::NODE * self.node_count()
            + self.neighbors().map_or(0, |links| links.neighbors.len());
        of_links + self.schedule.work.saturating_sub(of_links) / 8
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// Each linked pair under both its ends; `None` if there are no links.
    pub fn neighbors(&self) -> Option<&Adjacency> {
        let links = self.terms.iter().find(|term| term.kind() == EvidenceKind::Links);
        match links?.profile()? {
            Profile::Neighbors(neighbors) => Some(neighbors),
            Profile::Items(_) | Profile::Points(_) => None,
        }
    }

    /// What each term counts for until its weight is learned.
    pub fn first_weights(&self) -> Vec<f64> {
        let weight = |kind: EvidenceKind| self.column_weight.filter(|_| kind.is_column());
        self.terms.iter().map(|term| weight(term.kind()).unwrap_or(1.0)).collect()
    }

    /// Takes rows in the order of the network to that of the evidence.
    pub fn reordered(&self, rows: &Rows) -> Rows {
        let mut ordered = Rows::zeros(self.node_count(), rows.width());
        for (position, &node) in self.nodes.iter().enumerate() {
            ordered.row_mut(position).copy_from_slice(rows.row(node as usize));
        }
        ordered
    }

    /// The inverse, for a network of `nodes`. A node of which nothing is known gets zeros.
    pub fn restored(&self, rows: &Rows, nodes: usize) -> Rows {
        let mut restored = Rows::zeros(nodes, rows.width());
        for (position, &node) in self.nodes.iter().enumerate() {
            restored.row_mut(node as usize).copy_from_slice(rows.row(position));
        }
        restored
    }
}

fn boxed(term: impl Term + 'static) -> Box<dyn Term> {
    Box::new(term)
}
