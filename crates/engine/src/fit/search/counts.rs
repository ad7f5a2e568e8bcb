//! What the terms count of some posteriors, and the workspaces in which tasks add that up.

use std::ops::Range;

use fearless_simd::Simd;

use crate::fit::FitError;
use crate::fit::evidence::Evidence;
use crate::fit::linear::{Summands, column_sums};
use crate::fit::parallel::run_each;
use crate::fit::progress::Watch;
use crate::fit::rounded::Rounded;
use crate::fit::terms::Tally;
use crate::model::Rows;
use crate::model::rows::pack;
use crate::model::simd::{Row, vectorized};

/// Nodes a batch. Each step runs over a whole batch, so that the processor overlaps their long chains
/// of dependent operations.
pub const BATCH: usize = 64;

/// So many links show the rates that a first sweep starts from, if the sample has so many members of
/// each role. One whose links it missed would dissolve.
const SAMPLED_LINKS: usize = 50_000;
const SAMPLED_MEMBERS: usize = 4 * BATCH;

#[derive(Clone)]
pub struct Counts {
    /// One for each term.
    pub tallies: Vec<Tally>,
    pub sizes: Vec<f64>,
    /// Of the posteriors; [`count`] alone finds it.
    pub entropy: f64,
    /// The probability that changed roles; a sweep alone finds it.
    pub shifted: f64,
}

impl Counts {
    /// The roles' prior, as a padded row.
    pub fn log_sizes(&self, stride: usize) -> Vec<f32> {
        let mut logs: Vec<f32> = self.sizes.iter().map(|size| (size + 1.0).ln() as f32).collect();
        logs.resize(stride, -1e30);
        logs
    }
}

/// What the tasks at one place in every wave write to.
pub struct Workspace {
    /// For each term.
    pub gathered: Vec<Vec<f32>>,
    pub sums: Vec<Rows>,
    /// The sizes, and then the entropy or the shifts.
    pub nodes: Rows,
    /// The new posteriors, until the wave has ended.
    pub fresh: Vec<f32>,
    /// The nodes among those that have changed role, in rising order, each with the role that it takes.
    pub movers: Vec<(usize, usize)>,
}

pub fn workspaces(evidence: &Evidence, roles: usize) -> Vec<Workspace> {
    let workspace = |_| Workspace {
        gathered: vec![Vec::new(); evidence.terms.len()],
        sums: evidence
            .terms
            .iter()
            .map(|term| Rows::zeros(term.running_rows(roles), roles))
            .collect(),
        nodes: Rows::zeros(2, roles),
        fresh: Vec::new(),
        movers: Vec::new(),
    };
    (0..evidence.schedule.widest()).map(workspace).collect()
}

/// The counts, and the sum of the second row of [`Workspace::nodes`]. Of the `earlier` tallies of the
/// same posteriors, those that take no running sums still hold.
pub fn sum_workspaces(
    evidence: &Evidence,
    workspaces: &[Workspace],
    posteriors: &Rows,
    earlier: Vec<Tally>,
) -> (Counts, f64) {
    let total = |rows: &dyn Fn(&Workspace) -> &Rows| {
        let mut total = rows(&workspaces[0]).to_array::<f64>();
        workspaces[1..].iter().for_each(|workspace| total += &rows(workspace).to_array::<f64>());
        total
    };
    let (terms, mut earlier) = (evidence.terms.iter().enumerate(), earlier.into_iter());
    let tallies = terms.map(|(index, term)| {
        let held = earlier.next().filter(|_| term.running_rows(posteriors.width()) == 0);
        held.unwrap_or_else(|| term.tally(total(&|own| &own.sums[index]), posteriors))
    });
    let tallies = tallies.collect();
    let nodes = total(&|own| &own.nodes);
    (
        Counts { tallies, sizes: nodes.row(0).to_vec(), entropy: 0.0, shifted: 0.0 },
        nodes.row(1).sum(),
    )
}

pub fn batches(nodes: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    nodes.clone().step_by(BATCH).map(move |first| first..nodes.end.min(first + BATCH))
}

/// Tallies posteriors as they stand.
pub fn count(watch: Watch<'_>, evidence: &Evidence, posteriors: &Rows) -> Result<Counts, FitError> {
    let rounded = Rounded::of_probabilities(posteriors);
    recount(watch, evidence, Summands { exact: posteriors, rounded: rounded.as_ref() }, Vec::new())
}

/// The same with the tallies of a sweep that has just ended, if there was one.
pub fn recount(
    watch: Watch<'_>,
    evidence: &Evidence,
    posteriors: Summands<'_>,
    of_sweep: Vec<Tally>,
) -> Result<Counts, FitError> {
    count_every(1, watch, evidence, posteriors, of_sweep)
}

/// As [`count`], but from only enough of the links for a start.
pub fn estimate(
    watch: Watch<'_>,
    evidence: &Evidence,
    posteriors: Summands<'_>,
) -> Result<Counts, FitError> {
    let links = evidence.neighbors().map_or(0, |links| links.neighbors.len() / 2);
    let mut step = links / SAMPLED_LINKS;
    if step > 1 {
        let sizes = column_sums(watch, posteriors.exact)?.into_iter().filter(|&size| size > 0.0);
        step = sizes.fold(step, |step, size| step.min(size as usize / SAMPLED_MEMBERS));
    }
    count_every(step.max(1), watch, evidence, posteriors, Vec::new())
}

/// Terms that can do with a sample read every `step`th batch.
fn count_every(
    step: usize,
    watch: Watch<'_>,
    evidence: &Evidence,
    summands: Summands<'_>,
    earlier: Vec<Tally>,
) -> Result<Counts, FitError> {
    #[inline(always)]
    fn sum<S: Simd, const B: usize>(simd: S, own: &[f32], sums: &mut Rows) {
        let (mut sizes, mut entropy) =
            (Row::<S, B>::splat(simd, 0.0), Row::<S, B>::splat(simd, 0.0));
        for posterior in pack::<B>(own) {
            let posterior = Row::load(simd, posterior);
            sizes = sizes + posterior;
            entropy = entropy - posterior * posterior.at_least(1e-20).ln();
        }
        sizes.add_to(simd, &mut sums.packed_mut()[0]);
        entropy.add_to(simd, &mut sums.packed_mut()[1]);
    }
    let posteriors = summands.exact;
    let mut workspaces = workspaces(evidence, posteriors.width());
    run_each(workspaces.iter_mut().enumerate().collect(), |(place, workspace)| {
        let tasks = evidence.schedule.waves.iter().filter_map(|wave| wave.get(place));
        for batch in tasks.take_while(|_| watch.check().is_ok()).cloned().flat_map(batches) {
            let times = if batch.start / BATCH % step == step / 2 { step as f32 } else { 0.0 };
            for ((term, gathered), sums) in
                evidence.terms.iter().zip(&mut workspace.gathered).zip(&mut workspace.sums)
            {
                term.recount(batch.clone(), times, summands, gathered, sums);
            }
            vectorized!(posteriors.blocks(), sum(posteriors.span(batch), &mut workspace.nodes));
        }
    });
    watch.check()?;
    let (counts, entropy) = sum_workspaces(evidence, &workspaces, posteriors, earlier);
    Ok(Counts { entropy, ..counts })
}

#[cfg(test)]
mod tests {
    use netland_network::synthetic::{Recipe, Shape};

    use super::*;
    use crate::fit::Unwatched;
    use crate::model::FitParams;

    #[test]
    fn an_estimate_is_near_the_count_and_misses_no_small_role() {
        let recipe = Recipe { roles: 3, attributes: 0, ..Recipe::new(Shape::Community, 30_000) };
        let (planted, watch) = (recipe.generate(), Watch::new(&Unwatched));
        let evidence = Evidence::new(watch, &planted.network, &FitParams::default()).unwrap();
        let largest_error = |apart: usize| {
            let role = |node: usize| if node < apart { 3 } else { planted.roles[node] };
            let roles =
                evidence.reordered(&Rows::from_fn(30_000, 4, |node, k| f64::from(role(node) == k)));
            let [exact, rough] =
                [count(watch, &evidence, &roles), estimate(watch, &evidence, (&roles).into())]
                    .map(|counts| counts.unwrap().tallies.remove(0).pairs.remove(0));
            let errors = exact
                .iter()
                .zip(rough)
                .map(|(exact, rough)| (rough - exact).abs() / exact.max(1.0));
            errors.fold(0.0, f64::max)
        };
        let sampled = largest_error(0);
        assert!((1e-3..0.1).contains(&sampled), "{sampled}");
        assert!(largest_error(40) < 1e-5);
    }
}
