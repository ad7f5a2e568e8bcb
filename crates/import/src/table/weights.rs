//! The weights of an edge table.

use std::cell::RefCell;

use foldhash::{HashMap, HashSet};

use super::content::Content::{Epochs, Flags};
use super::content::{decimals, number};
use super::names::{self, WEIGHTS};
use super::{Row, Style, Table, more_than, uneven};
use crate::ambiguity::Reading;
use crate::builder::{Builder, bracketed};
use crate::choices::DecimalMark;
use crate::columns::{is_number, mentions, words};
use crate::error::{Fault, Result, quote};
use crate::options::NONE;
use crate::spelling::{among, is_missing, parse_flag};

const TIES: &str = "tie tied link linked edge connected connection adjacent friend friends \
    friendship advice knows";

/// Last words of a heading that tell how strong a link is.
const SCORES: &str = "score rating similarity correlation strength confidence count amount";

pub struct Weights {
    pub place: usize,
    notation: Notation,
    /// Whether only [`SCORES`] speak for the column, so that any row may refute it.
    is_score: bool,
    /// Under NodeXL's heading, the weight of each row of each pair.
    by_pair: Option<RefCell<HashMap<[u32; 2], Vec<f64>>>>,
}

enum Notation {
    Numbers(DecimalMark),
    /// Yes and no, which tell which rows are links.
    Flags,
    /// No row has had one so far. Infomap gives a weight only where it is not 1.
    Trailing(DecimalMark),
    /// Gephi's `<[2001, 1.5]; [2004, 2]>`.
    Changing,
}

impl Weights {
    /// From the `free` columns, unless an option names one.
    pub fn choose(
        table: &Table,
        ends: [usize; 2],
        free: &[usize],
        builder: &mut Builder,
    ) -> Result<Option<Self>> {
        let (next, wanted) = (ends[0].max(ends[1]) + 1, builder.options.weight.as_deref());
        let named = |list| table.first_of(list).filter(|it| free.contains(it));
        if wanted == Some(NONE) {
            return Ok(None);
        }
        let is_unnamed = table.header.as_ref().is_none_or(|it| it.is_comment && it.width() <= next);
        let unnamed = Some(if ends == [0, 2] && table.width() == 3 { 1 } else { next })
            .filter(|&it| is_unnamed && free.contains(&it) && !table.content(it).is_time());
        let holds_weights = |&column: &usize| {
            let present = table.sample(column).filter(|cell| !is_missing(cell));
            more_than(0.5, present, is_number) && table.content(column) != Epochs
        };
        let sure = table.given("weight", wanted)?.or(named(WEIGHTS));
        let is_score =
            |it: &&usize| words(table.heading(**it)).pop().is_some_and(|it| among(&it, SCORES));
        let score = match Vec::from_iter(free.iter().filter(is_score))[..] {
            _ if builder.hindsight.scores_are_no_weights => None,
            [&only] if table.sample(only).all(score_may_be_weight) => Some(only),
            _ => None,
        };
        let lesser = named(names::LESSER_WEIGHTS).or(unnamed);
        let likely = sure.or(lesser.or(score).filter(holds_weights));
        let is_score = likely.is_some() && sure.or(lesser).is_none();
        let found = if likely.is_some() { likely } else { ties(table, ends, free)? };
        builder.report.weight = found.map(|place| table.column_name(place));
        if let Some(name) = builder.report.weight.as_deref().filter(|_| sure.is_none()).map(quote) {
            builder.report.guess(format!("Read column {name} as weights"), "weight=none");
        }
        let trailing = (is_unnamed && table.width() == next).then_some(next);
        let Some(place) = found.or(trailing) else { return Ok(None) };
        let notation = match decimals(table, &[place], "the weights", builder) {
            mark if found.is_none() => Notation::Trailing(mark),
            _ if table.sample(place).any(|cell| cell.starts_with("<[")) => Notation::Changing,
            _ if table.content(place) == Flags && !table.sample(place).any(is_number) => {
                Notation::Flags
            }
            mark => Notation::Numbers(mark),
        };
        let is_nodexl = table.heading(place) == "Edge Weight" && table.style == Style::Sheet;
        if builder.hindsight.weights_count_rows {
            builder.report.note("The weights count each pair's rows, so each row counts as 1.");
        }
        Ok(Some(Self { place, notation, is_score, by_pair: is_nodexl.then(RefCell::default) }))
    }

    /// Whether pairs repeat, and each row has the number of its pair's rows, as NodeXL may leave them.
    pub fn count_rows(&self) -> bool {
        let Some(by_pair) = self.by_pair.as_ref().map(RefCell::borrow) else { return false };
        let rows = |pair: [u32; 2]| by_pair.get(&pair).map_or(0, Vec::len) as f64;
        let counts = |(&[a, b], weights): (&[u32; 2], &Vec<f64>)| {
            weights.iter().all(|&it| it == rows([a, b]) || it == rows([a, b]) + rows([b, a]))
        };
        by_pair.iter().all(counts) && by_pair.values().flatten().any(|&it| it > 1.0)
    }

    #[inline]
    pub fn of(&self, row: &Row, nodes: [u32; 2], builder: &mut Builder) -> Result<f64> {
        let cell = row.cell(self.place);
        if let Some(by_pair) = &self.by_pair {
            by_pair.borrow_mut().entry(nodes).or_default().push(number(cell).unwrap_or(1.0));
        }
        if self.is_score && !score_may_be_weight(cell) {
            builder.hindsight.scores_are_no_weights = true;
            return Ok(1.0);
        }
        match self.notation {
            _ if builder.hindsight.weights_count_rows => Ok(1.0),
            Notation::Changing => {
                let values = bracketed(cell).filter_map(|mut group| group.pop());
                let last =
                    values.clone().filter(|it| number(it) != Some(0.0)).last().or(values.last());
                builder.parse_plain_weight(last.filter(|&it| it != "empty").unwrap_or_default())
            }
            Notation::Flags => Ok(u8::from(parse_flag(cell) == Some(true)).into()),
            Notation::Trailing(_) if cell.is_empty() => Ok(1.0),
            Notation::Trailing(_) if !is_number(cell) => Err(uneven(row, self.place)),
            Notation::Numbers(mark) | Notation::Trailing(mark) => builder.parse_weight(cell, mark),
        }
    }
}

/// A rating of 0 is still a link, and a weight of 0 is none.
fn score_may_be_weight(cell: &str) -> bool {
    number(cell).is_some_and(|it| it != 0.0) || cell.is_empty() || is_missing(cell)
}

/// In a table that has a row for every pair, the column whose zeros tell which are not linked.
fn ties(table: &Table, ends: [usize; 2], free: &[usize]) -> Result<Option<usize>> {
    // The head may end within the last source's rows.
    let cut = table.head.back().filter(|_| table.has_more).map(|row| row.cell(ends[0]));
    let pairs = table.head.iter().map(|row| ends.map(|end| row.cell(end)));
    let (rest, pairs): (HashSet<_>, HashSet<_>) = pairs.partition(|pair| Some(pair[0]) == cut);
    let [sources, targets] = [0, 1].map(|end| HashSet::from_iter(pairs.iter().map(|it| it[end])));
    let nodes = sources.union(&targets).count();
    let unordered: HashSet<_> = pairs.iter().map(|&[a, b]| [a.min(b), a.max(b)]).collect();
    let is_complete = 5 * pairs.len() >= 4 * sources.len() * targets.len()
        || 2 * unordered.len() >= nodes * (nodes - 1);
    // One source may fill most of the head, and then the next has the same targets.
    let goes_on = more_than(0.9, rest.iter().map(|pair| pair[1]), |id| targets.contains(id));
    if !is_complete || pairs.len() < 6 || targets.len() < 2 || (sources.len() < 2 && !goes_on) {
        return Ok(None);
    }
    let is_named = |&column: &usize| mentions(&table.column_name(column), TIES);
    let has_zeros = |&column: &usize| match table.content(column) {
        Flags => table.sample(column).any(|cell| parse_flag(cell) == Some(false)),
        _ => table.most(0.2, column, |cell| number(cell) == Some(0.0)),
    };
    let mut found: Vec<usize> = free.iter().copied().filter(has_zeros).collect();
    // All teams of a league meet too, and their scores have zeros, but none meets itself.
    let is_league = mentions(&table.column_name(ends[0]), "home winner team");
    let is_lone_flag = matches!(found[..], [only] if table.content(only) == Flags);
    let has_loops = pairs.iter().any(|pair| pair[0] == pair[1]);
    let is_plain = free.len() == 1 || has_loops || (is_lone_flag && !is_league);
    if !is_plain || found.iter().any(is_named) {
        found.retain(is_named);
    }
    let reading = |&column: &usize| {
        let summary = format!("Column {} tells the links", quote(&table.column_name(column)));
        Reading::new(summary, "weight", table.option_for(column))
    };
    if found.len() > 1 {
        let (names, all) =
            (table.listing(&found), Reading::new("Every row is a link", "weight", NONE));
        let problem = format!("every pair has a row, and any of {names} may tell which are linked");
        let fault = Fault::unreadable(problem + ". Set `weight` to one of them, or to `none`");
        return Err(fault.offering(found.iter().take(10).map(reading).chain([all])));
    }
    Ok(found.pop())
}
