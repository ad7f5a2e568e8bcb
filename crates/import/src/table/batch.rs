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
