//! Makes sense of rows and columns, be they from text, a sheet or Parquet.

mod content;
mod counts;
mod end_columns;
mod ends;
mod header;
mod links;
mod mark_columns;
mod matrix;
mod misfits;
mod names;
mod nodes;
mod reading;
mod row;
mod targets;
mod weight_column;

use std::collections::VecDeque;

pub use names::{ends_among, is_id_key, may_head_ids};
pub use row::{Row, Rows};

use super::builder::Builder;
use super::choices::{Format, Role};
use super::columns::{among, is_number};
use super::error::{Fault, Result, quote};
use super::options::ImportOptions;
use super::report::{Report, listing};

/// Guesses are made from this much of the start of a table.
const HEAD_ROWS: usize = 1000;
const HEAD_BYTES: usize = 8 << 20;
const MOST_COMMENTS: usize = 100;
const TOTALS: &str = "total totals sum subtotal grandtotal summe gesamt totale totaal";

/// How the rows were written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Commas,
    /// As spreadsheets write where the comma is the decimal mark.
    Semicolons,
    Spaces,
    /// Any other text.
    Delimited,
    Sheet,
    /// The first row always names the columns.
    Schema,
}

pub struct Table {
    name: String,
    style: Style,
    /// The first rows, until they are read.
    head: VecDeque<Row>,
    /// Whether rows may follow the head.
    has_more: bool,
    /// Those above the first row.
    comments: Vec<Row>,
    header: Option<Row>,
    rows: Box<dyn Rows>,
    /// Lines up to this one are no part of the table.
    skip_rows: Option<u64>,
    comment_count: usize,
    repeated_headers: usize,
    rules: usize,
    /// What a last row that is no data holds, and its number.
    last_row: Option<(&'static str, u64)>,
}

impl Table {
    pub fn new(
        name: &str,
        rows: Box<dyn Rows>,
        style: Style,
        skip_rows: Option<u64>,
    ) -> Result<Self> {
        let mut table = Self {
            name: name.to_owned(),
            style,
            head: VecDeque::new(),
            has_more: false,
            comments: Vec::new(),
            header: None,
            rows,
            skip_rows,
            comment_count: 0,
            repeated_headers: 0,
            rules: 0,
            last_row: None,
        };
        let (mut row, mut bytes) = (Row::default(), 0);
        while !table.has_more && table.pull(&mut row)? {
            if style != Style::Schema && is_rule(&row) {
                table.rules += 1;
                continue;
            }
            bytes += row.heap_bytes();
            table.head.push_back(row.clone());
            table.has_more = table.head.len() == HEAD_ROWS || bytes > HEAD_BYTES;
        }
        Ok(table)
    }

    pub fn read_nodes(mut self, builder: &mut Builder) -> Result<()> {
        nodes::read(&mut self, builder).map_err(|fault| fault.in_file(&self.name))?;
        self.note_skipped(&mut builder.report);
        Ok(())
    }

    /// Reads an edge list or a matrix, and tells whether it was a matrix.
    pub fn read_links(mut self, builder: &mut Builder) -> Result<bool> {
        let shape = matrix::Shape::of(&self, builder.options);
        match &shape {
            Some(shape) => matrix::read(&mut self, shape, builder),
            None if builder.options.format == Some(Format::Matrix) => Err(Fault::unreadable(
                "this is no matrix. It needs rows of numbers, with or without labels",
            )),
            None => links::read(&mut self, builder),
        }
        .map_err(|fault| fault.in_file(&self.name))?;
        self.note_skipped(&mut builder.report);
        Ok(shape.is_some())
    }

    /// What the header, or the shape of a matrix, says that the table holds.
    pub fn evident_role(&self, options: &ImportOptions) -> Option<Role> {
        let named = |role| header::named_row(self, role, options).is_some();
        if named(Role::Links) || matrix::Shape::of(self, options).is_some_and(|shape| shape.square)
        {
            Some(Role::Links)
        } else {
            named(Role::Nodes).then_some(Role::Nodes)
        }
    }

    /// Whether it is a square matrix, or has a header that can only be that of an edge table.
    pub fn is_plainly_links(&self, options: &ImportOptions) -> bool {
        self.head.iter().take(2).any(|row| Role::Links.has_usual_names(row))
            || matrix::Shape::of(self, options).is_some_and(|shape| shape.square)
    }

    pub fn holds_nodes_and_links(&self) -> bool {
        self.head.front().is_some_and(names::holds_nodes_and_links)
    }

    /// Whether there is more to it than a title or a few lines of prose.
    pub fn has_columns(&self) -> bool {
        2 * self.head.iter().filter(|row| row.filled().count() > 1).count() > self.head.len()
    }

    /// The next row from the file that is neither blank nor a comment.
    #[inline]
    fn pull(&mut self, row: &mut Row) -> Result<bool> {
        while self.rows.next(row)? {
            if self.skip_rows.is_some_and(|last| row.number <= last) {
                continue;
            } else if row.is_comment {
                self.keep_comment(row);
            } else if row.width() > 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn keep_comment(&mut self, row: &Row) {
        self.comment_count += 1;
        let fits =
            self.comments.len() < MOST_COMMENTS && row.heap_bytes() < HEAD_BYTES / MOST_COMMENTS;
        if self.head.is_empty() && self.header.is_none() && fits {
            self.comments.push(row.clone());
        }
    }

    #[inline]
    fn next_of_any_kind(&mut self, row: &mut Row) -> Result<bool> {
        match self.head.pop_front() {
            Some(first) => *row = first,
            None => return self.pull(row),
        }
        Ok(true)
    }

    /// Passes each row of data to `read`, and adds its number to any error.
    fn for_each(&mut self, mut read: impl FnMut(&Row) -> Result<()>) -> Result<()> {
        let mut row = Row::default();
        while self.next_of_any_kind(&mut row)? {
            // Both begin with a word, which spares a table of numbers the tests.
            let may_be_no_data = self.header.is_some()
                && !row.cell(0).as_bytes().first().is_some_and(u8::is_ascii_digit);
            if may_be_no_data && self.skips(&row)? {
                continue;
            }
            read(&row).map_err(|fault| self.place(fault, &row))?;
        }
        Ok(())
    }

    /// Whether a row is the header again, as in files joined end to end, or a last row of
    /// totals or remarks.
    fn skips(&mut self, row: &Row) -> Result<bool> {
        if self.header.as_ref().is_some_and(|header| header.cells().eq(row.cells())) {
            self.repeated_headers += 1;
            return Ok(true);
        }
        let content = if is_total(row) {
            "totals"
        } else if is_footer(row) || is_rule(row) {
            "footer"
        } else {
            return Ok(false);
        };
        let mut following = Row::default();
        let is_last = !self.next_of_any_kind(&mut following)?;
        if is_last {
            self.last_row = Some((content, row.number));
        } else {
            self.head.push_front(following);
        }
        Ok(is_last)
    }

    fn unit(&self) -> &'static str {
        if matches!(self.style, Style::Sheet | Style::Schema) { "row" } else { "line" }
    }

    fn place(&self, fault: Fault, row: &Row) -> Fault {
        fault.at(self.unit(), row.number)
    }

    fn note_skipped(&self, report: &mut Report) {
        let (name, unit) = (&self.name, self.unit());
        report.tally(self.comment_count, "comment", |lines| format!("Skipped {lines} in {name}."));
        report.tally(self.repeated_headers, "repeated header", |headers| {
            format!("Skipped {headers} in {name}.")
        });
        report.tally(self.rules, "ruled line", |rules| format!("Skipped {rules} in {name}."));
        if let Some((content, number)) = self.last_row {
            report.note(format!("Skipped the {content} in {unit} {number} of {name}."));
        }
    }

    /// The cells of a column that are in the head and not blank.
    fn sample(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.head.iter().map(move |row| row.cell(column)).filter(|cell| !cell.is_empty())
    }

    /// Whether a column numbers the rows, from 0 or from 1.
    fn counts_rows(&self, column: usize) -> bool {
        let numbers = || self.sample(column).map(|cell| cell.parse::<usize>().ok());
        (0..2).any(|first| numbers().eq((first..first + self.head.len()).map(Some)))
    }

    /// The number of columns, by the header and the head.
    fn width(&self) -> usize {
        self.header.iter().chain(&self.head).map(Row::width).max().unwrap_or(0)
    }

    /// Its name, or its number from 1 if it has none.
    fn column_name(&self, column: usize) -> String {
        let name = self.header.as_ref().map(|header| header.cell(column));
        name.filter(|name| !name.is_empty()).map_or_else(|| (column + 1).to_string(), str::to_owned)
    }

    /// The column that an option gives by name or by number from 1.
    fn find_column(&self, option: &str, wanted: &str) -> Result<usize> {
        let named = self.header.as_ref().and_then(|header| names::position(header, wanted));
        let numbered =
            || wanted.parse::<usize>().ok()?.checked_sub(1).filter(|&at| at < self.width());
        named.or_else(numbered).ok_or_else(|| {
            let names = self
                .header
                .as_ref()
                .map(|header| format!(", or one of {}", listing(header.filled())));
            Fault::bad_option(format!(
                "`{option}` names {}, which is no column. Give a number from 1 to {}{}",
                quote(wanted),
                self.width(),
                names.unwrap_or_default(),
            ))
        })
    }

    /// The test that a row has no cell past the header's last, as it has when a delimiter within a
    /// value has shifted the rest.
    fn width_check(&self) -> impl Fn(&Row) -> Result<()> + use<> {
        let most = match &self.header {
            // A sheet cannot shift, and a comment may name the first columns only.
            Some(header) if self.style != Style::Sheet && !header.is_comment => header.len(),
            _ => usize::MAX,
        };
        move |row| {
            if row.len() > most && row.width() > most { Err(uneven(row, most)) } else { Ok(()) }
        }
    }
}

fn uneven(row: &Row, expected: usize) -> Fault {
    Fault::unreadable(format!(
        "this row has {} cells, not {expected}: {}. Put double quotes around a value that holds \
        the delimiter or a space, or set `delimiter`, or `format=adjlist` for an adjacency list",
        row.width(),
        listing(row.cells().take(row.width())),
    ))
}

fn names_a_total(cell: &str) -> bool {
    let may_be = cell.len() <= 12 && cell.starts_with(['T', 't', 'S', 's', 'G', 'g']);
    // `All` is pandas's word.
    cell == "All" || (may_be && among(&names::key(cell), TOTALS))
}

/// `Total`, and then nothing but numbers.
fn is_total(row: &Row) -> bool {
    let mut filled = row.filled();
    filled.next().is_some_and(names_a_total) && row.filled().count() > 1 && filled.all(is_number)
}

/// A line drawn in a table, as Markdown and SQL clients draw one below the header.
fn is_rule(row: &Row) -> bool {
    let is_drawn = |cell: &str| cell.bytes().all(|byte| b"-=+:| ".contains(&byte));
    row.filled().all(is_drawn) && row.filled().any(|cell| cell.len() > 2)
}

/// Such as `(5 rows affected)` or `Source: a survey`.
fn is_footer(row: &Row) -> bool {
    let first = row.cell(0);
    let counts_rows = || {
        let text = row.filled().collect::<Vec<_>>().join(" ");
        let words = text[1..].split_once(' ');
        text.ends_with(')')
            && words.is_some_and(|(count, rest)| is_number(count) && rest.starts_with("row"))
    };
    let is_remark = ["Source: ", "Note: ", "Notes: "].iter().any(|start| first.starts_with(start));
    (first.starts_with('(') && counts_rows()) || (is_remark && row.width() == 1)
}

/// Whether more than this share of the cells pass a test.
fn more_than<'a>(
    share: f64,
    cells: impl Iterator<Item = &'a str>,
    test: impl Fn(&str) -> bool,
) -> bool {
    let (all, passed) =
        cells.fold((0, 0), |(all, passed), cell| (all + 1, passed + u32::from(test(cell))));
    f64::from(passed) > share * f64::from(all)
}
