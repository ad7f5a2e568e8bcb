//! Zooms of maps with one landmark too few.

use ndarray::Axis;
use netland_network::Network;
use netland_network::synthetic::{Planted, Recipe, Shape};

use super::oracle::{assert_sound, nmi};
use super::{fit_roles, sizes};
use crate::fit::{Unwatched, zoom};
use crate::model::{Fitted, ZoomParams};

/// A map of four landmarks over five roles, and the landmark that holds two of them.
fn coarse(shape: Shape, directed: bool) -> (Planted, Fitted, usize) {
    let planted = Recipe { directed, ..Recipe::new(shape, 600) }.generate();
    let fitted = fit_roles(&planted.network, 4);
    let largest = (0..4).max_by_key(|&role| sizes(&fitted)[role]).unwrap();
    (planted, fitted, largest)
}

#[test]
fn a_zoom_finds_the_hidden_role_and_holds_the_rest_bit_for_bit() {
    for (shape, directed) in [(Shape::Community, false), (Shape::Star, true)] {
        let (planted, parent, landmark) = coarse(shape, directed);
        let child = zoom(
            &planted.network,
            &parent,
            &ZoomParams { landmark, into: 2, beta: None },
            &Unwatched,
        )
        .unwrap();
        assert_sound(&planted.network, &child);
        let held: Vec<usize> = (0..4).filter(|&role| role != landmark).collect();
        let parts = |fitted: &Fitted| {
            let theta = fitted.theta.clone();
            (
                theta.x.select(Axis(1), &held),
                theta.w.select(Axis(1), &held),
                theta.r.select(Axis(0), &held).select(Axis(1), &held),
                theta.b,
            )
        };
        assert!(parts(&child) == parts(&parent));
        let [before, after] = [&parent, &child].map(|fitted| fitted.theta.landmarks());
        assert!(nmi(&planted.roles, &after) > nmi(&planted.roles, &before) + 0.03);
        let report = child.report.zoom.unwrap();
        let moved = before
            .iter()
            .zip(&after)
            .filter(|(then, now)| **then != Some(landmark as u8) && then != now)
            .count();
        assert!(report.gain > 100.0 && report.outsiders_moved == moved && moved == 0, "{report:?}");
    }
}

#[test]
fn the_landmark_that_hides_a_role_has_the_largest_zoom_gain() {
    for shape in [Shape::Community, Shape::Bipartite] {
        let (_, fitted, landmark) = coarse(shape, false);
        let gains: Vec<f64> = fitted.report.zoom_gains.iter().flatten().copied().collect();
        assert!(
            (0..4).all(|role| role == landmark || gains[landmark] > 2.0 * gains[role]),
            "{shape:?}: {gains:?}, landmark {landmark}"
        );
    }
}

#[test]
fn on_a_small_network_a_zoom_gain_finds_what_a_zoom_would() {
    // Two landmarks of 14 nodes. The first is two cliques.
    let pairs = (0..28).flat_map(|source| (0..source).map(move |target| (source, target)));
    let is_linked =
        |&(a, b): &(u32, u32)| b >= 14 || a < 14 && ((a < 8) == (b < 8) || (a + b) % 7 == 0);
    let network =
        Network::from_pairs(28, false, &pairs.filter(is_linked).collect::<Vec<_>>(), vec![]);
    let fitted = fit_roles(&network, 2);
    let gain = |node: usize| {
        fitted.report.zoom_gains[usize::from(fitted.theta.landmarks()[node].unwrap())]
    };
    assert!(gain(0) > Some(5.0) && gain(27) == Some(0.0), "{:?}", fitted.report.zoom_gains);
}

#[test]
fn a_stiffer_beta_moves_the_rest_less() {
    let (planted, parent, landmark) = coarse(Shape::Community, false);
    let drift = |beta: f64| {
        let child = zoom(
            &planted.network,
            &parent,
            &ZoomParams { landmark, into: 3, beta: Some(beta) },
            &Unwatched,
        )
        .unwrap();
        assert_sound(&planted.network, &child);
        assert_eq!(child.theta.roles(), 6);
        let other = (landmark + 1) % 4;
        (&child.theta.x.column(other) - &parent.theta.x.column(other)).mapv(f32::abs).sum()
    };
    let (loose, stiff) = (drift(0.002), drift(1000.0));
    assert!(loose > 10.0 * stiff && loose > 0.0, "{loose} and {stiff}");
}
