//! Links with their types and times, kept apart while the graph merges them into one a pair.

use netland_network::{Graph, Link, LinkRecords, NumberUnit};
use rayon::prelude::*;

use super::link_types::{self, Sign};
use super::links::{FIRST_MERGE, check_finite};
use super::{Direction, Marks};
use crate::choices::DateOrder;
use crate::columns::{self};
use crate::error::{Fault, Result, quote};
use crate::interner::Interner;
use crate::options::{ImportOptions, NONE};
use crate::report::Report;
use crate::spelling::clean;

/// The code of a blank.
const BLANK: u32 = u32::MAX;

/// Types and times are codes of their spellings, since only all of them tell how to read each.
#[derive(Clone, Copy)]
struct Statement {
    ends: [u32; 2],
    link_type: u32,
    sign: Sign,
    is_mutual: bool,
    times: [u32; 2],
    /// Never negative.
    weight: f64,
}

impl Statement {
    fn key(&self) -> impl Ord + use<> {
        (self.ends, self.link_type, self.sign, self.times, self.is_mutual)
    }
}

#[derive(Default)]
pub struct Statements {
    all: Vec<Statement>,
    /// How many there were after the last merge.
    merged: usize,
    types: Interner,
    times: Interner,
    /// Whether a type counts even if every link has it, as in an update.
    pub keeps_lone_type: bool,
}

impl Statements {
    pub fn len(&self) -> usize {
        self.all.len()
    }

    pub fn push(&mut self, link: Link, direction: Direction, marks: Marks) {
        let code = |interner: &mut Interner, text| match clean(text) {
            "" => BLANK,
            text => interner.intern(text),
        };
        let start = code(&mut self.times, marks.start);
        self.all.push(Statement {
            ends: [link.source, link.target],
            link_type: code(&mut self.types, marks.link_type),
            sign: if link.weight < 0.0 { Sign::Negative } else { Sign::named(marks.sign) },
            is_mutual: direction == Direction::Undirected,
            times: [start, marks.end.map_or(start, |end| code(&mut self.times, end))],
            weight: link.weight.abs(),
        });
        if self.all.len() >= FIRST_MERGE.max(2 * self.merged) {
            self.merge_repeats();
        }
    }

    fn merge_repeats(&mut self) {
        // The weight breaks ties, so that a sum does not depend on the order of the rows.
        self.all.par_sort_unstable_by_key(|it| (it.key(), it.weight.to_bits()));
        self.all.dedup_by(|repeat, first| {
            let is_repeat = repeat.key() == first.key();
            first.weight += if is_repeat { repeat.weight } else { 0.0 };
            is_repeat
        });
        self.merged = self.all.len();
    }

    /// `mirrors` tells whether an undirected link runs both ways in a directed graph, and
    /// `continental` whether the file is of a kind that puts the day first.
    pub fn into_records(
        mut self,
        graph: &Graph,
        mirrors: bool,
        continental: bool,
        options: &ImportOptions,
        report: &mut Report,
    ) -> Result<Option<LinkRecords>> {
        self.orient(graph, mirrors, options.min_weight.is_some());
        let type_names = self.settle_types(options, report);
        let (times, time_unit) = self.settle_times(continental, options, report)?;
        if type_names.is_empty() && times.is_empty() {
            return Ok(None);
        }
        self.merge_repeats();
        let all = &self.all;
        check_finite(all.iter().map(|it| it.weight))?;
        let numbers = |wanted: bool, number: &dyn Fn(&Statement) -> f64| -> Vec<f64> {
            if wanted { all.iter().map(number).collect() } else { Vec::new() }
        };
        let time = |code: u32| times.get(code as usize).copied().unwrap_or(f64::NAN);
        let typed = if type_names.is_empty() { &[][..] } else { all };
        Ok(Some(LinkRecords {
            sources: all.iter().map(|it| it.ends[0]).collect(),
            targets: all.iter().map(|it| it.ends[1]).collect(),
            types: typed.iter().map(|it| it.link_type as u8).collect(),
            type_names,
            weights: numbers(all.iter().any(|it| it.weight != 1.0), &|it| it.weight),
            starts: numbers(!times.is_empty(), &|it| time(it.times[0])),
            ends: numbers(all.iter().any(|it| it.times[0] != it.times[1]), &|it| time(it.times[1])),
            time_unit,
        }))
    }

    /// Leaves those whose pair is in the graph, oriented as it is.
    fn orient(&mut self, graph: &Graph, mirrors: bool, some_are_dropped: bool) {
        if graph.directed() && mirrors {
            let mutual = self.all.iter().filter(|it| it.is_mutual);
            let reversed = mutual.map(|it| Statement { ends: [it.ends[1], it.ends[0]], ..*it });
            self.all.append(&mut reversed.collect());
        }
        self.all.retain_mut(|it| {
            it.is_mutual = false;
            if !graph.directed() {
                it.ends.sort_unstable();
            }
            !some_are_dropped || graph.has_link(it.ends[0] as usize, it.ends[1] as usize)
        });
    }

    /// Turns each type into an index of the names that it returns, which are none or several.
    fn settle_types(&mut self, options: &ImportOptions, report: &mut Report) -> Vec<String> {
        let spellings = std::mem::take(&mut self.types);
        let of = |it: &Statement| ((it.link_type != BLANK).then_some(it.link_type), it.sign);
        let (names, codes) = match options.link_type.as_deref() {
            Some(NONE) => Default::default(),
            given => {
                let (links, keeps_lone) = (self.all.iter().map(of), self.keeps_lone_type);
                link_types::settle(&spellings, links, given.is_some(), keeps_lone, report)
            }
        };
        for it in &mut self.all {
            it.link_type = codes.get(&of(it)).copied().unwrap_or(0).into();
            it.sign = Sign::Unstated;
        }
        names
    }

    /// Turns each time into an index of the rising times that it returns.
    fn settle_times(
        &mut self,
        continental: bool,
        options: &ImportOptions,
        report: &mut Report,
    ) -> Result<(Vec<f64>, NumberUnit)> {
        let spellings = std::mem::take(&mut self.times);
        let name = quote(report.time.as_ref().or(report.time_end.as_ref()).map_or("time", |it| it));
        let read = columns::read_times(&spellings, &name, options.date_order, continental);
        let mut times: Vec<f64> = read.times.iter().copied().filter(|it| !it.is_nan()).collect();
        times.par_sort_unstable_by(f64::total_cmp);
        times.dedup();
        let rank =
            |time| times.binary_search_by(|it| it.total_cmp(time)).map_or(BLANK, |it| it as u32);
        let ranks: Vec<u32> = read.times.par_iter().map(rank).collect();
        let rank = |code: u32| ranks.get(code as usize).copied().unwrap_or(BLANK);
        let (mut timeless, mut reversed, mut halved) = (0, 0, 0);
        let is_open = |code: u32| code == BLANK || columns::is_open_end(spellings.get(code));
        for it in &mut self.all {
            if let Some(unread) = it.times.iter().position(|&it| rank(it) == BLANK && !is_open(it))
            {
                it.times[unread] = it.times[1 - unread];
                halved += usize::from(rank(it.times[0]) != BLANK);
            }
            it.times = match it.times.map(rank) {
                [BLANK, BLANK] => [BLANK; 2],
                [BLANK, end] => [0, end],
                [start, BLANK] => [start, times.len() as u32 - 1],
                [start, end] => {
                    reversed += usize::from(end < start);
                    [start.min(end), start.max(end)]
                }
            };
            timeless += usize::from(it.times[0] == BLANK);
        }
        if timeless == self.all.len() {
            let example = read.stray.map(|stray| format!(", but {}", quote(stray)));
            let problem =
                format!("{name} holds no dates or numbers{}", example.unwrap_or_default());
            if options.time.as_deref().is_some_and(|time| time != NONE) {
                return Err(Fault::bad_option(format!("{problem}. Correct `time`")));
            } else if read.stray.is_some() {
                report.note(format!("The links have no times: {problem}."));
            }
            (report.time, report.time_end) = (None, None);
            return Ok((Vec::new(), NumberUnit::Plain));
        }
        let [first, last] = [times[0], times[times.len() - 1]].map(|time| read.unit.format(time));
        let until = report.time_end.as_deref().map(|end| format!(" to {}", quote(end)));
        report.note(format!(
            "Read {name}{} as the links' times: {}, from {first} to {last}.{}",
            until.unwrap_or_default(),
            read.description,
            if options.time.is_none() { " If that is wrong, set `time`." } else { "" },
        ));
        let first = |order| if order == DateOrder::DayFirst { "day_first" } else { "month_first" };
        report.date_order = read.order.map(|order| first(order).into());
        read.doubt.into_iter().for_each(|doubt| report.note(doubt));
        let example = read.stray.map(|stray| {
            format!(" {} is not read as one. Write times as 2024-01-31T15:30+02:00.", quote(stray))
        });
        let example = example.unwrap_or_default();
        report.tally(timeless, "link", |links| format!("Kept {links} with no time.{example}"));
        report.tally(halved, "link", |it| {
            format!("Read {it} as moments, for want of an end.{example}")
        });
        report.tally(reversed, "link", |it| {
            format!("Swapped the start and the earlier end of {it}.")
        });
        Ok((times, read.unit))
    }
}
