//! The distinct values of a raw column: which are missing, and which are numbers or dates.

use std::cell::OnceCell;

use netland_network::{NumberUnit, Texts};

use super::date::{are_seasons, is_date, parse_date};
use super::number::{is_number, parse_number};
use super::raw::RawColumn;
use crate::choices::{DateOrder, DecimalMark};
use crate::error::quote;
use crate::options::ImportOptions;
use crate::spelling::{are_country_codes, is_missing, is_no_answer, parse_flag};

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
        let is_measure = |value: &str| is_number(value) || is_date(value);
        let others = || values().filter(|value| !is_missing(value));
        // Python writes `None`. Beside other words, `none` is an answer.
        let is_word = |value| !is_measure(value) && parse_flag(value).is_none();
        let is_answer = raw.values().find("none").is_some() && others().any(is_word);
        let is_country = raw.values().find("NA").is_some() && are_country_codes(others());
        let is_measured = values().any(is_no_answer)
            && others().any(is_measure)
            && others().all(|value| is_measure(value) || is_no_answer(value));
        let is_absent = |value: &str| match &options.missing {
            Some(spellings) => spellings.contains(&value.to_lowercase()),
            None if is_answer && value.eq_ignore_ascii_case("none") => false,
            None if is_country && value == "NA" => false,
            None => is_missing(value) || (is_measured && is_no_answer(value)),
        };
        let missing = values().map(is_absent).collect();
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
            let count =
                |test: fn(&str) -> bool| self.texts().take(20).filter(|it| test(it)).count();
            let all = self.tally.iter().map(|entry| entry.0);
            if count(is_date) > count(is_number) && !are_seasons(self.texts()) {
                let guess = || DateOrder::of_column(self.texts(), continental);
                let (order, doubt) = self.options.date_order.map_or_else(guess, |it| (it, None));
                let parsed = all.map(|text| parse_date(text, order)).collect();
                let doubt = doubt.map(|example| order.doubt_note(&column, example));
                return Numbers { parsed, unit: NumberUnit::Date, doubt };
            }
            let guess = || DecimalMark::of_column(self.texts(), continental);
            let (mark, doubt) = self.options.decimal.map_or_else(guess, |it| (it, None));
            let parsed = all.map(|text| parse_number(text, mark)).collect();
            let doubt = doubt.map(|example| mark.doubt_note(&column, example));
            Numbers { parsed, unit: NumberUnit::Plain, doubt }
        })
    }
}
