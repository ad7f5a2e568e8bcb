//! A column as it is read: text, each distinct value held once.

use netland_network::MISSING;

use super::list::readable;
use super::number::parse_number;
use crate::choices::DecimalMark;
use crate::interner::Interner;
use crate::spelling::{fold, is_missing};

/// What the file says of a column, beyond its name and values.
#[derive(Clone, Copy, Default)]
pub struct Hints {
    /// The format defines it as what a node is called.
    pub caption: bool,
    /// It is declared a list, with this separator.
    pub separator: Option<char>,
    /// The file is of a kind that has decimal commas and puts the day first.
    pub continental: bool,
    /// It merely numbers the rows, as pandas and R do.
    pub row_numbers: bool,
}

pub struct RawColumn {
    pub name: String,
    pub hints: Hints,
    values: Interner,
    /// For each node up to the last that has a value. A blank is [`MISSING`].
    codes: Vec<u32>,
}

impl RawColumn {
    pub fn new(name: &str) -> Self {
        let (hints, values, codes) = Default::default();
        Self { name: name.to_owned(), hints, values, codes }
    }

    /// One cell a node, in their order.
    pub fn from_cells(name: &str, cells: impl Iterator<Item = String>) -> Self {
        let mut column = Self::new(name);
        let code =
            |cell: String| if cell.is_empty() { MISSING } else { column.values.intern(&cell) };
        column.codes = cells.map(code).collect();
        column
    }

    /// Moves each node's value to `places[node]`.
    pub fn renumber(&mut self, places: &[usize]) {
        let mut codes = vec![MISSING; places.len()];
        self.codes.iter().zip(places).for_each(|(&code, &place)| codes[place] = code);
        self.codes = codes;
    }

    pub fn values(&self) -> &Interner {
        &self.values
    }

    /// A blank changes nothing. The error is the node's earlier value, if that means another thing.
    #[inline]
    pub fn set(&mut self, node: u32, value: &str) -> Result<(), String> {
        let node = node as usize;
        self.codes.resize(self.codes.len().max(node + 1), MISSING);
        if value.is_empty() {
            return Ok(());
        } else if self.codes[node] != MISSING {
            let earlier = self.values.get(self.codes[node]);
            if earlier == value || is_missing(value) || mean_the_same(earlier, value) {
                return Ok(());
            } else if !is_missing(earlier) {
                return Err(readable(earlier));
            }
        }
        self.codes[node] = self.values.intern(value);
        Ok(())
    }

    pub fn clear(&mut self, node: u32) {
        self.codes.get_mut(node as usize).into_iter().for_each(|code| *code = MISSING);
    }

    /// The code of each node's value; `None` for a blank.
    pub fn codes(&self, nodes: usize) -> impl Iterator<Item = Option<usize>> {
        let known = self.codes.iter().map(|&code| (code != MISSING).then_some(code as usize));
        known.chain(std::iter::repeat(None)).take(nodes)
    }

    /// Each distinct value, in the order of its code, and how many nodes have it.
    pub fn tally(&self) -> Vec<(&str, usize)> {
        let mut tally: Vec<_> = self.values.iter().map(|value| (value, 0)).collect();
        self.codes(self.codes.len()).flatten().for_each(|code| tally[code].1 += 1);
        tally
    }
}

fn mean_the_same(one: &str, other: &str) -> bool {
    let number = |text| parse_number(text, DecimalMark::Point);
    fold(one) == fold(other) || (number(one).is_some() && number(one) == number(other))
}
