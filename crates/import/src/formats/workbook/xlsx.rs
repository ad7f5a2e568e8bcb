//! Excel's zipped workbooks: .xlsx, .xlsm and .xlsb.

use std::io::BufReader;

use calamine::{Cell, DataRef, Dimensions, Reader, SheetType, Xlsb, Xlsx};

use super::sheet::Loader;
use super::{archive, damaged, value};
use crate::error::Result;
use crate::source::Source;

pub fn read(source: &Source, loader: &mut Loader) -> Result<()> {
    let storage = source.seekable()?;
    // The reader holds every string of the workbook in memory.
    archive::check_size(&storage, source.byte_limit)?;
    let file = BufReader::new(storage.open()?);
    if archive::is_binary_workbook(&storage)? {
        let mut workbook = Xlsb::new(file).map_err(damaged)?;
        for name in worksheet_names(workbook.sheets_metadata()) {
            let merges = workbook.merge_cells_by_sheet_name(&name).map_err(damaged)?;
            let mut cells = workbook.worksheet_cells_reader(&name).map_err(damaged)?;
            load(&name, || cells.next_cell().map_err(damaged), merges, loader)?;
        }
    } else {
        let mut workbook = Xlsx::new(file).map_err(damaged)?;
        for name in worksheet_names(workbook.sheets_metadata()) {
            let merges = workbook.merge_cells_by_sheet_name(&name).map_err(damaged)?;
            let mut cells = workbook.worksheet_cells_reader(&name).map_err(damaged)?;
            load(&name, || cells.next_cell().map_err(damaged), merges, loader)?;
        }
    }
    Ok(())
}

fn worksheet_names(sheets: &[calamine::Sheet]) -> Vec<String> {
    let worksheets = sheets.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    worksheets.map(|sheet| sheet.name.clone()).collect()
}

fn load<'c>(
    name: &str,
    mut next: impl FnMut() -> Result<Option<Cell<DataRef<'c>>>>,
    merges: Vec<Dimensions>,
    loader: &mut Loader,
) -> Result<()> {
    loader.begin_sheet(name);
    while let Some(cell) = next()? {
        loader.add(cell.get_position(), &value::text(cell.get_value()))?;
    }
    merges.into_iter().try_for_each(|cells| loader.merge(cells))
}
