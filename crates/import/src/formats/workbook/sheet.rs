//! A sheet in memory, and the limits on filling it.

use std::collections::BTreeMap;
use std::rc::Rc;

use calamine::Dimensions;
use netland_network::Texts;

use super::damaged;
use crate::error::{Result, quote};
use crate::limits::{Limits, check_unpacked};
use crate::source::Source;
use crate::table::{Row, RowReader};

/// What a cell takes in memory beside its text.
const CELL_BYTES: u64 = 16;

/// The cells that are not blank, as text, row by row. A grid would let two far cells fill memory.
#[derive(Default)]
pub struct Sheet {
    places: Vec<(u32, u32)>,
    texts: Texts,
    /// The first row with several cells, which may be the header.
    first_wide_row: Option<u32>,
    /// The last row of each cell that is merged with those below it, by its index.
    merged_until: BTreeMap<usize, u32>,
}

impl Sheet {
    pub fn rows(self: &Rc<Self>) -> Box<dyn RowReader> {
        let first_column = self.places.iter().map(|place| place.1).min().unwrap_or(0);
        Box::new(SheetRows { sheet: self.clone(), first_column, next: 0, merged: BTreeMap::new() })
    }

    /// Whether one cell follows the other somewhere.
    pub fn has_pair(&self, pair: [&str; 2]) -> bool {
        self.texts.iter().zip(self.texts.iter().skip(1)).any(|cells| cells == pair.into())
    }

    /// The sheet as CSV, if its one column holds the lines of a table that was never split.
    pub fn as_unsplit_text(&self) -> Option<String> {
        let is_one_column = self.places.iter().all(|place| place.1 == self.places[0].1);
        let quoted = |line: &str| format!("\"{}\"\n", line.replace('"', "\"\""));
        let is_delimited = |mark| self.texts.iter().all(|line| line.contains(mark));
        (is_one_column && [',', ';', '\t'].into_iter().any(is_delimited))
            .then(|| self.texts.iter().map(quoted).collect())
    }
}

struct SheetRows {
    sheet: Rc<Sheet>,
    first_column: u32,
    next: usize,
    /// For each column that a cell above reaches into, that cell's index and last row.
    merged: BTreeMap<u32, (usize, u32)>,
}

impl SheetRows {
    fn fill_until(&self, end: u32, row: &mut Row) {
        for column in self.first_column + row.len() as u32..end {
            row.push(self.merged.get(&column).map_or("", |above| self.sheet.texts.get(above.0)));
        }
    }
}

impl RowReader for SheetRows {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        let Sheet { places, texts, merged_until, .. } = &*self.sheet;
        let Some(&(number, _)) = places.get(self.next) else { return Ok(false) };
        row.start(u64::from(number) + 1);
        self.merged.retain(|_, (_, last_row)| *last_row >= number);
        while let Some(&(_, column)) = places.get(self.next).filter(|place| place.0 == number) {
            self.fill_until(column, row);
            row.push(texts.get(self.next));
            self.merged
                .extend(merged_until.get(&self.next).map(|&last| (column, (self.next, last))));
            self.next += 1;
        }
        self.fill_until(self.merged.keys().next_back().map_or(0, |last| last + 1), row);
        row.is_comment = row.width() == 1 && row.cell(0).starts_with("# ");
        Ok(true)
    }
}

/// Takes the cells of one sheet after another. Rows and columns count from 0.
pub struct Loader<'a> {
    source: &'a Source,
    pub limits: &'a Limits,
    /// The size of the sheets so far. One long string may fill any number of cells.
    bytes: u64,
    name: String,
    sheet: Sheet,
    earlier: Vec<(String, Sheet)>,
}

impl<'a> Loader<'a> {
    pub fn new(source: &'a Source, limits: &'a Limits) -> Self {
        let (name, sheet, earlier) = Default::default();
        Self { source, limits, bytes: 0, name, sheet, earlier }
    }

    pub fn begin_sheet(&mut self, name: &str) {
        let name = std::mem::replace(&mut self.name, name.to_owned());
        if !self.sheet.places.is_empty() {
            self.earlier.push((name, std::mem::take(&mut self.sheet)));
        }
    }

    pub fn into_sheets(mut self) -> Vec<(String, Sheet)> {
        self.begin_sheet("");
        self.earlier
    }

    pub fn add(&mut self, place: (u32, u32), text: &str) -> Result<()> {
        if text.is_empty() {
            return Ok(());
        }
        self.push(place, text).map_err(|fault| {
            let name = format!("{}, sheet {}", self.source.name, quote(&self.name));
            fault.at("row", u64::from(place.0) + 1).in_file(&name)
        })
    }

    fn push(&mut self, place: (u32, u32), text: &str) -> Result<()> {
        let blanks = match self.sheet.places.last() {
            Some(&last) if last >= place => return Err(damaged("its cells are out of order")),
            Some(last) if last.0 == place.0 => {
                self.sheet.first_wide_row.get_or_insert(place.0);
                place.1 - last.1
            }
            _ => place.1,
        };
        self.count_bytes(CELL_BYTES + text.len() as u64 + u64::from(blanks))?;
        self.limits.check_cell(text.len())?;
        self.limits.check_columns(place.1 as usize + 1)?;
        self.sheet.places.push(place);
        self.sheet.texts.push(text);
        Ok(())
    }

    /// A cell that is merged down a column has its value in each row, unless it is a heading.
    pub fn merge(&mut self, Dimensions { start, end }: Dimensions) -> Result<()> {
        let is_below_header = self.sheet.first_wide_row.is_some_and(|header| header < start.0);
        let runs_down = start.1 == end.1 && start.0 < end.0;
        match self.sheet.places.binary_search(&start) {
            Ok(index) if is_below_header && runs_down => {
                self.sheet.merged_until.insert(index, end.0);
                let row_bytes = self.sheet.texts.get(index).len() as u64 + u64::from(start.1);
                self.count_bytes(row_bytes.saturating_mul((end.0 - start.0).into()))
            }
            _ => Ok(()),
        }
    }

    fn count_bytes(&mut self, bytes: u64) -> Result<()> {
        self.bytes = self.bytes.saturating_add(bytes);
        check_unpacked(self.bytes, self.source.byte_limit)
    }
}
