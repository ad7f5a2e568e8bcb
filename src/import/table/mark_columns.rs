//! The columns of an edge table that hold each link's type, sign and time.

use foldhash::HashSet;

use super::content::Content;
use super::{Row, Table, more_than, names};
use crate::import::builder::{Mark, Marks, Sign};
use crate::import::columns::{is_number, mentions, parse_clock};
use crate::import::error::{Fault, Result};
use crate::import::options::{ImportOptions, NONE};
use crate::import::report::Report;

#[derive(Default)]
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
        let given = |option, wanted: &Option<String>| {
            let wanted = wanted.as_deref().filter(|&wanted| wanted != NONE);
            wanted.map(|wanted| table.find_column(option, wanted)).transpose()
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

    /// Adds the likeliest of the `free` columns. `relation` is one that the layout makes the type.
    pub fn guess(
        self,
        table: &Table,
        free: &[usize],
        relation: Option<usize>,
        options: &ImportOptions,
    ) -> Self {
        let mut columns = self;
        let is_untaken = |&column: &usize| columns.places().all(|place| place != column);
        let free: Vec<usize> = free.iter().copied().filter(is_untaken).collect();
        if options.time.is_none() {
            columns.guess_times(table, &free);
        }
        let holds_signs = |&column: &usize| {
            more_than(0.9, table.sample(column), |cell| Sign::named(cell) != Sign::Unstated)
        };
        if options.link_type.is_none() {
            columns.sign = headed(table, &free, Mark::Sign).into_iter().find(holds_signs);
            let named = headed(table, &free, Mark::Type).first().copied();
            columns.link_type = relation.or(named).or_else(|| columns.lone_words(table, &free));
        }
        let is_sign = |column: &mut usize| {
            let is_bare = |cell: &str| ["+", "-", "1", "+1", "-1"].contains(&cell);
            let cells = || table.sample(*column);
            (!headed(table, &[*column], Mark::Sign).is_empty() && holds_signs(column))
                || (cells().all(is_bare) && cells().any(|cell| cell.starts_with('-')))
        };
        columns.sign = columns.link_type.take_if(is_sign).or(columns.sign);
        columns
    }

    fn guess_times(&mut self, table: &Table, free: &[usize]) {
        let holds = |column: usize, content| table.content(column) == content;
        let may_be_time = |&column: &usize| !holds(column, Content::Words);
        let first = |mark| headed(table, free, mark).into_iter().find(may_be_time);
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
        let holds_words = |&&column: &&usize| {
            self.places().all(|place| place != column)
                && more_than(0.9, table.sample(column), |it| !is_number(it) && !it.starts_with('{'))
        };
        let words: Vec<_> = free.iter().filter(holds_words).collect();
        let &[&only] = &words[..] else { return None };
        let repeat = table.sample(only).collect::<HashSet<_>>().len() < table.sample(only).count();
        (table.header.is_none() && repeat).then_some(only)
    }

    pub fn places(&self) -> impl Iterator<Item = usize> + use<> {
        [self.link_type, self.sign, self.start, self.clock, self.end].into_iter().flatten()
    }

    pub fn describe(&self, table: &Table, report: &mut Report) {
        let name = |column: Option<usize>| column.map(|column| table.column_name(column));
        report.link_type = name(self.link_type.or(self.sign));
        (report.time, report.time_end) = (name(self.start), name(self.end));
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
fn headed(table: &Table, columns: &[usize], mark: Mark) -> Vec<usize> {
    let Some(header) = &table.header else { return Vec::new() };
    let ranked = columns.iter().filter_map(|&column| {
        let (found, rank) = Mark::named(names::plain_name(header.cell(column)))?;
        (found == mark).then_some((rank, column))
    });
    let mut ranked: Vec<_> = ranked.collect();
    ranked.sort_unstable();
    ranked.into_iter().map(|(_, column)| column).collect()
}
