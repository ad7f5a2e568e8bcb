//! Fits of networks with planted roles.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use netland_network::synthetic::{Planted, Recipe, Shape};
use netland_network::{Attributes, Cells, Column, Graph, Link, Network};
use rand::Rng;
use rand_distr::{Geometric, Poisson};

use super::oracle::{assert_sound, nmi};
use super::{fit_roles, params, sizes};
use crate::fit::{FitError, Progress, Stage, Unwatched, fit, random, zoom};
use crate::model::attribute_terms::{AttributeSums, AttributeTable, Wanted};
use crate::model::{FitParams, LandmarkCount, LinkModel, Rows, Solver, Structure, ZoomParams};

fn agreement(planted: &Planted, params: &FitParams) -> f64 {
    let fitted = fit(&planted.network, params, &Unwatched).unwrap();
    assert_sound(&planted.network, &fitted);
    nmi(&planted.roles, &fitted.theta.landmarks())
}

#[test]
fn every_shape_is_recovered_in_both_directions() {
    for (shape, floor) in [
        (Shape::Community, 0.9),
        (Shape::Bipartite, 0.78),
        (Shape::Star, 0.75),
        (Shape::Random, 0.72),
    ] {
        for directed in [false, true] {
            let planted = Recipe { directed, ..Recipe::new(shape, 600) }.generate();
            let found = agreement(&planted, &params(&planted.network, 5));
            assert!(found > floor, "{shape:?}, directed {directed}: NMI {found}");
        }
    }
}

#[test]
fn members_average_one_and_mixed_nodes_get_second_shares() {
    let planted = Recipe { links: 20_000, ..Recipe::new(Shape::Community, 600) }.generate();
    let theta = fit_roles(&planted.network, 5).theta;
    let (landmarks, weights) = (theta.landmarks(), theta.role_weights());
    for role in 0..5 {
        let strengths: Vec<f32> = (0..600)
            .filter(|&node| landmarks[node] == Some(role as u8))
            .map(|node| theta.x[[node, role]])
            .collect();
        assert!((strengths.iter().sum::<f32>() / strengths.len() as f32 - 1.0).abs() < 1e-3);
    }
    let is_mixed = |&node: &usize| {
        crate::model::Location::new(theta.row(node), &weights)
            .shares
            .iter()
            .all(|&share| share < 0.88)
    };
    let mixed = (0..600).filter(is_mixed).count();
    assert!((85..=140).contains(&mixed), "{mixed} mixed nodes, of about 120 planted");
}

#[test]
fn auto_finds_the_planted_number_and_none_in_a_random_graph() {
    for (shape, roles, attributes) in [
        (Shape::Star, 5, 10),
        (Shape::Bipartite, 2, 10),
        (Shape::Community, 8, 0),
        (Shape::Community, 1, 0),
    ] {
        let network = Recipe { roles, attributes, ..Recipe::new(shape, 1000) }.generate().network;
        let auto = FitParams { landmarks: LandmarkCount::Auto, ..params(&network, 1) };
        let selection = fit(&network, &auto, &Unwatched).unwrap().report.selection.unwrap();
        assert_eq!(
            (selection.chosen, selection.structure_found, selection.still_rising),
            (roles, roles > 1, false),
            "{selection:?}"
        );
    }
}

#[test]
fn auto_says_when_the_ceiling_is_too_low() {
    let network = Recipe { roles: 10, ..Recipe::new(Shape::Community, 600) }.generate().network;
    let auto =
        FitParams { landmarks: LandmarkCount::Auto, max_landmarks: 4, ..params(&network, 1) };
    let selection = fit(&network, &auto, &Unwatched).unwrap().report.selection.unwrap();
    assert_eq!((selection.chosen, selection.still_rising, selection.scores.len()), (4, true, 4));
}

#[test]
fn communities_cannot_see_two_sides_and_roles_can() {
    let planted =
        Recipe { roles: 2, attributes: 0, ..Recipe::new(Shape::Bipartite, 300) }.generate();
    let roles = params(&planted.network, 2);
    let communities = FitParams { structure: Structure::Communities, ..roles.clone() };
    let fitted = fit(&planted.network, &communities, &Unwatched).unwrap();
    assert_eq!(fitted.theta.r[[0, 1]], 0.0);
    assert!(
        fitted.report.link_log_likelihood
            < fit_roles(&planted.network, 2).report.link_log_likelihood - 300.0
    );
    assert!(agreement(&planted, &roles) > 0.75);
}

#[test]
fn counts_reveal_roles_that_only_the_weights_show() {
    let (roles, random): (Vec<usize>, _) =
        ((0..150).map(|node| node % 3).collect(), &mut random(1, 0));
    let pairs: Vec<(u32, u32)> = (0..150)
        .flat_map(|u| (0..u).map(move |v| (u, v)))
        .filter(|_| random.random_bool(0.3))
        .collect();
    let weighed = |&(source, target): &(u32, u32)| {
        let mean = if source % 3 == target % 3 { 6.0 } else { 0.5 };
        Link { source, target, weight: 1.0 + random.sample(Poisson::new(mean).unwrap()) }
    };
    let graph = Graph::from_links(150, false, pairs.iter().map(weighed).collect());
    let planted = Planted {
        network: Network { graph, ..Network::from_pairs(150, false, &[], vec![]) },
        roles,
    };
    let binary = FitParams { links: LinkModel::Binary, ..params(&planted.network, 3) };
    assert!(agreement(&planted, &binary) < 0.1);
    assert!(agreement(&planted, &FitParams { links: LinkModel::Counts, ..binary }) > 0.95);
}

#[test]
fn auto_sees_through_weights_that_come_in_bursts() {
    for roles in [1, 3] {
        let planted =
            Recipe { roles, attributes: 0, ..Recipe::new(Shape::Community, 400) }.generate();
        let (bursts, random) = (Geometric::new(0.1).unwrap(), &mut random(3, 0));
        let weighed = |link| Link { weight: 1.0 + random.sample(bursts) as f64, ..link };
        let graph =
            Graph::from_links(400, false, planted.network.graph.links().map(weighed).collect());
        let network = Network { graph, ..planted.network };
        let auto = FitParams {
            landmarks: LandmarkCount::Auto,
            links: LinkModel::Counts,
            ..params(&network, 1)
        };
        assert_eq!(fit(&network, &auto, &Unwatched).unwrap().theta.roles(), roles);
    }
}

#[test]
fn thousands_of_attributes_are_all_fitted_and_the_bound_is_reported() {
    let mut planted =
        Recipe { attributes: 0, links: 600, roles: 3, ..Recipe::new(Shape::Community, 600) }
            .generate();
    let random = &mut random(2, 0);
    let (mut offsets, mut codes) = (vec![0], Vec::new());
    for &role in &planted.roles {
        codes.extend(
            (0..3000)
                .filter(|word| {
                    random.random_bool(if *word as usize % 3 == role { 0.03 } else { 0.005 })
                })
                .collect::<Vec<u32>>(),
        );
        offsets.push(codes.len() as u64);
    }
    let vocabulary = (0..3000).map(|word| format!("w{word}")).collect();
    planted.network.columns.push(Column {
        name: "words".into(),
        cells: Cells::MultiValued { vocabulary, offsets, codes },
    });
    let fitted = fit_roles(&planted.network, 3);
    assert_sound(&planted.network, &fitted);
    assert!(nmi(&planted.roles, &fitted.theta.landmarks()) > 0.9);
    assert!(
        fitted.theta.w.nrows() == 3000
            && fitted.report.notes.iter().any(|note| note.contains("All 3000 attributes"))
    );
}

#[test]
fn without_purity_the_likelihood_is_higher() {
    let network = Recipe::new(Shape::Random, 200).generate().network;
    let free =
        fit(&network, &FitParams { purity: 0.0, ..params(&network, 5) }, &Unwatched).unwrap();
    assert_sound(&network, &free);
    assert!(free.report.link_log_likelihood > fit_roles(&network, 5).report.link_log_likelihood);
}

#[test]
fn without_purity_the_links_are_likelier_than_under_the_papers_solver() {
    for (shape, structure) in
        [(Shape::Bipartite, Structure::Communities), (Shape::Star, Structure::Roles)]
    {
        // No attributes, since the paper's solver escapes λ by leaving the scale of X free.
        let network = Recipe { attributes: 0, ..Recipe::new(shape, 80) }.generate().network;
        let free =
            FitParams { purity: 0.0, alpha_x: 0.0, alpha_r: 0.0, structure, ..params(&network, 6) };
        let [ours, papers] = [Solver::Default, Solver::Paper].map(|solver| {
            let fitted = fit(&network, &FitParams { solver, ..free.clone() }, &Unwatched).unwrap();
            assert_sound(&network, &fitted);
            fitted.report.link_log_likelihood
        });
        assert!(ours > papers, "{shape:?}: {ours} against {papers}");
    }
}

#[test]
fn with_no_weight_on_attributes_every_start_keeps_their_overall_rates() {
    let network = Recipe::new(Shape::Star, 60).generate().network;
    let links_alone = FitParams { alpha: 0.0, ..params(&network, 7) };
    let overall = fit(&network, &links_alone, &Unwatched).unwrap().theta.b;
    for seed in 0..4 {
        let free = FitParams { purity: 0.0, seed, ..links_alone.clone() };
        let found = fit(&network, &free, &Unwatched).unwrap().theta.b;
        assert!((&found - &overall).iter().all(|gap| gap.abs() < 1e-3), "{found} for {overall}");
    }
}

#[test]
fn the_papers_solver_climbs_steadily_and_zooms() {
    let planted = Recipe { roles: 3, ..Recipe::new(Shape::Community, 150) }.generate();
    let usual = params(&planted.network, 3);
    let paper = FitParams {
        landmarks: usual.landmarks,
        ignore: usual.ignore,
        ..FitParams::for_solver(Solver::Paper)
    };
    let fitted = fit(&planted.network, &paper, &Unwatched).unwrap();
    assert_sound(&planted.network, &fitted);
    assert!(
        fitted.report.trace.windows(2).all(|pair| pair[1] > pair[0] - 1.0),
        "{:?}",
        fitted.report.trace
    );
    assert!(nmi(&planted.roles, &fitted.theta.landmarks()) > 0.6);
    let child = zoom(
        &planted.network,
        &fitted,
        &ZoomParams { landmark: 0, into: 2, beta: None },
        &Unwatched,
    )
    .unwrap();
    assert_sound(&planted.network, &child);
    assert!(sizes(&child).iter().all(|&size| size > 0));
    assert_ne!(child.theta.x.column(1), fitted.theta.x.column(1));
}

#[test]
fn any_number_of_threads_gives_the_same_bits() {
    // Large enough for several tasks a wave.
    let network = Recipe { links: 60_000, directed: true, ..Recipe::new(Shape::Star, 14_000) }
        .generate()
        .network;
    let run = |threads: usize| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let fitted = fit_roles(&network, 5);
            (
                zoom(
                    &network,
                    &fitted,
                    &ZoomParams { landmark: 1, into: 2, beta: None },
                    &Unwatched,
                )
                .unwrap(),
                fitted,
            )
        })
    };
    assert!(run(1) == run(3));
}

/// Cancels at the given question.
struct Impatient {
    patience: usize,
    asked: AtomicUsize,
    fractions: Mutex<Vec<f64>>,
}

impl Progress for Impatient {
    fn report(&self, _: Stage, fraction: f64) {
        self.fractions.lock().unwrap().push(fraction);
    }

    fn is_canceled(&self) -> bool {
        self.asked.fetch_add(1, Ordering::Relaxed) >= self.patience
    }
}

#[test]
fn progress_only_rises_and_a_cancel_stops_any_stage() {
    let network = Recipe::new(Shape::Star, 100).generate().network;
    let auto = FitParams { landmarks: LandmarkCount::Auto, ..params(&network, 1) };
    let run = |patience: usize| {
        let progress =
            Impatient { patience, asked: AtomicUsize::new(0), fractions: Mutex::default() };
        (fit(&network, &auto, &progress).err(), progress)
    };
    let (error, whole) = run(usize::MAX);
    let fractions = whole.fractions.into_inner().unwrap();
    assert!(
        error.is_none()
            && fractions.is_sorted()
            && fractions.last().is_some_and(|last| (0.9..=1.0).contains(last)),
        "{fractions:?}"
    );
    let questions = whole.asked.into_inner();
    for patience in [0, questions / 2, questions - 1] {
        assert_eq!(run(patience).0, Some(FitError::Canceled));
    }
}

#[test]
fn among_very_many_cells_the_sampled_likelihood_is_near_the_exact_one() {
    let recipe = Recipe { attributes: 0, roles: 3, ..Recipe::new(Shape::Community, 6000) };
    let (mut planted, random) = (recipe.generate(), &mut random(4, 0));
    let tag = |(place, role): (u32, u32)| 3 * (3000 * place + random.random_range(0..3000)) + role;
    let slots =
        planted.roles.iter().flat_map(|&role| (0..4).map(move |place| (place, role as u32)));
    let cells = Cells::MultiValued {
        vocabulary: (0..36_000).map(|tag| tag.to_string()).collect(),
        offsets: (0..=6000).map(|node| 4 * node).collect(),
        codes: slots.map(tag).collect(),
    };
    planted.network.columns = vec![Column { name: "tags".into(), cells }];
    let fitted = fit_roles(&planted.network, 3);
    assert!(fitted.report.notes.iter().any(|note| note.contains("is an estimate")));
    let attributes = Attributes::new(6000, &planted.network.columns, &fitted.encoding);
    let (table, x) =
        (AttributeTable::new(&fitted.theta.w, &fitted.theta.b), fitted.theta.x.mapv(f64::from));
    let exact =
        AttributeSums::new(&table, &attributes, &Rows::from_array(&x), 0..6000, Wanted::Likelihood);
    let (said, exact) = (fitted.report.attribute_log_likelihood, exact.log_likelihood);
    // With no role at all, each of the 24,000 tags that are set would cost about ln(36,000 / 4) + 1.
    assert!((said / exact - 1.0).abs() < 0.02 && exact > -24_000.0 * 10.1, "{said} for {exact}");
}
