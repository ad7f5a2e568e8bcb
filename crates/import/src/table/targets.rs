//! The targets of one row of an edge table. There may be several, and under some headings none.

use std::collections::BTreeSet;

use super::content::number;
use super::names::{self, SUPERIORS};
use super::{Row, Style, Table, more_than};
use crate::builder::Builder;
use crate::columns::{ITEM_MARK, SEPARATORS, items, mentions};
use crate::error::{Result, quote};
use crate::report::listing;
use crate::spelling::is_missing;

#[derive(Default)]
pub struct Targets {
    /// The column of the node that a row is about.
    owner: usize,
    /// Whether that is the target, as a child is. Its parent is then read as a target would be.
    is_reversed: bool,
    /// The target, and after one such as `friend1`, `friend2` and so on.
    pub places: Vec<usize>,
    /// What parts the targets, if a cell of the first column may list several.
    separator: Option<char>,
    /// How long a row with no target must be. `None` unless the heading is one such as `manager`,
    /// of which a node may have none.
    length_if_none: Option<usize>,
    /// Cells that stand for no target.
    placeholders: BTreeSet<String>,
    /// pandas writes the id `3` as `3.0` in a column that has blanks.
    have_false_decimals: bool,
}

/// What a row gives.
pub enum Outcome<'a> {
    Links,
    Node(&'a str),
    /// It lacks this end.
    Incomplete(&'static str),
}

impl Targets {
    pub fn new(table: &Table, ends: [usize; 2], builder: &mut Builder) -> Result<Self> {
        let listed = table.given_targets(builder.options)?.into_iter().skip(1).collect::<Vec<_>>();
        let further = table.named(|it| Some(names::further_targets(it, ends))).unwrap_or_default();
        let is_open = builder.options.target.is_none() || !listed.is_empty();
        let further = if listed.is_empty() { further } else { listed };
        let (is_survey, separator) = (!further.is_empty(), separator(table, ends, builder));
        let has_one_each = separator.is_none() && table.sample(ends[1]).count() == table.head.len();
        let is_reversed = mentions(table.heading(ends[0]), SUPERIORS) && has_one_each && !is_survey;
        let [owner, first] = if is_reversed { [ends[1], ends[0]] } else { ends };
        let places = vec![first];
        let mut targets = Self { owner, is_reversed, places, separator, ..Self::default() };
        // Only a list of links has headings such as `from` and `to`, `P1` and `P2`, or none.
        let [one, other] = ends.map(|end| table.heading(end));
        let is_unusual = !table.named_ends().contains(&ends) && !names::are_twins(one, other);
        // A row of text that is cut short is a fault under any heading.
        let length = if is_reversed || table.style == Style::Sheet { 0 } else { first + 1 };
        targets.length_if_none = (is_survey || is_reversed || is_unusual).then_some(length);
        if is_reversed || (targets.length_if_none.is_some() && is_open) {
            targets.places.extend(further);
            targets.find_stand_ins(table, builder);
        }
        Ok(targets)
    }

    /// Looks for cells that stand for nobody, or for an id that is written otherwise, and reports.
    fn find_stand_ins(&mut self, table: &Table, builder: &mut Builder) {
        let owners = table.values(self.owner);
        let cells = table.head.iter().flat_map(|row| self.places.iter().map(|&at| row.cell(at)));
        let is_node = |id: &str| owners.contains(id.trim_end_matches(".0")) || builder.has_node(id);
        let strangers: Vec<_> = cells.clone().filter(|it| !it.is_empty() && !is_node(it)).collect();
        // Where each node has a row, a lone target that has none may stand for nobody. Elsewhere,
        // `NA` may well be a country or an airport.
        let lists_nodes = table.width() > 2 && owners.len() > 3 && table.is_key(self.owner);
        let is_alone = lists_nodes && strangers.len() == 1 && !self.is_reversed;
        let has_codes = self.places.len() > 1 || is_alone;
        let may_miss = has_codes || mentions(table.heading(self.places[0]), SUPERIORS);
        let is_code = |id: &str| has_codes && number(id).is_some_and(|it| it <= 0.0);
        let is_nobody = |id: &&str| is_code(id) || (may_miss && is_missing(id));
        self.placeholders = strangers.into_iter().filter(is_nobody).map(Into::into).collect();
        self.have_false_decimals = cells.clone().any(|cell| cell.is_empty() || is_missing(cell))
            && cells.clone().any(|cell| cell.ends_with(".0"))
            && cells.filter_map(number).all(|id| id.fract() == 0.0)
            && owners.iter().all(|id| id.parse::<i64>().is_ok());

        let cure = if self.is_reversed { "" } else { " If that is wrong, set `target`." };
        let mut note = |guess: String| builder.report.note(format!("Read {guess}.{cure}"));
        if self.places.len() > 1 {
            note(format!("{} as further targets", table.listing(&self.places[1..])));
        }
        if !self.placeholders.is_empty() {
            let end = if self.is_reversed { "source" } else { "target" };
            note(format!("{} as no {end}", listing(&self.placeholders)));
        }
        if self.have_false_decimals {
            note("ids such as 3.0 as whole numbers, as those at the other end are".into());
        }
    }

    /// Passes the ends of each of a row's links to `read`.
    #[inline]
    pub fn links<'a>(
        &self,
        row: &'a Row,
        mut read: impl FnMut([&str; 2]) -> Result<()>,
    ) -> Result<Outcome<'a>> {
        let (owner, mut has_any) = (row.cell(self.owner), false);
        let mut read = |id: &str| read(if self.is_reversed { [id, owner] } else { [owner, id] });
        for (index, &place) in self.places.iter().enumerate() {
            let cell = row.cell(place);
            if owner.is_empty() || cell.is_empty() || self.placeholders.contains(cell) {
                continue;
            }
            has_any = true;
            match self.separator.filter(|_| index == 0) {
                Some(separator) => items(cell, separator).into_iter().try_for_each(&mut read)?,
                None if self.have_false_decimals => read(cell.strip_suffix(".0").unwrap_or(cell))?,
                None => read(cell)?,
            }
        }
        let may_have_none = self.length_if_none.is_some_and(|least| row.len() >= least);
        Ok(match () {
            _ if has_any => Outcome::Links,
            _ if may_have_none && !owner.is_empty() => Outcome::Node(owner),
            _ if owner.is_empty() && !self.is_reversed => Outcome::Incomplete("source"),
            _ => Outcome::Incomplete("target"),
        })
    }

    /// Whether a source holds what seemed to part targets.
    pub fn is_refuted_by(&self, row: &Row) -> bool {
        self.separator.is_some_and(|it| it != ITEM_MARK && row.cell(self.owner).contains(it))
    }
}

/// Tells `Bob, Cy`, whose parts are nodes elsewhere in the table, from `Smith, Ann`.
fn separator(table: &Table, [source, target]: [usize; 2], builder: &mut Builder) -> Option<char> {
    if table.sample(target).any(|cell| cell.starts_with(ITEM_MARK)) {
        return Some(ITEM_MARK);
    } else if builder.hindsight.has_whole_targets {
        return None;
    }
    let ids = &table.values(source) | &table.values(target);
    let is_node = |id: &str| ids.contains(id) || builder.has_node(id);
    let separator = SEPARATORS.into_iter().find(|&separator| {
        let lists =
            table.sample(target).filter(|cell| cell.contains(separator) && !builder.has_node(cell));
        // Names hold commas far more often than the other separators.
        let least_known = if separator == ',' { 0.5 } else { 0.2 };
        !table.sample(source).any(|cell| cell.contains(separator))
            && more_than(least_known, lists.flat_map(|cell| items(cell, separator)), is_node)
    })?;
    let column = quote(&table.column_name(target));
    let is_given = builder.options.target.is_some();
    builder.report.note(if is_given {
        format!("Column {column} seems to list several targets in a cell. Since `target` is set, each cell is one id.")
    } else {
        format!("Read column {column} as lists of targets. If each cell is one id, set `target`.")
    });
    (!is_given).then_some(separator)
}
