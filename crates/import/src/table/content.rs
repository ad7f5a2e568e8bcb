//! What the first cells of a column hold.

use foldhash::{HashMap, HashSet};

use super::{Style, Table, more_than};
use crate::builder::Builder;
use crate::choices::DecimalMark;
use crate::columns::{
    YEARS, is_date, is_epoch, is_number, is_open_end, parse_clock, parse_number, season,
};
use crate::spelling::parse_flag;

const SAMPLE: usize = 200;
/// A column must agree with itself this often for that to be more than chance.
const LEAST_REPEATS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    Dates,
    Clocks,
    Flags,
    Epochs,
    Years,
    Fractions,
    Wholes,
    Words,
}

impl Content {
    pub fn is_time(self) -> bool {
        matches!(self, Self::Dates | Self::Clocks | Self::Epochs | Self::Years)
    }
}

pub fn number(cell: &str) -> Option<f64> {
    parse_number(cell, DecimalMark::Point)
}

/// Not blank, a number or a Python dictionary.
pub fn is_word(cell: &str) -> bool {
    !cell.is_empty() && !is_number(cell) && !cell.starts_with('{')
}

/// The decimal mark that is given, or else the one that some columns show. Notes call them `what`.
pub fn decimals(table: &Table, places: &[usize], what: &str, builder: &mut Builder) -> DecimalMark {
    let cells = table.head.iter().flat_map(|row| places.iter().map(|&place| row.cell(place)));
    builder.options.decimal.unwrap_or_else(|| {
        let (mark, doubt) = DecimalMark::of_column(cells, table.style == Style::Semicolons);
        doubt.inspect(|example| builder.report.note(mark.doubt_note(what, example)));
        mark
    })
}

impl Table {
    /// The cells of a column that are in the head and not blank.
    pub(super) fn sample(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.head.iter().map(move |row| row.cell(column)).filter(|cell| !cell.is_empty())
    }

    pub(super) fn values(&self, column: usize) -> HashSet<&str> {
        self.sample(column).collect()
    }

    /// Whether more than this share of those cells pass a test.
    pub(super) fn most(&self, share: f64, column: usize, test: impl Fn(&str) -> bool) -> bool {
        more_than(share, self.sample(column), test)
    }

    /// Whether every row has a value of its own.
    pub(super) fn is_key(&self, column: usize) -> bool {
        self.values(column).len() == self.head.len()
    }

    /// Whether a column numbers the rows, from 0 or from 1.
    pub(super) fn counts_rows(&self, column: usize) -> bool {
        let numbers = || self.sample(column).map(|cell| cell.parse::<usize>().ok());
        (0..2).any(|first| numbers().eq((first..first + self.head.len()).map(Some)))
    }

    pub(super) fn content(&self, column: usize) -> Content {
        let cells = || self.sample(column).filter(|cell| !is_open_end(cell)).take(SAMPLE);
        let numbers = |share, test: fn(f64) -> bool| {
            more_than(share, cells(), |cell| number(cell).is_some_and(test))
        };
        match () {
            _ if more_than(0.4, cells(), |cell| is_date(cell) || season(cell).is_some()) => {
                Content::Dates
            }
            _ if more_than(0.9, cells(), |cell| parse_clock(cell).is_some()) => Content::Clocks,
            _ if more_than(0.99, cells(), |cell| parse_flag(cell).is_some()) => Content::Flags,
            _ if !numbers(0.5, |_| true) => Content::Words,
            _ if numbers(0.9, is_epoch) => Content::Epochs,
            _ if numbers(0.3, |number| number.fract() != 0.0) => Content::Fractions,
            _ if numbers(0.9, |number| YEARS.contains(&number)) => Content::Years,
            _ => Content::Wholes,
        }
    }

    /// Whether a column's numbers never fall, as a log's times do not.
    pub(super) fn rises(&self, column: usize) -> bool {
        self.most(0.5, column, is_number) && self.sample(column).map(number).is_sorted()
    }

    /// Whether, over these pairs of a column of ids and another column, each id has one value.
    pub(super) fn describes_nodes(&self, pairs: &[(usize, usize)]) -> bool {
        let mut values: HashMap<&str, &str> = HashMap::default();
        let cells = (self.head.iter())
            .flat_map(|row| pairs.iter().map(|&(id, value)| (row.cell(id), row.cell(value))));
        let mut filled = cells.filter(|(id, value)| !id.is_empty() && !value.is_empty());
        let mut seen = 0;
        let agree = filled.all(|(id, value)| {
            seen += 1;
            *values.entry(id).or_insert(value) == value
        });
        let varies = values.values().min() != values.values().max();
        agree && varies && seen - values.len() >= LEAST_REPEATS.min(self.head.len() / 3).max(1)
    }
}
