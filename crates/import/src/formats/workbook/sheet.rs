//! A sheet in memory, and the limits on filling it.

use std::collections::BTreeMap;
use std::rc::Rc;

use calamine::{Data, Dimensions, Range};
use netland_network::Texts;

use super::damaged;
use crate::error::{Result, quote};
use crate::limits::{Limits, check_unpacked};
use crate::source::Source;
use crate::table::RowReader;

/// What a cell takes in memory beside its text.
const CELL_BYTES: u64 = 16;
/// The same in a grid of `calamine`'s, even if it is blank.
pub const GRID_CELL_BYTES: u64 = 64;

/// A row and a column from 0, and the text there.
pub type Placed = ((u32, u32), String);

/// The cells that are not blank, as text, row by row. A grid would let two far cells fill memory.
#[derive(Default)]
pub struct Sheet {
    places: Vec<(u32, u32)>,
    texts: Texts,
    /// The last row of each cell that is merged with those below it, by its index.
    merged_until: BTreeMap<usize, u32>,
}

impl Sheet {
    pub fn rows(self: Rc<Self>) -> RowReader {
        let first_column = self.places.iter().map(|place| place.1).min().unwrap_or(0);
        // For each column that a cell above reaches into, that cell's index and last row.
        let (mut merged, mut next) = (BTreeMap::<u32, (usize, u32)>::new(), 0);
        Box::new(move |row| {
            let Self { places, texts, merged_until } = &*self;
            let Some(&(number, _)) = places.get(next) else { return Ok(false) };
            row.start(u64::from(number) + 1);
            merged.retain(|_, (_, last_row)| *last_row >= number);
            for column in first_column.. {
                let coming = places.get(next).filter(|place| place.0 == number);
                if coming.is_some_and(|place| place.1 == column) {
                    row.push(texts.get(next));
                    merged.extend(merged_until.get(&next).map(|&last| (column, (next, last))));
                    next += 1;
                } else if coming.is_some() || merged.range(column..).next().is_some() {
                    row.push(merged.get(&column).map_or("", |above| texts.get(above.0)));
                } else {
                    break;
                }
            }
            row.is_comment = row.width() == 1 && row.cell(0).starts_with("# ");
            Ok(true)
        })
    }

    /// Whether one cell follows the other somewhere.
    pub fn has_pair(&self, pair: [&str; 2]) -> bool {
        self.texts.iter().zip(self.texts.iter().skip(1)).any(|cells| cells == pair.into())
    }
}

/// Takes one sheet after another.
pub struct Loader<'a> {
    source: &'a Source,
    pub limits: &'a Limits,
    /// The size of the sheets so far. One long string may fill any number of cells.
    bytes: u64,
    pub sheets: Vec<(String, Sheet)>,
}

impl<'a> Loader<'a> {
    pub fn new(source: &'a Source, limits: &'a Limits) -> Self {
        Self { source, limits, bytes: 0, sheets: Vec::new() }
    }

    pub fn load(
        &mut self,
        name: &str,
        cells: impl Iterator<Item = Result<Placed>>,
        merges: &[Dimensions],
    ) -> Result<()> {
        let mut sheet = Sheet::default();
        for cell in cells.filter(|cell| !cell.as_ref().is_ok_and(|it| it.1.is_empty())) {
            let (place, text) = cell?;
            self.push(&mut sheet, place, &text).map_err(|fault| {
                let name = format!("{}, sheet {}", self.source.name, quote(name));
                fault.at("row", u64::from(place.0) + 1).in_file(&name)
            })?;
        }
        // A cell that is merged down a column has its value in each row, unless it is a heading.
        let header = sheet.places.windows(2).find(|it| it[0].0 == it[1].0).map(|it| it[0].0);
        for &Dimensions { start, end } in merges {
            let runs_down = start.1 == end.1 && header.is_some_and(|it| it < start.0);
            if let (Ok(index), true) = (sheet.places.binary_search(&start), runs_down) {
                sheet.merged_until.insert(index, end.0);
                let row_bytes = sheet.texts.get(index).len() as u64 + u64::from(start.1);
                self.count_bytes(row_bytes * u64::from(end.0.saturating_sub(start.0)))?;
            }
        }
        self.sheets.extend((!sheet.places.is_empty()).then(|| (name.to_owned(), sheet)));
        Ok(())
    }

    fn push(&mut self, sheet: &mut Sheet, place: (u32, u32), text: &str) -> Result<()> {
        let blanks = match sheet.places.last() {
            Some(&last) if last >= place => return Err(damaged("its cells are out of order")),
            Some(last) if last.0 == place.0 => place.1 - last.1,
            _ => place.1,
        };
        self.count_bytes(CELL_BYTES + text.len() as u64 + u64::from(blanks))?;
        self.limits.check_cell(text.len())?;
        sheet.places.push(place);
        sheet.texts.push(text);
        self.limits.check_columns(place.1 as usize + 1)
    }

    fn count_bytes(&mut self, bytes: u64) -> Result<()> {
        self.bytes = self.bytes.saturating_add(bytes);
        check_unpacked(self.bytes, self.source.byte_limit)
    }
}

pub fn cells_of(grid: &Range<Data>) -> impl Iterator<Item = Placed> {
    let (top, left) = grid.start().unwrap_or_default();
    grid.used_cells().map(move |it| ((top + it.0 as u32, left + it.1 as u32), text(it.2)))
}

pub fn text(value: &Data) -> String {
    let moment = match value {
        // A duration is a number of days.
        Data::DateTime(time) if !time.is_duration() => {
            let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
            let clock = format!("{hour:02}:{minute:02}:{second:02}");
            if time.as_f64() < 1.0 { clock } else { format!("{year}-{month:02}-{day:02} {clock}") }
        }
        Data::DateTimeIso(moment) => moment.replace('T', " "),
        // OpenDocument's time of day: `PT13H30M00S`.
        Data::DurationIso(time) => time.replace(['H', 'M'], ":").replace(['P', 'T', 'S'], ""),
        other => return other.to_string(),
    };
    moment.trim_end_matches(" 00:00:00").to_owned()
}
