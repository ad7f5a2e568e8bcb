//! The table of nodes as CSV, safe to open in a spreadsheet.

use std::borrow::Cow;
use std::fmt::Write as _;
use std::io::{self, Write};

use super::table::{Cell, NodeTable};

pub fn write(table: &NodeTable<'_>, out: &mut dyn Write) -> io::Result<()> {
    let mut file = csv::Writer::from_writer(out);
    file.write_record(table.columns().into_iter().map(|(name, _)| name))?;
    let mut field = String::new();
    for cells in table.rows() {
        for cell in cells {
            field.clear();
            match cell {
                Cell::Blank => Ok(()),
                Cell::Text(text) => field.write_str(&defused(&text)),
                Cell::Integer(integer) => write!(field, "{integer}"),
                Cell::Fraction(part) => write!(field, "{part}"),
            }
            .map_err(io::Error::other)?;
            file.write_field(&field)?;
        }
        file.write_record(None::<&str>)?;
    }
    file.flush()
}

/// Puts `'` before a cell that a spreadsheet would run. One that would be such a cell without its
/// own leading `'` gets another, so that dropping the first always gives the original back.
pub fn defused(cell: &str) -> Cow<'_, str> {
    let bare = cell.trim_start_matches('\'');
    let visible = bare.trim_start_matches(|c: char| c.is_whitespace() || c.is_control());
    let runs = bare.starts_with(['\t', '\r', '\n'])
        || visible.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    let negative_number = cell.strip_prefix('-').is_some_and(|digits| {
        digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.')
            && cell.parse::<f64>().is_ok()
    });
    if runs && !negative_number { format!("'{cell}").into() } else { cell.into() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_are_defused_and_all_else_is_kept() {
        for cell in ["=1+1", "+1", "-1+1", "-", "@SUM(A1)", " =1", "\tx", "＝1", "'=1", "-inf"] {
            assert_eq!(defused(cell), format!("'{cell}"));
        }
        for cell in ["", "007", "-12", "-0.5", "a=b", "'tis", "O'Neil"] {
            assert_eq!(defused(cell), cell);
        }
    }
}
