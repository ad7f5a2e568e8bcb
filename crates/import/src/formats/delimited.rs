//! Text in rows: CSV, TSV, and cells parted by white space.
//!
//! `csv_core` reads the quoted cells. The lines are taken one by one, since that bounds a cell and
//! shows a quote that is never closed.

use std::borrow::Cow;

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};

use crate::error::{Fault, Result};
use crate::source::Text;
use crate::spelling::clean;
use crate::table::Row;

#[derive(Clone, Copy)]
pub struct Dialect {
    /// A space stands for any run of spaces and tabs.
    pub delimiter: u8,
    pub quote: u8,
    /// Whether an id may begin as a comment does, as `#rust` does.
    pub has_hashtags: bool,
    /// What each line needs before it can be split.
    pub rewrite: Option<fn(&str) -> String>,
}

impl Dialect {
    /// That of Pajek and Matrix Market.
    pub const SPACED: Self =
        Self { delimiter: b' ', quote: b'"', has_hashtags: false, rewrite: None };

    /// What follows the mark, if the line is a comment.
    #[inline]
    fn comment<'a>(&self, line: &'a str) -> Option<&'a str> {
        let rest = match line.as_bytes().first()? {
            b'#' | b'%' => &line[1..],
            b'/' => return line.strip_prefix("// "),
            b'`' => return line.strip_prefix("```"),
            b' ' if self.delimiter == b' ' => return self.comment(line.trim_start()),
            _ => return None,
        };
        let is_data = match self.delimiter {
            b' ' => self.has_hashtags && rest.starts_with(char::is_alphanumeric),
            byte => !rest.starts_with([' ', '#', '%']) && rest.contains(char::from(byte)),
        };
        (!is_data).then(|| rest.trim_start_matches(['#', '%']))
    }

    /// Adds a line as the parser needs it.
    fn append(&self, line: &str, lines: &mut String) {
        let delimiter = char::from(self.delimiter);
        // R and Neo4j write a quote as `\"`, though a cell may as well end in a backslash.
        let goes_on = |rest: &str| rest.starts_with(|next| next != delimiter && next != '\t');
        let mut line = Cow::from(line);
        if line.split("\\\"").skip(1).any(|rest| goes_on(rest) && !rest.starts_with('"')) {
            line = line.replace("\\\"", "\"\"").into();
        }
        if delimiter == ' ' {
            line = line.replace('\t', " ").into();
        }
        lines.extend([&line, "\n"]);
    }
}

pub struct Delimited {
    text: Text,
    dialect: Dialect,
    parser: Reader,
    /// The lines of a row that has quotes or uneven spaces, each with its end.
    lines: String,
    cell: Vec<u8>,
}

impl Delimited {
    pub fn new(text: Text, dialect: Dialect) -> Self {
        let parser = ReaderBuilder::new().delimiter(dialect.delimiter).quote(dialect.quote).build();
        Self { text, dialect, parser, lines: String::new(), cell: Vec::new() }
    }

    pub fn next(&mut self, row: &mut Row) -> Result<bool> {
        let (number, limits) = (self.text.line(), self.text.limits);
        let Some(line) = self.text.next_line()? else { return Ok(false) };
        let rewritten = self.dialect.rewrite.map(|rewrite| rewrite(line));
        let line = rewritten.as_deref().unwrap_or(line);
        row.start(number);
        let comment = self.dialect.comment(line).or_else(|| excel_hint(line, number));
        row.is_comment = comment.is_some();
        let (delimiter, quote) = (self.dialect.delimiter, self.dialect.quote);
        // So short a line can pass no limit.
        let is_plain =
            comment.is_none() && line.len() < limits.columns && row.split(line, delimiter, quote);
        if !is_plain {
            self.lines.clear();
            self.dialect.append(comment.unwrap_or(line), &mut self.lines);
            self.split_with_care(row).map_err(|fault| fault.at_line(number))?;
        }
        Ok(true)
    }

    /// Splits `self.lines`, and any further lines that a quoted cell spans.
    fn split_with_care(&mut self, row: &mut Row) -> Result<()> {
        let (delimiter, mut at) = (char::from(self.dialect.delimiter), 0);
        while at < self.lines.len() {
            let rest = self.lines[at..].trim_start_matches(' ');
            at = self.lines.len() - rest.len();
            if delimiter == ' ' && (rest == "\n" || (rest.starts_with("# ") && row.len() > 0)) {
                break;
            }
            // networkx ends a line with a Python dictionary.
            let is_dictionary = rest.starts_with("{'") && rest.trim_end().ends_with('}');
            let length = rest.find(delimiter).filter(|_| !is_dictionary).unwrap_or(rest.len() - 1);
            // `="007"` keeps Excel from reading a number.
            let opening = at + usize::from(rest.starts_with("=\""));
            let is_quoted = self.lines.as_bytes()[opening] == self.dialect.quote && !row.is_comment;
            let end = if is_quoted { self.push_quoted(opening, row)? } else { None };
            at = end.unwrap_or_else(|| {
                row.push(&self.lines[at..at + length]);
                at + length + 1
            });
            self.text.limits.check_columns(row.len())?;
            self.text.limits.check_record(row.heap_bytes())?;
        }
        Ok(())
    }

    /// Gives where the next cell starts. `None` if the quotes are a part of the value, as in
    /// `"Big" Jim`.
    fn push_quoted(&mut self, opening: usize, row: &mut Row) -> Result<Option<usize>> {
        let (mut at, mut length, first_end) = (opening, 0, self.lines.len());
        self.parser.reset();
        loop {
            self.cell.resize(self.cell.len().max(self.lines.len()), 0);
            let input = &self.lines.as_bytes()[at..];
            let (outcome, read, written) = self.parser.read_field(input, &mut self.cell[length..]);
            (at, length) = (at + read, length + written);
            if outcome != ReadFieldResult::InputEmpty {
                break;
            }
            self.text.limits.check_cell(length)?;
            let line = self.text.next_line()?.ok_or_else(unclosed_quote)?;
            self.dialect.append(line, &mut self.lines);
        }
        // The parser takes anything. In a sound cell, the quotes within the outer two were doubled.
        let (cell, quote) = (&self.cell[..length], self.dialect.quote);
        let quotes = |text: &[u8]| text.iter().filter(|&&byte| byte == quote).count();
        let written = self.lines[opening + 1..at - 1].trim_end().as_bytes();
        if written.ends_with(&[quote]) && quotes(written) == 2 * quotes(cell) + 1 {
            row.push(&String::from_utf8_lossy(cell));
            return Ok(Some(at));
        }
        if at > first_end { Err(unclosed_quote()) } else { Ok(None) }
    }
}

fn unclosed_quote() -> Fault {
    Fault::unreadable("a quote is opened here and never closed. Close it, or remove it")
}

/// The delimiter in a first line such as `sep=;`.
#[inline]
pub fn excel_hint(line: &str, number: u64) -> Option<&str> {
    let line = Some(line).filter(|_| number == 1)?;
    let named = line.trim_matches('"').strip_prefix("sep=")?;
    named.get(..1).filter(|_| clean(&named[1..]).is_empty())
}
