//! The timings behind `benches/sweep.rs`.

use std::time::{Duration, Instant};

use super::evidence::Evidence;
use super::linear::{Sparse, gather_into};
use super::progress::Watch;
use super::refine::{Problem, Scope, State, StepRule, rescale};
use super::{Unwatched, find};
use crate::model::{FitParams, LandmarkCount};
use crate::network::synthetic::{Recipe, Shape};
use crate::network::{Attributes, Encoding, Network};

pub struct SweepCost {
    pub links: usize,
    /// Summing every node's neighbour rows.
    pub gather: Duration,
    /// One Newton step for every node, on links alone.
    pub sweep: Duration,
}

fn best_of_five(mut run: impl FnMut()) -> Duration {
    let time = |_| {
        let started = Instant::now();
        run();
        started.elapsed()
    };
    (0..5).map(time).min().unwrap_or_default()
}

/// Times both on one thread, on a planted network of eight roles and ten links a node.
pub fn sweep_cost(nodes: usize) -> SweepCost {
    let recipe = Recipe { roles: 8, attributes: 0, ..Recipe::new(Shape::Star, nodes) };
    let network = Network { columns: Vec::new(), ..recipe.generate().network };
    let (graph, attributes) = (&network.graph, &Attributes::new(nodes, &[], &Encoding::default()));
    let params = &FitParams { landmarks: LandmarkCount::Fixed(8), ..FitParams::default() };
    let (watch, scope) = (Watch::new(&Unwatched), Scope::everything(8));
    let problem = Problem { watch, graph, attributes, params };
    let start = || {
        let (found, _) = find(watch, &Evidence::new(watch, &network, params)?, params, nodes)?;
        State::from_chances(&problem, &found.chances)
    };
    let (mut state, sides) =
        (start().expect("nothing cancels"), Sparse::sides(graph, params.links));
    let mut sums = state.x.clone();
    let one_thread =
        rayon::ThreadPoolBuilder::new().num_threads(1).build().expect("a thread can start");
    one_thread.install(|| {
        let gather = best_of_five(|| gather_into(&sides, None, &state.x, &mut sums));
        let totals = rescale(&problem, &mut state, &scope).expect("nothing cancels").totals;
        let mut starts = vec![state; 5];
        let sweep = best_of_five(|| {
            let mut state = starts.pop().expect("one for each run");
            problem
                .move_nodes(&mut state, &scope, totals.clone(), StepRule::Newton)
                .expect("nothing cancels");
        });
        SweepCost { links: graph.link_count(), gather, sweep }
    })
}
