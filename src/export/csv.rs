//! Each node's landmark and shares.

use std::borrow::Cow;
use std::fmt::Write as _;
use std::io::{self, Write};

use crate::map::MappedNetwork;

pub fn write(mapped: &MappedNetwork<'_>, out: &mut dyn Write) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(out);
    let shares = (0..mapped.roles()).map(|k| format!("share_{k}"));
    let heads = ["id", "label", "landmark", "landmark_name"].map(String::from);
    table.write_record(heads.into_iter().chain(shares))?;
    let mut number = String::new();
    for node in 0..mapped.network.node_count() {
        let location = mapped.location(node);
        let name = location.landmark.map_or("", |k| &mapped.view.landmarks[k].name);
        table.write_field(&*defused(mapped.network.ids.get(node)))?;
        table.write_field(&*defused(&mapped.network.label(node)))?;
        table.write_field(location.landmark.map(|k| k.to_string()).unwrap_or_default())?;
        table.write_field(&*defused(name))?;
        for share in location.shares {
            number.clear();
            write!(number, "{share}").map_err(io::Error::other)?;
            table.write_field(&number)?;
        }
        table.write_record(None::<&str>)?;
    }
    table.flush()
}

/// Puts `'` before a cell that a spreadsheet would run. One that would be such a cell without its
/// own leading `'` gets another, so that dropping the first always gives the original back.
fn defused(cell: &str) -> Cow<'_, str> {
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
