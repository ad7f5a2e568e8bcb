//! Pairs to learn from and to be tested on, with signs that were read without the hidden links.

use netland_network::Network;
use rand::Rng;
use rand::seq::SliceRandom;

use super::best::Best;
use super::holdout::Fold;
use super::perceptron::Example;
use super::report::Baseline;
use super::signs::Signs;
use super::viewpoint::{Effort, Viewpoint, in_parallel};
use crate::fit::{FitError, Watch, random};

/// The part of a source's unlinked candidates that is learned from.
const CANDIDATES_KEPT: f32 = 0.25;
/// Of the pairs that are no candidates, a source gives so many drawn at random, and at most so many links.
const STRANGERS: usize = 4;
const DISTANT_LINKS: usize = 16;
/// So many of the nodes with most neighbours are always asked. They have the most paths, and so head
/// the whole network's list, but a random draw would hardly meet one.
const BUSIEST: usize = 200;

#[derive(Clone, Copy)]
pub struct Pair {
    pub is_link: bool,
    pub is_candidate: bool,
    /// Whether it was drawn to be learned from. The others are there only to be ranked.
    pub is_drawn: bool,
    /// The chance of being drawn, as a link and as none.
    pub rates: [f32; 2],
}

/// One source's pairs.
pub struct Query {
    pub source: u32,
    /// The number of its hidden links.
    pub hidden: usize,
    /// How many sources it stands for, against one that lost a link.
    pub weight: f32,
    /// Whether it keeps all its candidates, so that they can be ranked. They are its first pairs.
    pub is_test: bool,
    pub pairs: Vec<Pair>,
    /// A row for each pair.
    pub signs: Vec<f32>,
    /// If it is a test: for each candidate, the scores of [`Baseline::ALL`].
    pub baselines: Vec<[f32; Baseline::ALL.len()]>,
}

impl Query {
    pub fn rows(&self) -> impl Iterator<Item = (&Pair, &[f32])> {
        let width = self.signs.len() / self.pairs.len().max(1);
        self.pairs.iter().zip(self.signs.chunks(width.max(1)))
    }

    pub fn examples(&self) -> impl Iterator<Item = Example<'_>> {
        self.rows().filter(|(pair, _)| pair.is_drawn).map(|(pair, signs)| Example {
            signs,
            is_link: pair.is_link,
            offset: (pair.rates[0] / pair.rates[1]).ln(),
            weight: self.weight,
        })
    }
}

fn baselines(viewpoint: &Viewpoint<'_>, target: u32) -> [f32; Baseline::ALL.len()] {
    let (signs, pair, reach) =
        (viewpoint.signs, [viewpoint.source, target], viewpoint.walk.to(target));
    let others = signs.other_links(pair, false);
    Baseline::ALL.map(|baseline| match baseline {
        Baseline::Degrees => others[1] as f32,
        Baseline::Roles => others[1] as f32 * signs.roles.lifts(pair, others, false)[0],
        Baseline::SharedNeighbors => reach.paths[0],
        Baseline::PathsOfThree => reach.paths[1],
        Baseline::Columns => signs
            .columns
            .items
            .as_ref()
            .map_or(0.0, |items| viewpoint.cosines(items.held.row(target))[0]),
        Baseline::LinkBack => f32::from(signs.neighbors.has_link(target, viewpoint.source)),
    })
}

fn query(
    viewpoint: &mut Viewpoint<'_>,
    fold: &Fold,
    (source, weight, is_test): (u32, f32, bool),
    seed: u64,
) -> Query {
    viewpoint.stand_at(source, None, Effort::FULL);
    let (signs, nodes) = (viewpoint.signs, fold.kept.node_count());
    let (mut candidates, hidden) = (viewpoint.candidates(), fold.hidden.row(source as usize));
    // A node that has yet to appear is no example of what comes next.
    let is_present = |node: &u32| fold.before.is_none() || fold.kept.degree(*node as usize) > 0;
    candidates.retain(is_present);
    let is_link = |node: &u32| hidden.binary_search(node).is_ok();
    let is_distant = |node: &u32| candidates.binary_search(node).is_err();
    let mut random = random(seed, u64::from(source));

    let mut targets: Vec<(u32, Pair)> = Vec::new();
    for target in &candidates {
        let is_drawn = is_link(target) || random.random::<f32>() < CANDIDATES_KEPT;
        if is_drawn || is_test {
            let rates = [1.0, CANDIDATES_KEPT];
            targets.push((
                *target,
                Pair { is_link: is_link(target), is_candidate: true, is_drawn, rates },
            ));
        }
    }
    let mut distant: Vec<u32> = hidden.iter().copied().filter(is_distant).collect();
    let rates = [
        DISTANT_LINKS as f32 / distant.len().max(DISTANT_LINKS) as f32,
        STRANGERS as f32 / nodes as f32,
    ];
    distant.shuffle(&mut random);
    distant.truncate(DISTANT_LINKS);
    let strangers = (0..STRANGERS).map(|_| random.random_range(0..nodes as u32));
    distant.extend(strangers.filter(|node| {
        is_distant(node) && is_present(node) && !is_link(node) && signs.is_open([source, *node])
    }));
    let pair = |node: u32| {
        (node, Pair { is_link: is_link(&node), is_candidate: false, is_drawn: true, rates })
    };
    targets.extend(distant.into_iter().map(pair));

    let mut rows = Vec::new();
    targets.iter().for_each(|&(target, _)| viewpoint.read(target, |_, number| rows.push(number)));
    rows.shrink_to_fit();
    let tested = candidates.iter().filter(|_| is_test);
    Query {
        source,
        hidden: hidden.len(),
        weight,
        is_test,
        pairs: targets.into_iter().map(|(_, pair)| pair).collect(),
        signs: rows,
        baselines: tested.map(|&target| baselines(viewpoint, target)).collect(),
    }
}

/// Asks of at most `wanted` sources that lost a link, of which `tests` keep all their candidates, of
/// some that lost none, and of the busiest.
pub fn queries(
    watch: Watch<'_>,
    (signs, network): (&Signs, &Network),
    fold: &Fold,
    [wanted, tests]: [usize; 2],
    seed: u64,
) -> Result<Vec<Query>, FitError> {
    let mut sources: Vec<u32> = (0..network.node_count() as u32).collect();
    sources.retain(|&node| fold.before.is_none() || fold.kept.degree(node as usize) > 0);
    sources.shuffle(&mut random(seed, u64::MAX));
    let (lost, whole): (Vec<u32>, Vec<u32>) =
        sources.into_iter().partition(|&node| !fold.hidden.row(node as usize).is_empty());
    let taken = lost.len().min(wanted);
    // As many as would have come with those that were taken, but no more than those.
    let due = whole.len() as f32 * taken as f32 / lost.len().max(1) as f32;
    let others = (due.ceil() as usize).min(taken).min(whole.len());
    let mut jobs: Vec<_> =
        lost[..taken].iter().zip(0..).map(|(&node, place)| (node, 1.0, place < tests)).collect();
    jobs.extend(whole[..others].iter().map(|&node| (node, due / others as f32, false)));
    let sizes =
        lost.iter().chain(&whole).map(|&node| (signs.neighbors.row(node).len() as f32, node));
    for (_, node) in Best::of(BUSIEST, sizes) {
        match jobs.iter_mut().find(|job| job.0 == node) {
            Some(job) => job.1 = 1.0,
            None => jobs.push((node, 1.0, false)),
        }
    }
    in_parallel(watch, (signs, network), &jobs, |viewpoint, &job| query(viewpoint, fold, job, seed))
}
