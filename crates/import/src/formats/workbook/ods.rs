//! The XML of an OpenDocument spreadsheet: .ods and .fods.
//!
//! `calamine` writes out repeated cells before any limit can be checked, so that a few bytes could
//! fill memory.

use std::ops::Range;

use calamine::Dimensions;

use super::sheet::Loader;
use crate::builder::Builder;
use crate::error::{Fault, Result};
use crate::formats::xml::{Element, Xml};
use crate::source::Source;

pub fn read(content: &Source, builder: &Builder, loader: &mut Loader) -> Result<()> {
    let (mut xml, root) = Xml::open(content, builder)?;
    if !root.name.starts_with("document") {
        return Err(Fault::unreadable("this is no workbook. Correct `format`"));
    }
    let mut reader = Ods { loader, next_row: 0 };
    xml.children(|xml, child| reader.element(xml, child))
}

struct Ods<'a, 'b> {
    loader: &'a mut Loader<'b>,
    next_row: u32,
}

/// Equal cells side by side that are not blank.
struct Run {
    columns: Range<u32>,
    text: String,
    /// How many rows and columns the first is merged with, beside its own.
    reach: [u32; 2],
}

/// At least 1.
fn count(element: &Element, attribute: &str) -> u32 {
    element.get(attribute).and_then(|count| count.parse().ok()).unwrap_or(1).max(1)
}

/// Moves `next` past an element that may be repeated, and gives the places that it takes.
fn advance(next: &mut u32, repeats: u32) -> Range<u32> {
    let first = std::mem::replace(next, next.saturating_add(repeats));
    first..*next
}

impl Ods<'_, '_> {
    fn element(&mut self, xml: &mut Xml, element: &Element) -> Result<()> {
        match element.name.as_str() {
            "table-row" => return self.row(xml, element),
            "table" => {
                self.loader.begin_sheet(element.get("table:name").unwrap_or_default());
                self.next_row = 0;
            }
            "body" | "spreadsheet" | "table-header-rows" | "table-row-group" | "table-rows" => {}
            _ => return Ok(()),
        }
        xml.children(|xml, child| self.element(xml, child))
    }

    fn row(&mut self, xml: &mut Xml, element: &Element) -> Result<()> {
        let limits = self.loader.limits;
        let (mut runs, mut next_column, mut bytes) = (Vec::new(), 0, 0);
        xml.children(|xml, cell| {
            let columns = advance(&mut next_column, count(cell, "table:number-columns-repeated"));
            let text = cell_text(xml, cell)?;
            if text.is_empty() {
                return Ok(());
            }
            bytes += text.len();
            let spans = ["table:number-rows-spanned", "table:number-columns-spanned"];
            runs.push(Run { columns, text, reach: spans.map(|span| count(cell, span) - 1) });
            limits.check_columns(next_column as usize)?;
            limits.check_record(bytes)
        })?;
        let rows = advance(&mut self.next_row, count(element, "table:number-rows-repeated"));
        // A million blank rows may end a sheet.
        for row in rows.clone().take_while(|_| !runs.is_empty()) {
            for run in &runs {
                run.columns
                    .clone()
                    .try_for_each(|column| self.loader.add((row, column), &run.text))?;
            }
        }
        runs.iter().try_for_each(|Run { columns, reach, .. }| {
            let start = (rows.start, columns.start);
            let end = (start.0.saturating_add(reach[0]), start.1.saturating_add(reach[1]));
            self.loader.merge(Dimensions { start, end })
        })
    }
}

/// The value, if it is stated apart from how it is shown.
fn cell_text(xml: &mut Xml, cell: &Element) -> Result<String> {
    let is_error = cell.get("calcext:value-type") == Some("error");
    let stated = |attribute| cell.get(attribute).filter(|_| !is_error);
    if let Some(number) = stated("office:value").and_then(|value| value.parse::<f64>().ok()) {
        return Ok(number.to_string());
    } else if let Some(moment) = stated("office:date-value") {
        return Ok(moment.trim_end_matches("T00:00:00").replace('T', " "));
    } else if let Some(value) = stated("office:boolean-value").or(stated("office:string-value")) {
        return Ok(value.to_owned());
    }
    let mut text = String::new();
    xml.children(|xml, child| {
        if child.name != "p" {
            return Ok(());
        }
        text.extend((!text.is_empty()).then_some('\n'));
        xml.append_all_text(&mut text, |inner| match inner.name.as_str() {
            "s" => (' ', count(inner, "text:c") as usize),
            "tab" => ('\t', 1),
            "line-break" => ('\n', 1),
            _ => (' ', 0),
        })
    })?;
    Ok(text)
}
