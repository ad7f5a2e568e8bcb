//! OpenDocument spreadsheets.
//!
//! `calamine` writes out repeated cells, so that a few bytes could fill memory. Their size is added
//! up first. That also finds the merged cells, which it does not report.

use std::collections::HashMap;
use std::io::{Read, Seek};

use calamine::{Dimensions, Ods, Reader};

use super::damaged;
use super::sheet::{GRID_CELL_BYTES, Loader, cells_of};
use crate::error::Result;
use crate::formats::archive;
use crate::formats::xml::{Element, Xml};
use crate::limits::check_unpacked;
use crate::source::Source;

/// `calamine` drops any further rows.
const MOST_ROWS: u32 = 1 << 20;

pub fn read(source: &Source, file: impl Read + Seek, loader: &mut Loader) -> Result<()> {
    let content = archive::member(source, "content.xml")?;
    let mut sizes = Sizes { byte_limit: source.byte_limit, ..Sizes::default() };
    let (mut xml, _) = Xml::open(content.text(Some(encoding_rs::UTF_8), loader.limits)?)?;
    xml.children(|xml, child| sizes.element(xml, child, None))?;
    xml.close()?;
    let mut workbook = Ods::new(file).map_err(damaged)?;
    workbook.sheet_names().iter().try_for_each(|name| {
        let grid = workbook.worksheet_range(name).map_err(damaged)?;
        loader.load(name, cells_of(&grid).map(Ok), &sizes.merges.remove(name).unwrap_or_default())
    })
}

#[derive(Default)]
struct Sizes {
    merges: HashMap<String, Vec<Dimensions>>,
    next_row: u32,
    /// The rows and columns that hold all of this sheet's values so far.
    grid: [u32; 2],
    bytes: f64,
    byte_limit: u64,
}

fn count(element: &Element, attribute: &str) -> u32 {
    element.get(attribute).and_then(|it| it.parse::<f64>().ok()).map_or(1, |it| it as u32).max(1)
}

impl Sizes {
    fn element(&mut self, xml: &mut Xml, element: &Element, sheet: Option<&str>) -> Result<()> {
        match (element.name.as_str(), sheet) {
            ("table", None) => {
                (self.next_row, self.grid) = (0, [0; 2]);
                let name = element.get("table:name").unwrap_or_default();
                xml.children(|xml, child| self.element(xml, child, Some(name)))
            }
            ("table-row", Some(sheet)) => self.row(xml, element, sheet),
            _ => xml.children(|xml, child| self.element(xml, child, sheet)),
        }
    }

    fn row(&mut self, xml: &mut Xml, row: &Element, sheet: &str) -> Result<()> {
        let (rows, mut next_column) = (count(row, "table:number-rows-repeated"), 0_u32);
        let (top, area) = (self.next_row, |grid: [u32; 2]| f64::from(grid[0]) * f64::from(grid[1]));
        self.next_row = top.saturating_add(rows);
        xml.children(|xml, cell| {
            let (start, columns) =
                ((top, next_column), count(cell, "table:number-columns-repeated"));
            next_column = next_column.saturating_add(columns);
            let bytes = text_bytes(xml, cell)?;
            if !cell.attributes().any(|it| it.0.contains("value") || it.0.contains("formula")) {
                return Ok(());
            } else if self.next_row > MOST_ROWS {
                return Err(damaged("it has more rows than a sheet can"));
            }
            let grid = [self.next_row, self.grid[1].max(next_column)];
            let growth = area(grid) - area(std::mem::replace(&mut self.grid, grid));
            self.bytes += GRID_CELL_BYTES as f64 * growth + bytes * area([rows, columns]);
            if let [down @ (2..), 1] =
                ["rows", "columns"].map(|it| count(cell, &format!("table:number-{it}-spanned")))
            {
                let end = (top.saturating_add(down - 1), start.1);
                self.merges.entry(sheet.into()).or_default().push(Dimensions { start, end });
            }
            check_unpacked(self.bytes as u64, self.byte_limit)
        })
    }
}

/// No less than the size of a cell's value and formula.
fn text_bytes(xml: &mut Xml, element: &Element) -> Result<f64> {
    if ["table", "table-row"].contains(&element.name.as_str()) {
        return Err(damaged("a cell holds a table"));
    }
    let (mut bytes, mut text) = (f64::from(count(element, "text:c")), String::new());
    xml.walk(Some(&mut text), |xml, child| text_bytes(xml, child).map(|it| bytes += it))?;
    Ok(bytes + element.attributes().fold(text.len(), |sum, it| sum + it.1.len()) as f64)
}
