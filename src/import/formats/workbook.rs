//! Excel workbooks: .xlsx, .xlsm and .xlsb.

use std::io::BufReader;
use std::rc::Rc;

use calamine::{Cell, DataRef, Reader, SheetType, Xlsb, Xlsx};

use super::archive;
use crate::import::Limits;
use crate::import::error::{Fault, Result, quote};
use crate::import::limits::check_unpacked;
use crate::import::source::Source;
use crate::import::table::{Row, Rows};
use crate::network::Texts;

/// The cells that are not blank, as text, row by row. A grid would let two far cells fill memory.
#[derive(Default)]
pub struct Sheet {
    places: Vec<(u32, u32)>,
    texts: Texts,
}

impl Sheet {
    pub fn rows(self: &Rc<Self>) -> Box<dyn Rows> {
        let first_column = self.places.iter().map(|place| place.1).min().unwrap_or(0);
        Box::new(SheetRows { sheet: self.clone(), first_column, next: 0 })
    }
}

struct SheetRows {
    sheet: Rc<Sheet>,
    first_column: u32,
    next: usize,
}

impl Rows for SheetRows {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        let Sheet { places, texts } = &*self.sheet;
        let Some(&(number, _)) = places.get(self.next) else { return Ok(false) };
        row.start(u64::from(number) + 1);
        while let Some(&(_, column)) = places.get(self.next).filter(|place| place.0 == number) {
            (row.len()..(column - self.first_column) as usize).for_each(|_| row.push(""));
            row.push(texts.get(self.next));
            self.next += 1;
        }
        row.is_comment = row.width() == 1 && row.cell(0).starts_with("# ");
        Ok(true)
    }
}

fn damaged(error: impl std::fmt::Display) -> Fault {
    Fault::damaged("workbook", error)
}

/// The sheets that have cells, each with its name.
pub fn sheets(source: &Source, limits: &Limits) -> Result<Vec<(String, Sheet)>> {
    let storage = source.seekable()?;
    // The reader holds every string of the workbook in memory.
    archive::check_size(&storage, source.allowance)?;
    let file = BufReader::new(storage.open()?);
    let mut loader = Loader { source, limits, bytes: 0, sheets: Vec::new() };
    if archive::is_binary_workbook(&storage)? {
        let mut workbook = Xlsb::new(file).map_err(damaged)?;
        for name in worksheet_names(workbook.sheets_metadata()) {
            let mut cells = workbook.worksheet_cells_reader(&name).map_err(damaged)?;
            loader.load(name, || cells.next_cell().map_err(damaged))?;
        }
    } else {
        let mut workbook = Xlsx::new(file).map_err(damaged)?;
        for name in worksheet_names(workbook.sheets_metadata()) {
            let mut cells = workbook.worksheet_cells_reader(&name).map_err(damaged)?;
            loader.load(name, || cells.next_cell().map_err(damaged))?;
        }
    }
    Ok(loader.sheets)
}

fn worksheet_names(sheets: &[calamine::Sheet]) -> Vec<String> {
    let worksheets = sheets.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    worksheets.map(|sheet| sheet.name.clone()).collect()
}

struct Loader<'a> {
    source: &'a Source,
    limits: &'a Limits,
    /// The size of the sheets so far as CSV. One long string may fill any number of cells.
    bytes: u64,
    sheets: Vec<(String, Sheet)>,
}

impl Loader<'_> {
    fn load<'c>(
        &mut self,
        name: String,
        mut next: impl FnMut() -> Result<Option<Cell<DataRef<'c>>>>,
    ) -> Result<()> {
        let mut sheet = Sheet::default();
        while let Some(cell) = next()? {
            self.add(&mut sheet, &cell).map_err(|fault| {
                let name = format!("{}, sheet {}", self.source.name, quote(&name));
                fault.at("row", u64::from(cell.get_position().0) + 1).in_file(&name)
            })?;
        }
        if !sheet.places.is_empty() {
            self.sheets.push((name, sheet));
        }
        Ok(())
    }

    fn add(&mut self, sheet: &mut Sheet, cell: &Cell<DataRef>) -> Result<()> {
        let (place, text) = (cell.get_position(), text(cell.get_value()));
        if text.is_empty() {
            return Ok(());
        }
        let blanks = match sheet.places.last() {
            Some(&last) if last >= place => return Err(damaged("its cells are out of order")),
            Some(last) if last.0 == place.0 => place.1 - last.1,
            _ => place.1,
        };
        self.bytes += text.len() as u64 + u64::from(blanks);
        check_unpacked(self.bytes, self.source.allowance)?;
        self.limits.check_cell(text.len())?;
        self.limits.check_columns(place.1 as usize + 1)?;
        sheet.places.push(place);
        sheet.texts.push(&text);
        Ok(())
    }
}

fn text(value: &DataRef) -> String {
    match value {
        DataRef::Empty => String::new(),
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => number.to_string(),
        DataRef::Bool(flag) => flag.to_string(),
        DataRef::Error(error) => error.to_string(),
        DataRef::SharedString(text) => (*text).to_owned(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text.clone()
        }
        // A length of time or a time of day, in days.
        DataRef::DateTime(time) if time.is_duration() || time.as_f64() < 1.0 => {
            time.as_f64().to_string()
        }
        DataRef::DateTime(moment) => match moment.to_ymd_hms_milli() {
            (year, month, day, 0, 0, 0, _) => format!("{year}-{month:02}-{day:02}"),
            (year, month, day, hour, minute, second, _) => {
                format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
            }
        },
    }
}
