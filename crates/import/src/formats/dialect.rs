//! Guesses how a text table parts its cells.

use foldhash::HashMap;

use super::delimited::{Delimited, Dialect, excel_hint};
use super::line_form::LineForm;
use crate::choices::{Delimiter, Role};
use crate::columns::{clean, is_number};
use crate::error::Result;
use crate::limits::Limits;
use crate::options::ImportOptions;
use crate::source::Source;
use crate::table::{Row, RowReader, Style, Table, may_head_ids};

/// On a tie the earlier wins, since values hold the later more often.
const DELIMITERS: [u8; 4] = *b"\t;,|";
const HEADER_ROWS: usize = 10;
const SAMPLE_ROWS: usize = 200;
const SAMPLE_BYTES: usize = 256 << 10;

/// The start of a file, to be split in several ways.
pub struct Sample<'a> {
    pub source: &'a Source,
    pub options: &'a ImportOptions,
    pub limits: &'a Limits,
    pub skip_rows: Option<u64>,
}

impl Sample<'_> {
    pub fn open(&self, dialect: Dialect) -> Result<Delimited> {
        Ok(Delimited::new(self.source.text(self.options.encoding, self.limits)?, dialect))
    }

    pub fn table(&self, role: Role) -> Result<Table> {
        let dialect = self.table_dialect(role)?;
        let style = match dialect.delimiter {
            Delimiter::Byte(b';') => Style::Semicolons,
            Delimiter::Byte(b',') => Style::Commas,
            Delimiter::Byte(_) => Style::Delimited,
            Delimiter::Space => Style::Spaces,
        };
        Table::new(&self.source.name, Box::new(self.open(dialect)?), style, self.skip_rows)
    }

    /// The first lines that are neither blank nor comments, up to any fault.
    fn lines(&self) -> Result<Vec<String>> {
        let mut text = self.source.text(self.options.encoding, self.limits)?;
        let (mut lines, mut bytes) = (Vec::new(), 0);
        while lines.len() < SAMPLE_ROWS && bytes < SAMPLE_BYTES {
            let is_skipped = text.line() <= self.skip_rows.unwrap_or(0);
            let Ok(Some(line)) = text.next_line() else { break };
            bytes += line.len() + 1;
            if !is_skipped && !clean(line).is_empty() && !line.starts_with(['#', '%', '`']) {
                lines.push(line.to_owned());
            }
        }
        Ok(lines)
    }

    /// The dialect, but for its delimiter, that a table's lines show.
    fn base_dialect(&self, role: Role) -> Result<Dialect> {
        let lines = self.lines()?;
        // A list of names may be quoted too, and they may hold commas and spaces.
        let starts_with_ids = |line: &String| {
            let headings = line.split(['"', ',', ';', '\t', '|']).filter(|cell| !cell.is_empty());
            headings.clone().count() > 1 && headings.into_iter().any(may_head_ids)
        };
        let form = LineForm::of(&lines).filter(|&form| match (form, role) {
            (LineForm::Quotes, Role::Nodes) => lines.first().is_some_and(starts_with_ids),
            (LineForm::Quotes, _) => true,
            _ => role == Role::Links && self.options.delimiter.is_none(),
        });
        let has_apostrophes = |line: &String| line.starts_with('\'') && line[1..].contains("',");
        let is_single = !lines.is_empty() && lines.iter().all(has_apostrophes);
        Ok(Dialect { form, quote: if is_single { '\'' } else { '"' }, ..Dialect::SPACED })
    }

    /// The rows up to the first fault, which the real reading will report if it is one.
    fn rows(&self, base: Dialect, delimiter: Delimiter) -> Result<Vec<Row>> {
        let text = self.source.text(self.options.encoding, &self.limits.for_long_rows())?;
        let mut reader = Delimited::new(text, Dialect { delimiter, has_hashtags: true, ..base });
        let (mut rows, mut row, mut bytes) = (Vec::new(), Row::default(), 0);
        while rows.len() < SAMPLE_ROWS
            && bytes < SAMPLE_BYTES
            && reader.next(&mut row).unwrap_or(false)
        {
            bytes += row.heap_bytes() + 1;
            if !row.is_comment && row.width() > 0 && row.number > self.skip_rows.unwrap_or(0) {
                rows.push(row.clone());
            }
        }
        Ok(rows)
    }

    fn with_delimiter(
        &self,
        base: Dialect,
        guess: impl FnOnce(&[Row]) -> Result<Delimiter>,
    ) -> Result<Dialect> {
        let spaced = self.rows(base, Delimiter::Space)?;
        let is_hashtag = |cell: &str| {
            cell.strip_prefix('#').is_some_and(|tag| tag.starts_with(char::is_alphabetic))
        };
        let has_hashtags = spaced.iter().any(|row| is_hashtag(row.cell(1)));
        let mut text = self.source.text(self.options.encoding, self.limits)?;
        let hinted = text.next_line()?.and_then(|line| Delimiter::named(excel_hint(line, 1)?));
        let known = self.options.delimiter.or(hinted).or(base.form.and_then(LineForm::delimiter));
        let delimiter = known.map_or_else(|| guess(&spaced), Ok)?;
        Ok(Dialect { delimiter, has_hashtags, ..base })
    }

    /// For rows of any length: the first delimiter that a good part of them have.
    pub fn ragged_dialect(&self) -> Result<Dialect> {
        self.with_delimiter(Dialect::SPACED, |_| {
            for delimiter in DELIMITERS.map(Delimiter::Byte) {
                let rows = self.rows(Dialect::SPACED, delimiter)?;
                if 3 * rows.iter().filter(|row| row.len() > 1).count() > rows.len() {
                    return Ok(delimiter);
                }
            }
            Ok(Delimiter::Space)
        })
    }

    /// For a table: the delimiter that gives the most rows one width.
    fn table_dialect(&self, role: Role) -> Result<Dialect> {
        let base = self.base_dialect(role)?;
        self.with_delimiter(base, |spaced| {
            let mut best: Option<(f64, u8, Vec<Row>)> = None;
            for byte in DELIMITERS {
                let rows = self.rows(base, Delimiter::Byte(byte))?;
                let score = evenness(&rows)
                    + f64::from(rows.iter().take(HEADER_ROWS).any(|row| role.has_usual_names(row)));
                if score > best.as_ref().map_or(0.0, |best| best.0) {
                    best = Some((score, byte, rows));
                }
            }
            let has_header = spaced.first().is_some_and(|row| {
                role.has_usual_names(row) && !row.cells().any(|cell| cell.contains(','))
            });
            Ok(match best {
                Some((_, b'\t', rows)) if role == Role::Links && mixes_spaces(&rows, spaced) => {
                    Delimiter::Space
                }
                Some((score, byte, rows))
                    if score > 1.0 || !(has_header || is_spaced(&rows, byte, spaced, role)) =>
                {
                    Delimiter::Byte(byte)
                }
                None if role == Role::Nodes
                    && is_one_column(&self.rows(base, Delimiter::Byte(b'\t'))?) =>
                {
                    Delimiter::Byte(b'\t')
                }
                _ => Delimiter::Space,
            })
        })
    }
}

/// The share of the rows that have the commonest width above 1, or 0 if most have one cell.
fn evenness(rows: &[Row]) -> f64 {
    let mut widths: HashMap<usize, usize> = HashMap::default();
    rows.iter()
        .filter(|row| row.len() > 1)
        .for_each(|row| *widths.entry(row.len()).or_default() += 1);
    if 2 * widths.values().sum::<usize>() < rows.len() {
        return 0.0;
    }
    widths.into_values().max().map_or(0.0, |most| most as f64 / rows.len() as f64)
}

/// Whether white space parts the cells although `byte` seems to: in `a b<tab>5`, in `a b 0,5`, or
/// in a Python dictionary.
fn is_spaced(rows: &[Row], byte: u8, spaced: &[Row], role: Role) -> bool {
    match byte {
        _ if spaced.iter().any(|row| row.cell(2).starts_with("{'")) && byte != b'\t' => true,
        b'\t' => {
            let numbers_from =
                |place| spaced.iter().all(|row| row.cells().skip(place).all(is_number));
            let mut firsts = rows.iter().map(|row| row.cell(0).contains(' '));
            let has_spaces = rows.iter().any(|row| row.cells().any(|cell| cell.contains(' ')));
            let starts_with_a_pair = role == Role::Links && firsts.all(|has_space| has_space);
            let is_wide = spaced.iter().all(|row| row.len() > 2);
            (has_spaces && numbers_from(0)) || (starts_with_a_pair && is_wide && numbers_from(2))
        }
        b',' => spaced.iter().all(|row| {
            let is_sound = |(place, cell): (usize, &str)| {
                !cell.contains(',') || (place > 1 && is_number(cell))
            };
            row.len() > 2 && row.len() == spaced[0].len() && row.cells().enumerate().all(is_sound)
        }),
        _ => false,
    }
}

/// Whether some lines have spaces where others have tabs.
fn mixes_spaces(tabbed: &[Row], spaced: &[Row]) -> bool {
    let are_even = |rows: &[Row]| rows.windows(2).all(|pair| pair[0].len() == pair[1].len());
    let has_only_weights_beside = |row: &Row| row.cells().skip(2).all(is_number);
    are_even(spaced) && !are_even(tabbed) && spaced.iter().skip(1).all(has_only_weights_beside)
}

/// One word, above names that may hold spaces and are not R's quoted row names.
fn is_one_column(lines: &[Row]) -> bool {
    lines.first().is_some_and(|first| !first.cell(0).contains(' '))
        && lines.iter().all(|line| !line.cell(0).contains("\" "))
}
