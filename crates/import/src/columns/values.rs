//! The distinct values of a raw column: which are missing, and which are numbers or dates.

use std::cell::OnceCell;

use netland_network::{NumberUnit, Texts};

use super::date::{are_seasons, is_date, parse_date};
use super::number::{is_number, parse_number};
use super::raw::RawColumn;
use super::spelling::{are_country_codes, is_missing, is_no_answer, parse_flag};
use crate::choices::{DateOrder, DecimalMark};
use crate::error::quote;
use crate::options::ImportOptions;

/// A column's distinct values, indexed by their codes.
pub struct Values<'a> {
    pub raw: &'a RawColumn,
    /// Each value, and how many nodes have it.
    pub tally: Vec<(&'a str, usize)>,
    /// Whether each value stands for a missing one.
    pub missing: Vec<bool>,
    numbers: OnceCell<Numbers>,
    pub ids: &'a Texts,
    pub options: &'a ImportOptions,
    pub notes: Vec<String>,
}

/// Each distinct value as a number or a date, where it is one.
pub struct Numbers {
    pub parsed: Vec<Option<f64>>,
    pub unit: NumberUnit,
    pub doubt: Option<String>,
}

impl<'a> Values<'a> {
    pub fn new(raw: &'a RawColumn, ids: &'a Texts, options: &'a ImportOptions) -> Self {
        let tally = raw.tally();
        let values = || tally.iter().map(|entry| entry.0);
        let missing = match &options.missing {
            Some(spellings) => {
                values().map(|value| spellings.contains(&value.to_lowercase())).collect()
            }
            None => {
                // Python writes `None`. Beside other words, `none` is an answer.
                let is_word = |value| {
                    !is_missing(value)
                        && !is_number(value)
                        && parse_flag(value).is_none()
                        && !is_date(value)
                };
                let is_answer = raw.values().find("none").is_some() && values().any(is_word);
                let is_country = raw.values().find("NA").is_some()
                    && are_country_codes(values().filter(|value| !is_missing(value)));
                let answers = |value: &str| {
                    (is_answer && value.eq_ignore_ascii_case("none"))
                        || (is_country && value == "NA")
                };
                let others = || {
                    values().filter(|value| {
                        !value.is_empty() && !is_missing(value) && !is_no_answer(value)
                    })
                };
                let is_measured = values().any(is_no_answer)
                    && others().next().is_some()
                    && others().all(|value| is_number(value) || is_date(value));
                let is_absent = |value| is_missing(value) || (is_measured && is_no_answer(value));
                values().map(|value| is_absent(value) && !answers(value)).collect()
            }
        };
        Self { raw, tally, missing, numbers: OnceCell::new(), ids, options, notes: Vec::new() }
    }

    /// The values that are not missing: each one's code, text and number of nodes.
    pub fn present(&self) -> impl Iterator<Item = (usize, &'a str, usize)> + Clone {
        let all = self.tally.iter().enumerate().map(|(code, &(text, nodes))| (code, text, nodes));
        all.filter(|&(code, _, nodes)| nodes > 0 && !self.missing[code])
    }

    pub fn texts(&self) -> impl Iterator<Item = &'a str> + Clone {
        self.present().map(|(_, text, _)| text)
    }

    pub fn numbers(&self) -> &Numbers {
        self.numbers.get_or_init(|| {
            let (column, continental) = (quote(&self.raw.name), self.raw.hints.continental);
            let first = || self.texts().take(20);
            let all = self.tally.iter().map(|entry| entry.0);
            if first().filter(|text| is_date(text)).count()
                > first().filter(|text| is_number(text)).count()
                && !are_seasons(self.texts())
            {
                let given = self.options.date_order.map(|order| (order, None));
                let (order, doubt) =
                    given.unwrap_or_else(|| DateOrder::of_column(self.texts(), continental));
                Numbers {
                    parsed: all.map(|text| parse_date(text, order)).collect(),
                    unit: NumberUnit::Date,
                    doubt: doubt.map(|example| order.doubt_note(&column, example)),
                }
            } else {
                let given = self.options.decimal.map(|mark| (mark, None));
                let (mark, doubt) =
                    given.unwrap_or_else(|| DecimalMark::of_column(self.texts(), continental));
                Numbers {
                    parsed: all.map(|text| parse_number(text, mark)).collect(),
                    unit: NumberUnit::Plain,
                    doubt: doubt.map(|example| mark.doubt_note(&column, example)),
                }
            }
        })
    }
}
