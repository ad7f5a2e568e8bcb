//! Lines that are rows of a table only once they are rewritten.

use foldhash::HashSet;

use super::delimited::Delimiter;
use crate::import::columns::{clean, is_number};

const ARROWS: [&str; 7] = ["<->", "-->", "->", "=>", "→", " -- ", "::"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dress {
    /// Each line is quoted as one cell, as a spreadsheet saves a table that it did not split.
    Quotes,
    /// Each line is a tuple or a list, as Python prints it.
    Brackets,
    /// A mark of several letters parts the cells.
    Arrow(&'static str),
    /// Two or more spaces part the cells, which may hold single ones.
    Aligned,
}

impl Dress {
    /// What all these lines have, which are neither blank nor comments.
    pub fn of(lines: &[String]) -> Option<Self> {
        let all =
            |test: &dyn Fn(&str) -> bool| !lines.is_empty() && lines.iter().all(|line| test(line));
        let arrow = ARROWS.into_iter().find(|arrow| {
            all(&|line| line.contains(arrow) && is_bare(line) && parts_cells(line, arrow))
        });
        if all(&|line| within_quotes(line).is_some()) {
            Some(Self::Quotes)
        } else if all(&|line| within_brackets(line).is_some()) {
            Some(Self::Brackets)
        } else {
            arrow.map(Self::Arrow).or(are_aligned(lines).then_some(Self::Aligned))
        }
    }

    /// What parts the cells afterwards, if that is known.
    pub fn delimiter(self) -> Option<Delimiter> {
        matches!(self, Self::Arrow(_) | Self::Aligned).then_some(Delimiter::Byte(b'\t'))
    }

    pub fn remove(self, line: &str) -> String {
        match self {
            Self::Quotes => {
                within_quotes(line).map_or(line.into(), |row| row.replace("\"\"", "\""))
            }
            Self::Brackets => within_brackets(line).unwrap_or(line).into(),
            Self::Arrow(arrow) => line.replace(arrow, "\t"),
            Self::Aligned => aligned_cells(line).collect::<Vec<_>>().join("\t"),
        }
    }
}

/// Whether a line has no usual delimiter and no quote.
fn is_bare(line: &str) -> bool {
    !line.contains([',', ';', '|', '\t', '"'])
}

/// Not so in `a -> b 2` or `std::vec std::io`, where white space does.
fn parts_cells(line: &str, arrow: &str) -> bool {
    let last_word = line.rsplit(arrow).next().and_then(|target| target.trim().rsplit_once(' '));
    !last_word.is_some_and(|(_, word)| is_number(word))
        && (arrow != "::" || line.split(arrow).all(is_number))
}

fn within_quotes(line: &str) -> Option<&str> {
    let within = clean(line).strip_prefix('"')?.strip_suffix('"')?;
    within.split("\"\"").all(|piece| !piece.contains('"')).then_some(within)
}

fn within_brackets(line: &str) -> Option<&str> {
    let line = clean(line).trim_end_matches(',');
    [['(', ')'], ['[', ']']].into_iter().find_map(|[open, close]| {
        let within = line.strip_prefix(open)?.strip_suffix(close)?;
        // Not `(0, 0) (0, 1)`.
        let is_one = within.find(close).is_none_or(|end| within[..end].contains(open));
        is_one.then_some(within)
    })
}

fn aligned_cells(line: &str) -> impl Iterator<Item = &str> {
    line.split("  ").map(clean).filter(|cell| !cell.is_empty())
}

/// Whether a name with a space in it stands in both of the first two columns.
fn are_aligned(lines: &[String]) -> bool {
    let names = |column| -> HashSet<&str> {
        let cells = lines.iter().filter_map(|line| aligned_cells(line).nth(column));
        cells.filter(|cell| cell.contains(' ')).collect()
    };
    let is_aligned = |line: &String| is_bare(line) && aligned_cells(line).count() > 1;
    lines.iter().all(is_aligned) && !names(0).is_disjoint(&names(1))
}
