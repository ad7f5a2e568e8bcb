//! The items that a node holds, each an observation.

use std::collections::BTreeMap;

use crate::fit::gamma::ln_gamma;
use crate::fit::sample::sample_step;
use crate::fit::terms::{Draws, Encoder, Grouping, Held, Tally, Train};
use crate::model::{
    Context, EvidenceKind, MAX_LANDMARKS, Newcomer, Observation, Rows, Subject, Table, TermModel,
};
use crate::wording::{counted, listed, percent, quoted};

/// The odds that a text is about something else, before it is read.
const FOREIGN_ODDS: f64 = 0.25;

struct DrawModel {
    draws: Draws,
    encoder: Box<dyn Encoder>,
    /// By the encoder's numbers, the term's own. An item that was left out has `u32::MAX`.
    numbers: Vec<u32>,
    /// [`Draws::smoothed`].
    counts: Rows,
    totals: Rows,
    /// How many nodes hold each item.
    holders: Vec<f32>,
    /// For each row of the holdings, the length of its items' rarities.
    norms: Vec<f32>,
    /// For words, the beta distribution of the part of a text that the others do not teach.
    novelty: Option<[f64; 2]>,
}

impl Train for Draws {
    fn train(
        mut self: Box<Self>,
        tally: Tally,
        context: Context<'_>,
    ) -> Option<Box<dyn TermModel>> {
        let mut numbers =
            vec![u32::MAX; self.sources.iter().max().map_or(0, |&last| last as usize + 1)];
        self.sources.iter().zip(0..).for_each(|(&source, item)| numbers[source as usize] = item);
        let (counts, totals) = self.smoothed(&tally);
        let mut model = DrawModel {
            encoder: self.encoder.take()?,
            holders: self.held.holders(),
            draws: *self,
            numbers,
            counts,
            totals,
            norms: Vec::new(),
            novelty: None,
        };
        let rarities: Vec<f32> = (0..model.holders.len())
            .map(|item| model.rarity(context, model.holders[item]))
            .collect();
        let norm =
            |items: &[u32]| items.iter().map(|&item| rarities[item as usize]).sum::<f32>().sqrt();
        let rows = &model.draws.held.rows;
        model.norms = (0..rows.len()).map(|row| norm(rows.row(row))).collect();
        model.novelty =
            (model.draws.kind == EvidenceKind::Words).then(|| model.usual_novelty(context));
        Some(Box::new(model))
    }
}

impl DrawModel {
    /// The square of an item's inverse document frequency.
    fn rarity(&self, context: Context<'_>, holders: f32) -> f32 {
        (context.nodes.len() as f32 / holders).ln_1p().powi(2)
    }

    fn number(&self, held: &Held<'_>) -> Option<u32> {
        self.numbers.get(held.item? as usize).copied().filter(|&item| item != u32::MAX)
    }

    /// The subject's items, and how many more it has that are too rare to be any.
    fn with_items<T>(
        &self,
        context: Context<'_>,
        subject: Subject<'_>,
        read: impl FnOnce(&[u32], usize) -> T,
    ) -> T {
        let held = &self.draws.held;
        match subject {
            Subject::Known(node) => read(held.rows.row(held.row_of(context.position(node))), 0),
            Subject::New(newcomer) => {
                let (mut items, mut others) = (Vec::new(), 0);
                self.encoder.encode(newcomer, &mut |held| match self.number(&held) {
                    Some(item) => items.push(item),
                    None => others += 1,
                });
                read(&items, others)
            }
        }
    }

    /// By the method of moments, with each known text taken as if it were new.
    fn usual_novelty(&self, context: Context<'_>) -> [f64; 2] {
        let (network, table) = (context.network, Table::new(&context.network.columns));
        let newcomer = |&node: &u32| Newcomer {
            table: &table,
            row: node as usize,
            links: &[],
            has_all_links: false,
        };
        let column = network.column(&self.draws.names[0]);
        let has_text = |node: &&u32| column.is_some_and(|column| !column.is_blank(**node as usize));
        let texts = context.nodes.iter().filter(has_text);
        let count = |newcomer| {
            self.with_items(context, Subject::New(newcomer), |items, others| {
                let lost = items.iter().filter(|&&item| self.holders[item as usize] < 2.5).count();
                ((others + lost) as f64, (others + items.len()) as f64)
            })
        };
        let sample: Vec<(f64, f64)> =
            texts.clone().step_by(sample_step(texts.count())).map(newcomer).map(count).collect();
        let sum = |of: &dyn Fn(f64, f64) -> f64| {
            sample.iter().map(|text| of(text.0, text.1)).sum::<f64>()
        };
        let mean = (sum(&|new, _| new) + 0.5) / (sum(&|_, all| all) + 1.0);
        let excess = sum(&|new, all| (new - mean * all).powi(2) / (mean * (1.0 - mean)) - all);
        let correlation = (excess / sum(&|_, all| all * (all - 1.0)).max(1.0)).clamp(0.01, 0.5);
        [mean, 1.0 - mean].map(|part| part * (1.0 - correlation) / correlation)
    }
}

/// The probability that a text is about something else, if `new` of `all` its words are new. In such
/// a text any part of them may be, and the more the likelier.
fn foreignness([a, b]: [f64; 2], new: f64, all: f64) -> f32 {
    let ln_beta = |a: f64, b: f64| ln_gamma(a) + ln_gamma(b) - ln_gamma(a + b);
    let log = |a: f64, b: f64| ln_beta(a + new, b + all - new) - ln_beta(a, b);
    (1.0 + (log(a, b) - log(2.0, 1.0)).exp() / FOREIGN_ODDS).recip() as f32
}

impl TermModel for DrawModel {
    fn names(&self) -> &[String] {
        &self.draws.names
    }

    fn reads(&self, column: &str) -> bool {
        self.names().iter().chain(self.encoder.other_columns()).any(|name| name == column)
    }

    fn observe(
        &self,
        context: Context<'_>,
        subject: Subject<'_>,
        visit: &mut dyn FnMut(Observation<'_>),
    ) {
        let (mut own, mut row) = ([0.0; MAX_LANDMARKS], [0.0; MAX_LANDMARKS]);
        if let Subject::Known(node) = subject {
            context.posteriors[node].into_iter().for_each(|known| own[known.landmark()] = 1.0);
        }
        let row = &mut row[..self.counts.width()];
        self.with_items(context, subject, |items, _| {
            let drawn = if self.draws.grouping == Grouping::Bag { items.len() as f32 } else { 1.0 };
            for &item in items {
                let group = self.draws.group_of[item as usize] as usize;
                let rates = self.counts.row(item as usize).iter().zip(self.totals.row(group));
                for ((chance, (count, total)), own) in row.iter_mut().zip(rates).zip(&own) {
                    *chance =
                        (count - own).max(Draws::LEAST) / (total - drawn * own).max(Draws::LEAST);
                }
                visit(Observation { name: self.draws.name_of(group), item, likelihoods: row });
            }
        });
    }

    fn describe(
        &self,
        context: Context<'_>,
        subject: Subject<'_>,
        name: usize,
        items: &[u32],
        _: &[String],
    ) -> String {
        let items: Vec<u32> = items.iter().map(|&item| self.draws.sources[item as usize]).collect();
        self.encoder.describe(context, subject, &self.names()[name], &items)
    }

    /// The cosine of the items that two nodes hold, in which the rare ones weigh most.
    fn add_similarities(
        &self,
        context: Context<'_>,
        subject: Subject<'_>,
        weight: f32,
        sums: &mut [f32],
    ) -> bool {
        let held = &self.draws.held;
        self.with_items(context, subject, |items, others| {
            if items.is_empty() {
                return false;
            }
            let mut shared = vec![0.0; self.norms.len()];
            let mut squares = others as f32 * self.rarity(context, 1.0);
            for &item in items {
                let rarity = self.rarity(context, self.holders[item as usize]);
                squares += rarity;
                held.by_item
                    .row(item as usize)
                    .iter()
                    .for_each(|&row| shared[row as usize] += rarity);
            }
            let factor = weight / squares.sqrt();
            shared
                .iter_mut()
                .zip(&self.norms)
                .for_each(|(own, norm)| *own *= factor / norm.max(1e-9));
            for (position, &node) in context.nodes.iter().enumerate() {
                sums[node as usize] += shared[held.row_of(position)];
            }
            true
        })
    }

    fn strangeness(&self, _: Context<'_>, newcomer: Newcomer<'_>, notes: &mut Vec<String>) -> f32 {
        let (mut unused, mut all) = (BTreeMap::<usize, Vec<String>>::new(), 0);
        self.encoder.encode(newcomer, &mut |held| {
            all += 1;
            if let Some(text) = held.text.filter(|_| self.number(&held).is_none()) {
                unused.entry(held.name).or_default().push(quoted(text));
            }
        });
        let Some([a, b]) = self.novelty else {
            notes.extend(unused.into_iter().map(|(name, values)| {
                let (name, values) =
                    (quoted(&self.names()[name]), listed(values.into_iter().take(5)));
                format!("Not used, since too few nodes of the map have it in {name}: {values}.")
            }));
            return 0.0;
        };
        let (name, new) = (&self.names()[0], unused.get(&0).map_or(0, Vec::len));
        if newcomer.column(name).is_none() {
            return 0.0;
        }
        let (name, strangeness) = (quoted(name), foreignness([a, b], new as f64, all as f64));
        if new == all {
            notes.push(format!("Not used, since the map knows none of its words: {name}."));
        } else if strangeness > 0.5 {
            notes.push(format!(
                "The text in {name} seems to be about something else: {new} of its {} are new to the map, where {} is usual.",
                counted(all, "word"),
                percent(a / (a + b))
            ));
        }
        strangeness
    }

    fn heap_bytes(&self) -> usize {
        let tables = size_of_val(self.counts.flat()) + size_of_val(self.totals.flat());
        let vectors = 4 * (self.numbers.len() + 4 * self.holders.len() + 2 * self.norms.len());
        self.draws.held.heap_bytes() + self.encoder.heap_bytes() + tables + vectors
    }
}
