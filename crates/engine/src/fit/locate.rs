//! Placing new nodes on a map, with θ held.
//!
//! As in a fit, a node starts at its posterior over single roles and then takes Newton steps.

use fearless_simd::Simd;
use ndarray::s;
use netland_network::{Attributes, Encoding, Network};

use super::likeness::{attribute_posteriors, log_sizes, softmax};
use super::refine::{
    ALWAYS_MOVING, NodeProblem, NodeScratch, Objective, Scope, Side, faint_row, lead, newton_step,
};
use crate::answer_guard;
use crate::model::attribute_terms::AttributeTable;
use crate::model::simd::{Row, vectorized};
use crate::model::{Fitted, LinkModel, Location, Rows, role_weights};

const NEWTON_STEPS: usize = 8;

/// A new node's links, as (node number, weight). When undirected both lists count alike.
#[derive(Clone, Debug, Default)]
pub struct NewNode {
    pub outgoing: Vec<(u32, f64)>,
    pub incoming: Vec<(u32, f64)>,
}

/// A new node's distinct links: for each, the gradient of its rate in the node's x, and its count.
struct Links {
    reach: Rows,
    counts: Vec<f64>,
}

impl Links {
    fn new(fitted: &Fitted, directed: bool, node: &NewNode) -> Self {
        let theta = &fitted.theta;
        let mut merged = std::collections::BTreeMap::new();
        for (inward, links) in [(false, &node.outgoing), (directed, &node.incoming)] {
            for &(other, weight) in links {
                let count = merged.entry((inward, other as usize)).or_insert(0.0);
                *count = if fitted.params.links == LinkModel::Counts {
                    (*count + weight.max(0.0)).min(1e12)
                } else {
                    1.0
                };
            }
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

/// Places one node with links, writing its x. Returns its likeliest role.
#[inline(always)]
fn settle<S: Simd, const B: usize>(
    simd: S,
    objective: &Objective<'_>,
    node: usize,
    links: &Links,
    exposure: &Rows,
    log_sizes: &[f64],
    placed: &mut Rows,
) -> usize {
    let neighbors: Vec<u32> = (0..links.counts.len() as u32).collect();
    let sides = [Side { neighbors: &neighbors, counts: Some(&links.counts), reach: &links.reach }];
    let mut scratch = NodeScratch::default();
    let mut problem = NodeProblem::new(
        simd,
        objective,
        &mut scratch,
        node,
        &sides,
        Row::<S, B>::load(simd, &exposure.packed()[0]),
    );
    // A pure node of each role, as strong as its degree demands.
    let degree = links.counts.iter().sum::<f64>() as f32;
    let strength = |role: usize| (degree / exposure.row(0)[role].max(1e-6 * degree)).max(1e-5);
    let mut logs = log_sizes.to_vec();
    for (role, log) in logs.iter_mut().enumerate() {
        let mut pure = Row::<S, B>::splat(simd, 0.0).packed();
        pure.as_flattened_mut()[role] = strength(role);
        *log += f64::from(problem.value(&pure) / objective.link_weight);
    }
    let posterior = softmax(&logs);
    let likeliest = posterior.iter().copied().fold(0.0, f64::max);
    for (role, &chance) in
        posterior.iter().enumerate().filter(|(_, chance)| **chance >= 0.1 * likeliest)
    {
        placed.row_mut(node)[role] = chance as f32 * strength(role);
    }
    for _ in 0..NEWTON_STEPS {
        newton_step(&mut problem, &mut placed.packed_mut::<B>()[node]);
    }
    posterior.iter().position(|&chance| chance == likeliest).unwrap_or(0)
}

/// `attributes` has a row for each of `nodes`, under the map's encoding.
pub fn locate(
    network: &Network,
    fitted: &Fitted,
    nodes: &[NewNode],
    attributes: &Attributes,
) -> Vec<Location> {
    let (theta, directed) = (&fitted.theta, network.graph.directed());
    let (totals, log_sizes) = (theta.role_totals(), log_sizes(theta));
    let weights = role_weights(&theta.r, &totals);
    let exposure =
        Rows::from_fn(1, theta.roles(), |_, role| weights[role] / if directed { 1.0 } else { 2.0 });
    // Newton steps visit every attribute. Wide ones choose the landmark instead, from the cells that are set.
    let is_wide = attributes.width() > ALWAYS_MOVING;
    let (unread, read) = (
        Attributes::new(nodes.len(), &[], &Encoding::default()),
        if is_wide { 0 } else { attributes.width() },
    );
    let table = AttributeTable::new(
        &theta.w.slice(s![..read, ..]).to_owned(),
        &theta.b.slice(s![..read]).to_owned(),
    );
    let objective = Objective::new(
        &fitted.params,
        theta.background,
        &weights,
        table,
        if is_wide { &unread } else { attributes },
        Scope::everything(theta.roles()).free,
    );
    let by_attributes = attribute_posteriors(theta, &log_sizes, attributes, |node| {
        attributes.is_observed(node) && fitted.params.alpha > 0.0
    });
    let mut placed = Rows::zeros(nodes.len(), theta.roles());
    let odds = f64::min(fitted.params.alpha / (1.0 - fitted.params.alpha), 1.0);
    let narrow_weights: Vec<f32> = weights.iter().map(|&weight| weight as f32).collect();
    for (node, new) in nodes.iter().enumerate() {
        answer_guard::check();
        let links = Links::new(fitted, directed, new);
        if links.reach.flat().iter().any(|&reach| f64::from(reach) > 1e-3 * theta.background) {
            let chances = by_attributes.row(node);
            let is_told = is_wide && chances.iter().any(|&chance| chance > 0.0);
            let told = |(&chance, size): (&f32, &f64)| {
                size + odds * (f64::from(chance).max(1e-40).ln() - size)
            };
            let logs = if is_told {
                chances.iter().zip(&log_sizes).map(told).collect()
            } else {
                log_sizes.clone()
            };
            let likeliest = vectorized!(
                placed.blocks(),
                settle(&objective, node, &links, &exposure, &logs, &mut placed)
            );
            if is_told {
                lead(placed.row_mut(node), likeliest, &narrow_weights, u64::MAX);
            }
        } else {
            faint_row(by_attributes.row(node), &weights, placed.row_mut(node));
        }
    }
    (0..nodes.len()).map(|node| Location::new(placed.row(node), &weights)).collect()
}
