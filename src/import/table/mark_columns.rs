//! The columns of an edge table that hold each link's type, sign and time.

use std::collections::BTreeSet;

use super::content::Content;
use super::{Row, Table, names};
use crate::import::builder::{Builder, Mark, Marks, Sign};
use crate::import::columns::{is_number, mentions, parse_clock};
use crate::import::error::{Fault, Result};
use crate::import::options::{ImportOptions, NONE};

#[derive(Default, PartialEq)]
pub struct MarkColumns {
    link_type: Option<usize>,
    sign: Option<usize>,
    start: Option<usize>,
    /// The time of day, where that has a column beside the date.
    clock: Option<usize>,
    end: Option<usize>,
}

impl MarkColumns {
    /// Those that options name.
    pub fn given(table: &Table, options: &ImportOptions) -> Result<Self> {
        let given = |option, it: &Option<String>| {
            table.given(option, it.as_deref().filter(|&it| it != NONE))
        };
        let columns = Self {
            link_type: given("link_type", &options.link_type)?,
            start: given("time", &options.time)?,
            end: given("time_end", &options.time_end)?,
            ..Self::default()
        };
        if columns.end.is_some() && columns.start.is_none() {
            return Err(Fault::bad_option("`time_end` needs `time`, the column of the starts"));
        }
        Ok(columns)
    }

    /// Adds the likeliest of the `free` columns, and reports all. `relation` is one that the layout
    /// makes the type.
    pub fn guess(
        &mut self,
        table: &Table,
        free: &[usize],
        relation: Option<usize>,
        builder: &mut Builder,
    ) {
        if builder.options.time.is_none() {
            self.guess_times(table, free);
        }
        let sign = |columns: &[usize]| {
            let holds_signs =
                |&at: &usize| table.most(0.9, at, |it| Sign::named(it) != Sign::Unstated);
            headed(table, columns, Mark::Sign).find(holds_signs)
        };
        if builder.options.link_type.is_none() {
            self.sign = sign(free);
            let named = headed(table, free, Mark::Type).next();
            self.link_type = relation.or(named).or_else(|| self.lone_words(table, free));
        }
        let is_sign = |&mut column: &mut usize| {
            let is_bare = |cell: &str| ["+", "-", "1", "+1", "-1"].contains(&cell);
            let has_minus = table.sample(column).any(|cell| cell.starts_with('-'));
            sign(&[column]).is_some() || (has_minus && table.sample(column).all(is_bare))
        };
        self.sign = self.link_type.take_if(is_sign).or(self.sign);
        let report = &mut builder.report;
        [report.link_type, report.time, report.time_end] =
            [self.link_type.or(self.sign), self.start, self.end]
                .map(|it| Some(table.column_name(it?)));
    }

    fn guess_times(&mut self, table: &Table, free: &[usize]) {
        let holds = |column: usize, content| table.content(column) == content;
        let may_be_time = |&column: &usize| !holds(column, Content::Words);
        let first = |mark| headed(table, free, mark).find(may_be_time);
        // Numbers are times only by their heading or, where there is none, by their size or order.
        let looks_like_time = |&column: &usize| match &table.header {
            Some(header) => {
                holds(column, Content::Dates) && !mentions(header.cell(column), "birth born dob")
            }
            None => {
                table.content(column).is_time()
                    || (column == 0 && table.rises(0) && !table.counts_rows(0))
            }
        };
        let (moment, start) = (first(Mark::Moment), first(Mark::Start));
        // Hours from and to may stand beside a date.
        let is_whole = |start: &usize| moment.is_none() || !holds(*start, Content::Clocks);
        (self.start, self.end) = match start.filter(is_whole).zip(first(Mark::End)) {
            Some((start, end)) => (Some(start), Some(end)),
            None => (moment.or(start).or_else(|| free.iter().copied().find(looks_like_time)), None),
        };
        let holds_days =
            |start| holds(start, Content::Dates) && table.sample(start).all(|it| !it.contains(':'));
        if self.end.is_none() && self.start.is_some_and(holds_days) {
            let is_timely = |&column: &usize| {
                table.header.is_none() || Mark::named(&table.column_name(column)).is_some()
            };
            self.clock =
                free.iter().copied().filter(is_timely).find(|&it| holds(it, Content::Clocks));
        }
    }

    /// With no header, the one column left that holds words, if they repeat.
    fn lone_words(&self, table: &Table, free: &[usize]) -> Option<usize> {
        let is_word = |cell: &str| !is_number(cell) && !cell.starts_with('{');
        let words = free.iter().filter(|&&it| !self.has(it) && table.most(0.9, it, is_word));
        let [&only] = words.collect::<Vec<_>>()[..] else { return None };
        let repeat = table.values(only).len() < table.sample(only).count();
        (table.header.is_none() && repeat).then_some(only)
    }

    pub fn has(&self, column: usize) -> bool {
        [self.link_type, self.sign, self.start, self.clock, self.end].contains(&Some(column))
    }

    /// Passes a row's marks to `read`.
    pub fn with<T>(&self, row: &Row, read: impl FnOnce(Marks) -> T) -> T {
        let cell = |column: Option<usize>| column.map_or("", |column| row.cell(column));
        let moment = Some(cell(self.clock)).filter(|clock| parse_clock(clock).is_some());
        let moment = moment.map(|clock| format!("{} {clock}", cell(self.start)));
        read(Marks {
            link_type: cell(self.link_type),
            sign: cell(self.sign),
            start: moment.as_deref().unwrap_or(cell(self.start)),
            end: self.end.map(|end| row.cell(end)),
        })
    }
}

/// The columns whose headings say that they hold a mark, likeliest first.
fn headed(table: &Table, columns: &[usize], mark: Mark) -> impl Iterator<Item = usize> + use<> {
    let ranked = columns.iter().filter_map(|&column| {
        let (found, rank) = Mark::named(names::plain_name(table.heading(column)))?;
        (found == mark).then_some((rank, column))
    });
    BTreeSet::from_iter(ranked).into_iter().map(|(_, column)| column)
}
