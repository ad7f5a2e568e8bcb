//! The model written out plainly in `f64`, over every pair and cell.

use std::collections::HashMap;

use netland_network::{Attributes, Graph, Network};

use crate::model::{FitParams, Fitted, LinkModel, Theta};

pub fn link_log_likelihood(graph: &Graph, theta: &Theta, model: LinkModel) -> f64 {
    let weights: HashMap<(usize, usize), f64> = graph
        .links()
        .map(|link| ((link.source as usize, link.target as usize), link.weight))
        .collect();
    let x = theta.x.mapv(f64::from);
    let rates = x.dot(&theta.r).dot(&x.t()) + theta.background;
    let pairs = rates.indexed_iter().filter(|&((u, v), _)| u < v || graph.directed() && u > v);
    let term = |(pair, &rate): ((usize, usize), &f64)| match (weights.get(&pair), model) {
        (None, _) => -rate,
        (Some(_), LinkModel::Binary | LinkModel::Weights) => (-(-rate).exp_m1()).ln(),
        (Some(count), LinkModel::Counts) => count * rate.ln() - rate - libm::lgamma(count + 1.0),
    };
    pairs.map(term).sum()
}

pub fn attribute_log_likelihood(attributes: &Attributes, theta: &Theta) -> f64 {
    let logits = theta.x.mapv(f64::from).dot(&theta.w.t()) + &theta.b;
    let is_blank = |node: usize, attribute: usize| {
        attributes
            .blanks(node)
            .iter()
            .any(|&column| attributes.spans()[column as usize].contains(&attribute))
    };
    let term = |((node, attribute), &logit): ((usize, usize), &f64)| {
        let signed =
            if attributes.ones(node).contains(&(attribute as u32)) { logit } else { -logit };
        signed.min(0.0) - (-signed.abs()).exp().ln_1p()
    };
    logits
        .indexed_iter()
        .filter(|&((node, attribute), _)| !is_blank(node, attribute))
        .map(term)
        .sum()
}

/// The objective but for the penalties on R and W, with the shares' `weights` held.
pub fn objective(
    graph: &Graph,
    attributes: &Attributes,
    theta: &Theta,
    params: &FitParams,
    weights: &[f64],
) -> f64 {
    let x = theta.x.mapv(f64::from);
    let masses = &x * &ndarray::aview1(weights);
    let impurity: f64 =
        masses.rows().into_iter().map(|row| 1.0 - row.dot(&row) / row.sum().powi(2)).sum();
    (1.0 - params.alpha) * link_log_likelihood(graph, theta, params.links)
        + params.alpha * attribute_log_likelihood(attributes, theta)
        - params.alpha_x * x.sum()
        - params.purity * impurity
}

/// θ is finite, signed and symmetric as it must be, and the reported likelihoods are its own.
pub fn assert_sound(network: &Network, fitted: &Fitted) {
    let (theta, report) = (&fitted.theta, &fitted.report);
    assert!(theta.x.iter().all(|x| x.is_finite() && *x >= 0.0), "X: {}", theta.x);
    assert!(theta.r.iter().all(|r| r.is_finite() && *r >= 0.0), "R: {}", theta.r);
    assert!(
        theta
            .w
            .iter()
            .chain(&theta.b)
            .chain(&report.trace)
            .chain(report.zoom_gains.iter().flatten())
            .all(|number| number.is_finite())
    );
    assert!(network.graph.directed() || theta.r == theta.r.t(), "R: {}", theta.r);
    let attributes = Attributes::new(network.node_count(), &network.columns, &fitted.encoding);
    // Saturated links add their rates and take them away again, in `f32`.
    let totals = ndarray::Array1::from(theta.role_totals());
    let rounding = 0.05 + 1e-6 * totals.dot(&theta.r).dot(&totals);
    for (said, exact) in [
        (
            report.link_log_likelihood,
            link_log_likelihood(&network.graph, theta, fitted.params.links),
        ),
        (report.attribute_log_likelihood, attribute_log_likelihood(&attributes, theta)),
    ] {
        assert!(
            (said - exact).abs() < rounding + 1e-4 * exact.abs(),
            "reported {said}, by brute force {exact}"
        );
    }
}

/// Normalised mutual information, over the mean of the two entropies.
pub fn nmi(truth: &[usize], found: &[Option<u8>]) -> f64 {
    fn entropy<T: std::hash::Hash + Eq>(labels: impl ExactSizeIterator<Item = T>) -> f64 {
        let (total, mut counts) = (labels.len() as f64, HashMap::new());
        labels.for_each(|label| *counts.entry(label).or_insert(0.0) += 1.0);
        counts.values().map(|count: &f64| -count / total * (count / total).ln()).sum()
    }
    let apart = entropy(truth.iter()) + entropy(found.iter());
    2.0 * (apart - entropy(truth.iter().zip(found))) / apart
}
