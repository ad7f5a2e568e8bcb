//! Workbooks of Excel and of LibreOffice, which `calamine` reads.

mod ods;
mod sheet;
mod xls;

use std::io::BufReader;
use std::iter::from_fn;

use calamine::{Cell, DataRef, Reader, SheetType, Xlsb, Xlsx};

pub use sheet::Sheet;

use super::archive;
use crate::error::{Fault, Result};
use crate::guard::guarded;
use crate::limits::Limits;
use crate::source::Source;
use sheet::{Loader, Placed, text};

/// How a compound file begins.
pub const OLD_EXCEL_MARK: &[u8] = b"\xD0\xCF\x11\xE0";

fn damaged(error: impl std::fmt::Display) -> Fault {
    Fault::damaged("workbook", error)
}

/// The sheets that have cells, each with its name.
pub fn sheets(source: &Source, limits: &Limits) -> Result<Vec<(String, Sheet)>> {
    let mut loader = Loader::new(source, limits);
    let read = if source.first_bytes(4)? == OLD_EXCEL_MARK { xls::read } else { read_zipped };
    guarded("workbook", || read(source, &mut loader)).map(|()| loader.sheets)
}

fn read_zipped(source: &Source, loader: &mut Loader) -> Result<()> {
    // The readers hold every string of the workbook in memory.
    archive::check_size(source)?;
    let file = BufReader::new(source.seekable()?.open()?);
    let placed = |cell: Cell<DataRef>| -> Placed {
        (cell.get_position(), text(&cell.get_value().clone().into()))
    };
    // The two readers have the same methods, and no trait for them.
    macro_rules! load {
        ($workbook:expr) => {{
            let mut workbook = $workbook.map_err(damaged)?;
            let sheets = workbook.sheets_metadata().to_vec();
            sheets.iter().filter(|it| it.typ == SheetType::WorkSheet).try_for_each(|it| {
                let merges = workbook.merge_cells_by_sheet_name(&it.name).map_err(damaged)?;
                let mut reader = workbook.worksheet_cells_reader(&it.name).map_err(damaged)?;
                let cells = from_fn(|| reader.next_cell().map_err(damaged).transpose());
                loader.load(&it.name, cells.map(|cell| cell.map(placed)), &merges)
            })
        }};
    }
    if archive::holds(source, &["content.xml"])? {
        ods::read(source, file, loader)
    } else if archive::holds(source, &["xl/workbook.bin"])? {
        load!(Xlsb::new(file))
    } else {
        load!(Xlsx::new(file))
    }
}
