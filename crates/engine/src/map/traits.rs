//! How far each attribute sets a landmark apart, ignored columns included.

use netland_network::{Encoding, Network};
use rayon::prelude::*;
use serde::Serialize;
use utoipa::ToSchema;

use super::census::{Census, Values};
use super::shortlist::shortlist;
use crate::wording::{counted, grouped, isolated, shorten};

/// A sentence mentions an attribute when most members have it and it is this much rarer elsewhere.
const NOTABLE_GAP: f64 = 0.2;

/// An attribute inside a landmark and outside it.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct Trait {
    /// `column=value`, or `column` for a binary one.
    pub attribute: String,
    pub column: String,
    /// Null for a binary column.
    pub value: Option<String>,
    /// False for a column that the fit ignored.
    pub fitted: bool,
    /// The members that have it.
    pub members: usize,
    /// The members whose cell is not blank.
    pub known: usize,
    /// `members` over `known`.
    pub inside: Option<f64>,
    /// The same for all other nodes.
    pub outside: Option<f64>,
    /// The correlation of having it with being a member, from −1 to 1. Blanks draw it towards 0.
    pub score: f64,
}

impl Trait {
    /// As it stands in a sentence.
    pub fn phrase(&self) -> String {
        let column = isolated(&shorten(&self.column, 40));
        match &self.value {
            Some(value) => format!("{column}: {}", isolated(&shorten(value, 40))),
            None => format!("{column}: yes"),
        }
    }
}

/// A sentence's opening, for a group of `size` nodes: what most of them have, by the first two of
/// the `traits` that are notable.
pub fn mostly(traits: &[Trait], size: usize) -> String {
    let is_notable = |mark: &&Trait| {
        let gap = mark.inside.zip(mark.outside).map(|(inside, outside)| inside - outside);
        2 * mark.members > size && gap >= Some(NOTABLE_GAP)
    };
    let phrase = |mark: &Trait| {
        format!("{} ({} of {})", mark.phrase(), grouped(mark.members), grouped(size))
    };
    let marks: Vec<String> = traits.iter().filter(is_notable).take(2).map(phrase).collect();
    match marks.as_slice() {
        [] => counted(size, "node"),
        _ => format!("{}, mostly {},", counted(size, "node"), marks.join(" and ")),
    }
}

/// One column counted inside one landmark and outside it.
pub struct Contrast<'a> {
    census: Census<'a>,
    nodes: usize,
}

impl<'a> Contrast<'a> {
    /// One for each column. `side` says whether a node is inside, or with `None` that it does not count.
    pub fn between(
        network: &'a Network,
        encoding: &'a Encoding,
        side: impl Fn(usize) -> Option<bool>,
    ) -> Vec<Self> {
        let group = |node| side(node).map_or(2, |inside| u8::from(!inside));
        let groups: Vec<u8> = (0..network.node_count()).map(group).collect();
        let nodes = groups.iter().filter(|&&group| group < 2).count();
        let census = |values| Census::new(values, groups.len(), 3, |node| groups[node].into());
        let columns = network.columns.par_iter();
        columns
            .filter_map(|column| Values::new(column, encoding))
            .map(|values| Self { census: census(values), nodes })
            .collect()
    }

    pub fn values(&self) -> &Values<'a> {
        &self.census.values
    }

    pub fn inside(&self, attribute: usize) -> Option<f64> {
        self.census.tally(attribute, [0]).rate()
    }

    pub fn score(&self, attribute: usize) -> f64 {
        let [inside, outside] = [0, 1].map(|side| self.census.tally(attribute, [side]));
        inside.z_score(outside) / (self.nodes as f64).sqrt()
    }

    pub fn describe(&self, attribute: usize) -> Trait {
        let column = self.values().column.name.clone();
        let value = self.values().value(attribute);
        let own = self.census.tally(attribute, [0]);
        Trait {
            attribute: value.map_or_else(|| column.clone(), |value| format!("{column}={value}")),
            column,
            value: value.map(str::to_owned),
            fitted: self.values().fitted,
            members: own.ones,
            known: own.known,
            inside: own.rate(),
            outside: self.census.tally(attribute, [1]).rate(),
            score: self.score(attribute),
        }
    }
}

/// What most sets the nodes for which `side` is true apart from those for which it is false.
pub fn traits_between(
    network: &Network,
    encoding: &Encoding,
    side: impl Fn(usize) -> Option<bool>,
    limit: usize,
) -> Vec<Trait> {
    let contrasts = Contrast::between(network, encoding, side);
    ranked_traits(&contrasts, limit, &|contrast, attribute| {
        let (score, own) = (contrast.score(attribute), contrast.census.tally(attribute, [0]));
        // What one member of many holds sets that member apart, and not the group.
        score < 0.0 || (score > 0.0 && (own.ones > 1 || own.known <= 2))
    })
}

pub fn ranked_traits(
    contrasts: &[Contrast<'_>],
    limit: usize,
    wanted: &(dyn Fn(&Contrast<'_>, usize) -> bool + Sync),
) -> Vec<Trait> {
    let scored = contrasts.par_iter().enumerate().flat_map_iter(|(column, contrast)| {
        let attributes = (0..contrast.values().width()).filter(|&i| wanted(contrast, i));
        attributes.map(move |attribute| (contrast.score(attribute), (column, attribute)))
    });
    // Of two attributes that mirror each other, the one that the members have comes first.
    let strength = |score: f64| score.abs() + 1e-9 * score.signum();
    let best = shortlist(scored, 0..limit, |a, b| {
        strength(b.0).total_cmp(&strength(a.0)).then(a.1.cmp(&b.1))
    });
    best.map(|(_, (column, attribute))| contrasts[column].describe(attribute)).items
}
