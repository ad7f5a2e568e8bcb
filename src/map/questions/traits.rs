//! How far each attribute sets a landmark apart, ignored columns included.

use rayon::prelude::*;
use serde::Serialize;
use utoipa::ToSchema;

use crate::map::MappedNetwork;
use crate::map::census::{Census, Values};
use crate::map::wording::{isolated, shorten};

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
    /// The fraction of the members that have it, among those whose cell is not blank.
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

/// One column counted inside one landmark and outside it.
pub struct Contrast<'a> {
    census: Census<'a>,
    nodes: usize,
}

impl<'a> Contrast<'a> {
    pub fn of_every_column(mapped: &MappedNetwork<'a>, landmark: Option<usize>) -> Vec<Self> {
        let nodes = mapped.network.node_count();
        let side = |node| usize::from(landmark.is_none() || mapped.landmark_of(node) != landmark);
        let columns = mapped.network.columns.par_iter();
        columns
            .filter_map(|column| Values::new(column, &mapped.fitted.encoding))
            .map(|values| Self { census: Census::new(values, nodes, 2, side), nodes })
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
        Trait {
            attribute: value.map_or_else(|| column.clone(), |value| format!("{column}={value}")),
            column,
            value: value.map(str::to_owned),
            fitted: self.values().fitted,
            inside: self.inside(attribute),
            outside: self.census.tally(attribute, [1]).rate(),
            score: self.score(attribute),
        }
    }
}
