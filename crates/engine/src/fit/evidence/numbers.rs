//! Numbers, and degrees, in their order and scale.
//!
//! A scale is cut in two, and each side again. A node draws its side of every cut above it, so roles
//! can differ in the coarse cuts and share the fine ones (a Pólya tree). No shape is assumed, and so
//! a skewed column is not mistaken for several roles.

use netland_network::{Adjacency, Cells, Column};

use super::cuts::{Cut, DEPTH, cuts};
use super::{Order, boxed};
use crate::fit::sample::sample_step;
use crate::fit::terms::{Draws, Encoder, Grouping, Held, Term};
use crate::model::{Context, EvidenceKind, Newcomer, Subject};
use crate::wording::{counted, stated};

struct Scale {
    /// Below this size the scale is even, and above it logarithmic, which tames a long tail.
    knee: f64,
    cuts: Vec<Cut>,
}

impl Scale {
    fn new(numbers: impl Iterator<Item = f64> + Clone) -> Self {
        let known = numbers.filter(|number| !number.is_nan());
        let sample: Vec<f64> = known.clone().step_by(sample_step(known.count())).collect();
        let mut sizes: Vec<f64> =
            sample.iter().map(|number| number.abs()).filter(|&size| size > 0.0).collect();
        sizes.sort_unstable_by(f64::total_cmp);
        let knee = sizes.get(sizes.len() / 10).copied().unwrap_or(1.0);
        let bent = sample.iter().map(|number| (number / knee).clamp(-1e100, 1e100).asinh());
        Self { knee, cuts: cuts(bent.collect(), DEPTH) }
    }

    /// The same cuts, in the numbers' own unit.
    fn unbent(self) -> Vec<Cut> {
        let unbend = |place: f64| place.sinh() * self.knee;
        let cut = |cut: &Cut| Cut {
            within: unbend(cut.within.start)..unbend(cut.within.end),
            at: unbend(cut.at),
            level: cut.level,
        };
        self.cuts.iter().map(cut).collect()
    }
}

/// Some columns' names and cuts. The degrees are one such column.
struct Scales {
    kind: EvidenceKind,
    columns: Vec<(String, Vec<Cut>)>,
}

impl Scales {
    /// Hands `visit` a column and an item for each cut that a node's `number` in that column falls under.
    #[inline]
    fn each_side(&self, number: impl Fn(usize) -> f64, mut visit: impl FnMut(usize, u32)) {
        let mut item = 0;
        for (column, (_, cuts)) in self.columns.iter().enumerate() {
            let number = number(column);
            for cut in cuts {
                if cut.within.contains(&number) {
                    visit(column, item + u32::from(number >= cut.at));
                }
                item += 2;
            }
        }
    }
}

impl Encoder for Scales {
    fn encode(&self, newcomer: Newcomer<'_>, visit: &mut dyn FnMut(Held<'_>)) {
        let number = |column: usize| {
            if self.kind == EvidenceKind::Degrees {
                return known_degree(newcomer.degree());
            }
            match newcomer.column(&self.columns[column].0).map(|column| &column.cells) {
                Some(Cells::Numeric { numbers, .. }) => numbers[newcomer.row],
                _ => f64::NAN,
            }
        };
        // If a newcomer may have more links than it is given with, only the cuts that they pass count.
        let mut is_known = true;
        self.each_side(number, |name, item| {
            is_known &=
                self.kind != EvidenceKind::Degrees || newcomer.has_all_links || item % 2 == 1;
            if is_known {
                visit(Held { name, item: Some(item), text: None });
            }
        });
    }

    fn describe(
        &self,
        context: Context<'_>,
        subject: Subject<'_>,
        name: &str,
        _: &[u32],
    ) -> String {
        if self.kind != EvidenceKind::Degrees {
            return stated(name, context.value(subject, name));
        }
        let degree = context.with_sides(subject, |[sent, received]| sent.len() + received.len());
        format!("it has {}", counted(degree, "link"))
    }
}

/// A node with no links is blank.
fn known_degree(degree: usize) -> f64 {
    if degree > 0 { degree as f64 } else { f64::NAN }
}

/// A degree is a count, which chance blurs, so roles can differ less in its finer cuts. As is usual
/// in a Pólya tree, the prior grows with the square of the level.
fn least_concentration(kind: EvidenceKind, cut: &Cut) -> f64 {
    if kind == EvidenceKind::Degrees { (2 * cut.level).pow(2) as f64 } else { 0.0 }
}

/// `number` gives a column's number for each of so many `nodes` of the evidence, or NaN.
fn draws(
    kind: EvidenceKind,
    names: Vec<String>,
    nodes: usize,
    number: impl Fn(usize, usize) -> f64,
) -> Option<Box<dyn Term>> {
    let number = &number;
    let cuts = |column| Scale::new((0..nodes).map(move |node| number(column, node))).unbent();
    let scales = Scales { kind, columns: names.iter().cloned().zip((0..).map(cuts)).collect() };
    let mut held = Adjacency::empty();
    for node in 0..nodes {
        scales.each_side(|column| number(column, node), |_, item| held.neighbors.push(item));
        held.end_row();
    }
    let columns: Vec<usize> = (scales.columns.iter().enumerate())
        .flat_map(|(column, (_, cuts))| cuts.iter().map(move |_| column))
        .collect();
    let group_of: Vec<u32> = (0..2 * columns.len() as u32).map(|item| item / 2).collect();
    let column_of = |cut: u32| columns[cut as usize];
    let draws = Draws::new((kind, names.into()), Grouping::Separate, &held, &group_of, column_of)?;
    let cuts: Vec<&Cut> = scales.columns.iter().flat_map(|column| &column.1).collect();
    let draws = draws.at_least_as_alike(|item| least_concentration(kind, cuts[item / 2]));
    Some(boxed(draws.encoded_by(scales)))
}

pub fn term(columns: &[&Column], order: &Order) -> Option<Box<dyn Term>> {
    let (names, numbers): (Vec<String>, Vec<&[f64]>) = (columns.iter())
        .filter_map(|column| match &column.cells {
            Cells::Numeric { numbers, .. } => Some((column.name.clone(), numbers.as_slice())),
            _ => None,
        })
        .unzip();
    let number = |column: usize, node: usize| numbers[column][order.nodes[node] as usize];
    draws(EvidenceKind::Numbers, names, order.nodes.len(), number)
}

/// The links' term corrects for degrees, and so forgets that nurses meet more people than patients do.
pub fn degrees(degrees: &[u32]) -> Option<Box<dyn Term>> {
    let degree = |_, node: usize| known_degree(degrees[node] as usize);
    draws(EvidenceKind::Degrees, vec!["degrees".into()], degrees.len(), degree)
}
