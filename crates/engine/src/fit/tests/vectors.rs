//! Roles that a column of vectors shows.

use nalgebra::DMatrix;
use ndarray::{Array2, Axis};
use netland_network::{Cells, Column, Network, Vectors};
use rand::Rng;
use rand_distr::StandardNormal;

use super::oracle::nmi;
use super::{auto, params};
use crate::fit::terms::vectors::{Gaussians, whitening};
use crate::fit::{Unwatched, atlas, block_model, fit, random};
use crate::model::{EvidenceKind, Newcomer, Subject, Table};

const LENGTH: usize = 96;

/// Noise that is long on a few axes and far from zero, around each node's `centre`.
fn embedded(nodes: usize, seed: u64, centre: impl Fn(usize, usize) -> f32) -> Column {
    let random = &mut random(seed, 0);
    let mut number = |node, axis| {
        5.0 + centre(node, axis)
            + random.sample::<f32, _>(StandardNormal) / (1.0 + axis as f32).sqrt()
    };
    let rows: Vec<Vec<f32>> =
        (0..nodes).map(|node| (0..LENGTH).map(|axis| number(node, axis)).collect()).collect();
    let cells = Vectors::from_cells(LENGTH, rows.iter().map(|row| Some(row.as_slice())));
    Column { name: "embedding".into(), cells: Cells::Vector(cells) }
}

/// Three topics, each with two far fainter subtopics.
fn topics(node: usize, axis: usize) -> f32 {
    let (topic, subtopic) = (node % 3, node % 6);
    3.0 * f32::from(axis / 8 == 1 + topic) + 0.4 * f32::from(axis / 8 == 4 + subtopic)
}

fn with_random_links(nodes: usize, column: Column) -> Network {
    let random = &mut random(5, 0);
    let mut end = || random.random_range(0..nodes as u32);
    let pairs: Vec<_> = (0..6 * nodes).map(|_| (end(), end())).collect();
    Network::from_pairs(nodes, false, &pairs, vec![column])
}

#[test]
fn the_score_is_the_marginal_likelihood_of_the_vectors() {
    let (nodes, axes, firmness, random) = (30, 3, 2.0, &mut random(1, 0));
    let role = |node: usize| [0, 0, 0, 1, 1, 2][node % 6];
    let mut points = Array2::from_shape_fn((nodes, axes), |(node, axis)| {
        random.random::<f64>() + f64::from(role(node) == axis)
    });
    points -= &points.mean_axis(Axis(0)).unwrap();
    let points = points.dot(&whitening(&(points.t().dot(&points) / 30.0)));
    let mut totals = Array2::zeros((axes + 1, 3));
    for node in 0..nodes {
        (0..axes).for_each(|axis| totals[[axis, role(node)]] += points[[node, axis]]);
        totals[[axes, role(node)]] += 1.0;
    }
    // The matrix t distribution, with the means' prior as a covariance between the nodes.
    let (points, freedom) =
        (DMatrix::from_fn(nodes, axes, |a, b| points[[a, b]]), axes as f64 + 2.0);
    let log = |are_together: &dyn Fn(usize, usize) -> bool| {
        let between = DMatrix::from_fn(nodes, nodes, |a, b| {
            f64::from(a == b) + f64::from(are_together(a, b)) / firmness + 1e6
        });
        let scatter = points.transpose() * between.clone().try_inverse().unwrap() * &points;
        let volume = (scatter + DMatrix::identity(axes, axes) * freedom).determinant().ln();
        -0.5 * (axes as f64 * between.determinant().ln() + (nodes as f64 + freedom) * volume)
    };
    let exact = log(&|a, b| role(a) == role(b)) - log(&|_, _| true);
    let score = Gaussians::new(&totals, firmness).score;
    assert!(exact > 5.0 && (score - exact).abs() < 1e-3, "{score}, not {exact}");
}

#[test]
fn topics_become_landmarks_and_their_subtopics_regions() {
    let network = with_random_links(600, embedded(600, 1, topics));
    let fitted = fit(&network, &params(&network, 3), &Unwatched).unwrap();
    let truth = |count: usize| (0..600).map(|node| node % count).collect::<Vec<_>>();
    assert!(nmi(&truth(3), &fitted.theta.landmarks()) > 0.99);
    assert_eq!(fitted.report.evidence[0].kind, EvidenceKind::Vectors);
    let leaves = atlas(&network, &fitted, &Unwatched).unwrap().leaves;
    let leaves: Vec<_> = leaves.iter().map(|leaf| leaf.map(|leaf| leaf as u8)).collect();
    assert!(nmi(&truth(6), &leaves) > 0.95);
}

#[test]
fn one_huge_vector_does_not_drown_the_others() {
    let centre = |node, axis| if node == 0 { 1e7 } else { topics(node, axis) };
    let network = with_random_links(300, embedded(300, 1, centre));
    let landmarks = fit(&network, &params(&network, 3), &Unwatched).unwrap().theta.landmarks();
    assert!(nmi(&(0..300).map(|node| node % 3).collect::<Vec<_>>(), &landmarks) > 0.95);
}

#[test]
fn vectors_of_noise_show_no_roles_however_few_the_nodes() {
    for nodes in [5, 40, 400] {
        let network = with_random_links(nodes, embedded(nodes, 2, |_, _| 0.0));
        assert_eq!(auto(&network).theta.roles(), 1, "{nodes} nodes");
    }
}

#[test]
fn a_newcomer_is_placed_by_its_vector_and_a_foreign_one_is_doubted() {
    let network = with_random_links(300, embedded(300, 1, topics));
    let fitted = fit(&network, &params(&network, 3), &Unwatched).unwrap();
    let (model, landmarks) = (block_model(&network, &fitted), fitted.theta.landmarks());
    let columns = [embedded(7, 9, |node, axis| if node < 6 { topics(node, axis) } else { -5.0 })];
    let table = Table::new(&columns);
    let newcomers: Vec<_> = (0..7)
        .map(|row| Newcomer { table: &table, row, links: &[], has_all_links: false })
        .collect();
    let placed = model.place(&network, &newcomers);
    for (row, own) in placed[..6].iter().enumerate() {
        assert!(own.chances[usize::from(landmarks[row].unwrap())] > 0.95 && own.familiarity > 0.5);
        let similar = model.similar(&network, Subject::New(newcomers[row]), &own.chances, 3);
        assert!(similar.len() == 3 && similar.iter().all(|(node, _)| node % 3 == row % 3));
    }
    assert!(placed[6].familiarity < 0.01 && placed[6].notes[0].contains("lies far"));
}
