//! The timings behind `benches/sweep.rs`.

use std::time::{Duration, Instant};

use super::blocks::Evidence;
use super::linear::gather_into;
use super::progress::Watch;
use super::refine::{Problem, Scope, StepRule, rescale};
use super::{Unwatched, start};
use crate::model::FitParams;
use crate::network::synthetic::{Recipe, Shape};
use crate::network::{Attributes, Encoding};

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
    let graph = &Recipe { roles: 8, attributes: 0, ..Recipe::new(Shape::Star, nodes) }
        .generate()
        .network
        .graph;
    let (attributes, params) =
        (&Attributes::new(nodes, &[], &Encoding::default()), &FitParams::default());
    let problem = Problem { watch: Watch::new(&Unwatched), graph, attributes, params };
    let (evidence, scope) = (Evidence::new(graph, attributes, params), Scope::everything(8));
    let (mut state, _) = start(&problem, &evidence, 8).expect("nothing cancels");
    let mut sums = state.x.clone();
    let one_thread =
        rayon::ThreadPoolBuilder::new().num_threads(1).build().expect("a thread can start");
    one_thread.install(|| {
        let gather = best_of_five(|| gather_into(&evidence.sides, None, &state.x, &mut sums));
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
