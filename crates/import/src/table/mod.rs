//! Makes sense of rows and columns, be they from text, a sheet or Parquet.

mod batch;
mod candidates;
mod content;
mod end_columns;
mod ends;
mod first_row;
mod header;
mod links;
mod mark_columns;
mod matrix;
mod names;
mod nodes;
mod other_forms;
mod row;
mod targets;
mod two_mode;
mod weights;

use std::collections::{BTreeMap, VecDeque};
use std::hash::Hash;

use foldhash::HashMap;

use batch::Batches;
pub use names::{are_two_parts, ends_among, is_id_key, may_head_ids};
pub use row::{Row, RowReader};

use super::builder::{Builder, Direction};
use super::choices::{Format, Role};
use super::columns::is_number;
use super::comments;
use super::error::{Fault, Result, quote, shorten};
use super::options::ImportOptions;
use super::report::listing;
use super::spelling::among;

/// Guesses are made from this much of the start of a table.
const HEAD_ROWS: usize = 1000;
const HEAD_BYTES: usize = 8 << 20;
/// Fewer rows may be lone pairs, or count upwards, by chance.
const TELLING_ROWS: usize = 5;
/// So many rows and columns are shown beside a question.
const SHOWN: [usize; 2] = [6, 12];
const MOST_TITLES: usize = 30;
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
    /// Those above the second row, since the first may be a header.
    comments: Vec<Row>,
    header: Option<Row>,
    rows: RowReader,
    /// A fault beyond the head, which waits so that any in the head is told first.
    fault_ahead: Option<Fault>,
    /// Lines up to this one are no part of the table.
    skip_rows: Option<u64>,
    /// How many lines of each kind were no data.
    skipped: BTreeMap<&'static str, usize>,
}

impl Table {
    pub fn new(name: &str, rows: RowReader, style: Style, skip_rows: Option<u64>) -> Result<Self> {
        let (name, (head, has_more, comments, header, skipped)) = (name.into(), Default::default());
        let mut table = Self {
            name,
            style,
            head,
            has_more,
            comments,
            header,
            rows,
            fault_ahead: None,
            skip_rows,
            skipped,
        };
        table.has_more = table.fill_head()?;
        Ok(table)
    }

    /// Reads ahead, and tells whether rows may be left.
    fn fill_head(&mut self) -> Result<bool> {
        let (mut row, mut bytes) = (Row::default(), 0);
        while self.head.len() < HEAD_ROWS && bytes <= HEAD_BYTES && self.pull(&mut row)? {
            bytes += row.heap_bytes();
            self.head.push_back(row.clone());
        }
        Ok(self.head.len() == HEAD_ROWS || bytes > HEAD_BYTES)
    }

    pub fn read_nodes(mut self, builder: &mut Builder) -> Result<()> {
        nodes::read(&mut self, builder).map_err(|fault| fault.in_file(&self.name))
    }

    /// Reads an edge list or a matrix, and tells whether it was a matrix.
    pub fn read_links(mut self, builder: &mut Builder) -> Result<bool> {
        let shown = |row: &Row| row.cells().take(SHOWN[1]).map(|cell| shorten(cell, 60)).collect();
        let rows = self.head.iter().take(SHOWN[0]).map(shown).collect();
        match matrix::Shape::of(&self, builder.options) {
            Some(shape) => matrix::read(&mut self, shape, builder).map(|()| true),
            None if builder.options.format == Some(Format::Matrix) => {
                Err(Fault::unreadable("this is no matrix. It needs rows of numbers"))
            }
            None => links::read(&mut self, builder).map(|()| false),
        }
        .map_err(|fault| fault.in_file(&self.name).with_ambiguity(|it| it.table.rows = rows))
    }

    /// What the header, or the shape of a matrix, says that the table holds.
    pub fn evident_role(&self, options: &ImportOptions) -> Option<Role> {
        let is_named = |role: &Role| header::named_row(self, *role, options).is_some();
        let plain = self.is_plainly_links(options).then_some(Role::Links);
        plain.or_else(|| [Role::Links, Role::Nodes].into_iter().find(is_named))
    }

    /// Whether it is a square matrix, or has a header that can only be that of an edge table.
    pub fn is_plainly_links(&self, options: &ImportOptions) -> bool {
        self.head.iter().take(2).any(|row| Role::Links.has_usual_names(row))
            || matrix::Shape::of(self, options).is_some_and(|shape| shape.is_square)
    }

    /// Whether the top rows name no ends, and a column has a value of its own in nearly every row.
    pub fn may_hold_nodes(&self, options: &ImportOptions) -> bool {
        let is_key = |place| 4 * self.values(place).len() > 3 * self.head.len();
        let names_ends = self.head.front().is_some_and(|top| names::likely_ends(top).is_some());
        let names_ids = self.head.front().is_some_and(|top| Role::Nodes.has_usual_names(top));
        let has_key = (0..self.width().min(names::SEARCHED)).any(is_key);
        !self.is_plainly_links(options) && !names_ends && (has_key || names_ids)
    }

    /// Whether it has no column such as `id`, and nothing else makes it a table of nodes.
    pub fn cannot_hold_nodes(&self, options: &ImportOptions) -> bool {
        let is_gephis = self.head.front().is_some_and(|top| names::ends(top) == Some([0, 1]));
        let names_ids = self.head.iter().take(2).any(|top| Role::Nodes.has_usual_names(top));
        !self.head.is_empty() && (is_gephis || (!names_ids && !self.may_hold_nodes(options)))
    }

    /// Neo4j's APOC exports the nodes and then the links as rows of one table.
    pub fn holds_nodes_and_links(&self) -> bool {
        let has = |name| self.head.front().is_some_and(|top| names::position(top, name).is_some());
        ["_id", "_start", "_end"].into_iter().all(has)
    }

    /// Whether there is more to it than a title or a few lines of prose.
    pub fn has_columns(&self) -> bool {
        2 * self.head.iter().filter(|row| row.filled().count() > 1).count() > self.head.len()
    }

    /// The next row from the file that is not blank, a comment or a ruled line.
    #[inline]
    fn pull(&mut self, row: &mut Row) -> Result<bool> {
        if let Some(fault) = self.fault_ahead.take() {
            return Err(fault);
        }
        while (self.rows)(row)? {
            if self.skip_rows.is_some_and(|last| row.number <= last) {
                continue;
            } else if row.is_comment {
                self.skip("comment");
                if self.head.len() < 2 && !self.has_more {
                    row.keep_among(&mut self.comments);
                }
            } else if self.style != Style::Schema && is_rule(row) {
                self.skip("ruled line");
            } else if row.width() > 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn skip(&mut self, kind: &'static str) {
        *self.skipped.entry(kind).or_default() += 1;
    }

    /// Passes each row of data to `read`, adds its number to any error, and notes what was no data.
    fn for_each(
        &mut self,
        builder: &mut Builder,
        read: impl FnMut(&Row, &mut Builder) -> Result<()>,
    ) -> Result<()> {
        self.for_each_naming(&[], builder, read)
    }

    /// The same for rows that name nodes in the columns `ids`.
    fn for_each_naming(
        &mut self,
        ids: &[usize],
        builder: &mut Builder,
        mut read: impl FnMut(&Row, &mut Builder) -> Result<()>,
    ) -> Result<()> {
        // A delimiter within a value shifts the rest past the header's last cell. A sheet cannot
        // shift, and a comment may name the first columns only.
        let bound = self.header.as_ref().filter(|it| self.style != Style::Sheet && !it.is_comment);
        let (most, mut row) = (bound.map_or(usize::MAX, Row::len), Row::default());
        let mut batches = Batches::new(ids);
        while batches.next(self, builder.ids(), &mut row)? {
            // Rows that are no data begin with a word, which spares a table of numbers the tests.
            let begins_with_word = !row.cell(0).as_bytes().first().is_some_and(u8::is_ascii_digit);
            let header = self.header.as_ref().filter(|_| begins_with_word);
            if header.is_some_and(|header| header.cells().eq(row.cells())) {
                self.skip("repeated header");
            } else if let Some(content) = header.and_then(|_| closing(&row))
                && self.head.is_empty()
                && self.fill_head().map(|_| self.head.is_empty())?
            {
                builder.report.note(format!("Skipped the {content} in {}.", self.line(&row)));
            } else if row.len() > most && row.width() > most {
                return Err(uneven(&row, most).at(self.unit(), row.number));
            } else {
                read(&row, builder).map_err(|fault| fault.at(self.unit(), row.number))?;
            }
        }
        for (kind, &count) in &self.skipped {
            builder.report.tally(count, kind, |lines| format!("Skipped {lines} in {}.", self.name));
        }
        Ok(())
    }

    fn stated_direction(&self) -> Direction {
        comments::direction(self.comments.iter().map(Row::filled), self.style == Style::Spaces)
    }

    /// How many rows may stand above a header.
    fn most_titles(&self) -> usize {
        if self.skip_rows.is_some() || self.style == Style::Schema { 0 } else { MOST_TITLES }
    }

    fn unit(&self) -> &'static str {
        if matches!(self.style, Style::Sheet | Style::Schema) { "row" } else { "line" }
    }

    /// Such as `line 3 of edges.csv`.
    fn line(&self, row: &Row) -> String {
        format!("{} {} of {}", self.unit(), row.number, self.name)
    }

    /// The number of columns, by the header and the head.
    fn width(&self) -> usize {
        self.header.iter().chain(&self.head).map(Row::width).max().unwrap_or(0)
    }

    /// Blank if there is none.
    fn heading(&self, column: usize) -> &str {
        self.header.as_ref().map_or("", |header| header.cell(column))
    }

    /// Its heading, or its number from 1 if it has none.
    fn column_name(&self, column: usize) -> String {
        let heading = self.heading(column);
        if heading.is_empty() { (column + 1).to_string() } else { heading.to_owned() }
    }

    fn listing(&self, columns: &[usize]) -> String {
        listing(columns.iter().map(|&column| self.column_name(column)))
    }

    /// What a search of the header finds, if there is a header.
    fn named<T>(&self, find: impl FnOnce(&Row) -> Option<T>) -> Option<T> {
        self.header.as_ref().and_then(find)
    }

    /// The column whose heading is the earliest of the keys in a list.
    fn first_of(&self, list: &str) -> Option<usize> {
        self.named(|header| names::first_of(header, list))
    }

    /// The pairs that the headings surely name, and likely name.
    fn named_ends(&self) -> Vec<names::Ends> {
        [names::ends, names::likely_ends].into_iter().filter_map(|ends| self.named(ends)).collect()
    }

    /// What gives this column in an option: its heading, or its number if that would not do.
    fn option_for(&self, column: usize) -> String {
        let name = self.column_name(column);
        let is_sound =
            !name.contains(',') && self.given("", Some(&name)).ok() == Some(Some(column));
        if is_sound { name } else { (column + 1).to_string() }
    }

    /// The columns that `target` gives.
    fn given_targets(&self, options: &ImportOptions) -> Result<Vec<usize>> {
        let (wanted, given) = (options.target.as_deref(), |name| self.given("target", name));
        given(wanted).map(Vec::from_iter).or_else(|_| {
            let each = wanted.unwrap_or_default().split(',').map(|it| given(Some(it.trim())));
            each.filter_map(Result::transpose).collect()
        })
    }

    /// The column that an option gives by name or by number from 1, if it is set.
    fn given(&self, option: &str, wanted: Option<&str>) -> Result<Option<usize>> {
        let Some(wanted) = wanted else { return Ok(None) };
        let width = self.width();
        let numbered = wanted.parse().ok().filter(|number| (1..=width).contains(number));
        let found = self.named(|it| names::position(it, wanted)).or(numbered.map(|it| it - 1));
        found.map(Some).ok_or_else(|| {
            let names = self.named(|it| Some(format!(", or one of {}", listing(it.filled()))));
            let problem = format!("`{option}` names {}, which is no column", quote(wanted));
            let names = names.unwrap_or_default();
            Fault::bad_option(format!("{problem}. Give a number from 1 to {width}{names}"))
        })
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

/// A line drawn in a table, as Markdown and SQL clients draw one below the header.
fn is_rule(row: &Row) -> bool {
    let is_drawn = |cell: &str| cell.bytes().all(|byte| b"-=+:| ".contains(&byte));
    row.filled().all(is_drawn) && row.filled().any(|cell| cell.len() > 2)
}

/// What a row holds if it may close a table: totals, `(5 rows affected)` or `Source: a survey`.
fn closing(row: &Row) -> Option<&'static str> {
    let first = row.filled().next()?;
    let is_total =
        names_a_total(first) && row.filled().count() > 1 && row.filled().skip(1).all(is_number);
    let counts_rows = first.starts_with('(') && {
        let text = row.filled().collect::<Vec<_>>().join(" ");
        text.ends_with(')') && text[1..].split_once(" row").is_some_and(|it| is_number(it.0))
    };
    let is_remark = ["Source: ", "Note: ", "Notes: "].iter().any(|start| first.starts_with(start));
    let is_footer = counts_rows || (is_remark && row.width() == 1);
    is_total.then_some("totals").or(is_footer.then_some("footer"))
}

/// How often each item occurs.
pub fn tally<T: Hash + Eq>(items: impl Iterator<Item = T>) -> HashMap<T, usize> {
    let mut counts = HashMap::default();
    items.for_each(|item| *counts.entry(item).or_default() += 1);
    counts
}

/// Whether more than this share of the items pass a test.
pub fn more_than<T>(share: f64, items: impl Iterator<Item = T>, test: impl Fn(T) -> bool) -> bool {
    let (all, passed) = items.fold((0, 0), |sum, item| (sum.0 + 1, sum.1 + u32::from(test(item))));
    f64::from(passed) > share * f64::from(all)
}
