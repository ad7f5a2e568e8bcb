//! Answers about links: which are missing, which are surprising, and who bridges. `docs/links.md` has the method.
//!
//! A pair has *signs*, which a `viewpoint` reads from the `walk` of its source, the `roles` and the columns.
//! [`learn`] hides links (`holdout`), learns which signs give them away (`examples`, `model`), and tests that (`evaluation`).

mod answers;
mod best;
mod bridges;
mod calibration;
mod evaluation;
mod examples;
mod holdout;
mod items;
mod model;
mod neighbors;
mod perceptron;
mod predictor;
mod reasons;
mod report;
mod roles;
mod signs;
#[cfg(test)]
mod tests;
mod values;
mod vectors;
mod viewpoint;
mod walk;

use std::sync::Arc;

use netland_network::{Bulk, Network};

pub use answers::{Neighbor, PredictedLink, neighbors_of};
pub use bridges::{Bridge, bridges};
pub use predictor::{LISTED, Learned, Predictor, Scored};
pub use reasons::LinkReason;
pub use report::{LinkReport, Predictability};

use crate::fit::{FitError, Progress, Stage, Watch, roles_from};
use crate::model::{Fitted, InvalidParam};
use holdout::Folds;
use model::LinkOdds;
use report::Baseline;
use signs::{Columns, Signs};
use viewpoint::Viewpoint;

/// With fewer, hiding a tenth leaves nothing to learn from.
const FEWEST_LINKS: usize = 20;
/// Parts of the links are hidden in turn until so many sources have lost one, and so many of those are tests.
const SOURCES: usize = 2000;
const TESTS: usize = 1000;

/// Whether a network of so many links can be learned from.
pub fn check_size(links: usize) -> Result<(), InvalidParam> {
    if links >= FEWEST_LINKS {
        return Ok(());
    }
    Err(InvalidParam(format!(
        "Predicting links takes at least {FEWEST_LINKS} of them, since some must be hidden to learn from; this network has {links}."
    )))
}

/// The peak bytes of [`learn`], beside those of a fit.
pub fn estimate_memory(nodes: usize, links: usize, bulk: Bulk) -> u64 {
    let examples = 160 << 20;
    // A node's items are listed by node and by item, and up to 64 of its neighbours' beside them.
    let items = if bulk.cells > 0 { 24 * bulk.cells as u64 + 1024 * nodes as u64 } else { 0 };
    examples + items + 56 * links as u64 + 96 * nodes as u64 + 24 * bulk.marks as u64
}

/// Learns what a link looks like in this network, and lists the likeliest and the least expected.
pub fn learn(
    network: &Network,
    fitted: &Fitted,
    progress: &dyn Progress,
) -> Result<Predictor, FitError> {
    check_size(network.graph.link_count())?;
    let (watch, seed) = (Watch::new(progress).named(Stage::Learn), fitted.params.seed);
    watch.report(Stage::Learn, 0.0)?;
    let (columns, folds) = (Arc::new(Columns::new(network, fitted)), Folds::new(network, seed));
    let (mut queries, mut asked, mut width, mut sizes) = (Vec::new(), 0, 0, [0, 0]);
    for index in 0..folds.count() {
        let fold = folds.fold(index);
        // The map's own roles were fitted to the hidden links too, and would give them away.
        let chances = roles_from(watch.part(0.0, 0.0), network, &fold.kept, fitted)?;
        let signs = Signs::new(
            watch,
            (network, fitted),
            (&fold.kept, fold.before),
            chances,
            Arc::clone(&columns),
        )?;
        let wanted = [SOURCES - asked, TESTS.saturating_sub(asked)];
        queries.extend(examples::queries(
            watch,
            (&signs, network),
            &fold,
            wanted,
            seed.wrapping_add(index as u64),
        )?);
        asked = queries.iter().filter(|query| query.hidden > 0).count();
        width = Viewpoint::new(&signs, network).layout().len();
        sizes = [
            sizes[0] + fold.hidden.neighbors.len(),
            sizes[1] + fold.kept.outgoing().neighbors.len(),
        ];
        let done = (asked as f64 / SOURCES as f64).max((index + 1) as f64 / folds.count() as f64);
        watch.report(Stage::Learn, 0.4 * done)?;
        // Another part would cost a fit, and add little.
        if 4 * asked >= 3 * SOURCES {
            break;
        }
    }
    let odds = LinkOdds::train(watch, width, &queries, seed)?;
    let hidden = (folds.holdout(), sizes[0].max(1) as f64 / sizes[1].max(1) as f64);
    let (others, sent) = (columns.choices(&network.graph), network.graph.outgoing());
    let choices = |source: u32| others[source as usize] - sent.row(source as usize).len();
    let applies = |baseline| match baseline {
        Baseline::Columns => columns.items.is_some(),
        Baseline::LinkBack => network.graph.directed(),
        _ => true,
    };
    let report = evaluation::report(&odds, &queries, hidden, applies, choices);
    drop((queries, folds, others));

    watch.report(Stage::Learn, 0.55)?;
    let learned = Learned { report, odds, missing: Vec::new(), surprising: Vec::new() };
    let mut predictor = Predictor::with_columns(watch, network, fitted, learned, columns)?;
    predictor.learned.missing = predictor.likeliest(watch, network)?;
    watch.report(Stage::Learn, 0.85)?;
    predictor.learned.surprising = predictor.most_surprising(watch, network)?;
    Ok(predictor)
}
