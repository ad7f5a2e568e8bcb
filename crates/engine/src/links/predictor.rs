//! What was learned, joined to its network: the likelihood of any link, present or not.

use std::sync::Arc;

use netland_network::Network;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::best::Best;
use super::model::LinkOdds;
use super::perceptron::logistic;
use super::report::{Holdout, LinkReport};
use super::signs::{Columns, Signs};
use super::viewpoint::{Effort, Viewpoint, in_parallel};
use crate::answer_guard;
use crate::fit::{CHUNK, FitError, Watch, role_chances};
use crate::model::{Fitted, InvalidParam};

/// The length of the whole network's lists.
pub const LISTED: usize = 1000;
/// For the whole network's list, a glance from every node picks about so many for a brief look, and
/// that so many for a full one.
const SOURCES_KEPT: [usize; 2] = [8000, 1000];
/// A pair under this probability is suggested only if it is likelier than its degrees make it.
const SLIGHT: f32 = 0.01;
/// The links that are left out one by one: for the whole network's list, and for a part of it.
const LINKS_SCORED: usize = 3000;
const FILTERED_LINKS_SCORED: usize = 300;
/// The whole network's lists name a node at most so often, so that one odd node cannot fill them.
const MOST_MENTIONS: u8 = 2;

/// A pair of nodes, and how likely a link from the first to the second is.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Scored {
    pub pair: [u32; 2],
    pub probability: f32,
    /// How many times likelier it is than the degrees alone make it.
    pub lift: f32,
}

impl Scored {
    fn stands_out(&self, least: f32) -> bool {
        self.probability >= least || self.lift >= 1.0
    }
}

/// All that the job leaves to be stored. It is small, whatever the network's size.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Learned {
    pub report: LinkReport,
    pub(super) odds: LinkOdds,
    /// The likeliest first.
    pub missing: Vec<Scored>,
    /// The most surprising first.
    pub surprising: Vec<Scored>,
}

pub struct Predictor {
    pub learned: Learned,
    pub(super) signs: Signs,
}

fn thinned(mut list: Vec<Scored>, nodes: usize) -> Vec<Scored> {
    let mut mentions = vec![0; nodes];
    list.retain(|scored| {
        let has_room = scored.pair.iter().all(|&node| mentions[node as usize] < MOST_MENTIONS);
        scored.pair.iter().for_each(|&node| mentions[node as usize] += u8::from(has_room));
        has_room
    });
    list.truncate(LISTED);
    list
}

impl Predictor {
    /// Takes a few passes over the links and the columns.
    pub fn new(network: &Network, fitted: &Fitted, learned: Learned) -> Result<Self, FitError> {
        Self::with_columns(
            Watch::silent(),
            network,
            fitted,
            learned,
            Arc::new(Columns::new(network, fitted)),
        )
    }

    pub(super) fn with_columns(
        watch: Watch<'_>,
        network: &Network,
        fitted: &Fitted,
        learned: Learned,
        columns: Arc<Columns>,
    ) -> Result<Self, FitError> {
        let before = (learned.report.holdout == Holdout::Latest).then_some(f64::INFINITY);
        let signs = Signs::new(
            watch,
            (network, fitted),
            (&network.graph, before),
            role_chances(fitted),
            columns,
        )?;
        if learned.odds.width() != Some(Viewpoint::new(&signs, network).layout().len()) {
            return Err(InvalidParam("This map's links were learned from other signs than this version of netland reads; learn them again.".into()).into());
        }
        Ok(Self { learned, signs })
    }

    /// `row` is room for the signs.
    fn score(&self, viewpoint: &Viewpoint<'_>, target: u32, row: &mut Vec<f32>) -> Scored {
        let pair = [viewpoint.source, target];
        let is_linked = self.signs.neighbors.has_link(pair[0], target);
        let odds = self.learned.odds.log_odds(viewpoint.fill(target, row));
        let probability = if self.signs.kinds_link(pair) { logistic(odds) } else { 0.0 };
        let [sent, received] =
            self.signs.other_links(pair, is_linked).map(|links| links as f32 + 1.0);
        let rate = sent * received / self.signs.sent;
        let chance = self.learned.report.hidden_share as f32 * rate / (1.0 + rate);
        Scored { pair, probability, lift: probability / chance }
    }

    fn suggestions_from(&self, viewpoint: &mut Viewpoint<'_>, source: u32) -> Vec<Scored> {
        viewpoint.stand_at(source, None, Effort::FULL);
        let (candidates, mut row) = (viewpoint.candidates(), Vec::new());
        let mut list: Vec<Scored> =
            candidates.into_iter().map(|target| self.score(viewpoint, target, &mut row)).collect();
        list.sort_by(|a, b| b.probability.total_cmp(&a.probability));
        // Every link is unlikely for a node that has few, and it still has a likeliest.
        let least = list.first().map_or(0.0, |best| SLIGHT.min(best.probability / 10.0));
        list.retain(|scored| scored.stands_out(least));
        list
    }

    /// The links that one node is likeliest to lack, in that order.
    pub fn suggestions(&self, network: &Network, source: usize) -> Vec<Scored> {
        self.suggestions_from(&mut Viewpoint::new(&self.signs, network), source as u32)
    }

    fn score_each(
        &self,
        watch: Watch<'_>,
        network: &Network,
        pairs: &[[u32; 2]],
    ) -> Result<Vec<Scored>, FitError> {
        in_parallel(watch, (&self.signs, network), pairs, |viewpoint, &pair| {
            viewpoint.face(pair);
            self.score(viewpoint, pair[1], &mut Vec::new())
        })
    }

    /// A pair that has a link is scored as though it had none. No pair may join a node to itself.
    pub fn scores(&self, network: &Network, pairs: &[[u32; 2]]) -> Vec<Scored> {
        self.score_each(Watch::silent(), network, pairs).unwrap_or_default()
    }

    /// The `count` sources with the likeliest links, by a look with little `effort`. That misses most
    /// long paths, which can mislead the learner, so those that share most neighbours with a node are added.
    fn promising(
        &self,
        watch: Watch<'_>,
        network: &Network,
        sources: &[u32],
        effort: fn(usize) -> Effort,
        count: usize,
    ) -> Result<Vec<u32>, FitError> {
        let promise = in_parallel(watch, (&self.signs, network), sources, |viewpoint, &source| {
            viewpoint.stand_at(source, None, effort(self.signs.neighbors.row(source).len()));
            let (mut odds, mut shared, mut row) = (f32::NEG_INFINITY, 0.0_f32, Vec::new());
            for target in viewpoint.candidates() {
                odds = odds.max(self.learned.odds.log_odds(viewpoint.fill(target, &mut row)));
                shared = shared.max(viewpoint.walk.to(target).paths[0]);
            }
            [logistic(odds), shared]
        })?;
        let best = |(by, count): (usize, usize)| {
            Best::of(count, promise.iter().map(|own| own[by]).zip(sources.iter().copied()))
        };
        let both = [(0, count), (1, count / 4)].into_iter().flat_map(best);
        let mut kept: Vec<u32> = both.map(|(_, node)| node).collect();
        kept.sort_unstable();
        kept.dedup();
        Ok(kept)
    }

    /// The whole network's likeliest links.
    pub(super) fn likeliest(
        &self,
        watch: Watch<'_>,
        network: &Network,
    ) -> Result<Vec<Scored>, FitError> {
        let (on, neighbors) = ((&self.signs, network), &self.signs.neighbors);
        let mut sources: Vec<u32> = (0..network.node_count() as u32).collect();
        for (effort, kept) in [Effort::glance, Effort::brief].into_iter().zip(SOURCES_KEPT) {
            if sources.len() > kept {
                sources = self.promising(watch, network, &sources, effort, kept)?;
            }
        }
        let lists = in_parallel(watch, on, &sources, |viewpoint, &source| {
            self.suggestions_from(viewpoint, source)
        })?;
        let mut list: Vec<Scored> = lists.into_iter().flatten().collect();
        list.retain(|scored| scored.stands_out(SLIGHT));
        list.sort_by(|a, b| b.probability.total_cmp(&a.probability));
        let mut seen = foldhash::HashSet::default();
        let is_new = |&Scored { pair: [a, b], .. }: &Scored| {
            seen.insert(if neighbors.directed { [a, b] } else { [a.min(b), a.max(b)] })
        };
        Ok(list.into_iter().filter(is_new).take(LISTED).collect())
    }

    /// How many times the usual number of neighbours the busier end has, and at least 1. Among so
    /// many more links, one that is so much odder is to be expected.
    fn busyness(&self, pair: [u32; 2]) -> f32 {
        let neighbors = &self.signs.neighbors;
        let most = neighbors.row(pair[0]).len().max(neighbors.row(pair[1]).len());
        (most as f32 / neighbors.usual_size).max(1.0)
    }

    /// Offers a link by how little the roles and the shared neighbours vouch for it.
    fn suspect(&self, pair: [u32; 2], suspects: &mut Best<[u32; 2]>) {
        let Signs { neighbors, roles, .. } = &self.signs;
        let [_, from, to] = roles.lifts(pair, self.signs.other_links(pair, true), true);
        let fewest = neighbors.row(pair[0]).len().min(neighbors.row(pair[1]).len());
        let by_roles = (fewest as f32).sqrt() / ((from + to) * self.busyness(pair));
        if suspects.wants(by_roles) {
            // A few shared neighbours clear a link as well as many do.
            let shared = neighbors.shared(pair[0], pair[1]).take(4).count();
            suspects.offer(by_roles / (1 + 4 * shared) as f32, pair);
        }
    }

    /// Of the links that are `wanted`, the `count` most suspect are each left out and scored.
    fn least_expected(
        &self,
        watch: Watch<'_>,
        network: &Network,
        count: usize,
        wanted: impl Fn([u32; 2]) -> bool + Sync,
    ) -> Result<Vec<Scored>, FitError> {
        let nodes = network.node_count();
        let size = CHUNK.max(nodes / 16);
        let part = |first: usize| {
            answer_guard::check();
            watch.check()?;
            let links =
                (first..nodes.min(first + size)).flat_map(|node| network.graph.links_from(node));
            let pairs = links.map(|link| [link.source, link.target]).filter(|&pair| wanted(pair));
            let mut suspects = Best::new(count);
            pairs.for_each(|pair| self.suspect(pair, &mut suspects));
            Ok(suspects.sorted())
        };
        let parts: Result<Vec<_>, FitError> =
            (0..nodes).into_par_iter().step_by(size).map(part).collect();
        let suspects = Best::of(count, parts?.into_iter().flatten());
        let pairs: Vec<[u32; 2]> = suspects.into_iter().map(|(_, pair)| pair).collect();
        let mut list = self.score_each(watch, network, &pairs)?;
        list.retain(|scored| scored.lift < 1.0);
        let expectedness = |scored: &Scored| scored.lift * self.busyness(scored.pair);
        list.sort_by(|a, b| expectedness(a).total_cmp(&expectedness(b)));
        Ok(list)
    }

    pub(super) fn most_surprising(
        &self,
        watch: Watch<'_>,
        network: &Network,
    ) -> Result<Vec<Scored>, FitError> {
        Ok(thinned(
            self.least_expected(watch, network, LINKS_SCORED, |_| true)?,
            network.node_count(),
        ))
    }

    /// Those of some links that are less likely than their ends' degrees make them, the most surprising first.
    pub fn surprising_among(
        &self,
        network: &Network,
        wanted: impl Fn([u32; 2]) -> bool + Sync,
    ) -> Vec<Scored> {
        self.least_expected(Watch::silent(), network, FILTERED_LINKS_SCORED, wanted)
            .unwrap_or_default()
    }

    pub fn heap_bytes(&self) -> usize {
        self.signs.heap_bytes() + 2 * LISTED * size_of::<Scored>()
    }
}
