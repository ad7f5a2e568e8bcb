//! One row of a table, whatever the format.

use crate::error::Result;
use crate::spelling::clean;

/// It is filled again for each row, so reading allocates nothing.
#[derive(Clone, Debug, Default)]
pub struct Row {
    /// Its line or row in the file, from 1.
    pub number: u64,
    /// A comment has cells too, since it may hold the header.
    pub is_comment: bool,
    text: String,
    spans: Vec<(usize, usize)>,
}

/// Fills a row with the next, or returns `false` at the end.
pub type RowReader = Box<dyn FnMut(&mut Row) -> Result<bool>>;

impl Row {
    #[inline]
    pub fn start(&mut self, number: u64) {
        self.number = number;
        self.is_comment = false;
        self.text.clear();
        self.spans.clear();
    }

    pub fn push(&mut self, cell: &str) {
        self.spans.push((self.text.len(), self.text.len() + cell.len()));
        self.text.push_str(cell);
    }

    /// Fills a row that has just been started with the cells of a line, in one copy. Returns
    /// `false`, with the row still empty, if the line has quotes, braces or uneven spaces.
    #[inline]
    pub fn split(&mut self, line: &str, delimiter: u8, quote: u8) -> bool {
        let (mut start, is_spaced) = (0, delimiter == b' ');
        for (index, &byte) in line.as_bytes().iter().enumerate() {
            if byte == delimiter && !(is_spaced && (index == start || index + 1 == line.len())) {
                self.spans.push((start, index));
                start = index + 1;
            } else if byte == quote
                || byte == b'{'
                || (is_spaced && matches!(byte, b' ' | b'\t' | b'#'))
            {
                self.spans.clear();
                return false;
            }
        }
        self.spans.push((start, line.len()));
        self.text.push_str(line);
        true
    }

    /// With a blank cell in front.
    pub fn shifted(&self) -> Self {
        let mut row = self.clone();
        row.spans.insert(0, (0, 0));
        row
    }

    /// Blank past the last cell.
    #[inline]
    pub fn cell(&self, index: usize) -> &str {
        self.spans.get(index).map_or("", |&(start, end)| clean(&self.text[start..end]))
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.spans.len()
    }

    pub fn cells(&self) -> impl DoubleEndedIterator<Item = &str> + ExactSizeIterator + Clone {
        (0..self.len()).map(|index| self.cell(index))
    }

    /// The cells that are not blank.
    pub fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells().filter(|cell| !cell.is_empty())
    }

    /// The number of cells up to the last that is not blank.
    #[inline]
    pub fn width(&self) -> usize {
        self.cells().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    /// Adds it to the comments that open a file, unless they would take much memory.
    pub fn keep_among(&self, comments: &mut Vec<Self>) {
        comments.extend((comments.len() < 100 && self.heap_bytes() < 80_000).then(|| self.clone()));
    }

    /// The bytes that it keeps for the longest line that it has held.
    #[inline]
    pub fn room(&self) -> usize {
        self.text.capacity() + self.spans.capacity() * size_of::<(usize, usize)>()
    }

    pub fn heap_bytes(&self) -> usize {
        self.text.len() + size_of_val(self.spans.as_slice())
    }
}
