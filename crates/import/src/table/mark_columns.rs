//! The columns of an edge table that hold each link's type, sign and time.

use std::collections::BTreeSet;

use super::content::Content::{Clocks, Dates, Epochs, Words};
use super::content::is_word;
use super::{Row, Table, names};
use crate::builder::{Mark, Marks, Sign, Spell, bracketed};
use crate::columns::{is_open_end, mentions, parse_clock};
use crate::error::{Fault, Result};
use crate::options::{ImportOptions, NONE};
use crate::report::Report;

#[derive(Default, PartialEq)]
pub struct MarkColumns {
    link_type: Option<usize>,
    sign: Option<usize>,
    start: Option<usize>,
    /// The month and the day, where `start` is a year.
    date_parts: [Option<usize>; 2],
    /// If `start` is Gephi's list of times, whether they are spans.
    lists_spans: Option<bool>,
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

    /// If the table `lists_nodes`, its dates are more often about them than about their links.
    pub fn guess_times(&mut self, table: &Table, free: &[usize], lists_nodes: bool) {
        let holds = |column: usize, content| table.content(column) == content;
        let first = |mark| {
            let is_time = |&at: &usize| {
                !holds(at, Words) || (mark == Mark::End && table.sample(at).all(is_open_end))
            };
            let is_exact = |&at: &usize| !lists_nodes || Mark::is_exact(table.heading(at));
            // A time of day joins a date, whichever has the better heading.
            headed(table, free, mark)
                .filter(is_exact)
                .filter(is_time)
                .min_by_key(|&at| holds(at, Clocks))
        };
        let part = |list| table.first_of(list).filter(|it| free.contains(it));
        // Numbers are times only by their heading or, where there is none, by their size or order.
        let looks_like_time = |&at: &usize| match table.header {
            Some(_) => {
                holds(at, Dates) && !lists_nodes && !mentions(table.heading(at), Mark::BIRTH)
            }
            None if at == 0 && table.rises(0) && !table.counts_rows(0) => true,
            None => table.content(at).is_time(),
        };
        let (moment, start) = (first(Mark::Moment), first(Mark::Start));
        // Hours from and to may stand beside a date.
        let is_whole = start.is_some_and(|start| moment.is_none() || !holds(start, Clocks));
        self.end = first(Mark::End).filter(|_| is_whole);
        self.start = moment.filter(|_| self.end.is_none()).or(start);
        let is_whole = self.end.or(self.start.filter(|&at| holds(at, Dates) || holds(at, Epochs)));
        if let (Some(year), Some(month), None) = (part("year jahr"), part("month monat"), is_whole)
        {
            (self.start, self.date_parts) = (Some(year), [Some(month), part("day tag")]);
        }
        self.start = self.start.or(part("timeset timeinterval"));
        self.start = self.start.or_else(|| free.iter().copied().find(looks_like_time));
        let is_day = |cell: &str| !day_of(cell).contains(':');
        let has_days =
            self.start.is_some_and(|at| holds(at, Dates) && table.sample(at).all(is_day));
        if self.end.is_none() && (has_days || self.date_parts[1].is_some()) {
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
        let lists = self.start.filter(|&at| table.sample(at).any(|cell| cell.starts_with("<[")));
        self.lists_spans = lists.map(|at| {
            // Two moments look like a span. A value beside them has one time, or two.
            let groups =
                |at| table.sample(at).filter(|it| it.starts_with("<[")).flat_map(bracketed);
            let has_moments = |other| other != at && groups(other).any(|it| it.len() == 2);
            groups(at).all(|it| it.len() == 2) && !(0..table.width()).any(has_moments)
        });
        let name = |column: Option<usize>| column.map(|column| table.column_name(column));
        report.link_type = name(self.link_type.or(self.sign));
        (report.time, report.time_end) = (name(self.start), name(self.end));
    }

    pub fn has(&self, column: usize) -> bool {
        let [month, day] = self.date_parts;
        [self.link_type, self.sign, self.start, month, day, self.clock, self.end]
            .contains(&Some(column))
    }

    pub fn spells(&self, row: &Row) -> Vec<Spell> {
        let Some((at, are_spans)) = self.start.zip(self.lists_spans) else { return Vec::new() };
        let groups: Vec<_> = bracketed(row.cell(at)).collect();
        let times = groups.iter().flat_map(|group| group.chunks(1 + usize::from(are_spans)));
        let spell =
            |it: &[&str]| Spell { times: [it[0], it[it.len() - 1]].map(Into::into), weight: None };
        times.map(spell).collect()
    }

    /// Passes a row's marks to `read`.
    pub fn with<T>(&self, row: &Row, read: impl FnOnce(Marks) -> T) -> T {
        let cell = |column: Option<usize>| column.map_or("", |column| row.cell(column));
        let date = self.date_parts[0].map(|_| {
            let part = |at| Some(cell(at).trim_end_matches(".0")).filter(|it| !it.is_empty());
            let [month, day] = self.date_parts.map(|at| part(at).unwrap_or("1"));
            part(self.start).map_or(String::new(), |year| format!("{year}-{month}-{day}"))
        });
        let date = date.as_deref().unwrap_or(cell(self.start));
        let moment = Some(cell(self.clock)).filter(|clock| parse_clock(clock).is_some());
        let moment = moment.map(|clock| format!("{} {clock}", day_of(date)));
        read(Marks {
            link_type: cell(self.link_type),
            sign: cell(self.sign),
            start: moment.as_deref().unwrap_or(date),
            end: self.end.map(|end| row.cell(end)),
        })
    }
}

/// Parquet and pandas write a day as its midnight.
fn day_of(date: &str) -> &str {
    date.trim_end_matches(".000").trim_end_matches(" 00:00:00")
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
