//! The nodes that are like no landmark's examples, and so may play a role that nobody named.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};

use super::features::{Example, Features, View};

fn length(vector: ArrayView1<'_, f64>) -> f64 {
    vector.dot(&vector).sqrt().max(1e-12)
}

/// For each role, the least cosine with the sum of its examples that a member is expected to have:
/// half of what its examples have with the rest of them, and well outside their range. `None` if no
/// role has examples enough to tell.
fn least_likeness(
    (examples, rows): (&[Example], ArrayView2<'_, f64>),
    sums: &Array2<f64>,
) -> Option<Vec<f64>> {
    let mut likeness = vec![Vec::new(); sums.nrows()];
    for (example, row) in examples.iter().zip(rows.rows()) {
        let rest = &sums.row(usize::from(example.role)) - &row;
        likeness[usize::from(example.role)]
            .push(row.dot(&rest) / (length(row) * length(rest.view())));
    }
    let mean = |numbers: &[f64]| numbers.iter().sum::<f64>() / numbers.len() as f64;
    let tested = || likeness.iter().filter(|own| own.len() > 1);
    // The two examples of a pair are equally like each other, which says nothing of the range.
    let freedom: usize = tested().map(|own| own.len() - 2).sum();
    let squares = tested().map(|own| {
        let mean = mean(own);
        own.iter().map(|one| (one - mean).powi(2)).sum::<f64>()
    });
    let deviation = (squares.sum::<f64>() / freedom as f64).sqrt();
    // Student's t for two standard deviations, since a few examples may be alike by chance.
    let reach = 2.0 + 2.5 / freedom as f64 + 3.0 / (freedom as f64).powi(2);
    let overall = mean(&tested().map(|own| mean(own)).collect::<Vec<_>>());
    let least = |own: &Vec<f64>| match own.len() {
        0 => f64::INFINITY,
        count => {
            let usual = if count == 1 { overall } else { mean(own) };
            f64::min(usual / 2.0, usual - reach * deviation)
        }
    };
    (freedom > 0).then(|| likeness.iter().map(least).collect())
}

/// Those of some `nodes`, in rising order. The examples come with their features, times `scales`.
pub fn unmatched(
    features: &Features,
    scales: &Array1<f64>,
    (examples, rows): (&[Example], ArrayView2<'_, f64>),
    roles: usize,
    nodes: impl Iterator<Item = u32>,
) -> Vec<u32> {
    let mut sums = Array2::zeros((roles, scales.len()));
    for (example, row) in examples.iter().zip(rows.rows()) {
        sums.row_mut(usize::from(example.role)).scaled_add(1.0, &row);
    }
    let Some(least) = least_likeness((examples, rows), &sums) else { return Vec::new() };
    let lengths = sums.map_axis(Axis(1), length).insert_axis(Axis(1));
    let products = features.times(&(sums / lengths * scales).reversed_axes());
    let is_unmatched = |&node: &u32| {
        let square = |(view, span): (&View, std::ops::Range<usize>)| {
            let sum: f32 = view.rows.row(node as usize).iter().map(|x| x * x).sum();
            f64::from(sum) * scales[span.start].powi(2)
        };
        let length = features.views.iter().zip(features.spans()).map(square).sum::<f64>().sqrt();
        let mut pairs = products.row(node as usize).iter().zip(&least);
        pairs.all(|(&product, least)| f64::from(product) < least * length)
    };
    let mut unmatched: Vec<u32> = nodes.filter(is_unmatched).collect();
    unmatched.sort_unstable();
    unmatched
}
