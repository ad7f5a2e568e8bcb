//! The posteriors of all appearances, and the steps that improve them.

use super::appearances::Appearances;
use super::chain::Chain;
use super::guide::Guide;
use super::paths::Paths;
use super::roads::{Roads, Tables, Twins};
use super::sweep::{Counts, Model, sweep};
use crate::fit::progress::Watch;
use crate::fit::search::SETTLED;
use crate::fit::{FitError, Stage};
use crate::model::{Rows, Structure};

const MOST_SWEEPS: usize = 12;
/// The nats that joining two landmarks for a while must promise to be tried, and gain to be kept.
const WORTHWHILE: f64 = 10.0;
/// The joins that may fail before no more are tried.
const MOST_FAILURES: usize = 2;

pub struct State<'a> {
    all: &'a Appearances,
    guide: &'a Guide,
    posteriors: Rows,
    counts: Counts,
    roads: Roads,
    tables: Tables,
    chain: Chain,
}

impl<'a> State<'a> {
    pub fn new(
        watch: Watch<'_>,
        all: &'a Appearances,
        guide: &'a Guide,
        mut posteriors: Rows,
        structure: Structure,
        link_weight: f64,
    ) -> Result<Self, FitError> {
        let counts = sweep(watch, all, None, &mut posteriors)?;
        let mut roads = Roads::new(&counts.links, structure, link_weight);
        let tables = roads.estimate(&counts.links, &counts.classes, false);
        Ok(Self { all, guide, posteriors, chain: Chain::new(&counts.sizes), counts, roads, tables })
    }

    fn model(&self) -> Model<'_> {
        Model { guide: self.guide, tables: &self.tables, chain: &self.chain }
    }

    /// The variational bound on the log-probability of the evidence.
    fn score(&self) -> f64 {
        self.counts.score + self.tables.score
    }

    /// Sweeps until little moves. With `varying`, each period's roads have their own strength.
    pub fn settle(&mut self, watch: Watch<'_>, varying: bool) -> Result<(), FitError> {
        if varying {
            self.tables = self.roads.estimate(&self.counts.links, &self.counts.classes, true);
        }
        for done in 0..MOST_SWEEPS {
            watch.report(Stage::Follow, done as f64 / MOST_SWEEPS as f64)?;
            let model = Model { guide: self.guide, tables: &self.tables, chain: &self.chain };
            self.counts = sweep(watch, self.all, Some(model), &mut self.posteriors)?;
            self.chain = self.chain.learned(&self.counts.chain);
            self.tables = self.roads.estimate(&self.counts.links, &self.counts.classes, varying);
            if self.counts.shifted < SETTLED * self.all.len() as f64 {
                break;
            }
        }
        Ok(())
    }

    /// A landmark that splits from another starts with its members in it from the first period, and
    /// no node gains by leaving alone. So they are moved together, for the periods in which the two
    /// landmarks link alike.
    pub fn join_twins(&mut self, watch: Watch<'_>) -> Result<(), FitError> {
        let (mut failed, roles) = (Vec::new(), self.posteriors.width());
        for done in 0..roles {
            let pair = |twins: &Twins| [twins.smaller, twins.larger];
            let mut untried = self.roads.twins(&self.counts.links).into_iter();
            let best = untried.find(|twins| !failed.contains(&pair(twins)));
            let Some(twins) = best.filter(|best| best.promise > WORTHWHILE) else { break };
            let [from, to] = [done, done + 1].map(|count| count as f64 / roles as f64);
            let trial = self.joined(watch.part(from, to), &twins)?;
            if trial.score() > self.score() + WORTHWHILE {
                *self = trial;
                continue;
            }
            failed.push(pair(&twins));
            if failed.len() == MOST_FAILURES {
                break;
            }
        }
        Ok(())
    }

    fn joined(&self, watch: Watch<'_>, twins: &Twins) -> Result<Self, FitError> {
        let (all, guide, mut posteriors) = (self.all, self.guide, self.posteriors.clone());
        for appearance in
            (0..all.len()).filter(|&at| twins.periods.contains(&all.periods[at].into()))
        {
            let chances = posteriors.row_mut(appearance);
            chances[twins.larger] += std::mem::take(&mut chances[twins.smaller]);
        }
        let counts = sweep(watch, all, None, &mut posteriors)?;
        let mut roads = self.roads.clone();
        let tables = roads.estimate(&counts.links, &counts.classes, false);
        let chain = self.chain.shaken(&twins.periods, &counts.sizes);
        let mut trial = Self { all, guide, posteriors, counts, roads, tables, chain };
        trial.settle(watch, false)?;
        Ok(trial)
    }

    pub fn paths(&self, watch: Watch<'_>) -> Result<Paths, FitError> {
        Paths::new(watch, self.all, self.model(), &self.posteriors)
    }

    pub fn posteriors(&self) -> &Rows {
        &self.posteriors
    }

    /// The chance that a node changes landmark from one period to the next.
    pub fn change_rate(&self) -> f64 {
        self.chain.change_rate(&self.counts.sizes)
    }
}
