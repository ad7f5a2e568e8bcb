//! The table of nodes as an Excel workbook, whose text stays text and is never run.

use std::io::{self, Seek, Write};
use std::path::Path;

use netland_engine::map::MappedNetwork;
use netland_engine::map::wording::{grouped, shorten};
use rust_xlsxwriter::{Format, Workbook, XlsxError};

use super::table::{Cell, NodeTable};

/// Excel's limits. Further nodes go on further sheets.
const ROWS_A_SHEET: u32 = 1_048_575;
const LONGEST_CELL: usize = 32_767;

/// Why the workbook could not be exact.
pub fn obstacle(mapped: &MappedNetwork<'_>) -> Option<String> {
    let network = mapped.network;
    let is_long =
        |text: &str| text.len() > LONGEST_CELL && text.encode_utf16().count() > LONGEST_CELL;
    let mut nodes = mapped.nodes();
    let node =
        nodes.find(|&node| is_long(network.ids.get(node)) || is_long(&network.label(node)))?;
    Some(format!(
        "The id or label of node {:?} is longer than the {} characters that an Excel cell holds; choose parquet or csv.",
        shorten(network.ids.get(node), 40),
        grouped(LONGEST_CELL)
    ))
}

/// Rows wait in nameless files in `scratch`, so memory does not grow with their number.
pub fn write(table: &NodeTable<'_>, scratch: &Path, out: &mut dyn Write) -> io::Result<()> {
    let mut file = tempfile::tempfile_in(scratch)?;
    let mut workbook = fill(table, scratch, ROWS_A_SHEET).map_err(io::Error::other)?;
    workbook.save_to_writer(&mut file).map_err(io::Error::other)?;
    file.rewind()?;
    io::copy(&mut file, out).map(drop)
}

pub fn fill(
    table: &NodeTable<'_>,
    scratch: &Path,
    rows_a_sheet: u32,
) -> Result<Workbook, XlsxError> {
    let mut workbook = Workbook::new();
    workbook.set_tempdir(scratch)?;
    // A cell in the text format stays text even when it is edited.
    let (bold, as_text) = (Format::new().set_bold(), Format::new().set_num_format("@"));
    let mut rows = table.rows().peekable();
    for number in 1.. {
        let sheet = workbook.add_worksheet_with_constant_memory()?;
        sheet.set_name(if number == 1 { "Nodes".into() } else { format!("Nodes {number}") })?;
        sheet.set_freeze_panes(1, 0)?;
        for (column, (name, _)) in (0..).zip(table.columns()) {
            sheet.set_column_width(column, 16)?.write_string_with_format(0, column, name, &bold)?;
        }
        for (row, cells) in (1..=rows_a_sheet).zip(&mut rows) {
            for (column, cell) in (0..).zip(cells) {
                match cell {
                    Cell::Blank => continue,
                    Cell::Text(text) => sheet.write_string_with_format(row, column, text, &as_text),
                    Cell::Integer(integer) => sheet.write_number(row, column, integer as f64),
                    Cell::Fraction(part) => sheet.write_number(row, column, part),
                }?;
            }
        }
        if rows.peek().is_none() {
            break;
        }
    }
    Ok(workbook)
}
