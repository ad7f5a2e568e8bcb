//! Reading a few rows ahead, so that the waits for memory overlap as their ids are looked up.

use super::{Row, Table};
use crate::error::Result;
use crate::interner::Interner;

const ROWS: usize = 64;
/// A row that takes more room ends its batch, and is not used again.
const ROW_BYTES: usize = 4096;

pub struct Batches<'a> {
    /// The columns that hold ids.
    columns: &'a [usize],
    /// Rows that have been read, whose room serves again.
    spare: Vec<Row>,
}

impl<'a> Batches<'a> {
    pub fn new(columns: &'a [usize]) -> Self {
        Self { columns, spare: Vec::new() }
    }

    /// Moves the table's next row into `row`. Among few `ids` it is simply pulled.
    #[inline]
    pub fn next(&mut self, table: &mut Table, ids: &Interner, row: &mut Row) -> Result<bool> {
        if table.head.is_empty() && !self.columns.is_empty() && ids.outgrows_cache() {
            self.read_ahead(table);
            ids.fetch(
                table.head.iter().flat_map(|row| self.columns.iter().map(|&it| row.cell(it))),
            );
        }
        let Some(next) = table.head.pop_front() else { return table.pull(row) };
        let done = std::mem::replace(row, next);
        if self.spare.len() < ROWS && done.room() <= ROW_BYTES {
            self.spare.push(done);
        }
        Ok(true)
    }

    fn read_ahead(&mut self, table: &mut Table) {
        while table.head.len() < ROWS && table.head.back().is_none_or(|it| it.room() <= ROW_BYTES) {
            let mut row = self.spare.pop().unwrap_or_default();
            match table.pull(&mut row) {
                Ok(true) => table.head.push_back(row),
                Ok(false) => return,
                Err(fault) => {
                    table.fault_ahead = Some(fault);
                    return;
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::Fault;
    use crate::table::Style;

    #[test]
    fn rows_keep_their_order_take_bounded_room_and_come_before_a_fault() {
        const LAST: u64 = 4000;
        let mut ids = Interner::default();
        while !ids.outgrows_cache() {
            ids.intern(&format!("n{}", ids.len()));
        }
        let mut number = 0;
        let rows = Box::new(move |row: &mut Row| {
            number += 1;
            row.start(number);
            row.push(&"x".repeat(if number % 400 < 100 { 2 * ROW_BYTES } else { 1 }));
            if number > LAST { Err(Fault::unreadable("it is cut short")) } else { Ok(true) }
        });
        let mut table = Table::new("rows", rows, Style::Sheet, None).unwrap();
        let head = std::mem::take(&mut table.head).len() as u64;
        let (mut batches, mut row, mut most) = (Batches::new(&[0]), Row::default(), 0);
        for number in head + 1..=LAST {
            assert!(batches.next(&mut table, &ids, &mut row).unwrap() && row.number == number);
            let held = table.head.iter().chain(&batches.spare);
            assert!(held.filter(|row| row.room() > ROW_BYTES).count() <= 1, "at row {number}");
            most = most.max(table.head.len() + 1);
        }
        assert_eq!(most, ROWS);
        assert!(batches.next(&mut table, &ids, &mut row).is_err());
    }
}
