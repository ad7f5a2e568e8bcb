//! The columns of an edge table that hold each link's type, sign and time.

use std::collections::BTreeSet;

use super::content::Content::{Clocks, Dates, Words};
use super::content::is_word;
use super::{Row, Table, names};
use crate::builder::{Mark, Marks, Sign};
use crate::columns::{mentions, parse_clock};
use crate::error::{Fault, Result};
use crate::options::{ImportOptions, NONE};
use crate::report::Report;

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
        let (start, end) = (given("time", &options.time)?, given("time_end", &options.time_end)?);
        if end.is_some() && start.is_none() {
            return Err(Fault::bad_option("`time_end` needs `time`, the column of the starts"));
        }
        let link_type = given("link_type", &options.link_type)?;
        Ok(Self { link_type, start, end, ..Self::default() })
    }

    /// Takes the likeliest of the `free` columns. `verb` is one that the layout makes the type.
    pub fn guess_types(&mut self, table: &Table, free: &[usize], verb: Option<usize>) {
        self.sign = headed(table, free, Mark::Sign).find(|&column| holds_signs(table, column));
        let named = headed(table, free, Mark::Type).next();
        self.link_type = verb.or(named).or_else(|| lone_words(table, free));
    }

    pub fn guess_times(&mut self, table: &Table, free: &[usize]) {
        let holds = |column: usize, content| table.content(column) == content;
        let first = |mark| headed(table, free, mark).find(|&column| !holds(column, Words));
        // Numbers are times only by their heading or, where there is none, by their size or order.
        let looks_like_time = |&at: &usize| match table.header {
            Some(_) => holds(at, Dates) && !mentions(table.heading(at), "birth born dob"),
            None if at == 0 && table.rises(0) && !table.counts_rows(0) => true,
            None => table.content(at).is_time(),
        };
        let (moment, start) = (first(Mark::Moment), first(Mark::Start));
        // Hours from and to may stand beside a date.
        let is_whole = start.is_some_and(|start| moment.is_none() || !holds(start, Clocks));
        self.end = first(Mark::End).filter(|_| is_whole);
        self.start = moment.filter(|_| self.end.is_none()).or(start);
        self.start = self.start.or_else(|| free.iter().copied().find(looks_like_time));
        let holds_days = |at| holds(at, Dates) && table.sample(at).all(|it| !it.contains(':'));
        if self.end.is_none() && self.start.is_some_and(holds_days) {
            let is_timely = |at| table.header.is_none() || names::mark(table.heading(at)).is_some();
            self.clock = free.iter().copied().find(|&at| is_timely(at) && holds(at, Clocks));
        }
    }

    /// Tells a column of signs from one of types, and reports the columns.
    pub fn settle(&mut self, table: &Table, report: &mut Report) {
        let is_sign = |&mut at: &mut usize| {
            let is_named = headed(table, &[at], Mark::Sign).next().is_some();
            let is_bare = table.sample(at).all(|it| ["+", "-", "1", "+1", "-1"].contains(&it));
            let has_minus = table.sample(at).any(|cell| cell.starts_with('-'));
            (is_named && holds_signs(table, at)) || (is_bare && has_minus)
        };
        self.sign = self.link_type.take_if(is_sign).or(self.sign);
        let name = |column: Option<usize>| column.map(|column| table.column_name(column));
        report.link_type = name(self.link_type.or(self.sign));
        (report.time, report.time_end) = (name(self.start), name(self.end));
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

fn holds_signs(table: &Table, column: usize) -> bool {
    table.most(0.9, column, |cell| Sign::named(cell) != Sign::Unstated)
}

/// With no header, the one column left that holds words, if they repeat.
fn lone_words(table: &Table, free: &[usize]) -> Option<usize> {
    let words = free.iter().filter(|&&at| table.most(0.9, at, is_word));
    let [&only] = words.collect::<Vec<_>>()[..] else { return None };
    let repeat = table.values(only).len() < table.sample(only).count();
    (table.header.is_none() && repeat).then_some(only)
}

/// The columns whose headings say that they hold a mark, likeliest first.
fn headed(table: &Table, columns: &[usize], mark: Mark) -> impl Iterator<Item = usize> + use<> {
    let ranked = columns.iter().filter_map(|&column| {
        let (found, rank) = names::mark(table.heading(column))?;
        (found == mark).then_some((rank, column))
    });
    BTreeSet::from_iter(ranked).into_iter().map(|(_, column)| column)
}
