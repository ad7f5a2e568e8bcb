//! Guesses how a text table parts its cells.

use super::delimited::{Delimited, Dialect, excel_hint};
use crate::choices::{Role, delimiter_named};
use crate::columns::is_number;
use crate::error::Result;
use crate::limits::Limits;
use crate::options::ImportOptions;
use crate::source::Source;
use crate::table::{Row, Style, Table, more_than, tally};

/// On a tie the later wins, since values hold the earlier more often.
const DELIMITERS: [u8; 4] = *b"|,;\t";
const HEADER_ROWS: usize = 10;
const SAMPLE_ROWS: usize = 200;
const SAMPLE_BYTES: usize = 256 << 10;

/// A delimiter, and the rows that it gives.
type Way = (u8, Vec<Row>);

/// The start of a file, to be split in several ways.
pub struct Sample<'a> {
    pub source: &'a Source,
    pub role: Role,
    pub options: &'a ImportOptions,
    pub limits: &'a Limits,
}

impl Sample<'_> {
    pub fn table(&self) -> Result<Table> {
        let dialect = self.dialect(Self::evenest)?;
        let style = match dialect.delimiter {
            b';' => Style::Semicolons,
            b',' => Style::Commas,
            b' ' => Style::Spaces,
            _ => Style::Delimited,
        };
        let mut rows =
            Delimited::new(self.source.text(self.options.encoding, self.limits)?, dialect);
        let next = Box::new(move |row: &mut Row| rows.next(row));
        Table::new(&self.source.name, next, style, self.options.rows_above(self.role))
    }

    /// For rows of any length, whose delimiter is one that a good part of them have.
    pub fn ragged_dialect(&self) -> Result<Dialect> {
        self.dialect(|_, ways, _| {
            let parts =
                |rows: &[Row]| 3 * rows.iter().filter(|it| it.len() > 1).count() > rows.len();
            ways.iter().rfind(|way| parts(&way.1)).map_or(b' ', |way| way.0)
        })
    }

    /// `guess` is given the rows under each delimiter, and as white space parts them.
    fn dialect(&self, guess: fn(&Self, &[Way], &[Row]) -> u8) -> Result<Dialect> {
        let mut text = self.source.text(self.options.encoding, self.limits)?;
        let hinted = text.next_line()?.and_then(|line| delimiter_named(excel_hint(line, 1)?));
        let mut base = Dialect { has_hashtags: true, ..Dialect::SPACED };
        let is_in_apostrophes = |row: &Row| row.cell(0).starts_with('\'') && row.len() > 1;
        if more_than(0.99, self.rows(Dialect { delimiter: b',', ..base }).iter(), is_in_apostrophes)
        {
            base.quote = b'\'';
        }
        let ways =
            DELIMITERS.map(|delimiter| (delimiter, self.rows(Dialect { delimiter, ..base })));
        let (spaced, mut known) = (self.rows(base), self.options.delimiter.or(hinted));
        let mut tags = spaced.iter().filter_map(|row| row.cell(1).strip_prefix('#'));
        let has_hashtags = tags.any(|tag| tag.starts_with(char::is_alphabetic));
        // MovieLens writes `1::10::5`, and a spreadsheet quotes a line that it did not split.
        let has_colons = |row: &Row| row.cell(0).split_once("::").is_some_and(|it| is_number(it.0));
        let is_unsplit = |(byte, rows): &&Way| {
            let is_whole = |row: &Row| row.len() == 1 && row.cell(0).contains(char::from(*byte));
            more_than(0.99, rows.iter(), is_whole) && !rows[0].cell(0).contains(", ")
        };
        if known.is_none() && more_than(0.99, spaced.iter(), has_colons) {
            base.rewrite = Some(|line| line.replace("::", "\t"));
            known = Some(b'\t');
        } else if let (None, Some(way)) = (known, ways.iter().rfind(is_unsplit)) {
            base.rewrite = Some(unquoted);
            known = Some(way.0);
        }
        let delimiter = known.unwrap_or_else(|| guess(self, &ways, &spaced));
        Ok(Dialect { delimiter, has_hashtags, ..base })
    }

    /// The rows up to the first fault.
    fn rows(&self, dialect: Dialect) -> Vec<Row> {
        let text = self.source.text(self.options.encoding, &self.limits.for_long_rows());
        let Ok(mut reader) = text.map(|it| Delimited::new(it, dialect)) else { return Vec::new() };
        let above = self.options.rows_above(self.role);
        let (mut rows, mut row, mut bytes) = (Vec::new(), Row::default(), 0);
        while rows.len() < SAMPLE_ROWS
            && bytes < SAMPLE_BYTES
            && reader.next(&mut row).unwrap_or(false)
        {
            bytes += row.heap_bytes() + 1;
            if !row.is_comment && row.width() > 0 && Some(row.number) > above {
                rows.push(row.clone());
            }
        }
        rows
    }

    /// The delimiter that gives a known header, or else the most rows one width.
    fn evenest(&self, ways: &[Way], spaced: &[Row]) -> u8 {
        let (role, tabbed) = (self.role, &ways[ways.len() - 1].1);
        let is_named =
            |rows: &[Row]| rows.iter().take(HEADER_ROWS).any(|it| role.has_usual_names(it));
        let rank = |way: &&Way| (is_named(&way.1), evenness(&way.1));
        let has_spaced_header = spaced.first().is_some_and(|row| {
            role.has_usual_names(row) && !row.cells().any(|cell| cell.contains(','))
        });
        match ways.iter().max_by_key(rank).filter(|way| rank(way) > (false, 0)) {
            Some((b'\t', rows)) if role == Role::Links && mixes_spaces(rows, spaced) => b' ',
            Some(way) if rank(&way) > (true, 0) => way.0,
            Some((byte, rows)) if !has_spaced_header && !is_spaced(rows, *byte, spaced) => *byte,
            None if role == Role::Nodes && is_one_column(tabbed) => b'\t',
            _ => b' ',
        }
    }
}

fn unquoted(line: &str) -> String {
    let within = line.trim().strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    within.map_or_else(|| line.into(), |row| row.replace("\"\"", "\""))
}

/// The percentage of the rows that have the commonest width above 1, or 0 if most have one cell.
fn evenness(rows: &[Row]) -> usize {
    let widths = tally(rows.iter().map(Row::len).filter(|&width| width > 1));
    let are_most = 2 * widths.values().sum::<usize>() >= rows.len();
    widths.into_values().max().filter(|_| are_most).map_or(0, |most| 100 * most / rows.len())
}

/// Whether white space parts the cells although `byte` seems to: in `1 2<tab>5`, in `a b 0,5`, or
/// in a Python dictionary.
fn is_spaced(rows: &[Row], byte: u8, spaced: &[Row]) -> bool {
    match byte {
        b'\t' => {
            rows.iter().flat_map(Row::cells).any(|cell| cell.contains(' '))
                && spaced.iter().flat_map(Row::cells).all(is_number)
        }
        _ if spaced.iter().any(|row| row.cell(2).starts_with("{'")) => true,
        b',' => spaced.iter().all(|row| {
            let is_sound = |(at, it): (usize, &str)| !it.contains(',') || (at > 1 && is_number(it));
            row.len() > 2 && row.len() == spaced[0].len() && row.cells().enumerate().all(is_sound)
        }),
        _ => false,
    }
}

/// Whether some lines have spaces where others have tabs, or all have between their ends.
fn mixes_spaces(tabbed: &[Row], spaced: &[Row]) -> bool {
    let are_even = |rows: &[Row]| rows.windows(2).all(|pair| pair[0].len() == pair[1].len());
    let has_only_weights_beside = |row: &Row| row.cells().skip(2).all(is_number);
    let begin_with_pairs = tabbed.iter().all(|row| row.cell(0).contains(' '))
        && spaced.iter().all(|row| row.len() > 2 && has_only_weights_beside(row));
    begin_with_pairs
        || (are_even(spaced)
            && !are_even(tabbed)
            && spaced.iter().skip(1).all(has_only_weights_beside))
}

/// One word, above names that may hold spaces and are not R's quoted row names.
fn is_one_column(lines: &[Row]) -> bool {
    lines.first().is_some_and(|first| !first.cell(0).contains(' '))
        && lines.iter().all(|line| !line.cell(0).contains("\" "))
}
