//! The locations of new nodes, with θ held.
//!
//! As in a fit, the block model gives a node its landmark. The node starts wholly in that role, takes
//! Newton steps, and keeps the landmark.

use std::collections::BTreeMap;

use fearless_simd::Simd;
use ndarray::s;
use netland_network::{Attributes, Encoding};

use super::hold::lead;
use super::newton::newton_step;
use super::node::{NodeProblem, NodeScratch, Side};
use super::objective::Objective;
use super::state::{Scope, faint_row};
use super::wide::ALWAYS_MOVING;
use crate::answer_guard;
use crate::fit::linear::argmax;
use crate::model::attribute_terms::AttributeTable;
use crate::model::simd::{Row, vectorized};
use crate::model::{Fitted, LinkModel, Location, NewLink, Rows};

const NEWTON_STEPS: usize = 8;

/// A new node's distinct links: for each, the gradient of its rate in the node's x, and its count.
struct Links {
    reach: Rows,
    counts: Vec<f64>,
}

impl Links {
    fn new(fitted: &Fitted, links: &[NewLink]) -> Self {
        let (theta, mut merged) = (&fitted.theta, BTreeMap::new());
        for link in links {
            let count = merged.entry((link.is_incoming, link.node as usize)).or_insert(0.0);
            *count = match fitted.params.links {
                LinkModel::Counts => (*count + link.weight.unwrap_or(1.0)).min(1e12),
                LinkModel::Binary | LinkModel::Weights => 1.0,
            };
        }
        let links: Vec<((bool, usize), f64)> =
            merged.into_iter().filter(|link| link.1 > 0.0).collect();
        let reach = Rows::from_fn(links.len(), theta.roles(), |link, role| {
            let (inward, other) = links[link].0;
            let rates = if inward { theta.r.column(role) } else { theta.r.row(role) };
            rates.iter().zip(theta.row(other)).map(|(r, &x)| r * f64::from(x)).sum()
        });
        Self { reach, counts: links.iter().map(|link| link.1).collect() }
    }
}

#[inline(always)]
fn settle<S: Simd, const B: usize>(
    simd: S,
    objective: &Objective<'_>,
    node: usize,
    links: &Links,
    exposure: &Rows,
    placed: &mut Rows,
) {
    let neighbors: Vec<u32> = (0..links.counts.len() as u32).collect();
    let sides = [Side { neighbors: &neighbors, counts: Some(&links.counts), reach: &links.reach }];
    let (mut scratch, exposure) =
        (NodeScratch::default(), Row::<S, B>::load(simd, &exposure.packed()[0]));
    let mut problem = NodeProblem::new(simd, objective, &mut scratch, node, &sides, exposure);
    for _ in 0..NEWTON_STEPS {
        newton_step(&mut problem, &mut placed.packed_mut::<B>()[node]);
    }
}

/// Each node comes as its links and its chances of the roles, and has a row of `attributes`.
/// `weights` are [`crate::model::Theta::role_weights`].
pub fn newcomer_locations<'a>(
    fitted: &Fitted,
    (weights, directed): (&[f64], bool),
    attributes: &Attributes,
    nodes: impl Iterator<Item = (&'a [NewLink], &'a [f32])>,
) -> Vec<Location> {
    let (theta, count) = (&fitted.theta, attributes.node_count());
    let exposure =
        Rows::from_fn(1, theta.roles(), |_, role| weights[role] / if directed { 1.0 } else { 2.0 });
    // Newton steps visit every attribute, so very many have their say in the landmark alone.
    let unread = Attributes::new(count, &[], &Encoding::default());
    let read = if attributes.width() > ALWAYS_MOVING { &unread } else { attributes };
    let table = AttributeTable::new(
        &theta.w.slice(s![..read.width(), ..]).to_owned(),
        &theta.b.slice(s![..read.width()]).to_owned(),
    );
    let free = Scope::everything(theta.roles()).free;
    let objective = Objective::new(&fitted.params, theta.background, weights, table, read, free);
    let narrow_weights: Vec<f32> = weights.iter().map(|&weight| weight as f32).collect();
    let mut placed = Rows::zeros(count, theta.roles());
    for (node, (links, chances)) in nodes.enumerate() {
        answer_guard::check();
        let (links, landmark) = (Links::new(fitted, links), argmax(chances));
        if chances[landmark] > 0.0
            && links.reach.flat().iter().any(|&reach| f64::from(reach) > 1e-3 * theta.background)
        {
            // As strong as its degree demands.
            let degree = links.counts.iter().sum::<f64>() as f32;
            placed.row_mut(node)[landmark] =
                (degree / exposure.row(0)[landmark].max(1e-6 * degree)).max(1e-5);
            vectorized!(placed.blocks(), settle(&objective, node, &links, &exposure, &mut placed));
            lead(placed.row_mut(node), landmark, &narrow_weights, free);
        } else {
            faint_row(chances, weights, placed.row_mut(node));
        }
    }
    (0..count).map(|node| Location::new(placed.row(node), weights)).collect()
}
