//! What is known of a link, given that it exists: its direction, its type or its weight.
//!
//! Each link draws its mark from a distribution that belongs to the roles of its two ends.

use std::ops::Range;
use std::sync::Arc;

use fearless_simd::Simd;
use foldhash::HashMap;
use ndarray::{Array2, s};
use netland_network::Adjacency;
use rayon::prelude::*;

use super::dirichlet::{NEGLIGIBLE, concentration, rising};
use super::draws::counted;
use super::pairs::{self, Cells, between};
use super::{Draws, Grouping, Holdings, MarkEncoder, Part, Predictor, Profile, Tally, Term};
use crate::fit::linear::Summands;
use crate::fit::parallel::CHUNK;
use crate::model::rows::{pack, pack_mut};
use crate::model::simd::{Row, vectorized};
use crate::model::{EvidenceKind, Rows};

/// The starts tell this many marks apart. Each costs them as much memory as the links do.
const PROFILED: usize = 4;

/// How a link's mark at one end follows from that at the other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Symmetry {
    /// Both ends see the same mark.
    Plain,
    /// The source sees a value, and the target that value plus the number of values.
    Directed,
    /// The marks are outgoing, incoming and mutual.
    Direction,
}

pub struct Marks {
    kind: EvidenceKind,
    pub(super) name: &'static str,
    pub(super) symmetry: Symmetry,
    pub(super) encoder: Option<Box<dyn MarkEncoder>>,
    /// Each value's part of all the links.
    shares: Vec<f64>,
    /// A row for each node and mark that it has, which lists the other ends.
    runs: Adjacency,
    run_marks: Vec<u8>,
    /// Each node's first run, and then their number.
    first_runs: Vec<usize>,
}

impl Marks {
    /// `ends` lists a node's links as (mark, other end). `None` if all have one value.
    pub fn new(
        (kind, name): (EvidenceKind, &'static str),
        symmetry: Symmetry,
        values: usize,
        nodes: usize,
        ends: impl Fn(usize, &mut Vec<(u8, u32)>) + Sync,
    ) -> Option<Self> {
        let chunk = |first: usize| {
            let (mut runs, mut marks, mut counts) = (Adjacency::empty(), Vec::new(), Vec::new());
            let mut listed = Vec::new();
            for node in first..nodes.min(first + CHUNK) {
                listed.clear();
                ends(node, &mut listed);
                listed.sort_unstable();
                listed.dedup();
                let before = marks.len();
                for run in listed.chunk_by(|a, b| a.0 == b.0) {
                    runs.neighbors.extend(run.iter().map(|end| end.1));
                    runs.end_row();
                    marks.push(run[0].0);
                }
                counts.push(marks.len() - before);
            }
            (runs, (marks, counts))
        };
        let (runs, rest): (Vec<_>, Vec<_>) =
            (0..nodes).into_par_iter().step_by(CHUNK).map(chunk).unzip();
        let runs = Adjacency::stacked(&runs);
        let run_marks: Vec<u8> = rest.iter().flat_map(|part| &part.0).copied().collect();
        let mut first_runs = vec![0];
        for count in rest.iter().flat_map(|part| &part.1) {
            first_runs.push(first_runs[first_runs.len() - 1] + count);
        }
        let mut shares = vec![0.0; values];
        for (run, &mark) in run_marks.iter().enumerate() {
            shares[usize::from(mark) % values] +=
                runs.span(run).len() as f64 / runs.neighbors.len() as f64;
        }
        let differ = shares.iter().filter(|&&share| share > 0.0).count() > 1;
        let encoder = None;
        differ.then_some(Self {
            kind,
            name,
            symmetry,
            encoder,
            shares,
            runs,
            run_marks,
            first_runs,
        })
    }

    pub fn encoded_by(self, encoder: impl MarkEncoder + 'static) -> Self {
        Self { encoder: Some(Box::new(encoder)), ..self }
    }

    pub(super) fn value_count(&self) -> usize {
        self.shares.len()
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.runs.heap_bytes() + self.run_marks.len() + size_of_val(self.first_runs.as_slice())
    }

    /// A row for each mark and role of the other end: how many times its usual share the mark has,
    /// for each role of the node.
    pub(super) fn lifts(&self, tally: &Tally) -> Rows {
        let (roles, prior, values) = (tally.roles(), tally.priors[0], self.shares.len());
        let mut lifts = Rows::from_fn(self.mark_count() * roles, roles, |_, _| 1.0);
        for (k, l) in ndarray::indices((roles, roles)).into_iter().filter(|_| prior.is_finite()) {
            let once = if k == l && self.symmetry != Symmetry::Directed { 0.5 } else { 1.0 };
            let total = prior + once * tally.pairs.iter().map(|links| links[[k, l]]).sum::<f64>();
            for (value, &share) in self.shares.iter().enumerate().filter(|share| *share.1 > 0.0) {
                let lift = ((prior + once * tally.pairs[value][[k, l]] / share) / total) as f32;
                lifts.row_mut(value * roles + l)[k] = lift;
                if self.symmetry == Symmetry::Directed {
                    lifts.row_mut((value + values) * roles + k)[l] = lift;
                }
            }
        }
        lifts
    }

    fn mark_count(&self) -> usize {
        self.shares.len() * if self.symmetry == Symmetry::Directed { 2 } else { 1 }
    }

    fn at_other_end(&self, mark: usize) -> usize {
        match self.symmetry {
            Symmetry::Plain => mark,
            Symmetry::Directed => (mark + self.shares.len()) % self.mark_count(),
            Symmetry::Direction => [1, 0, 2][mark],
        }
    }

    fn runs_of(&self, nodes: Range<usize>) -> Range<usize> {
        self.first_runs[nodes.start]..self.first_runs[nodes.end]
    }

    pub(super) fn ends(&self, node: usize) -> impl Iterator<Item = (u8, u32)> + Clone {
        self.runs_of(node..node + 1).flat_map(move |run| {
            self.runs.row(run).iter().map(move |&other| (self.run_marks[run], other))
        })
    }

    /// Each value's share, and its links between some roles.
    fn counts<'a>(
        &'a self,
        links: &'a [Array2<f64>],
        from: &'a [usize],
        to: &'a [usize],
    ) -> impl Iterator<Item = (f64, f64)> + Clone {
        let once = if from == to && self.symmetry != Symmetry::Directed { 0.5 } else { 1.0 };
        let values = self.shares.iter().zip(links).filter(|(share, _)| **share > 0.0);
        values.map(move |(&share, links)| (share, once * between(links, from, to)))
    }

    fn cells<'a>(&'a self, tally: &'a Tally) -> Cells<impl Fn(&[usize], &[usize]) -> f64> {
        let prior = tally.priors[0];
        let cell = move |from: &[usize], to: &[usize]| {
            let (mut score, mut total) = (0.0, 0.0);
            let counts = self.counts(&tally.pairs, from, to);
            for (share, count) in counts.filter(|count| count.1 >= NEGLIGIBLE) {
                score += rising(prior * share, count) - count * share.ln();
                total += count;
            }
            score - rising(prior, total)
        };
        let roles = if prior.is_finite() { tally.roles() } else { 0 };
        Cells { roles, ordered: self.symmetry == Symmetry::Directed, cell }
    }
}

impl Term for Marks {
    fn kind(&self) -> EvidenceKind {
        self.kind
    }

    fn observations(&self, node: usize) -> f32 {
        let runs = self.runs_of(node..node + 1);
        (self.runs.offsets[runs.end] - self.runs.offsets[runs.start]) as f32
    }

    fn gather(&self, nodes: Range<usize>, posteriors: Summands<'_>, gathered: &mut Vec<f32>) {
        pairs::gather(&self.runs, self.runs_of(nodes), posteriors, gathered);
    }

    fn running_rows(&self, roles: usize) -> usize {
        self.mark_count() * roles
    }

    fn count(&self, nodes: Range<usize>, own: &[f32], gathered: &[f32], sums: &mut Rows) {
        #[inline(always)]
        fn kernel<S: Simd, const B: usize>(
            simd: S,
            marks: &Marks,
            nodes: Range<usize>,
            own: &[f32],
            gathered: &[f32],
            sums: &mut Rows,
        ) {
            let (roles, sums) = (sums.width(), sums.packed_mut::<B>());
            let mut gathered = pack::<B>(gathered).iter();
            for (node, own) in nodes.zip(pack::<B>(own)) {
                for (run, around) in marks.runs_of(node..node + 1).zip(&mut gathered) {
                    let layer = &mut sums[usize::from(marks.run_marks[run]) * roles..][..roles];
                    Row::load(simd, around).add_sparse_outer_to(simd, own, layer);
                }
            }
        }
        vectorized!(sums.blocks(), kernel(self, nodes, own, gathered, sums));
    }

    fn tally(&self, sums: Array2<f64>, _: &Rows) -> Tally {
        let roles = sums.ncols();
        let layer = |mark: usize| sums.slice(s![mark * roles..(mark + 1) * roles, ..]);
        let pairs: Vec<Array2<f64>> = (0..self.shares.len())
            .map(|value| (&layer(value) + &layer(self.at_other_end(value)).t()) / 2.0)
            .collect();
        let (mut squares, mut totals) = (0.0, Vec::new());
        for k in 0..roles {
            for l in 0..if self.symmetry == Symmetry::Directed { roles } else { k + 1 } {
                let (from, to) = ([k], [l]);
                let counts = self.counts(&pairs, &from, &to);
                let total: f64 = counts.clone().map(|count| count.1).sum();
                squares += counts.map(|(share, count)| count * count / share).sum::<f64>()
                    / total.max(NEGLIGIBLE);
                totals.push(total);
            }
        }
        let values = self.shares.iter().filter(|&&share| share > 0.0).count();
        let priors = vec![concentration(squares, totals.into_iter(), values)];
        Tally { pairs, priors, ..Tally::empty(roles) }
    }

    fn score(&self, tally: &Tally) -> f64 {
        self.cells(tally).score()
    }

    fn itemized(&self, tally: &Tally) -> Vec<(&str, f64)> {
        vec![(self.name, self.score(tally))]
    }

    fn merge_changes(&self, tally: &Tally, role: usize, others: u64, changes: &mut [f64]) {
        if tally.priors[0].is_finite() {
            self.cells(tally).merge_changes(role, others, changes);
        }
    }

    fn predictor(&self, tally: &Tally, weight: f64) -> Box<dyn Predictor + '_> {
        let mut odds = self.lifts(tally);
        for row in 0..odds.len() {
            odds.row_mut(row).iter_mut().for_each(|lift| *lift = weight as f32 * lift.ln());
        }
        Box::new(MarkRates { marks: self, odds })
    }

    fn restricted(&self, part: &Part<'_>) -> Vec<Box<dyn Term>> {
        let ends = |member: usize| self.ends(part.members[member] as usize);
        let inside = |member: usize, listed: &mut Vec<(u8, u32)>| {
            listed.extend(
                ends(member).filter_map(|(mark, other)| Some((mark, part.find(other).ok()?))),
            );
        };
        let (subject, members) = ((self.kind, self.name), part.members.len());
        let inside = Self::new(subject, self.symmetry, self.shares.len(), members, inside);
        // The links to each region outside are a group, and so is each way that they run.
        let (mut groups, mut leaving, values) =
            (HashMap::default(), Adjacency::empty(), self.shares.len() as u32);
        for member in 0..members {
            for (mark, other) in ends(member) {
                let (Err(region), mark, next) =
                    (part.find(other), u32::from(mark), groups.len() as u32)
                else {
                    continue;
                };
                leaving.neighbors.push(
                    *groups.entry((region, mark / values)).or_insert(next) * values + mark % values,
                );
            }
            leaving.end_row();
        }
        let group_of: Vec<u32> =
            (0..groups.len() as u32 * values).map(|item| item / values).collect();
        let held =
            counted(group_of.len(), (0..members).map(|member| leaving.row(member).iter().copied()));
        let names = [format!("{} to the rest of the map", self.name)].into();
        let outside = Draws::new((self.kind, names), Grouping::Separate, &held, &group_of, |_| 0);
        let inside = inside.map(|marks| Box::new(marks) as Box<dyn Term>);
        inside.into_iter().chain(outside.map(|draws| Box::new(draws) as Box<dyn Term>)).collect()
    }

    /// A neighbour is another item for each of the commonest marks.
    fn profile(&self) -> Option<Profile<'_>> {
        let nodes = self.first_runs.len() - 1;
        let mut ranked: Vec<usize> = (0..self.mark_count()).collect();
        let share = |mark: &usize| self.shares[mark % self.shares.len()];
        ranked.sort_by(|a, b| share(b).total_cmp(&share(a)));
        let layers = ranked.len().min(PROFILED);
        let mut offsets = vec![0; ranked.len()];
        for (rank, mark) in ranked.into_iter().enumerate() {
            offsets[mark] = u32::try_from(rank % layers * nodes + nodes).ok()? - nodes as u32;
        }
        let mut by_node = Adjacency::empty();
        for node in 0..nodes {
            by_node
                .neighbors
                .extend(self.ends(node).map(|(mark, other)| offsets[usize::from(mark)] + other));
            by_node.end_row();
        }
        Some(Profile::Items(Arc::new(Holdings::new(by_node, layers * nodes, None))))
    }
}

struct MarkRates<'a> {
    marks: &'a Marks,
    /// For each mark, what such a link to the row's role says for each role of the node.
    odds: Rows,
}

impl Predictor for MarkRates<'_> {
    fn add(&self, nodes: Range<usize>, _: &Rows, gathered: &[f32], logs: &mut [f32]) {
        #[inline(always)]
        fn kernel<S: Simd, const B: usize>(
            simd: S,
            rates: &MarkRates<'_>,
            nodes: Range<usize>,
            gathered: &[f32],
            logs: &mut [f32],
        ) {
            let (marks, roles, odds) = (rates.marks, rates.odds.width(), rates.odds.packed::<B>());
            let mut gathered = pack::<B>(gathered).iter();
            for (node, log) in nodes.zip(pack_mut::<B>(logs)) {
                let mut sum = Row::load(simd, log);
                for (run, around) in marks.runs_of(node..node + 1).zip(&mut gathered) {
                    let layer = &odds[usize::from(marks.run_marks[run]) * roles..][..roles];
                    sum = sum.add_sparse_mix(simd, around, layer);
                }
                *log = sum.packed();
            }
        }
        vectorized!(self.odds.blocks(), kernel(self, nodes, gathered, logs));
    }
}
