//! The workbooks of Excel 97 to 2003: BIFF8 records in a compound file.
//!
//! `calamine` copies a shared string into each cell that has it before any limit can be checked, so
//! that a small file could fill memory.

use std::collections::HashMap;
use std::io::{BufReader, Read};

use calamine::{DataRef, Dimensions, ExcelDateTime, ExcelDateTimeType};
use netland_network::Texts;

use super::biff::Records;
use super::sheet::Loader;
use super::{damaged, value};
use crate::error::{Fault, Result};
use crate::limits::check_unpacked;
use crate::source::Source;

/// How a compound file begins.
pub const MARK: &[u8] = b"\xD0\xCF\x11\xE0";

// The kinds of record, as [MS-XLS] names them.
const BOF: u16 = 0x809;
const BOOL_ERR: u16 = 0x205;
const BOUND_SHEET: u16 = 0x85;
const DATE_1904: u16 = 0x22;
const EOF: u16 = 0x0A;
const FILE_PASS: u16 = 0x2F;
const FORMAT: u16 = 0x41E;
const FORMULA: u16 = 0x06;
const LABEL: u16 = 0x204;
const LABEL_SST: u16 = 0xFD;
const MERGE_CELLS: u16 = 0xE5;
const MUL_RK: u16 = 0xBD;
const NUMBER: u16 = 0x203;
const RK: u16 = 0x27E;
const SST: u16 = 0xFC;
const STRING: u16 = 0x207;
const XF: u16 = 0xE0;

fn unsupported() -> Fault {
    Fault::unreadable(
        "this Office file has a password, is older than Excel 97, or is no workbook. Save it as \
        .xlsx with no password, or as CSV",
    )
}

pub fn read(source: &Source, loader: &mut Loader) -> Result<()> {
    let file = BufReader::new(source.seekable()?.open()?);
    let mut compound = cfb::CompoundFile::open(file).map_err(damaged)?;
    let stream = compound.open_stream("Workbook").map_err(|_| unsupported())?;
    check_unpacked(stream.len(), source.byte_limit)?;
    let mut bytes = Vec::new();
    stream.take(source.byte_limit).read_to_end(&mut bytes).map_err(damaged)?;

    let mut records = Records::new(&bytes);
    let mut workbook = Workbook::default();
    if records.next_kind()? != BOF || records.u16()? != 0x600 {
        return Err(unsupported());
    }
    workbook.read_globals(&mut records)?;
    while !workbook.sheet_names.is_empty() {
        let name = workbook.sheet_names.remove(&records.next_offset());
        records.next_kind()?;
        if let Some(name) = name {
            loader.begin_sheet(&name);
            workbook.read_sheet(&mut records, loader)?;
        }
    }
    Ok(())
}

#[derive(Default)]
struct Workbook {
    /// Of the worksheets still to be read, by the offset of their first record.
    sheet_names: HashMap<usize, String>,
    strings: Texts,
    /// The number format of each cell style.
    styles: Vec<u16>,
    /// For each number format that the workbook defines, whether it shows a date.
    shows_date: HashMap<u16, bool>,
    counts_from_1904: bool,
}

impl Workbook {
    fn read_globals(&mut self, records: &mut Records) -> Result<()> {
        loop {
            match records.next_kind()? {
                EOF => return Ok(()),
                FILE_PASS => return Err(unsupported()),
                DATE_1904 => self.counts_from_1904 = records.u16()? == 1,
                FORMAT => {
                    self.shows_date.insert(records.u16()?, is_of_dates(&records.text()?));
                }
                XF => self.styles.push(records.skip(2)?.u16()?),
                BOUND_SHEET => {
                    let (offset, [_, kind, length]) = (records.u32()? as usize, records.bytes()?);
                    let name = records.text_of_length(length.into())?;
                    self.sheet_names.extend((kind == 0).then_some((offset, name)));
                }
                SST => {
                    records.skip(8)?;
                    while records.has_more() {
                        self.strings.push(&records.text()?);
                    }
                }
                _ => {}
            }
        }
    }

    fn read_sheet(&self, records: &mut Records, loader: &mut Loader) -> Result<()> {
        // A chart is a file within the sheet, with cells of its own.
        let mut open_charts = 0_usize;
        loop {
            match records.next_kind()? {
                BOF => open_charts += 1,
                EOF if open_charts == 0 => return Ok(()),
                EOF => open_charts -= 1,
                _ if open_charts > 0 => {}
                MERGE_CELLS => (0..records.u16()?).try_for_each(|_| {
                    let mut next = || records.u16().map(u32::from);
                    let [top, bottom, left, right] = [next()?, next()?, next()?, next()?];
                    loader.merge(Dimensions { start: (top, left), end: (bottom, right) })
                })?,
                MUL_RK => {
                    let (row, first) = (records.u16()?.into(), u32::from(records.u16()?));
                    (first..first + records.unread() as u32 / 6).try_for_each(|column| {
                        loader.add((row, column), &self.cell(RK, records)?)
                    })?;
                }
                kind @ (BOOL_ERR | FORMULA | LABEL | LABEL_SST | NUMBER | RK) => {
                    let place = (records.u16()?.into(), records.u16()?.into());
                    loader.add(place, &self.cell(kind, records)?)?;
                }
                _ => {}
            }
        }
    }

    /// Reads what follows the place of a cell.
    fn cell(&self, kind: u16, records: &mut Records) -> Result<String> {
        const ERROR: &str = "#N/A";
        let style = records.u16()?;
        Ok(match kind {
            LABEL => records.text()?,
            LABEL_SST => match records.u32()? as usize {
                index if index < self.strings.len() => self.strings.get(index).to_owned(),
                _ => return Err(damaged("a cell's text is missing")),
            },
            BOOL_ERR => match records.bytes()? {
                [flag, 0] => (flag != 0).to_string(),
                _ => ERROR.into(),
            },
            RK => self.number(unpack_rk(records.u32()?), style),
            // The result of a formula, if it is no number, is written as a NaN.
            _ => match records.bytes::<8>()? {
                [0, .., 0xFF, 0xFF] => {
                    while records.next_kind()? != STRING {}
                    records.text()?
                }
                [1, _, flag, .., 0xFF, 0xFF] => (flag != 0).to_string(),
                [2, .., 0xFF, 0xFF] => ERROR.into(),
                [.., 0xFF, 0xFF] => String::new(),
                bytes => self.number(f64::from_le_bytes(bytes), style),
            },
        })
    }

    fn number(&self, number: f64, style: u16) -> String {
        let is_date = self.styles.get(usize::from(style)).is_some_and(|format| {
            let is_built_in_date = matches!(format, 14..=22 | 27..=31 | 36 | 50..=58);
            self.shows_date.get(format).copied().unwrap_or(is_built_in_date)
        });
        let date = ExcelDateTime::new(number, ExcelDateTimeType::DateTime, self.counts_from_1904);
        value::text(&if is_date { DataRef::DateTime(date) } else { DataRef::Float(number) })
    }
}

/// Whether a number format has hours, days or years, outside its quotes, brackets and escapes.
fn is_of_dates(format: &str) -> bool {
    let mut letters = format.chars();
    while let Some(letter) = letters.next() {
        match letter {
            'd' | 'D' | 'y' | 'Y' | 'h' | 'H' => return true,
            '"' => letters.find(|&next| next == '"'),
            '[' => letters.find(|&next| next == ']'),
            '\\' | '_' | '*' => letters.next(),
            _ => None,
        };
    }
    false
}

/// A whole number or the top of a double, perhaps in hundredths.
fn unpack_rk(bits: u32) -> f64 {
    let number = match bits & 2 {
        0 => f64::from_bits(u64::from(bits & !3) << 32),
        _ => f64::from(bits.cast_signed() >> 2),
    };
    if bits & 1 == 0 { number } else { number / 100.0 }
}
