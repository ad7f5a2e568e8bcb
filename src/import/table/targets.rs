//! The targets of one row of an edge table. There may be several, and under some headings none.

use std::collections::BTreeSet;

use foldhash::HashSet;

use super::content::number;
use super::{Row, Table, more_than, names};
use crate::import::builder::Builder;
use crate::import::columns::{ITEM_MARK, SEPARATORS, is_missing, items};
use crate::import::error::quote;
use crate::import::report::listing;

struct TargetColumn {
    place: usize,
    /// pandas writes the id `3` as `3.0` in a column that has blanks.
    has_false_decimals: bool,
}

pub struct Targets {
    /// The target, and after one such as `friend1`, `friend2` and so on.
    columns: Vec<TargetColumn>,
    /// What parts the targets, if a cell of the first column may list several.
    separator: Option<char>,
    /// Whether the heading is one such as `manager`, of which a node may have none.
    pub are_optional: bool,
    /// Cells that stand for no target.
    placeholders: BTreeSet<String>,
}

impl Targets {
    pub fn new(table: &Table, ends: [usize; 2], builder: &mut Builder) -> Self {
        let (header, is_given) = (table.header.as_ref(), builder.options.target.is_some());
        let further = header.map_or(Vec::new(), |header| names::further_targets(header, ends));
        let is_survey = !further.is_empty();
        let are_optional =
            is_survey || header.is_some_and(|header| !names::head_links(header, ends));
        let places: Vec<usize> =
            [ends[1]].into_iter().chain(further.into_iter().filter(|_| !is_given)).collect();
        let sources: HashSet<&str> = table.sample(ends[0]).collect();

        let cells = places.iter().flat_map(|&place| table.sample(place));
        let is_stranger =
            |cell: &&str| !sources.contains(cell.trim_end_matches(".0")) && !builder.has_node(cell);
        let strangers: Vec<&str> = cells.filter(is_stranger).collect();
        // Where each node has a row, a lone target that has none may stand for nobody. Elsewhere,
        // `NA` may well be a country or an airport.
        let lists_nodes = table.width() > 2 && sources.len() == table.head.len() && !table.has_more;
        let is_alone = lists_nodes && strangers.len() == 1 && sources.len() > 3;
        let has_placeholders = !is_given
            && are_optional
            && (is_survey || is_alone || names::names_a_superior(&table.column_name(ends[1])));
        let is_nobody = |cell: &&str| {
            is_missing(cell)
                || ((is_survey || is_alone) && number(cell).is_some_and(|it| it <= 0.0))
        };
        let placeholders = strangers.into_iter().filter(|it| has_placeholders && is_nobody(it));
        let placeholders: BTreeSet<String> = placeholders.map(Into::into).collect();

        let column = |place: usize| {
            let mut ids = table.sample(place).filter(|cell| !is_missing(cell)).peekable();
            let has_false_decimals = are_optional
                && !is_given
                && ids.peek().is_some()
                && ids.all(|id| id.strip_suffix(".0").is_some_and(is_whole))
                && sources.iter().all(|id| is_whole(id))
                && table
                    .head
                    .iter()
                    .any(|row| row.cell(place).is_empty() || is_missing(row.cell(place)));
            TargetColumn { place, has_false_decimals }
        };
        let columns = places.into_iter().map(column).collect();
        Self { columns, separator: separator(table, ends, builder), are_optional, placeholders }
    }

    pub fn places(&self) -> impl Iterator<Item = usize> {
        self.columns.iter().map(|column| column.place)
    }

    pub fn describe(&self, table: &Table, builder: &mut Builder) {
        let mut note = |guess: String| {
            builder.report.note(format!("{guess}. If that is wrong, set `target`."))
        };
        if self.columns.len() > 1 {
            let names = listing(self.places().skip(1).map(|place| table.column_name(place)));
            note(format!("Read {names} as further targets"));
        }
        if !self.placeholders.is_empty() {
            note(format!("Read {} as no target", listing(self.placeholders.iter())));
        }
        if self.columns.iter().any(|column| column.has_false_decimals) {
            note("Read targets such as 3.0 as whole numbers, as the sources are".into());
        }
    }

    /// Passes each of a row's targets to `read`. Tells whether there was any.
    #[inline]
    pub fn for_each<E>(
        &self,
        row: &Row,
        mut read: impl FnMut(&str) -> Result<(), E>,
    ) -> Result<bool, E> {
        let mut has_any = false;
        for (index, column) in self.columns.iter().enumerate() {
            let cell = row.cell(column.place);
            if cell.is_empty() || self.placeholders.contains(cell) {
                continue;
            }
            has_any = true;
            match self.separator.filter(|_| index == 0) {
                Some(separator) => items(cell, separator).into_iter().try_for_each(&mut read)?,
                None if column.has_false_decimals => read(cell.strip_suffix(".0").unwrap_or(cell))?,
                None => read(cell)?,
            }
        }
        Ok(has_any)
    }
}

fn is_whole(id: &str) -> bool {
    id.parse::<i64>().is_ok()
}

/// Tells `Bob, Cy`, whose parts are nodes elsewhere in the table, from `Smith, Ann`.
fn separator(table: &Table, [source, target]: [usize; 2], builder: &mut Builder) -> Option<char> {
    if table.sample(target).any(|cell| cell.starts_with(ITEM_MARK)) {
        return Some(ITEM_MARK);
    }
    let ids: HashSet<&str> = table.sample(source).chain(table.sample(target)).collect();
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
