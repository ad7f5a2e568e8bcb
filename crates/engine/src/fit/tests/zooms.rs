//! Zooms of maps with one landmark too few.

use ndarray::Axis;
use netland_network::synthetic::{Planted, Recipe, Shape};
use netland_network::{Cells, Column, Graph, Link, Network};
use rand::Rng;

use super::oracle::{assert_sound, nmi};
use super::{fit_roles, sizes};
use crate::fit::divide::{Pace, zoom_gains};
use crate::fit::evidence::{Evidence, Regions};
use crate::fit::found::certain;
use crate::fit::search::Search;
use crate::fit::{Unwatched, Watch, random, zoom};
use crate::model::{EvidenceKind, FitParams, Fitted, ZoomParams};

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

#[test]
fn a_landmark_read_alone_scores_as_its_part_of_the_whole() {
    let (watch, params) = (Watch::silent(), FitParams::default());
    for directed in [false, true] {
        let Planted { mut network, roles, .. } =
            Recipe { directed, ..Recipe::new(Shape::Community, 600) }.generate();
        let weighed = |link: Link| {
            let by_role = (roles[link.source as usize] + roles[link.target as usize]) as u32;
            Link { weight: f64::from(1 + 3 * by_role + link.source % 5), ..link }
        };
        let links = network.graph.links().map(weighed).collect();
        network.graph = Graph::from_links(600, directed, links);
        let landmarks: Vec<_> = roles.iter().map(|&role| Some(role as u8 / 2)).collect();
        let halves =
            certain(&roles.iter().map(|&role| Some(role as u8 % 2)).collect::<Vec<_>>(), 2);
        let scores = |part: &Evidence| {
            let search = Search::new(watch, part, 0);
            let parts = search.polished(part.reordered(&halves), None, 0).unwrap().parts;
            // The ranges of degrees are the members' own.
            let kinds = part.terms.iter().map(|term| term.kind());
            kinds.zip(parts).filter(|term| term.0 != EvidenceKind::Degrees).collect::<Vec<_>>()
        };
        let whole = Evidence::new(watch, &network, &params).unwrap();
        let mut part = Regions::of_landmarks(&whole, &landmarks, 3).evidence(&whole, 1);
        part.nodes.iter_mut().for_each(|node| *node = whole.nodes[*node as usize]);
        let alone = Evidence::of_landmark(watch, &network, &params, &landmarks, 1).unwrap();
        assert_eq!(alone.nodes, part.nodes);
        let (found, wanted) = (scores(&alone), scores(&part));
        assert!(found.iter().any(|term| term.0 == EvidenceKind::Weights), "{found:?}");
        assert_eq!(found.len(), wanted.len());
        for (own, other) in found.iter().zip(&wanted) {
            assert!(own.0 == other.0 && (own.1 - other.1).abs() < 0.01, "{found:?}, {wanted:?}");
        }
    }
}

#[test]
fn a_large_landmark_is_divided_rightly_from_a_sample() {
    // Each half of the first 9,000 nodes links mostly to its own half of the other 1,000.
    let (random, mut pairs) = (&mut random(1, 0), Vec::new());
    for node in 0..9000_u32 {
        for _ in 0..10 {
            let half = (node + u32::from(random.random_bool(0.1))) % 2;
            pairs.push((node, 9000 + 500 * half + random.random_range(0..500)));
        }
    }
    let (network, watch) = (Network::from_pairs(10_000, false, &pairs, vec![]), Watch::silent());
    let landmarks: Vec<_> = (0..10_000).map(|node| Some(u8::from(node >= 9000))).collect();
    let part =
        Evidence::of_landmark(watch, &network, &FitParams::default(), &landmarks, 0).unwrap();
    let found = Pace::Hurried.divide(watch, &part, 2, 0).unwrap().0.labels();
    let planted: Vec<usize> = part.nodes.iter().map(|&node| node as usize % 2).collect();
    assert!(nmi(&planted, &found.into_iter().map(Some).collect::<Vec<_>>()) > 0.97);
}

#[test]
fn zoom_gains_rank_landmarks_by_their_topics_and_give_noise_none() {
    // Four landmarks of 80 texts. In each, so many of a text's 60 words are of one of two topics.
    let (random, topical) = (&mut random(2, 0), [0, 0, 18, 30]);
    let text = |node: usize| {
        let word = |place: usize| {
            // The common words are few and the rare ones many, as in prose.
            let rank = 3000_f64.powf(random.random()) as usize;
            match place < topical[node / 80] {
                true => format!("topic{}x{}", node % 2, random.random_range(0..150)),
                false => format!("word{rank}"),
            }
        };
        (0..60).map(word).collect::<Vec<_>>().join(" ")
    };
    let column = Column { name: "text".into(), cells: Cells::Text((0..320).map(text).collect()) };
    let link = |at: u32| (at / 3, at / 240 * 80 + random.random_range(0..80));
    let pairs: Vec<_> = (0..960).map(link).collect();
    let (network, watch) = (Network::from_pairs(320, false, &pairs, vec![column]), Watch::silent());
    let evidence = Evidence::new(watch, &network, &FitParams::default()).unwrap();
    let landmarks: Vec<_> = (0..320).map(|node| Some((node / 80) as u8)).collect();
    let gains = zoom_gains(watch, &evidence, &landmarks, (4, (0..4).collect()), 0).unwrap();
    let gains: Vec<f64> = gains.into_iter().flatten().collect();
    assert!(gains[0].max(gains[1]) < 3.0 && gains[2] > 20.0 && gains[3] > gains[2], "{gains:?}");
}
