//! Attributes in the block model.
//!
//! A column of one attribute is a coin toss. In any other column a node's values are draws from
//! its role's distribution, so that a one-hot column counts once, and so that how many values a
//! node has (the length of a document, say) does not decide its role.

use fearless_simd::Simd;
use libm::lgamma;
use ndarray::Array2;

use crate::fit::linear::{Sparse, gather};
use crate::model::Rows;
use crate::model::simd::{Row, vectorized};
use crate::network::{Adjacency, Attributes};

/// An attribute this common, for each role, is hardly swayed by one node.
const COMMON: f64 = 200.0;
/// Each attribute's pseudo-count in every role.
const PRIOR: f64 = 0.5;
/// The pseudo-count of a coin's zeros.
const COIN_PRIOR: f64 = 1.0;

pub struct Traits<'a> {
    pub attributes: &'a Attributes,
    /// For each attribute, the nodes that have it.
    pub holders: Adjacency,
    /// For each column, the nodes that are blank in it.
    lackers: Adjacency,
    /// What an attribute's log-likelihood counts for beside a link's.
    pub weight: f64,
}

/// Expected counts: one column a role.
#[derive(Clone)]
pub struct TraitCounts {
    /// One row an attribute.
    pub ones: Rows,
    /// One row a column.
    pub blanks: Rows,
}

/// The log-probabilities that a sweep needs.
pub struct TraitTable {
    /// What a node with no ones and no blanks scores.
    base: Rows,
    /// What each blank column takes back from `base`.
    blanks: Rows,
    /// Each attribute's count and pseudo-count, and the inverse of what divides it.
    counts: Rows,
    inverse_totals: Rows,
    logs: Rows,
    /// The inverse of each role's number of ones.
    inverse_mass: Rows,
    leave_out: bool,
}

impl<'a> Traits<'a> {
    pub fn new(attributes: &'a Attributes, weight: f64) -> Self {
        let holders = attributes.all_ones().transposed(attributes.width());
        let lackers = attributes.all_blanks().transposed(attributes.spans().len());
        Self { attributes, holders, lackers, weight }
    }

    pub fn count(&self, posteriors: &Rows) -> TraitCounts {
        let by_role = |nodes: &Adjacency| gather(&[Sparse::new(nodes)], None, posteriors);
        TraitCounts { ones: by_role(&self.holders), blanks: by_role(&self.lackers) }
    }

    /// For each column and role, its pseudo-counts and its counts in all. A coin's zeros are among them.
    fn totals(&self, counts: &TraitCounts, sizes: &[f64]) -> (Vec<f64>, Array2<f64>) {
        let spans = self.attributes.spans();
        let mut totals = Array2::zeros((spans.len(), sizes.len()));
        let mut priors = Vec::new();
        for (column, (span, mut totals)) in spans.iter().zip(totals.rows_mut()).enumerate() {
            for attribute in span.clone() {
                totals
                    .iter_mut()
                    .zip(counts.ones.row(attribute))
                    .for_each(|(total, &count)| *total += f64::from(count));
            }
            priors.push(PRIOR * span.len() as f64);
            if span.len() == 1 {
                priors[column] += COIN_PRIOR;
                for (role, total) in totals.iter_mut().enumerate() {
                    *total =
                        f64::max(*total, sizes[role] - f64::from(counts.blanks.row(column)[role]));
                }
            }
        }
        (priors, totals)
    }

    /// The weighted log-probability of all the attributes, with each role's rates integrated out.
    pub fn score(&self, counts: &TraitCounts, sizes: &[f64]) -> f64 {
        let (priors, totals) = self.totals(counts, sizes);
        // Most counts of a wide column are all but zero, and `lgamma` is slow.
        let unseen = lgamma(PRIOR);
        let one_gain = |count: f64| if count < 1e-4 { 0.0 } else { lgamma(PRIOR + count) - unseen };
        let gain = |prior: f64, count: f64| lgamma(prior + count) - lgamma(prior);
        let mut score = 0.0;
        for (column, span) in self.attributes.spans().iter().enumerate() {
            for (role, &total) in totals.row(column).iter().enumerate() {
                let count = |attribute: usize| f64::from(counts.ones.row(attribute)[role]);
                score += span.clone().map(|attribute| one_gain(count(attribute))).sum::<f64>()
                    - gain(priors[column], total);
                if span.len() == 1 {
                    score += gain(COIN_PRIOR, total - count(span.start));
                }
            }
        }
        self.weight * score
    }

    pub fn table(&self, counts: &TraitCounts, sizes: &[f64]) -> TraitTable {
        #[inline(always)]
        fn take_logs<S: Simd, const B: usize>(simd: S, table: &mut TraitTable) {
            let factors = table.counts.packed::<B>().iter().zip(table.inverse_totals.packed::<B>());
            for (log, (count, inverse)) in table.logs.packed_mut::<B>().iter_mut().zip(factors) {
                *log = (Row::load(simd, count) * Row::load(simd, inverse))
                    .at_least(1e-20)
                    .ln()
                    .packed();
            }
        }
        let (roles, spans, width) = (sizes.len(), self.attributes.spans(), self.attributes.width());
        let (priors, totals) = self.totals(counts, sizes);
        let mut table = TraitTable {
            base: Rows::zeros(1, roles),
            blanks: Rows::zeros(spans.len(), roles),
            counts: counts.ones.clone(),
            inverse_totals: Rows::zeros(width, roles),
            logs: Rows::zeros(width, roles),
            inverse_mass: Rows::zeros(1, roles),
            leave_out: (self.attributes.one_count() as f64) < COMMON * (roles * width) as f64,
        };
        let mut mass = vec![0.0; roles];
        for (column, span) in spans.iter().enumerate() {
            let mut inverses: Vec<f32> = totals
                .row(column)
                .iter()
                .map(|total| (total + priors[column]).recip() as f32)
                .collect();
            if span.len() == 1 {
                for (role, inverse) in inverses.iter_mut().enumerate() {
                    let zeros = (totals[[column, role]]
                        - f64::from(counts.ones.row(span.start)[role])
                        + COIN_PRIOR) as f32;
                    table.blanks.row_mut(column)[role] = (zeros * *inverse).ln();
                    table.base.row_mut(0)[role] += table.blanks.row(column)[role];
                    *inverse = zeros.recip();
                }
            }
            for attribute in span.clone() {
                table.inverse_totals.row_mut(attribute).copy_from_slice(&inverses);
                for (count, mass) in table.counts.row_mut(attribute).iter_mut().zip(&mut mass) {
                    *count += PRIOR as f32;
                    *mass += *count;
                }
            }
        }
        table
            .inverse_mass
            .row_mut(0)
            .iter_mut()
            .zip(mass)
            .for_each(|(inverse, mass)| *inverse = mass.recip());
        vectorized!(table.logs.blocks(), take_logs(&mut table));
        table
    }

    /// The weighted log-probability of a node's attributes under each role. Rare attributes are
    /// judged without the node's `own` part in the counts, which would hold it where it is.
    #[inline(always)]
    pub fn log_chances<S: Simd, const B: usize>(
        &self,
        simd: S,
        table: &TraitTable,
        node: usize,
        own: Row<S, B>,
    ) -> Row<S, B> {
        let mut sum = Row::load(simd, &table.base.packed()[0]);
        for &column in self.attributes.blanks(node) {
            sum = sum - Row::load(simd, &table.blanks.packed()[column as usize]);
        }
        let ones = self.attributes.ones(node);
        if table.leave_out {
            let (counts, inverse_totals) =
                (table.counts.packed::<B>(), table.inverse_totals.packed::<B>());
            // Three chances multiply without underflow, and share a logarithm.
            for three in ones.chunks(3) {
                let mut product = Row::splat(simd, 1.0);
                for &one in three {
                    product = product
                        * (Row::load(simd, &counts[one as usize]) - own).at_least(1e-3)
                        * Row::load(simd, &inverse_totals[one as usize]);
                }
                sum = sum + product.at_least(1e-36).ln();
            }
            let length = ones.len() as f32;
            sum = sum.add_scaled(
                length * length,
                own * Row::load(simd, &table.inverse_mass.packed()[0]),
            );
        } else {
            let logs = table.logs.packed::<B>();
            for &one in ones {
                sum = sum + Row::load(simd, &logs[one as usize]);
            }
        }
        sum.scaled(self.weight as f32)
    }
}
