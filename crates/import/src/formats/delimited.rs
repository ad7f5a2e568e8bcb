//! Text in rows: CSV, TSV, and cells parted by white space.
//!
//! The `csv` crate lets an unclosed quote swallow the rest of a file, puts no bound on a cell, and
//! knows neither white space as a delimiter nor a space before a quote.

use super::line_form::LineForm;
use crate::choices::Delimiter;
use crate::columns::clean;
use crate::error::{Fault, Result};
use crate::source::Text;
use crate::table::{Row, RowReader};

#[derive(Clone, Copy)]
pub struct Dialect {
    pub delimiter: Delimiter,
    pub form: Option<LineForm>,
    pub quote: char,
    /// Whether an id may begin as a comment does, as `#rust` does.
    pub has_hashtags: bool,
}

impl Dialect {
    /// That of Pajek and Matrix Market.
    pub const SPACED: Self =
        Self { delimiter: Delimiter::Space, form: None, quote: '"', has_hashtags: false };

    /// What follows the mark, if the line is a comment.
    #[inline]
    fn comment<'a>(&self, line: &'a str) -> Option<&'a str> {
        let rest = match line.as_bytes().first()? {
            b'#' | b'%' => &line[1..],
            b'/' => return line.strip_prefix("// "),
            b'`' => return line.strip_prefix("```"),
            b' ' if self.delimiter == Delimiter::Space => return self.comment(line.trim_start()),
            _ => return None,
        };
        let is_data = match self.delimiter {
            Delimiter::Byte(byte) => {
                !rest.starts_with([' ', '#', '%']) && rest.contains(char::from(byte))
            }
            Delimiter::Space => self.has_hashtags && rest.starts_with(char::is_alphanumeric),
        };
        (!is_data).then(|| rest.trim_start_matches(['#', '%']))
    }
}

pub struct Delimited {
    text: Text,
    dialect: Dialect,
    /// The line being taken apart with care.
    line: String,
    cell: String,
}

impl Delimited {
    pub fn new(text: Text, dialect: Dialect) -> Self {
        Self { text, dialect, line: String::new(), cell: String::new() }
    }

    /// Splits `self.line`, and any further lines that a quoted cell spans.
    fn split_with_care(&mut self, row: &mut Row) -> Result<()> {
        let delimiter = self.dialect.delimiter;
        let is_spaced = delimiter == Delimiter::Space;
        let mut at = 0;
        loop {
            let is_padding = |letter| letter == ' ' || (is_spaced && letter == '\t');
            let rest = self.line[at..].trim_start_matches(is_padding);
            at = self.line.len() - rest.len();
            if is_spaced && (rest.is_empty() || (rest.starts_with("# ") && row.len() > 0)) {
                return Ok(());
            }
            // networkx ends a line with a Python dictionary.
            if rest.starts_with("{'") && rest.trim_end().ends_with('}') {
                row.push(rest);
                return Ok(());
            }
            // `="007"` keeps Excel from reading a number.
            let opening = at + usize::from(rest.starts_with("=\""));
            let is_quoted = self.line[opening..].starts_with(self.dialect.quote) && !row.is_comment;
            let quoted_end = if is_quoted { self.read_quoted(opening)? } else { None };
            at = match quoted_end {
                Some(end) => {
                    row.push(&self.cell);
                    end
                }
                None => {
                    let rest = &self.line[at..];
                    let length =
                        rest.find(|letter| delimiter.ends_cell(letter)).unwrap_or(rest.len());
                    row.push(&rest[..length]);
                    at + length
                }
            };
            self.text.limits.check_columns(row.len())?;
            self.text.limits.check_record(row.heap_bytes())?;
            if at == self.line.len() {
                return Ok(());
            }
            at += 1;
        }
    }

    /// Reads the cell whose quote is at `opening` into `self.cell`, and returns where its delimiter
    /// is. `None` if the quotes are a part of the value, as in `"Big" Jim`.
    fn read_quoted(&mut self, opening: usize) -> Result<Option<usize>> {
        let Dialect { delimiter, quote, .. } = self.dialect;
        let (mut at, mut spans_lines) = (opening + 1, false);
        self.cell.clear();
        loop {
            let Some(length) = self.line[at..].find(quote) else {
                self.cell.extend([&self.line[at..], "\n"]);
                self.text.limits.check_cell(self.cell.len())?;
                self.text.next_line()?.ok_or_else(unclosed_quote)?.clone_into(&mut self.line);
                (at, spans_lines) = (0, true);
                continue;
            };
            self.cell.push_str(&self.line[at..at + length]);
            at += length + 1;
            let after = self.line[at..]
                .trim_start_matches(|letter| letter == ' ' && !delimiter.ends_cell(letter));
            if after.chars().next().is_none_or(|letter| delimiter.ends_cell(letter)) {
                return Ok(Some(self.line.len() - after.len()));
            } else if self.cell.ends_with('\\') && length > 0 {
                // As R and Neo4j escape a quote.
                self.cell.pop();
            } else if self.line[at..].starts_with(quote) {
                at += 1;
            } else {
                return if spans_lines { Err(unclosed_quote()) } else { Ok(None) };
            }
            self.cell.push(quote);
        }
    }
}

fn unclosed_quote() -> Fault {
    Fault::unreadable("a quote is opened here and never closed. Close it, or remove it")
}

impl RowReader for Delimited {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        let (number, limits) = (self.text.line(), self.text.limits);
        let Some(line) = self.text.next_line()? else { return Ok(false) };
        row.start(number);
        let rewritten = self.dialect.form.map(|form| form.rewrite(line));
        let line = rewritten.as_deref().unwrap_or(line);
        let comment = self.dialect.comment(line).or_else(|| excel_hint(line, number));
        row.is_comment = comment.is_some();
        // So short a line can pass no limit.
        let is_plain = comment.is_none()
            && line.len() < limits.columns
            && self.dialect.quote == '"'
            && match self.dialect.delimiter {
                Delimiter::Byte(byte) => row.split(line, byte, |byte| matches!(byte, b'"' | b'{')),
                Delimiter::Space => {
                    let is_even =
                        !line.starts_with(' ') && !line.ends_with(' ') && !line.contains("  ");
                    is_even
                        && row.split(line, b' ', |byte| matches!(byte, b'"' | b'{' | b'\t' | b'#'))
                }
            };
        if !is_plain {
            comment.unwrap_or(line).clone_into(&mut self.line);
            self.split_with_care(row).map_err(|fault| fault.at_line(number))?;
        }
        Ok(true)
    }
}

/// The delimiter in a first line such as `sep=;`.
#[inline]
pub fn excel_hint(line: &str, number: u64) -> Option<&str> {
    let line = Some(line).filter(|_| number == 1)?;
    let named = line.trim_matches('"').strip_prefix("sep=")?;
    named.get(..1).filter(|_| clean(&named[1..]).is_empty())
}
