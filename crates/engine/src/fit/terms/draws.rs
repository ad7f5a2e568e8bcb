//! Items that nodes hold: categories, tags, words, or the sides of a cut in a scale.
//!
//! Items come in groups, and a node draws those of a group from its role's distribution over it. So
//! a column of many values counts once, and the length of a document does not decide its role.

use std::ops::Range;
use std::sync::Arc;

use fearless_simd::Simd;
use ndarray::Array2;
use netland_network::Adjacency;

use super::dirichlet::{NEGLIGIBLE, add_rare_changes, concentration, item_scores, rising};
use super::holdings::{Holdings, Sharing};
use super::{Encoder, Part, Predictor, Profile, Tally, Term};
use crate::fit::linear::{Sparse, gather, row_sums};
use crate::model::rows::{pack, pack_mut};
use crate::model::simd::{Bits, LANES, Row, vectorized};
use crate::model::{EvidenceKind, MAX_LANDMARKS, Rows};

/// An item that is this common in each role is hardly swayed by one node.
const COMMON: usize = 30;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Grouping {
    /// All the items are one group, of which a node holds any number.
    Bag,
    /// There are several groups, and a node holds about one item of each.
    Separate,
}

struct Group {
    items: Range<usize>,
    /// Its place among the names.
    column: usize,
    least_concentration: f64,
}

pub struct Draws {
    pub(super) kind: EvidenceKind,
    pub(super) names: Arc<[String]>,
    pub(super) grouping: Grouping,
    groups: Vec<Group>,
    /// Each item's group.
    pub(super) group_of: Vec<u32>,
    /// The number that each item was given with.
    pub(super) sources: Vec<u32>,
    pub(super) encoder: Option<Box<dyn Encoder>>,
    /// Each item's part of its group's draws.
    shares: Vec<f32>,
    pub(super) held: Arc<Holdings>,
    /// The draws in each row of `held`.
    lengths: Vec<f32>,
    /// The distinct items of each node, summed.
    cells: usize,
}

/// Each node's distinct items, weighted by how often it drew them.
pub fn counted(items: usize, rows: impl Iterator<Item = impl Iterator<Item = u32>>) -> Adjacency {
    let (mut held, mut times, mut counts) = (Adjacency::empty(), Vec::new(), vec![0_u32; items]);
    let mut distinct = vec![0; items + 1];
    for row in rows {
        // Writing in any case leaves no branch to mispredict.
        let len = row.fold(0, |len, item| {
            let count = &mut counts[item as usize];
            (distinct[len], *count) = (item, *count + 1);
            len + usize::from(*count == 1)
        });
        held.neighbors.extend_from_slice(&distinct[..len]);
        let taken = |&item: &u32| f64::from(std::mem::take(&mut counts[item as usize]));
        times.extend(distinct[..len].iter().map(taken));
        held.end_row();
    }
    Adjacency { weights: Some(times.into()), ..held }
}

impl Draws {
    /// Rounding can leave a count without a node's own part at 0, or below.
    pub(super) const LEAST: f32 = 1e-4;

    /// `held` lists each node's items, `group_of` gives their groups, and `column_of` the groups'
    /// places in `names`. What cannot tell nodes apart is left out: an item that one node alone
    /// holds, and a group of one item. `None` if nothing is left.
    pub fn new(
        (kind, names): (EvidenceKind, Arc<[String]>),
        grouping: Grouping,
        held: &Adjacency,
        group_of: &[u32],
        column_of: impl Fn(u32) -> usize,
    ) -> Option<Self> {
        let sharing = Sharing::find(held);
        let delegates = || {
            let alone = (0..if sharing.is_none() { held.len() } else { 0 }).map(|node| (node, 1));
            sharing.iter().flat_map(Sharing::delegates).chain(alone)
        };
        // Items are numbered as they first come up, so that the order of a file's rows changes nothing.
        let (mut holders, mut items) = (vec![0_u32; group_of.len()], Vec::new());
        delegates().for_each(|(node, copies)| {
            for &item in held.row(node) {
                let before = holders[item as usize];
                holders[item as usize] += copies as u32;
                if before < 2 && holders[item as usize] >= 2 {
                    items.push(item as usize);
                }
            }
        });
        items.sort_by_key(|&item| group_of[item]);
        let (mut numbers, mut groups, mut new_groups) = (holders, Vec::new(), Vec::new());
        let mut sources = Vec::new();
        numbers.fill(u32::MAX);
        for group in
            items.chunk_by(|&a, &b| group_of[a] == group_of[b]).filter(|group| group.len() > 1)
        {
            let first = new_groups.len();
            for &item in group {
                numbers[item] = new_groups.len() as u32;
                sources.push(item as u32);
                new_groups.push(groups.len() as u32);
            }
            groups.push(Group {
                items: first..new_groups.len(),
                column: column_of(group_of[group[0]]),
                least_concentration: 0.0,
            });
        }
        if groups.is_empty() {
            return None;
        }
        let rows = held.renumbered(delegates().map(|(node, _)| node), |item| {
            Some(numbers[item as usize]).filter(|&number| number != u32::MAX)
        });
        let cells =
            delegates().zip(0..).map(|((_, copies), row)| copies * rows.span(row).len()).sum();
        let held = Arc::new(Holdings::new(rows, new_groups.len(), sharing));
        let mut shares = held.holders();
        for group in &groups {
            let total: f64 =
                shares[group.items.clone()].iter().map(|&count| f64::from(count)).sum();
            shares[group.items.clone()].iter_mut().for_each(|share| *share /= total as f32);
        }
        let lengths = row_sums(&[Sparse::new(&held.rows)]);
        Some(Self {
            kind,
            names,
            grouping,
            groups,
            group_of: new_groups,
            sources,
            encoder: None,
            shares,
            held,
            lengths,
            cells,
        })
    }

    pub fn encoded_by(self, encoder: impl Encoder + 'static) -> Self {
        Self { encoder: Some(Box::new(encoder)), ..self }
    }

    /// `least` gives the least concentration of an item's group, by the number that the item was given with.
    pub fn at_least_as_alike(mut self, least: impl Fn(usize) -> f64) -> Self {
        for group in &mut self.groups {
            group.least_concentration = least(self.sources[group.items.start] as usize);
        }
        self
    }

    /// A group's place among the names.
    pub(super) fn name_of(&self, group: usize) -> usize {
        self.groups[group].column
    }

    /// Each item's counts and each group's totals, with the prior's pseudo-counts.
    pub(super) fn smoothed(&self, tally: &Tally) -> (Rows, Rows) {
        // An infinite concentration is one that no count can sway in `f32`.
        let prior = |group: usize| tally.priors[group].min(1e20) as f32;
        let mut counts = tally.items.clone();
        for (item, (share, &group)) in self.shares.iter().zip(&self.group_of).enumerate() {
            let pseudo = share * prior(group as usize);
            counts.row_mut(item).iter_mut().for_each(|count| *count += pseudo);
        }
        let totals = Rows::from_fn(self.groups.len(), tally.roles(), |group, role| {
            f64::from(tally.totals[[group, role]] as f32 + prior(group))
        });
        (counts, totals)
    }

    /// The groups in which the roles differ, each with its row of totals and its concentration.
    fn telling<'a>(&'a self, tally: &'a Tally) -> impl Iterator<Item = (&'a Group, usize, f64)> {
        let groups = self.groups.iter().zip(0..).zip(&tally.priors);
        groups.map(|((group, row), &prior)| (group, row, prior)).filter(|group| group.2.is_finite())
    }

    /// The overall shares come from the same counts, so one role's rates are not free, and are not
    /// to be paid for. It is Laplace's approximation to averaging over the shares. Only a bag has
    /// so many items that this matters.
    fn refund(&self, prior: f64, totals: impl Iterator<Item = f64> + Clone) -> f64 {
        if self.grouping != Grouping::Bag {
            return 0.0;
        }
        let independent: f64 = totals.clone().map(|total| total * prior / (total + prior)).sum();
        (self.shares.len() - 1) as f64 / 2.0 * (totals.sum::<f64>() / independent).ln()
    }

    fn group_score(&self, tally: &Tally, (group, row, prior): (&Group, usize, f64)) -> f64 {
        let priors = (prior, self.shares.as_slice());
        vectorized!(tally.items.blocks(), item_scores(&tally.items, group.items.clone(), priors))
            + self.refund(prior, tally.totals.row(row).iter().copied())
            - tally.totals.row(row).iter().map(|&total| rising(prior, total)).sum::<f64>()
    }
}

impl Term for Draws {
    fn kind(&self) -> EvidenceKind {
        self.kind
    }

    fn observations(&self, node: usize) -> f32 {
        self.lengths[self.held.row_of(node)]
    }

    fn tally(&self, _: Array2<f64>, posteriors: &Rows) -> Tally {
        #[inline(always)]
        fn sums<S: Simd, const B: usize>(
            _: S,
            counts: &[f32],
            shares: &[f32],
            sums: &mut [[f64; MAX_LANDMARKS]; 2],
        ) {
            let mut own = [[[0.0; LANES]; B]; 2];
            let [totals, squares] = own.each_mut().map(|row| row.as_flattened_mut());
            for (counts, &share) in pack::<B>(counts).iter().zip(shares) {
                let rarity = f64::from(share).recip();
                for (role, &count) in counts.as_flattened().iter().enumerate() {
                    totals[role] += f64::from(count);
                    squares[role] += f64::from(count).powi(2) * rarity;
                }
            }
            for (sums, own) in sums.iter_mut().zip(own) {
                sums[..B * LANES].copy_from_slice(own.as_flattened());
            }
        }
        let (items, roles) = (self.held.sums(posteriors), posteriors.width());
        let mut totals = Array2::<f64>::zeros((self.groups.len(), roles));
        let (mut priors, mut own) = (Vec::new(), [[0.0; MAX_LANDMARKS]; 2]);
        for (group, mut totals) in self.groups.iter().zip(totals.rows_mut()) {
            let (counts, shares) =
                (items.span(group.items.clone()), &self.shares[group.items.clone()]);
            vectorized!(items.blocks(), sums(counts, shares, &mut own));
            totals.iter_mut().zip(&own[0]).for_each(|(total, own)| *total = *own);
            let squares =
                totals.iter().zip(&own[1]).map(|(total, square)| square / total.max(NEGLIGIBLE));
            let estimate = concentration(squares.sum(), totals.iter().copied(), group.items.len());
            priors.push(estimate.max(group.least_concentration));
        }
        Tally { items, totals, pairs: Vec::new(), priors }
    }

    fn score(&self, tally: &Tally) -> f64 {
        self.telling(tally).map(|group| self.group_score(tally, group)).sum()
    }

    fn itemized(&self, tally: &Tally) -> Vec<(&str, f64)> {
        let mut parts: Vec<(&str, f64)> =
            self.names.iter().map(|name| (name.as_str(), 0.0)).collect();
        self.telling(tally)
            .for_each(|group| parts[group.0.column].1 += self.group_score(tally, group));
        parts
    }

    fn merge_changes(&self, tally: &Tally, role: usize, others: u64, changes: &mut [f64]) {
        let mut rare = Rows::zeros(1, tally.roles());
        for (group, row, prior) in self.telling(tally) {
            let mut add = |sign: f64, prior: f64, count: &dyn Fn(usize) -> f64| {
                let own = count(role);
                if own >= NEGLIGIBLE {
                    let alone = rising(prior, own);
                    for other in Bits(others).filter(|&other| count(other) >= NEGLIGIBLE) {
                        changes[other] += sign * (rising(prior + count(other), own) - alone);
                    }
                }
            };
            let (items, priors) = (&tally.items, (prior as f32, self.shares.as_slice()));
            let common = vectorized!(
                items.blocks(),
                add_rare_changes(items, group.items.clone(), priors, (role, others), &mut rare)
            );
            for item in common {
                let counts = items.row(item);
                add(1.0, prior * f64::from(self.shares[item]), &|role| f64::from(counts[role]));
            }
            let totals = tally.totals.row(row);
            add(-1.0, prior, &|role| totals[role]);
            let before = self.refund(prior, totals.iter().copied());
            for other in Bits(others) {
                let rest = (0..totals.len()).filter(|third| ![role, other].contains(third));
                let merged = rest.map(|third| totals[third]).chain([totals[role] + totals[other]]);
                changes[other] += self.refund(prior, merged) - before;
            }
        }
        Bits(others).for_each(|other| changes[other] += f64::from(rare.row(0)[other]));
    }

    fn predictor(&self, tally: &Tally, weight: f64) -> Box<dyn Predictor + '_> {
        if self.telling(tally).next().is_none() {
            return Box::new(Silent);
        }
        let (counts, totals) = self.smoothed(tally);
        let is_swayed = self.cells < COMMON * tally.roles() * self.shares.len();
        let mut rates = DrawRates { draws: self, weight: weight as f32, counts, totals, is_swayed };
        if !is_swayed {
            vectorized!(rates.counts.blocks(), take_logs(&mut rates));
            if self.held.is_shared() {
                rates.counts = gather(&[Sparse::new(&self.held.rows)], None, &rates.counts);
            }
        }
        Box::new(rates)
    }

    fn restricted(&self, part: &Part<'_>) -> Vec<Box<dyn Term>> {
        let rows = part.rows().map(|member| self.held.row_of(member));
        let held = self.held.rows.renumbered(rows, Some);
        let column_of = |group: u32| self.groups[group as usize].column;
        let draws = Self::new(
            (self.kind, self.names.clone()),
            self.grouping,
            &held,
            &self.group_of,
            column_of,
        );
        let least = |item: usize| self.groups[self.group_of[item] as usize].least_concentration;
        Vec::from_iter(draws.map(|it| Box::new(it.at_least_as_alike(least)) as Box<dyn Term>))
    }

    fn profile(&self) -> Option<Profile<'_>> {
        Some(Profile::Items(self.held.clone()))
    }
}

/// The rates of roles that differ in no group, which sway no node.
struct Silent;

impl Predictor for Silent {
    fn add(&self, _: Range<usize>, _: &Rows, _: &[f32], _: &mut [f32]) {}
}

struct DrawRates<'a> {
    draws: &'a Draws,
    weight: f32,
    /// Each item's counts and pseudo-count or, unless `is_swayed`, its log-probabilities. Where
    /// nodes share rows, those are summed for each row.
    counts: Rows,
    totals: Rows,
    /// Whether a node is judged without its own part in the counts, which would hold it where it is.
    is_swayed: bool,
}

#[inline(always)]
fn take_logs<S: Simd, const B: usize>(simd: S, rates: &mut DrawRates<'_>) {
    let totals = rates.totals.packed::<B>();
    for (counts, &group) in rates.counts.packed_mut::<B>().iter_mut().zip(&rates.draws.group_of) {
        let total = Row::load(simd, &totals[group as usize]).at_least(Draws::LEAST);
        *counts = (Row::load(simd, counts).at_least(Draws::LEAST) / total).ln().packed();
    }
}

impl DrawRates<'_> {
    #[inline(always)]
    fn without_own<S: Simd, const B: usize>(
        &self,
        simd: S,
        row: usize,
        own: Row<S, B>,
    ) -> Row<S, B> {
        let (draws, counts, totals) =
            (self.draws, self.counts.packed::<B>(), self.totals.packed::<B>());
        let (items, zero) = (draws.held.rows.row(row), Row::splat(simd, 0.0));
        let is_bag = draws.grouping == Grouping::Bag;
        let bag =
            Row::load(simd, &totals[0]).add_scaled(-draws.lengths[row], own).at_least(Draws::LEAST);
        let inverse = Row::splat(simd, 1.0) / bag;
        macro_rules! chance {
            ($item:expr, $times:expr) => {{
                let count = Row::load(simd, &counts[$item as usize]).add_scaled(-$times, own);
                if is_bag {
                    count.at_least(Draws::LEAST) * inverse
                } else {
                    let total = Row::load(simd, &totals[draws.group_of[$item as usize] as usize]);
                    count.at_least(Draws::LEAST)
                        / total.add_scaled(-$times, own).at_least(Draws::LEAST)
                }
            }};
        }
        let mut sum = zero;
        if let Some(times) = &draws.held.rows.weights {
            for (&item, &times) in items.iter().zip(&times[draws.held.rows.span(row)]) {
                sum = sum.add_scaled(times as f32, chance!(item, times as f32).ln());
            }
        } else {
            // Four chances multiply without underflow, and share a logarithm.
            for four in items.chunks(4) {
                let mut product = Row::splat(simd, 1.0);
                for &item in four {
                    product = product * chance!(item, 1.0);
                }
                sum = sum + product.at_least(1e-36).ln();
            }
        }
        sum
    }
}

impl Predictor for DrawRates<'_> {
    fn add(&self, nodes: Range<usize>, posteriors: &Rows, _: &[f32], logs: &mut [f32]) {
        #[inline(always)]
        fn kernel<S: Simd, const B: usize>(
            simd: S,
            rates: &DrawRates<'_>,
            nodes: Range<usize>,
            posteriors: &Rows,
            logs: &mut [f32],
        ) {
            let (posteriors, table) = (posteriors.packed::<B>(), rates.counts.packed::<B>());
            let held = &*rates.draws.held;
            let items = Sparse::new(&held.rows);
            for (node, log) in nodes.zip(pack_mut::<B>(logs)) {
                let row = held.row_of(node);
                let sum = if rates.is_swayed {
                    rates.without_own(simd, row, Row::load(simd, &posteriors[node]))
                } else if held.is_shared() {
                    Row::load(simd, &table[row])
                } else {
                    items.gather(simd, row, table)
                };
                *log = Row::load(simd, log).add_scaled(rates.weight, sum).packed();
            }
        }
        vectorized!(posteriors.blocks(), kernel(self, nodes, posteriors, logs));
    }
}
