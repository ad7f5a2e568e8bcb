//! The fast likelihoods against brute force, and every gradient against finite differences.

use fearless_simd::Simd;
use ndarray::{Array1, Array2};
use netland_network::synthetic::{Recipe, Shape};
use netland_network::{Attributes, Cells, Encoding, Graph, Link, MISSING};
use rand::Rng;

use super::oracle;
use crate::fit::linear::{Sparse, argmax, cross, gather, largest_columns, multiply};
use crate::fit::progress::Watch;
use crate::fit::refine::{
    NodeProblem, NodeScratch, Objective, Refinement, Scope, Side, State, StepRule,
};
use crate::fit::{Unwatched, random};
use crate::model::attribute_terms::{AttributeTable, Wanted};
use crate::model::simd::{Row, vectorized};
use crate::model::{FitParams, LinkModel, Rows, Theta};

struct Case {
    graph: Graph,
    attributes: Attributes,
    params: FitParams,
    state: State,
}

/// A small network with blanks and repeated links, and a random θ, for each kind of kernel.
fn cases() -> impl Iterator<Item = Case> {
    let kinds = [
        (3, false, LinkModel::Binary, true),
        (5, false, LinkModel::Counts, false),
        (9, true, LinkModel::Binary, true),
        (20, false, LinkModel::Counts, true),
        (40, true, LinkModel::Counts, true),
    ];
    kinds.into_iter().map(|(roles, directed, links, has_repeats)| {
        let mut network =
            Recipe { directed, links: 200, ..Recipe::new(Shape::Random, 37) }.generate().network;
        if !has_repeats {
            let once = network.graph.links().map(|link| Link { weight: 1.0, ..link });
            network.graph = Graph::from_links(37, directed, once.collect());
        }
        if let Cells::Categorical { codes, .. } = &mut network.columns[0].cells {
            codes.iter_mut().step_by(3).for_each(|code| *code = MISSING);
        }
        let attributes = Attributes::new(37, &network.columns, &Encoding::new(&network, &[]));
        let mut random = random(7, roles as u64);
        let r = Array2::from_shape_fn((roles, roles), |_| {
            random.random::<f64>() / (roles * roles) as f64
        });
        let state = State {
            x: Rows::from_fn(37, roles, |node, role| {
                if (node + role) % 3 == 0 { 0.0 } else { random.random_range(0.2..1.5) }
            }),
            r: if directed { r } else { &r + &r.t() },
            w: Array2::from_shape_fn((attributes.width(), roles), |_| {
                random.random_range(-1.0..1.0)
            }),
            b: Array1::from_shape_fn(attributes.width(), |_| random.random_range(-2.0..1.0)),
            background: 1e-3,
        };
        Case {
            graph: network.graph,
            attributes,
            params: FitParams { links, alpha: 0.3, ..FitParams::default() },
            state,
        }
    })
}

impl Case {
    fn refinement(&self) -> Refinement<'_> {
        Refinement {
            watch: Watch::new(&Unwatched),
            graph: &self.graph,
            attributes: &self.attributes,
            params: &self.params,
        }
    }

    /// The central difference of `measure` as `nudge` moves θ.
    fn slope(
        &self,
        step: f64,
        nudge: impl Fn(&mut Theta, f64),
        measure: impl Fn(&Theta) -> f64,
    ) -> f64 {
        let at = |change: f64| {
            let mut theta = self.state.clone().into_theta();
            nudge(&mut theta, change);
            measure(&theta)
        };
        (at(step) - at(-step)) / (2.0 * step)
    }
}

fn assert_close(what: &str, got: f64, want: f64) {
    assert!((got - want).abs() < 2e-3 * (1.0 + want.abs()), "{what} is {got}, not {want}");
}

#[test]
fn likelihoods_match_brute_force() {
    let either = |wanted| cases().map(move |case| (case, wanted));
    for (case, wanted) in either(Wanted::Both).chain(either(Wanted::Likelihood)) {
        let measures = case.refinement().measure(&case.state, wanted).unwrap();
        let outcome = case.refinement().outcome(&measures, Vec::new(), true);
        let theta = case.state.into_theta();
        let links = oracle::link_log_likelihood(&case.graph, &theta, case.params.links);
        assert!((outcome.link_log_likelihood / links - 1.0).abs() < 1e-5);
        assert!(
            (outcome.attribute_log_likelihood
                / oracle::attribute_log_likelihood(&case.attributes, &theta)
                - 1.0)
                .abs()
                < 1e-5
        );
    }
}

#[test]
fn gradients_in_r_w_and_b_match_finite_differences() {
    for case in cases() {
        let (measures, directed, roles) = (
            case.refinement().measure(&case.state, Wanted::Both).unwrap(),
            case.graph.directed(),
            case.state.roles(),
        );
        let in_r = measures.links.pull(directed) - measures.links.exposure(directed);
        for (k, l) in [(0, 0), (1, 2), (roles - 1, 1)] {
            let nudge = |theta: &mut Theta, change: f64| {
                theta.r[[k, l]] += change / 2.0;
                theta.r[if directed { [k, l] } else { [l, k] }] += change / 2.0;
            };
            assert_close(
                "∂R",
                in_r[[k, l]],
                case.slope(1e-6, nudge, |theta| {
                    oracle::link_log_likelihood(&case.graph, theta, case.params.links)
                }),
            );
        }
        let cells = |theta: &Theta| oracle::attribute_log_likelihood(&case.attributes, theta);
        for attribute in [0, 4, 14] {
            let gradient = measures.attributes.gradient.column(attribute);
            assert_close(
                "∂W",
                gradient[roles - 1],
                case.slope(1e-5, |theta, change| theta.w[[attribute, roles - 1]] += change, cells),
            );
            assert_close(
                "∂b",
                gradient[roles],
                case.slope(1e-5, |theta, change| theta.b[attribute] += change, cells),
            );
        }
    }
}

/// A node's value, gradient, and curvature between roles 1 and 2, at the θ given.
fn node_terms<S: Simd, const B: usize>(
    simd: S,
    case: &Case,
    theta: &Theta,
    weights: &[f64],
    node: usize,
) -> (f64, Vec<f64>, f64) {
    let x = Rows::from_array(&theta.x.mapv(f64::from));
    let reach = [multiply(&[(&x, &theta.r.t().to_owned())]), multiply(&[(&x, &theta.r)])];
    let sparse = Sparse::sides(&case.graph, case.params.links);
    let sides: Vec<Side<'_>> = sparse
        .iter()
        .zip(&reach)
        .map(|(side, reach)| Side {
            neighbors: side.rows.row(node),
            counts: side.weights.map(|all| &all[side.rows.span(node)]),
            reach,
        })
        .collect();
    let others = |role: usize| {
        sides
            .iter()
            .flat_map(|side| {
                (0..x.len())
                    .filter(|&other| other != node)
                    .map(|other| f64::from(side.reach.row(other)[role]))
            })
            .sum()
    };
    let exposure = Rows::from_fn(1, x.width(), |_, role| others(role));
    let table = AttributeTable::new(&theta.w, &theta.b);
    let objective = Objective::new(
        &case.params,
        theta.background,
        weights,
        table,
        &case.attributes,
        Scope::everything(x.width()).free,
    );
    let mut scratch = NodeScratch::default();
    let mut refinement = NodeProblem::<S, B>::new(
        simd,
        &objective,
        &mut scratch,
        node,
        &sides,
        Row::load(simd, &exposure.packed()[0]),
    );
    let value = refinement.value(&x.packed()[node]);
    let gradient = refinement
        .gradient(&x.packed()[node])
        .packed()
        .as_flattened()
        .iter()
        .map(|&slope| f64::from(slope))
        .collect();
    (value.into(), gradient, refinement.curvature(1, 2).into())
}

#[test]
fn a_nodes_value_gradient_and_curvature_match_finite_differences() {
    for mut case in cases() {
        let (theta, node) = (case.state.clone().into_theta(), 6);
        let weights = theta.role_weights();
        let terms = |case: &Case, theta: &Theta| {
            vectorized!(case.state.x.blocks(), node_terms(case, theta, &weights, node))
        };
        let exact = |theta: &Theta| {
            oracle::objective(&case.graph, &case.attributes, theta, &case.params, &weights)
        };
        let (value, gradient, _) = terms(&case, &theta);
        // Role 0 is one that the node does not play.
        for role in [0, 1, 2] {
            assert_close(
                "∂x",
                gradient[role],
                case.slope(
                    1.0 / 512.0,
                    |theta, change| theta.x[[node, role]] += change as f32,
                    exact,
                ),
            );
        }
        let mut moved = theta.clone();
        moved.x[[node, 0]] += 0.5;
        assert_close(
            "the change in value",
            terms(&case, &moved).0 - value,
            exact(&moved) - exact(&theta),
        );

        case.params.purity = 0.0;
        let bend = case.slope(
            1.0 / 64.0,
            |theta, change| theta.x[[node, 2]] += change as f32,
            |theta| terms(&case, theta).1[1],
        );
        assert_close("∂²x", terms(&case, &theta).2, -bend);
    }
}

/// How far a step is from the peak of the objective's quadratic model, as a part of the slope.
fn newton_error(exact: impl Fn(&[(usize, f64)]) -> f64, step: &[(usize, f64)]) -> f64 {
    const NUDGE: f64 = 1.0 / 1024.0;
    let along: Vec<_> =
        step.iter().map(|&(role, change)| (role, NUDGE * change.signum())).collect();
    let error = |&(role, _): &(usize, f64)| {
        let slope_at = |at: &[(usize, f64)]| {
            let nudged = |by| exact(&[at, &[(role, by)]].concat());
            (nudged(NUDGE / 16.0) - nudged(0.0)) / (NUDGE / 16.0)
        };
        let slope = slope_at(&[]);
        let bent = |(&nudge, (_, change)): (&(usize, f64), &(usize, f64))| {
            (slope_at(&[nudge]) - slope) / nudge.1 * change
        };
        let parts: Vec<f64> = along.iter().zip(step).map(bent).collect();
        let size = parts.iter().fold(slope.abs(), |size, part| size.max(part.abs()));
        (slope + parts.iter().sum::<f64>()).abs() / size
    };
    step.iter().map(error).fold(0.0, f64::max)
}

#[test]
fn a_pure_node_takes_a_newton_step_that_never_loses() {
    for (mut case, purity) in cases().map(|case| (case, 0.0)).chain(cases().map(|case| (case, 0.3)))
    {
        let roles = case.state.roles();
        case.params.purity = purity;
        case.state.x = Rows::from_fn(37, roles, |node, role| f64::from(node % roles == role));
        let typical = case.graph.link_count() as f64 / case.graph.pair_count();
        case.state.r *= typical.min(0.2) / case.state.r.mean().unwrap();
        let theta = case.state.clone().into_theta();
        let (weights, mut errors, mut mixed) = (theta.role_weights(), Vec::new(), 0);
        for node in 0..37 {
            let exact = |changes: &[(usize, f64)]| {
                let mut theta = theta.clone();
                changes.iter().for_each(|&(role, by)| theta.x[[node, role]] += by as f32);
                oracle::objective(&case.graph, &case.attributes, &theta, &case.params, &weights)
            };
            let moves: Vec<bool> = (0..37).map(|own| own == node).collect();
            let (mut state, scope) =
                (case.state.clone(), Scope { nodes: Some(&moves), ..Scope::everything(roles) });
            let totals = theta.role_totals();
            case.refinement().move_nodes(&mut state, &scope, totals, StepRule::Newton).unwrap();
            let change = |role| (role, f64::from(state.x.row(node)[role] - theta.row(node)[role]));
            let step: Vec<_> = (0..roles).map(change).filter(|change| change.1 != 0.0).collect();
            assert!(exact(&step) >= exact(&[]) - 1e-6, "node {node} of {roles} roles loses");
            mixed += usize::from(step.len() == 2);
            errors.push(if step.is_empty() { 1.0 } else { newton_error(exact, &step) });
        }
        assert!(mixed >= 3, "{mixed} nodes took a second role");
        // A step that was cut short is off, and so is any under purity, whose curvature it leaves out.
        let near = errors.iter().filter(|&&error| error < 0.05).count();
        assert!(purity > 0.0 || near >= 12, "{roles} roles: {errors:?}");
    }
}

#[test]
fn products_match_dense_arithmetic() {
    for case in cases() {
        let (x, dense) = (&case.state.x, case.state.x.to_array::<f64>());
        let mut adjacency = Array2::zeros((37, 37));
        for link in case.graph.links() {
            let weight = if case.params.links == LinkModel::Counts { link.weight } else { 1.0 };
            adjacency[[link.source as usize, link.target as usize]] += weight;
            adjacency[[link.target as usize, link.source as usize]] += weight;
        }
        for (got, want) in [
            (
                gather(&Sparse::sides(&case.graph, case.params.links), Some(&[2.0; 37]), x)
                    .to_array(),
                adjacency.dot(&dense) / 2.0,
            ),
            (
                multiply(&[(x, &case.state.r), (x, &case.state.r)]).to_array(),
                dense.dot(&case.state.r) * 2.0,
            ),
            (
                cross(Watch::new(&Unwatched), x, Some(&[3.0; 37]), x).unwrap(),
                dense.t().dot(&dense) * 3.0,
            ),
        ] {
            got.iter().zip(&want).for_each(|(&got, &want): (&f64, _)| {
                assert!((got - want).abs() <= 1e-5 * want.abs(), "{got}, not {want}")
            });
        }
    }
}

#[test]
fn the_largest_columns_are_those_of_the_whole_product() {
    for Case { state: State { x, r, .. }, .. } in cases() {
        let terms = [(&x, &r), (&x, &r)];
        let mut product = multiply(&terms);
        let offsets = product.row(0).iter().map(|number| 0.9 * number).collect::<Vec<_>>();
        for (row, column) in largest_columns(&terms, &offsets).into_iter().enumerate() {
            product.row_mut(row).iter_mut().zip(&offsets).for_each(|(own, offset)| *own -= offset);
            assert_eq!(column as usize, argmax(product.row(row)));
        }
    }
}
