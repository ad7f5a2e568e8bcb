//! The workbooks of Excel up to 2003.
//!
//! `calamine` copies a shared string into each cell that has it, and a shared formula likewise, so
//! that a small file could fill memory. It is given the workbook without either.

use std::collections::HashMap;
use std::io::{BufReader, Cursor, Read, Write};

use calamine::{Reader, Xls, XlsOptions};
use cfb::CompoundFile;

use super::damaged;
use super::sheet::{GRID_CELL_BYTES, Loader, cells_of, text};
use crate::error::{Fault, Result};
use crate::source::Source;

// The kinds of record, as [MS-XLS] names them.
const BOUND_SHEET: u16 = 0x85;
const FILE_PASS: u16 = 0x2F;
const FORMULA: u16 = 0x06;
const LABEL_SST: u16 = 0xFD;
const RK: u16 = 0x27E;

/// A sheet's number, a row and a column.
type Place = (usize, (u32, u32));

fn unsupported() -> Fault {
    Fault::unreadable(
        "this Office file has a password, or is no workbook. Save it as .xlsx with no password",
    )
}

pub fn read(source: &Source, loader: &mut Loader) -> Result<()> {
    let file = BufReader::new(source.seekable()?.open()?);
    let (mut file, mut records) = (CompoundFile::open(file).map_err(damaged)?, Vec::new());
    let stream = file.open_stream("Workbook").or_else(|_| file.open_stream("Book"));
    stream
        .map_err(|_| unsupported())?
        .take(source.byte_limit)
        .read_to_end(&mut records)
        .map_err(damaged)?;
    let originals = remove_copies(&mut records)?;
    let mut file = CompoundFile::create(Cursor::new(Vec::new()))?;
    file.create_stream("Workbook")?.write_all(&records)?;

    let mut options = XlsOptions::default();
    options.max_cells = (source.byte_limit / GRID_CELL_BYTES) as usize;
    let mut workbook = Xls::new_with_options(file.into_inner(), options).map_err(damaged)?;
    let (names, grids) =
        (workbook.sheet_names(), HashMap::<_, _>::from_iter(workbook.worksheets()));
    names.iter().enumerate().try_for_each(|(sheet, name)| {
        let cells = cells_of(&grids[name]).map(|(place, own)| {
            let original = originals.get(&(sheet, place));
            let shared = original.and_then(|it| grids[&names[it.0]].get_value(it.1));
            Ok((place, shared.map_or(own, text)))
        });
        loader.load(name, cells, &workbook.merge_cells_by_sheet_name(name).map_err(damaged)?)
    })
}

/// Blanks the formulas but not their results, and makes a number of each cell whose string an
/// earlier one has. Gives that earlier cell for each.
fn remove_copies(mut rest: &mut [u8]) -> Result<HashMap<Place, Place>> {
    let (mut starts, mut firsts, mut originals) = (HashMap::new(), HashMap::new(), HashMap::new());
    let (size, mut sheet, mut listed, mut found) = (rest.len(), 0, 0, 0);
    let number = |bytes: &[u8]| bytes.iter().rfold(0, |sum, &byte| sum << 8 | u32::from(byte));
    while rest.len() >= 4 {
        if let Some(next) = starts.remove(&(size - rest.len())) {
            (sheet, found) = (next, found + 1);
        }
        let Some(record) = rest.split_off_mut(..4 + number(&rest[2..4]) as usize) else { break };
        match (number(&record[..2]) as u16, record.len()) {
            (FILE_PASS, _) => return Err(unsupported()),
            (BOUND_SHEET, 8..) => {
                starts.insert(number(&record[4..8]) as usize, listed);
                listed += 1;
            }
            (FORMULA, 24..) => record[24..].fill(0),
            (LABEL_SST, 14..) => {
                let place = (sheet, (number(&record[4..6]), number(&record[6..8])));
                if let Some(&first) = firsts.get(&number(&record[10..14])) {
                    originals.insert(place, first);
                    record[..2].copy_from_slice(&RK.to_le_bytes());
                } else {
                    firsts.insert(number(&record[10..14]), place);
                }
            }
            _ => {}
        }
    }
    // A sheet that starts elsewhere has records that were not seen.
    if listed == found { Ok(originals) } else { Err(damaged("a sheet is missing")) }
}
