//! The timings behind `benches/sweep.rs`.

use std::time::{Duration, Instant};

use netland_network::synthetic::{Recipe, Shape};
use netland_network::{Attributes, Encoding, Network};

use super::evidence::Evidence;
use super::linear::{Sparse, gather_into};
use super::progress::Watch;
use super::refine::{Refinement, Scope, State, StepRule, rescale};
use super::{Unwatched, find};
use crate::model::{FitParams, LandmarkCount};

pub struct SweepCost {
    pub links: usize,
    /// Summing every node's neighbour rows.
    pub gather: Duration,
    /// One Newton step for every node, on links alone.
    pub sweep: Duration,
    /// The sweep after that, in which many nodes mix roles. A large network seldom needs it.
    pub second_sweep: Duration,
}

const RUNS: usize = 15;

fn time(run: impl FnOnce()) -> Duration {
    let started = Instant::now();
    run();
    started.elapsed()
}

/// The best times on one thread, on a planted network of eight roles and ten links a node. The runs
/// take turns, since a shared machine's speed drifts.
pub fn sweep_cost(nodes: usize) -> SweepCost {
    let recipe = Recipe { roles: 8, attributes: 0, ..Recipe::new(Shape::Star, nodes) };
    let network = Network { columns: Vec::new(), ..recipe.generate().network };
    let (graph, attributes) = (&network.graph, &Attributes::new(nodes, &[], &Encoding::default()));
    let params = &FitParams { landmarks: LandmarkCount::Fixed(8), ..FitParams::default() };
    let (watch, scope) = (Watch::new(&Unwatched), Scope::everything(8));
    let refinement = Refinement { watch, graph, attributes, params };
    let start = || {
        let (found, _) = find(watch, &Evidence::new(watch, &network, params)?, params, &network)?;
        State::from_chances(&refinement, &found.chances)
    };
    let (mut state, sides) =
        (start().expect("nothing cancels"), Sparse::sides(graph, params.links));
    let mut sums = state.x.clone();
    let one_thread =
        rayon::ThreadPoolBuilder::new().num_threads(1).build().expect("a thread can start");
    one_thread.install(|| {
        let totals = rescale(&refinement, &mut state, &scope).expect("nothing cancels").x;
        let sweep = |state: &mut State, totals| {
            time(|| {
                refinement
                    .move_nodes(state, &scope, totals, StepRule::Newton)
                    .expect("nothing cancels")
            })
        };
        let mut best = [Duration::MAX; 3];
        for _ in 0..RUNS {
            let mut state = state.clone();
            let mut gather = || time(|| gather_into(&sides, None, (&state.x).into(), &mut sums));
            // The first gather warms the cache for the second.
            let (gather, first) = (gather().min(gather()), sweep(&mut state, totals.clone()));
            let totals = rescale(&refinement, &mut state, &scope).expect("nothing cancels").x;
            let times = [gather, first, sweep(&mut state, totals)];
            best = std::array::from_fn(|index| best[index].min(times[index]));
        }
        let [gather, sweep, second_sweep] = best;
        SweepCost { links: graph.link_count(), gather, sweep, second_sweep }
    })
}
